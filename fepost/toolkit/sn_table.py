"""A tabulated S-N curve: straight between its points on log-log axes, and along its end segments beyond them."""

from typing import Any

import numpy as np

from fepost.material import Constants
from fepost.material.tables import FINISH_REVERSALS
from fepost.solution import Array


class _Table:
    """One temperature's curve, in logarithms, with the surface factor applied."""

    def __init__(self, constants: Constants) -> None:
        self.log_life, self._log_stress = np.log(constants.sn_curve).T
        self._log_finish = np.log(constants.surface_factor) if constants.has("surface_factor") else 0.0
        # The finish acts as on a Basquin line, but a level stretch stays level: it is a fatigue limit.
        level_starts = np.searchsorted(-self._log_stress, -self._log_stress)
        self._reach = np.maximum(np.log(2) + self.log_life[level_starts], 0) / np.log(FINISH_REVERSALS)

    def log_stress(self, point: Any) -> Any:
        return self._log_stress[point] + self._log_finish * self._reach[point]

    def life(self, log_stress: Array) -> Array:
        segment = np.zeros(len(log_stress), np.intp)
        for point in range(1, len(self.log_life) - 1):
            segment += log_stress < self.log_stress(point)
        top = self.log_stress(segment)
        share = np.where(log_stress == top, 0.0, (top - log_stress) / (top - self.log_stress(segment + 1)))
        return np.exp(self.log_life[segment] + share * np.diff(self.log_life)[segment])

    def covers(self, log_stress: Array) -> Array:
        return (log_stress <= self.log_stress(0) + 1e-9) & (log_stress >= self.log_stress(-1) - 1e-9)


def tabulated_life(stress: Array, constants: Constants) -> Array:
    """The cycles N at each `stress` amplitude, on the `sn_curve` of the `constants` and with their surface factor."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        log_stress = np.log(stress)
        return constants.life_between_rows("sn_curve", lambda row: _Table(row).life(log_stress))


def beyond_table(stress: Array, constants: Constants) -> Array:
    """Where a `stress` is beyond the ends of any `sn_curve` of the `constants` that has a share in its life."""
    with np.errstate(divide="ignore"):
        log_stress = np.log(stress)
    # Rows blend as a product, so a zero from one of them stays zero.
    return constants.life_between_rows("sn_curve", lambda row: _Table(row).covers(log_stress).astype(float)) == 0
