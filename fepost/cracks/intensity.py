"""Stress intensities from the uncracked stress along a line, by weight functions of Shen and Glinka's form."""

import csv
import math
from functools import cache
from pathlib import Path

import numpy as np

from fepost.common.crack_codes import Shape
from fepost.common.jit import inline, kernel
from fepost.solution import Array

STATIONS = 32
ASPECTS = np.array([0.2, 0.3, 0.4, 0.6, 0.8, 1.0, 1.4, 2.0])
DEPTHS = np.array([0.05, 0.2, 0.4, 0.6, 0.8])

_LOG_ASPECTS = np.log(ASPECTS)
_ROOTS, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_U, _DU = (_ROOTS + 1) / 2, _WEIGHTS / 2
_CORNER, _EMBEDDED = int(Shape.CORNER), int(Shape.EMBEDDED)
_LAST = 0.98  # of the wall: the last station, which must lie in a cell


@cache
def influence() -> Array:
    """ln G, by surface or corner crack, a/c, a/t, tip A or C, and G0 or G1."""
    table = np.full((2, len(ASPECTS), len(DEPTHS), 2, 2), np.nan)
    with (Path(__file__).parent / "data" / "influence.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            place = ASPECTS.tolist().index(float(row["a_over_c"])), DEPTHS.tolist().index(float(row["a_over_t"]))
            table[int(row["crack"] == "corner"), *place, "AC".index(row["tip"])] = float(row["G0"]), float(row["G1"])
    return np.log(table)


def spacing(centre: Array, wall: Array, depth: float) -> Array:
    """(lines, 4): station k is at the depth x0 + s·sinh(u0 + k·du), so that they crowd round the flaw's `centre`."""
    scale = np.minimum(depth, wall) / 4
    first, last = np.arcsinh(-centre / scale), np.arcsinh((_LAST * wall - centre) / scale)
    return np.column_stack([centre, scale, first, (last - first) / (STATIONS - 1)])


def stations(grid: Array) -> Array:
    """(lines, stations): the depths that `spacing` stands for."""
    centre, scale, first, step = grid.T[:, :, None]
    return centre + scale * np.sinh(first + step * np.arange(STATIONS))


@inline
def _between(knots: Array, value: float) -> tuple[int, float]:
    """The interval and the place in it; beyond the knots, their end."""
    k = 0
    while k < len(knots) - 2 and value > knots[k + 1]:
        k += 1
    return k, min(max((value - knots[k]) / (knots[k + 1] - knots[k]), 0.0), 1.0)


@inline
def _add_point(shares: Array, grid: Array, x: float, weight: float) -> None:
    """Share a weight at depth x among four stations, by the cubic through them."""
    place = min(max((math.asinh((x - grid[0]) / grid[1]) - grid[2]) / grid[3], 0.0), STATIONS - 1.0)
    k = min(max(int(place), 1), STATIONS - 3)
    t = place - k
    shares[k - 1] -= weight * t * (t - 1) * (t - 2) / 6
    shares[k] += weight * (t + 1) * (t - 1) * (t - 2) / 2
    shares[k + 1] -= weight * (t + 1) * t * (t - 2) / 2
    shares[k + 2] += weight * (t + 1) * t * (t - 1) / 6


@inline
def _coefficients(table: Array, tip: int, aspect: float, depth: float) -> tuple[float, float, float]:
    """M1, M2 and M3."""
    (i, s), (j, t) = _between(_LOG_ASPECTS, math.log(aspect)), _between(DEPTHS, depth)
    g0, g1 = 0.0, 0.0
    for di in range(2):
        for dj in range(2):
            share = (s if di else 1 - s) * (t if dj else 1 - t)
            g0 += share * table[i + di, j + dj, tip, 0]
            g1 += share * table[i + di, j + dj, tip, 1]
    scale = math.pi / math.sqrt((1 + 1.464 * min(aspect, 1 / aspect) ** 1.65) * (2 - tip))
    g0, g1 = scale * math.exp(g0), scale * math.exp(g1)
    if tip == 0:
        m1 = 6 * g1 - 2 * g0 - 4.8
        return m1, 3.0, 2 * (g0 - m1 - 4)
    m1, m2 = 6 * g0 - 15 * g1 - 8, 45 * g1 - 15 * g0 + 15
    return m1, m2, -(1 + m1 + m2)


@kernel
def intensities(stress: Array, grid: Array, wall: Array, shape: Array, rows: Array, size: Array, table: Array) -> Array:
    """(rows, 2 tips, loads) in MPa√m, from the (cracks, stations, loads) normal stress.

    `size` is a and c for each of the `rows`. For an embedded circle it is how far its deep and its shallow tip have
    come from where its centre began.
    """
    found, shares = np.zeros((len(rows), 2, stress.shape[2])), np.empty(STATIONS)
    for n in range(len(rows)):
        row, a, c = rows[n], size[n, 0], size[n, 1]
        for tip in range(2):
            if shape[row] == _EMBEDDED:
                m1, m2, m3, factor = -1.0, 0.0, 0.0, 4 * math.sqrt((a + c) / 2000 / math.pi)
                start, span = (grid[row, 0] - c, a + c) if tip else (grid[row, 0] + a, -a - c)
            else:
                m1, m2, m3 = _coefficients(table[int(shape[row] == _CORNER)], tip, a / c, a / wall[row])
                factor = math.sqrt(8 * (1 + tip) * a / 1000 / math.pi)
                start, span = (0.0, a) if tip else (a, -a)
            shares[:] = 0.0
            for point in range(len(_U)):
                u = _U[point]
                weight = factor * _DU[point] * (1 + u * (m1 + u * (m2 + u * m3)))
                _add_point(shares, grid[row], start + span * u * u, weight)
            for k in range(STATIONS):
                if shares[k] != 0:
                    for load in range(stress.shape[2]):
                        found[n, tip, load] += shares[k] * stress[row, k, load]
    return found
