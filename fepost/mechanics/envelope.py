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
    """(nodes, 3) stresses to rank nodes by: the amplitude, its geometric mean with tension, a norm of the steps."""
    found = np.empty((len(history), 3))
    for node in range(len(history)):
        centre, before = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0), at(history, node, history.shape[1] - 1)
        for t in range(history.shape[1]):
            centre = plus(centre, times(at(history, node, t), 1 / history.shape[1]))
        amplitude, tension, steps = 0.0, 0.0, 0.0
        for t in range(history.shape[1]):
            here = at(history, node, t)
            off = minus(here, centre)
            amplitude = max(amplitude, mises(off), abs(mean_normal(off)))
            tension, steps = max(tension, extreme_values(here)[0]), steps + mises(minus(here, before)) ** 4
            before = here
        found[node, 0], found[node, 1], found[node, 2] = amplitude, math.sqrt(amplitude * tension), steps**0.25
    return found
