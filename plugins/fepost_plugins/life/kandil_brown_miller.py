from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from fepost.interfaces.life import LifeModel
from fepost.solution import Array
from fepost.toolkit import STRAIN_LIFE, Constants, Curve, Cycles, Derivation, Material, Quantity, life_on, strain_curve
from fepost_plugins.life._forms import scaled
from fepost_plugins.life._matching import MATCHING_INPUTS, matching_point
from fepost_plugins.life._sources import THESIS


def matched_s(*constants: Any) -> Any:
    point = matching_point(*constants)
    return np.maximum((point.in_torsion - point.in_tension) / point.normal_range, 0.0)


class KandilBrownMiller(LifeModel):
    """Shear plus normal strain on the plane of greatest shear strain range: γa + 2s·εa = Ce·elastic + Cp·plastic.

    The terms are those of Manson-Coffin; Ce = 1 + ν + s·(1 − ν) and Cp = 1.5 + 0.5s.
    """

    citation = f"Kandil, Brown and Miller (1982), as given in {THESIS}, chapter 3"
    signal = "shear-strain"
    constants = (*STRAIN_LIFE, "poisson_ratio", "brown_miller_s")
    quantities: ClassVar = {"brown_miller_s": Quantity("s", "", -1e-12, 100)}
    derivations: ClassVar = {
        "brown_miller_s": Derivation("tension matched to torsion at N = 1e4, at least 0", MATCHING_INPUTS, matched_s)
    }
    monotonic = True
    ignores_mean = True

    class Options(LifeModel.Options):
        s: float | None = Field(None, ge=0, description="weight of the normal strain; by default the material's")

    def needs(self, material: Material) -> tuple[str, ...]:
        return self.constants if self.options.s is None else self.constants[:-1]

    def _s(self, constants: Constants) -> Any:
        return constants.brown_miller_s if self.options.s is None else self.options.s

    def axial_curve(self, cycles: Cycles, constants: Constants) -> Curve:
        return strain_curve(constants)

    def parameter(self, cycles: Cycles, constants: Constants) -> Array:
        return cycles.shear_strain_amplitude + 2 * self._s(constants) * cycles.strain_amplitude

    def life(self, cycles: Cycles, constants: Constants) -> Array:
        s, poisson = self._s(constants), constants.poisson_ratio
        curve = scaled(self.axial_curve(cycles, constants), 1 + poisson + s * (1 - poisson), 1.5 + 0.5 * s)
        return life_on(curve, self.parameter(cycles, constants))
