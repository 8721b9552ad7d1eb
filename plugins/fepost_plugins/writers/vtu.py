import errno
import os
from collections.abc import Mapping
from pathlib import Path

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


def _ends_properly(path: Path) -> bool:
    with path.open("rb") as file:
        file.seek(max(0, file.seek(0, os.SEEK_END) - 20))
        return b"</VTKFile>" in file.read()
