"""The life of a chunk of nodes: correct for plasticity, count, sum each block's damage, accumulate."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import itemgetter

import numpy as np

from fepost.counting.history import History
from fepost.counting.line import Line
from fepost.evaluation.damage import LoopDamage
from fepost.evaluation.loads import BlockLoad, without_invalid
from fepost.evaluation.plan import Block, Plan
from fepost.evaluation.screening import mark_harmless
from fepost.evaluation.vibration import CombinedDamage, VibratingBlock, add_vibration
from fepost.interfaces.accumulation import Accumulated, Duty
from fepost.interfaces.life import LifeModel
from fepost.interfaces.plasticity import with_elastic_strain
from fepost.material import Material
from fepost.solution import Array


@dataclass(frozen=True)
class Variation:
    """What differs from node to node where each node stands for one sample of a reliability run."""

    counts: Array | None = None
    """(nodes, planned blocks)"""
    options: Mapping[str, Mapping[str, Array]] = field(default_factory=dict)
    """By model, then by option"""


class Loading:
    """A sequence of blocks at a chunk of nodes, as solved and as the models see it."""

    def __init__(self, plan: Plan, blocks: list[Block], loads: list[BlockLoad], material: Material) -> None:
        self.plan, self.blocks, self.material = plan, blocks, material
        self.vibrating: dict[int, VibratingBlock] = {}
        self.solved: list[History] = []
        """Each block's loop, followed by its vibration cycle if it has one"""
        self.first_loop: list[int] = []
        for b, (block, load) in enumerate(zip(blocks, loads, strict=True)):
            self.first_loop.append(len(self.solved))
            if block.vibration and load.vibration is not None:
                self.vibrating[b] = add_vibration(load.history, load.vibration, block.vibration, material)
                self.solved += [self.vibrating[b].low, self.vibrating[b].high]
            else:
                self.solved.append(load.history)
        self.below = {depth: self._along_line(loads, depth) for depth in loads[0].lines}

    def _along_line(self, loads: list[BlockLoad], depth: float) -> "Line[Loading]":
        def at(points: tuple[BlockLoad, ...]) -> Loading:
            # So short a line is as hot as its node.
            heated = [
                replace(point, history=replace(point.history, temperature=load.history.temperature))
                for point, load in zip(points, loads, strict=True)
            ]
            return Loading(self.plan, self.blocks, heated, self.material)

        stations = zip(*(load.lines[depth].points for load in loads), strict=True)
        return Line([at(points) for points in stations], loads[0].lines[depth].weights)

    def _with_lines(self, loops: list[History], of_point: Callable[["Loading"], list[History]]) -> list[History]:
        lines = {depth: line.map(of_point) for depth, line in self.below.items()}
        for number, loop in enumerate(loops if lines else []):
            loops[number] = replace(loop, lines={depth: line.map(itemgetter(number)) for depth, line in lines.items()})
        return loops

    @cached_property
    def corrected(self) -> tuple[list[History], Array | None]:
        # A block that never happens must leave no residual stress in the others.
        idle = [
            self.blocks[b].count == 0 for b, _ in enumerate(self.blocks) for _ in range(2 if b in self.vibrating else 1)
        ]
        happening = [loop for loop, skip in zip(self.solved, idle, strict=True) if not skip]
        loops, status = self.plan.plasticity.apply(happening, self.material) if happening else ([], None)
        for number in np.flatnonzero(idle):
            loops.insert(number, self.plan.plasticity.apply([self.solved[number]], self.material)[0][0])
        return self._with_lines(loops, lambda point: point.corrected[0]), status

    @cached_property
    def linear(self) -> list[History]:
        loops = [with_elastic_strain(loop, self.material) for loop in self.solved]
        return self._with_lines(loops, lambda point: point.linear)

    def loops(self, model: LifeModel) -> list[History]:
        return self.linear if model.linear_elastic else self.corrected[0]

    def damage(self, model: LifeModel, variation: Variation, screened: bool) -> list[LoopDamage | CombinedDamage]:
        """Of one run through each block. If `screened`, no cycles are counted where none could do damage."""

        def of_loop(model: LifeModel, loop: int, runout: float) -> LoopDamage:
            options = variation.options.get(model.name, {})
            return LoopDamage(self.loops(model)[loop], model, self.material, runout, options)

        damages: list[LoopDamage | CombinedDamage] = []
        for b, (block, first) in enumerate(zip(self.blocks, self.first_loop, strict=True)):
            if block.vibration and b in self.vibrating:
                low = of_loop(model, first, self.plan.runout)
                high = of_loop(block.vibration.model or model, first + 1, block.vibration.runout)
                damages.append(CombinedDamage(self.vibrating[b], block.vibration, low, high))
            else:
                if screened and not variation.options:
                    mark_harmless(self.loops(model)[first], self.plan, model, self.material)
                damages.append(of_loop(model, first, self.plan.runout))
        return damages


