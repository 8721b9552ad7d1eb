"""From gathered frames to one solution."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from fepost.errors import InputError
from fepost.solution import Array, Note, Solution
from fepost_plugins.readers.abaqus_common.frames import (
    HARMONIC,
    TEMPERATURES,
    Frame,
    Frames,
    frames_left_out,
    no_real_frames,
)
from fepost_plugins.readers.abaqus_common.layout import Layout, Place
from fepost_plugins.readers.abaqus_common.mesh import SHIFT, Finder
from fepost_plugins.readers.abaqus_common.tables import IMAGINARY, Group, Piece
from fepost_plugins.readers.abaqus_strain import COMPONENTS, STRAINS, with_strain

_THICKNESS = 1 << 2
_INELASTIC = ("PE", "CE", "IE")


def _names(field: str, bits: int) -> str:
    return ", ".join(sorted(field + name for index, name in enumerate(COMPONENTS) if bits >> index & 1))


def largest_flow(peaks: Sequence[float]) -> float | None:
    """From each frame's greatest plastic strain, which is NaN where the frame can't tell."""
    if not peaks:
        return None
    return float(np.nanmax(peaks)) if (np.array(peaks) > 0).any() or not np.isnan(peaks).any() else None


def _flow(frame: Frame) -> float:
    pieces = [piece for name in ("PEEQ", "PE") for piece in frame.pieces.get(name, {}).values()]
    peak = max((float(np.nanmax(np.abs(piece.values))) for piece in pieces), default=np.nan)
    # One component of PE can show that the part yielded, but not that it did not.
    return peak if peak or "PEEQ" in frame.pieces else np.nan


def _counted(pieces: Iterable[Piece]) -> list[Note]:
    counts: dict[Note, int] = {}
    for note in (note for piece in pieces for note in piece.notes):
        counts[replace(note, nodes=None)] = counts.get(replace(note, nodes=None), 0) + (note.nodes or 0)
    return [replace(note, nodes=count or None) for note, count in counts.items()]


class Assembly:
    def __init__(
        self,
        gathered: Frames,
        path: Path,
        stress_cure: str,
        zero: int = 0,
        uneven: bool = False,
        layout: Layout | None = None,
    ) -> None:
        """`stress_cure` tells how to export stress; `zero` holds the components that the user states to be zero.

        `uneven` lets frames differ in their elements, in a format that shows by other means that it is whole. A
        `layout` from other frames of the file is used in place of a new one.
        """
        self.notes, self.zero, self.index = list(gathered.notes), zero, gathered.index
        self.frames = self._real_frames(gathered, path, stress_cure)
        stresses = [self._whole_groups(frame, stress_cure) for frame in self.frames]
        self.layout = layout or Layout(stresses if uneven else stresses[:1], gathered.mesh)
        self.mesh = self.layout.mesh
        self.places = [self._places(*each, uneven or bool(layout)) for each in zip(self.frames, stresses, strict=True)]
        self.needed = {group: piece.needed & ~zero for pieces in stresses for group, piece in pieces.items()}
        self.notes += self.layout.notes
        by_message = {note.message: note for pieces in reversed(stresses) for note in _counted(pieces.values())}
        self.notes += by_message.values()
        self._note_gaps()

    def _real_frames(self, gathered: Frames, path: Path, cure: str) -> list[Frame]:
        frames = [frame for frame in gathered.frames if "S" in frame.pieces]
        if not frames:
            others = ", ".join(dict.fromkeys(name for frame in gathered.frames for name in frame.pieces))
            raise InputError(f"{path} holds {f'{others} but ' if others else ''}no stress. {cure}")
        if passed := gathered.count - len(frames):
            message = f"{passed} frames have no stress, and are not counted as states. Check the job's state numbers."
            self.notes.append(Note(message, code="left_out"))
        real = [
            frame for frame in frames if frame.state.frequency is None or frame.state.is_mode or frame.state.is_complex
        ]
        if not real:
            raise no_real_frames(path, HARMONIC)
        if len(real) < len(frames):
            self.notes.append(frames_left_out(len(frames) - len(real), path.name, HARMONIC))
        return real

    def _lacking(self, piece: Piece) -> int:
        return piece.needed & ~self.zero & ~piece.given

    def _whole_groups(self, frame: Frame, cure: str) -> dict[Group, Piece]:
        pieces = frame.best("S")
        whole = {group: piece for group, piece in pieces.items() if not self._lacking(piece)}
        partial = [piece for group, piece in pieces.items() if group not in whole]
        if partial and not whole:
            piece = partial[0]
            if not self.index and piece.given & 0b1011 == 0b1011:
                cure += " For a plane or axisymmetric model, name its .inp as `mesh`, or list `zero_components`."
            raise InputError(
                f"{frame.path} holds only part of the stress: {_names('S', piece.given)}, without "
                f"{_names('S', self._lacking(piece))}. {cure}"
            )
        if partial:
            message = (
                f"Values without {_names('S', self._lacking(partial[0]))}, as of beams, are not evaluated. "
                "Model as a solid or shell what needs a life."
            )
            self.notes.append(Note(message, sum(len(piece.keys) for piece in partial), code="left_out"))
        return whole

    def _places(self, frame: Frame, pieces: dict[Group, Piece], uneven: bool) -> dict[Group, Place]:
        known = self.layout.places
        places = {group: part for group in known if group in pieces and (part := known[group].part_for(pieces[group]))}
        same = places.keys() == known.keys() and all(places[group] is known[group] for group in known)
        if places.keys() != pieces.keys() or not (same or uneven):
            raise InputError(
                f"{frame.path}: '{frame.state.label or frame.path.name}' does not have stress at the same nodes, or "
                f"with the same components, as the first state, in {self.frames[0].path.name}. Export every frame in "
                "the same way, for elements that are in all of them."
                + "".join(f" {note.message}" for note in self.notes if note.code == "cut_short")
            )
        return places

    def _note_gaps(self) -> None:
        counts = np.zeros(self.mesh.node_count, int)
        for place in (place for places in self.places for place in places.values()):
            counts[place.rows] += 1
        if gaps := int(((counts > 0) & (counts < len(self.frames))).sum()):
            message = (
                "Some elements are left out of some frames, as after *MODEL CHANGE or a smaller output request. Their "
                "nodes get no life from a block that uses those frames: give them a job with the frames that they have."
            )
            self.notes.append(Note(message, gaps, code="left_out"))

    def _stress(self) -> Array:
        stress = np.full((len(self.frames), self.mesh.node_count, 6), np.nan)
        for frame, places, values in zip(self.frames, self.places, stress, strict=True):
            pieces = frame.best("S")
            del frame.pieces["S"]
            for group, place in places.items():
                values[place.rows] = pieces[group].values
        return stress

    def _imaginary(self, stress: Array) -> Array | None:
        if not any(frame.state.is_complex for frame in self.frames):
            return None
        imaginary = np.where(np.isnan(stress), np.nan, 0)
        for frame, places, values in zip(self.frames, self.places, imaginary, strict=True):
            pieces = frame.best(IMAGINARY)
            for group, place in places.items() if frame.state.is_complex else ():
                if not place.fits(pieces.get(group)):
                    raise InputError(
                        f"{frame.path}: '{frame.state.label}' has no imaginary part at some nodes that have a real "
                        "one. Request S for the same elements throughout the step, and export it again."
                    )
                values[place.rows] = pieces[group].values
        return imaginary

    def _creep(self) -> Array:
        """CEEQ. A region that has none is of a material that does not creep."""
        creep = np.full((len(self.frames), self.mesh.node_count), np.nan)
        for frame, places, values in zip(self.frames, self.places, creep, strict=True):
            pieces = frame.best("CEEQ")
            by_region = {group._replace(kind=""): piece for group, piece in pieces.items()}
            has_regions = any(group._replace(kind="") in by_region for group in places)
            for group, place in places.items() if pieces else ():
                if piece := by_region.get(group._replace(kind="")):
                    values[place.rows] = self._scalar({group: piece}, group, place)
                else:
                    values[place.rows] = 0 if has_regions else self._scalar(pieces, group, place)
        return creep

    def _strain(self, name: str) -> Array | None:
        """None unless it is whole wherever there is stress."""
        strain, elastic_regions = np.full((len(self.frames), self.mesh.node_count, 6), np.nan), False
        for frame, places, values in zip(self.frames, self.places, strain, strict=True):
            pieces = frame.best(name)
            frame.pieces.pop(name, None)
            for group, place in () if frame.state.is_complex else places.items():
                piece = pieces.get(group)
                if piece is None and name in _INELASTIC and pieces.keys() & places.keys():
                    values[place.rows], elastic_regions = 0, True
                    continue
                if piece is None or not place.fits(piece) or self.needed[group] & ~piece.given:
                    return None
                values[place.rows] = piece.values
                if not piece.given & _THICKNESS:
                    values[place.rows, 2] = np.nan
        if elastic_regions:
            message = f"Some regions have no {name}. They are taken to be of materials that have none."
            self.notes.append(Note(message, warning=False))
        return strain

    def _temperature(self) -> Array | None:
        names = [name for name in TEMPERATURES if any(name in frame.pieces for frame in self.frames)]
        if not names:
            return None
        temperature = np.full((len(self.frames), self.mesh.node_count), np.nan)
        for frame, places, values in zip(self.frames, self.places, temperature, strict=True):
            pieces = frame.best(next((name for name in names if name in frame.pieces), ""))
            for group, place in places.items():
                values[place.rows] = self._scalar(pieces, group, place)
            if np.isnan(values).all() and not frame.state.is_complex:
                message = "The temperature was left out: it is not given wherever the stress is. Request it there."
                self.notes.append(Note(message, code="left_out"))
                return None
        return temperature

    def _scalar(self, pieces: dict[Group, Piece], group: Group, place: Place) -> Array | float:
        """A node's temperature is the same in every region, and is often reported for the whole instance."""
        if place.fits(pieces.get(group)):
            return pieces[group].values
        usable = [piece for other, piece in pieces.items() if other.instance == group.instance and piece.at_nodes]
        if not usable or not place.at_nodes:
            return np.nan
        finder, nodes = Finder(np.concatenate([piece.keys >> SHIFT for piece in usable])), place.keys >> SHIFT
        rows = finder.rows(nodes)
        if self.index and (rows < 0).any():
            rows = np.where(rows < 0, finder.rows(self.index.originals[nodes]), rows)
        return np.append(np.concatenate([piece.values for piece in usable]), np.nan)[rows]

    def solution(self, no_thermal_strain: bool, plastic: float | None = None) -> Solution:
        """`plastic` is the greatest plastic strain in the file, where it has more frames than these."""
        several = len({frame.path for frame in self.frames}) > 1
        states = [
            replace(frame.state, label=f"{frame.path.name} {frame.state.label}".strip()) if several else frame.state
            for frame in self.frames
        ]
        if plastic is None:
            plastic = largest_flow([_flow(frame) for frame in self.frames if not frame.state.is_complex])
        solution = Solution(self.mesh, self._stress(), temperature=self._temperature(), states=states)
        solution.stress_imaginary = self._imaginary(solution.stress)
        found = {name: self._strain(name) for name in STRAINS if any(name in frame.pieces for frame in self.frames)}
        fields = {name: values for name, values in found.items() if values is not None}
        incomplete = [name for name in found if name not in fields]
        if set(incomplete) & set(_INELASTIC):
            fields.pop("EE", None)  # which would pass for the whole
        if plastic is not None:
            fields["PEEQ"] = np.array([[plastic]])
        if any("CEEQ" in frame.pieces for frame in self.frames):
            fields["CEEQ"] = self._creep()
        solution.notes = list(dict.fromkeys(self.notes))
        solution = with_strain(solution, fields, no_thermal_strain)
        if incomplete and solution.strain is None:
            solution.strain_refusal = (
                f"The file's strain was left out: {' and '.join(incomplete)} lacks components, or frames or nodes that "
                "have stress. Export all its components, at the same position and for the same frames as the stress."
            )
        return solution
