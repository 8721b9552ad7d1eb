"""Whole runs with a load-order rule, or with coupled vibration, against the plain Miner run."""

import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import fepost
from benchmarks.scale import write_solution
from benchmarks.timing import Figures, best_time

VIBRATION = {"state": 4, "cycles": 1000, "coupling": "li", "model": "basquin"}


def job(folder: Path, accumulation: str = "miner", **first_block: Any) -> dict[str, Any]:
    """A pass is one flight, so that most nodes last thousands of them, which is the dearest case for iterating."""
    blocks = [{"states": [0, 1], "count": 1, **first_block}]
    blocks += [{"states": [2, 1], "count": 2}, {"states": [3, 1], "count": 19}]
    return {
        "source": {"path": str(folder / "solution.h5"), "plasticity": "neuber"},
        "material": {"name": "GH4169", "temperature": 650},
        "analysis": {"models": ["mecp"], "accumulation": accumulation, "plane": "max-range", "runout": 1e7},
        "duty": {"blocks": blocks},
        "output": {"pictures": False},
    }


def measure() -> Figures:
    """In one process, so that start-up, which all runs share, does not flatter the ratios."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_solution(folder, (250, 200, 2), [250, 70, 200, 50])  # two nodes thick, so all are on the surface

        def seconds(accumulation: str = "miner", **first_block: Any) -> float:
            return best_time(partial(fepost.run, job(folder, accumulation, **first_block), folder / "results"))

        life, plain = fepost.run(job(folder)).field("life"), seconds()
        return [
            ("100,000 surface nodes, three blocks, neuber and mecp, Miner's rule: seconds", plain, ""),
            ("  nodes that take damage", int(np.isfinite(life).sum()), ""),
            ("  their median life, in passes", float(np.median(life[np.isfinite(life)])), ""),
            ("  memory, over that", seconds("memory") / plain, "at most 3"),
            ("  vibration with li, over that", seconds(vibration=VIBRATION) / plain, "at most 3"),
        ]
