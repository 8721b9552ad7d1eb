"""Natural coordinates of nodes and integration points, and the matrices that carry values from one to the other.

Nodes are in meshio's order. Points are in Abaqus's order, which CalculiX shares: the first axis runs fastest.
"""

from collections.abc import Sequence
from functools import cache
from itertools import product

import numpy as np

from fepost.formats.elements.midside import EDGES
from fepost.solution import Array

Coordinates = Sequence[tuple[float, ...]]
Powers = Sequence[tuple[int, ...]]

_SQUARE = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
_TRIANGLE = [(0, 0), (1, 0), (0, 1)]
_TETRA = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)]
_GAUSS = {2: (-(3**-0.5), 3**-0.5), 3: (-(0.6**0.5), 0.0, 0.6**0.5)}
_TRIANGLE_POINTS = [(1 / 6, 1 / 6), (2 / 3, 1 / 6), (1 / 6, 2 / 3)]
_TETRA_POINTS = [tuple((5 - 5**0.5) / 20 + x / 5**0.5 for x in corner) for corner in _TETRA]


def _layers(face: Coordinates, heights: Sequence[float]) -> Coordinates:
    return [(*point, height) for height in heights for point in face]


def _grid(count: int, axes: int) -> Coordinates:
    return [point[::-1] for point in product(_GAUSS[count], repeat=axes)]


def _multilinear(axes: int) -> Powers:
    return list(product(range(2), repeat=axes))


def _serendipity(axes: int) -> Powers:
    return [powers for powers in product(range(3), repeat=axes) if powers.count(2) <= 1]


_CORNERS: dict[str, Coordinates] = {
    "triangle": _TRIANGLE,
    "quad": _SQUARE,
    "tetra": _TETRA,
    "wedge": _layers(_TRIANGLE, (-1, 1)),
    "hexahedron": _layers(_SQUARE, (-1, 1)),
}

# By shape and number of points: where the points lie, and the terms of the polynomial that is fitted to them.
_RULES: dict[tuple[str, int], tuple[Coordinates, Powers]] = {
    ("triangle", 3): (_TRIANGLE_POINTS, _TRIANGLE),
    ("quad", 4): (_grid(2, 2), _multilinear(2)),
    ("quad", 9): (_grid(3, 2), _serendipity(2)),
    ("tetra", 4): (_TETRA_POINTS, _TETRA),
    ("wedge", 2): (_layers([(1 / 3, 1 / 3)], _GAUSS[2]), [(0, 0, 0), (0, 0, 1)]),
    ("wedge", 6): (_layers(_TRIANGLE_POINTS, _GAUSS[2]), [(*p, q) for q in range(2) for p in _TRIANGLE]),
    ("wedge", 9): (_layers(_TRIANGLE_POINTS, _GAUSS[3]), [(*p, q) for q in range(3) for p in _TRIANGLE]),
    ("hexahedron", 8): (_grid(2, 3), _multilinear(3)),
    ("hexahedron", 27): (_grid(3, 3), _serendipity(3)),
}


def _terms(points: Array, powers: Powers) -> Array:
    return np.prod(points[:, None, :] ** np.array(powers), axis=2)


@cache
def extrapolation(kind: str, point_count: int) -> Array | None:
    """The (nodes, points) matrix for a meshio cell type, or None where no rule with that many points is known."""
    if (kind, point_count) == ("tetra10", 11):  # C3D10HS has a point at each node, and the last at its centre
        return np.eye(10, 11)
    shape = kind.rstrip("0123456789")
    if (shape, point_count) not in _RULES or (kind != shape and kind not in EDGES):
        return None
    points, powers = _RULES[shape, point_count]
    nodes = np.array(_CORNERS[shape], dtype=float)
    if kind in EDGES:
        nodes = np.concatenate([nodes, nodes[np.array(EDGES[kind])].mean(axis=1)])
    return _terms(nodes, powers) @ np.linalg.pinv(_terms(np.array(points), powers))
