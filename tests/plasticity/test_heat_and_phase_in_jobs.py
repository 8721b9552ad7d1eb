"""Whole jobs through thermal cycles and out of phase: the lives, and when their warnings fall silent."""

import itertools
import re
import warnings

import h5py
import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

import fepost
from fepost.common.status import Status
from fepost.material import load_material
from fepost.material.entries import Entry
from fepost.mechanics.path_factor import path_factor
from fepost.reliability.running import run_reliability
from support.jobs import STEEL, codes, command, doubts, job_for, uniaxial, warnings_of, write_h5

FOLLOWING, STATED = {"name": "GH4169"}, {"name": "GH4169", "temperature": 650}
HOT_ROW = {
    "youngs_modulus": 182000,
    "poisson_ratio": 0.3,
    "fatigue_strength_coefficient": 1476,
    "fatigue_strength_exponent": -0.086,
    "fatigue_ductility_coefficient": 0.162,
    "fatigue_ductility_exponent": -0.58,
    "cyclic_strength_coefficient": 1933,
    "cyclic_hardening_exponent": 0.1483,
}
TUBE = STEEL | {"youngs_modulus": 200000, "fatigue_strength_coefficient": 1000, "fatigue_ductility_coefficient": 0.5}
CLAMPED_LIFE = 44100


@pytest.fixture
def job(tmp_path):
    numbers = itertools.count()

    def make(states, heat=None, blocks=(([1, 2], 1),), rule="incremental", material=FOLLOWING, tables=None, **analysis):
        stress = np.asarray(states, float)
        stress = stress if stress.ndim == 3 else uniaxial(stress.reshape(len(stress), -1))
        fields = {} if heat is None else {"temperature": np.reshape(heat, stress.shape[:2]).astype(float)}
        return job_for(
            write_h5(tmp_path / f"{next(numbers)}.h5", stress, **fields),
            [b if isinstance(b, dict) else {"states": b[0], "count": b[1]} for b in blocks],
            material=material,
            source={"plasticity": rule} | ({} if heat is None else {"temperature_unit": "C"}),
            analysis={"models": ["swt"]} | analysis,
            **(tables or {}),
        )

    return make


@pytest.fixture
def run(job):
    return lambda *arguments, **keys: fepost.run(job(*arguments, **keys), threads=1)


def tube(phase):
    """0.4 % and 0.693 %, 400 and 230 MPa, as (1, instants, 6)."""
    angle = np.linspace(0, 2 * np.pi, 72, endpoint=False)[None, :, None]
    axial, shear = np.cos(angle), np.cos(angle - np.radians(phase)) * np.eye(6)[3]
    return 400 * axial * np.eye(6)[0] + 230 * shear, axial * [0.004, -0.0016, -0.0016, 0, 0, 0] + 0.003465 * shear


@pytest.mark.parametrize("rule", ["neuber", "glinka", "none"])
def test_a_rule_at_one_temperature_is_doubted_and_told_the_cure(run, rule):
    result = run([0, -1274], [20, 650], rule=rule)
    assert "thermal_cycle" in doubts(result) and "plasticity = 'incremental'" in warnings_of(result)


def test_the_cure_is_silent_and_a_harmless_cycle_needs_none(run):
    result = run([0, -1274], [20, 650])
    assert (result.worst.life, codes(result)) == (approx(CLAMPED_LIFE, rel=0.15), [])
    assert not codes(run([0, -800], [20, 650], rule="neuber", required_life=1e4))


def test_a_cold_peak_leaves_the_residual_stress_of_the_cold_curve(run):
    def neuber(linear, modulus, strength, exponent):
        return brentq(lambda s: s * (s / modulus + (s / strength) ** (1 / exponent)) - linear**2 / modulus, 0, 5e3)

    residual = (neuber(1300, 198500, 1892.3, 0.078) - 1300) * 182000 / 198500
    flight = [1300, 900, 200], [20, 650, 650], [([0, 1] + [2, 3] * 500, 1)]
    alone = run([900 + residual, 200 + residual], [650, 650], rule="none").worst.life / 500
    assert "thermal_cycle" in doubts(run(*flight, rule="neuber"))
    assert run(*flight).worst.life == approx(alone, rel=0.3)


def test_the_doubt_stays_where_the_job_hides_the_cooling(run):
    stated = run([0, -1274], [20, 650], material=STATED)
    assert doubts(stated) == ["thermal_cycle"] and "remove temperature" in warnings_of(stated)
    from_state_0 = run([[-1274, -300]], [[650, 400]], [([0, 1], 1)])
    assert doubts(from_state_0) == ["thermal_cycle"] and "replace state 0" in warnings_of(from_state_0)
    assert not codes(run([[1274, 300]], [[650, 400]], [([0, 1], 1)]))


