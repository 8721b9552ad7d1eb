import numpy as np
import pytest
from numpy.testing import assert_allclose

from fepost.errors import InputError
from fepost.reading import read
from fepost.testing.readers import Example, ReaderContract
from fepost_plugins.readers.ansys_workbench import AnsysWorkbench
from support.small_solution import NODE_ID, POINTS, STRAIN, STRESS, TEMPERATURE
from support.text_writers import COMPONENTS, DIRECTIONS, ENGINEERING, save, workbench, workbench_files

PRINTED = 1e-4  # five significant digits
BFE_NODE_1 = [-0.091176, 1.1337, 0.12271, 0.64648, -0.61452, 0.03601]


class TestTensorExport(ReaderContract):
    reader = AnsysWorkbench

    def example(self, folder):
        columns = {f"S{name} (MPa)": STRESS[0, :, index] for index, name in enumerate(DIRECTIONS)}
        columns |= {f"EPTO{name} (mm/mm)": (STRAIN[0] * ENGINEERING)[:, i] for i, name in enumerate(DIRECTIONS)}
        (path,) = save(folder, {"tensors.txt": workbench(NODE_ID, columns, POINTS)})
        return Example(path, NODE_ID, STRESS[:1], STRAIN[:1], points=POINTS, units="mm-MPa", rtol=PRINTED)


def test_several_states_with_strain_and_temperature(tmp_path):
    texts = workbench_files(NODE_ID, STRESS * 1e6, STRAIN, POINTS / 1000, "Pa", "m")
    for state, values in enumerate(TEMPERATURE):
        texts[f"t{state}.txt"] = workbench(NODE_ID[::-1], {"Temperature (K)": values[::-1] + 273.15})
    solution = read(save(tmp_path, texts), components=COMPONENTS)
    assert solution.units == "mm-MPa"
    assert_allclose(solution.stress, STRESS)
    assert_allclose(solution.strain, STRAIN, rtol=PRINTED)
    assert_allclose(solution.temperature, TEMPERATURE)
    assert_allclose(solution.mesh.points, POINTS)
    assert any("Only elastic strain" in note.message and note.warning for note in solution.notes)


def test_a_pattern_needs_components_in_its_own_order(tmp_path):
    save(tmp_path, workbench_files(NODE_ID, STRESS))
    assert_allclose(read(tmp_path / "*.txt", components=["X", "xy", "zx", "y", "yz", "z"]).stress, STRESS)
    with pytest.raises(InputError, match=r"XZ\.txt the yz component, but its name says xz"):
        read(tmp_path / "*.txt", components=["xx", "xy", "yz", "yy", "xz", "zz"])


def test_an_export_of_an_imaginary_part_is_refused(tmp_path):
    columns = {f"S{name} (MPa)": STRESS[0, :, index] for index, name in enumerate(DIRECTIONS)}
    paths = save(tmp_path, {"a.txt": workbench(NODE_ID, columns | {"SX_IMAG (MPa)": STRESS[1, :, 0]}, POINTS)})
    with pytest.raises(InputError, match="one part of a complex result"):
        read(paths, format="ansys-workbench")


def test_a_node_of_two_bodies_keeps_both_values(tmp_path):
    nodes = [1, 2, 3, 4, 3, 4, 5, 6]
    solution = read(save(tmp_path, workbench_files(nodes, STRESS)), components=COMPONENTS)
    assert solution.node_id.tolist() == nodes
    assert_allclose(solution.stress, STRESS)


def test_four_components_suffice_only_for_a_flat_model(tmp_path):
    flat = save(tmp_path, workbench_files(NODE_ID, STRESS[:1], points=POINTS * [1, 1, 0]))[:4]
    assert_allclose(read(flat, components=COMPONENTS[:4]).stress, STRESS[:1] * [1, 1, 1, 1, 0, 0])
    solid = save(tmp_path, workbench_files(NODE_ID, STRESS[:1], points=POINTS))[:4]
    with pytest.raises(InputError, match="no yz, xz"):
        read(solid, components=COMPONENTS[:4])


