"""The units that a result is shown in. What is stored is always in mm, MPa and °C."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from fepost.common.units import SYSTEMS, UNITS, Unit
from fepost.common.wording import number, position_text

_NUMBER = r"-?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?"
_FIGURES = re.compile(
    rf"(?P<by>\b(?:by|within) (?:over |about |up to |more than )?)?(?<![\w.])"
    rf"(?P<figures>{_NUMBER}(?:(?:, | to | and | or ){_NUMBER})*)(?P<gap>\)? )(?P<unit>MPa|°C|mm)(?![\w/²³^-])"
    r"(?P<than> (?:above|below|cooler|colder|hotter|warmer|outside|beyond|apart)\b)?"
)
# A number that follows one of these is a name, even in "node 12, 650 °C".
_NAMING = re.compile(r"\b(?:node|state|block|row|line|element|step|mode) $")


@dataclass(frozen=True)
class Display:
    length: Unit
    stress: Unit
    temperature: Unit

    def unit_for(self, stored: str) -> Unit:
        """What to show in place of a stored unit. Any but mm, MPa and °C stays."""
        return {"mm": self.length, "MPa": self.stress, "°C": self.temperature}.get(stored, Unit(stored))

    def position(self, position: Iterable[float] | None) -> str:
        """For a column whose heading has the unit."""
        return position_text(None if position is None else map(self.length.of, position))

    def place(self, position: Iterable[float] | None) -> str:
        return f"({self.position(position)}) {self.length.name}"

    def reworded(self, message: str, names: Iterable[str] = ()) -> str:
        """A message with its figures in these units. The user's own `names` in it stay as they are."""
        if self == METRIC:
            return message
        kept = sorted((name for name in names if _FIGURES.search(name)), key=len, reverse=True)
        parts = re.split(f"({'|'.join(map(re.escape, kept))})", message) if kept else [message]
        parts[::2] = [_FIGURES.sub(self._converted, part) for part in parts[::2]]
        return "".join(parts)

    def _converted(self, found: re.Match[str]) -> str:
        unit, figures, name = self.unit_for(found["unit"]), found["figures"], ""
        if found["by"] or found["than"]:  # a difference of temperatures has no offset
            unit = unit._replace(offset=0.0)
        if _NAMING.search(found.string, 0, found.start("figures")) and " " in figures:
            name, figures = figures[: figures.index(" ")], figures[figures.index(" ") :]
        figures = re.sub(_NUMBER, lambda figure: number(unit.of(float(figure[0].replace(",", "")))), figures)
        return f"{found['by'] or ''}{name}{figures}{found['gap']}{unit.name}{found['than'] or ''}"


def display_in(system: str) -> Display:
    """Temperatures are in °F beside inches and feet."""
    (length, stress), factors = system.split("-"), SYSTEMS[system]
    celsius, fahrenheit = UNITS["°C"][:2]
    temperature = fahrenheit if length in ("in", "ft") else celsius
    return Display(Unit(length, factors.length), Unit(stress, factors.stress), temperature)


METRIC = display_in("mm-MPa")


def display_of(summary: Mapping[str, Any]) -> Display:
    return display_in(summary["job"].get("output", {}).get("units", "mm-MPa"))
