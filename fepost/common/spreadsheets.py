"""CSV files for spreadsheets, in which users' text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path
from typing import Any


def as_text(text: str) -> str:
    """A cell that a spreadsheet will not take for a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")) else text


def _is_number(text: str) -> bool:
    return re.fullmatch(r"-?(\d+\.?\d*(e[+-]\d+)?|inf)?", text) is not None


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Write a `header` and `rows` to `path`, so that a spreadsheet takes no text for a formula."""
    table = io.StringIO(newline="")
    csv.writer(table).writerows(
        [as_text(c) if isinstance(c, str) and not _is_number(c) else c for c in row] for row in chain([header], rows)
    )
    # Excel reads other scripts than Latin only after a byte-order mark, which some other programs trip over.
    text = table.getvalue()
    path.write_bytes(text.encode("utf-8" if text.isascii() else "utf-8-sig", errors="backslashreplace"))
