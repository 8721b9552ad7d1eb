"""Rupture curves against closed forms, and the refusal of any that could rise."""

import numpy as np
import pytest

from fepost.errors import InputError
from fepost.material import Constants, load_material
from fepost.material.chaboche import RATES, chaboche
from fepost.material.entries import Entry
from fepost.material.glossary import NORTON
from fepost.material.writing import material_text
from support.jobs import command

TESTED = {"stress_range": [250, 1090], "temperature_range": [538, 705]}
IN718 = {"coefficients": [29462.57, 0, -7.8746], "constant": 24.11857, **TESTED}
QUADRATIC = {"polynomial": [-50006.13, 65519.50, -13862.54], "constant": 24.38057, **TESTED}
FOCUSED = {"form": "manson-haferd", "coefficients": [0.05, -0.025, -1e-5], "constant": 9, "focus_kelvin": 600, **TESTED}
WILSHIRE = {"form": "wilshire", "coefficients": [22.94, 0.1512], "constant": 249.8, "stress_range": [90, 620]}
WILSHIRE |= {"temperature_range": [750, 988], "strength": [[750, 1036], [900, 676]]}
CURVES = {
    "larson-miller": IN718,
    "quadratic": QUADRATIC,
    "cubic that turns up": {"polynomial": [50000, -1000, -6000, 1250], "constant": 20, **TESTED},
    "orr-sherby-dorn": {"form": "Orr Sherby Dorn", "coefficients": [-14, -1.3, -0.008], "constant": 446, **TESTED},
    "manson-haferd": FOCUSED,
    "wilshire": WILSHIRE,
    "isothermal": {"form": "isothermal", "coefficients": [16.52, -6.204, 0], "temperature_range": [980, 980]},
}


def curve(table):
    return load_material({"rupture_curve": table}).rupture_curve


@pytest.mark.parametrize(
    ("name", "stress", "heat", "expected"),
    [
        ("larson-miller", 600, 650, np.log10(477.1)),
        ("orr-sherby-dorn", 600, 650, -14 - 1.3 * np.log10(600) - 4.8 + 446e3 / (8.31446 * 923.15 * np.log(10))),
        ("manson-haferd", 600, 650, 9 + 323.15 * (0.05 - 0.025 * np.log10(600) - 0.006)),
        (
            "wilshire",
            300,
            850,
            np.log10((np.log(796 / 300) / 22.94) ** (1 / 0.1512) * np.exp(249.8e3 / 8.31446 / 1123.15)),
        ),
        ("isothermal", 140, 980, 16.52 - 6.204 * np.log10(140)),
    ],
)
def test_each_form_follows_its_equation(name, stress, heat, expected):
    assert curve(CURVES[name]).log_hours(stress, heat) == pytest.approx(expected, abs=1e-4)


def test_below_the_tests_it_follows_its_tangent():
    life = curve(IN718).log_hours([1, 10, 100, 250, 250.01], 650)
    assert load_material("GH4169").rupture_curve.log_hours(100, 650) == pytest.approx(7.7, abs=0.05)
    slopes = np.diff(life) / np.diff(np.log10([1, 10, 100, 250, 250.01]))
    np.testing.assert_allclose(slopes, -7.8746 * 250 * np.log(10) / 923.15, rtol=1e-4)


@pytest.mark.parametrize("name", CURVES)
def test_more_stress_or_heat_never_lengthens_a_life(name):
    stress, heat = np.append([-50, 0], np.geomspace(1e-6, 1e5, 600)), np.linspace(-270, 2000, 300)
    life = curve(CURVES[name]).log_hours(stress[:, None], heat)
    assert not np.isnan(life).any()
    assert np.isposinf(life[:2]).all()
    assert (life[1:] <= life[:-1] + 1e-9).all()
    assert (life[:, 1:] <= life[:, :-1] + 1e-9).all()


@pytest.mark.parametrize("name", CURVES)
def test_a_curve_survives_writing_in_a_format_that_the_first_release_refuses(tmp_path, name):
    material = load_material({"rupture_curve": CURVES[name] | {"caution": 'A "pooled" curve', "estimated": True}})
    (tmp_path / "copy.toml").write_text(text := material_text(material), encoding="utf-8")
    assert text.startswith("fepost_material = 2")
    assert load_material(tmp_path / "copy.toml").rupture_curve == material.rupture_curve


def test_a_material_with_nothing_new_keeps_the_first_format():
    assert material_text(load_material("TC4")).startswith("fepost_material = 1")


def test_ultimate_strength_fails_at_once_and_a_factor_scales_each_node():
    material = load_material({"rupture_curve": IN718, "ultimate_strength": 1150})
    material = material.with_columns({"rupture_life_factor": {None: Entry(np.array([1.0, 0.1, 10]))}})
    life = Constants(material, np.full(3, 650.0), np.array([1, 2, 0])).rupture_log_hours(np.array([600, 600, 1150]))
    np.testing.assert_allclose(10**life, [47.71, 4771, 0], rtol=1e-4)


def test_what_counts_as_extrapolated():
    points = {(600, 650): False, (249, 700): True, (1091, 540): True, (400, 729): False, (400, 731): True}
    points |= {(1000, 512): True, (400, 600): True, (0, 20): False}
    found = curve(IN718 | {"longest_hours": 34000}).extrapolated(*np.array(list(points)).T)
    assert found.tolist() == list(points.values())


