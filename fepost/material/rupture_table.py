"""The table `rupture_curve` of a job or a material file. A curve that could rise is refused."""

import math
import numbers
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial

from fepost.common.units import in_own_unit
from fepost.errors import InputError, suggest
from fepost.material.entries import Column, Entry
from fepost.material.glossary import ACTIVATION_ENERGY, GLOSSARY
from fepost.material.rupture import EQUATIONS, KELVIN, SAME_TEMPERATURE, RuptureCurve, turning_points

KEY = "rupture_curve"

_ANY_FORM = ("form", "coefficients", "stress_range", "temperature_range", "longest_hours", "scatter")
_OF_RECORD = ("source", "caution", "estimated")
_OWN_KEYS = {
    "larson-miller": ("constant", "polynomial"),
    "orr-sherby-dorn": ("constant", "polynomial"),
    "manson-haferd": ("constant", "polynomial", "focus_kelvin"),
    "wilshire": ("constant", "strength"),
    "isothermal": ("polynomial",),
}
_CONSTANT = {
    "larson-miller": "C, which is about 20",
    "orr-sherby-dorn": "Q, in kJ/mol",
    "manson-haferd": "lg ta, with ta in hours",
    "wilshire": "Q, in kJ/mol",
}
_MOST_TERMS = 7


def form_named(name: Any, where: str) -> str:
    form = re.sub(r"[\s_–-]+", "-", str(name).strip().lower())
    if form not in EQUATIONS:
        raise InputError(f"{where}: unknown form '{name!s:.60}'. {suggest(form, EQUATIONS)}")
    return form


def _number(key: str, value: Any, where: str, unit: str = "") -> float:
    try:
        value = in_own_unit(value, unit) if unit else value
    except InputError as failure:
        raise InputError(f"{where}: {key} {failure}.") from None
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not -1e100 < value < 1e100:  # type: ignore[operator]
        raise InputError(f"{where}: {key} must hold finite numbers, without quotes, not {value!r:.60}.")
    return float(value)


def _needed(table: Mapping[str, Any], key: str, meaning: str, where: str) -> Any:
    if key not in table:
        raise InputError(f"{where} has no {key}. Add it: {meaning}.")
    return table[key]


def _is_list(value: Any, fewest: int, most: int) -> bool:
    return isinstance(value, list | tuple) and fewest <= len(value) <= most


def _range(table: Mapping[str, Any], key: str, unit: str, above: float, up_to: float, where: str) -> Any:
    if key not in table:
        return None
    if not _is_list(table[key], 2, 2):
        raise InputError(f"{where}: {key} must be [lowest, highest] of the tests, in {unit}.")
    if len({isinstance(end, str) for end in table[key]}) > 1:
        raise InputError(f"{where}: only one end of {key} has a unit. Give each of them one.")
    low, high = (_number(key, end, where, unit) for end in table[key])
    if not above < low <= high <= up_to:
        raise InputError(
            f"{where}: {key} = [{low:g}, {high:g}] must be [lowest, highest] of the tests, in {unit}: above "
            f"{above:g} and at most {up_to:g}."
        )
    return low, high


def _positive(table: Mapping[str, Any], key: str, where: str) -> float | None:
    value = _number(key, table[key], where) if key in table else None
    if value is not None and value <= 0:
        raise InputError(f"{where}: {key} must be above 0. Correct it, or leave it out.")
    return value


def _coefficients(table: Mapping[str, Any], form: str, where: str) -> tuple[float, ...]:
    if "polynomial" in table:
        if "coefficients" in table or not _is_list(table["polynomial"], 2, _MOST_TERMS):
            raise InputError(
                f"{where}: polynomial takes the place of coefficients, and lists 2 to {_MOST_TERMS} numbers: those "
                "of P in lg σ, by rising power."
            )
        return tuple(_number("polynomial", value, where) for value in table["polynomial"])
    count, meaning = (2, "[k, u]") if form == "wilshire" else (3, "[a0, a1, a2] of P = a0 + a1·lg σ + a2·σ")
    given = _needed(table, "coefficients", meaning, where)
    if not _is_list(given, count, count):
        other = "" if form == "wilshire" else " A polynomial in lg σ goes in `polynomial`."
        raise InputError(f"{where}: coefficients must be {meaning}.{other}")
    return tuple(_number("coefficients", value, where) for value in given)


def _check_falling(curve: RuptureCurve, where: str) -> None:
    if curve.form == "wilshire":
        if min(curve.coefficients) <= 0:
            raise InputError(f"{where}: the life would rise with stress. Wilshire's k and u must be above 0.")
    elif not curve.is_polynomial:
        _, a1, a2 = curve.coefficients
        if a1 > 0 or a2 > 0 or a1 == a2 == 0:
            raise InputError(
                f"{where}: with a1 = {a1:g} and a2 = {a2:g} the curve rises or stays level as the stress grows. In "
                "P = a0 + a1·lg σ + a2·σ, neither may be above 0, nor both 0. Refit it with `fepost fit --curve "
                "rupture`, or give a polynomial in lg σ as `polynomial`, with its stress_range."
            )
    elif curve.stress_range is None:
        raise InputError(f"{where}: a polynomial turns back outside its tests. Give their stress_range, in MPa.")
    else:
        low, high = np.log10(curve.stress_range)
        turns = [10**lg for lg in turning_points(curve.coefficients) if low <= lg <= high]
        if turns or Polynomial(curve.coefficients).deriv()(low) >= 0:
            problem = f"turns back at {turns[0]:.4g} MPa" if turns else "rises with stress"
            raise InputError(
                f"{where}: the polynomial {problem}, and must fall throughout its stress_range. Narrow that, check "
                "that the powers rise from left to right, or refit it with `fepost fit --curve rupture`."
            )


