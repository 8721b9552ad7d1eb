"""The damage of a block with vibration on top."""

from functools import cached_property

import numpy as np

from fepost.evaluation.damage import LoopDamage
from fepost.evaluation.plan import Vibration
from fepost.evaluation.random_life import RandomLife
from fepost.evaluation.vibrating import VibratingBlock
from fepost.interfaces.accumulation import Levels
from fepost.interfaces.coupling import CombinedCycle
from fepost.mechanics.sums import SHORTEST_LIFE
from fepost.solution import Array


class CombinedDamage:
    """The damage of one run through a block with vibration, in its three parts."""

    def __init__(self, block: VibratingBlock, vibration: Vibration, low: LoopDamage, high: LoopDamage) -> None:
        self.block, self.low, self.high, self.cycles = block, low, high, vibration.cycles
        self.of_vibration = vibration.cycles * high.damage
        linear = low.damage + self.of_vibration
        self.coupled, self.guarded = np.zeros(len(linear)), np.zeros(len(linear), bool)
        nodes = np.flatnonzero(linear > 0)
        if len(nodes):
            cycle = CombinedCycle(
                vibration.cycles,
                np.maximum(low.shortest[nodes], SHORTEST_LIFE),
                np.maximum(high.shortest[nodes], SHORTEST_LIFE),
                linear[nodes],
                block.low_amplitude[nodes],
                block.high_amplitude[nodes],
                block.high_mean[nodes],
            )
            constants = high.history.constants(high.material, nodes)
            with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
                self.coupled[nodes], self.guarded[nodes] = vibration.coupling.damage(cycle, constants)
        self.damage = np.maximum(linear + self.coupled, 0.0)
        self.small, self.unseen = low.small + self.cycles * high.small, low.unseen + self.cycles * high.unseen
        self.counted_small = low.counted_small + self.cycles * high.counted_small
        self.whole, self.damaged, self.loops = self.damage + self.counted_small, low.damaged | high.damaged, [low, high]

    @cached_property
    def more_if_narrow(self) -> Array:
        """The damage that the narrow-band formula adds to that of a random vibration's own method."""
        more = np.zeros(len(self.damage))
        if isinstance(model := self.high.model, RandomLife):
            for cycles, life in self.high.tables:
                with np.errstate(divide="ignore", over="ignore"):
                    narrow = model.narrow_band_life(cycles, cycles.constants) if len(cycles) else life
                more[cycles.node] = 1 / np.maximum(narrow, SHORTEST_LIFE) - 1 / np.maximum(life, SHORTEST_LIFE)
        return self.cycles * more

    def levels(self) -> Levels:
        """The vibration is too finely interleaved to have an order, so it joins the cycle that carries it.

        Where it is the larger of the two, as at steady speed, it is the level instead, with its own life.
        """
        low, high, size = self.low.levels(of_largest=self.of_vibration), self.high.levels(), len(self.damage)
        leads = (self.block.high_amplitude > self.block.low_amplitude) | (np.diff(low.offsets) == 0)
        leads &= self.of_vibration > 0
        node = np.concatenate([_owners(low), _owners(high)])
        rows = np.flatnonzero(np.concatenate([~leads[_owners(low)], leads[_owners(high)]]))
        rows = rows[np.argsort(node[rows], kind="stable")]
        life, amplitude, peak = (np.concatenate(both)[rows] for both in zip(low[1:4], high[1:4], strict=True))
        node = node[rows]
        factor = np.where(self.damage > 0, self.damage, 1e-300)[node] / np.bincount(node, 1 / life, size)[node]
        offsets = np.concatenate([[0], np.cumsum(np.bincount(node, minlength=size))])
        cycles = np.where(leads[node], factor, 1.0)
        return Levels(offsets, life * cycles / factor, amplitude, peak, cycles)


def _owners(levels: Levels) -> Array:
    return np.repeat(np.arange(len(levels.offsets) - 1), np.diff(levels.offsets))


BlockDamage = LoopDamage | CombinedDamage
