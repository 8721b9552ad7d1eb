"""The plane on which cycles are counted is the one that takes the most damage."""

from collections.abc import Iterator

import numpy as np

from fepost.common.status import Status
from fepost.mechanics.inner_cycles import strays
from fepost.premises.evidence import MUCH, NEAR, Evidence
from fepost.solution import Note

_MISSED = 1.5  # a life so much shorter on a plane that the default's short search passed by
_SEARCHED_INSTANTS = 600  # over the nodes that get the full search
_LONGEST_SEARCHED = 20_000


def _stated(evidence: Evidence) -> Iterator[Note]:
    flagged = evidence.flagged(Status.OTHER_PLANE_WORSE)
    if not flagged.any():
        return
    nodes = evidence.suspects(flagged)
    lives = evidence.lives(nodes, evidence.plan.with_options(plane="auto"))
    message = (
        "Tension or inner cycles do much more damage on another plane than that of the greatest range: there {lasts}. "
        'Remove plane = "max-range", or use "max-damage".'
    )
    worst = int(lives.argmin())
    if lives[worst] < NEAR * evidence.shortest:
        lasts = f"{evidence.node(nodes[worst])} lasts {evidence.duration(lives[worst])}"
        doubt = bool(len(evidence.shortened(nodes, lives)))
        yield Note(message.replace("{lasts}", lasts), int(flagged.sum()), code="other_plane_worse", doubt=doubt)


def _missed(evidence: Evidence, name: str) -> Iterator[Note]:
    """Search all planes at the few nodes that set the life, where their loads turn."""
    plan, own = evidence.plan.of_model(name), evidence.of("life", name)
    instants = sum(len(block.loop.which) for block in plan.blocks)
    nodes = evidence.least(own, own <= MUCH * evidence.shortest)[: max(1, _SEARCHED_INSTANTS // instants)]
    turning = np.zeros(len(nodes), bool)
    for rows, chunk in evidence.chunks(nodes, plan) if 4 <= instants <= _LONGEST_SEARCHED else ():
        turning[rows] = np.any([strays(load.history.stress, np.arange(len(rows))) for load in chunk.loads], axis=0)
    nodes = nodes[turning]
    lives = evidence.lives(nodes, plan.with_options(plane="max-damage"))
    missed = lives * _MISSED < own[nodes]
    evidence.of("status", name)[nodes[missed]] |= int(Status.OTHER_PLANE_WORSE)
    message = f'{name}: a search of all planes finds one on which {{lasts}}. Set plane = "max-damage".'
    yield from evidence.doubt("other_plane_worse", nodes[missed], lives[missed], message)


def check(evidence: Evidence) -> Iterator[Note]:
    yield from _stated(evidence)
    for name, model in evidence.plan.models.items():
        if getattr(model.options, "plane", None) == "auto" and model.tilts and model.counted_signal() != "von-mises":
            yield from _missed(evidence, name)
