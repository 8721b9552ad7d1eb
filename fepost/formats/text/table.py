"""Users' tables, as spreadsheets and loggers save them: CSV with any separator, decimal mark and encoding."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from fepost.errors import InputError, suggest
from fepost.formats.text import kernels
from fepost.formats.text.cells import Cells, read_cells, refuse_cut_number
from fepost.formats.text.decoding import read_blocks
from fepost.formats.text.layout import Layout, find_layout, is_comment, split_unit
from fepost.formats.text.numbers import RowStore
from fepost.solution import Array

_HEAD_BYTES = 1 << 17
_MOST_COLUMNS = 5000


class NoHeader(InputError):
    """Raised by `read_table`, with a message, where the table's columns have no names."""


@dataclass
class _Column:
    store: RowStore = field(default_factory=RowStore)
    values: Array | None = None
    examples: dict[int, tuple[int, str]] = field(default_factory=dict)
    """The line and text of the first cell of each kind."""


def _key(name: str) -> str:
    return " ".join(name.casefold().split())


class Table:
    """Named columns. Names match in any letter case, and with or without a unit in brackets.

    `read_table` makes it, from a `path`, its `layout`, the `names` and whether its numbers `may_group` thousands.
    A fault in a column is reported only when that column is asked for, so others may hold anything.
    """

    def __init__(self, path: Path, layout: Layout, names: Sequence[str], may_group: bool) -> None:
        self.path = path
        self.names = list(names)
        """As the file spells them."""
        self.unfinished = False
        """Whether the file stops right after its last value, so that a cut there can't be ruled out."""
        self._layout = layout
        self._may_group = may_group
        self._units = [*layout.units, *[""] * len(names)][: len(names)]
        self._columns = [_Column() for _ in names]
        self._length = 0
        for cells, rows in self._blocks():
            refuse_cut_number(path, cells)
            self._take_in(cells, rows)
            self.unfinished = cells.unfinished
        for column in self._columns:
            column.values = column.store.finish()

    def __len__(self) -> int:
        return self._length

    def has(self, name: str) -> bool:
        return bool(self._matches(name))

    def unit(self, name: str) -> str:
        """The unit in the column's name or in the row of units, or ""."""
        index = self._index(name)
        below = self._units[index]
        return split_unit(self.names[index])[1] or split_unit(below)[1] or below

    def numbers(self, name: str, *, allow_missing: bool = False, release: bool = False) -> Array:
        """A column of finite numbers. With `allow_missing`, an empty cell or NaN gives NaN instead of an error.

        With `release` the table forgets the column, which saves memory if it is needed only once.
        """
        index = self._index(name)
        column = self._columns[index]
        refused = [kernels.TEXT] if allow_missing else [kernels.TEXT, kernels.EMPTY, kernels.NAN]
        if faults := [column.examples[kind] for kind in refused if kind in column.examples]:
            line, text = min(faults)
            problem, cure = (
                (f"holds '{text:.60}', which is not a number", "Write a plain one, with no unit or thousands separator")
                if text
                else ("is empty", "Fill it in")
            )
            raise InputError(f"{self.path}, line {line}: '{self.names[index]}' {problem}. {cure}, or delete the row.")
        self._refuse_doubtful_marks(column)
        values = column.values
        if values is None:
            raise ValueError(f"column '{name}' was released")
        if release:
            column.values = None
            return values
        return values.copy()

    def is_numeric(self, name: str) -> bool:
        """Whether no cell of the column holds text."""
        return kernels.TEXT not in self._columns[self._index(name)].examples

    def texts(self, name: str) -> list[str]:
        """A column as it is written, without surrounding blanks. An empty cell is ""."""
        codes, labels = self.categories(name)
        return [labels[code] for code in codes.tolist()]

    def categories(self, name: str) -> tuple[Array, list[str]]:
        """A column's distinct texts in order of appearance, preceded by each row's index into them."""
        index = self._index(name)
        store = RowStore(dtype=np.int32)
        labels: dict[str, int] = {}
        for cells, rows in self._blocks():
            at, present = self._cells_of(cells, rows, index)
            starts = np.ones(len(rows), bool)
            starts[1:] = ~(cells.same_text(at[1:], at[:-1]) & present[1:] & present[:-1])
            texts = (cells.text(at[row]) if present[row] else "" for row in np.flatnonzero(starts))
            codes = np.array([labels.setdefault(text, len(labels)) for text in texts], np.int32)
            store.append(codes[np.cumsum(starts) - 1])
        return store.finish(), list(labels)

    def line(self, row: int) -> int:
        """The line of the file that holds a row (counted from 0), for a message. It reads the file again."""
        for cells, rows in self._blocks():
            if row < len(rows):
                return int(cells.line[rows[row]])
            row -= len(rows)
        raise IndexError(row)

    def _matches(self, name: str) -> list[int]:
        bare = [split_unit(column)[0] for column in self.names]
        # Under a title, a lone column named "rpm" looks like a row of units.
        for spellings in (self.names, bare, self._units if len(self.names) == 1 else []):
            if found := [index for index, spelling in enumerate(spellings) if _key(spelling) == _key(name)]:
                return found
        return []

    def _index(self, name: str) -> int:
        found = self._matches(name)
        if not found:
            raise InputError(f"{self.path} has no column '{name}'. {suggest(name, filter(None, self.names))}")
        if len(found) > 1:
            raise InputError(f"{self.path}: columns {found[0] + 1} and {found[1] + 1} are both '{name}'. Rename one.")
        return found[0]

    def _blocks(self) -> Iterator[tuple[Cells, Array]]:
        """Each block of cells, and which of its lines are rows rather than comments or the header once more."""
        headings = [[_key(cell) for cell in row if cell] for row in (self._layout.header, self._layout.units) if row]
        for cells in read_cells(self.path, self._layout.separator, skip=self._layout.skip):
            keep = np.ones(len(cells.line), bool)
            initial = np.frombuffer(cells.data, np.uint8)[cells.offset[:-1]]
            doubtful = (initial == ord("#")) | (cells.per_line(cells.kinds >= kernels.NAN) == 0)
            for row in np.flatnonzero(doubtful).tolist():
                words = [_key(text) for cell in range(*cells.first[row : row + 2]) if (text := cells.text(cell))]
                ruled = len("".join(words)) > 2 * len(words) and not "".join(words).strip("-=_+")
                keep[row] = not (is_comment(cells.line_text(row)) or words in headings or ruled)
            if keep.any():
                yield cells, np.flatnonzero(keep)

    @staticmethod
    def _cells_of(cells: Cells, rows: Array, index: int) -> tuple[Array, Array]:
        """A column's cell in each row, and whether the row is long enough to have one."""
        at = cells.first[rows] + index
        return at.clip(max=len(cells.kinds) - 1), at < cells.first[rows + 1]

    def _take_in(self, cells: Cells, rows: Array) -> None:
        self._refuse_misshapen_rows(cells, rows)
        for index, column in enumerate(self._columns):
            at, present = self._cells_of(cells, rows, index)
            kinds = cells.kinds[at] * present
            column.store.append(np.where(present, cells.values[at], np.nan))
            for kind in np.flatnonzero(np.bincount(kinds)).tolist():
                if kind not in column.examples:
                    row = int((kinds == kind).argmax())
                    column.examples[kind] = int(cells.line[rows[row]]), cells.text(at[row]) if present[row] else ""
        self._length += len(rows)

    def _refuse_misshapen_rows(self, cells: Cells, rows: Array) -> None:
        width, counts = len(self.names), np.diff(cells.first)[rows]
        if self._layout.separator is None:
            wrong = counts != width  # between blanks, a missing value moves the others along
        elif (wrong := counts > width).any():
            filled = np.append(0, np.cumsum(cells.kinds != kernels.EMPTY))
            wrong[wrong] = filled[cells.first[rows[wrong] + 1]] > filled[cells.first[rows[wrong]] + width]
        if wrong.any():
            row = int(wrong.argmax())
            cure = "Give each column one value"
            if self._layout.separator == ",":
                cure = "If its numbers have decimal commas or thousands separators, save it with semicolons instead"
            raise InputError(
                f"{self.path}, line {cells.line[rows[row]]}: '{cells.line_text(rows[row]).strip():.80}' has "
                f"{counts[row]} values, but there are {width} columns. {cure}."
            )

    def _refuse_doubtful_marks(self, column: _Column) -> None:
        """1,234 is a decimal only if other numbers show that the comma is this file's decimal mark."""

        def example(kind: int) -> tuple[int, str] | None:
            return min((other.examples[kind] for other in self._columns if kind in other.examples), default=None)

        separator = self._layout.separator
        # Spreadsheets that group thousands with points never separate columns with commas or blanks.
        points_are_plain = separator == "," or (separator is None and len(self.names) > 1)
        for grouped, same, opposite, plain in (
            (kernels.GROUPED_POINT, kernels.POINT, kernels.COMMA, points_are_plain),
            (kernels.GROUPED_COMMA, kernels.COMMA, kernels.POINT, False),
        ):
            if grouped not in column.examples:
                continue
            if example(opposite) or not (example(same) or plain or not self._may_group):
                line, text = column.examples[grouped]
                cure = "" if example(opposite) else f", or write {text}0 there if it is a decimal"
                raise InputError(
                    f"{self.path}, line {line}: '{text}' may be a decimal or may mean {text[:-4]}{text[-3:]}. "
                    f"Save the file with one decimal mark and no thousands separators{cure}."
                )


