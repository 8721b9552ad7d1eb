"""Materials from the built-in library, from a user's file, or from constants given directly."""

import numbers
import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fepost import registry
from fepost.errors import InputError, suggest
from fepost.formats.text.toml import read_toml
from fepost.material.entries import Column, Entry
from fepost.material.glossary import CORNER, CURVES, GLOSSARY, NORTON, Quantity
from fepost.material.rupture_table import KEY as RUPTURE
from fepost.material.rupture_table import read_curve
from fepost.material.tables import Material

FORMAT = 2  # adds the rupture curve, and the constants of creep, cracks, size and out-of-phase loading
LIBRARY = Path(__file__).with_name("data")

_PAIR = "creep_fatigue_corner"
_UNIT_HINTS = {
    "MPa": " Constants are in MPa, whatever the units of the solution.",
    "kJ/mol": " Divide a value in J/mol by 1000.",
    "MPa√m": " Divide a value in MPa√mm by 31.62.",
    "mm²": " It is in mm², whatever the units of the solution.",
    "mm³": " It is in mm³, whatever the units of the solution.",
}
_TEMPERATURE = Quantity("T", "°C", -273.15, 3000)
_ALLOY_718 = re.compile(r"(in|inco|inconel|inconelalloy|alloy|nickelalloy|ni)?718|(uns)?n07718")


def builtin_names() -> list[str]:
    return sorted(path.stem for path in LIBRARY.glob("*.toml"))


def _lower_keys(table: Any, where: str) -> dict[str, Any]:
    if not isinstance(table, Mapping):
        raise InputError(f"{where} must be a table of keys and values, not {table!r:.60}.")
    lowered = {str(key).lower(): value for key, value in table.items()}
    if len(lowered) < len(table):
        raise InputError(f"{where} gives a key twice, in different letter case. Keep one.")
    return lowered


def _number(name: str, value: Any, quantity: Quantity, where: str) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{where}: {name} must be a number, without quotes or a unit, not {value!r:.60}.")
    if (isinstance(value, int) and abs(value) > 1e300) or not quantity.holds(float(value)):
        hint = " It is a fraction, not a percentage." if "creep_ductility" in name else ""
        hint = _UNIT_HINTS.get(quantity.unit, hint)
        raise InputError(f"{where}: {name} = {value!s:.30} must be {quantity.limits}.{hint}")
    return float(value)


def _flag(value: Any, where: str, key: str = "estimated") -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{where}: {key} must be true or false, without quotes, not {value!r:.60}.")
    return value


