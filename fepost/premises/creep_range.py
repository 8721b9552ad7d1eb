"""Creep acts where its tests were made: in tension, and within their stresses, temperatures and times."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fepost.common.status import CURES, MEANINGS, Status
from fepost.common.wording import number
from fepost.creep.statuses import WIDELY
from fepost.evaluation.creep_fields import CREEP_LIFE, ENDLESS_HOURS
from fepost.evaluation.plan import Plan
from fepost.material.glossary import NORTON
from fepost.premises.evidence import MUCH, NEAR, Evidence, unchecked
from fepost.solution import Array, Note

_BEYOND_TESTS = 25.0  # °C
_SAME = 1.0  # °C


def _too_hot(evidence: Evidence, flagged: Array) -> str:
    for group in evidence.groups:
        curve, heat, own = group.material.rupture_curve, group.material.temperature, group.nodes[flagged[group.nodes]]
        if curve and curve.temperature_range and len(own):
            heat = float(evidence.fields["temperature"][own].max()) if heat is None else heat
            if heat > (hottest := curve.temperature_range[1]) + _BEYOND_TESTS:
                return f" The part is at {number(heat)} °C, and the tests end at {number(hottest)} °C."
    return ""


def _off_one_temperature(evidence: Evidence) -> Iterator[Note]:
    """A curve from one temperature gives the same life a little above it, and however far below."""
    for group in evidence.groups:
        curve, stated = group.material.rupture_curve, group.material.temperature
        if not (curve and curve.temperature_range and curve.hottest_valid < np.inf):
            continue
        nodes = group.nodes[evidence.fields[CREEP_LIFE][group.nodes] <= MUCH * evidence.shortest]
        if not len(nodes) or evidence.shortest == np.inf:
            continue
        heat = evidence.fields["temperature"][nodes] if stated is None else np.full(len(nodes), stated)
        tested = curve.temperature_range[1]
        if heat.max() > tested + _SAME:
            effect = "too long"
        elif heat.max() < tested - _BEYOND_TESTS:
            effect = "too short"
        else:
            continue
        message = (
            f"Creep ends the life at {evidence.node(nodes[heat.argmax()])}, at {number(heat.max())} °C. It gets the "
            f"rupture time of {group.material.name} at {number(tested)} °C, the only temperature tested, which is "
            f"{effect}. Fit a curve to tests at several temperatures."
        )
        yield Note(message, code="creep_extrapolated")


def _extrapolated(evidence: Evidence) -> Iterator[Note]:
    """Most of a part lies below the tested stresses, so the flag is kept only where creep could govern."""
    flag = Status.CREEP_EXTRAPOLATED
    far = ~(evidence.fields[CREEP_LIFE] <= WIDELY * evidence.shortest)
    far |= evidence.fields["rupture_hours"] > ENDLESS_HOURS
    for model in evidence.plan.models:
        evidence.of("status", model)[far] &= ~int(flag)
    if (flagged := evidence.flagged(flag)).any():
        too_hot = _too_hot(evidence, flagged)
        message = f"{MEANINGS[flag]}{too_hot} {CURES[flag]}"
        yield Note(message, int(flagged.sum()), code="creep_extrapolated", doubt=bool(too_hot))


def _relaxing_freely(plan: Plan) -> Plan:
    """With a primary stress of 0 wherever the job gives none."""
    blocks = [
        replace(block, timing=replace(own, primary_stress=0.0))
        if (own := block.timing) and own.primary_stress is None and not own.is_solved
        else block
        for block in plan.blocks
    ]
    return replace(plan, blocks=blocks, creep=plan.creep and replace(plan.creep, relaxes=True))


def _compressed(evidence: Evidence) -> Iterator[Note]:
    """Leaving relaxation out is safe for creep, but not for the fatigue of a node that is held in compression."""
    plan, flag, fields = evidence.plan, Status.COMPRESSIVE_HOLD, evidence.fields
    if not (flagged := evidence.flagged(flag)).any():
        return
    unrelaxed = [b for b in plan.blocks if b.timing and b.timing.primary_stress is None and b.timing.holds.any()]
    if unrelaxed and not plan.plasticity.reads_strain:
        groups = [group for group in evidence.groups if group.material.has("youngs_modulus", *NORTON)]
        if len(groups) < len(evidence.groups):
            yield unchecked("That holds in compression raise no mean stress: the material has no Norton constants.")
        if groups:
            nodes = evidence.suspects(flagged)
            message = (
                "Nothing relaxes without primary_stress. But a hold in compression that does relax leaves tension in "
                "the rest of the cycle, and then {lasts}. Give [creep] its primary_stress."
            )
            lives = evidence.lives(nodes, _relaxing_freely(plan), groups=groups)
            if found := list(evidence.doubt("compressive_hold", nodes, lives, message)):
                yield from found
                return
    # Under a rule that sees no harm in compression, the creep life says nothing of whether the node is hot.
    creeps = (fields[CREEP_LIFE] <= WIDELY * evidence.life) | np.isinf(fields[CREEP_LIFE])
    creeps &= ~np.isfinite(fields["rupture_hours"]) | (fields["rupture_hours"] < ENDLESS_HOURS)
    if (near := flagged & creeps & (evidence.life <= NEAR * evidence.shortest)).any():
        yield Note(f"{MEANINGS[flag]} {CURES[flag]}", int(near.sum()), code="compressive_hold")


def check(evidence: Evidence) -> Iterator[Note]:
    if evidence.plan.creep:
        yield from _extrapolated(evidence)
        yield from _off_one_temperature(evidence)
        yield from _compressed(evidence)
