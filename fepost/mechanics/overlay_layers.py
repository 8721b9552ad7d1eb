"""The cyclic curve as an overlay of layers that yield one after another.

A layer is a von Mises surface in the space of the linear stress over E. The load drags it along, and what yielding
does is a weighted sum of the layers' centres. In units of the stress at which plastic strain equals elastic, the curve
has n' as its only constant, so one table serves all materials. A layer has the same part in the plastic strain at
every n', which is what lets plastic strain carry over from one temperature to another.
"""

from functools import cache
from typing import Literal

import numpy as np

from fepost.solution import Array

Surroundings = Literal["notch", "clamp", "tube"]
"""What yielding must keep: Neuber's product; the linear strain; or that strain, with nothing to constrain the sides."""

LEAST_EXPONENT, GREATEST_EXPONENT = 0.005, 0.5
EXPONENTS = 200  # rows of a table, evenly spaced in log n'
LAYERS = 48

# The columns: a layer's radius; then its weight in the plastic strain, in the residual stress, and in the parts of the
# stress and of the plastic strain that the sides of a notch constrain.
RADIUS, PLASTIC, RESIDUAL, CONSTRAINED_STRESS, CONSTRAINED_PLASTIC = range(5)

_RATIOS = np.geomspace(1e-9, 1e5, 2000)  # of plastic strain to elastic


def _layers(exponent: float, surroundings: Surroundings) -> Array:
    def stress_at(ratio: Array) -> Array:
        return ratio ** (exponent / (1 - exponent))

    def load_at(ratio: Array) -> Array:
        return stress_at(ratio) * (np.sqrt(1 + ratio) if surroundings == "notch" else 1 + ratio)

    def ratio_where(values: Array, known: Array) -> Array:
        return np.exp(np.interp(np.log(values), np.log(known), np.log(_RATIOS)))

    # Plastic strain against load is replaced by its tangents at fixed slopes, which lie closest where yielding begins.
    numbers = np.arange(1, LAYERS + 1)
    if surroundings == "notch":
        slopes = 1.2 * np.sinh(0.045 * numbers) ** 2
        touching = ratio_where(slopes, 2 * _RATIOS * np.sqrt(1 + _RATIOS) / (2 * exponent + _RATIOS * (1 + exponent)))
    else:
        slopes = np.sin(np.pi / 2 * numbers / (LAYERS + 1)) ** 2
        touching = exponent * slopes / (1 - slopes)
    plastic = np.diff(slopes, prepend=0.0)
    radii = np.diff(slopes * load_at(touching) - touching * stress_at(touching), prepend=0.0) / plastic

    loads = np.append(radii, 1.5 * radii[-1])
    ratio = ratio_where(loads, load_at(_RATIOS))
    stress, plastic_share = stress_at(ratio), ratio / (1 + ratio) * (surroundings != "tube")

    def weights(values: Array) -> Array:
        return np.diff(np.diff(values[1:], prepend=0.0) / np.diff(loads), prepend=0.0)

    residual = weights(loads - stress) if surroundings == "notch" else plastic
    constrained = weights(stress * plastic_share), weights(stress * ratio * plastic_share)
    return np.column_stack([radii, plastic, residual, *constrained])


@cache
def layer_table(surroundings: Surroundings) -> Array:
    """(layers, exponents, columns)"""
    exponents = np.geomspace(LEAST_EXPONENT, GREATEST_EXPONENT, EXPONENTS)
    return np.stack([_layers(exponent, surroundings) for exponent in exponents], axis=1)
