"""Rupture stress, time fraction, ductility and the envelope, against figures from other programs and closed forms."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

import fepost
from fepost.common.status import Status
from fepost.creep.envelope import usage
from fepost.creep.rupture_stress import points_at
from fepost.material import Constants, load_material
from fepost_plugins.creep.ductility import cocks_ashby
from support.creep_jobs import HOUR, held, hot_job, norton_rate, run, rupture_hours, solution, steady
from support.jobs import brick, codes, rotated, uniaxial

THREE = np.array([[-100.0, 0, 0, 0, 0, 0], [100, 0, -100, 0, 0, 0], [100, 100, 0, 0, 0, 0]])


@pytest.mark.parametrize(
    ("measure", "expected"),
    [
        ("huddleston", [61.88, 136.25, 110.45]),  # NEML 1.5.4
        ("hayhurst", [50, 136.6, 100]),
        ("von-mises", [100, 173.2, 100]),
        ("principal", [0, 100, 100]),
    ],
)
def test_rupture_stress(measure, expected):
    constants = Constants(load_material({"name": "GH4169", "hayhurst_alpha": 0.5}), 650.0)
    found = points_at(np.vstack([THREE, np.zeros(6)])[:, None], measure, constants).rupture_stress[0]
    np.testing.assert_allclose(found, [*expected, 0], atol=0.01)


def test_holds_add_by_time_fraction_whatever_the_runout(tmp_path):
    block = {"states": [1, 2], "holds": ["10 h", 100 * HOUR], "count": 1}
    result = run(solution(tmp_path, [[700], [600]]), [block], analysis={"runout": 10})
    assert result.fields["creep_damage"][0] == pytest.approx(0.3590, abs=1e-4)
    assert result.worst.life == pytest.approx(1 / 0.3590, rel=3e-4)
    assert result.fields["rupture_hours"][0] == pytest.approx(110 / 0.3590, rel=3e-4)
    assert result.worst.shares == {"block 1": 1.0} and result.field("creep_share")[0] == 1
    assumed = {each["name"]: each["value"] for each in result.summary["derived_constants"]}
    assert assumed["huddleston_b"] == 0.24


@pytest.mark.parametrize("ramps", [[HOUR, 0], [0, HOUR], [HOUR / 4, 3 * HOUR / 4]])
def test_a_ramp_of_stress_and_heat(tmp_path, ramps):
    path = solution(tmp_path, [[0], [700]], [[20], [650]])
    damage = run(path, [{"states": [1, 2], "ramps": ramps, "count": 1}]).fields["creep_damage"][0]
    assert damage == pytest.approx(2.675e-4, rel=1e-3)
    assert 0.5 / rupture_hours(700) / damage == pytest.approx(28, rel=0.02)  # the trapezoid rule


def test_ten_degrees_halve_the_life_and_light_loads_follow_the_tangent(tmp_path):
    hours = run(solution(tmp_path, [[600, 600, 100]], [650, 660, 650]), [steady(1)]).fields["rupture_hours"]
    assert hours[0] == pytest.approx(477.1, abs=0.1)
    assert hours[0] / hours[1] == pytest.approx(2, rel=0.1)
    assert np.log10(hours[2]) == pytest.approx(7.7, abs=0.05)


@pytest.mark.parametrize(("corner", "passes"), [((0.5, 0.5), 3333), ((0.3, 0.3), 2308), ((0.1, 0.1), 909)])
def test_the_envelope_gives_srlifes_lives(corner, passes):
    assert 1 / usage(1e-4, 2e-4, corner) == pytest.approx(passes, abs=0.5)


@pytest.mark.parametrize("corner", [[0.5, 0.5], [0.3, 0.3], [0.1, 0.4]])
def test_a_job_joins_fatigue_and_creep_on_its_materials_envelope(tmp_path, corner):
    path, material = solution(tmp_path, [[750, 900]]), {"name": "GH4169", "creep_fatigue_corner": corner}
    fatigue = 1 / run(path, [{"states": [0, 1], "count": 5}], False).field("life")
    creep, (f, c) = 5 * 1e-4 / rupture_hours(np.array([750, 900])), corner
    result = run(path, [held(1e-4, 5)], material=material)
    expected = 1 / np.minimum(creep + fatigue * (1 - c) / f, fatigue + creep * (1 - f) / c)
    np.testing.assert_allclose(result.field("life"), expected, rtol=1e-6)
    np.testing.assert_allclose(result.field("damage"), 1 / expected, rtol=1e-6)
    np.testing.assert_allclose(result.field("creep_share"), creep / (creep + fatigue), rtol=1e-6)


def test_ductility_falls_under_triaxial_tension_and_compression_takes_none(tmp_path):
    assert cocks_ashby(np.array(2 / 3), 5) == pytest.approx(0.4338, abs=1e-4)
    stress = 4 * np.vstack([[100, 0, 0, 0, 0, 0], THREE, [100, 100, 100, 0, 0, 0]])[None]
    material = {"name": "GH4169", "creep_ductility": 0.02}
    result = run(solution(tmp_path, stress), [steady(100)], {"damage": "ductility"}, material=material)
    m = (12.184367 - 0.5) / (12.184367 + 0.5)
    strains = [
        norton_rate(400),
        0,
        norton_rate(400 * 3**0.5),
        norton_rate(400) * np.sinh(4 * m / 3) / np.sinh(2 * m / 3),
        0,
    ]
    np.testing.assert_allclose(result.fields["creep_damage"], 100 * np.array(strains) / 0.02, rtol=1e-5)
    assert result.field("status")[1] == Status.COMPRESSIVE_HOLD


def test_ductility_rises_with_the_rate_between_its_shelves(tmp_path):
    shelves = {"creep_ductility_upper": 0.2, "creep_ductility_rate": 1e-7, "creep_ductility_exponent": 0.5}
    stress, material = np.array([300, 500, 800]), {"name": "GH4169", "creep_ductility": 0.02} | shelves
    result = run(solution(tmp_path, [stress]), [steady(1)], {"damage": "ductility"}, material=material)
    ductility = [0.02, 0.02 * (norton_rate(500) / 1e-7) ** 0.5, 0.2]
    np.testing.assert_allclose(result.fields["creep_damage"], norton_rate(stress) / ductility, rtol=1e-5)


def test_cold_unloaded_compressed_missing_and_broken_nodes(tmp_path):
    path = solution(tmp_path, [[600, 600, 0, -600, np.nan, 1300, 600]], [650, -200, 650, 650, 650, 650, np.nan])
    result = run(path, [steady(1)], material={"name": "GH4169", "ultimate_strength": 1200})
    life, status = result.field("life"), result.field("status") & ~int(Status.TEMPERATURE_OUTSIDE)
    assert life[1] > 1e100 and life[2] == np.inf and life[5] < 1e-6 and np.isnan(life[[4, 6]]).all()
    assert life[3] == pytest.approx(rupture_hours(600 * np.exp(-0.48)), rel=1e-6)
    assert status[:5].tolist() == [0, 0, 0, Status.COMPRESSIVE_HOLD, Status.INVALID_INPUT]
    assert status[5] & Status.FAILS_AT_ONCE and result.fields["creep_damage"][2] == 0


def test_extrapolation_is_flagged_only_where_it_could_govern(tmp_path):
    def flagged(stress, heat):
        result = run(solution(tmp_path, [stress], heat), [steady(1)])
        found = (result.field("status") & Status.CREEP_EXTRAPOLATED > 0).tolist()
        assert ("creep_extrapolated" in codes(result)) == any(found)
        return found

    assert flagged([600, 200, 600], [650, 650, 400]) == [False, False, False]
    assert flagged([1150, 1000], 650) == [True, False]
    assert flagged([300, 400, 250], [740, 720, 728]) == [True, False, True]
    assert flagged([300], 640) == [True]  # over three times the longest test


def test_an_interior_node_with_no_fatigue_is_the_hot_spot(tmp_path):
    points, cells = brick(3, 3, 3)
    heat = np.where(np.arange(27) == 13, 650.0, 300.0)
    stress = uniaxial([np.where(np.arange(27) == 13, 400.0, 450.0)])
    result = run(solution(tmp_path, stress, heat, points=points, cells=cells), [held(10)], hours=10)
    assert (result.worst.node_id, result.worst.block) == (14, "block 1")
    assert result.worst.hours == pytest.approx(rupture_hours(400), rel=1e-6)
    assert result.hot_spots_frame()["creep_share"][0] == 1


def test_the_plasticity_rule_comes_first_and_an_overload_earns_no_credit(tmp_path):
    path, source = solution(tmp_path, [[900], [1300], [-1500]]), {"plasticity": "neuber"}
    local = brentq(lambda s: s * (s / 182000 + (s / 1933) ** (1 / 0.1483)) - 900**2 / 182000, 1, 900)

    def damage(*others):
        blocks = [*({"states": [0, other], "count": 1} for other in others), held(1)]
        return run(path, blocks, source=source).fields["creep_damage"][0]

    assert damage() == pytest.approx(1 / rupture_hours(local), rel=1e-4)
    assert damage(2) == pytest.approx(damage(), rel=1e-9)
    assert damage(3) > 1.5 * damage()  # it leaves tension


def test_a_history_is_integrated_over_its_column_of_time(tmp_path):
    (tmp_path / "f.csv").write_text("Time (min),rpm\n0,0\n2,100\n32,100\n32,90\n152,90\n153,0\n")
    channels = [{"state": 1, "column": "rpm", "reference": 100, "power": 2}]
    block = {"history": str(tmp_path / "f.csv"), "channels": channels, "time_column": "Time (min)", "count": 3}
    result = run(solution(tmp_path, [[700]]), [block], hours=3 * 153 / 60)

    def ramp(top):
        return quad(lambda s: 1 / rupture_hours(s), 255, top)[0] / top

    minutes = 2 * ramp(700) + 30 / rupture_hours(700) + 120 / rupture_hours(567) + ramp(567)
    assert result.fields["creep_damage"][0] == pytest.approx(3 * minutes / 60, rel=1e-4)
    assert "creep_temperature" in codes(result) and "creep_time_short" not in codes(result)


@pytest.mark.usefixtures("unexamined")
def test_turning_renumbering_and_units_change_no_life(tmp_path):
    rng = np.random.default_rng(3)
    stress, heat = rng.normal(0, 220, (3, 60, 6)), rng.uniform(500, 650, (3, 60))
    blocks = [
        held(0.5, 20, ramps=[20, 40]),
        {"states": [2, 3, 1], "holds": [60, 900, 0], "ramps": [5, 5, 9], "count": 7},
    ]

    def lives(path, **source):
        job = hot_job(path, blocks, {"primary_stress": 200}, source={"plasticity": "neuber"} | source)
        return fepost.run(job, threads=1).field("life")

    expected, order = lives(solution(tmp_path, stress, heat)), rng.permutation(60)
    turned = rotated(stress, np.linalg.qr(rng.normal(size=(3, 3)))[0])[:, order]
    other = solution(tmp_path, 1e6 * turned, heat[:, order] + 273.15, name="si.h5", units="m-Pa")
    np.testing.assert_allclose(lives(other, temperature_unit="K"), expected[order], rtol=1e-5)


def test_the_size_of_a_chunk_changes_no_life(tmp_path):
    rng = np.random.default_rng(4)
    path = solution(tmp_path, rng.uniform(-900, 900, (1, 1500)), rng.uniform(500, 650, 1500))
    job = hot_job(path, [held(1, ramps=[5, 5])], {"primary_stress": 300}, source={"plasticity": "neuber"})
    whole, pieces = (fepost.run(job, threads=1, memory=memory).field("life") for memory in (None, 1))
    np.testing.assert_allclose(pieces, whole, rtol=1e-7)


def test_hot_constants_are_unsafe_in_thermal_cycles():
    """In-phase tests of Inconel 718 between 316 and 649 °C; the manual gives these ratios."""
    amplitude, cycles = np.array([0.01, 0.0075, 0.005, 0.004]), np.array([45, 140, 750, 9750])
    stress = uniaxial(np.outer(amplitude, [182000, -182000]))
    lives = fepost.evaluate(stress, material="GH4169", temperature=650, model="manson-coffin", plasticity="none")
    np.testing.assert_allclose(lives / cycles, [4.3, 3.5, 3.5, 1.0], atol=0.06)


def test_a_run_says_that_the_phase_of_a_thermal_cycle_is_not_modelled(tmp_path):
    def says(cool):
        result = run(solution(tmp_path, [[0], [900]], [[cool], [600]]), [{"states": [1, 2], "count": 1}], False)
        return any("phase of heat and strain" in note["message"] for note in result.summary["notes"])

    assert says(480) and not says(520)
