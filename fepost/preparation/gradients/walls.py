"""Where a line first meets the part's surface. Points alone would step over a narrow slot, or into a touching part."""

from typing import Any

import numpy as np

from fepost.formats.elements.grid import dimension, vtk_grid
from fepost.preparation.gradients.boundary import free_edges, unit
from fepost.solution import Array, Mesh

_CLEAR = 0.02  # of its length, by which a line starts clear of its own node's faces


def _fences(body: Mesh) -> Mesh:
    """A plane mesh's free edges, each drawn out to a strip across its plane."""
    assert body.points is not None
    edges, centres = free_edges(body, body.points)
    curved = edges[:, 2] >= 0
    pieces = np.vstack([edges[~curved, :2], edges[curved][:, [0, 2]], edges[curved][:, [2, 1]]])
    ends = body.points[pieces]
    across = unit(np.cross(*(body.points[edges[0, :2]] - centres[0]))) * np.ptp(ends[:, 0], axis=0).max() / 100
    corners = np.concatenate([ends - across, ends[:, ::-1] + across], axis=1).reshape(-1, 3)
    return Mesh(np.arange(len(corners)), corners, {"quad": np.arange(len(corners)).reshape(-1, 4)})


class Walls:
    def __init__(self, body: Mesh) -> None:
        from vtkmodules.vtkCommonDataModel import vtkStaticCellLocator
        from vtkmodules.vtkFiltersCore import vtkTriangleFilter
        from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter

        surface, triangles = vtkDataSetSurfaceFilter(), vtkTriangleFilter()
        surface.SetInputData(vtk_grid(body if dimension(next(iter(body.cells))) == 3 else _fences(body)))
        triangles.SetInputConnection(surface.GetOutputPort())
        triangles.Update()
        self.locator = vtkStaticCellLocator()
        self.locator.SetDataSet(triangles.GetOutput())
        self.locator.BuildLocator()

    def reach(self, starts: Array, spans: Array) -> Array:
        """The share of each line that comes before the first wall; `inf` if it meets none."""
        from vtkmodules.vtkCommonCore import reference

        share: Any = reference(0.0)
        unused, part, meets = [0.0, 0.0, 0.0], reference(0), self.locator.IntersectWithLine
        lines = zip((starts + _CLEAR * spans).tolist(), (starts + (1 - 1e-6) * spans).tolist(), strict=True)
        found = [
            share.get() if meets(one, other, 1e-9, share, unused, unused, part) else np.inf for one, other in lines
        ]
        return _CLEAR + (1 - _CLEAR) * np.array(found)
