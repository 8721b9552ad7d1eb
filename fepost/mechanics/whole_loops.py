"""What happens on many planes during the whole of a long loop, as when tied planes are told apart.

Each node's components are laid out in rows once, so that every plane then takes several instants at a time.
"""

import math

import numpy as np

from fepost.common.jit import inline, kernel, reduction
from fepost.mechanics.tensors import Tensor, across, dyad, row, vector
from fepost.solution import Array

LONG = 128  # instants, from which that pays


@kernel
def lay_out(history: Array, nodes: Array, track: int, rows: Array) -> None:
    """Fill the (6, instants) `rows` for a track, unless the track before it has."""
    if track == 0 or nodes[track] != nodes[track - 1]:
        path = history[nodes[track]]
        for t in range(len(path)):
            for k in range(6):
                rows[k, t] = path[t, k]


@inline
def _weighted(rows: Array, t: int, w: Tensor) -> float:
    normal = w[0] * rows[0, t] + w[1] * rows[1, t] + w[2] * rows[2, t]
    return normal + 2 * (w[3] * rows[3, t] + w[4] * rows[4, t] + w[5] * rows[5, t])


@kernel
def project(rows: Array, weight: Tensor, values: Array) -> None:
    for t in range(len(values)):
        values[t] = _weighted(rows, t, weight)


@reduction
def least_and_greatest(values: Array) -> tuple[float, float]:
    low, high = values[0], values[0]
    for t in range(len(values)):
        low = values[t] if values[t] < low else low
        high = values[t] if values[t] > high else high
    return low, high


@reduction
def greatest_square(x: Array, y: Array, count: int, from_x: float, from_y: float) -> float:
    """Of the distance from a place to any of the first so many points."""
    greatest = 0.0
    for i in range(count):
        square = (x[i] - from_x) * (x[i] - from_x) + (y[i] - from_y) * (y[i] - from_y)
        greatest = square if square > greatest else greatest
    return greatest


@kernel
def project_shear(rows: Array, normals: Array, track: int, x: Array, y: Array) -> None:
    normal = vector(normals, track)
    u, v = across(normal)
    on_u, on_v = dyad(normal, u), dyad(normal, v)
    for t in range(len(x)):
        x[t], y[t] = _weighted(rows, t, on_u), _weighted(rows, t, on_v)


@kernel
def weighted_extremes(history: Array, nodes: Array, weights: Array) -> tuple[Array, Array]:
    low, high = np.empty(len(nodes)), np.empty(len(nodes))
    rows, values = np.empty((6, history.shape[1])), np.empty(history.shape[1])
    for track in range(len(nodes)):
        lay_out(history, nodes, track, rows)
        project(rows, row(weights, track), values)
        low[track], high[track] = least_and_greatest(values)
    return low, high


@kernel
def greatest_shear(history: Array, nodes: Array, normals: Array) -> Array:
    size, greatest = history.shape[1], np.empty(len(nodes))
    rows, x, y = np.empty((6, size)), np.empty(size), np.empty(size)
    for track in range(len(nodes)):
        lay_out(history, nodes, track, rows)
        project_shear(rows, normals, track, x, y)
        greatest[track] = math.sqrt(greatest_square(x, y, size, 0.0, 0.0))
    return greatest
