"""The cells that fill a part, and the outward normals of its free faces."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fepost.formats.elements.grid import dimension, vtk_grid
from fepost.solution import Array, Mesh

_FLAT = 1e-5  # thickness over size, below which two-dimensional cells lie in one plane
_CORNERS = {"triangle": 3, "quad": 4, "tetra": 4, "pyramid": 5, "wedge": 6, "hexahedron": 8}


class Boundary(NamedTuple):
    """One row for each node of each free face; in a plane mesh, of each free edge."""

    node: Array
    normal: Array
    on_cut: Array
    """Whether the face is one at which the model was cut from its part"""


def corner_count(kind: str) -> int:
    return _CORNERS.get(kind.rstrip("0123456789"), 0)


def body_of(mesh: Mesh) -> Mesh | None:
    """The solid cells, or else those of a plane or axisymmetric mesh. None for shells, and for nodes alone."""
    solid, plane = ({k: c for k, c in mesh.cells.items() if dimension(k) == d and corner_count(k)} for d in (3, 2))
    if mesh.points is None or not (solid or plane):
        return None
    if not solid:
        used = mesh.points[np.unique(np.concatenate([block.ravel() for block in plane.values()]))]
        spread = np.linalg.svd(used - used.mean(axis=0), compute_uv=False)
        if spread[2] > _FLAT * spread[0]:
            return None
    return Mesh(mesh.node_id, mesh.points, solid or plane)


def unit(vectors: Array) -> Array:
    """Of length 1, or 0 where there is no direction."""
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300)


def _centres(points: Array, corners: Array) -> Array:
    return sum((points[column] for column in corners.T), np.zeros(3)) / corners.shape[1]


def _on_cut(nodes: Array, widths: Array, cuts: Sequence[Array]) -> Array:
    """For the `nodes` of faces of these `widths`, one face after another."""
    is_cut = np.zeros(len(widths), bool)
    for cut in cuts:
        is_cut |= np.logical_and.reduceat(cut[nodes], np.cumsum(widths) - widths)
    return np.repeat(is_cut, widths)


def free_faces(body: Mesh, points: Array) -> tuple[Array, Array, Array]:
    """Of a solid: the nodes of one face after another, where each begins and the last ends, and their normals."""
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkFiltersGeometry import vtkUnstructuredGridGeometryFilter

    skin = vtkUnstructuredGridGeometryFilter()
    skin.SetInputData(vtk_grid(body))
    skin.MergingOff()
    skin.PassThroughPointIdsOn()
    skin.PassThroughCellIdsOn()
    skin.Update()
    faces = skin.GetOutput()
    offsets = vtk_to_numpy(faces.GetCells().GetOffsetsArray())
    original = vtk_to_numpy(faces.GetPointData().GetArray("vtkOriginalPointIds"))
    nodes, widths = original[vtk_to_numpy(faces.GetCells().GetConnectivityArray())], np.diff(offsets)
    # A triangle is a quadrilateral whose last corner is its first.
    last = np.where(np.isin(widths, (3, 6, 7)), 0, 3)
    a, b, c, d = (points[nodes[offsets[:-1] + k]] for k in (0, 1, 2, last))
    normal = unit(np.cross(c - a, d - b))
    centres = np.concatenate([_centres(points, cells[:, : corner_count(kind)]) for kind, cells in body.cells.items()])
    outwards = (a + b + c + d) / 4 - centres[vtk_to_numpy(faces.GetCellData().GetArray("vtkOriginalCellIds"))]
    normal *= np.sign((normal * outwards).sum(axis=1, keepdims=True))
    return nodes, offsets, normal


def _of_solids(body: Mesh, points: Array, cuts: Sequence[Array]) -> Boundary:
    nodes, offsets, normal = free_faces(body, points)
    return Boundary(nodes, np.repeat(normal, np.diff(offsets), axis=0), _on_cut(nodes, np.diff(offsets), cuts))


def free_edges(body: Mesh, points: Array) -> tuple[Array, Array]:
    """Of a plane mesh: each edge's two ends and its midside node or -1; and the centre of its cell."""
    parts = []
    for kind, cells in body.cells.items():
        count = corner_count(kind)
        centres = _centres(points, cells[:, :count])
        for k in range(count):
            middle = cells[:, count + k] if cells.shape[1] > count else np.full(len(cells), -1)
            parts.append((np.column_stack([cells[:, k], cells[:, (k + 1) % count], middle]), centres))
    edges, centres = (np.concatenate(column) for column in zip(*parts, strict=True))
    keys = edges[:, :2].min(axis=1).astype(np.int64) * len(points) + edges[:, :2].max(axis=1)
    _, first, uses = np.unique(keys, return_index=True, return_counts=True)
    return edges[first[uses == 1]], centres[first[uses == 1]]


def _of_plane(body: Mesh, points: Array, cuts: Sequence[Array]) -> Boundary:
    edges, centres = free_edges(body, points)
    along, outwards = unit(points[edges[:, 1]] - points[edges[:, 0]]), points[edges[:, 0]] - centres
    normal = unit(outwards - along * (along * outwards).sum(axis=1, keepdims=True))
    exists = edges.ravel() >= 0
    nodes = edges.ravel()[exists]
    return Boundary(nodes, np.repeat(normal, 3, axis=0)[exists], _on_cut(nodes, (edges >= 0).sum(axis=1), cuts))


def boundary_of(body: Mesh, cuts: Sequence[Array] = ()) -> Boundary:
    assert body.points is not None
    return (_of_solids if dimension(next(iter(body.cells))) == 3 else _of_plane)(body, body.points, cuts)
