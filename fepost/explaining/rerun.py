"""From a stored result back to the job that made it."""

from pathlib import Path

import numpy as np

from fepost.common.progress import Progress
from fepost.common.status import Status
from fepost.errors import InputError
from fepost.job import load_job
from fepost.preparation.checksums import checksum
from fepost.preparation.study import Study, prepare
from fepost.results.result import Result


def _job_folder(result: Result) -> Path:
    """Where the run found its inputs; or, if they were moved together with the results, beside those."""
    recorded = Path(result.summary["job_folder"])
    inputs = {Path(entry["path"]): entry["sha256"] for entry in result.summary["inputs"]}
    own = [path for path in inputs if path.is_relative_to(recorded)]
    folders = [recorded, *([result.folder.resolve().parent] if result.folder else [])]
    folder = next((f for f in folders if all((f / path.relative_to(recorded)).is_file() for path in own)), None)
    if folder is None:
        missing = next(path for path in own if not path.is_file())
        raise InputError(f"{missing} is gone, and a life is explained by computing it again. Put the file back.")
    for path, digest in inputs.items():
        now = folder / path.relative_to(recorded) if path in own else path
        if now.is_file() and checksum(now) != digest:
            raise InputError(f"{now} has changed since the run. Restore it, or run the job again.")
    return folder


def study_of(result: Result, progress: Progress) -> Study:
    return prepare(load_job(result.summary["job"], _job_folder(result)), progress)


def index_of(result: Result, node_id: int, model: str) -> int:
    """Where bodies or instances share a number, the copy with the shortest life."""
    rows = np.flatnonzero(result.node_id == node_id)
    if not len(rows):
        hint = f" The worst hot spot is node {result.worst.node_id}." if result.worst else ""
        raise InputError(f"The result in {result.folder} has no node {node_id}.{hint}")
    rows = rows[result.field("status", model)[rows] & int(Status.NOT_SELECTED) == 0]
    if not len(rows):
        raise InputError(
            f"Node {node_id} was not evaluated: it is inside the part and far from governing, or excluded. "
            'Run the job with analysis.nodes = "all", and without excluding it.'
        )
    return int(rows[np.argsort(result.field("life", model)[rows], kind="stable")[0]])
