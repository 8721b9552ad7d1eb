"""Moving element values to nodes.

Each function takes blocks of like elements, and returns values of shape (nodes, ...) and a note on the method. Pass
only elements that have results: a NaN spreads to its element's nodes. A node that no element reaches is NaN too.
Tensors must be in axes that all the elements share.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fepost.formats.elements.shapes import extrapolation
from fepost.solution import Array, Note

AVERAGED = "averaged over the elements at each node, also where materials meet"
_UNDER_READS = "which under-reads peaks at the surface, so lives there may be much too long"
_BETTER_ELEMENTS = "Solve with quadratic elements, or show on a finer mesh that the peak no longer rises."
_JUDGED_CELLS = 2000


class Block(NamedTuple):
    """Elements of one meshio `kind`: their `cells` of node indices, and the same number of `values` for each."""

    kind: str
    """The meshio cell type."""
    cells: Array
    """(cells, nodes of a cell): node indices."""
    values: Array
    """One row a cell."""


def average(pieces: Iterable[tuple[Array, Array]], node_count: int) -> Array:
    """The mean at each of `node_count` nodes, from `pieces` that pair node indices (n,) with values (n, ...)."""
    total, count = None, np.zeros(node_count)
    for nodes, values in pieces:
        if total is None:
            total = np.zeros((node_count, *values.shape[1:]))
        count += np.bincount(nodes, minlength=node_count)
        for index in np.ndindex(values.shape[1:]):
            total[:, *index] += np.bincount(nodes, values[:, *index], minlength=node_count)
    if total is None:
        raise ValueError("there are no element values to move to the nodes")
    count[count == 0] = np.nan
    total /= count.reshape(-1, *[1] * (total.ndim - 1))
    return total


def _are_copies(values: Array) -> bool:
    """Whether each element has one value at all its nodes, although the field varies from element to element."""
    sample = np.nan_to_num(values[:: 1 + len(values) // _JUDGED_CELLS])
    largest = np.abs(sample).max(initial=0)
    return bool(largest and np.ptp(sample, axis=1).max() <= 1e-6 * largest < 1e-4 * np.ptp(sample, axis=0).max())


def from_element_nodes(blocks: Iterable[Block], node_count: int) -> tuple[Array, Note]:
    """Values at `node_count` nodes and a note on the method, from `blocks` of shape (cells, nodes of a cell, ...)."""
    coarse = np.zeros(node_count, dtype=bool)

    def pieces() -> Iterable[tuple[Array, Array]]:
        for _, cells, values in blocks:
            if _are_copies(values):
                coarse[cells] = True
            yield cells.ravel(), values.reshape(-1, *values.shape[2:])

    nodal, method = average(pieces(), node_count), f"Element-nodal values were {AVERAGED}."
    if not coarse.any():
        return nodal, Note(method, warning=False)
    message = f"{method} Some elements have one value at all their nodes, {_UNDER_READS}. {_BETTER_ELEMENTS}"
    return nodal, Note(message, int(coarse.sum()), code="not_extrapolated", doubt=True)


def from_integration_points(blocks: Iterable[Block], node_count: int) -> tuple[Array, Note]:
    """Values at `node_count` nodes and a note on the method, from `blocks` of shape (cells, points, ...).

    The points are in Abaqus's order, and are extrapolated and averaged. An element with one point, or with a rule that
    `shapes` does not know, gives the mean of its points to its nodes.
    """
    coarse = np.zeros(node_count, dtype=bool)

    def pieces() -> Iterable[tuple[Array, Array]]:
        for kind, cells, values in blocks:
            points = values.shape[1]
            matrix = extrapolation(kind, points)
            # Two points in a wedge say nothing of the gradient across its triangles.
            coarse[cells] |= matrix is None or points == 2
            if matrix is None:
                matrix = np.full((cells.shape[1], points), 1 / points)
            for nodes, weights in zip(cells.T, matrix, strict=True):
                yield nodes, np.einsum("p,cp...->c...", weights, values)

    nodal = average(pieces(), node_count)
    method = f"Integration-point values were extrapolated with each element's shape functions and {AVERAGED}."
    if not coarse.any():
        return nodal, Note(method, warning=False)
    doubt = f"Some elements have too few points for that, or an unknown rule, and give their mean, {_UNDER_READS}."
    return nodal, Note(f"{method} {doubt} {_BETTER_ELEMENTS}", int(coarse.sum()), code="not_extrapolated", doubt=True)


def from_cells(blocks: Iterable[Block], node_count: int) -> tuple[Array, Note]:
    """Values at `node_count` nodes and a note on the method, from `blocks` with one value for each element."""
    reached = np.zeros(node_count, dtype=bool)

    def pieces() -> Iterable[tuple[Array, Array]]:
        for _, cells, values in blocks:
            reached[cells] = True
            yield from ((nodes, values) for nodes in cells.T)

    nodal = average(pieces(), node_count)
    message = f"The file has one value for each element. They were {AVERAGED}, {_UNDER_READS}."
    cure = "Export values that the solver has extrapolated to the nodes of quadratic elements."
    return nodal, Note(f"{message} {cure}", int(reached.sum()), code="not_extrapolated", doubt=True)
