import contextlib

import h5py
import meshio
import numpy as np
import pytest

from fepost.errors import InputError
from fepost.reading import read
from fepost.solution import COMPONENTS
from fepost.testing.readers import Example, ReaderContract
from fepost_plugins.readers.meshio_files import MeshioFiles
from support.small_solution import CELLS, NODE_ID, POINTS, STRAIN, STRESS, TEMPERATURE

FULL = [0, 3, 5, 3, 1, 4, 5, 4, 2]


def fields(state):
    return {"Stress": STRESS[state], "strain": STRAIN[state], "Temperature": TEMPERATURE[state], "node_id": NODE_ID}


def written(path, point_data, cell_data=None, points=POINTS, cells=CELLS, **options):
    meshio.write(path, meshio.Mesh(points, cells, point_data, cell_data), **options)
    return path


def xdmf_series(folder):
    # meshio puts the heavy data in the working folder.
    with contextlib.chdir(folder), meshio.xdmf.TimeSeriesWriter("part.xdmf") as writer:
        writer.write_points_cells(POINTS, CELLS)
        for state in range(3):
            writer.write_data(state / 4, fields(state))
    return folder / "part.xdmf"


def vtu_text(pieces):
    """Pieces of points, VTK cell type, connectivity and the XML of their point data."""
    text = '<VTKFile type="UnstructuredGrid"><UnstructuredGrid>'
    for points, kind, nodes, point_data in pieces:
        text += f'<Piece NumberOfPoints="{len(points)}" NumberOfCells="1"><Points>{data_array("p", points)}</Points>'
        cells = {"connectivity": nodes, "offsets": [len(nodes)], "types": [kind]}
        text += f"<Cells>{''.join(data_array(name, values, 'Int32') for name, values in cells.items())}</Cells>"
        text += f"<PointData>{point_data}</PointData></Piece>"
    return text + "</UnstructuredGrid></VTKFile>"


def data_array(name, values, dtype="Float64", labels=()):
    names = "".join(f' ComponentName{index}="{label}"' for index, label in enumerate(labels))
    header = f'type="{dtype}" Name="{name}" NumberOfComponents="{np.size(values[0])}"{names} format="ascii"'
    return f"<DataArray {header}>{' '.join(map(str, np.ravel(values)))}</DataArray>"


class TestVtu(ReaderContract):
    reader = MeshioFiles
    name, options = "part.vtu", ()

    def example(self, folder):
        path = written(folder / self.name, fields(0), **dict(self.options))
        return Example(path, NODE_ID, STRESS[:1], STRAIN[:1], TEMPERATURE[:1], POINTS, CELLS)


class TestLegacyVtk(TestVtu):
    name = "part.vtk"


class TestLegacyVtkText(TestVtu):
    name, options = "part.vtk", (("binary", False),)


class TestXdmf(TestVtu):
    name = "part.xdmf"


class TestXdmfSeries(ReaderContract):
    reader = MeshioFiles

    def example(self, folder):
        return Example(xdmf_series(folder), NODE_ID, STRESS, STRAIN, TEMPERATURE, POINTS, CELLS)


def test_a_numbered_series_comes_in_natural_order(tmp_path):
    for state, number in enumerate((2, 9, 10)):
        written(tmp_path / f"part_{number}.vtu", fields(state))
    np.testing.assert_array_equal(read(tmp_path / "part_*.vtu").stress, STRESS)


def test_xdmf_gives_times_and_companions_and_doubts_the_order(tmp_path):
    path = xdmf_series(tmp_path)
    solution = read(path)
    assert [state.time for state in solution.states] == [0, 0.25, 0.5]
    assert sum(note.warning and "VTK's was taken" in note.message for note in solution.notes) == 1
    assert MeshioFiles().companions(path) == [tmp_path / "part.h5"]
    path.write_text(path.read_text().replace("TimeSeries_meshio", "results"))
    with pytest.raises(InputError, match="Set components"):
        read(path)
    np.testing.assert_array_equal(read(path, components=sorted(COMPONENTS)).stress, STRESS[..., [0, 3, 5, 1, 4, 2]])
    (tmp_path / "part.h5").unlink()
    with pytest.raises(InputError, match=r"part\.h5, which is not there"):
        read(path)


