"""The kernels for long loops, against plain sums over all their instants."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from fepost.counting.cycles import count
from fepost.counting.history import History
from fepost.counting.tracks import Tracks
from fepost.material.files import load_material
from fepost.mechanics import notch
from fepost.mechanics.tensor_arrays import dyads

POINTS = 700
MATRIX = [[0, 3, 5], [3, 1, 4], [5, 4, 2]]


def paths():
    """A random walk, a line, a spiral, a circle, and a walk on a grid, whose hull has points in a row."""
    rng, turn = np.random.default_rng(0), np.linspace(0, 2 * np.pi, POINTS)
    stress = np.zeros((5, POINTS, 6))
    stress[0] = np.cumsum(rng.normal(size=(POINTS, 6)), axis=0)
    stress[1] = np.cumsum(rng.normal(size=(POINTS, 1)), axis=0) * rng.normal(size=6)
    stress[2, :, 4], stress[2, :, 5] = turn * np.cos(4 * turn), turn * np.sin(4 * turn)
    stress[3, :, 4], stress[3, :, 5] = np.cos(turn), np.sin(turn)
    stress[4] = np.cumsum(rng.integers(-1, 2, size=(POINTS, 6)), axis=0).clip(-4, 4)
    stress[2:4, :, 2] = np.sin(turn * 2) * turn
    return stress


def table():
    normal = np.tile([[0.0, 0.0, 1.0], [0.0, 0.6, 0.8]], (5, 1))
    tracks = Tracks("normal-stress", np.repeat(np.arange(5), 2), normal, dyads(normal, normal))
    return count(History(paths()), tracks, load_material("TC4"))


@pytest.mark.parametrize("largest", [False, True])
def test_columns_by_all_the_instants_of_each_cycle(largest):
    cycles, stress = table().largest if largest else table(), paths()
    for row, (first, _, length) in enumerate(cycles.spans):
        normal = cycles.tracks.normal[cycles.track[row]]
        traction = stress[cycles.node[row], (first + np.arange(length)) % POINTS][:, MATRIX] @ normal
        shear = traction - np.outer(traction @ normal, normal)
        found = cycles.shear_stress_amplitude[row], cycles.max_shear_stress[row], cycles.max_stress[row]
        expected = pdist(shear).max() / 2, np.linalg.norm(shear, axis=1).max(), (traction @ normal).max()
        np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-12)


def test_the_largest_cycle_needs_no_counting():
    counted = table()
    assert len(counted) > len(counted.tracks)
    np.testing.assert_array_equal(table().largest.spans, counted.largest.spans)


@pytest.mark.parametrize("energy", [False, True])
def test_small_branches_are_elastic(energy, monkeypatch):
    linear = paths() / np.abs(paths()).max(axis=(1, 2), keepdims=True) * 900
    curves = np.tile([182000, 0.3, 1933, 0.1483], (5, 1, 1))
    given = linear, np.arange(POINTS), np.ones(POINTS, bool), np.zeros(POINTS, np.int64), curves, energy, True
    quick = notch.correct(*given)
    monkeypatch.setattr(notch, "_LONG", 10**9)
    for found, expected in zip(quick[:2], notch.correct(*given)[:2], strict=True):
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-9 * np.abs(expected).max())
