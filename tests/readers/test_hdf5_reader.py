import json
import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import h5py
import numpy as np
import pytest

from fepost.errors import InputError
from fepost.formats.solution_file import write_solution
from fepost.reading import read, read_with
from fepost.solution import Mesh, Note, Solution, State
from fepost.testing.readers import Example, ReaderContract
from fepost_plugins.readers.hdf5 import Hdf5
from support.small_solution import CELLS, NODE_ID, POINTS, STRAIN, STRESS, TEMPERATURE, write_hdf5

LAYOUTS = {
    "plain": {},
    "single": {"dtype": "f4"},
    "big-endian": {"dtype": ">f8"},
    "compressed": {"compression": "gzip", "chunks": True},
}


class TestHdf5(ReaderContract):
    reader = Hdf5

    def example(self, folder):
        path = write_hdf5(folder / "part.h5", "m-Pa")
        return Example(path, NODE_ID, STRESS, STRAIN, TEMPERATURE, POINTS, CELLS, units="m-Pa")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_stored_field_is_indexed_like_an_array(tmp_path, layout):
    solution = Hdf5().read(write_hdf5(tmp_path / "a.h5", **LAYOUTS[layout]), None)
    keys = [
        0,
        -1,
        np.int64(2),
        slice(None),
        slice(1, 3),
        slice(2, 2),
        slice(None, None, -2),
        np.array([0, 2]),
        [2, 0, 2],
    ]
    for stored, values in ((solution.stress, STRESS), (solution.temperature, TEMPERATURE)):
        field = pickle.loads(pickle.dumps(stored * 2.0 + 5.0))
        for states in keys:
            for nodes in keys:
                chosen = values[states]
                expected = 2 * (chosen[:, nodes] if chosen.ndim == values.ndim else chosen[nodes]) + 5
                assert field[states, nodes].shape == expected.shape
                assert field[states, nodes].dtype == field.dtype
                np.testing.assert_allclose(field[states, nodes], expected, rtol=1e-5)
    np.testing.assert_allclose(solution.stress[1, :, 4], STRESS[1, :, 4], rtol=1e-6)
    with pytest.raises(IndexError):
        solution.stress[3]


def test_fields_stay_on_disk_through_a_series_and_a_change_of_units(tmp_path):
    stress = np.random.default_rng(0).normal(size=(40, 5000, 6))
    items = dict.fromkeys(["strain", "temperature", "mesh/points", "mesh/node_id"])
    paths = [write_hdf5(tmp_path / f"{i}.h5", "m-Pa", items | {"stress": stress[20 * i : 20 * i + 20]}) for i in (0, 1)]
    tracemalloc.start()
    field = read_with(Hdf5(), paths).stress
    field[:, 100:200]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < stress.nbytes / 8
    states = np.array([1, 19, 20, 39])
    with ThreadPoolExecutor(4) as pool:
        chunks = list(pool.map(lambda start: field[states, start : start + 300], range(0, 5000, 300)))
    np.testing.assert_allclose(np.concatenate(chunks, axis=1), stress[states] * 1e-6)


def test_a_file_that_changes_under_a_run_is_refused(tmp_path):
    field = Hdf5().read(write_hdf5(tmp_path / "a.h5"), None).stress
    write_hdf5(tmp_path / "a.h5", replacing={"strain": None})
    with pytest.raises(InputError, match="changed while"):
        field[0]


