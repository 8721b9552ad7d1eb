"""Everything that one model works out at one node."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fepost.counting.cycles import Cycles
from fepost.counting.history import History
from fepost.evaluation.assessment import Chunk
from fepost.evaluation.damage import LoopDamage
from fepost.evaluation.loads import build_histories
from fepost.evaluation.plan import Block
from fepost.evaluation.vibration import CombinedDamage
from fepost.mechanics.sums import SHORTEST_LIFE
from fepost.preparation.materials import Group
from fepost.preparation.study import Study
from fepost.solution import Array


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

    def instant(self, number: int) -> str:
        return self.labels[number] if self.labels else f"point {number + 1}"

    @cached_property
    def counted(self) -> tuple[Cycles, Array] | None:
        """The cycles on the critical plane, and their lives."""
        return next(((cycles, life) for cycles, life in self.damage.tables if len(cycles)), None)

    @property
    def cycle_damage(self) -> Array:
        """Of each cycle, in one pass."""
        life = self.counted[1] if self.counted else np.empty(0)
        return np.where(life > self.damage.runout, 0.0, self.repeats / np.maximum(life, SHORTEST_LIFE))


def parameter_of(loop: TracedLoop, cycles: Cycles, averaged: bool = True) -> Array | None:
    """What the model's curve is read at, if the model tells."""
    model = loop.damage.model
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        own = model.parameter(cycles, cycles.constants)
        return model.averaged_parameter(cycles, cycles.constants) if averaged and own is not None else own


class Trace:
    def __init__(self, study: Study, group: Group, index: int, model: str) -> None:
        self.plan, self.material, self.index, self.model = study.plan, group.material, index, study.plan.models[model]
        mesh = study.solution.mesh
        self.node_id, self.position = int(mesh.node_id[index]), None if mesh.points is None else mesh.points[index]
        self.loads = build_histories(self.plan, study.loads.part(np.array([index])))
        self.chunk = Chunk(self.plan, self.loads, self.material, screened=False)
        self.assessment = self.chunk.assess(model)
        self.life, self.is_valid = float(self.assessment.life[0]), bool(self.chunk.valid[0])

    @cached_property
    def loops(self) -> list[TracedLoop]:
        """Those of the planned blocks, then of the blocks already flown."""
        solved = [*self.chunk.planned.solved, *(self.chunk.flown.solved if self.chunk.flown else [])]
        loops: list[TracedLoop] = []
        for name, block, damage in self.blocks:
            if isinstance(damage, CombinedDamage) and block.vibration:
                vibrations = block.count * block.vibration.cycles
                loops.append(TracedLoop(name, block.loop.labels, block.count, solved[len(loops)], damage.low))
                loops.append(
                    TracedLoop(f"{name}, vibration", ("peak", "trough"), vibrations, solved[len(loops)], damage.high)
                )
            elif isinstance(damage, LoopDamage):
                loops.append(TracedLoop(name, block.loop.labels, block.count, solved[len(loops)], damage))
        return loops

    @cached_property
    def blocks(self) -> list[tuple[str, Block, LoopDamage | CombinedDamage]]:
        names = [block.name for block in self.plan.blocks] + [f"{b.name} (flown)" for b in self.plan.flown_blocks]
        damages = [*self.assessment.blocks, *self.assessment.flown_blocks]
        return list(zip(names, self.plan.all_blocks, damages, strict=True))

    @property
    def planned_loops(self) -> list[TracedLoop]:
        return self.loops[: len(self.chunk.planned.solved)]
