"""Whole runs with a complex or a random vibration, against a real vibration and a plain run."""

import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np

import fepost
from benchmarks.scale import write_solution
from benchmarks.timing import Figures, best_time, run_python

SHAPE = 250, 200, 2  # two nodes thick, so all are on the surface
FREQUENCIES = np.linspace(300, 698, 200)
BUDGET = 200  # MB


def write_response(folder: Path) -> None:
    """Two damped modes of unrelated shapes, so that each loop is a full ellipse. State 1 is the steady stress."""
    write_solution(folder, SHAPE, [250, 70])
    with h5py.File(folder / "solution.h5", "r+") as file:
        steady = file["stress"][0]
        shapes = np.random.default_rng(0).normal(size=(2, *steady.shape)).astype(np.float32)
        del file["stress"]
        parts = [file.create_dataset(name, (201, *steady.shape), "f4") for name in ("stress", "stress_imaginary")]
        parts[0][0] = steady
        for state, frequency in enumerate(FREQUENCIES, start=1):
            ratios = frequency / np.array([490.0, 510.0])
            response = np.tensordot((1 / (1 - ratios**2 + 0.04j * ratios)).astype(np.complex64), shapes, 1)
            parts[0][state], parts[1][state] = response.real, response.imag
        file["states/frequency"] = [np.nan, *FREQUENCIES]
        with h5py.File(folder / "short.h5", "w") as short:
            short.attrs.update(file.attrs)
            file.copy("mesh", short)
            short["stress"] = np.stack([steady, parts[0][101], parts[1][101]])
    (folder / "psd.csv").write_text("Hz,psd\n300,0.03\n698,0.03\n")


def job(folder: Path, file: str, vibration: dict[str, Any] | None = None, model: str = "mecp") -> dict[str, Any]:
    block = {"states": [0, 1], "count": 1} | ({"vibration": vibration} if vibration else {})
    return {
        "source": {"path": str(folder / file), "plasticity": "neuber"},
        "material": {"name": "GH4169", "temperature": 650},
        "analysis": {"models": [model]},
        "duty": {"blocks": [block]},
        "output": {"pictures": False},
    }


def measure() -> Figures:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_response(folder)
        real = {"state": 2, "scale": 2.0, "cycles": 1000}
        ellipse = real | {"imaginary": 3}
        random = {"states": "all", "psd": str(folder / "psd.csv"), "duration": 2}

        def seconds(*arguments: Any) -> float:
            return best_time(partial(fepost.run, job(folder, *arguments), folder / "results"), 2)

        def megabytes(*arguments: Any) -> float:
            return run_python("-c", f"import fepost; fepost.run({job(folder, *arguments)!r}, memory={BUDGET})")[1]

        figures: Figures = []
        for model in ("mecp", "fatemi-socie", "basquin"):
            of_real = seconds("short.h5", real, model)
            figures.append((f"100,000 surface nodes, neuber and {model}, a real vibration: seconds", of_real, ""))
            figures.append(("  a complex one, over that", seconds("short.h5", ellipse, model) / of_real, "at most 4"))
        plain, of_random, least = seconds("solution.h5"), seconds("solution.h5", random), megabytes("short.h5")
        return [
            *figures,
            ("No vibration, on a file of 200 frequencies: seconds", plain, ""),
            ("  a spectrum on them, over that", of_random / plain, "at most 5"),
            ("  and over a run on a file without them", of_random / seconds("short.h5"), ""),
            ("MB beyond a plain run: complex", megabytes("short.h5", ellipse) - least, f"at most {BUDGET}"),
            ("  a spectrum", megabytes("solution.h5", random) - least, f"at most {BUDGET}"),
        ]
