"""A notch rule works at one temperature. Metal that yields hot in compression cools into more tension than it gives."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fepost.evaluation.loading import Order
from fepost.evaluation.loads import build_histories, read_field
from fepost.mechanics.tensor_arrays import extreme_principal, von_mises
from fepost.premises.evidence import Evidence, unchecked
from fepost.solution import Array, Note

_COOLER = 50.0  # °C
_TENSION = 0.1  # of the peak stress
_TOO_LONG = 10.0  # the most by which such a life has been found too long
_AMBIENT = 20.0


def _temperatures(evidence: Evidence, nodes: Array, order: Order) -> Array:
    """(nodes, instants) of the blocks in a row, from the field whether or not the material follows it."""
    plan, field = evidence.plan, evidence.solution.temperature
    loads = replace(evidence.loads, temperature=field, strain=None, lines={}, section=None)
    blocks, parts = build_histories(plan, loads.part(nodes)), []
    # Where heat varies over the part it is a running engine's, and the part at rest is cold. A test rig stays hot.
    running = np.ptp(np.nan_to_num(read_field(field, loads.states, evidence.suspects())), axis=1).max() > 1
    for b in order:
        history, loop = blocks[b].history, plan.blocks[b].loop
        heat = np.broadcast_to(np.asarray(history.temperature), history.stress.shape[:2])
        parts.append(np.where(running & ~loop.weights.any(axis=1), np.minimum(heat, _AMBIENT), heat))
    return np.hstack(parts)


def check(evidence: Evidence) -> Iterator[Note]:
    plan = evidence.plan
    if not plan.plasticity.corrects or all(model.linear_elastic for model in plan.models.values()):
        return
    if evidence.solution.temperature is None:
        yield unchecked("That the part yields and unloads at one temperature: the results hold no temperatures.")
        return
    nodes = evidence.suspects(evidence.life <= _TOO_LONG * evidence.shortest)
    order = tuple(b for b, block in enumerate(plan.blocks) if block.count)
    found, if_cold = np.zeros((2, len(nodes)), bool)
    for rows, chunk in evidence.chunks(nodes):
        linear, local = chunk.loading.solved_in_a_row(order).stress, chunk.loading.in_a_row(order, False).stress
        heat, sizes, each = _temperatures(evidence, nodes[rows], order), von_mises(linear), np.arange(len(rows))
        greatest, least = extreme_principal(linear)
        squeezed = least.argmin(axis=1)
        cool = heat < heat[each, squeezed][:, None] - _COOLER
        left = extreme_principal(local - linear)[0] > _TENSION * sizes.max(axis=1, keepdims=True)
        compressed = -least[each, squeezed] > np.maximum(greatest[each, squeezed], 0.8 * greatest.max(axis=1))
        found[rows] = compressed & (left & cool).any(axis=1)
        if_cold[rows] = compressed & (left & (sizes == 0)).any(axis=1) & (heat[each, squeezed] > _AMBIENT + _COOLER)
    if if_cold.any() and not found.any():
        yield unchecked(
            f"That the part stays hot when unloaded, as in a test rig. If it cools, "
            f"{evidence.node(nodes[if_cold][0])}, which yields in compression, may last several times less."
        )
    if found.any():
        worst = nodes[found][evidence.life[nodes[found]].argmin()]
        message = (
            f"At {evidence.node(worst)} the metal yields in compression while hot, and cools into tension. "
            f"'{plan.plasticity.name}' works at one temperature and gives too little of that tension, so the life may "
            "be several times too long. Solve the cycle elastic-plastically, and use plasticity = 'solver'."
        )
        yield Note(message, code="thermal_cycle", doubt=True)
