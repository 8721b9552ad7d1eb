"""A run's evidence under other loads than the job's own: a safety factor's, or a sample's."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from fepost.common.field_names import Fields
from fepost.evaluation.loads import Loads
from fepost.evaluation.node_fields import life_fields
from fepost.evaluation.plan import Plan
from fepost.evaluation.sizing import chunk_size
from fepost.premises.evidence import Evidence
from fepost.preparation.materials import Group
from fepost.solution import Array

Change = Callable[[Loads], Loads]


def narrowed(groups: list[Group], nodes: Array) -> list[Group]:
    return [replace(group, nodes=own) for group in groups if len(own := group.among(nodes))]


def fields_at(evidence: Evidence, plan: Plan, groups: list[Group]) -> Fields:
    """As a run of this plan would give them, with only these groups evaluated and no safety factor."""
    plan, size = replace(plan, required_passes=None), chunk_size(plan, len(evidence.loads.states), evidence.resources)
    found: Fields = {}
    for group in groups:
        for rows in np.array_split(group.nodes, -(-len(group.nodes) // size)):
            for name, values in life_fields(plan, evidence.loads.part(rows), group.material).items():
                if name not in found:
                    empty = np.nan if values.dtype.kind == "f" else 0
                    found[name] = np.full((len(evidence.loads.nodes), *values.shape[1:]), empty, values.dtype)
                found[name][rows] = np.fmin(found[name][rows], values) if name.startswith("life_") else values
    return found


@dataclass(frozen=True)
class _ChangedLoads(Loads):
    """Changed as they are read, so that only the nodes looked at again cost anything."""

    change: Change = field(kw_only=True)

    def read(self) -> Loads:
        return self.change(Loads(**{each.name: getattr(self, each.name) for each in fields(Loads)})).read()


@dataclass
class UnderOtherLoads(Evidence):
    life_factor: float = 1.0
    """On each life that is quoted"""

    def duration(self, passes: float) -> str:
        return super().duration(passes * self.life_factor)


def under(evidence: Evidence, change: Change, nodes: Array, **others: Any) -> UnderOtherLoads:
    """At these nodes, for a new part. `others` replace parts of the evidence, such as its plan."""
    loads = _ChangedLoads(**{each.name: getattr(evidence.loads, each.name) for each in fields(Loads)}, change=change)
    parts = {each.name: getattr(evidence, each.name) for each in fields(Evidence)} | others
    plan = replace(parts["plan"], flown_blocks=[], flown_passes=None)
    groups = narrowed(parts["groups"], nodes)
    found = fields_at(replace(evidence, loads=loads), plan, groups)
    parts.update(plan=plan, loads=loads, groups=groups, fields=found)
    return UnderOtherLoads(**parts)
