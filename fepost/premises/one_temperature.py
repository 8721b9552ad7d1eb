"""The notch rule meets the heat that the part does. Metal that yields hot in compression cools into tension.

Neuber's and Glinka's rules work at one temperature, and give too little of that tension. A rule that follows the path
gives it, but only from the temperatures and the curves that the job lets it see.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fepost.common.wording import number
from fepost.evaluation.assessment import Chunk
from fepost.evaluation.loads import build_histories, read_field
from fepost.evaluation.plan import Plan
from fepost.interfaces.plasticity import CYCLIC_CURVE
from fepost.mechanics.tensor_arrays import extreme_principal, floats, von_mises
from fepost.premises.evidence import Evidence, unchecked
from fepost.solution import Array, Note

_COOLER = 50.0  # °C
_BELOW_TABLE = 150.0  # °C; so much colder, a metal is stiffer by enough to matter
_TENSION = 0.1  # of the peak stress
_TOO_LONG = 10.0  # the most by which such a life has been found too long
_AMBIENT = 20.0

_FOLLOW_FIELD = "remove temperature from [material]"
_COLD_STATE = "replace state 0 by a solved state of the cold part at rest"


class _Heat:
    """The temperatures that the part meets, from the field whether or not the material follows it."""

    def __init__(self, evidence: Evidence) -> None:
        self.plan: Plan = replace(evidence.plan, flown_blocks=[])
        field, nodes = evidence.solution.temperature, evidence.suspects()
        self.loads = replace(evidence.loads, temperature=field, strain=None, lines={}, section=None)
        # Where heat varies over the part it is a running engine's, and the part at rest is cold. A test rig stays hot.
        running = (
            len(nodes) > 0 and np.ptp(np.nan_to_num(read_field(field, self.loads.states, nodes)), axis=1).max() > 1
        )
        self._resting = [running & ~block.loop.weights.any(axis=1) for block in self.plan.blocks]
        self.rests = any(resting.any() for resting in self._resting)

    def of_blocks(self, nodes: Array) -> list[Array]:
        """For each planned block, (nodes, instants)."""
        heats = []
        for load, resting in zip(build_histories(self.plan, self.loads.part(nodes)), self._resting, strict=True):
            heat = np.broadcast_to(np.asarray(load.history.temperature), load.history.stress.shape[:2])
            heats.append(np.where(resting, np.minimum(heat, _AMBIENT), heat))
        return heats


def _cooling_into_tension(evidence: Evidence, met: _Heat, nodes: Array) -> tuple[Array, Array, Array]:
    """Which nodes do; which would, if the unloaded part were cold; and which do so far below their material's rows."""
    order = tuple(b for b, block in enumerate(evidence.plan.blocks) if block.count)
    found, if_cold, below_table = np.zeros((3, len(nodes)), bool)
    for rows, chunk in evidence.chunks(nodes):
        linear, local = chunk.loading.solved_in_a_row(order).stress, chunk.loading.in_a_row(order, False).stress
        heats, sizes, each = met.of_blocks(nodes[rows]), von_mises(linear), np.arange(len(rows))
        heat = np.hstack([heats[b] for b in order])
        greatest, least = extreme_principal(linear)
        squeezed = least.argmin(axis=1)
        cool = heat < heat[each, squeezed][:, None] - _COOLER
        left = extreme_principal(local - linear)[0] > _TENSION * sizes.max(axis=1, keepdims=True)
        compressed = -least[each, squeezed] > np.maximum(greatest[each, squeezed], 0.8 * greatest.max(axis=1))
        found[rows] = compressed & (left & cool).any(axis=1)
        if_cold[rows] = compressed & (left & (sizes == 0)).any(axis=1) & (heat[each, squeezed] > _AMBIENT + _COOLER)
        unknown = heat < chunk.material.span(CYCLIC_CURVE)[0] - _BELOW_TABLE
        below_table[rows] = compressed & (left & cool & unknown).any(axis=1)
    return found, if_cold, below_table


def _lives_in_that_heat(evidence: Evidence, met: _Heat, nodes: Array) -> Array:
    """A stated temperature stands for the hottest instant, so that only the cooling is new."""
    lives = np.full(len(nodes), np.inf)
    for rows, chunk in evidence.chunks(nodes, met.plan):
        heats, stated = met.of_blocks(nodes[rows]), chunk.material.temperature
        shift = 0.0 if stated is None else stated - np.hstack(heats).max(axis=1, keepdims=True)
        loads = [
            replace(load, history=replace(load.history, temperature=floats(heat + shift)))
            for load, heat in zip(chunk.loads, heats, strict=True)
        ]
        cooled = Chunk(met.plan, loads, chunk.material.at(None), screened=False)
        lives[rows] = np.fmin.reduce([cooled.assess(model).life for model in met.plan.models])
    return lives


def _hidden_by_job(evidence: Evidence, met: _Heat) -> list[str]:
    """The cures for what keeps any rule from seeing the part cool."""
    stated = any(group.material.temperature is not None for group in evidence.groups)
    return [_FOLLOW_FIELD] * stated + [_COLD_STATE] * met.rests


def _unseen_cooling(evidence: Evidence, met: _Heat) -> Iterator[Note]:
    if cures := _hidden_by_job(evidence, met):
        nodes = evidence.suspects()
        message = (
            f"The part cools further than the job lets '{evidence.plan.plasticity.name}' see. With that cooling, "
            f"{{lasts}}. To follow it, {' and '.join(cures)}."
        )
        yield from evidence.doubt("thermal_cycle", nodes, _lives_in_that_heat(evidence, met, nodes), message)


def _doubt(evidence: Evidence, nodes: Array, fault: str, cure: str) -> Note:
    message = (
        f"At {evidence.node(nodes[evidence.life[nodes].argmin()])} the metal yields in compression while hot, and "
        f"cools into tension. {fault} gives too little of that tension, so the life may be several times too long. "
    )
    return Note(message + cure, code="thermal_cycle", doubt=True)


def check(evidence: Evidence) -> Iterator[Note]:
    plan, rule = evidence.plan, evidence.plan.plasticity
    if not rule.corrects or all(model.linear_elastic for model in plan.models.values()):
        return
    if evidence.solution.temperature is None:
        yield unchecked("That the part yields and unloads at one temperature: the results hold no temperatures.")
        return
    nodes, met = evidence.suspects(evidence.life <= _TOO_LONG * evidence.shortest), _Heat(evidence)
    found, if_cold, below_table = _cooling_into_tension(evidence, met, nodes)
    if if_cold.any() and not found.any():
        yield unchecked(
            f"That the part stays hot when unloaded, as in a test rig. If it cools, "
            f"{evidence.node(nodes[if_cold][0])}, which yields in compression, may last several times less."
        )
    if not rule.follows_path:
        if found.any():
            cure = ", and ".join(["Use plasticity = 'incremental'", *_hidden_by_job(evidence, met)])
            yield _doubt(evidence, nodes[found], f"'{rule.name}' works at one temperature and", f"{cure}.")
    elif unseen := list(_unseen_cooling(evidence, met)):
        yield from unseen
    elif below_table.any():
        coolest = min(heat.min() for heat in met.of_blocks(nodes[below_table]))
        cure = f"Give the material its modulus and cyclic curve at {number(coolest)} °C."
        yield _doubt(evidence, nodes[below_table], "The material has no row so cold, and its nearest", cure)
