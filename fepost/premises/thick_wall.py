"""An averaging line samples the field of a notch. In a thin wall it crosses a bending stress instead."""

from collections.abc import Iterator

import numpy as np

from fepost.evaluation.loads import BlockLoad
from fepost.mechanics.tensor_arrays import contracted
from fepost.premises.evidence import Evidence
from fepost.solution import Array, Note

_NEUTRAL = 0.05  # of the range at the surface


def _crosses(load: BlockLoad, depth: float) -> Array:
    """Whether, somewhere on the line, the loop's widest range has died away or turned round."""
    stress, line = load.history.stress, load.lines[depth]
    nodes = np.arange(len(stress))
    first = contracted(offsets := stress - stress[:, :1], offsets).argmax(axis=1)
    second = contracted(offsets := stress - stress[nodes, first][:, None], offsets).argmax(axis=1)
    swing = stress[nodes, first] - stress[nodes, second]
    below = [contracted(swing, p.history.stress[nodes, first] - p.history.stress[nodes, second]) for p in line.points]
    return np.any((np.transpose(below) < _NEUTRAL * contracted(swing, swing)[:, None]) & (line.weights > 0), axis=1)


def check(evidence: Evidence) -> Iterator[Note]:
    for name, model in evidence.plan.models.items():
        if model.depth not in evidence.loads.lines:
            continue
        plan, nodes = evidence.plan.of_model(name), evidence.suspects()
        crosses = np.zeros(len(nodes), bool)
        for rows, chunk in evidence.chunks(nodes, plan):
            loads = [load for block, load in zip(plan.blocks, chunk.loads, strict=True) if block.count]
            crosses[rows] = np.any([_crosses(load, model.depth) for load in loads], axis=0)
        nodes = nodes[crosses]
        message = (
            f"{name}: the averaging line of {model.depth:g} mm crosses the neutral axis of a thin wall, which is no "
            f"notch effect. At the surface {{lasts}}. Set depth = 0 in [models.{name}], or well under half the wall."
        )
        yield from evidence.doubt("thin_wall", nodes, evidence.lives(nodes, plan.with_options(depth=0.0)), message)
