import json
import sys
import tomllib
import tracemalloc

import h5py
import meshio
import numpy as np
import pytest

from fepost.cli import main
from fepost.cli.file_order import in_meant_order
from support.small_solution import CELLS, NODE_ID, POINTS, STRESS, TEMPERATURE, write_hdf5


@pytest.fixture
def fepost(monkeypatch, capsys, tmp_path):
    """Runs a command in a scratch folder, and returns its exit status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["fepost", *map(str, arguments)])
        with pytest.raises(SystemExit) as end:
            main()
        return end.value.code or 0, *capsys.readouterr()

    return run


def vtu(path, **arrays):
    meshio.write(path, meshio.Mesh(POINTS, CELLS, {"node_id": NODE_ID, **arrays}))
    return path


def test_info_gives_counts_stated_units_and_the_peak(fepost, tmp_path):
    stress = np.zeros((3, 8, 6))
    stress[1, 4, 3], stress[0, 2, 0], stress[2, 0], stress[2, 1, 0] = 100e6, 170e6, np.nan, 900e6
    items = {"stress": stress, "mesh/sets/root": [0, 1], "states/is_mode": [False, False, True]}
    status, out, _ = fepost("info", write_hdf5(tmp_path / "a.h5", "m-Pa", items), "--json")
    facts = json.loads(out, parse_constant=pytest.fail)
    assert status == 0
    assert [facts[key] for key in ("nodes", "elements", "states", "units")] == [8, 1, 3, "m-Pa"]
    assert facts["peak_stress"] == {"von_mises": pytest.approx(100 * 3**0.5), "node": 25, "state": 2}
    assert facts["fields"] == ["stress", "strain", "temperature"]
    assert (facts["sets"], facts["nodes_without_stress"]) == ({"root": 2}, 1)
    assert "173.205 MPa at node 25 in state 2" in fepost("info", "a.h5")[1]


def test_info_gives_temperatures_the_origin_of_nodal_values_and_what_was_left_out(fepost, tmp_path):
    write_hdf5(tmp_path / "a.h5", replacing={"temperature": np.linspace(20, 650, 24).reshape(3, 8), "strian": [1]})
    out = fepost("info", "a.h5")[1]
    assert "Temperature     20 to 650 °C" in out
    assert "Nodal values    As the file gives them" in out
    assert "Left out        a.h5 has items that are not part of the format" in out
    meshio.write(tmp_path / "b.vtu", meshio.Mesh(POINTS, CELLS, cell_data={"stress": [STRESS[0, :1]]}))
    facts = json.loads(fepost("info", "b.vtu", "--json")[1])
    assert "one value for each element" in facts["nodal_values"][0]
    assert (facts["temperature_range"], facts["left_out"]) == (None, [])


@pytest.mark.parametrize(
    ("typed", "read", "said"),
    [
        ("s1 s10 s2", "s1 s2 s10", "natural order"),
        ("s10 s1 s2", "s1 s2 s10", "natural order"),  # as an English locale sorts
        ("s*", "s1 s2 s10", ""),
        ("s1 s2 s10", "s1 s2 s10", ""),
        ("s2 s10 s1", "s2 s10 s1", "order given"),
        ("s10 s2", "s10 s2", "order given"),
        ("s1 s10 s2 s1", "s1 s10 s2 s1", "order given"),
        ("zero s1 s10 s2", "zero s1 s2 s10", "natural order"),
    ],
)
def test_a_pattern_that_the_shell_expanded_is_in_natural_order(fepost, tmp_path, typed, read, said):
    for name in ("s1", "s2", "s10", "zero"):
        vtu(tmp_path / f"{name}.vtu", stress=STRESS[0])
    _, _, errors = fepost("init", *(f"{name}.vtu" for name in typed.split()), "--out", "job.toml")
    assert tomllib.loads((tmp_path / "job.toml").read_text("utf-8"))["source"]["path"] == [
        f"{n}.vtu" for n in read.split()
    ]
    assert (f"read in {'the ' * ('given' in said)}{said}" in errors) if said else not errors


@pytest.mark.parametrize(
    ("pattern", "meant"),
    [("s*[02468]", "s2 s4 s6 s8 s10 s12"), ("s[12]*", "s1 s2 s10 s11 s12"), ("t*", "t-1 t1e-3 t0.25 t0.5 t2 t10")],
)
def test_so_is_one_that_picks_some_files_or_has_times(tmp_path, pattern, meant):
    for name in {*(f"s{number}" for number in range(1, 13)), *meant.split()}:
        (tmp_path / f"{name}.vtu").touch()
    names, said = in_meant_order(sorted(map(str, tmp_path.glob(f"{pattern}.vtu"))))
    assert (names, "natural order" in said) == ([str(tmp_path / f"{name}.vtu") for name in meant.split()], True)


def test_info_needs_neither_units_nor_stress(fepost, tmp_path):
    assert "not stated" in fepost("info", vtu(tmp_path / "a.vtu", stress=STRESS[0]))[1]
    facts = json.loads(fepost("info", vtu(tmp_path / "mesh.vtu"), "--json")[1])
    assert (facts["states"], facts["fields"], facts["peak_stress"]) == (0, [], None)


def test_info_shows_names_as_plain_text(fepost, tmp_path):
    write_hdf5(tmp_path / "a.h5", replacing={"mesh/sets/[red]root\x1b[2J": [0]})
    assert "[red]root [2J" in fepost("info", "a.h5")[1]


def test_info_does_not_load_a_stored_field_whole(fepost, tmp_path):
    fepost("info", write_hdf5(tmp_path / "warm.h5"))
    stress = np.ones((100, 4000, 6))
    items = dict.fromkeys(["strain", "temperature", "mesh/points", "mesh/node_id"])
    write_hdf5(tmp_path / "a.h5", "m-Pa", items | {"stress": stress})
    tracemalloc.start()
    status, *_ = fepost("info", "a.h5")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert status == 0
    assert peak < stress.nbytes / 4


def test_convert_writes_the_documented_layout_in_mm_mpa_and_celsius(fepost, tmp_path):
    for state in range(3):
        vtu(tmp_path / f"step {state}.vtu", A=STRESS[state][:, ::-1] * 1e6, temperature=TEMPERATURE[state] + 273.15)
    options = ["stress_field=A", 'components=["xz", "yz", "xy", "zz", "yy", "xx"]', "temperature_unit=k"]
    arguments = [word for option in options for word in ("--option", option)]
    assert fepost("convert", "step *.vtu", "new/out.h5", "--units", "M-PA", *arguments)[0] == 0
    with h5py.File(tmp_path / "new" / "out.h5") as file:
        assert (file.attrs["fepost_format"], file.attrs["units"]) == (1, "mm-MPa")
        np.testing.assert_allclose(file["stress"], STRESS)
        np.testing.assert_allclose(file["temperature"], TEMPERATURE)
        np.testing.assert_array_equal(file["mesh/points"], POINTS * 1000)
        np.testing.assert_array_equal(file["mesh/node_id"], NODE_ID)
        np.testing.assert_array_equal(file["mesh/cells/hexahedron"], CELLS["hexahedron"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["a.vtu", "earlier.h5"], "does not state its units"),
        (["a.vtu", "earlier.h5", "--units", "mm-GPa"], "Unknown units"),
        (["mesh.vtu", "earlier.h5", "--units", "m-Pa"], "no stress"),
        (["earlier.h5", "./earlier.h5"], "one of the inputs"),
        (["a.vtu", "earlier.h5", "--units", "m-Pa", "--mesh", "earlier.h5"], "one of the inputs"),
        (["a.vtu", "mesh.vtu", "--units", "m-Pa"], "does not end in .h5"),
        (["a.vtu", "heavy.h5", "--units", "m-Pa"], "other data"),
        (["earlier.h5", "a.vtu/new.h5"], "can't be written"),
        (["a.vtu", "new.h5", "--option", "stress_feld=A"], "Did you mean 'stress_field'"),
        (["a.vtu", "new.h5", "--option", "components"], "KEY=VALUE"),
        (["a.vtu", "new.h5", "--option", "components=[xx, yy]"], "Quote each name"),
        (["a.vtu", "new.h5", "--format", "hdf"], "Did you mean 'hdf5'"),
    ],
)
def test_convert_refuses_and_changes_nothing(fepost, tmp_path, arguments, message):
    vtu(tmp_path / "a.vtu", stress=STRESS[0]), vtu(tmp_path / "mesh.vtu"), write_hdf5(tmp_path / "earlier.h5")
    h5py.File(tmp_path / "heavy.h5", "w").close()
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    status, _, errors = fepost("convert", *arguments)
    assert status == 2
    assert message in errors
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_init_leaves_blank_what_it_cannot_know_and_never_overwrites(fepost, tmp_path):
    vtu(tmp_path / "叶片 1.vtu", stress=STRESS[0], temperature=TEMPERATURE[0])
    assert fepost("init", "叶片 1.vtu")[0] == 0
    path = tmp_path / "叶片 1.toml"
    job = tomllib.loads(path.read_text("utf-8"))
    assert job["source"] == {"path": "叶片 1.vtu"} | dict.fromkeys(
        ["units", "temperature_unit", "plasticity"], "FILL IN"
    )
    assert job["material"] == {"name": "FILL IN"}
    path.write_text("mine")
    assert fepost("init", "叶片 1.vtu")[0] == 2
    assert path.read_text() == "mine"


def test_init_writes_down_what_it_knows_relative_to_the_job(fepost, tmp_path):
    write_hdf5(tmp_path / "a.h5", "in-ksi", {"states/label": [b"idle\ncount = 1", b"max", b"cruise"]})
    fepost("init", "a.h5", "--out", "jobs/a.toml")
    text = (tmp_path / "jobs" / "a.toml").read_text("utf-8")
    assert tomllib.loads(text)["source"] == {"path": "../a.h5", "units": "in-ksi", "plasticity": "FILL IN"}
    assert "#   1: idle count = 1\n#   2: max" in text


def test_init_passes_a_readers_question_on(fepost, tmp_path):
    vtu(tmp_path / "a.vtu", stress_top=STRESS[0], stress_bottom=STRESS[1])
    assert fepost("init", "a.vtu", "--option", "shear_strain=engineering")[0] == 0
    text = (tmp_path / "a.toml").read_text("utf-8")
    source = tomllib.loads(text)["source"]
    assert (source["stress_field"], source["shear_strain"]) == ("FILL IN", "engineering")
    assert "stress_bottom" in text
    assert "--option 'stress_field=...'" in fepost("info", "a.vtu")[2]


def test_init_refuses_a_mesh(fepost, tmp_path):
    status, _, errors = fepost("init", vtu(tmp_path / "mesh.vtu"))
    assert status == 2
    assert "--mesh" in errors
    assert not (tmp_path / "mesh.toml").exists()
