"""Relaxation from a linear solution: its closed form, its clock, and that nothing worse lengthens a life."""

import numpy as np
import pytest
from scipy.optimize import brentq

from fepost.creep.relaxation import floor_stress, log_time_unit, relaxed_share
from fepost.material import Constants, load_material
from support.creep_jobs import HOUR, POWER_LAW, held, power_law_damage, relaxed, run, solution, steady
from support.jobs import codes, doubts, uniaxial

PRIMARY = {"primary_stress": 400}


def damage(path, blocks, creep=PRIMARY, material=POWER_LAW, **keys):
    return run(path, blocks, creep, material=material, **keys).fields["creep_damage"]


def test_the_stress_at_the_root_of_a_grooved_bar():
    constants, hours = Constants(load_material(POWER_LAW), 650.0), np.array([10, 100, 1000, 10000])
    floor = floor_stress(650, 650, 400, 5) / 650
    stress = 650 * relaxed_share(hours / 10 ** log_time_unit(650.0, constants, 3), 5, floor)
    np.testing.assert_allclose(stress, [643.9, 599.3, 470.3, 470.3], atol=0.06)
    assert (stress > [638.2, 569.7, 427.6, 351.3]).all()  # CalculiX 2.20
    assert relaxed_share(2.0, 1.0) == pytest.approx(np.exp(-2))


@pytest.mark.parametrize(
    ("exponent", "primary", "solved"),
    [
        (5, 400, [931.7, 872.8, 683.8, 508.3, 458.8]),
        (5, 400, [823.6, 787.3, 647.0, 489.9, 454.6]),
        (12, 400, [650.1, 547.0, 460.5, 386.7, 336.1]),
        (12, 400, [931.7, 576.8, 483.2, 423.7, 392.7]),
        (5, 0, [614.4, 605.1, 546.9, 402.8, 269.8]),
    ],
)
def test_the_rule_keeps_about_calculixs_stress_or_more_at_other_notches(exponent, primary, solved):
    """Von Mises stress at the root after 0, 10, 100, 1000 and 10000 h, by CalculiX 2.20."""
    law = {"norton_exponent": exponent, "norton_log_coefficient": np.log10(1e-6 / 400.0**exponent)}
    unit = 10 ** log_time_unit(solved[0], Constants(load_material(POWER_LAW | law), 650.0), 3)
    floor = floor_stress(solved[0], solved[0], primary, exponent) / solved[0]
    over = solved[0] * relaxed_share(10.0 ** np.arange(1, 5) / unit, exponent, floor) / solved[1:]
    assert (over > 0.95).all() and (over < 1.35).all()


@pytest.mark.parametrize("primary", [0, 400])
@pytest.mark.parametrize("hours", [1, 300, 1e5])
def test_damage_is_the_integral_over_the_relaxing_stress(tmp_path, primary, hours):
    found = damage(solution(tmp_path, [[650, 350]]), [steady(hours)], {"primary_stress": primary})
    np.testing.assert_allclose(found, [power_law_damage(hours, s, primary) for s in (650, 350)], rtol=1e-4)


def test_nothing_relaxes_unless_the_job_gives_a_primary_stress(tmp_path):
    path = solution(tmp_path, [[650]])
    assert damage(path, [steady(500)], {})[0] == pytest.approx(0.5 * (650 / 400) ** 5)
    own = damage(path, [steady(500, primary_stress="400 MPa")], {"primary_stress": 0})
    assert own[0] == pytest.approx(power_law_damage(500, 650, 400), rel=1e-4)


def test_the_clock_runs_on_through_cycles_blocks_and_passes(tmp_path):
    path, once = solution(tmp_path, [[650]]), power_law_damage(1000, 650, 400)
    assert damage(path, [held(200, 5)])[0] == pytest.approx(once, rel=1e-4)
    assert damage(path, [held(200, 2), held(50, 12)])[0] == pytest.approx(once, rel=1e-4)
    assert 5 * power_law_damage(200, 650, 400) / once == pytest.approx(2, rel=0.15)  # if it restarted

    fatigue = 1 / run(path, [{"states": [0, 1], "count": 100}], False, material=POWER_LAW).worst.life
    life = brentq(lambda passes: power_law_damage(0.1 * passes, 650, 400) + passes * fatigue - 1, 1, 1e6)
    result = run(path, [held(0.001, 100)], PRIMARY, material=POWER_LAW)
    assert result.worst.life == pytest.approx(life, rel=1e-4)
    assert result.field("creep_share")[0] == pytest.approx(1 - life * fatigue, rel=1e-4)


def test_the_service_flown_has_wound_the_clock(tmp_path):
    path = solution(tmp_path, [[650]])
    life = brentq(lambda hours: power_law_damage(hours, 650, 400) - 1, 1, 1e6)
    for service in ({"passes": 6}, {"blocks": [steady(20, 3)]}):
        result = run(path, [steady(10)], PRIMARY, material=POWER_LAW, service=service)
        assert result.field("remaining_life")[0] == pytest.approx(life / 10 - 6, rel=1e-4)
    spent = run(path, [steady(10)], PRIMARY, material=POWER_LAW, service={"blocks": [steady(1.01 * life)]})
    assert spent.field("remaining_life")[0] == 0 and "life_used_up" in codes(spent)


