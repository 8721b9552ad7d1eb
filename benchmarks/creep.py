"""Whole runs with creep, against the plain run on the same nodes."""

import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

import fepost
from benchmarks.scale import write_solution
from benchmarks.timing import Figures

ONE_BLOCK = [{"states": [0, 1], "count": 1}]
FLIGHT = [*ONE_BLOCK, {"states": ["idle", 1], "count": 2}, {"states": ["cruise", 1], "count": 19}]


def job(folder: Path, blocks: list[dict[str, Any]], model: str, primary: float | None = None) -> dict[str, Any]:
    """The loads are proportional, so that the plain run is as cheap as it can be."""
    times = {} if primary is None else {"holds": [600, 60], "ramps": [10, 10]}
    return {
        "source": {"path": str(folder / "solution.h5"), "plasticity": "neuber"},
        "material": {"name": "GH4169", "temperature": 650},
        "states": {"idle": {1: 0.26}, "cruise": {1: 0.84}},
        "analysis": {"models": [model]},
        "duty": {"blocks": [block | times for block in blocks]},
        "output": {"pictures": False},
    } | ({} if primary is None else {"creep": {"primary_stress": primary}})


def measure() -> Figures:
    """By processor time on one thread, in one process, so that start-up does not flatter the ratios."""
    with tempfile.TemporaryDirectory() as name:
        folder, figures = Path(name), []
        write_solution(folder, (250, 200, 2), [250])  # two nodes thick, so all are on the surface

        def seconds(*arguments: Any) -> float:
            times = []
            for _ in range(2):
                start = time.process_time()
                fepost.run(job(folder, *arguments), folder / "results", threads=1)
                times.append(time.process_time() - start)
            return min(times)

        median = float(np.median(fepost.run(job(folder, ONE_BLOCK, "swt")).fields["peak_stress"]))
        for what, *duty in (("one block by swt", ONE_BLOCK, "swt"), ("three blocks by mecp", FLIGHT, "mecp")):
            figures.append((f"100,000 nodes, neuber, {what}: seconds", plain := seconds(*duty), ""))
            for which, primary in (("half the nodes", median), ("every node", 0.0)):
                ratio = seconds(*duty, primary) / plain
                figures.append((f"  with holds, ramps and {which} relaxing, over that", ratio, "at most 3"))
        return figures
