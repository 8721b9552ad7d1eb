import numpy as np
import pytest

from fepost.errors import InputError
from fepost.reading import read
from fepost.testing.readers import Example, ReaderContract
from fepost_plugins.readers.abaqus_fil import AbaqusFil
from support.abaqus_files import (
    CUBE,
    CUBE_POINTS,
    fil_increment,
    fil_model,
    fil_point,
    hooke,
    linear_stress,
    write_fil,
    write_inp,
    write_records,
)

LABELS = range(1, 9)
STRESS = np.array([linear_stress(CUBE), -0.4 * linear_stress(CUBE)])


class TestAscii(ReaderContract):
    reader = AbaqusFil
    binary = False

    def example(self, folder):
        fields = STRESS, hooke(STRESS), 500 + STRESS[..., 0]
        path = write_fil(folder / "job.fil", LABELS, *fields, points=CUBE, cells=[LABELS], binary=self.binary)
        return Example(path, LABELS, *fields, CUBE, {"hexahedron": [range(8)]}, rtol=1e-12)


class TestBinary(TestAscii):
    binary = True


def one_element(path, records, element="C3D8", points=CUBE, binary=False, procedure=1):
    labels = range(1, len(points) + 1)
    model = fil_model(labels, points, [labels], element)
    return write_records(path / "job.fil", [*model, fil_increment(1, procedure), *records, [2001]], binary)


@pytest.mark.parametrize("binary", [False, True])
def test_local_directions_are_turned_to_global(tmp_path, binary):
    axes = np.array([[2, 2, 1], [-2, 1, 2], [1, -2, 2]]) / 3
    records = []
    for point, (xx, yy, zz, xy, yz, xz) in enumerate(linear_stress(CUBE_POINTS), 1):
        local = axes @ [[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]] @ axes.T
        local = np.array([*np.diag(local), local[0, 1], local[1, 2], local[0, 2]])
        records += [*fil_point(1, point, S=local, E=hooke(local)), [85, *axes[:2].ravel().tolist()]]
    solution = read(one_element(tmp_path, records, binary=binary))
    np.testing.assert_allclose(solution.stress[0], STRESS[0], atol=1e-9)
    np.testing.assert_allclose(solution.strain[0], hooke(STRESS[0]), atol=1e-14)


@pytest.mark.parametrize(("element", "direct"), [("CPS4R", 2), ("CPE4R", 3), ("CAX4R", 3)])
def test_components_follow_the_element(tmp_path, element, direct):
    stress = np.array([200.0, -50, 45 * (direct == 3), 70, 0, 0])
    records = fil_point(1, 1, direct=direct, shear=1, S=stress, E=hooke(stress))
    solution = read(one_element(tmp_path, records, element, CUBE[:4, :2]))
    np.testing.assert_allclose(solution.stress[0], [stress] * 4)
    np.testing.assert_allclose(solution.strain[0], [hooke(stress)] * 4, atol=1e-15)
    assert any(note.warning and "under-reads" in note.message for note in solution.notes)


def test_element_nodal_values_and_plastic_strain(tmp_path):
    flow = np.array([2e-3, -1e-3, -1e-3, 4e-4, 0, 0])
    records = [r for n, s in zip(LABELS, STRESS[0], strict=True) for r in fil_point(1, n, 2, S=s, EE=hooke(s), PE=flow)]
    solution = read(one_element(tmp_path, records))
    np.testing.assert_allclose(solution.strain[0], hooke(STRESS[0]) + flow)
    assert solution.plastic


def test_both_faces_of_a_shell_are_kept(tmp_path):
    stress = np.array([200.0, -50, 0, 70, 0, 0])
    records = [r for at, sign in ((1, -1), (5, 1)) for r in fil_point(1, 1, 0, at, 2, 1, S=sign * stress)]
    solution = read(one_element(tmp_path, records, "S4R", CUBE[:4]))
    assert solution.node_id.tolist() == [1, 2, 3, 4] * 2
    np.testing.assert_allclose(solution.stress[0], [-stress] * 4 + [stress] * 4)


def test_modes_are_marked(tmp_path):
    records = []
    for mode, frequency in enumerate((100, 250), 1):
        records += [[1980, mode, (2 * np.pi * frequency) ** 2, 1.0, 0.0], *fil_point(1, 1, S=STRESS[0, mode])]
    solution = read(one_element(tmp_path, records, "C3D8R", procedure=41))
    assert [(state.is_mode, round(state.frequency, 6)) for state in solution.states] == [(True, 100), (True, 250)]


def test_complex_results_are_refused(tmp_path):
    with pytest.raises(InputError, match="steady-state"):
        read(one_element(tmp_path, fil_point(1, 1, S=STRESS[0, 0]), procedure=98))


