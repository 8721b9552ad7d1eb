"""Fatigue ends the life before creep does. A hot part that stays loaded may rupture first."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fepost import registry
from fepost.common.wording import number
from fepost.creep.timing import CreepPlan, Timing
from fepost.evaluation.creeping import Creeping
from fepost.evaluation.loads import hottest
from fepost.evaluation.plan import Loop, Plan
from fepost.material import Constants
from fepost.material.rupture import SAME_TEMPERATURE
from fepost.premises.evidence import Evidence, unchecked
from fepost.preparation.materials import Group
from fepost.preparation.survey import outer_instants
from fepost.solution import Array, Note

_MOST_OVER_MISES = 1.3  # Huddleston's stress, with all three principal stresses alike
_ENDLESS_HOURS = 1e6
_LONG_SERVICE = 1e5  # hours
_MOST_POINTS = 50_000


def _held(loop: Loop) -> Timing:
    count = len(loop.which)
    return Timing(loop.which, loop.weights, loop.labels, np.ones(count), np.zeros(count), np.zeros(count, int))


def _held_everywhere(plan: Plan, group: Group) -> Plan:
    """With a hold at each state of the blocks that come in every pass."""
    least = min(1.0, max(block.count for block in plan.blocks))
    usual = [block for block in plan.blocks if block.count >= least]
    blocks = [replace(block, timing=_held(outer_instants(block.loop))) for block in usual]
    rule = plan.plasticity if group.material.has(*plan.plasticity.constants) else registry.load("plasticity", "none")()
    creep = CreepPlan(registry.load("creep", "time-fraction")())
    return replace(plan, blocks=blocks, flown_blocks=[], plasticity=rule, creep=creep)


def _suspects(evidence: Evidence, group: Group, horizon: float) -> Array:
    material, field, nodes = group.material, evidence.solution.temperature, group.nodes
    if material.rupture_curve is None or (material.temperature is None and field is None):
        return nodes[:0]
    if material.temperature is None:
        heat = hottest(field, evidence.loads.states, nodes)
    else:
        heat = np.full(len(nodes), material.temperature)
    bound = Constants(material, heat).rupture_log_hours(_MOST_OVER_MISES * evidence.fields["peak_stress"][nodes])
    short = bound < np.log10(horizon)
    if (tested := material.rupture_curve.hottest_valid) < np.inf:  # at one temperature, which is no guide to a colder
        short &= heat >= tested - 2 * SAME_TEMPERATURE
    return nodes[short][np.argsort(bound[short], kind="stable")]


def _first_rupture(evidence: Evidence, horizon: float) -> str | None:
    """In words, the node that lasts least at its worst state, if that is under `horizon` hours."""
    found = []
    for group in [*evidence.groups, *evidence.passed_over] if horizon > 0 else ():
        if not len(nodes := _suspects(evidence, group, horizon)):
            continue
        held = _held_everywhere(evidence.plan, group)
        instants = sum(len(block.timing.holds) for block in held.blocks if block.timing)
        nodes = nodes[: max(10, _MOST_POINTS // max(instants, len(evidence.loads.states)))]
        loads = replace(evidence.loads, temperature=evidence.solution.temperature, strain=None).part(nodes).read()
        creep = Creeping(held, loads, group.material)
        rates = np.max([stage.exposure.at_instants[1].max(axis=0) for stage in creep.new.stages], axis=0)
        rates[~creep.valid] = -np.inf
        found.append((10 ** -float(rates.max()), int(nodes[rates.argmax()]), group.material.name))
    if not found or not min(found)[0] < horizon:
        return None
    hours, node, material = min(found)
    lasts = f"{evidence.node(node)} lasts {number(hours)} h at its worst state, unrelaxed"
    return f"by the rupture curve of {material}, {lasts}"


def check(evidence: Evidence) -> Iterator[Note]:
    plan = evidence.plan
    if plan.creep:
        return
    if not plan.hours:
        if evidence.shortest > 0 and (first := _first_rupture(evidence, _LONG_SERVICE)):
            yield unchecked(f"That creep does not end the life first: {first}. Give [duty] its hours to compare.")
        return
    life = evidence.shortest * plan.hours
    horizon = min(life, max((plan.required_passes or 0.0) * plan.hours, _ENDLESS_HOURS))
    if first := _first_rupture(evidence, horizon):
        fatigue = f"a fatigue life of {number(life)} h" if life < np.inf else "no fatigue damage"
        message = (
            f"Creep is left out, but {first}, against {fatigue}. Give the blocks their holds and add [creep], as "
            "`fepost demo creep` does; or accept this if the part spends next to no time there."
        )
        yield Note(message, code="creep_ignored", doubt=True)