@pytest.mark.parametrize(
    "arrays",
    [
        {"sigma": STRESS[0][:, FULL]},
        {f"stress_{name}": STRESS[0, :, COMPONENTS.index(name)] for name in sorted(COMPONENTS)},
        {name: STRESS[0, :, index] for index, name in enumerate(["SX", "SY", "SZ", "SXY", "SYZ", "SZX"])},
        {name: STRESS[0, :, index] for index, name in enumerate(["S11", "S22", "S33", "S12", "S23", "S13"])},
        {"stress": STRESS[0], "stress_mises": STRESS[0, :, 0], "deviatoric stress": STRESS[1]},
    ],
    ids=lambda arrays: next(iter(arrays)),
)
def test_stress_is_found_in_each_usual_form(tmp_path, arrays):
    np.testing.assert_array_equal(read(written(tmp_path / "a.vtu", arrays)).stress, STRESS[:1])


def test_names_order_and_shear_can_be_set(tmp_path):
    order = [0, 1, 2, 3, 5, 4]
    arrays = {"A": STRESS[0][:, order], "B": (STRAIN[0] * [1, 1, 1, 2, 2, 2])[:, order], "C": TEMPERATURE[0]}
    path = written(tmp_path / "a.vtu", arrays)
    components = ["11", "22", "33", "12", "13", "23"]
    solution = read(
        path,
        stress_field="a",
        strain_field="B",
        temperature_field="C",
        components=components,
        shear_strain="engineering",
    )
    np.testing.assert_array_equal(solution.stress, STRESS[:1])
    np.testing.assert_array_equal(solution.strain, STRAIN[:1])
    np.testing.assert_array_equal(solution.temperature, TEMPERATURE[:1])
    assert any("xy, xz, yz, with engineering shear" in note.message for note in solution.notes)


def test_component_names_and_every_piece_are_honoured(tmp_path):
    def piece(state):
        array = data_array("S", STRESS[state][:, [0, 1, 2, 3, 5, 4]], labels=["XX", "YY", "ZZ", "XY", "ZX", "YZ"])
        return POINTS + state, 12, range(8), array

    (tmp_path / "a.vtu").write_text(vtu_text([piece(0), piece(1)]))
    solution = read(tmp_path / "a.vtu")
    np.testing.assert_array_equal(solution.stress, STRESS[:2].reshape(1, 16, 6))
    np.testing.assert_array_equal(solution.mesh.cells["hexahedron"], np.arange(16).reshape(2, 8))


@pytest.mark.parametrize(("code", "kind", "size"), [(26, "wedge15", 15), (27, "pyramid13", 13), (71, "tetra", 4)])
def test_cells_that_meshio_lacks_are_read(tmp_path, code, kind, size):
    (tmp_path / "a.vtu").write_text(vtu_text([(np.random.default_rng(0).random((size, 3)), code, range(size), "")]))
    np.testing.assert_array_equal(read(tmp_path / "a.vtu").mesh.cells[kind], [range(size)])


def test_a_wedge_comes_back_as_it_was_written(tmp_path):
    cells = {"wedge": np.array([[0, 1, 3, 4, 5, 7]])}
    np.testing.assert_array_equal(
        read(written(tmp_path / "a.vtu", {}, cells=cells)).mesh.cells["wedge"], cells["wedge"]
    )


def test_cell_values_are_averaged_over_solids_only_with_a_warning(tmp_path):
    cells = [("tetra", [[0, 1, 3, 4]]), ("triangle", [[0, 1, 3]]), ("tetra", [[1, 2, 3, 6]])]
    values = [STRESS[0, :1], np.zeros((1, 6)), STRESS[0, 1:2]]
    solution = read(written(tmp_path / "a.vtu", {}, {"stress": values}, cells=cells))
    np.testing.assert_allclose(solution.stress[0, :3], [STRESS[0, 0], STRESS[0, :2].mean(axis=0), STRESS[0, 1]])
    assert np.isnan(solution.stress[0, 5]).all()
    assert [note.code for note in solution.notes if note.doubt] == ["not_extrapolated"]


