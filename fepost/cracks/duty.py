"""The cycles of one pass, counted on anything that is linear in the loads, such as a stress intensity.

The loads are the solved states in use, and then the real and the imaginary part of each block's vibration.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fepost.common.jit import kernel
from fepost.evaluation.plan import Plan
from fepost.mechanics.rainflow import count_signal
from fepost.mechanics.tensor_arrays import floats
from fepost.solution import Array

_STILL, _AT_TOP = -1, -1


def vibrating(plan: Plan) -> list[int]:
    """The blocks whose vibration is among the loads, in their order."""
    return [b for b, block in enumerate(plan.blocks) if block.count and block.vibration]


class Counted(NamedTuple):
    """The cycles whose maximum is positive; and for each signal, its greatest and least value."""

    signal: Array
    slot: Array
    maximum: Array
    minimum: Array
    peak: Array
    trough: Array


@kernel
def _count(values: Array, which: Array, weights: Array, blocks: Array, members: Array, most: int) -> tuple[Array, ...]:
    room = len(which) + 2 * len(blocks)
    places, levels = np.empty((2, len(values) * most), np.int64), np.empty((2, len(values) * most))
    extremes, run, ends = np.empty((2, len(values))), np.empty(room), np.zeros(len(blocks) + 1, np.int64)
    signal, stack = np.empty(2 * room), np.empty(room + 1, np.int64)
    spans, ranges, found = np.empty((room, 3), np.int32), np.empty(room), 0
    for n in range(len(values)):
        size = 0
        for b in range(len(blocks)):
            first, last, column, top = blocks[b, 0], blocks[b, 1], blocks[b, 2], blocks[b, 3]
            highest = 0
            for t in range(last - first):
                signal[t] = 0.0
                for k in range(which.shape[1]):
                    if weights[first + t, k] != 0:
                        signal[t] += weights[first + t, k] * values[n, which[first + t, k]]
                highest = t if signal[t] > signal[highest] else highest
            top = highest if top == _AT_TOP else top
            for t in range(last - first):
                run[size] = signal[t]
                if t == top and column != _STILL:
                    swing = math.hypot(values[n, column], values[n, column + 1])
                    run[size], run[size + 1], run[size + 2] = signal[t] + swing, signal[t] - swing, signal[t] + swing
                    if swing > 0 and run[size] > 0:
                        places[0, found], places[1, found] = n, len(members) + b
                        levels[0, found], levels[1, found] = run[size], run[size + 1]
                        found += 1
                    size += 2
                size += 1
            ends[b + 1] = size
        extremes[0, n], extremes[1, n] = -np.inf, np.inf
        for t in range(size):
            extremes[0, n], extremes[1, n] = max(extremes[0, n], run[t]), min(extremes[1, n], run[t])
        for loop in range(len(members)):
            size = 0
            for b in range(len(blocks)):
                for t in range(ends[b], ends[b + 1] if members[loop, b] else ends[b]):
                    signal[size] = run[t]
                    size += 1
            for cycle in range(count_signal(signal, size, stack, spans, ranges, 0)):
                one, other = signal[spans[cycle, 0]], signal[spans[cycle, 1]]
                if max(one, other) > 0:
                    places[0, found], places[1, found] = n, loop
                    levels[0, found], levels[1, found] = max(one, other), min(one, other)
                    found += 1
    return places[0, :found], places[1, :found], levels[0, :found], levels[1, :found], extremes[0], extremes[1]


@dataclass(frozen=True)
class Duty:
    """Loops of one or more blocks in a row. A slot is a loop, or after those a block's vibration."""

    which: Array
    weights: Array
    blocks: Array
    """(blocks, 4): where each one's instants begin and end, the load that is its vibration, and the instant of that"""
    members: Array
    """(loops, blocks)"""
    times: Array
    """(1 or cracks, slots): how often each comes in a pass"""
    runs: float
    """Through any block, in a pass"""

    @cached_property
    def most_cycles(self) -> int:
        lengths = self.blocks[:, 1] - self.blocks[:, 0] + 2 * (self.blocks[:, 2] != _STILL)
        return int((self.members @ lengths // 2).sum()) + len(self.blocks)

    def count(self, values: Array) -> Counted:
        """Of (signals, loads) values."""
        return Counted(*_count(floats(values), self.which, self.weights, self.blocks, self.members, self.most_cycles))


def duty_of(plan: Plan, states: int, counts: Array | None = None, interleaved: bool = False) -> Duty:
    """Blocks run one after another, so all are counted in a row once, and each alone for the rest of its count.

    One with a count under 1 is in that share of the rows. `interleaved` blocks alternate as often as they can.
    `counts` is (cracks, blocks), where those differ from crack to crack.
    """
    counts = np.array([[block.count for block in plan.blocks]], float) if counts is None else counts
    happening = [b for b, block in enumerate(plan.blocks) if block.count and counts[:, b].any()]
    counts, loops = counts[:, happening], [plan.blocks[b].loop for b in happening]
    width, ends = max(loop.which.shape[1] for loop in loops), np.cumsum([0, *(len(loop.which) for loop in loops)])
    which, weights = np.zeros((ends[-1], width), np.int64), np.zeros((ends[-1], width))
    blocks, shaking = np.column_stack([ends[:-1], ends[1:], np.full((len(loops), 2), _STILL)]), np.zeros(len(loops))
    for k, (b, loop) in enumerate(zip(happening, loops, strict=True)):
        own = slice(ends[k], ends[k + 1]), slice(loop.which.shape[1])
        which[own], weights[own] = loop.which, loop.weights
        if vibration := plan.blocks[b].vibration:
            instant = _AT_TOP if vibration.instant is None else vibration.instant
            blocks[k, 2:] = states + 2 * vibrating(plan).index(b), instant
            shaking[k] = max(vibration.cycles - 1, 0.0)  # the loop itself holds one

    order = np.argsort(-counts.mean(axis=0), kind="stable")
    in_rows = counts if interleaved else np.minimum(counts, 1.0)
    with_each = np.maximum.accumulate(in_rows[:, order[::-1]], axis=1)[:, ::-1]
    rows = np.arange(len(order))[:, None] >= np.argsort(order)
    members = np.vstack([rows, np.eye(len(order), dtype=bool)])
    times = np.hstack([-np.diff(with_each, axis=1, append=0.0), counts - in_rows])
    used = times.any(axis=0)
    times = np.hstack([times[:, used], counts * shaking])
    return Duty(which, weights, blocks.astype(np.int64), members[used], times, float(counts.sum(axis=1).mean()))
