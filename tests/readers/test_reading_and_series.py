from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pytest

from fepost.errors import FepostWarning, InputError
from fepost.formats.series import attach_mesh, join_states
from fepost.reading import expand, find_reader, read
from fepost.solution import Mesh, Solution
from fepost_plugins.readers.hdf5 import Hdf5
from support.small_solution import CELLS, NODE_ID, POINTS, STRAIN, STRESS, TEMPERATURE, write_hdf5

A, B = Path("a"), Path("b")
MESH = Mesh(NODE_ID, POINTS, CELLS, {"top": np.arange(4, 8)})
SHUFFLE = np.array([5, 0, 7, 2, 1, 6, 3, 4])


def results(rows, points=None, **more):
    return Solution(Mesh(NODE_ID[rows], points), STRESS[:, rows], STRAIN[:, rows], **more)


def test_a_pattern_is_in_natural_order_and_a_list_in_its_own(tmp_path):
    folder = tmp_path / "run [1]"
    (folder / "s3.txt").mkdir(parents=True)
    for name in ("s10.txt", "s2.txt", "s[1].txt"):
        (folder / name).touch()
    assert [path.name for path in expand("s[0-9]*.txt", folder)] == ["s2.txt", "s10.txt"]
    assert [path.name for path in expand(["s[1].txt", "s10.txt", "s2.txt"], folder)] == [
        "s[1].txt",
        "s10.txt",
        "s2.txt",
    ]


@pytest.mark.parametrize(
    "names",
    [
        "t0 t0.05 t0.25 t0.5 t1 t1.125 t1.5 t10",
        "t0,25 t0,5 t1,0 t1,25",
        "t5e-4 t1e-3 t0.002 t1.5E+01 t1e2",
        "t-10 t-2 t-0.5 t0 t0.5",
        "t_-10 t_-2 t_-1",
        "job-1 job-2 job-10",
        "job-0.25 job-0.5",
        "s1.1 s1.2 s1.10 s1.11 s2.1",
        "v1.2.1 v1.11.1",
        "2026-01-02 2026-01-10 2026-02-01",
    ],
)
def test_numbers_in_names_are_compared_by_value(tmp_path, names):
    for name in names.split():
        (tmp_path / f"{name}.vtu").touch()
    assert [path.stem for path in expand("*.vtu", tmp_path)] == names.split()


@pytest.mark.parametrize(
    ("name", "message"),
    [("gone.rst", "no such file"), ("x" * 999, "no such"), ("a\0b", "no such"), (".", "is a folder"), ([], "is empty")],
    ids=["missing", "long", "null", "folder", "none"],
)
def test_a_bad_path_is_refused(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        expand(name, tmp_path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"PK\x03\x04\0\0", "zip archive"),
        (b"CDF\x02\0\0", "Exodus"),
        (b"\x89HDF\r\n\x1a\n", "cut short"),
    ],
)
def test_a_file_that_no_reader_takes_is_told_what_it_is(tmp_path, content, message):
    (tmp_path / "a").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read(tmp_path / "a")


def test_a_reader_that_fails_while_looking_does_not_stop_the_others(tmp_path):
    class Clumsy(Hdf5):
        @classmethod
        def recognises(cls, path, head):
            return head.decode().startswith("mine")

    with pytest.warns(FepostWarning, match="passed over"):
        assert find_reader(write_hdf5(tmp_path / "a.h5"), {"clumsy": Clumsy, "hdf5": Hdf5}) is Hdf5


def test_unknown_units_leave_values_as_they_stand(tmp_path):
    solution = read(write_hdf5(tmp_path / "a.h5", None))
    assert solution.units is None
    np.testing.assert_array_equal(solution.stress, STRESS)


def test_a_mesh_in_other_units_keeps_its_own(tmp_path):
    mesh = write_hdf5(tmp_path / "mesh.h5", "m-Pa")
    path = write_hdf5(tmp_path / "a.h5", None, {"mesh/points": None, "mesh/cells/hexahedron": None})
    solution = read(path, mesh=mesh, units="in-psi")
    np.testing.assert_allclose(solution.mesh.points, POINTS * 1000)
    np.testing.assert_allclose(solution.stress, STRESS * 6.894757e-3, rtol=1e-6)
    with pytest.raises(InputError, match="not a mesh"):
        read(mesh, mesh=path)


def test_fahrenheit_becomes_celsius_and_a_contradiction_is_obeyed_with_a_warning(tmp_path):
    with h5py.File(write_hdf5(tmp_path / "a.h5", replacing={"temperature": TEMPERATURE * 1.8 + 32}), "a") as file:
        file["temperature"].attrs["unit"] = "F"
    np.testing.assert_allclose(read(tmp_path / "a.h5", temperature_unit="°f").temperature, TEMPERATURE)
    as_celsius = read(tmp_path / "a.h5", temperature_unit="C")
    np.testing.assert_allclose(as_celsius.temperature, TEMPERATURE * 1.8 + 32)
    assert [(note.code, note.doubt) for note in as_celsius.notes] == [("units_overridden", False)]
    assert [note.doubt for note in read(write_hdf5(tmp_path / "b.h5"), temperature_unit="K").notes] == [True]


