from fepost.solution import Array
from fepost.toolkit import STRAIN_LIFE, Constants, Cycles, NormalStressModel, life_on, strain_curve
from fepost_plugins.life._sources import THESIS


class Morrow(NormalStressModel):
    """Strain-life with Morrow's mean stress: εa = ((σf' − σm)/E)·(2N)^b + εf'·(2N)^c."""

    citation = f"Morrow (1968), as given in {THESIS}, chapter 2"
    constants = STRAIN_LIFE
    monotonic = True

    def parameter(self, cycles: Cycles, constants: Constants) -> Array:
        return cycles.strain_amplitude

    def life(self, cycles: Cycles, constants: Constants) -> Array:
        return life_on(strain_curve(constants, cycles.mean_stress), self.parameter(cycles, constants))