def test_a_curve_of_one_temperature_refuses_a_hotter_part():
    cmsx6 = load_material("CMSX-6").rupture_curve
    cmsx6.require_valid(984, "CMSX-6")
    with pytest.raises(InputError, match="at 980 °C alone"):
        cmsx6.require_valid(990, "CMSX-6")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (IN718 | {"coefficients": [29462, 0, 7.87]}, "rises"),
        (IN718 | {"coefficients": [29462, 0, 0]}, "stays level"),
        (IN718 | {"coefficients": QUADRATIC["polynomial"]}, "`polynomial`"),
        (IN718 | {"coefficients": [29462, -7.87]}, r"\[a0, a1, a2\]"),
        (QUADRATIC | {"stress_range": [100, 1090]}, r"turns back at 230\.8 MPa"),
        ({"polynomial": [1, -1], "constant": 20}, "stress_range"),
        (IN718 | {"form": "larsen-miller"}, "Did you mean 'larson-miller'"),
        (IN718 | {"constant": -24}, "must not be negative"),
        (IN718 | {"constant": "24"}, "without quotes"),
        (IN718 | {"constant": float("nan")}, "finite"),
        (IN718 | {"stress_range": [1090, 250]}, "lowest, highest"),
        (IN718 | {"stress_range": [36, "158 ksi"]}, "one end"),
        (IN718 | {"norton_exponent": 5}, "Move it above"),
        (IN718 | {"focus_kelvin": 300}, "has no key"),
        (CURVES["orr-sherby-dorn"] | {"constant": 446000}, "J/mol"),
        (FOCUSED | {"focus_kelvin": 800}, "50 K below"),
        (FOCUSED | {"coefficients": [0.5, -0.025, 0]}, "rise with temperature"),
        (WILSHIRE | {"strength": [[650, 961], [750, 1101]]}, "must not rise"),
        (CURVES["isothermal"] | {"temperature_range": [900, 980]}, "one temperature"),
        (477, "one table"),
    ],
)
def test_curves_that_could_rise_and_other_slips_are_refused(table, message):
    with pytest.raises(InputError, match=message):
        curve(table)


@pytest.mark.parametrize("scale", [1.8, 1e-3])
def test_constants_for_rankine_or_in_thousands_are_doubted(scale):
    assert curve(IN718).notes("x") == []
    [note] = curve(IN718 | {"coefficients": [scale * value for value in IN718["coefficients"]]}).notes("x")
    assert (note.code, note.doubt) == ("doubtful_constants", True)


def test_cautions_on_creep_are_kept_from_runs_without_it():
    material = load_material("GH4169")
    assert material.cautions == {}
    assert "Inconel 718" in material.cautions_on(NORTON)[0]
    assert "21 of 52" in material.rupture_curve.notes("GH4169")[0].message


def test_defaults_are_recorded_as_assumptions_and_yield_to_any_row():
    material = load_material({"name": "GH4169", "creep_fatigue_corner": [0.3, 0.2]})
    assert material.column("huddleston_b")[None].source.startswith("assumed")
    assert Constants(material.with_row(650, {"huddleston_b": Entry(0.1)}), 20).huddleston_b == 0.1
    assert (Constants(material).creep_fatigue_corner_f, Constants(material).creep_fatigue_corner_c) == (0.3, 0.2)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"creep_fatigue_corner": [0.6, 0.6]}, "at most 1"),
        ({"norton_activation_energy": 611300}, "J/mol"),
        ({"creep_ductility": 8.6}, "not a percentage"),
        ({"name": "GH4169", "norton_log_coefficient": -19, "norton_exponent": 5}, "only together"),
    ],
)
def test_impossible_creep_constants_are_refused(given, message):
    with pytest.raises(InputError, match=message):
        load_material(given)


@pytest.mark.parametrize(("strength", "hardening"), [(1933, 0.1483), (1031, 0.0478), (1200, 0.25)])
def test_chaboche_loops_have_their_tips_on_the_cyclic_curve(strength, hardening):
    """By stepping Armstrong and Frederick's rule until the loop is stable, which is exact for each reversal."""
    found, rates = chaboche(strength, hardening), np.array(RATES)
    assert found.size > 0
    for plastic in (2e-4, 2e-3, 0.02):
        back = np.zeros(4)
        for sign in [-1, 1] * 2000:
            back += (sign * np.array(found.moduli) / rates - back) * (1 - np.exp(-2 * rates * plastic))
        assert found.size + back.sum() == pytest.approx(
            strength * plastic**hardening, rel=min(found.misfit + 1e-3, 0.04)
        )


def test_materials_shows_creep_and_chaboche(capsys, tmp_path):
    assert command("materials", "GH4169") == 0
    said = " ".join(capsys.readouterr().out.split())
    for words in ("larson-miller", "24.11857", "Inconel 718", "norton_exponent", f"{chaboche(1933, 0.1483).size:.6g}"):
        assert words in said
    assert command("materials", "CMSX-6", "--plot", tmp_path / "a.png") == 0
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
