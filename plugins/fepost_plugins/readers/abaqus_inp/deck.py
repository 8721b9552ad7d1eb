"""From a deck's keywords to one mesh."""

from itertools import pairwise
from pathlib import Path

import numpy as np

from fepost.errors import InputError
from fepost.solution import Array, Mesh, Note, Solution
from fepost_plugins.readers.abaqus_common.elements import element_type
from fepost_plugins.readers.abaqus_common.mesh import Elements, MeshIndex, build_mesh
from fepost_plugins.readers.abaqus_inp import geometry
from fepost_plugins.readers.abaqus_inp.cuts import Cuts
from fepost_plugins.readers.abaqus_inp.keywords import Data, Keyword, KeywordStream
from fepost_plugins.readers.abaqus_inp.scopes import Scope

_GENERATORS = ("NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "IMPORT", "SYMMETRICMODELGENERATION")
_ORIENTATION = (
    "The deck has an *Orientation. Abaqus reports results there in those local axes: if they are taken as global, the "
    "directions of planes are local too, and values averaged between differently oriented elements are wrong. "
    "Export the .odb with fepost's script, which turns them to global axes."
)


class Deck:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.scope = self.top = Scope("")
        self.parts: dict[str, Scope] = {}
        self.instances: dict[str, Scope] = {}
        self.open: list[Keyword] = []
        self.notes: list[Note] = []
        self.stops_in_elements = False
        for keyword in KeywordStream(path):
            self._take(keyword)
        if self.open:
            last = self.open[-1]
            raise last.fault(f"this *{last.name} has no *END {last.name}. The file is cut short: write it again.")

    def _take(self, keyword: Keyword) -> None:
        name = keyword.name
        self.stops_in_elements = name == "ELEMENT" and bool(keyword.data) and keyword.data[-1].cells.unfinished
        if name in _GENERATORS or (name == "INSTANCE" and "INSTANCE" in keyword.parameters):
            raise keyword.fault(
                f"*{name} makes nodes or elements that the deck does not list. Open the model in Abaqus/CAE "
                "(File > Import > Model) and write the input file from there, or export the .odb."
            )
        if name in ("PART", "INSTANCE", "ASSEMBLY"):
            self._begin(keyword)
        elif name in ("ENDPART", "ENDINSTANCE", "ENDASSEMBLY"):
            if not self.open or f"END{self.open.pop().name}" != name:
                raise keyword.fault(f"this *END {name[3:]} closes nothing. Write the file again.")
            self.scope = self.top
        elif name == "SYSTEM":
            self.scope.system = keyword
        elif name == "NODE":
            self._nodes(keyword)
        elif name == "ELEMENT":
            self._elements(keyword)
        elif name in ("NSET", "ELSET"):
            self._set(keyword)
        elif name == "SURFACE":
            self.scope.surfaces[keyword.parameters.get("NAME", "").upper()] = keyword
        elif name in ("TIE", "BOUNDARY"):
            self.scope.constraints.append(keyword)
        elif name == "ORIENTATION":
            self.notes.append(Note(_ORIENTATION, code="local_axes"))

    def _begin(self, keyword: Keyword) -> None:
        self.open.append(keyword)
        if keyword.name == "ASSEMBLY":
            return
        name, known = keyword.required("NAME"), self.parts if keyword.name == "PART" else self.instances
        if name.upper() in known:
            raise keyword.fault(f"'{name}' is defined twice. Rename one of the two.")
        if keyword.name == "PART":
            self.scope = Scope(name)
        elif part := self.parts.get(keyword.required("PART").upper()):
            self.scope = part.instance(name, keyword)
        else:
            raise keyword.fault(f"the part '{keyword.parameters['PART']}' is not defined. Write the file again.")
        known[name.upper()] = self.scope

    def _nodes(self, keyword: Keyword) -> None:
        for data in keyword.data:
            labels = data.labels(data.first[:-1])
            points = geometry.cartesian(keyword, data.columns(range(1, 4)))
            self.scope.labels.append(labels)
            self.scope.points.append(geometry.from_system(self.scope.system, points))
            if keyword.parameters.get("NSET"):
                self.scope.set(keyword.parameters["NSET"], False).add(None, labels, False)

    def _elements(self, keyword: Keyword) -> None:
        name = keyword.required("TYPE")
        known = element_type(name)
        if known and known.nodes > 2 and known.kind != "line3":
            blocks = self._regular_elements(keyword, name, known.nodes + 1)
        else:
            blocks = self._other_elements(keyword, name)
        self.scope.elements += blocks
        for block in blocks if keyword.parameters.get("ELSET") else ():
            self.scope.set(keyword.parameters["ELSET"], True).add(None, block.labels, True)

    def _regular_elements(self, keyword: Keyword, name: str, width: int) -> list[Elements]:
        """An element may run over several lines, but always starts one."""
        if not keyword.data:
            return []
        filled = [(data, data.filled()) for data in keyword.data]
        numbers = np.concatenate([data.labels(cells) for data, cells in filled])
        starts_line = np.concatenate([np.isin(cells, data.first, kind="table") for data, cells in filled])
        if len(numbers) % width or not starts_line[::width].all():
            faulty = numbers[::width][max(int(np.append(starts_line[::width], False).argmin()) - 1, 0)]
            raise keyword.fault(
                f"element {faulty} does not have the {width - 1} nodes of a {name}. Correct its line, or its TYPE."
            )
        rows = numbers.reshape(-1, width)
        return [Elements(name, rows[:, 0], rows[:, 1:])]

    def _other_elements(self, keyword: Keyword, name: str) -> list[Elements]:
        """Beams, springs and the like, whose nodes may be in other instances, or left out for the ground."""
        owners = {instance: index for index, instance in enumerate(self.instances)}
        rows: list[list[tuple[int, int]]] = []
        for data in keyword.data:
            for start, end in pairwise(data.first.tolist()):
                cells = [cell for cell in range(start, end) if not data.cells.is_empty(cell)]
                references = [self._reference(data, cell) for cell in cells]
                rows.append([(owners.get(instance or "", -1), label) for instance, label in references if label])
        blocks = []
        for width in sorted({len(row) for row in rows} - {0}):
            table = np.array([row for row in rows if len(row) == width])
            others = table[:, 1:, 0]
            joined = np.where(others < 0, len(owners), others) if (others >= 0).any() else None
            blocks.append(Elements(name, table[:, 0, 1], table[:, 1:, 1], joined))
        return blocks

    def _reference(self, data: Data, cell: int) -> tuple[str | None, int]:
        """A label, bare or as Instance.label."""
        instance, label = self._qualified(data.cells.text(cell))
        if instance and label.isdecimal() and len(label) <= 9:
            return instance, int(label)
        return None, int(data.labels(np.array([cell]), least=0)[0])

    def _qualified(self, text: str) -> tuple[str | None, str]:
        instance, _, name = text.replace('"', "").upper().rpartition(".")
        instance = instance.rpartition(".")[2]  # the assembly's name may come first
        return (instance, name) if instance in self.instances else (None, text.replace('"', "").upper())

    def _set(self, keyword: Keyword) -> None:
        of_elements = keyword.name == "ELSET"
        target = self.scope.set(keyword.required(keyword.name), of_elements)
        instance = keyword.parameters.get("INSTANCE", "").upper() or None
        if instance and instance not in self.instances:
            raise keyword.fault(f"the instance '{keyword.parameters['INSTANCE']}' is not defined. Correct its name.")

        def include(text: str, elements: bool) -> None:
            owner, name = self._qualified(text)
            owner = owner or instance
            if owner and name.isdecimal() and len(name) <= 9:
                target.add(owner, np.array([int(name)]), elements)
            elif owner and (elements, name) in self.instances[owner].sets:
                target.include(self.instances[owner].sets[elements, name], owner)
            elif (elements, name) in self.scope.sets:
                target.include(self.scope.sets[elements, name], None)
            else:
                raise keyword.fault(f"the set '{target.name}' lists '{text:.80}', which is not defined before it.")

        if not of_elements and keyword.parameters.get("ELSET"):
            include(keyword.parameters["ELSET"], True)
        for data in keyword.data:
            cells = data.filled()
            if any(key.startswith("GEN") for key in keyword.parameters):
                data.labels(cells, least=0)
                for first, last, step in data.columns(range(3)).astype(np.int64).tolist():
                    target.add(instance, range(first, (last or first) + 1, step or 1), of_elements)
                continue
            target.add(instance, data.labels(cells[~data.is_text(cells)], least=0), of_elements)
            for cell in cells[data.is_text(cells)]:
                include(data.cells.text(cell), of_elements)

    def solution(self) -> Solution:
        if self.parts and not self.instances:
            self.instances = {f"{key}-1": part.instance(f"{part.name}-1", None) for key, part in self.parts.items()}
            self.notes.append(
                Note("The deck has parts but no assembly, so each is taken once, where it was drawn.", warning=False)
            )
        scopes = [*self.instances.values(), self.top]
        self.top.name = "Assembly" if self.instances and self.top.labels else ""
        if not any(scope.elements for scope in scopes):
            raise InputError(f"{self.path} is an input deck with no elements. Name the deck that has the mesh.")
        mesh = build_mesh(self.path, [scope.part() for scope in scopes])
        self._check_ending(mesh)
        self._add_sets(mesh, scopes)
        mesh.sets |= Cuts(mesh, [*self.instances], scopes).sets()
        solution = Solution.of_mesh(mesh)
        solution.notes = list(dict.fromkeys([*self.notes, *MeshIndex(mesh).shapeless_notes()]))
        return solution

    def _check_ending(self, mesh: Mesh) -> None:
        if not self.stops_in_elements:
            return
        used = np.zeros(mesh.node_count, dtype=bool)
        for cells in mesh.cells.values():
            used[cells] = True
        if not used.all():
            raise InputError(
                f"{self.path} seems cut short: it stops in a line of elements, and node {mesh.node_id[used.argmin()]} "
                "is in none. Write it again; if it is whole, add a line break at its end."
            )

    def _add_sets(self, mesh: Mesh, scopes: list[Scope]) -> None:
        index, owners = MeshIndex(mesh), {name: number for number, name in enumerate(self.instances)}
        found: dict[str, tuple[str, Array]] = {}
        for number, scope in enumerate(scopes):
            # A set of nodes wins over a set of elements of the same name, and the assembly's over a part's.
            for _, one in sorted(scope.sets.items(), reverse=True, key=lambda item: item[0][0]):
                chosen = np.zeros(mesh.node_count, dtype=bool)
                for instance, labels, of_elements in one.members.values():
                    chosen[index.members(owners[instance] if instance else number, labels, of_elements)] = True
                names = [] if scope is self.top else [f"{scope.name}.{one.name}"]
                names += [one.name] if scope is self.top or len(self.instances) == 1 else []
                if chosen.any():
                    found |= {name.upper(): (name, np.flatnonzero(chosen)) for name in names}
        mesh.sets |= dict(found.values())
