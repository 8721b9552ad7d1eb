"""The records that a result set holds for each element."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from fepost.solution import Array
from fepost_plugins.readers.ansys_elements import SHELLS, type_name
from fepost_plugins.readers.ansys_rst.model import ElementType
from fepost_plugins.readers.ansys_rst.records import Records


class Item(IntEnum):
    """Places in an element's index of results. An offset of 0 means not written, and -n stands for n zeros."""

    STRESS = 2
    ELASTIC = 5
    PLASTIC = 6
    CREEP = 7
    ANGLES = 9
    TEMPERATURE = 16


TENSORS = (Item.STRESS, Item.ELASTIC, Item.PLASTIC, Item.CREEP)
Groups = list[tuple[ElementType, bool, Array]]
"""Cells by element type, and by whether they are a shell's top face."""


@dataclass
class Fields:
    stress: Array
    strain: Array
    temperature: Array
    written: set[Item] = field(default_factory=set)
    nonzero: set[Item] = field(default_factory=set)
    remarks: set[str] = field(default_factory=set)
    yielded: list[Array] = field(default_factory=list)
    """Cells with plastic or creep strain."""
    creep: Array | None = None
    """The creep strain alone, where the set has it."""

    @classmethod
    def zeros(cls, nodes: int) -> "Fields":
        return cls(np.zeros((nodes, 6)), np.zeros((nodes, 6)), np.zeros(nodes))


class Chunk:
    """Some cells of one element type and face."""

    def __init__(self, records: Records, addresses: Array, kind: ElementType, is_top: bool, fields: Fields) -> None:
        self.records, self.addresses, self.kind, self.is_top, self.fields = records, addresses, kind, is_top, fields
        self.index = records.table(addresses, max(Item) + 1, "index of element results")[0].astype(np.int64)
        self.is_shell = kind.routine in SHELLS

    def _stored(self, item: Item) -> Iterator[tuple[Array, Array]]:
        """The cells whose records are of one length, and those records."""
        cells = np.flatnonzero(self.index[:, item] > 0)
        addresses, what = self.addresses[cells] + self.index[cells, item], f"record of {item.name.lower()}"
        counts = self.records.counts(addresses, what)
        for count in np.unique(counts):
            yield cells[counts == count], self.records.table(addresses[counts == count], int(count), what)[0]

    def _outer_faces(self, layers: Array) -> Array:
        """From (cells, layers or faces, corners, items), the values on the outside of the element."""
        kind, count = self.kind, layers.shape[1]
        if self.is_shell:
            has_layers = kind.routine in (181, 281)
            faces = 1 if kind.keyopt[1] == 1 else 3 if kind.keyopt[8] == 2 else 2
            if has_layers and count > faces:
                self.fields.remarks.add("layered")
            # Each layer gives its bottom, its top and perhaps its middle.
            top = count - 1 - (faces == 3) if has_layers else 1
            return layers[:, min(max(top, 0), count - 1) if self.is_top else 0]
        if count == 1:
            return layers[:, 0]
        if kind.routine not in (185, 186, 190):
            raise self.records.damaged(f"a result of {type_name(kind.routine)} has an unexpected length")
        self.fields.remarks.add("layered")
        return np.concatenate([layers[:, 0, :4], layers[:, -1, 4:]], axis=1)

    def has(self, item: Item) -> Array:
        return self.index[:, item] != 0

    def tensors(self, item: Item, widths: tuple[int, int]) -> Array:
        """(cells, corners, 6). Each corner has one of two numbers of items, the likelier first."""
        corners = self.kind.corners
        values = np.zeros((len(self.index), corners, 6))
        for cells, table in self._stored(item):
            width = next((width for width in widths if table.size and table.shape[1] % (corners * width) == 0), None)
            if width is None:
                raise self.records.damaged(f"a result of {type_name(self.kind.routine)} has {table.shape[1]} items")
            values[cells] = self._outer_faces(table.reshape(len(cells), -1, corners, width))[..., :6]
        if self.has(item).any():
            self.fields.written.add(item)
        if values.any():
            self.fields.nonzero.add(item)
        return values

    def angles(self) -> tuple[Array, Array]:
        """The element axes at each corner, and which cells have their results in those axes."""
        corners = self.kind.corners
        angles, usable = np.zeros((len(self.index), corners, 3)), np.ones(len(self.index), bool)
        for cells, table in self._stored(Item.ANGLES):
            given = corners if table.shape[1] >= 3 * corners else 1
            if table.shape[1] < 3 or not np.isfinite(table).all():
                raise self.records.damaged("the axes of an element make no sense")
            angles[cells] = table[:, : 3 * given].reshape(len(cells), given, 3)
            usable[cells] = ~table[:, 3 * given :].any(axis=1)
        if not usable.all():
            self.fields.remarks.add("angled")
        return angles, usable

    def temperatures(self) -> Iterator[tuple[Array, Array]]:
        """Some cells, and their (cells, nodes, 1) temperatures. Solids give them at midside nodes too."""
        zeros = np.flatnonzero(self.index[:, Item.TEMPERATURE] < 0)
        yield zeros, np.zeros((len(zeros), self.kind.nodes, 1))
        for cells, table in self._stored(Item.TEMPERATURE):
            count, corners = table.shape[1], self.kind.corners
            if count == self.kind.nodes and not self.is_shell:
                yield cells, table[:, :, None]
            elif count == corners or (count and count % corners == 0 and (self.is_shell or corners == 8)):
                yield cells, self._outer_faces(table.reshape(len(cells), -1, corners, 1))
