"""One model's damage in one run through each block, after each past that the block may have."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from fepost.counting.history import History
from fepost.evaluation.damage import Conditions, LoopDamage
from fepost.evaluation.loading import Loading, Order
from fepost.evaluation.plan import Runout
from fepost.evaluation.plane_choice import Reach
from fepost.evaluation.random_life import REACH, RandomLife, Spectrum
from fepost.evaluation.screening import mark_harmless, worth_screening
from fepost.evaluation.vibration import BlockDamage, CombinedDamage
from fepost.interfaces.life import LifeModel
from fepost.mechanics.tensor_arrays import differing, von_mises
from fepost.solution import Array

_SAME_STRESS = 1e-4  # of a node's greatest; a past that moves its stress by less is not worth counting again
_ROUNDING = 1e-6  # of a damage
NEGLIGIBLE = 1e-4  # of a whole life


@dataclass(frozen=True)
class Variation:
    """What differs from node to node where each node stands for one sample of a reliability run."""

    counts: Array | None = None
    """(nodes, planned blocks)"""
    options: Mapping[str, Mapping[str, Array]] = field(default_factory=dict)
    """By model, then by option"""
    life_factor: Array | None = None
    fatigue_factor: Array | float = 1.0
    """That factor, where it is not meant for creep"""


class Run(NamedTuple):
    """A block's damage after one past, at the nodes `where` that differs from its usual damage."""

    damage: BlockDamage
    where: Array
    past: Order


class Excess(NamedTuple):
    """The damage that a loop adds, once, to that of the blocks' own loops."""

    loop: LoopDamage
    amount: Array


