import numpy as np

from fepost.interfaces.life import LifeModel
from fepost.solution import Array
from fepost.toolkit import (
    SHEAR_STRAIN_LIFE,
    STRAIN_LIFE,
    Choice,
    Constants,
    Cycles,
    Planes,
    life_on,
    more_damaging,
    shear_work_curve,
    tensile_work_curve,
    unless_broken,
)
from fepost_plugins.life._sources import THESIS


def _normal_work(cycles: Cycles) -> Array:
    return cycles.stress_amplitude * cycles.strain_amplitude


def _shear_work(cycles: Cycles) -> Array:
    return cycles.shear_stress_amplitude * cycles.shear_strain_amplitude


class Liu(LifeModel):
    """Liu's virtual strain energy ΔW = Δσ·Δε + Δτ·Δγ, by the shorter life of two modes.

    On the plane of greatest Δσ·Δε, ΔW·2/(1 − R) = 4·WB(N). On that of greatest Δτ·Δγ, ΔW·σf'/(σf' − σm) = 4·WA(N).
    """

    citation = f"Liu (1993), with the mean-stress factors of {THESIS}, eq. 3-17"
    searches = True
    constants = (*STRAIN_LIFE, *SHEAR_STRAIN_LIFE[1:])
    has_modes = True
    monotonic = True

    def parameter(self, cycles: Cycles, constants: Constants) -> Array:
        if cycles.tracks.is_shear:
            left = 1 - cycles.mean_stress / constants.fatigue_strength_coefficient
            work = _normal_work(cycles) + _shear_work(cycles)
            return np.where(left > 0, 4 * work / np.maximum(left, 1e-30), np.inf)
        # 2/(1 − R) is σmax/σa, which has no bound where a small cycle spans a large change of shear.
        # It falls as σa rises, so a table of upper bounds on the columns must take σa at its least.
        normal = 0.0 if cycles.is_bound else cycles.stress_amplitude
        amplitude = np.maximum(np.maximum(normal, cycles.shear_stress_amplitude), 1e-300)
        return 4 * np.maximum(cycles.max_stress, 0) * (cycles.strain_amplitude + _shear_work(cycles) / amplitude)

    def life(self, cycles: Cycles, constants: Constants) -> Array:
        curve = shear_work_curve(constants) if cycles.tracks.is_shear else tensile_work_curve(constants)
        life = life_on(curve, self.parameter(cycles, constants) / 4)
        return unless_broken(life, cycles, constants.fatigue_strength_coefficient)

    def outside_range(self, cycles: Cycles, constants: Constants) -> Array | None:
        return None if cycles.tracks.is_shear else cycles.shear_stress_amplitude > 1.001 * cycles.stress_amplitude

    def choose(self, planes: Planes) -> list[Choice]:
        def own_work(cycles: Cycles) -> Array:
            largest = cycles.largest
            work = _shear_work(largest) if cycles.tracks.is_shear else _normal_work(largest)
            # Of planes that tie, the one with the greatest left side. Its share of this score stays below 0.01 %.
            left_side = np.minimum(self.parameter(largest, largest.constants), 1e100)
            return work * (1 + 1e-4 * left_side / np.maximum(left_side + 4 * work, 1e-300))

        score = None if self.seeks_damage else own_work
        return more_damaging(planes, planes.search("shear-strain", score), planes.search("normal-strain", score))
