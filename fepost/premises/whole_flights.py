"""A recording is counted whole: no gate drops cycles that matter, and each flight of a fleet comes to rest."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fepost.evaluation.plan import Block, Loop
from fepost.premises.evidence import Evidence
from fepost.solution import Note

_MOST_TRIED = 20  # nodes, by each measure


def _each_from_rest(block: Block, fixed: tuple[int, ...]) -> Block:
    if block.fleet is None:
        return block
    rest = np.where(np.isin(block.loop.which[0], fixed), block.loop.weights[0], 0.0)
    weights = np.vstack([row for outline in block.fleet.outlines for row in (rest, outline)])
    return replace(block, loop=Loop.measured(block.loop.which[0], weights))


def check(evidence: Evidence) -> Iterator[Note]:
    plan = evidence.plan
    if any(block.is_gated for block in plan.blocks):
        nodes = evidence.suspects(most=_MOST_TRIED)
        message = "The gate drops so many cycles that without it {lasts}. Make it smaller, or remove it."
        yield from evidence.doubt("gate_hides_damage", nodes, evidence.lives(nodes, plan.without_gates()), message)
    if any(block.fleet for block in plan.blocks) and not plan.solved_plastically:
        nodes = evidence.suspects(most=_MOST_TRIED)
        from_rest = replace(plan, blocks=[_each_from_rest(block, plan.fixed_states) for block in plan.blocks])
        message = (
            "Not every flight of the fleet comes to rest, so their largest cycles may be missing. If each starts from "
            "rest, {lasts}. Begin each file with a row at rest; or, if a preload stays on, name it in fixed_states."
        )
        yield from evidence.doubt("never_at_rest", nodes, evidence.lives(nodes, from_rest), message)
