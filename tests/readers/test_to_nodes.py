from itertools import product

import numpy as np
import pytest

from fepost.formats.elements.to_nodes import Block, from_cells, from_element_nodes, from_integration_points

SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
SQUARE_MIDS = [(0.5, 0), (1, 0.5), (0.5, 1), (0, 0.5)]
TRIANGLE = [(0, 0), (1, 0), (0, 1)]
TRIANGLE_MIDS = [(0.5, 0), (0.5, 0.5), (0, 0.5)]
TWO, THREE = (0.2113248654, 0.7886751346), (0.1127016654, 0.5, 0.8872983346)
INNER = [(1 / 6, 1 / 6), (2 / 3, 1 / 6), (1 / 6, 2 / 3)]
A, B = 0.5854101966, 0.1381966011


def at(face, *heights):
    return [(*point, z) for z in heights for point in face]


def grid(abscissae):
    return [(x, y) for y, x in product(abscissae, abscissae)]


HEX = at(SQUARE, 0, 1)
HEX20 = HEX + at(SQUARE_MIDS, 0, 1) + at(SQUARE, 0.5)
TET10 = [*at(TRIANGLE, 0), (0, 0, 1), *at(TRIANGLE_MIDS, 0), (0, 0, 0.5), (0.5, 0, 0.5), (0, 0.5, 0.5)]
WEDGE15 = at(TRIANGLE, 0, 1) + at(TRIANGLE_MIDS, 0, 1) + at(TRIANGLE, 0.5)
ELEMENTS = {
    "C3D8": ("hexahedron", HEX, at(grid(TWO), *TWO)),
    "C3D20R": ("hexahedron20", HEX20, at(grid(TWO), *TWO)),
    "C3D20": ("hexahedron20", HEX20, at(grid(THREE), *THREE)),
    "C3D10": ("tetra10", TET10, [(B, B, B), (A, B, B), (B, A, B), (B, B, A)]),
    "C3D10HS": ("tetra10", TET10, [*TET10, (0.25, 0.25, 0.25)]),
    "C3D15": ("wedge15", WEDGE15, at(INNER, *THREE)),
    "CPS4": ("quad", SQUARE, grid(TWO)),
    "CAX8R": ("quad8", SQUARE + SQUARE_MIDS, grid(TWO)),
    "CPE8": ("quad8", SQUARE + SQUARE_MIDS, grid(THREE)),
    "CPS6": ("triangle6", TRIANGLE + TRIANGLE_MIDS, INNER),
}


@pytest.mark.parametrize("name", ELEMENTS)
def test_a_linear_field_is_exact_at_every_node(name):
    kind, nodes, points = ELEMENTS[name]
    gradient = np.random.default_rng(1).normal(size=(len(nodes[0]), 6))
    block = Block(kind, np.arange(len(nodes))[None], (3 + np.array(points) @ gradient)[None])
    values, note = from_integration_points([block], len(nodes))
    np.testing.assert_allclose(values, 3 + np.array(nodes) @ gradient, atol=1e-8)
    assert not note.warning


@pytest.mark.parametrize("name", ["C3D20", "CPE8"])
def test_full_integration_recovers_a_quadratic_field(name):
    kind, nodes, points = ELEMENTS[name]

    def field(where):
        x, y = np.array(where).T[:2]
        return x * x - 2 * x * y + 3 * y * y

    values, _ = from_integration_points([Block(kind, np.arange(len(nodes))[None], field(points)[None])], len(nodes))
    np.testing.assert_allclose(values, field(nodes), atol=1e-8)


@pytest.mark.parametrize("points", [[4.0], [3.0, 4, 5, 4, 4]])
def test_one_point_or_an_unknown_rule_gives_the_mean_and_a_warning(points):
    values, note = from_integration_points([Block("tetra", np.array([[0, 1, 2, 3]]), np.array([points]))], 5)
    np.testing.assert_allclose(values, [4, 4, 4, 4, np.nan])
    assert (note.code, note.doubt, note.nodes) == ("not_extrapolated", True, 4)


def test_neighbours_are_averaged_across_blocks():
    triangle, quad = np.array([[0, 1, 2]]), np.array([[1, 3, 4, 2]])
    blocks = [Block("triangle", triangle, np.array([[1.0, 2, 3]])), Block("quad", quad, np.array([[4.0, 5, 6, 7]]))]
    values, note = from_element_nodes(blocks, 5)
    np.testing.assert_allclose(values, [1, 3, 5, 5, 6])
    assert not note.warning
    values, note = from_cells([Block("triangle", triangle, np.array([2.0])), Block("quad", quad, np.array([6.0]))], 5)
    np.testing.assert_allclose(values, [2, 4, 4, 6, 6])
    assert (note.code, note.doubt, note.nodes) == ("not_extrapolated", True, 5)


@pytest.mark.parametrize(("second", "doubt"), [(6.0, True), (2.0, False)])
def test_element_nodal_values_that_are_copies_raise_a_doubt_unless_the_field_is_uniform(second, doubt):
    block = Block("triangle", np.array([[0, 1, 2], [1, 3, 2]]), np.array([[2.0] * 3, [second] * 3]))
    assert from_element_nodes([block], 4)[1].doubt == doubt
