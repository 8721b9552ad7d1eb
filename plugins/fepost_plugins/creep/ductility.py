import numpy as np

from fepost.interfaces.creep import CreepDamage, CreepPoints
from fepost.solution import Array
from fepost.toolkit import Constants, Material

_NORTON = ("norton_log_coefficient", "norton_activation_energy")
_UPPER_SHELF = ("creep_ductility_upper", "creep_ductility_rate", "creep_ductility_exponent")
# Beyond any crack tip. Without a limit, a node under nearly equal tension all round would fail with no strain at all.
_MOST_TRIAXIAL = 5.0


def cocks_ashby(triaxiality: Array, exponent: Array | float) -> Array:
    """The ductility under this mean over von Mises stress, as a share of that in plain tension. It is at most 1."""
    m = (exponent - 0.5) / (exponent + 0.5)
    return np.sinh(2 * m / 3) / np.sinh(2 * m * np.clip(triaxiality, 1 / 3, _MOST_TRIAXIAL))


class Ductility(CreepDamage):
    """Ductility exhaustion: creep strain uses its share of the strain at rupture, Dc = ∫dε/(εf·F).

    F is Cocks and Ashby's loss of ductility under triaxial tension. Compression does no damage.
    """

    citation = "Ductility exhaustion with Cocks and Ashby's factor, in their textbook forms"
    reads_principal = True
    reads_strain = True

    def needs(self, material: Material, solved_strain: bool) -> list[str]:
        names = ["creep_ductility", "norton_exponent", "rupture_life_factor", *_NORTON * (not solved_strain)]
        return names + [*_UPPER_SHELF] * any(map(material.has, _UPPER_SHELF))

    def log_rate(self, points: CreepPoints, constants: Constants) -> Array:
        assert points.max_principal is not None
        pulled = (points.max_principal > 1e-6 * points.von_mises) & (points.von_mises > 0)
        if points.strain_rate is None:
            log_strain_rate = constants.norton_log_rate(points.von_mises)
        else:
            log_strain_rate = np.log10(points.strain_rate)
        log_ductility = np.log10(constants.creep_ductility)
        if constants.has(*_UPPER_SHELF):
            faster = np.maximum(log_strain_rate - np.log10(constants.creep_ductility_rate), 0.0)
            # A ductility that rose faster than the rate would let more stress lengthen the life.
            rise = np.minimum(constants.creep_ductility_exponent, 1.0) * faster
            log_ductility = np.minimum(log_ductility + rise, np.log10(constants.creep_ductility_upper))
        triaxiality = points.trace / np.where(pulled, 3 * points.von_mises, 1.0)
        factor = cocks_ashby(triaxiality, constants.norton_exponent) * constants.rupture_life_factor
        return np.where(pulled, log_strain_rate - log_ductility - np.log10(factor), -np.inf)
