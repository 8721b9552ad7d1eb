"""The creep-fatigue envelope: two straight lines, from pure creep to a corner (f, c) and on to pure fatigue."""

from typing import Any, NamedTuple

import numpy as np

from fepost.solution import Array

Corner = tuple[Any, Any]
LINEAR: Corner = (0.5, 0.5)


class Fatigue(NamedTuple):
    """Miner's sum: what is `spent` before the first pass, that of the `first`, and that of each `later` one."""

    spent: Any
    first: Any
    later: Any

    def after(self, passes: Array) -> Array:
        with np.errstate(invalid="ignore"):
            later = np.where(self.later > 0, np.maximum(passes - 1, 0) * self.later, 0.0)
        return np.asarray(self.spent + np.minimum(passes, 1) * self.first + later)


NO_FATIGUE = Fatigue(0.0, 0.0, 0.0)


def _lines(corner: Corner) -> list[tuple[Any, Any]]:
    """The weights of fatigue and creep whose sum is 1 on each line."""
    f, c = corner
    return [((1 - c) / f, 1.0), (1.0, (1 - f) / c)]


def usage(fatigue: Any, creep: Any, corner: Corner = LINEAR) -> Array:
    """How much of the way to the envelope these damages reach. Its inverse is the life, if they are a pass's."""
    one, other = (a * fatigue + b * creep for a, b in _lines(corner))
    return np.asarray(np.minimum(one, other))


def passes_to_envelope(fatigue: Fatigue, creep_spent: Any, creep: Array, corner: Corner = LINEAR) -> Array:
    """With a `creep` damage that is the same in every pass."""
    lives = []
    for a, b in _lines(corner):
        left = 1 - a * fatigue.spent - b * creep_spent
        first, later = a * fatigue.first + b * creep, a * fatigue.later + b * creep
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            lives.append(np.where(left <= 0, 0.0, np.where(left <= first, left / first, 1 + (left - first) / later)))
    return np.asarray(np.maximum(*lives))
