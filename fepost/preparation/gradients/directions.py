"""Which way each node's line runs."""

from collections.abc import Callable

import numpy as np

from fepost.common.jit import kernel
from fepost.preparation.gradients.boundary import Boundary, unit
from fepost.solution import Array, Mesh

LEVEL = 1e-4  # a fall over the line, as a share of the stress, that is only rounding
_GRAZING = 0.01  # cosine to the inward normal below which a fall runs along the surface, not into it
_STEEPLY_OUT = -0.7


@kernel
def _add_neighbours(cells: Array, points: Array, values: Array, row_of: Array, moments: Array, sums: Array) -> None:
    """The normal equations of a plane through each node's value, fitted mostly to its nearest neighbours."""
    offset = np.empty(3)
    for cell in cells:
        for node in cell:
            row = row_of[node]
            for other in cell[: len(cell) * (row >= 0)]:
                square, rise = 0.0, values[other] - values[node]
                for i in range(3):
                    offset[i] = points[other, i] - points[node, i]
                    square += offset[i] * offset[i]
                if square > 0 and np.isfinite(rise):
                    for i in range(3):
                        sums[row, i] += offset[i] * rise / (square * square)
                        for k in range(3):
                            moments[row, i, k] += offset[i] * offset[k] / (square * square)


def gradient(body: Mesh, values: Array, nodes: Array) -> Array:
    """At `nodes`, of a field with one value for each node of the mesh."""
    row_of = np.full(body.node_count, -1)
    row_of[nodes] = np.arange(len(nodes))
    moments, sums = np.zeros((len(nodes), 3, 3)), np.zeros((len(nodes), 3))
    points = np.array(body.points, np.float64)
    for cells in body.cells.values():
        _add_neighbours(np.array(cells, np.int64, order="C"), points, values, row_of, moments, sums)
    # A plane mesh says nothing about the third direction, in which the gradient must then be zero.
    moments += (1e-9 * np.trace(moments, axis1=1, axis2=2)[:, None, None] + 1e-300) * np.eye(3)
    return np.linalg.solve(moments, sums[:, :, None])[:, :, 0]


def _summed(rows: Array, vectors: Array, size: int) -> Array:
    return np.column_stack([np.bincount(rows, column, size) for column in vectors.T])


def _kept_inside(direction: Array, rows: Array, normal: Array) -> Array:
    """Turned to lie just inside every face at its node, as at the edge of a hole, so that no rounding takes it out."""
    direction = direction.copy()
    for _ in range(20):
        out = np.maximum(np.einsum("nk,nk->n", direction[rows], normal) + _GRAZING, 0.0)
        total = np.bincount(rows, out, len(direction))
        unsettled = total[rows] > 1e-6
        rows, normal, out = rows[unsettled], normal[unsettled], out[unsettled]
        if not len(rows):
            break
        direction -= _summed(rows, normal * (out * out / total[rows])[:, None], len(direction))
    return unit(direction)


def choose_directions(
    fall: Array, nodes: Array, boundary: Boundary, node_count: int, inside: Callable[[Array, Array], Array]
) -> tuple[Array, Array]:
    """Each node's direction, and its inward normal; either is zero where there is none.

    `fall` is the unit vector down the steepest fall of stress. `inside(rows, directions)` says whether a line ends in
    the part.
    """
    row_of = np.full(node_count, -1)
    row_of[nodes] = np.arange(len(nodes))
    rows = row_of[boundary.node]
    rows, normal, on_cut = rows[rows >= 0], boundary.normal[rows >= 0], boundary.on_cut[rows >= 0]
    total = _summed(rows[~on_cut], normal[~on_cut], len(nodes))
    inward = -unit(total * (np.linalg.norm(total, axis=1, keepdims=True) > 1e-6))
    beside_cut = on_cut & inward[rows].any(axis=1)
    if beside_cut.any():
        inward = _kept_inside(inward, rows[beside_cut], normal[beside_cut])
    along_faces = _kept_inside(fall, rows, normal)
    inwardness = (fall * inward).sum(axis=1)
    follows_fall = (inwardness > _GRAZING) | ~inward.any(axis=1)

    # On a face that cuts through a notch, such as a plane of symmetry, the stress falls along the face. The inward
    # normal runs level there, and would give the nodes just under the notch a shorter life than the notch itself.
    sideways = np.flatnonzero(~follows_fall & (inwardness > _STEEPLY_OUT) & fall.any(axis=1))
    if len(sideways):
        follows_fall[sideways] = ~inside(sideways, _kept_inside(-fall, rows, normal)[sideways])
    return np.where(follows_fall[:, None], along_faces, inward), inward
