"""Inverting life curves."""

import math

import numpy as np

from fepost.common.jit import inline, kernel
from fepost.mechanics.tensor_arrays import floats
from fepost.solution import Array

Value = Array | float

_LANES = 32  # rows solved side by side, in vector registers
_ROUNDER = 1.5 * 2**52  # adding it leaves the nearest whole number in the lowest bits
_SERIES = tuple(1 / math.factorial(k) for k in range(14))


@inline
def _exp(x: float) -> float:
    """To rounding error between ±700. A call to the system's exponential would keep a loop from being vectorised."""
    x = -700.0 if x < -700 else 700.0 if x > 700 else x
    shifted = x * (1 / math.log(2)) + _ROUNDER
    r = x - (shifted - _ROUNDER) * math.log(2)
    c, r2 = _SERIES, r * r
    r4 = r2 * r2
    high = c[8] + c[9] * r + r2 * (c[10] + c[11] * r) + r4 * (c[12] + c[13] * r)
    middle = c[4] + c[5] * r + r2 * (c[6] + c[7] * r) + r4 * high
    power_of_two = np.int64((np.float64(shifted).view(np.int64) + 1023) << 52).view(np.float64)
    return (1 + (r + r2 * (c[2] + c[3] * r) + r4 * middle)) * power_of_two


@kernel
def log_root(level: Array, p: Array, b: Array, q: Array, c: Array) -> Array:
    """The u at which exp(p + b·u) + exp(q + c·u) = exp(level), where b, c < 0. Those four have one value, or one a row.

    Each row takes Halley steps until its own is small, so its answer does not depend on the rows beside it.
    """
    each_p, each_b, each_q, each_c = int(len(p) > 1), int(len(b) > 1), int(len(q) > 1), int(len(c) > 1)
    roots, lanes = np.empty(len(level)), np.zeros((6, _LANES))
    for start in range(0, len(level), _LANES):
        count = min(_LANES, len(level) - start)
        for k in range(count):
            i = np.uint64(start + k)
            lanes[0, k], lanes[1, k] = p[i if each_p else np.uint64(0)] - level[i], b[i if each_b else np.uint64(0)]
            lanes[2, k], lanes[3, k] = q[i if each_q else np.uint64(0)] - level[i], c[i if each_c else np.uint64(0)]
        for k in range(_LANES):
            lanes[4, k] = max(-lanes[0, k] / lanes[1, k], -lanes[2, k] / lanes[3, k])
            lanes[5, k] = abs(lanes[4, k]) < np.inf
        for _ in range(60):
            still_open = 0
            for k in range(_LANES):
                slope_1, slope_2, u, is_open = lanes[1, k], lanes[3, k], lanes[4, k], lanes[5, k] > 0
                one, two = _exp(lanes[0, k] + slope_1 * u), _exp(lanes[2, k] + slope_2 * u)
                excess, slope = one + two - 1, slope_1 * one + slope_2 * two
                bend = slope_1 * slope_1 * one + slope_2 * slope_2 * two
                step = -excess * slope / max(slope * slope - 0.5 * excess * bend, 0.3 * slope * slope)
                lanes[4, k] = u + step if is_open else u
                is_open &= abs(step) * max(1.0, -slope_1, -slope_2) > 2e-4
                lanes[5, k] = is_open
                still_open += is_open
            if not still_open:
                break
        for k in range(count):
            roots[np.uint64(start + k)] = lanes[4, k]
    return roots


def cycles_to_failure(
    parameter: Array, first: Value, first_exponent: Value, second: Value, second_exponent: Value
) -> Array:
    """The N at which parameter = first·(2N)^first_exponent + second·(2N)^second_exponent; exponents are negative.

    A parameter of zero or less never fails. Where a mean stress has used up a coefficient, the life is zero.
    """
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        terms = np.log(parameter), np.log(first), first_exponent, np.log(second), second_exponent
        life = log_root(*map(floats, terms))
        np.exp(life, out=life)
        life *= 0.5
    used_up = np.less_equal(first, 0) | np.less(second, 0)
    if used_up.any():
        life = np.where(used_up, 0.0, life)
    unloaded = np.flatnonzero(~(parameter > 0))
    life[unloaded] = np.where(np.isnan(parameter[unloaded]), np.nan, np.inf)
    return life
