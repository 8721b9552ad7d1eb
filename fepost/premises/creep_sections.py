"""Each node creeps on its own. But its section must go on bearing the load, whatever its nodes shed or are spared."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fepost import registry
from fepost.common.wording import number
from fepost.evaluation.creep_fields import CREEP_LIFE, ENDLESS_HOURS
from fepost.evaluation.creeping import Creeping
from fepost.evaluation.loads import hottest
from fepost.evaluation.plan import Block, Plan
from fepost.mechanics.tensor_arrays import contracted, dyads, floats, superpose
from fepost.premises.evidence import MUCH, NEAR, Evidence, unchecked
from fepost.preparation.cutting import section_through
from fepost.preparation.gradients.boundary import body_of
from fepost.preparation.materials import Group
from fepost.preparation.neighbourhoods import Neighbourhoods
from fepost.preparation.net_sections import pull_direction
from fepost.preparation.survey import outline_of
from fepost.solution import Array, Mesh, Note

_MOST = 5  # sections in each material
_FIBRES = 24
_SHARES = np.geomspace(0.05, 5.0, 60)  # of the mean stress, that a fibre may bear
_LOW = 0.95  # of the mean stress across a section, under which a primary stress is too low
_NOTCH = 20.0  # times the creep strain of its section, that a notch may be made to follow
_CURE = "Solve the creep, and use plasticity = 'solver'."


class _Section(NamedTuple):
    node: int
    normal: Array
    mean: Array
    """(states, 6)"""
    fibres: Array
    """Nodes that each stand for an equal share of its area, from the coolest to the hottest"""
    group: Group


def _sections(evidence: Evidence, body: Mesh) -> Iterator[_Section]:
    near, loads, outline = Neighbourhoods(evidence.solution.mesh), evidence.loads, outline_of(evidence.plan)
    for group in evidence.groups:
        life = np.full(len(evidence.life), np.nan)
        life[group.nodes] = evidence.fields[CREEP_LIFE][group.nodes]
        spots = near.minima(np.where(life < np.inf, np.log1p(life) ** 4, np.nan))[:_MOST].tolist()
        if loads.temperature is not None and group.material.temperature is None and np.isfinite(life).any():
            spots.append(int(np.nanargmax(np.where(np.isfinite(life), evidence.fields["temperature"], np.nan))))
        for node in dict.fromkeys(spots):
            normal = pull_direction(outline, loads, node)
            if (cut := section_through(body, node, normal)) is None:
                continue
            stress = loads.part(cut[0]).read().stress
            known = np.isfinite(stress).all(axis=(0, 2))
            if cut[1][known].sum() < 0.5:
                continue
            nodes, weights = cut[0][known], cut[1][known] / cut[1][known].sum()
            heat = (
                np.zeros(len(nodes)) if loads.temperature is None else hottest(loads.temperature, loads.states, nodes)
            )
            order = np.argsort(heat, kind="stable")
            places = np.searchsorted(np.cumsum(weights[order]), (np.arange(_FIBRES) + 0.5) / _FIBRES)
            mean, fibres = np.einsum("n,snk->sk", weights, stress[:, known]), order[places]
            yield _Section(node, normal, mean, nodes[fibres], group)


def _pull(block: Block, section: _Section) -> float:
    """The greatest mean stress across the section in the states of a block that relax."""
    if not (timing := block.timing) or not timing.clocks or not block.count:
        return 0.0
    mean = superpose(floats(section.mean[:, None]), timing.which, timing.weights)[0]
    across = np.abs(contracted(mean, dyads(section.normal, section.normal)))
    return float(across[np.concatenate(list(timing.clocks.values()))].max())


def _primary_too_low(evidence: Evidence, section: _Section) -> Iterator[Note]:
    blocks, raised = list(evidence.plan.blocks), []
    for b, block in enumerate(blocks):
        if block.timing and (stated := block.timing.primary_stress or 0.0) < _LOW * (pull := _pull(block, section)):
            blocks[b] = replace(block, timing=replace(block.timing, primary_stress=pull))
            raised.append((pull, stated))
    if raised:
        nodes, (pull, stated) = np.array([section.node]), max(raised)
        message = (
            f"The section at {evidence.node(section.node)} bears a mean stress of {number(pull)} MPa, and "
            f"primary_stress is {number(stated)} MPa. With the former, {{lasts}}. Raise it, or accept this if that "
            "stress comes from restrained expansion."
        )
        lives = evidence.lives(nodes, replace(evidence.plan, blocks=blocks))
        yield from evidence.doubt("primary_stress_low", nodes, lives, message)


def _unrelaxed(plan: Plan) -> Plan:
    blocks = [replace(b, timing=b.timing and replace(b.timing, primary_stress=None)) for b in plan.blocks]
    return replace(plan, blocks=blocks, flown_blocks=[])


def _longest_life(evidence: Evidence, section: _Section) -> float:
    """With the load so shared that all fibres rupture together. No sharing lasts longer."""
    loads = replace(evidence.loads, strain=None).part(np.repeat(section.fibres, len(_SHARES))).read()
    stress = section.mean[:, None] * np.tile(_SHARES, _FIBRES)[:, None]
    plan = replace(_unrelaxed(evidence.plan), plasticity=registry.load("plasticity", "none")())
    creep = Creeping(plan, replace(loads, stress=floats(stress)), section.group.material)
    lives = np.log(creep.new.life.clip(1e-30, 1e300)).reshape(_FIBRES, -1)
    tried = np.linspace(lives.min(), min(lives.max(), np.log(NEAR * _NOTCH * min(evidence.shortest, 1e290)) + 1), 400)
    borne = np.mean([np.exp(np.interp(-tried, -own, np.log(_SHARES))) for own in lives], axis=0)
    return float(np.exp(np.interp(-1.0, -borne, tried))) if borne[-1] < 1 else np.inf


def _sheltered(evidence: Evidence, section: _Section) -> Iterator[Note]:
    """A node that fails first under less than its section's mean stress owes that to a stress which creep removes."""
    if not evidence.fields[CREEP_LIFE][section.node] <= MUCH * evidence.shortest:
        return
    own = evidence.loads.part(np.array([section.node])).read().stress
    both, pulls = floats(np.concatenate([section.mean[:, None], own], axis=1)), []
    for timing in (block.timing for block in evidence.plan.blocks if block.count and block.timing):
        across = contracted(superpose(both, timing.which, timing.weights), dyads(section.normal, section.normal))
        pulls += across[:, timing.hours_near > 0].T.tolist()
    mean, borne = max(pulls, default=(0.0, 0.0))
    if mean > 0 and borne < _LOW * mean:
        message = (
            f"Creep ends the life at {evidence.node(section.node)}, which bears {number(borne)} MPa across a section "
            f"whose mean is {number(mean)} MPa. The rest of the section creeps too and may hand it load, so the life "
            f"may be somewhat too long. {_CURE}"
        )
        yield Note(message, code="creep_redistributes")


