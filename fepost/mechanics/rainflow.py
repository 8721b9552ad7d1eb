"""Rainflow counting of closed loops: every cycle is whole, with no residue and no binning."""

import numpy as np

from fepost.common.jit import inline, kernel
from fepost.mechanics.tensors import at, contract, row
from fepost.mechanics.whole_loops import lay_out, least_and_greatest, project
from fepost.solution import Array

LEVEL = 1e-9  # values this close, as a share of the range, are equal: else rounding would decide how cycles pair up


@inline
def count_signal(signal: Array, size: int, stack: Array, spans: Array, ranges: Array, found: int) -> int:
    """Count the first `size` values of `signal`, which has room for twice as many. Returns the rows now filled."""
    low, high = signal[0], signal[0]
    for t in range(size):
        low, high = min(low, signal[t]), max(high, signal[t])
        signal[size + t] = signal[t]
    if not high > low:
        return found
    level = LEVEL * (high - low)
    start = 0
    while signal[start] < high - level:
        start += 1

    # The stack holds the reversals of open loops; `tip` is the furthest point since the last of them.
    top, tip, sense = -1, start, 1.0
    for t in range(start + 1, start + size + 1):
        step = sense * (signal[t] - signal[tip])
        if step < -level:
            top += 1
            stack[top], sense = tip, -sense
        elif step <= level:
            continue
        tip = t
        while top >= 1:
            first, second = stack[top - 1], stack[top]
            beyond = sense * (signal[t] - signal[first])
            if beyond < -3 * level:
                break
            ranges[found] = abs(signal[first] - signal[second])
            spans[found, 0] = first - size if first >= size else first
            spans[found, 1] = second - size if second >= size else second
            if ranges[found] >= high - low - 4 * level:
                spans[found, 2] = size
            else:
                spans[found, 2] = t - first + (1 if beyond <= 3 * level else 0)
            found += 1
            top -= 2
    return found


@kernel
def count_cycles(history: Array, nodes: Array, weights: Array) -> tuple[Array, Array, Array]:
    """Count the signal weight:history of each track.

    Returns the first row of each track (and one past the last), then for each cycle its span and its range. A span is
    the two turning points and the number of instants from the first of them until the loop closes. Inner cycles come
    before those that enclose them, and a cycle of the full range spans the whole loop.
    """
    size = history.shape[1]
    offsets, room = np.empty(len(nodes) + 1, np.int64), len(nodes) * (size // 2)
    spans, ranges, found = np.empty((room, 3), np.int32), np.empty(room), 0
    signal, stack = np.empty(2 * size), np.empty(size + 1, np.int64)
    for track in range(len(nodes)):
        offsets[track], node, weight = found, nodes[track], row(weights, track)
        if track and node == nodes[track - 1] and weight == row(weights, track - 1):
            # The two shear planes of a pair carry the same signal.
            for twin in range(offsets[track - 1], offsets[track]):
                spans[found, 0], spans[found, 1], spans[found, 2] = spans[twin, 0], spans[twin, 1], spans[twin, 2]
                ranges[found] = ranges[twin]
                found += 1
            continue
        for t in range(size):
            signal[t] = contract(weight, at(history, node, t))
        found = count_signal(signal, size, stack, spans, ranges, found)
    offsets[len(nodes)] = found
    return offsets, spans[:found], ranges[:found]


@kernel
def largest_cycles(history: Array, nodes: Array, weights: Array) -> tuple[Array, Array]:
    """The span and range of the first cycle of full range that `count_cycles` would give each track, with no counting.

    A track that does not vary gets one of no range.
    """
    size = history.shape[1]
    spans, ranges = np.zeros((len(nodes), 3), np.int32), np.empty(len(nodes))
    rows, signal, ends = np.empty((6, size)), np.empty(size), np.empty(size, np.int64)
    for track in range(len(nodes)):
        lay_out(history, nodes, track, rows)
        project(rows, row(weights, track), signal)
        low, high = least_and_greatest(signal)
        bottom, level = 0, LEVEL * (high - low)
        # Of several as high or as low, a cycle turns at the last that the signal comes back to.
        count, middle, reach = 0, (high + low) / 2, (high - low) / 2 - level
        for t in range(size if high > low else 0):
            if abs(signal[np.uint64(t)] - middle) >= reach:
                ends[count] = t
                count += 1
        start, fallen = 0, False
        while start < count - 1 and signal[ends[start]] < middle:
            start += 1
        top = ends[start] if count else 0
        for k in range(start + 1, start + count):
            t, before = ends[k % count], ends[(k - 1) % count]
            if t == (before + 1) % size and abs(signal[t] - signal[before]) < reach:
                continue
            if signal[t] < middle:
                bottom, fallen = t, True
            elif fallen:
                break
            else:
                top = t
        spans[track, 0], spans[track, 1], spans[track, 2] = top, bottom, size
        ranges[track] = signal[top] - signal[bottom]
    return spans, ranges
