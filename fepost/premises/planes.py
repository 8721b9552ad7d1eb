"""The plane on which cycles are counted is the one that takes the most damage."""

from collections.abc import Iterator

import numpy as np

from fepost.common.status import Status
from fepost.evaluation.damage import MUCH_WORSE
from fepost.mechanics.ellipses import POINTS
from fepost.mechanics.inner_cycles import STRAYS, stray
from fepost.premises.evidence import MUCH, NEAR, Evidence
from fepost.solution import Note

_MISSED = 1.5  # a life so much shorter on a plane that the default's short search passed by
_MOST_TRIED = 60  # nodes, by each measure
_SEARCHED_INSTANTS = 600  # over the nodes that get the full search
_LONGEST_SEARCHED = 20_000


def _stated(evidence: Evidence, name: str) -> Iterator[Note]:
    """Tension was tried at every node as it was evaluated; inner cycles are tried here, at the likeliest nodes."""
    plan, own = evidence.plan.of_model(name), evidence.of("life", name)
    flagged = evidence.flagged(Status.OTHER_PLANE_WORSE, name)
    nodes = np.union1d(*(evidence.suspects(among, most=_MOST_TRIED) for among in (None, flagged)))
    lives = evidence.lives(nodes, plan.with_options(plane="auto"))
    worse = (lives * MUCH_WORSE < own[nodes]) | np.array([evidence.turns_verdict(life) for life in lives], bool)
    evidence.of("status", name)[nodes[worse]] |= int(Status.OTHER_PLANE_WORSE)
    nodes, lives = nodes[worse], lives[worse]
    if len(nodes) and lives.min() < NEAR * evidence.shortest:
        message = (
            f"{name}: tension or inner cycles do much more damage on another plane than that of the "
            "greatest range. There "
            f"{evidence.node(nodes[lives.argmin()])} lasts {evidence.duration(lives.min())}. "
            'Remove plane = "max-range", '
            'or use "max-damage".'
        )
        count, doubt = (
            int(evidence.flagged(Status.OTHER_PLANE_WORSE, name).sum()),
            len(evidence.shortened(nodes, lives)),
        )
        yield Note(message, count, code="other_plane_worse", doubt=bool(doubt))


def _missed(evidence: Evidence, name: str) -> Iterator[Note]:
    """Search all planes at the few nodes that set the life, where their loads turn."""
    plan, own = evidence.plan.of_model(name), evidence.of("life", name)
    ellipses = sum(bool(block.vibration and block.vibration.is_complex) for block in plan.blocks)
    instants = sum(block.instants for block in plan.blocks) + POINTS * ellipses
    nodes = evidence.least(own, own <= MUCH * evidence.shortest)[: max(1, _SEARCHED_INSTANTS // instants)]
    turning = np.zeros(len(nodes), bool)
    for rows, chunk in evidence.chunks(nodes, plan) if instants <= _LONGEST_SEARCHED else ():
        turning[rows] = np.any(
            [stray(load.history.stress, np.arange(len(rows))) > STRAYS for load in chunk.loads], axis=0
        )
    nodes = nodes if ellipses else nodes[turning]
    lives = evidence.lives(nodes, plan.with_options(plane="max-damage"))
    missed = lives * _MISSED < own[nodes]
    evidence.of("status", name)[nodes[missed]] |= int(Status.OTHER_PLANE_WORSE)
    message = f'{name}: a search of all planes finds one on which {{lasts}}. Set plane = "max-damage".'
    yield from evidence.doubt("other_plane_worse", nodes[missed], lives[missed], message)


def check(evidence: Evidence) -> Iterator[Note]:
    for name, model in evidence.plan.models.items():
        plane = getattr(model.options, "plane", None)
        if plane == "max-range":
            yield from _stated(evidence, name)
        elif plane == "auto" and model.tilts and model.counted_signal() != "von-mises":
            yield from _missed(evidence, name)
