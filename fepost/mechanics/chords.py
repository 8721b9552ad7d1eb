"""The longest chord of the shear vector's path on a plane, in each counted cycle."""

import math

import numpy as np

from fepost.common.jit import inline, kernel
from fepost.mechanics.tensors import Vector, across, at, dot, traction, vector
from fepost.mechanics.whole_loops import greatest_square, lay_out, project_shear
from fepost.solution import Array

_FEW = 10  # points whose pairs are cheaper to try than to sift
_MANY = 96  # points from which their hull is worth finding
_SHORT = 24  # instants
_FLAT = 1e-13  # of a path's extent: a point this near an edge of the hull is no corner


@inline
def _project(history: Array, node: int, normal: Vector, x: Array, y: Array) -> None:
    u, v = across(normal)
    for t in range(history.shape[1]):
        total = traction(at(history, node, t), normal)
        x[t], y[t] = dot(total, u), dot(total, v)


@inline
def _by_pairs(x: Array, y: Array, count: int) -> float:
    longest = 0.0
    for i in range(count):
        for j in range(i):
            longest = max(longest, (x[i] - x[j]) ** 2 + (y[i] - y[j]) ** 2)
    return math.sqrt(longest)


@kernel
def _of_short_loops(history: Array, nodes: Array, normals: Array, offsets: Array, spans: Array) -> Array:
    size, chords = history.shape[1], np.empty(len(spans))
    x, y = np.empty(2 * size), np.empty(2 * size)
    for track in range(len(nodes)):
        _project(history, nodes[track], vector(normals, track), x, y)
        for t in range(size):
            x[size + t], y[size + t] = x[t], y[t]
        for cycle in range(offsets[track], offsets[track + 1]):
            first, longest = spans[cycle, 0], 0.0
            for i in range(first, first + spans[cycle, 2]):
                for j in range(first, i):
                    longest = max(longest, (x[i] - x[j]) ** 2 + (y[i] - y[j]) ** 2)
            chords[cycle] = math.sqrt(longest)
    return chords


@inline
def _furthest(x: Array, y: Array, count: int, from_x: float, from_y: float) -> tuple[int, float]:
    best, greatest = 0, greatest_square(x, y, count, from_x, from_y)
    while best < count - 1 and (x[best] - from_x) ** 2 + (y[best] - from_y) ** 2 < (1 - 1e-15) * greatest:
        best += 1
    return best, math.sqrt(greatest)


@kernel
def _sift(x: Array, y: Array, count: int) -> int:
    """Keep the points that could end the longest chord: none nearer a centre than a known chord less the radius."""
    one, _ = _furthest(x, y, count, x[0], y[0])
    other, chord = _furthest(x, y, count, x[one], y[one])
    if chord == 0:
        return 1
    centre_x, centre_y = (x[one] + x[other]) / 2, (y[one] + y[other]) / 2
    radius = math.sqrt(greatest_square(x, y, count, centre_x, centre_y))
    needed, kept = max((1 - 1e-6) * chord - radius, 0.0) ** 2, 0
    for i in range(count):
        if (x[i] - centre_x) ** 2 + (y[i] - centre_y) ** 2 >= needed:
            x[kept], y[kept] = x[i], y[i]
            kept += 1
    return kept


@kernel
def _hull(x: Array, y: Array, count: int, corners: Array, pool: Array, edges: Array) -> int:
    """Quickhull: list the corners anticlockwise, and return how many there are. `pool` and `edges` are room to work."""
    one, _ = _furthest(x, y, count, x[0], y[0])
    other, extent = _furthest(x, y, count, x[one], y[one])
    for i in range(count):
        pool[i] = i
    # Each open edge has its two ends, and how many points at the head of the pool may lie outside it.
    edges[0, 0], edges[0, 1], edges[0, 2] = other, one, count
    edges[1, 0], edges[1, 1], edges[1, 2] = one, other, count
    top, found = 1, 0
    while top >= 0:
        a, b, stop = edges[top, 0], edges[top, 1], edges[top, 2]
        along_x, along_y = x[b] - x[a], y[b] - y[a]
        least = _FLAT * extent * (abs(along_x) + abs(along_y))
        apex, height, end = -1, least, 0
        for i in range(stop):
            p = pool[i]
            outside = along_y * (x[p] - x[a]) - along_x * (y[p] - y[a])
            if outside > height:
                apex, height = p, outside
            pool[i] = pool[end]
            pool[end] = p
            end += outside > least
        if apex < 0:
            corners[found] = a
            found, top = found + 1, top - 1
            continue
        edges[top, 0], edges[top, 2] = apex, end
        top += 1
        edges[top, 0], edges[top, 1], edges[top, 2] = a, apex, end
    return found


