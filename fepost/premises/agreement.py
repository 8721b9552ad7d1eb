"""The models agree. Where they do not, at least one is outside what it was made for."""

from collections.abc import Iterator

import numpy as np

from fepost.premises.evidence import Evidence
from fepost.solution import Note

_APART = 3.0


def check(evidence: Evidence) -> Iterator[Note]:
    models = list(evidence.plan.models)
    worst = [nodes[0] for model in models if len(nodes := evidence.least(evidence.of("life", model)))]
    for node in sorted(worst, key=lambda node: evidence.life[node]) if len(models) > 1 else ():
        lives = np.array([evidence.of("life", model)[node] for model in models])
        low, high = int(np.nanargmin(lives)), int(np.nanargmax(lives))
        # No damage means only that every cycle is beyond the run-out.
        counts = sum(block.count for block in evidence.plan.blocks)
        longest = lives[high] if lives[high] < np.inf else evidence.plan.runout.cycles / counts
        if longest > _APART * lives[low]:
            other = evidence.duration(lives[high]) if lives[high] < np.inf else "no damage"
            message = (
                f"At {evidence.node(node)}, {models[low]} gives {evidence.duration(lives[low])} and {models[high]} "
                f"{other}. The verdict takes the shortest; `fepost explain` shows where they part."
            )
            yield Note(message, code="models_disagree")
            return
