"""The faces at which a model was cut lie inside its part."""

from dataclasses import replace

import numpy as np
import pytest

import fepost
from fepost.errors import InputError
from fepost.solution import Mesh, Solution
from support.jobs import brick, doubts, job_for, uniaxial
from support.vibrating import BASQUIN, basquin_life

POINTS, CELLS = brick(5, 5, 5)
X, Y, Z = POINTS.T
ON_FACE = (X == 0) & (Y % 4 > 0) & (Z % 4 > 0)
MESH = Mesh(np.arange(1, 126), POINTS, CELLS, {"LEFT": np.flatnonzero(X == 0), "HALF": np.flatnonzero(X < 3)})


def run(stress, cut_faces=None, mesh=MESH, models=None, **analysis):
    source = {} if cut_faces is None else {"cut_faces": cut_faces}
    job = job_for("in memory", source=source, material=BASQUIN, analysis={"models": ["basquin"], **analysis})
    return fepost.run(job | {"models": models or {}}, solution=Solution(mesh, uniaxial([stress]), units="mm-MPa"))


def left_out(result):
    return np.isnan(result.field("life"))


@pytest.mark.parametrize(
    "cut", ["left", [{"box": [[-0.1, -1, -1], [0.1, 9, 9]]}], {"point": [0, 7, 7], "normal": [-2, 0, 0]}]
)
def test_a_cut_is_not_surface_but_its_rim_is(cut):
    plain, halved = (left_out(run(200 + 200 * X, faces)) for faces in (None, cut))
    assert (halved & ~plain == ON_FACE).all()


def test_the_cuts_that_a_file_names_are_found_unless_the_job_lists_none():
    mesh = replace(MESH, sets={"cut_faces_low": MESH.sets["LEFT"]})
    assert left_out(run(200 + 200 * X, mesh=mesh))[ON_FACE].all()
    assert not left_out(run(200 + 200 * X, [], mesh))[ON_FACE].any()


def test_a_peak_on_a_cut_still_sets_the_life():
    stress = 1000 - 100 * np.linalg.norm(POINTS - [0, 2, 2], axis=1)
    assert run(stress, "left").worst.life == pytest.approx(basquin_life(500, 500))
    assert doubts(run(stress, "left", nodes="surface")) == ["interior_peak"]


def test_a_line_from_the_rim_of_a_cut_runs_as_in_the_whole_part():
    """The stress rises inwards, so the line follows the normal of the free face."""
    result = run(800 + 50 * Z, "left", models={"basquin": {"depth": 2.0}})
    rim, middle = (np.flatnonzero((np.array([x, 2, 0]) == POINTS).all(axis=1))[0] for x in (0, 2))
    assert result.field("life")[[rim, middle]] == pytest.approx(basquin_life(425, 425), rel=1e-3)


@pytest.mark.parametrize("kind", ["hexahedron", "tetra"])
def test_a_plane_takes_no_thin_layer_of_elements_beside_it(kind):
    tetras = [[0, 1, 2, 6], [0, 2, 3, 6], [0, 3, 7, 6], [0, 7, 4, 6], [0, 4, 5, 6], [0, 5, 1, 6]]
    cells = CELLS if kind == "hexahedron" else {"tetra": CELLS["hexahedron"][:, tetras].reshape(-1, 4)}
    mesh = Mesh(MESH.node_id, np.column_stack([np.where(X == 1, 5e-4, X), Y, Z]), cells)
    plane = {"point": [0, 0, 0], "normal": [1, 0, 0]}
    plain, halved = (left_out(run(200 + 200 * X, faces, mesh)) for faces in (None, plane))
    assert (halved & ~plain == ON_FACE).all()


def test_an_oblique_normal_of_three_digits_takes_the_whole_cut():
    cos, sin = np.cos(np.pi / 8), np.sin(np.pi / 8)
    mesh = replace(MESH, points=np.column_stack([cos * X - sin * (Y + 6), sin * X + cos * (Y + 6), Z]))
    plane = {"point": [0, 0, 0], "normal": [0.924, 0.383, 0]}
    plain, halved = (left_out(run(200 + 200 * X, faces, mesh)) for faces in (None, plane))
    assert (halved & ~plain == ON_FACE).all()


@pytest.mark.parametrize(
    ("cut", "message"),
    [
        ("half", "holds whole elements"),
        ({"point": [2, 0, 0], "normal": [1, 0, 0]}, "holds no whole face"),
        ({"point": [0, 0, 0], "normal": [0, 0, 0]}, "no direction"),
        ("lift", "Did you mean 'LEFT'"),
    ],
)
def test_what_is_no_cut_is_refused(cut, message):
    with pytest.raises(InputError, match=message):
        run(800 + X, cut)
