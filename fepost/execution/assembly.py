"""Evaluating a study: from its chunks to whole fields on the mesh."""

import math
from dataclasses import replace

import numpy as np

from fepost.common.field_names import Fields, field_name
from fepost.common.status import Status
from fepost.evaluation.creep_fields import CREEP_LIFE, SHARED_CREEP_FIELDS
from fepost.evaluation.fleet import task_size
from fepost.evaluation.node_fields import life_fields
from fepost.execution.chunks import Runner
from fepost.preparation.study import Study


def _log_life(life: np.ndarray, runout: float) -> np.ndarray:
    """Undamaged nodes take the run-out, or the longest life if that is more, so that a colour map has an end."""
    longest = float(life[np.isfinite(life)].max(initial=1.0))
    return np.log10(np.clip(life, 1e-30, max(longest, runout if runout < math.inf else 1e10)))


def evaluate_study(study: Study, runner: Runner) -> Fields:
    plan, solution = study.plan, study.solution
    # Longest name first: "swt" must not claim the fields of "re-swt".
    models = sorted(plan.models, key=len, reverse=True)

    def decided_by(name: str) -> str:
        if name.startswith(("safety_factor_", "remaining_life_")):
            return name
        if name in SHARED_CREEP_FIELDS:
            return CREEP_LIFE
        return field_name("life", next((m for m in models if name.endswith(field_name("", m))), models[0]))

    runner = replace(runner, sizing=task_size)
    computed = runner.mesh_fields("Evaluating lives", life_fields, plan, study.loads, study.groups, decided_by)
    selected = np.zeros(solution.mesh.node_count, bool)
    for group in study.groups:
        selected[group.nodes] = True

    if study.peak_stress is not None:
        computed["peak_stress"] = np.where(selected, computed["peak_stress"], study.peak_stress)

    fields = {"node_id": solution.node_id}
    for model in plan.models:
        life, status = (computed[field_name(quantity, model)] for quantity in ("life", "status"))
        if solution.interpolated is not None:
            status[solution.interpolated] |= int(Status.INTERPOLATED)
        for each in plan.models_with(plan.models[model]):
            if each.depth:
                status |= np.where(np.isnan(life), 0, study.line_flags[each.depth])
        status[~selected] = int(Status.NOT_SELECTED)
        fields[field_name("life", model)] = life
        for kind in ("", "miner_", "remaining_", "narrow_band_") if plan.hours else ():
            if field_name(f"{kind}life", model) in computed:
                fields[field_name(f"{kind}hours", model)] = computed[field_name(f"{kind}life", model)] * plan.hours
        fields[field_name("log_life", model)] = _log_life(life, plan.runout.cycles)
    return fields | computed
