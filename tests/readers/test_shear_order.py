"""Six columns with no names: the order follows the program that wrote them, and is otherwise tested."""

import meshio
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import fepost_samples
from fepost.errors import InputError
from fepost.reading import read
from fepost.solution import COMPONENTS
from fepost_plugins.readers.shear_order import order_notes
from support.abaqus_files import hooke
from support.jobs import brick, rotated, uniaxial

MATRIX = [[0, 3, 5], [3, 1, 4], [5, 4, 2]]
ORDERS = {"abaqus": [0, 1, 2, 3, 5, 4], "voigt": [0, 1, 2, 4, 5, 3], "xdmf": [0, 3, 5, 1, 4, 2]}
TURN = Rotation.from_rotvec([0.3, 0.6, -0.2]).as_matrix()


def written(path, points, cells, **arrays):
    meshio.write(path, meshio.Mesh(points, cells, arrays))
    return path


def warnings(solution):
    return [(note.code, note.doubt) for note in solution.notes if note.warning]


def twisted_bar():
    """A square bar along x, by Saint-Venant's stress function to its first term."""
    points, cells = brick(5, 9, 9)
    y, z = np.pi * (points[:, 1:].T - 4) / 8
    stress = np.zeros((len(points), 6))
    stress[:, 0], stress[:, 3], stress[:, 5] = 100, -300 * np.cos(y) * np.sin(z), 300 * np.sin(y) * np.cos(z)
    return points, cells, stress


def slanted_bar():
    points, cells = brick(4, 2, 2)
    return points @ TURN.T, cells, rotated(uniaxial(np.full(len(points), 600.0)), TURN)


@pytest.mark.parametrize("name", ["pylife_order.vmap", "sfepy.vtk"])
def test_the_order_follows_the_program(solver_cases, name):
    solution = read(solver_cases / name)
    largest = np.linalg.eigvalsh(solution.stress[0][:, MATRIX])[:, -1]
    assert largest == pytest.approx({"pylife_order.vmap": 800, "sfepy.vtk": 788}[name], abs=0.5)
    assert "shear_order" not in dict(warnings(solution))
    if name == "sfepy.vtk":
        np.testing.assert_allclose(solution.strain, hooke(solution.stress), atol=1e-12)


@pytest.mark.parametrize("order", ORDERS)
def test_displacements_refuse_a_wrong_order_and_name_the_right_one(tmp_path, order):
    points, cells = brick(2, 2, 2)
    stress = np.tile([600.0, 0, 50, 100, 0, 400], (8, 1))
    u = points @ (hooke(stress[0])[MATRIX] + 0.002 * np.eye(3))
    assert not warnings(read(written(tmp_path / "right.xdmf", points, cells, stress=stress, u=u)))
    path = written(tmp_path / "wrong.vtu", points, cells, stress=stress[:, ORDERS[order]], u=u)
    names = [COMPONENTS[column] for column in ORDERS[order]]
    with pytest.raises(InputError) as refusal:
        read(path)
    assert f"components = {names}".replace("'", '"') in str(refusal.value)
    np.testing.assert_array_equal(read(path, components=names).stress[0], stress)


@pytest.mark.parametrize("order", ["abaqus", "voigt"])
@pytest.mark.parametrize("bar", [twisted_bar, slanted_bar])
def test_shear_on_the_free_surface_raises_a_doubt_that_the_option_settles(tmp_path, bar, order):
    points, cells, stress = bar()
    assert not warnings(read(written(tmp_path / "right.vtu", points, cells, stress=stress)))
    path = written(tmp_path / "wrong.vtu", points, cells, stress=stress[:, ORDERS[order]])
    assert warnings(read(path)) == [("shear_order", True)]
    assert not warnings(read(path, components=[COMPONENTS[column] for column in ORDERS[order]]))


@pytest.mark.parametrize("stress", [[600, 0, 0, 400, 0, 0], [600, 0, 0, 0, 0, 400], [0, 0, 0, 0, 300, 0], [0] * 6])
def test_a_uniform_field_in_a_loaded_block_raises_no_alarm(tmp_path, stress):
    points, cells = brick(9, 6, 3)
    path = written(tmp_path / "a.vtu", points, cells, stress=np.tile(np.array(stress, float), (len(points), 1)))
    assert not warnings(read(path))


def test_the_shear_of_a_plane_model_must_lie_in_its_plane(tmp_path):
    points, cells = np.array([[0.0, 0, 0], [1, 0, 0], [0, 1, 0]]), {"triangle": [[0, 1, 2]]}
    stress = np.tile([600.0, 100, 0, 400, 0, 0], (3, 1))
    assert not warnings(read(written(tmp_path / "a.vtu", points, cells, stress=stress)))
    wrong = read(written(tmp_path / "b.vtu", points, cells, stress=stress[:, ORDERS["voigt"]]))
    assert warnings(wrong) == [("shear_order", True)]


@pytest.mark.parametrize("name", ["blade/blade.frd.gz", "disc/disc.frd.gz"])
def test_a_solved_part_is_doubted_only_with_its_shears_swapped(name):
    path = f"{fepost_samples.__path__[0]}/{name}"
    solution = read(path)
    assert not order_notes(path, solution.mesh, solution.stress[0], COMPONENTS, None)
    assert order_notes(path, solution.mesh, solution.stress[0][:, ORDERS["abaqus"]], COMPONENTS, None)[0].doubt


@pytest.mark.parametrize("name", ["vtk/notch_stress_fixed.vtk", "ansys_rst/engineering_data.rst", "frd/thermomech.frd"])
def test_real_files_raise_no_alarm(solver_files, name):
    solution = read(solver_files / name)
    assert not order_notes(name, solution.mesh, solution.stress[-1], COMPONENTS, None)
