from fepost.interfaces.life import UniaxialModel
from fepost.solution import Array
from fepost.toolkit import STRAIN_LIFE, Constants, Cycles, life_on, strain_curve
from fepost_plugins.life._sources import THESIS


class MansonCoffin(UniaxialModel):
    """Strain-life with no mean-stress effect: εa = (σf'/E)·(2N)^b + εf'·(2N)^c."""

    citation = f"Manson (1953) and Coffin (1954), as given in {THESIS}, chapter 2"
    constants = STRAIN_LIFE
    monotonic = True
    ignores_mean = True

    def parameter(self, cycles: Cycles, constants: Constants) -> Array:
        return cycles.strain_amplitude

    def life(self, cycles: Cycles, constants: Constants) -> Array:
        return life_on(strain_curve(constants), self.parameter(cycles, constants))
