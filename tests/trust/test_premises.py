"""Each premise fails in one case, and holds without a warning in a case beside it."""

import tomllib
import warnings
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation

import fepost
from fepost.mechanics.path_factor import path_factor
from fepost.reliability.running import run_reliability
from support.jobs import STEEL, brick, codes, command, doubts, rotated, uniaxial, warnings_of
from support.plain_flight import E, loop_life, passes_left, strain_of

FOLLOWING = {"name": "GH4169"}
STRONG = {"name": "GH4169", "temperature": 650, "ultimate_strength": 1150}


def hooke(stress, modulus=E):
    strain = 1.3 * stress / modulus
    strain[..., :3] -= 0.3 / modulus * stress[..., :3].sum(axis=-1, keepdims=True)
    return strain


def test_never_at_rest(run):
    flight = [290, 1100, 930, 1100, 290]
    result, from_rest = run(flight, [("all", 1)]), run(flight, [([0, "all"], 1)])
    assert (doubts(result), codes(from_rest)) == (["never_at_rest"], [])
    assert from_rest.worst.life == approx(passes_left([([0, *flight], 1)]), rel=1e-3)
    assert f"{from_rest.worst.life:,.0f} passes" in warnings_of(result)
    assert not codes(run([0, *flight], [("all", 1)])) and not codes(run([-500, 900], [("all", 1)]))


def test_a_recording_that_begins_at_idle_is_never_at_rest(run, tmp_path):
    (tmp_path / "flight.csv").write_text("rpm\n9200\n18000\n16500\n18000\n9200\n")
    channels = [{"state": 1, "column": "rpm", "reference": 18000, "power": 2}]
    assert doubts(run([1100], [{"history": str(tmp_path / "flight.csv"), "channels": channels, "count": 1}])) == [
        "never_at_rest"
    ]


def test_a_preload_that_is_named_counts_as_rest(run):
    keys = {"blocks": [([1, "on"], 1)], "tables": {"states": {"on": {1: 1.0, 2: 1.0}}}}
    assert (doubts(run([300, 700], **keys)), codes(run([300, 700], fixed_states=[1], **keys))) == (
        ["never_at_rest"],
        [],
    )


def test_blocks_may_interleave(run):
    result = run([900, -500], [([0, 1], 1000), ([0, 2], 1000)])
    assert doubts(result) == ["blocks_may_interleave"]
    assert "states = [0, 1, 0, 2] and count = 1000" in warnings_of(result)
    assert f"lasts {loop_life(-500, 900) / 1000:.4g} passes" in warnings_of(result)
    assert not codes(run([900, -500], [([0, 1, 0, 2], 1000)]))
    assert not codes(run([900, 500], [([0, 1], 1000), ([0, 2], 1000)]))
    assert not codes(run([900, -500], [([0, 1], 1000), ([0, 2], 2)]))


def test_blocks_of_the_service_may_interleave_too(run):
    flown = {"service": {"blocks": [{"states": [0, state], "count": 3000} for state in (1, 2)]}}
    assert doubts(run([900, -500], tables=flown)) == ["blocks_may_interleave"]


def solid(stress, shape=(4, 4, 4)):
    points, cells = brick(*shape)
    return {"states": [stress(points) * np.ones(len(points))], "file": {"points": points, "cells": cells}}


def test_section_yields(run):
    result = run(**solid(lambda p: 1000))
    assert (result.worst.life, doubts(result)) == (approx(loop_life(0, 1000)), ["section_yields"])
    assert not codes(run(**solid(lambda p: 700)))
    assert not codes(run(**solid(lambda p: 400 + 600 * np.exp(-p[:, 1] / 3), (4, 12, 4))))
    assert not codes(run(**solid(lambda p: 1000 * (p[:, 1] / 5 - 1), (4, 11, 4))))


def test_a_neck_yields_between_elastic_ends_in_any_direction_and_mesh(run):
    points, cells = brick(12, 5, 5)
    neck = 500 + 500 * (np.abs(points[:, 0] - 5.5) < 1)
    corners = [(0, 1, 2, 6), (0, 2, 3, 6), (0, 3, 7, 6), (0, 7, 4, 6), (0, 4, 5, 6), (0, 5, 1, 6)]
    tetrahedra = {"tetra": cells["hexahedron"][:, corners].reshape(-1, 4)}
    turn = Rotation.random(rng=1).as_matrix()
    for mesh in (cells, tetrahedra):
        result = run(rotated(uniaxial([neck]), turn), file={"points": points @ turn.T, "cells": mesh})
        assert doubts(result) == ["section_yields"]


