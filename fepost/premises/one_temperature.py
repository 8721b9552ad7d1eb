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
from fepost.evaluation.loads import build_histories, read_field
from fepost.evaluation.plan import Loop, Plan
from fepost.interfaces.plasticity import CYCLIC_CURVE
from fepost.material import Material
from fepost.mechanics.tensor_arrays import extreme_principal, floats, von_mises
from fepost.premises.evidence import Evidence, unchecked
from fepost.solution import Array, Note

_VARIES, _COOLER = 10.0, 50.0  # °C
_BELOW_TABLE = 150.0  # °C; so much colder, a metal is stiffer by enough to matter
_YIELDS, _TENSION = 0.02, 0.1  # residual stress, over the peak stress
_NEAR_PEAK, _PUSHED = 0.95, 0.3  # of the peak stress
_BY_HEAT = 1.05  # a life shorter than Neuber's by less is not the heat's doing
_TOO_LONG = 10.0  # the most by which a life at one temperature has been found too long
_AMBIENT = 20.0
_NEARLY_ZERO = 0.02  # of the greatest weight in a measured history

_FOLLOW_FIELD = "remove temperature from [material]"
_COLD_STATE = "replace state 0 by a solved state of the cold part at rest"
_COLD_BLOCK = "add a block of solved states that starts from the cold part at rest, since a history has one temperature"


def _at_rest(loop: Loop) -> Array:
    """A recording is never quite zero."""
    sizes = np.abs(loop.weights).max(axis=1)
    return sizes <= (0.0 if loop.labels else _NEARLY_ZERO * sizes.max())


class _Heat:
    """The temperatures that the part meets, from the field whether or not the material follows it."""

    def __init__(self, evidence: Evidence, nodes: Array) -> None:
        self.plan: Plan = replace(evidence.plan, flown_blocks=[])
        self.order = tuple(b for b, block in enumerate(self.plan.blocks) if block.count)
        field = evidence.solution.temperature
        self.loads = replace(evidence.loads, temperature=field, strain=None, lines={}, section=None)
        # Where heat varies over the part it is a running engine's, and the part at rest is cold. A test rig stays hot.
        by_state = np.nan_to_num(read_field(field, self.loads.states, nodes))
        running = np.ptp(by_state, axis=1).max() > 1
        self._resting = [running & _at_rest(block.loop) for block in self.plan.blocks]
        stated = any(group.material.temperature is not None for group in evidence.groups)
        loops = [block.loop for block, rest in zip(self.plan.blocks, self._resting, strict=True) if rest.any()]
        self.cures = [_FOLLOW_FIELD] * stated + sorted({_COLD_STATE if loop.labels else _COLD_BLOCK for loop in loops})
        """For what in the job hides these temperatures from any rule"""
        self.may_change = (np.ptp(by_state, axis=0) > _VARIES) | bool(loops)
        """At each of the nodes"""

    def of_blocks(self, nodes: Array, material: Material) -> list[Array]:
        """(nodes, instants) for each. A stated temperature stands for the hottest, so that only the cooling is new."""
        heats = []
        for load, resting in zip(build_histories(self.plan, self.loads.part(nodes)), self._resting, strict=True):
            heat = np.broadcast_to(np.asarray(load.history.temperature), load.history.stress.shape[:2])
            heats.append(np.nan_to_num(np.where(resting, np.minimum(heat, _AMBIENT), heat)))
        if material.temperature is None:
            return heats
        return [heat + material.temperature - np.hstack(heats).max(axis=1, keepdims=True) for heat in heats]

    def chunk(self, chunk: Chunk, rule: str, heats: list[Array] | None = None) -> Chunk:
        """The same nodes under another rule, at these temperatures or at the job's."""
        plan = replace(self.plan, plasticity=registry.load("plasticity", rule)())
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
    cooled = left & (heat < heat[each, squeezed][:, None] - _COOLER)
    yields = (von_mises(local - linear) > _YIELDS * peak).any(axis=1)
    cooler = heat < heat.max(axis=1, keepdims=True) - _VARIES
    pulled_hot = ~(cooler & (sizes > _NEAR_PEAK * peak)).any(axis=1) & (least > -_PUSHED * peak).all(axis=1)
    return _Yielding(
        yields & cooler.any(axis=1) & ~pulled_hot,
        cooled.any(axis=1),
        (left & (sizes == 0)).any(axis=1) & (heat[each, squeezed] > _AMBIENT + _COOLER),
        (cooled & (heat < chunk.material.span(CYCLIC_CURVE)[0] - _BELOW_TABLE)).any(axis=1),
    )


def _lives(chunk: Chunk) -> Array:
    return np.fmin.reduce([chunk.assess(model).life for model in chunk.plan.models])


def _look(evidence: Evidence, met: _Heat, nodes: Array) -> _Yielding:
    found = np.zeros((len(_Yielding._fields), len(nodes)), bool)
    for rows, chunk in evidence.chunks(nodes, met.plan):
        if _has_curve(evidence, chunk.material):
            found[:, rows] = _yielding(
                met.chunk(chunk, "neuber"), met.of_blocks(nodes[rows], chunk.material), met.order
            )
    return _Yielding(*found)


def _has_curve(evidence: Evidence, material: Material) -> bool:
    heat_is_known = material.temperature is not None or evidence.loads.temperature is not None
    return material.has(*CYCLIC_CURVE) and (heat_is_known or not material.varies_with_temperature(CYCLIC_CURVE))


def _lives_in_that_heat(evidence: Evidence, met: _Heat, nodes: Array) -> Array:
    """By the incremental rule, where the heat is what shortens them; NaN where that rule can't tell."""
    lives = np.full(len(nodes), np.inf)
    for rows, chunk in evidence.chunks(nodes, met.plan):
        heated = _lives(met.chunk(chunk, "incremental", met.of_blocks(nodes[rows], chunk.material)))
        rule = met.plan.plasticity
        usual = evidence.life[nodes[rows]]
        if not rule.follows_path and rule.name != "neuber":
            usual = _lives(met.chunk(chunk, "neuber"))
        lives[rows] = np.where(heated * _BY_HEAT > usual, np.inf, heated)
    return lives


def _shorter_in_that_heat(evidence: Evidence, met: _Heat, nodes: Array, lives: Array) -> Iterator[Note]:
    rule = evidence.plan.plasticity
    if rule.follows_path:
        fault, cures = f"further than the job lets '{rule.name}' see", met.cures
    else:
        fault, cures = f"in a way that '{rule.name}' does not follow", ["use plasticity = 'incremental'", *met.cures]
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
    if not len(nodes := evidence.suspects()) or not (met := _Heat(evidence, nodes)).order:
        return
    near = evidence.life[nodes] <= _TOO_LONG * evidence.shortest
    if not (wanted := met.may_change | (near & rule.corrects)).any():
        return
    nodes, near = nodes[wanted], near[wanted]
    found, lives = _look(evidence, met, nodes), np.full(len(nodes), np.inf)
    if met.cures or not rule.follows_path:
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