@inline
def _turn(x: Array, y: Array, a: int, b: int, c: int, d: int) -> float:
    return (x[b] - x[a]) * (y[d] - y[c]) - (y[b] - y[a]) * (x[d] - x[c])


@kernel
def _by_calipers(x: Array, y: Array, corners: Array, count: int) -> float:
    far, longest = 1, 0.0
    for i in range(count):
        if _turn(x, y, corners[0], corners[1], corners[far], corners[i]) > 0:
            far = i
    for i in range(count):
        a, b = corners[i], corners[(i + 1) % count]
        for _ in range(count):
            c, d = corners[far], corners[(far + 1) % count]
            longest = max(longest, (x[a] - x[c]) ** 2 + (y[a] - y[c]) ** 2, (x[b] - x[c]) ** 2 + (y[b] - y[c]) ** 2)
            if _turn(x, y, a, b, c, d) <= 0:
                break
            far = (far + 1) % count
    return math.sqrt(longest)


@kernel
def _of_long_loops(history: Array, nodes: Array, normals: Array, offsets: Array, spans: Array) -> Array:
    size, chords = history.shape[1], np.empty(len(spans))
    rows, all_x, all_y, x, y = np.empty((6, size)), np.empty(size), np.empty(size), np.empty(size), np.empty(size)
    points, stride, is_corner = np.empty(size, np.int64), np.empty(size, np.int64), np.zeros(size, np.bool_)
    corners, pool, edges = np.empty(size + 2, np.int64), np.empty(size, np.int64), np.empty((size + 2, 3), np.int64)
    for track in range(len(nodes)):
        lay_out(history, nodes, track, rows)
        project_shear(rows, normals, track, all_x, all_y)
        for t in range(size):
            stride[t] = 1
        whole, crowd = -1.0, 4 * _MANY
        for cycle in range(offsets[track], offsets[track + 1]):
            t, left, count = spans[cycle, 0], spans[cycle, 2], 0
            if left == size and whole >= 0:
                chords[cycle] = whole
                continue
            if left == size:
                for t in range(size):
                    x[t], y[t] = all_x[t], all_y[t]
                count, left = size, 0
            while left > 0:
                points[count], x[count], y[count], step = t, all_x[t], all_y[t], stride[t]
                count, left = count + 1, left - step
                t = t + step - size if t + step >= size else t + step
            if count > crowd and spans[cycle, 2] < size:
                # Points inside the hull can't end a chord of an enclosing cycle, so later walks step over them.
                found = _hull(x, y, count, corners, pool, edges)
                crowd = max(crowd, 2 * found)
                for k in range(found):
                    is_corner[corners[k]] = True
                previous, is_corner[0], is_corner[count - 1] = points[0], False, False
                for k in range(1, count - 1):
                    if is_corner[k]:
                        previous, is_corner[k] = points[k], False
                    else:
                        stride[previous] += stride[points[k]]
            if count > _FEW:
                count = _sift(x, y, count)
            if count > _MANY:
                chords[cycle] = _by_calipers(x, y, corners, _hull(x, y, count, corners, pool, edges))
            else:
                chords[cycle] = _by_pairs(x, y, count)
            if spans[cycle, 2] == size:
                whole = chords[cycle]
    return chords


def longest_shear_chord(history: Array, nodes: Array, normals: Array, offsets: Array, spans: Array) -> Array:
    find = _of_short_loops if history.shape[1] <= _SHORT else _of_long_loops
    return find(history, nodes, normals, offsets, spans)
