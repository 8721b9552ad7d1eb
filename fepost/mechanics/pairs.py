"""The pairs of instants between which a history has its greatest range."""

import math

import numpy as np

from fepost.common.jit import inline, kernel
from fepost.mechanics.outermost import MOST_INSTANTS, outermost_instants
from fepost.mechanics.ranges import TIE, bound_factors, exact_range
from fepost.mechanics.tensors import at, contract, mean_normal, minus, put, row
from fepost.solution import Array

_NOISE = 1e-12  # a range this small beside the tensors themselves is rounding error
_LANES = 32


@inline
def _point(x: Array, i: int | np.uint64) -> tuple[float, ...]:
    return x[0, i], x[1, i], x[2, i], x[3, i], x[4, i], x[5, i]


@inline
def _bound(a: tuple[float, ...], b: tuple[float, ...]) -> float:
    d0, d1, d2, d3, d4 = a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3], a[4] - b[4]
    return np.sqrt(d0 * d0 + d1 * d1 + d2 * d2 + d3 * d3 + d4 * d4) + abs(a[5] - b[5])


@inline
def _bound_row(x: Array, i: int, start: int, stop: int, bounds: Array) -> None:
    """The bounds from one point to those from `start` to `stop`, in whole sets of lanes."""
    here = _point(x, i)
    for block in range(start // _LANES, (stop + _LANES - 1) // _LANES):
        for k in range(_LANES):
            j = np.uint64(block * _LANES + k)
            bounds[j] = _bound(_point(x, j), here)


@kernel
def _only_pair(history: Array, wanted: Array, measure: int) -> tuple[Array, Array]:
    of_deviator, of_mean = bound_factors(measure)
    nodes, deltas, found = np.empty(len(history), np.int64), np.empty((len(history), 6)), 0
    for node in range(len(history)):
        a, b = at(history, node, 0), at(history, node, 1)
        d = minus(a, b)
        spread = (d[0] - d[1]) ** 2 + (d[1] - d[2]) ** 2 + d[3] ** 2 + d[4] ** 2 + d[5] ** 2
        if wanted[node] and of_deviator * spread + of_mean * d[0] ** 2 > _NOISE**2 * (contract(a, a) + contract(b, b)):
            nodes[found] = node
            put(deltas, found, d)
            found += 1
    return nodes[:found], deltas[:found]


@kernel
def _tied_pairs(history: Array, instants: Array, counts: Array, measure: int, most: int) -> tuple[Array, Array]:
    """`instants` lists the candidates of each node, or has one row for all; `counts` says how many each has."""
    width = instants.shape[1]
    of_deviator, of_mean = bound_factors(measure)
    nodes, deltas, found = np.empty(len(history) * most, np.int64), np.empty((len(history) * most, 6)), 0
    # Coordinates in which the bound on a range is a plain distance. Single precision doubles the vector width.
    x, bounds = np.zeros((6, MOST_INSTANTS), np.float32), np.empty(MOST_INSTANTS, np.float32)
    row_tops = np.empty(MOST_INSTANTS, np.float32)
    close, ranges = np.empty((width * width // 2, 6)), np.empty(width * width // 2)
    for node in range(len(history)):
        count, listed = counts[node], min(node, len(instants) - 1)
        if count < 2:
            continue
        origin, reach = at(history, node, instants[listed, 0]), 0.0
        for i in range(count):
            d = minus(at(history, node, instants[listed, i]), origin)
            reach = max(reach, contract(d, d))
        if reach <= _NOISE**2 * contract(origin, origin):
            continue
        reach = math.sqrt(reach)
        f = of_deviator / reach
        for i in range(count):
            d = minus(at(history, node, instants[listed, i]), origin)
            x[0, i] = f * math.sqrt(0.5) * (d[0] - d[1])
            x[1, i] = f * math.sqrt(1 / 6) * (d[0] + d[1] - 2 * d[2])
            x[2, i], x[3, i], x[4, i] = f * math.sqrt(2) * d[3], f * math.sqrt(2) * d[4], f * math.sqrt(2) * d[5]
            x[5, i] = of_mean / reach * mean_normal(d)

        # Each instant's greatest bound to a later one, or to an earlier one of its own lanes.
        for start in range(0, count, _LANES):
            row_tops[start : start + _LANES] = 0
            for i in range(start, count):
                here = _point(x, i)
                for k in range(_LANES):
                    lane = np.uint64(start + k)
                    bound = _bound(_point(x, lane), here)
                    row_tops[lane] = bound if bound > row_tops[lane] else row_tops[lane]
        top_row = int(np.argmax(row_tops[:count]))
        _bound_row(x, top_row, 0, count, bounds)
        partner = np.argmax(bounds[:count])
        d = minus(at(history, node, instants[listed, top_row]), at(history, node, instants[listed, partner]))
        best = exact_range(d, measure)
        if best <= _NOISE * (reach + math.sqrt(contract(origin, origin))):
            continue

        near = 0
        needed = (1 - 1.1 * TIE) * best / reach
        for i in range(count - 1):
            if row_tops[i] < needed:
                continue
            _bound_row(x, i, i + 1, count, bounds)
            for j in range(i + 1, count):
                if bounds[j] >= needed:
                    d = minus(at(history, node, instants[listed, i]), at(history, node, instants[listed, j]))
                    ranges[near] = exact_range(d, measure)
                    if ranges[near] >= (1 - TIE) * best:
                        put(close, near, d)
                        best = max(best, ranges[near])
                        needed = (1 - 1.1 * TIE) * best / reach
                        near += 1

        # The first of the widest goes first. Pairs that give the same planes are kept once; too many are thinned.
        widest, tied = -1, 0
        for i in range(near):
            if ranges[i] >= (1 - TIE) * best:
                put(close, tied, row(close, i))
                if widest < 0 and ranges[i] >= (1 - 1e-7) * best:
                    widest = tied
                tied += 1
        first, stride = found, 1
        while tied:
            found, i = first, 0
            while i < tied and found - first < most:
                d, new = row(close, (widest + i) % tied), True
                for k in range(first, found):
                    kept = row(deltas, k)
                    new = new and contract(d, kept) ** 2 < (1 - 1e-10) * contract(d, d) * contract(kept, kept)
                if new:
                    nodes[found] = node
                    put(deltas, found, d)
                    found += 1
                i += stride
            if i >= tied:
                break
            stride *= 2
    return nodes[:found], deltas[:found]


def widest_pairs(history: Array, wanted: Array, measure: int) -> tuple[Array, Array]:
    """One row for each tied pair of each wanted node: the node, and the difference of the two tensors.

    A node whose history does not vary has no row.
    """
    instants = history.shape[1]
    if instants == 2:
        return _only_pair(history, wanted, measure)
    if instants > MOST_INSTANTS:
        candidates, counts = outermost_instants(history, wanted, measure)
    else:
        candidates, counts = np.arange(instants, dtype=np.int64)[None], np.where(wanted, np.int64(instants), 0)
    # Each tied pair costs a count of the whole history, so long histories keep fewer.
    most = max(1, min(instants * (instants - 1) // 2, 128, max(8, 2**17 // instants)))
    return _tied_pairs(history, candidates, counts, measure, most)
