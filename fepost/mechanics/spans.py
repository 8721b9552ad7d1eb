"""What happens on a plane during each counted cycle."""

import math

import numpy as np

from fepost.common.jit import inline, kernel
from fepost.mechanics.tensors import across, at, contract, dot, mix, row, traction, vector
from fepost.solution import Array

_FEW = 12  # points whose pairs are cheaper to try than their hull is to find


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


@inline
def _turn(x: Array, y: Array, a: int, b: int, c: int, d: int) -> float:
    return (x[b] - x[a]) * (y[d] - y[c]) - (y[b] - y[a]) * (x[d] - x[c])


@kernel
def _hull(x: Array, y: Array, points: Array) -> Array:
    """The corners of the convex hull, anticlockwise (Andrew's monotone chain)."""
    points = points[np.argsort(y[points], kind="mergesort")]
    points = points[np.argsort(x[points], kind="mergesort")]
    corners, count = np.empty(2 * len(points), np.int64), 0
    for side in range(2):
        floor = count
        for i in range(len(points)):
            p = points[i] if side == 0 else points[len(points) - 1 - i]
            while (
                count >= floor + 2 and _turn(x, y, corners[count - 2], corners[count - 1], corners[count - 2], p) <= 0
            ):
                count -= 1
            corners[count] = p
            count += 1
        count -= 1
    return corners[:count]


@inline
def _diameter(x: Array, y: Array, points: Array, count: int) -> float:
    """Of a few points, or of many in convex order."""
    longest = 0.0
    if count <= 8 * _FEW:
        for i in range(count):
            for j in range(i):
                longest = max(longest, (x[points[i]] - x[points[j]]) ** 2 + (y[points[i]] - y[points[j]]) ** 2)
        return math.sqrt(longest)
    far = 1
    for i in range(count):  # rotating calipers
        a, b = points[i], points[(i + 1) % count]
        for _ in range(count):
            for p in (a, b):
                longest = max(longest, (x[p] - x[points[far]]) ** 2 + (y[p] - y[points[far]]) ** 2)
            if _turn(x, y, a, b, points[far], points[(far + 1) % count]) <= 0:
                break
            far = (far + 1) % count
    return math.sqrt(longest)


@kernel
def longest_shear_chord(history: Array, nodes: Array, normals: Array, offsets: Array, spans: Array) -> Array:
    """The longest chord of the shear vector's path in each cycle."""
    size, chords = history.shape[1], np.empty(len(spans))
    x, y, points = np.empty(size), np.empty(size), np.empty(size, np.int64)
    stride, kept = np.empty(size, np.int64), np.zeros(size, np.bool_)
    for track in range(len(nodes)):
        normal = vector(normals, track)
        u, v = across(normal)
        for t in range(size):
            total = traction(at(history, nodes[track], t), normal)
            x[t], y[t], stride[t] = dot(total, u), dot(total, v), 1
        whole = -1.0
        for cycle in range(offsets[track], offsets[track + 1]):
            t, left, count = spans[cycle, 0], spans[cycle, 2], 0
            if left == size and whole >= 0:
                chords[cycle] = whole
                continue
            while left > 0:
                points[count], step = t, stride[t]
                count, left = count + 1, left - step
                t = t + step - size if t + step >= size else t + step
            if count <= _FEW or size <= 8 * _FEW:
                chords[cycle] = _diameter(x, y, points, count)
            else:
                corners = _hull(x, y, points[:count])
                chords[cycle] = _diameter(x, y, corners, len(corners))
                if spans[cycle, 2] < size:
                    # Points inside the hull can't end a chord of an enclosing cycle, so later walks step over them.
                    for p in corners:
                        kept[p] = True
                    previous = points[0]
                    for p in points[1 : count - 1]:
                        if kept[p]:
                            previous = p
                        else:
                            stride[previous] += stride[p]
                    for p in corners:
                        kept[p] = False
            if spans[cycle, 2] == size:
                whole = chords[cycle]
    return chords
