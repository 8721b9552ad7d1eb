"""Thinning a long history to the few instants that can hold its greatest range, without trying all pairs."""

import numpy as np

from fepost.common.jit import kernel
from fepost.mechanics.ranges import NORMAL, TIE, exact_range, range_bound
from fepost.mechanics.tensors import Tensor, at, contract, deviator, minus, plus, put, row, times
from fepost.solution import Array

MOST_INSTANTS = 128  # up to here all pairs are compared

_LEAF = 6
_LOOSEST = 1e-4


@kernel
def _roughly_furthest(path: Array, origin: Tensor, measure: int) -> int:
    """By the sum of squares, which needs no roots. Any long chord will do to start from."""
    best, reach = 0, 0.0
    for t in range(len(path)):
        delta = minus(row(path, t), origin)
        delta = delta if measure == NORMAL else deviator(delta)
        distance = contract(delta, delta)
        if distance > reach * (1 + 1e-7):
            best, reach = t, distance
    return best


@kernel
def _distances(path: Array, centre: Tensor, least: float, measure: int, distances: Array) -> int:
    """Of each instant from a centre; a bound serves where that is under `least`. Returns the furthest instant."""
    furthest = 0
    for t in range(len(path)):
        delta = minus(row(path, t), centre)
        distances[t] = range_bound(delta, measure)
        if distances[t] >= least:
            distances[t] = exact_range(delta, measure)
            if distances[t] > distances[furthest] * (1 + 1e-7):
                furthest = t
    return furthest


@kernel
def _far_from_centre(path: Array, measure: int) -> tuple[Array, int, int]:
    """The instants that could end a tied pair, and the ends of one long chord."""
    first = _roughly_furthest(path, row(path, 0), measure)
    second = _roughly_furthest(path, row(path, first), measure)
    distances, chord = np.empty(len(path)), exact_range(minus(row(path, first), row(path, second)), measure)
    centre = times(plus(row(path, first), row(path, second)), 0.5)
    outlier = _distances(path, centre, 0.48 * chord, measure, distances)
    if distances[outlier] > 0.501 * chord:
        partner = _roughly_furthest(path, row(path, outlier), measure)
        longer = exact_range(minus(row(path, outlier), row(path, partner)), measure)
        if longer > chord * (1 + 1e-7):
            first, second, chord = outlier, partner, longer
            centre = times(plus(row(path, first), row(path, second)), 0.5)
            outlier = _distances(path, centre, 0.48 * chord, measure, distances)
    needed = (1 - 1.01 * TIE) * chord - distances[outlier]
    kept, count = np.empty(len(path), np.int64), 0
    for t in range(len(path)):
        if distances[t] >= needed and exact_range(minus(row(path, t), centre), measure) >= needed:
            kept[count] = t
            count += 1
    return kept[:count], first, second


@kernel
def _enclose(path: Array, members: Array, measure: int) -> tuple[Tensor, float]:
    centre = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    for t in members:
        centre = plus(centre, row(path, t))
    centre, radius = times(centre, 1 / len(members)), 0.0
    for t in members:
        radius = max(radius, range_bound(minus(row(path, t), centre), measure))
    return centre, radius


@kernel
def _halve(path: Array, members: Array) -> int:
    """Sort the members to either side of the middle of their widest component; returns the size of the first side."""
    widest, component, middle = -1.0, 0, 0.0
    for k in range(6):
        low, high = np.inf, -np.inf
        for t in members:
            low, high = min(low, path[t, k]), max(high, path[t, k])
        if high - low > widest:
            widest, component, middle = high - low, k, (low + high) / 2
    below = 0
    for i in range(len(members)):
        if path[members[i], component] < middle:
            members[i], members[below] = members[below], members[i]
            below += 1
    return below if 0 < below < len(members) else len(members) // 2


