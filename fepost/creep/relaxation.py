"""How a held stress relaxes: Norton's law with elastic follow-up, down to a floor. Time is in the rule's own unit."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fepost.common.jit import inline, kernel
from fepost.material import Constants
from fepost.mechanics.tensor_arrays import floats
from fepost.solution import Array

FOLLOW_UP = 3.0
LN10 = math.log(10)

_STEPS = 16  # even ones of stress, over each of which the rate of damage is a power of it
_DEEPEST = 1e-3  # of the starting stress
_NEARLY_LINEAR = 1e-9  # n − 1, for which the power law is the exponential one


def floor_stress(start: Any, linear: Any, primary: Any, exponent: Any) -> Array:
    """Neuber's rule for steady creep, σp·(σe/σp)^(2/(n+1)), but no more than the starting stress."""
    power = 2 / (exponent + 1)
    return np.asarray(np.minimum(start, np.where(primary > 0, primary ** (1 - power) * linear**power, 0.0)))


def log_time_unit(start: Any, constants: Constants, follow_up: float) -> Array:
    """lg of the hours in which the stress would vanish at its first pace, Z·σ0/(E·A·σ0^n)."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(np.log10(follow_up * start / constants.youngs_modulus) - constants.norton_log_rate(start))


def relaxed_share(time: Any, exponent: Any, floor: Any = 0.0) -> Array:
    """σ/σ0 after a `time` in the rule's unit, with the `floor` as a share of σ0 too."""
    m = np.maximum(exponent - 1, _NEARLY_LINEAR)
    return np.asarray(np.maximum(np.exp(-np.log1p(m * time) / m), floor))


def time_to_reach(share: Array, exponent: Array) -> Array:
    """The inverse of `relaxed_share`, with no floor."""
    m = np.maximum(exponent - 1, _NEARLY_LINEAR)
    with np.errstate(divide="ignore", over="ignore"):
        return np.asarray(np.expm1(-m * np.log(share)) / m)


class Decay(NamedTuple):
    """For some held stresses, one a row: the integral over time of the damage rate, as a share of its first value."""

    knots: Array
    """(rows, steps + 1, 5): at each step's start, ln(σ0/σ), the integral, and what `_integral` needs to go on"""
    m: Array
    step: Array
    least_growth: Array

    def mean(self, rows: Array, start: Array, span: Array) -> Array:
        """The mean rate over a `span` of time from `start`. It is 1 for a row of −1, which does not relax."""
        flat = _mean(rows.ravel(), floats(start).ravel(), floats(span).ravel(), *self)
        return flat.reshape(rows.shape)


@inline
def _integral(time: float, knots: Array, m: float, step: float, least_growth: float) -> float:
    if time <= 0:
        return 0.0
    fall = math.log1p(m * time) / m
    j = min(int(-math.expm1(-fall) / step), _STEPS)
    if j == _STEPS:
        total = knots[j, 1] + knots[j, 2] * (time - knots[j, 3])
    else:
        total = knots[j, 1] + knots[j, 2] * math.expm1(knots[j, 3] * (fall - knots[j, 0]))
    return max(total, knots[j, 4] * time**least_growth) if least_growth > 0 else total


@kernel
def _mean(rows: Array, start: Array, span: Array, knots: Array, m: Array, step: Array, least_growth: Array) -> Array:
    mean = np.ones(len(rows))
    for i in range(len(rows)):
        row = rows[i]
        if row >= 0:
            # A span that is lost in the rounding of its start is widened, which gives the rate at that start.
            width = min(max(span[i], 1e-7 * start[i], 1e-200), 1e290)
            before = _integral(start[i], knots[row], m[row], step[row], least_growth[row])
            after = _integral(start[i] + width, knots[row], m[row], step[row], least_growth[row])
            mean[i] = min(max(after - before, 0.0) / width, 1.0)
    return mean


def decay_of(log_rate: Callable[[Array], Array], exponent: Array, floor: Array, least_growth: Array) -> Decay:
    """`log_rate` gives lg of the damage rate at (steps + 1, rows) shares of the starting stress, from 1 to `floor`.

    The damage is made to grow at least as time to the power `least_growth`.
    """
    m = np.maximum(exponent - 1, _NEARLY_LINEAR)
    step = (1 - np.maximum(floor, np.maximum(_DEEPEST, np.exp(-500 / m)))) / _STEPS
    shares = 1 - np.arange(_STEPS + 1)[:, None] * step
    fall, rate = -np.log(shares), log_rate(shares)
    rate = np.maximum(LN10 * (rate - rate[0]), -600.0)
    widths, time = np.diff(fall, axis=0), np.expm1(m * fall) / m
    slopes = np.diff(rate, axis=0) / widths
    # A chord misses a curved line by a twelfth of its curvature times its width squared, on average.
    bends = np.diff(slopes, axis=0) / (widths[1:] + widths[:-1])
    curvature = np.vstack([2 * bends[:1], bends[1:] + bends[:-1], 2 * bends[-1:]])
    missed = np.clip(curvature * widths**2 / 12, -0.02, 0.02)
    missed[0] = 0.0  # so that a short hold has its exact rate
    growth = slopes + m
    growth[np.abs(growth) < 1e-9] = 1e-9
    scale = np.exp(rate[:-1] + m * fall[:-1] - missed) / growth
    knots = np.zeros((5, *fall.shape))
    knots[0], knots[2, :-1], knots[3, :-1] = fall, scale, growth
    knots[1, 1:] = np.cumsum(scale * np.expm1(growth * widths), axis=0)
    knots[2, -1], knots[3, -1] = np.exp(rate[-1]), time[-1]
    if least_growth.any():
        knots[4, 1:] = np.maximum.accumulate(knots[1, 1:] * time[1:] ** -least_growth, axis=0)
    return Decay(floats(knots.T), floats(m), floats(step), floats(least_growth))


def joined(decays: list[Decay]) -> Decay:
    if not decays:
        return Decay(np.empty((0, _STEPS + 1, 5)), np.empty(0), np.empty(0), np.empty(0))
    return decays[0] if len(decays) == 1 else Decay(*map(np.concatenate, zip(*decays, strict=True)))
