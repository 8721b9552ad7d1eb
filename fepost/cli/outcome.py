"""What a run says when it ends."""

from fepost.cli.console import say, show_table
from fepost.common.display import Display, display_of
from fepost.common.wording import number
from fepost.results.hotspots import HotSpot
from fepost.results.result import Result
from fepost.results.verdict import verdict_of

SHOWN = 5  # hot spots for each model; hotspots.csv has them all


def _life(spot: HotSpot) -> str:
    return f"{number(spot.life)} passes" if spot.hours is None else f"{number(spot.hours)} h"


def _row(spot: HotSpot, display: Display) -> list[str]:
    position = display.position(spot.position)
    block = f"{spot.block} ({spot.shares[spot.block]:.0%})"
    return [spot.model if spot.rank == 1 else "", str(spot.node_id), position, _life(spot), block, spot.flag_text]


def show_verdict(result: Result) -> None:
    verdict, display = verdict_of(result), display_of(result.summary)
    if result.worst is not None:
        columns = ["model", "node", f"position, {display.length.name}", "life", "governing block", "flags"]
        rows = [_row(spot, display) for spot in result.hot_spots if spot.rank <= SHOWN]
        shown = len(columns) if any(row[-1] for row in rows) else -1
        show_table(columns[:shown], [row[:shown] for row in rows], "Hot spots", left=["model", *columns[4:]])
    for warning in verdict.warnings:
        say(f"Warning: {warning}", "yellow")
    say(f"{verdict.headline}{verdict.place}.", "bold")
    for label, figure in verdict.figures.items():
        say(f"{label}: {figure}.")
    for heading, doubts, style in (
        ("The true life may be much shorter:", verdict.doubts, "red"),
        ("Doubts that the job accepts:", verdict.accepted, None),
    ):
        for line in [heading, *(f"  - {doubt}" for doubt in doubts)] if doubts else ():
            say(line, style)


def show_outcome(result: Result) -> None:
    """The last lines of a command."""
    if text := verdict_of(result).requirement:
        say(text, "green" if result.passed else "bold red")
    if result.folder is not None:
        report = result.folder / "report.html"
        say(f"Results are in {result.folder}" + (f"; open {report}" if report.exists() else ""))