@pytest.mark.parametrize("component", [0, 2], ids=["in the plane", "hoop"])
def test_a_section_of_a_plane_mesh_yields(run, component):
    points, cells = brick(6, 6, 2)
    flat = {"points": points[::2], "cells": {"quad": cells["hexahedron"][:, :4] // 2}}
    assert doubts(run(np.tile(1000 * np.eye(6)[component], (1, 36, 1)), file=flat)) == ["section_yields"]


@pytest.mark.parametrize("plasticity", ["neuber", "none"])
def test_a_section_above_the_ultimate_strength_fails_at_once(run, plasticity):
    result = run(**solid(lambda p: 1500), plasticity=plasticity, material=STRONG, required_life=100)
    assert (result.field("life") == 0.5).all() and "fails_at_once" in result.worst.flags
    assert result.field("safety_factor").min() == approx(1150 / 1500, rel=1e-3)
    assert result.summary["requirement"]["outcome"] == "missed"


def test_a_notch_above_the_ultimate_strength_does_not(run):
    result = run(**solid(lambda p: 300 + 1200 * np.exp(-p[:, 1]), (4, 12, 4)), material=STRONG)
    assert (result.worst.life, codes(result)) == (approx(loop_life(0, 1500)), [])


def test_a_safety_factor_or_a_sample_does_not_pass_a_burst(job):
    settings = {"samples": 100, "scatter": {"scale": {"distribution": "uniform", "low": 1.9, "high": 2.0}}}
    result = run_reliability(
        job(**solid(lambda p: 700), material=STRONG, required_life=100, tables={"reliability": settings})
    )
    assert result.field("safety_factor").min() == approx(1150 / 700, rel=1e-3)
    assert result.summary["reliability"]["swt"]["part"]["median_life"] == 0.5


def test_thermal_cycle(run):
    def cycle(stress, cold, hot=650):
        return run([0, stress], [([1, 2], 1)], material=FOLLOWING, file={"temperature": [[cold], [hot]]})

    assert doubts(cycle(-1274, 20.0)) == ["thermal_cycle"]
    assert not codes(cycle(-1274, 650.0)) and not codes(cycle(-500, 20.0)) and not codes(cycle(1274, 20.0))


def test_an_engine_at_rest_is_cold(run):
    assert doubts(run([[-1274, -300]], material=FOLLOWING, file={"temperature": [[650.0, 400]]})) == ["thermal_cycle"]


def tube(phase, size=1.0):
    """0.4 % and 0.693 %, 400 and 230 MPa, as (instants, 1, 6)."""
    angle = np.linspace(0, 2 * np.pi, 72, endpoint=False)[:, None, None]
    axial, shear = size * np.cos(angle), size * np.cos(angle - np.radians(phase)) * np.eye(6)[3]
    return 400 * axial * np.eye(6)[0] + 230 * shear, axial * [0.004, -0.0016, -0.0016, 0, 0, 0] + 0.003465 * shear


def test_the_path_factor_is_the_published_one():
    factors = [path_factor(tube(phase)[1].transpose(1, 0, 2))[0] for phase in (0, 45, 90)]
    assert factors == approx([0, 0.5027, 0.9494], abs=1e-4)


def test_out_of_phase(run):
    steel = STEEL | {
        "youngs_modulus": 200000,
        "fatigue_strength_coefficient": 1000,
        "fatigue_ductility_coefficient": 0.5,
    }

    def solved(stress, strain):
        return run(stress, [("all", 1)], "solver", steel, {"strain": strain}, models=["mecp"], plane="max-range")

    result = solved(*tube(90))
    assert result.worst.life == approx(2383, abs=1) and "out_of_phase" in doubts(result)
    assert "out_of_phase" not in codes(solved(*tube(0))) + codes(solved(*tube(15)))
    assert "out_of_phase" not in codes(solved(tube(90)[0], hooke(tube(90)[0], 200000)))


@pytest.mark.parametrize(("wall", "expected"), [(1, ["thin_wall"]), (20, [])])
def test_thin_wall(run, wall, expected):
    points, cells = brick(3, 101, 3)
    points *= [1, wall / 100, 1]
    bending = 900 * (1 - 2 * points[:, 1] / wall)
    material = {"name": "1Cr11Ni2W2MoV", "temperature": 200}
    result = run(
        [bending, -bending],
        [([1, 2], 1)],
        "neuber",
        material,
        {"points": points, "cells": cells},
        models=["tensile-energy"],
    )
    assert doubts(result) == expected and (expected or not codes(result))


def test_a_stated_temperature_below_the_field(run):
    def stated(temperature, material=FOLLOWING):
        return run([900], material=material | {"temperature": temperature}, file={"temperature": [[650.0]]})

    assert (
        doubts(stated(400))
        == doubts(stated(20, {"name": "TC4"}))
        == doubts(stated(400, STEEL))
        == ["temperature_mismatch"]
    )
    assert not codes(stated(650)) and not codes(stated(640))


def test_a_thermal_unit_case_that_keeps_its_temperature(run):
    def scaled(weight, heat, material=FOLLOWING):
        tables = {"states": {"hot": {1: weight}}}
        return run([1100 / weight], [([0, "hot"], 1)], material=material, file={"temperature": [[heat]]}, tables=tables)

    assert doubts(scaled(6.3, 120.0)) == ["temperature_mismatch"]
    assert not codes(scaled(1.2, 650.0)) and not codes(scaled(1000, 120.0))
    assert not codes(scaled(6.3, 120.0, FOLLOWING | {"temperature": 650}))


def test_default_temperature(job, run, tmp_path):
    def heated(heat, material=FOLLOWING):
        return run([[1100, 900]], material=material, file={"temperature": [heat]})

    assert doubts(heated([22.0, 22.0])) == ["default_temperature"]
    assert not codes(heated([22.0, 300.0])) and not codes(heated([22.0, 22.0], FOLLOWING | {"temperature": 650}))
    for heat, asks in ((22.0, True), (500.0, False)):
        path = job([1100], file={"temperature": [[heat]]})["source"]["path"]
        assert command("init", path) == 0
        written = tomllib.loads(Path(path).with_suffix(".toml").read_text("utf-8"))
        assert (written["material"].get("temperature") == "FILL IN") == asks
        assert (written["duty"]["blocks"][0]["states"][0], written["analysis"]["models"]) == (0, ["swt", "mecp"])


@pytest.mark.parametrize(
    ("ratio", "found", "doubted"), [(1.13, True, True), (1.06, True, True), (1.03, False, False), (0.9, True, False)]
)
def test_modulus_mismatch(run, ratio, found, doubted):
    stress = uniaxial([np.linspace(100, 700, 20)])
    result = run(stress, plasticity="solver", file={"strain": hooke(stress, ratio * E)})
    assert (codes(result), doubts(result)) == (["modulus_mismatch"] * found, ["modulus_mismatch"] * doubted)


def test_yielding_is_no_mismatch_of_modulus(run):
    stress = uniaxial(np.outer([1, -1], np.linspace(300, 900, 20)))
    plastic = np.vectorize(strain_of)(stress[..., :1]) - stress[..., :1] / E
    assert not codes(
        run(stress, [([1, 2], 1)], "solver", file={"strain": hooke(stress) + plastic * [1, -0.5, -0.5, 0, 0, 0]})
    )


def test_mean_stress_uncalibrated(run):
    def socie(states, material, **keys):
        return run(states, [([1, 2], 1)], material=material, models=["fatemi-socie"], **keys)

    alloy = {"name": "GH4133", "temperature": 400}
    result = socie([0, 700], alloy)
    assert (result.worst.life, doubts(result)) == (approx(6.4e6, rel=0.01), ["mean_stress_uncalibrated"])
    assert doubts(socie([0, 650], alloy)) == ["mean_stress_uncalibrated"]
    assert not doubts(socie([-600, 600], alloy))
    assert not doubts(socie([0, 700], alloy, tables={"models": {"fatemi-socie": {"k": 1.0}}}))
    assert not codes(socie([0, 900], {"name": "TC4", "temperature": 20}))


def test_a_model_that_ignores_a_high_mean_says_so(run):
    assert codes(run([900], models=["manson-coffin"])) == ["mean_stress_ignored"]
    assert not codes(run([600, -600], [([1, 2], 1)], models=["manson-coffin"]))


def test_models_disagree(run):
    result = run([800], models=["swt", "manson-coffin"], required_life=100)
    assert (codes(result), result.passed) == (["models_disagree"], True)
    assert not codes(run([800], models=["swt", "mecp"]))


@pytest.mark.parametrize(
    ("loop", "keys", "code"),
    [
        ([290, 1100, 930, 1100], {}, "never_at_rest"),
        ([0, 900] + [640, 900] * 3000, {"runout": 1e7}, "runout_hides_damage"),
        ([0, -1274], {"temperature": [[20, 650]]}, "thermal_cycle"),
        ([0, 1100], {"temperature": [22]}, "default_temperature"),
        ([0, 700], {"model": "fatemi-socie"}, "mean_stress_uncalibrated"),
        ([0, 900], {}, None),
    ],
)
def test_evaluate_raises_the_same_warnings(loop, keys, code):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fepost.evaluate(
            uniaxial([loop]),
            **{"material": "GH4169", "temperature": 650, "model": "swt", "plasticity": "neuber"} | keys,
        )
    assert [(warning.category, warning.message.code) for warning in caught] == [(fepost.FepostWarning, code)] * bool(
        code
    )
