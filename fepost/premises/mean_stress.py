"""The model allows enough for a tensile mean stress, which every spinning part has."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fepost import registry
from fepost.evaluation.assessment import Chunk
from fepost.premises.evidence import Evidence
from fepost.preparation.materials import Group
from fepost.solution import Array, Note

_HIGH = 1.2  # √(σmax/σa), from which the mean stress shortens a life severalfold
_SHORTER = 2.0


def _under_high_mean(chunk: Chunk, model: str) -> Array:
    """Where most of the damage, counting every cycle, is done under a high tensile mean."""
    course, high, total = chunk.assess(model).new, np.zeros(len(chunk.valid)), np.zeros(len(chunk.valid))
    for share in course.mean_pass:
        for loop in share.damage.loops:
            levels = loop.levels()
            owner = np.repeat(np.arange(len(total)), np.diff(levels.offsets))
            of_high = np.bincount(
                owner, levels.damage * (levels.max_stress > _HIGH**2 * levels.stress_amplitude), len(total)
            )
            runs = share.count * (1.0 if loop is share.damage.low else getattr(share.damage, "cycles", 1.0))
            high, total = high + runs * of_high, total + runs * loop.damage
    return high > 0.5 * total


def _by_swt(evidence: Evidence, group: Group, nodes: Array) -> Array | None:
    """Smith, Watson and Topper's rule has no constant to calibrate, and is seldom far out."""
    for name, options in (("swt", {}), ("basquin", {"mean_stress": "swt"})):
        model = registry.load("life", name)(**options)
        plan = replace(evidence.plan, models={name: model})
        needs = plan.needs(model, group.material)
        unknown_heat = group.material.temperature is None and evidence.loads.temperature is None
        if group.material.has(*needs) and not (unknown_heat and group.material.varies_with_temperature(needs)):
            return evidence.lives(nodes, plan, groups=[group])
    return None


def check(evidence: Evidence) -> Iterator[Note]:
    for (name, model), group in itertools.product(evidence.plan.models.items(), evidence.groups):
        why = model.uncalibrated_mean(group.material)
        if not (why or model.ignores_mean):
            continue
        own = evidence.of("life", name)
        nodes = np.intersect1d(np.union1d(evidence.suspects(), evidence.least(own)), group.nodes)
        if (lives := _by_swt(evidence, group, nodes)) is None:
            continue
        shortest = float(np.fmin.reduce(own, initial=np.inf))
        rows = np.flatnonzero(lives * _SHORTER < shortest)
        high = np.zeros(len(rows), bool)
        for places, chunk in evidence.chunks(
            nodes[rows], evidence.plan.of_model(name).without_runout(), groups=[group]
        ):
            high[places] = _under_high_mean(chunk, name)
        if not len(rows := rows[high]):
            continue
        worst = rows[lives[rows].argmin()]
        lasts = (
            f"By Smith, Watson and Topper's rule {evidence.node(nodes[worst])} lasts {evidence.duration(lives[worst])}"
        )
        if why:
            message = f"{name} allows too little for the high mean stress here. {lasts}. {why}"
            yield Note(
                message, code="mean_stress_uncalibrated", doubt=bool(lives[worst] * _SHORTER < evidence.shortest)
            )
        else:
            message = f"{name} ignores the mean stress, which is high here. {lasts}. Add swt or mecp to the models."
            yield Note(message, warning=bool(lives[worst] * _SHORTER < evidence.shortest), code="mean_stress_ignored")