@pytest.mark.parametrize(
    ("arrays", "options", "message"),
    [
        (
            {"stress_top": STRESS[0], "stress_bottom": STRESS[1]},
            {},
            "stress_field to one of.*stress_top.*stress_bottom",
        ),
        ({"result": STRESS[0]}, {}, "stress_field to one of.*result"),
        ({"stress": STRESS[0]}, {"stress_field": "stres"}, "Did you mean 'stress'"),
        ({"stress": np.hstack([STRESS[0], STRESS[1, :, :3]])}, {}, "not symmetric"),
        ({"stress": STRESS[0, :, :4]}, {}, "4 components"),
        ({"stress": STRESS[0]}, {"components": ["xx"] * 6}, "each component once"),
        ({f"S_{name}": STRESS[0, :, 0] for name in COMPONENTS[:5]}, {}, "lacks the components xz"),
    ],
)
def test_doubt_about_stress_is_refused(tmp_path, arrays, options, message):
    with pytest.raises(InputError, match=message):
        read(written(tmp_path / "a.vtu", arrays), **options)


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"strain_a": STRAIN[0], "strain_b": STRAIN[1]}, "strain_field to one of"),
        ({"TOSTRAIN": STRAIN[0]}, "thermal strain"),
        ({f"E{name}": STRAIN[0, :, 0] for name in (11, 22, 33, 12, 13, 23)}, "shear_strain"),
    ],
)
def test_doubtful_strain_is_left_out_with_the_reason(tmp_path, arrays, message):
    solution = read(written(tmp_path / "a.vtu", {"stress": STRESS[0], **arrays}))
    assert solution.strain is None
    assert message in solution.strain_refusal


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('NumberOfPoints="8"', f'NumberOfPoints="{10**12}"', "far more than it can hold"),
        ('NumberOfPoints="8"', 'NumberOfPoints="9"', "VTK can't read"),
        (">12<", ">7<", "VTK type 7"),
        (" 6 7<", " 6 70<", "not there"),
        ('type="UnstructuredGrid"', 'type="Collection"', "Name the .vtu files"),
    ],
)
def test_a_bad_vtu_is_refused_in_one_message(tmp_path, capfd, old, new, message):
    (tmp_path / "a.vtu").write_text(vtu_text([(POINTS, 12, range(8), data_array("S", STRESS[0]))]).replace(old, new))
    with pytest.raises(InputError, match=message):
        read(tmp_path / "a.vtu")
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("header", ["TENSORS6 stress double", "FIELD arrays 1\nstress 6 8 double"])
def test_legacy_text_that_ends_or_goes_wrong_inside_its_last_array_is_refused(tmp_path, header):
    path = written(tmp_path / "a.vtk", {}, binary=False)
    start, words = f"{path.read_text()}POINT_DATA 8\n{header}\n", list(map(str, STRESS[0].ravel()))
    path.write_text(start + " ".join(words))
    np.testing.assert_array_equal(read(path).stress, STRESS[:1])
    for ending in (words[:-1], words[:8], [*words[:20], "****", *words[21:]]):
        path.write_text(start + " ".join(ending) + "\n")
        with pytest.raises(InputError, match=r"cut short in the array|VTK can't read.*Error reading"):
            read(path)


def test_a_real_vtk_file_agrees_with_meshio(solver_files):
    path = solver_files / "vtk" / "notch_stress_fixed.vtk"
    np.testing.assert_array_equal(read(path).stress[0], meshio.read(path).point_data["Nodal%20Stress"])


@pytest.mark.parametrize("name", ["exodus_split.vtu", "ten_components.vtu"])
def test_stress_is_found_split_into_a_vector_or_followed_by_invariants(solver_cases, name):
    np.testing.assert_array_equal(read(solver_cases / name).stress, [[[600, 0, 0, 0, 0, 400]] * 8])


