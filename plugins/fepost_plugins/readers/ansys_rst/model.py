"""The model that a result file describes: nodes, elements and named components."""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fepost.errors import InputError
from fepost.solution import Array, Note
from fepost_plugins.readers.ansys_elements import MAX_NODES, PLANES, SHELLS, SOLIDS, node_rows, shape_of
from fepost_plugins.readers.ansys_rst.records import Header, Records

CHUNK = 16384
NODE_COMPONENT, ELEMENT_COMPONENT = 1, 2
_RESULT_FILE, _FILE_HEADER_WORDS = 12, 103
# Of a material's slots, those after its plain properties hold tables. Mechanical fills two for any material.
_PROPERTY_SLOTS, _ELASTIC_TABLES, _USUAL_SLOTS = 78, (81, 82), 158
_OTHER_FILES = {2: "an element matrix", 4: "a stiffness matrix", 9: "a mode", 16: "a database"}


class ElementType(NamedTuple):
    routine: int
    keyopt: dict[int, int]
    nodes: int
    corners: int


@dataclass
class Model:
    """Arrays over elements are in the order of their results."""

    node_id: Array
    points: Array
    types: dict[int, ElementType]
    element_id: Array
    type_number: Array
    material: Array
    nodes: Array
    """Node numbers, 0 for none."""
    rows: Array
    """The same as indices, -1 for none."""
    components: dict[str, tuple[int, Array]]
    """The kind of each and its packed list."""
    notes: list[Note]
    is_elastic: bool
    """True if the file shows that no material can yield or creep."""
    has_stages: bool
    """True for a multistage cyclic model."""

    def _by_type(self, values: list[int]) -> Array:
        return np.array(values, int)[np.searchsorted(list(self.types), self.type_number)]

    @property
    def routine(self) -> Array:
        return self._by_type([kind.routine for kind in self.types.values()])

    @property
    def shape(self) -> Array:
        return self._by_type([shape_of(kind.routine, kind.keyopt[1]) for kind in self.types.values()])


def read_header(records: Records) -> Header:
    """The result header, of a file that is whole."""
    path, words = records.path, records.words
    if len(words) > 2 and words[2] != _RESULT_FILE:
        kind = _OTHER_FILES.get(int(words[2]), "another kind of")
        raise InputError(f"{path} is not an ANSYS result file, but {kind} file. Name the job's .rst file.")
    header = records.header(_FILE_HEADER_WORDS, "header")
    if (end := header.address(23)) > len(words):
        raise InputError(
            f"{path} is cut short: it has {4 * len(words)} of its {4 * end} bytes. "
            "Copy it again once the solver has finished."
        )
    return header


def _element_types(records: Records, geometry: Header) -> dict[int, ElementType]:
    start = geometry.address(21)
    # Newer files list the numbers of the types first, and their offsets in a second record.
    offsets = records.integers(records.series(start, 2)[1] if geometry[65] else start, "table of element types")
    types = {}
    for offset in offsets[offsets > 0]:
        items = records.header(start + offset, "element type")
        types[items[1]] = ElementType(items[2], {key: items[2 + key] for key in range(1, 13)}, items[61], items[94])
    return dict(sorted(types.items()))


def _components(records: Records, geometry: Header) -> dict[str, tuple[int, Array]]:
    components = {}
    if start := geometry.address(51):
        for address in records.series(start, records.check_count(geometry[49], "components")):
            items = records.integers(address, "component", 1)
            # What follows a name's padding may be stray bytes.
            name = re.match(rb"(?=[ -~]{4})[!-~]+", items[1:9].astype(">i4").tobytes())
            if name and items[0] in (NODE_COMPONENT, ELEMENT_COMPONENT):
                components[name.group().decode()] = (int(items[0]), items[9:])
    return components


def _is_elastic(records: Records, geometry: Header) -> bool:
    try:
        index = records.integers(geometry.address(35), "table of materials", 5) if geometry.address(35) else None
    except InputError:
        return False
    width = 1 + (geometry[53] or _USUAL_SLOTS)
    if index is None or index[0] != -101 or len(index) != 5 + geometry[14] * width:
        return False
    slots = np.nonzero(index[3:-2].reshape(-1, width))[1]
    return bool(np.isin(slots[slots > _PROPERTY_SLOTS], _ELASTIC_TABLES).all())


def read_model(records: Records, header: Header) -> Model:
    geometry = records.header(header.address(16, 47), "geometry header")
    node_count, element_count = records.check_count(geometry[4], "nodes"), records.check_count(geometry[5], "elements")
    if not (node_count and element_count and geometry.address(27) and geometry.address(29)):
        raise InputError(
            f"{records.path} holds no mesh that fepost can read. Solve again without OUTGEOM,ALL,NONE or "
            "/CONFIG,NORSTGM,1, or export the results with fepost_export.mac."
        )
    located, counts = records.table(records.series(geometry.address(27), node_count), 4, "node")
    node_id = np.nan_to_num(located[:, 0]).clip(0, 2**31).astype(np.int64)
    if (counts < 4).any() or not np.isfinite(located).all() or (np.diff(np.sort(node_id), prepend=0) <= 0).any():
        raise records.damaged("its nodes make no sense")

    addresses = geometry.address(29) + records.offsets(geometry.address(29), "table of elements", element_count)
    elements = np.empty((element_count, 10 + MAX_NODES), np.int32)
    for first in range(0, element_count, CHUNK):
        chunk = slice(first, first + CHUNK)
        elements[chunk] = records.table(addresses[chunk], elements.shape[1], "element")[0]
    types = _element_types(records, geometry)
    material, type_number, element_id, nodes = elements[:, 0], elements[:, 1], elements[:, 8], elements[:, 10:]
    if not np.isin(type_number, list(types)).all():
        raise records.damaged("an element is of a type that it does not define")
    # Lists may go on with nodes that the solver made for its own use, and that have no position.
    for number, kind in types.items():
        members = np.flatnonzero(type_number == number)
        if kind.routine in SOLIDS | PLANES | SHELLS:
            nodes[members, kind.nodes :] = 0
        else:
            nodes[members] *= np.isin(nodes[members], node_id)
    rows = node_rows(records.path, node_id, element_id, nodes)
    points = np.ascontiguousarray(located[:, 1:])
    try:
        components, notes = _components(records, geometry), []
    except InputError:
        message = "The file's named components could not be read, and were left out. Exclude regions by position."
        components, notes = {}, [Note(message, code="left_out")]
    elastic = _is_elastic(records, geometry)
    staged = geometry[54] > 0 or any(re.fullmatch(r"_.+_BASE_ELM", name) for name in components)
    return Model(
        node_id, points, types, element_id, type_number, material, nodes, rows, components, notes, elastic, staged
    )
