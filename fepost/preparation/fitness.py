"""Whether a solution is what its job takes it for."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from fepost.errors import InputError
from fepost.evaluation.loads import Loads, read_field
from fepost.evaluation.plan import Plan
from fepost.interfaces.plasticity import ELASTIC
from fepost.job import Job
from fepost.material import Constants
from fepost.mechanics.tensor_arrays import von_mises
from fepost.preparation.hooke import Sample, hooke_doubts, shows_plastic_strain
from fepost.preparation.materials import Group
from fepost.solution import Array, Note, Solution

_SAMPLE = 4000
_SAMPLED_STATES = 6
_STRENGTHS = ("ultimate_strength", "yield_strength", "fatigue_strength_coefficient", "cyclic_strength_coefficient")


def _sample(solution: Solution, loads: Loads, group: Group) -> Sample:
    """Stress and strain at nodes spread over the group and at its most stressed, in a few of the states."""
    states = loads.states[np.unique(np.linspace(0, len(loads.states) - 1, _SAMPLED_STATES).round().astype(int))]
    pieces = np.array_split(group.nodes, len(group.nodes) // 2**15 + 1)
    peak = np.concatenate([von_mises(read_field(solution.stress, states, nodes)).max(axis=0) for nodes in pieces])
    highest = np.argpartition(np.nan_to_num(-peak), min(_SAMPLE // 10, len(peak) - 1))[: _SAMPLE // 10]
    nodes = group.nodes[np.union1d(highest, np.arange(0, len(peak), len(peak) // _SAMPLE + 1))]
    stress, strain = (read_field(values, states, nodes).reshape(-1, 6) for values in (solution.stress, solution.strain))
    heat = (
        np.full(len(stress), 20.0)
        if loads.temperature is None
        else read_field(loads.temperature, states, nodes).ravel()
    )
    known = np.isfinite(stress.sum(axis=1) + strain.sum(axis=1) + heat)
    return Sample(stress[known], strain[known], Constants(group.material, heat[known]))


def _superposes(plan: Plan) -> bool:
    weights = [block.loop.weights for block in plan.all_blocks]
    return any(((w != 0) & (w != 1)).any() or ((w != 0).sum(axis=1) > 1).any() for w in weights)


def check_solution(
    job: Job, plan: Plan, solution: Solution, loads: Loads, groups: list[Group], path: Path
) -> tuple[Plan, list[Note]]:
    """Refuse what would give a wrong life, warn of what might. The plan comes back knowing if the solver yielded."""
    where, rule, notes = f"{job.label}: plasticity = '{plan.plasticity.name}'", plan.plasticity, []
    if rule.reads_strain and solution.strain is None:
        cure = solution.strain_refusal or "Export the strain too."
        raise InputError(
            f"{where} needs strain, and {path.name} gives none. {cure} For a linear solution use 'neuber'."
        )
    plastic = solution.plastic
    for group in groups if solution.strain is not None else ():
        if group.material.has(*ELASTIC):
            sample = _sample(solution, loads, group)
            notes += [Note(f"{path.name}: {doubt}") for doubt in hooke_doubts(sample)]
            if solution.plastic is None and shows_plastic_strain(sample):
                plastic = True
    doubt = (
        "" if solution.plastic else " If the solution is linear and its strain is at fault, set ignore_strain = true."
    )
    if plastic and rule.corrects:
        raise InputError(
            f"{where} corrects a linear solution, but {path.name} already holds plastic strain. "
            f"Use plasticity = 'solver'.{doubt}"
        )
    for model in plan.every_model:
        if plastic and model.linear_elastic:
            raise InputError(
                f"{job.label}: '{model.name}' takes a linear-elastic stress, but {path.name} holds plastic strain. "
                f"Run it on a linear solution.{doubt}"
            )
    if plastic and not rule.reads_strain:
        notes.append(
            Note(f"{path.name} holds plastic strain, which '{rule.name}' ignores, so lives are too long. Use 'solver'.")
        )
    elif plastic and _superposes(plan):
        notes.append(
            Note("Elastic-plastic states are scaled or added, which holds only for linear ones. Solve each state.")
        )
    elif plastic and any("0" in block.loop.labels for block in plan.all_blocks):
        notes.append(
            Note(
                "State 0 has neither stress nor strain, but a part that yielded keeps both when unloaded. "
                "Solve the unloading and use that state."
            )
        )
    modes = [str(state + 1) for state in loads.states if solution.states[state].is_mode]
    if modes:
        notes.append(
            Note(f"State {', '.join(modes)} of {path.name} is a mode shape: its size is arbitrary until you scale it.")
        )
    return replace(plan, solved_plastically=bool(plastic)), notes


def implausible_stress(group: Group, peak_stress: Array) -> list[Note]:
    """Stresses far from the material's strength usually mean wrong units."""
    material, stress = group.material, peak_stress[group.nodes]
    name = next((name for name in _STRENGTHS if material.has(name)), None)
    if not np.isfinite(stress).any() or not (name or material.has("sn_curve")):
        return []
    values = [entry.value for entry in material.column(name or "sn_curve").values()]
    strength, peak = max(value if name else value[0, 1] for value in values), float(np.nanmax(stress))
    against = (
        f"The peak stress, {peak:.4g} MPa, is implausible for {material.name} (strength about {strength:.4g} MPa)."
    )
    if peak > 10 * strength:
        return [
            Note(
                f"{against} Check the units: Pa or psi may have been taken for MPa.",
                int((stress > 10 * strength).sum()),
            )
        ]
    if peak < strength / 100:
        return [Note(f"{against} Check the units and the loads: MPa may have been taken for Pa or psi.")]
    return []
