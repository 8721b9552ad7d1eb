"""Everything that one model works out at one node."""

from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from fepost.common.display import display_in
from fepost.counting.cycles import Cycles
from fepost.counting.history import History
from fepost.evaluation.assessment import Chunk
from fepost.evaluation.damage import LoopDamage
from fepost.evaluation.fleet import with_flights
from fepost.evaluation.loads import build_histories
from fepost.evaluation.passes import Share
from fepost.evaluation.vibration import CombinedDamage
from fepost.mechanics import ellipses
from fepost.preparation.materials import Group
from fepost.preparation.study import Study
from fepost.results.hotspots import known_position
from fepost.solution import Array

_PHASES = tuple(f"{degrees:.0f}°" for degrees in np.degrees(ellipses.PHASES))


@dataclass
class TracedLoop:
    """A block's loop, or its vibration cycle."""

    name: str
    labels: tuple[str, ...]
    """Of its instants; empty for a measured history"""
    repeats: float
    """In one pass"""
    solved: History
    damage: LoopDamage
    counts_small: bool
    """Whether the node takes damage, so that by default its cycles beyond the run-out count too"""
    past: list[History]
    """The solved loops that the part has run through before"""

    @property
    def is_ellipse(self) -> bool:
        return self.labels is _PHASES

    def instant(self, number: int) -> str:
        return self.labels[number] if self.labels else f"point {number + 1}"

    @cached_property
    def counted(self) -> tuple[Cycles, Array] | None:
        """The cycles on the critical plane, and their lives."""
        return next(((cycles, life) for cycles, life in self.damage.tables if len(cycles)), None)

    @property
    def cycle_damage(self) -> Array:
        """Of each cycle, in one pass."""
        return (
            self.repeats * self.damage.cycle_damage(*self.counted, self.counts_small) if self.counted else np.empty(0)
        )


def parameter_of(loop: TracedLoop, cycles: Cycles, averaged: bool = True) -> Array | None:
    """What the model's curve is read at, if the model tells."""
    model = loop.damage.model
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        own = model.parameter(cycles, cycles.constants)
        return model.averaged_parameter(cycles, cycles.constants) if averaged and own is not None else own


class Trace:
    def __init__(self, study: Study, group: Group, index: int, model: str) -> None:
        self.plan, self.material, self.index, self.model = study.plan, group.material, index, study.plan.models[model]
        mesh, self.display = study.solution.mesh, display_in(study.job.output.units)
        self.node_id = int(mesh.node_id[index])
        self.position = known_position(None if mesh.points is None else mesh.points[index].tolist())
        loads = study.loads.part(np.array([index]))
        self.loads = build_histories(self.plan, with_flights(self.plan, loads, self.material))
        self.chunk = Chunk(self.plan, self.loads, self.material, screened=False)
        self.assessment = self.chunk.assess(model)
        self.life, self.is_valid = float(self.assessment.life[0]), bool(self.chunk.valid[0])

    @cached_property
    def shares(self) -> list[tuple[str, Share]]:
        """What the mean pass is made of, and then the service flown; each with a name."""
        flown = self.assessment.used.service if self.assessment.used else []
        planned = self.assessment.new.mean_pass
        idle = [share for share in planned if not self.plan.all_blocks[share.blocks[0]].count]
        named = [(self._name(share), share) for share in planned if share.count[0] or any(share is s for s in idle)]
        return named + [(f"{self._name(share)} (flown)", share) for share in flown if share.count[0]]

    @property
    def planned_shares(self) -> list[tuple[str, Share]]:
        return [(name, share) for name, share in self.shares if any(share is s for s in self.assessment.new.mean_pass)]

    def _name(self, share: Share) -> str:
        if share.kind == "between":
            return "between blocks"
        name, blocks = self.plan.all_blocks[share.blocks[0]].name, self.plan.all_blocks
        if share.kind == "flights":
            return f"{name}, the rest of its flights"
        if share.kind == "first run":
            return f"{name}, before its peak"
        others = [blocks[b].name for b in dict.fromkeys(share.past) if b != share.blocks[0]]
        return (
            name
            if share.kind == "usual"
            else f"{name}, after {' and '.join(others)}"
            if others
            else f"{name}, from new"
        )

    def _loops_of(self, name: str, share: Share) -> list[TracedLoop]:
        loading, blocks, count = self.chunk.loading, [self.plan.all_blocks[b] for b in share.blocks], share.count[0]
        counts_small, past = bool(self.assessment.new.damaged[0]), loading.loops_of(share.past)
        if self.assessment.used and any(share is flown for flown in self.assessment.used.service):
            counts_small = bool(self.assessment.used.damaged[0])
        if share.kind == "between":
            given = [b.loop.labels or [f"{b.name} {t + 1}" for t in range(len(b.loop.which))] for b in blocks]
            labels = [loading.substeps[b].labels(own) for b, own in zip(share.blocks, given, strict=True)]
            solved = loading.solved_in_a_row(share.blocks, levelled=True)
            return [
                TracedLoop(name, tuple(chain(*labels)), count, solved, share.damage.low, counts_small, [*past, solved])
            ]
        own = loading.solved[share.blocks[0]]
        past += own[:1] * (share.kind != "first run")
        named, substeps = blocks[0].loop.labels, loading.substeps[share.blocks[0]]
        if substeps.steps > 1:
            named = substeps.labels(named or [f"point {t + 1}" for t in range(len(blocks[0].loop.which))])
        loops = [TracedLoop(name, named, count, own[0], share.damage.low, counts_small, past)]
        if isinstance(damage := share.damage, CombinedDamage):
            ends, repeats = _PHASES if damage.block.is_complex else ("peak", "trough"), count * damage.cycles
            solved = damage.block.whole_ellipse(own[1]) if damage.block.is_complex else own[1]
            loops.append(
                TracedLoop(f"{name}, vibration", ends, repeats, solved, damage.high, counts_small, past + own[1:])
            )
        return loops

    @cached_property
    def loops(self) -> list[TracedLoop]:
        return [loop for name, share in self.shares for loop in self._loops_of(name, share)]

    @property
    def planned_loops(self) -> list[TracedLoop]:
        return self.loops[: sum(len(share.damage.loops) for _, share in self.planned_shares)]
