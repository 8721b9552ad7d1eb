"""What the columns of a report hold, and the rows that are gathered under them."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from fepost.errors import InputError
from fepost.solution import Array, Note, State
from fepost.toolkit import RowStore
from fepost_plugins.readers.abaqus_common.frames import SCALARS, TENSORS, Frames
from fepost_plugins.readers.abaqus_common.tables import Group, Position, Table

_TENSOR = re.compile(rf"(?:({'|'.join(TENSORS)})[.-]\1|({'|'.join(TENSORS)}))(11|22|33|12|13|23)")
_LABELS = {
    "NODE": ("NODE", "NODELABEL", "ID"),
    "ELEMENT": ("ELEMENT", "ELEMENTLABEL"),
    "POINT": ("POINT", "INTPT", "INT", "INTEGRATIONPOINT"),
}
_LOCAL_SYSTEM = (
    "Values were transformed in Abaqus/CAE, so the directions of planes are in that coordinate system. "
    "Turn the transformation off to have them in global axes."
)


class Source(NamedTuple):
    """Where a column's values belong."""

    frame: Hashable
    state: State
    group: Group


def _plain(name: str) -> str:
    return "".join(name.upper().split())


def variable(name: str) -> tuple[str, str] | None:
    """The field and component of a column such as S.S11, S-S11 or NT11, or None if fepost has no use for it."""
    name = re.sub(r"\(.*\)$", "", _plain(re.sub(r"(?i)\b([a-z]+)[ _](?=\1\d\d)", r"\1.", name)))
    if match := _TENSOR.fullmatch(name):
        return match[1] or match[2], match[3]
    name = re.sub(r"^(NT|TEMP|PEEQ|CEEQ)[.-]", "", name)
    return (name, "") if name in SCALARS else None


def label_kind(name: str) -> str | None:
    return next((kind for kind, names in _LABELS.items() if _plain(name) in names), None)


@dataclass
class Gatherer:
    """The rows of one table, of which only the useful columns are kept."""

    path: Path
    names: Sequence[str]
    sources: Sequence[Source | None]
    """One for each column."""

    def __post_init__(self) -> None:
        self._labels = {kind: column for column, name in enumerate(self.names) if (kind := label_kind(name))}
        self._variables = {column: found for column, name in enumerate(self.names) if (found := variable(name))}
        if not self._labels.keys() & {"NODE", "ELEMENT"}:
            raise InputError(
                f"{self.path} has a table with no column of node or element labels. If the table is wrapped, set "
                "Page width to 'No limit' on the report's Setup tab, and export it again."
            )
        self.label_columns = list(self._labels.values())
        self.columns = [*self.label_columns, *self._variables]
        self.count = 0
        self._store = RowStore(len(self.columns))

    def append(self, rows: Array) -> None:
        """Add rows that hold `columns`."""
        self.count += len(rows)
        if self._variables:
            self._store.append(rows)

    def hand_to(self, frames: Frames) -> None:
        for mentioned in filter(None, self.sources):
            frames.mention(mentioned.frame)
        values = dict(zip(self.columns, self._store.finish().T, strict=True))
        labels = {kind: values[column] for kind, column in self._labels.items()}
        if "ELEMENT" not in labels:
            position, first, within = Position.NODE, labels["NODE"], None
        elif "NODE" in labels:
            position, first, within = Position.ELEMENT_NODE, labels["ELEMENT"], labels["NODE"]
        else:
            position = Position.POINT if "POINT" in labels else Position.CENTROID
            first, within = labels["ELEMENT"], labels.get("POINT")
        fields: dict[tuple[Source, str], dict[str, Array]] = {}
        for column, (name, component) in self._variables.items():
            source = self.sources[column]
            assert source is not None
            if component in fields.setdefault((source, name), {}):
                raise InputError(f"{self.path} has two columns of {self.names[column]} for one place. Export only one.")
            fields[source, name][component] = values[column]
            if self.names[column].endswith(")"):
                frames.notes.append(Note(_LOCAL_SYSTEM, code="local_axes"))
        for (source, name), columns in fields.items():
            frames.add(
                source.frame, source.state, Table(self.path, name, source.group, position, first, within, columns)
            )
