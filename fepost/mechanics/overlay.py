"""Local stress and strain from a linear solution, by dragging an overlay of layers along its path in order of time."""

import math
from typing import NamedTuple

import numpy as np

from fepost.common.jit import inline, kernel
from fepost.mechanics.notch import _constrained
from fepost.mechanics.overlay_layers import (
    CONSTRAINED_PLASTIC,
    CONSTRAINED_STRESS,
    EXPONENTS,
    PLASTIC,
    RADIUS,
    RESIDUAL,
    Surroundings,
    layer_table,
)
from fepost.mechanics.overlay_paths import (
    MODULUS,
    MOST_STEPS,
    POINT_SIZE,
    POISSON,
    SCALE,
    TABLE_ROW,
    lay_path,
    mean_from_deviator,
)
from fepost.mechanics.tensor_arrays import floats
from fepost.mechanics.tensors import Tensor, at, contract, deviator, hooke, minus, mises, plus, put, put_at, row, times
from fepost.solution import Array

DEGREES_A_STEP = 80.0
MOST_RUNS = 20_000  # through each block, for a layer to settle

_SETTLED = 1e-5  # of the peak load: a layer that a run moves by less has settled
_TYPICAL_SHARE = 0.4  # of plastic strain in the whole, about which the constraint of a notch is made linear
_ZERO = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


class Curves(NamedTuple):
    """Cyclic curves at rising `temperatures`. The `constants` are (nodes or 1, temperatures, 4): E, ν, ln K' and n'."""

    temperatures: Array
    constants: Array


class Response(NamedTuple):
    stress: Array
    strain: Array
    unsettled: Array
    """The nodes whose result is not to be used"""


@inline
def _dragged(offset: Tensor, step: Tensor, radius: float, new_radius: float) -> Tensor:
    """The load as seen from a layer's centre, after a straight step that ends outside the layer.

    This is Krieg and Krieg's exact solution, with a radius that changes evenly, so a step may be of any length.
    """
    squared, along, growth = 1.5 * contract(step, step), 1.5 * contract(offset, step), new_radius - radius
    a, b, c = squared - growth**2, along - radius * growth, min(1.5 * contract(offset, offset) - radius**2, 0.0)
    root = math.sqrt(max(b * b - a * c, 0.0))
    elastic = min(-c / (b + root) if b > 0 else (root - b) / a if a > 0 else 1.0, 1.0)
    contact, length = radius + elastic * growth, math.sqrt(squared) + 1e-100
    cosine = (along + elastic * squared) / (contact * length)
    turned = -math.expm1(-2 * (1 - elastic) * length / (contact + new_radius)) if cosine < 1 - 1e-14 else 1.0
    kept = 1 - turned
    factor = new_radius / (1 + kept**2 + cosine * (1 - kept**2))
    of_normal, of_step = 2 * kept * factor / contact, turned * (1 + kept + cosine * turned) * factor / length
    return plus(times(offset, of_normal), times(step, of_step + elastic * of_normal))


@kernel
def _walk(points: Array, radii: Array, centres: Array, last: int, start: int, end: int) -> int:
    """Take a layer from the point `last` through those from `start` to before `end`. Returns the last one reached."""
    centre = row(centres, last)
    for point in range(start, end):
        load = row(points, point)
        offset = minus(load, centre)
        if 1.5 * contract(offset, offset) > radii[point] ** 2:
            before = row(points, last)
            centre = minus(load, _dragged(minus(before, centre), minus(load, before), radii[last], radii[point]))
        put(centres, point, centre)
        last = point
    return last


@kernel
def _settle(
    points: Array, radii: Array, centres: Array, legs: Array, repeats: Array, slack: float, most_runs: int
) -> bool:
    """Enter a layer's centre at each point. False if the blocks that repeat, or their duty, do not settle."""
    put(centres, 0, _ZERO)
    last, runs_left, once = 0, most_runs * len(legs), len(legs) == 1 or not repeats[0]
    while True:
        opening = row(centres, last)
        for block in range(len(legs)):
            last = _walk(points, radii, centres, last, legs[block, 0 if last else 1], legs[block, 2])
            moved = math.inf if repeats[block] else 0.0
            while moved > slack:
                if not runs_left:
                    return False
                centre = row(centres, last)
                last = _walk(points, radii, centres, last, legs[block, 2], legs[block, 3])
                last = _walk(points, radii, centres, last, legs[block, 1], legs[block, 2])
                runs_left, moved = runs_left - 1, mises(minus(row(centres, last), centre))
        if once or mises(minus(row(centres, last), opening)) <= slack:
            return True