def check(evidence: Evidence) -> Iterator[Note]:
    plan = evidence.plan
    if not plan.creep or (plan.plasticity.reads_strain and evidence.solution.creep_strain is not None):
        return
    if (plan.hours or 1.0) * evidence.shortest > ENDLESS_HOURS:
        return
    if (body := body_of(evidence.solution.mesh)) is None:
        yield unchecked("That each section can bear its load as creep redistributes it: there is no mesh to cut.")
        return
    sections = list(_sections(evidence, body))
    for section in sections if plan.creep.relaxes else ():
        if found := list(_primary_too_low(evidence, section)):
            yield from found
            return
    nodes = np.array([section.node for section in sections])
    lives = np.array([_longest_life(evidence, section) for section in sections])
    message = f"However creep shares out its load, the section at {{lasts}} at most. {_CURE}"
    found = list(evidence.doubt("creep_redistributes", nodes, lives, message))
    if not found and plan.creep.relaxes and (lives / _NOTCH < evidence.limit).any():
        # Relaxation can't have given more life than there is with none.
        unrelaxed = evidence.lives(nodes, _unrelaxed(plan))
        message = (
            "The life rests on relaxation, but the whole section creeps enough to keep a notch loaded. Allowing for "
            f"that, {{lasts}}. {_CURE}"
        )
        found = list(evidence.doubt("creep_redistributes", nodes, np.maximum(lives / _NOTCH, unrelaxed), message))
    creeping = [each for each, life in zip(sections, lives, strict=True) if life / _NOTCH < NEAR * evidence.shortest]
    yield from found or [note for section in creeping for note in _sheltered(evidence, section)][:1]
