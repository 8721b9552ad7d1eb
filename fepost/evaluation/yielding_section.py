"""A notch rule where the section round the notch is not elastic either, after Seeger and Heuler.

It serves to tell how far a run's own rule is out, and gives no result of its own.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fepost.counting.history import History
from fepost.evaluation.plan import Plan
from fepost.interfaces.plasticity import Plasticity
from fepost.material import Material
from fepost.mechanics.tensor_arrays import floats, per_row, von_mises
from fepost.solution import Array

_CURVE = ("youngs_modulus", "cyclic_strength_coefficient", "cyclic_hardening_exponent")
_MOST = 10.0


class _YieldingSection(Plasticity):
    corrects = True

    def __init__(self, rule: Plasticity, share: float) -> None:
        super().__init__()
        self.rule, self.share = rule, share
        vars(self).update(name=rule.name, constants=rule.constants, follows_path=rule.follows_path)

    def _raised(self, change: Array, history: History, material: Material) -> Array:
        """σ·ε grows as the section's strain does over its elastic part."""
        constants = history.constants(material)
        modulus, strength, hardening = (per_row(getattr(constants, name), len(change))[:, None] for name in _CURVE)
        nominal = np.maximum(self.share * von_mises(change), 1e-30)
        with np.errstate(over="ignore"):
            factor = np.sqrt(1 + modulus / nominal * (nominal / strength) ** (1 / hardening))
        return change * np.minimum(factor, _MOST)[..., None]

    def _loaded(self, loops: Sequence[History], material: Material) -> list[History]:
        every = np.concatenate([loop.stress for loop in loops], axis=1)
        peak = every[np.arange(len(every)), von_mises(every).argmax(axis=1)][:, None]
        return [
            replace(
                h, stress=floats(self._raised(peak, h, material) + 2 * self._raised((h.stress - peak) / 2, h, material))
            )
            for h in loops
        ]

    def apply(self, blocks: Sequence[History], material: Material) -> tuple[list[History], Array | None]:
        return self.rule.apply(self._loaded(blocks, material), material)

    def run_after(self, past: Sequence[History], block: History, material: Material) -> History:
        *past, block = self._loaded([*past, block], material)
        return self.rule.run_after(past, block, material)


def with_yielding_section(plan: Plan, share: float, material: Material) -> Plan | None:
    """For a node whose section bears this `share` of its linear stress. None where the plan has no such rule."""
    if not plan.plasticity.corrects or not material.has(*_CURVE):
        return None
    return replace(plan, plasticity=_YieldingSection(plan.plasticity, min(share, 1.0)))
