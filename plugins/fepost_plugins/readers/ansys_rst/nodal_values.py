"""One result set's values at the nodes: each element's corner values, turned to global axes and averaged."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from fepost.solution import Array
from fepost.toolkit import kernel, rows_of
from fepost_plugins.readers.ansys_elements import SHELLS, in_component, nodes_of, type_name
from fepost_plugins.readers.ansys_rst.bodies import Bodies
from fepost_plugins.readers.ansys_rst.model import CHUNK, ElementType, Model
from fepost_plugins.readers.ansys_rst.records import Header, Records
from fepost_plugins.readers.ansys_rst.result_sets import ResultSet

_UNDEFINED = 2.0**99  # ANSYS writes 2**100 for "no value"
_NO_PRINCIPALS = 1 << 26
_TENSOR_SHEAR = np.array([1, 1, 1, 0.5, 0.5, 0.5])
_MATRIX = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])


class Item(IntEnum):
    """Places in an element's index of results. An offset of 0 means not written, and -n stands for n zeros."""

    STRESS = 2
    ELASTIC = 5
    PLASTIC = 6
    CREEP = 7
    ANGLES = 9
    TEMPERATURE = 16


@dataclass
class Fields:
    stress: Array
    strain: Array
    temperature: Array
    written: set[Item] = field(default_factory=set)
    nonzero: set[Item] = field(default_factory=set)
    remarks: set[str] = field(default_factory=set)


@kernel
def _add(total: Array, count: Array, rows: Array, values: Array) -> None:
    for cell in range(rows.shape[0]):
        for place in range(rows.shape[1]):
            node = rows[cell, place]
            if node >= 0:
                count[node] += 1
                for component in range(values.shape[2]):
                    value = values[cell, place, component]
                    total[node, component] += value if abs(value) < _UNDEFINED else np.nan


class _Mean:
    def __init__(self, total: Array) -> None:
        self.total, self.count = total, np.zeros(len(total), np.int32)

    def add(self, rows: Array, values: Array, given: Array) -> None:
        rows = np.where(given[:, None], rows[:, : values.shape[1]], -1)
        _add(self.total, self.count, rows, np.ascontiguousarray(values))

    def finish(self) -> None:
        self.total /= np.where(self.count, self.count, np.nan)[:, None]


