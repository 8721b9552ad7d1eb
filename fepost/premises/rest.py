"""The duty starts from rest. That cycle is usually the largest, and a loop of running states leaves it out."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fepost.evaluation.plan import Loop
from fepost.mechanics.tensor_arrays import contracted
from fepost.premises.evidence import MUCH, Evidence
from fepost.solution import Array, Note

_AT_REST = 0.101  # of the peak stress, so that a test at a stress ratio of 0.1 counts as from rest


def _with_rest(loop: Loop, fixed: tuple[int, ...]) -> Loop:
    """At rest only the fixed states remain."""
    kept = np.where(np.isin(loop.which[0], fixed), loop.weights[0], 0.0)
    labels = ("0", *loop.labels) if loop.labels else ()
    return Loop(np.vstack([loop.which[0], loop.which]), np.vstack([kept, loop.weights]), labels)


def _stays_loaded(evidence: Evidence, nodes: Array) -> Array:
    """Whether the stress, without the fixed states, never falls near zero along the direction of its peak."""
    plan, found = evidence.plan, np.zeros(len(nodes), bool)
    blocks = [
        replace(
            block, loop=replace(block.loop, weights=block.loop.weights * ~np.isin(block.loop.which, plan.fixed_states))
        )
        for block in plan.blocks
        if block.count >= min(1.0, max(each.count for each in plan.blocks))
    ]
    loads = replace(evidence.loads, vibration={}, lines={}, section=None)
    for rows, chunk in evidence.chunks(nodes, replace(plan, blocks=blocks, flown_blocks=[]), loads):
        stress = np.concatenate([load.history.stress for load in chunk.loads], axis=1)
        sizes = contracted(stress, stress)
        peak = stress[np.arange(len(rows)), sizes.argmax(axis=1)]
        found[rows] = contracted(stress, peak[:, None]).min(axis=1) > _AT_REST * sizes.max(axis=1)
    return found


def check(evidence: Evidence) -> Iterator[Note]:
    plan = evidence.plan
    if any(block.count >= 1 and not block.loop.weights.any(axis=1).all() for block in plan.blocks):
        return
    # A part that has yielded keeps a stress at rest, and no state can be added to its solution.
    nodes = evidence.governing(MUCH) if plan.solved_plastically else evidence.suspects()
    if not len(nodes := nodes[_stays_loaded(evidence, nodes)]):
        return
    if plan.solved_plastically:
        message = (
            f"The duty never unloads {evidence.node(nodes[0])}, so the cycle from rest is missing. Solve the unloading "
            "and add that state, or accept this if the part never stops."
        )
        yield Note(message, code="never_at_rest", doubt=True)
        return
    sure = [b for b, block in enumerate(plan.blocks) if block.count >= 1]
    b = min(sure, key=lambda b: plan.blocks[b].count) if sure else int(np.argmax([k.count for k in plan.blocks]))
    old, blocks = plan.blocks[b], list(plan.blocks)
    vibration = old.vibration
    if vibration and vibration.instant is not None:
        vibration = replace(vibration, instant=vibration.instant + 1)
    blocks[b] = replace(old, loop=_with_rest(old.loop, plan.fixed_states), vibration=vibration)
    start = (
        'Put state 0 first, as in states = [0, "all"]' if old.loop.labels else "Begin the history with a row at rest"
    )
    message = (
        f"The duty never comes to rest, so its largest cycle may be missing. If each '{old.name}' starts from rest, "
        f"{{lasts}}. {start}, or add a block for start and stop. Name a lasting preload in fixed_states."
    )
    yield from evidence.doubt("never_at_rest", nodes, evidence.lives(nodes, replace(plan, blocks=blocks)), message)
