"""A file as blocks of cells: the layer that `numbers.scan` and `table.read_table` share."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fepost.errors import InputError
from fepost.formats.text import kernels
from fepost.formats.text.decoding import read_blocks
from fepost.solution import Array

BLOCK_BYTES = 1 << 19
_LONGEST_BLOCK = 1 << 24
_TYPOGRAPHY = {"\u2212": b"-", "\u00a0": b" ", "\u202f": b" ", "\u3000": b" "}
_TAIL = re.compile(r"[-+]?\d*(?:[.,](\d*))?(?:[eEdD][-+]?(\d*))?")


@dataclass
class Cells:
    """Consecutive lines from `read_cells`, without the empty ones.

    `data` is their bytes. `values`, `kinds` and `spans` have a row for each cell, and `first`, `offset` and `line` one
    for each line. `unfinished` marks a file that stops with no line ending.
    """

    data: bytes
    values: Array
    kinds: Array
    spans: Array
    first: Array
    """(lines + 1,) each line's first cell"""
    offset: Array
    """(lines + 1,) each line's first byte"""
    line: Array
    """(lines,) each line's number in the file, from 1"""
    unfinished: bool
    """Whether the file stops right after the last cell, with no line ending."""

    def text(self, cell: int) -> str:
        start, end = self.spans[cell]
        return self.data[start:end].decode().replace('""', '"')

    def is_empty(self, cells: Array | slice | int) -> Array:
        return self.kinds[cells] == kernels.EMPTY

    def is_text(self, cells: Array | slice | int) -> Array:
        return self.kinds[cells] == kernels.TEXT

    def line_text(self, row: int) -> str:
        return self.data[self.offset[row] : self.offset[row + 1]].decode().split("\n")[0]

    def line_of(self, cell: int) -> int:
        return int(self.line[np.searchsorted(self.first, cell, side="right") - 1])

    def per_line(self, flags: Array) -> Array:
        """How many cells of each line are flagged."""
        return np.add.reduceat(flags, self.first[:-1], dtype=np.int32)

    def same_text(self, cells: Array, others: Array) -> Array:
        data = np.frombuffer(self.data, np.uint8)
        return kernels.same_text(data, self.spans, cells.astype(np.int64), others.astype(np.int64))


def _with_tail_joined(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """An unfinished last line is judged by those above it, so it stays with them."""
    held = b""
    for block in blocks:
        if held and block.endswith(b"\n"):
            yield held
            held = b""
        held += block
    if held:
        yield held


def _after_lines(blocks: Iterator[bytes], count: int) -> Iterator[bytes]:
    for block in blocks:
        if count:
            *skipped, block = block.split(b"\n", count)
            count -= len(skipped)
        if block and not count:
            yield block


def read_cells(path: Path, separator: str | None, *, skip: int = 0, quotes: bool = True) -> Iterator[Cells]:
    """Stream the cells of the file at `path`, after `skip` lines.

    With no `separator`, blanks set them apart. With `quotes`, a quoted cell may hold the separator.
    """
    return cells_in(read_blocks(path, BLOCK_BYTES), path, separator, skip, quotes)


def cells_in(blocks: Iterator[bytes], path: Path, separator: str | None, skip: int, quotes: bool) -> Iterator[Cells]:
    code = ord(separator) if separator else kernels.BLANKS
    line, carried = skip + 1, b""
    for block in _with_tail_joined(_after_lines(blocks, skip)):
        if not block.isascii():
            for character, plain in _TYPOGRAPHY.items():
                block = block.replace(character.encode(), plain)
        if len(block) > _LONGEST_BLOCK:
            raise InputError(f"{path} has a line of millions of characters, so it is no table. Export it again.")
        data = carried + block + (b"" if block.endswith(b"\n") else b"\n")
        values, kinds, spans, lines, used, newlines = kernels.split(np.frombuffer(data, np.uint8), code, quotes)
        if len(values):
            unfinished = not block.endswith(b"\n") and spans[-1, 1] == len(data) - 1
            numbers = lines[:-1, 2].astype(np.int64) + line
            yield Cells(data, values, kinds, spans, lines[:, 0], lines[:, 1], numbers, unfinished)
        line, carried = line + newlines, data[used:]
        if len(carried) > BLOCK_BYTES:
            break
    if carried:
        raise InputError(f'{path}, line {line}: a quotation mark (") is never closed. Close it or remove it.')


def _shape(number: str) -> tuple[int, int]:
    """How many digits follow the decimal mark, and how many are in the exponent; -1 where there is none."""
    match = _TAIL.fullmatch(number)
    decimals, exponent = match.groups() if match else (None, None)
    return -1 if decimals is None else len(decimals), -1 if exponent is None else len(exponent)


def refuse_cut_number(path: Path, cells: Cells, aligned: bool = False) -> None:
    """Refuse a file that stops in a number visibly shorter than those above it, or short of `aligned` columns."""
    if not cells.unfinished or not _TAIL.fullmatch(last := cells.text(-1)):
        return
    widths = np.diff(cells.first)
    rows = np.flatnonzero((widths == widths[-1]) & (cells.kinds[cells.first[1:] - 1] > kernels.NAN))
    rows = rows[rows < len(widths) - 1][-200:]
    shapes = {_shape(cells.text(cells.first[row + 1] - 1)) for row in rows}
    decimals, exponent = _shape(last)
    cut = 0 <= exponent < min((digits for _, digits in shapes if digits > 0), default=1)
    if len(rows) >= 2 and len(shapes) == 1:
        usual_decimals, usual_exponent = shapes.pop()
        cut |= exponent < usual_exponent or (decimals < usual_decimals and usual_decimals >= 4)
    if aligned and len(rows) >= 2:
        lengths = {len(cells.line_text(row)) for row in rows[-20:]}
        cut |= len(lengths) == 1 and len(cells.line_text(len(widths) - 1)) < lengths.pop()
    if cut:
        raise InputError(
            f"{path} seems cut short: it stops at '{last}' in line {cells.line[-1]}, unlike the lines above. "
            "Export or copy it again. If that number is whole, add a line break after it."
        )


def split_numbers(data: Array) -> tuple[Array, Array, bool]:
    """The values between blanks in `data`, an array of bytes; how many each line has; and whether all are numbers."""
    values, kinds, _, lines, _, _ = kernels.split(data, kernels.BLANKS, False)
    return values, np.diff(lines[:, 0]), not (kinds < kernels.NAN).any()
