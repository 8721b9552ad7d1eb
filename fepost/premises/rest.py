"""The duty starts from rest. That cycle is usually the largest, and a loop of running states leaves it out."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fepost.evaluation.plan import Loop, Plan
from fepost.mechanics.tensor_arrays import contracted
from fepost.premises.evidence import MUCH, Evidence
from fepost.solution import Array, Note

_AT_REST = 0.101  # of the peak stress, so that a test at a stress ratio of 0.1 counts as from rest
_IDLE = 0.45  # of a block's own peak
_FLIGHTS_A_START = 3.0


def _with_rest(loop: Loop, fixed: tuple[int, ...]) -> Loop:
    """At rest only the fixed states remain."""
    kept = np.where(np.isin(loop.which[0], fixed), loop.weights[0], 0.0)
    labels = ("0", *loop.labels) if loop.labels else ()
    return Loop(np.vstack([loop.which[0], loop.which]), np.vstack([kept, loop.weights]), labels)


def _levels(evidence: Evidence, nodes: Array) -> list[Array]:
    """For each block, (nodes, instants): the stress without the fixed states, as a share of the duty's peak."""
    plan = evidence.plan
    blocks = [
        replace(b, loop=replace(b.loop, weights=b.loop.weights * ~np.isin(b.loop.which, plan.fixed_states)))
        for b in plan.blocks
    ]
    levels = [np.zeros((len(nodes), len(block.loop.which))) for block in blocks]
    loads = replace(evidence.loads, vibration={}, lines={}, section=None)
    for rows, chunk in evidence.chunks(nodes, replace(plan, blocks=blocks, flown_blocks=[]), loads):
        stress = np.concatenate([chunk.loads[b].history.stress for b in _usual(plan)], axis=1)
        sizes = contracted(stress, stress)
        peak = stress[np.arange(len(rows)), sizes.argmax(axis=1)] / np.maximum(sizes.max(axis=1), 1e-300)[:, None]
        for level, load in zip(levels, chunk.loads, strict=True):
            level[rows] = contracted(load.history.stress, peak[:, None])
    return levels


def _usual(plan: Plan) -> list[int]:
    return [b for b, block in enumerate(plan.blocks) if block.count >= min(1.0, max(k.count for k in plan.blocks))]


def _is_a_flight(level: Array) -> Array:
    """Whether a loop rises from idle, moves about, and ends at idle."""
    low = level.min(axis=1)
    return (level.shape[1] >= 4) & (low < _IDLE * level.max(axis=1)) & (level[:, [0, -1]].min(axis=1) < low + _AT_REST)


def _lacking_rest(evidence: Evidence, nodes: Array) -> dict[int, Array]:
    """By block: the nodes at which it may be meant to start from rest, and does not."""
    plan, levels = evidence.plan, _levels(evidence, nodes)
    lows = {b: levels[b].min(axis=1) for b in _usual(plan)}
    starts = np.sum([plan.blocks[b].count * (low <= _AT_REST) for b, low in lows.items()], axis=0)
    rarest, lowest = min(lows, key=lambda b: plan.blocks[b].count), np.min(list(lows.values()), axis=0)
    lacking = {}
    for b, low in lows.items():
        flights = _is_a_flight(levels[b]) & (plan.blocks[b].count > _FLIGHTS_A_START * starts)
        meant = flights | ((starts == 0) & ((b == rarest) | (low < lowest + _AT_REST)))
        lacking[b] = nodes[meant & (low > _AT_REST)]
    return {b: own for b, own in lacking.items() if len(own)}


def from_rest(plan: Plan, b: int) -> Plan:
    old, blocks = plan.blocks[b], list(plan.blocks)
    vibration = old.vibration
    if vibration and vibration.instant is not None:
        vibration = replace(vibration, instant=vibration.instant + 1)
    blocks[b] = replace(old, loop=_with_rest(old.loop, plan.fixed_states), vibration=vibration)
    return replace(plan, blocks=blocks)


def check(evidence: Evidence) -> Iterator[Note]:
    plan = evidence.plan
    rests = [not block.loop.weights.any(axis=1).all() for block in plan.blocks]
    short = all(rests[b] or len(plan.blocks[b].loop.which) < 4 for b in _usual(plan))
    if short and any(rests[b] for b in _usual(plan)):
        return
    # A part that has yielded keeps a stress at rest, and no state can be added to its solution.
    nodes = evidence.governing(MUCH) if plan.solved_plastically else evidence.suspects()
    for b, own in sorted(_lacking_rest(evidence, nodes).items(), key=lambda pair: -plan.blocks[pair[0]].count):
        block = plan.blocks[b]
        if plan.solved_plastically:
            message = (
                f"'{block.name}' never unloads {evidence.node(own[0])}, so the cycle from rest is missing. Solve the "
                "unloading and add that state, or accept this if the part never stops."
            )
            yield Note(message, code="never_at_rest", doubt=True)
            return
        start = 'put state 0 first, as in states = [0, "all"]' if block.loop.labels else "begin with a row at rest"
        message = (
            f"'{block.name}' never comes to rest, so its largest cycle may be missing. If each starts from rest, "
            f"{{lasts}}. If a preload stays on at rest, name its state in fixed_states. Otherwise {start}, or add a "
            "block with a count for every start and stop."
        )
        if found := list(evidence.doubt("never_at_rest", own, evidence.lives(own, from_rest(plan, b)), message)):
            yield from found
            return
