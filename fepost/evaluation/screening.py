"""Skipping nodes that provably take no damage, before their planes are sought and their cycles counted."""

from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

import numpy as np

from fepost.counting.history import History
from fepost.evaluation.plan import Plan
from fepost.interfaces.life import LifeModel
from fepost.material import Constants, Material
from fepost.mechanics.components import amplitudes
from fepost.mechanics.envelope import envelope
from fepost.mechanics.tensor_arrays import extreme_principal, per_row
from fepost.solution import Array

WORTH_SCREENING = 8  # instants; a shorter loop is counted about as fast as it is bounded
_FEW = 16  # instants, at each of whose temperatures a bound is worth trying


class _Mode(NamedTuple):
    is_shear: bool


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
    tracks: _Mode | None = None
    """For a model that has modes, the one to judge by"""

    is_bound = True

    def __len__(self) -> int:
        return len(self.max_stress)

    def take(self, rows: Array) -> "WorstCycles":
        return replace(self, **{f.name: getattr(self, f.name)[rows] for f in fields(self) if f.name != "tracks"})


def can_bound(plan: Plan, models: list[LifeModel]) -> bool:
    return not plan.depths and all(model.monotonic and model.counted_signal() != "von-mises" for model in models)


def shortest_life(model: LifeModel, worst: WorstCycles, constants: Constants) -> Array:
    """In either mode, if the model has two. Where it gives no number, nothing is known."""
    tables: list[Any] = [replace(worst, tracks=_Mode(shear)) for shear in (False, True)] if model.has_modes else [worst]
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        shortest = np.min([per_row(model.life(table, constants), len(worst)) for table in tables], axis=0)
    return np.where(np.isnan(shortest), 0.0, shortest)


def worth_screening(loop: History, plan: Plan) -> bool:
    return loop.instants >= WORTH_SCREENING or any(model.searches for model in plan.models.values())


def _worst_cycles(history: History) -> WorstCycles:
    if history.instants < WORTH_SCREENING:  # it is to be searched, which makes the closest bounds worth their cost
        in_stress, in_strain = amplitudes(history.stress), amplitudes(history.tensors("strain"))
        high, low = extreme_principal(history.stress)
        top, top_shear = high.max(axis=1), (high - low).max(axis=1) / 2
        mean = extreme_principal(history.stress.mean(axis=1))[0] if history.instants == 2 else top
        return WorstCycles(*in_stress, top, mean, top_shear, in_strain.normal, 2 * in_strain.shear)
    normal, shear, top, top_shear = envelope(history.stress)
    strain, shear_strain = (normal, shear) if history.strain is None else envelope(history.strain)[:2]
    return WorstCycles(normal, shear, top, top, top_shear, strain, 2 * shear_strain)


def mark_harmless(loops: list[History], span: History, plan: Plan, user: LifeModel, material: Material) -> None:
    """Set `wanted` in the loops, from a history that spans them all.

    Planes are shared, so a node is skipped only if every model that sees it agrees.
    """
    loops = [loop for loop in loops if worth_screening(loop, plan) and loop.wanted is None and not loop.shared]
    if not loops or plan.runout.cycles == np.inf:
        return
    models = [model for model in plan.models.values() if model.linear_elastic == user.linear_elastic]
    if not can_bound(plan, models):
        return
    worst, heat, each_heat = _worst_cycles(span), span.temperature, [span.constants(material)]
    known = np.ones(span.node_count, bool)
    # A cycle may span only the cooler instants, and nothing says that those are the kinder ones.
    if heat is not None and 2 < heat.shape[1] <= _FEW:
        each_heat = [Constants(material, column) for column in heat.T]
    elif heat is not None and heat.shape[1] > _FEW:
        known = heat.min(axis=1) == span.hottest
    shortest = np.min([shortest_life(model, worst, constants) for model in models for constants in each_heat], axis=0)
    harmless = known & (shortest > 1.001 * max(plan.runout.of(model, material) for model in models))
    for loop in loops:
        loop.wanted = ~harmless
        loop.shared["unseen"] = loop.instants / 2 / np.where(harmless, shortest, np.inf)
