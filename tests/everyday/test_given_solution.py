"""`fepost.run(job, solution=...)`: the lives of the job's own source, or a refusal."""

import copy
import hashlib
from dataclasses import replace
from importlib.resources import files

import numpy as np
import pytest

import fepost
from fepost.solution import Mesh, Solution
from support.jobs import brick, codes, command, contents, doubts, job_for, strain_life, uniaxial, write_h5

LIFE = pytest.approx(strain_life(700 / 207000))  # of 0 to 1400 MPa


@pytest.fixture
def table(tmp_path):
    """In Pa, which it does not say."""
    (tmp_path / "a.csv").write_text("node,sx,sy,sz,sxy,syz,sxz\n1,1.4e9,0,0,0,0,0\n")
    return tmp_path / "a.csv"


@pytest.fixture
def stored(tmp_path):
    return write_h5(tmp_path / "a.h5", uniaxial([[1400.0]]))


def test_a_real_solution_gives_the_same_result_and_is_left_as_it_was(tmp_path):
    blade = files("fepost_samples.blade") / "blade.frd.gz"
    keys = {"units": "mm-MPa", "temperature_unit": "C"}
    job = job_for(blade, material={"name": "GH4169"}, source=keys | {"plasticity": "neuber", "ignore_strain": True})
    solution = fepost.read(blade, **keys)
    before = copy.deepcopy(solution)
    given, read = fepost.run(job, tmp_path, solution=solution), fepost.run(job)
    np.testing.assert_equal(dict(given.fields), dict(read.fields))
    assert given.summary == read.summary
    for one, other in ((solution.mesh, before.mesh), (solution, before)):
        for name in vars(one).keys() - {"mesh", "_origin"}:
            np.testing.assert_equal(getattr(one, name), getattr(other, name))
    assert not np.shares_memory(given.mesh.points, solution.mesh.points)


@pytest.mark.parametrize("keys", [{}, {"units": "m-Pa"}, {"units": "M-PA", "format": "csv"}])
def test_a_sweep_converts_units_once_and_needs_no_file(table, keys):
    solution, digest = fepost.read(table, **keys), hashlib.sha256(table.read_bytes()).hexdigest()
    table.unlink()
    for count in (1, 10):
        job = job_for(table, [{"states": [0, 1], "count": count}], source={"units": "m-Pa"})
        result = fepost.run(job, solution=solution)
        assert result.worst.life * count == LIFE
        assert [entry["sha256"] for entry in result.summary["inputs"]] == [digest]


@pytest.mark.parametrize(
    ("read", "source", "words"),
    [
        ({"units": "m-Pa"}, {"units": "mm-MPa"}, "source.units is mm-MPa, but .* m-Pa"),
        ({"units": "m-Pa"}, {}, "source.units is not given"),
        ({}, {}, "does not state its units"),
        ({"temperature_unit": "K"}, {"units": "m-Pa", "temperature_unit": "C"}, "source.temperature_unit is C"),
        ({}, {"units": "m-Pa", "path": "b.csv"}, r"source.path is .*b\.csv"),
        ({}, {"units": "m-Pa", "mesh": "b.inp"}, r"source.mesh is .*b\.inp"),
        ({}, {"units": "m-Pa", "format": "ansys-workbench"}, "not by the job's 'ansys-workbench'"),
        ({}, {"units": "m-Pa", "shear_strain": "engineering"}, "source.shear_strain is 'engineering'"),
        ({}, {"units": "m-Pa", "unit": "m-Pa"}, "Unknown key 'unit'"),
    ],
)
def test_a_solution_that_was_read_otherwise_than_the_job_says_is_refused(table, read, source, words):
    with pytest.raises(fepost.InputError, match=words):
        fepost.run(job_for(table, source=source), solution=fepost.read(table, **read))


def test_so_is_one_that_the_jobs_own_reader_would_have_taken(table, tmp_path):
    (tmp_path / "ours.py").write_text(
        "from fepost.interfaces.reader import Reader\n"
        "class Ours(Reader):\n"
        "    name = 'ours'\n"
        "    recognises = classmethod(lambda cls, path, head: head.startswith(b'node'))\n"
        "    read = None\n"
    )
    job = job_for(table, source={"units": "m-Pa"}, plugins=[tmp_path / "ours.py"])
    with pytest.raises(fepost.InputError, match="not by the job's 'ours'"):
        fepost.run(job, solution=fepost.read(table))


def test_a_file_that_has_changed_since_is_a_doubt(stored):
    solution = fepost.read(stored)
    write_h5(stored, uniaxial([[1800.0]]))
    result = fepost.run(job_for(stored, analysis={"required_life": 10}), solution=solution)
    assert (result.worst.life, result.passed) == (LIFE, False)
    assert "stale_solution" in doubts(result)


@pytest.mark.parametrize("in_place", [True, False])
def test_a_solution_changed_in_memory_is_not_passed_off_as_its_file(tmp_path, capsys, in_place):
    path = write_h5(tmp_path / "a.h5", uniaxial([[700.0] * 8]), *brick(2, 2, 2))
    solution = fepost.read(path)
    first = fepost.run(job_for(path), solution=replace(solution, stress=solution.stress * 1.8))
    if in_place:
        solution.stress *= 2
    else:
        solution = replace(solution, stress=solution.stress * 2)
    result = fepost.run(job_for(path), tmp_path / "out", solution=solution)
    assert (result.worst.life, result.summary["inputs"]) == (LIFE, [])
    assert "solution_in_memory" in codes(result)
    assert [each.kind for each in fepost.compare(first, result).differences] == ["solution"]
    before = contents(tmp_path)
    assert command("explain", tmp_path / "out") == 2
    assert "in memory" in capsys.readouterr().err
    assert contents(tmp_path) == before


@pytest.mark.parametrize(("own", "stated"), [("m-Pa", {}), (None, {"units": "m-Pa"}), ("m-pa", {"units": "m-Pa"})])
def test_a_solution_made_in_memory_is_in_the_units_that_it_or_the_job_states(own, stated):
    solution = Solution(Mesh(np.array([1])), uniaxial([[1.4e9]]), units=own)
    assert fepost.run(job_for("ours", source=stated), solution=solution).worst.life == LIFE
    assert (solution.stress[0, 0, 0], solution.units, solution.notes) == (1.4e9, own, [])


@pytest.mark.parametrize(
    ("changes", "source", "words"),
    [
        ({}, {"units": "in-ksi"}, "in-ksi, but .* mm-MPa"),
        ({"temperature_unit": "C"}, {"temperature_unit": "K"}, "is K, but .* in C"),
        ({}, {"mesh": "b.inp"}, "source.mesh can't act"),
        ({}, {"shear_strain": "engineering"}, "source.shear_strain can't act"),
        ({"units": None}, {}, "does not state its units"),
        ({"stress": np.zeros((1, 2, 6))}, {}, "has shape"),
    ],
)
def test_and_is_refused_where_the_job_says_otherwise(changes, source, words):
    solution = replace(Solution(Mesh(np.array([1])), uniaxial([[1400.0]]), units="mm-MPa"), **changes)
    with pytest.raises(fepost.InputError, match=words):
        fepost.run(job_for("ours", source=source), solution=solution)


def test_what_is_no_solution_is_refused(stored):
    with pytest.raises(fepost.InputError, match=r"what fepost\.read returns, not ndarray"):
        fepost.run(job_for(stored), solution=np.zeros((1, 1, 6)))
