"""Abaqus results that the open converter ODB2VTK has written as VTU."""

import mmap
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from fepost.errors import InputError
from fepost.interfaces.reader import Reader
from fepost.solution import Array, Mesh, Note, Solution, State
from fepost.toolkit import Block, LazyField, from_cells, from_integration_points
from fepost_plugins.readers.abaqus_strain import (
    COMPONENTS,
    EQUIVALENTS,
    STRAINS,
    StrainOptions,
    field_names,
    last_state,
    with_strain,
)
from fepost_plugins.readers.grid import Field, Grid, body_kinds, dimension, is_plane, read_vtk

_USE_THE_SCRIPT = "Export the .odb with fepost's own script instead (docs/formats.md)."


class Odb2Vtk(Reader):
    """Abaqus results as VTU from ODB2VTK, one frame a file."""

    Options = StrainOptions

    @classmethod
    def recognises(cls, path: Path, head: bytes) -> bool:
        if b'<VTKFile type="UnstructuredGrid"' not in head[:200]:
            return False
        # The arrays are declared after the points, which can be far into the file.
        with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
            return b'version="1,0"' in head[:200] or content.find(b'Name="S_Centroid') >= 0

    def read_mesh(self, paths: Sequence[Path]) -> Solution:
        return _mesh_of(read_vtk(paths[0]))

    def read(self, path: Path, mesh: Mesh | None) -> Solution:
        return self.read_series([path], mesh)

    def read_series(self, paths: Sequence[Path], mesh: Mesh | None) -> Solution:
        """Three frames show what a long series holds. With material axes, all must be seen to choose among elements."""
        sample = [paths[0], paths[len(paths) // 2], paths[-1]] if len(paths) > 3 else paths
        frames = [read_vtk(path) for path in sample]
        sums_creep = _field(frames[-1], "CE") is not None and _field(frames[-1], "CEEQ") is None
        if sample is not paths and (sums_creep or _local_cells(frames[0]).any()):
            sample, frames = paths, [read_vtk(path) for path in paths]
        solution = self._together(frames, sample)
        if sample is paths:
            return solution
        highest = int(np.nan_to_num(np.abs(solution.stress)).max(axis=(1, 2)).argmax())
        names = field_names(solution)
        decode = partial(self._frame, [path.resolve() for path in paths], frames[highest], sample[highest], names)
        fields = LazyField.of(paths[0], decode, len(paths), solution.mesh.node_count, names)
        return replace(solution, states=[State(path.stem) for path in paths], **fields)

    def _frame(self, paths: list[Path], highest: Grid, its_path: Path, names: list[str], number: int) -> Solution:
        return last_state(self._together([highest, read_vtk(paths[number])], [its_path, paths[number]]), names)

    def _together(self, frames: list[Grid], paths: Sequence[Path]) -> Solution:
        first = frames[0]
        for frame, path in zip(frames, paths, strict=True):
            _check(frame, path, first, paths[0])
        solution = _mesh_of(first)
        mover = _Mover(frames)
        solution.stress, note = mover.to_nodes("S")
        solution.states = [State(path.stem) for path in paths]
        solution.notes += [note, *mover.notes]
        if all("NT11" in frame.fields for frame in frames):
            solution.temperature = np.array([frame.fields["NT11"].values[:, 0] for frame in frames], dtype=float)
        elif mover.has("TEMP"):
            solution.temperature = mover.to_nodes("TEMP")[0]
        strains = {name: mover.to_nodes(name)[0] for name in (*STRAINS, *EQUIVALENTS) if mover.has(name)}
        for name in strains.keys() - set(EQUIVALENTS):
            strains[name][..., 3:] /= 2
        return with_strain(solution, strains, self.options.no_thermal_strain)


def _mesh_of(grid: Grid) -> Solution:
    solution = Solution.of_mesh(Mesh(np.arange(len(grid.points)) + 1, grid.points, grid.cells))
    solution.notes.append(Note("ODB2VTK keeps no node numbers; nodes are numbered from 1 in file order.", None, False))
    return solution


def _field(frame: Grid, name: str) -> Field | None:
    return frame.fields.get(f"{name}_IntegrationPoints") or frame.fields.get(f"{name}_Centroid")


def _local_cells(frame: Grid) -> Array:
    axes = frame.fields.get("Material_Orientation")
    return np.zeros(0, bool) if axes is None else np.count_nonzero(axes.values, axis=1) > 0


def _check(frame: Grid, path: Path, first: Grid, first_path: Path) -> None:
    flat = max(map(dimension, frame.cells), default=0) < 3
    if any(name.startswith("S_Centroid") and name != "S_Centroid" for name in frame.fields) or (
        flat and not is_plane(frame.points)
    ):
        raise InputError(
            f"{path} is ODB2VTK output of shells or beams, in axes that it does not give. {_USE_THE_SCRIPT}"
        )
    if _field(frame, "S") is None:
        raise InputError(
            f"{path} is ODB2VTK output with no stress. Request S as field output, or leave this frame out."
        )
    same_cells = frame.cells.keys() == first.cells.keys() and all(
        np.array_equal(cells, first.cells[kind]) for kind, cells in frame.cells.items()
    )
    if not same_cells or not np.array_equal(frame.points, first.points):
        raise InputError(f"{path} has another mesh than {first_path}. Convert the same instances for every frame.")


def _by_point(field: Field) -> Array:
    """(cells, points, 6) in fepost's order, or (cells, points) of a scalar. The names repeat for each point."""
    labels = [name[-2:] for name in dict.fromkeys(field.component_names)]
    if len(labels) < 2:
        return field.values.astype(float)
    values = field.values.reshape(len(field.values), -1, len(labels))
    tensor = np.zeros((*values.shape[:2], 6))
    tensor[..., [COMPONENTS.index(label) for label in labels]] = values
    return tensor


class _Mover:
    """Moves every field from cells to nodes in the same way."""

    def __init__(self, frames: list[Grid]) -> None:
        self.frames, self.grid = frames, frames[0]
        self.kinds = body_kinds(self.grid.cells)
        self.notes: list[Note] = []
        # An element with fewer points than others is padded with zeros.
        used = np.count_nonzero(self._values("S"), axis=(2, 3)) > 0
        self.point_counts = np.where(used.any(axis=1), used.shape[1] - used[:, ::-1].argmax(axis=1), 0)
        self.local_nodes = self.local_sources = np.empty(0, int)
        if (is_local := _local_cells(self.grid)).any():
            self._choose_elements(is_local)

    def has(self, name: str) -> bool:
        return all(_field(frame, name) for frame in self.frames)

    def _values(self, name: str) -> Array:
        """(cells, points, states, ...)"""
        return np.stack([_by_point(field) for frame in self.frames if (field := _field(frame, name))], axis=2)

    def _moved(self, name: str, cells: dict[str, Array], node_count: int) -> tuple[Array, Note]:
        values, blocks = self._values(name), []
        for kind in self.kinds:
            rows = self.grid.cell_rows[kind]
            counts = self.point_counts[rows]
            counts = np.where(counts > 0, counts, counts.max() or values.shape[1])
            blocks += [Block(kind, cells[kind][counts == n], values[rows[counts == n], :n]) for n in np.unique(counts)]
        if values.shape[1] == 1:
            return from_cells([block._replace(values=block.values[:, 0]) for block in blocks], node_count)
        return from_integration_points(blocks, node_count)

    def _unaveraged(self, name: str) -> Array:
        """One row for each node of each element, in turn."""
        cells, count = {}, 0
        for kind in self.kinds:
            cells[kind] = count + np.arange(self.grid.cells[kind].size).reshape(self.grid.cells[kind].shape)
            count += cells[kind].size
        return self._moved(name, cells, count)[0]

    def _choose_elements(self, is_local: Array) -> None:
        """Tensors in different axes can't be averaged, and the file gives only the first axis of three."""
        stress = self._unaveraged("S")
        differences = stress[..., :3] - stress[..., [1, 2, 0]]
        severity = ((differences**2).sum(axis=-1) + 6 * (stress[..., 3:] ** 2).sum(axis=-1)).max(axis=1)
        nodes = np.concatenate([self.grid.cells[kind].ravel() for kind in self.kinds])
        local = [self.grid.cells[kind][is_local[self.grid.cell_rows[kind]]].ravel() for kind in self.kinds]
        self.local_nodes = np.unique(np.concatenate(local))
        order = np.lexsort((-severity, nodes))
        self.local_sources = order[np.searchsorted(nodes[order], self.local_nodes)]
        message = (
            "Some elements report in their own material axes, so their values are not averaged: each of their nodes "
            f"takes those of its most stressed element, and plane normals there are in its axes. {_USE_THE_SCRIPT}"
        )
        self.notes.append(Note(message, len(self.local_nodes), code="local_axes"))

    def to_nodes(self, name: str) -> tuple[Array, Note]:
        """(states, nodes, ...)"""
        values, note = self._moved(name, self.grid.cells, len(self.grid.points))
        if len(self.local_nodes):
            values[self.local_nodes] = self._unaveraged(name)[self.local_sources]
        return np.ascontiguousarray(values.swapaxes(0, 1)), note