@pytest.mark.parametrize("binary", [False, True])
def test_continued_records_and_long_set_names(tmp_path, binary):
    model = fil_model(LABELS, CUBE)
    model[1:1] = [[1900, 1, "C3D8R", 1, 2, 3], [1990, 4, 5, 6, 7, 8]]
    model[-1:-1] = [[1931, "       1", 1, 2], [1932, 8], [1933, "BODY", 1], [1940, 1, "ASSEMBLY", "_FIR_TRE", "E"]]
    records = [*model, fil_increment(1), *fil_point(1, 1, S=STRESS[0, 0]), [2001]]
    sets = read(write_records(tmp_path / "job.fil", records, binary)).mesh.sets
    assert {name: nodes.tolist() for name, nodes in sets.items()} == {"FIR_TREE": [0, 1, 7], "BODY": [*range(8)]}


def test_trimmed_lines_and_a_chinese_title_change_nothing(tmp_path):
    path = write_fil(tmp_path / "job.fil", LABELS, STRESS)
    lines = path.read_bytes().replace(b"A *title", "涡轮叶片".encode("gbk")).splitlines()
    path.write_bytes(b"\r\n".join(line.rstrip() for line in lines))
    np.testing.assert_allclose(read(path).stress, STRESS)


@pytest.mark.parametrize("damage", [("*I 16I 41901", "*I 9999999999I 41901"), ("D+02", "D+0?")])
def test_damage_is_refused(tmp_path, damage):
    path = write_fil(tmp_path / "job.fil", LABELS, STRESS)
    path.write_text(path.read_text().replace(*damage, 1))
    with pytest.raises(InputError, match="not a record"):
        read(path)


def test_the_solvers_own_values_in_a_brick(solver_files):
    """Trilinear interpolation of the nodal values must give back what Abaqus printed at point 1."""
    solution = read(solver_files / "abaqus_fil" / "hex_C3D8.fil")
    weights = np.where(solution.mesh.points > 0, CUBE_POINTS[0], 1 - CUBE_POINTS[0]).prod(axis=1)
    printed = [-1.7818225, 6.695266, 3.4198899, 23.5246026, 52.6370993, 3.3907101]
    np.testing.assert_allclose(weights @ solution.stress[0], printed, rtol=1e-7)
    assert weights @ solution.strain[0, :, 3] == pytest.approx(5.8811506e-4 / 2, rel=1e-7)


@pytest.mark.parametrize("name", ["hex_C3D8", "quad_CPE4", "tri_CPS3", "discontinuous_numbering_2D"])
def test_real_files_obey_the_hookes_law_of_their_decks(solver_files, name):
    solution, deck = (read(solver_files / "abaqus_fil" / f"{name}.{end}") for end in ("fil", "inp"))
    np.testing.assert_allclose(solution.strain, hooke(solution.stress, 1e5, 0.25), atol=1e-12)
    np.testing.assert_allclose(solution.mesh.points, deck.mesh.points)
    assert solution.mesh.element_count == deck.mesh.element_count


def test_a_real_file_without_stress_is_refused_but_serves_as_a_mesh(solver_files):
    path = solver_files / "abaqus_fil" / "model_results.fil"
    with pytest.raises(InputError, match=r"no stress.*EL FILE"):
        read(path)
    mesh = AbaqusFil().read_mesh([path]).mesh
    assert (mesh.node_count, mesh.element_count) == (9, 4)


def test_with_its_deck_a_file_has_the_decks_numbers(solver_cases):
    folder = solver_cases / "fil-node-numbers"
    solution = read(folder / "plate.fil", mesh=folder / "plate.inp")
    assert solution.node_id.tolist() == [11, 12, 13, 14] and (solution.stress[0, :, 0] == 1100).all()


def test_a_real_file_is_matched_to_its_deck_by_position(solver_files):
    path = solver_files / "abaqus_fil" / "discontinuous_numbering_2D.fil"
    solution = read(path, mesh=path.with_suffix(".inp"))
    assert solution.node_id.tolist() == [1, 2, 3, 4, 7, 8]
    np.testing.assert_array_equal(solution.stress, read(path).stress)
    with pytest.raises(InputError, match="by position"):
        read(path, mesh=path.with_name("tri_CPS3.inp"))


def test_instances_are_told_apart_and_a_removed_one_is_counted(tmp_path):
    deck = write_inp(tmp_path / "job.inp", instances=("A", "B"))
    deck.write_text(deck.read_text().replace("name=A, part=Part-1\n", "name=A, part=Part-1\n5, 0, 0\n"))
    records = fil_model(range(1, 17), [*CUBE, *CUBE + np.array([5, 0, 0])], [LABELS, range(9, 17)], "C3D8R")
    records += [fil_increment(1), *fil_point(1, 1, S=STRESS[0, 0]), *fil_point(2, 1, S=STRESS[0, 1]), [2001]]
    perturbation = fil_increment(1)
    perturbation[6], perturbation[8] = 2, 1
    records += [perturbation, *fil_point(1, 1, S=STRESS[1, 0]), [2001], fil_increment(1, 98), [2001]]
    solution = read(write_records(tmp_path / "job.fil", records), mesh=deck)
    np.testing.assert_allclose(solution.stress[:, [0, 8]], [STRESS[0, [1, 0]], [[np.nan] * 6, STRESS[1, 0]]])
    assert [state.is_perturbation for state in solution.states] == [False, True]
    assert [note.nodes for note in solution.notes if note.code == "left_out"] == [None, 8]
