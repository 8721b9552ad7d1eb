"""Cracks start at the surface. A wheel with no bore is most stressed at its centre."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fepost.premises.evidence import MUCH, Evidence
from fepost.solution import Note

_MOST_INSTANTS = 200_000


def check(evidence: Evidence) -> Iterator[Note]:
    most = max(10, _MOST_INSTANTS // sum(len(block.loop.which) for block in evidence.plan.blocks))
    if evidence.passed_over:
        nodes = np.unique(np.concatenate([group.nodes[:most] for group in evidence.passed_over]))
        lives = evidence.lives(nodes, loads=replace(evidence.loads, lines={}), groups=evidence.passed_over)
        if evidence.plan.depths:  # no lines were traced from inside, so compare with the surface's own unaveraged life
            surface = evidence.lives(evidence.suspects(), loads=replace(evidence.loads, lines={})).min(initial=np.inf)
            lives = np.where(lives * MUCH < surface, lives, np.inf)
        message = 'Only the surface was evaluated, but inside the part {lasts}. Remove nodes = "surface" from the job.'
        yield from evidence.doubt("interior_peak", nodes, lives, message)
