"""Life at a survival rate and failure probability at every evaluated node."""

from dataclasses import replace
from functools import partial

import numpy as np

from fepost.common.field_names import Fields, field_name
from fepost.evaluation.loads import Loads
from fepost.evaluation.plan import Plan
from fepost.evaluation.sizing import chunk_size
from fepost.execution.chunks import Runner
from fepost.preparation.materials import Group
from fepost.preparation.study import Study
from fepost.reliability.estimates import failure_probability, life_at
from fepost.reliability.lognormal import fit_lognormal
from fepost.reliability.sampled_lives import outcomes
from fepost.reliability.sampling import Drawn
from fepost.solution import Array, Note

_LIVES_IN_A_TASK = 2**18


def _statistics(common: tuple[Plan, Drawn], parts: list[tuple[Loads, Group]], rows: int) -> Fields:
    """The same nodes in each of the materials that they are in."""
    plan, drawn = common
    lives = np.min([outcomes(plan, loads, group, drawn.samples, rows).life for loads, group in parts], axis=0)
    fit = fit_lognormal(lives)
    life = life_at(lives, fit, drawn.settings.survival)
    fields = {"survival_life": life.value, "survival_source": life.source, "unevaluated": np.isnan(lives).any(axis=1)}
    if drawn.design_life is not None:
        fields["failure_probability"] = failure_probability(lives, fit, drawn.design_life).value
    return fields


def node_fields(study: Study, plan: Plan, drawn: Drawn, life: Array, runner: Runner) -> tuple[Fields, list[Note]]:
    """By the plan's one model, at the nodes that have a `life`."""
    model, nodes = next(iter(plan.models)), np.flatnonzero(~np.isnan(life))
    rows = chunk_size(plan, len(study.loads.states), runner.resources)
    step = max(1, min(rows, _LIVES_IN_A_TASK * (16 if drawn.samples.singly else 1) // len(drawn.samples)))
    kinds, kind = np.unique([np.isin(nodes, group.nodes) for group in study.groups], axis=1, return_inverse=True)
    pieces = [
        (alike[start : start + step], [group for group, member in zip(study.groups, members, strict=True) if member])
        for k, members in enumerate(kinds.T)
        for alike in [nodes[kind.ravel() == k]]
        for start in range(0, len(alike), step)
    ]
    tasks = (([(study.loads.part(piece), replace(g, nodes=piece)) for g in groups],) for piece, groups in pieces)
    fields = {"survival_life": np.full(len(life), np.nan), "survival_source": np.zeros(len(life), np.int8)}
    fields["unevaluated"] = np.zeros(len(life), bool)
    if drawn.design_life is not None:
        fields["failure_probability"] = np.full(len(life), np.nan)
    with runner.progress.step(f"Sampling {model} at every node", len(nodes)) as advance:
        computed = runner.executor.map(partial(_statistics, rows=rows), (plan, drawn), tasks)
        for part, (piece, _) in zip(computed, pieces, strict=True):
            for name, values in part.items():
                fields[name][piece] = values
            advance(len(piece))
    unevaluated = int(fields.pop("unevaluated").sum())
    if plan.hours:
        fields["survival_hours"] = fields["survival_life"] * plan.hours
    notes = [
        Note(
            f"{model}: some samples could not be evaluated, and count as failed. Narrow the scatter.",
            unevaluated,
            code="samples_unevaluated",
        )
    ]
    return {field_name(name, model): values for name, values in fields.items()}, notes * bool(unevaluated)
