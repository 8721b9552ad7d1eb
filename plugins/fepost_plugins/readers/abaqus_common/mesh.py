"""A mesh from parts that each number their nodes and elements afresh, and the way back from those numbers."""

import re
from collections import defaultdict
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fepost.errors import InputError
from fepost.solution import Array, Mesh, Note
from fepost_plugins.readers.abaqus_common.elements import ALL, ElementType, element_type

LARGEST_LABEL = 999_999_999
SHIFT = 31
"""Two numbers make one key, `first << SHIFT | second`."""
_AT_ONE_NODE = re.compile("MASS|ROTARYI|HEATCAP|SPRING|DASHPOT|CONN|DCOUP|PC3D|ITT")


class Elements(NamedTuple):
    name: str
    labels: Array
    nodes: Array
    """(elements, nodes of one): node labels."""
    owners: Array | None = None
    """The index of each node's part, for elements that join parts."""


@dataclass
class Part:
    name: str
    """Empty in a model that has no instances."""
    labels: Array
    points: Array
    elements: list[Elements] = field(default_factory=list)


class Finder:
    """Finds keys in an array. Of equal ones, the first is found."""

    def __init__(self, keys: Array) -> None:
        self._order = np.argsort(keys, kind="stable")
        self._sorted = keys[self._order]

    def rows(self, wanted: Array) -> Array:
        """Where each stands, or -1."""
        if not len(self._sorted):
            return np.full(wanted.shape, -1)
        at = np.searchsorted(self._sorted, wanted).clip(max=len(self._sorted) - 1)
        return np.where(self._sorted[at] == wanted, self._order[at], -1)

    def rows_in(self, keys: range) -> Array:
        within = slice(*np.searchsorted(self._sorted, [keys.start, keys.stop]))
        return self._order[within][(self._sorted[within] - keys.start) % keys.step == 0]

    def repeated(self) -> Array:
        return self._sorted[1:][np.diff(self._sorted) == 0]


def _shape_of(path: Path, block: Elements) -> ElementType:
    known, count = element_type(block.name), block.nodes.shape[1]
    if known and count >= known.nodes:
        return known
    if known:
        raise InputError(
            f"{path}: element {block.labels[0]} is a {block.name}, but has only {count} nodes. Write the file again."
        )
    # Masses, springs and beams, whose third node only gives a direction. Of any other, only one node is kept.
    return ElementType("line", 2, 0) if count in (2, 3) else ElementType("vertex", 1, 0)


def build_mesh(path: Path, parts: Sequence[Part]) -> Mesh:
    def refuse_repeats(repeated: Array, what: str, part: Part) -> None:
        if len(repeated):
            where = f" of {part.name}" if part.name else ""
            raise InputError(f"{path}: {what} {repeated[0]}{where} is defined twice. Remove one of the two.")

    nodes = Finder(np.concatenate([index << SHIFT | part.labels for index, part in enumerate(parts)]))
    found: dict[str, list[tuple[Array, Array, Array]]] = defaultdict(list)
    for index, part in enumerate(parts):
        refuse_repeats(Finder(part.labels).repeated(), "node", part)
        if part.elements:
            refuse_repeats(
                Finder(np.concatenate([block.labels for block in part.elements])).repeated(), "element", part
            )
        for block in part.elements:
            shape = _shape_of(path, block)
            cells = nodes.rows((index if block.owners is None else block.owners) << SHIFT | block.nodes)
            cells = cells[:, : shape.nodes]
            if (cells < 0).any():
                row, column = np.argwhere(cells < 0)[0]
                raise InputError(
                    f"{path}: element {block.labels[row]} uses node {block.nodes[row, column]}, which is not "
                    "defined. The file is incomplete: write it again."
                )
            cells = cells[:, [0, 2, 1]] if shape.kind == "line3" else cells
            found[shape.kind].append((cells, block.labels, np.full(len(cells), block.name.upper())))
    strange = [block for part in parts for block in part.elements if block.nodes.shape[1] > 3]
    if strange and found.keys() <= {"vertex", "line"}:
        raise InputError(
            f"{path}: element {strange[0].labels[0]} is a {strange[0].name} of {strange[0].nodes.shape[1]} nodes, a "
            "shape that fepost does not know. Use other elements, or export nodal results and leave the mesh out."
        )
    mesh = Mesh(np.concatenate([part.labels for part in parts]), np.concatenate([part.points for part in parts]))
    for kind, blocks in found.items():
        mesh.cells[kind], mesh.element_id[kind], mesh.element_type[kind] = map(
            np.concatenate, zip(*blocks, strict=True)
        )
    ends = np.cumsum([len(part.labels) for part in parts])
    mesh.instances = {p.name: np.arange(end - len(p.labels), end) for p, end in zip(parts, ends, strict=True) if p.name}
    mesh.sets = dict(mesh.instances)
    return mesh


