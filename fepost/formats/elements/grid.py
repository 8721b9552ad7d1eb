"""A mesh as VTK sees it."""

from typing import Any

import numpy as np

from fepost.errors import InputError
from fepost.solution import Array, Mesh

# VTK's number for each cell type, and the cell's dimension.
CELL_TYPES = {
    "vertex": (1, 0),
    "line": (3, 1),
    "line3": (21, 1),
    "triangle": (5, 2),
    "triangle6": (22, 2),
    "triangle7": (34, 2),
    "polygon": (7, 2),
    "pixel": (8, 2),
    "quad": (9, 2),
    "quad8": (23, 2),
    "quad9": (28, 2),
    "tetra": (10, 3),
    "tetra10": (24, 3),
    "voxel": (11, 3),
    "hexahedron": (12, 3),
    "hexahedron20": (25, 3),
    "hexahedron27": (29, 3),
    "wedge": (13, 3),
    "wedge15": (26, 3),
    "wedge18": (32, 3),
    "pyramid": (14, 3),
    "pyramid13": (27, 3),
}
_MIRRORED_WEDGE = [0, 2, 1, 3, 5, 4, 8, 7, 6, 11, 10, 9, 12, 14, 13, 17, 16, 15]


def dimension(cell_type: str) -> int:
    """0 to 3, for a `cell_type` named as in meshio; an `InputError` for one that VTK lacks."""
    if cell_type not in CELL_TYPES:
        raise InputError(f"The mesh has cells of type '{cell_type}'. Use only these: {', '.join(CELL_TYPES)}.")
    return CELL_TYPES[cell_type][1]


def _wedges_for_vtk(cells: Array, points: Array) -> Array:
    """Turned so that their volume is positive. Up to 9.6, VTK wants the first triangle to face away from the second."""
    from vtkmodules.vtkCommonCore import vtkVersion

    wanted = 1 if (vtkVersion.GetVTKMajorVersion(), vtkVersion.GetVTKMinorVersion()) >= (9, 7) else -1
    inside_out = wanted * np.linalg.det(points[cells[:, 1:4]] - points[cells[:, :1]]) < 0
    return np.where(inside_out[:, None], cells[:, _MIRRORED_WEDGE[: cells.shape[1]]], cells)


def vtk_grid(mesh: Mesh, dimensions: tuple[int, ...] = (0, 1, 2, 3), **other_types: int) -> Any:
    """A vtkUnstructuredGrid of the cells of these `dimensions`. A `mesh` without cells becomes a cloud of vertices.

    `other_types` gives a kind of cell another VTK type with the same nodes.
    """
    from vtkmodules.util.numpy_support import numpy_to_vtk, numpy_to_vtkIdTypeArray
    from vtkmodules.vtkCommonCore import vtkPoints
    from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkUnstructuredGrid

    cells = mesh.cells or {"vertex": np.arange(mesh.node_count)[:, None]}
    cells = {kind: block for kind, block in cells.items() if dimension(kind) in dimensions}
    counts = [len(block) for block in cells.values()]
    widths = np.repeat([block.shape[1] for block in cells.values()], counts).astype(np.int64)
    types = np.repeat([other_types.get(kind, CELL_TYPES[kind][0]) for kind in cells], counts).astype(np.uint8)
    positions = np.zeros((mesh.node_count, 3)) if mesh.points is None else mesh.points
    blocks = [_wedges_for_vtk(block, positions) if "wedge" in kind else block for kind, block in cells.items()]
    connectivity = np.concatenate([np.empty(0, np.int64), *(block.ravel() for block in blocks)], dtype=np.int64)

    points, cell_array, grid = vtkPoints(), vtkCellArray(), vtkUnstructuredGrid()
    points.SetData(numpy_to_vtk(np.ascontiguousarray(positions, np.float64), deep=True))
    offsets = np.concatenate([[0], np.cumsum(widths)], dtype=np.int64)
    cell_array.SetData(numpy_to_vtkIdTypeArray(offsets, deep=True), numpy_to_vtkIdTypeArray(connectivity, deep=True))
    grid.SetPoints(points)
    grid.SetCells(numpy_to_vtk(types, deep=True), cell_array)
    return grid


def interior_nodes(mesh: Mesh) -> Array:
    """A mask of the nodes that only solid cells use, and that lie on none of their free faces."""
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkFiltersGeometry import vtkUnstructuredGridGeometryFilter

    interior = np.zeros(mesh.node_count, bool)
    for solid in (True, False):
        for kind, block in mesh.cells.items():
            if (dimension(kind) == 3) == solid:
                interior[block] = solid
    if interior.any():
        faces = vtkUnstructuredGridGeometryFilter()
        faces.SetInputData(vtk_grid(mesh, (3,)))
        faces.MergingOff()
        faces.PassThroughPointIdsOn()
        faces.Update()
        interior[vtk_to_numpy(faces.GetOutput().GetPointData().GetArray("vtkOriginalPointIds"))] = False
    return interior
