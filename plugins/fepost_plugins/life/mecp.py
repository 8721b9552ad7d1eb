from typing import Any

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
    shear_work_curve,
    tensile_work_curve,
    unless_broken,
    value_at,
)
from fepost_plugins.life._sources import THESIS

MODE_REVERSALS = 2e5
ABOUT_EQUAL = 0.1


def shear_work(cycles: Cycles) -> Array:
    return cycles.max_shear_stress * cycles.shear_strain_amplitude


def tensile_work(cycles: Cycles) -> Array:
    return np.maximum(cycles.max_stress, 0) * cycles.strain_amplitude


def fails_by_shear(a1: Any, a2: Any, b1: Any, b2: Any, limit: Any) -> Any:
    """From the shear (1) and tensile (2) work on planes A and B. The ratios are cross-multiplied: any may be zero."""
    on_a, on_b = a1 * b2, b1 * a2
    ratios_agree = (np.abs(on_a - on_b) <= ABOUT_EQUAL * np.maximum(on_a, on_b)) & (a1 > 0)
    return (b2 <= limit * a1) | ratios_agree


class Mecp(LifeModel):
    """Modified energy on the critical plane: shear or tensile work, each raised by its share of the other.

    With A1, A2 the shear and tensile work on the plane of greatest shear strain range, and B1, B2 on that of greatest
    normal strain range: A1·(1 + A2/(A1 + A2)) = WA(N) in shear, B2·(1 + B1/(B1 + B2)) = WB(N) in tension.
    A block's largest cycle decides its mode.
    """

    citation = f"{THESIS}, chapter 3"
    constants = (*STRAIN_LIFE, *SHEAR_STRAIN_LIFE[1:])
    has_modes = True
    monotonic = True

    def parameter(self, cycles: Cycles, constants: Constants) -> Array:
        shear, tensile = shear_work(cycles), tensile_work(cycles)
        own, other = (shear, tensile) if cycles.tracks.is_shear else (tensile, shear)
        return own * (1 + other / np.maximum(own + other, 1e-300))

    def life(self, cycles: Cycles, constants: Constants) -> Array:
        curve = shear_work_curve(constants) if cycles.tracks.is_shear else tensile_work_curve(constants)
        life = life_on(curve, self.parameter(cycles, constants))
        return unless_broken(life, cycles, constants.fatigue_strength_coefficient)

    def choose(self, planes: Planes) -> list[Choice]:
        def left_side(cycles: Cycles) -> Array:
            largest = cycles.largest
            # Planes can tie in the left side too, as under compression; the rest of the work then decides.
            rest = shear_work(largest) + tensile_work(largest)
            return self.parameter(largest, largest.constants) + 1e-6 * rest

        candidates = [planes.widest(signal, left_side) for signal in ("shear-strain", "normal-strain")]
        work = np.zeros((4, planes.history.node_count))
        for row, choice in zip((0, 2), candidates, strict=True):
            largest = planes.cycles(choice.tracks).largest
            work[row, choice.tracks.node], work[row + 1, choice.tracks.node] = (
                shear_work(largest),
                tensile_work(largest),
            )
        constants = planes.history.constants(planes.material)
        curves = tensile_work_curve(constants), shear_work_curve(constants)
        limit = value_at(curves[0], MODE_REVERSALS) / value_at(curves[1], MODE_REVERSALS)
        by_shear = fails_by_shear(work[0], work[1], work[2], work[3], limit)
        if self.seeks_damage:
            return [planes.search("shear-strain", where=by_shear), planes.search("normal-strain", where=~by_shear)]
        a, b = candidates
        return [a.take(by_shear[a.tracks.node]), b.take(~by_shear[b.tracks.node])]
