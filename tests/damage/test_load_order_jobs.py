"""Rules of accumulation and remaining life, through whole jobs."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import fepost
from fepost import registry
from fepost.common.status import Status
from fepost.errors import InputError
from fepost.testing.accumulation import Level, duty_of
from support.jobs import STEEL, job_for, rotated, strain_life, uniaxial, warnings_of, write_h5

# Reversed stresses, so that σeq is the amplitude, on a curve through the thesis's lives.
START, IDLE, MILD = (563.32, 16243), (530.16, 21750), (300.0, 5e6)
CURVE = {"sn_curve": [[life, stress] for stress, life in (START, IDLE, MILD)]}


@pytest.fixture
def blade(tmp_path):
    path = write_h5(
        tmp_path / "blade.h5", uniaxial([[sign * s, 0] for s, _ in (START, IDLE, MILD) for sign in (1, -1)])
    )

    def run(second=([3, 4], 1940), service=None, **analysis):
        blocks = [{"states": [1, 2], "count": 1280}, {"states": second[0], "count": second[1]}]
        job = job_for(path, blocks, material=CURVE, analysis={"models": ["basquin"], **analysis})
        job["duty"]["hours"] = 800
        return fepost.run(job | ({"service": service} if service else {}))

    return run


def test_the_low_pressure_blade(blade):
    miner, iterated, scaled = blade(), blade(accumulation="memory"), blade(accumulation="memory", repeat="scale")
    assert [result.field("hours")[0] for result in (miner, iterated, scaled)] == pytest.approx(
        [4762, 4570, 3303], abs=1
    )
    assert [miner.field("damage")[0], scaled.field("damage")[0]] == pytest.approx([0.168, 0.2422], abs=1e-4)
    assert iterated.field("miner_hours")[0] == pytest.approx(4762, abs=1)
    assert "miner_life_basquin" not in miner.fields
    for result in (iterated, scaled):
        assert (result.field("hours")[1], result.field("damage")[1]) == (np.inf, 0)
        assert not result.field("status").any()


def test_scaling_warns_where_a_mild_block_comes_last(blade):
    iterated, scaled = (blade(([5, 6], 10), accumulation="memory", repeat=repeat) for repeat in ("iterate", "scale"))
    assert [iterated.field("hours")[0], scaled.field("hours")[0]] == pytest.approx([10148, 878], abs=1)
    assert scaled.field("status").tolist() == [Status.ACCUMULATION_GUARD, 0]
    assert "mislead" in warnings_of(scaled) and "mislead" not in warnings_of(iterated)


@pytest.mark.parametrize(("rule", "hours"), [("miner", 4762), ("memory", 4570)])
def test_hours_passes_and_blocks_flown_leave_the_same_life(blade, rule, hours):
    two_passes = [{"states": [1, 2], "count": 1280}, {"states": [3, 4], "count": 1940}] * 2
    for service in ({"hours": 1600}, {"passes": 2}, {"blocks": two_passes}):
        result = blade(service=service, accumulation=rule)
        assert result.field("remaining_hours") == pytest.approx([hours - 1600, np.inf], abs=1)
        assert result.field("hours")[0] == pytest.approx(hours, abs=1)
    for service in ({"hours": 5000}, {"blocks": [{"states": [1, 2], "count": 20_000}]}):
        assert blade(service=service, accumulation=rule).field("remaining_life").tolist() == [0, np.inf]


def test_bad_rules_and_service_are_refused(blade, tmp_path):
    with pytest.raises(InputError, match="Did you mean 'memory'"):
        blade(accumulation="memroy")
    with pytest.raises(InputError, match=r"service.blocks\[1\].*state 9 is out of range"):
        blade(service={"blocks": [{"states": [0, 9], "count": 1}]})
    job = job_for(
        tmp_path / "blade.h5", analysis={"accumulation": "memory"}, accumulation={"memory": {"exponent": 5.78}}
    )
    with pytest.raises(InputError, match="exponent"):
        fepost.run(job)


def test_cycles_keep_their_order_within_a_block(tmp_path):
    path = write_h5(tmp_path / "bar.h5", uniaxial([[2600.0], [1500], [2000]]))
    level = {
        k: Level(strain_life(s / 2 / STEEL["youngs_modulus"]), s / 2, s) for k, s in ((1, 2600), (2, 1500), (3, 2000))
    }
    lives = []
    for order in ([1, 2, 3], [1, 3, 2], [2, 3, 1]):
        block = {"states": [state for peak in order for state in (0, peak)], "count": 3}
        lives += [fepost.run(job_for(path, [block], analysis={"accumulation": "memory"})).field("life")[0]]
        rule = registry.load("accumulation", "memory")()
        expected = rule.accumulate(duty_of([(1, [level[peak]]) for peak in order * 3]), "iterate").life[0]
        assert lives[-1] == pytest.approx(expected, rel=1e-4)
    assert min(np.diff(sorted(lives))) > 2e-4 * lives[0]


@pytest.mark.parametrize("rule", [name for name in registry.load_all("accumulation") if name != "miner"])
def test_rules_serve_any_model_however_the_part_is_turned_or_numbered(tmp_path, rule):
    rng = np.random.default_rng(0)
    stress, order = rng.normal(size=(4, 60, 6)) * 200, rng.permutation(60)
    stress[:, 0], stress[2, 1] = 0, np.nan
    blocks = [{"states": [0, 1], "count": 50}, {"states": [2, 1, 3, 4, 0, 3], "count": 7.5}]
    blocks[0]["vibration"] = {"state": 4, "scale": 0.3, "cycles": 100, "coupling": "li"}
    models = ["swt", "fatemi-socie", "manson-coffin"]

    def run(values):
        path, material = write_h5(tmp_path / "part.h5", values), STEEL | {"yield_strength": 900}
        return fepost.run(job_for(path, blocks, material=material, analysis={"models": models, "accumulation": rule}))

    first, second = run(stress), run(rotated(stress, Rotation.random(rng=rng).as_matrix())[:, order])
    for model in models:
        life = first.field("life", model)
        assert life[0] == np.inf and np.isnan(life[1]) and (life[2:] > 0).all() and np.isfinite(life).sum() > 40
        np.testing.assert_allclose(second.field("life", model), life[order], rtol=1e-5)
