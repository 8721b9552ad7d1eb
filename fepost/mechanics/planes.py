"""The planes of greatest range, exactly, from the principal axes of the difference between two instants.

A plane comes as its normal and a weight: the tensor whose contraction with the history is the signal to count.
Where two principal values are equal, a whole cone of planes ties; it comes as its axis and two vectors across it.
"""

import math

import numpy as np

from fepost.common.jit import inline, kernel
from fepost.mechanics.ranges import TIE
from fepost.mechanics.tensor_arrays import principal_axes
from fepost.mechanics.tensors import (
    Tensor,
    Vector,
    across,
    at,
    axis_of,
    contract,
    cross,
    deviator,
    dot,
    dyad,
    extreme_values,
    in_plane_axis,
    mises,
    mix,
    principal,
    put,
    row,
    times,
    traction,
    vector,
)
from fepost.solution import Array

_HALF = math.sqrt(0.5)
_EQUAL = 1e-7  # principal values this close leave their directions to rounding error


@inline
def _lopsidedness(history: Array, node: int, axis: Vector) -> tuple[float, Vector]:
    """How far a history is from symmetry about an axis, and a direction across it that turns with the model."""
    u, v = across(axis)
    size, greatest, instant = 0.0, 0.0, 0
    for t in range(history.shape[1]):
        tensor = at(history, node, t)
        on_u, on_v = traction(tensor, u), traction(tensor, v)
        off = dot(on_u, axis) ** 2 + dot(on_v, axis) ** 2 + dot(on_u, v) ** 2 + (dot(on_u, u) - dot(on_v, v)) ** 2 / 4
        size = max(size, contract(tensor, tensor))
        if off > greatest * (1 + 1e-6):
            greatest, instant = off, t
    if greatest <= 1e-20 * size:
        return 0.0, u
    on_u, on_v = traction(at(history, node, instant), u), traction(at(history, node, instant), v)
    c, s = dot(on_u, axis), dot(on_v, axis)
    if c * c + s * s > 1e-3 * greatest:
        length = math.sqrt(c * c + s * s)
        c, s = c / length, s / length
    else:
        _, c, s = in_plane_axis((dot(on_u, u) - dot(on_v, v)) / 2, dot(on_u, v))
    return math.sqrt(greatest / size), mix(u, c, v, s)


@kernel
def _cone(stress: Array, strain: Array, node: int, axis: Vector) -> tuple[bool, Vector]:
    """Whether the planes round an axis differ enough to be worth a search, and where that search starts."""
    of_stress, start = _lopsidedness(stress, node, axis)
    of_strain, other_start = _lopsidedness(strain, node, axis)
    return max(of_stress, of_strain) > TIE, start if of_stress > 1e-3 * of_strain else other_start


@kernel
def _put_frame(frames: Array, cone: int, axis: Vector, start: Vector) -> None:
    put(frames[0], cone, axis)
    put(frames[1], cone, start)
    put(frames[2], cone, cross(axis, start))


@kernel
def shear_planes(nodes: Array, deltas: Array, stress: Array, strain: Array) -> tuple[Array, ...]:
    """Two planes for each pair: node, normal, weight. Then the cones: node, axis, first and second vector across."""
    size = len(nodes)
    owner, normals, weights = np.empty(2 * size, np.int64), np.empty((2 * size, 3)), np.empty((2 * size, 6))
    cone_node, frames = np.empty(size, np.int64), np.empty((3, size, 3))
    cones, (spectra, directions) = 0, principal_axes(deltas)
    for i in range(size):
        values, most, least = vector(spectra, i), axis_of(directions, i, 0), axis_of(directions, i, 2)
        upper_gap, lower_gap = values[0] - values[1], values[1] - values[2]
        gap = min(upper_gap, lower_gap) / (upper_gap + lower_gap)
        if gap <= TIE:
            axis = most if lower_gap < upper_gap else least
            varies, start = _cone(stress, strain, nodes[i], axis)
            if gap <= _EQUAL:
                most, least = axis, start
            if varies:
                cone_node[cones] = nodes[i]
                _put_frame(frames, cones, axis, start)
                cones += 1
        one, other = mix(most, _HALF, least, _HALF), mix(most, _HALF, least, -_HALF)
        weight = times(dyad(one, other), 2.0)
        owner[2 * i], owner[2 * i + 1] = nodes[i], nodes[i]
        put(normals, 2 * i, one)
        put(normals, 2 * i + 1, other)
        put(weights, 2 * i, weight)
        put(weights, 2 * i + 1, weight)
    return owner, normals, weights, cone_node[:cones], frames[0][:cones], frames[1][:cones], frames[2][:cones]


