"""The commands of an archive that make up its mesh. It is read, not run: loops and conditions are not followed."""

import re
from collections import Counter
from pathlib import Path

import numpy as np

from fepost.errors import InputError
from fepost.solution import Array, Mesh, Note, Solution
from fepost.toolkit import read_blocks, rows_of
from fepost_plugins.readers import ansys_elements
from fepost_plugins.readers.ansys_cdb.blocks import Block
from fepost_plugins.readers.ansys_cdb.elements import Elements, compact_layout, short_layout, solid_layout
from fepost_plugins.readers.ansys_cuts import cyclic_cuts, symmetry_cuts
from fepost_plugins.readers.ansys_elements import OVERLAYS, Shape, in_component, nodes_of, shape_of, tally

_COMMAND = re.compile(
    rb"(?:^|\$)[ \t]*(?:((?:n|e|et|cm)block|et|keyo\w*|type|mat|\*set|/units|/wb|en?|n)[ \t]*,|(\w+)[ \t]*=)([^\n$!]*)",
    re.IGNORECASE | re.MULTILINE,
)
_UNITS = {
    "si": "m-Pa",
    "mks": "m-Pa",
    "umks": "um-MPa",
    "cgs": "cm-Ba",
    "mpa": "mm-MPa",
    "bft": "ft-psf",
    "bin": "in-psi",
}