def test_state_0_is_cold_where_the_file_shows_the_part_cold_and_else_is_listed_as_unchecked(run):
    assert doubts(run([0, -1274], [20, 650], [([0, 2], 1)])) == ["thermal_cycle"]
    rig = run([-1274], [650], [([0, 1], 1)])
    assert not codes(rig) and any("test rig" in note["message"] for note in rig.summary["notes"])


def test_an_idle_too_low_for_never_at_rest_counts_as_rest(run):
    result = run([[-1274, -300]], [[650, 400]], [(["idle", 1], 1)], tables={"states": {"idle": {"1": 0.05}}})
    assert doubts(result) == ["thermal_cycle"] and "replace state 'idle'" in warnings_of(result)


def test_a_solved_cold_state_is_taken_at_its_word(run):
    own = run([0, -1274], [60, 650]).worst.life
    assert not codes(run([0, -1274], [60, 650], [([0, 1, 2], 1)], required_life=0.999 * own))


def test_only_the_cures_of_the_nodes_in_doubt_are_named(job):
    made = job([[-1274, -100]], [[650, 400]], [([0, 1], 1)], material=FOLLOWING | {"sets": {"B": STATED}})
    with h5py.File(made["source"]["path"], "a") as file:
        file["mesh/sets/B"] = [1]
    said = warnings_of(fepost.run(made, threads=1))
    assert "replace state 0" in said and "remove temperature" not in said


@pytest.fixture
def recorded(tmp_path):
    """A block whose history scales state 2."""

    def block(values, *more_channels):
        (tmp_path / "flight.csv").write_text("time,x\n" + "".join(f"{t},{x}\n" for t, x in enumerate(values)))
        channels = [{"state": 2, "column": "x"}, *more_channels]
        return {"history": str(tmp_path / "flight.csv"), "count": 10, "channels": channels}

    return block


@pytest.mark.parametrize("preload", [[], [{"state": 1}]])
def test_a_history_is_doubted_until_a_block_starts_from_the_cold_as_often(run, recorded, preload):
    """Each of its two flights is the clamped spot's cycle, however finely it is sampled."""
    flights = recorded(np.sin(np.linspace(0, 2 * np.pi, 25)) ** 2, *preload)
    part = [[0, -5], [-1274, -300]], [[20, 20], [650, 400]]
    said = warnings_of(run(*part, [flights]))
    assert "with a count of 20," in said
    assert float(re.search(r"lasts ([\d,]+)", said)[1].replace(",", "")) == approx(CLAMPED_LIFE / 20, rel=0.15)
    assert doubts(run(*part, [([1, 2], 2), flights])) == ["thermal_cycle"]
    cured = run(*part, [([1, 2], 20), flights])
    assert not codes(cured) and 0.8 * CLAMPED_LIFE < 20 * cured.worst.life < CLAMPED_LIFE


def test_a_load_that_passes_through_zero_does_not_cool_the_part(run, recorded):
    assert not codes(run([[0, 0], [-1000, -300]], [[20, 20], [650, 400]], [recorded([1, 0, -0.7, 0] * 20 + [1])]))


def test_the_doubt_stays_where_the_material_has_no_cold_row(run, tmp_path):
    row = "".join(f"{key} = {value}\n" for key, value in HOT_ROW.items())
    (tmp_path / "hot.toml").write_text(f'fepost_material = 1\nname = "hot"\n[[rows]]\ntemperature = 650\n{row}')
    assert doubts(run([0, -1274], [20, 650], material={"file": str(tmp_path / "hot.toml")})) == ["thermal_cycle"]


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_constants_for_any_temperature_still_meet_the_thermal_stress(run):
    def at(strain):
        return brentq(lambda stress: stress / 182000 + (stress / 1933) ** (1 / 0.1483) - strain, 0, 1274)

    stress, strain = uniaxial([[2 * at(0.0035) - at(0.007), -at(0.007)]]), uniaxial([[0, -0.007]])
    [held] = fepost.evaluate(stress, strain, material=HOT_ROW, model="swt", plasticity="solver")
    result = run([0, -1274], [20, 650], material=HOT_ROW)
    assert 0.6 * held < result.worst.life < held and not doubts(result)


def test_a_thermal_cycle_that_forms_only_between_blocks_is_followed(run):
    states, heat = [0, -10, -1274, -1260], [20, 20, 650, 650]
    apart, together = run(states, heat, [([1, 2], 1), ([3, 4], 1)]), run(states, heat, [([1, 3], 1)])
    assert apart.worst.life == approx(together.worst.life, rel=0.01)


