import numpy as np

from fepost.interfaces.growth import GrowthLaw, TipCycles
from fepost.solution import Array
from fepost.toolkit import Constants, Material

_LEAST_RATIO = -2.0
_NEARLY_BROKEN = 1e-6  # of the toughness; the rate at Kc itself is endless


def _opening(ratio: Array, constants: Constants) -> tuple[Array, Array]:
    """Newman's f, the share of Kmax at which the crack opens; and A0, its value at R = 0."""
    alpha, flow = constants.nasgro_alpha, constants.nasgro_flow_ratio
    a0 = (0.825 - 0.34 * alpha + 0.05 * alpha**2) * np.cos(np.pi * flow / 2) ** (1 / alpha)
    a1 = (0.415 - 0.071 * alpha) * flow
    a3 = 2 * a0 + a1 - 1
    a2 = 1 - a0 - a1 - a3
    line = a0 + a1 * ratio
    return np.where(ratio < 0, line, np.maximum(ratio, line + (a2 + a3 * ratio) * ratio**2)), a0


class Nasgro(GrowthLaw):
    """The NASGRO equation: da/dN = C·((1−f)·Kmax)^n·(1−ΔKth/ΔK)^p/(1−Kmax/Kc)^q, with Newman's closure.

    The threshold is that of NASGRO 3, from ΔK0. Version 4's ΔK1 is another constant.
    """

    citation = "Forman and Mettu's equation with Newman's opening function, in the form of NASGRO 3"
    constants = ("growth_coefficient", "growth_exponent", "growth_threshold", "nasgro_alpha", "nasgro_flow_ratio")
    optional = ("nasgro_p", "nasgro_q", "nasgro_cth")

    def rate(self, cycles: TipCycles, constants: Constants) -> Array:
        p, q, cth = (getattr(constants, name) if constants.has(name) else 0.0 for name in self.optional)
        ratio = np.clip(cycles.ratio, _LEAST_RATIO, 1 - 1e-12)
        opening, a0 = _opening(ratio, constants)
        swing, closure = cycles.maximum * (1 - ratio), (1 - opening) / ((1 - a0) * (1 - ratio))
        threshold = constants.growth_threshold * cycles.smallness / closure ** (1 + cth * ratio)
        above = np.maximum(1 - threshold / swing, 0.0)
        left = np.maximum(1 - cycles.maximum / constants.fracture_toughness, _NEARLY_BROKEN)
        power = constants.growth_coefficient * ((1 - opening) * cycles.maximum) ** constants.growth_exponent
        return np.where(above > 0, power * above**p / left**q, 0.0)

    def doubt(self, material: Material) -> str | None:
        if material.has("nasgro_p", "nasgro_q"):
            return None
        return (
            "it lacks nasgro_p or nasgro_q, which then count as 0. Paris's C gives several times too long a life in "
            "the NASGRO equation. Give the whole set of NASGRO constants, or choose another law."
        )