def test_it_restarts_where_holds_oppose_or_the_loop_yields_in_reverse(tmp_path):
    path, creep = solution(tmp_path, [[650], [-300], [-1000]]), {"primary_stress": 400, "stress": "von-mises"}
    afresh = 5 * power_law_damage(200, 650, 400)
    opposed = {"states": [1, 2], "holds": [200 * HOUR, 1], "count": 5}
    assert damage(path, [opposed], creep)[0] == pytest.approx(afresh, rel=1e-4)
    assert damage(path, [opposed | {"holds": [200 * HOUR, 0]}], creep)[0] < 0.6 * afresh
    assert damage(path, [opposed | {"states": [1, 3], "holds": [200 * HOUR, 0]}], creep)[0] == pytest.approx(
        afresh, rel=1e-4
    )


def test_a_compressive_hold_raises_the_mean_stress_and_a_tensile_one_earns_nothing(tmp_path):
    def fatigue_life(stress, blocks, creep):
        result = run(solution(tmp_path, stress), blocks, creep, material=POWER_LAW, analysis={"runout": np.inf})
        share = 0 if creep is False else result.field("creep_share")[0]
        return result.field("life")[0] / max(1 - share, 1e-300), result

    plain, brief = [{"states": [0, 1], "count": 1}], [held(1e-5)]
    assert fatigue_life([[700]], brief, PRIMARY)[0] == pytest.approx(fatigue_life([[700]], plain, False)[0])
    left = 700 - relaxed(1e5, 700, 0)
    expected = fatigue_life([[left], [left - 700]], [{"states": [1, 2], "count": 1}], False)[0]
    assert fatigue_life([[-700]], brief, {"primary_stress": 0})[0] == pytest.approx(expected, rel=0.15)
    assert doubts(fatigue_life([[-700]], brief, {})[1]) == ["compressive_hold"]


RULES = [{}, {"primary_stress": 0}, {"primary_stress": 300}, {"primary_stress": 100, "damage": "ductility"}]
DUCTILE = {"name": "GH4169", "creep_ductility": 0.01}


def creep_lives(folder, creep, stress, heat, hold=600.0, ramp=20.0, material=DUCTILE):
    blocks = [{"states": [0, 1, 2], "holds": [0, hold, 900], "ramps": [ramp, 5, 30], "count": 10}]
    path = solution(folder, stress, heat)
    result = run(path, blocks, creep, material=material, source={"plasticity": "neuber"}, hours=1e4)
    return np.log(result.fields["rupture_hours"].clip(max=1e200))


@pytest.mark.parametrize("creep", RULES)
@pytest.mark.usefixtures("unexamined")
def test_more_stress_or_heat_never_lengthens_a_creep_life(tmp_path, creep):
    rng = np.random.default_rng(1)
    shapes = np.concatenate([uniaxial([[1, 1, -1, 0.3], [0.8, -0.6, -0.5, 1]]), rng.normal(0, 0.4, (2, 6, 6))], axis=1)
    scales, heats = np.geomspace(30, 2500, 30), np.linspace(400, 1000, 20)
    stress = np.broadcast_to(shapes[:, :, None, None] * scales[:, None, None], (2, 10, 30, 20, 6))
    heat = np.broadcast_to(heats, (10, 30, 20)).ravel()
    lives = creep_lives(tmp_path, creep, stress.reshape(2, -1, 6), heat).reshape(10, 30, 20)
    assert not np.isnan(lives).any()
    lives = lives.clip(min=np.log(1e4 * 1e-9))  # under that, a pass's damage is capped as failure at once
    assert np.diff(lives, axis=1).max() < 1e-3
    assert np.diff(lives, axis=2).max() < 1e-3


@pytest.mark.parametrize("creep", RULES[1:3])
@pytest.mark.usefixtures("unexamined")
def test_more_time_never_lengthens_a_creep_life(tmp_path, creep):
    rng = np.random.default_rng(2)
    stress, heat = rng.normal(0, 1, (2, 300, 6)) * rng.uniform(50, 400, (300, 1)), rng.uniform(550, 800, 300)
    stress[1, :150] = 0.8 * stress[0, :150]
    times = [(0, 1), (1e-3, 1), (1e-3, 300), (60, 300), (1e5, 300)]
    lives = [creep_lives(tmp_path, creep, stress, heat, *each) for each in times]
    assert np.diff(lives, axis=0).max() < 1e-3


def test_the_safety_factor_scales_the_primary_stress_too(tmp_path):
    required = 30.0
    result = run(
        solution(tmp_path, [[500]]), [steady(20)], PRIMARY, material=POWER_LAW, analysis={"required_life": required}
    )
    factor = brentq(lambda k: power_law_damage(20 * required, 500 * k, 400 * k) - 1, 0.2, 5)
    assert result.field("safety_factor")[0] == pytest.approx(factor, rel=1e-3)
