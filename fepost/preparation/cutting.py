"""The section of a part through one node, as weights on the nodes round it."""

import numpy as np

from fepost.formats.elements.grid import dimension
from fepost.formats.elements.midside import EDGES
from fepost.preparation.gradients.boundary import corner_count
from fepost.solution import Array, Mesh

_WITH_EDGES = {"triangle": "triangle6", "quad": "quad8", "tetra": "tetra10", "pyramid": "pyramid13"}
_WITH_EDGES |= {"wedge": "wedge15", "hexahedron": "hexahedron20"}
_FEWEST_CELLS = 6  # in a section of a mesh that has many; fewer only clip a corner
_MANY_CELLS = 200


def _areas(corners: Array, used: Array, normal: Array) -> Array:
    """Of convex polygons in one plane, from (polygons, k, 3) corners in any order, of which some are `used`."""
    offsets = corners - (corners * used[..., None]).sum(axis=1, keepdims=True) / used.sum(axis=1)[:, None, None]
    offsets = np.where(used[..., None], offsets, offsets[np.arange(len(used)), used.argmax(axis=1)][:, None])
    x, y = (offsets @ axis for axis in np.linalg.svd(normal[None])[2][1:])
    order = np.argsort(np.arctan2(y, x), axis=1)
    x, y = np.take_along_axis(x, order, axis=1), np.take_along_axis(y, order, axis=1)
    return np.abs((x * np.roll(y, -1, axis=1) - y * np.roll(x, -1, axis=1)).sum(axis=1)) / 2


def _cut(points: Array, kind: str, cells: Array, height: Array, normal: Array) -> Array:
    """(cells, corners): each corner's share of the area, or in a plane mesh the length, in which a cell is cut."""
    edges = np.array(EDGES[_WITH_EDGES[kind.rstrip("0123456789")]])
    first, second = cells[:, edges[:, 0]], cells[:, edges[:, 1]]
    crosses = (height[first] > 0) != (height[second] > 0)
    along = np.where(crosses, height[first] / np.where(crosses, height[first] - height[second], 1.0), 0.0)
    places = points[first] + along[..., None] * (points[second] - points[first])
    if dimension(kind) == 3:
        size = _areas(places, crosses, normal)
    else:
        start = places[np.arange(len(cells)), crosses.argmax(axis=1)]
        size = (np.linalg.norm(places - start[:, None], axis=2) * crosses).max(axis=1)
    each, weights = crosses * (size / crosses.sum(axis=1))[:, None], np.zeros(cells.shape)
    for k, (one, other) in enumerate(edges):
        weights[:, one] += each[:, k] * (1 - along[:, k])
        weights[:, other] += each[:, k] * along[:, k]
    return weights


def _joined_to(start: int, pieces: list[tuple[Array, Array]], node_count: int) -> tuple[Array, Array, int]:
    """Of (cells, weights), those in one piece with a node: their nodes, the nodes' weights, and how many cells."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    nodes, weights = (np.concatenate([piece[k].ravel() for piece in pieces]) for k in (0, 1))
    firsts = np.concatenate([np.repeat(cells[:, 0], cells.shape[1]) for cells, _ in pieces])
    links = coo_array((np.ones(len(nodes), bool), (nodes, firsts)), shape=(node_count, node_count))
    labels = connected_components(links, directed=False)[1]
    total = np.bincount(nodes, weights * (labels[nodes] == labels[start]), node_count)
    count = sum(int((labels[cells[:, 0]] == labels[start]).sum()) for cells, _ in pieces)
    return np.flatnonzero(total), total[total > 0] / max(total.sum(), 1e-300), count


def section_through(body: Mesh, node: int, normal: Array) -> tuple[Array, Array] | None:
    """The nodes of the section with this normal next to a node, and their shares of its area.

    Where the normal leaves the plane of a two-dimensional mesh, as a hoop stress does, the mesh itself is the section.
    """
    assert body.points is not None
    points, corners = body.points, {kind: cells[:, : corner_count(kind)] for kind, cells in body.cells.items()}
    own = next((corners[k][rows[0]] for k, c in body.cells.items() if len(rows := np.nonzero(c == node)[0])), None)
    if own is None:
        return None
    flat = dimension(next(iter(corners))) == 2
    facing = np.linalg.svd(points[own] - points[own].mean(axis=0))[2][2]
    pieces = []
    if flat and abs(facing @ normal) > 0.7:
        for cells in corners.values():
            areas = _areas(points[cells], np.ones(cells.shape, bool), facing)
            pieces.append((cells, np.repeat(areas[:, None] / cells.shape[1], cells.shape[1], axis=1)))
    else:
        # Just inside the node's own cell, so that the plane runs along no face.
        height = (points - (0.9 * points[node] + 0.1 * points[own].mean(axis=0))) @ normal
        for kind, cells in corners.items():
            above = (height > 0)[cells]
            if len(cut := cells[above.any(axis=1) & ~above.all(axis=1)]):
                pieces.append((cut, _cut(points, kind, cut, height, normal)))
    if not pieces:
        return None
    nodes, weights, count = _joined_to(int(own[0]), pieces, body.node_count)
    few = count < (_FEWEST_CELLS // 2 if flat else _FEWEST_CELLS) and body.element_count > _MANY_CELLS
    return None if not len(nodes) or (few and _clips_a_corner(points, nodes, normal)) else (nodes, weights)


def _clips_a_corner(points: Array, nodes: Array, normal: Array) -> bool:
    """Whether the part hardly goes on beyond these nodes on one side."""
    heights = points @ normal
    return bool(min((heights > heights[nodes].max()).sum(), (heights < heights[nodes].min()).sum()) < len(nodes))
