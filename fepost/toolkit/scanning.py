"""The scanner of solver reports, made so that a reader can't lose a row by an oversight."""

from collections.abc import Iterator
from pathlib import Path

from fepost.formats.text import numbers
from fepost.formats.text.numbers import Rows, Text


def scan(
    path: Path, separator: str | None = None, continuation: int | None = None, *, keep_damaged: bool = False
) -> Iterator[Text | Rows]:
    """Yield the rows of the file at `path` and the text between them, in order. Empty lines count for nothing.

    With no `separator`, blanks set numbers apart and a row is a line of nothing but numbers. With one, such as ","
    or ";", cells may be quoted and a row is any line with a number in it; a new `Rows` starts wherever a cell of text
    changes, so the step, frame or instance that a CSV report repeats in each row is found once, in `Rows.labels`.

    A row indented by `continuation` blanks or more is mostly joined to the row above it, since rows that alternate
    in width come one at a time, which is slow. Some still come apart, and `Rows.indents` tells those.

    Refuses a file that mixes decimal points and commas, that visibly stops in the middle of a number, or that has a
    broken row, such as one with `********` in it. A title that starts with a number looks like one too: with
    `keep_damaged` such lines come as `Text`, and you must then call its `refuse_if_damaged` wherever rows are expected.
    """
    for part in numbers.scan(path, separator, continuation):
        if isinstance(part, Text) and not keep_damaged:
            part.refuse_if_damaged()
        yield part