def _duty(blocks: list[Block], damages: list[LoopDamage | CombinedDamage], counts: Array | None = None) -> Duty:
    each = np.stack([damage.damage for damage in damages], axis=1)
    counts = np.broadcast_to([float(block.count) for block in blocks] if counts is None else counts, each.shape)
    return Duty(counts, each * counts, lambda: [damage.levels() for damage in damages])


class Assessment:
    """One model's verdict on a chunk of nodes. What is not needed for the life is computed when asked for."""

    def __init__(self, chunk: "Chunk", model: LifeModel) -> None:
        self.chunk, self.model, plan = chunk, model, chunk.plan
        self.blocks = chunk.planned.damage(model, chunk.variation, chunk.screened)
        self.duty = _duty(plan.blocks, self.blocks, chunk.variation.counts)

    @cached_property
    def accumulated(self) -> Accumulated:
        return self.chunk.plan.accumulation.accumulate(self.duty, self.chunk.plan.repeat)

    @cached_property
    def evaluated(self) -> Array:
        return self.chunk.valid & ~np.isnan(self.duty.damage.sum(axis=1) + self.accumulated.life)

    @cached_property
    def life(self) -> Array:
        """In passes; `inf` for no damage, NaN where not evaluated."""
        return np.where(self.evaluated, self.accumulated.life, np.nan)

    @cached_property
    def flown_blocks(self) -> list[LoopDamage | CombinedDamage]:
        chunk = self.chunk
        return chunk.flown.damage(self.model, chunk.variation, chunk.screened) if chunk.flown else []

    @cached_property
    def after_service(self) -> Accumulated | None:
        """Where the service has blocks of its own."""
        if not self.flown_blocks:
            return None
        plan = self.chunk.plan
        flown = _duty(plan.flown_blocks, self.flown_blocks)
        left = plan.accumulation.accumulate(self.duty, plan.repeat, flown)
        return left._replace(life=np.where(self.evaluated & ~np.isnan(flown.damage.sum(axis=1)), left.life, np.nan))

    def remaining(self) -> Array | None:
        """Passes left after the service flown."""
        plan = self.chunk.plan
        if plan.flown_passes is not None:
            return np.maximum(self.life - plan.flown_passes, 0.0)
        return None if self.after_service is None else self.after_service.life


class Chunk:
    """Some nodes of one material, with the loads of `plan.all_blocks`. Everything about them is a pure function."""

    def __init__(
        self,
        plan: Plan,
        loads: list[BlockLoad],
        material: Material,
        variation: Variation | None = None,
        screened: bool = True,
    ) -> None:
        self.screened = screened
        self.plan, self.material, self.variation = plan, material, variation or Variation()
        self.loads, self.valid = without_invalid(loads)
        split = len(plan.blocks)
        self.planned = Loading(plan, plan.blocks, self.loads[:split], material)
        self.flown = Loading(plan, plan.flown_blocks, self.loads[split:], material) if plan.flown_blocks else None

    def assess(self, model: str) -> Assessment:
        return Assessment(self, self.plan.models[model])
