"""The scanner of solver reports: rows of numbers between lines of text, streamed from a file of any size.

    store = RowStore(7)
    for part in scan(path):
        if isinstance(part, Text):
            part.refuse_if_damaged()    # once past the title
            ...                         # look for headers in part.text
        else:
            store.append(part.numbers(width=7))
    table = store.finish()

It reads numbers that run together (`0.61454E-001-0.16304`), Fortran exponents (`1.5D+02`, `0.123-100`), decimal
commas and `NaN`, in every encoding of `fepost.formats.text.decoding`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import DTypeLike

from fepost.errors import InputError
from fepost.formats.text import kernels
from fepost.formats.text.cells import Cells, read_cells, refuse_cut_number
from fepost.solution import Array

_WORDS, _DAMAGED = -1, -2


@dataclass(slots=True)
class Text:
    """The `text` of consecutive lines that are not rows, from `line` of the file at `path`.

    It is `damaged` if it looks like a broken row. A long stretch may come in several parts, split between lines.
    """

    path: Path
    line: int
    """The number of the first line, from 1."""
    text: str
    """The lines, each with its newline. Page headers repeat, so a cache keyed on this saves parsing them again."""
    damaged: bool
    """Whether the lines start with a number, as a row with `*****` in it does. A title may too."""

    def refuse_if_damaged(self) -> None:
        """Call this wherever rows are expected, or a damaged one would be dropped without a word."""
        if self.damaged:
            shown = " ".join(self.text.split("\n")[0].split())
            raise InputError(
                f"{self.path}, line {self.line}: '{shown:.120}' is not a row of numbers. The file is damaged or cut "
                "short, or a value overflowed its column. Export it again."
            )


@dataclass(slots=True)
class Rows:
    """Consecutive rows of equal width in the file at `path`: their `values`, `lines`, text `labels` and `indents`.

    One table may come in many parts, with or without `Text` between them.
    """

    path: Path
    values: Array
    """(rows, width): a view into a large buffer, so copy what you keep. A cell that is no number is NaN."""
    lines: Array
    """(rows,) the number of each row's line"""
    labels: dict[int, str]
    """With a separator: the text of each column that holds no number, which is the same in all these rows."""
    indents: Array
    """(rows,) how many blanks precede each row, which can tell a continuation line from a new row"""

    @property
    def line(self) -> int:
        return int(self.lines[0])

    def numbers(self, columns: Sequence[int] | None = None, *, width: int | None = None) -> Array:
        """The values of these columns, or of all. Refuses text or an empty cell in them, and any other `width`."""
        found = self.values.shape[1]
        if (width is not None and found != width) or (columns and max(columns) >= found):
            raise InputError(
                f"{self.path}, line {self.line} has {found} values where {width or 'more'} are expected. "
                "The file is damaged or cut short: export it again."
            )
        for column, label in self.labels.items():
            if columns is None or column in columns:
                content = f"holds '{label:.60}'" if label else "is empty"
                raise InputError(
                    f"{self.path}, line {self.line}: column {column + 1} {content}, but must hold a number. "
                    "Export the file again."
                )
        return self.values if columns is None else self.values[:, columns]


def _row_widths(cells: Cells, separated: bool) -> Array:
    """The number of cells in each line that is a row, and a negative code for each other line."""
    widths = np.diff(cells.first)
    is_number = cells.kinds >= kernels.NAN
    numbers = cells.per_line(is_number)
    if separated:
        return np.where(numbers > 0, widths, _WORDS)
    leading = cells.first[:-1]
    initial = np.frombuffer(cells.data, np.uint8)[cells.spans[leading, 0]]
    overflowed = (initial == ord("*")) & (numbers == widths - 1) & (numbers > 0)
    damaged = is_number[leading] | ((initial >= ord("0")) & (initial <= ord("9"))) | overflowed
    return np.where(numbers == widths, widths, np.where(damaged, _DAMAGED, _WORDS))


def _labels_change(cells: Cells, widths: Array) -> Array:
    """Whether each line differs from the one above in its cells of text."""
    is_label = cells.kinds < kernels.NAN
    counts = cells.per_line(is_label)
    labels = np.flatnonzero(is_label)
    rows = np.repeat(np.arange(len(widths)), counts)
    above = (labels - widths[rows].clip(min=0)).clip(min=0)
    changed = np.diff(counts, prepend=0) != 0
    changed[rows[~cells.same_text(labels, above)]] = True
    return changed & (widths > 0)


