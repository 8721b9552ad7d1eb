"""The path that a node's overlay is dragged along: its points, and the cyclic curve at each."""

import math

from fepost.common.jit import inline, kernel
from fepost.mechanics.overlay_layers import EXPONENTS, GREATEST_EXPONENT, LEAST_EXPONENT
from fepost.mechanics.tensors import Tensor, at, deviator, mean_normal, minus, mises, plus, put, times
from fepost.solution import Array

# A point is the deviator of the linear stress over E, and then these.
MODULUS, POISSON, SCALE, TABLE_ROW = 6, 7, 8, 9
POINT_SIZE = 10
MOST_STEPS = 32  # between two instants

_ROWS_PER_LOG = (EXPONENTS - 1) / math.log(GREATEST_EXPONENT / LEAST_EXPONENT)
_FIRST_LOADING = 1e-4  # its weight beside the rest of a path, which it is only to complete
_RIDGE = 1e-13

Curve = tuple[float, float, float, float]


@inline
def curve_at(temperature: float, rows: Array, curves: Array, node: int) -> Curve:
    """E, ν, the elastic strain that equals its plastic strain, and the place of n' in a table of layers."""
    own, low = min(node, len(curves) - 1), 0
    while low + 2 < len(rows) and temperature > rows[low + 1]:
        low += 1
    high = min(low + 1, len(rows) - 1)
    share = min(max((temperature - rows[low]) / (rows[high] - rows[low]), 0.0), 1.0) if high > low else 0.0
    modulus = curves[own, low, 0] + share * (curves[own, high, 0] - curves[own, low, 0])
    poisson = curves[own, low, 1] + share * (curves[own, high, 1] - curves[own, low, 1])
    log_strength = curves[own, low, 2] + share * (curves[own, high, 2] - curves[own, low, 2])
    exponent = curves[own, low, 3] + share * (curves[own, high, 3] - curves[own, low, 3])
    scale = math.exp((log_strength - math.log(modulus)) / (1 - exponent))
    return modulus, poisson, scale, _ROWS_PER_LOG * math.log(exponent / LEAST_EXPONENT)


@inline
def _enter(points: Array, place: int, stress: Tensor, curve: Curve) -> None:
    put(points, place, times(deviator(stress), 1 / curve[0]))
    points[place, MODULUS], points[place, POISSON], points[place, SCALE], points[place, TABLE_ROW] = curve


@kernel
def lay_path(
    linear: Array,
    heat: Array,
    node: int,
    ends: Array,
    rows: Array,
    curves: Array,
    degrees: float,
    points: Array,
    legs: Array,
    point_of: Array,
) -> int:
    """Fill in `points`, with steps of at most so many `degrees`, and return how many there are.

    Point 0 is the unloaded part, and `point_of` gets the point of each instant. For each block, `legs` gets where
    these start: the steps to it from the block before, its own instants, the steps that close its loop, and the rest.
    """
    known = heat[node, 0]
    curve = curve_at(known, rows, curves, node)
    _enter(points, 0, (0.0, 0.0, 0.0, 0.0, 0.0, 0.0), curve)
    count, start = 1, 0
    for block in range(len(ends)):
        legs[block, 0] = count
        for t in range(start, ends[block] + 1):
            closing = t == ends[block]
            before, after = t - 1 if t else ends[-1] - 1, start if closing else t
            if closing:
                legs[block, 2] = count
            warming = heat[node, after] - heat[node, before]
            steps = max(1, math.ceil(min(abs(warming) / degrees, MOST_STEPS)))
            for step in range(1, steps + 1 - closing):
                left = 1 - step / steps
                if heat[node, after] - left * warming != known:
                    known = heat[node, after] - left * warming
                    curve = curve_at(known, rows, curves, node)
                stress = plus(times(at(linear, node, before), left), times(at(linear, node, after), 1 - left))
                _enter(points, count, stress, curve)
                count += 1
            if not closing:
                point_of[t] = count - 1
        legs[block, 1], legs[block, 3] = point_of[start], count
        start = ends[block]
    return count


@kernel
def mean_from_deviator(linear: Array, node: int, system: Array) -> Tensor:
    """The factors on a deviator's components that best give the mean stress along this node's path.

    They are exact on a free surface, and so keep it free with no need of its normal. `system` is (6, 7) of scratch.
    """
    system[:] = 0.0
    for t in range(linear.shape[1] + 1):
        after = at(linear, node, t if t < linear.shape[1] else 0)
        before = at(linear, node, t - 1) if t else times(after, 0.0)
        middle, step = times(plus(before, after), 0.5), minus(after, before)
        length = mises(step) * (1.0 if t else _FIRST_LOADING)
        for tensor, weight in ((middle, length), (step, length / 12)):
            parts = deviator(tensor)
            for i in range(6):
                system[i, 6] += weight * parts[i] * mean_normal(tensor)
                for j in range(i, 6):
                    system[i, j] += weight * parts[i] * parts[j]
    size = 0.0
    for i in range(6):
        size += system[i, i]
    for i in range(6):
        system[i, i] += _RIDGE * size + 1e-300
        for j in range(i + 1, 6):
            factor = system[i, j] / system[i, i]
            for k in range(j, 7):
                system[j, k] -= factor * system[i, k]
    for i in range(5, -1, -1):
        for j in range(i + 1, 6):
            system[i, 6] -= system[i, j] * system[j, 6]
        system[i, 6] /= system[i, i]
    return system[0, 6], system[1, 6], system[2, 6], system[3, 6], system[4, 6], system[5, 6]
