"""Values between the nodes, by the cells' own shape functions."""

from collections.abc import Mapping

import numpy as np

from fepost.formats.elements.grid import vtk_grid
from fepost.formats.elements.midside import EDGES
from fepost.preparation.gradients.boundary import corner_count
from fepost.solution import Array, Mesh

# VTK's quadratic tetrahedron and linear wedge claim points beyond their slanted faces, so others stand in for them.
_LAGRANGE_TETRAHEDRON = 71


def _without_linear_wedges(body: Mesh, fields: Mapping[str, Array]) -> tuple[Mesh, Mapping[str, Array]]:
    """The same shapes and fields, on wedges with midside nodes."""
    if "wedge" not in body.cells:
        return body, fields
    assert body.points is not None
    corners = body.cells["wedge"][:, [0, 2, 1, 3, 5, 4]]
    ends = corners[:, EDGES["wedge15"]].reshape(-1, 2)
    raised = np.hstack([corners, body.node_count + np.arange(len(ends)).reshape(len(corners), -1)])
    cells = {kind: block for kind, block in body.cells.items() if kind != "wedge"}
    cells["wedge15"] = np.vstack([cells.get("wedge15", raised[:0]), raised])
    points, *values = (np.vstack([each, each[ends].mean(axis=1)]) for each in (body.points, *fields.values()))
    return Mesh(np.arange(len(points)), points, cells), dict(zip(fields, values, strict=True))


class Probe:
    def __init__(self, body: Mesh, fields: Mapping[str, Array], tolerance: float) -> None:
        """`fields` have one row for each node. A point within `tolerance` of a cell is in it."""
        from vtkmodules.util.numpy_support import numpy_to_vtk
        from vtkmodules.vtkCommonDataModel import vtkStaticCellLocator

        self.quadratic = {kind for kind, cells in body.cells.items() if cells.shape[1] > corner_count(kind)}
        body, fields = _without_linear_wedges(body, fields)
        self.body, self.tolerance, self.grid = body, tolerance, vtk_grid(body, tetra10=_LAGRANGE_TETRAHEDRON)
        self.names = list(fields)
        for name, values in [*fields.items(), ("cell", np.arange(body.element_count))]:
            array = numpy_to_vtk(np.ascontiguousarray(values))
            array.SetName(name)
            (self.grid.GetCellData() if name == "cell" else self.grid.GetPointData()).AddArray(array)
        self.locator = vtkStaticCellLocator()
        self.locator.SetDataSet(self.grid)
        self.locator.BuildLocator()

    def at(self, points: Array) -> tuple[Array, dict[str, Array]]:
        """The cell that each point is in, or -1; and the fields there."""
        from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
        from vtkmodules.vtkCommonCore import vtkPoints
        from vtkmodules.vtkCommonDataModel import vtkPolyData
        from vtkmodules.vtkFiltersCore import vtkProbeFilter

        positions, cloud, probe = vtkPoints(), vtkPolyData(), vtkProbeFilter()
        # VTK finds no point at all if their box misses the mesh's, even by rounding. So the mesh's box is added.
        box = np.reshape(self.grid.GetBounds(), (3, 2)).T
        positions.SetData(numpy_to_vtk(np.ascontiguousarray(np.vstack([points.reshape(-1, 3), box])), deep=True))
        cloud.SetPoints(positions)
        probe.SetInputData(cloud)
        probe.SetSourceData(self.grid)
        probe.SetCellLocator(self.locator)
        probe.ComputeToleranceOff()
        probe.SetTolerance(self.tolerance)
        probe.Update()
        found = probe.GetOutput().GetPointData()

        def column(name: str) -> Array:
            return np.array(vtk_to_numpy(found.GetArray(name))[: -len(box)]).reshape(*points.shape[:-1], -1)

        cell = np.where(column("vtkValidPointMask") > 0, column("cell"), -1)[..., 0]
        return cell, {name: column(name) for name in self.names}

    def node_spacing(self, cell: Array, direction: Array) -> Array:
        """How far apart the nodes are along each row's direction, in (rows, points) cells; 0 where there is no cell."""
        assert self.body.points is not None
        spacing, first = np.zeros(cell.shape), 0
        for kind, cells in self.body.cells.items():
            mine, count = (cell >= first) & (cell < first + len(cells)), corner_count(kind)
            met, which = np.unique(cell[mine] - first, return_inverse=True)
            corners = self.body.points[cells[met, :count]]
            corners -= corners.mean(axis=1, keepdims=True)
            # The chord of the ellipsoid that fits the corners: a brick's is its side, however flat the brick.
            spread = corners.transpose(0, 2, 1) @ corners / count
            spread += (1e-9 * np.trace(spread, axis1=1, axis2=2)[:, None, None] + 1e-100) * np.eye(3)
            way = direction[np.nonzero(mine)[0]]
            fineness = np.einsum("ni,nik,nk->n", way, np.linalg.inv(spread)[which], way)
            chord = np.where(fineness > 0, 2 / np.sqrt(np.maximum(fineness, 1e-300)), 0.0)
            spacing[mine] = chord / (2 if kind in self.quadratic else 1)
            first += len(cells)
        return spacing
