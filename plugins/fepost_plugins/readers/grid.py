"""A mesh with named arrays on its points and cells, as general formats hold it, and reading one through VTK.

VTK reads its own files here, because meshio drops component names, quadratic wedges and all but the last piece.
"""

import math
import mmap
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from fepost.errors import InputError
from fepost.solution import Array, Note
from fepost.toolkit import EDGES

CORNERS = {"vertex": 1, "line": 2, "triangle": 3, "quad": 4, "tetra": 4, "pyramid": 5, "wedge": 6, "hexahedron": 8}

SHELLS_LEFT_OUT = Note(
    "Shells and beams are left out: their values are in axes of their own. Model as a solid what needs a life.",
    code="left_out",
)

# By VTK cell type and number of nodes. Lagrange cells, from 68 on, of low order are the ordinary ones.
VTK_CELLS = {
    (1, 1): "vertex",
    (3, 2): "line",
    (5, 3): "triangle",
    (9, 4): "quad",
    (10, 4): "tetra",
    (12, 8): "hexahedron",
    (13, 6): "wedge",
    (14, 5): "pyramid",
    (21, 3): "line3",
    (22, 6): "triangle6",
    (23, 8): "quad8",
    (24, 10): "tetra10",
    (25, 20): "hexahedron20",
    (26, 15): "wedge15",
    (27, 13): "pyramid13",
    (28, 9): "quad9",
    (29, 27): "hexahedron27",
    (8, 4): "quad",
    (11, 8): "hexahedron",
    (69, 3): "triangle",
    (69, 6): "triangle6",
    (70, 4): "quad",
    (71, 4): "tetra",
    (71, 10): "tetra10",
    (72, 8): "hexahedron",
}
_MIRRORS = {
    "tetra": [0, 2, 1, 3],
    "pyramid": [0, 3, 2, 1, 4],
    "wedge": [0, 2, 1, 3, 5, 4],
    "hexahedron": [0, 3, 2, 1, 4, 7, 6, 5],
}
_PIXEL, _VOXEL = 8, 11
_MOST_POINTS_A_BYTE = 100
_ARRAY_HEADER = re.compile(
    rb"\n *(?:(?:SCALARS|VECTORS|TENSORS6?) +(\S+) .*(?:\nLOOKUP_TABLE.*)?|(\S+) +\d+ +\d+ +(?:float|double|\w*int\w*))"
)
_LISTENING = threading.Lock()


@dataclass
class Field:
    values: Array
    """(points or cells, components)"""
    on_cells: bool = False
    component_names: tuple[str, ...] = ()


@dataclass
class Grid:
    points: Array
    cells: dict[str, Array]
    cell_rows: dict[str, Array]
    """Where each cell's values stand in a field on cells."""
    fields: dict[str, Field] = field(default_factory=dict)
    time: float | None = None

    def add(self, name: str, values: Array, on_cells: bool, component_names: tuple[str, ...] = ()) -> None:
        """Add point data first: a field on cells gives way to one of the same name on points."""
        if len(values) and values.dtype.kind in "fiu":
            self.fields.setdefault(name, Field(values.reshape(len(values), -1), on_cells, component_names))


def dimension(kind: str) -> int:
    return {"vertex": 0, "line": 1, "triangle": 2, "quad": 2}.get(kind.rstrip("0123456789"), 3)


def body_kinds(cells: dict[str, Array]) -> list[str]:
    """The cell types of the highest dimension. Beside them the others are skins, shells or beams."""
    highest = max(map(dimension, cells), default=0)
    return [kind for kind in cells if dimension(kind) == highest]


def is_plane(points: Array) -> bool:
    return bool(np.ptp(points[:, 2]) <= 1e-9 * np.ptp(points, axis=0).max())


def upright(cells: dict[str, Array], points: Array) -> dict[str, Array]:
    """The cells, with solids that are inside out mirrored. Programs disagree on which way they turn."""
    turned = dict(cells)
    for kind, block in cells.items():
        shape = kind.rstrip("0123456789")
        if shape in _MIRRORS and (kind == shape or kind in EDGES):
            order, edges = _MIRRORS[shape], [set(edge) for edge in EDGES.get(kind, ())]
            order = [*order, *(len(order) + edges.index({order[end] for end in edge}) for edge in edges)]
            neighbours = [1, order[1], order[1] + 1]
            inverted = np.linalg.det(points[block[:, neighbours]] - points[block[:, :1]]) < 0
            turned[kind] = np.where(inverted[:, None], block[:, order], block)
    return turned


@contextmanager
def _complaints() -> Iterator[Any]:
    """VTK prints what is wrong with a file and carries on; this collects what it would print."""
    from vtkmodules.vtkCommonCore import vtkLogger, vtkOutputWindow, vtkStringOutputWindow

    with _LISTENING:
        window, earlier, verbosity = (
            vtkStringOutputWindow(),
            vtkOutputWindow.GetInstance(),
            vtkLogger.GetCurrentVerbosityCutoff(),
        )
        vtkOutputWindow.SetInstance(window)
        vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
        try:
            yield window
        finally:
            vtkOutputWindow.SetInstance(earlier)
            vtkLogger.SetStderrVerbosity(vtkLogger.ConvertToVerbosity(int(verbosity)))


