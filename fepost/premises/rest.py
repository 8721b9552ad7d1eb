"""The duty starts from rest. That cycle is usually the largest, and a loop of running states leaves it out."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fepost.evaluation.plan import Loop, Plan
from fepost.mechanics.tensor_arrays import contracted
from fepost.premises.evidence import MUCH, Evidence
from fepost.solution import Array, Note

_AT_REST = 0.101  # of the peak stress, so that a test at a stress ratio of 0.1 counts as from rest
_UNLOADED = 0.005  # the same, where the difference turns the verdict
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
    """Whether a loop moves between idle and two or more other loads, however it is spelt and wherever it begins."""
    others = (np.diff(np.sort(level, axis=1), axis=1) > 1e-6).sum(axis=1)
    return (others >= 2) & (level.min(axis=1) < _IDLE * level.max(axis=1))


def _lacking_rest(plan: Plan, levels: list[Array], at_rest: float) -> dict[int, Array]:
    """By block, the most frequent first: the rows at which it may be meant to start from rest, and does not."""
    lows = {b: levels[b].min(axis=1) for b in sorted(_usual(plan), key=lambda b: -plan.blocks[b].count)}
    starts = np.sum([plan.blocks[b].count * (low <= at_rest) for b, low in lows.items()], axis=0)
    rarest, lowest = min(lows, key=lambda b: plan.blocks[b].count), np.min(list(lows.values()), axis=0)
    lacking = {}
    for b, low in lows.items():
        flights = _is_a_flight(levels[b]) & (plan.blocks[b].count > _FLIGHTS_A_START * starts)
        meant = flights | ((starts == 0) & ((b == rarest) | (low < lowest + _AT_REST)))
        lacking[b] = np.flatnonzero(meant & (low > at_rest))
    return {b: rows for b, rows in lacking.items() if len(rows)}


def from_rest(plan: Plan, b: int) -> Plan:
    old, blocks = plan.blocks[b], list(plan.blocks)
    vibration = old.vibration
    if vibration and vibration.instant is not None:
        vibration = replace(vibration, instant=vibration.instant + 1)
    blocks[b] = replace(old, loop=_with_rest(old.loop, plan.fixed_states), vibration=vibration)
    return replace(plan, blocks=blocks)


def _unsolved(evidence: Evidence) -> Iterator[Note]:
    """A part that has yielded keeps a stress at rest, and no state can be added to its solution."""
    nodes = evidence.governing(MUCH)
    for b, rows in _lacking_rest(evidence.plan, _levels(evidence, nodes), _AT_REST).items():
        message = (
            f"'{evidence.plan.blocks[b].name}' never unloads {evidence.node(nodes[rows[0]])}, so the cycle from rest "
            "is missing. Solve the unloading and add that state, or accept this if the part never stops."
        )
        yield Note(message, code="never_at_rest", doubt=True)


def _shorter_from_rest(evidence: Evidence) -> Iterator[Note]:
    plan, nodes = evidence.plan, evidence.suspects()
    levels = _levels(evidence, nodes)
    for at_rest in (_AT_REST, _UNLOADED) if evidence.meets(evidence.shortest) else (_AT_REST,):
        for b, rows in _lacking_rest(plan, levels, at_rest).items():
            lives = evidence.lives(nodes[rows], from_rest(plan, b))
            if at_rest == _UNLOADED and not evidence.turns_verdict(lives.min()):
                continue
            block = plan.blocks[b]
            start = 'put state 0 first, as in states = [0, "all"]' if block.loop.labels else "begin with a row at rest"
            message = (
                f"'{block.name}' never comes to rest, so its largest cycle may be missing. If each starts from rest, "
                f"{{lasts}}. If a preload stays on at rest, name its state in fixed_states. Otherwise {start}, or add "
                "a block with a count for every start and stop."
            )
            yield from evidence.doubt("never_at_rest", nodes[rows], lives, message)


def check(evidence: Evidence) -> Iterator[Note]:
    plan = evidence.plan
    loops = [plan.blocks[b].loop for b in _usual(plan)]
    rests = [not loop.weights.any(axis=1).all() for loop in loops]
    if any(rests) and all(at_rest or len(loop.which) < 3 for at_rest, loop in zip(rests, loops, strict=True)):
        return
    yield from itertools.islice(_unsolved(evidence) if plan.solved_plastically else _shorter_from_rest(evidence), 1)
