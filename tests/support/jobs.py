"""Small solutions and jobs for tests, and closed forms to check them by."""

import json

import h5py
import numpy as np
import pytest
from scipy.optimize import brentq

from fepost.cli import main

STEEL = {
    "youngs_modulus": 207000.0,
    "poisson_ratio": 0.3,
    "fatigue_strength_coefficient": 1200.0,
    "fatigue_strength_exponent": -0.09,
    "fatigue_ductility_coefficient": 0.6,
    "fatigue_ductility_exponent": -0.6,
}


def strain_life(amplitude, c=STEEL):
    """Manson-Coffin by bisection."""

    def excess(log_reversals):
        r = np.exp(log_reversals)
        elastic = c["fatigue_strength_coefficient"] / c["youngs_modulus"] * r ** c["fatigue_strength_exponent"]
        return elastic + c["fatigue_ductility_coefficient"] * r ** c["fatigue_ductility_exponent"] - amplitude

    return np.exp(brentq(excess, -20, 200, xtol=1e-13)) / 2


def uniaxial(values):
    stress = np.zeros((*np.shape(values), 6))
    stress[..., 0] = values
    return stress


def rotated(tensors, rotation):
    matrices = rotation @ tensors[..., [[0, 3, 5], [3, 1, 4], [5, 4, 2]]] @ rotation.T
    return matrices[..., [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]


def brick(nx, ny, nz):
    """Points one apart, and the hexahedra between them."""
    index = np.arange(nx * ny * nz).reshape(nx, ny, nz)
    corners = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]
    cells = np.stack([index[i : nx - 1 + i, j : ny - 1 + j, k : nz - 1 + k].ravel() for i, j, k in corners], axis=1)
    return np.indices((nx, ny, nz)).reshape(3, -1).T.astype(float), {"hexahedron": cells}


def write_h5(path, stress, points=None, cells=None, node_id=None, units="mm-MPa", **fields):
    """Format 1, as a user writes it."""
    nodes = np.shape(stress)[1]
    with h5py.File(path, "w") as file:
        file.attrs["fepost_format"], file.attrs["units"] = 1, units
        file["mesh/points"] = np.outer(np.arange(nodes), [1.0, 0, 0]) if points is None else points
        file["mesh/node_id"] = np.arange(1, nodes + 1) if node_id is None else node_id
        for kind, block in (cells or {}).items():
            file[f"mesh/cells/{kind}"] = block
        for name, values in {"stress": stress, **fields}.items():
            file[name] = values
    return path


def job_for(path, blocks=None, *, material=None, source=None, analysis=None, **tables):
    return {
        "source": {"path": str(path), "plasticity": "none", **(source or {})},
        "material": dict(STEEL if material is None else material),
        "analysis": {"models": ["manson-coffin"], **(analysis or {})},
        "duty": {"blocks": blocks or [{"states": [0, 1], "count": 1}]},
        "output": {"pictures": False},
        **tables,
    }


def _toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{json.dumps(str(key))} = {_toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    return "inf" if value == np.inf else json.dumps(value, ensure_ascii=False)


def write_job(path, job):
    path.write_text("".join(f"{key} = {_toml(value)}\n" for key, value in job.items()), encoding="utf-8")
    return path


def command(*arguments):
    """Run the command line in this process, and return its exit code."""
    with pytest.raises(SystemExit) as ended:
        main([str(argument) for argument in arguments])
    return ended.value.code


def warnings_of(result):
    return " | ".join(warning["message"] for warning in result.summary["warnings"])


def codes(result):
    return [warning["code"] for warning in result.summary["warnings"]]


def doubts(result):
    return [warning["code"] for warning in result.summary["warnings"] if warning["doubt"]]


def contents(folder):
    """Everything in a folder, hidden or not: each file's bytes by its name. A lock's file comes and goes."""
    paths = [path for path in folder.rglob("*") if path.name != ".fepost-lock"]
    return {path.relative_to(folder).as_posix(): path.is_file() and path.read_bytes() for path in paths}