class Deck:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.text = b"".join(read_blocks(path))
        self.parameters: dict[str, int | None] = {}
        self.routine: dict[int, int] = {}
        self.keyopt1: dict[int, int] = {}
        self.current = {"type": 1, "mat": 1}
        self.units: str | None = None
        self.among_bodies = False
        self.one_by_one: Counter[str] = Counter()
        self.nodes: list[tuple[Array, Array]] = []
        self.elements: list[Elements] = []
        self.components: dict[str, tuple[str, Array]] = {}
        at = 0
        while command := _COMMAND.search(self.text, at):
            at = command.end()
            name, fields = (command[1] or b"").decode().lower(), [f.strip() for f in command[3].decode().split(",")]
            before = self.text[self.text.rfind(b"\n", 0, command.start()) + 1 : command.start()]
            if b"!" in before or before.lstrip()[:4].lower() in (b"/com", b"/tit"):
                continue
            if name.endswith("block"):
                block = Block(path, self.text, at, name.upper())
                self._take_block(block, fields + [""] * 4)
                at = block.end
            elif name:
                self._take_command(name, [field.lower() for field in fields] + [""] * 3)
            else:
                self.parameters[command[2].decode().lower()] = self._integer(fields[0])

    def _integer(self, field: str) -> int | None:
        if number := re.fullmatch(r"([-+]?[0-9]{1,18})(\.0*)?", field):
            return int(number[1])
        return self.parameters.get(field.lower())

    def _take_command(self, name: str, fields: list[str]) -> None:
        first = self._integer(fields[0]) or 0
        if name == "et":
            named = re.fullmatch(r"[a-z]+([0-9]{1,3})", fields[1])
            self.routine[first] = self._integer(fields[1]) or (int(named[1]) if named else 0)
            self.keyopt1[first] = self._integer(fields[2]) or 0
        elif name.startswith("keyo") and self._integer(fields[1]) == 1:
            self.keyopt1[first] = self._integer(fields[2]) or 0
        elif name in self.current:
            self.current[name] = first
        elif name == "*set":
            self.parameters[fields[0]] = self._integer(fields[1])
        elif name == "/units":
            self.units = _UNITS.get(fields[0])
        elif name == "/wb" and fields[0] == "elem":
            self.among_bodies = fields[1] == "start"
        elif name in ("n", "e", "en") and "-1" not in fields:
            self.one_by_one["nodes" if name == "n" else "elements"] += 1

    def _take_block(self, block: Block, fields: list[str]) -> None:
        declared = self._integer(fields[3])
        if block.name == "NBLOCK":
            self.nodes.append(block.nodes())
            block.check_count(len(self.nodes[-1][0]), declared, "nodes")
        elif block.name == "EBLOCK":
            self.elements.append(self._element_block(block, fields[1].lower(), declared))
        elif block.name == "ETBLOCK":
            for row in block.words():
                self._take_command("et", [*row, "", ""])
        else:
            table, counts = block.integers()
            block.check_count(int(counts.sum()), self._integer(fields[2]), "entries")
            self.components[fields[0].upper()] = (fields[1].lower()[:4], table.ravel())

    def _element_block(self, block: Block, layout: str, declared: int | None) -> Elements:
        bricks = [number for number, routine in self.routine.items() if shape_of(routine) == Shape.BRICK]
        if layout == "compact":
            type_number = self.current["type"]
            return compact_layout(block, declared, type_number, self.current["mat"], type_number in bricks)
        if layout not in ("solid", ""):
            raise block.fault(f"has the layout {layout.upper()}, which fepost does not know")
        elements = solid_layout(block) if layout else short_layout(block, bricks)
        block.check_count(len(elements.number), declared, "elements")
        return elements

    def _check_whole(self) -> None:
        for what, blocks in (("nodes (NBLOCK)", self.nodes), ("elements (EBLOCK)", self.elements)):
            if not any(len(block[0]) for block in blocks):
                raise InputError(
                    f"{self.path} holds no block of {what}. "
                    "In ANSYS select everything (ALLSEL) and write the mesh with CDWRITE,DB."
                )
        if self.among_bodies:
            raise InputError(f"{self.path} is cut short among its bodies. Write the input file again.")

    def _kinds(self, elements: Elements) -> tuple[Array, Array]:
        """The routine and shape of each element."""
        numbers, kind = np.unique(elements.type_number, return_inverse=True)
        if missing := [number for number in numbers if not self.routine.get(number)]:
            raise InputError(
                f"{self.path} has elements of type {missing[0]}, which no ET command in it defines by number or name. "
                "Read it into ANSYS and write it again with CDWRITE,DB."
            )
        shapes = [shape_of(self.routine[number], self.keyopt1[number]) for number in numbers]
        return np.array([self.routine[number] for number in numbers])[kind], np.array(shapes)[kind]

    def _add_sets(self, mesh: Mesh, elements: Elements, routine: Array) -> None:
        def nodes_in(which: Array) -> Array:
            numbers = elements.nodes[which]
            return nodes_of(rows_of(numbers[numbers > 0], mesh.node_id), mesh.node_count)

        for name, (kind, packed) in self.components.items():
            if kind == "node":
                mesh.sets[name] = np.flatnonzero(in_component(packed, mesh.node_id))
            elif kind == "elem":
                mesh.sets[name] = nodes_in(in_component(packed, elements.number))
        structural = ~np.isin(routine, list(OVERLAYS))
        for material in np.unique(elements.material[structural]):
            mesh.sets[f"material_{material}"] = nodes_in(structural & (elements.material == material))
        mesh.sets = {name: members for name, members in mesh.sets.items() if len(members)}
        mesh.sets |= cyclic_cuts(mesh) | symmetry_cuts(mesh, self.text)

    def solution(self) -> Solution:
        self._check_whole()
        node_id, points = (np.concatenate(column) for column in zip(*self.nodes, strict=True))
        # As in ANSYS, a node defined twice stands where it was put last.
        node_id, last = np.unique(node_id[::-1], return_index=True)
        points = points[::-1][last]
        if node_id[0] < 1 or not np.isfinite(points).all():
            raise InputError(f"{self.path} has a node with no number or position. Write it again with CDWRITE,DB.")
        elements = Elements(*(np.concatenate(column) for column in zip(*self.elements, strict=True)))
        routine, shape = self._kinds(elements)

        # Mechanical writes the mesh body by body, then further blocks that lay loads and contact over it.
        block = np.repeat(np.arange(len(self.elements)), [len(part.number) for part in self.elements])
        of_bodies = np.isin(block, block[~np.isin(routine, list(OVERLAYS))])
        kept = of_bodies if of_bodies.any() else ~of_bodies
        mesh, notes = ansys_elements.build_mesh(
            self.path, node_id, points, elements.number[kept], routine[kept], elements.nodes[kept], shape[kept]
        )
        self._add_sets(mesh, elements, routine)
        if not kept.all():
            message = f"Blocks of load, contact and mesh-only elements were left out: {tally(routine[~kept])}."
            notes.append(Note(message, warning=False))
        for what, count in self.one_by_one.items():
            notes.append(
                Note(f"{count} commands that make single {what}, outside any block, were left out.", None, False)
            )
        solution = Solution.of_mesh(mesh, self.units)
        solution.notes = notes
        return solution
