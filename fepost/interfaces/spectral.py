"""The interface of a method for the damage of a random stress."""

from abc import ABC, abstractmethod

from fepost.interfaces.plugin import Plugin
from fepost.solution import Array


class SpectralMethod(Plugin, ABC):
    @abstractmethod
    def over_narrow_band(self, alpha1: Array, alpha2: Array, k: Array) -> Array:
        """The damage of a Gaussian stress, over what the narrow-band formula gives it.

        With the spectral moments m, `alpha1` is m1/√(m0·m2) and `alpha2` is m2/√(m0·m4); `k` is −1/b of Basquin's
        curve. A spectrum of next to one tone is never asked about.
        """
