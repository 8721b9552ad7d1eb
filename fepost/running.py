"""A whole run: prepare, evaluate, find the hot spots, write, draw."""

import hashlib
import inspect
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from fepost.common.progress import SILENT, Progress
from fepost.common.resources import Resources
from fepost.common.sections import Section
from fepost.common.version import __version__
from fepost.cracks.stage import add_cracks
from fepost.evaluation.random_life import RandomLife
from fepost.evaluation.sizing import chunk_size
from fepost.execution.assembly import evaluate_study
from fepost.execution.checkpoint import Checkpoint
from fepost.execution.chunks import Runner
from fepost.execution.executors import open_executor
from fepost.job import load_job
from fepost.job.file import JobLike
from fepost.premises.evidence import Evidence
from fepost.premises.examination import examine
from fepost.preparation.neighbourhoods import Neighbourhoods
from fepost.preparation.study import Study, prepare
from fepost.report.notebook import ViewableResult
from fepost.results.cycle_files import write_cycle_files
from fepost.results.folder import check_folder, holding, publishing
from fepost.results.hotspot_table import write_hot_spots
from fepost.results.hotspots import find_hot_spots
from fepost.results.result import Result
from fepost.results.spot_cycles import add_spot_cycles
from fepost.results.stored import read_result, write_fields, write_summary
from fepost.results.summary import summarise
from fepost.solution import Solution
from fepost.viewing.drawing_process import started_early
from fepost.weakest_link.stage import add_weakest_link


def _fingerprint(study: Study) -> str:
    """Changes with anything that could change a result."""
    plan = study.plan
    plugins = [*plan.every_model, plan.plasticity, plan.accumulation]
    plugins += [block.vibration.coupling for block in plan.all_blocks if block.vibration]
    plugins += [model.method for model in plan.every_model if isinstance(model, RandomLife)]
    plugins += [plan.creep.rule] if plan.creep else []
    inputs = [*study.inputs.values(), study.in_memory]
    digest = hashlib.sha256(repr((__version__, study.job.model_dump(), inputs)).encode())
    for plugin in plugins:
        digest.update(Path(inspect.getfile(type(plugin))).read_bytes())
    return digest.hexdigest()


def input_files(study: Study) -> list[Path]:
    return [*study.inputs, *([study.job.path] if study.job.path else [])]


@contextmanager
def open_runner(study: Study, folder: Path | None, resources: Resources, progress: Progress) -> Iterator[Runner]:
    """With a folder, finished chunks are kept there until the caller's work, saving included, has succeeded."""
    chunk_size(study.plan, len(study.loads.states), resources)
    checkpoint = None
    if folder is not None:
        check_folder(folder, input_files(study))
        checkpoint = Checkpoint(folder, _fingerprint(study))
    with open_executor(resources) as executor:
        yield Runner(executor, resources, progress, checkpoint)
    if checkpoint:
        checkpoint.discard()


def gather_evidence(study: Study, runner: Runner) -> Evidence:
    return Evidence(
        study.plan,
        study.solution,
        study.loads,
        study.groups,
        evaluate_study(study, runner),
        study.path.name,
        study.passed_over,
        study.sections,
        runner.resources,
    )


def compute(study: Study, runner: Runner, evidence: Evidence | None = None) -> ViewableResult:
    plan, mesh, evidence = study.plan, study.solution.mesh, evidence or gather_evidence(study, runner)
    with runner.progress.step("Checking what the methods assume"):
        found = examine(evidence)
        fields = {name: values for name, values in evidence.fields.items() if not name.startswith("_")}
    with runner.progress.step("Finding hot spots"):
        near, blocks, most = Neighbourhoods(mesh), [block.name for block in plan.blocks], study.job.output.hot_spots
        spots = [
            spot for model in plan.models for spot in find_hot_spots(near, fields, model, blocks, plan.hours, most)
        ]
    result = ViewableResult(mesh, fields, spots, summarise(study, fields, spots, found))
    add_spot_cycles(study, result, runner.progress)
    add_cracks(study, result, near, runner)
    add_weakest_link(study, result, runner)
    return result


def save(study: Study, result: Result, folder: Path, progress: Progress) -> None:
    with progress.step("Writing the fields"), publishing(folder, input_files(study), afresh=True) as draft:
        write_fields(result, draft / "result.h5")
        for writer in study.writers:
            writer.write(result.mesh, result.fields, draft)
        write_hot_spots(result, draft / "hotspots.csv")
        write_cycle_files(result.summary, draft)
        write_summary(result, draft)
    result.folder = folder


def present(study: Study, result: Result, folder: Path, progress: Progress, extra: Sequence[Section] = ()) -> None:
    """Pictures and the report. The numbers are already safe, whatever happens here."""
    from fepost.report.presenting import add_report

    add_report(study, result, folder, input_files(study), progress, extra)


def run(
    job: JobLike,
    out: str | os.PathLike[str] | None = None,
    *,
    solution: Solution | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    scheduler: str | None = None,
    progress: Progress = SILENT,
) -> ViewableResult:
    """Run a job, and return its result.

    `job` is a file, or a mapping of the same keys. Files are written only if `out` names a folder.
    A `solution` from `fepost.read`, given the keys of the job's [source], is used in place of reading that again.
    `threads` is by default one for each core. `memory` is the budget for the chunks in progress, in MB or such as
    "2GB". `scheduler` is "local" for a Dask cluster on this machine, or the address of one. None of these three changes
    a result. `progress` is told of each step.

    >>> import fepost, fepost_samples
    >>> bar = fepost_samples.__path__[0] + "/notched_bar"
    >>> result = fepost.run(bar + "/job.toml")
    >>> result.worst.node_id, round(result.worst.life, -2)
    (865, 2800.0)
    """
    resources = Resources.of(threads, memory, scheduler)
    folder = None if out is None else Path(out)
    loaded = load_job(job)
    with holding(folder), started_early(folder is not None and loaded.output.pictures):
        study = prepare(loaded, progress, solution)
        with open_runner(study, folder, resources, progress) as runner:
            result = compute(study, runner)
            if folder is not None:
                save(study, result, folder, progress)
        if folder is not None:
            present(study, result, folder, progress)
    return result


def load_result(folder: str | os.PathLike[str]) -> ViewableResult:
    """The result that a run left in `folder`.

    >>> import fepost, fepost_samples
    >>> bar = fepost_samples.__path__[0] + "/notched_bar"
    >>> _ = fepost.run(bar + "/job.toml", out="bar-results")
    >>> fepost.load_result("bar-results").worst.node_id
    865
    """
    return ViewableResult(**vars(read_result(folder)))
