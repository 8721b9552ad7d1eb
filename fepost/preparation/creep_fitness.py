"""Refusing a material or a solution that creep can't be computed from."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from fepost.errors import InputError
from fepost.evaluation.loads import Loads, hottest
from fepost.evaluation.plan import Plan
from fepost.job import Job
from fepost.preparation.materials import Group, require_creep
from fepost.solution import Note, Solution


def _check_heat(job: Job, solution: Solution, loads: Loads, group: Group, path: Path) -> None:
    material = group.material
    if material.temperature is None and solution.temperature is None:
        raise InputError(
            f"{job.label}: [creep] needs the temperature, and {path.name} holds none. Export it, or give the material "
            'a temperature, in °C or with its unit, such as "1200 F".'
        )
    if material.temperature is None and solution.temperature_unit is None:
        raise InputError(
            f"{job.label}: {path.name} does not state the unit of its temperatures, and 10 degrees halve a creep life. "
            'Add temperature_unit = "C", "K" or "F" to [source].'
        )
    if material.rupture_curve and material.rupture_curve.hottest_valid < np.inf:
        heat = material.temperature
        heat = float(np.fmax.reduce(hottest(loads.temperature, loads.states, group.nodes))) if heat is None else heat
        material.rupture_curve.require_valid(heat, material.name)


def check_creep(
    job: Job, plan: Plan, solution: Solution, loads: Loads, groups: list[Group], path: Path
) -> tuple[Plan, Loads]:
    """The plan comes back knowing if the solver crept, and the loads with its creep strain."""
    if plan.creep is None:
        return plan, loads
    for group in groups:
        require_creep(group.material, plan)
        _check_heat(job, solution, loads, group, path)
    strain = solution.creep_strain
    crept = strain is not None and bool((hottest(strain, loads.states, loads.nodes) > 0).any())
    if (crept or plan.solved_plastically) and (plan.creep.relaxes or plan.plasticity.corrects):
        raise InputError(
            f"{job.label}: {path.name} holds plastic or creep strain, so it is not linear and may have relaxed. "
            "Use plasticity = 'solver', and remove primary_stress."
        )
    loads = replace(loads, creep_strain=strain if plan.creep.reads_solved_strain else None)
    return replace(plan, solved_plastically=plan.solved_plastically or crept), loads


def creep_notes(plan: Plan, groups: list[Group]) -> list[Note]:
    """What the sources of the constants in use remark."""
    notes: list[Note] = []
    for material in (group.material for group in groups) if plan.creep else ():
        assert plan.creep is not None
        needs = plan.creep.needs(material)
        if material.rupture_curve and "rupture_curve" in needs:
            notes += material.rupture_curve.notes(material.name)

        notes += [Note(f"{material.name}: {text}", code="material_caution") for text in material.cautions_on(needs)]
    return notes
