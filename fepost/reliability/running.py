"""A whole reliability run: the plain run, then the samples."""

from pathlib import Path

from fepost.common.progress import SILENT, Progress
from fepost.common.resources import Resources
from fepost.errors import InputError
from fepost.job import load_job
from fepost.job.file import JobLike
from fepost.preparation.study import prepare
from fepost.reliability.analysis import Analysis
from fepost.reliability.report_sections import report_sections
from fepost.reliability.sampled_cracks import add_sampled_cracks
from fepost.reliability.sampling import draw
from fepost.reliability.survival_premises import add_new_doubts, doubts_at_survival
from fepost.results.folder import holding
from fepost.results.result import Result
from fepost.running import compute, gather_evidence, open_runner, present, save


def run_reliability(
    job: JobLike, folder: Path | None = None, resources: Resources | None = None, progress: Progress = SILENT
) -> Result:
    job = load_job(job)
    settings = job.reliability
    if settings is None or not (settings.scatter or settings.posterior):
        raise InputError(
            f"{job.label}: nothing scatters. Add a [reliability] table with a posterior, or with entries such as "
            'scatter.fatigue_strength_coefficient = { distribution = "lognormal", sigma = 0.05 }.'
        )
    with holding(folder):
        study = prepare(job, progress)
        drawn = draw(study, settings)
        with open_runner(study, folder, resources or Resources(), progress) as runner:
            evidence = gather_evidence(study, runner)
            result = compute(study, runner, evidence)
            analysis = Analysis(study, drawn, result, runner)
            analysis.add_to_result()
            add_sampled_cracks(study, drawn, result, runner)
            add_new_doubts(result.summary, doubts_at_survival(evidence, analysis.sampled, analysis.lives, runner))
            if folder is not None:
                save(study, result, folder, progress)
        if folder is not None:
            sections = report_sections(result.summary, analysis.lives if job.output.pictures else {})
            present(study, result, folder, progress, extra=sections)
    return result
