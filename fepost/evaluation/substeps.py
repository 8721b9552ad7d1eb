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

_FEWEST, _MOST = 24, 1000  # instants; in a longer loop the search for planes is another
_LONGEST = 0.25  # step, over a loop's reach from its mean; so 8 are enough for any
_YIELDS = 5e-5  # plastic strain


def _fewest_steps(instants: int) -> int:
    steps = 1
    while steps * instants < _FEWEST:
        steps *= 2
    return steps


def steps_between(rule: Plasticity, instants: int) -> int:
    """From one instant to the next, at most. As a power of 2, it gives a loop with halved steps the same points."""
    if not rule.follows_path or instants <= 2:
        return 1
    return max(_fewest_steps(instants), *(steps for steps in (1, 2, 4, 8) if steps == 1 or steps * instants <= _MOST))


def _steps_needed(stress: Array, most: int) -> Array:
    """By each node: enough for a short loop to have its instants, and for a rough one to have short steps."""
    reach = peak_mises(floats(stress - stress.mean(axis=1, keepdims=True)))
    longest = peak_mises(floats(stress - np.roll(stress, 1, axis=1))) / np.maximum(reach, 1e-300)
    return np.clip(2 ** np.ceil(np.log2(np.maximum(longest / _LONGEST, 1.0))), _fewest_steps(stress.shape[1]), most)


@dataclass(frozen=True)
class Substeps:
    steps: int = 1
    needed: Array | None = None
    """By each node. One that needs fewer repeats its instants, so no life depends on what else is in its chunk."""

    @classmethod
    def of(cls, loop: History, rule: Plasticity, material: Material) -> "Substeps":
        most = steps_between(rule, loop.instants)
        if most == 1 or not material.has(*CYCLIC_CURVE):
            return cls()
        constants = loop.constants(material)
        yields = constants.cyclic_strength_coefficient * _YIELDS**constants.cyclic_hardening_exponent
        turning = np.flatnonzero(peak_mises(loop.stress) > yields)
        turning = turning[stray(loop.stress, turning) > STRAYS]
        needed = np.ones(loop.node_count, np.int64)
        needed[turning] = _steps_needed(loop.stress[turning], most)
        return cls(int(needed.max()), needed) if (needed > 1).any() else cls()

    def entered_in(self, loop: History) -> History:
        if self.needed is None:
            return loop
        needed = self.needed[:, None]
        shares = (needed * np.arange(self.steps) // self.steps / needed)[:, None, :, None]

        def finer(values: Array) -> Array:
            between = values[:, :, None] + shares * (np.roll(values, -1, axis=1) - values)[:, :, None]
            return floats(between.reshape(len(values), -1, values.shape[2]))

        heat = loop.temperature
        if heat is not None and heat.shape[1] > 1:
            heat = finer(heat[..., None])[..., 0]
        return replace(loop, stress=finer(loop.stress), strain=None, temperature=heat)

    def labels(self, own: Sequence[str]) -> tuple[str, ...]:
        return tuple(f"{label} + {k}/{self.steps}" if k else label for label in own for k in range(self.steps))
