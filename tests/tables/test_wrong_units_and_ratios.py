"""S-N tests whose unit or ratio, misread, would give far too long a life."""

import numpy as np
import pytest

from fepost.errors import InputError
from fepost.fitting.coupons import read_coupons
from fepost.fitting.from_tests import fit_material
from fepost.material import load_material

ROWS = "750,4444\n750,5594\n650,19139\n650,24094\n560,87574\n560,110249\n500,278355\n500,350428\n"


def read(tmp_path, head, separator=","):
    (tmp_path / "sn.csv").write_text(head + "\n" + ROWS.replace(",", separator), encoding="utf-8")
    return read_coupons(tmp_path / "sn.csv")


@pytest.mark.parametrize("unit", ["MPa", "ksi", "kgf/mm2"])
@pytest.mark.parametrize("known", [{}, {"youngs_modulus": 200000}])
def test_stresses_that_no_metal_stands_are_doubted(tmp_path, unit, known):
    material = fit_material(read(tmp_path, f"Sa ({unit}),N"), load_material(known)).material
    assert bool(material.doubts) == (unit != "MPa")


@pytest.mark.parametrize(
    "given",
    [
        {"sn_curve": [[1e4, 3400], [1e5, 2700]]},
        {"sn_curve": [[1e4, 1500], [1e7, 800]], "youngs_modulus": 70000},
        {"fatigue_strength_coefficient": 3000, "fatigue_strength_exponent": -0.09, "ultimate_strength": 500},
        {"shear_fatigue_strength_coefficient": 7000, "shear_fatigue_strength_exponent": -0.09},
    ],
)
def test_so_are_such_curves_when_they_are_typed(given):
    assert "unit of the stresses" in load_material(given).doubts[None]


@pytest.mark.parametrize(
    "title", ["SPANNUNGSVERHÄLTNIS: 0,1", "Lastverhältnis 0,1", "Spannungsverhaeltnis 0,1", "R0,1"]
)
def test_a_german_ratio_is_read_or_else_refused_between_commas(tmp_path, title):
    tests = read(tmp_path, f"{title}\nSa;N", ";")
    np.testing.assert_allclose(1 - 2 * tests.stress_amplitude / tests.max_stress, 0.1)
    with pytest.raises(InputError, match="a decimal needs a point"):
        read(tmp_path, f"{title}\nSa,N")


@pytest.mark.parametrize("title", ["schwellend", "Zugschwellbereich", "rapport de charge 0.1", "応力比 0.1"])
def test_a_mean_in_words_that_are_not_understood_is_refused(tmp_path, title):
    with pytest.raises(InputError, match="not clear how"):
        read(tmp_path, f"{title}\nSa,N")
