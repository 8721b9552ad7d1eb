"""Fitted curves against closed forms, other optimisers and the papers."""

import warnings

import numpy as np
import pytest
from scipy import optimize, stats

import fepost
from fepost.fitting.coupons import read_coupons
from fepost.fitting.from_tests import fit_material
from fepost.fitting.known import parse_settings
from fepost.material import Constants, Material, load_material
from fepost.material.glossary import STRAIN_LIFE
from support.jobs import STEEL, command, uniaxial

E = STEEL["youngs_modulus"]
CYCLES = np.array([100, 300, 1000, 3000, 10_000, 30_000, 100_000, 1_000_000])
STRESS, PLASTIC = 1200 * (2 * CYCLES) ** -0.09, 0.6 * (2 * CYCLES) ** -0.6


def fitted(path, curves=(), settings=(), base=None):
    return fit_material(read_coupons(path), base or Material("x", {}), curves, parse_settings(settings))


@pytest.mark.parametrize("with_stress", [True, False])
def test_exact_tests_return_their_strain_life_curve(write_tests, with_stress):
    stress = {"stress_amplitude": STRESS} if with_stress else {}
    path = write_tests(strain_amplitude=STRESS / E + PLASTIC, cycles=CYCLES, **stress)
    c = Constants(fitted(path, settings=[f"youngs_modulus={E}"]).material)
    assert [getattr(c, name) for name in STRAIN_LIFE] == pytest.approx([1200, -0.09, 0.6, -0.6], rel=1e-3)
    if with_stress:
        assert [c.cyclic_strength_coefficient, c.cyclic_hardening_exponent] == pytest.approx([1295.56, 0.15], rel=1e-3)


def test_torsion_tests_give_the_shear_curve(write_tests):
    strain = STRESS / 2 / (E / 2.6) + 2 * PLASTIC
    path = write_tests(shear_strain_amplitude=strain, shear_stress_amplitude=STRESS / 2, cycles=CYCLES)
    c = Constants(fitted(path, base=load_material(STEEL)).material)
    assert [getattr(c, f"shear_{name}") for name in STRAIN_LIFE] == pytest.approx([600, -0.09, 1.2, -0.6], rel=1e-3)


def scattered_sn(count, seed=3):
    stress = np.resize([600.0, 500, 420, 360], count)
    noise = np.random.default_rng(seed).normal(0, 0.25, count)
    return stress, np.round(0.5 * (stress / 1500) ** -10 * 10**noise)


def test_an_sn_line_is_the_regression_of_life_on_stress(write_tests):
    stress, cycles = scattered_sn(16)
    [fit] = fitted(write_tests(stress_amplitude=stress, cycles=cycles)).curves
    x, y = np.log10(stress), np.log10(2 * cycles)
    line = stats.linregress(x, y)
    assert list(fit.values.values()) == pytest.approx([10 ** (-line.intercept / line.slope), 1 / line.slope], rel=1e-6)
    assert fit.scatter == pytest.approx(np.std(y - line.intercept - line.slope * x, ddof=2), rel=1e-6)
    assert fit.errors["fatigue_strength_exponent"] == pytest.approx(line.stderr / line.slope**2, rel=1e-4)


def test_runouts_are_censored(write_tests):
    stress, cycles = scattered_sn(200)
    stopped, cycles = cycles > 4e5, np.minimum(cycles, 4e5)
    [fit] = fitted(write_tests(stress_amplitude=stress, cycles=cycles, runout=stopped.astype(int))).curves
    x, y = np.log10(stress / 450), np.log10(cycles)

    def cost(p):
        life = stats.norm(p[0] + p[1] * x, np.exp(p[2]))
        return -np.where(stopped, life.logsf(y), life.logpdf(y)).sum()

    best = optimize.minimize(cost, [5, -10, -1], method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-9}).x
    assert np.log10(fit.median(stress)) == pytest.approx(best[0] + best[1] * x, abs=1e-4)
    assert fit.values["fatigue_strength_exponent"] == pytest.approx(-0.1, rel=0.05)
    assert 1 / stats.linregress(x, y).slope < -0.11, "taking run-outs for failures would have bent the line"


def test_mean_stresses_are_converted_by_walkers_rule(write_tests):
    path = write_tests(max_stress=STRESS / 0.45**0.6, stress_ratio=0.1, cycles=CYCLES)
    assert list(fitted(path, settings=["walker_exponent=0.6"]).curves[0].values.values()) == pytest.approx(
        [1200, -0.09]
    )
    material = fitted(path).material
    assert "assumed to be SWT's" in material.cautions[None]
    top = STRESS / 0.45**0.6
    with warnings.catch_warnings(action="ignore"):
        life = fepost.evaluate(
            uniaxial(np.outer(top, [1, 0.1]))[2:], material=material, model="basquin", plasticity="none"
        )
    assert life == pytest.approx(CYCLES[2:], rel=1e-4)


def test_an_sn_line_leaves_a_strain_life_curve_alone(write_tests):
    material = fitted(write_tests(stress_amplitude=STRESS / 2, cycles=CYCLES), base=load_material(STEEL)).material
    assert Constants(material).fatigue_strength_coefficient == 1200
    life = fepost.evaluate(
        uniaxial(np.outer(STRESS / 2, [1, -1])), material=material, model="basquin", plasticity="none"
    )
    assert life == pytest.approx(CYCLES, rel=1e-4)


