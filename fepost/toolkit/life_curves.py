"""Life curves, and solving them for the life. R is the life in reversals."""

from typing import Any, NamedTuple

import numpy as np

from fepost.material import Constants
from fepost.mechanics.curves import cycles_to_failure
from fepost.solution import Array

_CURVE = (
    "fatigue_strength_coefficient",
    "fatigue_strength_exponent",
    "fatigue_ductility_coefficient",
    "fatigue_ductility_exponent",
)
STRESS_LIFE = _CURVE[:2]
SHEAR_STRESS_LIFE = tuple(f"shear_{name}" for name in STRESS_LIFE)
STRAIN_LIFE = ("youngs_modulus", *_CURVE)
SHEAR_STRAIN_LIFE = ("youngs_modulus", "poisson_ratio", *(f"shear_{name}" for name in _CURVE))


class Curve(NamedTuple):
    """elastic·R^b + plastic·R^c at R reversals. `elastic`, `b`, `plastic` and `c` are numbers, or one a cycle."""

    elastic: Any
    b: Any
    plastic: Any
    c: Any


def strain_curve(constants: Constants, mean_stress: Any = 0.0) -> Curve:
    """εa = ((σf' − σm)/E)·R^b + εf'·R^c, from the `constants` in `STRAIN_LIFE` and a `mean_stress` σm."""
    elastic = (constants.fatigue_strength_coefficient - mean_stress) / constants.youngs_modulus
    plastic = constants.fatigue_ductility_coefficient
    return Curve(elastic, constants.fatigue_strength_exponent, plastic, constants.fatigue_ductility_exponent)


def shear_strain_curve(constants: Constants) -> Curve:
    """γa = (τf'/G)·R^b0 + γf'·R^c0, from the `constants` in `SHEAR_STRAIN_LIFE`."""
    elastic = constants.shear_fatigue_strength_coefficient / constants.shear_modulus
    plastic = constants.shear_fatigue_ductility_coefficient
    return Curve(
        elastic, constants.shear_fatigue_strength_exponent, plastic, constants.shear_fatigue_ductility_exponent
    )


def _times_stress(curve: Curve, strength: Any) -> Curve:
    elastic, b, plastic, c = curve
    return Curve(strength * elastic, 2 * b, strength * plastic, b + c)


def tensile_work_curve(constants: Constants) -> Curve:
    """WB: the strain curve of these `constants`, times σf'·R^b."""
    return _times_stress(strain_curve(constants), constants.fatigue_strength_coefficient)


def shear_work_curve(constants: Constants) -> Curve:
    """WA: the shear strain curve of these `constants`, times τf'·R^b0."""
    return _times_stress(shear_strain_curve(constants), constants.shear_fatigue_strength_coefficient)


def value_at(curve: Curve, reversals: float) -> Any:
    """The height of a `curve` at so many `reversals`."""
    return curve[0] * reversals ** curve[1] + curve[2] * reversals ** curve[3]


def life_on(curve: Curve, parameter: Array) -> Array:
    """The cycles N at which a `curve` has fallen to each `parameter`.

    A parameter of zero or less never fails. Where a mean stress has used up a coefficient, the life is zero.

    >>> life_on(Curve(0.0083, -0.079, 1.316, -0.903), np.array([0.0102, 0.0])).round()
    array([235.,  inf])
    """
    return cycles_to_failure(parameter, *curve)


def life_on_line(coefficient: Any, exponent: Any, parameter: Array) -> Array:
    """The cycles N at which `parameter` = `coefficient`·R^`exponent`. A parameter of zero or less never fails.

    >>> life_on_line(1000, -0.1, np.array([500.0])).round()
    array([512.])
    """
    with np.errstate(divide="ignore", over="ignore"):
        return 0.5 * np.exp(np.log(np.maximum(parameter, 0) / coefficient) / exponent)
