from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from fepost.solution import Array
from fepost.toolkit import Constants, Cycles, Derivation, Material, NormalStressModel, Quantity, reversed_amplitude
from fepost_plugins.life._forms import life_above_threshold

_SCATTER = ("fcil_log_coefficient_sd", "fcil_threshold_sd")
_TENSILE_TEST = ("youngs_modulus", "true_fracture_strength", "true_fracture_ductility", "monotonic_hardening_exponent")


def ductility_from_area(reduction_of_area: Any) -> Any:
    return -np.log1p(-reduction_of_area)


def exponent_from_ductility(ductility: Any) -> Any:
    return -(0.47 + 0.1 * ductility)


def log_coefficient_from_test(modulus: Any, strength: Any, ductility: Any, n: Any, c: Any) -> Any:
    return -np.log10(modulus * strength * ductility) / ((1 + n) * c) - np.log10(4)


def threshold_from_test(modulus: Any, strength: Any, ductility: Any, n: Any, c: Any, ultimate: Any) -> Any:
    fatigue_limit = 0.39 * ultimate - 100 * np.expm1(-ductility)
    harmless_range = np.maximum(2 * fatigue_limit / modulus - 2 ** (2 * c + 1) * 10 ** (7 * c) * ductility, 0)
    return np.sqrt(modulus * strength * ductility) * (harmless_range / (2 * ductility)) ** ((1 + n) / 2)


class Fcil(NormalStressModel):
    """Crack initiation at a notch, at a given survival rate: N = C·(σeq^p − σth^p)^(1/c), p = 2/(1 + n).

    σeq = √(σmax·σa) is of the linear-elastic stress, as Neuber's rule is already inside the equation.
    """

    citation = "Liu, Li, Yang, Li and Zhang (2011), doi:10.3969/j.issn.1009-3516.2011.06.016"
    constants = ("fcil_log_coefficient", "fcil_threshold", "fcil_exponent", "monotonic_hardening_exponent")
    quantities: ClassVar = {
        "fcil_log_coefficient": Quantity("lg C", "", 0, 100),
        "fcil_log_coefficient_sd": Quantity("sd(lg C)", "", -1e-12, 10),
        "fcil_threshold": Quantity("σth", "MPa", -1e-12, 1e5),
        "fcil_threshold_sd": Quantity("sd(σth)", "MPa", -1e-12, 1e5),
        "fcil_exponent": Quantity("c", "", -3, -0.05),
        "monotonic_hardening_exponent": Quantity("n", "", -1e-12, 1),
        "true_fracture_strength": Quantity("σf", "MPa", 1, 1e5),
        "true_fracture_ductility": Quantity("εf", "", 0, 7),
    }
    derivations: ClassVar = {
        "true_fracture_ductility": Derivation("−ln(1 − ψ)", ("reduction_of_area",), ductility_from_area),
        "fcil_exponent": Derivation(
            "−(0.47 + 0.1·εf)", ("true_fracture_ductility",), exponent_from_ductility, estimates=True
        ),
        "fcil_log_coefficient": Derivation(
            "from a tensile test: C = (E·σf·εf)^(−p/2c)/4",
            (*_TENSILE_TEST, "fcil_exponent"),
            log_coefficient_from_test,
            estimates=True,
        ),
        "fcil_threshold": Derivation(
            "from a tensile test: √(E·σf·εf)·(Δεc/2εf)^(1/p)",
            (*_TENSILE_TEST, "fcil_exponent", "ultimate_strength"),
            threshold_from_test,
            estimates=True,
        ),
    }
    uses_strain = False
    linear_elastic = True
    monotonic = True

    class Options(NormalStressModel.Options):
        survival: float = Field(0.5, gt=0, lt=1, description="the share of parts that reach the life, such as 0.977")

    @property
    def _median(self) -> bool:
        return bool(np.all(self.options.survival == 0.5))

    def needs(self, material: Material) -> tuple[str, ...]:
        return self.constants if self._median else (*self.constants, *_SCATTER)

    def parameter(self, cycles: Cycles, constants: Constants) -> Array:
        return reversed_amplitude("swt", cycles, constants)

    def life(self, cycles: Cycles, constants: Constants) -> Array:
        stress = self.parameter(cycles, constants)
        return constants.life_between_rows("fcil_log_coefficient", lambda row: self._life_in_row(stress, row))

    def _life_in_row(self, stress: Array, row: Constants) -> Array:
        log_coefficient, threshold = row.fcil_log_coefficient, row.fcil_threshold
        if not self._median:
            from scipy.special import ndtri

            deviations = -ndtri(self.options.survival)
            log_coefficient = log_coefficient + deviations * row.fcil_log_coefficient_sd
            threshold = np.maximum(threshold + deviations * row.fcil_threshold_sd, 0)
        p = 2 / (1 + row.monotonic_hardening_exponent)
        return life_above_threshold(10.0**log_coefficient, 1 / row.fcil_exponent, stress**p - threshold**p)
