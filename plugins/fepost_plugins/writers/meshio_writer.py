import contextlib
import io
from collections.abc import Mapping
from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import Field

from fepost.errors import InputError
from fepost.interfaces.writer import Writer
from fepost.solution import Array, Mesh
from fepost.toolkit import Settings, vtk_grid
from fepost_plugins.writers._columns import scalar_columns

# meshio's name for each format that keeps nodal fields, and its file ending.
FORMATS = {"vtk": ("vtk42", "vtk"), "gmsh": ("gmsh22", "msh"), "xdmf": ("xdmf", "xdmf")}

_LINEAR = {"vertex", "line", "triangle", "quad", "tetra", "pyramid", "wedge", "hexahedron"}
_QUADRATIC = {"line3", "triangle6", "quad8", "quad9", "tetra10", "hexahedron20", "hexahedron27"}


def _for_legacy_vtk(mesh: Mesh, cells: dict[str, Array]) -> dict[str, Array]:
    """meshio mirrors each wedge as it writes, whichever way the installed VTK wants it."""
    from vtkmodules.util.numpy_support import vtk_to_numpy

    if "wedge" not in cells:
        return cells
    grid = vtk_grid(Mesh(mesh.node_id, mesh.points, {"wedge": cells["wedge"]}))
    return cells | {"wedge": vtk_to_numpy(grid.GetCells().GetConnectivityArray()).reshape(-1, 6)[:, [0, 2, 1, 3, 5, 4]]}


class MeshioWriter(Writer):
    """life.vtk (legacy VTK), life.msh (Gmsh) or life.xdmf, through meshio."""

    class Options(Settings):
        formats: list[Literal["vtk", "gmsh", "xdmf"]] = Field(["vtk"], description="any of vtk, gmsh and xdmf")

    @property
    def formats(self) -> list[str]:
        return list(self.options.formats)

    def check(self, mesh: Mesh) -> None:
        if mesh.points is None:
            raise InputError(f"'{self.name}' needs the nodes' positions. Name a mesh in [source], or write 'csv'.")
        if unknown := sorted(mesh.cells.keys() - _LINEAR - _QUADRATIC):
            raise InputError(f"'{self.name}' can't write {', '.join(unknown)} cells. Remove it, and use life.vtu.")

    def write(self, mesh: Mesh, fields: Mapping[str, Array], folder: Path) -> None:
        import meshio

        cells = mesh.cells or {"vertex": np.arange(mesh.node_count)[:, None]}
        for kind, ending in (FORMATS[name] for name in self.formats):
            columns = {name: values.astype(float) for name, values in scalar_columns(fields).items()}
            blocks = _for_legacy_vtk(mesh, cells) if ending == "vtk" else cells
            # meshio prints advice about tags that only a mesh generator needs.
            with contextlib.redirect_stderr(io.StringIO()):
                meshio.write(folder / f"life.{ending}", meshio.Mesh(mesh.points, blocks, columns), kind)
