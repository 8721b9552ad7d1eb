from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from fepost.interfaces.life import LifeModel
from fepost.solution import Array
from fepost.toolkit import (
    SHEAR_STRAIN_LIFE,
    Constants,
    Cycles,
    Derivation,
    Material,
    life_on,
    shear_strain_curve,
    unless_broken,
)
from fepost_plugins.life._matching import MATCHING_INPUTS, matched_without_torsion, matching_point
from fepost_plugins.life._sources import THESIS


def matched_k(yield_strength: Any, *constants: Any) -> Any:
    point = matching_point(*constants)
    return np.maximum((point.in_torsion / point.in_tension - 1) * 2 * yield_strength / point.stress, 0.0)


class FatemiSocie(LifeModel):
    """Fatemi-Socie, on the plane of greatest shear strain range: γa·(1 + k·σmax/σy) = (τf'/G)·(2N)^b0 + γf'·(2N)^c0."""

    citation = f"Fatemi and Socie (1988), as given in {THESIS}, chapter 3"
    signal = "shear-strain"
    constants = (*SHEAR_STRAIN_LIFE, "yield_strength", "fatemi_socie_k")
    derivations: ClassVar = {
        "fatemi_socie_k": Derivation(
            "tension matched to torsion at N = 1e4, at least 0", ("yield_strength", *MATCHING_INPUTS), matched_k
        )
    }
    monotonic = True

    class Options(LifeModel.Options):
        k: float | None = Field(None, ge=0, description="weight of the normal stress; by default the material's")

    def needs(self, material: Material) -> tuple[str, ...]:
        return self.constants if self.options.k is None else self.constants[:-1]

    def uncalibrated_mean(self, material: Material) -> str | None:
        return matched_without_torsion(material, "fatemi_socie_k", self.name) if self.options.k is None else None

    def parameter(self, cycles: Cycles, constants: Constants) -> Array:
        k = constants.fatemi_socie_k if self.options.k is None else self.options.k
        return cycles.shear_strain_amplitude * (1 + k / constants.yield_strength * cycles.max_stress)

    def life(self, cycles: Cycles, constants: Constants) -> Array:
        life = life_on(shear_strain_curve(constants), self.parameter(cycles, constants))
        # √3·τf' stands for σf', which this model can do without.
        return unless_broken(life, cycles, np.sqrt(3) * constants.shear_fatigue_strength_coefficient)
