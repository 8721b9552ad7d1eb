"""The parts and variables of a VMAP file, with their values moved to the nodes."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fepost.errors import InputError
from fepost.solution import COMPONENTS, Array, Note
from fepost.toolkit import EDGES, SYSTEMS, Block, from_cells, from_element_nodes, from_integration_points, rows_of
from fepost_plugins.readers.grid import CORNERS, SHELLS_LEFT_OUT, dimension
from fepost_plugins.readers.hdf5_items import array, text
from fepost_plugins.readers.shear_order import ABAQUS_ORDER

AT_NODES, AT_ELEMENTS, AT_POINTS, AT_ELEMENT_NODES = 2, 3, 4, 6
SHAPES = {"POINT": "vertex", "TETRAHEDRON": "tetra", "TRIA": "triangle", "HEX": "hexahedron", "TET": "tetra"}


@dataclass
class Part:
    """One of the file's geometries. Its nodes are indexed from zero."""

    name: str
    node_id: Array
    points: Array
    elements: Array
    blocks: list[tuple[str, Any, Array, Array]]
    """For each type of element: the cell type, VMAP's description of it, its rows in `elements`, and its cells."""
    sets: dict[str, Array]


def _numbered(group: Any) -> list[str]:
    return sorted(group, key=lambda name: [int(number) for number in re.findall(r"\d+", name)])


