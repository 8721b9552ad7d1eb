"""From stress tensors to the uniaxial stress that ruptures as soon."""

import math
from typing import Literal

import numpy as np

from fepost.common.jit import kernel
from fepost.interfaces.creep import CreepPoints
from fepost.material import Constants
from fepost.mechanics.tensor_arrays import floats
from fepost.mechanics.tensors import at, contract, extreme_values, mises, plus, times
from fepost.solution import Array

Measure = Literal["huddleston", "hayhurst", "von-mises", "principal"]
CONSTANTS = {"huddleston": ["huddleston_b"], "hayhurst": ["hayhurst_alpha"], "von-mises": [], "principal": []}
# With these the worst damage lies under the surface of a notch, where stress rises as the notch relaxes.
WITH_PRINCIPAL = ("hayhurst", "principal")


@kernel
def _invariants(stress: Array, start: Array, end: Array, share: Array, principal: bool) -> Array:
    found = np.empty((4, len(start), len(stress)))
    for k in range(len(start)):
        for node in range(len(stress)):
            tensor = plus(times(at(stress, node, start[k]), 1 - share[k]), times(at(stress, node, end[k]), share[k]))
            trace = tensor[0] + tensor[1] + tensor[2]
            found[0, k, node], found[1, k, node] = mises(tensor), trace
            found[2, k, node] = trace / max(math.sqrt(contract(tensor, tensor)), 1e-300)
            found[3, k, node] = extreme_values(tensor)[0] if principal else 0.0
    return found


def points_between(
    stress: Array, start: Array, end: Array, share: Array, measure: Measure, constants: Constants, principal: bool
) -> CreepPoints:
    """For (nodes, instants, 6): the points that lie a `share` of the way from the instants `start` to `end`."""
    principal = principal or measure in WITH_PRINCIPAL
    size, trace, relative_trace, greatest = _invariants(floats(stress), start, end, floats(share), principal)
    if measure == "huddleston":
        rupture = size * np.exp(constants.huddleston_b * (relative_trace - 1))
    elif measure == "von-mises":
        rupture = size
    else:
        alpha = constants.hayhurst_alpha if measure == "hayhurst" else 1.0
        rupture = alpha * np.maximum(greatest, 0) + (1 - alpha) * size
    return CreepPoints(rupture, size, trace, greatest if principal else None)


def points_at(stress: Array, measure: Measure, constants: Constants, principal: bool = False) -> CreepPoints:
    """One point for each instant of (nodes, instants, 6)."""
    instants = np.arange(stress.shape[1])
    return points_between(stress, instants, instants, np.zeros(len(instants)), measure, constants, principal)
