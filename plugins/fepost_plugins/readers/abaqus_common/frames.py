"""Tables gathered into frames, in whatever order and files they come."""

import re
from collections.abc import Hashable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from fepost.errors import InputError
from fepost.solution import Array, Mesh, Note, State
from fepost_plugins.readers.abaqus_common.mesh import MeshIndex
from fepost_plugins.readers.abaqus_common.reduction import element_rows, reduce
from fepost_plugins.readers.abaqus_common.tables import Group, Piece, Position, Table
from fepost_plugins.readers.abaqus_strain import EQUIVALENTS, STRAINS

TENSORS = ("S", *STRAINS)
TEMPERATURES = ("NT11", "TEMP")
SCALARS = (*TEMPERATURES, *EQUIVALENTS)
HARMONIC = "the complex stress of a steady-state dynamic response"

_PAIRED_BY_THE_SCRIPT = "For harmonic responses and complex or cyclic modes, export the .odb with fepost's script."

_PERTURBATION_TIME = (2.1e-16, 2.3e-16)  # Abaqus gives such a step the least time that it can
_NUMBER = r"\s*=\s*([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:E[-+]?\d+)?)"


def state_of(step: str, frame: str) -> State:
    """From Abaqus's description of a frame, such as "Mode 1: Value = 1.2E+06 Freq = 174.3 (cycles/time)"."""

    def number(name: str) -> float | None:
        match = re.search(name + _NUMBER, frame, re.I)
        return float(match[1].replace(",", ".")) if match else None

    label = ", ".join(" ".join(text.split()) for text in (step, frame) if text)
    time, is_mode = number("(?:Step Time|步时间)"), bool(re.match(r"\s*(Mode|模态|振型)\s*\d", frame, re.I))
    linear = _PERTURBATION_TIME[0] < (time or 0) < _PERTURBATION_TIME[1] or bool(
        re.match(r"\s*(Load Case|载荷工况)", frame, re.I)
    )
    return State(label, time, is_mode, number("(?:Freq(?:uency)?|频率)"), linear)


def takes_time(procedure: str) -> bool | None:
    """By the name of a step's procedure, such as *VISCO. A static step's time only counts."""
    words = re.sub(r"[^A-Z]", "", procedure.upper())
    if re.search("VISCO|QUASISTATIC", words) or ("DYNAMIC" in words and "STEADY" not in words):
        return True
    return False if "STATIC" in words else None


def frames_left_out(count: int, where: str, what: str) -> Note:
    message = (
        f"{count} frames of {where} were left out, and are not counted as states: fepost does not read {what} "
        f"from this file. Check the job's state numbers. {_PAIRED_BY_THE_SCRIPT}"
    )
    return Note(message, code="left_out")


def no_real_frames(path: Path, what: str) -> InputError:
    return InputError(
        f"{path} holds only {what}, which fepost does not read from this file. "
        f"Export the frames of static, transient or natural-frequency steps. {_PAIRED_BY_THE_SCRIPT}"
    )


@dataclass
class Frame:
    path: Path
    state: State
    pieces: dict[str, dict[tuple[Group, Position], Piece]] = field(default_factory=dict)

    def copy(self) -> "Frame":
        return Frame(self.path, self.state, dict(self.pieces))

    def best(self, name: str) -> dict[Group, Piece]:
        """Each group of a field, from the most useful position at which it is given."""
        found = self.pieces.get(name, {})
        groups = dict.fromkeys(group for group, _ in found)
        return {group: next(found[group, at] for at in Position if (group, at) in found) for group in groups}


class Frames:
    """Each table is moved to the nodes as it comes, so that no more than one is ever held whole."""

    def __init__(self, mesh: Mesh | None, index: MeshIndex | None = None) -> None:
        self.mesh, self.index = mesh, index or (MeshIndex(mesh) if mesh else None)
        self.frames: list[Frame] = []
        self.notes: list[Note] = self.index.shapeless_notes() if self.index else []
        self._named: dict[Hashable, list[Frame]] = {}
        self._keys: dict[Group, Array] = {}
        self._instances: set[str] = set()

    def add(self, name: Hashable, state: State, table: Table) -> None:
        """Add to the first frame of this name that lacks these values. A frame given twice makes two states."""
        self._check_instance(table)
        piece = reduce(self._with_shapes(table), self.index)
        if piece is None:
            return
        self._share_keys(table.group, piece)
        place, frames = (table.group, table.position), self._named.setdefault(name, [])
        for frame in frames:
            earlier = frame.pieces.setdefault(table.field, {}).setdefault(place, piece)
            if earlier is piece:
                return
            if not earlier.given & piece.given:
                if not np.array_equal(earlier.keys, piece.keys):
                    raise InputError(
                        f"{table.path} gives the components of {table.field} at different nodes. "
                        "Export them all in one report."
                    )
                earlier.values += piece.values
                earlier.given |= piece.given
                return
        frames.append(Frame(table.path, state, {table.field: {place: piece}}))
        self.frames.append(frames[-1])
        if len(frames) > 1 and state.label and frames[-2].path == table.path:
            if state.is_mode and table.field == "S" and not np.array_equal(earlier.values, piece.values, True):
                raise InputError(
                    f"{table.path} holds '{state.label}' twice with different stresses, as the two parts of a cyclic "
                    f"or complex mode are, and does not say which is which. {_PAIRED_BY_THE_SCRIPT}"
                )
            message = f"{table.path.name} holds '{state.label}' more than once; each is a state. Check their numbers."
            self.notes.append(Note(message, code="repeated_state"))

    def _with_shapes(self, table: Table) -> Table:
        """Without the elements whose shape is not known, and whose values therefore can't reach nodes."""
        if not self.index or table.position == Position.NODE or not len(self.index.shapeless):
            return table
        unknown = np.isin(element_rows(table, self.index), self.index.shapeless)
        if unknown.any() and table.field == "S" and {"11", "22", "12"} <= table.columns.keys():
            message = (
                "Elements of a type that fepost does not know bear stress, but get no life, and may govern. "
                "Mesh them with ordinary elements, or name a report of nodal values."
            )
            self.notes.append(Note(message, code="left_out", doubt=True))
        return table.rows(~unknown)

    def mention(self, name: Hashable) -> None:
        """Take note of a frame, even if none of its columns turns out to be of use."""
        self._named.setdefault(name, [])

    @property
    def count(self) -> int:
        return sum(len(frames) or 1 for frames in self._named.values())

    def _share_keys(self, group: Group, piece: Piece) -> None:
        known = self._keys.get(group)
        if known is not None and np.array_equal(known, piece.keys):
            piece.keys = known
        else:
            self._keys[group] = piece.keys

    def _check_instance(self, table: Table) -> None:
        if self.index and not self.index.owners and table.group.instance:
            self._instances.add(table.group.instance.upper())
            if len(self._instances) > 1:
                raise InputError(
                    f"{table.path} has results for several instances, but the mesh has none. "
                    "Name the deck with parts and an assembly that these results were solved on."
                )
