"""Cheap upper bounds on what any plane can see in a history."""

import math

import numpy as np

from fepost.common.jit import kernel
from fepost.mechanics.tensors import at, contract, deviator, extreme_values, mean_normal, minus, mises, plus, times
from fepost.solution import Array


@kernel
def envelope(history: Array) -> tuple[Array, Array, Array, Array]:
    """For each node, bounds on the normal amplitude, the shear amplitude, the normal maximum and the shear maximum."""
    size, instants = history.shape[:2]
    normal, shear, top, top_shear = np.empty(size), np.empty(size), np.empty(size), np.empty(size)
    for node in range(size):
        centre = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        for t in range(instants):
            centre = plus(centre, at(history, node, t))
        centre = deviator(times(centre, 1 / instants))
        radius, reach, low, high = 0.0, 0.0, np.inf, -np.inf
        for t in range(instants):
            d, mean = deviator(at(history, node, t)), mean_normal(at(history, node, t))
            off = minus(d, centre)
            radius, reach = max(radius, contract(off, off)), max(reach, contract(d, d))
            low, high = min(low, mean), max(high, mean)
        normal[node], shear[node] = (high - low) / 2 + math.sqrt(2 / 3 * radius), math.sqrt(radius / 2)
        top[node], top_shear[node] = high + math.sqrt(2 / 3 * reach), math.sqrt(reach / 2)
    return normal, shear, top, top_shear


@kernel
def severity(history: Array) -> Array:
    """(nodes, 2) stresses to rank nodes by: the amplitude, and its geometric mean with the greatest tension."""
    found = np.empty((len(history), 2))
    for node in range(len(history)):
        centre = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        for t in range(history.shape[1]):
            centre = plus(centre, times(at(history, node, t), 1 / history.shape[1]))
        amplitude, tension = 0.0, 0.0
        for t in range(history.shape[1]):
            here = at(history, node, t)
            off = minus(here, centre)
            amplitude = max(amplitude, mises(off), abs(mean_normal(off)))
            tension = max(tension, extreme_values(here)[0])
        found[node, 0], found[node, 1] = amplitude, math.sqrt(amplitude * tension)
    return found
