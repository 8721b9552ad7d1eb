"""Samples of the uncertain inputs, and what they do to a material, to loads and to a plan."""

import copy
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fepost.evaluation.assessment import Variation
from fepost.evaluation.loads import Loads
from fepost.evaluation.plan import Plan
from fepost.evaluation.safety import by_row
from fepost.interfaces.plugin import Plugin
from fepost.material import Material
from fepost.preparation.materials import Group
from fepost.solution import Array

LEAST_FACTOR = 1e-6


@dataclass(frozen=True)
class Input:
    """Something that each sample multiplies by a factor."""

    name: str
    kind: str
    """constant, option, scale, speed, count, vibration, temperature, life or flaw"""
    owners: tuple[Any, ...] = ()
    """The materials' sets, a plugin's interface and name, or positions among the states or blocks; none is all"""
    key: str = ""
    """The constant or the option"""
    limits: tuple[float, float] = (LEAST_FACTOR, np.inf)
    """The factors between which the value is physically possible"""


def _depth(material: Material, name: str) -> int:
    rule = material.rule(name)
    derived = rule is not None and any(entry.derived for entry in material.column(name).values())
    return 1 + max(_depth(material, needed) for needed in rule.inputs) if rule and derived else 0


@dataclass(frozen=True)
class Samples:
    inputs: list[Input]
    factors: Array
    """(samples, inputs)"""
    speeds: dict[int, float] = field(default_factory=dict)
    """By position among the states in use; with none, a state scales with speed squared."""
    singly: bool = False
    """Whether to evaluate them one at a time, for a plugin that can't take an array where it expects a number"""
    fixed_states: tuple[int, ...] = ()
    """Positions of the states that a factor on all loads leaves alone"""

    def __len__(self) -> int:
        return len(self.factors)

    @property
    def is_plain(self) -> bool:
        """Whether it gives plain numbers, as any job has, and not one for each row."""
        return self.singly and len(self) == 1

    def take(self, rows: Array | slice) -> "Samples":
        return replace(self, factors=self.factors[rows])

    def of(self, kind: str) -> Iterator[tuple[Input, Array]]:
        return ((each, self.factors[:, i]) for i, each in enumerate(self.inputs) if each.kind == kind)

    def product(self, kind: str, owner: Any = None) -> Array:
        """Of all the factors of one kind that act on `owner`."""
        exempt = kind == "scale" and owner in self.fixed_states
        acting = [factor for each, factor in self.of(kind) if (owner in each.owners if each.owners else not exempt)]
        return np.prod([np.ones(len(self)), *acting], axis=0)

    def material(self, group: Group) -> Material:
        """One factor serves every temperature."""
        material = group.material
        # A derived constant first follows those that it comes from, and then takes its own factor.
        for each, factor in sorted(self.of("constant"), key=lambda pair: _depth(group.material, pair[0].key)):
            if group.set_name in each.owners:
                times = float(factor[0]) if self.is_plain else factor
                column = {t: replace(old, value=old.value * times) for t, old in material.column(each.key).items()}
                material = material.with_columns({each.key: column})
        return material

    def _at_speed(self, values: Array) -> Array:
        changed = values.copy()
        solved = sorted(self.speeds, key=lambda state: self.speeds[state])
        squares, rows = np.array([self.speeds[state] for state in solved]) ** 2, np.arange(len(self))
        for state in {state for each, _ in self.of("speed") for state in each.owners}:
            square = self.product("speed", state) ** 2
            if not solved:
                changed[state] = by_row(square, values[state])
                continue
            square *= self.speeds[state] ** 2
            below = (np.searchsorted(squares, square) - 1).clip(0, len(solved) - 2)
            share = (square - squares[below]) / np.diff(squares)[below]
            low, high = (values[np.take(solved, below + step), rows] for step in (0, 1))
            changed[state] = by_row(1 - share, low) + by_row(share, high)
        return changed

    def loads(self, loads: Loads) -> Loads:
        """`loads` has one row for each sample."""
        if not {each.kind for each in self.inputs} & {"scale", "speed", "vibration"}:
            return loads
        scales = np.array([self.product("scale", state) for state in range(len(loads.states))])
        changed = loads.changed(
            lambda values: by_row(scales, self._at_speed(values), 1),
            lambda block, values: by_row(self.product("scale") * self.product("vibration", block), values),
        )
        speeds = [self.product("speed", state) for state in range(len(loads.states))]
        return replace(changed, load_factor=scales * np.square(speeds))

    def _options(self, plugin: Plugin) -> dict[str, Array]:
        return {
            each.key: getattr(plugin.options, each.key) * factor
            for each, factor in self.of("option")
            if plugin.name in each.owners and isinstance(plugin, each.owners[0])
        }

    def _with_options(self, plugin: Any) -> Any:
        if plugin is not None and (options := self._options(plugin)):
            plugin = copy.copy(plugin)
            plugin.options = plugin.options.model_copy(update={key: float(v[0]) for key, v in options.items()})
        return plugin

    def plan(self, plan: Plan) -> tuple[Plan, Variation]:
        """Only life models take an option for each row; other plugins must be given one sample at a time."""
        counts = np.column_stack([block.count * self.product("count", b) for b, block in enumerate(plan.blocks)])
        if not self.is_plain:
            options = {model.name: self._options(model) for model in plan.every_model}
            return plan, Variation(counts, {name: given for name, given in options.items() if given})
        varied, blocks = self._with_options, list(plan.blocks)
        for b, block in enumerate(blocks):
            if old := block.vibration:
                new = replace(old, model=varied(old.model), coupling=varied(old.coupling))
                blocks[b] = replace(block, vibration=new)
        models = {name: varied(model) for name, model in plan.models.items()}
        return replace(plan, blocks=blocks, models=models, accumulation=varied(plan.accumulation)), Variation(counts)