@kernel
def most_tensile(stress: Array, node: int) -> Tensor:
    greatest, instant = -np.inf, 0
    for t in range(stress.shape[1]):
        value = extreme_values(at(stress, node, t))[0]
        if value > greatest:
            greatest, instant = value, t
    return at(stress, node, instant)


@kernel
def normal_planes(nodes: Array, deltas: Array, stress: Array, strain: Array) -> tuple[Array, ...]:
    """As `shear_planes`, with one plane for each pair, or two where stretching and shortening tie."""
    size = 2 * len(nodes)
    owner, normals, weights = np.empty(size, np.int64), np.empty((size, 3)), np.empty((size, 6))
    cone_node, frames = np.empty(size, np.int64), np.empty((3, size, 3))
    planes, cones, (spectra, directions) = 0, 0, principal_axes(deltas)
    for i in range(len(nodes)):
        values, most, least = vector(spectra, i), axis_of(directions, i, 0), axis_of(directions, i, 2)
        widest = max(values[0], -values[2])
        for value, normal, axis in ((values[0], most, least), (values[2], least, most)):
            if abs(value) < (1 - TIE) * widest:
                continue
            gap = abs(value - values[1]) / widest
            if values[0] - values[2] <= TIE * widest:
                normal = principal(most_tensile(stress, nodes[i]))[1]
            elif gap <= TIE:
                varies, start = _cone(stress, strain, nodes[i], axis)
                if gap <= _EQUAL:
                    normal = start
                if varies:
                    cone_node[cones] = nodes[i]
                    _put_frame(frames, cones, axis, start)
                    cones += 1
            owner[planes] = nodes[i]
            put(normals, planes, normal)
            put(weights, planes, dyad(normal, normal))
            planes += 1
    return (
        owner[:planes],
        normals[:planes],
        weights[:planes],
        cone_node[:cones],
        frames[0][:cones],
        frames[1][:cones],
        frames[2][:cones],
    )


@kernel
def mises_weights(deltas: Array) -> Array:
    """Weights whose signal has the von Mises range of each pair."""
    weights = np.empty_like(deltas)
    for i in range(len(deltas)):
        put(weights, i, times(deviator(row(deltas, i)), 1.5 / mises(row(deltas, i))))
    return weights


@kernel
def on_cones(axes: Array, starts: Array, sides: Array, angles: Array, shear: bool) -> tuple[Array, Array]:
    """Normals and weights at (cones, k) angles round each cone."""
    normals, weights = np.empty((angles.size, 3)), np.empty((angles.size, 6))
    for i in range(len(angles)):
        for k in range(angles.shape[1]):
            normal = direction = mix(
                vector(starts, i), math.cos(angles[i, k]), vector(sides, i), math.sin(angles[i, k])
            )
            if shear:
                normal, direction = (
                    mix(vector(axes, i), _HALF, normal, _HALF),
                    mix(vector(axes, i), 2 * _HALF, normal, -2 * _HALF),
                )
            put(normals, i * angles.shape[1] + k, normal)
            put(weights, i * angles.shape[1] + k, dyad(normal, direction))
    return normals, weights