@inline
def _looked_up(table: Array, layer: int, place: float, column: int) -> float:
    low = min(max(int(place), 0), EXPONENTS - 2)
    return table[layer, low, column] + (place - low) * (table[layer, low + 1, column] - table[layer, low, column])


@inline
def _with_mean(part: Tensor, factors: Tensor) -> Tensor:
    mean = 0.0
    for k in range(6):
        mean += factors[k] * part[k]
    return plus(part, (mean, mean, mean, 0.0, 0.0, 0.0))


@kernel
def _constraint(part: Tensor, poisson: float) -> Tensor:
    """What the sides of a notch add, after Hoffmann and Seeger. It is odd in `part`, so Masing's rule still holds."""
    if mises(part) < 1e-12:
        return _ZERO
    held = _constrained(part, poisson, poisson + _TYPICAL_SHARE * (0.5 - poisson))
    return times(minus(held, part), 1 / _TYPICAL_SHARE)


@kernel
def _follow(
    linear: Array,
    heat: Array,
    rows: Array,
    curves: Array,
    ends: Array,
    repeats: Array,
    table: Array,
    degrees: float,
    most_runs: int,
    points: Array,
    stress: Array,
    strain: Array,
    unsettled: Array,
) -> None:
    """Fills in the last instants, as many as `stress` has room for."""
    kept = stress.shape[1]
    first = linear.shape[1] - kept
    radii, centres, sums = np.empty(len(points)), np.empty((len(points), 6)), np.empty((5, kept, 6))
    legs, point_of, system = np.empty((len(ends), 4), np.int64), np.empty(ends[-1], np.int64), np.empty((6, 7))
    for node in range(len(linear)):
        count = lay_path(linear, heat, node, ends, rows, curves, degrees, points, legs, point_of)
        peak = 0.0
        for point in range(count):
            peak = max(peak, mises(row(points, point)))
            unsettled[node] |= not -1e-6 <= points[point, TABLE_ROW] <= EXPONENTS - 1 + 1e-6
        yielded = 0
        for layer in range(0 if unsettled[node] else len(table)):
            least = math.inf
            for point in range(count):
                radii[point] = points[point, SCALE] * _looked_up(table, layer, points[point, TABLE_ROW], RADIUS)
                least = min(least, radii[point])
            if peak <= least:
                break
            if not yielded:
                sums[:] = 0.0
            yielded += 1
            unsettled[node] |= not _settle(points, radii, centres, legs, repeats, _SETTLED * peak, most_runs)
            for k in range(kept):
                point = point_of[first + k]
                for column in range(PLASTIC, CONSTRAINED_PLASTIC + 1):
                    weight = _looked_up(table, layer, points[point, TABLE_ROW], column)
                    put_at(sums, column, k, plus(at(sums, column, k), times(row(centres, point), weight)))
        factors = mean_from_deviator(linear, node, system) if yielded else _ZERO
        for k in range(kept):
            modulus, poisson = points[point_of[first + k], MODULUS], points[point_of[first + k], POISSON]
            local, plastic = at(linear, node, first + k), _ZERO
            if yielded:
                added = _constraint(_with_mean(at(sums, CONSTRAINED_STRESS, k), factors), poisson)
                local = plus(local, times(minus(added, _with_mean(at(sums, RESIDUAL, k), factors)), modulus))
                added = _constraint(_with_mean(at(sums, CONSTRAINED_PLASTIC, k), factors), poisson)
                plastic = times(deviator(plus(at(sums, PLASTIC, k), added)), 1.5)
            put_at(stress, node, k, local)
            put_at(strain, node, k, plus(hooke(local, modulus, poisson), plastic))


def follow(
    linear: Array, heat: Array, curves: Curves, ends: Array, repeats: Array, kept: int, surroundings: Surroundings
) -> Response:
    """The response to a `linear` stress (nodes, instants, 6) at temperatures (nodes, instants), in a part that was new.

    The instants are those of blocks that stop at `ends`. A block that `repeats` runs until its loop has settled, and if
    the first one does, so do all the blocks in their order. Only the last `kept` instants are returned.
    """
    stress, strain = np.empty((2, len(linear), kept, 6))
    unsettled = np.zeros(len(linear), np.bool_)
    widest = np.ptp(heat, axis=1).max(initial=0.0)
    steps = int(min(widest / DEGREES_A_STEP, MOST_STEPS)) + 1
    points = np.empty((1 + steps * (linear.shape[1] + len(ends)), POINT_SIZE))
    path = floats(linear), floats(heat), floats(curves.temperatures), floats(curves.constants), ends, repeats
    _follow(*path, layer_table(surroundings), DEGREES_A_STEP, MOST_RUNS, points, stress, strain, unsettled)
    return Response(stress, strain, unsettled)
