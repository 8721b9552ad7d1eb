"""From a stored result back to the job that made it."""

import numpy as np

from fepost.common.progress import Progress
from fepost.common.status import Status
from fepost.errors import InputError
from fepost.explaining.finding_inputs import Inputs
from fepost.job import load_job
from fepost.job.values import with_file_names
from fepost.preparation.study import Study, prepare
from fepost.results.result import Result


def study_of(result: Result, progress: Progress, trust_plugins: bool = False) -> Study:
    if result.summary.get("solution_in_memory"):
        raise InputError(
            f"The result in {result.folder} came from a solution that was made or changed in memory, and no file "
            "holds it. The report explains the worst hot spots; for others, run the job on a file."
        )
    inputs = Inputs(result)
    study = prepare(
        load_job(with_file_names(result.summary["job"], inputs.find)), progress, trust_plugins=trust_plugins
    )
    inputs.check(study.inputs)
    if not np.array_equal(study.solution.node_id, result.node_id):
        raise InputError(f"{study.path} no longer gives the nodes of the result in {result.folder}. Run the job again.")
    return study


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
