"""Instants between a loop's own. Where the load turns as the metal yields, the stress on a plane peaks between them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fepost.counting.history import History
from fepost.interfaces.plasticity import CYCLIC_CURVE, Plasticity
from fepost.material import Material
from fepost.mechanics.inner_cycles import STRAYS, stray
from fepost.mechanics.tensor_arrays import floats, peak_mises
from fepost.solution import Array

_ENOUGH = 24  # instants
_YIELDS = 5e-5  # plastic strain


def steps_between(rule: Plasticity, instants: int) -> int:
    """From one instant to the next, at most. As a power of 2, it gives a loop with halved steps the same points."""
    steps = 1
    while rule.follows_path and instants > 2 and steps * instants < _ENOUGH:
        steps *= 2
    return steps


@dataclass(frozen=True)
class Substeps:
    steps: int = 1
    turning: Array | None = None
    """The nodes that need them. The others repeat each instant, so no life depends on what else is in its chunk."""

    @classmethod
    def of(cls, loop: History, rule: Plasticity, material: Material) -> "Substeps":
        steps = steps_between(rule, loop.instants)
        if steps == 1 or not material.has(*CYCLIC_CURVE):
            return cls()
        constants = loop.constants(material)
        yields = constants.cyclic_strength_coefficient * _YIELDS**constants.cyclic_hardening_exponent
        turning = peak_mises(loop.stress) > yields
        turning[turning] = stray(loop.stress, np.flatnonzero(turning)) > STRAYS
        return cls(steps, turning) if turning.any() else cls()

    def entered_in(self, loop: History) -> History:
        if self.turning is None:
            return loop
        shares = (self.turning[:, None] * np.arange(self.steps) / self.steps)[:, None, :, None]

        def finer(values: Array) -> Array:
            between = values[:, :, None] + shares * (np.roll(values, -1, axis=1) - values)[:, :, None]
            return floats(between.reshape(len(values), -1, values.shape[2]))

        heat = loop.temperature
        if heat is not None and heat.shape[1] > 1:
            heat = finer(heat[..., None])[..., 0]
        return replace(loop, stress=finer(loop.stress), strain=None, temperature=heat)

    def labels(self, own: Sequence[str]) -> tuple[str, ...]:
        return tuple(f"{label} + {k}/{self.steps}" if k else label for label in own for k in range(self.steps))
