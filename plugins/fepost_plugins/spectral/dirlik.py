import numpy as np

from fepost.interfaces.spectral import SpectralMethod
from fepost.solution import Array


class Dirlik(SpectralMethod):
    """Rainflow amplitudes as one exponential and two Rayleigh distributions, fitted to simulations."""

    citation = "Dirlik, PhD thesis, University of Warwick (1985)"

    def over_narrow_band(self, alpha1: Array, alpha2: Array, k: Array) -> Array:
        from scipy.special import gammaln

        x = alpha1 * alpha2
        d1 = np.maximum(2 * (x - alpha2**2) / (1 + alpha2**2), 0.0)
        y = 1 - alpha2 - d1 + d1**2
        r = (alpha2 - x - d1**2) / y
        d2 = y / (1 - r)
        exponential = d1 * (1.25 * d1 / np.sqrt(2)) ** k * np.exp(gammaln(1 + k) - gammaln(1 + k / 2))
        return (exponential + 1 - d1 - d2 + d2 * np.abs(r) ** k) / alpha2
