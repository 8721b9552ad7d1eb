"""One result set's values at the nodes: each element's corner values, turned to global axes and averaged."""

from collections.abc import Iterator

import numpy as np

from fepost.solution import Array
from fepost.toolkit import kernel, rows_of
from fepost_plugins.readers.ansys_elements import SHELLS, in_component, nodes_of, type_name
from fepost_plugins.readers.ansys_rst.bodies import Bodies
from fepost_plugins.readers.ansys_rst.element_records import TENSORS, Chunk, Fields, Groups, Item
from fepost_plugins.readers.ansys_rst.model import CHUNK, Model
from fepost_plugins.readers.ansys_rst.records import Header, Records
from fepost_plugins.readers.ansys_rst.result_sets import ResultSet

_UNDEFINED = 2.0**99  # ANSYS writes 2**100 for "no value"
_NO_PRINCIPALS = 1 << 26
_TENSOR_SHEAR = np.array([1, 1, 1, 0.5, 0.5, 0.5])
_MATRIX = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])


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


class FieldReader:
    def __init__(self, records: Records, header: Header, model: Model, bodies: Bodies) -> None:
        self.records, self.header, self.model, self.bodies = records, header, model, bodies
        self.groups: Groups = []
        type_number = model.type_number[bodies.element]
        for number in np.unique(type_number[bodies.is_read]):
            kind = model.types[number]
            if not 3 <= kind.corners <= min(8, kind.nodes) or kind.nodes > bodies.rows.shape[1]:
                raise records.damaged(f"it gives {type_name(kind.routine)} {kind.corners} corners")
            for is_top in (False, True):
                if len(members := np.flatnonzero((type_number == number) & (bodies.is_top == is_top))):
                    self.groups.append((kind, is_top, members))

    def read(self, solved: ResultSet) -> Fields:
        fields = Fields.zeros(self.bodies.mesh.node_count)
        means = [_Mean(fields.stress), _Mean(fields.strain), _Mean(fields.temperature[:, None])]
        self._from_elements(solved, fields, *means)
        for mean in means:
            mean.finish()
        if solved.header.address(129):
            self._from_nodal_averages(solved.address + solved.header.address(129), fields)
        self.records.reopen()
        return fields

    def chunks(self, solved: ResultSet, fields: Fields, groups: Groups) -> Iterator[tuple[Array, Chunk]]:
        """The cells of these `groups` that have results, a chunk at a time."""
        if not (start := solved.header.address(119) or solved.header[12]):
            return
        start += solved.address
        element_id, dead = self.model.element_id, None
        if solved.header[123] > 0:
            dead = self.records.integers(solved.address + solved.header.address(124), "list of dead elements")
        for kind, is_top, members in groups:
            rows = self.bodies.element[members]
            offsets = self.records.some_offsets(start, "table of element results", len(element_id), rows)
            if dead is not None:
                # A killed element has zero stress, which would dilute that of its living neighbours.
                offsets[in_component(dead[: solved.header[123]], element_id[rows])] = 0
            members, offsets = members[offsets > 0], offsets[offsets > 0]
            for first in range(0, len(members), CHUNK):
                some = slice(first, first + CHUNK)
                yield members[some], Chunk(self.records, start + offsets[some], kind, is_top, fields)

    def _from_elements(self, solved: ResultSet, fields: Fields, stress: _Mean, strain: _Mean, heat: _Mean) -> None:
        principals = solved.header[126] > 0 or (solved.header[126] == 0 and not self.header[40] & _NO_PRINCIPALS)
        creep = None
        for cells, chunk in self.chunks(solved, fields, self.groups):
            rows = self.bodies.rows[cells]
            angles, usable = chunk.angles()
            values = chunk.tensors(Item.STRESS, (11, 6) if principals else (6, 11))
            stress.add(rows, to_global(values, angles), usable & chunk.has(Item.STRESS))
            values = chunk.tensors(Item.ELASTIC, (7, 6))
            for item in (Item.PLASTIC, Item.CREEP):
                if chunk.has(item).any():
                    inelastic = chunk.tensors(item, (7, 6))
                    fields.yielded.append(cells[inelastic.any(axis=(1, 2))])
                    values += inelastic
                    if item == Item.CREEP:
                        creep = creep or _Mean(np.zeros_like(fields.strain))
                        creep.add(rows, to_global(inelastic * _TENSOR_SHEAR, angles), usable & chunk.has(item))
            strain.add(rows, to_global(values * _TENSOR_SHEAR, angles), usable & chunk.has(Item.ELASTIC))
            for some, values in chunk.temperatures():
                heat.add(rows[some], values, np.ones(len(some), bool))
        if creep:
            creep.finish()
            # Elements that can't creep may have no record of it.
            fields.creep = np.where(((creep.count == 0) & (stress.count > 0))[:, None], 0, creep.total)

    def averaged_items(self, solved: ResultSet) -> set[Item]:
        """What a set holds as nodal averages."""
        if not (start := solved.header.address(129)):
            return set()
        offsets = self.records.offsets(solved.address + start, "index of nodal averages", 1 + len(TENSORS))[1:]
        return {item for item, offset in zip(TENSORS, offsets, strict=True) if offset}

    def _from_nodal_averages(self, start: int, fields: Fields) -> None:
        """OUTRES,NAR stores means in global axes. They span materials, so they only stand in for element results."""
        records, items = self.records, TENSORS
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
            if item == Item.CREEP:
                fields.creep = np.where(np.isnan(fields.stress), np.nan, 0)
                fields.creep[nodes[given]] = values[given] * _TENSOR_SHEAR
            fields.written.add(item)
            fields.nonzero |= {item} if values.any() else set()
            fields.remarks.add("averaged")