def to_global(tensors: Array, angles: Array) -> Array:
    """Tensors in axes that were turned about z, then the new x, then the new y, by `angles` in degrees."""
    turned = angles.any(axis=-1)
    if turned.any():
        from scipy.spatial.transform import Rotation

        axes = Rotation.from_euler("ZXY", angles[turned], degrees=True).as_matrix()
        matrices = axes @ tensors[turned][:, _MATRIX] @ axes.transpose(0, 2, 1)
        tensors[turned] = matrices[:, [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]
    return tensors


class _Chunk:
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


class FieldReader:
    def __init__(self, records: Records, header: Header, model: Model, bodies: Bodies) -> None:
        self.records, self.header, self.model, self.bodies = records, header, model, bodies
        self.groups = []
        type_number = model.type_number[bodies.element]
        for number in np.unique(type_number[bodies.is_read]):
            kind = model.types[number]
            if not 3 <= kind.corners <= min(8, kind.nodes) or kind.nodes > bodies.rows.shape[1]:
                raise records.damaged(f"it gives {type_name(kind.routine)} {kind.corners} corners")
            for is_top in (False, True):
                self.groups.append((kind, is_top, np.flatnonzero((type_number == number) & (bodies.is_top == is_top))))

    def read(self, solved: ResultSet, fields: Fields) -> None:
        """Fill arrays of zeros."""
        means = [_Mean(fields.stress), _Mean(fields.strain), _Mean(fields.temperature[:, None])]
        self._from_elements(solved, fields, *means)
        for mean in means:
            mean.finish()
        if solved.header.address(129):
            self._from_nodal_averages(solved.address + solved.header.address(129), fields)

    def _from_elements(self, solved: ResultSet, fields: Fields, stress: _Mean, strain: _Mean, heat: _Mean) -> None:
        if not (start := solved.header.address(119) or solved.header[12]):
            return
        start += solved.address
        offsets = self.records.offsets(start, "table of element results", len(self.model.element_id))
        if solved.header[123] > 0:
            # A killed element has zero stress, which would dilute that of its living neighbours.
            dead = self.records.integers(solved.address + solved.header.address(124), "list of dead elements")
            offsets[in_component(dead[: solved.header[123]], self.model.element_id)] = 0
        principals = solved.header[126] > 0 or (solved.header[126] == 0 and not self.header[40] & _NO_PRINCIPALS)
        for kind, is_top, members in self.groups:
            members = members[offsets[self.bodies.element[members]] > 0]
            for first in range(0, len(members), CHUNK):
                cells = members[first : first + CHUNK]
                rows = self.bodies.rows[cells]
                chunk = _Chunk(self.records, start + offsets[self.bodies.element[cells]], kind, is_top, fields)
                angles, usable = chunk.angles()
                values = chunk.tensors(Item.STRESS, (11, 6) if principals else (6, 11))
                stress.add(rows, to_global(values, angles), usable & chunk.has(Item.STRESS))
                values = chunk.tensors(Item.ELASTIC, (7, 6))
                for item in (Item.PLASTIC, Item.CREEP):
                    if chunk.has(item).any():
                        values += chunk.tensors(item, (7, 6))
                strain.add(rows, to_global(values * _TENSOR_SHEAR, angles), usable & chunk.has(Item.ELASTIC))
                for some, values in chunk.temperatures():
                    heat.add(rows[some], values, np.ones(len(some), bool))

    def _from_nodal_averages(self, start: int, fields: Fields) -> None:
        """OUTRES,NAR stores means in global axes. They span materials, so they only stand in for element results."""
        records, items = self.records, (Item.STRESS, Item.ELASTIC, Item.PLASTIC, Item.CREEP)
        counts_at, *offsets = records.offsets(start, "index of nodal averages", 1 + len(items))
        if not any(offset and item not in fields.written for item, offset in zip(items, offsets, strict=True)):
            return
        solved_nodes = records.integers(self.header.address(15, 46), "table of nodes", self.header[3])[: self.header[3]]
        size, row = len(solved_nodes), rows_of(self.bodies.mesh.node_id, solved_nodes)
        counts = records.integers(start + counts_at, "count of nodal averages", len(items) * size)
        solid = [members for kind, _, members in self.groups if kind.routine not in SHELLS]
        nodes = nodes_of(self.bodies.rows[np.concatenate([np.empty(0, int), *solid])], len(row))
        nodes = nodes[row[nodes] >= 0]
        from_elements = set(fields.written)
        for place, (item, offset) in enumerate(zip(items, offsets, strict=True)):
            if not offset or item in from_elements:
                continue
            width = 6 if item == Item.STRESS else 7
            table = records.reals(start + offset, "nodal averages")
            if len(table) != size * width:
                raise records.damaged("its nodal averages are not for all nodes")
            values = table.reshape(size, width)[row[nodes], :6]
            given = counts[place * size + row[nodes]] > 0
            if item == Item.STRESS:
                fields.stress[nodes[given]] = values[given]
            elif item == Item.ELASTIC:
                if from_elements & {Item.PLASTIC, Item.CREEP}:
                    continue  # Their sum with it was not kept, and elastic strain alone would pass for the whole.
                fields.strain[nodes[given]] = values[given] * _TENSOR_SHEAR
            else:
                fields.strain[nodes[given]] += values[given] * _TENSOR_SHEAR
            fields.written.add(item)
            fields.nonzero |= {item} if values.any() else set()
            fields.remarks.add("averaged")
