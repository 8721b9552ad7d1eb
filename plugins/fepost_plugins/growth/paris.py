import numpy as np

from fepost.interfaces.growth import GrowthLaw, TipCycles
from fepost.solution import Array
from fepost.toolkit import Constants


class Paris(GrowthLaw):
    """Paris's law: da/dN = C·ΔK^n, for cycles from near zero load.

    A negative Kmin counts as 0. Nothing grows at or below the threshold.
    """

    citation = "Paris and Erdogan's power law, as in the test case of FAA AC 33.14-1 (2001), appendix 1"
    constants = ("growth_coefficient", "growth_exponent", "growth_threshold")
    highest_ratio = 0.2

    def rate(self, cycles: TipCycles, constants: Constants) -> Array:
        swing = cycles.open_range
        grows = swing > constants.growth_threshold * cycles.smallness
        return np.where(grows, constants.growth_coefficient * swing**constants.growth_exponent, 0.0)
