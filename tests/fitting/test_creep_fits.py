"""Fits to published creep tests. The figures are pycreep's, or were worked out beforehand by other means."""

import numpy as np
import pytest
from scipy import optimize, stats

from fepost.errors import InputError
from fepost.fitting.censored_lines import best_line
from fepost.fitting.creep_tests import read_creep_tests
from fepost.fitting.from_creep_tests import fit_creep
from fepost.fitting.known import parse_settings
from fepost.material import Constants, Material, load_material
from fepost.material.glossary import NORTON
from support.jobs import command

NOTHING = Material("x", {})
HEAT, STRESS = np.repeat([700.0, 750, 800], 4), np.array([500, 450, 400, 350, 400, 350, 300, 250, 300, 250, 200, 150.0])
HOURS = 10 ** ((34000 - 4000 * np.log10(STRESS) - 3 * STRESS) / (HEAT + 273.15) - 20)
NOISE = 10 ** np.random.default_rng(1).normal(0, 0.08, 12)


def hours(curve, stress, heat):
    return 10 ** float(curve.log_hours(stress, heat))


@pytest.fixture
def fit(write_tests):
    def fit(heat=HEAT, stress=STRESS, life=HOURS, settings=(), column="rupture_hours", runout="no", **options):
        path = write_tests(temperature_c=heat, stress_mpa=stress, **{column: life}, runout=runout)
        return fit_creep(read_creep_tests(path), NOTHING, settings=parse_settings(settings), **options)

    return fit


@pytest.mark.parametrize(
    ("form", "life"), [("larson-miller", 477.1), ("orr-sherby-dorn", 391.6), ("manson-haferd", 389.8)]
)
def test_inconel_718(tables, form, life):
    fitted = fit_creep(read_creep_tests(tables / "in718_rupture.csv"), NOTHING, form=form).rupture
    assert hours(fitted.curve, 600, 650) == pytest.approx(life, abs=0.06)
    if form == "larson-miller":
        assert list(fitted.values.values()) == pytest.approx([29462.57, 0, -7.87460, 24.11857], rel=1e-6)
        assert (fitted.curve.caution, list(fitted.doubts())) == ("", [])


def test_the_unconstrained_quadratic_is_pycreeps(tables):
    tests = read_creep_tests(tables / "in718_rupture.csv")
    powers = np.log10(tests.stress)[:, None] ** np.arange(3) / (tests.temperature[:, None] + 273.15)
    line = best_line(np.column_stack([powers, -np.ones(28)]), np.log10(tests.hours), tests.runout)
    assert line.weights == pytest.approx([-50006.13, 65519.50, -13862.54, 24.38057], rel=1e-6)


def test_wilshire(tables):
    tests = read_creep_tests(tables / "blade_rupture.csv").of_material("IN738LC")
    fitted = fit_creep(tests, load_material("IN738LC"), form="wilshire").rupture
    assert fitted.values == pytest.approx({"u": 0.1512, "k": 22.94, "Q": 249.8}, rel=4e-4)
    assert hours(fitted.curve, 300, 850) == pytest.approx(353, abs=0.5)


def test_runouts_are_censored(tables):
    tests = read_creep_tests(tables / "cmsx6_rupture.csv")
    curve = fit_creep(tests, NOTHING).rupture.curve
    assert curve.form == "isothermal"
    assert curve.coefficients == pytest.approx([16.520, -6.204, 0], abs=5e-4)
    assert hours(curve, 140, 980) == pytest.approx(1606, abs=1)
    terms = np.column_stack([np.ones(12), np.log10(tests.stress)])
    as_failures = best_line(terms, np.log10(tests.hours), np.zeros(12, bool)).weights
    assert 10 ** (as_failures @ [1, np.log10(140)]) == pytest.approx(1140, abs=5)


def test_a_censored_line_is_the_likeliest_by_a_general_optimiser():
    random = np.random.default_rng(3)
    terms = np.column_stack([np.ones(40), random.normal(size=(40, 2))])
    true = terms @ [2, -1, 0.5] + random.normal(0, 0.3, 40)
    observed, censored = np.minimum(true, 2.4), true > 2.4

    def misfit(point):
        normal = stats.norm(terms @ point[:3], np.exp(point[3]))
        return -np.where(censored, normal.logsf(observed), normal.logpdf(observed)).sum()

    line, best = best_line(terms, observed, censored), optimize.minimize(misfit, [2, -1, 0.5, -1]).x
    assert [*line.weights, np.log(line.scatter)] == pytest.approx(best, abs=1e-4)


def test_norton(tables):
    fitted = fit_creep(read_creep_tests(tables / "in718_creep_rate.csv"), NOTHING)
    assert list(fitted.norton.values.values()) == pytest.approx([-4.747, 12.18, 611.3], rel=4e-4)
    assert fitted.norton.within_2 == 17
    for material in (fitted.material, load_material("GH4169")):
        rate = 10**-4.747 * np.exp(-611.3e3 / (8.31446 * 923.15)) * 620**12.1844
        assert 10 ** Constants(material, 650.0).norton_log_rate(620) == pytest.approx(rate, rel=5e-3)


