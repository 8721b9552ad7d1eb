"""Users' tables, as spreadsheets and loggers save them: .xlsx, or CSV with any separator, decimal mark and encoding."""

from collections.abc import Sequence
from contextlib import closing
from itertools import pairwise
from pathlib import Path

from fepost.errors import InputError, suggest
from fepost.formats.text import kernels
from fepost.formats.text.decoding import read_blocks
from fepost.formats.text.headings import is_unit, split_unit
from fepost.formats.text.layout import Layout, find_layout, is_number
from fepost.formats.text.table_body import Body, name_key
from fepost.formats.text.thousands import with_thousands
from fepost.formats.text.workbook import Sheet, is_workbook, read_sheet
from fepost.solution import Array

_HEAD_BYTES = 1 << 17
_MOST_COLUMNS = 5000


class NoHeader(InputError):
    """Raised by `read_table`, with a message, where the table's columns have no names."""


class Table:
    """Named columns. Names match in any letter case, and with or without their unit.

    `read_table` makes it, from a `path`, its `layout`, the `names`, whether its numbers `may_group` thousands, and a
    workbook's `sheet`. A fault in a column is reported only when that column is asked for, so others may hold anything.
    """

    def __init__(
        self, path: Path, layout: Layout, names: Sequence[str], may_group: bool, sheet: Sheet | None = None
    ) -> None:
        self.path = path
        self.names = list(names)
        """As the file spells them."""
        self._body = Body(path, layout, len(names), sheet.content if sheet else None)
        self.unfinished = self._body.unfinished
        """Whether the file stops right after its last value, so that a cut there can't be ruled out."""
        self.remarks = [*layout.above, *self._body.comments.values(), *(sheet.remarks if sheet else ())]
        """All else that the file says, each with its `place` and `text`: titles, comments, other sheets' notes."""
        above = layout.above[-1].cells if layout.above and layout.header and layout.separator else ()
        is_heading = sum(map(bool, above)) > 1 or is_unit("".join(above))
        above = above if is_heading and not any(map(is_number, above)) else ()
        self.over = [*above, *[""] * len(names)][: len(names)]
        """The cell above each name, where a header has several rows."""
        self._may_group = may_group
        self._shown_units = sheet.units if sheet else {}
        self._units = [*layout.units, *[""] * len(names)][: len(names)]

    def __len__(self) -> int:
        return self._body.length

    def has(self, name: str) -> bool:
        return bool(self._matches(name))

    def unit(self, name: str) -> str:
        """The unit in the column's name, in a row under or over the names, or in its cells' format, or ""."""
        index = self.position(name)
        below, over = self._units[index], split_unit(self.over[index])[1] or self.over[index]
        stated = split_unit(self.names[index])[1] or split_unit(below)[1] or below or over * is_unit(over)
        shown = self._shown_units.get(index, "")
        if shown and is_unit(stated) and name_key(stated).strip("°") != name_key(shown).strip("°"):
            raise InputError(f"{self.path}: '{name}' is in {stated}, but its cells show {shown}. Correct one of them.")
        return shown or stated

    def numbers(self, name: str, *, allow_missing: bool = False, release: bool = False) -> Array:
        """A column of finite numbers. With `allow_missing`, an empty cell or NaN gives NaN instead of an error.

        With `release` the table forgets the column, which saves memory if it is needed only once.
        """
        index = self.position(name)
        column = self._body.columns[index]
        values, words = self.readings(name, copy=not release)
        refused = [] if allow_missing else [kernels.EMPTY, kernels.NAN]
        faults = [column.examples[kind] for kind in refused if kind in column.examples]
        if words:
            faults.append((self.line(min(words)), words[min(words)]))
        if faults:
            line, text = min(faults)
            problem, cure = (
                (f"holds '{text:.60}', which is not a number", "Write a plain one, with no unit")
                if text
                else ("is empty", "Fill it in")
            )
            raise InputError(f"{self.path}, line {line}: '{self.names[index]}' {problem}. {cure}, or delete the row.")
        if release:
            column.values = None
        return values

    def readings(self, name: str, *, copy: bool = True) -> tuple[Array, dict[int, str]]:
        """A column's numbers, with NaN for every other cell; and by row, the cells that hold words."""
        index = self.position(name)
        values = self._body.columns[index].values
        if values is None:
            raise ValueError(f"column '{name}' was released")
        words = self._body.texts_of_kind(index, [kernels.TEXT])
        grouped = with_thousands(self._body, index, words, self._may_group)
        values = values.copy() if copy else values
        values[list(grouped)] = list(grouped.values())
        return values, {row: text for row, text in words.items() if row not in grouped}

    def is_numeric(self, name: str) -> bool:
        """Whether no cell of the column holds text."""
        return kernels.TEXT not in self._body.columns[self.position(name)].examples

    def texts(self, name: str) -> list[str]:
        """A column as it is written, without surrounding blanks. An empty cell is ""."""
        codes, labels = self.categories(name)
        return [labels[code] for code in codes.tolist()]

    def categories(self, name: str) -> tuple[Array, list[str]]:
        """A column's distinct texts in order of appearance, preceded by each row's index into them."""
        return self._body.categories(self.position(name))

    def line(self, row: int) -> int:
        """The line of the file that holds a row (counted from 0), for a message. It reads the file again."""
        return self.written([row])[row][0]

    def written(self, rows: Sequence[int]) -> dict[int, tuple[int, list[str]]]:
        """The line and the cells of a few `rows`. It reads the file again."""
        return self._body.written(rows)

    def position(self, name: str) -> int:
        """Which column has this name, counted from 0."""
        found = self._matches(name)
        if not found:
            raise InputError(f"{self.path} has no column '{name}'. {suggest(name, filter(None, self.names))}")
        if len(found) > 1:
            raise InputError(f"{self.path}: columns {found[0] + 1} and {found[1] + 1} are both '{name}'. Rename one.")
        return found[0]

    def _matches(self, name: str) -> list[int]:
        bare = [split_unit(column)[0] for column in self.names]
        # Under a title, a lone column named "rpm" looks like a row of units. And unknown units look like names.
        for spellings in (self.names, bare, self._units if len(self.names) == 1 else [], self.over):
            if found := [index for index, spelling in enumerate(spellings) if name_key(spelling) == name_key(name)]:
                return found
        return []


