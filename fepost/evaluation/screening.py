"""Skipping nodes that provably take no damage, before their planes are sought and their cycles counted."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fepost.counting.history import History
from fepost.evaluation.plan import Plan
from fepost.interfaces.life import LifeModel
from fepost.material import Material
from fepost.mechanics.envelope import envelope
from fepost.solution import Array

WORTH_SCREENING = 8  # instants; a shorter loop is counted about as fast as it is bounded


@dataclass(frozen=True)
class WorstCycles:
    """Stands in for a table of cycles: one row a node, each column at least what any plane and cycle could give."""

    stress_amplitude: Array
    shear_stress_amplitude: Array
    max_stress: Array
    mean_stress: Array
    max_shear_stress: Array
    strain_amplitude: Array
    shear_strain_amplitude: Array

    def __len__(self) -> int:
        return len(self.max_stress)


def _worst_cycles(history: History) -> WorstCycles:
    normal, shear, top, top_shear = envelope(history.stress)
    strain, shear_strain = (normal, shear) if history.strain is None else envelope(history.strain)[:2]
    return WorstCycles(normal, shear, top, top, top_shear, strain, 2 * shear_strain)


def mark_harmless(loops: list[History], span: History, plan: Plan, user: LifeModel, material: Material) -> None:
    """Set `wanted` in the loops, from a history that spans them all.

    Planes are shared, so a node is skipped only if every model that sees it agrees.
    """
    loops = [loop for loop in loops if loop.instants >= WORTH_SCREENING and loop.wanted is None and not loop.shared]
    if not loops or plan.runout.cycles == np.inf:
        return
    models = [model for model in plan.models.values() if model.linear_elastic == user.linear_elastic]
    if plan.depths or not all(m.monotonic and m.counted_signal() != "von-mises" for m in models):
        return
    worst: Any = _worst_cycles(span)
    constants = span.constants(material)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        shortest = np.min([model.life(worst, constants) for model in models], axis=0)
    harmless = shortest > 1.001 * max(plan.runout.of(model, material) for model in models)
    if span.temperature is not None:
        # A cycle may span only the cooler instants, and nothing says that those are the kinder ones.
        harmless &= span.temperature.min(axis=1) == span.hottest
    for loop in loops:
        loop.wanted = ~harmless
        loop.shared["unseen"] = loop.instants / 2 / np.where(harmless, shortest, np.inf)
