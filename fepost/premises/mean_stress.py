"""The model allows enough for a tensile mean stress, which every spinning part has."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fepost.mechanics.tensor_arrays import extreme_principal
from fepost.premises.cycle_kinds import mostly
from fepost.premises.evidence import Evidence
from fepost.preparation.materials import Group
from fepost.solution import Array, Note

_HIGH = 1.2  # √(σmax/σa), from which the mean stress shortens a life severalfold
_SHORTER = 2.0


def _high_mean(turns: Array) -> Array:
    amplitude = np.abs(extreme_principal(turns[:, 0] - turns[:, 1])).max(axis=0) / 2
    return extreme_principal(turns)[0].max(axis=1) > _HIGH**2 * amplitude


def by_swt(evidence: Evidence, group: Group, nodes: Array) -> Array | None:
    """Smith, Watson and Topper's rule has no constant to calibrate, and is seldom far out."""
    lives = evidence.lives_by("swt", group, nodes)
    return evidence.lives_by("basquin", group, nodes, mean_stress="swt") if lives is None else lives


def check(evidence: Evidence) -> Iterator[Note]:
    plan = evidence.plan
    for (name, model), group in itertools.product(plan.models.items(), evidence.groups):
        weak = [m for m in plan.models_with(model) if m.ignores_mean or m.uncalibrated_mean(group.material)]
        if not weak:
            continue
        own = evidence.of("life", name)
        nodes = group.among(np.union1d(evidence.suspects(), evidence.least(own)))
        if (lives := by_swt(evidence, group, nodes)) is None:
            continue
        rows = np.flatnonzero(lives * _SHORTER < np.fmin.reduce(own, initial=np.inf))
        judge = replace(plan.with_own_models(), models={name: weak[0]}, flown_blocks=[])
        if not len(rows := rows[mostly(evidence, judge, group, nodes[rows], _high_mean)]):
            continue
        worst = rows[lives[rows].argmin()]
        lasts = (
            f"By Smith, Watson and Topper's rule {evidence.node(nodes[worst])} lasts {evidence.duration(lives[worst])}"
        )
        governs = bool(lives[worst] * _SHORTER < evidence.shortest and lives[worst] < evidence.limit)
        if why := weak[0].uncalibrated_mean(group.material):
            message = f"{weak[0].name} allows too little for the high mean stress here. {lasts}. {why}"
            yield Note(message, code="mean_stress_uncalibrated", doubt=governs)
        else:
            cure = "Add swt or mecp to the models" if weak[0] is model else 'Give the vibration model = "basquin"'
            message = f"{weak[0].name} ignores the mean stress, which is high here. {lasts}. {cure}."
            yield Note(message, warning=governs, code="mean_stress_ignored", doubt=governs and weak[0] is not model)