@kernel
def _longest_chord(path: Array, members: Array, first: int, second: int, measure: int) -> tuple[int, int]:
    """Branch and bound over pairs of balls, which are halved only when they might hold a longer chord.

    On a path where nearly all chords tie, such as a circle, the search settles for one within 0.01 % of the longest.
    """
    best = exact_range(minus(row(path, first), row(path, second)), measure)
    size = 2 * len(members)
    start, stop, child = np.zeros(size, np.int64), np.zeros(size, np.int64), np.zeros(size, np.int64)
    centres, radii = np.empty((size, 6)), np.empty(size)
    centre, radii[0] = _enclose(path, members, measure)
    put(centres, 0, centre)
    stop[0], balls = len(members), 1
    pending = [(0, 0)]
    slack, visits = 1e-7, 0
    while pending:
        a, b = pending.pop()
        visits += 1
        if visits % (2 * len(members) + 10_000) == 0:
            slack = min(30 * slack, _LOOSEST)
        if exact_range(minus(row(centres, a), row(centres, b)), measure) + radii[a] + radii[b] <= best * (1 + slack):
            continue
        whole_a = stop[a] - start[a] > _LEAF and radii[a] > 0.1 * slack * best
        whole_b = stop[b] - start[b] > _LEAF and radii[b] > 0.1 * slack * best
        if not (whole_a or whole_b):
            for i in members[start[a] : min(stop[a], start[a] + _LEAF)]:
                for j in members[start[b] : min(stop[b], start[b] + _LEAF)]:
                    chord = exact_range(minus(row(path, i), row(path, j)), measure)
                    if chord > best * (1 + 1e-7):
                        best, first, second = chord, i, j
            continue
        if not whole_a or (whole_b and radii[b] > radii[a]):
            a, b = b, a
        if child[a] == 0:
            cut = start[a] + _halve(path, members[start[a] : stop[a]])
            child[a] = balls
            for low, high in ((start[a], cut), (cut, stop[a])):
                start[balls], stop[balls] = low, high
                centre, radii[balls] = _enclose(path, members[low:high], measure)
                put(centres, balls, centre)
                balls += 1
        left, right = child[a], child[a] + 1
        if a == b:
            pending.extend([(left, left), (right, right), (left, right)])
        else:
            pending.extend([(left, b), (right, b)])
    return first, second


@kernel
def _spread_out(path: Array, members: Array, first: int, second: int, measure: int) -> Array:
    """The longest chord's ends, and other members as far as can be from those already taken, in order of time."""
    close = 0.1 * TIE * exact_range(minus(row(path, first), row(path, second)), measure)
    gaps, taken = np.full(len(members), np.inf), np.zeros(len(path), np.bool_)
    latest = first
    for count in range(MOST_INSTANTS):
        taken[latest] = True
        origin, widest = row(path, latest), close
        for i in range(len(members)):
            if gaps[i] > close:
                gaps[i] = min(gaps[i], range_bound(minus(row(path, members[i]), origin), measure))
                if gaps[i] > widest * (1 + 1e-7):
                    widest, latest = gaps[i], members[i]
        if count == 0:
            latest = second
        elif widest == close:
            break
    return np.flatnonzero(taken)


@kernel
def outermost_instants(history: Array, wanted: Array, measure: int) -> tuple[Array, Array]:
    """For each wanted node, up to `MOST_INSTANTS` instants that include those of the greatest range, and how many."""
    instants, counts = np.empty((len(history), MOST_INSTANTS), np.int64), np.zeros(len(history), np.int64)
    for node in range(len(history)):
        if not wanted[node]:
            continue
        path = history[node]
        members, first, second = _far_from_centre(path, measure)
        if at(history, node, first) == at(history, node, second):
            continue
        if len(members) > MOST_INSTANTS:
            first, second = _longest_chord(path, members.copy(), first, second, measure)
            members = _spread_out(path, members, first, second, measure)
        counts[node] = len(members)
        for i in range(len(members)):
            instants[node, i] = members[i]
    return instants, counts
