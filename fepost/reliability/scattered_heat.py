"""Scatter of temperature: a factor on its value in °C."""

from dataclasses import replace

import numpy as np

from fepost.errors import InputError
from fepost.evaluation.loads import Loads
from fepost.material import Material
from fepost.preparation.materials import all_needs
from fepost.preparation.study import Study
from fepost.solution import Array


def heated(loads: Loads, material: Material, factor: Array) -> tuple[Loads, Material]:
    """`loads` have been read, and `factor` has a value for each of their nodes."""
    if material.temperature is not None:
        heat = np.full(loads.stress.shape[:2], material.temperature)
        return replace(loads, temperature=heat * factor), material.at(None)
    return replace(loads, temperature=None if loads.temperature is None else loads.temperature * factor), material


def check_heat_can_scatter(study: Study, where: str) -> None:
    plan, materials = study.plan, [group.material for group in study.groups]
    heated = [each for each in materials if each.temperature or study.loads.temperature is not None]
    if not any(plan.creep or each.varies_with_temperature(all_needs(each, plan)) for each in heated):
        raise InputError(f"{where}: no life in this job depends on a known temperature. Remove it.")
    if plan.creep and any(each.rupture_curve and each.rupture_curve.hottest_valid < np.inf for each in materials):
        raise InputError(f"{where}: a rupture curve from one temperature can't follow it. Fit one to several.")
