"""The life of a random vibration, from its spectrum. It stands in for a life model on the vibration's loop."""

import copy
from typing import NamedTuple, Self

import numpy as np

from fepost.common import schema
from fepost.counting.cycles import Cycles
from fepost.interfaces.life import LifeModel
from fepost.interfaces.spectral import SpectralMethod
from fepost.material import Constants
from fepost.mechanics.tensor_arrays import contracted, dyads, floats, per_row, principal_axes
from fepost.solution import Array

REACH = 3.0  # standard deviations: the amplitude that stands for a random stress in its block's loop
_ONE_TONE = 0.999  # α2, above which the wide-band formulas tend to 0/0


class Spectrum(NamedTuple):
    """At each node"""

    rms: Array
    """√m0, of the von Mises stress"""
    rate: Array
    """√(m2/m0), the upward crossings of the mean, over the vibration's nominal frequency"""
    alpha1: Array
    alpha2: Array


class RandomLife(LifeModel):
    """Gaussian amplitudes on Basquin's curve, with σf' − σm for σf'."""

    signal = "von-mises"
    constants = ("fatigue_strength_coefficient", "fatigue_strength_exponent")
    uses_strain = False

    Options = schema.Options  # type: ignore[assignment]  # it has no plane to choose

    spectrum: Spectrum

    def __init__(self, method: SpectralMethod) -> None:
        super().__init__()
        self.method = method
        vars(self).update(name=method.name, citation=method.citation)

    def under(self, spectrum: Spectrum) -> Self:
        model = copy.copy(self)
        model.spectrum = spectrum
        return model

    def mean_stress(self, cycles: Cycles) -> Array:
        """The signed von Mises mean; but compression across the vibration earns no credit."""
        peak, trough = cycles.turning_stress[:, 0], cycles.turning_stress[:, 1]
        values, axes = principal_axes(floats(peak - trough))
        along = contracted(dyads(axes, axes), (peak + trough)[:, None] / 2)
        greatest = np.abs(values) >= 0.999 * np.abs(values).max(axis=1, keepdims=True)
        return np.maximum(cycles.mean_stress, np.where(greatest, along, -np.inf).max(axis=1))

    def parameter(self, cycles: Cycles, constants: Constants) -> Array:
        return self.spectrum.rms[cycles.node]

    def narrow_band_life(self, cycles: Cycles, constants: Constants) -> Array:
        from scipy.special import gammaln

        k, nodes = -1 / constants.fatigue_strength_exponent, cycles.node
        strength = np.maximum(constants.fatigue_strength_coefficient - self.mean_stress(cycles), 0.0)
        log_reversals = k * np.log(strength / (np.sqrt(2) * self.spectrum.rms[nodes])) - gammaln(1 + k / 2)
        return np.exp(log_reversals) / (2 * self.spectrum.rate[nodes])

    def life(self, cycles: Cycles, constants: Constants) -> Array:
        """In cycles of the nominal frequency."""
        k, factor = per_row(-1 / constants.fatigue_strength_exponent, len(cycles)), np.ones(len(cycles))
        alpha1, alpha2 = self.spectrum.alpha1[cycles.node], self.spectrum.alpha2[cycles.node]
        wide = alpha2 <= _ONE_TONE
        factor[wide] = self.method.over_narrow_band(alpha1[wide], alpha2[wide], k[wide])
        return self.narrow_band_life(cycles, constants) / factor
