"""The metal yields at the temperatures that the run takes it at.

Neuber's and Glinka's rules work at one temperature. Metal that yields hot in compression cools into more tension than
they give, and a cold peak leaves less residual compression. The incremental rule follows both, but only through the
temperatures and the curves that the job lets it see.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fepost import registry
from fepost.common.wording import number
from fepost.evaluation.assessment import Chunk
from fepost.evaluation.plan import Plan
from fepost.interfaces.plasticity import CYCLIC_CURVE
from fepost.material import Material
from fepost.mechanics.tensor_arrays import extreme_principal, floats, von_mises
from fepost.premises.cooling import AMBIENT, COOLER, VARIES, MetHeat
from fepost.premises.evidence import Evidence, unchecked
from fepost.solution import Array, Note

_BELOW_TABLE = 150.0  # °C; so much colder, a metal is stiffer by enough to matter
_YIELDS, _TENSION = 0.02, 0.1  # residual stress, over the peak stress
_NEAR_PEAK, _PUSHED = 0.95, 0.3  # of the peak stress
_BY_HEAT = 1.05  # a life shorter than Neuber's by less is not the heat's doing
_TOO_LONG = 10.0  # the most by which a life at one temperature has been found too long


def _under(plan: Plan, chunk: Chunk, rule: str, heats: list[Array] | None = None) -> Chunk:
    """The same nodes under another rule, at these temperatures or at the job's."""
    plan = replace(plan, plasticity=registry.load("plasticity", rule)())
    if heats is None:
        return Chunk(plan, chunk.loads, chunk.material, screened=False)
    loads = [
        replace(load, history=replace(load.history, temperature=floats(heat)))
        for load, heat in zip(chunk.loads, heats, strict=True)
    ]
    return Chunk(plan, loads, chunk.material.at(None), screened=False)


class _Yielding(NamedTuple):
    """What each node does in a duty."""

    in_changing_heat: Array
    """Other than by a pull at its hottest, for which one temperature errs on the safe side"""
    cools_into_tension: Array
    would_if_cold: Array
    """If the unloaded part were cold"""
    below_table: Array
    """Whether it cools into tension far below its material's coolest row"""


def _yielding(chunk: Chunk, heats: list[Array], order: tuple[int, ...]) -> _Yielding:
    """Roughly, from a `chunk` under Neuber's rule."""
    linear, local = chunk.loading.solved_in_a_row(order).stress, chunk.loading.in_a_row(order, False).stress
    heat, sizes, each = np.hstack([heats[b] for b in order]), von_mises(linear), np.arange(len(linear))
    greatest, least = extreme_principal(linear)
    squeezed, peak = least.argmin(axis=1), sizes.max(axis=1, keepdims=True)
    left = extreme_principal(local - linear)[0] > _TENSION * peak
    left &= (-least[each, squeezed] > np.maximum(greatest[each, squeezed], 0.8 * greatest.max(axis=1)))[:, None]
    cooled = left & (heat < heat[each, squeezed][:, None] - COOLER)
    yields = (von_mises(local - linear) > _YIELDS * peak).any(axis=1)
    cooler = heat < heat.max(axis=1, keepdims=True) - VARIES
    pulled_hot = ~(cooler & (sizes > _NEAR_PEAK * peak)).any(axis=1) & (least > -_PUSHED * peak).all(axis=1)
    return _Yielding(
        yields & cooler.any(axis=1) & ~pulled_hot,
        cooled.any(axis=1),
        (left & (sizes == 0)).any(axis=1) & (heat[each, squeezed] > AMBIENT + COOLER),
        (cooled & (heat < chunk.material.span(CYCLIC_CURVE)[0] - _BELOW_TABLE)).any(axis=1),
    )


def _lives(chunk: Chunk) -> Array:
    return np.fmin.reduce([chunk.assess(model).life for model in chunk.plan.models])


def _look(evidence: Evidence, met: MetHeat, nodes: Array) -> _Yielding:
    found = np.zeros((len(_Yielding._fields), len(nodes)), bool)
    for rows, chunk in evidence.chunks(nodes, met.plan):
        if _has_curve(evidence, chunk.material):
            heats = met.of_blocks(nodes[rows], chunk.material)
            found[:, rows] = _yielding(_under(met.plan, chunk, "neuber"), heats, met.order)
    return _Yielding(*found)


