"""Whether a file that ends with no line break was cut short. Many programs just write none."""

import re

import numpy as np

from fepost.formats.text.table import Table

_ROWS = 40  # above the last, which show how it should look
_NUMBER = re.compile(r"[-+]?(\d+)(?:[.,](\d*))?([eE][-+]?\d+)?")


def _filled(cells: list[str]) -> int:
    return max((column + 1 for column, text in enumerate(cells) if text), default=0)


def _lacks_digits(texts: list[str]) -> bool:
    """Whether the last number has fewer decimals than all the others, or falls to a shorter one in an unusual leap."""
    *above, last = (_NUMBER.fullmatch(text) for text in texts)
    numbers = [match for match in above if match]
    if not numbers or len(numbers) < len(above):
        return bool(texts[-1]) and len({len(text) for text in texts[:-1]}) == 1 and len(texts[-1]) < len(texts[0])
    if last is None:
        return True
    if len(decimals := {len(match[2] or "") for match in numbers}) == 1 and len(last[2] or "") < decimals.pop():
        return len(numbers) > 1
    steps = np.abs(np.diff([float(text.replace(",", ".")) for text in texts]))
    # No cut leaves a lone 0 of a number that was 1 or more.
    shorter = last[2] is None and last[1] != "0" and len(last[1]) < len(numbers[-1][1])
    return bool(shorter and steps[-1] > steps[:-1].max(initial=0.0))


def sign_of_cut(table: Table) -> str | None:
    if not table.unfinished or len(table) < 2:
        return None
    *above, last = (cells for _, cells in table.written(range(max(len(table) - _ROWS, 0), len(table))).values())
    width = _filled(last)
    if len(last) < min(map(len, above)) or width < min(map(_filled, above)):
        return "its last row has fewer values than those above"
    column = [text for cells in above if (text := "".join(cells[width - 1 : width]))]
    if width and column and _lacks_digits([*column, last[width - 1]]):
        return f"its last value, '{last[width - 1]:.40}', is shorter than those above"
    return None