def _curve(name: str, value: Any, where: str) -> Any:
    try:
        points = np.array(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        points = np.empty(0)
    if points.ndim != 2 or points.shape[1] != 2 or len(points) < 2 or not (np.isfinite(points) & (points > 0)).all():
        raise InputError(f"{where}: {name} must be a list of two or more positive {CURVES[name]} points.")
    points = points[np.argsort(points[:, 0])]
    if (np.diff(points[:, 0]) == 0).any() or (np.diff(points[:, 1]) > 0).any() or points[0, 1] == points[-1, 1]:
        raise InputError(f"{where}: {name} must fall as life grows, with one point for each life: {CURVES[name]}.")
    if points[-1, 0] <= points[0, 1] and points[-1, 0] < 1e4:
        raise InputError(f"{where}: the columns of {name} look swapped. Each point is {CURVES[name]}.")
    return points


def quantity_of(name: str, own: Mapping[str, Quantity], where: str) -> Quantity:
    """A constant's symbol and range, from the glossary or from the model that declares it."""
    if name == _PAIR:
        return GLOSSARY[CORNER[0]]
    if name in GLOSSARY or name in own:
        return GLOSSARY.get(name) or own[name]
    declared = {key: value for model in registry.load_all("life").values() for key, value in model.quantities.items()}
    if name not in declared:
        known = [*GLOSSARY, *CURVES, _PAIR, RUPTURE, *declared, *own, "name", "file", "temperature"]
        raise InputError(f"{where}: unknown key '{name}'. {suggest(name, known)}")
    return declared[name]


def _entry(name: str, given: Any, default: Entry, own: Mapping[str, Quantity], where: str) -> Entry:
    details = _lower_keys(given, where) if isinstance(given, Mapping) else {"value": given}
    if "value" not in details or details.keys() - {"value", "source", "estimated", "caution", "lives_only", "model"}:
        if name not in CURVES:
            quantity_of(name, own, where)
        raise InputError(f"{where}: {name} must be a number, or a table of value, source, estimated and caution.")
    value = details["value"]
    value = _curve(name, value, where) if name in CURVES else _number(name, value, quantity_of(name, own, where), where)
    estimated = _flag(details.get("estimated", default.estimated), where)
    source, caution = str(details.get("source", default.source)), str(details.get("caution", ""))
    lives_only = _flag(details.get("lives_only", False), where, "lives_only")
    return Entry(
        value, source, estimated, caution=caution, lives_only=lives_only, model=str(details.get("model", "")).lower()
    )


def _with_corner_split(table: dict[str, Any], where: str) -> dict[str, Any]:
    """The envelope's corner becomes two constants, each a number like any other. One number serves for both."""
    if _PAIR not in table:
        return table
    given = table.pop(_PAIR)
    details = _lower_keys(given, where) if isinstance(given, Mapping) else {"value": given}
    pair = details.get("value")
    pair = list(pair) if isinstance(pair, list | tuple | np.ndarray) else [pair, pair]
    if len(pair) != 2 or table.keys() & set(CORNER):
        raise InputError(f"{where}: give {_PAIR} once, as [fatigue damage, creep damage], such as [0.3, 0.3].")
    values = [_number(_PAIR, value, GLOSSARY[CORNER[0]], where) for value in pair]
    return table | {name: details | {"value": value} for name, value in zip(CORNER, values, strict=True)}


def _checked(material: Material, where: str) -> Material:
    """Refuses constants that are each in range, but impossible together."""
    for t in {t for name in CORNER for t in material.stated.get(name, {})}:
        corner = [entry.value for name in CORNER if (entry := material.entry(name, t))]
        if sum(corner) > 1 + 1e-9:
            raise InputError(
                f"{where}: {_PAIR} = {corner} would let creep and fatigue lengthen each other's life. The two must "
                "add up to at most 1; [0.5, 0.5] is the linear sum."
            )
    return material


def read_material(path: Path, own: Mapping[str, Quantity] | None = None) -> Material:
    """Read a material file. `own` has the constants that plugins in local files declare."""
    top = _lower_keys(read_toml(path), str(path))
    version = top.pop("fepost_material", FORMAT)
    if isinstance(version, bool) or not isinstance(version, int | float):
        raise InputError(f"{path}: fepost_material must be a number without quotes. Write fepost_material = {FORMAT}.")
    if version not in range(1, FORMAT + 1):
        raise InputError(f"{path} has material format {version!r}; this fepost reads up to {FORMAT}. Upgrade fepost.")
    name, description = str(top.pop("name", path.stem)), str(top.pop("description", ""))
    sources, rows = _lower_keys(top.pop("sources", {}), f"{path}: [sources]"), top.pop("rows", [])
    rupture = top.pop(RUPTURE, None)
    if not isinstance(rows, list):
        raise InputError(f"{path}: write [[rows]], with double brackets, above each temperature's constants.")
    for key, text in sources.items():
        if not isinstance(text, str):
            raise InputError(f"{path}: {key} stands under [sources], which holds only text. Move it above that line.")
    stated: dict[str, Column] = {}
    cautions: dict[float | None, str] = {}
    general = Entry(None, str(top.get("source", path.name)), _flag(top.get("estimated", False), str(path)))
    for number, given in enumerate([top, *rows]):
        where = f"{path}, row {number}" if number else str(path)
        table = _with_corner_split(_lower_keys(given, where), where)
        if RUPTURE in table:
            raise InputError(f"{where}: one {RUPTURE} spans all temperatures. Head it [{RUPTURE}], outside the rows.")
        if number and "temperature" not in table:
            raise InputError(f"{where} has no temperature. Add it, in °C.")
        temperature = table.pop("temperature", None)
        temperature = None if temperature is None else _number("temperature", temperature, _TEMPERATURE, where)
        estimated = _flag(table.pop("estimated", general.estimated), where)
        default = Entry(None, str(table.pop("source", general.source)), estimated)
        if "caution" in table:
            cautions[temperature] = str(table.pop("caution"))
        for key, value in table.items():
            column, at = stated.setdefault(key, {}), None if key == "surface_factor" else temperature
            if at in column or None in column or (column and at is None):
                raise InputError(f"{where}: {key} is already given for this temperature. Keep one of the two.")
            entry = _entry(key, value, default, own or {}, where)
            column[at] = replace(entry, source=str(sources.get(entry.source.lower(), entry.source)))
    if not stated and rupture is None:
        raise InputError(f"{path} gives no constants. Write each as name = value, such as youngs_modulus = 200000.")
    stated = {key: dict(sorted(column.items(), key=lambda item: item[0] or 0)) for key, column in stated.items()}
    material = Material(name, stated, description=description, path=path, row_cautions=cautions)
    if rupture is not None:
        curve = read_curve(rupture, general, stated.get("ultimate_strength", {}), str(path))
        material = replace(
            material, rupture_curve=replace(curve, source=sources.get(curve.source.lower(), curve.source))
        )
    return _checked(material, str(path))


def _builtin(name: str, where: str) -> Material:
    for known in builtin_names():
        if known.lower() == name.strip().lower():
            return read_material(LIBRARY / f"{known}.toml")
    if _ALLOY_718.fullmatch(re.sub(r"[\W_]", "", name.lower())):
        raise InputError(
            f"{where}: '{name}' is not built in. The nearest is GH4169, its Chinese counterpart: nominally the same "
            "alloy, but made to other standards, so its heat treatment, grain size and life may differ from yours. "
            "Its constants come from published tests of GH4169 at 20 and 650 °C, and none from Inconel 718. "
            "Name GH4169 for a first estimate, and clear a part on its own data, which goes in `file`."
        )
    raise InputError(f"{where}: unknown material '{name}'. {suggest(name, builtin_names())} Your own goes in `file`.")


def load_material(
    material: "str | os.PathLike[str] | Mapping[str, Any] | Material",
    folder: Path = Path(),
    where: str = "material",
    own: Mapping[str, Quantity] | None = None,
) -> Material:
    """A material from a built-in's name, a file's path, or a mapping like a job's [material] table."""
    if isinstance(material, Material):
        return material
    if isinstance(material, str | os.PathLike):
        is_file = isinstance(material, os.PathLike) or material.lower().endswith(".toml")
        material = {"file" if is_file else "name": os.fspath(material)}
    table = _with_corner_split(_lower_keys(material, where), where)
    name, file, temperature, rupture = (table.pop(key, None) for key in ("name", "file", "temperature", RUPTURE))
    if name is not None and file is not None:
        raise InputError(f"{where} gives both name and file. Keep name for a built-in, or file for your own.")
    if file is not None:
        if not (folder / str(file)).is_file():
            raise InputError(f"{where}: {folder / str(file)}: no such file. The path is relative to the job file.")
        base = read_material(folder / str(file), own)
    else:
        base = Material("as given", {}) if name is None else _builtin(str(name), where)
    given = {key: {None: _entry(key, value, Entry(None, "given"), own or {}, where)} for key, value in table.items()}
    if temperature is not None:
        base = replace(base, temperature=_number("temperature", temperature, _TEMPERATURE, where))
    if given.keys() & NORTON[1:] and (kept := [name for name in NORTON if name in base.stated.keys() - given.keys()]):
        raise InputError(
            f"{where}: Norton's three constants hold only together, and {base.name}'s own {' and '.join(kept)} would "
            "be mixed with yours. Give all three; for constants of one temperature, norton_activation_energy = 0."
        )
    base = base.with_columns(given)  # type: ignore[arg-type]
    if rupture is not None:
        curve = read_curve(rupture, Entry(None, "given"), base.stated.get("ultimate_strength", {}), where)
        base = replace(base, rupture_curve=curve)
    return _checked(base, where)
