"""The critical-plane models, against the papers' figures and their limiting cases."""

from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from fepost import registry
from fepost.common.status import Status
from fepost.evaluation.damage import SHEAR_MODE, TENSILE_MODE
from fepost.material import Constants, load_material
from fepost.toolkit.life_curves import shear_work_curve, tensile_work_curve, value_at
from fepost_plugins.life import mecp
from support import life_checks
from support.jobs import uniaxial
from support.life_checks import (
    ALLOY,
    B0,
    DUCTILITY,
    NU,
    SHEAR_STRENGTH,
    STRENGTH,
    ULTIMATE,
    YIELD,
    B,
    C,
    E,
    G,
    axial_test,
    life,
    on_axial_curve,
    on_shear_curve,
    run,
    solve,
    torsion,
    torsion_test,
)


def terms(elastic, plastic):
    """The Manson-Coffin curve with a factor on each term."""
    return lambda n: elastic * STRENGTH / E * (2 * n) ** B + plastic * DUCTILITY * (2 * n) ** C


def on_shear_line(stress):
    return 0.5 * (stress / SHEAR_STRENGTH) ** (1 / B0)


def plane(strain, shear_strain, stress, shear_stress):
    """A row of table 3-7 of the dissertation."""
    columns = "strain_amplitude", "shear_strain_amplitude", "max_stress", "max_shear_stress", "mean_stress"
    values = strain / 100, shear_strain / 100, stress, shear_stress, stress / 2
    row = {name: np.array([value]) for name, value in zip(columns, values, strict=True)}
    return SimpleNamespace(tracks=SimpleNamespace(is_shear=False), **row)


def test_mecp_gives_the_high_pressure_blade_its_4000_hours():
    constants = Constants(load_material({"name": "GH4169", "temperature": 650}))
    limit = value_at(tensile_work_curve(constants), 2e5) / value_at(shear_work_curve(constants), 2e5)
    lives = []
    for a, b in [
        (plane(0.099, 0.503, 292.9, 381.5), plane(0.351, 0.021, 709.9, 43.1)),
        (plane(0.081, 0.389, 290.6, 389.6), plane(0.276, 0.016, 716.8, 44.9)),
        (plane(0.015, 0.070, 293.8, 392.9), plane(0.050, 0.003, 722.5, 49.6)),
    ]:
        assert not mecp.fails_by_shear(
            *(work(p) for p in (a, b) for work in (mecp.shear_work, mecp.tensile_work)), limit
        )
        lives.append(mecp.Mecp().life(b, constants)[0])
    assert lives[:2] == approx([10089, 28310], abs=1)
    assert lives[2] > 1e7
    assert 800 / (1306 / lives[0] + 2006 / lives[1]) == approx(4000, rel=5e-3)


def test_mecp_fails_by_shear_where_the_two_planes_share_their_work_alike():
    assert mecp.fails_by_shear(1.0, 2.0, 2.0, 4.3, limit=1.0)
    assert not mecp.fails_by_shear(1.0, 2.0, 2.0, 4.6, limit=1.0)


@pytest.mark.parametrize("model", ["mecp", "re-swt", "liu"])
def test_the_mode_is_a_field(model, tmp_path):
    loops = np.stack([uniaxial([0, 900]), torsion([-400, 400])])
    assert list(run(tmp_path, model, loops).field("mode", model)) == [TENSILE_MODE, SHEAR_MODE]


def test_mecp_raises_the_work_of_re_swt_by_the_share_of_the_other():
    loop = uniaxial([-900, 100])
    shear, tensile = 450 * (1 + NU) * 500 / E, 50 * (1 - NU) / 2 * 500 / E
    assert life("re-swt", loop) == approx(solve(life_checks.shear_work, shear))
    assert life("mecp", loop) == approx(solve(life_checks.shear_work, shear * (1 + tensile / (shear + tensile))))


def test_k_and_s_of_tc4():
    rules = registry.load("life", "fatemi-socie").derivations | registry.load("life", "wang-brown").derivations
    constants = Constants(load_material("TC4").with_rules(rules))
    assert (constants.fatemi_socie_k, constants.brown_miller_s) == approx((0.30, 0.19), abs=0.005)


@pytest.mark.parametrize("model", ["fatemi-socie", "kandil-brown-miller", "wang-brown", "findley"])
def test_a_derived_weight_matches_tension_to_torsion_at_ten_thousand_cycles(model):
    assert life(model, *axial_test(*on_axial_curve(1e4))) == approx(1e4, rel=1e-4)
    assert life(model, *torsion_test(*on_shear_curve(1e4))) == approx(1e4, rel=1e-4)


@pytest.mark.parametrize("model", ["fatemi-socie", "mecp", "re-swt", "findley", "mcdiarmid", "liu"])
@pytest.mark.parametrize("cycles", [100, 1e6])
def test_pure_torsion_returns_the_shear_curve(model, cycles):
    assert life(model, *torsion_test(*on_shear_curve(cycles))) == approx(cycles, rel=1e-4)


@pytest.mark.parametrize("model", ["kandil-brown-miller", "wang-brown"])
@pytest.mark.parametrize("cycles", [100, 1e6])
def test_brown_miller_returns_the_axial_curve_whatever_s(model, cycles):
    assert life(model, *axial_test(*on_axial_curve(cycles)), s=1.4) == approx(cycles)


