"""The damage of one loop by one model."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fepost.common.status import Status
from fepost.counting.critical import Choice, Planes
from fepost.counting.cycles import Cycles
from fepost.counting.history import History
from fepost.counting.tension import most_pulled
from fepost.interfaces.accumulation import Levels
from fepost.interfaces.life import LifeModel
from fepost.material import Material
from fepost.mechanics.sums import SHORTEST_LIFE, sum_damage
from fepost.mechanics.tensor_arrays import contracted, extreme_principal, per_row
from fepost.solution import Array

NO_MODE, SHEAR_MODE, TENSILE_MODE = 0, 1, 2
_MUCH = 2.0


@dataclass
class LoopDamage:
    history: History
    model: LifeModel
    material: Material
    runout: float
    varied_options: Mapping[str, Array] = field(default_factory=dict)
    """Options of the model that have one value for each node, as in a reliability run"""

    def __post_init__(self) -> None:
        size = self.history.node_count
        self.damage, self.shortest = np.zeros(size), np.full(size, np.inf)
        self.choices: list[Choice] = self.model.choose(self._planes)
        for number, choice in enumerate(self.choices):
            damage, shortest = choice.damage, choice.shortest
            if damage is None or shortest is None:
                cycles, life = self.tables[number]
                damage, _, shortest = sum_damage(life, cycles.offsets, self.runout)
            self.damage[choice.tracks.node], self.shortest[choice.tracks.node] = damage, shortest

    @property
    def _planes(self) -> Planes:
        return Planes(self.history, self.material, self.life, self.runout)

    def model_for(self, cycles: Cycles) -> LifeModel:
        if not self.varied_options:
            return self.model
        model = copy.copy(self.model)
        model.options = model.options.model_copy(update={k: v[cycles.node] for k, v in self.varied_options.items()})
        return model

    def life(self, cycles: Cycles) -> Array:
        """Each cycle's life as the model gives it, before the run-out and the floor of one reversal."""
        if not len(cycles):
            return np.empty(0)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            return per_row(self.model_for(cycles).life(cycles, cycles.constants), len(cycles))

    @cached_property
    def tables(self) -> list[tuple[Cycles, Array]]:
        """The cycles on the chosen planes and their lives; each node is in one table at most."""
        return [(cycles, self.life(cycles)) for cycles in (self._planes.cycles(c.tracks) for c in self.choices)]

    def status(self) -> Array:
        status = np.where(self.shortest < SHORTEST_LIFE, int(Status.FAILS_AT_ONCE), 0)
        if type(self.model).outside_range is not LifeModel.outside_range:
            for cycles, life in self.tables:
                outside = self.model_for(cycles).outside_range(cycles, cycles.constants) if len(cycles) else None
                if outside is not None:
                    status[cycles.node[outside & (life <= self.runout)]] |= int(Status.OUTSIDE_MODEL)
        status[self._worse_in_tension()] |= int(Status.OTHER_PLANE_WORSE)
        return status

    def _worse_in_tension(self) -> Array:
        """The greatest range may lie in compression, where a model that reads the mean stress sees little harm."""
        worse = np.zeros(self.history.node_count, bool)
        if self.model.counted_signal().startswith("normal") and not self.model.has_modes:
            for tracks in (most_pulled(self.history, choice.tracks) for choice in self.choices if len(choice.tracks)):
                cycles = self._planes.cycles(tracks)
                worse[tracks.node] = (
                    sum_damage(self.life(cycles), cycles.offsets, self.runout)[0] > _MUCH * self.damage[tracks.node]
                )
        return worse

    def planes_into(self, normal: Array, mode: Array, where: Array) -> None:
        """Write the chosen plane and the mode of the nodes that `where` marks."""
        for choice in self.choices:
            rows = np.flatnonzero(where[choice.tracks.node])
            nodes = choice.tracks.node[rows]
            normal[nodes] = choice.tracks.normal.take(rows, axis=0)
            mode[nodes] = SHEAR_MODE if choice.tracks.is_shear else TENSILE_MODE

    def levels(self, of_largest: Array | None = None) -> Levels:
        """The damaging cycles in order of time. `of_largest` is damage to add to each node's largest cycle."""
        parts = [(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0), np.empty(0), np.empty(0))]
        for cycles, life in self.tables:
            damage = np.where(life <= self.runout, 1 / np.maximum(life, SHORTEST_LIFE), 0.0)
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
