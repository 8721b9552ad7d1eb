"""ANSYS node lists become the right cells."""

from pathlib import Path

import numpy as np
import pytest

from fepost.errors import InputError
from fepost.formats.elements.midside import EDGES
from fepost_plugins.readers.ansys_elements import build_mesh

CUBE = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]], float)
# The Element Reference's midside nodes: Q to B of a brick, M to P of a quad.
BRICK_EDGES = ["IJ", "JK", "KL", "LI", "MN", "NO", "OP", "PM", "IM", "JN", "KO", "LP"]


def mesh_of(routine, nodes, points=None):
    count = 30 if points is None else len(points)
    return build_mesh(Path("m"), np.arange(1, count + 1), points, np.array([7]), np.array([routine]), np.array([nodes]))


@pytest.mark.parametrize(
    ("routine", "corners", "cell_type"),
    [
        (186, "IJKLMNOP", "hexahedron20"),
        (186, "IJKKMNOO", "wedge15"),
        (186, "IJKLMMMM", "pyramid13"),
        (186, "IJKKMMMM", "tetra10"),
        (183, "IJKL", "quad8"),
        (281, "IJKK", "triangle6"),
    ],
)
def test_midside_nodes_of_collapsed_elements_lie_on_their_edges(routine, corners, cell_type):
    at = {name: CUBE["IJKLMNOP".index(corner)] for name, corner in zip("IJKLMNOP", corners, strict=False)}
    midsides = [(at[a] + at[b]) / 2 for a, b in BRICK_EDGES if a in at and b in at]
    points, index = np.unique([*at.values(), *midsides], axis=0, return_inverse=True)
    mesh, notes = mesh_of(routine, index + 1, points)
    (cell,) = mesh.cells[cell_type]
    edges = np.array(EDGES[cell_type])
    assert sorted(cell) == list(range(len(points)))
    np.testing.assert_allclose(points[cell[-len(edges) :]], points[cell[edges]].mean(axis=1))
    assert not notes


@pytest.mark.parametrize(
    ("routine", "nodes", "cell_type", "cell"),
    [
        (185, [1, 2, 3, 3, 4, 4, 4, 4], "tetra", [1, 2, 3, 4]),
        (183, [1, 2, 3, 4, 5, 6], "triangle6", [1, 2, 3, 4, 5, 6]),
        (154, [1, 2, 3, 4, 9], "quad", [1, 2, 3, 4]),
        (188, [1, 2, 9], "line", [1, 2]),
        (170, [5], "vertex", [5]),
        (201, [5], "vertex", [5]),
    ],
)
def test_other_layouts(routine, nodes, cell_type, cell):
    mesh, _ = mesh_of(routine, nodes)
    assert mesh.node_id[mesh.cells[cell_type]].tolist() == [cell]


def test_an_element_with_a_dropped_midside_node_keeps_its_corners_and_says_so():
    mesh, (note,) = mesh_of(187, [1, 2, 3, 4, 5, 0, 7, 8, 9, 10])
    assert mesh.cells["tetra"].tolist() == [[0, 1, 2, 3]]
    assert "1 SOLID187" in note.message


def test_an_element_on_a_missing_node_is_refused():
    with pytest.raises(InputError, match="element 7 uses node 99"):
        mesh_of(285, [1, 2, 3, 99])