def test_a_mean_stress_in_a_bar():
    test, shear = axial_test(400, 400 / E, 200), (1 + NU) * 400 / E
    assert life("kandil-brown-miller", *test, s=0.5) == approx(solve(terms(1, 1.75 / 1.65), 400 / E))
    assert life("wang-brown", *test, s=0.5) == approx(solve(terms(1 - 200 / STRENGTH, 1.75 / 1.65), 400 / E))
    assert life("fatemi-socie", *test, k=0.7) == approx(
        solve(lambda n: on_shear_curve(n)[1], shear * (1 + 0.7 * 300 / YIELD))
    )
    t = SHEAR_STRENGTH * (2 * life("mcdiarmid", *test)) ** B0
    assert 200 + t / (2 * ULTIMATE) * 300 == approx(t)
    assert life("findley", *test, k=0.3) == approx(on_shear_line((np.hypot(200, 90) + 90) / np.hypot(1, 0.3)), rel=1e-4)
    assert life("findley", *test, k=0) == approx(on_shear_line(200), rel=1e-4)
    assert life("liu", *test) == approx(solve(life_checks.tensile_work, 600 * 400 / E), rel=1e-4)


def test_shang_wang_in_tension_and_torsion():
    assert life("shang-wang", *torsion_test(300, 0.008)) == approx(solve(terms(1, 1), 0.008 / np.sqrt(3)))
    expected = 500 / E * np.sqrt((1 - NU) ** 2 / 4 + (1 + NU) ** 2 / 3)
    assert life("shang-wang", uniaxial([-500, 500])) == approx(solve(terms(1, 1), expected))


def test_shang_wang_takes_the_tied_plane_of_greatest_normal_strain():
    """Torsion has two planes, and an axial strain out of phase opens only one of them."""
    strain = torsion([0.004, 0, -0.004, 0]) + uniaxial([0, 0.002, 0, -0.002])
    assert life("shang-wang", E * strain, strain) == approx(solve(terms(1, 1), np.sqrt(0.002**2 + 0.008**2 / 3)))


@pytest.mark.parametrize("cycles", [10, 1e4, 1e8])
def test_li_zhang_returns_manson_coffin_to_five_percent_in_strain(cycles):
    stress, strain = on_axial_curve(cycles)
    assert 1.02 < on_axial_curve(life("li-zhang", *axial_test(stress, strain)))[1] / strain < 1.055


def li_zhang(normal, shear, multiaxiality):
    left = np.sqrt(3) * np.sqrt(multiaxiality ** (B / C) ** 2 / 2 * normal**2 + shear**2 / 3)
    return solve(terms(1 + NU, 1.5), left * multiaxiality ** (B / C))


def test_li_zhang_follows_the_triaxiality():
    assert life("li-zhang", torsion([-300, 300])) == approx(li_zhang(0, 300 / G, 1 / 2))
    assert life("li-zhang", uniaxial([-1000, 0])) == approx(li_zhang(0.35 * 500 / E, 1.3 * 500 / E, 1 / 3))
    biaxial = np.outer([-500, 500], [1, 1, 0, 0, 0, 0])
    assert life("li-zhang", biaxial) == approx(li_zhang(0.05 * 500 / E, 1.3 * 500 / E, 2))


def test_li_zhang_gives_an_inner_cycle_its_own_triaxiality():
    inner, outer = (li_zhang(0.35 * a / E, 1.3 * a / E, factor) for a, factor in ((400, 1), (800, 1 / 3)))
    assert life("li-zhang", uniaxial([-1000, 600, -300, 500])) == approx(1 / (1 / inner + 1 / outer))


def test_liu_takes_the_shear_plane_that_a_steady_stress_opens():
    loop = torsion([-350, 350]) + uniaxial([60, 60])
    assert life("liu", loop) == approx(solve(life_checks.shear_work, 350**2 / G / (1 - 60 / STRENGTH)), rel=1e-4)


def test_liu_does_not_fail_a_ripple_that_spans_a_change_of_shear():
    plain = uniaxial([0, 800, 799.99, 800]) + torsion([0, -30, 30, 0])
    assert life("liu", plain, plane="max-range") == approx(life("liu", plain[[0, 1, 3]], plane="max-range"), rel=0.05)


@pytest.mark.parametrize("cycles", [100, 1e4, 1e7])
def test_ince_glinka_in_a_bar_against_a_scan(cycles):
    stress, strain = on_axial_curve(cycles)
    elastic, plastic, angle = stress / E, strain - stress / E, np.linspace(0, np.pi / 2, 20001)
    across, along = np.cos(angle) ** 2, np.sin(2 * angle)
    parameter = (
        stress * along / 2 / SHEAR_STRENGTH * (1 + NU) * elastic * along
        + stress * across / STRENGTH * elastic * np.abs((1 + NU) * across - NU)
        + plastic * (1.5 * along + np.abs(1.5 * across - 0.5))
    )

    def curve(n):
        return sum(terms(e * (2 * n) ** B, p)(n) for e, p in ((1 + NU, 1.5), ((1 - NU) / 2, 0.25)))

    assert life("ince-glinka", *axial_test(stress, strain)) == approx(solve(curve, parameter.max()), rel=1e-3)


@pytest.mark.parametrize(
    ("model", "usual", "beyond"),
    [
        ("findley", uniaxial([0, 900]), uniaxial([1900, 1910])),
        ("mcdiarmid", uniaxial([0, 900]), np.outer([0, 1], [1500, 700, 700, 0, 0, 0])),
        ("li-zhang", uniaxial([0, 900]), np.outer([-1, 1], [2000, 2000, 2000, 0, 0, 0])),
    ],
)
def test_a_cycle_outside_a_model_is_flagged(model, usual, beyond, tmp_path):
    material = ALLOY | {"findley_k": 0.3}
    status = run(tmp_path, model, np.stack([usual, beyond]), material).field("status", model)
    assert list(status & Status.OUTSIDE_MODEL) == [0, Status.OUTSIDE_MODEL]