def test_a_curve_of_the_wrong_shape_carries_a_caution(write_tests):
    stress = np.repeat([700.0, 600, 500, 400], 10)
    material = fitted(write_tests(stress_amplitude=stress, cycles=np.repeat([1e3, 2e4, 2e5, 5e5], 10))).material
    assert "times the tested lives at the lowest loads" in material.cautions[None]


def test_gh4133s_equivalent_strain_curve(tables):
    tests = read_coupons(tables / "gh4133_uniaxial.csv").at(400)
    base = load_material({"youngs_modulus": 203000, "yield_strength": 716, "walker_exponent": 0.55})
    [fit] = fit_material(tests, base, ["equivalent-strain"]).curves
    assert len(fit.residuals) == 57
    assert list(fit.values.values()) == pytest.approx([0.009909, -2.4786, 0.0017366], rel=2e-4)
    assert (np.abs(fit.residuals) > np.log10(2)).sum() == 1


def test_the_built_in_gh4133_is_the_fit_to_its_tests(tables):
    builtin, curves = load_material("GH4133"), ["strain-life", "cyclic", "equivalent-strain"]
    fits = fitted(tables / "gh4133_uniaxial.csv", curves, ["fatigue_ductility_exponent=-0.8"], builtin).curves
    assert len(fits) == 9
    for fit in fits:
        stored = {name: builtin.stated[name][fit.temperature].value for name in fit.values}
        assert stored == pytest.approx(fit.values, rel=1e-3)


def test_the_disc_steels_energy_curve(tables):
    [fit] = fitted(tables / "1cr11ni2w2mov_200c.csv", ["energy"], ["cyclic_hardening_exponent=0.05"]).curves
    coefficient, exponent = fit.values.values()
    # As lg 2N = intercept + slope·lg w
    assert [np.log10(2) - np.log10(coefficient) / exponent, 1 / exponent] == pytest.approx([5.207, -2.179], abs=5e-4)


def test_a_fitted_file_runs_and_returns_the_tests(write_tests, tmp_path):
    strain = STRESS / E + PLASTIC
    path = write_tests(material="A$1$", temperature=300, strain_amplitude=strain, σa=STRESS, cycles=CYCLES)
    for _ in range(2):  # a fit may replace its own files
        assert command("fit", path, "--set", f"youngs_modulus={E}", "--curve", "strain-life") == 0
    assert (tmp_path / "fitted.png").read_bytes().startswith(b"\x89PNG")
    entry = load_material("fitted.toml").stated["fatigue_strength_exponent"][300]
    assert entry.source.startswith("fitted to tests.csv: 8 tests, 100 to 1000000 cycles")
    stress = uniaxial(np.outer(E * strain, [1, -1]))
    life = fepost.evaluate(stress, material="fitted.toml", model="manson-coffin", plasticity="none", temperature=300)
    assert life == pytest.approx(CYCLES, rel=2e-3)


@pytest.mark.parametrize(
    ("columns", "arguments", "said"),
    [
        ({"stress_amplitude": STRESS[:2], "cycles": CYCLES[:2]}, [], "needs 3 tests that broke"),
        ({"stress_amplitude": 500}, [], "2 load levels"),
        ({"stress_amplitude": STRESS[::-1]}, [], "life does not fall"),
        ({"runout": "yes"}, [], "has 0"),
        ({"strain_amplitude": STRESS / E + PLASTIC}, [], "--set youngs_modulus=VALUE"),
        ({"strain_amplitude": STRESS / E / 2}, ["--set", f"youngs_modulus={E}"], "amplitudes are not ranges"),
        ({"material": ["a", "b"] * 4}, [], "Name one with --material"),
        ({}, ["--material", "GH4169"], "Give --temperature"),
        ({}, ["--material", "GH4196"], "Did you mean"),
        ({"temperature": 20}, ["--temperature", "400"], "no tests at 400"),
        ({}, ["--temperature", "nan"], "--temperature"),
        ({}, ["--curve", "strainlife"], "Did you mean 'strain-life'"),
        ({}, ["--set", "youngs_modulus=200"], "MPa"),
        ({}, ["--seed", "0"], "only with --bayes"),
        ({}, ["--out", "tests.csv"], "must end in .toml"),
    ],
)
def test_what_cannot_be_fitted_is_refused(write_tests, tmp_path, capsys, columns, arguments, said):
    path = write_tests(**{"stress_amplitude": STRESS, "cycles": CYCLES} | columns)
    assert command("fit", path, *arguments) == 2
    assert said in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [path]


def test_a_users_own_file_is_never_replaced(write_tests, tmp_path, capsys):
    (tmp_path / "fitted.toml").write_text("youngs_modulus = 200000")
    assert command("fit", write_tests(stress_amplitude=STRESS, cycles=CYCLES)) == 2
    assert "left alone" in capsys.readouterr().err
    assert (tmp_path / "fitted.toml").read_text() == "youngs_modulus = 200000"
