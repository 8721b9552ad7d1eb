"""The shape functions of faces and cells, and Gauss points on them."""

from functools import cache
from itertools import product

import numpy as np

from fepost.formats.elements.grid import dimension
from fepost.formats.elements.midside import EDGES
from fepost.solution import Array

GAUSS_POINTS = 6  # along each axis

_SQUARE, _TRIANGLE = [(0, 0), (1, 0), (1, 1), (0, 1)], [(0, 0), (1, 0), (0, 1)]
_CORNERS: dict[str, list[tuple[int, ...]]] = {
    "line": [(0,), (1,)],
    "triangle": [*_TRIANGLE],
    "quad": [*_SQUARE],
    "tetra": [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)],
    "wedge": [(*corner, height) for height in (0, 1) for corner in _TRIANGLE],
    "hexahedron": [(*corner, height) for height in (0, 1) for corner in _SQUARE],
}
_SLANTED_AXES = {"triangle": 2, "wedge": 2, "tetra": 3}  # the first so many coordinates add up to at most 1

# Cells that are taken as another kind, with these of their nodes. A pyramid is a brick whose top is one point.
_TAKEN_AS = {
    "triangle7": ("triangle6", range(6)),
    "wedge18": ("wedge15", range(15)),
    "hexahedron27": ("hexahedron20", range(20)),
    "pyramid": ("hexahedron", [0, 1, 2, 3, 4, 4, 4, 4]),
    "pyramid13": ("hexahedron20", [0, 1, 2, 3, 4, 4, 4, 4, 5, 6, 7, 8, 4, 4, 4, 4, 9, 10, 11, 12]),
}


def with_shape_functions(kind: str, cells: Array) -> tuple[str, Array]:
    """The same cells, as a kind that has them."""
    other, columns = _TAKEN_AS.get(kind, (kind, range(cells.shape[1])))
    return other, cells[:, list(columns)]


@cache
def node_places(kind: str) -> Array:
    """(nodes, axes), in natural coordinates from 0 to 1"""
    corners = np.array(_CORNERS[kind.rstrip("0123456789")], float)
    if kind == "quad9":
        return np.vstack([node_places("quad8"), corners.mean(axis=0)])
    return np.vstack([corners, corners[np.array(EDGES[kind])].mean(axis=1)]) if kind in EDGES else corners


def _powers(kind: str) -> Array:
    degree, slanted = 1 + (kind in EDGES or kind == "quad9"), _SLANTED_AXES.get(kind.rstrip("0123456789"), 1)
    kept = []
    for powers in product(range(degree + 1), repeat=dimension(kind)):
        degrees = [sum(powers[:slanted]), *powers[slanted:]]
        if max(degrees) <= degree and (degrees.count(2) <= 1 or kind == "quad9"):
            kept.append(powers)
    return np.array(kept)


def shape_functions(kind: str, places: Array) -> tuple[Array, Array]:
    """Their (places, nodes) values and their (axes, places, nodes) slopes."""
    powers = _powers(kind)

    def terms(at: Array, exponents: Array) -> Array:
        return np.prod(at[:, None, :] ** exponents.clip(0), axis=2)

    inverse = np.linalg.inv(terms(node_places(kind), powers))
    steps = np.eye(powers.shape[1], dtype=int)
    slopes = [(powers[:, axis] * terms(places, powers - step)) @ inverse for axis, step in enumerate(steps)]
    return terms(places, powers) @ inverse, np.array(slopes)


@cache
def gauss_rule(kind: str) -> tuple[Array, Array]:
    """Places and weights. On slanted shapes, those of a square or cube that is collapsed onto them."""
    roots, shares = np.polynomial.legendre.leggauss(GAUSS_POINTS)
    index = np.array(list(product(range(GAUSS_POINTS), repeat=dimension(kind))))
    places, weights = (roots[index] + 1) / 2, (shares[index] / 2).prod(axis=1)
    for axis in range(1, _SLANTED_AXES.get(kind.rstrip("0123456789"), 1)):
        left = 1 - places[:, :axis].sum(axis=1)
        places[:, axis] *= left
        weights = weights * left
    return places, weights
