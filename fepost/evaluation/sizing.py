"""How many nodes make a chunk."""

import functools

import numpy as np

from fepost.common.resources import Resources
from fepost.errors import InputError
from fepost.evaluation.plan import Block, Plan
from fepost.evaluation.substeps import steps_between
from fepost.mechanics.ellipses import POINTS

INSTANTS_IN_A_CHUNK = 2**16  # enough to hide the cost of a call, few enough to stay in the processor's cache
_OF_AN_ELLIPSE = 6  # instants: most of its work is on diameters, for which small chunks are slow
_BYTES_AN_INSTANT = 300
_BYTES_A_STATE = 300


@functools.cache
def keep_freed_memory() -> None:
    """Spare each long history's arrays the faults of fresh pages, which can take a third of the time.

    The GNU C library keeps freed memory up to twice the largest block, of at most 32 MB, that it has seen freed.
    """
    np.empty(31 * 2**20, np.uint8)


def _instants(block: Block, of_an_ellipse: int = POINTS) -> int:
    vibration = block.vibration
    return len(block.loop.which) + (0 if vibration is None else 4 + of_an_ellipse * vibration.is_complex)


def chunk_size(plan: Plan, states: int, resources: Resources) -> int:
    instants = [_instants(block) for block in plan.all_blocks]
    # Blocks are also counted in a row, and a block that yields after more than one past.
    views = 1 + (len(instants) > 1) + plan.plasticity.corrects * (1 + sum(0 < b.count < 1 for b in plan.all_blocks))
    held = sum(count * steps_between(plan.plasticity, count) for count in instants)
    per_node = views * held * (_BYTES_AN_INSTANT + 100 * len(plan.models)) + states * _BYTES_A_STATE
    if per_node > resources.memory:
        raise InputError(
            f"One node's {sum(instants):,} instants need about {per_node / 2**20:,.0f} MB, which is more than the "
            f"memory budget of {resources.memory / 2**20:,.0f} MB. Raise --memory."
        )
    # A chunk is also the step in which progress shows, work is saved and Ctrl-C is obeyed.
    slowness = 16 if any(model.searches for model in plan.every_model) else 1
    longest = max(_instants(block, _OF_AN_ELLIPSE) for block in plan.all_blocks)
    return max(1, min(INSTANTS_IN_A_CHUNK // (slowness * longest), resources.memory // (per_node * resources.workers)))
