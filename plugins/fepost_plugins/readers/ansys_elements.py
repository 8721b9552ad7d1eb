"""From ANSYS element types and node lists to cells.

A `routine` is the number in an element's name: 186 for SOLID186. Node lists are rows of node numbers in ANSYS's
order, with 0 for a dropped midside node and as padding. `build_mesh` is all that a reader of meshes needs.
"""

from collections.abc import Sequence
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fepost.errors import InputError
from fepost.solution import Array, Mesh, Note
from fepost.toolkit import rows_of

MAX_NODES = 20


class Shape(IntEnum):
    """How a node list is laid out. A brick or a quad collapses to other cells by repeating nodes."""

    POINT = 0
    LINE = 1
    LINE3 = 2
    TRIANGLE = 3
    QUAD = 4
    TETRA = 5
    BRICK = 6
    QUAD_OR_TRIANGLE = 7
    """Set by a key option that the file does not give: a list of exactly six nodes is taken for a triangle."""


# Elements that carry stress at their corners.
SOLIDS = frozenset({5, 45, 46, 62, 64, 65, 92, 95, 98, 107, 185, 186, 187, 190, 191, 215, 216, 217, 225, 226, 227, 285})
PLANES = frozenset({2, 13, 42, 82, 88, 106, 108, 182, 183, 212, 213, 222, 223})
SHELLS = frozenset({41, 43, 63, 91, 93, 99, 143, 181, 281})
# Surface loads, contact, pretension, follower forces and mesh-only facets: no part of the structure itself.
OVERLAYS = frozenset({*range(151, 157), 159, *range(169, 180), 200, 201, 251, 252})

_FAMILIES = {
    ("SOLID", Shape.BRICK): (5, 45, 46, 62, 64, 65, 69, 70, 90, 95, 96, 97, 117, 122, 164, 185, 186, 191, 225, 226),
    ("SOLID", Shape.TETRA): (87, 92, 98, 123, 168, 187, 227, 232, 237, 240, 285, 291),
    ("SOLSH", Shape.BRICK): (190,),
    ("VISCO", Shape.BRICK): (89, 107),
    ("VISCO", Shape.QUAD): (88, 106, 108),
    ("CPT", Shape.BRICK): (215, 216),
    ("CPT", Shape.TETRA): (217,),
    ("CPT", Shape.QUAD): (212, 213),
    ("FLUID", Shape.BRICK): (30, 80, 220),
    ("FLUID", Shape.TETRA): (221,),
    ("FLUID", Shape.QUAD): (29, 79, 81, 130, 136),
    ("PLANE", Shape.TRIANGLE): (2, 35),
    ("PLANE", Shape.QUAD): (13, 25, 42, 53, 55, 67, 75, 77, 78, 82, 83, 121, 162, 182, 222, 223, 230, 233, 238, 292),
    ("PLANE", Shape.QUAD_OR_TRIANGLE): (183, 293),
    ("SHELL", Shape.QUAD): (28, 41, 43, 57, 63, 91, 93, 99, 131, 132, 143, 157, 163, 181, 281),
    ("SHELL", Shape.LINE): (51, 61, 208),
    ("SHELL", Shape.LINE3): (209,),
    ("SURF", Shape.QUAD): (152, 154, 155, 252),
    ("SURF", Shape.LINE): (151, 153, 156, 159, 251),
    ("TARGE", Shape.LINE): (169,),
    ("TARGE", Shape.QUAD_OR_TRIANGLE): (170,),
    ("CONTA", Shape.QUAD): (173, 174),
    ("CONTA", Shape.LINE): (171, 172, 176, 177, 178),
    ("CONTA", Shape.POINT): (175,),
    ("BEAM", Shape.LINE): (3, 4, 23, 24, 44, 54, 161, 188),
    ("BEAM", Shape.LINE3): (189,),
    ("LINK", Shape.LINE): (1, 8, 10, 11, 31, 32, 33, 34, 68, 160, 167, 180),
    ("PIPE", Shape.LINE): (16, 17, 18, 20, 59, 60, 288),
    ("PIPE", Shape.LINE3): (289,),
    ("ELBOW", Shape.LINE3): (290,),
    ("CABLE", Shape.LINE3): (280,),
    ("COMBIN", Shape.LINE): (14, 37, 39, 40),
    ("COMBI", Shape.LINE): (165, 214, 250),
    ("MPC", Shape.LINE): (184,),
    ("PRETS", Shape.LINE): (179,),
    ("MASS", Shape.POINT): (21, 71, 166),
    ("FOLLW", Shape.POINT): (201,),
    ("MESH", Shape.POINT): (200,),
}
_TYPES = {routine: family for family, routines in _FAMILIES.items() for routine in routines}
_TYPES |= dict.fromkeys((231, 236, 239, 278, 279), ("SOLID", Shape.BRICK))
# By KEYOPT(1) of MESH200.
_MESH_FACETS = [Shape.LINE, Shape.LINE3] * 2 + [Shape(shape) for shape in (3, 3, 4, 4, 5, 5, 6, 6)]


