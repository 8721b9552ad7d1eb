"""The stress in a thin tube whose axial and shear strains are imposed, by the overlay of the cyclic curve."""

import numpy as np

from fepost.mechanics.overlay import Curves, follow
from fepost.mechanics.tensor_arrays import per_row
from fepost.solution import Array

_MOST_TRIES = 60
_CLOSE = 1e-7  # of the greatest stress


def strained_tube(
    axial: Array,
    shear: Array,
    modulus: Array | float,
    poisson: Array | float,
    strength: Array | float,
    exponent: Array | float,
) -> tuple[Array, Array]:
    """The settled stress and strain, each (tubes, instants, 6), for closed loops of strain (tubes, instants).

    The axis is x, `shear` is the engineering strain γxy, and the strain returned has tensor shear. E, ν, K' and n' are
    numbers, or one for each tube. A tube that does not settle, or whose n' is above 0.5, gets NaN.
    """
    axial, shear = np.broadcast_arrays(np.atleast_2d(axial), np.atleast_2d(shear))
    tubes, instants = axial.shape
    modulus, poisson, strength, exponent = (per_row(c, tubes)[:, None] for c in (modulus, poisson, strength, exponent))
    # The layers share the deviatoric strain, against which the von Mises stress has the stiffness 3G.
    stiffness, swelling = 1.5 * modulus / (1 + poisson), (1 - 2 * poisson) / (3 * modulus)
    curves = Curves(np.zeros(1), np.stack([stiffness, poisson, np.log(strength), exponent], axis=2))
    schedule = np.array([instants]), np.array([True]), instants

    linear, stress = np.zeros((2, tubes, instants, 6))
    linear[..., 3] = stiffness / 3 * shear
    for _ in range(_MOST_TRIES):
        # The change of volume depends on the stress, but so little that each try gains a digit.
        linear[..., 0] = stiffness * (axial - swelling * stress[..., 0])
        before, (stress, _, unsettled) = stress, follow(linear, np.zeros(axial.shape), curves, *schedule, "tube")
        change = np.abs(stress - before).max(axis=(1, 2)) / np.maximum(np.abs(stress).max(axis=(1, 2)), 1e-300)
        if not np.any(change > _CLOSE):
            break
    stress[..., [1, 2, 4, 5]] = 0.0
    strain = np.zeros_like(stress)
    strain[..., 0], strain[..., 3] = axial, shear / 2
    strain[..., 1] = strain[..., 2] = (3 * swelling * stress[..., 0] - axial) / 2
    failed = unsettled | ~(change < 1000 * _CLOSE)
    stress[failed] = strain[failed] = np.nan
    return stress, strain
