"""Where a table starts and how it is written, judged from its first lines. Light enough for recognising formats."""

import csv
import re
from collections import Counter
from dataclasses import dataclass, replace
from typing import NamedTuple

from fepost.formats.text.headings import is_units_row

_SAMPLE_LINES = 400
_SEPARATORS = ("\t", ";", "|", ",", None)
_NUMBER = re.compile(
    r"[-+\u2212]?(?:\d+[.,]?\d*|[.,]\d+)(?:[ed][-+]?\d+)?%?|nan"
    r"|[-+]?\d{1,3}(?:[,.'\s]\d{3})+(?:[.,]\d*)?"  # with thousands separators
    r"|(?:[-\d/.]{6,10}[ T])?\d+(?::\d\d)+(?:[.,]\d+)?(?: ?[AP]M|Z|[-+][\d:]+)?",  # a time of day
    re.IGNORECASE,
)
_DECLARATION = re.compile(r'"?sep=([\t;|,: ])"?[,;\s]*', re.IGNORECASE)
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_RULE = re.compile(r"(?=.*[-=_]{3})[-=_+|,; \t]*")
_COMMENT = re.compile(r"\s*#(\s|$)")


class Remark(NamedTuple):
    """Words of a file that are not in its table: a title, a setting, a comment."""

    place: str
    cells: tuple[str, ...]
    line: int | None = None
    """Only for a remark that stands among the rows, and so may concern just some of them."""

    @property
    def text(self) -> str:
        return " ".join(filter(None, self.cells))


@dataclass(frozen=True)
class Layout:
    separator: str | None
    """None where blanks set the cells apart."""
    width: int
    """The usual number of cells in a row."""
    header: tuple[str, ...]
    """Empty where the table has none."""
    units: tuple[str, ...]
    """The row of units under the header, if any."""
    skip: int
    """How many lines precede the rows."""
    above: tuple[Remark, ...] = ()
    """The lines above the header."""


class _Line(NamedTuple):
    position: int
    cells: list[str]
    numbers: tuple[bool, ...]
    comment: bool


def is_number(cell: str) -> bool:
    return len(cell) < 64 and bool(_NUMBER.fullmatch(cell))


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line))


def _cells(line: str, separator: str | None) -> list[str]:
    if separator is None:
        return [quoted or plain for quoted, plain in _WORD.findall(line)]
    cells = [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _lines(texts: list[str], separator: str | None) -> list[_Line]:
    lines = []
    for position, text in enumerate(texts):
        comment = is_comment(text)
        cells = _cells(text.lstrip("# ") if comment else text, separator)
        if cells and not _DECLARATION.fullmatch(text) and not _RULE.fullmatch(text):
            lines.append(_Line(position, cells, tuple(map(is_number, cells)), comment))
            if len(lines) == _SAMPLE_LINES:
                break
    return lines


def _spaced_names(text: str, width: int) -> list[str]:
    """Between blanks, a name may hold a space or be followed by its unit."""
    text = text.lstrip("# ").rstrip()
    choices = (_cells(text, None), re.split(r"\s{2,}|\t", text), re.split(r"\s+(?![\s(\[])", text), [text])
    return next((names for names in choices if len(names) == width), [])


def _layout(texts: list[str], separator: str | None, known: bool) -> tuple[Layout, float] | None:
    """The layout under one separator, and the share of a usual row's cells that are numbers."""
    lines = _lines(texts, separator)
    rows = [line for line in lines if any(line.numbers) and not line.comment]
    if not rows:
        return None
    if known:  # no separator needs proving by its count of cells, so notes may follow the last number
        rows = [row._replace(numbers=row.numbers[: len(row.numbers) - row.numbers[::-1].index(True)]) for row in rows]
    # Titles and settings above the table may hold numbers too, so the later rows decide what is usual.
    later = Counter(row.numbers for row in rows[len(rows) // 2 :])
    usual = max(later, key=lambda numbers: (later[numbers], sum(numbers)))
    width, anchor = len(usual), next(row for row in rows if row.numbers == usual)
    if separator is not None and not any(separator in texts[row.position] for row in rows):
        return None
    share = sum(usual) / width

    def names(line: _Line) -> list[str]:
        if separator is None:
            return _spaced_names(texts[line.position], width)
        return line.cells if len(line.cells) >= width and separator in texts[line.position] else []

    above = [line for line in lines if line.position < anchor.position and not any(line.numbers)]
    # A comment can be the header, as NumPy writes it, but only where no plain line is.
    above = [line for line in above if not line.comment] if any(names(x) for x in above if not x.comment) else above
    # Where files were joined, the table starts under the first of its headers.
    firsts = {tuple(line.cells): line for line in reversed(above)}
    if repeat := next((line for line in above if names(line) and firsts[tuple(line.cells)] is not line), None):
        resumed = next((row for row in rows if row.position > firsts[tuple(repeat.cells)].position), anchor)
        above = [line for line in above if line.position < resumed.position]

    def under(top: int, layout: Layout) -> tuple[Layout, float]:
        remarks = [Remark(f"line {line.position + 1}", tuple(line.cells)) for line in lines if line.position < top]
        return replace(layout, above=tuple(remarks)), share

    for index in reversed(range(len(above))):
        line, previous = above[index], above[index - 1]
        if index and names(previous) and is_units_row(line.cells, previous.cells):
            header, units = names(previous), line.cells if separator else names(line)
            units = ["" if [unit] == header[at : at + 1] else unit for at, unit in enumerate(units)]
            return under(previous.position, Layout(separator, width, tuple(header), tuple(units), line.position + 1))
        if names(line):
            return under(line.position, Layout(separator, width, tuple(names(line)), (), line.position + 1))
    first = next((row for row in rows if sum(row.numbers) > len(row.numbers) / 2), anchor)
    top = min(first.position, anchor.position)
    return under(top, Layout(separator, width, (), (), top))


def find_layout(head: str, width: int | None = None, separator: str | None = None) -> Layout | None:
    """The layout of the table in `head`, or None if no row has a number. Give `width` and `separator` if known."""
    texts = [line[:20_000].replace("\0", "") for line in head.split("\n")]
    if len(texts) > 20:
        texts.pop()  # it may be cut
    declared = _DECLARATION.fullmatch(texts[0])
    separators = [separator] if separator else [declared[1].strip(" ") or None] if declared else _SEPARATORS
    found = [layout for candidate in separators if (layout := _layout(texts, candidate, known=bool(separator)))]
    if not found:
        return None

    def merit(candidate: tuple[Layout, float]) -> tuple[bool, bool, float]:
        layout, share = candidate
        # A tab or a semicolon is hardly ever there by chance, whereas a comma or a blank often is.
        certain = layout.separator not in (",", None) and max(layout.width, len(layout.header)) > 1
        return layout.width == width, certain or bool(layout.header), 1 if certain or layout.header else share

    return max(found, key=merit)[0]
