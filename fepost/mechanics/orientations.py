"""Placing and moving the trial planes of a search.

A pose is six numbers: a plane's normal, then a direction in the plane. The signs of the two mean nothing, so every
pattern of poses here is symmetric in them.
"""

import math

import numpy as np

from fepost.common.jit import inline, kernel
from fepost.mechanics.planes import _cone, most_tensile
from fepost.mechanics.tensors import (
    Tensor,
    Vector,
    at,
    contract,
    cross,
    deviator,
    dot,
    dyad,
    minus,
    mises,
    mix,
    plus,
    principal,
    put,
    row,
    times,
    traction,
    unit,
    vector,
)
from fepost.solution import Array


@inline
def _pose(poses: Array, i: int) -> tuple[Vector, Vector]:
    return vector(poses, i), (poses[i, 3], poses[i, 4], poses[i, 5])


@inline
def _combine(f: Vector, a: Vector, b: Vector, c: Vector) -> Vector:
    return mix(mix(a, f[0], b, f[1]), 1.0, c, f[2])


@inline
def _moved(n: Vector, d: Vector, move: Vector) -> tuple[float, ...]:
    """Tilt the normal towards the direction and across it, and turn the direction: each by about so many radians."""
    side = cross(n, d)
    normal = unit(_combine((1.0, move[0], move[1]), n, d, side))
    direction = mix(d, 1.0, side, move[2])
    return normal + unit(mix(direction, 1.0, normal, -dot(direction, normal)))


@kernel
def poses_of(nodes: Array, normals: Array, weights: Array, shear: bool, stress: Array, strain: Array) -> Array:
    """A normal signal has no direction of its own, so it gets one that turns with the model."""
    poses = np.empty((len(nodes), 6))
    for i in range(len(nodes)):
        n = vector(normals, i)
        put(poses, i, n + (traction(row(weights, i), n) if shear else _cone(stress, strain, nodes[i], n)[1]))
    return poses


@inline
def _shape(t: Tensor) -> Tensor:
    size = mises(t)
    return times(deviator(t), 1 / size if size > 1e-150 else 0.0)


@kernel
def opening_tensors(stress: Array, signal: Array, nodes: Array, weights: Array, blends: Array) -> Array:
    """Tensors whose first principal axes trade the greatest normal range against the greatest normal stress.

    At either end of a cycle, the best trade is an axis of the stress there plus some multiple of the cycle's change.
    Each node has two rows for each blend, at the ends of its widest cycle, and then its most tensile stress.
    """
    each = 2 * len(blends) + 1
    tensors = np.empty((len(nodes) * each, 6))
    for i, node in enumerate(nodes):
        low, high, first, second = np.inf, -np.inf, 0, 0
        for t in range(signal.shape[1]):
            value = contract(row(weights, i), at(signal, node, t))
            if value < low:
                low, first = value, t
            if value > high:
                high, second = value, t
        change = _shape(minus(at(signal, node, second), at(signal, node, first)))
        for k, blend in enumerate(blends):
            for end, t in enumerate((first, second)):
                put(tensors, i * each + 2 * k + end, plus(_shape(at(stress, node, t)), times(change, blend)))
        put(tensors, (i + 1) * each - 1, most_tensile(stress, node))
    return tensors


@kernel
def normals_and_weights(poses: Array, shear: bool) -> tuple[Array, Array]:
    normals, weights = np.empty((len(poses), 3)), np.empty((len(poses), 6))
    for i in range(len(poses)):
        n, d = _pose(poses, i)
        put(normals, i, n)
        put(weights, i, times(dyad(n, d), 2.0) if shear else dyad(n, n))
    return normals, weights


@kernel
def spread(frames: Array, pattern: Array) -> Array:
    """For each frame, the poses of a pattern that is given along the frame's normal, its direction and across both."""
    poses = np.empty((len(frames) * len(pattern), 6))
    for i in range(len(frames)):
        n, d = _pose(frames, i)
        side = cross(n, d)
        for k in range(len(pattern)):
            normal, direction = _pose(pattern, k)
            put(poses, i * len(pattern) + k, _combine(normal, n, d, side) + _combine(direction, n, d, side))
    return poses


@kernel
def moved(poses: Array, moves: Array) -> Array:
    """Each pose after its own move."""
    result = np.empty_like(poses)
    for i in range(len(poses)):
        n, d = _pose(poses, i)
        put(result, i, _moved(n, d, vector(moves, i)))
    return result


@kernel
def leaders(owners: Array, poses: Array, heights: Array, most: int, share: float, apart: float, shear: bool) -> Array:
    """Rows of each owner's highest poses: at most `most`, `apart` radians from each other, above a share of its best.

    An owner's rows are adjacent. Its best comes first, and a NaN is best, so that it is never hidden.
    """
    chosen, running, found, start = np.empty(len(owners), np.int64), np.empty(len(owners), np.int64), 0, 0
    while start < len(owners):
        stop, top = start, start
        while stop < len(owners) and owners[stop] == owners[start]:
            if heights[stop] > heights[top] or math.isnan(heights[stop]):
                top = stop
            stop += 1
        count = 0
        for i in range(start, stop):
            running[count] = i
            count += heights[i] > share * heights[top]
        for _ in range(most):
            chosen[found] = top
            found += 1
            n, d = _pose(poses, top)
            before, count = count, 0
            for k in range(before):
                i = running[k]
                normal, direction = _pose(poses, i)
                gap = 1 - dot(n, normal) ** 2 + (1 - dot(d, direction) ** 2 if shear else 0.0)
                if gap > apart * apart:
                    if count == 0 or heights[i] > heights[top]:
                        top = i
                    running[count] = i
                    count += 1
            if count == 0:
                break
        start = stop
    return chosen[:found]


@kernel
def summits(centres: Array, rings: Array, fit: Array, reach: float) -> Array:
    """The move to the top of a quadratic through the logarithms of the heights at a centre and on a ring round it.

    `fit` turns those into three slopes and six curvatures. No move along a principal axis is longer than `reach`.
    """
    moves, terms = np.empty((len(centres), 3)), np.empty((1, 9))
    for i in range(len(centres)):
        terms[:] = 0.0
        for k in range(rings.shape[1]):
            ratio = rings[i, k] / centres[i]
            rise = math.log(ratio) if 1e-9 < ratio < 1e9 else -20.0
            for term in range(9):
                terms[0, term] += fit[k, term] * rise
        slope = terms[0, 6], terms[0, 7], terms[0, 8]
        bends, first, second, third = principal(row(terms, 0))
        move = (0.0, 0.0, 0.0)
        for bend, axis in ((bends[0], first), (bends[1], second), (bends[2], third)):
            along = dot(slope, axis)
            # The constant keeps rounding error from steering along a level ridge.
            move = mix(move, 1.0, axis, along / max(-bend, abs(along) / reach, 1e-9))
        put(moves, i, move)
    return moves
