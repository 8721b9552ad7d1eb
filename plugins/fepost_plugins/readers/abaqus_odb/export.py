"""The frames of an export, each read when it is asked for."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from fepost.errors import InputError
from fepost.solution import Array, Note, Solution, State
from fepost.toolkit import LazyField
from fepost_plugins.readers.abaqus_common.assemble import Assembly, largest_flow
from fepost_plugins.readers.abaqus_common.frames import SCALARS, Frames, frames_left_out, state_of, takes_time
from fepost_plugins.readers.abaqus_common.mesh import SHIFT
from fepost_plugins.readers.abaqus_common.tables import IMAGINARY, Group, Position, Table, face_of
from fepost_plugins.readers.abaqus_inp import add_cuts_of_deck
from fepost_plugins.readers.abaqus_odb import SCRIPT
from fepost_plugins.readers.abaqus_odb.archive import Archive
from fepost_plugins.readers.abaqus_odb.model import Model
from fepost_plugins.readers.abaqus_strain import field_names, last_state

Record = dict[str, Any]

_REQUEST = "Request all of S as field output, and run the job again."
_POSITIONS = {
    "NODAL": Position.NODE,
    "ELEMENT_NODAL": Position.ELEMENT_NODE,
    "INTEGRATION_POINT": Position.POINT,
    "CENTROID": Position.CENTROID,
}


def _state(frame: Record) -> State:
    state = state_of(frame["step"], frame["frame"])
    state = replace(state, is_perturbation=frame.get("perturbation", state.is_perturbation))
    if (diameter := frame.get("nodal_diameter")) is not None and state.is_mode:
        state = replace(state, label=f"{state.label}, nodal diameter {diameter}", nodal_diameter=diameter)
    if frame.get("complex"):
        return replace(state, time=None, is_complex=True, is_two_frames=frame.get("two_frames", False))
    if state.time is None:
        return state
    time = state.time + (frame.get("step_start") or 0)
    return replace(state, time=time, takes_time=takes_time(frame.get("procedure", "")))


def _peak(frame: Record, *fields: str) -> float:
    return max((block["peak"] for block in frame["blocks"] if block["field"] in fields), default=np.nan)


def _telling(frames: list[Record]) -> list[int]:
    """The frames that show which nodes and fields the others have, and what their strain holds; the highest first."""
    alike: dict[Any, int] = {}
    for number in sorted(range(len(frames)), key=lambda n: (bool(frames[n].get("complex")), -_peak(frames[n], "S"))):
        blocks = frames[number]["blocks"]
        alike.setdefault(tuple((b["field"], b["instance"], b["labels"], *b["components"]) for b in blocks), number)
    peaks = (np.nan_to_num([_peak(frame, *fields) for frame in frames]) for fields in (("E", "LE"), ("CEEQ",)))
    return list(dict.fromkeys([*alike.values(), *(int(each.argmax()) for each in peaks if each.any())]))


class Export:
    def __init__(self, path: Path, no_thermal_strain: bool, deck: Path | None) -> None:
        self.path, self.no_thermal_strain, self.archive = path, no_thermal_strain, Archive(path)
        self.model = Model(self.archive)
        if deck:
            add_cuts_of_deck(self.model.mesh, deck)
        frames = self.archive.contents["frames"]
        self.frames = [frame for frame in frames if any(block["field"] == "S" for block in frame["blocks"])]

    def _axes(self, block: Record, rows: int) -> Array:
        """The quaternion turns global axes into local ones, and has its scalar last. In 2-D it has only two terms."""
        if not block["quaternions"]:
            return np.broadcast_to(np.eye(3), (rows, 3, 3))
        terms = self.archive.array(block["quaternions"]).reshape(rows, -1)
        return Rotation.from_quat(np.pad(terms, ((0, 0), (4 - terms.shape[1], 0)))).as_matrix()

    def _tables(self, frame: Record) -> Iterator[Table]:
        """Like blocks of an instance are joined, and then parted by material."""
        alike: dict[tuple[str, Group, Position, tuple[str, ...]], list[Record]] = defaultdict(list)
        for block in frame["blocks"]:
            if block["position"] in _POSITIONS and block["values"]:
                number, description = block["section"] or (0, "")
                face = (face_of(description) or f"SECTION POINT {number}") if block["section"] else ""
                components = ("",) if block["field"] in SCALARS else tuple(name[-2:] for name in block["components"])
                group = Group(block["instance"], face=face, kind=str(len(components)))
                alike[block["field"], group, _POSITIONS[block["position"]], components].append(block)
        array = self.archive.array
        for (name, group, position, components), blocks in alike.items():
            labels = [array(block["labels"]) for block in blocks]
            values = np.concatenate([array(block["values"]).reshape(-1, len(components)) for block in blocks])
            within = np.concatenate([array(block["within"]) for block in blocks]) if blocks[0]["within"] else None
            axes = None
            if any(block["quaternions"] for block in blocks):
                axes = np.concatenate([self._axes(b, len(rows)) for b, rows in zip(blocks, labels, strict=True)])
            columns = dict(zip(components, values.T, strict=True))
            yield from self._by_material(
                Table(self.path, name, group, position, np.concatenate(labels), within, columns, axes)
            )

    def _by_material(self, table: Table) -> Iterator[Table]:
        """Values outside the exported mesh, as of a spring between instances, are passed over."""
        index = self.model.index
        if table.position == Position.NODE:
            owner = index.owners[table.group.instance.upper()]
            yield table.rows(index.nodes.rows(owner << SHIFT | table.labels.astype(np.int64)) >= 0)
            return
        regions = np.append(self.model.regions, -1)[self.model.elements(table.group.instance, table.labels)]
        for region in np.unique(regions[regions >= 0]):
            yield replace(table.rows(regions == region), group=table.group._replace(region=str(region)))

    def _gathered(self, numbers: list[int]) -> Frames:
        frames = Frames(self.model.mesh, self.model.index)
        for number in numbers:
            for table in self._tables(self.frames[number]):
                frames.add(number, _state(self.frames[number]), table)
        return frames

    def _notes(self) -> list[Note]:
        contents, notes = self.archive.contents, list(self.model.notes)
        for one in contents.get("left_out", ()):
            notes.append(frames_left_out(one["frames"], f"step '{one['step']}'", one["what"]))
        for step, count in Counter(contents.get("without_stress", ())).items():
            message = f"{count} frames of step '{step}' have no stress, so they are not among the states."
            notes.append(Note(f"{message} A peak in them is missed: request S in every frame.", code="left_out"))
        if contents.get("chosen_sets"):
            names = ", ".join(contents["chosen_sets"])
            notes.append(Note(f"Only the elements of {names} were exported.", warning=False))
        if self.archive.format > 1 and any(frame.get("nodal_diameter") for frame in self.frames):
            notes.append(Note("The two frames of each cyclic mode make one state.", warning=False))
        return notes

    def _pair_cyclic_frames(self) -> None:
        """Format 1 does not mark the two parts of a cyclic mode, but they have one description.

        Both stay, as the same wave, so that the numbers in a job still mean the same modes.
        """
        alike: dict[State, list[Record]] = defaultdict(list)
        for frame in self.frames:
            alike[_state(frame)].append(frame)
        for pair in (frames for state, frames in alike.items() if state.is_mode and len(frames) > 1):
            if len(pair) > 2:
                raise InputError(f"{self.path} holds cyclic modes that can't be paired. Export it again with {SCRIPT}.")
            first, second = ([block for block in frame["blocks"] if block["field"] == "S"] for frame in pair)
            for frame, own, other in zip(pair, (first, second), (second, first), strict=True):
                frame |= {"complex": True, "blocks": own + [block | {"field": IMAGINARY} for block in other]}

    def solution(self) -> Solution:
        if self.archive.format == 1:
            self._pair_cyclic_frames()
        held = {block["field"] for frame in self.frames for block in frame["blocks"]}
        # Without CEEQ, creep is summed over all frames.
        whole = self.archive.format == 1 or len(self.frames) <= 2 or ("CE" in held and "CEEQ" not in held)
        gathered = self._gathered(list(range(len(self.frames))) if whole else _telling(self.frames))
        gathered.notes += self._notes()
        assembly = Assembly(gathered, self.path, _REQUEST, uneven=True)
        if whole:
            return assembly.solution(self.no_thermal_strain)
        self._layout, self._highest = assembly.layout, assembly.frames[0].copy()
        self._plastic = largest_flow([_peak(frame, "PEEQ", "PE") for frame in self.frames if not frame.get("complex")])
        solution = assembly.solution(self.no_thermal_strain, self._plastic)
        self._names = field_names(solution)
        fields = LazyField.of(self.path, self._decode, len(self.frames), solution.mesh.node_count, self._names)
        return replace(solution, states=[_state(frame) for frame in self.frames], **fields)

    def _decode(self, number: int) -> Solution:
        gathered, mesh = self._gathered([number]), self._layout.mesh
        if not any("S" in frame.pieces for frame in gathered.frames):
            return Solution(mesh, np.full((1, mesh.node_count, 6), np.nan))
        gathered.frames.insert(0, self._highest.copy())
        assembly = Assembly(gathered, self.path, _REQUEST, layout=self._layout)
        return last_state(assembly.solution(self.no_thermal_strain, self._plastic), self._names)
