import errno
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from fepost.interfaces.writer import Writer
from fepost.solution import Array, Mesh
from fepost.toolkit import dimension, vtk_grid

COMPRESSED_UP_TO = 200_000  # nodes; on a larger mesh, compressing would take longer than the analysis


class Vtu(Writer):
    """life.vtu, for ParaView and PyVista. It is always written."""

    def check(self, mesh: Mesh) -> None:
        for kind in mesh.cells:
            dimension(kind)

    def write(self, mesh: Mesh, fields: Mapping[str, Array], folder: Path) -> None:
        from vtkmodules.util.numpy_support import numpy_to_vtk
        from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

        grid = vtk_grid(mesh)
        for name, values in fields.items():
            array = numpy_to_vtk(np.ascontiguousarray(values))
            array.SetName(name)
            grid.GetPointData().AddArray(array)
            _set_finite_range(array, values)
        if mesh.points is not None:
            _set_finite_range(grid.GetPoints().GetData(), mesh.points)
        # A life may be infinite, which no colour map can show; its logarithm is capped.
        if lives := [name for name in fields if name.startswith("log_life_")]:
            governing = min(lives, key=lambda name: np.fmin.reduce(fields[name], initial=np.inf))
            grid.GetPointData().SetActiveScalars(governing)
        writer = vtkXMLUnstructuredGridWriter()
        writer.SetInputData(grid)
        writer.SetFileName(str(folder / "life.vtu"))
        writer.SetDataModeToBinary()
        writer.SetHeaderTypeToUInt64()
        writer.SetCompressionLevel(1)
        if mesh.node_count > COMPRESSED_UP_TO:
            writer.SetCompressorTypeToNone()
        writer.AddObserver("ErrorEvent", lambda *_: None)
        if not writer.Write() or writer.GetErrorCode() or not _ends_properly(folder / "life.vtu"):
            raise OSError(errno.ENOSPC, "VTK could not finish life.vtu")


def _set_finite_range(array: Any, values: Array) -> None:
    """VTK stores the range of a vector's length, and can't read back one of NaN or infinity."""
    if values.ndim > 1 and not np.isfinite(array.GetRange(-1)).all():
        lengths = np.hypot.reduce(values, axis=1)
        lengths = lengths[np.isfinite(lengths)]
        span = (lengths.min(), lengths.max()) if len(lengths) else (0.0, 0.0)
        array.GetInformation().Set(array.L2_NORM_RANGE(), span, 2)


def _ends_properly(path: Path) -> bool:
    with path.open("rb") as file:
        file.seek(max(0, file.seek(0, os.SEEK_END) - 20))
        return b"</VTKFile>" in file.read()
