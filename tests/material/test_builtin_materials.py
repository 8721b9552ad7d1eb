"""The built-in alloys against the figures that their sources print."""

import numpy as np
import pytest

from fepost import registry
from fepost.material import Constants, builtin_names, load_material
from fepost.material.glossary import STRAIN_LIFE
from fepost.material.writing import material_text
from support.jobs import strain_life

CYCLIC = ("cyclic_strength_coefficient", "cyclic_hardening_exponent")
ROW = ("youngs_modulus", "poisson_ratio", "yield_strength", *STRAIN_LIFE, *CYCLIC)
SHEAR = tuple(f"shear_{name}" for name in STRAIN_LIFE)
TENSILE = (*ROW[:3], "ultimate_strength", "reduction_of_area")
ROOT_3 = np.sqrt(3)


def values(material, temperature, names):
    constants = Constants(load_material(material), temperature)
    return [getattr(constants, name) for name in names]


@pytest.mark.parametrize(
    ("material", "temperature", "names", "printed"),
    [
        ("GH4169", 20, ROW, [198500, 0.3, 1083.1, 1815.5, -0.06, 0.45, -0.63, 1892.3, 0.078]),
        ("GH4169", 20, SHEAR, [1091.6, -0.07, 4.46, -0.77]),
        ("GH4169", 650, ROW, [182000, 0.3, 1933 * 0.002**0.1483, 1476, -0.086, 0.162, -0.58, 1933, 0.1483]),
        ("GH4169", 650, SHEAR, [1476 / ROOT_3, -0.086, 0.162 * ROOT_3, -0.58]),
        ("GH4169-Li2009", 650, STRAIN_LIFE, [1476, -0.09, 0.108, -0.58]),
        ("TC4", 20, ROW, [108400, 0.25, 942.5, 1116.9, -0.049, 0.579, -0.679, 1031, 0.0478]),
        ("TC4", 20, SHEAR, [716.9, -0.06, 2.24, -0.8]),
        ("GH4133", 20, (*TENSILE, "walker_exponent"), [223000, 0.36, 878, 1221, 0.31, 0.55]),
        ("GH4133", 400, TENSILE, [203000, 0.35, 716, 1079, 0.31]),
        ("GH4133", 500, TENSILE, [197000, 0.37, 716, 1055, 0.29]),
        ("GH4133", 600, TENSILE, [190000, 0.35, 692, 1030, 0.29]),
        ("GH4133", 700, TENSILE, [183000, 0.35, 667, 962, 0.26]),
        ("GH4133", 800, TENSILE, [176000, 0.39, 530, 638, 0.17]),
        ("TC11", None, ("youngs_modulus", *TENSILE[2:4]), [115861.5, 988.53, 1083.04]),
        ("Ti-6Al-4V", None, (*TENSILE[2:4], "vibration_credit_decay"), [883, 995, 0.031]),
        ("45-steel", None, ("fcil_log_coefficient", "fcil_log_coefficient_sd"), [13.6637, 0.175]),
        ("45-steel", None, ("fcil_threshold", "fcil_threshold_sd", "fcil_exponent"), [331.6, 27.8, -0.5345]),
    ],
)
def test_printed_constants(material, temperature, names, printed):
    assert values(material, temperature, names) == pytest.approx(printed, rel=1e-12)


@pytest.mark.parametrize(
    ("material", "temperature", "energies", "lives"),
    [
        ("1Cr11Ni2W2MoV", 200, [3.3321, 2.1769, 1.4727], [5872, 14824, 34687]),
        ("1Cr11Ni2W2MoV", 300, [1.8257, 1.1257], [4719, 28241]),
        ("K403", 750, [0.4112], [52200]),
        ("GH698", 380, [2.1703, 2.2385, 2.4040], [24507, 20427, 13425]),
    ],
)
def test_energy_curves(material, temperature, energies, lives):
    c, n = Constants(load_material(material), temperature), np.array(lives)
    parts = ("coefficient", "exponent", "curvature", "second_coefficient", "second_exponent")
    a, beta, kappa, b, gamma = (getattr(c, f"energy_{part}") if c.has(f"energy_{part}") else 0 for part in parts)
    assert a * n ** (beta + kappa * np.log10(n)) + b * n ** float(gamma) == pytest.approx(energies, rel=2e-3)


def test_the_disc_steel_has_its_papers_strain_life():
    names = ("youngs_modulus", *STRAIN_LIFE)
    constants = dict(zip(names, values("1Cr11Ni2W2MoV", 300, names), strict=True))
    assert strain_life(0.0102, constants) == pytest.approx(235, rel=5e-3)


def test_gh4133_gives_the_blades_lives():
    names = [f"equivalent_strain_{part}" for part in ("coefficient", "exponent", "threshold")]
    a0, d0, threshold = values("GH4133", 400, names)
    lives = a0 * (796.65 / 716 * np.array([0.00439318, 0.00411208]) - threshold) ** d0
    assert lives == pytest.approx([15713, 20360], rel=1e-3)


def test_weights_of_the_normal_term_follow_from_tension_and_torsion():
    tc4 = load_material("TC4")
    for model in ("fatemi-socie", "kandil-brown-miller"):
        tc4 = tc4.with_rules(registry.load("life", model).derivations)
    constants = Constants(tc4, 20)
    assert [constants.fatemi_socie_k, constants.brown_miller_s] == pytest.approx([0.30, 0.19], abs=0.005)


@pytest.mark.parametrize("name", builtin_names())
def test_every_constant_has_a_source_and_survives_writing(tmp_path, name):
    material = load_material(name)
    assert material.name == name
    (tmp_path / "copy.toml").write_text(material_text(material), encoding="utf-8")
    copy = load_material(tmp_path / "copy.toml")
    assert copy.cautions == material.cautions
    for constant, column in material.stated.items():
        for t, entry in column.items():
            assert any(word in entry.source for word in ("printed", "fitted", "assumed", "table"))
            assert np.array_equal(copy.stated[constant][t].value, entry.value)
            assert copy.stated[constant][t].source == entry.source
