"""Rules in which each level has its own damage curve, and the used share x moves from curve to curve.

In each of them a change of level multiplies a function w(x) by the ratio of two numbers, one for each level: its shape.
So w over the shape is a state that only cycles change. It stays exact where x itself would round to 0 or 1.
"""

import math
from typing import Any

import numpy as np

from fepost.solution import Array
from fepost.toolkit import inline, kernel
from fepost_plugins.accumulation._jumps import FAILED, repeater
from fepost_plugins.accumulation._ordered import Course
from fepost_plugins.accumulation._table import Table

# exp(-w) is: x; 1 - x; (1 - exp(-x))/κ.
USED, LEFT, FADING = 0, 1, 2

_KAPPA = 1 - 1 / math.e
_LEAST_RUN = 1e-7  # of Miner damage. Lighter runs through a block are merged, or rounding would swamp their effect.
_MANY_PASSES = 800.0  # Beyond this many, the first and last few need little care.
_MOST_PASSES = 2000.0  # Beyond this many, passes are merged too; that moves the life by less than one merged pass.


@inline
def _one_less_exp(x: float) -> float:
    """1 - exp(-x); the series is several times as fast."""
    return x * (1 - x * (1 / 2 - x * (1 / 6 - x / 24))) if x < 1e-3 else -math.expm1(-x)


@inline
def _used(form: int, w: float) -> float:
    if form == FADING:
        return -math.log1p(-_KAPPA * math.exp(-w))
    return math.exp(-w) if form == USED else -math.expm1(-w)


@inline
def _level(state: float, form: int, shape: float, damage: float) -> tuple[float, float]:
    """Adding to x takes exp(-w) to (1 - lost)·exp(-w) + gained."""
    if damage == 0:
        return state, 0.0
    w, lost = state * shape, _one_less_exp(damage) if form == FADING else 0.0
    gained = lost / _KAPPA if form == FADING else damage if form == USED else -damage
    after = -math.log((1 - lost) * math.exp(-w) + gained) if w > 0.01 else w - math.log1p(gained * math.exp(w) - lost)
    if 0 < after < math.inf:
        return after * (1 / shape), damage
    return FAILED, min(damage, max(1 - _used(form, w), 0.0))


@inline
def _cycles(state: float, fixed: Any) -> tuple[float, float]:
    form, shape, share, times = fixed
    done = 0.0
    for row in range(len(shape)):
        state, part = _level(state, form, shape[row], share[row] * times)
        done += part
        if state == FAILED:
            break
    return state, done


_repeat_cycles = repeater(_cycles)


@kernel
def _block(state: float, times: float, form: int, shape: Array, share: Array) -> tuple[float, float]:
    """The whole runs through a block of several cycles, and then what is left of its count."""
    each = share.sum()
    group = max(1.0, _LEAST_RUN / each)
    state, runs, done = _repeat_cycles(state, np.floor(times / group), 0.0, (form, shape, share, group))
    done += runs * group * each
    if state == FAILED:
        return state, done
    state, part = _cycles(state, (form, shape, share, max(times - runs * group, 0.0)))
    return state, done + part


@inline
def _pass(state: float, fixed: Any) -> tuple[float, float]:
    form, shape, share, offsets, counts, node, start, stop, merged = fixed
    done = 0.0
    for block in range(start, stop):
        first, last = offsets[block * len(counts) + node], offsets[block * len(counts) + node + 1]
        times, part = counts[node, block] * merged, 0.0
        if last - first == 1:
            state, part = _level(state, form, shape[first], share[first] * times)
        elif last > first:
            state, part = _block(state, times, form, shape[first:last], share[first:last])
        done += part
        if state == FAILED:
            break
    return state, done


_repeat_passes = repeater(_pass)


@kernel
def _follow(
    form: int,
    shape: Array,
    share: Array,
    offsets: Array,
    counts: Array,
    split: int,
    nodes: Array,
    miner: Array,
    last: Array,
) -> Array:
    """The three rows of a `Course`, from each node's Miner damage in a pass and the shape of its last level."""
    found = np.zeros((3, len(nodes)))
    new, blocks = 0.0 if form == LEFT else math.inf, counts.shape[1]
    for i, node in enumerate(nodes):
        flown = _pass(new, (form, shape, share, offsets, counts, node, np.int64(0), split, 1.0))[0]
        found[2, i] = 1.0 if flown == FAILED else _used(form, flown * last[node])
        if flown == FAILED or miner[node] < 1e-290:  # rounding noise under an endless run-out; it would overflow
            found[0, i], found[1, i] = (1 - found[2, i]) / miner[node], miner[node]
            continue
        state, done = _pass(new, (form, shape, share, offsets, counts, node, split, blocks, 1.0))
        found[1, i] = miner[node] / done if state == FAILED else _used(form, state * last[node])
        guess = 1 / miner[node]
        while True:
            merged, long = max(1.0, guess / _MOST_PASSES), guess > _MANY_PASSES
            fixed = form, shape, share, offsets, counts, node, split, blocks, merged
            _, passes, done = _repeat_passes(flown, math.inf, long * guess / merged / 50, fixed)
            found[0, i] = passes * merged + done / miner[node]
            if not long or passes * merged > guess / 2:
                break
            guess = (passes + 1) * merged
    return found


def follow_curves(table: Table, form: int, shape: Array) -> Course:
    """For the rule under which w, of the given form, is proportional to `shape` across a change of level."""
    spent, damage = table.totals(table.share)
    course = np.array([(1 - spent) / damage, damage, spent])
    # With one curve for all its levels, a node follows Miner's rule.
    differs = np.bincount(table.node, shape < (1 - 1e-9) * table.greatest(shape), table.size) > 0
    nodes = np.flatnonzero(differs & np.isfinite(spent + damage))
    if len(nodes):
        rows = table.share, table.offsets, table.counts, table.first_planned
        course[:, nodes] = _follow(form, shape, *rows, nodes, damage, table.at_last(shape))
    return Course(*course)