class _Layout(NamedTuple):
    linear: str
    corners: Sequence[int]
    quadratic: str = ""
    midsides: Sequence[int] = ()
    collapsed: Sequence[tuple[int, int]] = ()
    """Pairs of places that hold the same node."""


_LINE = _Layout("line", (0, 1))
# The first layout that fits an element is its own.
_LAYOUTS = {
    Shape.POINT: [],
    Shape.LINE: [_LINE],
    Shape.LINE3: [_Layout("line", (0, 1), "line3", (2,))],
    Shape.TRIANGLE: [_Layout("triangle", (0, 1, 2), "triangle6", (3, 4, 5))],
    Shape.QUAD: [
        _Layout("triangle", (0, 1, 2), "triangle6", (4, 5, 7), [(2, 3)]),
        _Layout("quad", range(4), "quad8", range(4, 8)),
        _Layout("triangle", (0, 1, 2)),
        _LINE,
    ],
    Shape.TETRA: [_Layout("tetra", range(4), "tetra10", range(4, 10))],
    Shape.BRICK: [
        _Layout("tetra", (0, 1, 2, 4), "tetra10", (8, 9, 11, 16, 17, 18), [(2, 3), (4, 5), (5, 6), (6, 7)]),
        _Layout("pyramid", range(5), "pyramid13", (8, 9, 10, 11, 16, 17, 18, 19), [(4, 5), (5, 6), (6, 7)]),
        _Layout("wedge", (0, 1, 2, 4, 5, 6), "wedge15", (8, 9, 11, 12, 13, 15, 16, 17, 18), [(2, 3), (6, 7)]),
        _Layout("hexahedron", range(8), "hexahedron20", range(8, 20)),
    ],
}


class Block(NamedTuple):
    """Elements that become cells of one type in the same way."""

    cell_type: str
    rows: Array
    places: list[int]
    """The columns of their node lists that make up the cell, corners first."""
    corners: int


def type_name(routine: int) -> str:
    return f"{_TYPES[routine][0]}{routine}" if routine in _TYPES else f"type {routine}"


def tally(routine: Array) -> str:
    """Such as "12 SURF154, 1 FOLLW201"."""
    kinds, counts = np.unique(routine, return_counts=True)
    return ", ".join(f"{count} {type_name(int(kind))}" for kind, count in zip(kinds, counts, strict=True))


def shape_of(routine: int, keyopt1: int | None = None) -> Shape:
    """An element of unknown type stands as a point at its first node."""
    if routine == 200 and keyopt1 is not None and 0 <= keyopt1 < len(_MESH_FACETS):
        return _MESH_FACETS[keyopt1]
    if routine == 183 and keyopt1 is not None:
        return Shape.TRIANGLE if keyopt1 == 1 else Shape.QUAD
    return _TYPES[routine][1] if routine in _TYPES else Shape.POINT


def cell_blocks(shape: Array, nodes: Array) -> list[Block]:
    """Sort elements into cell types. One that lacks any midside node becomes a cell of its corners alone."""
    if nodes.shape[1] < MAX_NODES:
        nodes = np.pad(nodes, ((0, 0), (0, MAX_NODES - nodes.shape[1])))
    given = nodes > 0
    six = given[:, :6].all(axis=1) & ~given[:, 6:8].any(axis=1) & (nodes[:, 2] != nodes[:, 3])
    shape = np.where(shape == Shape.QUAD_OR_TRIANGLE, np.where(six, Shape.TRIANGLE, Shape.QUAD), shape)
    blocks = []
    for code in np.unique(shape):
        left = shape == code
        for layout in [*_LAYOUTS[Shape(code)], _Layout("vertex", (0,))]:
            corners, midsides = list(layout.corners), list(layout.midsides)
            fits = left & given[:, corners].all(axis=1)
            for first, second in layout.collapsed:
                fits &= nodes[:, first] == nodes[:, second]
            quadratic = fits & given[:, midsides].all(axis=1) & bool(midsides)
            blocks.append(Block(layout.quadratic, np.flatnonzero(quadratic), corners + midsides, len(corners)))
            blocks.append(Block(layout.linear, np.flatnonzero(fits & ~quadratic), corners, len(corners)))
            left &= ~fits
    return [block for block in blocks if len(block.rows)]


