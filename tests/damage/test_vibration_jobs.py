"""Vibration through whole jobs, against the formulas worked by hand on a bar."""

from dataclasses import replace
from importlib.resources import files
from math import log10, sqrt

import h5py
import numpy as np
import pytest

import fepost
from fepost.common.status import Status
from fepost.errors import InputError
from fepost.formats.solution_file import write_solution
from fepost.solution import Note
from support.jobs import STEEL, job_for, strain_life, uniaxial, warnings_of, write_h5

STEADY, SHAPE = np.array([700.0, 600, 0, 700]), np.array([2.0, -2.5, 0, 0])  # node 3 is unloaded, node 4 is still
SHARES = ("low_cycle_share", "high_cycle_share", "coupled_share")


def basquin(amplitude, peak):
    return (sqrt(amplitude * peak) / STEEL["fatigue_strength_coefficient"]) ** (
        1 / STEEL["fatigue_strength_exponent"]
    ) / 2


def parts(steady, amplitude, m, coupling):
    peak = steady + amplitude
    low, high = basquin(peak / 2, peak), basquin(amplitude, peak)
    coupled = {
        "miner": 0,
        "li": 1 / ((m + 1) * (amplitude / (steady / 2) * steady / peak) ** 1.6 * log10(low)),
        "zhu": 1 / ((m + 1) * log10(high) ** (amplitude / peak)),
    }
    return np.array([1 / low, m / high, coupled[coupling]])


@pytest.fixture
def run(tmp_path):
    write_h5(tmp_path / "bar.h5", uniaxial([STEADY, SHAPE, STEADY / 2]))

    def run(states=(0, 1), count=1, model="basquin", tables=None, **vibration):
        given = {"state": 2, "scale": 100, "cycles": 5000} | vibration
        given["model"] = given.pop("high_model", None)
        block = {"states": list(states), "count": count, "vibration": {k: v for k, v in given.items() if v is not None}}
        defaults = {"analysis": {"models": [model]}, "material": STEEL | {"yield_strength": 1000}}
        return fepost.run(job_for(tmp_path / "bar.h5", [block], **defaults | (tables or {})))

    return run


def write_mode(path, order=slice(None), unit=1.0, **keys):
    points = np.outer(np.arange(4), [1.0, 0, 0])[order] * (1e-3 if keys.get("units") else 1)
    write_h5(path, uniaxial([SHAPE[order] * unit]), keys.pop("points", points), node_id=np.arange(1, 5)[order], **keys)
    with h5py.File(path, "a") as file:
        file["states/label"], file["states/is_mode"] = [b"mode 1"], [True]
        file["states/time"], file["states/frequency"] = [np.nan], [250.0]
    return str(path)


@pytest.mark.parametrize("coupling", ["miner", "li", "zhu"])
def test_life_and_shares_follow_the_formulas(run, coupling):
    result = run(count=10, coupling=coupling)
    life, shares = result.field("life"), np.array([result.field(name) for name in SHARES]).T
    for node in (0, 1):
        expected = parts(STEADY[node], 100 * abs(SHAPE[node]), 5000, coupling)
        assert life[node] == pytest.approx(1 / (10 * expected.sum()))
        assert shares[node] == pytest.approx(expected / expected.sum())
    assert (life[2], result.field("damage")[2], *shares[2]) == (np.inf, 0, 0, 0, 0)
    assert life[3] == pytest.approx(basquin(350, 700) / 10)
    assert not result.field("status").any()
    assert result.fields["vibration_amplitude"] == pytest.approx([200, 250, 0, 0])
    assert result.fields["vibration_mean"] == pytest.approx(STEADY)


def test_every_way_of_giving_the_vibration_agrees(run, tmp_path):
    expected = run(coupling="li").field("life")
    mode = write_mode(tmp_path / "mode.h5")
    in_pascals = write_mode(tmp_path / "other.h5", np.array([2, 0, 3, 1]), 1e6, units="m-Pa")
    for keys in (
        {"scale": -100},
        {"scale": None, "gauge": {"node": 2, "stress": 250}},
        {"cycles": None, "frequency": 100, "duration": 50},
        {"state": "ring", "scale": None, "tables": {"states": {"ring": {2: 100}}}},
        {"at": 1},
        {"path": mode, "state": 1, "cycles": None, "duration": 20},
        {"path": in_pascals, "state": 1},
    ):
        np.testing.assert_allclose(run(coupling="li", **keys).field("life"), expected, err_msg=str(keys))


def test_high_cycles_have_their_own_model_and_runout(run):
    low = strain_life(450 / STEEL["youngs_modulus"])
    found = run(model="manson-coffin", high_model="basquin").field("damage")[0]
    assert found == pytest.approx(1 / low + 5000 / basquin(200, 900))
    assert 1e7 < basquin(60, 760) < 1e10
    assert run(scale=30).field("damage")[0] == pytest.approx(parts(700, 60, 5000, "miner").sum())
    assert run(scale=30, runout=1e7).field("damage")[0] == pytest.approx(1 / basquin(380, 760))


