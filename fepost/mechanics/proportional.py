"""Telling the histories that move to and fro along one line."""

import numpy as np

from fepost.common.jit import kernel
from fepost.mechanics.tensors import at, contract, minus
from fepost.solution import Array

_STRAY = 1e-4  # of the line's length; above the rounding of a solver's printed values


@kernel
def is_proportional(history: Array, nodes: Array) -> Array:
    """For each listed node, whether its tensors are a constant one plus multiples of one other."""
    straight = np.empty(len(nodes), np.bool_)
    for i, node in enumerate(nodes):
        origin = line = at(history, node, 0)
        longest, stray = 0.0, 0.0
        for t in range(history.shape[1]):
            d = minus(at(history, node, t), origin)
            if contract(d, d) > longest:
                line, longest = d, contract(d, d)
        for t in range(history.shape[1] if longest > 0 else 0):
            d = minus(at(history, node, t), origin)
            stray = max(stray, contract(d, d) - contract(d, line) ** 2 / longest)
        straight[i] = stray <= _STRAY**2 * longest
    return straight