@pytest.mark.parametrize(
    ("name", "file"),
    [("GH4169", "in718"), ("IN738LC", "blade"), ("IN713C", "blade"), ("Mar-M247", "blade"), ("CMSX-6", "cmsx6")],
)
def test_each_built_in_curve_is_the_fit_to_its_tests(tables, name, file):
    fitted = fit_creep(
        read_creep_tests(tables / f"{file}_rupture.csv").of_material(name), NOTHING
    ).rupture.curve.record()
    built_in = load_material(name).rupture_curve
    assert not built_in.doubt
    for key in fitted.keys() - {"source", "caution", "form"}:
        assert built_in.record()[key] == pytest.approx(fitted[key], rel=1e-6)


def test_exact_tests_give_their_curve_back_whatever_their_order(fit):
    order = np.random.default_rng(0).permutation(12)
    found = fit(HEAT[order], STRESS[order], HOURS[order]).rupture
    assert list(found.values.values()) == pytest.approx([34000, -4000, -3, 20], rel=1e-6)


def test_one_temperature_holds_only_there_unless_the_constant_is_given(fit):
    assert fit(HEAT[:4], STRESS[:4], HOURS[:4]).rupture.curve.hottest_valid == 705
    held = fit(HEAT[:4], STRESS[:4], HOURS[:4], constant=20).rupture.curve
    assert hours(held, 400, 750) == pytest.approx(HOURS[4], rel=1e-4)
    norton = fit(HEAT[:4], STRESS[:4], 1e-20 * STRESS[:4] ** 6, column="creep_rate_per_hour").material
    assert [norton.column(name)[700].value for name in NORTON] == pytest.approx([-20, 6, 0])
    assert "700 °C alone" in norton.cautions_on(NORTON)[0]


def test_a_runout_stopped_early_does_not_widen_the_tested_range(fit):
    stopped = ["no"] * 12 + ["yes"]
    curve = fit([*HEAT, 500], [*STRESS, 50], [*HOURS * NOISE, 1e5], runout=stopped).rupture.curve
    assert (curve.stress_range, curve.temperature_range) == ((150, 500), (700, 800))
    assert curve.longest_hours < 1e5


@pytest.mark.parametrize("row", [0, 5, 11])
def test_a_slipped_decimal_is_pointed_out(fit, row):
    life = HOURS * NOISE * np.where(np.arange(12) == row, 10, 1)
    assert any(f"test {row + 1} lies far" in doubt for doubt in fit(life=life).rupture.doubts())
    assert not list(fit(life=HOURS * NOISE).rupture.doubts())


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"heat": HEAT[2:6], "stress": STRESS[2:6], "life": HOURS[2:6]}, "5 different"),
        ({"life": STRESS * NOISE}, "falls as the stress rises"),
        (
            {
                "heat": 1500 - HEAT,
                "stress": np.tile(STRESS[:4], 3),
                "life": np.tile(HOURS[:4], 3) * 10 ** (-HEAT / 50 + 15),
            },
            "temperature rises",
        ),
        (
            {
                "heat": np.tile([700, 707], 6),
                "stress": np.repeat(STRESS[:4], 3),
                "life": np.repeat(HOURS[:4], 3) * NOISE,
            },
            "temperature",
        ),
        ({"runout": "yes"}, "run-out"),
        ({"form": "wilshire"}, "ultimate_strength"),
        ({"form": "wilshire", "settings": ["ultimate_strength=480"]}, "above σu"),
        ({"form": "isothermal"}, "several temperatures"),
        ({"curves": ["norton"]}, "creep_rate"),
        ({"settings": ["norton_exponent=5"]}, "not being fitted"),
        ({"column": "creep_rate_per_hour", "life": 1e-9 * HOURS}, "must be"),
    ],
)
def test_what_the_tests_cannot_support_is_refused(fit, changes, message):
    with pytest.raises(InputError, match=message):
        fit(**changes)


def test_the_command_writes_both_curves_and_a_plot(write_tests, tmp_path, capsys):
    rate = 1e-2 * STRESS**6 * np.exp(-300e3 / 8.31446 / (HEAT + 273.15)) * 1e-3
    write_tests(temperature_c=HEAT, stress_mpa=STRESS, rupture_hours=HOURS, creep_rate_per_hour=rate)
    assert command("fit", "tests.csv", "--material", "GH4169") == 0
    assert "Inconel" not in capsys.readouterr().out
    material = load_material(tmp_path / "fitted.toml")
    assert hours(material.rupture_curve, 400, 750) == pytest.approx(HOURS[4], rel=1e-4)
    assert [material.column(name)[None].value for name in NORTON] == pytest.approx([-5, 6, 300])
    assert material.has("fatigue_strength_coefficient")
    assert (tmp_path / "fitted.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--bayes", "--model", "swt"], "not those of creep"),
        (["--curve", "rupture", "--curve", "sn"], "tables of their own"),
        (["--curve", "ruptur"], "Did you mean 'rupture'"),
        (["--curve", "sn", "--form", "wilshire"], "only with creep"),
        (["--model", "swt"], "only with --bayes"),
    ],
)
def test_options_that_do_not_suit_creep_are_refused(write_tests, tmp_path, capsys, arguments, message):
    write_tests(temperature_c=HEAT, stress_mpa=STRESS, rupture_hours=HOURS)
    assert command("fit", "tests.csv", *arguments) == 2
    assert message in " ".join(capsys.readouterr().err.split())
    assert not (tmp_path / "fitted.toml").exists()