def _check_claims(path: Path, legacy: bool) -> None:
    """VTK sets memory aside for whatever a file claims, and may not notice that the file ends early."""
    claim = rb"\n(?:POINTS|CELLS|CELL_TYPES|POINT_DATA|CELL_DATA) (\d+)" if legacy else rb'NumberOf\w+="\s*(\d+)'
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        largest = max((int(number) for number in re.findall(claim, content)), default=0)
        if legacy and (sizes := re.search(rb"\nDIMENSIONS +(\d+) +(\d+) +(\d+)", content[:4096])):
            largest = max(largest, math.prod(map(int, sizes.groups())))
        if largest > len(content) * (1 if legacy else _MOST_POINTS_A_BYTE):
            raise InputError(f"{path} claims {largest} points or cells, far more than it can hold. Export it again.")
        if not legacy and b"</VTKFile>" not in content[-4096:]:
            raise InputError(f"{path} is cut short: its closing </VTKFile> is missing. Export it again.")


def _check_last_array(data: Any, path: Path) -> None:
    """Where a legacy text file ends inside its last array, VTK says nothing and leaves stray memory for values."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        headers = list(_ARRAY_HEADER.finditer(content)) if re.search(rb"(?im)^ASCII\s", content[:1024]) else []
        if not headers:
            return
        name = unquote((headers[-1][1] or headers[-1][2]).decode(errors="replace"))
        count = len(content[headers[-1].end() :].split())
        on_cells = content.rfind(b"CELL_DATA") > content.rfind(b"POINT_DATA")
    array = (data.GetCellData() if on_cells else data.GetPointData()).GetArray(name)
    if array is not None and count < array.GetNumberOfValues():
        raise InputError(f"{path} is cut short in the array '{name}'. Export it again.")


def _vtk_data(path: Path) -> Any:
    from vtkmodules.vtkFiltersCore import vtkAppendFilter
    from vtkmodules.vtkIOLegacy import vtkDataSetReader
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

    with path.open("rb") as file:
        legacy = file.read(5).lower() == b"# vtk"
    _check_claims(path, legacy)
    with _complaints() as complaints:
        reader = vtkDataSetReader() if legacy else vtkXMLUnstructuredGridReader()
        for kind in ("Scalars", "Vectors", "Tensors", "Fields") if legacy else ():
            getattr(reader, f"ReadAll{kind}On")()
        reader.SetFileName(str(path))
        reader.Update()
        data = reader.GetOutput()
    if complaints.GetOutput() or data is None:
        lines = complaints.GetOutput().strip().splitlines()[1:2] or ["it holds no mesh"]
        reason = re.sub(r"^vtk\w+ \(\w+\): ", "", lines[0])[:200].rstrip(".")
        raise InputError(
            f"VTK can't read {path}: {reason}. If ParaView opens it, save it there as VTU; if not, export it again."
        )
    if legacy:
        _check_last_array(data, path)
    if data.IsA("vtkUnstructuredGrid"):
        return data
    converter = vtkAppendFilter()
    converter.AddInputData(data)
    converter.Update()
    return converter.GetOutput()


def _vtk_cells(data: Any, path: Path) -> tuple[dict[str, Array], dict[str, Array]]:
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkCommonCore import vtkVersion

    if not data.GetNumberOfCells():
        return {}, {}
    offsets, nodes = (
        vtk_to_numpy(data.GetCells().GetOffsetsArray()),
        vtk_to_numpy(data.GetCells().GetConnectivityArray()),
    )
    newer = (vtkVersion.GetVTKMajorVersion(), vtkVersion.GetVTKMinorVersion()) >= (9, 6)
    types = vtk_to_numpy(data.GetCellTypes() if newer else data.GetCellTypesArray())
    sizes = np.diff(offsets)
    blocks: dict[str, list[tuple[Array, Array]]] = {}
    for code in np.unique(types).tolist():
        for size in np.unique(sizes[types == code]).tolist():
            if (code, size) not in VTK_CELLS:
                raise InputError(
                    f"{path} has cells of VTK type {code} with {size} nodes, which are not ordinary linear or "
                    "quadratic elements. In ParaView, apply the filter Tetrahedralize and save the result as VTU."
                )
            rows = np.flatnonzero((types == code) & (sizes == size))
            order = np.array([0, 1, 3, 2, 4, 5, 7, 6][:size]) if code in (_PIXEL, _VOXEL) else np.arange(size)
            blocks.setdefault(VTK_CELLS[code, size], []).append((nodes[offsets[rows, None] + order], rows))
    cells, rows_by_kind = (
        {kind: np.concatenate([block[part] for block in parts]) for kind, parts in blocks.items()} for part in (0, 1)
    )
    return cells, rows_by_kind


def read_vtk(path: Path) -> Grid:
    """A .vtu or legacy .vtk file."""
    from vtkmodules.util.numpy_support import vtk_to_numpy

    data = _vtk_data(path)
    if not data.GetNumberOfPoints():
        raise InputError(f"{path} holds no points. Export it again with the part selected.")
    grid = Grid(vtk_to_numpy(data.GetPoints().GetData()).astype(float), *_vtk_cells(data, path))
    if any(cells.min() < 0 or cells.max() >= len(grid.points) for cells in grid.cells.values()):
        raise InputError(f"{path} has cells on points that are not there. Export it again.")
    for arrays, on_cells in ((data.GetPointData(), False), (data.GetCellData(), True)):
        for array in map(arrays.GetArray, range(arrays.GetNumberOfArrays())):
            if array is not None and not array.IsA("vtkBitArray"):
                names = tuple(str(array.GetComponentName(i) or "") for i in range(array.GetNumberOfComponents()))
                grid.add(str(array.GetName()), vtk_to_numpy(array), on_cells, names if all(names) else ())
    if (time := data.GetFieldData().GetArray("TimeValue")) is not None:
        grid.time = time.GetTuple1(0)
    return grid
