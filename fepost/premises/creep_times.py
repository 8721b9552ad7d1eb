"""The holds and ramps are the whole of the hot time, each at its own temperature."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fepost.common.wording import number
from fepost.evaluation.creep_fields import CREEP_LIFE, timed_hours
from fepost.evaluation.creeping import Creeping
from fepost.evaluation.loads import hottest
from fepost.evaluation.plan import Block, Plan
from fepost.premises.evidence import MUCH, Evidence, unchecked
from fepost.solution import Note

_WRONG_UNIT = 1 / 50  # of the pass, as minutes give when they are taken for seconds
_HOTTER = 2.0  # °C


def _stretched(plan: Plan, factor: float) -> Plan:
    blocks = [
        replace(block, timing=replace(own, holds=own.holds * factor, ramps=own.ramps * factor))
        if (own := block.timing)
        else block
        for block in plan.blocks
    ]
    return replace(plan, blocks=blocks)


def _coverage(evidence: Evidence) -> Iterator[Note]:
    plan, hours = evidence.plan, timed_hours(evidence.plan)
    if untimed := [f"'{block.name}'" for block in plan.all_blocks if block.count and not block.timing]:
        yield unchecked(f"That no time worth counting is spent in {', '.join(untimed)}, for which none is given.")
    if plan.hours is None:
        yield unchecked(f"That the {number(hours)} h of holds and ramps are all the hot time: [duty] gives no hours.")
    elif hours < plan.hours / 2:
        said = f"The holds and ramps cover {number(hours)} h of the pass of {number(plan.hours)} h"
        cure = "They are in seconds. Give the rest its holds, at state 0 if the part is at rest."
        found = []
        if hours < _WRONG_UNIT * plan.hours:
            nodes = evidence.least(evidence.fields[CREEP_LIFE])
            lives = evidence.lives(nodes, _stretched(plan, plan.hours / hours))
            found = list(
                evidence.doubt("creep_time_short", nodes, lives, f"{said}. If they fill it, {{lasts}}. {cure}")
            )
        yield from found or [Note(f"{said}, and the rest does no creep damage. {cure}", code="creep_time_short")]


def _timed_like_the_plan(flown: Block, plan: Plan) -> Block | None:
    """With the times of a planned block that runs through the same states."""
    for planned in (block for block in plan.blocks if block.timing and not block.timing.is_solved):
        one, other = planned.loop, flown.loop
        if np.array_equal(one.which, other.which) and np.array_equal(one.weights, other.weights):
            return replace(flown, timing=planned.timing)
    return None


def _untimed_service(evidence: Evidence) -> Iterator[Note]:
    """The service has no hours that its times could fall short of, but the planned duty shows what they might be."""
    plan = evidence.plan
    untimed = [block for block in plan.flown_blocks if block.count and not block.timing]
    if not (blocks := [timed for block in untimed if (timed := _timed_like_the_plan(block, plan))]):
        return
    nodes, spent = evidence.least(evidence.fields[CREEP_LIFE]), 0.0
    for group in evidence.groups:
        if len(own := group.among(nodes)):
            as_duty = replace(plan, blocks=blocks, flown_blocks=[])
            course = Creeping(as_duty, evidence.loads.part(own).read(), group.material).new
            spent = max(spent, float(course.mean_pass(np.ones(len(own))).max()))
    left = min(float(np.fmin.reduce(evidence.of("remaining_life", model))) for model in plan.models)
    if left > 0 and spent > (1 - 1 / MUCH) * left / evidence.shortest:
        names = ", ".join(f"'{block.name}'" for block in blocks)
        message = (
            f"[service] gives no time to {names}. With the holds and ramps that the planned duty has at the same "
            f"states, that adds a creep damage of {number(spent)}. Give the times flown, or accept this if there "
            "were none."
        )
        yield Note(message, code="creep_time_short", doubt=True)


def _stated_temperature(evidence: Evidence) -> Iterator[Note]:
    """A few degrees that fatigue would not notice shorten a creep life."""
    loads, field = evidence.loads, evidence.solution.temperature
    for group in (group for group in evidence.groups if group.material.temperature is not None):
        stated = float(group.material.temperature or 0.0)
        said = f"Creep takes {number(stated)} °C at every node and moment, and 10 degrees more can halve its life."
        found: list[Note] = []
        if field is not None and evidence.solution.temperature_unit is not None:
            heat = np.full(len(evidence.life), np.nan)
            heat[group.nodes] = hottest(field, loads.states, group.nodes)
            if (hotter := heat > stated + _HOTTER).any():
                nodes = np.union1d(evidence.suspects(hotter), evidence.least(-heat, hotter))
                following = replace(group, material=group.material.at(None))
                lives = evidence.lives(nodes, loads=replace(loads, temperature=field), groups=[following])
                message = f"{said} At the solved temperatures {{lasts}}. Remove temperature from [material]."
                found = list(evidence.doubt("temperature_mismatch", nodes, lives, message))
        yield from found or [Note(f"{said} Solve the temperatures, or state the hottest.", code="creep_temperature")]


def _weighted_states(evidence: Evidence) -> Iterator[Note]:
    if all(group.material.temperature is not None for group in evidence.groups):
        return
    for block in (block for block in evidence.plan.all_blocks if block.count):
        if timing := block.timing:
            weights = timing.weights[timing.hours_near > 0 if not timing.labels else timing.holds > 0]
            if ((weights != 0) & (weights != 1)).any() or ((weights != 0).sum(axis=1) > 1).any():
                message = (
                    f"'{block.name}' spends time at scaled or added states. Weights scale stress and not heat, so each "
                    "is as hot as its hottest part. Solve the states that are held, with their own temperatures."
                )
                yield Note(message, code="creep_temperature")
                return


def check(evidence: Evidence) -> Iterator[Note]:
    if evidence.plan.creep:
        yield from _coverage(evidence)
        yield from _untimed_service(evidence)
        yield from _stated_temperature(evidence)
        yield from _weighted_states(evidence)