def _check_heat(curve: RuptureCurve, where: str) -> None:
    tested = curve.temperature_range
    if curve.form in ("orr-sherby-dorn", "wilshire") and not 0 < curve.constant <= ACTIVATION_ENERGY.up_to:
        raise InputError(
            f"{where}: constant = {curve.constant:g} is Q, and must be above 0 and at most "
            f"{ACTIVATION_ENERGY.up_to:g} kJ/mol. Divide a value in J/mol by 1000."
        )
    if curve.form == "larson-miller" and curve.constant < 0:
        raise InputError(f"{where}: constant = {curve.constant:g} must not be negative. It is C in lg tr = P/T − C.")
    if curve.form == "isothermal" and (tested is None or tested[1] - tested[0] > SAME_TEMPERATURE):
        raise InputError(
            f"{where}: an isothermal curve holds at one temperature. Give it as temperature_range = [T, T]."
        )
    if curve.form != "manson-haferd":
        return
    if tested is None:
        raise InputError(f"{where}: manson-haferd does no damage below Ta, so it needs the tests' temperature_range.")
    if not 0 <= curve.focus_kelvin <= tested[0] + KELVIN - 50 + 0.01:
        raise InputError(
            f"{where}: focus_kelvin = {curve.focus_kelvin:g} must lie between 0 K and 50 K below the coldest test, "
            f"which is at {tested[0] + KELVIN:g} K. Refit it with `fepost fit --curve rupture`."
        )
    if curve.stress_range and curve.parameter(np.array(curve.stress_range[1])) >= 0:
        raise InputError(
            f"{where}: P is positive at the tested stresses, so the life would rise with temperature. Check its sign "
            f"against {EQUATIONS[curve.form]}."
        )


def _strength(table: Mapping[str, Any], ultimate: Column, where: str) -> tuple[tuple[float, float], ...]:
    """The curve's own, or else the material's."""
    meaning = "Wilshire's σu, as points of [°C, MPa]"
    rows = [[t or 0.0, entry.value] for t, entry in ultimate.items()]
    given = rows if rows and "strength" not in table else _needed(table, "strength", meaning, where)
    if not (_is_list(given, 1, 1000) and all(_is_list(point, 2, 2) for point in given)):
        raise InputError(f"{where}: strength must be {meaning}.")
    points = sorted((_number("strength", t, where, "°C"), _number("strength", s, where, "MPa")) for t, s in given)
    heats, strengths = np.array(points).T
    if (np.diff(heats) == 0).any() or (np.diff(strengths) > 0).any() or strengths[-1] <= 0:
        raise InputError(
            f"{where}: Wilshire's σu must be positive and must not rise with temperature, or heat would lengthen the "
            "life. Give the curve a strength = [[°C, MPa], …] of its own that falls, one point for each temperature."
        )
    return tuple(points)


def _check_keys(table: Mapping[str, Any], form: str, where: str) -> None:
    known = (*_ANY_FORM, *_OWN_KEYS[form], *_OF_RECORD)
    for key in (key for key in table if key not in known):
        if key in (*GLOSSARY, "creep_fatigue_corner", "temperature", "name", "file"):
            raise InputError(f"{where}: {key} is no part of the curve. Move it above the line that heads this table.")
        raise InputError(f"{where}: the form {form} has no key '{key:.60}'. {suggest(key, known)}")


def read_curve(given: Any, default: Entry, ultimate: Column, where: str) -> RuptureCurve:
    """`default` has the source for a table that names none, and `ultimate` the material's σu."""
    where = f"{where}: {KEY}"
    if not isinstance(given, Mapping):
        raise InputError(f"{where} must be one table, with a form, coefficients and a constant, not {given!r:.60}.")
    table = {
        str(key).lower(): value.tolist() if isinstance(value, np.ndarray) else value for key, value in given.items()
    }
    if len(table) < len(given):
        raise InputError(f"{where} gives a key twice, in different letter case. Keep one.")
    form = form_named(table.get("form", "larson-miller"), where)
    _check_keys(table, form, where)
    if not isinstance(estimated := table.get("estimated", default.estimated), bool):
        raise InputError(f"{where}: estimated must be true or false, without quotes, not {estimated!r:.60}.")
    constant = _needed(table, "constant", _CONSTANT[form], where) if form in _CONSTANT else 0
    focus = _needed(table, "focus_kelvin", "Ta, in kelvin", where) if form == "manson-haferd" else 0
    curve = RuptureCurve(
        form,
        _coefficients(table, form, where),
        _number("constant", constant, where),
        _range(table, "stress_range", "MPa", 0, 1e4, where),
        _range(table, "temperature_range", "°C", -KELVIN, 3000, where),
        _positive(table, "longest_hours", where),
        _number("focus_kelvin", focus, where),
        is_polynomial="polynomial" in table,
        scatter=_positive(table, "scatter", where),
        source=str(table.get("source", default.source)),
        caution=str(table.get("caution", "")),
        estimated=estimated,
    )
    if form == "wilshire":
        curve = replace(curve, strength=_strength(table, ultimate, where))
        coldest = curve.temperature_range[0] if curve.temperature_range else -math.inf
        if curve.stress_range and curve.stress_range[0] >= curve.strength_at(max(coldest, curve.strength[0][0])):
            raise InputError(f"{where}: the whole stress_range lies above σu. Check that both are in MPa.")
    _check_falling(curve, where)
    _check_heat(curve, where)
    return curve
