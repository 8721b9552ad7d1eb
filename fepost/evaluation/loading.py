"""The blocks at a chunk of nodes: as solved, and as the models see them after different pasts.

Blocks are known by their place in `Plan.all_blocks`. A block has its own loop, and then its vibration cycle if any.
"""

from collections.abc import Callable
from dataclasses import replace
from operator import itemgetter
from typing import Any

import numpy as np

from fepost.common.status import Status
from fepost.counting.history import History
from fepost.counting.line import Line
from fepost.evaluation.loads import BlockLoad
from fepost.evaluation.plan import Plan
from fepost.evaluation.substeps import Substeps
from fepost.evaluation.turning_paths import as_models_take_it
from fepost.evaluation.vibrating import VibratingBlock
from fepost.interfaces.plasticity import with_elastic_strain
from fepost.material import Material
from fepost.mechanics.tensor_arrays import floats
from fepost.solution import Array

Order = tuple[int, ...]

_AS_HOT = 1.0  # °C


def known_constant(history: History, material: Material, name: str) -> Any:
    """A constant that no model need rest on: with no temperature to go by, the greatest in the material's table."""
    if history.temperature is None and material.temperature is None and material.varies_with_temperature([name]):
        return max(np.max(entry.value) for entry in material.column(name).values())
    return getattr(history.constants(material), name)


