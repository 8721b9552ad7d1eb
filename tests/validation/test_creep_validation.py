"""The counts and ratios were worked out beforehand, by least squares and by quadrature."""

import re

import numpy as np
import pytest
from scipy.optimize import nnls

from fepost.fitting.coupons import read_coupons
from fepost.fitting.creep_tests import read_creep_tests
from fepost.fitting.from_creep_tests import fit_creep
from fepost.fitting.from_tests import fit_material
from fepost.fitting.rupture_fit import points_of
from fepost.fitting.rupture_forms import left_out_hours
from fepost.material import Material, load_material
from fepost.validation import published
from fepost.validation.own_tests import compare_own
from support.jobs import command

DATA = published.DATA
FORMS = ("larson-miller", "orr-sherby-dorn", "manson-haferd", "wilshire")


def test_rupture_tests_left_out_of_their_own_fit():
    counts = {}
    for comparison in published.SETS["rupture"](()):
        scores = {score.method: score for _, score in comparison.ranked()}
        assert all(score.not_fitted == score.tests for score in scores.values())
        counts[comparison.key] = [scores[form].within_2 for form in FORMS if form in scores]
    assert counts["rupture-in718"] == [28, 24, 21]
    assert counts["rupture-in738lc"] == [14, 15, 15, 15]
    assert counts["rupture-in713c"] == [46, 46, 46]
    assert counts["rupture-mar-m247"] == [6, 7, 7]
    assert counts["rupture-p92"] == [12, 12, 12]


@pytest.mark.parametrize(("file", "name"), [("blade_rupture.csv", "IN738LC"), ("p92_rupture.csv", "P92")])
def test_manson_haferd_left_out_agrees_with_a_scan_of_its_focus(file, name):
    tests = read_creep_tests(DATA / file).of_material(name)
    kelvin, observed, ones = tests.temperature + 273.15, np.log10(tests.hours), np.ones(len(tests))
    of_stress = np.column_stack([ones, -ones, -np.log10(tests.stress), -tests.stress / 100]) / 500
    expected = []
    for others in ~np.eye(len(tests), dtype=bool):
        fits = []
        for focus in np.linspace(0, kelvin[others].min() - 50, 100):
            terms = np.column_stack([(kelvin - focus)[:, None] * of_stress, ones])
            weights, misfit = nnls(terms[others], observed[others], maxiter=1000)
            fits.append((misfit, 10 ** (terms[~others] @ weights)[0]))
        expected.append(min(fits)[1])
    np.testing.assert_allclose(left_out_hours("manson-haferd", points_of(tests)), expected, rtol=0.03)


def test_dwell_tests():
    [comparison] = published.SETS["dwell"](())
    found = {
        score.method: [score.not_fitted_within_2, *np.quantile(each.life / comparison.tested, [0, 1]).round(2)]
        for each, score in comparison.ranked()
    }
    assert found == {
        "no creep": [7, 1.14, 4.33],
        "time-fraction": [7, 0.28, 2.13],
        "time-fraction, corner 0.3, 0.3": [5, 0.24, 1.48],
        "ductility": [7, 0.43, 4.33],
    }


def test_the_creep_constants_of_the_dwell_tests_follow_from_the_rupture_tests():
    material = load_material(DATA / "p92.toml")
    curve = fit_creep(read_creep_tests(DATA / "p92_rupture.csv"), Material("P92", {})).rupture.curve
    assert material.rupture_curve.terms() == pytest.approx(curve.terms(), rel=1e-6)
    cooler, hotter = (10**entry.value for entry in material.column("norton_log_coefficient").values())
    assert hotter / 1.6e-31 == pytest.approx(1, rel=1e-4)
    assert hotter / cooler == pytest.approx(10 ** (curve.log_hours(120, 600) - curve.log_hours(120, 650)), rel=1e-4)


def test_own_tests_with_a_hold_are_predicted_apart_and_kept_out_of_a_fit():
    material = load_material(DATA / "p92.toml")
    plain, held = compare_own(DATA / "p92_dwell.csv", None, material, None, ["manson-coffin"])
    assert (len(plain.tested), len(held.tested)) == (18, 12)
    fitted = fit_material(read_coupons(DATA / "p92_dwell.csv").at(600), material, ["strain-life"])
    assert len(fitted.curves[0].observed) == 10
    assert "8 tests have a hold" in fitted.skipped[0]


def test_a_hold_at_a_fixed_load_takes_its_whole_time_fraction(tmp_path):
    (tmp_path / "a.csv").write_text("temperature,max_stress,min_stress,hold time (min),cycles\n650,600,0,30,900\n")
    [held] = compare_own(tmp_path / "a.csv", None, load_material("GH4169"), None, [])
    life = {each.method: each.life[0] for each in held.predictions}
    assert 1 / life["time-fraction"] - 1 / life["no creep"] == pytest.approx(0.5 / 477.1, rel=1e-3)
    assert "creep_ductility" in held.skipped["ductility"]


def test_own_creep_rates(tmp_path, capsys):
    assert command("validate", DATA / "in718_creep_rate.csv", "--material", "GH4169", "--out", tmp_path / "out") == 0
    assert re.search(r"norton +23 +17 ", capsys.readouterr().out)
    assert (tmp_path / "out/validation-own-rates.png").is_file()


def test_a_curve_fitted_to_the_same_tests_is_not_called_a_prediction():
    material = fit_creep(read_creep_tests(DATA / "cmsx6_rupture.csv"), Material("CMSX-6", {})).material
    [comparison] = compare_own(DATA / "cmsx6_rupture.csv", None, material, None, [])
    not_fitted = {score.method: score.not_fitted for _, score in comparison.ranked()}
    assert not_fitted == {"the material's curve": 0, "isothermal": 9}