class Source:
    def __init__(self, root: Any, path: Path, order: list[str] | None) -> None:
        self.root, self.path = root, path
        self.notes: list[Note] = []
        self.types, self.rules = self._system("ELEMENTTYPES"), self._system("INTEGRATIONTYPES")
        metadata = array(root["SYSTEM/METADATA"], path) if "SYSTEM/METADATA" in root else np.empty(0)
        self.from_abaqus = "b'abaqus" in str(metadata.tolist()).lower()
        # pyLife writes its own order of shears, which is not the standard's.
        self.order = order or (ABAQUS_ORDER if "b'pylife" in str(metadata.tolist()).lower() else COMPONENTS)
        self.parts = {key: self._part(root["GEOMETRY"][key], key) for key in _numbered(root["GEOMETRY"])}
        states = [root["VARIABLES"][name] for name in _numbered(root.get("VARIABLES", {}))]
        self.states = [state for state in states if any("STRESS_CAUCHY" in part for part in state.values())]

    def _system(self, name: str) -> dict[int, Any]:
        table = array(self.root["SYSTEM"][name], self.path).ravel() if f"SYSTEM/{name}" in self.root else ()
        return {int(row["myIdentifier"]): row for row in table}

    def units(self) -> str | None:
        scales = {text(row["myUnitQuantity"]).upper(): row["mySIScale"] for row in self._system("UNITSYSTEM").values()}
        length, mass, time = (scales.get(quantity, 0) for quantity in ("LENGTH", "MASS", "TIME"))
        if not length * mass * time:
            return None
        if self.from_abaqus and length == mass == time == 1:
            self.notes.append(Note("The file's SI units are ignored, as Abaqus has none to state.", warning=False))
            return None
        factors = (1e3 * length, 1e-6 * mass / length / time**2)
        return next((name for name, system in SYSTEMS.items() if np.allclose(factors, system, 1e-4, 0)), None)

    def _rows(self, wanted: Array, known: Array, what: str) -> Array:
        rows = rows_of(wanted.ravel(), known).reshape(wanted.shape)
        if (rows < 0).any():
            raise InputError(f"{self.path}: {what} {wanted[rows < 0][0]} is used but not defined. Export it again.")
        return rows

    def _part(self, group: Any, key: str) -> Part:
        node_id = array(group["POINTS/MYIDENTIFIERS"], self.path).ravel().astype(np.int64)
        points = array(group["POINTS/MYCOORDINATES"], self.path).astype(float).reshape(len(node_id), -1)
        elements = array(group["ELEMENTS/MYELEMENTS"], self.path).ravel()
        sizes = np.fromiter(map(len, elements["myConnectivity"]), int)
        blocks = []
        for code, size in np.unique(np.column_stack([elements["myElementType"], sizes]), axis=0).tolist():
            rows = np.flatnonzero((elements["myElementType"] == code) & (sizes == size))
            cells = self._rows(np.stack(list(elements["myConnectivity"][rows])), node_id, "node")
            blocks.append((self._cell_type(self.types[code], size), self.types[code], rows, cells))
        sets: dict[str, Array] = {}
        for members in group.get("GEOMETRYSETS", {}).values():
            if "MYGEOMETRYSETDATA" in members and members.attrs.get("MYSETINDEXTYPE", 1) == 1:
                ids = array(members["MYGEOMETRYSETDATA"], self.path)
                if members.attrs["MYSETTYPE"] == 0:
                    nodes = [np.flatnonzero(np.isin(node_id, ids))]
                else:
                    chosen = np.isin(elements["myIdentifier"], ids)
                    nodes = [cells[chosen[rows]].ravel() for _, _, rows, cells in blocks]
                sets.setdefault(text(members.attrs["MYSETNAME"]), np.unique(np.concatenate(nodes)))
        points = np.pad(points, ((0, 0), (0, 3 - points.shape[1])))
        return Part(text(group.attrs.get("MYNAME", key)), node_id, points, elements, blocks, sets)

    def _cell_type(self, description: Any, size: int) -> str:
        name = text(description["myTypeName"])
        for word in name.upper().split("_"):
            shape = SHAPES.get(word, word.lower())
            if CORNERS.get(shape) == size or (shape in CORNERS and f"{shape}{size}" in EDGES):
                return shape if CORNERS[shape] == size else f"{shape}{size}"
        raise InputError(f"{self.path} has elements of type {name} with {size} nodes. Export only standard elements.")

    def names(self) -> set[str]:
        return {name.upper() for state in self.states for part in state.values() for name in part}

    def _variable(self, variables: Any, name: str) -> Any:
        """By VMAP's name, or by the Abaqus name in its description."""
        for key, variable in variables.items():
            if key == name or text(variable.attrs.get("MYVARIABLEDESCRIPTION", "")).startswith(f"Abaqus: {name};"):
                return variable
        return None

    def gather(self, name: str, columns: int) -> Array | None:
        """(states, nodes, columns), or None if the file has no such variable."""
        found = [[self._variable(state.get(key, {}), name) for key in self.parts] for state in self.states]
        if all(variable is None for row in found for variable in row):
            return None
        if any(variable is None for row in found for variable in row):
            message = f"{name} is missing for some parts in some states, which are not evaluated. Export it for all."
            self.notes.append(Note(message, code="missing_values"))
        return np.array(
            [
                np.concatenate(
                    [self._at_nodes(v, part, columns) for v, part in zip(row, self.parts.values(), strict=True)]
                )
                for row in found
            ]
        )

    def displacement(self, state: int) -> Array | None:
        found = [self._variable(self.states[state].get(key, {}), "DISPLACEMENT") for key in self.parts]
        if any(v is None or v.attrs["MYLOCATION"] != AT_NODES or v["MYVALUES"].shape[1:] != (3,) for v in found):
            return None
        return np.concatenate([self._at_nodes(v, part, 3) for v, part in zip(found, self.parts.values(), strict=True)])

    def _at_nodes(self, variable: Any, part: Part, columns: int) -> Array:
        nodal = np.full((len(part.node_id), columns), np.nan)
        if variable is None:
            return nodal
        values, location = array(variable["MYVALUES"], self.path).astype(float), int(variable.attrs["MYLOCATION"])
        if values.shape[1:] != (columns,) or location not in (AT_NODES, AT_ELEMENTS, AT_POINTS, AT_ELEMENT_NODES):
            raise InputError(f"{self.path}: {variable.name} must have {columns} components, at nodes or in elements.")
        if columns == 6:
            self._check_axes(variable, part)
            values = values[:, [self.order.index(name) for name in COMPONENTS]]
        known = part.node_id if location == AT_NODES else part.elements["myIdentifier"]
        listed = array(variable["MYGEOMETRYIDS"], self.path).ravel() if "MYGEOMETRYIDS" in variable else known
        rows = self._rows(listed, known, "node" if location == AT_NODES else "element")
        if location == AT_NODES:
            nodal[rows] = values
            return nodal
        blocks = self._blocks(values, location, rows, part, variable.name)
        if not blocks:
            return nodal
        move = {AT_ELEMENTS: from_cells, AT_POINTS: from_integration_points, AT_ELEMENT_NODES: from_element_nodes}
        nodal, note = move[location](blocks, len(part.node_id))
        if variable.name.endswith("STRESS_CAUCHY"):
            self.notes.append(note)
        return nodal

    def _check_axes(self, variable: Any, part: Part) -> None:
        systems = self._system("COORDINATESYSTEM")
        for key in {
            int(variable.attrs.get("MYCOORDINATESYSTEM", -1)),
            *np.unique(part.elements["myCoordinateSystem"]).tolist(),
        }:
            if key in systems and (
                systems[key]["myType"] > 2 or not np.allclose(systems[key]["myAxisVectors"], np.eye(3).ravel())
            ):
                raise InputError(f"{self.path}: {variable.name} is in local axes. Export the results in global axes.")

    def _blocks(self, values: Array, location: int, listed: Array, part: Part, name: str) -> list[Block]:
        counts = np.ones(len(part.elements), int)
        for _, description, rows, cells in part.blocks:
            if location == AT_POINTS:
                counts[rows] = self.rules[int(description["myIntegrationType"])]["myNumberOfPoints"]
            elif location == AT_ELEMENT_NODES:
                counts[rows] = cells.shape[1]
        if counts[listed].sum() != len(values):
            raise InputError(
                f"{self.path}: {name} has {len(values)} rows, but its elements need {counts[listed].sum()}. "
                "Export solid and plane elements only."
            )
        starts = np.full(len(counts), -1)
        starts[listed] = np.cumsum(counts[listed]) - counts[listed]
        blocks = []
        for kind, description, rows, cells in part.blocks:
            held = starts[rows] >= 0
            if dimension(kind) < 2 or (dimension(kind) == 2 and "_3D_" in text(description["myTypeName"])):
                self.notes.append(SHELLS_LEFT_OUT)
            elif held.any():
                order = self._point_order(description, kind) if location == AT_POINTS else np.arange(counts[rows[0]])
                block = values[starts[rows[held], None] + order]
                blocks.append(Block(kind, cells[held], block[:, 0] if location == AT_ELEMENTS else block))
        return blocks

    def _point_order(self, description: Any, kind: str) -> Array:
        """The file's integration points in the order in which the first axis runs fastest."""
        rule = self.rules[int(description["myIntegrationType"])]
        places = np.reshape(rule["myAbscissas"], (int(rule["myNumberOfPoints"]), -1))
        return np.lexsort(places[:, -dimension(kind) :].round(6).T)
