from typing import ClassVar

import numpy as np

from fepost.solution import Array
from fepost.toolkit import Constants, Cycles, NormalStressModel, Quantity, walker_product
from fepost_plugins.life._forms import life_above_threshold
from fepost_plugins.life._sources import THESIS


class EquivalentStrain(NormalStressModel):
    """A Walker strain range, raised above yield: N = A0·(λ·Δεeq − Δε0)^d0.

    Δεeq = (2εa)^w·(σmax/E)^(1−w) and λ = max(1, σmax/σy).
    """

    citation = f"{THESIS}, chapter 2"
    quantities: ClassVar = {
        "equivalent_strain_coefficient": Quantity("A0", "", 0, 1e12),
        "equivalent_strain_exponent": Quantity("d0", "", -100, -1e-3),
        "equivalent_strain_threshold": Quantity("Δε0", "", -1e-12, 0.05),
    }
    constants = (*quantities, "youngs_modulus", "yield_strength", "walker_exponent")
    monotonic = True

    def parameter(self, cycles: Cycles, constants: Constants) -> Array:
        peak = cycles.max_stress
        strain = walker_product(2 * cycles.strain_amplitude, peak / constants.youngs_modulus, constants.walker_exponent)
        return np.maximum(peak / constants.yield_strength, 1) * strain

    def life(self, cycles: Cycles, constants: Constants) -> Array:
        strain = self.parameter(cycles, constants)

        def in_row(row: Constants) -> Array:
            excess = strain - row.equivalent_strain_threshold
            return life_above_threshold(row.equivalent_strain_coefficient, row.equivalent_strain_exponent, excess)

        return constants.life_between_rows("equivalent_strain_coefficient", in_row)
