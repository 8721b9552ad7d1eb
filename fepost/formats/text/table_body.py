"""The rows of a table under its header, by the position of each column."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from fepost.errors import InputError
from fepost.formats.text import kernels
from fepost.formats.text.cells import BLOCK_BYTES, Cells, cells_in, read_cells, refuse_cut_number
from fepost.formats.text.layout import Layout, Remark, is_comment, is_number
from fepost.formats.text.numbers import RowStore
from fepost.solution import Array

_MOST_COMMENTS = 1000


@dataclass
class StoredColumn:
    store: RowStore = field(default_factory=RowStore)
    values: Array | None = None
    examples: dict[int, tuple[int, str]] = field(default_factory=dict)
    """The line and text of the first cell of each kind."""


def name_key(name: str) -> str:
    return " ".join(name.casefold().split())


class Body:
    """Numbers are kept; texts are read again when they are asked for. `content` stands in for a workbook's file."""

    def __init__(self, path: Path, layout: Layout, width: int, content: bytes | None) -> None:
        self.path, self.layout, self.content = path, layout, content
        self.columns = [StoredColumn() for _ in range(width)]
        self.comments: dict[int, Remark] = {}
        self.length, self.unfinished = 0, False
        for cells, rows in self._blocks():
            refuse_cut_number(path, cells)
            self._take_in(cells, rows)
            self.unfinished = cells.unfinished
        for column in self.columns:
            column.values = column.store.finish()

    def categories(self, index: int) -> tuple[Array, list[str]]:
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

    def texts_of_kind(self, index: int, kinds: Sequence[int]) -> dict[int, str]:
        """By row, the cells of a column that are of these kinds."""
        found: dict[int, str] = {}
        before = 0
        for cells, rows in self._blocks() if self.columns[index].examples.keys() & kinds else ():
            at, present = self._cells_of(cells, rows, index)
            for row in np.flatnonzero(present & np.isin(cells.kinds[at], kinds)).tolist():
                found[before + row] = cells.text(at[row])
            before += len(rows)
        return found

    def written(self, wanted: Sequence[int]) -> dict[int, tuple[int, list[str]]]:
        """The line and the cells of each wanted row."""
        found: dict[int, tuple[int, list[str]]] = {}
        before, last = 0, max(wanted, default=-1)
        for cells, rows in self._blocks():
            for row in [row for row in wanted if before <= row < before + len(rows)]:
                at = rows[row - before]
                found[row] = int(cells.line[at]), [cells.text(cell) for cell in range(*cells.first[at : at + 2])]
            before += len(rows)
            if before > last:
                break
        return found

    def _cells(self) -> Iterator[Cells]:
        if self.content is None:
            return read_cells(self.path, self.layout.separator, skip=self.layout.skip)
        stream = io.BytesIO(self.content)
        blocks = iter(lambda: stream.read(BLOCK_BYTES) + stream.readline(), b"")
        return cells_in(blocks, self.path, self.layout.separator, self.layout.skip, quotes=True)

    def _blocks(self) -> Iterator[tuple[Cells, Array]]:
        """Each block of cells, and which of its lines are rows rather than comments or the header once more."""
        headings = [[name_key(cell) for cell in row if cell] for row in (self.layout.header, self.layout.units) if row]
        for cells in self._cells():
            keep = np.ones(len(cells.line), bool)
            initial = np.frombuffer(cells.data, np.uint8)[cells.offset[:-1]]
            doubtful = (initial == ord("#")) | (cells.per_line(cells.kinds >= kernels.NAN) == 0)
            for row in np.flatnonzero(doubtful).tolist():
                words = [name_key(text) for cell in range(*cells.first[row : row + 2]) if (text := cells.text(cell))]
                ruled = len("".join(words)) > 2 * len(words) and not "".join(words).strip("-=_+")
                comment, line = is_comment(cells.line_text(row)), int(cells.line[row])
                keep[row] = not (comment or words in headings or ruled)
                if comment and len(self.comments) < _MOST_COMMENTS:
                    self.comments[line] = Remark(f"line {line}", (cells.line_text(row).lstrip("# "),), line)
            if self.content is not None:
                self._take_side_notes(cells, keep)
            if keep.any():
                yield cells, np.flatnonzero(keep)

    def _take_side_notes(self, cells: Cells, keep: Array) -> None:
        """Words to the right of a sheet's table are remarks. A line that holds nothing else is no row."""
        width = len(self.columns)
        filled = np.append(0, np.cumsum(cells.kinds != kernels.EMPTY))
        edge = np.minimum(cells.first[:-1] + width, cells.first[1:])
        for row in np.flatnonzero(keep & (filled[cells.first[1:]] > filled[edge])).tolist():
            note, line = tuple(map(cells.text, range(edge[row], cells.first[row + 1]))), int(cells.line[row])
            if all(is_number(text) for text in note if text):
                raise InputError(
                    f"{self.path}, line {line}: {next(filter(None, note))} stands beside the table, under no heading. "
                    "Name its column, or delete it."
                )
            self.comments[line] = Remark(f"line {line}", note, line)
            keep[row] = filled[edge[row]] > filled[cells.first[row]]

    @staticmethod
    def _cells_of(cells: Cells, rows: Array, index: int) -> tuple[Array, Array]:
        """A column's cell in each row, and whether the row is long enough to have one."""
        at = cells.first[rows] + index
        return at.clip(max=len(cells.kinds) - 1), at < cells.first[rows + 1]

    def _take_in(self, cells: Cells, rows: Array) -> None:
        if self.content is None:
            self._refuse_misshapen_rows(cells, rows)
        for index, column in enumerate(self.columns):
            at, present = self._cells_of(cells, rows, index)
            kinds = cells.kinds[at] * present
            column.store.append(np.where(present, cells.values[at], np.nan))
            for kind in np.flatnonzero(np.bincount(kinds)).tolist():
                if kind not in column.examples:
                    row = int((kinds == kind).argmax())
                    column.examples[kind] = int(cells.line[rows[row]]), cells.text(at[row]) if present[row] else ""
        self.length += len(rows)

    def _refuse_misshapen_rows(self, cells: Cells, rows: Array) -> None:
        width, counts = len(self.columns), np.diff(cells.first)[rows]
        if self.layout.separator is None:
            wrong = counts != width  # between blanks, a missing value moves the others along
        elif (wrong := counts > width).any():
            filled = np.append(0, np.cumsum(cells.kinds != kernels.EMPTY))
            wrong[wrong] = filled[cells.first[rows[wrong] + 1]] > filled[cells.first[rows[wrong]] + width]
        if wrong.any():
            row = int(wrong.argmax())
            cure = "Give each column one value"
            if self.layout.separator == ",":
                cure = "If its numbers have decimal commas or thousands separators, save it with semicolons instead"
            raise InputError(
                f"{self.path}, line {cells.line[rows[row]]}: '{cells.line_text(rows[row]).strip():.80}' has "
                f"{counts[row]} values, but there are {width} columns. {cure}."
            )
