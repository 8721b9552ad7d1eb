"""Matching a tension test to a torsion test of the same life."""

from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from fepost.toolkit import SHEAR_STRAIN_LIFE, SHEAR_STRESS_LIFE, STRAIN_LIFE, Material, shear_strain_curve, value_at

MATCHING_REVERSALS = 2e4
MATCHING_INPUTS = (*STRAIN_LIFE, *SHEAR_STRAIN_LIFE[1:])


class MatchingPoint(NamedTuple):
    """A tension and a torsion test of the same life, from which a model's weight of the normal term follows."""

    stress: Any
    in_tension: Any
    """γa on the plane of greatest shear"""
    normal_range: Any
    """Δε normal to that plane, in tension"""
    in_torsion: Any
    """γa"""


def matching_point(*constants: Any) -> MatchingPoint:
    """Takes the values of `MATCHING_INPUTS`."""
    c: Any = SimpleNamespace(**dict(zip(MATCHING_INPUTS, constants, strict=True)))
    c.shear_modulus = c.youngs_modulus / (2 * (1 + c.poisson_ratio))
    stress = c.fatigue_strength_coefficient * MATCHING_REVERSALS**c.fatigue_strength_exponent
    elastic = stress / c.youngs_modulus
    plastic = c.fatigue_ductility_coefficient * MATCHING_REVERSALS**c.fatigue_ductility_exponent
    return MatchingPoint(
        stress,
        (1 + c.poisson_ratio) * elastic + 1.5 * plastic,
        (1 - c.poisson_ratio) * elastic + 0.5 * plastic,
        value_at(shear_strain_curve(c), MATCHING_REVERSALS),
    )


def matched_without_torsion(material: Material, weight: str, model: str) -> str | None:
    """For `uncalibrated_mean`, where a model's `weight` of the normal stress is derived from an assumed shear curve."""
    heat = (-np.inf, np.inf) if material.temperature is None else (material.temperature, material.temperature)
    weights, shear = (material.rows_in_use(name, *heat) for name in (weight, SHEAR_STRESS_LIFE[0]))
    if not (any(entry.derived for entry in weights.values()) and any(entry.derived for entry in shear.values())):
        return None
    return (
        f"{material.name} has no torsion tests to find its k from. Use swt, mecp or walker, "
        f"or give k in [models.{model}]."
    )
