"""Refusing a solution that is not what its job takes it for."""

from dataclasses import replace
from pathlib import Path

from fepost.common.units import SYSTEMS
from fepost.errors import InputError
from fepost.evaluation.loads import Loads
from fepost.evaluation.plan import Plan
from fepost.interfaces.plasticity import ELASTIC
from fepost.job import Job
from fepost.preparation.hooke import samples_of, shows_plastic_strain
from fepost.preparation.materials import Group
from fepost.solution import Solution


def check_solution(job: Job, plan: Plan, solution: Solution, loads: Loads, groups: list[Group], path: Path) -> Plan:
    """The plan comes back knowing if the solver yielded."""
    where, rule = f"{job.label}: plasticity = '{plan.plasticity.name}'", plan.plasticity
    if rule.reads_strain and solution.strain is None:
        cure = solution.strain_refusal or "Export the strain too."
        raise InputError(
            f"{where} needs strain, and {path.name} gives none. {cure} For a linear solution use 'neuber'."
        )
    plastic = solution.plastic
    for group in groups if solution.strain is not None and plastic is None else ():
        if group.material.has(*ELASTIC) and shows_plastic_strain(samples_of(solution, loads, group)[0]):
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
    return replace(plan, solved_plastically=bool(plastic))


def check_usable(solution: Solution, path: Path, job: str, table: str) -> None:
    if not solution.state_count:
        raise InputError(f"{path} holds a mesh but no stresses. Name it as `mesh`, and the results as `path`.")
    if solution.units is None:
        raise InputError(
            f"{job}: {path.name} does not state its units. Add units to {table}. Choose from: {', '.join(SYSTEMS)}."
        )
