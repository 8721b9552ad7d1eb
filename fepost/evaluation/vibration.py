"""Vibration on top of a block: the two loops that it makes, and their combined damage."""

from dataclasses import dataclass, replace

import numpy as np

from fepost.counting.history import History
from fepost.evaluation.damage import LoopDamage
from fepost.evaluation.plan import Vibration
from fepost.interfaces.accumulation import Levels
from fepost.interfaces.coupling import CombinedCycle
from fepost.interfaces.plasticity import with_elastic_strain
from fepost.material import Material
from fepost.mechanics.sums import SHORTEST_LIFE
from fepost.mechanics.tensor_arrays import (
    contracted,
    deviators,
    dyads,
    extreme_principal,
    floats,
    principal_axes,
    von_mises,
)
from fepost.solution import Array

_HARDLY = 0.1


@dataclass(frozen=True)
class VibratingBlock:
    low: History
    """The block's loop, its top raised to the vibration's peak"""
    high: History
    """One vibration cycle"""
    low_amplitude: Array
    high_amplitude: Array
    high_mean: Array


def _amplitude_and_mean(amplitude: Array, mean: Array) -> tuple[Array, Array]:
    """Along the direction of greatest amplitude; where two tie, as in torsion, the one with the greater mean."""
    values, directions = principal_axes(floats(amplitude))
    size = np.abs(values).max(axis=1)
    means = contracted(dyads(directions, directions), mean[:, None])
    return size, np.where(np.abs(values) >= 0.999 * size[:, None], means, -np.inf).max(axis=1)


def _top(stress: Array) -> Array:
    """Each node's instant of greatest tension; or, where it is hardly ever pulled, of greatest stress."""
    tension, size = extreme_principal(stress)[0], von_mises(stress)
    pulled = tension.max(axis=1, keepdims=True) > _HARDLY * size.max(axis=1, keepdims=True)
    return (np.where(pulled, tension, size) + 1e-6 * stress[:, :, :3].sum(axis=2)).argmax(axis=1)


def add_vibration(block: History, amplitude: Array, vibration: Vibration, material: Material) -> VibratingBlock:
    nodes = np.arange(block.node_count)
    top = _top(block.stress) if vibration.instant is None else np.full(len(nodes), vibration.instant)
    steady = block.stress[nodes, top]
    rises = steady[:, None] - block.stress
    rise = rises[nodes, contracted(rises, rises).argmax(axis=1)]
    # A mode's sign is arbitrary: take the half of the vibration that widens the block's range.
    widens = contracted(deviators(rise), amplitude) + contracted(rise, amplitude) + 1e-6 * contracted(steady, amplitude)
    peak = floats(np.where(widens[:, None] < 0, -amplitude, amplitude))

    def raised(loop: Array, by: Array) -> tuple[Array, Array]:
        low = loop.copy()
        low[nodes, top] += by
        return low, floats(np.stack([loop[nodes, top] + by, loop[nodes, top] - by], axis=1))

    stresses = raised(block.stress, peak)
    strains: tuple[Array | None, Array | None] = None, None
    if block.strain is not None:
        elastic = with_elastic_strain(History(floats(peak[:, None]), None, block.temperature), material).strain
        strains = strains if elastic is None else raised(block.strain, elastic[:, 0])
    temperature = block.temperature
    if temperature is not None and temperature.shape[1] > 1:
        temperature = floats(temperature[nodes, top][:, None])
    return VibratingBlock(
        replace(block, stress=stresses[0], strain=strains[0]),
        replace(block, stress=stresses[1], strain=strains[1], temperature=temperature),
        _amplitude_and_mean(rise / 2, steady)[0],
        *_amplitude_and_mean(peak, steady),
    )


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
