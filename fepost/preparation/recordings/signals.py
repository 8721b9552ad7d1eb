"""How a signal behaves, and where it departs from that: leaps and frozen stretches.

A measured signal moves in small steps and never stands quite still. One that was typed in may do anything.
"""

import numpy as np

from fepost.preparation.recordings.faults import FEWEST_STEPS, runs
from fepost.solution import Array

_MANY = 20  # steps or values, from which a signal shows its manner
_SPIKE_ROWS = 3
_SPIKE_SHARE = 0.6  # of the signal's range
_STANDS_OUT = 1.5  # times any other step
_FROZEN_ROWS = 10
_WRAP_SHARE, _WRAP_STANDS_OUT = 0.7, 2.2  # of an integer's span; and times any other step
_WORD_BITS = (8, 10, 12, 14, 15, 16, 24, 32)


def _moves(values: Array) -> Array:
    steps = np.diff(values)
    return steps[steps != 0]


def _turns(moves: Array) -> int:
    return int((moves[1:] * moves[:-1] < 0).sum())


def is_sampled(values: Array) -> bool:
    """Unlike a list of turning points, or of a few ratings."""
    moves = _moves(values)
    return len(moves) >= _MANY and _turns(moves) < 0.85 * len(moves) and len(np.unique(values[:100_000])) > _MANY / 2


def is_noisy(values: Array) -> bool:
    """Whether it keeps turning, by more than its last digit."""
    moves = _moves(values)
    if len(moves) < _MANY or _turns(moves) < 0.15 * len(moves) or len(np.unique(np.abs(moves[:100_000]))) < _MANY / 2:
        return False
    return bool(np.median(np.abs(moves)) > 1.5 * np.abs(moves).min())


def is_typed(values: Array) -> bool:
    """Whether it is short, and round in every value."""
    return len(values) < 2 * _MANY and all(float(f"{value:.3g}") == value for value in values.tolist())


def _lone_leaps(values: Array) -> Array:
    steps = np.diff(values)
    leaps = np.flatnonzero(np.abs(steps) > _SPIKE_SHARE * np.ptp(values))
    if len(leaps) > max(2, len(steps) / 20):
        return np.zeros(0, np.int64)
    back = (np.diff(leaps) <= _SPIKE_ROWS) & (steps[leaps[:-1]] * steps[leaps[1:]] < 0)
    stands_out = np.abs(steps[leaps[:-1]]) > _STANDS_OUT * np.abs(np.delete(steps, leaps)).max()
    return leaps[:-1][back & stands_out] + 1


def _leaps_to(values: Array, mark: float) -> Array:
    """Where the signal leaps to one value and back, however long or often, as it does to no other."""
    at_mark = values == mark
    others = values[~at_mark]
    steps = np.abs(np.diff(values))[~(at_mark[1:] | at_mark[:-1])]
    is_usual_mark = mark == 0 or any(0.97 < abs(mark) / 2**bits < 1.001 for bits in (15, 16))
    if not at_mark.any() or not steps.any() or not (is_usual_mark or is_sampled(others)):
        return np.zeros(0, np.int64)
    starts, ends = runs(at_mark)
    into, out_of = (np.abs(values[at.clip(0, len(values) - 1)] - mark) for at in (starts - 1, ends))
    least = max(_STANDS_OUT * steps.max(), 0.2 * np.ptp(values))
    if not is_noisy(others) and ((into == 0) & (out_of > least)).any():
        return np.zeros(0, np.int64)  # it starts with such a leap, so that is how this table goes from rest to load
    if is_noisy(others):
        # At an end there is only one leap to see. A 0 is the state of rest there, unless the channel dies under load.
        dies = (ends - starts >= _FROZEN_ROWS) & (into > _SPIKE_SHARE * np.ptp(values))
        into[(starts == 0) & (mark != 0)] = np.inf
        out_of[(ends == len(values)) & (dies | (mark != 0))] = np.inf
    return starts[np.minimum(into, out_of) > least]


def spikes(values: Array) -> Array:
    """The first sample of each leap and straight back, as when a sensor drops to 0 or a recorder writes a mark."""
    if len(values) <= FEWEST_STEPS:
        return np.zeros(0, np.int64)
    marks = {0.0, float(values.min()), float(values.max())}
    return np.unique(np.concatenate([_lone_leaps(values), *(_leaps_to(values, mark) for mark in marks)]))


def wraps(values: Array) -> Array:
    """The samples at which a signal runs off one end of its recorder's integers, and comes in at the other."""
    steps, span, low, high = np.diff(values), np.ptp(values), values.min(), values.max()
    leaps, none = np.flatnonzero(np.abs(steps) > _WRAP_SHARE * span), np.zeros(0, np.int64)
    if len(values) <= FEWEST_STEPS or not 0 < len(leaps) < len(steps) / 2:
        return none
    usual = np.abs(np.delete(steps, leaps)).max()
    if np.abs(steps[leaps]).min() < _WRAP_STANDS_OUT * usual or not (np.abs(values - low - span / 2) < span / 4).any():
        return none
    if low < 0:  # signed integers wrap about 0, whatever they were then scaled by
        widths = [2 * max(high, -low)]
    else:
        widths = [2.0**bits for bits in _WORD_BITS if high < 2**bits and (values == values.round()).all()][:1]
        # A channel that falls to exactly 0 has only dropped out, or come to rest.
        widths *= bool(np.minimum(values[leaps], values[leaps + 1]).any())
    # With the width put back, each leap is an ordinary step.
    fits = any((width - np.abs(steps[leaps]) <= _STANDS_OUT * usual).all() for width in widths)
    return leaps + 1 if fits else none


def leaps_in_no_time(time: Array, values: Array) -> Array:
    """The samples that repeat a time, with a value further from the last than the signal moves in a whole step."""
    repeats, steps = np.diff(time) == 0, np.abs(np.diff(values))
    apart = np.convolve(repeats, [1, 1, 1], "same") == 0
    if apart.all() or apart.mean() < 0.5 or not is_noisy(values):
        return np.zeros(0, np.int64)
    return np.flatnonzero(repeats & (steps > _STANDS_OUT * steps[apart].max())) + 1


def frozen(values: Array) -> tuple[Array, Array]:
    """The first and last samples of each stretch in which a signal stands still under load, against its habit."""
    starts = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
    lengths, levels = np.diff(starts, append=len(values)), values[starts]
    loaded = (np.abs(levels) > 0.02 * np.abs(levels).max()) & (np.abs(levels) > np.abs(levels).min())
    if len(levels) <= _MANY or not loaded.any():
        return np.zeros(0, np.int64), np.zeros(0, np.int64)
    usual = np.percentile(lengths[loaded], 90, method="lower")  # a slower channel repeats each of its values
    still = loaded & (lengths >= max(_FROZEN_ROWS, 8 * usual))
    if still.any() and not is_noisy(values):
        # A computed or coarse signal holds steady too. One hold far beyond the others is suspect if the signal
        # catches up after it, or stops cycling.
        at, moves = int((lengths * still).argmax()), np.diff(levels)
        is_only = (loaded & (lengths > max(2 * usual, lengths[at] / 16))).sum() == 1
        catches_up = at < len(moves) and abs(moves[at]) > 3 * np.abs(np.delete(moves, at)).max()
        stops_cycling = _turns(moves) >= (1 if at == len(moves) else 6) and lengths[at] > len(values) / 4
        still = (starts == starts[at]) & (is_only and (catches_up or stops_cycling))
    return starts[still], starts[still] + lengths[still] - 1
