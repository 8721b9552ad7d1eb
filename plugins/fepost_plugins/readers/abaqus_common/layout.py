"""Where the values of each instance, region and shell face stand among a solution's nodes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fepost.solution import Array, Mesh, Note
from fepost_plugins.readers.abaqus_common.mesh import SHIFT, add_copies
from fepost_plugins.readers.abaqus_common.tables import Group, Piece


class Place(NamedTuple):
    """Where a group's values go in the solution."""

    keys: Array
    rows: Array
    at_nodes: bool

    def fits(self, piece: Piece | None) -> bool:
        return piece is not None and piece.at_nodes == self.at_nodes and np.array_equal(piece.keys, self.keys)

    def part_for(self, piece: Piece) -> "Place | None":
        if self.fits(piece):
            return self
        at = np.searchsorted(self.keys, piece.keys).clip(max=len(self.keys) - 1)
        part = Place(self.keys[at], self.rows[at], self.at_nodes)
        return part if part.fits(piece) else None


class Layout:
    def __init__(self, frames: Sequence[dict[Group, Piece]], mesh: Mesh | None) -> None:
        """A place for all the stress of these `frames`. The `mesh` gets further nodes where it needs them."""
        pieces: dict[Group, Piece] = {}
        for group, piece in (item for frame in frames for item in frame.items()):
            known = pieces.setdefault(group, piece)
            if not np.array_equal(known.keys, piece.keys):
                pieces[group] = replace(known, keys=np.union1d(known.keys, piece.keys))
        self.notes: list[Note] = []
        self.places: dict[Group, Place] = {}
        self.mesh = self._on_mesh(pieces, mesh) if mesh else self._on_labels(pieces)

    def _place(self, pieces: dict[Group, Piece], rows: Array) -> None:
        ends = np.cumsum([len(piece.keys) for piece in pieces.values()])
        for (group, piece), own in zip(pieces.items(), np.split(rows, ends[:-1]), strict=True):
            self.places[group] = Place(piece.keys, own, piece.at_nodes)

    def _on_labels(self, pieces: dict[Group, Piece]) -> Mesh:
        mesh = Mesh(np.concatenate([piece.keys >> SHIFT for piece in pieces.values()]))
        self._place(pieces, np.arange(mesh.node_count))
        mesh.instances = self._sets_by("instance")
        mesh.sets = {**mesh.instances, **self._sets_by("face")}
        if len(pieces) > 1 and len(np.unique(mesh.node_id)) < mesh.node_count:
            self.notes.append(Note("An id repeats for each instance, region or shell face that has it.", warning=False))
        return mesh

    def _sets_by(self, attribute: str) -> dict[str, Array]:
        rows: dict[str, list[Array]] = {}
        for group, place in self.places.items():
            if getattr(group, attribute):
                rows.setdefault(getattr(group, attribute), []).append(place.rows)
        return {name: np.sort(np.concatenate(parts)) for name, parts in rows.items()}

    def _on_mesh(self, pieces: dict[Group, Piece], mesh: Mesh) -> Mesh:
        """The first value at a node stands at it; each further one gets a copy of the node."""
        nodes = np.concatenate([piece.keys >> SHIFT for piece in pieces.values()])
        further = np.ones(len(nodes), dtype=bool)
        further[np.unique(nodes, return_index=True)[1]] = False
        self._place(pieces, np.where(further, mesh.node_count + np.cumsum(further) - 1, nodes))
        # Reference points, masses and springs are not expected to have stress.
        missing = np.zeros(mesh.node_count, dtype=bool)
        for kind in mesh.cells.keys() - {"vertex", "line", "line3"}:
            missing[mesh.cells[kind]] = True
        missing[nodes] = False
        if missing.any():
            message = "Some nodes of the mesh have no results in the file. Request stress wherever a life is needed."
            self.notes.append(Note(message, int(missing.sum()), code="missing_values"))
        if further.any():
            add_copies(mesh, nodes[further])
            message = "A node has one value for each region or shell face that meets there."
            self.notes.append(Note(message, int(further.sum()), warning=False))
        mesh.sets |= self._sets_by("face")
        return mesh
