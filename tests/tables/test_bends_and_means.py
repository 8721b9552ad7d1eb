"""Fits to tests with a fatigue limit, a knee, a mean stress, or no stresses."""

import warnings
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import fepost
from fepost.fitting.coupons import read_coupons
from fepost.fitting.from_tests import fit_material
from fepost.fitting.known import parse_settings
from fepost.material import Constants, Material, builtin_names, load_material
from fepost.material.glossary import STRAIN_LIFE
from support.jobs import STEEL, command, uniaxial

pytestmark = pytest.mark.filterwarnings("ignore::fepost.FepostWarning")

CASES = Path(__file__).with_name("cases")
E = STEEL["youngs_modulus"]
CYCLES = np.array([100, 300, 1000, 3000, 10_000, 30_000, 100_000, 1_000_000])
STRESS, PLASTIC = 1200 * (2 * CYCLES) ** -0.09, 0.6 * (2 * CYCLES) ** -0.6
LEVELS = np.repeat([700.0, 600, 520, 450, 420, 400, 380], 4)


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(**columns):
        values = np.column_stack(np.broadcast_arrays(*columns.values()))
        np.savetxt("tests.csv", values, "%.10g", ",", header=",".join(columns), comments="")
        return Path("tests.csv")

    return write


def material_of(path, *settings):
    return fit_material(read_coupons(path), Material("x", {}), (), parse_settings(settings)).material


def lives(material, amplitudes):
    stress = uniaxial(np.outer(amplitudes, [1, -1]))
    return fepost.evaluate(stress, material=material, model="basquin", plasticity="none", runout=np.inf)


def scattered(life, seed):
    return life * 10 ** np.random.default_rng(seed).normal(0, 0.12, len(life))


def test_tests_at_the_fatigue_limit_do_not_tilt_the_line(tmp_path, capsys):
    folder, out = CASES / "fit-with-fatigue-limit", tmp_path / "alloy.toml"
    assert command("fit", folder / "tests.csv", "--out", out) == 0
    assert "fatigue limit of 45" in capsys.readouterr().out
    stress, cycles = np.loadtxt(folder / "finite.csv", delimiter=",", skiprows=1, usecols=(0, 1)).T
    line, above = stats.linregress(np.log(stress), np.log(cycles)), np.array([750, 500, 460])
    assert lives(out, above) == pytest.approx(np.exp(line.intercept) * above**line.slope, rel=1e-3)
    assert lives(out, [445, 430]).tolist() == [np.inf] * 2


def test_a_knee_to_a_flatter_slope(write):
    def life(stress):
        return 2e5 * (stress / 450) ** np.where(stress > 450, -7, -25)

    material = material_of(write(stress_amplitude=LEVELS, cycles=scattered(life(LEVELS), 1)))
    assert material.stated["sn_curve"][None].value[1, 1] == pytest.approx(450, rel=0.04)
    assert np.log10(lives(material, LEVELS) / life(LEVELS)) == pytest.approx(0, abs=0.1)


@pytest.mark.parametrize("seed", range(4))
def test_a_straight_line_with_runouts_stays_straight(write, seed):
    cycles = scattered(0.5 * (LEVELS / 1500) ** -10, seed)
    path = write(stress_amplitude=LEVELS, cycles=np.minimum(cycles, 3e5), runout=cycles > 3e5)
    assert not material_of(path).has("sn_curve")


def test_a_straight_row_beside_a_bent_one_keeps_its_own_lives(write):
    stress = np.tile(LEVELS, 2)
    temperature = np.repeat([20, 400], len(LEVELS))
    stopped = (temperature == 400) & (stress < 410)
    cycles = np.where(stopped, 1e7, 0.5 * (stress / (1500 - temperature)) ** -10)
    material = material_of(write(temperature=temperature, stress_amplitude=stress, cycles=cycles, runout=stopped))
    assert lives(material.at(20), [390]) == pytest.approx(0.5 * (390 / 1480) ** -10, rel=1e-3)
    assert lives(material.at(400), [390]) == np.inf


def test_tests_at_two_ratios_give_walkers_exponent(write):
    ratio = np.repeat([-1, 0.1], len(STRESS))
    top = np.tile(STRESS, 2) / ((1 - ratio) / 2) ** 0.7
    c = Constants(material_of(write(max_stress=top, stress_ratio=ratio, cycles=np.tile(CYCLES, 2))))
    assert [c.fatigue_strength_coefficient, c.walker_exponent] == pytest.approx([1200, 0.7], rel=1e-4)


def test_strain_controlled_tests_with_a_mean(write):
    # Each loop lies on the cyclic curve, and lasts as long as the reversed one of equal σmax·εa.
    stress = 1200 * (4 * CYCLES) ** -0.09
    strain = stress / E + 0.6 * (4 * CYCLES) ** -0.6
    top = STRESS * (STRESS / E + PLASTIC) / strain
    path = write(strain_ratio=0, strain_amplitude=strain, stress_amplitude=stress, max_stress=top, cycles=CYCLES)
    c = Constants(material_of(path, f"youngs_modulus={E}"))
    assert [getattr(c, name) for name in STRAIN_LIFE] == pytest.approx([1200, -0.09, 0.6, -0.6], rel=1e-3)
    with pytest.raises(fepost.InputError, match="needs their max_stress"):
        material_of(write(strain_ratio=0, strain_amplitude=strain, cycles=CYCLES), f"youngs_modulus={E}")