class Runs:
    def __init__(self, loading: Loading, model: LifeModel, variation: Variation, screened: bool) -> None:
        self.loading, self.model, self.variation, self.plan = loading, model, variation, loading.plan
        plan, self.size = self.plan, len(loading.flags)
        self.remembers = plan.plasticity.corrects and not model.linear_elastic
        self._bursts = [loading.bursts(b) for b in range(len(plan.all_blocks))]
        self._happening = tuple(b for b, block in enumerate(plan.all_blocks) if block.count)
        self._screened = screened and not variation.options and variation.life_factor is None
        self._screened &= all(bursts is None for bursts in self._bursts)
        self._known: dict[int, Run] = {}
        self._excesses: dict[tuple[Order, Order], Excess] = {}
        self._orders = [self._usual_order(b) for b in range(len(plan.all_blocks))]
        loops = [loading.settled(order, b, model.linear_elastic) for b, order in enumerate(self._orders)]
        self._usual_loops = loops
        self._screen([own[0] for b, own in enumerate(loops) if b not in loading.vibrating])
        self.usual = [
            Run(self._of_block(b, own), np.ones(self.size, bool), order + order[: order.index(b)])
            for b, (own, order) in enumerate(zip(loops, self._orders, strict=True))
        ]
        """Settled among the planned blocks that come in every pass; a block of the service, on its own"""

    def _usual_order(self, block: int) -> Order:
        blocks = self.plan.blocks
        if block >= len(blocks) or not blocks[block].count:
            return (block,)
        return tuple(b for b, other in enumerate(blocks) if other.count >= 1 or b == block)

    def _screen(self, loops: list[History]) -> None:
        if not self._screened or not any(worth_screening(loop, self.plan) for loop in loops):
            return
        if self._alone(self.plan.runout):
            for loop in loops:
                mark_harmless([loop], loop, self.plan, self.model, self.loading.material)
        elif not self.loading.vibrating:
            # Small cycles count wherever any block does damage.
            span = self.loading.in_a_row(self._happening, self.model.linear_elastic)
            heat = self.loading.solved_in_a_row(self._happening).temperature
            mark_harmless([*loops, span], replace(span, temperature=heat), self.plan, self.model, self.loading.material)

    def _alone(self, runout: Runout) -> bool:
        return runout.stated or (len(self._happening) == 1 and not self.loading.vibrating)

    def _of_loop(
        self,
        loop: History,
        model: LifeModel,
        runout: Runout,
        repeats: float,
        block: int | None,
        beside: Array | None = None,
    ) -> LoopDamage:
        factor = self.variation.life_factor
        conditions = Conditions(
            self.loading.material,
            runout,
            Reach(max(repeats, 1.0), self._alone(runout)),
            self.variation.options.get(model.name, {}),
            1.0 if factor is None else factor,
            None if block is None else self._bursts[block],
            beside,
        )
        return LoopDamage(loop, model, conditions)

    def _of_block(self, b: int, loops: list[History]) -> BlockDamage:
        block = self.plan.all_blocks[b]
        low = self._of_loop(loops[0], self.model, self.plan.runout, block.count, b)
        if len(loops) == 1 or not (vibration := block.vibration):
            return low
        repeats = block.count * vibration.cycles
        model, load = vibration.model or self.model, self.loading.loads[b]
        if isinstance(model, RandomLife) and load.vibration is not None and load.bandwidth is not None:
            model = model.under(Spectrum(von_mises(load.vibration[:, 0]) / REACH, *load.bandwidth.T))
        high = self._of_loop(self.loading.vibration_loop(b, loops[1]), model, vibration.runout, repeats, b)
        return CombinedDamage(self.loading.vibrating[b], vibration, low, high)

    def _run(self, b: int, loops: list[History], past: Order, also: Array | bool = False) -> Run:
        if (key := id(loops[0])) not in self._known:
            usual = self.usual[b].damage
            pairs = zip(loops, self._usual_loops[b], strict=True)
            where = np.any([differing(new.stress, old.stress, _SAME_STRESS) for new, old in pairs], axis=0) | also
            if usual.low.history.wanted is not None and not np.any(also):
                where &= self._within_reach(loops[0], usual.low.history)
            for loop in loops:
                loop.wanted = where
            self._known[key] = Run(self._of_block(b, loops) if where.any() else usual, where, past)
        return self._known[key]

    def _within_reach(self, loop: History, usual: History) -> Array:
        """Of the nodes that were skipped as harmless, only those that this past makes harmful."""
        trial = replace(loop)
        mark_harmless([trial], trial, self.plan, self.model, self.loading.material)
        return np.ones(self.size, bool) if trial.wanted is None else trial.wanted | usual.wanted

    def settled(self, order: Order, b: int) -> Run:
        """Once the blocks in `order` have long been repeating."""
        if not self.remembers or order == self._orders[b]:
            return self.usual[b]
        return self._run(b, self.loading.settled(order, b, False), order + order[: order.index(b)])

    def after(self, past: Order, b: int) -> Run:
        """In a part that has met only the blocks in `past`."""
        if not self.remembers or (*past, b) == self._orders[b]:
            return self.usual[b]
        return self._run(b, self.loading.after(past, b), past)

    def opening(self, past: Order, b: int, later: list[tuple[BlockDamage, Array]]) -> Excess | None:
        """What a block's first run adds: its inner cycles that come before its peak are not yet relieved by it.

        `later` has the damage of the block's later runs, each at the nodes where it holds.
        """
        stands_for = self.plan.all_blocks[b].loop.stands_for
        instants = stands_for or self.loading.solved[b][0].instants
        if not self.remembers or instants < 4:
            return None
        may = [holds & damage.low.may_open_worse(instants, NEGLIGIBLE, bool(stands_for)) for damage, holds in later]
        where = np.any(may, axis=0)
        if not np.any(where):
            return None
        loop = replace(self.loading.after(past, b, opening=True)[0])
        loop.wanted = where
        first = self._of_loop(loop, self.model, self.plan.runout, 1.0, b)
        amount = first.of_inner_cycles - sum(holds * damage.low.of_inner_cycles for damage, holds in later)
        return Excess(first, np.where(where & (amount > NEGLIGIBLE), amount, 0.0))

    def _beside(self, order: Order) -> Array | None:
        """The damage that these blocks' own loops are sure to do in a pass, where a search can be shorter for it."""
        if not self.model.searches or self.variation.counts is not None:
            return None
        counts, loops = [self.plan.all_blocks[b].count for b in order], [self.usual[b].damage.low for b in order]
        damaged = np.any([loop.damaged for loop in loops], axis=0)
        return damaged * np.sum([count * loop.whole for count, loop in zip(counts, loops, strict=True)], axis=0)

    def between(self, order: Order, past: Order = ()) -> Excess | None:
        """What the cycles add that form as the blocks follow one another, in a part that met `past` before."""
        if len(order) < 2:
            return None
        past = past if self.remembers else ()
        if (order, past) not in self._excesses:
            linear, uneven = self.model.linear_elastic, self.loading.unevenly_hot(order)
            loop = self.loading.in_a_row(order, linear, past)
            if self._screened and self.plan.runout.stated:
                mark_harmless([loop], loop, self.plan, self.model, self.loading.material)
            together = self._of_loop(loop, self.model, self.plan.runout, 1.0, None, self._beside(order))
            apart = np.zeros(self.size)
            for b in order:
                if past or uneven.any():
                    run = self._run(b, self.loading.like_the_row(order, b, linear, past), past + order, also=uneven)
                else:
                    run = self.settled(order, b)
                own, usual = (each.damage.loops[self.loading.leading(b)] for each in (run, self.usual[b]))
                apart += np.where(run.where, own.whole, usual.whole)
            amount = together.whole - apart
            self._excesses[order, past] = Excess(together, np.where(amount < _ROUNDING * apart, 0.0, amount))
        return self._excesses[order, past]
