"""Bounds on every cycle of a duty, on every plane, from only the instants that hold its extremes."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fepost.counting.history import History
from fepost.evaluation.assessment import Chunk
from fepost.evaluation.screening import WorstCycles, shortest_life
from fepost.interfaces.life import LifeModel
from fepost.material import Constants
from fepost.mechanics.pairs import widest_pairs
from fepost.mechanics.ranges import NORMAL, SHEAR
from fepost.mechanics.tensor_arrays import extreme_principal, von_mises
from fepost.solution import Array

# A notch rule moves the stress furthest from the linear one at the extremes. Between them, and after any other past,
# twice as much is allowed for.
_ALLOWANCE = 2.0


class _Reach(NamedTuple):
    """Of a stress or strain at each node: its greatest normal and shear component, on any plane."""

    normal: Array
    shear: Array


def _greatest(tensors: Array) -> _Reach:
    high, low = extreme_principal(tensors)
    return _Reach(np.maximum(high, -low).max(axis=1), (high - low).max(axis=1) / 2)


def _amplitudes(tensors: Array) -> _Reach:
    if tensors.shape[1] == 2:
        return _greatest((tensors[:, :1] - tensors[:, 1:]) / 2)
    found = np.zeros((2, len(tensors)))
    for row, measure in enumerate((NORMAL, SHEAR)):
        nodes, changes = widest_pairs(tensors, np.ones(len(tensors), bool), measure)
        np.maximum.at(found[row], nodes, _greatest(changes[:, None] / 2)[row])
    return _Reach(*found)


def _both(history: History) -> tuple[Array, Array]:
    return history.stress, history.tensors("strain")


class StressBounds:
    """At the nodes of a `chunk` whose loops are cut to their corners, for the models that are `linear`, or the rest."""

    def __init__(self, chunk: Chunk, linear: bool) -> None:
        self.chunk, loading, order = chunk, chunk.loading, tuple(range(len(chunk.loads)))
        local = loading.in_a_row(order, linear)
        self._row = loading.in_a_row(order, True) if chunk.plan.plasticity.corrects else local
        self._moved = [_ALLOWANCE * (a - b) for a, b in zip(_both(local), _both(self._row), strict=True)]
        stress, strain = (_amplitudes(tensors) for tensors in _both(self._row))
        in_stress, in_strain = (_greatest(moved) for moved in self._moved)
        high, low = extreme_principal(self._row.stress)
        top = high.max(axis=1) + in_stress.normal
        self.worst = WorstCycles(
            stress.normal + in_stress.normal,
            stress.shear + in_stress.shear,
            top,
            top,
            (high - low).max(axis=1) / 2 + in_stress.shear,
            strain.normal + in_strain.normal,
            2 * (strain.shear + in_strain.shear),
        )
        self._constants: Constants = self._row.constants(chunk.material)
        self._unknown = np.zeros(len(top), bool)
        if (heat := loading.solved_in_a_row(order).temperature) is not None:
            # A cycle may span only the cooler instants, and nothing says that those are the kinder ones.
            self._unknown |= np.ptp(heat, axis=1) > 0
        for block in order:
            if (bursts := loading.bursts(block)) is not None:
                self._unknown |= bursts

    def shortest_life(self, model: LifeModel) -> Array:
        """No cycle has a shorter one. It is 0 where nothing can be said."""
        return np.where(self._unknown, 0.0, shortest_life(model, self.worst, self._constants))

    def inner_lives(self, model: LifeModel, block: int, shares: Array, nodes: Array) -> Array:
        """(nodes, shares): the same for the cycles of a one-channel block with at most a share of its range."""
        first = sum(load.history.instants for load in self.chunk.loads[:block])
        amplitudes = []
        for tensors, moved in zip(_both(self._row), self._moved, strict=True):
            # No branch yields more, in proportion, than the first loading to the peak does.
            factor = 1 + von_mises(moved[nodes]).max(axis=1) / np.maximum(von_mises(tensors[nodes]).max(axis=1), 1e-300)
            amplitudes += [np.outer(factor * a, shares).ravel() for a in _amplitudes(tensors[nodes, first : first + 2])]
        rows = np.repeat(nodes, len(shares))
        worst = replace(
            self.worst.take(rows),
            stress_amplitude=amplitudes[0],
            shear_stress_amplitude=amplitudes[1],
            strain_amplitude=amplitudes[2],
            shear_strain_amplitude=2 * amplitudes[3],
        )
        lives = shortest_life(model, worst, self._row.constants(self.chunk.material, rows))
        return np.where(self._unknown[rows], 0.0, lives).reshape(len(nodes), len(shares))
