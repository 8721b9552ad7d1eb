"""Local minima of a field on a mesh, and how far each stands apart from the next deeper one."""

import numpy as np

from fepost.common.jit import inline, kernel
from fepost.solution import Array


@inline
def _root(parent: Array, node: int) -> int:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


@kernel
def flood(rising: Array, cell_starts: Array, cells_of_node: Array, cell_count: int) -> tuple[Array, Array]:
    """Fill the mesh in the order of `rising`. Nodes that share a cell are neighbours.

    For each place in that order, gives the place at which the node's basin spills into a deeper one: its own for a
    node that is no minimum, and -1 for the deepest of each connected region. And the place of that deeper one.
    """
    parent, spills = np.arange(len(rising)), np.full(len(rising), -1)
    first_in_cell, deeper = np.full(cell_count, -1), np.full(len(rising), -1)
    for place in range(len(rising)):
        node = rising[place]
        for k in range(cell_starts[node], cell_starts[node + 1]):
            cell = cells_of_node[k]
            if first_in_cell[cell] < 0:
                first_in_cell[cell] = place
                continue
            here, there = _root(parent, place), _root(parent, first_in_cell[cell])
            if here != there:
                parent[max(here, there)] = min(here, there)
                spills[max(here, there)] = place
                deeper[max(here, there)] = min(here, there)
    return spills, deeper
