"""The signals of a history file, with what has been noted of them."""

from collections.abc import Sequence
from dataclasses import dataclass

from fepost.formats.text.table import Table
from fepost.preparation.recordings.sample_rows import (
    lines_of,
)
from fepost.solution import Array, Note


@dataclass
class Recording:
    table: Table
    rows: Array
    """The table's row for each sample."""
    signals: dict[str, Array]
    notes: list[Note]

    def lines(self, samples: Sequence[int] | Array) -> str:
        return lines_of(self.table, self.rows[samples])


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"


def note_gap(recording: Recording, message: str, doubt: bool) -> None:
    message = f"{recording.table.path.name}, {message}"
    if doubt:
        cure = "A large cycle may have been missed there. Restore the samples, or check that the load held steady."
        recording.notes.append(Note(f"{message} {cure}", code="history_gap", doubt=True))
    else:
        recording.notes.append(Note(f"{message} Check that no peak was lost there.", code="missing_values"))
