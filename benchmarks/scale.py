"""Whole runs from the command line: many nodes, long histories, and a solution larger than the memory budget."""

import tempfile
from pathlib import Path

import h5py
import numpy as np

from benchmarks.timing import Figures, run_python

JOB = """
source = {{ path = "solution.h5", plasticity = "none" }}
material = {{ name = "GH4169", temperature = 650 }}
analysis = {{ models = ["{model}"], nodes = "all", plane = "max-range", runout = 1e7 }}
output = {{ pictures = {pictures} }}
duty.blocks = [{blocks}]
"""
FLIGHT = "{ states = [0, 1], count = 1306 }, { states = [2, 1], count = 2006 }, { states = [3, 1], count = 24326 }"
CHANNELS = ", ".join(f'{{ state = {k}, column = "c{k}" }}' for k in (1, 2, 3))

# Reads the input and writes a run's fields, in the same two files, with nothing computed.
COPY = """
import sys, pathlib, fepost
from fepost import registry
from fepost.results.stored import write_fields
folder = pathlib.Path(sys.argv[1])
fepost.read(folder / "solution.h5")
result = fepost.load_result(folder / "job-results")
write_fields(result, folder / "copy.h5")
registry.load("writers", "vtu")().write(result.mesh, result.fields, folder)
"""


def write_solution(folder: Path, shape: tuple[int, int, int], sizes: list[float]) -> None:
    """A brick of hexahedra, with one state of random stress for each size."""
    index, rng = np.arange(np.prod(shape)).reshape(shape), np.random.default_rng(0)
    square = [(0, 0), (1, 0), (1, 1), (0, 1)]
    corners = [index[i:, j:, k:][: shape[0] - 1, : shape[1] - 1, : shape[2] - 1] for k in (0, 1) for i, j in square]
    with h5py.File(folder / "solution.h5", "w") as file:
        file.attrs.update(fepost_format=1, units="mm-MPa")
        file["mesh/points"] = np.indices(shape).reshape(3, -1).T.astype(float)
        file["mesh/node_id"] = index.ravel() + 1
        file["mesh/cells/hexahedron"] = np.stack(corners, axis=-1).reshape(-1, 8)
        stress = file.create_dataset("stress", (len(sizes), index.size, 6), float)
        for state, size in enumerate(sizes):
            stress[state] = rng.normal(size=(index.size, 6)) * size


def run(folder: Path, blocks: str, model: str, *options: str, pictures: bool = False) -> tuple[float, float]:
    (folder / "job.toml").write_text(JOB.format(blocks=blocks, model=model, pictures=str(pictures).lower()))
    return run_python("-m", "fepost", "run", folder / "job.toml", *options)


def many_nodes(folder: Path) -> Figures:
    write_solution(folder, (50, 50, 40), [250, 70, 200])
    run(folder, FLIGHT, "mecp")
    small, _ = run(folder, FLIGHT, "mecp", pictures=True)
    write_solution(folder, (100, 100, 100), [250, 70, 200])
    large, peak = run(folder, FLIGHT, "mecp", pictures=True)
    bare, _ = run(folder, FLIGHT, "mecp")
    copy, _ = run_python("-c", COPY, folder)
    return [
        ("1,000,000 nodes, three blocks, mecp, with pictures: seconds", large, ""),
        ("  peak MB", peak, "under 2048"),
        ("  over 100,000 nodes", large / small, "at most 11"),
        ("  over reading the input and writing the fields", large / copy, "aim 5"),
        ("  the same without pictures", bare / copy, ""),
    ]


def long_histories(folder: Path) -> Figures:
    write_solution(folder, (10, 10, 10), [60, 60, 60])
    seconds = []
    for points in (1000, 1000, 10_000, 100_000):  # the first compiles
        channels = np.random.default_rng(0).normal(size=(points, 3))
        np.savetxt(folder / "flight.csv", channels, "%.5f", ",", header="c1,c2,c3", comments="")
        seconds.append(
            run(folder, f'{{ history = "flight.csv", channels = [{CHANNELS}], count = 1 }}', "fatemi-socie")[0]
        )
    del seconds[0]
    earlier, later = np.diff(seconds) / [9000, 90_000]
    return [
        ("100,000 points of three channels on 1,000 nodes, fatemi-socie: seconds", seconds[2], ""),
        ("  over 10,000 points", seconds[2] / seconds[1], "at most 15"),
        ("  time a point between those two, over that between 1,000 and 10,000", later / earlier, "1 is linear"),
    ]


def within_budget(folder: Path) -> Figures:
    peaks = []
    for shape in ((2, 2, 2), (2, 2, 2), (50, 50, 40)):
        write_solution(folder, shape, [150] * 250)
        peaks.append(run(folder, '{ states = "all", count = 1 }', "swt", "--memory", "100MB")[1])
    return [
        ("a solution of 250 states: MB on disk", (folder / "solution.h5").stat().st_size / 2**20, ""),
        ("  peak MB of a run of 8 nodes: the interpreter and libraries", peaks[1], ""),
        ("  peak MB above that, with --memory 100MB", peaks[2] - peaks[1], "at most 100"),
    ]


def measure() -> Figures:
    with tempfile.TemporaryDirectory() as name:
        return [figure for part in (many_nodes, long_histories, within_budget) for figure in part(Path(name))]
