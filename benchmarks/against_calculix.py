"""The notch rules against the hot spots that fepost_samples.plastic_paths.make has solved elastic-plastically."""

import json
import warnings
from pathlib import Path
from typing import Any

import numpy as np

import fepost
import fepost_samples
from benchmarks.timing import Figures
from fepost import registry
from fepost.material import load_material
from fepost.solution import Array
from fepost.toolkit import History, floats, von_mises

STORED = Path(fepost_samples.__file__).parent / "plastic_paths" / "hot_spots.json"
MODELS = ("swt", "mecp", "fatemi-socie")


def _range(tensors: Any) -> float:
    """The von Mises norm of the widest difference between two instants."""
    return float(von_mises(tensors[0, :, None] - tensors[0]).max())


def _life(rule: str, model: str, heat: Array, *tensors: Array) -> float:
    return fepost.evaluate(*tensors, material="GH4169", temperature=heat, model=model, plasticity=rule, runout=np.inf)[
        0
    ]


def measure() -> Figures:
    warnings.simplefilter("ignore", fepost.FepostWarning)
    figures: Figures = []
    for name, case in json.loads(STORED.read_text("utf-8")).items():
        heat, linear, stress, strain = (
            floats(case[key])[None] for key in ("temperature", "linear", "stress", "strain")
        )
        solved = {model: _life("solver", model, heat, stress, strain) for model in MODELS}
        figures.append((f"{name}: the solver's life by swt", solved["swt"], ""))
        for rule, near, safe in (("neuber", "", ""), ("incremental", "0.85 to 1.15", "at most 1.3")):
            [loop], _ = registry.load("plasticity", rule)().apply(
                [History(linear, None, heat)], load_material("GH4169")
            )
            figures.append((f"  {rule} over the solver: stress range", _range(loop.stress) / _range(stress), near))
            figures.append(("    strain range", _range(loop.strain) / _range(strain), near))
            figures += [(f"    life by {m}", _life(rule, m, heat, linear) / solved[m], safe) for m in MODELS]
    return figures
