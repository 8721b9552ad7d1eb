"""One hold under a uniaxial stress, as in a test with dwell."""

import numpy as np
from numpy.typing import ArrayLike

from fepost.creep.relaxation import decay_of, log_time_unit
from fepost.interfaces.creep import CreepDamage, CreepPoints
from fepost.material import Constants, Material
from fepost.solution import Array


def hold_damage(
    rule: CreepDamage, material: Material, stress: ArrayLike, temperature: ArrayLike, hours: ArrayLike, follow_up: float
) -> Array:
    """Of holds that start at these signed stresses and relax with no floor. The rupture stress is their size."""
    stress, temperature, hours = (np.ravel(a) * 1.0 for a in np.broadcast_arrays(stress, temperature, hours))
    size, constants = np.abs(stress), Constants(material, temperature)
    points = CreepPoints(size[None], size[None], stress[None], np.maximum(stress, 0)[None])

    def log_rate(shares: Array) -> Array:
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.maximum(rule.log_rate(points.scaled(shares), constants), -300.0)

    none, exponent = np.zeros(len(size)), np.broadcast_to(constants.norton_exponent, size.shape)
    first = log_rate(np.ones((1, len(size))))[0]
    span = hours / 10 ** log_time_unit(size, constants, follow_up)
    mean = decay_of(log_rate, exponent, none, none).mean(np.arange(len(size)), none, span)
    return np.where(first > -300, hours * 10**first * mean, 0.0)
