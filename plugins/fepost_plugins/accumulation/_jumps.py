"""Repeating a step any number of times, at a cost that grows with the logarithm of that number.

A step moves y = ln(state) by g(y). Where g changes slowly, the number of steps between two values of y is

    ∫ dy/g + ½·[ln g] - (∫ g'²/g dy + [g'])/12,

so three samples of g carry the state over a whole stretch. Where g changes fast, as it does in a part's first and last
passes, each step is taken.
"""

import math
from collections.abc import Callable
from typing import Any

from fepost.toolkit import inline

FAILED = -1.0

_FEWEST = 4.0  # steps that make a jump worth its samples

# The greatest g and dg/dy at which steps may be skipped; one jump's length in y and in ln g; and its bend in ln g.
Limits = tuple[float, float, float]
_FINE, _COARSE = (0.05, 0.7, 0.03), (0.25, 1.5, 0.2)

# From a state and fixed arguments to the next state, or FAILED; and the Miner damage done until then.
Step = Callable[[float, Any], tuple[float, float]]


@inline
def _reach(move: float, rate: float, left: float, limits: Limits) -> float:
    """How far in y to jump, from g, d(ln g)/dy and the steps left; 0 to take a single step."""
    (slow, longest, _), steep = limits, max(abs(rate), 1.0)
    if not (move * steep < slow and left > _FEWEST):
        return 0.0
    reach = min(longest / steep, move * left)
    return min(reach, math.log(slow / (move * steep)) / rate) if rate > 0 else reach


@inline
def _landing(
    first: float, middle: float, last: float, reach: float, left: float, limits: Limits
) -> tuple[float, float, float]:
    """From g at three points: a whole number of steps, or 0 if unsure; how far they go; and d(ln g)/dy there."""
    slow, longest, most_bend = limits
    rise, bend = math.log(last / first), math.log(first * last / middle**2) / 2
    start, rate = (rise - 4 * bend) / reach, (rise + 4 * bend) / reach
    if not (abs(rise) < 1.5 * longest and abs(bend) < most_bend and last * max(abs(rate), 1.0) < 1.5 * slow):
        return 0.0, 0.0, 0.0
    # Gauss's rule of three points, on the parabola through ln g.
    steps = reach / middle * (8 + 10 * math.exp(-0.6 * bend) * math.cosh(math.sqrt(0.15) * rise)) / 18
    steps += rise / 2 - ((last - first) * rise / reach + last * rate - first * start) / 12
    whole = math.floor(steps + 0.5)
    taken = left if whole > left or last * max(abs(rate), 1.0) * (left - steps) < 0.01 else whole
    over, slope = taken - steps, last * rate
    if abs(over * slope) > slow:
        return 0.0, 0.0, 0.0
    return taken, reach + over * last * (1 + (over - 1) * slope / 2 + (over - 1) * (over - 1.25) * slope**2 / 3), rate


def repeater(step: Step) -> Callable[[float, float, float, Any], tuple[float, float, float]]:
    """A function that takes `step` a whole number of times, or until failure if that number is `inf`.

    A stretch of only a `few` steps is crossed coarsely.
    It returns the state, the steps completed, and the Miner damage done within a step that failed.
    Only kernels call it, so it needs no cache of its own, which numba would not give a closure.
    """

    @inline
    def repeat(state: float, times: float, few: float, fixed: Any) -> tuple[float, float, float]:
        done, rate, before = 0.0, 0.0, math.inf
        while done < times:
            after, used = step(state, fixed)
            if after == FAILED:
                return FAILED, done, used
            move, way = abs(math.log(after / state)), 1.0 if after > state else -1.0
            if before < math.inf:
                rate = (move / before - 1) / before
            limits = _COARSE if few * move * max(abs(rate), 1.0) > 1 else _FINE
            taken, reach = 0.0, _reach(move, rate, times - done, limits)
            while not taken and reach > _FEWEST * move:
                middle = last = 0.0
                for part in (0.5, 1.0):
                    probe = state * math.exp(way * part * reach)
                    middle, last = last, way * math.log(step(probe, fixed)[0] / probe)
                taken, distance, rate_there = _landing(move, middle, last, reach, times - done, limits)
                reach /= 2
            if taken:
                state, done, rate, before = state * math.exp(way * distance), done + taken, rate_there, math.inf
            else:
                state, done, before = after, done + 1, move
        return state, done, 0.0

    return repeat
