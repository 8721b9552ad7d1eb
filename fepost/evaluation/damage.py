"""The damage of one loop by one model."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from fepost.common.caching import cached_property
from fepost.common.status import Status
from fepost.counting.critical import Choice, Planes
from fepost.counting.cycles import Cycles
from fepost.counting.history import History
from fepost.counting.rivals import most_pulled
from fepost.evaluation.plan import Runout
from fepost.evaluation.plane_choice import Reach, with_rivals
from fepost.interfaces.accumulation import Levels
from fepost.interfaces.life import LifeModel
from fepost.material import Material
from fepost.mechanics.sums import SHORTEST_LIFE
from fepost.mechanics.tensor_arrays import contracted, extreme_principal, per_row
from fepost.solution import Array

NO_MODE, SHEAR_MODE, TENSILE_MODE = 0, 1, 2
MUCH_WORSE = 2.0  # the damage on another plane, over that on a stated one, that is flagged
_OTHER_PLANE = 4.0  # allows for a first run that takes another plane or mode than the later ones


@dataclass(frozen=True)
class Conditions:
    """What a loop's damage depends on, besides its history and the model."""

    material: Material
    runout: Runout
    reach: Reach
    varied_options: Mapping[str, Array] = field(default_factory=dict)
    """Options of the model that have one value for each node, as in a reliability run"""
    life_factor: Array | float = 1.0
    """What such a run will multiply each node's life by, and so what decides if a cycle is within the run-out"""
    bursts: Array | None = None
    """The nodes whose section can't carry this loop's load at all"""
    beside: Array | None = None
    """For the cycles between blocks: the damage of those blocks in a pass"""