def _has_curve(evidence: Evidence, material: Material) -> bool:
    heat_is_known = material.temperature is not None or evidence.loads.temperature is not None
    return material.has(*CYCLIC_CURVE) and (heat_is_known or not material.varies_with_temperature(CYCLIC_CURVE))


def _lives_in_that_heat(evidence: Evidence, met: MetHeat, nodes: Array) -> Array:
    """By the incremental rule, where the heat is what shortens them; NaN where that rule can't tell."""
    lives = np.full(len(nodes), np.inf)
    for rows, chunk in evidence.chunks(nodes, met.plan):
        heats = met.of_blocks(nodes[rows], chunk.material)
        heated = _lives(_under(met.with_each_start_once(), chunk, "incremental", heats))
        rule = met.plan.plasticity
        usual = evidence.life[nodes[rows]]
        if not rule.follows_path and rule.name != "neuber":
            usual = _lives(_under(met.plan, chunk, "neuber"))
        lives[rows] = np.where(heated * _BY_HEAT > usual, np.inf, heated)
    return lives


def _shorter_in_that_heat(evidence: Evidence, met: MetHeat, nodes: Array, lives: Array) -> Iterator[Note]:
    if not len(rows := evidence.shortened(nodes, lives)):
        return iter(())
    rule, cures = evidence.plan.plasticity, met.cures(nodes[rows])
    if rule.follows_path:
        fault = f"further than the job lets '{rule.name}' see"
    else:
        fault, cures = f"in a way that '{rule.name}' does not follow", ["use plasticity = 'incremental'", *cures]
    message = (
        f"The metal yields, and its temperature changes {fault}. With each instant at its own temperature, {{lasts}}. "
        f"To get that life, {', and '.join(cures)}."
    )
    return evidence.doubt("thermal_cycle", nodes, lives, message)


def _beyond_the_rule(evidence: Evidence, nodes: Array, cure: str) -> Note:
    message = (
        f"At {evidence.node(nodes[evidence.life[nodes].argmin()])} the metal yields in compression while hot, and "
        f"cools into more tension than this run gives, so the life may be several times too long. {cure}"
    )
    return Note(message, code="thermal_cycle", doubt=True)


def check(evidence: Evidence) -> Iterator[Note]:
    plan, rule = evidence.plan, evidence.plan.plasticity
    if plan.solved_plastically or all(model.linear_elastic for model in plan.models.values()):
        return
    if evidence.solution.temperature is None:
        if rule.corrects:
            yield unchecked("That the part yields and unloads at one temperature: the results hold no temperatures.")
        return
    if not len(nodes := evidence.suspects()) or not (met := MetHeat(evidence, nodes)).order:
        return
    near = evidence.life[nodes] <= _TOO_LONG * evidence.shortest
    if not (wanted := met.may_change | (near & rule.corrects)).any():
        return
    nodes, near = nodes[wanted], near[wanted]
    found, lives = _look(evidence, met, nodes), np.full(len(nodes), np.inf)
    if not rule.follows_path or met.cures(nodes):
        lives[found.in_changing_heat] = _lives_in_that_heat(evidence, met, nodes[found.in_changing_heat])
    if shorter := list(_shorter_in_that_heat(evidence, met, nodes, lives)):
        yield from shorter
    elif (unknown := near & found.cools_into_tension & np.isnan(lives)).any():
        yield _beyond_the_rule(evidence, nodes[unknown], "Solve it elastic-plastically, and use plasticity = 'solver'.")
    elif (unknown := near & found.below_table & np.isfinite(np.fmin(lives, evidence.life[nodes]))).any():
        cure = (
            f"Give the material a modulus and a cyclic curve within {number(_BELOW_TABLE)} °C of the coldest instant."
        )
        yield _beyond_the_rule(evidence, nodes[unknown], cure)
    elif (unknown := near & found.would_if_cold & ~found.cools_into_tension).any():
        yield unchecked(
            f"That the part stays hot when unloaded, as in a test rig. If it cools, "
            f"{evidence.node(nodes[unknown][0])}, which yields in compression, may last several times less."
        )
