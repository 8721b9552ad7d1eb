"""Where to look for cycles that act on other planes than a history's largest."""

import math

import numpy as np

from fepost.common.jit import inline, kernel
from fepost.mechanics.rainflow import count_signal
from fepost.mechanics.tensors import Tensor, at, contract, deviator, extreme_values, minus, plus, put, row, times
from fepost.solution import Array

DIRECTIONS = 4  # a free surface has three
STRAYS = 0.04  # a history with less `stray` is proportional
_SAME = 1e-3
_FAINT = 0.01  # of a history's reach: less than this to one side is not looked into


@kernel
def stray(stress: Array, nodes: Array) -> Array:
    """For each listed node, how far its stress leaves the line from zero to its peak, as a share of that peak."""
    found = np.empty(len(nodes))
    for i, node in enumerate(nodes):
        peak, size, off = at(stress, node, 0), 1e-300, 0.0
        for t in range(stress.shape[1]):
            here = at(stress, node, t)
            if contract(here, here) > size:
                peak, size = here, contract(here, here)
        for t in range(stress.shape[1]):
            here = at(stress, node, t)
            off = max(off, contract(here, here) - contract(here, peak) ** 2 / size)
        found[i] = math.sqrt(off / size)
    return found


@inline
def _unit(t: Tensor) -> Tensor:
    return times(t, 1 / math.sqrt(contract(t, t) + 1e-300))


@inline
def _fill_basis(history: Array, node: int, basis: Array) -> int:
    """Directions at right angles, each to the instant furthest from those before. Returns how many there are."""
    origin, reach = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0), 0.0
    for t in range(history.shape[1]):
        origin = plus(origin, times(at(history, node, t), 1 / history.shape[1]))
    for found in range(DIRECTIONS):
        furthest, distance = origin, 0.0
        for t in range(history.shape[1]):
            rest = minus(at(history, node, t), origin)
            for k in range(found):
                rest = minus(rest, times(row(basis, k), contract(rest, row(basis, k))))
            if contract(rest, rest) > distance * (1 + 1e-6):
                furthest, distance = rest, contract(rest, rest)
        reach = max(reach, distance)
        if distance <= _FAINT**2 * reach:
            return found
        # Opposite instants often tie, so the sign must not come from which of them is first.
        put(basis, found, times(_unit(furthest), -1.0 if contract(furthest, origin) < 0 else 1.0))
    return DIRECTIONS


@inline
def _typical(history: Array, node: int, spans: Array, ranges: Array, count: int, moments: Array) -> int:
    """The cycle that best stands for many: a large one, along the direction that most of them share."""
    moments[:] = 0.0
    for c in range(count):
        along = _unit(minus(at(history, node, spans[c, 0]), at(history, node, spans[c, 1])))
        for k in range(6):
            put(moments, k, plus(row(moments, k), times(along, along[k] * ranges[c] ** 4)))
    best, most = 0, 0.0
    for c in range(count):
        along = _unit(minus(at(history, node, spans[c, 0]), at(history, node, spans[c, 1])))
        shared = 0.0
        for k in range(6):
            shared += (1.0 if k < 3 else 2.0) * along[k] * contract(row(moments, k), along)
        if shared * shared * ranges[c] > most * (1 + 1e-6):
            best, most = c, shared * shared * ranges[c]
    return best


@kernel
def typical_cycles(history: Array, stress: Array, nodes: Array) -> tuple[Array, Array, Array, Array]:
    """A few cycles of each listed node, one for each direction in which its history moves.

    Gives each one's place in `nodes`, its change and its mean stress. Both have size 1, and the change is nudged so
    that no two of its principal values are equal unless the whole history is symmetric. Then, for each node, how much
    cycles aside from its main direction: the sum of those ranges cubed, over the main one's.
    """
    size, room = history.shape[1], DIRECTIONS * len(nodes)
    owners, changes, means, found = np.empty(room, np.int64), np.empty((room, 6)), np.empty((room, 6)), 0
    signal, stack = np.empty(2 * size), np.empty(size + 1, np.int64)
    spans, ranges = np.empty((size // 2, 3), np.int32), np.empty(size // 2)
    basis, moments = np.empty((DIRECTIONS, 6)), np.empty((6, 6))
    aside, main = np.zeros(len(nodes)), 1.0
    for i, node in enumerate(nodes):
        directions = _fill_basis(history, node, basis)
        for k in range(directions):
            for t in range(size):
                signal[t] = contract(row(basis, k), at(history, node, t))
            count = count_signal(signal, size, stack, spans, ranges, 0)
            if not count:
                continue
            for c in range(count):
                if k:
                    aside[i] += (ranges[c] / main) ** 3
                elif spans[c, 2] == size:
                    main, ranges[c] = ranges[c], 1e-3 * ranges[c]  # the largest has its plane already
            cycle = _typical(history, node, spans, ranges, count, moments)
            one, other = spans[cycle, 0], spans[cycle, 1]
            change = _unit(minus(at(history, node, one), at(history, node, other)))
            change = change if contract(change, row(basis, k)) > 0 else times(change, -1.0)
            mean = _unit(plus(at(stress, node, one), at(stress, node, other)))
            nudge = plus(times(mean, 0.02), times(row(basis, (k + 1) % directions), 0.003))
            owners[found] = i
            put(changes, found, plus(change, nudge))
            put(means, found, mean)
            found += 1
    return owners[:found], changes[:found], means[:found], aside


@kernel
def step_norm(history: Array) -> Array:
    """The fourth-power norm of each node's von Mises steps, which many small cycles raise as they do the damage."""
    norms = np.empty(len(history))
    for node in range(len(history)):
        before, total = at(history, node, history.shape[1] - 1), 0.0
        for t in range(history.shape[1]):
            step, before = deviator(minus(at(history, node, t), before)), at(history, node, t)
            total += contract(step, step) ** 2
        norms[node] = math.sqrt(1.5 * math.sqrt(total))
    return norms


@kernel
def greater_tension(stress: Array, nodes: Array, weights: Array) -> tuple[Array, Array, Array]:
    """The planes on which the tension is short of their node's greatest, and the stress that has that greatest.

    Then the share of it that each of all the planes has.
    """
    rows, tensors, shares, found = np.empty(len(nodes), np.int64), np.empty((len(nodes), 6)), np.ones(len(nodes)), 0
    for i, node in enumerate(nodes):
        own, greatest, instant = 0.0, 0.0, -1
        for t in range(stress.shape[1]):
            own = max(own, contract(row(weights, i), at(stress, node, t)))
        for t in range(stress.shape[1]):
            here = at(stress, node, t)
            if contract(here, here) > max(own, greatest) ** 2 * (1 + _SAME):  # else no principal stress can be greater
                high, low = extreme_values(here)
                if high > max(own * (1 + _SAME), greatest, -1e-6 * low):
                    greatest, instant = high, t
        if instant >= 0:
            rows[found], shares[i] = i, own / greatest
            put(tensors, found, at(stress, node, instant))
            found += 1
    return rows[:found], tensors[:found], shares
