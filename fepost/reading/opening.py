"""Reading with a reader, checking what it returns, and converting that to mm, MPa and °C."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fepost.common.units import SYSTEMS, TO_CELSIUS, system_name
from fepost.errors import InputError, suggest
from fepost.formats.complex_states import doubts_of_cyclic_modes, with_complex_marked
from fepost.formats.lazy_field import in_memory, is_lazy, keep_first_with_stress, with_findings
from fepost.formats.read_failures import reading_of
from fepost.formats.series import attach_mesh, with_idle_set
from fepost.formats.stored_field import StoredField
from fepost.interfaces.reader import Reader
from fepost.reading.checksums import Checksums
from fepost.reading.origin import Origin, content_checksum
from fepost.reading.paths import Paths, expand
from fepost.reading.recognising import find_reader, open_reader
from fepost.reading.unit_labels import units_notes
from fepost.solution import Note, Solution


def _guarded(read: Callable[[], Solution], path: Path, reader: Reader) -> Solution:
    with reading_of(path, reader.name):
        solution = read()
    if not isinstance(solution, Solution):
        raise InputError(f"The reader of {path} is at fault: it returned {type(solution).__name__}, not a Solution.")
    check_shapes(solution, path)
    return solution


def check_shapes(solution: Solution, path: Path) -> None:
    mesh, nodes, states = solution.mesh, solution.mesh.node_count, solution.state_count
    if not nodes:
        raise InputError(f"{path} holds no nodes. Export it again with the part selected.")
    for name, values, shape in (
        ("stress", solution.stress, (states, nodes, 6)),
        ("strain", solution.strain, (states, nodes, 6)),
        ("temperature", solution.temperature, (states, nodes)),
        ("stress_imaginary", solution.stress_imaginary, (states, nodes, 6)),
        ("creep_strain", solution.creep_strain, (states, nodes)),
        ("points", mesh.points, (nodes, 3)),
    ):
        if values is not None and values.shape != shape:
            raise InputError(f"{path}: {name} has shape {values.shape}, but must be {shape}. Write the file again.")
        if values is not None and values.dtype.kind == "c":
            raise InputError(
                f"{path}: {name} holds complex numbers. Give real ones, with a stress's imaginary part in "
                "stress_imaginary."
            )
    if solution.stress_imaginary is None and any(state.is_complex for state in solution.states):
        raise InputError(f"{path} marks states as complex, but has no stress_imaginary. Write both parts.")
    if len(solution.states) not in (0, states):
        raise InputError(f"{path} names {len(solution.states)} states but has stress for {states}. Export it again.")
    for name, indices in (*mesh.cells.items(), *mesh.sets.items()):
        if indices.size and (indices.min() < 0 or indices.max() >= nodes):
            raise InputError(f"{path}: '{name}' refers to nodes that are not there. Indices run from 0 to {nodes - 1}.")


def temperature_name(typed: str) -> str:
    unit = typed.strip().lstrip("°").upper()
    if unit not in TO_CELSIUS:
        raise InputError(f"Unknown temperature_unit '{typed}'. {suggest(typed, TO_CELSIUS)}")
    return unit


def read_as_stated(
    reader: Reader, paths: Sequence[Path], mesh_paths: Sequence[Path] = ()
) -> tuple[Solution, str | None]:
    """The checked solution in its files' own units, and the units that a separate mesh file states."""
    geometry = None
    if mesh_paths:
        mesh_reader = find_reader(mesh_paths[0])()
        geometry = _guarded(lambda: mesh_reader.read_mesh(mesh_paths), mesh_paths[0], mesh_reader)
        if geometry.mesh.points is None:
            raise InputError(f"{mesh_paths[0]} gives no positions of nodes, so it is not a mesh. Name the input deck.")
    solution = _guarded(lambda: reader.read_series(paths, geometry.mesh if geometry else None), paths[0], reader)
    if geometry is not None:
        solution = attach_mesh(solution, paths[0], geometry.mesh, mesh_paths[0])
    if solution.mesh.cells and solution.state_count and not isinstance(solution.stress, StoredField):
        from fepost.formats.elements.midside import fill_midside

        solution = fill_midside(solution)
    if solution.mesh.cells and solution.state_count:
        solution = with_idle_set(solution)
    if is_lazy(solution):
        # What holds for every state, such as how its values reached the nodes, shows in any one.
        keep_first_with_stress(solution, reversed(range(solution.state_count)))
        solution = with_findings(solution)
    notes = [*solution.notes, *(geometry.notes if geometry else ())]
    if solution.strain_refusal:
        notes.append(Note(solution.strain_refusal, warning=False))
    solution = with_complex_marked(solution)
    notes += doubts_of_cyclic_modes(solution, paths[0])
    return replace(solution, notes=list(dict.fromkeys(notes))), geometry.units if geometry else None