class MeshIndex:
    """Finds a mesh's nodes and elements by instance and label. Elements are counted through all the cell types."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = copy(mesh)  # the caller's may get further nodes
        self.owners = {name.upper(): index for index, name in enumerate(mesh.instances)}
        self._owner = np.zeros(mesh.node_count, dtype=np.int64)
        for index, nodes in enumerate(mesh.instances.values()):
            self._owner[nodes] = index
        # A spring between instances may share its label with an element of one, so springs come last.
        self.kinds = sorted(mesh.element_id, key=lambda kind: kind in ("vertex", "line"))
        self._starts = np.cumsum([0, *(len(mesh.cells[kind]) for kind in self.kinds)])

    @cached_property
    def nodes(self) -> Finder:
        return Finder(self._owner << SHIFT | self.mesh.node_id.astype(np.int64))

    @cached_property
    def originals(self) -> Array:
        """For each node, the first with its instance and label."""
        return self.nodes.rows(self._owner << SHIFT | self.mesh.node_id.astype(np.int64))

    @cached_property
    def shapeless(self) -> Array:
        """The elements that stand in the mesh as a single node."""
        if "vertex" not in self.kinds:
            return np.empty(0, int)
        return self._starts[self.kinds.index("vertex")] + np.arange(len(self.mesh.cells["vertex"]))

    def shapeless_notes(self) -> list[Note]:
        names = [name for name in self.mesh.element_type.get("vertex", ()) if not _AT_ONE_NODE.match(name)]
        message = (
            f"{len(names)} elements of types that fepost does not know ({', '.join(sorted(set(names)))}) were left "
            "out. Mesh with ordinary elements whatever needs a life."
        )
        return [Note(message, code="left_out")] if names else []

    @cached_property
    def coarse(self) -> Array:
        """Whether a node is in an element with too few integration points to extrapolate from."""
        mask = np.zeros(self.mesh.node_count, dtype=bool)
        for kind, cells in self.mesh.cells.items():
            for known, chosen in self.types(kind, np.arange(len(cells))) if len(cells) else ():
                mask[cells[chosen]] |= bool(known and known.coarse)
        return mask

    @cached_property
    def elements(self) -> Finder:
        keys = [self._owner[self.mesh.cells[kind][:, 0]] << SHIFT | self.mesh.element_id[kind] for kind in self.kinds]
        return Finder(np.concatenate([np.empty(0, dtype=np.int64), *keys]))

    def by_kind(self, elements: Array) -> list[tuple[str, Array, Array]]:
        """For each cell type among `elements`: which of them are of it, and their rows in its cells."""
        groups = []
        for kind, start, end in zip(self.kinds, self._starts, self._starts[1:], strict=False):
            chosen = np.flatnonzero((elements >= start) & (elements < end))
            if len(chosen):
                groups.append((kind, chosen, elements[chosen] - start))
        return groups

    def members(self, owner: int, labels: Array | range, of_elements: bool) -> Array:
        """The nodes of a set of nodes or elements. Labels that the mesh lacks are passed over, as Abaqus does."""
        finder, base = self.elements if of_elements else self.nodes, owner << SHIFT
        if isinstance(labels, range):
            rows = finder.rows_in(range(base + labels.start, base + labels.stop, labels.step))
        else:
            rows = finder.rows(base | labels.astype(np.int64))
        rows = rows[rows >= 0]
        return self.nodes_of(rows) if of_elements else rows

    def nodes_of(self, elements: Array) -> Array:
        cells = [self.mesh.cells[kind][within].ravel() for kind, _, within in self.by_kind(elements)]
        return np.concatenate([elements[:0], *cells])

    def types(self, kind: str, rows: Array) -> list[tuple[ElementType | None, Array]]:
        """Each type among these cells, and which of them are of it."""
        if kind not in self.mesh.element_type:
            return [(None, np.arange(len(rows)))]
        names = self.mesh.element_type[kind][rows]
        distinct = names[:1] if (names == names[0]).all() else np.unique(names)
        return [(element_type(str(name)), np.flatnonzero(names == name)) for name in distinct]

    @cached_property
    def components(self) -> Array:
        """At each node, the stress components that its elements can have."""
        bits = np.zeros(self.mesh.node_count, dtype=np.uint8)
        for kind, cells in self.mesh.cells.items():
            for known, chosen in self.types(kind, np.arange(len(cells))) if len(cells) else ():
                bits[cells[chosen]] |= known.components if known else 0 if kind in ("vertex", "line") else ALL
        bits[bits == 0] = ALL
        return bits


def add_copies(mesh: Mesh, originals: Array) -> None:
    """Append further nodes at the places of `originals`, in their sets, for a second value at one node."""
    copies = mesh.node_count + np.arange(len(originals))
    for groups in (mesh.sets, mesh.instances):
        for name, nodes in groups.items():
            groups[name] = np.concatenate([nodes, copies[np.isin(originals, nodes)]])
    if mesh.points is not None:
        mesh.points = np.concatenate([mesh.points, mesh.points[originals]])
    mesh.node_id = np.concatenate([mesh.node_id, mesh.node_id[originals]])
