"""Imaginary stress and creep strain, through everything that handles a solution."""

import json
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pytest
from typer.testing import CliRunner

import fepost
from fepost.cli import build_app
from fepost.errors import InputError
from fepost.formats.series import attach_mesh, on_same_nodes
from fepost.formats.solution_file import write_solution
from fepost.reading.origin import content_checksum
from fepost.solution import Mesh, Solution, State
from support.small_solution import CELLS, NODE_ID, POINTS, STRESS, write_hdf5

IMAGINARY = np.concatenate([np.zeros((1, 8, 6)), np.random.default_rng(1).uniform(-90, 90, (2, 8, 6))])
CREEP = np.random.default_rng(2).uniform(0, 1e-3, (3, 8))
BOTH = {"stress_imaginary": IMAGINARY, "creep_strain": CREEP}
STATES = [
    State("hold", 5.0, takes_time=True),
    State("wave", is_mode=True, frequency=90.0, is_complex=True, nodal_diameter=2),
    State("response", frequency=80.0, is_complex=True, takes_time=False),
]
SOLUTION = Solution(Mesh(NODE_ID, POINTS, CELLS), STRESS, states=STATES, units="mm-MPa", **BOTH)


def test_a_file_without_marks_is_complex_where_it_has_an_imaginary_part(tmp_path):
    solution = fepost.read(write_hdf5(tmp_path / "a.h5", "m-Pa", BOTH))
    assert [state.is_complex for state in solution.states] == [False, True, True]
    np.testing.assert_allclose(solution.stress_imaginary, IMAGINARY * 1e-6)
    np.testing.assert_array_equal(solution.creep_strain, CREEP)
    assert not solution.notes


def test_only_a_file_with_imaginary_parts_is_in_a_format_that_the_first_release_refuses(tmp_path):
    real = replace(SOLUTION, stress_imaginary=None, states=[STATES[0]] * 3)
    for version, written in ((1, real), (2, SOLUTION)):
        write_solution(written, tmp_path / "a.h5")
        with h5py.File(tmp_path / "a.h5") as file:
            assert file.attrs["fepost_format"] == version
        read = fepost.read(tmp_path / "a.h5")
        assert repr(read.states) == repr(written.states)
        np.testing.assert_array_equal(read.stress_imaginary, written.stress_imaginary)
        np.testing.assert_array_equal(read.creep_strain, CREEP)


@pytest.mark.parametrize(
    ("items", "message"),
    [
        ({"states/is_complex": [0, 1, 0]}, "has no stress_imaginary"),
        ({"stress": STRESS * 1j}, "imaginary part in stress_imaginary"),
        ({"stress_imaginary": IMAGINARY[:2]}, "stress_imaginary has shape"),
        ({"creep_strain": STRESS}, "creep_strain has shape"),
    ],
)
def test_parts_that_do_not_pair_are_refused(tmp_path, items, message):
    with pytest.raises(InputError, match=message):
        fepost.read(write_hdf5(tmp_path / "a.h5", replacing=items))


@pytest.mark.parametrize("first", [0, 1])
def test_a_series_of_real_and_complex_files_keeps_both_parts_when_converted(tmp_path, first):
    paths = [write_hdf5(tmp_path / "real.h5"), write_hdf5(tmp_path / "complex.h5", replacing=BOTH)]
    names = [str(path) for path in (paths[first], paths[1 - first], tmp_path / "both.h5")]
    assert CliRunner().invoke(build_app(), ["convert", *names]).exit_code == 0
    for solution in (fepost.read(names[:2]), fepost.read(names[2])):
        order = np.roll(np.arange(6), 3 * first)
        np.testing.assert_array_equal(solution.stress_imaginary[order], np.concatenate([0 * STRESS, IMAGINARY]))
        np.testing.assert_array_equal(solution.creep_strain[order], np.concatenate([np.nan * CREEP, CREEP]))
        assert [solution.states[state].is_complex for state in order] == [False] * 4 + [True] * 2


@pytest.mark.parametrize("move", [attach_mesh, on_same_nodes])
def test_both_fields_follow_their_nodes(move):
    order = np.random.default_rng(3).permutation(8)
    moved = move(SOLUTION, Path("a"), Mesh(NODE_ID[order], POINTS[order]), Path("b"))
    np.testing.assert_array_equal(moved.stress_imaginary, IMAGINARY[:, order])
    np.testing.assert_array_equal(moved.creep_strain, CREEP[:, order])


@pytest.mark.parametrize("name", BOTH)
def test_the_checksum_covers_both_fields(name):
    assert content_checksum(replace(SOLUTION, **{name: 2 * BOTH[name]})) != content_checksum(SOLUTION)


def test_info_gives_the_peak_over_all_phases(tmp_path):
    real, imaginary = np.zeros((2, 3, 8, 6))
    real[1, 4, 0], imaginary[1, 4, [0, 3]] = 100, (50, 60)
    path = write_hdf5(tmp_path / "a.h5", replacing={"stress": real, "stress_imaginary": imaginary})
    facts = json.loads(CliRunner().invoke(build_app(), ["info", str(path), "--json"]).stdout)
    phase = np.linspace(0, np.pi, 2000)
    peak = np.sqrt((100 * np.cos(phase) - 50 * np.sin(phase)) ** 2 + 3 * (60 * np.sin(phase)) ** 2).max()
    assert facts["peak_stress"] == {"von_mises": pytest.approx(peak), "node": 25, "state": 2}
    assert "stress_imaginary" in facts["fields"] and facts["state_list"][1]["is_complex"]
