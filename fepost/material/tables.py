"""A material: what is stated about it at each temperature, and what follows from that."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from fepost.errors import InputError
from fepost.material.derivations import ASSUMED, CYCLIC_CURVE, STANDARD, Derivation
from fepost.material.doubts import doubts
from fepost.material.entries import Column, Entry
from fepost.material.glossary import BEYOND_FATIGUE, CURVES, GLOSSARY
from fepost.material.interpolation import interpolated
from fepost.material.rupture import RuptureCurve

FINISH_REVERSALS = 2e6  # the life at which the surface factor scales the fatigue strength
# Terms that a row's energy curve may do without. Another row's must not be borrowed.
OPTIONAL_ENERGY_TERMS = ("energy_curvature", "energy_second_coefficient", "energy_second_exponent")
FINISHED = ("fatigue_strength_exponent", "shear_fatigue_strength_exponent")


def _by_row(found: list[tuple[float | None, str]]) -> dict[float | None, str]:
    return {t: " ".join(dict.fromkeys(text for at, text in found if at == t)) for t, _ in found}


@dataclass(frozen=True)
class Material:
    """What is `stated` of the material with this `name`, and what follows by the standard and its own `rules`.

    A `temperature` replaces the solution's field, and a `rupture_curve` gives the creep life.
    `description`, `path` and `row_cautions` are for the record.
    """

    name: str
    stated: Mapping[str, Column]
    temperature: float | None = None
    """The temperature to use in place of the solution's field, in °C."""
    description: str = ""
    path: Path | None = None
    row_cautions: Mapping[float | None, str] = field(default_factory=dict)
    rules: Mapping[str, Derivation] = field(default_factory=dict)
    """Derivations that the models in use add to the standard ones."""
    rupture_curve: RuptureCurve | None = None
    _columns: dict[str, Column] = field(default_factory=dict, init=False, repr=False, compare=False)
    looked_up: dict[Any, Any] = field(default_factory=dict, init=False, repr=False, compare=False)
    """Values that `Constants` has worked out, by name and temperature"""

    def at(self, temperature: float | None) -> "Material":
        return replace(self, temperature=temperature)

    def with_rules(self, rules: Mapping[str, Derivation]) -> "Material":
        return replace(self, rules={**self.rules, **rules})

    def with_columns(self, columns: Mapping[str, Column]) -> "Material":
        """A material in which these constants are replaced; those derived from them follow."""
        return replace(self, stated={**self.stated, **columns})

    @property
    def temperatures(self) -> list[float]:
        return sorted({t for column in self.stated.values() for t in column if t is not None})

    @cached_property
    def cautions(self) -> dict[float | None, str]:
        """What the sources remark, to be warned of wherever the row at a temperature is used."""
        found = list(self.row_cautions.items())
        columns = [column for name, column in self.stated.items() if name not in BEYOND_FATIGUE]
        found += [(t, entry.caution) for column in columns for t, entry in column.items() if entry.caution]
        return _by_row(found)

    def cautions_on(self, names: Iterable[str]) -> list[str]:
        """What the sources remark of these constants of creep, cracks or size, which `cautions` leaves out."""
        entries = [entry for name in names if name in BEYOND_FATIGUE for entry in self.stated.get(name, {}).values()]
        return list(dict.fromkeys(entry.caution for entry in entries if entry.caution))

    def suits(self, name: str, model: str) -> bool:
        """Whether it has a constant that was not fitted through another life model."""
        return self.has(name) and all(entry.model in ("", model) for entry in self.stated.get(name, {}).values())

    @cached_property
    def doubts(self) -> dict[float | None, str]:
        """Why the constants of the row at a temperature are hard to believe, and what to check."""
        return _by_row(list(doubts(self.stated, self.entry)))

    def with_row(self, temperature: float | None, entries: Mapping[str, Entry]) -> "Material":
        """A material with these entries at one temperature. Other rows stay, but no value for any temperature does."""
        columns: dict[str, Column] = {}
        for name, entry in entries.items():
            rows = {t: old for t, old in self.stated.get(name, {}).items() if None not in (t, temperature)}
            columns[name] = dict(sorted((rows | {temperature: entry}).items(), key=lambda item: item[0] or 0))
        return self.with_columns(columns)

    def has(self, *names: str) -> bool:
        return all(self.rupture_curve if name == "rupture_curve" else self.column(name) for name in names)

    def column(self, name: str) -> Column:
        """The stated and the derived entries of a constant; empty where there are none."""
        if name not in self._columns:
            anywhere = self.entry(name, None)
            entries = {} if anywhere else {t: self.entry(name, t, between=False) for t in self.temperatures}
            self._columns[name] = {None: anywhere} if anywhere else {t: entry for t, entry in entries.items() if entry}
        return self._columns[name]

    def entry(self, name: str, temperature: float | None, between: bool = True) -> Entry | None:
        """A constant at one temperature: stated, interpolated or derived, but never taken from beyond its rows."""
        stated = self.stated.get(name, {})
        if None in stated or temperature in stated:
            return stated.get(None) or stated[temperature]
        if not stated and name in ASSUMED:
            return Entry(*ASSUMED[name], derived=True)
        if stated and temperature is None:
            return None
        if stated and name in OPTIONAL_ENERGY_TERMS and temperature in self.stated.get("energy_coefficient", {}):
            return Entry(0.0, "this row's curve has no such term")
        cooler = [t for t in stated if t is not None and temperature is not None and t < temperature]
        hotter = [t for t in stated if t is not None and temperature is not None and t > temperature]
        if cooler and hotter and temperature is not None:
            if not between or name in CURVES:
                return None
            low, high = stated[cooler[-1]], stated[hotter[0]]
            value = interpolated(name, [cooler[-1], hotter[0]], [low.value, high.value], temperature)
            return Entry(value, estimated=low.estimated or high.estimated, lives_only=low.lives_only or high.lives_only)
        rule = self.rule(name)
        inputs = [entry for needed in (rule.inputs if rule else ()) if (entry := self.entry(needed, temperature))]
        if rule is None or len(inputs) < len(rule.inputs):
            return None
        if name in CYCLIC_CURVE and any(entry.lives_only for entry in inputs):
            return None
        value = rule.compute(*(entry.value for entry in inputs))
        return Entry(value, rule.formula, rule.estimates or any(entry.estimated for entry in inputs), derived=True)

    def rule(self, name: str) -> Derivation | None:
        return self.rules.get(name) or STANDARD.get(name)

    def finished(self, name: str) -> Column:
        """The column as models see it: a surface factor steepens the strength curves, and changes nothing else."""
        column = self.column(name)
        if name not in FINISHED or not self.has("surface_factor"):
            return column
        shift = np.log10(self.column("surface_factor")[None].value) / math.log10(FINISH_REVERSALS)
        source = f"{GLOSSARY[name].symbol} + lg(ks)/lg(2e6)"
        return {t: Entry(entry.value + shift, source, entry.estimated, derived=True) for t, entry in column.items()}

    def lacking(self, names: Iterable[str]) -> list[str]:
        """What must be added for all these constants to be found or derived."""
        missing = [name for name in dict.fromkeys(names) if not self.has(name)]
        # Constants that would follow from the other missing ones need not be asked for.
        return [name for name in missing if not self._follows(name, missing)] or missing

    def require(self, names: Iterable[str], user: str) -> None:
        """Refuse if any of these constants can be neither found nor derived."""
        if not (asked := self.lacking(names)):
            return
        lives_only = any(entry.lives_only for column in self.stated.values() for entry in column.values())
        why = "Its tests had no stresses, so they give no cyclic curve. " * (lives_only and asked[0] in CYCLIC_CURVE)
        raise InputError(
            f"{user} needs {', '.join(asked)}, which the material '{self.name}' does not have. {why}"
            f"Add {'it' if len(asked) == 1 else 'them'} to [material], or choose another material or model."
        )

    def _follows(self, name: str, given: list[str]) -> bool:
        rule = self.rule(name)
        return rule is not None and all(
            self.has(needed) or needed in given or self._follows(needed, given) for needed in rule.inputs
        )

    def span(self, names: Iterable[str]) -> tuple[float, float]:
        """The temperatures between which all these constants are tabulated.

        A lone β sets no bound: it acts only on loads that turn, whose doubt says where it is far from its tests.
        """
        names = [name for name in names if name != "nonproportional_factor" or len(self.column(name)) > 1]
        known = [[t for t in self.column(name) if t is not None] for name in names]
        return max((t[0] for t in known if t), default=-math.inf), min((t[-1] for t in known if t), default=math.inf)

    def rows_in_use(self, name: str, coolest: float, hottest: float) -> Column:
        """The entries that a constant is interpolated from between two temperatures."""
        column = self.finished(name)
        known = [t for t in column if t is not None]
        low = max((t for t in known if t <= coolest), default=-math.inf)
        high = min((t for t in known if t >= hottest), default=math.inf)
        return {t: entry for t, entry in column.items() if t is None or low <= t <= high}

    def varies_with_temperature(self, names: Iterable[str]) -> bool:
        return any(len(self.column(name)) > 1 for name in names)

    @cached_property
    def varies_by_node(self) -> bool:
        return any(np.ndim(entry.value) == 1 for column in self.stated.values() for entry in column.values())
