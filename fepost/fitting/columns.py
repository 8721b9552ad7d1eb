"""The columns of a table of coupon tests, in fepost's units."""

import re
from typing import Any

import numpy as np

from fepost.errors import InputError
from fepost.fitting.column_names import Column
from fepost.fitting.time_units import in_hours
from fepost.formats.text.table import Table
from fepost.solution import Array

_STRAIN = {"%": 1e-2, "pct": 1e-2, "percent": 1e-2, "‰": 1e-3, "mm/m": 1e-3, "microstrain": 1e-6, "με": 1e-6}
_STRAIN |= {"μm/m": 1e-6, "um/m": 1e-6, "mm/mm": 1.0, "m/m": 1.0, "in/in": 1.0, "rad": 1.0}
STRESS_UNITS = {"mpa": 1.0, "兆帕": 1.0, "n/mm2": 1.0, "n/mm²": 1.0, "n/mm^2": 1.0, "gpa": 1e3, "kpa": 1e-3, "pa": 1e-6}
STRESS_UNITS |= {"ksi": 6.894757293168, "psi": 6.894757293168e-3, "1000 psi": 6.894757293168}
STRESS_UNITS |= {f"{force}/mm{square}": 9.80665 for force in ("kgf", "kg", "kp") for square in ("2", "²", "^2")}
_CELSIUS = {"c": (1.0, 0.0), "k": (1.0, -273.15), "f": (5 / 9, -160 / 9)}
_DEGREES = ("deg", "degrees", "°", "度")
_DITTO = re.compile(r"[\"”〃″]|''|,,|ditto|do\.?|same|dto\.?|同上", re.IGNORECASE)
PLAIN_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE)


def celsius(values: Any, unit: str) -> Any:
    return np.round(values * _CELSIUS[unit][0] + _CELSIUS[unit][1], 6)


def temperature_unit(unit: str) -> str | None:
    """As c, k or f; None for any other."""
    bare = re.sub(r"deg(rees?|\.)?|[°º˚\s_]|^o", "", unit.casefold().replace("℃", "c").replace("℉", "f"))
    bare = {"celsius": "c", "摄氏度": "c", "kelvin": "k", "fahrenheit": "f"}.get(bare, bare)
    return bare if bare in _CELSIUS else None


def refuse_row(table: Table, wrong: Array, problem: str) -> None:
    if wrong.any():
        raise InputError(f"{table.path}, line {table.line(int(wrong.argmax()))}: {problem}")


def unknown_unit(table: Table, column: Column, known: str) -> InputError:
    return InputError(f"{table.path}: the unit '{column.unit:.30}' of '{column.name:.60}' is not known. Use {known}.")


def _strains(table: Table, column: Column) -> Array:
    texts = [] if table.is_numeric(column.name) else table.texts(column.name)
    if texts and all(PLAIN_NUMBER.fullmatch(text[:-1].strip()) and text[-1] == "%" for text in texts if text):
        return np.array([float(text[:-1].replace(",", ".")) / 100 if text else np.nan for text in texts])
    if column.unit and column.unit not in _STRAIN:
        raise unknown_unit(table, column, "%, mm/mm or microstrain")
    values = table.numbers(column.name, allow_missing=True) * _STRAIN.get(column.unit, 1.0)
    cure = "Put its true unit after the name: (%), (mm/mm) or (microstrain)."
    refuse_row(table, values > (0.5 if column.unit else 0.08), f"'{column.name}' is too large for a strain. {cure}")
    return values


def _stresses(table: Table, column: Column) -> Array:
    if column.unit and column.unit not in STRESS_UNITS:
        raise unknown_unit(table, column, "MPa, GPa, Pa, ksi, psi or kgf/mm2")
    values = table.numbers(column.name, allow_missing=True) * STRESS_UNITS.get(column.unit, 1.0)
    cure = "Put its true unit after the name: (MPa), (Pa), (ksi) or (psi)."
    refuse_row(table, np.abs(values) > 1e4, f"'{column.name}' is too large for a stress. {cure}")
    return values


def _with_ditto_marks(table: Table, column: Column) -> Array:
    values, words = table.readings(column.name)
    if not words or 0 in words or not all(_DITTO.fullmatch(text) for text in words.values()):
        return table.numbers(column.name, allow_missing=True)
    for row in sorted(words):
        values[row] = values[row - 1]
    return values


def _hold_hours(table: Table, column: Column, values: Array) -> Array:
    refuse_row(table, values < 0, f"'{column.name}' is negative. Give a hold in compression as compressive_hold.")
    if (factor := in_hours(column.unit)) is None and values.any():
        raise InputError(f"{table.path}: '{column.name}' needs a unit of time after its name: (s), (min) or (h).")
    return values * (factor or 0)


def read_values(table: Table, key: str, column: Column) -> Array:
    """A column in MPa, mm/mm, °C, hours or degrees. An empty cell is NaN."""
    if "strain" in key and key != "strain_ratio":
        return _strains(table, column)
    if "stress" in key and key != "stress_ratio":
        return _stresses(table, column)
    values = _with_ditto_marks(table, column)
    if key == "temperature":
        if not (unit := "c" if column.unit in ("", "°", "deg") else temperature_unit(column.unit)):
            raise unknown_unit(table, column, "°C, K or °F")
        return np.asarray(celsius(values, unit))
    if key.endswith("_hold"):
        return _hold_hours(table, column, np.nan_to_num(values))
    if key == "phase" and column.unit == "rad":
        return np.degrees(values)
    if key == "phase" and not column.unit and 0 < np.fmax.reduce(np.abs(values), initial=0.0) < 6.3:
        raise InputError(f"{table.path}: '{column.name}' looks like radians. Put (rad) or (deg) after its name.")
    if column.unit and not (key == "phase" and column.unit in _DEGREES):
        raise unknown_unit(table, column, "degrees" if key == "phase" else "a plain number")
    return values