def test_tests_without_stresses_give_no_cyclic_curve(write, capsys):
    strain = 8000 / E * (2 * CYCLES) ** -0.25 + 0.5 * (2 * CYCLES) ** -0.8
    assert command("fit", write(strain_amplitude=strain, cycles=CYCLES), "--set", f"youngs_modulus={E}") == 0
    said = capsys.readouterr().out
    assert "manson-coffin" in said and "neuber" not in said
    assert Constants(load_material("fitted.toml")).fatigue_strength_coefficient < 2000
    stress = uniaxial([[0, 900.0]])
    with pytest.raises(fepost.InputError, match="tests had no stresses"):
        fepost.evaluate(stress, material="fitted.toml", model="swt", plasticity="neuber")
    given = {"file": "fitted.toml", "cyclic_strength_coefficient": 1300, "cyclic_hardening_exponent": 0.15}
    assert np.isfinite(fepost.evaluate(stress, material=given, model="manson-coffin", plasticity="neuber"))


def test_a_known_cyclic_curve_supplies_the_stresses(write):
    curve = "cyclic_strength_coefficient=1295.56", "cyclic_hardening_exponent=0.15"
    material = material_of(write(strain_amplitude=STRESS / E + PLASTIC, cycles=CYCLES), f"youngs_modulus={E}", *curve)
    assert Constants(material).fatigue_strength_coefficient == pytest.approx(1200, rel=1e-3)
    assert "without stresses" not in str(material.cautions)


def test_an_earlier_releases_fit_with_no_cyclic_curve_is_doubted():
    source = "fitted to a.csv: 12 tests, 90 to 100000 cycles, standard deviation of lg N 0.12"
    assert "no stresses" in load_material({k: {"value": v, "source": source} for k, v in STEEL.items()}).doubts[None]


def test_a_ductility_in_per_cent_is_doubted_in_a_run():
    for job, count in (("job.toml", 1), ("right.toml", 0)):
        warnings = fepost.run(CASES / "ductility-in-percent" / job).summary["warnings"]
        assert sum("not a percentage" in warning["message"] for warning in warnings) == count


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("youngs_modulus", 30_000),
        ("poisson_ratio", 0.03),
        ("fatigue_strength_coefficient", 8178),
        ("fatigue_strength_coefficient", 174),
        ("fatigue_strength_exponent", -0.009),
        ("fatigue_ductility_coefficient", 6),
        ("fatigue_ductility_exponent", -0.12),
        ("ultimate_strength", 90_000),
        ("cyclic_hardening_exponent", 0.9),
        ("sn_curve", [[1e4, 90_000], [1e6, 60_000]]),
    ],
)
def test_constants_far_from_any_metal_are_doubted(name, value):
    assert not load_material(STEEL).doubts
    assert name in load_material(STEEL | {name: value}).doubts[None]


@pytest.mark.parametrize("name", builtin_names())
def test_no_built_in_material_is_doubted(name):
    assert load_material(name).doubts == {}


@pytest.mark.parametrize(
    ("stopped", "has_limit"), [([1e5], False), ([1e7], False), ([3e5] * 4, False), ([1e7] * 3, True)]
)
def test_a_limit_needs_several_long_runouts(write, stopped, has_limit):
    def life(stress):
        return 5.5e4 * (stress / 500) ** -8

    stress = np.repeat([800.0, 700, 600, 550], 3)
    cycles = life(stress) * np.tile([0.95, 1, 1 / 0.95], 4)
    runout = np.arange(12 + len(stopped)) >= 12
    material = material_of(
        write(stress_amplitude=[*stress, *[500] * len(stopped)], cycles=[*cycles, *stopped], runout=runout)
    )
    assert lives(material, [600, 450]) == pytest.approx([life(600), np.inf if has_limit else life(450)], rel=0.02)


@pytest.mark.parametrize("bent", [True, False])
def test_tests_that_fall_ever_more_steeply_carry_a_caution(write, bent):
    stress = np.repeat([700.0, 650, 600, 500, 400, 330], 2)
    cycles = scattered(1e5 * (stress / 600) ** np.where(bent & (stress > 600), -22, -5), 2)
    assert ("ever more steeply" in str(material_of(write(stress_amplitude=stress, cycles=cycles)).cautions)) == bent


@pytest.mark.parametrize(("strength", "disagrees"), [(0.7, True), (0.98, False)])
def test_an_sn_curve_beside_a_strain_life_curve(write, strength, disagrees):
    tests = read_coupons(write(stress_amplitude=strength * STRESS, cycles=CYCLES))
    cautions = str(fit_material(tests, load_material(STEEL)).material.cautions)
    assert (f"gives {strength ** (-1 / 0.09):.3g} times its life. Only basquin" in cautions) == disagrees


def test_a_b_that_lives_alone_cannot_fix_is_held(write):
    cycles = np.repeat(CYCLES[:6], 2)
    strain = 1200 / E * (2 * cycles) ** -0.09 + 0.6 * (2 * cycles) ** -0.6
    tests = read_coupons(write(strain_amplitude=strain, cycles=scattered(cycles, 0)))
    [fit] = fit_material(tests, Material("x", {}), (), parse_settings([f"youngs_modulus={E}"])).curves
    assert "b held" in fit.basis
    assert np.log10(fit.median(strain) / cycles) == pytest.approx(0, abs=0.15)


@pytest.mark.parametrize(("exponent", "doubted"), [(0.3, True), (0.7, False)])
def test_a_run_says_when_the_walker_exponent_that_it_leaves_out_matters(exponent, doubted):
    with warnings.catch_warnings(record=True, action="always") as caught:
        material = STEEL | {"walker_exponent": exponent}
        fepost.evaluate(uniaxial([[0, 700.0]]), material=material, model="basquin", plasticity="none")
    assert any('mean_stress = "walker"' in str(warning.message) for warning in caught) == doubted
