from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from fepost.interfaces.life import LifeModel
from fepost.solution import Array
from fepost.toolkit import (
    SHEAR_STRESS_LIFE,
    STRESS_LIFE,
    Choice,
    Constants,
    Cycles,
    Derivation,
    Material,
    Planes,
    Quantity,
    greatest_parameter,
    life_on_line,
)
from fepost_plugins.life._matching import MATCHING_REVERSALS, matched_without_torsion
from fepost_plugins.life._sources import THESIS


def matched_k(strength: Any, b: Any, shear_strength: Any, shear_b: Any) -> Any:
    """From k/√(1 + k²) = 2τa/σa − 1. No k matches a material as strong in torsion as in tension."""
    sine = np.clip(2 * shear_strength / strength * MATCHING_REVERSALS ** (shear_b - b) - 1, 0.0, 0.9)
    return sine / np.sqrt(1 - sine**2)


class Findley(LifeModel):
    """Findley, on the plane where the left side is greatest: τa + k·σmax = √(1 + k²)·τf'·(2N)^b0."""

    citation = f"Findley (1959), as given in {THESIS}, chapter 3"
    signal = "shear-stress"
    searches = True
    constants = (*SHEAR_STRESS_LIFE, "findley_k")
    quantities: ClassVar = {"findley_k": Quantity("k", "", -1e-12, 10)}
    derivations: ClassVar = {
        "findley_k": Derivation(
            "tension matched to torsion at N = 1e4, from 0 to 2.06", (*STRESS_LIFE, *SHEAR_STRESS_LIFE), matched_k
        )
    }
    uses_strain = False
    monotonic = True

    class Options(LifeModel.Options):
        k: float | None = Field(None, ge=0, description="weight of the normal stress; by default the material's")

    def needs(self, material: Material) -> tuple[str, ...]:
        return self.constants if self.options.k is None else SHEAR_STRESS_LIFE

    def _k(self, constants: Constants) -> Any:
        return constants.findley_k if self.options.k is None else self.options.k

    def choose(self, planes: Planes) -> list[Choice]:
        return greatest_parameter(self, planes)

    def uncalibrated_mean(self, material: Material) -> str | None:
        return matched_without_torsion(material, "findley_k", self.name) if self.options.k is None else None

    def parameter(self, cycles: Cycles, constants: Constants) -> Array:
        return cycles.shear_stress_amplitude + self._k(constants) * cycles.max_stress

    def life(self, cycles: Cycles, constants: Constants) -> Array:
        strength = np.hypot(1, self._k(constants)) * constants.shear_fatigue_strength_coefficient
        return life_on_line(strength, constants.shear_fatigue_strength_exponent, self.parameter(cycles, constants))

    def outside_range(self, cycles: Cycles, constants: Constants) -> Array:
        """Where a steady stress does most of the damage, which the equation grants to the faintest ripple."""
        return self._k(constants) * cycles.mean_stress > self.parameter(cycles, constants) / 2
