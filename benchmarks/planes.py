"""Whole Fatemi-Socie lives against a NumPy scan that only finds the plane."""

import itertools

import numpy as np
from scipy.spatial.transform import Rotation

import fepost
from benchmarks.timing import Figures, best_time
from fepost.mechanics.tensor_arrays import dyads

ROWS_AT_ONCE = 24  # so that a block of results stays in the cache


def aligned(*shape: int) -> np.ndarray:
    """An empty array that starts on a cache line. Left to chance, that alone moves the scan's rate by a tenth."""
    room = np.empty(np.prod(shape) + 8)
    return room[-room.ctypes.data % 64 // 8 :][: np.prod(shape)].reshape(shape)


def scan(strain: np.ndarray, step: float = 5.0) -> np.ndarray:
    """The greatest engineering shear strain range of (nodes, instants, 6), over a grid of planes on a hemisphere."""
    tilt, turn = np.radians(list(itertools.product(np.arange(step, 90.1, step), np.arange(0, 360, step)))).T
    frames = Rotation.from_euler("yz", np.column_stack([tilt, turn])).as_matrix()
    # Two matrices take a tensor to the two components of its shear vector on every plane.
    first, second = aligned(2, 6, len(frames))
    first[:], second[:] = ((dyads(frames[..., 2], frames[..., k]) * [1, 1, 1, 2, 2, 2]).T for k in (0, 1))
    earlier, later = np.array(list(itertools.combinations(range(strain.shape[1]), 2))).T
    steps = (strain[:, later] - strain[:, earlier]).reshape(-1, 6)
    widest, x, y = np.empty(len(steps)), *aligned(2, ROWS_AT_ONCE, len(frames))
    for row in range(0, len(steps), ROWS_AT_ONCE):
        block = steps[row : row + ROWS_AT_ONCE]
        x, y = x[: len(block)], y[: len(block)]
        np.matmul(block, first, out=x)
        np.matmul(block, second, out=y)
        x *= x
        y *= y
        x += y
        np.maximum.reduce(x, axis=1, out=widest[row : row + ROWS_AT_ONCE])
    return 2 * np.sqrt(widest.reshape(len(strain), -1).max(axis=1))


def rate(stress: np.ndarray) -> float:
    def lives() -> np.ndarray:
        model = {"model": "fatemi-socie", "plane": "max-range", "runout": 1e7}  # the exact plane, and no other
        return fepost.evaluate(stress, material="GH4169", temperature=650, plasticity="none", **model)

    assert np.isfinite(lives()).mean() > 0.9, "nodes without damage would be skipped, and flatter the rate"
    return len(stress) / best_time(lives, 5)


def measure() -> Figures:
    rng, figures = np.random.default_rng(0), []
    for instants, nodes, scanned, target in ((2, 1_000_000, 100_000, 5), (32, 100_000, 250, 300)):
        stress = rng.normal(size=(nodes, instants, 6)) * 250
        axes = Rotation.random(nodes, rng=rng).apply([1, 0, 0])
        uniaxial = (800 * (-1) ** np.arange(instants) + stress[:, :, 0] / 2)[:, :, None] * dyads(axes, axes)[:, None]
        baseline = scanned / best_time(lambda sample=stress[:scanned]: scan(sample))
        general = rate(stress)
        figures += [
            (f"{instants} instants: NumPy scan at 5°, nodes a second", baseline, ""),
            (f"{instants} instants: fatemi-socie, nodes a second", general, ""),
            (f"{instants} instants: fatemi-socie over the scan", general / baseline, f"at least {target}"),
            (
                f"{instants} instants: time of uniaxial nodes over non-proportional",
                general / rate(uniaxial),
                "at most 3",
            ),
        ]
    return figures
