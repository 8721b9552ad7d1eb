"""Unit systems, and their factors to fepost's own: mm, MPa and °C."""

import math
import re
from typing import Any, NamedTuple

from fepost.errors import InputError

PSI = 6.894757293168361e-3


class Factors(NamedTuple):
    length: float
    stress: float


SYSTEMS = {
    "mm-MPa": Factors(1.0, 1.0),
    "m-Pa": Factors(1000.0, 1e-6),
    "in-psi": Factors(25.4, PSI),
    "in-ksi": Factors(25.4, 1000 * PSI),
    "mm-Pa": Factors(1.0, 1e-6),
    "mm-kPa": Factors(1.0, 1e-3),
    "m-MPa": Factors(1000.0, 1.0),
    "cm-Ba": Factors(10.0, 1e-7),
    "um-MPa": Factors(1e-3, 1.0),
    "ft-psf": Factors(304.8, PSI / 144),
}

# Scale, then offset.
TO_CELSIUS = {"C": (1.0, 0.0), "K": (1.0, -273.15), "F": (5 / 9, -32 * 5 / 9)}


def system_name(units: str) -> str:
    """The proper spelling of `units` typed in any letter case; an `InputError` if they are not among `SYSTEMS`."""
    for name in SYSTEMS:
        if name.lower() == units.strip().lower():
            return name
    raise InputError(f"Unknown units '{units}'. Choose from: {', '.join(SYSTEMS)}.")


class Unit(NamedTuple):
    """A value in this unit, times `scale` plus `offset`, is in fepost's own unit of its kind."""

    name: str
    scale: float = 1.0
    offset: float = 0.0

    def of(self, own: Any) -> Any:
        """A number or an array in fepost's own unit, in this one."""
        return own if (self.scale, self.offset) == (1, 0) else (own - self.offset) / self.scale


# By fepost's own unit of each kind.
KINDS = {"mm": "length", "MPa": "stress", "°C": "temperature"}
_STRESSES = {"MPa": 1.0, "ksi": 1e3 * PSI, "psi": PSI, "Msi": 1e6 * PSI, "GPa": 1e3, "kPa": 1e-3, "Pa": 1e-6}
_LENGTHS = {"mm": 1.0, "in": 25.4, "mil": 0.0254, "ft": 304.8, "m": 1e3, "cm": 10.0, "um": 1e-3}
UNITS = {
    "mm": [Unit(name, scale) for name, scale in _LENGTHS.items()],
    "MPa": [Unit(name, scale) for name, scale in _STRESSES.items()],
    "°C": [
        Unit("°C"),
        Unit("°F", *TO_CELSIUS["F"]),
        Unit("K", *TO_CELSIUS["K"]),
        Unit("°R", 5 / 9, -273.15),
    ],
}
_SPELLINGS = {
    **{"inch": "in", "inches": "in", '"': "in", "mils": "mil", "foot": "ft", "feet": "ft", "µm": "um", "μm": "um"},
    **{"n/mm2": "mpa", "n/mm²": "mpa", "n/mm^2": "mpa", "kpsi": "ksi", "mpsi": "msi"},
    **{"℃": "c", "℉": "f", "celsius": "c", "fahrenheit": "f", "kelvin": "k", "rankine": "r"},
}
_STATED = re.compile(r"([-+]?[\d.,]*\d\.?(?:e[-+]?\d+)?)\s*(\D.*)?")
# As Americans write thousands. Beside a metric unit, the comma may as well be a decimal one.
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_US = ("ksi", "psi", "°F", "°R")


def _unit_named(typed: str) -> tuple[str, Unit] | None:
    """With fepost's own unit of its kind."""
    typed = typed.rstrip(".")
    bare = re.sub(r"^(°|º|˚|deg(rees?)?\.?)\s*(?=[cfkr])", "", typed)
    for own, units in UNITS.items():
        name = bare if own == "°C" else typed
        for unit in units:
            if _SPELLINGS.get(name, name) == unit.name.lower().lstrip("°"):
                return own, unit
    return None


def in_own_unit(value: Any, own: str) -> Any:
    """Text such as "150 ksi" as a number in `own`: mm, MPa or °C. What is not text is left for the caller to check."""
    if not isinstance(value, str):
        return value
    kind, choices = KINDS[own], ", ".join(unit.name for unit in UNITS[own])
    stated = _STATED.fullmatch(value.strip().lower().replace("−", "-")) if len(value) < 80 else None
    if not stated or not stated[2]:
        raise InputError(
            f"must be a number in {own}, without quotes, or a {kind} with its unit ({choices}), not {value!r:.60}"
        )
    figure, found = stated[1], _unit_named(stated[2])
    if found is None:
        raise InputError(f"{value!r} has no known unit of {kind}. Choose from: {choices}")
    if found[0] != own:
        raise InputError(f"{value!r} is a {KINDS[found[0]]}, and a {kind} is needed. Give it in one of: {choices}")
    unit = found[1]
    if unit.name in _US and _GROUPED.fullmatch(figure):
        figure = figure.replace(",", "")
    if "," in figure or figure.count(".") > 1:
        raise InputError(f"{value!r} can be read in two ways. Write it with a decimal point, and no separators")
    converted = float(figure) * unit.scale + unit.offset
    if not math.isfinite(converted):
        raise InputError(f"{value!r} is too large for a {kind}. Check the number")
    # Without round-off, "1202 F" is a table's row at 650 °C.
    return round(converted, 9) if own == "°C" else converted
