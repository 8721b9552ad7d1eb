"""Real result files against what ANSYS and Mechanical printed from them."""

import re

import numpy as np
import pytest

from fepost.errors import InputError
from fepost.formats.series import rows_of
from fepost.reading import read
from fepost_plugins.readers.ansys_rst import AnsysRst
from fepost_plugins.readers.ansys_rst.model import read_header
from fepost_plugins.readers.ansys_rst.records import Records
from fepost_plugins.readers.ansys_rst.result_sets import read_sets

SHEAR = np.array([1, 1, 1, 0.5, 0.5, 0.5])


@pytest.fixture
def real(solver_files):
    return lambda name: read(solver_files / "ansys_rst" / f"{name}.rst")


@pytest.fixture
def truth(solver_files):
    return lambda name: np.load(solver_files / "ansys_rst" / "truth" / name)


def at(solution, node_id, among=None):
    among = np.arange(solution.mesh.node_count) if among is None else solution.mesh.sets[among]
    rows = rows_of(np.atleast_1d(node_id).astype(int), solution.node_id[among])
    assert (rows >= 0).all()
    return among[rows]


def turned(tensors, axes):
    matrices = axes @ tensors[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]] @ axes.swapaxes(-1, -2)
    return matrices[:, [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]


def assert_close(found, printed, share=1e-6):
    np.testing.assert_allclose(found, printed, rtol=0, atol=share * np.abs(printed).max(), equal_nan=False)


@pytest.mark.parametrize(
    ("name", "nodes", "states", "units", "plastic"),
    [
        ("cyc12", 401, 3, "mm-MPa", True),
        ("engineering_data", 2720, 1, "m-Pa", False),
        ("extrapolate_2d", 98, 1, "m-Pa", False),
        ("file_cyclic", 51, 30, "m-Pa", False),
        ("hexbeam_modal", 321, 6, None, False),
        ("mixed_shell_solid", 76, 1, "mm-MPa", False),
        ("msup_transient_plate1", 393, 20, "m-Pa", False),
        ("pipe_corner", 150, 1, "mm-MPa", False),
        ("shell181", 4, 4, "mm-MPa", False),
        ("shell281", 141, 1, "m-Pa", False),
        ("static_nar", 201, 5, "mm-MPa", True),
        ("temp_v13", 216, 1, None, False),
        ("two_cubes", 45, 1, "mm-MPa", False),
    ],
)
def test_every_file_is_read_whole(solver_files, real, name, nodes, states, units, plastic):
    stated = AnsysRst().read(solver_files / "ansys_rst" / f"{name}.rst", None)
    assert (len(set(stated.node_id)), stated.state_count, stated.units) == (nodes, states, units)
    assert stated.plastic is plastic
    assert all(state.is_mode == (name in ("file_cyclic", "hexbeam_modal")) for state in stated.states)
    solution = real(name)
    assert all(np.isfinite(solution.stress[:, cells]).all() for cells in solution.mesh.cells.values())


def test_hexbeam_matches_prnsol(solver_files, real):
    solution = real("hexbeam_modal")
    printed = np.loadtxt(solver_files / "ansys_prnsol" / "hexbeam_prnsol_s.txt", skiprows=2)
    assert_close(solution.stress[0, at(solution, printed[:, 0])], printed[:, 1:], 2e-7)
    first = [-2060408, 2012382.625, -78161.336, 2810.602, -558740.94, 570060.81]
    np.testing.assert_allclose(solution.stress[0, at(solution, 1)[0]], first, rtol=1e-6)
    assert set(solution.node_id[~solution.interpolated]) == set(printed[:, 0])
    assert solution.temperature is None


def test_hexbeam_matches_the_printed_principal_stresses(solver_files, real):
    solution = real("hexbeam_modal")
    printed = np.loadtxt(solver_files / "ansys_prnsol" / "hexbeam_prnsol_s_prin.txt", skiprows=2)
    matrices = solution.stress[0, at(solution, printed[:, 0])][:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]
    assert_close(np.linalg.eigvalsh(matrices)[:, ::-1], printed[:, 1:4])


def test_cyclic_sector_matches_the_first_of_the_expanded_rotor(real, truth):
    solution = real("cyc12")
    stress, strain, heat = truth("cyc12_S.npz"), truth("cyc12_EPEL.npz"), truth("cyc12_BFE.npz")
    assert_close(solution.stress[0, at(solution, stress["nnum"][:102])], stress["stress"][:102])
    assert_close(solution.strain[0, at(solution, strain["nnum"][0])], strain["stress"][0] * SHEAR)
    corners = np.isfinite(heat["temp"][0])  # ANSYS prints none for midside nodes
    assert_close(solution.temperature[0, at(solution, heat["nnum"][corners])], heat["temp"][0, corners])
    (node,) = at(solution, 19)
    assert_close(solution.stress[0, node], [-2.217865, 99.054878, -11.428747, -4.694168, 23.247837, 0.40614])
    elastic = [-1.425285e-4, 5.157443e-4, -2.023992e-4, -6.102418e-5, 3.022219e-4, 5.279816e-6]
    assert_close(solution.strain[0, node], elastic * SHEAR)
    assert solution.temperature[0, node] == pytest.approx(51.20838, abs=1e-5)


def test_the_sector_turned_round_matches_the_whole_rotor_without_thermal_strain(real, truth):
    solution, elastic = real("cyc12"), truth("cyc12_EPEL.npz")
    nodes = at(solution, elastic["nnum"][0])
    for sector in range(18):
        c, s = np.cos(np.radians(20 * sector)), np.sin(np.radians(20 * sector))
        axes = np.array([[1, 0, 0], [0, c, -s], [0, s, c]])
        assert_close(turned(solution.stress[0, nodes], axes), truth("cyc12_S.npz")["stress"][102 * sector :][:102])
        assert_close(turned(solution.strain[0, nodes], axes), elastic["stress"][sector] * SHEAR)
    # The thermal strain is over a thousand times the tolerance, so it could not have hidden in that comparison.
    assert truth("cyc12_EPTH_COMP.npz")["strain"][..., :3].min() > 1e-3 * np.abs(elastic["stress"]).max()


def test_the_stored_copy_of_a_sector_gives_no_second_hot_spot(real):
    solution = real("cyc12")
    assert solution.node_id.max() == 401
    assert any("98 elements were left out" in note.message for note in solution.notes)
    assert {"CYCLIC_M01H", "CYCLIC_M01L"} <= solution.mesh.sets.keys()


def test_pipe_matches_prnsol_in_cylindrical_axes(real, truth):
    solution, printed = real("pipe_corner"), truth("pipe_corner_rsys1.npy")
    x, y, _ = solution.mesh.points[-114:].T
    c, s, zero = x / np.hypot(x, y), y / np.hypot(x, y), 0 * x
    axes = np.array([[c, s, zero], [-s, c, zero], [zero, zero, zero + 1]]).transpose(2, 0, 1)
    assert_close(turned(solution.stress[0, -114:], axes), printed, 1e-4)


def test_temperatures_of_version_13(real, truth):
    solution, printed = real("temp_v13"), truth("temp_v13.npz")
    assert_close(solution.temperature[0, at(solution, printed["nnum"])], printed["temp"])


def test_both_faces_of_a_shell_match_prnsol(solver_files, real):
    solution = real("shell181")
    listing = (solver_files / "ansys_prnsol" / "shell181_listing_excerpt.txt").read_text()
    printed = np.loadtxt(re.findall(r"^ +\d +-?0\..*", listing, re.MULTILINE))
    for name, face in (("shell_top", printed[0::2]), ("shell_bottom", printed[1::2])):
        np.testing.assert_allclose(solution.stress[0, at(solution, face[:, 0], name)], face[:, 1:], 1e-4, 1e-7)
    top = [0, 91.212, 27.364, -1.3603e-3, 4.8423, -7.2216e-5]
    np.testing.assert_allclose(solution.stress[0, at(solution, 1, "shell_top")[0]], top, 1e-4, 1e-7)


@pytest.mark.parametrize(
    ("name", "export", "field", "sets"),
    [
        ("two_cubes", "two_cubes_stress_mat_1", "stress", ["material_1"]),
        ("two_cubes", "two_cubes_stress_mat_2", "stress", ["material_2"]),
        ("two_cubes", "two_cubes_stress_combined", "stress", ["material_1", "material_2"]),
        ("two_cubes", "two_cubes_elastic_strain_combined", "strain", ["material_1", "material_2"]),
        ("mixed_shell_solid", "mixed_shell_stress_top_nodal_combined", "stress", ["material_1", "shell_top"]),
        ("mixed_shell_solid", "mixed_shell_stress_bot_nodal_combined", "stress", ["material_1", "shell_bottom"]),
    ],
)
def test_each_body_matches_mechanical(solver_files, real, name, export, field, sets):
    solution = real(name)
    printed = np.loadtxt(solver_files / "ansys_workbench_txt" / f"{export}.txt", skiprows=1)
    nodes = np.concatenate([solution.mesh.sets[name] for name in sets])
    found = np.column_stack([solution.node_id, solution.mesh.points, getattr(solution, field)[0, :, 0]])[nodes]
    found, printed = (table[np.lexsort((table[:, 4], table[:, 0]))] for table in (found, printed))
    np.testing.assert_allclose(found, printed, rtol=1e-4, atol=1e-9)


def test_a_node_between_materials_has_both_values(real):
    solution = real("two_cubes")
    assert sorted(solution.stress[0, solution.node_id == 7, 0]) == pytest.approx([1.0778, 1.217], abs=1e-4)


@pytest.mark.parametrize("name", ["engineering_data", "extrapolate_2d", "mixed_shell_solid", "msup_transient_plate1"])
def test_strain_obeys_hookes_law_in_global_axes(real, name):
    """All are of Mechanical's structural steel. The shells among them have turned element axes."""
    solution = real(name)
    trace = solution.stress[..., :3].sum(axis=-1, keepdims=True) * [1, 1, 1, 0, 0, 0]
    assert_close(solution.strain, (1.3 * solution.stress - 0.3 * trace) / 200e3)


def test_element_components_keep_to_their_own_body(real):
    sets = real("static_nar").mesh.sets
    np.testing.assert_array_equal(sets["ALU_BODY"], sets["material_1"])
    assert not set(sets["ALU_BODY"]) & set(sets["MG_BODY"])


def test_nodal_averages_stand_in_for_element_results(solver_files, real, tmp_path):
    """The file has both. With the element results unlinked, ANSYS's own averages must give the same values."""
    records = Records(solver_files / "ansys_rst" / "static_nar.rst")
    words = records.words.copy()
    for solved in read_sets(records, read_header(records))[0]:
        header = words[solved.address + 2 :][: words[solved.address]]
        header[header == solved.header[119]] = 0
    words.tofile(tmp_path / "averages.rst")
    averaged, whole = read(tmp_path / "averages.rst"), real("static_nar")
    assert any("OUTRES,NAR" in note.message for note in averaged.notes)
    assert averaged.plastic
    once = np.bincount(whole.node_id)[whole.node_id] == 1
    once &= ~whole.interpolated
    assert_close(averaged.stress[:, once], whole.stress[:, once])
    assert_close(averaged.strain[:, once], whole.strain[:, once])


def test_a_real_file_cut_short_is_refused(solver_files, tmp_path):
    (tmp_path / "cut.rst").write_bytes((solver_files / "ansys_rst" / "cyc12.rst").read_bytes()[:900_000])
    with pytest.raises(InputError, match="cut short"):
        read(tmp_path / "cut.rst")