def read_table(path: Path, names: Sequence[str] | None = None, *, may_group: bool = True) -> Table:
    """Read the table at `path` under its header, or one whose columns are the given `names`.

    Title lines, a row of units, `sep=`, "# " comments and empty rows are passed over. `may_group` is False for a file
    from a program that never writes thousands separators, where 1,234 is therefore a decimal.
    """
    with closing(read_blocks(path, _HEAD_BYTES)) as blocks:
        head = (next(blocks, b"") + next(blocks, b""))[: 2 * _HEAD_BYTES]
    if head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11", "ÐÏ\x11".encode())):
        raise InputError(f"{path} is a workbook or an archive, not text. Save the sheet as CSV.")
    layout = find_layout(head.decode(errors="replace"), len(names) if names else None)
    if layout is None:
        raise InputError(f"{path} has no rows of numbers. Save a header and the rows under it as CSV.")
    if names and len(names) != layout.width and len(names) != len(layout.header):
        raise InputError(f"{path} has {layout.width} columns, but {len(names)} names were given. Name each column.")
    if not (names or layout.header):
        raise NoHeader(
            f"{path}, line {layout.skip + 1}: no line above names all {layout.width} values of the rows. Add such a "
            "header. If commas both separate the values and stand inside them, save the file with semicolons."
        )
    if layout.width > _MOST_COLUMNS or len(layout.header) > _MOST_COLUMNS:
        raise InputError(f"{path} has over {_MOST_COLUMNS} columns. Put each quantity in a column, not in a row.")
    return Table(path, layout, names or layout.header, may_group)
