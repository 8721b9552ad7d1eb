import numpy as np

from fepost.interfaces.life import LifeModel
from fepost.solution import Array
from fepost.toolkit import (
    STRAIN_LIFE,
    Choice,
    Constants,
    Curve,
    Cycles,
    Planes,
    dyads,
    greatest_parameter,
    life_on,
    per_row,
    strain_curve,
    unless_broken,
)
from fepost_plugins.life._sources import THESIS


def _elastic_amplitudes(cycles: Cycles) -> tuple[Array, Array]:
    """Of shear and normal strain, by Hooke's law at the block's hottest instant; never more than the whole."""
    tracks, hottest = cycles.tracks, cycles.largest.constants
    modulus, poisson = (per_row(value, len(tracks)) for value in (hottest.youngs_modulus, hottest.poisson_ratio))
    compliance = (1 + poisson) / modulus
    weights = dyads(tracks.normal, tracks.normal) * compliance[:, None]
    weights[:, :3] -= (poisson / modulus)[:, None]
    low, high = cycles.extremes_of(cycles.history.stress, weights)
    shear = 2 * compliance[cycles.track] * cycles.shear_stress_amplitude
    return np.minimum(shear, cycles.shear_strain_amplitude), np.minimum((high - low) / 2, cycles.strain_amplitude)


class InceGlinka(LifeModel):
    """Generalised strain amplitude, on the plane where it is greatest: (τmax/τf')·γe + γp + (σmax/σf')·εe + εp.

    The strains are elastic and plastic amplitudes. It equals (1.5 + 0.5ν)·(σf'/E)·(2N)^2b + 1.75·εf'·(2N)^c.
    """

    citation = f"Ince and Glinka (2014), as given in {THESIS}, eq. 3-21 and 3-22"
    signal = "shear-strain"
    outlasts_curve = True
    searches = True
    constants = (*STRAIN_LIFE, "poisson_ratio", "shear_fatigue_strength_coefficient")

    def choose(self, planes: Planes) -> list[Choice]:
        return greatest_parameter(self, planes)

    def parameter(self, cycles: Cycles, constants: Constants) -> Array:
        shear, normal = _elastic_amplitudes(cycles)
        plastic = (cycles.shear_strain_amplitude - shear) + (cycles.strain_amplitude - normal)
        sliding = cycles.max_shear_stress / constants.shear_fatigue_strength_coefficient * shear
        return sliding + cycles.max_stress / constants.fatigue_strength_coefficient * normal + plastic

    def life(self, cycles: Cycles, constants: Constants) -> Array:
        elastic, b, plastic, c = strain_curve(constants)
        curve = Curve((1.5 + 0.5 * constants.poisson_ratio) * elastic, 2 * b, 1.75 * plastic, c)
        life = life_on(curve, self.parameter(cycles, constants))
        return unless_broken(life, cycles, constants.fatigue_strength_coefficient)
