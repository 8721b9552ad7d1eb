import numpy as np

from fepost.interfaces.spectral import SpectralMethod
from fepost.solution import Array


class NarrowBand(SpectralMethod):
    """One cycle for each upward crossing of the mean, with Rayleigh's amplitudes. It is the safe bound."""

    citation = "Miles, J. Aeronautical Sciences 21 (1954); Bendat, NASA CR-33 (1964)"

    def over_narrow_band(self, alpha1: Array, alpha2: Array, k: Array) -> Array:
        return np.ones(len(alpha2))
