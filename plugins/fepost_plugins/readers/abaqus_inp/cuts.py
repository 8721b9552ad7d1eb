"""The cut faces that a deck's cyclic ties and conditions of symmetry show. What can't be followed gives none."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from fepost.solution import CUT_FACES, Array, Mesh
from fepost.toolkit import EDGES, rows_of
from fepost_plugins.readers.abaqus_common.mesh import SHIFT, MeshIndex
from fepost_plugins.readers.abaqus_inp.keywords import Keyword
from fepost_plugins.readers.abaqus_inp.scopes import Scope
from fepost_plugins.readers.cut_faces import cut_name, is_plane_of_symmetry

# The corners of the faces S1, S2 and so on, counted from 1 as in the manuals.
_FACES = {
    "hexahedron": ("1234", "5876", "1562", "2673", "3784", "4851"),
    "wedge": ("123", "465", "1254", "2365", "3146"),
    "tetra": ("123", "142", "243", "341"),
    "quad": ("12", "23", "34", "41"),
    "triangle": ("12", "23", "31"),
}
_NONE = np.empty(0, int)


def _rows(keyword: Keyword) -> Iterator[list[str]]:
    """The cells of each data line, and empty ones after them."""
    for data in keyword.data:
        for start, end in pairwise(data.first.tolist()):
            yield [data.cells.text(cell).replace('"', "").strip().upper() for cell in range(start, end)] + [""] * 3


def _face_columns(kind: str, face: int) -> list[int]:
    faces = _FACES.get(kind.rstrip("0123456789"), ())
    if not 1 <= face <= len(faces):
        return []
    corners, count = [int(corner) - 1 for corner in faces[face - 1]], int(max("".join(faces)))
    return corners + [count + edge for edge, ends in enumerate(EDGES.get(kind, ())) if set(ends) <= set(corners)]


class Cuts:
    def __init__(self, mesh: Mesh, instances: list[str], scopes: list[Scope]) -> None:
        """`scopes` are those of the `instances`, and then the assembly's."""
        self.mesh, self.index, self.scopes = mesh, MeshIndex(mesh), scopes
        self.owners = {name: number for number, name in enumerate(instances)}

    def _placed(self, text: str, scope: int) -> tuple[int, str]:
        """The scope that a reference such as Blade-1.Root leads to, and the name there."""
        instance, _, name = text.rpartition(".")
        instance = instance.rpartition(".")[2]
        return (self.owners[instance], name) if instance in self.owners else (scope, text)

    def _members(self, text: str, scope: int, of_elements: bool) -> Array:
        """Where the index has the nodes or elements that a label or a set's name stands for."""
        scope, name = self._placed(text, scope)
        finder, found = self.index.elements if of_elements else self.index.nodes, [_NONE]
        if name.isdecimal() and len(name) <= 9:
            found.append(finder.rows(np.array([scope << SHIFT | int(name)])))
        elif named := self.scopes[scope].sets.get((of_elements, name)):
            for instance, labels, are_elements in named.members.values():
                owner = self.owners[instance] if instance else scope
                if not of_elements:
                    found.append(self.index.members(owner, labels, are_elements))
                elif isinstance(labels, range):
                    base = owner << SHIFT
                    found.append(finder.rows_in(range(base + labels.start, base + labels.stop, labels.step)))
                else:
                    found.append(finder.rows(owner << SHIFT | labels.astype(np.int64)))
        rows = np.concatenate(found)
        return rows[rows >= 0]

    def _surface(self, text: str, scope: int) -> Array:
        scope, name = self._placed(text, scope)
        surface, nodes = self.scopes[scope].surfaces.get(name), [_NONE]
        kind = surface.parameters.get("TYPE", "ELEMENT").upper() if surface else ""
        for members, face, *_ in _rows(surface) if surface else ():
            if kind == "NODE":
                nodes.append(self._members(members, scope, False))
            elif kind == "ELEMENT" and re.fullmatch(r"S\d", face):
                for shape, _, rows in self.index.by_kind(self._members(members, scope, True)):
                    nodes.append(self.mesh.cells[shape][rows][:, _face_columns(shape, int(face[1]))].ravel())
        return np.concatenate(nodes)

    def _cyclic(self, scope: int) -> Iterator[tuple[str, Array]]:
        for tie in self.scopes[scope].constraints:
            if tie.name == "TIE" and "CYCLICSYMMETRY" in tie.parameters:
                for name in (name for row in _rows(tie) for name in row[:2]):
                    yield name, self._surface(name, scope)

    def _symmetric(self, scope: int) -> Iterator[tuple[str, Array]]:
        held: dict[str, set[int]] = defaultdict(set)
        stated = set()
        for boundary in (one for one in self.scopes[scope].constraints if one.name == "BOUNDARY"):
            for name, first, last, value, *_ in _rows(boundary):
                if re.fullmatch(r"[XYZ]SYMM", first):
                    stated.add(name)
                    held[name].add("XYZ".index(first[0]))
                elif first.isdecimal() and re.fullmatch(r"\d*", last) and re.fullmatch(r"[-+]?[0.]*", value):
                    held[name] |= {axis for axis in range(3) if int(first) <= axis + 1 <= int(last or first)}
                elif not first.isdecimal() or int(first) <= 3:  # clamped, pinned or moved
                    held[name] |= {0, 1, 2}
        assert self.mesh.points is not None
        for name, axes in held.items():
            if not name.rpartition(".")[2].isdecimal() and len(axes) == 1:
                nodes = self._members(name, scope, False)
                if name in stated or is_plane_of_symmetry(name, self.mesh.points[nodes], axes):
                    yield name, nodes

    def sets(self) -> dict[str, Array]:
        found: dict[str, Array] = {}
        for number, scope in enumerate(self.scopes):
            prefix = "" if scope is self.scopes[-1] else f"{scope.name}."
            for kind, faces in (("cyclic", self._cyclic(number)), ("symmetry", self._symmetric(number))):
                found |= {cut_name(kind, prefix + name): np.unique(nodes) for name, nodes in faces if len(nodes)}
        return found


def cuts_on(mesh: Mesh, deck: Mesh) -> dict[str, Array]:
    """The deck's cut faces on the mesh of its results. None if the nodes of the two are in different places."""
    cuts = {name: nodes for name, nodes in deck.sets.items() if name.startswith(CUT_FACES)}
    if not cuts or mesh.points is None or deck.points is None:
        return {}
    in_deck = np.full(mesh.node_count, -1)
    theirs = {name.upper(): nodes for name, nodes in deck.instances.items()}
    for name, nodes in (mesh.instances or {"": np.arange(mesh.node_count)}).items():
        candidates = theirs.get(name.upper(), _NONE) if theirs else np.arange(deck.node_count)
        in_deck[nodes] = np.append(candidates, -1)[rows_of(mesh.node_id[nodes], deck.node_id[candidates])]
    shared = in_deck >= 0
    if (np.abs(mesh.points[shared] - deck.points[in_deck[shared]]) > 1e-4 * np.abs(deck.points).max()).any():
        return {}
    found = {name: np.flatnonzero(np.isin(in_deck, nodes)) for name, nodes in cuts.items()}
    return {name: nodes for name, nodes in found.items() if len(nodes)}