def _refuse_table_above(path: Path, layout: Layout) -> None:
    """The rows of an earlier table, with other columns, would pass for title lines."""
    names = {name_key(name) for name in layout.header if name}
    for heading, row in pairwise(layout.above):
        is_header = not any(map(is_number, heading.cells)) and names & {name_key(cell) for cell in heading.cells}
        if is_header and sum(map(is_number, row.cells)) > 1:
            raise InputError(
                f"{path} holds two tables, one from {heading.place} and one from line {layout.skip}. "
                "Put all rows under one header, or each table in a file of its own."
            )


def read_table(
    path: Path, names: Sequence[str] | None = None, *, may_group: bool = True, sheet: str | None = None
) -> Table:
    """Read the table at `path` under its header, or one whose columns are the given `names`.

    Title lines and "# " comments become its `remarks`. `may_group` is False for a file from a program that never
    writes thousands separators, where 1,234 is therefore a decimal. A workbook with several tables needs a `sheet`.
    """
    page = read_sheet(Path(path), sheet) if is_workbook(path) else None
    if page is None:
        with closing(read_blocks(path, _HEAD_BYTES)) as blocks:
            head = (next(blocks, b"") + next(blocks, b""))[: 2 * _HEAD_BYTES]
        if head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11", "ÐÏ\x11".encode())):
            raise InputError(
                f"{path} is an archive, or a workbook that is locked, incomplete or not .xlsx. Save it as .xlsx or CSV."
            )
        if sheet is not None:
            raise InputError(f"{path} is no workbook, so it has no sheet '{sheet:.60}'. Name no sheet.")
    else:
        head = page.content[: 2 * _HEAD_BYTES]
    text, width = head.decode(errors="replace"), len(names) if names else None
    layout = (page and find_layout(text, width, ",")) or find_layout(text, width)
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
    _refuse_table_above(path, layout)
    return Table(path, layout, names or layout.header, may_group, page)
