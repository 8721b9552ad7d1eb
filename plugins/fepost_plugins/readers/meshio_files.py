"""General mesh formats, whose arrays may have any names and any order of components."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import Field as Option
from pydantic import field_validator

from fepost.errors import InputError, suggest
from fepost.interfaces.reader import Reader
from fepost.solution import COMPONENTS, Array, Mesh, Note, Solution, State
from fepost.toolkit import Block, LazyField, Settings, from_cells
from fepost_plugins.readers import meshio_tensors
from fepost_plugins.readers.abaqus_strain import field_names, last_state
from fepost_plugins.readers.complex_parts import paired_arrays, part_named
from fepost_plugins.readers.grid import Field, Grid, body_kinds, is_plane, read_vtk, upright
from fepost_plugins.readers.meshio_xdmf import XdmfSteps, heavy_files
from fepost_plugins.readers.shear_order import ABAQUS_ORDER, order_notes
from fepost_plugins.readers.total_strain import with_total_strain

# Names, in lower case, by which an array is taken for a field without being asked for.
STRESS = re.compile(r"stress|sigma|^sig|^s$")
STRAIN = re.compile(r"strain|^eps|^(e|le|ee|me|epto|epel)$")
TEMPERATURE = re.compile(r"temperature|^(temp|ndtemp|nt|nt11)$")
CREEP_STRAIN = re.compile(r"ceeq|creq|(accumulated_|effective_)?creep_strain")
NODE_ID = re.compile(r"^(node_?ids?|original_node_ids|ansys_node_num)$")
DISPLACEMENT = re.compile(r"^(u|disp|depl|displ|displacements?|nodal.displacements?)_?$")
NOT_THE_WHOLE = re.compile(r"plastic|thermal|creep|inelastic|dev|princ|back|piola|pk[12]|rate|^eps_?(p|pl|th)$")
TOTAL_STRAIN = re.compile(r"tostrain|total(?!.*mech)|^(e|le|cauchy_strain)$")
ELASTIC_STRAIN = re.compile(r"elastic|^(ee|epel)$")

_XML = re.compile(rb"""\A(?:\xef\xbb\xbf)?\s*(?:<[?!][^>]*>\s*)*<(Xdmf|VTKFile)\b(?:[^>]*?\stype=["'](\w+))?""")


class MeshioFiles(Reader):
    """VTU, legacy VTK and XDMF: one file, a numbered series or a time series."""

    fallback = True

    class Options(Settings):
        stress_field: str | None = Option(None, description="the stress array, or what its scalars' names start with")
        strain_field: str | None = Option(None, description='the mechanical strain, likewise; "" for none')
        temperature_field: str | None = Option(None, description='the temperature array; "" for none')
        components: list[str] | None = Option(None, description="the order of a tensor's components")
        shear_strain: Literal["tensor", "engineering"] | None = Option(None, description="tensor unless stated")

        @field_validator("components")
        @classmethod
        def _known_components(cls, names: list[str] | None) -> list[str] | None:
            found = [meshio_tensors.component(name) for name in names or () if name != meshio_tensors.SKIP]
            if None in found or (len(set(found)) < len(found) and len(found) != 9):
                raise ValueError("name each component once, from xx, yy, zz, xy, yz, xz or 11, 22, 33, 12, 23, 13")
            return names

    @classmethod
    def recognises(cls, path: Path, head: bytes) -> bool:
        return head[:14].lower() == b"# vtk datafile" or bool(_XML.match(head))

    def companions(self, path: Path) -> list[Path]:
        return heavy_files(path) if _is_xdmf(_head(path)) else []

    def read_mesh(self, paths: Sequence[Path]) -> Solution:
        return _mesh_of(_grids(paths[0])[0], paths[0])

    def read(self, path: Path, mesh: Mesh | None) -> Solution:
        grids = _grids(path)
        solution = self._read_step(grids[len(grids) - 1], path, test_order=len(grids) == 1)
        notes = [] if isinstance(grids, list) else _passed_over(grids)
        if isinstance(grids, list) or len(grids) == 1 or not solution.state_count:
            return replace(solution, notes=[*solution.notes, *notes])
        # A loaded step shows the order and the kind of strain; the last is often at rest again.
        middle = self._read_step(grids[(len(grids) - 1) // 2], path, test_order=False)
        peaks = [np.nan_to_num(np.abs(step.stress)).max(initial=0) for step in (solution, middle)]
        solution = self._read_step(grids[(len(grids) - 1) // (1 + int(np.argmax(peaks)))], path, test_order=True)
        names = field_names(solution)
        decode = partial(self._later_step, grids, names)
        fields = LazyField.of(path, decode, len(grids), solution.mesh.node_count, names)
        states = [_state(time, solution) for time in grids.times]
        return replace(solution, states=states, notes=[*solution.notes, *notes], **fields)

    def _later_step(self, grids: XdmfSteps, names: list[str], step: int) -> Solution:
        solution = self._read_step(grids[step], grids.path, test_order=False)
        if not solution.state_count:
            raise InputError(f"{grids.path} has no stress at the time {grids.times[step]:g}. Write it in every step.")
        if (solution.stress_imaginary is None) == ("stress_imaginary" in names):
            raise InputError(f"{grids.path} has imaginary stress in only some steps. Write it in every one.")
        return last_state(solution, names)

    def _read_step(self, grid: Grid, path: Path, test_order: bool) -> Solution:
        solution, tensors = _mesh_of(grid, path), meshio_tensors.tensors(grid.fields)
        found = _candidates(tensors, STRESS, self.options.stress_field, "stress", path)
        pairs = paired_arrays(found, tensors, path, stated=bool(self.options.stress_field))
        name = _one(list(pairs), "stress", path)
        if name is None:
            unexplained = [other for other in tensors if not STRAIN.search(other.lower())]
            if any(tensors[other].values.shape[1] in (6, 9) for other in unexplained):
                raise InputError(f"{path} has no array named as stress. Set stress_field to one of {unexplained}.")
            message = f"{path.name} has no stress tensor, only {list(grid.fields)}. Export all six components."
            solution.notes.append(Note(message, code="left_out"))
            return solution
        solution.stress = self._tensor(grid, tensors[name], "Stress", name, solution.notes, path)
        if imaginary := pairs[name]:
            role = "Imaginary stress"
            solution.stress_imaginary = self._tensor(grid, tensors[imaginary], role, imaginary, solution.notes, path)
        solution.states = [_state(grid.time, solution)]
        known = self.options.components or meshio_tensors.is_named(tensors[name])
        if test_order and not imaginary and tensors[name].values.shape[1] == 6 and not known:
            solution.notes += _test_of_order(solution, grid, path)

        scalars = {name: field for name, field in grid.fields.items() if field.values.shape[1] == 1}
        found = _candidates(scalars, TEMPERATURE, self.options.temperature_field, "temperature", path)
        if name := _one(found, "temperature", path):
            solution.temperature = _at_nodes(grid, scalars[name], scalars[name].values[:, 0], [])
            solution.notes.append(Note(f"Temperature is '{name}'.", warning=False))
        for name in [name for name in scalars if CREEP_STRAIN.fullmatch(name.lower())][:1]:
            solution.creep_strain = np.maximum(_at_nodes(grid, scalars[name], scalars[name].values[:, 0], []), 0)
            solution.plastic = bool((solution.creep_strain > 0).any()) or None
        return self._with_strain(solution, grid, tensors, path)

    def _shear_strain(self, grid: Grid, field: Field) -> str | None:
        by_sfepy = _is_from_sfepy(grid) and field.values.shape[1] == 6
        return self.options.shear_strain or ("engineering" if by_sfepy else None)

    def _tensor(self, grid: Grid, field: Field, role: str, name: str, notes: list[Note], path: Path) -> Array:
        columns = meshio_tensors.labels(field, name, self.options.components, _usual_order(grid), path)
        tensor = meshio_tensors.ordered(field, name, columns, is_plane(grid.points), path)
        shear = f", with {self._shear_strain(grid, field) or 'tensor'} shear" if role == "Strain" else ""
        notes.append(Note(f"{role} is '{name}', read in the order {', '.join(columns)}{shear}.", warning=False))
        return _at_nodes(grid, field, tensor, notes)

    def _with_strain(self, solution: Solution, grid: Grid, tensors: dict[str, Field], path: Path) -> Solution:
        chosen = self.options.strain_field
        found = _candidates(tensors, STRAIN, chosen, "strain", path)
        try:
            name = _one(found, "strain", path)
            if name is None:
                return solution
            if not self.options.shear_strain and _is_solver_named(name, tensors[name]):
                raise InputError(
                    f"'{name}' is named as in Abaqus or ANSYS, which give engineering shear. "
                    'Set shear_strain to "engineering" or "tensor".'
                )
            notes = list(solution.notes)
            strain = self._tensor(grid, tensors[name], "Strain", name, notes, path)
        except InputError as failure:
            if chosen:
                raise
            # Only a job that needs strain has to answer this.
            return replace(solution, strain_refusal=f"The file's strain was left out: {failure}")
        if self._shear_strain(grid, tensors[name]) == "engineering":
            strain[..., 3:] /= 2
        if not chosen and ELASTIC_STRAIN.search(name.lower()):
            message = (
                f"The only strain is '{name}'. If the part yielded, lives will be too long: export mechanical strain."
            )
            notes.append(Note(message, code="doubtful_strain"))
        if not chosen and TOTAL_STRAIN.search(name.lower()):
            cure = f'Export mechanical strain; or, if nothing expands, set strain_field = "{name}".'
            checked = with_total_strain(replace(solution, notes=notes), strain, f"'{name}'", cure)
            return replace(checked, notes=solution.notes) if checked.strain is None else checked
        return replace(solution, strain=strain, notes=notes)


def _state(time: float | None, solution: Solution) -> State:
    """What a file of complex stress gives as its time may be a frequency, a mode's number or nothing."""
    return State(time=time) if solution.stress_imaginary is None else State(is_complex=True)


def _passed_over(grids: XdmfSteps) -> list[Note]:
    message = (
        f"{grids.passed_over} time steps of {grids.path.name} have no stress, so they are not among the states, and a "
        "peak in them is missed. Write the stress in every step."
    )
    return [Note(message, code="left_out")] if grids.passed_over else []


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(4096)


def _is_xdmf(head: bytes) -> bool:
    root = _XML.match(head)
    return bool(root and root[1] == b"Xdmf")


def _grids(path: Path) -> XdmfSteps | list[Grid]:
    head = _head(path)
    root = _XML.match(head)
    if _is_xdmf(head):
        return XdmfSteps(path)
    if root and root[2] and root[2] != b"UnstructuredGrid":
        raise InputError(
            f"{path} is a VTK file of type {root[2].decode()}. Name the .vtu files themselves, with a pattern such as "
            "*.vtu, if each holds the whole model. Otherwise apply Merge Blocks in ParaView and save as VTU."
        )
    return [read_vtk(path)]


def _is_from_sfepy(grid: Grid) -> bool:
    """SfePy does not sign its files, but always adds two arrays, and has its own name for stress."""
    return len(grid.fields.keys() & {"mat_id", "node_groups", "cauchy_stress", "cauchy_strain"}) > 1 and bool(
        grid.fields.keys() & {"mat_id", "node_groups"}
    )


def _usual_order(grid: Grid) -> Sequence[str]:
    return ABAQUS_ORDER if _is_from_sfepy(grid) else COMPONENTS


def _test_of_order(solution: Solution, grid: Grid, path: Path) -> list[Note]:
    vectors = [
        field.values
        for name, field in grid.fields.items()
        if DISPLACEMENT.match(name.lower()) and not field.on_cells and field.values.shape[1] == 3
    ]
    notes = order_notes(path, solution.mesh, solution.stress[0], _usual_order(grid), vectors[0] if vectors else None)
    if notes or not _is_xdmf(_head(path)) or _is_from_sfepy(grid):
        return notes
    # XDMF's own order is not VTK's, but meshio writes six columns in whatever order it is handed them.
    cure = f"Set components: XDMF's own order is {sorted(COMPONENTS)}, and VTK's is {list(COMPONENTS)}."
    if not re.search(rb'Name="(TimeSeries_meshio|Grid)"', _head(path)):
        raise InputError(f"{path} does not say in which order its stress is. {cure}")
    message = f"The file does not say in which order its tensors are, and VTK's was taken. {cure}"
    return [Note(message, code="shear_order")]


def _is_solver_named(name: str, field: Field) -> bool:
    return name.lower() in ("le", "ee", "epto", "epel") or any(
        label[-1].isdigit() for label in field.component_names if meshio_tensors.component(label)
    )


def _mesh_of(grid: Grid, path: Path) -> Solution:
    numbers = [field for name, field in grid.fields.items() if NODE_ID.match(name.lower()) and not field.on_cells]
    node_id = numbers[0].values[:, 0] if numbers else np.arange(len(grid.points)) + 1
    if (node_id % 1 != 0).any():
        raise InputError(f"{path}: the array of node numbers must hold whole numbers. Correct or remove it.")
    wedges = {kind: block for kind, block in grid.cells.items() if "wedge" in kind}
    cells = grid.cells | upright(wedges, grid.points)
    solution = Solution.of_mesh(Mesh(node_id.astype(np.int64), grid.points, cells))
    if not numbers:
        solution.notes.append(Note("With no array 'node_id', nodes are numbered from 1 in file order.", warning=False))
    return solution


def _candidates(
    fields: dict[str, Field], usual: re.Pattern[str], chosen: str | None, role: str, path: Path
) -> list[str]:
    if chosen is None:
        plain = {name: part.rest if (part := part_named(name)) and usual is STRESS else name.lower() for name in fields}
        return [name for name in fields if usual.search(plain[name]) and not NOT_THE_WHOLE.search(name.lower())]
    found = [chosen] if chosen in fields else [name for name in fields if name.lower() == chosen.lower()]
    if chosen and not found:
        raise InputError(f"{path} has no array '{chosen}' that could be the {role}. {suggest(chosen, fields)}")
    return found


def _one(names: list[str], role: str, path: Path) -> str | None:
    if len(names) > 1:
        raise InputError(f"{path} has several arrays that could be the {role}. Set {role}_field to one of {names}.")
    return names[0] if names else None


def _at_nodes(grid: Grid, field: Field, values: Array, notes: list[Note]) -> Array:
    """The values as one state."""
    if field.on_cells:
        blocks = [Block(kind, grid.cells[kind], values[grid.cell_rows[kind]]) for kind in body_kinds(grid.cells)]
        values, note = from_cells(blocks, len(grid.points))
        if note not in notes:
            notes.append(note)
    return values.astype(float, copy=False)[None]
