"""The rule for tied planes that Li (2009) gives both its models."""

import numpy as np

from fepost.interfaces.life import LifeModel
from fepost.solution import Array
from fepost.toolkit import Choice, Cycles, Planes


def greatest_normal_strain(model: LifeModel, planes: Planes) -> list[Choice]:
    """Of the planes that tie for the greatest shear range, the one with the greatest normal strain range."""

    def normal_strain(cycles: Cycles) -> Array:
        # Planes can tie in that too, as in torsion; the rest of their straining then decides.
        rest = np.bincount(cycles.track, cycles.shear_strain_amplitude + cycles.strain_amplitude, len(cycles.tracks))
        return cycles.largest.strain_amplitude + 1e-6 * rest

    choice = planes.search(model.signal) if model.seeks_damage else planes.widest(model.signal, normal_strain)
    return [choice, *planes.hydrostatic(model.signal)]
