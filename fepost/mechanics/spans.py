"""What happens on a plane during each counted cycle."""

import numpy as np

from fepost.common.jit import inline, kernel
from fepost.mechanics.tensors import at, contract, dot, mix, row, traction, vector
from fepost.solution import Array


@inline
def _extremes(
    values: Array, size: int, spans: Array, first: int, last: int, inner: Array, low: Array, high: Array
) -> None:
    """Extremes over each span. An inner cycle is stepped over whole, so the cost is linear however deep they nest."""
    least, most = values[0], values[0]
    for t in range(size):
        least, most = min(least, values[t]), max(most, values[t])
    for cycle in range(first, last):
        t, left = spans[cycle, 0], spans[cycle, 2]
        if left == size:
            low[cycle], high[cycle] = least, most
            continue
        lowest = highest = values[t]
        while left > 0:
            nested, step = inner[t], 1
            if nested >= first and left > 1:
                lowest, highest = min(lowest, low[nested]), max(highest, high[nested])
                step = spans[nested, 2] - 1
            else:
                lowest, highest = min(lowest, values[t]), max(highest, values[t])
            left -= step
            t = t + step - size if t + step >= size else t + step
        low[cycle], high[cycle] = lowest, highest
        inner[spans[cycle, 0]] = cycle


@kernel
def weighted_extremes(
    history: Array, nodes: Array, weights: Array, offsets: Array, spans: Array
) -> tuple[Array, Array]:
    """The least and greatest of weight:history in each cycle."""
    size, low, high = history.shape[1], np.empty(len(spans)), np.empty(len(spans))
    values, inner = np.empty(size), np.full(size, -1)
    for track in range(len(nodes)):
        weight = row(weights, track)
        for t in range(size):
            values[t] = contract(weight, at(history, nodes[track], t))
        _extremes(values, size, spans, offsets[track], offsets[track + 1], inner, low, high)
    return low, high


@kernel
def normal_extremes(history: Array, nodes: Array, normals: Array, offsets: Array, spans: Array) -> tuple[Array, Array]:
    """The least and greatest normal component in each cycle."""
    size, low, high = history.shape[1], np.empty(len(spans)), np.empty(len(spans))
    values, inner = np.empty(size), np.full(size, -1)
    for track in range(len(nodes)):
        n = vector(normals, track)
        weight = n[0] * n[0], n[1] * n[1], n[2] * n[2], n[0] * n[1], n[1] * n[2], n[0] * n[2]
        for t in range(size):
            values[t] = contract(weight, at(history, nodes[track], t))
        _extremes(values, size, spans, offsets[track], offsets[track + 1], inner, low, high)
    return low, high


@kernel
def greatest_shear(history: Array, nodes: Array, normals: Array, offsets: Array, spans: Array) -> Array:
    """The greatest length of the shear vector in each cycle."""
    size, low, high = history.shape[1], np.empty(len(spans)), np.empty(len(spans))
    values, inner = np.empty(size), np.full(size, -1)
    for track in range(len(nodes)):
        normal = vector(normals, track)
        for t in range(size):
            total = traction(at(history, nodes[track], t), normal)
            shear = mix(total, 1.0, normal, -dot(total, normal))
            values[t] = dot(shear, shear)
        _extremes(values, size, spans, offsets[track], offsets[track + 1], inner, low, high)
    return np.sqrt(high)


@kernel
def greatest_value(scalars: Array, nodes: Array, offsets: Array, spans: Array) -> Array:
    """The greatest in each cycle of a (nodes, instants) quantity, such as temperature."""
    size, low, high = scalars.shape[1], np.empty(len(spans)), np.empty(len(spans))
    values, inner = np.empty(size), np.full(size, -1)
    for track in range(len(nodes)):
        for t in range(size):
            values[t] = scalars[nodes[track], t]
        _extremes(values, size, spans, offsets[track], offsets[track + 1], inner, low, high)
    return high
