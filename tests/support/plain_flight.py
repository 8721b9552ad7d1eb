"""GH4169 at 650 °C under Neuber's rule and SWT, flown reversal by reversal. It shares nothing with the product."""

import functools
import itertools
import math

from scipy.optimize import brentq

E, K, N = 182000.0, 1933.0, 0.1483
STRENGTH, B, DUCTILITY, C = 1476.0, -0.086, 0.162, -0.58


def strain_of(stress):
    return stress / E + math.copysign((abs(stress) / K) ** (1 / N), stress)


@functools.cache
def first_loading(linear):
    """Stress and strain."""
    stress = brentq(lambda s: s * strain_of(s) - linear**2 / E, 0, abs(linear), xtol=1e-12) if linear else 0.0
    return math.copysign(stress, linear), strain_of(math.copysign(stress, linear))


@functools.cache
def swt_life(peak, amplitude):
    if peak <= 0 or amplitude <= 0:
        return math.inf

    def excess(x):
        return STRENGTH**2 / E * math.exp(2 * B * x) + STRENGTH * DUCTILITY * math.exp((B + C) * x) - peak * amplitude

    return math.exp(brentq(excess, -20, 400, xtol=1e-13)) / 2


def loop_life(low, high, tip=None):
    """Of a linear loop. Its `tip` is by default its own larger end; else an earlier, greater tension."""
    half = first_loading((high - low) / 2)
    if tip is not None:
        peak = first_loading(tip)[0] - 2 * first_loading((tip - low) / 2)[0] + 2 * half[0]
    else:
        peak = first_loading(high)[0] if high >= -low else first_loading(low)[0] + 2 * half[0]
    return swt_life(peak, half[1])


class Part:
    """A loop does its damage as it closes."""

    def __init__(self):
        self.damage, self.here, self.open = 0.0, (0.0, 0.0, 0.0), []

    def _close(self, one, other, share):
        self.damage += share / swt_life(round(max(one[1], other[1]), 9), round(abs(one[2] - other[2]) / 2, 14))

    def go_to(self, load):
        base = self.open[-1][0] if self.open else 0.0
        if (load - self.here[0]) * (self.here[0] - base) < 0:
            self.open.append(self.here)
        while len(self.open) >= 2 and abs(load - self.open[-1][0]) >= abs(self.open[-2][0] - self.open[-1][0]):
            self._close(self.open.pop(), self.open.pop(), 1.0)
        if len(self.open) == 1 and abs(load) > abs(self.open[0][0]):
            self._close(self.open.pop(), (load, *first_loading(load)), 0.5)
        if not self.open:
            self.here = (load, *first_loading(load))
        else:
            origin, half = self.open[-1], first_loading((load - self.open[-1][0]) / 2)
            self.here = (load, origin[1] + 2 * half[0], origin[2] + 2 * half[1])

    def fly(self, blocks):
        """Returns the damage that these (loads, count) did."""
        before = self.damage
        for loads, count in blocks:
            for load in itertools.chain.from_iterable(itertools.repeat(loads, count)):
                self.go_to(load)
        return self.damage - before


def passes_left(duty, service=()):
    """The last pass counts by its share of that pass's damage."""
    part = Part()
    part.fly(service)
    for flown in itertools.count():
        left, damage = 1 - part.damage, part.fly(duty)
        if left <= damage or flown == 3:  # by then every pass is alike
            return max(flown + left / damage, 0.0)