def test_service_rare_blocks_vibration_and_the_safety_factor_are_neubers_at_one_temperature(run):
    vibration = {"state": 4, "cycles": 100, "coupling": "miner"}
    blocks = [{"states": [0, 1], "count": 100, "vibration": vibration}, ([0, 2], 0.1), ([0, 3, 2, 3], 2)]
    service = {"service": {"blocks": [{"states": [0, 2], "count": 50}]}}
    neuber, stepped = (
        run([1000, 1300, -400, 90], None, blocks, rule, STATED, service, required_life=20)
        for rule in ("neuber", "incremental")
    )
    for field in ("life", "remaining_life", "safety_factor"):
        assert stepped.field(field) == approx(neuber.field(field), rel=0.01)


def test_each_reliability_sample_has_its_own_curve(job):
    scatter = {"cyclic_strength_coefficient": {"distribution": "lognormal", "sigma": 0.1}}
    tables = {"reliability": {"samples": 40, "scatter": scatter}}
    neuber, stepped = (
        run_reliability(job([0, 1300], [650, 650], rule=rule, tables=tables)).summary["reliability"]["swt"]["part"]
        for rule in ("neuber", "incremental")
    )
    assert stepped["median_life"] == approx(neuber["median_life"], rel=0.01)


def test_a_turning_load_is_flagged_until_it_is_followed_and_doubted_until_it_has_a_factor(run, job):
    circle, loop = 2.2 * tube(90)[0][0, ::9, None], [(list(range(1, 9)), 1)]
    assert {"non_proportional", "out_of_phase"} <= {*codes(run(circle, None, loop, "neuber", STATED))}
    followed = run(circle, None, loop, material=STATED)
    assert codes(followed) == ["out_of_phase"] and not followed.field("status")[0] & Status.NON_PROPORTIONAL
    sensitive = STATED | {"nonproportional_factor": 1}
    cured = run(circle, None, loop, material=sensitive)
    assert not codes(cured) and cured.worst.life < 0.6 * followed.worst.life
    assert "out_of_phase" in doubts(run(circle, None, loop, material=sensitive, models=["basquin"]))


def test_a_factor_fitted_at_one_temperature_and_for_one_model_is_doubted_only_beyond_them():
    fitted = load_material("GH4169").with_row(650, {"nonproportional_factor": Entry(0.8, model="mecp")})

    def said(phase, temperature, model="mecp"):
        keys = {"material": fitted, "model": model, "plasticity": "incremental", "temperature": temperature}
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            fepost.evaluate(3 * tube(phase)[0][:, ::9], **keys)
        return " ".join(str(each.message) for each in caught)

    assert not said(0, 300) and not said(90, 550)
    assert "is for 650 °C" in said(90, 300)
    assert "was fitted for mecp" in said(90, 650, "swt")


def test_explain_names_the_instants_between_the_states(job, tmp_path, capsys):
    triangle, heat = 2.5 * tube(90)[0][0, 9::24, None], [20, 300, 650]
    fepost.run(job(triangle, heat, [([1, 2, 3], 5), ([0, 1], 1)]), tmp_path / "results", threads=1)
    assert command("explain", tmp_path / "results") == 0
    assert " + 4/8" in capsys.readouterr().out


@pytest.mark.parametrize(("phase", "plain", "raised"), [(0, 1574, 1574), (45, 1659, 1042), (90, 2383, 1043)])
def test_the_tubes_lives_with_and_without_the_factor(phase, plain, raised):
    def life(material):
        return fepost.evaluate(*tube(phase), material=material, model="mecp", plasticity="solver", plane="max-range")

    assert [*life(TUBE), *life(TUBE | {"nonproportional_factor": 1})] == approx([plain, raised], abs=1)


@pytest.mark.parametrize("rule", ["none", "neuber", "incremental"])
def test_the_factor_changes_no_proportional_life(rule):
    rng = np.random.default_rng(0)
    stress = rng.uniform(-1, 1, (30, 7, 1)) * rng.normal(size=(30, 1, 6)) * 500
    plain, raised = (
        fepost.evaluate(stress, material=STATED | factor, model="mecp", plasticity=rule)
        for factor in ({}, {"nonproportional_factor": 1})
    )
    assert np.isfinite(plain).any() and plain.tolist() == raised.tolist()


def test_many_elastic_cycles_do_not_hide_a_loop_that_turns():
    stress, strain = tube(90)
    plastic = strain - stress * [1, 0, 0, 2.6 / 2, 0, 0] / 200000
    shaken = strain[:, -1:] - np.arange(4000)[None, :, None] % 2 * np.array([0.003, -0.0009, -0.0009, 0, 0, 0])
    strain, plastic = np.hstack([strain, shaken]), np.hstack([plastic, np.repeat(plastic[:, -1:], 4000, axis=1)])
    assert path_factor(strain) < 0.3 and path_factor(strain, plastic) > 0.7
