"""result.h5 and summary.json: a result on disk, and back."""

import json
import os
from pathlib import Path

import h5py
import numpy as np

from fepost.errors import InputError
from fepost.results import summary as summaries
from fepost.results.folder import latest
from fepost.results.hotspots import HotSpot
from fepost.results.result import Result
from fepost.solution import Mesh

FORMAT = 1


def write_fields(result: Result, path: Path) -> None:
    # Through a Python file, so that a full disk is an ordinary OSError and never a crash as the library closes.
    with path.open("w+b") as raw, h5py.File(raw, "w") as file:
        file.attrs["fepost_result"] = FORMAT
        file.attrs["units"] = "mm-MPa"
        file["mesh/node_id"] = result.mesh.node_id
        if result.mesh.points is not None:
            file["mesh/points"] = result.mesh.points
        for kind, cells in result.mesh.cells.items():
            file[f"mesh/cells/{kind}"] = cells.astype(np.int32)
        group = file.create_group("fields", track_order=True)
        for name, values in result.fields.items():
            group[name] = values


def write_summary(result: Result, folder: Path) -> None:
    (folder / "summary.json").write_text(summaries.to_json(result.summary), encoding="utf-8")


def _check_format(found: object, known: int, path: Path) -> None:
    if found != known:
        raise InputError(
            f"{path} is not a result in format {known}, which this fepost reads. Upgrade fepost, or run again."
        )


def read_result(folder: str | os.PathLike[str]) -> Result:
    """The result that a run left in a folder. Nothing is written, moved or locked."""
    folder = Path(folder)
    before = edition(folder)
    result = _read(folder)
    if edition(folder) != before:
        raise InputError(f"A run replaced the result in {folder} while it was being read. Try again.")
    return result


def edition(folder: Path) -> tuple[int, ...] | None:
    """Changes when a run replaces the result."""
    try:
        status = latest(folder, "result.h5").stat()
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns


def _read(folder: Path) -> Result:
    for name in ("summary.json", "result.h5"):
        if not os.path.isfile(latest(folder, name)):
            raise InputError(f"{folder} holds no {name}. Name the output folder of `fepost run`.")
    try:
        summary = json.loads(latest(folder, "summary.json").read_bytes())
        _check_format(summary.get("fepost_summary"), summaries.FORMAT, folder / "summary.json")
        with h5py.File(latest(folder, "result.h5"), "r") as file:
            _check_format(file.attrs.get("fepost_result"), FORMAT, folder / "result.h5")
            points = file["mesh/points"][:] if "mesh/points" in file else None
            cells = {kind: block[:] for kind, block in file.get("mesh/cells", {}).items()}
            mesh = Mesh(file["mesh/node_id"][:], points, cells)
            fields = {name: values[:] for name, values in file["fields"].items()}
        spots = [
            HotSpot(**spot | {"position": spot["position"] and tuple(spot["position"])})
            for model in summary["models"].values()
            for spot in model["hot_spots"]
        ]
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as failure:
        raise InputError(f"The result in {folder} is damaged ({failure}). Run the job again.") from failure
    return Result(mesh, fields, spots, summary, folder)
