"""A loop that is symmetric about its centre, as that of a harmonic vibration is."""

import numpy as np

from fepost.counting.history import History
from fepost.mechanics.ranges import MISES, SHEAR, TIE
from fepost.mechanics.tensor_arrays import extreme_principal, floats, von_mises
from fepost.solution import Array

_NOISE = 1e-12


class Ellipse(History):
    def tied_pairs(self, tensors: Array, wanted: Array, measure: int) -> tuple[Array, Array]:
        """A range is a norm, so the widest is between opposite instants."""
        half = self.instants // 2
        changes = tensors[:, :half] - tensors[:, half:]
        if measure == MISES:
            ranges = von_mises(changes)
        else:
            greatest, least = extreme_principal(changes)
            ranges = greatest - least if measure == SHEAR else np.maximum(greatest, -least)
        widest = ranges.max(axis=1)
        varies = wanted & (widest > _NOISE * np.abs(tensors[:, 0]).max(axis=1))
        nodes, instants = np.nonzero(varies[:, None] & (ranges >= (1 - TIE) * widest[:, None]))
        return nodes.astype(np.int64), floats(changes[nodes, instants])