class LoopDamage:
    """The damage of one run through a loop."""

    def __init__(self, history: History, model: LifeModel, conditions: Conditions) -> None:
        self.history, self.model, self.conditions, self.material = history, model, conditions, conditions.material
        size, planes = history.node_count, self._planes()
        self.runout, self._unsure, planes.beside = planes.runout, planes.unsure, conditions.beside
        self._tabled: list[tuple[Cycles, Array]] = []
        self.choices = [self._summed(planes, choice) for choice in model.choose(planes)]
        self.unseen: Array = history.shared.get("unseen", np.zeros(size)).copy()
        """The most damage beyond the run-out that there can be where planes or cycles were passed over"""
        if getattr(model.options, "plane", "auto") == "auto":
            reach = conditions.reach if model.tilts else replace(conditions.reach, climbs=False)
            self.choices = [with_rivals(planes, choice, reach, self.unseen) for choice in self.choices]
        self.damage, self.small, self.shortest = np.zeros(size), np.zeros(size), np.full(size, np.inf)
        """Of the cycles within the run-out, and of those beyond it; and the shortest life of a cycle"""
        for choice in self.choices:
            assert choice.sums
            nodes = choice.tracks.node
            self.damage[nodes], self.small[nodes], self.shortest[nodes] = choice.sums
        self.damaged = planes.damaged | (self.damage > 0)

    @property
    def low(self) -> "LoopDamage":
        """The block's own loop, as in a block with vibration."""
        return self

    @property
    def loops(self) -> list["LoopDamage"]:
        return [self]

    @property
    def counted_small(self) -> Array:
        """The part of `small` that a damaged node counts."""
        return np.zeros_like(self.small) if self.conditions.runout.stated else self.small

    @cached_property
    def whole(self) -> Array:
        """At a damaged node"""
        return self.damage if self.conditions.runout.stated else self.damage + self.small

    @property
    def of_inner_cycles(self) -> Array:
        """`whole`, without the largest cycle."""
        largest = np.zeros(len(self.damage))
        for cycles, life in self.tables:
            rows = cycles.largest_rows[np.diff(cycles.offsets) > 0] if len(cycles) else np.empty(0, np.int64)
            largest[cycles.node[rows]] = self.cycle_damage(cycles, life, small=True)[rows]
        return self.whole - largest

    def may_open_worse(self, instants: int, negligible: float, by_masing: bool) -> Array:
        """Where a first run through the loop, before its peak has relieved anything, could matter.

        `by_masing` says that the rule gives an inner cycle the same ranges after any past, and that the model is
        monotonic. Then the first run does no more damage than these cycles would under the loop's peak stress.
        """
        may = self.whole * instants / 2 > negligible  # no inner cycle is worse than the largest
        if not by_masing or not may.any():
            return may
        most, worst = np.zeros(len(may)), np.zeros(len(may))
        for cycles in (cycles for cycles, _ in self.tables if len(cycles)):
            with np.errstate(divide="ignore", over="ignore"):
                damage = _OTHER_PLANE / self.life(cycles.at_their_peaks())
                most += np.bincount(cycles.node, damage, len(may))
                np.maximum.at(worst, cycles.node, damage)
        # At an undamaged node, the first run may hold the one cycle that is within the run-out.
        return may & ~((most < negligible) & (self.damaged | (worst < 1 / self.runout)))

    @property
    def largest_turns(self) -> Array:
        """(nodes, 2): the instants at which each node's largest cycle turns."""
        turns = np.zeros((len(self.damage), 2), np.int64)
        for cycles, _ in self.tables:
            turns[cycles.tracks.node] = cycles.largest.turning_points
        return turns

    def _planes(self) -> Planes:
        given = self.conditions
        runout = given.runout.of(self.model, self.material) / given.life_factor
        return Planes(self.history, self.material, self.life, runout, small_cycles=not given.runout.stated)

    def _summed(self, planes: Planes, choice: Choice) -> Choice:
        if choice.sums:
            return choice
        cycles = planes.cycles(choice.tracks)
        life = self.life(cycles)
        if self.history.instants > 2:  # worth keeping
            self._tabled.append((cycles, life))
        return Choice(choice.tracks, planes.sums(cycles, life))

    def _table(self, choice: Choice) -> tuple[Cycles, Array]:
        for cycles, life in self._tabled:
            if cycles.tracks is choice.tracks:
                return cycles, life
        cycles = self._planes().cycles(choice.tracks)
        return cycles, self.life(cycles)

    def model_for(self, cycles: Cycles) -> LifeModel:
        varied = self.conditions.varied_options
        if not varied:
            return self.model
        model = copy.copy(self.model)
        model.options = model.options.model_copy(update={key: values[cycles.node] for key, values in varied.items()})
        return model

    def model_life(self, cycles: Cycles) -> Array:
        """Each cycle's life as the model gives it, before the run-out and the floor of one reversal."""
        if not len(cycles):
            return np.empty(0)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            return per_row(self.model_for(cycles).life(cycles, cycles.constants), len(cycles))

    def life(self, cycles: Cycles) -> Array:
        life, bursts = self.model_life(cycles), self.conditions.bursts
        return life if bursts is None else np.where(bursts[cycles.node], 0.0, life)

    def cycle_damage(self, cycles: Cycles, life: Array, small: bool = False) -> Array:
        """Of each cycle within the run-out; with `small`, also of those that a damaged node counts."""
        counts = (life <= self.runout[cycles.node]) | (small and not self.conditions.runout.stated)
        return np.where(counts, 1 / np.maximum(life, SHORTEST_LIFE), 0.0)

    @cached_property
    def tables(self) -> list[tuple[Cycles, Array]]:
        """The cycles on the chosen planes and their lives; each node is in one table at most."""
        return [self._table(choice) for choice in self.choices]

    def status(self) -> Array:
        status = np.where(self.shortest < SHORTEST_LIFE, int(Status.FAILS_AT_ONCE), 0)
        status[self._unsure & (self.damage > 0)] |= int(Status.SEARCH_UNSURE)
        if type(self.model).outside_range is not LifeModel.outside_range:
            for cycles, life in self.tables:
                outside = self.model_for(cycles).outside_range(cycles, cycles.constants) if len(cycles) else None
                if outside is not None:
                    status[cycles.node[outside & (self.cycle_damage(cycles, life) > 0)]] |= int(Status.OUTSIDE_MODEL)
        if getattr(self.model.options, "plane", None) == "max-range":
            status[self._worse_in_tension()] |= int(Status.OTHER_PLANE_WORSE)
        return status

    def _worse_in_tension(self) -> Array:
        """The greatest range may lie in compression, where a model that reads the mean stress sees little harm."""
        planes, worse = self._planes(), np.zeros(self.history.node_count, bool)
        for choice in (choice for choice in self.choices if choice.tracks.signal.startswith("normal")):
            if len(tracks := most_pulled(self.history, choice.tracks)[0]):
                worse[tracks.node] = planes.sums(planes.cycles(tracks)).within > MUCH_WORSE * self.whole[tracks.node]
        return worse

    def planes_into(self, normal: Array, mode: Array, where: Array) -> None:
        """Write the chosen plane and the mode of the nodes that `where` marks."""
        for choice in self.choices:
            rows = np.flatnonzero(where[choice.tracks.node])
            nodes = choice.tracks.node[rows]
            normal[nodes] = choice.tracks.normal.take(rows, axis=0)
            mode[nodes] = SHEAR_MODE if choice.tracks.is_shear else TENSILE_MODE

    def levels(self, of_largest: Array | None = None) -> Levels:
        """The cycles within the run-out, in order of time. `of_largest` is damage to add to the largest."""
        parts = [(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0), np.empty(0), np.empty(0))]
        for cycles, life in self.tables:
            damage = self.cycle_damage(cycles, life)
            if of_largest is not None and len(cycles):
                counted = np.diff(cycles.offsets) > 0
                damage[cycles.largest_rows[counted]] += of_largest[cycles.tracks.node[counted]]
            rows = np.flatnonzero(damage > 0)
            node, turns = cycles.node[rows], cycles.turning_points[rows]
            one, other = (self.history.stress[node, turns[:, k]] for k in (0, 1))
            greatest, least = extreme_principal(one - other)
            peak = np.maximum(extreme_principal(one)[0], extreme_principal(other)[0])
            # A cycle happens when its more loaded end does; which valley it pairs with is only a convention.
            excess = contracted(one, one) / np.maximum(contracted(other, other), 1e-300) - 1
            when = np.where(np.abs(excess) < 1e-7, turns.min(axis=1), np.where(excess > 0, turns[:, 0], turns[:, 1]))
            parts.append(
                (node, when, np.maximum(1 / damage[rows], SHORTEST_LIFE), np.maximum(greatest, -least) / 2, peak)
            )
        node, when, life, amplitude, peak = (np.concatenate(column) for column in zip(*parts, strict=True))
        order = np.argsort(node * self.history.instants + when, kind="stable")
        offsets = np.concatenate([[0], np.cumsum(np.bincount(node, minlength=self.history.node_count))])
        return Levels(offsets, life[order], amplitude[order], peak[order])
