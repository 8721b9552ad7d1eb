import typer

from fepost.cli.run import JobFile, Memory, Out, Scheduler, Threads, output_folder


def reliability(
    job: JobFile, out: Out = None, threads: Threads = None, memory: Memory = None, scheduler: Scheduler = None
) -> None:
    """Run a job on samples of its uncertain inputs: life at a survival rate, and the chance of failure."""
    from fepost.cli.console import Bars, say, show_table
    from fepost.cli.outcome import SHOWN, show_outcome, show_verdict
    from fepost.common.resources import Resources
    from fepost.reliability.phrasing import Wording
    from fepost.reliability.running import run_reliability

    folder = output_folder(job, out)
    result = run_reliability(job, folder, Resources.of(threads, memory, scheduler), Bars())
    show_verdict(result)
    words = Wording(result.summary)
    sampled = [model for model, record in words.models.items() if record["part"]]
    say()
    for table in (words.inputs(), *(words.lives(model, SHOWN) for model in sampled)):
        show_table(table.columns, table.rows, table.title, left=["input", "distribution"])
    for model in sampled:
        worst = words.models[model]["hot_spots"][0]
        say(f"Scatter by {model} at node {worst['node_id']}: {words.drivers(worst)}.")
    for model in words.models:
        say(words.verdict(model), "bold")
    show_outcome(result)
    if not result.passed:
        raise typer.Exit(1)
