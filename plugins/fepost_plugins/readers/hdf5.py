"""fepost's own HDF5 solution."""

import json
import re
from dataclasses import replace
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from fepost.errors import InputError, suggest
from fepost.interfaces.reader import Reader
from fepost.solution import Array, Mesh, Note, Solution, State
from fepost.toolkit import StoredField, system_name
from fepost_plugins.readers.grid import CORNERS
from fepost_plugins.readers.hdf5_items import array, text, top_level_names, written

ITEMS = {
    "/": {"mesh", "stress", "strain", "temperature", "stress_imaginary", "creep_strain", "interpolated", "states"},
    "mesh": {"node_id", "points", "cells", "sets", "instances", "element_id", "element_type"},
}

FORMATS = ("1", "2")  # the second has imaginary parts
_OF_STATES: dict[str, type] = {
    "time": float,
    "frequency": float,
    "is_mode": bool,
    "is_perturbation": bool,
    "is_complex": bool,
    "is_two_frames": bool,
    "nodal_diameter": int,
    "takes_time": bool,
}
_TEMPERATURE_UNITS = ("C", "K", "F")


class Hdf5(Reader):
    """fepost's own HDF5 solution, from `fepost convert` or a few lines of h5py. Its fields stay on disk."""

    @classmethod
    def recognises(cls, path: Path, head: bytes) -> bool:
        names = top_level_names(path, head)
        return "fepost_format" in names or {"mesh", "stress"} <= names

    def read(self, path: Path, mesh: Mesh | None) -> Solution:
        import h5py

        with h5py.File(path, "r") as file:
            _check_version(file, path)
            if "stress" not in file:
                raise InputError(
                    f"{path} has no 'stress', so it is not a solution. Name the solver's results, or write a "
                    "dataset 'stress' of shape (states, nodes, 6)."
                )
            shape = written(file["stress"], path).shape
            if len(shape) != 3 or shape[2] != 6:
                raise InputError(
                    f"{path}: stress has shape {shape}, but must be (states, nodes, 6), in the order "
                    "xx, yy, zz, xy, yz, xz. Write the file again."
                )
            return Solution(
                mesh=_mesh(file, shape[1], path),
                stress=_field(file, "stress", shape, path),
                strain=_field(file, "strain", shape, path),
                temperature=_field(file, "temperature", shape[:2], path),
                stress_imaginary=_field(file, "stress_imaginary", shape, path),
                creep_strain=_field(file, "creep_strain", shape[:2], path),
                states=_states(file, shape[0], path),
                units=_units(file, path),
                temperature_unit=_temperature_unit(file, path),
                plastic=bool(file.attrs["plastic"]) if "plastic" in file.attrs else None,
                interpolated=_values(file, "interpolated", shape[1:2], path, bool),
                strain_refusal=text(file.attrs.get("strain_refusal", "")) or None,
                notes=_notes(file, path),
            )


def _check_version(file: Any, path: Path) -> None:
    if "fepost_format" not in file.attrs:
        raise InputError(f"{path} lacks the attribute 'fepost_format'. Add it: file.attrs['fepost_format'] = 1.")
    version = text(file.attrs["fepost_format"]).removesuffix(".0")
    if version not in FORMATS:
        raise InputError(
            f"{path} is in format {version}, and this fepost reads formats 1 and 2. "
            "Upgrade fepost, or convert the solver's file again."
        )


def _checked(file: Any, name: str, shape: tuple[int, ...], path: Path, kinds: str = "fiub") -> Any:
    dataset = written(file[name], path)
    if dataset.shape != shape:
        raise InputError(f"{path}: {name} has shape {dataset.shape}, but must be {shape} to match stress. Correct it.")
    if dataset.dtype.kind not in kinds:
        parts = ", with its imaginary part in stress_imaginary" * (name == "stress" and dataset.dtype.kind == "c")
        raise InputError(f"{path}: {name} holds values of type {dataset.dtype}. Write it as real numbers{parts}.")
    return dataset


def _field(file: Any, name: str, shape: tuple[int, ...], path: Path) -> Any:
    return StoredField.of(_checked(file, name, shape, path)) if name in file else None


def _values(file: Any, name: str, shape: tuple[int, ...], path: Path, dtype: type) -> Any:
    return _checked(file, name, shape, path)[()].astype(dtype, copy=False) if name in file else None


