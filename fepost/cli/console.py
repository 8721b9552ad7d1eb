"""Printing. Nothing here reads markup, so users' names stay text."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import rich.progress
from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from fepost.common.progress import Progress
from fepost.common.wording import with_count


def console(stderr: bool = False) -> Console:
    made = Console(markup=False, highlight=False, emoji=False, stderr=stderr)
    if not made.is_terminal:
        made.width = 160  # a log has no edge to wrap at
    return made


def say(text: str = "", style: str | None = None) -> None:
    console().print(text, style=style, soft_wrap=True)


def _side_by_side(widths: Sequence[int], room: int) -> list[list[int]]:
    """The columns that fit together. Where they take several tables, the first two name the rows in each."""
    naming = list(range(len(widths)))[:2]
    parts = [list(naming)]
    for column in range(2, len(widths)):
        if len(parts[-1]) > 2 and sum(widths[k] + 2 for k in (*parts[-1], column)) > room:
            parts.append(list(naming))
        parts[-1].append(column)
    return parts


def show_table(
    columns: Sequence[str], rows: Iterable[Sequence[Any]], title: str | None = None, left: Sequence[str] = ()
) -> None:
    """Columns are set right, as numbers are, but for those named in `left`."""
    out, cells = console(), [[str(cell) for cell in row] for row in (columns, *rows)]
    # A number broken over two lines can be misread, so no column is narrower than its longest word.
    least = [
        min(30, max((cell_len(w) for c in column for w in c.split()), default=1)) for column in zip(*cells, strict=True)
    ]
    for part in _side_by_side(least, out.width):
        heading = title and Text(title if 2 in part or len(columns) < 3 else f"{title}, continued", style="bold")
        table = Table(title=heading, title_justify="left", box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
        for k in part:
            side: Any = "left" if columns[k] in left else "right"
            whole = all(cell_len(row[k]) <= least[k] for row in cells)
            table.add_column(Text(columns[k]), justify=side, overflow="fold", min_width=least[k], no_wrap=whole)
        for row in cells[1:]:
            table.add_row(*(Text(row[k]) for k in part))
        out.print(table, crop=False)


def show_warnings(warnings: Iterable[Mapping[str, Any]]) -> None:
    """Takes a summary's list of warnings."""
    for warning in warnings:
        say(f"Warning: {with_count(warning)}", "yellow")


class Bars(Progress):
    """Progress bars on a terminal; elsewhere, as in a log, nothing but the messages."""

    def __init__(self) -> None:
        self._console = console(stderr=True)

    @contextmanager
    def step(self, description: str, total: int | None = None) -> Iterator[Callable[[int], None]]:
        columns: list[Any] = [
            rich.progress.SpinnerColumn(),
            rich.progress.TextColumn("{task.description}", markup=False),
        ]
        if total is not None:
            columns += [
                rich.progress.BarColumn(),
                rich.progress.MofNCompleteColumn(),
                rich.progress.TimeRemainingColumn(),
            ]
        silent = not self._console.is_terminal
        with rich.progress.Progress(*columns, console=self._console, transient=True, disable=silent) as bars:
            task = bars.add_task(description, total=total)
            yield lambda done: bars.advance(task, done)

    def say(self, message: str) -> None:
        self._console.print(message, soft_wrap=True)