@pytest.mark.parametrize(
    ("label", "given", "factor", "doubts"),
    [("m-Pa", "mm-MPa", 1, [False]), ("mm-MPa", "m-Pa", 1e-6, [True]), ("m-Pa", "m-pa", 1e-6, [])],
)
def test_stated_units_are_obeyed_and_doubted_where_they_lower_the_stress(tmp_path, label, given, factor, doubts):
    path = write_hdf5(tmp_path / "a.h5", label)
    solution = read(path, units=given, mesh=path)
    np.testing.assert_allclose(solution.stress, STRESS * factor)
    np.testing.assert_allclose(solution.mesh.points, POINTS * (1 if factor == 1 else 1000))
    assert [note.doubt for note in solution.notes if note.code == "units_overridden"] == doubts


@pytest.mark.parametrize(
    ("failure", "message"),
    [
        (MemoryError(), "not enough memory"),
        (OSError(5, "Input/output error"), "Input/output"),
        (KeyError("x"), "KeyError"),
    ],
)
def test_a_failure_is_not_put_down_to_damage_by_guess(tmp_path, monkeypatch, failure, message):
    def fail(*_):
        raise failure

    monkeypatch.setattr(Hdf5, "read", fail)
    with pytest.raises(InputError, match=message) as refusal:
        read(write_hdf5(tmp_path / "a.h5"))
    assert "damaged" not in str(refusal.value) and "cut short" not in str(refusal.value)


@pytest.mark.parametrize(("item", "message"), [("connect1", "an Exodus file"), ("data0", "but not a fepost")])
def test_a_whole_hdf5_file_of_another_kind_is_told_from_one_cut_short(tmp_path, item, message):
    with h5py.File(path := tmp_path / "a", "w") as file:
        file[item] = np.arange(1000)
    with pytest.raises(InputError, match=message):
        read(path)
    path.write_bytes(path.read_bytes()[:3000])
    with pytest.raises(InputError, match="is cut short"):
        read(path)


def test_states_are_joined_by_node_number():
    joined = join_states([results(np.arange(8), plastic=False), results(SHUFFLE)], [A, B])
    np.testing.assert_array_equal(joined.stress, np.concatenate([STRESS, STRESS]))
    np.testing.assert_array_equal(joined.strain, np.concatenate([STRAIN, STRAIN]))
    assert [state.label for state in joined.states] == list("aaabbb")
    assert joined.plastic is None


def test_strain_that_one_file_lacks_is_left_out_with_the_reason():
    joined = join_states([results(SHUFFLE), replace(results(SHUFFLE), strain=None)], [A, B])
    assert joined.strain is None
    assert joined.strain_refusal.startswith("b has no strain")


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (results(SHUFFLE[:7]), "same nodes"),
        (results(np.arange(8), units="m-Pa"), "not in the units"),
        (results(np.arange(8), POINTS[SHUFFLE]), "other places"),
        (Solution.of_mesh(Mesh(NODE_ID)), "holds no stress"),
    ],
)
def test_states_of_another_model_are_refused(other, message):
    with pytest.raises(InputError, match=message):
        join_states([results(np.arange(8), POINTS), other], [A, B])


def test_results_go_onto_a_mesh_by_number_and_leave_gaps_as_nan():
    rows = SHUFFLE[:6]
    partial = results(rows, POINTS[rows] / 25.4)
    partial.mesh.sets["hot"] = np.array([0, 2])
    solution = attach_mesh(partial, A, MESH, B)
    np.testing.assert_array_equal(solution.stress[:, rows], STRESS[:, rows])
    assert np.isnan(solution.strain[:, SHUFFLE[6:]]).all()
    np.testing.assert_equal(solution.mesh.sets, {"top": [4, 5, 6, 7], "hot": [5, 7]})


def test_a_node_listed_for_two_bodies_keeps_both_values():
    twice = results([*range(8), 6])
    twice.stress[:, 8] *= 2
    solution = attach_mesh(twice, A, MESH, B)
    np.testing.assert_array_equal(solution.stress[:, [6, 8]], STRESS[:, [6]] * [[1], [2]])
    np.testing.assert_array_equal(solution.mesh.points[8], POINTS[6])
    assert 8 in solution.mesh.sets["top"]


@pytest.mark.parametrize(
    ("mesh", "message"),
    [
        (replace(MESH, node_id=NODE_ID + 1), "2 nodes that are not in b"),
        (replace(MESH, points=POINTS[SHUFFLE]), "other places"),
        (Mesh(np.tile(NODE_ID, 2), np.tile(POINTS, (2, 1))), "numbers repeat"),
    ],
)
def test_results_that_do_not_match_their_mesh_are_refused(mesh, message):
    with pytest.raises(InputError, match=message):
        attach_mesh(results(SHUFFLE, POINTS[SHUFFLE]), A, mesh, B)
