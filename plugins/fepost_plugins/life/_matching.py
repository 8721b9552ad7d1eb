"""Matching a tension test to a torsion test of the same life."""

from types import SimpleNamespace
from typing import Any, NamedTuple

from fepost.toolkit import SHEAR_STRAIN_LIFE, STRAIN_LIFE, shear_strain_curve, value_at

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
