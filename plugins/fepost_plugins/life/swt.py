from fepost.solution import Array
from fepost.toolkit import STRAIN_LIFE, Constants, Cycles, NormalStressModel, life_on, tensile_work_curve, unless_broken
from fepost_plugins.life._sources import THESIS


class Swt(NormalStressModel):
    """Smith-Watson-Topper: σmax·εa = (σf'²/E)·(2N)^2b + σf'·εf'·(2N)^(b+c). No damage where σmax ≤ 0."""

    citation = f"Smith, Watson and Topper (1970), as given in {THESIS}, chapter 2"
    constants = STRAIN_LIFE
    monotonic = True

    def parameter(self, cycles: Cycles, constants: Constants) -> Array:
        return cycles.max_stress * cycles.strain_amplitude

    def life(self, cycles: Cycles, constants: Constants) -> Array:
        life = life_on(tensile_work_curve(constants), self.parameter(cycles, constants))
        return unless_broken(life, cycles, constants.fatigue_strength_coefficient)
