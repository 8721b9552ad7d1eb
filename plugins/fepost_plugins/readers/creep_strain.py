"""Accumulated equivalent creep strain, from files that give only the tensor."""

from collections.abc import Iterable

import numpy as np

from fepost.solution import Array
from fepost.toolkit import von_mises


class CreepPath:
    """The length of the path of creep strain, from none through each state in turn. Reversed creep adds to it."""

    def __init__(self, nodes: int) -> None:
        self._tensor, self._length = np.zeros((nodes, 6)), np.zeros(nodes)

    def extend_to(self, tensor: Array) -> Array:
        """The length so far. It is NaN at nodes whose `tensor`, with tensor shear, is not known."""
        tensor = tensor.copy()
        # Plane-stress elements leave out the strain through the thickness, and creep keeps volume.
        absent = np.nan_to_num(tensor[:, 2]) == 0
        tensor[absent, 2] = -tensor[absent, 0] - tensor[absent, 1]
        step = 2 / 3 * von_mises(tensor - self._tensor)
        known = np.isfinite(step)
        self._tensor[known] = tensor[known]
        self._length[known] += step[known]
        return np.where(known, self._length, np.nan)


def accumulated(tensors: Iterable[Array], nodes: int) -> Array:
    """(states, nodes), from each state's tensor of creep strain."""
    path = CreepPath(nodes)
    return np.array([path.extend_to(tensor) for tensor in tensors])


def if_any(creep_strain: Array | None) -> Array | None:
    """A solution in which nothing crept has no creep strain. Extrapolation to the nodes can overshoot below 0."""
    return np.maximum(creep_strain, 0) if creep_strain is not None and (creep_strain > 0).any() else None
