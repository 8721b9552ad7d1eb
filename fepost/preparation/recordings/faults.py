"""What goes wrong in a recorded signal: fill values, dropouts and pauses."""

import numpy as np

from fepost.solution import Array

# What recorders write for "no reading": the ends of their integers, and runs of nines.
_FILLS: list[float] = [
    sign * (2**bits - less) for sign in (1, -1) for bits in (15, 16, 23, 24, 31, 32) for less in (0, 1, 2)
]
_FILLS += [-999, -999.25]
_FILLS += [sign * nines for sign in (1, -1) for nines in (999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999, 9999999)]
_ENORMOUS = 1e20
_PAUSE = 1.75  # times the usual step
_JITTER, _FEWEST_JITTERY = 15, 20  # times the spread of the steps, which it takes so many to show
_STALL = 20  # times the rows of a usual tick
_NEW_PEAK, _LOST_PEAK = 0.03, 0.1  # of a signal's range
FEWEST_STEPS = 7  # fewer can't show what is usual


def runs(flags: Array) -> tuple[Array, Array]:
    """Where each stretch of true flags starts, and where it has ended."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return edges[::2], edges[1::2]


def fill_values(values: Array) -> Array:
    """Which samples hold a recorder's mark for no reading. A number that the signal passes through is none."""
    fills = np.abs(values) >= _ENORMOUS
    present = np.flatnonzero(np.isfinite(values) & ~fills)
    signal = values[present]
    suspect = np.isin(signal, _FILLS)
    if suspect.any() and not suspect.all():
        ordinary = signal[~suspect]
        largest_step = np.abs(np.diff(ordinary)).max(initial=0.0)
        low, high = ordinary.min(), ordinary.max()
        for start, end in zip(*runs(suspect), strict=True):
            neighbours = signal[[at for at in (start - 1, end) if 0 <= at < len(signal)]]
            stretch = signal[start:end]
            jump = np.abs(stretch[:, None] - neighbours).min(axis=1)
            beyond = np.maximum(stretch - high, low - stretch)
            fills[present[start:end]] = (jump > largest_step) | (beyond > (high - low) / 2)
    return fills


def dropouts(missing: Array) -> Array:
    """Which missing samples a slower rate, of one in every so many rows, does not explain."""
    starts, ends = runs(missing)
    spacing = np.diff(np.flatnonzero(~missing))
    usual = int(np.ceil(np.median(spacing))) if len(spacing) > 1 else 1
    # Rates that are no multiples of each other alternate between two spacings.
    usual += bool(np.mean(spacing == usual + 1) > 0.2) if len(spacing) > FEWEST_STEPS else 0
    lost = np.zeros(len(missing), bool)
    for start, end in zip(starts[ends - starts >= usual], ends[ends - starts >= usual], strict=True):
        lost[start:end] = True
    return lost


def pauses(time: Array) -> Array:
    """The samples after which a clock skips, by more than it jitters."""
    steps = np.diff(time)
    low, usual, high = np.percentile(steps, [25, 50, 75])
    longest = _PAUSE * usual + _JITTER * (high - low) * (len(steps) >= _FEWEST_JITTERY)
    # A clock that is written with too few digits keeps taking a double step.
    is_rounded = (np.abs(steps / usual - 2) < 0.01).sum() >= max(_FEWEST_JITTERY, len(steps) / 20)
    return np.flatnonzero(steps > max(longest, 2.01 * usual * is_rounded))


def stalls(time: Array) -> Array:
    """The first sample of each stretch in which a clock stands still, for far longer than its usual tick."""
    stated = np.flatnonzero(np.isfinite(time))
    starts = np.flatnonzero(np.diff(time[stated], prepend=np.nan) != 0)
    lengths = np.diff(starts, append=len(stated))
    usual = np.percentile(lengths, 50, method="higher") if len(starts) > 1 else 1
    return stated[starts[lengths >= _STALL * usual]]


def is_steady(time: Array) -> bool:
    """As a recorder's clock is, unlike that of a table of turning points."""
    steps = np.diff(time)
    return len(steps) >= FEWEST_STEPS and bool(np.mean(np.abs(steps / np.median(steps) - 1) < 0.3) >= 0.75)


def is_jittery(time: Array) -> bool:
    """Whether its steps scatter about one rate, as those of a logger on a busy computer do."""
    steps = np.diff(time)
    return len(steps) >= _FEWEST_JITTERY and bool(np.percentile(steps, 90) < 4 * np.median(steps))


def _may_hide_peak(time: Array, values: Array, starts: Array, ends: Array, ceiling: float) -> Array:
    """Where the signal rises into a gap and falls out of it, and so seems to turn beyond or near its greatest."""
    before, after, length = np.interp(starts, time, values), np.interp(ends, time, values), ends - starts
    crest = ends_at = np.maximum(before, after)
    for window in (length / 2, length / 4):
        rise = (before - np.interp(starts - window, time, values)) / window
        fall = (after - np.interp(ends + window, time, values)) / window
        turns = (rise > 0) & (fall > 0)
        meet = ((after - before + fall * length) / np.where(turns, rise + fall, 1.0)).clip(0, length)
        corner = np.minimum(before + rise * meet, after + fall * (length - meet))
        # A smooth signal rises half as far above the chord as its two tangents do.
        crest = np.maximum(crest, np.where(turns, (corner + before + (after - before) * meet / length) / 2, crest))
    crest, span = np.minimum(crest, ceiling), np.ptp(values)
    is_major = (crest > ends_at + _LOST_PEAK * span) & (crest > values.max() - _LOST_PEAK * span)
    return (crest > values.max() + _NEW_PEAK * span) | is_major


def may_hide_cycle(time: Array, values: Array, starts: Array, ends: Array) -> bool:
    """Between two times: whether the signal seems to peak, or at its fastest could go over half its range and back."""
    known = np.isfinite(values)
    time, values = time[known], values[known]
    fastest = np.max(np.abs(np.diff(values)) / np.diff(time), initial=0.0)
    before, after = np.interp(starts, time, values), np.interp(ends, time, values)
    at_rest = np.maximum(np.abs(before), np.abs(after)) <= 0.02 * np.abs(values).max()
    excursion = (fastest * (ends - starts) - np.abs(after - before)) / 2
    excursion[(starts < time[0]) | (ends > time[-1])] *= 2  # at either end of the record it need not come back
    # A signal that is never negative, such as a speed, stops at 0.
    peaks = _may_hide_peak(time, values, starts, ends, 0.0 if values.max() <= 0 else np.inf)
    valleys = _may_hide_peak(time, -values, starts, ends, 0.0 if values.min() >= 0 else np.inf)
    return bool(np.any(((excursion > 0.501 * np.ptp(values)) | peaks | valleys) & ~at_rest))