def in_own_units(
    solution: Solution, mesh_units: str | None, path: Path, units: str | None, temperature_unit: str | None
) -> Solution:
    """The solution in mm, MPa and °C, as far as the file or the user says what it is in."""
    units = units and system_name(units)
    temperature_unit = temperature_unit and temperature_name(temperature_unit)
    notes = units_notes(solution, path, units, temperature_unit)
    if mesh_units == solution.units:
        mesh_units = None  # one model's label, right or wrong in both files
    units, temperature_unit = units or solution.units, temperature_unit or solution.temperature_unit
    if units and mesh_units and SYSTEMS[mesh_units].length != SYSTEMS[units].length:
        notes.append(Note(f"The mesh file states that it is in {mesh_units}, and is read so.", warning=False))
    solution = replace(solution, notes=[*solution.notes, *notes])
    if units:
        stress, length = SYSTEMS[units].stress, SYSTEMS[mesh_units or units].length
        if stress != 1:
            solution = replace(solution, stress=solution.stress * np.float64(stress))
            if solution.stress_imaginary is not None:
                solution = replace(solution, stress_imaginary=solution.stress_imaginary * np.float64(stress))
        if length != 1 and solution.mesh.points is not None:
            solution = replace(solution, mesh=replace(solution.mesh, points=solution.mesh.points * np.float64(length)))
        solution = replace(solution, units="mm-MPa")
    if temperature_unit:
        scale, offset = TO_CELSIUS[temperature_unit]
        if solution.temperature is not None and temperature_unit != "C":
            solution = replace(solution, temperature=solution.temperature * np.float64(scale) + offset)
        solution = replace(solution, temperature_unit="C")
    return solution


def read_with(
    reader: Reader,
    paths: Sequence[Path],
    mesh_paths: Sequence[Path] = (),
    units: str | None = None,
    temperature_unit: str | None = None,
) -> Solution:
    """Read with a chosen reader. Fields may stay on disk, to be read a chunk at a time."""
    # A misspelt unit is refused before the long read.
    units = units and system_name(units)
    temperature_unit = temperature_unit and temperature_name(temperature_unit)
    return in_own_units(*read_as_stated(reader, paths, mesh_paths), paths[0], units, temperature_unit)


@contextmanager
def watching(files: Checksums, reader: Reader, paths: Sequence[Path], meshes: Sequence[Path]) -> Iterator[None]:
    """Around the reading of a source: its files, and those that they depend on, are watched from before."""

    def watch_companions() -> None:
        files.watch([other for path in paths for other in reader.companions(path)])
        files.watch([other for path in meshes for other in find_reader(path)().companions(path)])

    files.watch([*paths, *meshes])
    try:
        watch_companions()
        watched = True
    except Exception:  # what is wrong with the file is for its reader to say
        watched = False
    yield
    if not watched:
        watch_companions()


def read(
    path: Paths,
    *,
    mesh: Paths | None = None,
    units: str | None = None,
    temperature_unit: str | None = None,
    format: str | None = None,
    **options: Any,
) -> Solution:
    """Read a solver's results. The arguments are the keys of a job's [source] table.

    `path` is a file, a list of them or a glob, and `mesh` a separate mesh for results that carry none. `units`, such as
    "m-Pa", and `temperature_unit` ("C", "K" or "F") say what the file is in, even against its label. `format`
    names the reader, where the content should not decide, and `options` are that reader's own.

    Values come back in mm and MPa. Where neither the file nor `units` says what they are in, they come back as
    they stand, and the solution's `units` is None.

    >>> import fepost, fepost_samples
    >>> bar = fepost_samples.__path__[0] + "/notched_bar"
    >>> solution = fepost.read(bar + "/linear.frd.gz", units="mm-MPa")
    >>> solution.stress.shape == (8, len(solution.node_id), 6)
    True
    """
    paths, meshes, files = expand(path), expand(mesh) if mesh else [], Checksums()
    reader = open_reader(paths[0], format, options)
    given = {"units": units and system_name(units)}
    given["temperature_unit"] = temperature_unit and temperature_name(temperature_unit)
    with watching(files, reader, paths, meshes):
        solution, mesh_units = read_as_stated(reader, paths, meshes)
        stated = {key: getattr(solution, key) for key in given}
        solution = in_own_units(solution, mesh_units, paths[0], units, temperature_unit)
        solution = in_memory(solution)
    applied, content = {key: given[key] or stated[key] for key in given}, content_checksum(solution)
    paths, meshes = ([file.resolve() for file in listed] for listed in (paths, meshes))
    return replace(
        solution, _origin=Origin(reader, paths, meshes, stated, applied, mesh_units, files.finish(), content)
    )