def test_a_user_block_does_not_shift_the_values(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w", userblock_size=512) as file:
        file.attrs["fepost_format"], file["stress"] = 1, STRESS
    np.testing.assert_array_equal(read(tmp_path / "a.h5").stress, STRESS)


@pytest.mark.parametrize("units", ["in-ksi", b"IN-KSI", np.bytes_("in-ksi"), np.array([b"in-ksi"])], ids=repr)
def test_units_are_converted_however_they_are_stored(tmp_path, units):
    solution = read(write_hdf5(tmp_path / "a.h5", units))
    np.testing.assert_allclose(solution.stress, STRESS * 6.894757, rtol=1e-6)
    np.testing.assert_allclose(solution.mesh.points, POINTS * 25.4)
    np.testing.assert_array_equal(solution.strain, STRAIN)
    assert (solution.units, solution.temperature_unit) == ("mm-MPa", "C")


def test_optional_items_may_be_absent_and_a_misspelt_one_is_reported(tmp_path):
    items = {"strain": None, "temperature": None, "mesh/cells/hexahedron": None, "Strain": STRAIN}
    solution = read(write_hdf5(tmp_path / "a.h5", replacing=items))
    assert (solution.strain, solution.temperature, solution.mesh.cells) == (None, None, {})
    assert "'Strain'" in solution.notes[0].message


@pytest.mark.parametrize("temperature_unit", ["C", "K", None])
def test_everything_in_a_solution_survives_writing(tmp_path, temperature_unit):
    sets = {"root/fillet 100%": np.array([1, 2]), "叶根": np.array([0]), ".": np.array([], dtype=int)}
    ids, types = {"hexahedron": np.array([7])}, {"hexahedron": np.array(["C3D8R"])}
    mesh = Mesh(NODE_ID, POINTS, CELLS, sets, ids, types, {"blade": np.arange(8)})
    states = [State("起飞", 1.5), State(), State("mode 1", is_mode=True, frequency=812.0)]
    notes = [Note("Moved to the nodes.", np.int64(8), False), Note("Look twice.")]
    flags = np.arange(8) > 5
    original = Solution(
        mesh, STRESS, STRAIN, TEMPERATURE, states, "mm-MPa", temperature_unit, False, flags, "No.", notes
    )
    write_solution(original, tmp_path / "a.h5")
    write_solution(Hdf5().read(tmp_path / "a.h5", None), tmp_path / "b.h5")
    copy = Hdf5().read(tmp_path / "b.h5", None)
    np.testing.assert_equal(vars(copy.mesh), vars(mesh))
    for name in ("stress", "strain", "temperature", "interpolated"):
        np.testing.assert_array_equal(np.asarray(getattr(copy, name)), getattr(original, name))
    for name in ("states", "units", "temperature_unit", "plastic", "strain_refusal", "notes"):
        assert getattr(copy, name) == getattr(original, name)


@pytest.mark.parametrize(
    ("items", "message"),
    [
        ({"stress": STRESS[0]}, r"stress has shape \(8, 6\)"),
        ({"stress": None}, "no 'stress'"),
        ({"stress": STRESS + 1j}, "real numbers"),
        ({"strain": STRAIN[:2]}, "strain has shape"),
        ({"mesh/node_id": NODE_ID[:7]}, "node_id has shape"),
        ({"mesh/node_id": NODE_ID + 0.5}, "whole numbers"),
        ({"mesh/cells/hexahedron": CELLS["hexahedron"] + 1}, "nodes that are not there"),
        ({"mesh/cells/hexahedra": CELLS["hexahedron"]}, "Did you mean 'hexahedron'"),
        ({"mesh/cells/tetra10": CELLS["hexahedron"]}, r"must be \(cells, 10\)"),
    ],
)
def test_a_wrong_item_is_named(tmp_path, items, message):
    with pytest.raises(InputError, match=message):
        read(write_hdf5(tmp_path / "a.h5", replacing=items))


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [("fepost_format", 3, "format 3.*Upgrade"), ("fepost_format", None, "lacks"), ("units", "SI", r"a\.h5.*'SI'")],
)
def test_a_wrong_attribute_is_named(tmp_path, name, value, message):
    with h5py.File(write_hdf5(tmp_path / "a.h5"), "a") as file:
        del file.attrs[name]
        if value is not None:
            file.attrs[name] = value
    with pytest.raises(InputError, match=message):
        read(tmp_path / "a.h5")


@pytest.mark.parametrize(
    ("shape", "chunks", "begun"),
    [((10**6, 10**9, 6), (1, 8, 6), True), ((10**9, 8, 6), None, False), ((3, 8, 6), (1, 8, 6), True)],
)
def test_values_that_were_never_written_are_not_taken_for_zeros(tmp_path, shape, chunks, begun):
    with h5py.File(write_hdf5(tmp_path / "a.h5", replacing={"stress": None}), "a") as file:
        stress = file.create_dataset("stress", shape, "f8", chunks=chunks)
        if begun:
            stress[0, :8] = STRESS[0]
    with pytest.raises(InputError, match="does not hold that many values"):
        read(tmp_path / "a.h5")


def test_notes_keep_the_keys_that_the_first_release_takes_and_its_warnings_get_a_code(tmp_path):
    notes = [Note("Copied.", 3, code="not_extrapolated", doubt=True), Note("Averaged.", warning=False)]
    write_solution(Solution(Mesh(NODE_ID), STRESS, notes=notes), tmp_path / "a.h5")
    assert read(tmp_path / "a.h5").notes == notes
    with h5py.File(tmp_path / "a.h5", "a") as file:
        assert [list(entry) for entry in json.loads(file.attrs["notes"])] == [["message", "nodes", "warning"]] * 2
        del file.attrs["note_codes"]
    assert [note.code for note in read(tmp_path / "a.h5").notes] == ["stored_warning", ""]
