"""Values at the midside nodes of quadratic elements, where a solver gives only the corners."""

from dataclasses import replace
from functools import partial

import numpy as np

from fepost.formats.lazy_field import state_by_state, telling_states
from fepost.solution import Array, Note, Solution

_TRIANGLE = [(0, 1), (1, 2), (2, 0)]
_QUAD = [(0, 1), (1, 2), (2, 3), (3, 0)]

# The corners at the ends of each edge, in the order of the midside nodes, which follow the corners.
EDGES = {
    "line3": [(0, 1)],
    "triangle6": _TRIANGLE,
    "quad8": _QUAD,
    "tetra10": [*_TRIANGLE, (0, 3), (1, 3), (2, 3)],
    "pyramid13": [*_QUAD, (0, 4), (1, 4), (2, 4), (3, 4)],
    "wedge15": [*_TRIANGLE, (3, 4), (4, 5), (5, 3), (0, 3), (1, 4), (2, 5)],
    "hexahedron20": [*_QUAD, (4, 5), (5, 6), (6, 7), (7, 4), (0, 4), (1, 5), (2, 6), (3, 7)],
}


def _edge_ends(cells: dict[str, Array], nodes: int) -> Array:
    """For each node, the two corners that it lies between, or -1."""
    ends = np.full((nodes, 2), -1)
    for kind in cells.keys() & EDGES.keys():
        midside = cells[kind][:, -len(EDGES[kind]) :]
        ends[midside] = cells[kind][:, EDGES[kind]]
    return ends


def _filled(nodes: Array, ends: Array, values: Array) -> Array:
    for state in values:
        between = (state[ends[:, 0]] + state[ends[:, 1]]) / 2
        state[nodes] = np.where(np.isnan(state[nodes]), between, state[nodes])
    return values


def fill_midside(solution: Solution) -> Solution:
    """Give the mean of its two corners to each midside node that has no stress at all, and flag it.

    Where most midside nodes have values the solver did write them, so a gap there is a fault and stays NaN.
    """
    if not solution.mesh.cells.keys() & EDGES.keys():
        return solution
    empty = np.ones(solution.mesh.node_count, bool)
    for state in telling_states(solution):
        empty &= np.isnan(solution.stress[state, :, 0])
    if not empty.any():
        return solution
    ends = _edge_ends(solution.mesh.cells, solution.mesh.node_count)
    fillable = (ends[:, 0] >= 0) & ~empty[ends].any(axis=1)
    filled = fillable & empty
    if 2 * filled.sum() <= fillable.sum():
        return solution
    # Corners that are empty here may have values in a state that was not looked at.
    nodes = np.flatnonzero(empty & (ends[:, 0] >= 0))
    solution = state_by_state(solution, partial(_filled, nodes, ends[nodes]), solution.mesh)
    message = "Midside nodes have no results in the file; each takes the mean of its two corners."
    note = Note(message, int(filled.sum()), warning=False)
    flagged = filled if solution.interpolated is None else filled | solution.interpolated
    return replace(solution, interpolated=flagged, notes=[*solution.notes, note])
