"""One field's values as Abaqus gives them, and as they stand at nodes."""

import re
from dataclasses import dataclass, replace
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

from fepost.solution import Array, Note

IMAGINARY = "SI"
"""What stands for the imaginary part of S, among Abaqus's own names of fields."""


class Position(IntEnum):
    """Where values are given, the most useful first."""

    NODE = 0
    ELEMENT_NODE = 1
    POINT = 2
    CENTROID = 3


class Group(NamedTuple):
    """Values that may be averaged together."""

    instance: str = ""
    region: str = ""
    face: str = ""
    """The section point of a shell."""
    kind: str = ""
    """What else keeps values apart, where a file has no regions."""


def face_of(location: str) -> str:
    """The section point in Abaqus's description of a location, such as "shell < STEEL > : SNEG, (fraction = -1.0)"."""
    if not re.search(r"\bshell\b|\bSNEG\b|\bSPOS\b|fraction", re.sub(r"<[^<>]*>", "", location), re.I):
        return ""
    point = " ".join(location.rpartition(":")[2].upper().split())
    return re.sub(r"^(SNEG|SPOS), ?\(FRACTION ?= ?-?1[.,]0*\)", r"\1", point)


@dataclass
class Table:
    path: Path
    field: str
    """Abaqus's name, such as S or NT11."""
    group: Group
    position: Position
    labels: Array
    """Of nodes at `Position.NODE`, and otherwise of elements."""
    within: Array | None
    """The node label or the integration point within each element."""
    columns: dict[str, Array]
    """By component, such as "12", with engineering shear strain. A scalar's is ""."""
    axes: Array | None = None
    """(rows, 3, 3): the local axes, one a row."""
    element: str = ""
    """The type of the elements, where the file names it and there may be no mesh to tell."""

    def rows(self, chosen: Array) -> "Table":
        """With only the rows that the mask chooses."""
        if chosen.all():
            return self
        within, axes = (None if rows is None else rows[chosen] for rows in (self.within, self.axes))
        columns = {name: column[chosen] for name, column in self.columns.items()}
        return replace(self, labels=self.labels[chosen], within=within, columns=columns, axes=axes)


@dataclass
class Piece:
    """A table's values, sorted by key."""

    keys: Array
    """A node's index in the mesh, or with no mesh a label, and a number that tells its several values apart."""
    values: Array
    """(rows,) or (rows, 6), in fepost's order and convention. A component that was not given is 0."""
    given: int
    needed: int
    """The components that these elements can have."""
    at_nodes: bool
    notes: list[Note]
