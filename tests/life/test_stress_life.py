"""Basquin and crack initiation: the models that read only stress."""

import numpy as np
import pytest
from pytest import approx

from fepost import registry
from fepost.common.status import Status
from fepost.errors import FepostWarning, InputError
from fepost.material import Constants, load_material
from support.jobs import uniaxial
from support.life_checks import ALLOY, STRENGTH, ULTIMATE, YIELD, B, W, life, run

LINE = {"fatigue_strength_coefficient": STRENGTH, "fatigue_strength_exponent": B}
TABLE = {"sn_curve": [[1e3, 800], [1e5, 400], [1e6, 300]]}


def on_line(stress):
    return 0.5 * (stress / STRENGTH) ** (1 / B)


def reversed_loops(*amplitudes):
    return uniaxial(np.outer(amplitudes, [-1, 1]))


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("none", 300),
        ("goodman", 300 / (1 - 200 / ULTIMATE)),
        ("gerber", 300 / (1 - (200 / ULTIMATE) ** 2)),
        ("soderberg", 300 / (1 - 200 / YIELD)),
        ("morrow", 300 / (1 - 200 / STRENGTH)),
        ("kwofie", 300 * np.exp(1.3 * 200 / ULTIMATE)),
        ("swt", np.sqrt(500 * 300)),
        ("walker", 500 ** (1 - W) * 300**W),
    ],
)
def test_mean_stress_rules(rule, expected):
    found = life("basquin", uniaxial([[-100, 500], [-300, 300]]), mean_stress=rule, p=1.3)
    assert found == approx([on_line(expected), on_line(300)])


def test_the_line_alone_is_enough_and_the_default_rule_is_swt():
    assert life("basquin", uniaxial([0, 800]), material=LINE) == approx(on_line(np.sqrt(800 * 400)))


def test_a_rule_names_the_constant_that_it_lacks():
    with pytest.raises(InputError, match="needs ultimate_strength"):
        life("basquin", uniaxial([0, 800]), material=LINE, mean_stress="Goodman")


def test_gerber_neither_punishes_nor_rewards_compression():
    assert life("basquin", uniaxial([-1400, -600]), mean_stress="gerber") == approx(on_line(400))


@pytest.mark.parametrize(
    ("rule", "strength"),
    [(rule, ULTIMATE) for rule in ("goodman", "gerber", "kwofie", "swt", "walker")]
    + [("soderberg", YIELD), ("morrow", STRENGTH)],
)
def test_a_mean_at_the_strength_fails_at_once(rule, strength):
    means = np.array([[0.9], [1], [3]]) * strength
    below, at, beyond = life("basquin", uniaxial(means + np.array([-1, 1])), mean_stress=rule)
    assert below > 1e7
    assert at == beyond == 0.5


def test_a_table_is_straight_on_log_axes_and_flags_what_lies_beyond(tmp_path):
    result = run(tmp_path, "basquin", reversed_loops(800, np.sqrt(800 * 400), 400, 300, 1600, 250), TABLE)
    beyond = 1e6 * 10 ** (np.log(300 / 250) / np.log(400 / 300))
    assert result.field("life", "basquin") == approx([1e3, 1e4, 1e5, 1e6, 10, beyond], rel=1e-5)
    assert list(result.field("status", "basquin")) == [0] * 4 + [Status.OUTSIDE_MODEL] * 2


def test_level_stretches_of_a_table():
    steps = {"sn_curve": [[10, 800], [1e3, 800], [1e4, 500], [1e5, 500], [1e6, 300], [1e8, 300]]}
    found = life("basquin", reversed_loops(801, 800, 500, 499.999, 300, 299), material=steps, mean_stress="none")
    assert found == approx([0.5, 10, 1e4, 1e5, 1e6, np.inf], rel=1e-4)


