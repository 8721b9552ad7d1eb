"""Constants between the rows of a table, and those derived from others."""

import numpy as np
import pytest

from fepost.material import Constants, Derivation, Material, load_material
from fepost.material.entries import Entry
from fepost.material.glossary import STRAIN_LIFE
from support.jobs import STEEL

REVERSALS = np.logspace(0, 9, 40)[:, None]


def two_rows(**constants):
    return Material("two", {name: {0.0: Entry(cool), 100.0: Entry(hot)} for name, (cool, hot) in constants.items()})


def test_coefficients_are_geometric_and_the_rest_linear():
    material = two_rows(
        youngs_modulus=(2e5, 1e5),
        fatigue_ductility_coefficient=(4.0, 0.25),
        fatigue_ductility_exponent=(-0.8, -0.5),
        fcil_log_coefficient=(16.0, 4.0),
        a_plugins_coefficient=(9.0, 1.0),
        a_signed_coefficient=(-1.0, 3.0),
    )
    for name, middle in zip(material.stated, [1.5e5, 1, -0.65, 10, 3, 1], strict=True):
        cool, hot = (entry.value for entry in material.stated[name].values())
        assert material.entry(name, 50).value == pytest.approx(middle)
        assert getattr(Constants(material, 50), name) == pytest.approx(middle)
        assert getattr(Constants(material, np.array([-40.0, 50, 900])), name) == pytest.approx([cool, middle, hot])


def test_a_term_that_one_row_lacks_gives_no_strength_between():
    constants = Constants(two_rows(energy_second_coefficient=(0.0, 1749.0)), np.array([0.0, 50, 100]))
    assert constants.energy_second_coefficient.tolist() == [0, 0, 1749]


def test_values_for_each_node_are_interpolated_too():
    material = two_rows(fatigue_ductility_coefficient=(np.array([4.0, 16.0]), 0.25))
    constants = Constants(material, np.array([50.0, 50, 0]), np.array([0, 1, 1]))
    assert constants.fatigue_ductility_coefficient == pytest.approx([1, 2, 16])


def test_gh4169s_shear_curve_weakens_all_the_way_from_20_to_650():
    c = Constants(load_material("GH4169"), np.linspace(20, 650, 30))
    plastic = c.shear_fatigue_ductility_coefficient * REVERSALS[:25] ** c.shear_fatigue_ductility_exponent
    strength = c.shear_fatigue_strength_coefficient * REVERSALS[:25] ** c.shear_fatigue_strength_exponent
    assert (np.diff(plastic + strength / c.shear_modulus, axis=1) < 0).all()


@pytest.mark.parametrize("seed", range(20))
def test_no_strain_life_curve_between_rows_is_stronger_than_both(seed):
    random = np.random.default_rng(seed)
    rows = [random.uniform(500, 3000, 2), random.uniform(-0.2, -0.04, 2), 10 ** random.uniform(-2, 1.5, 2)]
    rows.append(random.uniform(-1.2, -0.4, 2))
    material = two_rows(youngs_modulus=random.uniform(1e5, 2e5, 2), **dict(zip(STRAIN_LIFE, rows, strict=True)))
    c = Constants(material, np.linspace(0, 100, 11))
    strength, b, ductility, exponent = (getattr(c, name) for name in STRAIN_LIFE)
    strain = strength / c.youngs_modulus * REVERSALS**b + ductility * REVERSALS**exponent
    assert (strain[:, 1:-1] <= strain[:, [0, -1]].max(axis=1, keepdims=True)).all()


def test_tabulated_curves_blend_as_lives():
    material = two_rows(sn_curve=(np.array([[1e3, 500], [1e7, 200]]), np.array([[1e1, 500], [1e5, 200]])))
    lives = Constants(material, np.array([0.0, 50, 200])).life_between_rows("sn_curve", lambda row: row.sn_curve[0, :1])
    assert lives == pytest.approx([1e3, 1e2, 1e1])


def test_a_missing_cyclic_curve_and_yield_are_derived():
    constants = Constants(load_material(STEEL))
    assert constants.cyclic_hardening_exponent == pytest.approx(0.15)
    assert constants.cyclic_strength_coefficient == pytest.approx(1200 / 0.6**0.15)
    assert constants.yield_strength == pytest.approx(1200 * (0.002 / 0.6) ** 0.15)


def test_what_follows_from_an_estimate_is_one():
    material = load_material(STEEL | {"fatigue_strength_coefficient": {"value": 1200, "estimated": True}})
    material = material.with_rules({"guess": Derivation("E/1000", ("youngs_modulus",), lambda e: e / 1000, True)})
    names = ("yield_strength", "cyclic_hardening_exponent", "guess")
    assert [material.column(name)[None].estimated for name in names] == [True, False, True]
