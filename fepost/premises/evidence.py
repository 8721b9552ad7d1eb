"""What a premise is judged by: a run's inputs and lives, and the lives that other assumptions would give."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from fepost import registry
from fepost.common.field_names import Fields, field_name
from fepost.common.resources import Resources
from fepost.common.status import Status
from fepost.common.wording import number
from fepost.evaluation import fleet, shortcuts
from fepost.evaluation.assessment import Chunk
from fepost.evaluation.loads import Loads, build_histories
from fepost.evaluation.node_fields import STEPS, SWING
from fepost.evaluation.plan import Plan
from fepost.evaluation.sizing import chunk_size
from fepost.material import Material
from fepost.preparation.materials import Group
from fepost.preparation.net_sections import NetSection
from fepost.solution import Array, Note, Solution

MUCH = 1.3  # a life shorter than the part's by this factor raises a doubt
NEAR = 3.0  # a node with at most so many times the part's life is close to governing it

_SURELY = 0.99
_MOST_NODES = 300
_MOST_INSTANTS = 300_000  # over all the nodes that are looked at again, by each measure


def unchecked(message: str) -> Note:
    """A premise that this run had no means to check."""
    return Note(message, warning=False, code="unchecked")


@dataclass
class Evidence:
    plan: Plan
    solution: Solution
    loads: Loads
    groups: list[Group]
    fields: Fields
    source: str
    """What messages call the results"""
    passed_over: list[Group] = field(default_factory=list)
    sections: list[NetSection] | None = None
    resources: Resources = field(default_factory=Resources)
    of_service: bool = False
    """Whether the plan's blocks are those of the service flown, so that a life is in whole services"""

    def of(self, quantity: str, model: str) -> Array:
        return self.fields[field_name(quantity, model)]

    @cached_property
    def life(self) -> Array:
        """Each node's shortest by any model; NaN where it was not evaluated."""
        return np.fmin.reduce([self.of("life", model) for model in self.plan.models])

    @cached_property
    def shortest(self) -> float:
        return float(np.fmin.reduce(self.life, initial=np.inf))

    @cached_property
    def limit(self) -> float:
        """A life under this would leave much less of the part's, or would turn the verdict."""
        if self.of_service:
            return 1 / (1 - (1 - 1 / self.shortest) / MUCH) if self.shortest > 1 else 0.0
        required, flown = self.plan.required_passes, self.plan.flown_passes or 0.0
        limit = flown + (self.shortest - flown) / MUCH if self.shortest > flown else self.shortest / MUCH
        return max(limit, min(required, _SURELY * self.shortest)) if self.meets(self.shortest) and required else limit

    def meets(self, life: float) -> bool:
        return self.plan.required_passes is not None and life >= self.plan.required_passes

    def turns_verdict(self, life: float) -> bool:
        return self.meets(self.shortest) and not self.meets(life)

    def least(self, values: Array, among: Array | None = None, most: int = _MOST_NODES) -> Array:
        """As many evaluated nodes as are quick to look at again: those of the least finite `values`, least first."""
        instants = sum(block.instants for block in self.plan.all_blocks)
        most = int(np.clip(_MOST_INSTANTS // instants, 4, most))
        eligible = np.isfinite(values) & ~np.isnan(self.life)
        nodes = np.flatnonzero(eligible if among is None else eligible & among)
        if len(nodes) > most:
            nodes = nodes[np.argpartition(values[nodes], most)[:most]]
        return nodes[np.lexsort((self.solution.node_id[nodes], values[nodes]))]

    def governing(self, within: float = NEAR) -> Array:
        """The nodes of the shortest lives, up to so many times the part's."""
        return self.least(self.life, self.life <= within * self.shortest)

    def suspects(self, among: Array | None = None, most: int = _MOST_NODES) -> Array:
        """The nodes of the shortest lives, and those of the greatest stresses, whatever their lives."""
        measures = [self.life, *(-self.fields[name] for name in ("peak_stress", SWING, STEPS) if name in self.fields)]
        return np.unique(np.concatenate([self.least(values, among, most) for values in measures]))

    def flagged(self, flag: Status, model: str | None = None) -> Array:
        models = [model] if model else list(self.plan.models)
        return np.any([self.of("status", each) & int(flag) > 0 for each in models], axis=0)

    def chunks(
        self, nodes: Array, plan: Plan | None = None, loads: Loads | None = None, groups: list[Group] | None = None
    ) -> Iterator[tuple[Array, Chunk]]:
        """Places in `nodes`, and those nodes as a chunk. By default under the run's own plan, loads and materials."""
        plan, loads = plan or self.plan, loads or self.loads
        for rows, material in self._parts(nodes, chunk_size(plan, len(loads.states), self.resources), groups):
            yield rows, Chunk(plan, build_histories(plan, loads.part(nodes[rows])), material, screened=False)

    def _parts(self, nodes: Array, size: int, groups: list[Group] | None) -> Iterator[tuple[Array, Material]]:
        for group in groups or self.groups:
            members = np.flatnonzero(np.isin(nodes, group.nodes))
            for start in range(0, len(members), size):
                yield members[start : start + size], group.material

    def lives(
        self, nodes: Array, plan: Plan | None = None, loads: Loads | None = None, groups: list[Group] | None = None
    ) -> Array:
        """Of a new part at these nodes, by the model that gives the shortest."""
        plan, lives = plan or self.plan, np.full(len(nodes), np.inf)
        if shortcuts.has_shortcuts(plan) or fleet.has_fleet(plan):
            states = len(self.loads.states)
            for rows, material in self._parts(nodes, fleet.task_size(plan, states, self.resources), groups):
                found = fleet.lives(plan, (loads or self.loads).part(nodes[rows]), material)
                lives[rows] = np.fmin(lives[rows], found)
            return lives
        for rows, chunk in self.chunks(nodes, replace(plan, flown_blocks=[]), loads, groups):
            lives[rows] = np.fmin.reduce([lives[rows], *(chunk.assess(model).life for model in plan.models)])
        return lives

    def lives_by(self, name: str, group: Group, nodes: Array, **options: Any) -> Array | None:
        """By another model, for vibration cycles too; None if the material can't serve it."""
        model, material = registry.load("life", name)(**options), group.material
        plan = replace(self.plan.with_own_models(), models={name: model})
        needs = plan.needs(model, material)
        unknown_heat = material.temperature is None and self.loads.temperature is None
        if not material.has(*needs) or (unknown_heat and material.varies_with_temperature(needs)):
            return None
        return self.lives(nodes, plan, groups=[group])

    def shortened(self, nodes: Array, lives: Array) -> Array:
        """The places in `nodes` at which these lives would make the part's much shorter, the worst first."""
        rows = np.flatnonzero(lives < self.limit)
        return rows[np.argsort(lives[rows], kind="stable")]

    def node(self, index: int) -> str:
        return f"node {self.solution.node_id[index]}"

    def duration(self, passes: float) -> str:
        if self.of_service:
            return f"{number(passes)} times that service"
        return f"{number(passes)} passes" if self.plan.hours is None else f"{number(passes * self.plan.hours)} h"

    def doubt(self, code: str, nodes: Array, lives: Array, message: str) -> Iterator[Note]:
        """If these lives would change the part's. `{lasts}` in the message becomes the worst of them and its node."""
        if len(rows := self.shortened(nodes, lives)):
            lasts = f"{self.node(nodes[rows[0]])} lasts {self.duration(lives[rows[0]])}"
            yield Note(message.replace("{lasts}", lasts), code=code, doubt=True)
