"""Which way a crack faces.

The plane of greatest stress range may never open, and many small cycles may drive another. So the planes that would
grow a crack fastest and that are pulled hardest are tried too, where they are other planes.
"""

from dataclasses import dataclass

import numpy as np

from fepost.cracks.duty import Duty
from fepost.mechanics.tensor_arrays import contracted, dyads, floats, principal_axes
from fepost.preparation.gradients.boundary import unit
from fepost.solution import Array

RANGE, DRIVE, PULL = range(3)
_ANGLES, _ZOOMS = 12, 3
_GAINS = {DRIVE: 1.002, PULL: 1.1}  # by which another plane must beat those already taken
_MOST_LOADS = 4  # whose principal directions are tried first


def across(directions: Array) -> tuple[Array, Array]:
    """Two unit vectors at right angles to each direction and to each other."""
    first = unit(np.cross(directions, np.eye(3)[np.abs(directions).argmin(axis=1)]))
    return first, np.cross(directions, first)


@dataclass(frozen=True)
class Facing:
    duty: Duty
    exponent: float
    """Of the growth law, roughly"""

    def measures(self, stress: Array, normals: Array) -> Array:
        """(3, rows, planes), from (rows, loads, 6) stresses and (rows, planes, 3) normals. Each is a stress."""
        twice_shear = dyads(normals, normals) * [1, 1, 1, 2, 2, 2]
        counted = self.duty.count((twice_shear @ stress.transpose(0, 2, 1)).reshape(-1, stress.shape[1]))
        each = self.duty.times[0, counted.slot] * (counted.maximum - np.maximum(counted.minimum, 0)) ** self.exponent
        drive = np.bincount(counted.signal, each, len(counted.peak)) ** (1 / self.exponent)
        return np.array([counted.peak - counted.trough, drive, counted.peak]).reshape(3, *normals.shape[:2])

    def _best_between(self, stress: Array, first: Array, second: Array, measure: int) -> Array:
        """Of the normals in the plane of two vectors. Near its peak a measure is a sinusoid of twice the angle."""
        step, rows = np.pi / _ANGLES, np.arange(len(stress))

        def turned(angles: Array) -> Array:
            return np.cos(angles)[..., None] * first[:, None] + np.sin(angles)[..., None] * second[:, None]

        angles = np.tile(step * np.arange(-1, _ANGLES + 1), (len(rows), 1))
        # Several loads can give the drive a sharp peak, where a cycle begins to close the crack.
        for finer in range(1 + _ZOOMS * (measure == DRIVE and stress.shape[1] > 1), 0, -1):
            values = self.measures(stress, turned(angles))[measure]
            best = 1 + values[:, 1:-1].argmax(axis=1)
            if finer > 1:
                step /= 4
                angles = angles[rows, best, None] + step * np.arange(-4, 5)
        before, at, after = (values[rows, best + k] for k in (-1, 0, 1))
        shift = np.arctan2((after - before) * np.tan(step), 2 * at - before - after).clip(-2 * step, 2 * step) / 2
        return turned((angles[rows, best] + shift)[:, None])[:, 0]

    def principal(self, stress: Array) -> tuple[Array, Array]:
        """The principal directions of the greatest loads, and the measures on them."""
        greatest = np.argsort(-contracted(stress, stress), axis=1)[:, :_MOST_LOADS]
        tensors = floats(np.take_along_axis(stress, greatest[:, :, None], axis=1).reshape(-1, 6))
        normals = principal_axes(tensors)[1].reshape(len(stress), -1, 3)
        return normals, self.measures(stress, normals)

    def _best_of_all(self, stress: Array, measure: int) -> Array:
        normals, values = self.principal(stress)
        normal = normals[np.arange(len(stress)), values[measure].argmax(axis=1)]
        for _ in range(3 * (stress.shape[1] > 1)):
            for other in across(normal):
                other = unit(other - (other * normal).sum(axis=1, keepdims=True) * normal)
                normal = self._best_between(stress, normal, other, measure)
        return normal

    def planes(self, at_node: Array, below: Array, ways: Array | None = None) -> tuple[Array, Array]:
        """Rows, and for each a normal: at right angles to the row's line, if it has one of the `ways`.

        `below` is the mean stress over the depth in which a crack spends most of its life.
        """
        at_node, below, normals = np.nan_to_num(at_node), np.nan_to_num(below), []
        for measure, stress in ((RANGE, at_node), (DRIVE, below), (PULL, below)):
            if ways is None:
                normals.append(self._best_of_all(stress, measure))
            else:
                normals.append(self._best_between(stress, *across(ways), measure))
        every = np.stack(normals, axis=1)
        values, taken = self.measures(below, every), np.ones(every.shape[:2], bool)
        for measure, gain in _GAINS.items():
            so_far = np.where(taken[:, :measure], values[measure, :, :measure], 0.0).max(axis=1)
            taken[:, measure] = values[measure, :, measure] > gain * np.maximum(so_far, 0.0)
        return np.nonzero(taken)[0], every[taken]
