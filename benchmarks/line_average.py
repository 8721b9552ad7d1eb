"""What averaging along lines adds to a run."""

import tempfile
from pathlib import Path

import h5py
import numpy as np

import fepost
import fepost_samples
from benchmarks.scale import write_solution
from benchmarks.timing import Figures, best_time
from fepost.formats.solution_file import write_solution as store

SHAPE = (7, 220, 215)  # a plate 1.8 mm thick, with 100,000 nodes on its surface


def measure() -> Figures:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_solution(folder, SHAPE, [1, 1, 1])
        with h5py.File(folder / "solution.h5", "r+") as file:
            points = file["mesh/points"][:] * 0.3
            file["mesh/points"][:] = points
            waves = np.sin(points @ np.random.default_rng(0).normal(size=(3, 6)) / 3)
            bending = 1 + (points[:, :1] - 0.9) ** 2
            file["stress"][:] = np.multiply.outer([1, 0.26, 0.84], bending * (100 * waves + [0, 600, 0, 0, 0, 0]))

        def seconds(model: str, path: Path = folder / "solution.h5") -> float:
            job = {
                "source": {"path": str(path), "plasticity": "neuber"},
                "material": {"name": "1Cr11Ni2W2MoV", "temperature": 200},
                "analysis": {"models": [model]},
                "duty": {"blocks": [{"states": [state, 1], "count": 1000} for state in (0, 2, 3)]},
                "output": {"pictures": False},
            }
            return best_time(lambda: fepost.run(job, folder / "results"), repeats=2)

        plain, averaged = seconds("swt"), seconds("tensile-energy")
        blade = fepost.read(Path(fepost_samples.__file__).parent / "blade" / "blade.frd.gz", units="mm-MPa")
        store(blade, folder / "blade.h5")
        on_blade = seconds("tensile-energy", folder / "blade.h5") / seconds("swt", folder / "blade.h5")
    return [
        ("100,000 surface nodes, three blocks, neuber, swt: seconds", plain, ""),
        ("  tensile-energy, as a multiple", averaged / plain, "at most 10"),
        ("  the same multiple on the sample blade, of 10-node tetrahedra", on_blade, ""),
    ]