def _note_decimal_marks(path: Path, cells: Cells, widths: Array, seen: dict[str, str]) -> None:
    kinds = cells.kinds * np.repeat(widths > 0, np.diff(cells.first))
    for mark, plain, grouped in (
        ("point", kernels.POINT, kernels.GROUPED_POINT),
        ("comma", kernels.COMMA, kernels.GROUPED_COMMA),
    ):
        if mark not in seen and (found := (kinds == plain) | (kinds == grouped)).any():
            cell = int(found.argmax())
            seen[mark] = f"'{cells.text(cell)}' in line {cells.line_of(cell)}"
    if len(seen) > 1:
        raise InputError(
            f"{path} has both {seen['point']} and {seen['comma']}, so one may hold a thousands separator. "
            "Save it with one decimal mark and no thousands separators."
        )


def _indents(cells: Cells) -> Array:
    return cells.spans[cells.first[:-1], 0] - cells.offset[:-1]


def _with_continuations_joined(cells: Cells, indent: int) -> Cells:
    is_row = _row_widths(cells, separated=False) > 0
    kept = np.ones(len(cells.first), bool)
    kept[1:-1] = ~(is_row[:-1] & is_row[1:] & (_indents(cells)[1:] >= indent))
    return replace(cells, first=cells.first[kept], offset=cells.offset[kept], line=cells.line[kept[:-1]])


def scan(path: Path, separator: str | None = None, continuation: int | None = None) -> Iterator[Text | Rows]:
    """As the toolkit's `scan`, but a damaged row always comes as `Text`."""
    marks: dict[str, str] = {}
    for cells in read_cells(path, separator, quotes=separator is not None):
        if continuation is not None and not cells.unfinished:  # a cut is judged by the lines as they stand
            cells = _with_continuations_joined(cells, continuation)
        widths = _row_widths(cells, separator is not None)
        _note_decimal_marks(path, cells, widths, marks)
        if widths[-1] != _WORDS:
            refuse_cut_number(path, cells, aligned=separator is None)
        starts = np.diff(widths, prepend=0) != 0
        if separator is not None:
            starts |= _labels_change(cells, widths)
        indents = _indents(cells)
        bounds = np.append(np.flatnonzero(starts), len(widths))
        edges = zip(bounds.tolist(), cells.first[bounds].tolist(), cells.offset[bounds].tolist(), strict=True)
        for width, ((row, cell, byte), (end_row, end_cell, end_byte)) in zip(
            widths[starts].tolist(), pairwise(edges), strict=True
        ):
            if width < 0:
                yield Text(path, int(cells.line[row]), cells.data[byte:end_byte].decode(), width == _DAMAGED)
                continue
            labels = {}
            if separator is not None:
                columns = np.flatnonzero(cells.kinds[cell : cell + width] < kernels.NAN).tolist()
                labels = {column: cells.text(cell + column) for column in columns}
            values = cells.values[cell:end_cell].reshape(-1, width)
            yield Rows(path, values, cells.line[row:end_row], labels, indents[row:end_row])


class RowStore:
    """Collects rows of a `width`, or single values if none is given, in one array of `dtype` that grows in place.

    It takes at most a quarter more memory than its rows, where joining a list of parts would take double.
    """

    def __init__(self, width: int | None = None, dtype: DTypeLike = np.float64) -> None:
        self._array: Array = np.empty((0,) if width is None else (0, width), dtype)
        self._count = 0

    def __len__(self) -> int:
        return self._count

    def append(self, rows: Array) -> None:
        end = self._count + len(rows)
        if end > len(self._array):
            self._array.resize((end + end // 4, *self._array.shape[1:]), refcheck=False)
        self._array[self._count : end] = rows
        self._count = end

    def finish(self) -> Array:
        """Hand over the rows, and start empty again."""
        array, count = self._array, self._count
        self._array, self._count = np.empty((0, *array.shape[1:]), array.dtype), 0
        array.resize((count, *array.shape[1:]), refcheck=False)
        return array
