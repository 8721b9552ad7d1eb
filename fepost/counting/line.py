"""What is known at the points of each node's line."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from fepost.solution import Array

Point = TypeVar("Point")
Other = TypeVar("Other")

# Gauss's rule in √s, which crowds the points towards the surface, where a notch's stress falls fastest.
_ROOTS, _WEIGHTS = np.polynomial.legendre.leggauss(6)
STATIONS = ((_ROOTS + 1) / 2) ** 2
WEIGHTS = _WEIGHTS * (_ROOTS + 1) / 2


@dataclass(frozen=True)
class Line(Generic[Point]):
    points: list[Point]
    """For each station, the same kind of data as the nodes have"""
    weights: Array
    """(nodes, stations); a row sums to 1, and is 0 outside the part"""

    def map(self, change: Callable[[Point], Other]) -> "Line[Other]":
        return Line([change(point) for point in self.points], self.weights)
