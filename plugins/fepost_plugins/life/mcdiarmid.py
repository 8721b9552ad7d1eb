import numpy as np

from fepost.interfaces.life import LifeModel
from fepost.solution import Array
from fepost.toolkit import SHEAR_STRESS_LIFE, Constants, Cycles, life_on_line
from fepost_plugins.life._sources import THESIS


class Mcdiarmid(LifeModel):
    """McDiarmid, on the plane of greatest shear stress range: τa + (t/2σu)·σmax = t, with t = τf'·(2N)^b0.

    As t is the torsional strength at the life sought, this is τa/(1 − σmax/2σu) on the shear Basquin curve.
    """

    citation = f"McDiarmid (1991, 1994), as given in {THESIS}, chapter 3"
    signal = "shear-stress"
    constants = (*SHEAR_STRESS_LIFE, "ultimate_strength")
    uses_strain = False
    monotonic = True

    def parameter(self, cycles: Cycles, constants: Constants) -> Array:
        left = 1 - cycles.max_stress / (2 * constants.ultimate_strength)
        broken = (left <= 0) | (cycles.mean_stress >= constants.ultimate_strength)
        return np.where(broken, np.inf, cycles.shear_stress_amplitude / np.maximum(left, 1e-300))

    def life(self, cycles: Cycles, constants: Constants) -> Array:
        curve = constants.shear_fatigue_strength_coefficient, constants.shear_fatigue_strength_exponent
        return life_on_line(*curve, self.parameter(cycles, constants))

    def outside_range(self, cycles: Cycles, constants: Constants) -> Array:
        return cycles.max_stress > constants.ultimate_strength