@pytest.mark.parametrize(
    ("files", "components", "message"),
    [
        (slice(6), None, "does not say its direction"),
        (slice(11), COMPONENTS, "6 entries, but 11 files"),
        (slice(18), COMPONENTS, "2 states, but there are 1 files of elastic"),
        (slice(6, 12), COMPONENTS, "without any stress"),
        (slice(6), COMPONENTS[::-1], "headed 'Normal Stress"),
        (slice(6), ["xx", "rr"], "'rr' is not a direction"),
    ],
)
def test_directions_are_never_guessed(tmp_path, files, components, message):
    paths = save(tmp_path, workbench_files(NODE_ID, STRESS, STRAIN))
    with pytest.raises(InputError, match=message):
        read(paths[files], components=components)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text.replace("MPa", "Pa"), "Use one unit"),
        (lambda text: text[: text.rindex("\n28")] + "\n", "node 28 is in only one"),
        (lambda text: text[: text.rindex("\t")], "is empty"),
        (lambda text: text[:-1] + "e-", "cut short"),
    ],
)
def test_one_faulty_file_is_named(tmp_path, change, message):
    paths = save(tmp_path, workbench_files(NODE_ID, STRESS))
    paths[4].write_text(change(paths[4].read_text()))
    with pytest.raises(InputError, match=message) as refusal:
        read(paths, components=COMPONENTS)
    assert paths[4].name in str(refusal.value)


def test_real_exports_give_the_solvers_von_mises(solver_files):
    folder = solver_files / "ansys_workbench_txt"
    names = ["Normal_X", "Normal_Y", "Normal_Z", "Shear_XY", "Shear_YZ", "Shear_XZ"]
    solution = read([folder / f"bfe_{name}.txt" for name in names], components=COMPONENTS)
    stress = solution.stress[0]
    assert_allclose(stress[0], BFE_NODE_1)
    assert (solution.units, solution.mesh.points[0].tolist()) == ("mm-MPa", [8500, -11250, 10000])
    differences = stress[:, :3] - stress[:, [1, 2, 0]]
    mises = np.sqrt((differences**2).sum(axis=1) / 2 + 3 * (stress[:, 3:] ** 2).sum(axis=1))
    lines = (folder / "bfe_EQV_mises.txt").read_text().splitlines()[1:]
    assert mises[0] == pytest.approx(1.9169, rel=PRINTED)
    assert_allclose(mises, [float(line.split()[-1].replace(",", ".")) for line in lines], rtol=2e-3)


def test_real_table_merged_by_a_user(solver_files):
    solution = read(solver_files / "ansys_workbench_txt/bfe_Stress_all.csv")
    assert (solution.stress.shape, solution.units) == ((1, 332, 6), "mm-MPa")
    assert_allclose(solution.stress[0, 0], BFE_NODE_1, rtol=5e-4)  # a spreadsheet rounded it


def test_real_export_of_two_bodies(solver_files, tmp_path):
    path = solver_files / "ansys_workbench_txt/two_cubes_stress_combined.txt"
    (shear,) = save(tmp_path, {"shear.txt": path.read_text().replace("Normal", "Shear")})
    solution = read([path] * 3 + [shear] * 3, components=COMPONENTS)
    assert sorted(solution.stress[0, solution.node_id == 7, 0]) == [1.0778, 1.217]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("bfe_EQV_mises.txt", "von-Mises.*not a component"),
        ("mixed_shell_stress_top_elemental_combined.txt", "not by node"),
        ("mixed_shell_stress_top_nodal_combined.txt", "does not say its direction"),
        ("two_cubes_elastic_strain_combined.txt", "Normal Elastic Strain.*does not say its direction"),
    ],
)
def test_real_exports_that_are_not_enough(solver_files, name, message):
    with pytest.raises(InputError, match=message):
        read(solver_files / "ansys_workbench_txt" / name)
