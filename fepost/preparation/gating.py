"""Dropping a channel's small reversals."""

from collections.abc import Mapping

import numpy as np

from fepost.common.jit import kernel
from fepost.solution import Array


@kernel
def _without_small_reversals(signal: Array, gate: float) -> Array:
    """The signal holds its furthest value until it has come back by more than the gate."""
    held, low, high, turn, tip, sense = signal.copy(), 0, 0, 0, 0, 0.0
    for t in range(1, len(signal)):
        if sense == 0:
            low, high = t if signal[t] < signal[low] else low, t if signal[t] > signal[high] else high
            if signal[high] - signal[low] > gate:
                turn, tip, sense = min(low, high), t, 1.0 if high > low else -1.0
                _one_way(held, 0, turn, -sense)
        elif sense * (signal[t] - signal[tip]) > 0:
            tip = t
        elif sense * (signal[tip] - signal[t]) > gate:
            _one_way(held, turn, tip, sense)
            turn, tip, sense = tip, t, -sense
    if sense == 0:  # its whole range is within the gate, and is kept all the same
        turn, sense = min(low, high), 1.0 if high > low else -1.0
        _one_way(held, 0, turn, -sense)
    _one_way(held, turn, len(signal) - 1, sense)
    return held


@kernel
def _one_way(signal: Array, start: int, end: int, sense: float) -> None:
    for t in range(start + 1, end + 1):
        if sense * (signal[t] - signal[t - 1]) < 0:
            signal[t] = signal[t - 1]


@kernel
def _worth_keeping(signals: Array, gates: Array) -> Array:
    """Of (instants, channels): where one turns, or has moved by its gate since the last that was kept."""
    kept, last, senses = np.ones(len(signals), np.bool_), 0, np.zeros(len(gates))
    for t in range(1, len(signals) - 1):
        keep = False
        for k in range(len(gates)):
            if signals[t, k] != signals[t - 1, k]:
                senses[k] = np.sign(signals[t, k] - signals[t - 1, k])
            turns = senses[k] * (signals[t + 1, k] - signals[t, k]) < 0
            keep = keep or turns or abs(signals[t, k] - signals[last, k]) > gates[k]
            keep = keep or abs(signals[t + 1, k] - signals[t, k]) > gates[k]
        kept[t], last = keep, t if keep else last
    return kept


def gated(signals: Mapping[str, Array], gates: Mapping[str, float]) -> dict[str, Array]:
    """By column. Instants at which nothing is left to happen are dropped too."""
    table = np.column_stack(
        [_without_small_reversals(values, gates[name]) if name in gates else values for name, values in signals.items()]
    )
    table = table[_worth_keeping(table, np.array([gates.get(name, 0.0) for name in signals]))]
    return dict(zip(signals, table.T, strict=True))
