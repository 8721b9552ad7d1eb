from pathlib import Path
from typing import Annotated

import typer

JobFile = Annotated[Path, typer.Argument(metavar="JOB", help="The job file; `fepost init` writes one.")]
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="The output folder; by default JOB-results, beside the job.")
]
Threads = Annotated[int | None, typer.Option(metavar="N", help="Threads or local workers; by default one a core.")]
Memory = Annotated[
    str | None, typer.Option(metavar="SIZE", help="Budget for the chunks in progress, such as 500MB; by default 1GB.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on Dask: 'local', or the address of your own scheduler.")
]


def output_folder(job: Path, out: Path | None) -> Path:
    return out or job.parent / f"{job.stem}-results"


def run(
    job: JobFile, out: Out = None, threads: Threads = None, memory: Memory = None, scheduler: Scheduler = None
) -> None:
    """Compute life and damage, and name the hot spots."""
    from fepost import running
    from fepost.cli.console import Bars
    from fepost.cli.outcome import show_outcome, show_verdict

    folder = output_folder(job, out)
    result = running.run(job, folder, threads=threads, memory=memory, scheduler=scheduler, progress=Bars())
    show_verdict(result)
    show_outcome(result)
    if not result.passed:
        raise typer.Exit(1)
