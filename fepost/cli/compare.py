from pathlib import Path
from typing import Annotated

import typer


def compare(
    a: Annotated[Path, typer.Argument(metavar="A", help="The output folder of a run: the design to beat.")],
    b: Annotated[Path, typer.Argument(metavar="B", help="That of another.")],
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="A folder for report.html and compare.vtu.")] = None,
) -> None:
    """Set two results side by side: B's life over A's, their hot spots, and what differs in their inputs."""
    from fepost import comparing
    from fepost.cli.console import say, show_table
    from fepost.cli.outcome import SHOWN
    from fepost.comparing import tables
    from fepost.comparing.beyond_initiation import flaw_table
    from fepost.results.verdict import verdict_of

    comparison = comparing.compare(a, b, out)
    spots = [tables.spot_table(comparison, model, SHOWN) for model in comparison.governing]
    for table in (tables.difference_table(comparison), *spots, tables.model_table(comparison), flaw_table(comparison)):
        if table.rows:
            show_table(table.columns, table.rows, table.title, left=["input", "A", "B", "in A", "in B", "model"])
    say(tables.match_text(comparison))
    for side, result in comparison.sides.items():
        verdict = verdict_of(result)
        if verdict.requirement:
            say(f"{side}: {verdict.requirement}")
        for doubt in verdict.doubts:
            say(f"{side}'s true life may be much shorter: {doubt}", "red")
        for doubt in verdict.accepted:
            say(f"{side} accepts a doubt: {doubt}")
    for note in comparison.warnings:
        say(f"Warning: {note.message} [{note.code}]", "yellow")
    say(f"{comparison.headline}.", "bold")
    say(f"The comparison is in {out}; open {out / 'report.html'}" if out else "Give --out DIR for a report and fields.")
