import numpy as np

from fepost.solution import Array
from fepost.toolkit import STRAIN_LIFE, Constants, Cycles, NormalStressModel, life_on, strain_curve, unless_broken
from fepost_plugins.life._sources import THESIS

LEAST_STRESS = 0.1  # of the amplitude that the curve pairs with the strain


class Walker(NormalStressModel):
    """Strain-life with Walker's mean stress: Manson-Coffin gives N*, and N = N*·(σa/σmax)^(−(1−w)/b)."""

    citation = f"Walker (1970) in the strain-life form of Dowling, as given in {THESIS}, chapter 2"
    constants = (*STRAIN_LIFE, "walker_exponent")

    def parameter(self, cycles: Cycles, constants: Constants) -> Array:
        return cycles.strain_amplitude

    def _reversed(self, cycles: Cycles, c: Constants) -> tuple[Array, Array]:
        """N*, and a floor for σa: a strain that cycles under a still stress would else fail at once, however small."""
        life = life_on(strain_curve(c), self.parameter(cycles, c))
        least = LEAST_STRESS * c.fatigue_strength_coefficient * (2 * life) ** c.fatigue_strength_exponent
        return life, np.minimum(least, cycles.max_stress)

    def life(self, cycles: Cycles, constants: Constants) -> Array:
        life, least = self._reversed(cycles, constants)
        peak = cycles.max_stress
        ratio = np.where(peak > 0, np.maximum(cycles.stress_amplitude, least) / peak, np.inf)
        factor = ratio ** ((constants.walker_exponent - 1) / constants.fatigue_strength_exponent)
        life = np.where(np.isinf(life) | np.isinf(factor), np.inf, life * factor)
        return unless_broken(life, cycles, constants.fatigue_strength_coefficient)

    def outside_range(self, cycles: Cycles, constants: Constants) -> Array:
        return self._reversed(cycles, constants)[1] > 1.001 * cycles.stress_amplitude