def _integers(dataset: Any, path: Path) -> Array:
    values = array(dataset, path)
    if values.dtype.kind not in "iu" and not (values.dtype.kind == "f" and (values % 1 == 0).all()):
        raise InputError(f"{path}: {dataset.name.lstrip('/')} must hold whole numbers. Write it as integers.")
    return values if values.dtype in (np.int32, np.int64) else values.astype(np.int64)


def _mesh(file: Any, nodes: int, path: Path) -> Mesh:
    def table(name: str) -> dict[str, Any]:
        group = file.get(f"mesh/{name}", {})
        if not hasattr(group, "items"):
            raise InputError(f"{path}: mesh/{name} must be a group, as in mesh/cells/tetra. Write the file again.")
        return {unquote(key): dataset for key, dataset in group.items()}

    numbered = "mesh/node_id" in file
    return Mesh(
        node_id=_integers(_checked(file, "mesh/node_id", (nodes,), path), path) if numbered else np.arange(nodes) + 1,
        points=_values(file, "mesh/points", (nodes, 3), path, float),
        cells={kind: _cells(kind, dataset, path) for kind, dataset in table("cells").items()},
        sets={name: _integers(dataset, path).ravel() for name, dataset in table("sets").items()},
        instances={name: _integers(dataset, path).ravel() for name, dataset in table("instances").items()},
        element_id={kind: _integers(dataset, path) for kind, dataset in table("element_id").items()},
        element_type={kind: array(dataset, path).astype(str) for kind, dataset in table("element_type").items()},
    )


def _cells(kind: str, dataset: Any, path: Path) -> Array:
    name = re.fullmatch(rf"({'|'.join(CORNERS)})(\d*)", kind)
    if not name:
        raise InputError(
            f"{path}: unknown cell type mesh/cells/{kind}. {suggest(kind, CORNERS)} "
            "A quadratic type ends in its number of nodes, as tetra10 does."
        )
    cells, width = _integers(dataset, path), int(name[2] or CORNERS[name[1]])
    if cells.ndim != 2 or cells.shape[1] != width:
        raise InputError(
            f"{path}: mesh/cells/{kind} has shape {cells.shape}, but must be (cells, {width}). Correct it."
        )
    return cells


def _states(file: Any, count: int, path: Path) -> list[State]:
    columns: dict[str, list[Any]] = {}
    if "states/label" in file:
        columns["label"] = [text(label) for label in _checked(file, "states/label", (count,), path, "SO")[()]]
    for name, kind in _OF_STATES.items():
        values = _values(file, f"states/{name}", (count,), path, float)
        if values is not None:
            unknown = getattr(State(), name)
            columns[name] = [kind(value) if np.isfinite(value) else unknown for value in values.tolist()]
    return [State(**dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True)]


def _units(file: Any, path: Path) -> str | None:
    try:
        return system_name(text(file.attrs["units"])) if "units" in file.attrs else None
    except InputError as failure:
        raise InputError(f"{path}, attribute 'units': {failure}") from None


def _temperature_unit(file: Any, path: Path) -> str | None:
    if "temperature" not in file:
        return None
    unit = text(file["temperature"].attrs.get("unit", "C"))
    if unit not in (*_TEMPERATURE_UNITS, "unstated"):
        raise InputError(f"{path}: unknown unit '{unit}' of temperature. {suggest(unit, _TEMPERATURE_UNITS)}")
    return None if unit == "unstated" else unit


def _with_codes(notes: list[Note], stored: str) -> list[Note]:
    try:
        extras = zip(notes, json.loads(stored), strict=True)
        return [replace(note, code=str(extra["code"]), doubt=bool(extra["doubt"])) for note, extra in extras]
    except (ValueError, TypeError, KeyError):
        # Release 0.1.0 stored none.
        return [Note(note.message, note.nodes, code="stored_warning") if note.warning else note for note in notes]


def _notes(file: Any, path: Path) -> list[Note]:
    stored = text(file.attrs.get("notes", "[]"))
    try:
        notes = [Note(**note) for note in json.loads(stored)]
    except (ValueError, TypeError):
        notes = [Note(stored, warning=False)]
    notes = _with_codes(notes, text(file.attrs.get("note_codes", "[]")))
    # A misspelt optional item would otherwise vanish without a word.
    ignored = [name for group, known in ITEMS.items() for name in file.get(group, ()) if name not in known]
    if ignored:
        message = f"{path.name} has items that are not part of the format and were ignored: {ignored}."
        notes.append(Note(f"{message} Check their spelling, or remove them.", code="left_out"))
    if "mesh/node_id" not in file:
        notes.append(Note(f"{path.name} has no mesh/node_id; nodes are numbered from 1 in file order.", warning=False))
    return notes
