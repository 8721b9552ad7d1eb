import numpy as np

from fepost.interfaces.life import LifeModel
from fepost.solution import Array
from fepost.toolkit import (
    STRAIN_LIFE,
    Choice,
    Constants,
    Cycles,
    History,
    Planes,
    floats,
    life_on,
    strain_curve,
    von_mises,
)
from fepost_plugins.life._forms import scaled
from fepost_plugins.life._planes import greatest_normal_strain
from fepost_plugins.life._sources import LI_2009

GREATEST_TRIAXIALITY = 10.0  # it has no bound under hydrostatic stress, where any load would fail at once


def _ranked_instants(history: History) -> tuple[Array, Array]:
    """Each instant's rank by von Mises stress, and FT in the order of rank."""
    if __name__ not in history.shared:
        trace = history.stress[..., :3].sum(axis=-1)
        mises = np.maximum(von_mises(history.stress), np.abs(trace) / GREATEST_TRIAXIALITY)
        factor = trace / np.maximum(mises, 1e-300)
        # Between plain tension and compression within 0.1 % of each other, tension wins.
        order = np.argsort(mises * (1 + 1e-3 * factor / (1 + np.abs(factor))), axis=1)
        history.shared[__name__] = floats(np.argsort(order, axis=1)), np.take_along_axis(factor, order, axis=1)
    return history.shared[__name__]


def triaxiality(cycles: Cycles) -> Array:
    """FT = trace(σ)/σMises, at each cycle's instant of greatest σMises."""
    ranks, factors = _ranked_instants(cycles.history)
    return factors[cycles.node, cycles.greatest_of(ranks).astype(np.intp)]


class LiZhang(LifeModel):
    """Shang-Wang corrected for triaxial stress (reconstructed): √(3L·εa² + γa²) = ((1+ν)·el + 1.5·pl)/FM^(b/c).

    el and pl are the terms of Manson-Coffin. FM = FT above 1, else 1/(2 − FT), and L = FM^(b²/c²)/2.
    The paper's leading factor is illegible in our copy; √3 stands in, which returns Manson-Coffin under axial load.
    """

    citation = LI_2009
    signal = "shear-strain"
    constants = (*STRAIN_LIFE, "poisson_ratio")
    ignores_mean = True

    def choose(self, planes: Planes) -> list[Choice]:
        return greatest_normal_strain(self, planes)

    def _sides(self, cycles: Cycles, constants: Constants) -> tuple[Array, Array]:
        """The left side, and FM^(b/c)."""
        factor = triaxiality(cycles)
        multiaxiality = np.where(factor > 1, factor, 1 / (2 - np.minimum(factor, 1)))
        power = constants.fatigue_strength_exponent / constants.fatigue_ductility_exponent
        weight = multiaxiality ** (power**2) / 2
        return np.sqrt(3 * weight * cycles.strain_amplitude**2 + cycles.shear_strain_amplitude**2), multiaxiality**power

    def parameter(self, cycles: Cycles, constants: Constants) -> Array:
        return self._sides(cycles, constants)[0]

    def life(self, cycles: Cycles, constants: Constants) -> Array:
        strain, penalty = self._sides(cycles, constants)
        return life_on(scaled(strain_curve(constants), 1 + constants.poisson_ratio, 1.5), strain * penalty)

    def outside_range(self, cycles: Cycles, constants: Constants) -> Array:
        return np.abs(triaxiality(cycles)) > 0.999 * GREATEST_TRIAXIALITY
