"""Numbers with thousands separators, which are read only where the file shows that they are no decimals."""

import re
from collections.abc import Mapping

from fepost.errors import InputError
from fepost.formats.text import kernels
from fepost.formats.text.table_body import Body

# By the mark that groups. A blank or an apostrophe is never a decimal mark.
_GROUPED = {
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
    " ": re.compile(r"[-+]?[1-9]\d{0,2}([ '’\u2009]\d{3})+([.,]\d*)?"),
}


# The kinds of cell that a mark gives: one like 1,234; a plain decimal; and a decimal with the other mark.
_KINDS = {
    ".": (kernels.GROUPED_POINT, kernels.POINT, kernels.COMMA),
    ",": (kernels.GROUPED_COMMA, kernels.COMMA, kernels.POINT),
}


def _ungrouped(text: str, mark: str) -> float:
    digits = re.sub(r"[ '’\u2009]", "", text).replace(mark, "")
    return float(digits.replace(",", "."))


def _doubtful_cells(body: Body, index: int, mark: str, proven: bool, may_group: bool) -> dict[int, float]:
    """The cells like 1,234 if they are thousands, and none if they are decimals. Refuses where nothing shows which."""
    grouped, same, opposite = _KINDS[mark]
    own, separator = body.columns[index].examples, body.layout.separator
    if grouped not in own:
        return {}
    # A workbook's numbers have no decimal mark, so they say nothing about those that it holds as text.
    seen = set() if body.content else {kind for column in body.columns for kind in column.examples}
    # Spreadsheets that group thousands with points never separate columns with commas or blanks.
    plain = mark == "." and not body.content and (separator == "," or (separator is None and len(body.columns) > 1))
    if not proven and opposite not in seen and (same in seen or plain or not may_group):
        return {}
    cells = body.texts_of_kind(index, [grouped])
    # A program that writes 900 with no decimals would not pad 18 to 18.000.
    padded = kernels.INTEGER in own and any(text.endswith("0") for text in cells.values())
    shown = opposite in seen and (padded or opposite in own or separator == mark)
    if may_group and same not in seen and (proven or (shown and not plain)):
        return {row: _ungrouped(text, mark) for row, text in cells.items()}
    line, text = own[grouped]
    cure = "" if opposite in seen else f", or write {text}0 there if it is a decimal"
    raise InputError(
        f"{body.path}, line {line}: '{text}' may be a decimal or may mean {text[:-4]}{text[-3:]}. "
        f"Save the file with one decimal mark and no thousands separators{cure}."
    )


def with_thousands(body: Body, index: int, words: Mapping[int, str], may_group: bool) -> dict[int, float]:
    """By row, the true values of a column's grouped numbers. `words` are its cells that are no plain numbers."""
    values: dict[int, float] = {}
    for mark, pattern in _GROUPED.items():
        certain = {row: _ungrouped(text, mark) for row, text in words.items() if may_group and pattern.fullmatch(text)}
        values |= certain
        if mark in _KINDS:
            values |= _doubtful_cells(body, index, mark, bool(certain), may_group)
    return values
