"""An .xlsx workbook's sheets as CSV text with a line for each row, so that one reader serves both."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any, NamedTuple

from fepost.errors import InputError, suggest
from fepost.formats.text.headings import is_unit
from fepost.formats.text.layout import Remark, is_number

_LARGEST_BYTES = 100_000_000  # unpacked: about two million cells, which openpyxl holds in 1 GB
_MOST_CELLS = 5_000_000
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[[^]]*\]|[_*].|([^\x00-\x7f])')
_WITH_UNIT = re.compile(r"(-?\d+(?:\.(?!\d{3} )\d+)?(?:e[-+]\d+)?) (.+)")
_FEWEST_WITH_UNIT = 3  # fewer may be settings beside the table


class Sheet(NamedTuple):
    name: str
    content: bytes
    remarks: list[Remark]
    """What the workbook says outside this sheet's cells."""
    units: dict[int, str]
    """By column, the unit that the format of its numbers shows."""


def is_workbook(path: Path) -> bool:
    """Whether the file at `path` is an .xlsx workbook, whatever its name."""
    try:
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (OSError, zipfile.BadZipFile):
        return False


def _load(path: Path, data_only: bool) -> Any:
    import openpyxl

    try:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and drawings that it could not write back
            return openpyxl.load_workbook(file, data_only=data_only, keep_links=False)
    except MemoryError:
        raise InputError(f"{path} is too large a workbook for the memory. Save the sheet as CSV.") from None
    except Exception as failure:
        raise InputError(
            f"{path} can't be read as a workbook ({failure!s:.100}). Save it again, or save the sheet as CSV."
        ) from failure


def _number_text(value: float, number_format: str) -> str:
    """The whole value, with any per cent sign, unit or other word that its format shows beside it."""
    shown = number_format.split(";")[0]
    if "%" in _LITERAL.sub("", shown):
        return f"{100 * value:.15g}%"
    text = repr(value)
    text += "0" * bool(re.fullmatch(r"-?\d+\.\d{3}", text))  # so that it can't pass for thousands
    words = "".join("".join(parts) for parts in _LITERAL.findall(shown)).strip()
    if re.search(r"[0#],+(?![0#,])", _LITERAL.sub("", shown)):
        return f"{text} shown in thousands {words}" if words else text  # so its unit is not that of the value
    if words.startswith((">", "≥")):
        return words + text
    return f"{text} {words}" if re.search(r"[^\s(),.:/'$€£¥-]", words) else text


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(value, int | float) and not isinstance(value, bool):
        return _number_text(value, cell.number_format)
    return " ".join(str(value).split())


def _rows(path: Path, sheet: Any) -> list[list[str]]:
    if sheet.max_row * sheet.max_column > _MOST_CELLS:
        raise InputError(
            f"{path}: the sheet '{sheet.title}' spans {sheet.dimensions}, which is too large. Save it as CSV."
        )
    rows = [[_text(cell) for cell in row] for row in sheet.iter_rows()]
    for merged in sheet.merged_cells.ranges:
        first = rows[merged.min_row - 1]
        text = first[merged.min_col - 1]
        if sum(map(bool, first)) > 1:  # else it is a title, and belongs to no column
            for row, column in merged.cells:
                rows[row - 1][column - 1] = text
    return rows


def _units_apart(rows: list[list[str]]) -> tuple[list[list[str]], dict[int, str]]:
    """Where all of a column's numbers show one unit, as the format 0" rpm" does, it is the column's."""
    rows, units = [list(row) for row in rows], {}
    for at, column in enumerate(zip(*rows, strict=True)):
        found = {row: match for row, text in enumerate(column) if (match := _WITH_UNIT.fullmatch(text))}
        if len(found) < _FEWEST_WITH_UNIT:
            continue
        unit = found[max(found)][2]
        found = {row: match for row, match in found.items() if match[2] == unit}
        has_plain = any(map(is_number, column[max(min(found) - 1, 0) :]))
        if len(found) >= _FEWEST_WITH_UNIT and is_unit(unit) and not has_plain:
            units[at] = unit
            for row, match in found.items():
                rows[row][at] = match[1]
    return rows, units


def _page_margins(sheet: Any) -> list[Remark]:
    """What is printed above and below each page."""
    remarks = []
    for place in ("Header", "Footer"):
        margins = [getattr(sheet, pages + place) for pages in ("odd", "even", "first")]
        texts = [part.text or "" for margin in margins for part in (margin.left, margin.center, margin.right)]
        texts = [" ".join(re.sub(r"&\[\w+\]|&[A-Z]|_x000a_", " ", text).split()) for text in texts]
        remarks += [Remark(f"the page {place.lower()}", (text,)) for text in dict.fromkeys(texts) if text]
    return remarks


