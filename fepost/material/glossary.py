"""The names of material constants, and the values that make physical sense. Stresses are in MPa."""

import math
from typing import Any, NamedTuple

import numpy as np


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
        parts = [f"above {self.above:g}"] * (self.above > -math.inf) + [f"at most {self.up_to:g}"] * (
            self.up_to < math.inf
        )
        return f"{' and '.join(parts) or 'a finite number'} {self.unit}".strip()


def _stress(symbol: str) -> Quantity:
    return Quantity(symbol, "MPa", 1, 1e5)


def _exponent(symbol: str) -> Quantity:
    return Quantity(symbol, "", -3, -1e-3)


GLOSSARY = {
    "youngs_modulus": Quantity("E", "MPa", 1000, 2e6),
    "poisson_ratio": Quantity("ν", "", -1e-12, 0.5),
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
    "fatemi_socie_k": Quantity("k", "", -1e-12, 100),
    "energy_coefficient": Quantity("Aw", "MJ/m³", 0, 1e9),
    "energy_exponent": _exponent("βw"),
    "energy_curvature": Quantity("κw", "", -1, 1),
    "energy_second_coefficient": Quantity("Bw", "MJ/m³", -1e-12, 1e9),
    "energy_second_exponent": Quantity("γw", "", -3, 0),
    "brinell_hardness": Quantity("HB", "", 10, 800),
    "surface_factor": Quantity("ks", "", 0, 1),
    "vibration_threshold": _stress("σa,th"),
    "vibration_credit_decay": Quantity("M", "1/MPa", 0, 10),
}

# σf', b, εf', c
STRAIN_LIFE = tuple(f"fatigue_{of}_{part}" for of in ("strength", "ductility") for part in ("coefficient", "exponent"))

# Constants that are tables of [x, y] points.
CURVES = {"sn_curve": "[cycles, stress amplitude in MPa]"}