def test_a_surface_factor_scales_the_strength_at_a_million_cycles_in_a_line_and_in_a_table():
    table = {"sn_curve": [[cycles, STRENGTH * (2 * cycles) ** B] for cycles in (1e2, 1e4, 1e7)]}
    loops = reversed_loops(0.8 * STRENGTH * 2e6**B, 500, 900)
    by_line, by_table = (life("basquin", loops, material=curve | {"surface_factor": 0.8}) for curve in (LINE, table))
    assert by_line[0] == approx(1e6)
    assert by_table == approx(by_line)


def test_a_surface_factor_lowers_a_fatigue_limit_and_keeps_it():
    rough = {"sn_curve": [[1e3, 800], [1e6, 300], [1e9, 300]], "surface_factor": 0.8}
    assert life("basquin", reversed_loops(240.001, 239.9), material=rough) == approx([1e6, np.inf], rel=1e-3)


def test_lives_not_constants_are_blended_between_temperatures(tmp_path):
    rows = [(20, 1e6, 13.0, -0.5), (220, 1e4, 11.0, -0.6)]
    (tmp_path / "two.toml").write_text(
        "monotonic_hardening_exponent = 0.15\nfcil_threshold = 200\n"
        + "".join(
            f"[[rows]]\ntemperature = {t}\nsn_curve = [[10, 900], [{n}, 400]]\n"
            f"fcil_log_coefficient = {log_c}\nfcil_exponent = {c}\n"
            for t, n, log_c, c in rows
        )
    )
    given = {"material": tmp_path / "two.toml", "temperature": np.array([20.0, 120, 220])}
    assert life("basquin", reversed_loops(400, 400, 400), **given) == approx([1e6, 1e5, 1e4])
    cool, hot = (10**log_c * (400 ** (2 / 1.15) - 200 ** (2 / 1.15)) ** (1 / c) for _, _, log_c, c in rows)
    assert life("fcil", reversed_loops(400, 400, 400), **given) == approx([cool, np.sqrt(cool * hot), hot])


TENSILE_TEST = {
    "youngs_modulus": 200000,
    "true_fracture_strength": 1200,
    "monotonic_hardening_exponent": 0.152,
    "ultimate_strength": 700,
}


@pytest.mark.parametrize("ductility", [{"true_fracture_ductility": 0.645}, {"reduction_of_area": 1 - np.exp(-0.645)}])
def test_crack_initiation_from_a_tensile_test(ductility):
    material = TENSILE_TEST | ductility
    derived = Constants(load_material(material).with_rules(registry.load("life", "fcil").derivations))
    assert derived.fcil_exponent == approx(-0.5345)
    assert 10**derived.fcil_log_coefficient == approx(4.995e12, rel=2e-4)
    assert derived.fcil_threshold == approx(385.2, abs=0.05)
    loops = uniaxial([[-500, 500], [0, 500 * np.sqrt(2)], [-385, 385], [-2000, 0]])
    with pytest.warns(FepostWarning, match="estimates"):
        found = life("fcil", loops, material=material)
    assert found == approx([56608, 56608, np.inf, np.inf], rel=1e-4)


@pytest.mark.parametrize(
    ("survival", "coefficient", "threshold"),
    [(0.5, 4.61e13, 331.6), (0.977, 2.06e13, 276.0), (0.841, 3.08e13, 303.8), (0.159, 6.90e13, 359.4)],
)
def test_the_printed_survival_curves_of_45_steel(survival, coefficient, threshold):
    """Liu et al. (2011), eq. 14, whose exponents are rounded from these."""
    p = 2 / 1.152
    loops = reversed_loops(threshold - 0.2, threshold + 0.2, 700)
    below, above, found = life("fcil", loops, material="45-steel", survival=survival)
    assert below == np.inf > above
    assert found == approx(coefficient * (700**p - threshold**p) ** (-1 / 0.5345), rel=4e-3)


def test_a_survival_rate_needs_the_scatter_and_is_a_fraction():
    with pytest.raises(InputError, match="fcil_log_coefficient_sd, fcil_threshold_sd"):
        life("fcil", reversed_loops(500), material=ALLOY, survival=0.9)
    with pytest.raises(InputError, match="survival: must be less than 1"):
        life("fcil", reversed_loops(500), material="45-steel", survival=97.7)
