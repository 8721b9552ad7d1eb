"""The factor β from out-of-phase tests, and tension-torsion tests that give only strains."""

import numpy as np
import pytest
from scipy.optimize import brentq

from fepost.errors import InputError
from fepost.fitting.coupons import read_coupons
from fepost.fitting.from_tests import fit_material
from fepost.fitting.histories import coupon_loops
from fepost.fitting.known import Known
from fepost.material import load_material
from fepost.material.glossary import STRAIN_LIFE
from fepost.validation.life_models import compare_life_models
from support.jobs import command

ELASTIC = {"youngs_modulus": 200000, "poisson_ratio": 0.3}
STEEL = ELASTIC | dict(zip(STRAIN_LIFE, (1000, -0.09, 0.5, -0.6), strict=True))
CYCLIC = {"cyclic_strength_coefficient": 1100, "cyclic_hardening_exponent": 0.15}
BETA = "nonproportional_factor"
STRAINS = np.array([0.003, 0.004, 0.006, 0.008])


def factor(path, material, model=None):
    return fit_material(read_coupons(path), load_material(material), ["out-of-phase"], model=model)


def test_lives_worked_out_with_a_factor_of_one_give_it_back(write_tests):
    """By a separate scan, mecp gives this tube 1042 cycles at 45° and 1043 at 90°; with no factor, 1659 and 2383."""
    loads = {"strain_amplitude": 0.004, "shear_strain_amplitude": 0.00693, "stress_amplitude": 400}
    path = write_tests(**loads, shear_stress_amplitude=230, phase=[45, 90, 90], cycles=[1042, 1043, 1043])
    fitted = factor(path, STEEL)
    [found] = fitted.factors
    assert found.value == pytest.approx(1, abs=0.02)
    np.testing.assert_allclose(10**found.before, [1659, 2383, 2383], rtol=0.01)
    assert fitted.material.suits(BETA, "mecp")
    assert not fitted.material.suits(BETA, "swt")


def test_proportional_tests_take_the_stresses_of_the_cyclic_curve(write_tests):
    path = write_tests(strain_amplitude=[0, 0.006], shear_strain_amplitude=[0.01, 1e-9], phase=0, cycles=1000)
    stress, _ = coupon_loops(read_coupons(path), Known(load_material(STEEL | CYCLIC), None), with_strain=True)
    shear = brentq(lambda tau: tau * 2.6 / 2e5 + 3**0.5 * (3**0.5 * tau / 1100) ** (1 / 0.15) - 0.01, 1, 1000)
    axial = brentq(lambda sigma: sigma / 2e5 + (sigma / 1100) ** (1 / 0.15) - 0.006, 1, 1000)
    assert [stress[0, :, 3].max(), stress[1, :, 0].max()] == pytest.approx([shear, axial], rel=0.01)


def test_the_command_recovers_the_factor_from_strains_alone(write_tests, tmp_path):
    loads = {"strain_amplitude": STRAINS, "shear_strain_amplitude": 1.7 * STRAINS, "phase": 90}
    tests, true = read_coupons(write_tests(**loads, cycles=1)), load_material(STEEL | CYCLIC | {BETA: 1.7})
    [made] = compare_life_models("", "", tests, true, ["fatemi-socie"]).predictions
    write_tests(**loads, cycles=made.life.round(1))
    (tmp_path / "steel.toml").write_text("".join(f"{name} = {value}\n" for name, value in (STEEL | CYCLIC).items()))
    assert command("fit", "tests.csv", "--material", "steel.toml", "--model", "Fatemi-Socie") == 0
    entry = load_material(tmp_path / "fitted.toml").column(BETA)[None]
    assert (entry.value, entry.model) == (pytest.approx(1.7, abs=0.03), "fatemi-socie")


def test_measured_stresses_that_hide_the_hardening_from_a_job_are_warned_of(write_tests):
    stress = 1.5 * 1100 * STRAINS**0.15
    loads = {"strain_amplitude": STRAINS, "shear_strain_amplitude": 1.7 * STRAINS, "phase": 90}
    loads |= {"stress_amplitude": stress, "shear_stress_amplitude": stress / 1.7}
    tests, material = read_coupons(write_tests(**loads, cycles=1)), load_material(STEEL | CYCLIC)
    [made] = compare_life_models("", "", tests, material, ["mecp"]).predictions
    [found] = factor(write_tests(**loads, cycles=made.life.round()), STEEL | CYCLIC).factors
    assert found.value < 0.02
    assert "without their stresses" in found.caution


@pytest.mark.parametrize(
    ("changes", "model", "message"),
    [
        ({"phase": 0}, None, "there are none"),
        ({"phase": [90, 0, 0, 0]}, None, "3 to 500"),
        ({"strain_amplitude": 0.0005, "shear_strain_amplitude": 0.0008}, None, "hardly changes"),
        ({"phase": 1.571}, None, "looks like radians"),
        ({"cycles": 1}, None, "do not fix"),
        ({}, "basquin", "does not use"),
    ],
)
def test_tests_that_cannot_fix_the_factor_are_refused(write_tests, changes, model, message):
    loads = {"strain_amplitude": STRAINS, "shear_strain_amplitude": 1.7 * STRAINS, "phase": 90, "cycles": [900] * 4}
    with pytest.raises(InputError, match=message):
        factor(write_tests(**loads | changes), STEEL | CYCLIC, model)


def test_tension_torsion_tests_alone_are_told_what_their_factor_lacks(write_tests):
    path = write_tests(strain_amplitude=STRAINS, shear_strain_amplitude=STRAINS, phase=[90, 90, 90, 0], cycles=900)
    with pytest.raises(InputError, match=r"out-of-phase.*fatigue_strength_coefficient"):
        fit_material(read_coupons(path), load_material(ELASTIC))


def test_torsion_tests_without_stresses_take_the_stated_cyclic_curve(write_tests):
    reversals = 2 * np.geomspace(300, 1e6, 8)
    strength, plastic = 1100 * 0.5**0.15 / 3**0.5, 3**0.5 * 0.5 * reversals**-0.6
    path = write_tests(shear_strain_amplitude=strength * 2.6 / 2e5 * reversals**-0.09 + plastic, reversals=reversals)
    [found] = fit_material(read_coupons(path), load_material(ELASTIC | CYCLIC)).curves
    assert list(found.values.values()) == pytest.approx([strength, -0.09, 3**0.5 * 0.5, -0.6], rel=1e-4)
    assert "cyclic curve" in found.problem.method
