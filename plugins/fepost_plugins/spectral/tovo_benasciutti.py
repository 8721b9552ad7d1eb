import numpy as np

from fepost.interfaces.spectral import SpectralMethod
from fepost.solution import Array


class TovoBenasciutti(SpectralMethod):
    """A blend of the bounds on rainflow damage: the narrow-band one above, and range counting below."""

    citation = "Benasciutti and Tovo, International Journal of Fatigue 27 (2005)"

    def over_narrow_band(self, alpha1: Array, alpha2: Array, k: Array) -> Array:
        gap = alpha1 - alpha2
        weight = gap * (1.112 * (1 - alpha1) * (1 - alpha2) * np.exp(2.11 * alpha2) + gap) / (1 - alpha2) ** 2
        return weight + (1 - weight) * alpha2 ** (k - 1)