def node_rows(path: Path, node_id: Array, element_id: Array, nodes: Array) -> Array:
    """Node lists as indices into `node_id`, with -1 for no node."""
    if len(node_id) and node_id.min() > 0 and (top := int(node_id.max())) < 50 * len(node_id):
        lookup = np.full(top + 2, -1)
        lookup[node_id] = np.arange(len(node_id))
        rows = lookup[nodes.clip(0, top + 1)]
    else:
        rows = rows_of(nodes.ravel(), node_id).reshape(nodes.shape)
    lost = np.argwhere((rows < 0) & (nodes > 0))
    if len(lost):
        element, place = lost[0]
        raise InputError(
            f"{path}: element {element_id[element]} uses node {nodes[element, place]}, which is not there. "
            "Select everything (ALLSEL) and export the nodes and elements again."
        )
    return rows


def in_component(packed: Array, numbers: Array) -> Array:
    """Which of the numbers a component holds. In its list, a negative entry ends a range that the last one began."""
    packed = packed[packed != 0].astype(np.int64)
    last = np.abs(packed)
    first = np.where(packed < 0, np.roll(last, 1), last)
    if not len(packed):
        return np.zeros(len(numbers), bool)
    order = np.argsort(first)
    begun = np.searchsorted(first[order], numbers, side="right") - 1
    return (begun >= 0) & (numbers <= np.maximum.accumulate(last[order])[begun])


def nodes_of(rows: Array, node_count: int) -> Array:
    """The distinct node indices in some node lists, in order."""
    used = np.zeros(node_count + 1, bool)
    used[rows] = True
    return np.flatnonzero(used[:-1])


def add_cells(mesh: Mesh, blocks: Sequence[Block], rows: Array, element_id: Array, routine: Array) -> list[Note]:
    """Give the mesh its cells. `rows` holds the node lists as indices into the mesh."""
    kinds, kind = np.unique(routine, return_inverse=True)
    names = np.array([type_name(int(number)) for number in kinds])
    for cell_type in dict.fromkeys(block.cell_type for block in blocks):
        parts = [block for block in blocks if block.cell_type == cell_type]
        members = np.concatenate([part.rows for part in parts])
        mesh.cells[cell_type] = np.concatenate([rows[part.rows][:, part.places] for part in parts])
        mesh.element_id[cell_type] = element_id[members]
        mesh.element_type[cell_type] = names[kind[members]]
    placed = np.zeros(len(routine), bool)
    reduced = np.zeros(len(routine), bool)
    unknown = ~np.isin(routine, list(_TYPES))
    for block in blocks:
        placed[block.rows] = True
        unknown[block.rows] &= block.cell_type == "vertex"
        if len(block.places) == block.corners > 2:
            in_cell = rows[block.rows][:, block.places]
            for column in rows[block.rows].T:
                reduced[block.rows] |= (column >= 0) & (column[:, None] != in_cell).all(axis=1)
    reduced &= np.isin(routine, list(SOLIDS | PLANES | SHELLS))
    messages = [
        (reduced, "Elements that lack some midside nodes are kept with their corners alone"),
        (unknown & placed, "Elements of a shape that fepost does not know are kept as points"),
        (~placed, "Elements with no nodes were left out"),
    ]
    return [Note(f"{text}: {tally(routine[which])}.", warning=False) for which, text in messages if which.any()]


def build_mesh(
    path: Path,
    node_id: Array,
    points: Array | None,
    element_id: Array,
    routine: Array,
    nodes: Array,
    shape: Array | None = None,
) -> tuple[Mesh, list[Note]]:
    """A mesh of every node and element, and notes on what had to be simplified.

    `element_id`, `routine` and `nodes` have a row for each element. Give `shape` where it is known better than the
    routine alone tells: from key options (`shape_of`), or from the length of the lists where routines are unknown.
    """
    if shape is None:
        kinds, kind = np.unique(routine, return_inverse=True)
        shape = np.array([shape_of(int(number)) for number in kinds], int)[kind]
    mesh = Mesh(node_id, points)
    rows = node_rows(path, node_id, element_id, nodes)
    return mesh, add_cells(mesh, cell_blocks(shape, nodes), rows, element_id, routine)
