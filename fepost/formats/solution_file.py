"""Writing a solution as fepost's own HDF5 file. docs/formats.md describes the layout."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from fepost.common.files import whole_file
from fepost.formats.lazy_field import fields_of, is_lazy, with_findings
from fepost.solution import Mesh, Note, Solution, State

FORMAT = 1
COMPLEX_FORMAT = 2
"""Of a file with imaginary parts, so that a release that would read only the real ones refuses it."""

UNSTATED = "unstated"
"""The `unit` of a temperature whose source did not say; without that attribute it is °C."""

_NODES_AT_ONCE = 1 << 18


def is_hdf5(head: bytes) -> bool:
    """Whether the `head` of a file is that of HDF5."""
    return any(head.startswith(b"\x89HDF\r\n\x1a\n", start) for start in (0, 512, 1024, 2048, 4096))


def item_name(name: str) -> str:
    """A set's name as an HDF5 name, in which '/' and '.' have meanings. `urllib.parse.unquote` undoes it."""
    return "%2E" if name == "." else name.replace("%", "%25").replace("/", "%2F")


def write_solution(solution: Solution, path: Path) -> None:
    """Write the whole file or none of it. Fields that are on disk pass through memory a piece at a time."""
    import h5py

    with whole_file(Path(path)) as draft, h5py.File(draft, "w") as file:
        file.attrs["fepost_format"] = FORMAT if solution.stress_imaginary is None else COMPLEX_FORMAT
        _write_mesh(file.create_group("mesh"), solution.mesh)
        _write_fields(file, solution)
        solution = with_findings(solution)
        for name in ("units", "plastic", "strain_refusal"):
            if getattr(solution, name) is not None:
                file.attrs[name] = getattr(solution, name)
        if solution.notes:
            _write_notes(file, solution.notes)
        if solution.temperature is not None and solution.temperature_unit != "C":
            file["temperature"].attrs["unit"] = solution.temperature_unit or UNSTATED
        if solution.interpolated is not None:
            file["interpolated"] = solution.interpolated
        if any(state != State() for state in solution.states):
            _write_states(file.create_group("states"), solution.states)


def _write_mesh(group: Any, mesh: Mesh) -> None:
    group["node_id"] = mesh.node_id
    if mesh.points is not None:
        group["points"] = mesh.points
    for table in ("cells", "sets", "instances", "element_id", "element_type"):
        for name, values in getattr(mesh, table).items():
            if table not in group:
                group.create_group(table, track_order=True)
            group[table][item_name(name)] = values.astype("S") if table == "element_type" else values


def _write_fields(file: Any, solution: Solution) -> None:
    """A state's fields are written together, since they are decoded together."""
    fields = fields_of(solution)
    datasets = {name: file.create_dataset(name, field.shape, field.dtype) for name, field in fields.items()}
    states, nodes = solution.stress.shape[:2]
    states_at_once = 1 if is_lazy(solution) else max(1, _NODES_AT_ONCE // max(1, nodes))
    for state in range(0, states, states_at_once):
        for node in range(0, nodes, _NODES_AT_ONCE):
            piece = np.s_[state : state + states_at_once, node : node + _NODES_AT_ONCE]
            for name, field in fields.items():
                datasets[name][piece] = field[piece]


def _write_notes(file: Any, notes: list[Note]) -> None:
    """Release 0.1.0 takes no other keys in `notes`, so later ones stand beside it, entry for entry."""
    entries = [{"message": note.message, "nodes": note.nodes, "warning": bool(note.warning)} for note in notes]
    file.attrs["notes"] = json.dumps(entries, default=int)
    file.attrs["note_codes"] = json.dumps([{"code": note.code, "doubt": bool(note.doubt)} for note in notes])


def _write_states(group: Any, states: list[State]) -> None:
    group["label"] = [state.label.encode(errors="replace") for state in states]
    group["is_mode"] = [state.is_mode for state in states]
    group["is_perturbation"] = [state.is_perturbation for state in states]
    group["time"] = np.array([state.time for state in states], dtype=float)
    group["frequency"] = np.array([state.frequency for state in states], dtype=float)
    for name in ("is_complex", "is_two_frames"):
        if any(getattr(state, name) for state in states):
            group[name] = [getattr(state, name) for state in states]
    for name in ("nodal_diameter", "takes_time"):
        if any(getattr(state, name) is not None for state in states):
            group[name] = np.array([getattr(state, name) for state in states], dtype=float)


def is_foreign(path: Path) -> bool:
    """Whether there is an HDF5 file at `path` that is not a solution."""
    import h5py

    try:
        with h5py.File(path, "r") as file:
            return "fepost_format" not in file.attrs
    except OSError:
        return False