def test_vibration_can_sit_at_another_state(run):
    found = run(states=[0, 3, 1], at=3).field("damage")[0]
    assert found == pytest.approx(1 / basquin(350, 700) + 5000 / basquin(200, 550))


def test_weak_vibration_fades_out_and_is_flagged(run):
    result = run(scale=1e-4, coupling="li")
    assert result.field("life")[0] == pytest.approx(basquin(350, 700), rel=1e-4)
    assert result.field("status").tolist() == [Status.COUPLING_GUARD] * 2 + [0, 0]
    assert "coupling" in warnings_of(result)


def test_credit_comes_from_the_material(run):
    material = STEEL | {"vibration_threshold": 220, "vibration_credit_decay": 0.01}
    expected = parts(700, 200, 5000, "li") * [1, 1, -np.exp(-2)]
    result = run(coupling="li", tables={"material": material})
    assert result.field("damage")[0] == pytest.approx(expected.sum())
    assert result.field("coupled_share")[0] < 0 < result.field("coupled_share")[1]


@pytest.mark.parametrize("rule", ["memory", "lv", "manson-halford", "kwofie-rahbar"])
def test_vibration_at_steady_speed_is_a_level_like_any_other(tmp_path, rule):
    path = write_h5(tmp_path / "bar.h5", uniaxial([[700.0], [100], [800], [600]]))
    ringing = {"states": [1], "count": 2, "vibration": {"state": 2, "cycles": 1e5}}
    lives = [
        fepost.run(
            job_for(
                path, [{"states": [0, 1], "count": 2000}, block], analysis={"models": "basquin", "accumulation": rule}
            )
        ).field("life")
        for block in (ringing, {"states": [3, 4], "count": 2e5})
    ]
    assert lives[0] == pytest.approx(lives[1], rel=1e-6)


def test_a_vibrating_block_alone_gives_miners_life_and_can_be_flown(run):
    flown = {"states": [0, 1], "count": 2, "vibration": {"state": 2, "scale": 100, "cycles": 5000, "coupling": "zhu"}}
    tables = {"analysis": {"models": "basquin", "accumulation": "memory"}, "service": {"blocks": [flown]}}
    result, life = run(coupling="zhu", tables=tables), 1 / parts(700, 200, 5000, "zhu").sum()
    found = [result.field(name)[0] for name in ("life", "miner_life", "remaining_life")]
    assert found == pytest.approx([life, life, life - 2])


def test_what_the_reader_doubts_in_the_second_file_is_passed_on(run, tmp_path):
    mode = replace(fepost.read(write_mode(tmp_path / "mode.h5")), notes=[Note("Some stresses were averaged.")])
    write_solution(mode, tmp_path / "doubtful.h5")
    assert "were averaged" in warnings_of(run(path=str(tmp_path / "doubtful.h5"), state=1))
    assert "vibration" not in warnings_of(run(path=str(tmp_path / "mode.h5"), state=1))


def test_bad_vibration_is_refused(run, tmp_path):
    mode, moved = write_mode(tmp_path / "mode.h5"), write_mode(tmp_path / "moved.h5", points=np.eye(4, 3))
    fewer = str(write_h5(tmp_path / "fewer.h5", uniaxial([SHAPE[:3]])))
    for keys, message in (
        ({"path": mode, "state": 1, "scale": None}, "no size of its own"),
        ({"path": mode}, "mode.h5 has 1 state"),
        ({"path": moved, "state": 1}, "moved.h5"),
        ({"path": fewer, "state": 1}, "same nodes"),
        ({"path": "absent.h5"}, "absent.h5"),
        ({"state": 0}, "unloaded"),
        ({"scale": None, "gauge": {"node": 4, "stress": 50}}, "next to no stress"),
        ({"scale": None, "gauge": {"node": 9, "stress": 50}}, "not in the mesh"),
        ({"cycles": None, "duration": 5}, "Add frequency"),
        ({"cycles": None, "duration": 1e200, "frequency": 1e200}, "cycles"),
        ({"at": 3}, "not among the block's states"),
        ({"coupling": "lee"}, "coupling"),
    ):
        with pytest.raises(InputError, match=message):
            run(**keys)


def test_vibration_decides_the_sample_blades_life():
    result = fepost.run(files("fepost_samples") / "blade" / "vibration.toml")
    assert [warning["code"] for warning in result.summary["warnings"]] == ["creep_ignored", "coupling_guard"]
    worst = np.nanargmin(result.field("life"))
    assert result.fields["vibration_amplitude"][worst] > 0.8 * np.nanmax(result.fields["vibration_amplitude"])
    assert result.field("high_cycle_share")[worst] > 0.2 and result.field("low_cycle_share")[worst] < 0.5