class Loading:
    def __init__(
        self,
        plan: Plan,
        loads: list[BlockLoad],
        material: Material,
        above: "Loading | None" = None,
        stepped: bool = True,
    ) -> None:
        self.plan, self.loads, self.material = plan, loads, material
        self.rule = as_models_take_it(plan.plasticity, material)
        self.vibrating: dict[int, VibratingBlock] = {
            b: VibratingBlock(
                load.history, load.vibration, block.vibration, material, above.vibrating[b] if above else None
            )
            for b, (block, load) in enumerate(zip(plan.all_blocks, loads, strict=True))
            if block.vibration and load.vibration is not None
        }
        self.solved = [
            [self.vibrating[b].low, self.vibrating[b].high] if b in self.vibrating else [load.history]
            for b, load in enumerate(loads)
        ]
        self.substeps: list[Substeps] = (
            above.substeps
            if above
            else [Substeps.of(own[0], plan.plasticity, material) if stepped else Substeps() for own in self.solved]
        )
        for own, substeps in zip(self.solved, self.substeps, strict=True):
            own[0] = substeps.entered_in(own[0])
        self.flags = np.zeros(loads[0].history.node_count, np.int64)
        """What the plasticity rule has said of the blocks' own loops"""
        self._below = {depth: self._along_line(depth) for depth in loads[0].lines}
        self._views: dict[Any, list[History]] = {}
        self._raised: Array | None = None

    def raise_mean(self, by: Array | None) -> "Loading":
        """Add a (nodes, 6) stress to every loop that models will see."""
        self._raised = by
        for point in (point for line in self._below.values() for point in line.points):
            point.raise_mean(by)
        return self

    def _along_line(self, depth: float) -> "Line[Loading]":
        def at(points: tuple[BlockLoad, ...]) -> Loading:
            # So short a line is as hot as its node.
            heated = [
                replace(point, history=replace(point.history, temperature=load.history.temperature))
                for point, load in zip(points, self.loads, strict=True)
            ]
            return Loading(self.plan, heated, self.material, above=self)

        stations = zip(*(load.lines[depth].points for load in self.loads), strict=True)
        return Line([at(points) for points in stations], self.loads[0].lines[depth].weights)

    def _view(self, make: Callable[..., list[History]], *arguments: Any) -> list[History]:
        """Made once for all models, and at each point of the lines too."""
        if (make, arguments) not in self._views:
            loops = make(self, *arguments)
            if self._raised is not None:
                loops = [replace(loop, stress=loop.stress + self._raised[:, None]) for loop in loops]
            lines = {d: line.map(lambda point: point._view(make, *arguments)) for d, line in self._below.items()}
            for number, loop in enumerate(loops if lines else []):
                loops[number] = replace(loop, lines={d: line.map(itemgetter(number)) for d, line in lines.items()})
            self._views[make, arguments] = loops
            below = [point.flags for line in self._below.values() for point in line.points]
            for flags in [loop.flags for loop in loops if loop.flags is not None] + below:
                self.flags |= flags & int(Status.NOT_CONVERGED)
        return self._views[make, arguments]

    def vibration_loop(self, block: int, axis: History) -> History:
        """One whole cycle of a block's vibration, from its two instants as a model takes them."""
        if not self.vibrating[block].is_complex:
            return axis
        if "ellipse" not in axis.shared:
            loop = self.vibrating[block].whole_ellipse(axis, self.loads[block].strongest)
            loop.wanted = axis.wanted
            for depth, line in axis.lines.items():
                points = zip(self._below[depth].points, line.points, strict=True)
                below = Line([loading.vibration_loop(block, own) for loading, own in points], line.weights)
                loop.lines = {**loop.lines, depth: below}
            axis.shared["ellipse"] = loop
        return axis.shared["ellipse"]

    def loops_of(self, order: Order) -> list[History]:
        return [loop for b in order for loop in self.solved[b]]

    def _taken(self, loops: list[History], linear: bool) -> tuple[list[History], Array | None]:
        if linear:
            return [with_elastic_strain(loop, self.material) for loop in loops], None
        return self.rule.apply(loops, self.material)

    def _settled(self, order: Order, linear: bool, levelled: bool) -> list[History]:
        loops, flags = self._taken(self._levelled(order) if levelled else self.loops_of(order), linear)
        if flags is not None and all(self.plan.all_blocks[b].count for b in order):
            self.flags |= flags
        return loops

    def _of(self, block: int, order: Order, loops: list[History]) -> list[History]:
        first = len(self.loops_of(order[: order.index(block)]))
        return loops[first : first + len(self.solved[block])]

    def settled(self, order: Order, block: int, linear: bool) -> list[History]:
        """A block's loops once the blocks in `order` have long been repeating."""
        return self._of(block, order, self._view(Loading._settled, order, linear, False))

    def _levelled_after(self, past: Order, order: Order) -> list[History]:
        before, loops = self.loops_of(past), self._levelled(order)
        run_after = self.rule.run_after
        return [run_after([*before, *loops, *loops[: k + 1]], loop, self.material) for k, loop in enumerate(loops)]

    def like_the_row(self, order: Order, block: int, linear: bool, past: Order) -> list[History]:
        """A block's loops with the past and the heat that it has in `in_a_row`."""
        if not past:
            return self._of(block, order, self._view(Loading._settled, order, linear, True))
        return self._of(block, order, self._view(Loading._levelled_after, past, order))

    def _after(self, past: Order, block: int, opening: bool) -> list[History]:
        before, own, rule = self.loops_of(past), self.solved[block], self.rule
        if opening:
            return [rule.run_after(before, own[0], self.material)]
        return [rule.run_after([*before, *own[: k + 1]], loop, self.material) for k, loop in enumerate(own)]

    def after(self, past: Order, block: int, opening: bool = False) -> list[History]:
        """A block's loops as they repeat in a part that has met only `past`; or the first run through its own."""
        return self._view(Loading._after, past, block, opening)

    def unevenly_hot(self, order: Order) -> Array:
        """The nodes at which these blocks differ in their hottest instant."""
        hottest = [hottest for b in order if (hottest := self.solved[b][0].hottest) is not None]
        return np.ptp(hottest, axis=0) > _AS_HOT if hottest else np.zeros(len(self.flags), bool)

    def _levelled(self, order: Order) -> list[History]:
        """The solved loops; where the blocks differ in heat, all at the hottest, so that like is compared with like."""
        loops, uneven = self.loops_of(order), self.unevenly_hot(order)[:, None]
        if not uneven.any():
            return loops
        hottest = np.max([loop.hottest for loop in loops if loop.hottest is not None], axis=0)[:, None]
        return [
            replace(
                loop,
                temperature=floats(np.where(uneven, hottest, loop.temperature)),
                actual_temperature=loop.temperature,
            )
            for loop in loops
            if loop.temperature is not None
        ]

    def leading(self, block: int) -> int:
        """Which of a block's loops stands for it in a row of blocks: its own; at a steady load, its vibration."""
        loop = self.plan.all_blocks[block].loop
        return int(block in self.vibrating and len(loop.labels) == 2 and loop.labels[0] == loop.labels[1])

    def solved_in_a_row(self, order: Order, levelled: bool = False) -> History:
        """One run through each block's own loop, as a single loop."""
        every = self._levelled(order) if levelled else self.loops_of(order)
        loops = [every[len(self.loops_of(order[:k])) + self.leading(b)] for k, b in enumerate(order)]
        strains = [loop.strain for loop in loops if loop.strain is not None]
        heats = [np.broadcast_to(h.temperature, h.stress.shape[:2]) for h in loops if h.temperature is not None]
        return History(
            np.concatenate([loop.stress for loop in loops], axis=1),
            np.concatenate(strains, axis=1) if len(strains) == len(loops) else None,
            floats(np.concatenate(heats, axis=1)) if heats else None,
            actual_temperature=self.solved_in_a_row(order).temperature if levelled else None,
        )

    def _in_a_row(self, order: Order, linear: bool, past: Order) -> list[History]:
        row = self.solved_in_a_row(order, levelled=True)
        if past:
            return [self.rule.run_after([*self.loops_of(past), row], row, self.material)]
        return self._taken([row], linear)[0]

    def in_a_row(self, order: Order, linear: bool, past: Order = ()) -> History:
        """`solved_in_a_row` as a model takes it, once it has settled in a part that met the blocks in `past` before."""
        return self._view(Loading._in_a_row, order, linear, past)[0]

    def bursts(self, block: int) -> Array | None:
        """The nodes whose whole section this block pulls beyond the ultimate strength, if there are any."""
        load = self.loads[block]
        if load.section is None or not self.material.has("ultimate_strength"):
            return None
        bursts = load.section > known_constant(load.history, self.material, "ultimate_strength")
        return bursts if bursts.any() else None
