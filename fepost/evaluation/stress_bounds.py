"""Bounds on every cycle of a duty, on every plane, from only the instants that hold its extremes."""

from dataclasses import replace

import numpy as np

from fepost.counting.history import History
from fepost.evaluation.assessment import Chunk
from fepost.evaluation.screening import WorstCycles, shortest_life
from fepost.interfaces.life import LifeModel
from fepost.material import Constants
from fepost.mechanics.components import amplitudes, greatest_components
from fepost.mechanics.tensor_arrays import extreme_principal, von_mises
from fepost.solution import Array

# A notch rule moves the stress furthest from the linear one at the extremes. Between them, and after any other past,
# twice as much is allowed for.
_ALLOWANCE = 2.0


def _both(history: History) -> tuple[Array, Array]:
    return history.stress, history.tensors("strain")


class StressBounds:
    """At the nodes of a `chunk` whose loops are cut to their corners, for the models that are `linear`, or the rest."""

    def __init__(self, chunk: Chunk, linear: bool) -> None:
        self.chunk, loading, order = chunk, chunk.loading, tuple(range(len(chunk.loads)))
        local = loading.in_a_row(order, linear)
        self._row = loading.in_a_row(order, True) if chunk.plan.plasticity.corrects else local
        self._moved = [_ALLOWANCE * (a - b) for a, b in zip(_both(local), _both(self._row), strict=True)]
        stress, strain = (amplitudes(tensors) for tensors in _both(self._row))
        in_stress, in_strain = (greatest_components(moved) for moved in self._moved)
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
        sizes = []
        for tensors, moved in zip(_both(self._row), self._moved, strict=True):
            # No branch yields more, in proportion, than the first loading to the peak does.
            factor = 1 + von_mises(moved[nodes]).max(axis=1) / np.maximum(von_mises(tensors[nodes]).max(axis=1), 1e-300)
            sizes += [np.outer(factor * a, shares).ravel() for a in amplitudes(tensors[nodes, first : first + 2])]
        rows = np.repeat(nodes, len(shares))
        # Along a line, yielding in tension only lowers the peak; what counts is the tension that it leaves behind.
        peaks = [extreme_principal(stress[nodes])[0].max(axis=1) for stress in (self._row.stress, self._moved[0])]
        top = np.repeat(peaks[0] + np.maximum(peaks[1], 0.0), len(shares))
        worst = replace(
            self.worst.take(rows),
            max_stress=top,
            mean_stress=top,
            stress_amplitude=sizes[0],
            shear_stress_amplitude=sizes[1],
            strain_amplitude=sizes[2],
            shear_strain_amplitude=2 * sizes[3],
        )
        lives = shortest_life(model, worst, self._row.constants(self.chunk.material, rows))
        return np.where(self._unknown[rows], 0.0, lives).reshape(len(nodes), len(shares))
