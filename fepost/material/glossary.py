"""The names of material constants, and the values that make physical sense. Stresses are in MPa."""

import math
from typing import Any, NamedTuple

import numpy as np

# As a lower limit, it lets 0 itself pass.
_ZERO = -1e-12


class Quantity(NamedTuple):
    """A constant's `symbol` and `unit`, and the values that make sense: those `above` one limit and `up_to` another."""

    symbol: str
    unit: str = ""
    above: float = -math.inf
    up_to: float = math.inf

    def holds(self, value: Any) -> Any:
        return np.isfinite(value) & np.greater(value, self.above) & np.less_equal(value, self.up_to)

    @property
    def limits(self) -> str:
        lower = "at least 0" if self.above == _ZERO else f"above {self.above:g}"
        parts = [lower] * (self.above > -math.inf) + [f"at most {self.up_to:g}"] * (self.up_to < math.inf)
        return f"{' and '.join(parts) or 'a finite number'} {self.unit}".strip()


def _stress(symbol: str) -> Quantity:
    return Quantity(symbol, "MPa", 1, 1e5)


def _exponent(symbol: str) -> Quantity:
    return Quantity(symbol, "", -3, -1e-3)


# A file or job gives both as one pair, `creep_fatigue_corner = [f, c]`.
CORNER = ("creep_fatigue_corner_f", "creep_fatigue_corner_c")
NORTON = ("norton_log_coefficient", "norton_exponent", "norton_activation_energy")
ACTIVATION_ENERGY = Quantity("Q", "kJ/mol", _ZERO, 3000)

CREEP = {
    "rupture_life_factor": Quantity("kr", "", 0, 1e6),
    # The steady rate in 1/h is A0·exp(−Q/RT)·σ^n, with σ in MPa.
    "norton_log_coefficient": Quantity("lg A0", "", -250, 100),
    "norton_exponent": Quantity("n", "", 0.999999, 60),
    "norton_activation_energy": ACTIVATION_ENERGY,
    # The ductility at a rate r is εf·(r/r0)^p, but at least εf and at most εf,max.
    "creep_ductility": Quantity("εf", "", 0, 1),
    "creep_ductility_upper": Quantity("εf,max", "", 0, 3),
    "creep_ductility_rate": Quantity("r0", "1/h", 0, 1e3),
    "creep_ductility_exponent": Quantity("p", "", _ZERO, 2),
    "huddleston_b": Quantity("bH", "", _ZERO, 1),
    "hayhurst_alpha": Quantity("αH", "", _ZERO, 1),
    CORNER[0]: Quantity("f", "", 0, 0.999),
    CORNER[1]: Quantity("c", "", 0, 0.999),
}

CRACK_GROWTH = {
    # The rate in mm/cycle is C·ΔK^n, with ΔK in MPa√m.
    "growth_coefficient": Quantity("C", "mm/cycle", 0, 1e-2),
    "growth_exponent": Quantity("n", "", 1, 15),
    "fracture_toughness": Quantity("Kc", "MPa√m", 1, 500),
    "growth_threshold": Quantity("ΔK0", "MPa√m", _ZERO, 30),
    "growth_walker_exponent": Quantity("γ", "", _ZERO, 1),
    "nasgro_p": Quantity("p", "", _ZERO, 5),
    "nasgro_q": Quantity("q", "", _ZERO, 5),
    "nasgro_cth": Quantity("Cth", "", -5, 10),
    "nasgro_alpha": Quantity("α", "", 0.999999, 3),
    "nasgro_flow_ratio": Quantity("S", "", _ZERO, 0.999),
}

WEAKEST_LINK = {
    "weibull_shape": Quantity("m", "", 0.2, 100),
    "coupon_area": Quantity("A0", "mm²", 0.01, 1e6),
    "coupon_volume": Quantity("V0", "mm³", 1e-3, 1e8),
}

GLOSSARY = {
    "youngs_modulus": Quantity("E", "MPa", 1000, 2e6),
    "poisson_ratio": Quantity("ν", "", _ZERO, 0.5),
    "yield_strength": _stress("σy"),
    "ultimate_strength": _stress("σu"),
    "reduction_of_area": Quantity("ψ", "", 0, 0.999),
    "fatigue_strength_coefficient": Quantity("σf'", "MPa", 1, 1e6),
    "fatigue_strength_exponent": _exponent("b"),
    "fatigue_ductility_coefficient": Quantity("εf'", "", 0, 1e3),
    "fatigue_ductility_exponent": _exponent("c"),
    "shear_fatigue_strength_coefficient": Quantity("τf'", "MPa", 1, 1e6),
    "shear_fatigue_strength_exponent": _exponent("b0"),
    "shear_fatigue_ductility_coefficient": Quantity("γf'", "", 0, 1e3),
    "shear_fatigue_ductility_exponent": _exponent("c0"),
    "cyclic_strength_coefficient": _stress("K'"),
    "cyclic_hardening_exponent": Quantity("n'", "", 0.005, 1),
    "walker_exponent": Quantity("w", "", 0, 1),
    "fatemi_socie_k": Quantity("k", "", _ZERO, 100),
    "energy_coefficient": Quantity("Aw", "MJ/m³", 0, 1e9),
    "energy_exponent": _exponent("βw"),
    "energy_curvature": Quantity("κw", "", -1, 1),
    "energy_second_coefficient": Quantity("Bw", "MJ/m³", _ZERO, 1e9),
    "energy_second_exponent": Quantity("γw", "", -3, 0),
    "brinell_hardness": Quantity("HB", "", 10, 800),
    "surface_factor": Quantity("ks", "", 0, 1),
    "vibration_threshold": _stress("σa,th"),
    "vibration_credit_decay": Quantity("M", "1/MPa", 0, 10),
    "nonproportional_factor": Quantity("β", "", _ZERO, 20),
    **CREEP,
    **CRACK_GROWTH,
    **WEAKEST_LINK,
}

# What is remarked of these is told only to the runs that use them.
BEYOND_FATIGUE = frozenset({*CREEP, *CRACK_GROWTH, *WEAKEST_LINK})

# σf', b, εf', c
STRAIN_LIFE = tuple(f"fatigue_{of}_{part}" for of in ("strength", "ductility") for part in ("coefficient", "exponent"))

# Constants that are tables of [x, y] points.
CURVES = {"sn_curve": "[cycles, stress amplitude in MPa]"}
