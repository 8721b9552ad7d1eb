"""Strain-life constants estimated from a tensile test."""

import numpy as np
import pytest

import fepost
from fepost.common.status import Status
from fepost.fitting.tensile_estimates import estimate_material
from fepost.material import Constants, load_material
from fepost.material.glossary import STRAIN_LIFE
from support.jobs import command, job_for, uniaxial, warnings_of, write_h5

# A true fracture strain of 1 leaves figures that can be checked by hand.
TENSILE = {"ultimate_strength": 1000, "youngs_modulus": 2e5, "reduction_of_area": 1 - 1 / np.e, "brinell_hardness": 300}


def estimated(method, **changes):
    constants = Constants(estimate_material(method, load_material(TENSILE | changes), None, {}))
    return [getattr(constants, name) for name in STRAIN_LIFE]


@pytest.mark.parametrize(
    ("method", "by_hand"),
    [
        ("universal-slopes", [1900, -0.12, 0.76, -0.6]),
        ("modified-universal-slopes", [1517.3, -0.09, 0.3249, -0.56]),
        ("four-point", [2279.9, -0.13299, 0.7761, -0.6095]),
        ("modified-four-point", [2000, -0.10995, 1, -0.6861]),
        ("mitchell-soft", [1345, -0.07163, 1, -0.6]),
        ("mitchell-hard", [1345, -0.07163, 1, -0.5]),
        ("uniform-steel", [1500, -0.087, 0.4425, -0.58]),
        ("uniform-aluminium-titanium", [1670, -0.095, 0.35, -0.69]),
        ("hardness", [1500, -0.09, 0.3685, -0.56]),
        ("medians-steel", [1500, -0.09, 0.45, -0.59]),
        ("medians-aluminium", [1900, -0.11, 0.28, -0.66]),
    ],
)
def test_each_method(method, by_hand):
    assert estimated(method) == pytest.approx(by_hand, rel=5e-4)


def test_universal_slopes_is_mansons_equation_in_ranges():
    strength, b, ductility, c = estimated("universal-slopes", reduction_of_area=0.3)
    n = np.logspace(1, 6, 6)
    manson = 3.5 * 1000 / 2e5 * n**-0.12 + np.log(1 / 0.7) ** 0.6 * n**-0.6
    assert 2 * (strength / 2e5 * (2 * n) ** b + ductility * (2 * n) ** c) == pytest.approx(manson, rel=5e-3)


@pytest.mark.parametrize(
    ("method", "changes", "said"),
    [
        ("hardness", {"brinell_hardness": 100}, "150 to 700 HB"),
        ("uniform-steel", {"ultimate_strength": 2400}, "no physical curve"),
        ("four-point", {"youngs_modulus": 70000}, "no physical curve"),
        ("universal", {}, "Did you mean 'universal-slopes'"),
    ],
)
def test_a_method_out_of_its_range_is_refused(method, changes, said):
    with pytest.raises(fepost.InputError, match=said):
        estimated(method, **changes)


def test_estimates_fill_only_the_rows_without_tests():
    column = estimate_material("universal-slopes", load_material("GH4133"), None, {}).stated[STRAIN_LIFE[0]]
    assert {t: entry.value for t, entry in column.items() if entry.estimated} == pytest.approx(
        {20: 1.9 * 1221, 600: 1.9 * 1030, 700: 1.9 * 962, 800: 1.9 * 638}
    )


def test_every_result_from_an_estimate_is_marked(tmp_path):
    out = tmp_path / "guess.toml"
    assert command("fit", "--estimate", "uniform-aluminium-titanium", "--material", "TC11", "--out", out) == 0
    path = write_h5(tmp_path / "a.h5", uniaxial([[900.0]]))
    # Fatemi-Socie reads only constants that are derived from the estimates.
    result = fepost.run(job_for(path, material={"file": str(out)}, analysis={"models": ["fatemi-socie"]}))
    assert result.field("status")[0] & Status.ESTIMATED_CONSTANTS
    assert "estimated from a tensile test" in warnings_of(result)
    with pytest.warns(fepost.errors.FepostWarning, match="estimates"):
        fepost.evaluate(uniaxial([[0.0, 900]]), material=str(out), model="swt", plasticity="none")
