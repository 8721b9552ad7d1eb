"""Which rows of a history are samples, and which only sum the others up or end the file."""

import re
from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from fepost.errors import InputError
from fepost.formats.text.layout import is_number
from fepost.formats.text.table import Table
from fepost.preparation.recordings.clock import Clock
from fepost.preparation.recordings.faults import runs
from fepost.solution import Array

_STATISTIC = re.compile(
    r"((grand |sub)?totals?|sum|mean|average|avg|median|std\.? ?(dev)?|stdev|standard deviation|rms|count|range"
    r"|mittelwert|summe|合计|总计|平均值?|均值|标准差)( value)?\W*",
    re.IGNORECASE,
)
# These name an engine's ratings too.
_EXTREME = re.compile(r"(max(imum)?|min(imum)?|peak|最[大小]值?)( value)?\W*", re.IGNORECASE)
_QUALIFIED = re.compile(r"(max(imum)?|min(imum)?|peak|mean|average|avg)\.? \w.{0,30}|最[大小高低].{1,6}", re.IGNORECASE)
NO_READING = re.compile(
    r"[-–—*?#./]+|#[\w/]+[!?]?|n[/.]?a\.?|null|none|nil|no ?data|ncd|missing|invalid|bad|err(or)?|over(flow|load)?"
    r"|[-+]?(inf(inity)?|1\.#\w+)|无效?",
    re.IGNORECASE,
)
_END_ROWS = 12
_NAMED_LINES = 5


def lines_of(table: Table, rows: Sequence[int] | Array) -> str:
    """Such as 'lines 4, 9 and 12 more'."""
    lines = [str(line) for line, _ in table.written([int(row) for row in rows[:_NAMED_LINES]]).values()]
    more = f" and {len(rows) - len(lines):,} more" * (len(rows) > len(lines))
    return f"line{'s' * (len(rows) > 1)} {', '.join(lines)}{more}"


def _is_summary(text: str) -> bool:
    return bool(_STATISTIC.fullmatch(text) or _EXTREME.fullmatch(text))


def summary_rows(table: Table, clock: Clock | None) -> dict[int, str]:
    """By row, the label of each line of statistics. A row with a time of its own is a sample, whatever it is called."""
    words = clock.words if clock else {}
    found = {row: text for row, text in words.items() if _is_summary(text) or _QUALIFIED.fullmatch(text)}
    ends = sorted({*range(min(_END_ROWS, len(table))), *range(max(len(table) - _END_ROWS, 0), len(table))})
    written = {row: cells for row, (_, cells) in table.written(ends).items()}
    for row, cells in written.items():
        for column, text in enumerate(cells):
            if not _is_summary(text) or (clock and np.isfinite(clock.time[row])):
                continue
            labels = ["".join(other[column : column + 1]) for other in written.values()]
            names_ratings = any(label and not is_number(label) and not _is_summary(label) for label in labels)
            if clock or _STATISTIC.fullmatch(text) or not (names_ratings or all(map(_is_summary, labels))):
                found[row] = text
    # Beside a row of means, Max and Min are statistics too.
    for row, cells in [*written.items(), *reversed(written.items())]:
        if not clock and found.keys() & {row - 1, row + 1}:
            for text in filter(_is_summary, cells):
                found[row] = text
    return dict(sorted(found.items()))


def refuse_labelled_ends(table: Table, rows: Array) -> None:
    """With no clock to tell, a word at either end of a column of numbers shows that its row is no sample."""
    ends = sorted({*rows[:_END_ROWS].tolist(), *rows[-_END_ROWS:].tolist()})
    written = [cells for _, cells in table.written(ends).values()]
    for column, texts in enumerate(zip_longest(*written, fillvalue="")):
        worded = [
            at for at, text in enumerate(texts) if text and not is_number(text) and not NO_READING.fullmatch(text)
        ]
        at_an_end = worded and (worded[0] == 0 or worded[-1] == len(texts) - 1)
        if at_an_end and sum(map(is_number, texts)) > max(len(texts) / 2, len(texts) - len(worded) - 2):
            raise InputError(
                f"{table.path}, {lines_of(table, [ends[worded[0]]])}: '{texts[worded[0]]:.40}' stands among the "
                f"numbers of column {column + 1}, so the row may be no sample. Delete the row, or that word."
            )


def refuse_timeless(table: Table, clock: Clock, rows: Array) -> None:
    """Rows may go without a time only as they do throughout, where the clock is slower than the channels."""
    timeless = np.isnan(clock.time[rows])
    starts, ends = runs(timeless)
    inner = (starts > 0) & (ends < len(rows))
    stray = ~inner & (ends - starts > (ends - starts)[inner].max(initial=0))
    worded = rows[np.isin(rows, list(clock.words))]
    for row in [*worded[:1].tolist(), *rows[starts[stray]].tolist()]:
        content = f"holds '{clock.words[row]:.40}', which is no time" if row in clock.words else "is empty"
        raise InputError(
            f"{table.path}, {lines_of(table, [row])}: '{clock.name}' {content}, so the row may be no sample. "
            "Give it a time, or delete it. To take every row as it stands, give the block time = false."
        )
