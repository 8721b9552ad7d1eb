import numpy as np

from fepost.interfaces.growth import GrowthLaw, TipCycles
from fepost.solution import Array
from fepost.toolkit import Constants


class Walker(GrowthLaw):
    """Walker's law: da/dN = C·(ΔK·(1−R)^(γ−1))^n, which is Paris's with the effect of mean stress.

    A negative Kmin counts as 0. Nothing grows where ΔK is at or below the threshold.
    """

    citation = "Walker's equation, in its textbook form"
    constants = ("growth_coefficient", "growth_exponent", "growth_walker_exponent", "growth_threshold")

    def rate(self, cycles: TipCycles, constants: Constants) -> Array:
        swing, gamma = cycles.open_range, constants.growth_walker_exponent
        from_zero = swing**gamma * cycles.maximum ** (1 - gamma)
        grows = swing > constants.growth_threshold * cycles.smallness
        return np.where(grows, constants.growth_coefficient * from_zero**constants.growth_exponent, 0.0)
