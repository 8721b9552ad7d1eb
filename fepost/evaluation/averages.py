"""The fields that show what averaging along a line did."""

from collections.abc import Iterable

import numpy as np

from fepost.evaluation.damage import LoopDamage
from fepost.mechanics.sums import best_of_each
from fepost.solution import Array


def line_fields(loops: Iterable[tuple[LoopDamage, Array]], size: int) -> dict[str, Array]:
    """The model's parameter at the surface and averaged, for each node's cycle with the greatest average.

    Each loop comes with the nodes at which it acts.
    """
    surface, averaged = np.zeros(size), np.zeros(size)
    for loop, acts in loops:
        for cycles in (cycles for cycles, _ in loop.tables if len(cycles)):
            with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
                own = loop.model.parameter(cycles, cycles.constants)
                mean = loop.model.averaged_parameter(cycles, cycles.constants)
            rows = best_of_each(cycles.node, mean, size)
            rows = rows[(mean[rows] > averaged[cycles.node[rows]]) & acts[cycles.node[rows]]]
            surface[cycles.node[rows]], averaged[cycles.node[rows]] = np.asarray(own)[rows], mean[rows]
    return {"surface_parameter": surface, "averaged_parameter": averaged}
