"""Three measures of the range between two instants. Each is a norm of their difference, so triangle bounds hold."""

import math

from fepost.common.jit import inline
from fepost.mechanics.tensors import Tensor, contract, deviator, extreme_values, mean_normal, mises

SHEAR, NORMAL, MISES = 0, 1, 2

TIE = 1e-3  # ranges and eigenvalues this close count as equal


@inline
def exact_range(delta: Tensor, measure: int) -> float:
    if measure == MISES:
        return mises(delta)
    greatest, least = extreme_values(delta)
    return greatest - least if measure == SHEAR else max(greatest, -least)


@inline
def bound_factors(measure: int) -> tuple[float, float]:
    """No range exceeds the first times the deviator's norm plus the second times the mean normal component."""
    if measure == SHEAR:
        return math.sqrt(2.0), 0.0
    return (math.sqrt(2 / 3), 1.0) if measure == NORMAL else (math.sqrt(1.5), 0.0)


@inline
def range_bound(delta: Tensor, measure: int) -> float:
    of_deviator, of_mean = bound_factors(measure)
    d = deviator(delta)
    return of_deviator * math.sqrt(contract(d, d)) + of_mean * abs(mean_normal(delta))
