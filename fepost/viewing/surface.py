"""What can be seen of a mesh: triangles between its own nodes, so that every colour is a computed value."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fepost.formats.elements.grid import dimension, vtk_grid
from fepost.solution import Array, Mesh


@dataclass(frozen=True)
class Surface:
    nodes: Array
    """Each point's row in the fields, rising"""
    points: Array
    triangles: Array
    """None at all in a cloud of points"""
    elements: Array
    """The element that each triangle belongs to"""

    @property
    def is_cloud(self) -> bool:
        return not len(self.triangles)

    @cached_property
    def extent(self) -> Array:
        return np.ptp(self.points, axis=0)

    @property
    def size(self) -> float:
        return float(np.linalg.norm(self.extent)) or 1.0

    @cached_property
    def areas(self) -> Array:
        """Each triangle's normal, as long as twice its area."""
        a, b, c = (self.points[corner] for corner in self.triangles.T)
        return np.cross(b - a, c - a)

    def point_of(self, node: int) -> int | None:
        point = int(np.searchsorted(self.nodes, node))
        return point if point < len(self.nodes) and self.nodes[point] == node else None

    def around(self, point: int) -> Array:
        """The triangles that meet at a point."""
        return np.flatnonzero(self.triangles.ravel() == point) // 3

    def element_edges(self, centre: Array, radius: float) -> Array:
        """Pairs of points near a place. A line between two triangles of one element is no edge."""
        near = (np.linalg.norm(self.points - centre, axis=1) < radius)[self.triangles].any(axis=1)
        near = np.isin(self.elements, self.elements[near])
        pairs = np.sort(self.triangles[near][:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1).astype(np.int64)
        _, first, line = np.unique(pairs[:, 0] * len(self.points) + pairs[:, 1], True, True)
        uses, counts = np.unique(self.elements[near].repeat(3) * np.int64(len(first)) + line, return_counts=True)
        return pairs[first[np.unique(uses[counts == 1] % len(first))]]

    @cached_property
    def _locator(self) -> Any:
        from vtkmodules.vtkCommonDataModel import vtkStaticCellLocator

        locator = vtkStaticCellLocator()
        locator.SetDataSet(vtk_grid(Mesh(self.nodes, self.points, {"triangle": self.triangles})))
        locator.BuildLocator()
        return locator

    def shows(self, node: int, direction: Array) -> bool:
        """Whether an eye far off in that direction sees the node."""
        from vtkmodules.vtkCommonCore import reference

        point = self.point_of(node)
        if point is None or self.is_cloud:
            return point is not None
        start, end = (self.points[point] + direction * self.size * reach for reach in (1e-5, 1.01))
        slack = 1e-8 * self.size  # with none, some rays slip through the surface
        return not self._locator.IntersectWithLine(
            start, end, slack, reference(0.0), [0.0] * 3, [0.0] * 3, reference(0)
        )


def surface_of(mesh: Mesh) -> Surface:
    """The free faces of solids, and plane elements. A mesh with neither is a cloud of its nodes."""
    assert mesh.points is not None
    if not any(dimension(kind) > 1 and len(block) for kind, block in mesh.cells.items()):
        nodes = np.flatnonzero(np.isfinite(mesh.points).all(axis=1))
        return Surface(nodes, mesh.points[nodes].astype(float), np.empty((0, 3), int), np.empty(0, int))

    from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
    from vtkmodules.vtkFiltersCore import vtkTriangleFilter
    from vtkmodules.vtkFiltersGeometry import vtkGeometryFilter

    grid = vtk_grid(mesh, (2, 3))
    for data, count in ((grid.GetPointData(), mesh.node_count), (grid.GetCellData(), grid.GetNumberOfCells())):
        data.SetScalars(numpy_to_vtk(np.arange(count, dtype=np.int32), deep=True))
    faces, triangulated = vtkGeometryFilter(), vtkTriangleFilter()
    faces.SetInputData(grid)
    faces.MergingOff()
    triangulated.SetInputConnection(faces.GetOutputPort())
    triangulated.Update()
    made = triangulated.GetOutput()
    corners = vtk_to_numpy(made.GetPointData().GetScalars())[vtk_to_numpy(made.GetPolys().GetConnectivityArray())]
    nodes, triangles = np.unique(corners, return_inverse=True)
    elements = vtk_to_numpy(made.GetCellData().GetScalars()).copy()
    return Surface(nodes, mesh.points[nodes].astype(float), triangles.reshape(-1, 3).astype(np.int32), elements)


def cut_surface(mesh: Mesh, origin: Array, normal: Array) -> Surface | None:
    """What is left without the elements on the normal's side of a plane; None if nothing is."""
    assert mesh.points is not None
    height = (mesh.points - origin) @ normal
    cells = {kind: block[height[block].mean(axis=1) <= 0] for kind, block in mesh.cells.items() if dimension(kind) > 1}
    if not cells:
        nodes = np.flatnonzero(height <= 0)
        return replace(surface_of(mesh), nodes=nodes, points=mesh.points[nodes]) if len(nodes) else None
    return surface_of(replace(mesh, cells=cells)) if any(len(block) for block in cells.values()) else None