def test_three_rows_of_a_tensor_may_each_be_a_vector(tmp_path):
    rows = {f"stress_{axis}": STRESS[0][:, FULL[3 * row : 3 * row + 3]] for row, axis in enumerate("xyz")}
    np.testing.assert_array_equal(read(written(tmp_path / "a.vtu", rows)).stress, STRESS[:1])


def test_further_columns_are_passed_over_by_name_or_by_the_option(tmp_path):
    values = np.hstack([STRESS[1, :, :2], STRESS[0]])
    labels = ["Intensity", "Max", "SX", "SY", "SZ", "SXY", "SYZ", "SZX"]
    (tmp_path / "a.vtu").write_text(vtu_text([(POINTS, 12, range(8), data_array("S", values, labels=labels))]))
    np.testing.assert_array_equal(read(tmp_path / "a.vtu").stress, STRESS[:1])
    with pytest.raises(InputError, match=r"8 components.*skip"):
        read(written(tmp_path / "b.vtu", {"S": values}))
    np.testing.assert_array_equal(read(tmp_path / "b.vtu", components=["skip", "skip", *COMPONENTS]).stress, STRESS[:1])


def test_a_temperature_on_cells_casts_no_doubt_on_nodal_stress(tmp_path):
    solution = read(written(tmp_path / "a.vtu", {"stress": STRESS[0]}, {"temperature": [[650.0]]}))
    assert (solution.temperature == 650).all() and not any(note.warning for note in solution.notes)


def test_xdmf_with_one_series_for_each_field_is_read(solver_cases):
    solution = read(solver_cases / "u_and_stress.xdmf")
    with h5py.File(solver_cases / "u_and_stress.h5") as file:
        np.testing.assert_allclose(solution.stress[0][:, FULL], file["Function/stress/0"][()], atol=1e-9)
    assert [state.time for state in solution.states] == [0]


def test_series_of_xdmf_fields_are_joined_by_time(tmp_path):
    def item(values, kind="Float"):
        shape, numbers = " ".join(map(str, np.shape(values))), " ".join(map(str, np.ravel(values)))
        return f'<DataItem Dimensions="{shape}" NumberType="{kind}" Precision="8" Format="XML">{numbers}</DataItem>'

    def series(name, steps):
        grids = "".join(
            f'<Grid><Time Value="{time}"/><Attribute Name="{name}" Center="Node">{item(values)}</Attribute></Grid>'
            for time, values in steps.items()
        )
        return f'<Grid GridType="Collection" CollectionType="Temporal">{grids}</Grid>'

    text = f'<Xdmf Version="3.0"><Domain><Grid GridType="Uniform"><Geometry>{item(POINTS)}</Geometry>'
    text += f'<Topology TopologyType="Hexahedron">{item(CELLS["hexahedron"], "Int")}</Topology></Grid>'
    text += series("stress", {1: STRESS[1][:, FULL], 2: STRESS[2][:, FULL]})
    text += series("temperature", dict(enumerate(TEMPERATURE)))
    (tmp_path / "a.xdmf").write_text(text + "</Domain></Xdmf>")
    solution = read(tmp_path / "a.xdmf")
    np.testing.assert_array_equal(solution.stress, STRESS[1:])
    np.testing.assert_array_equal(solution.temperature, TEMPERATURE[1:])
    assert not any(note.code == "left_out" for note in solution.notes)
    (tmp_path / "a.xdmf").write_text(text + series("heat", {3: TEMPERATURE[0]}) + "</Domain></Xdmf>")
    assert any(note.warning and "1 time steps" in note.message for note in read(tmp_path / "a.xdmf").notes)
    (tmp_path / "a.xdmf").write_text(text.replace("Temporal", "Spatial") + "</Domain></Xdmf>")
    with pytest.raises(InputError, match="spatial collection"):
        read(tmp_path / "a.xdmf")