def _holds_table(rows: list[list[str]]) -> bool:
    """Unlike a sheet of notes, whose numbers stand alone after their labels."""
    led_by_number = 0
    for row in rows:
        numbers = [is_number(cell) for cell in row if cell]
        led_by_number += any(numbers[:1])
        if sum(numbers) > 1 or led_by_number > 2:
            return True
    return False


def _choose(path: Path, sheets: dict[str, list[list[str]]], hidden: set[str], wanted: str | None) -> str:
    if wanted is not None:
        for name in sheets:
            if name.casefold().strip() == wanted.casefold().strip():
                return name
        raise InputError(f"{path} has no sheet '{wanted:.60}'. {suggest(wanted, sheets)}")
    tables = [name for name, rows in sheets.items() if _holds_table(rows)]
    tables = tables or [name for name, rows in sheets.items() if any(is_number(cell) for row in rows for cell in row)]
    if not tables:
        raise InputError(f"{path} has no rows of numbers on any sheet. Put a header and the rows under it on one.")
    if len(tables) > 1:
        names = ", ".join(f"'{name}'" + " (hidden)" * (name in hidden) for name in tables)
        raise InputError(
            f'{path} has tables on several sheets: {names:.300}. Choose one with sheet = "{tables[0]}" beside the '
            "file's name in a job, with --sheet in fit and validate, or with --option sheet=NAME in other commands."
        )
    return tables[0]


def _refuse_uncalculated(path: Path, written: Any, values: Any) -> None:
    """Programs that write formulas without working them out store nothing for each, or 0."""
    formulas = [values[cell.coordinate] for row in written.iter_rows() for cell in row if cell.data_type == "f"]
    empty = [cell for cell in formulas if cell.value is None and cell.data_type == "n"]
    if not empty and values.parent.calculation.fullCalcOnLoad and all(cell.value == 0 for cell in formulas):
        empty = formulas
    if empty:
        raise InputError(
            f"{path}: the formula in {empty[0].coordinate} of '{values.title}' has no stored result. Open the workbook "
            "in a spreadsheet program and save it, or paste the formulas as values."
        )


def _refuse_set_aside(path: Path, sheet: Any, rows: list[list[str]]) -> None:
    """Whoever hid a row, or struck it out, may or may not have meant it to be left out."""
    hidden = {number for number, dimension in sheet.row_dimensions.items() if dimension.hidden}
    for number, (texts, cells) in enumerate(zip(rows, sheet.iter_rows(), strict=True), start=1):
        numeric = [cell for text, cell in zip(texts, cells, strict=True) if is_number(text)]
        if numeric and (number in hidden or any(cell.has_style and cell.font.strike for cell in numeric)):
            raise InputError(
                f"{path}: row {number} of '{sheet.title}' is {'hidden' if number in hidden else 'struck out'}, so it "
                "is not clear whether it counts. Delete such rows, or show them as plain ones."
            )


def read_sheet(path: Path, wanted: str | None) -> Sheet:
    """The sheet that is `wanted`, or else the only one that holds a table."""
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist() if member.filename.endswith(".xml")) > _LARGEST_BYTES:
            raise InputError(f"{path} is too large a workbook: over 100 MB unpacked. Save the sheet as CSV.")
    book = written = _load(path, data_only=False)
    sheets = {sheet.title: _rows(path, sheet) for sheet in book.worksheets}
    if any(cell.data_type == "f" for sheet in book.worksheets for row in sheet.iter_rows() for cell in row):
        book = _load(path, data_only=True)
        for sheet in book.worksheets:
            if wanted is None or sheet.title.casefold() == wanted.casefold():
                _refuse_uncalculated(path, written[sheet.title], sheet)
        sheets = {sheet.title: _rows(path, sheet) for sheet in book.worksheets}
    apart = {title: _units_apart(rows) for title, rows in sheets.items()}
    bare = {title: rows for title, (rows, _) in apart.items()}
    name = _choose(path, bare, {sheet.title for sheet in book.worksheets if sheet.sheet_state != "visible"}, wanted)
    _refuse_set_aside(path, book[name], bare[name])

    remarks = [Remark("the sheet's name", (name,)), *_page_margins(book[name])]
    for other, rows in sheets.items():
        if other != name and not _holds_table(bare[other]):
            remarks += [Remark(f"row {n} of '{other}'", tuple(row)) for n, row in enumerate(rows, start=1) if any(row)]
    for cell in (cell for row in book[name].iter_rows() for cell in row if cell.comment):
        remarks.append(Remark(f"the comment on {cell.coordinate}", (" ".join(cell.comment.text.split()),), cell.row))
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(row if any(row) else [] for row in bare[name])
    return Sheet(name, text.getvalue().encode(errors="replace"), remarks, apart[name][1])
