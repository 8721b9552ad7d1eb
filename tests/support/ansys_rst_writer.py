"""Small ANSYS result files, written from the layout in ANSYS's `fdresu.inc`."""

import struct
import zlib
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

PLACES = {"stress": 2, "elastic": 5, "plastic": 6, "creep": 7, "angles": 9, "temperature": 16}
NODES_AND_CORNERS = {185: (8, 8), 186: (20, 8), 187: (10, 4), 182: (4, 4), 181: (4, 4), 188: (3, 2)}
FLAGS = {"<f8": 0, "<f4": 0x40, "<i4": 0x80}


@dataclass
class Element:
    routine: int
    nodes: list
    material: int = 1


@dataclass
class ResultSet:
    """For each element, a dict of records by name, or None. An integer -n stands for n zeros."""

    elements: list
    header: dict = field(default_factory=dict)
    dead: list = field(default_factory=list)


def halves(numbers):
    return np.array(numbers, "<i8").view("<i4")


def header_of(size, items):
    return [items.get(place, 0) for place in range(1, size + 1)]


def packed(values, packing):
    if packing == "bitmap" and len(values) <= 32:
        bits = sum(1 << int(index) for index in np.flatnonzero(values))
        return 0x08, struct.pack("<iI", len(values), bits) + values[values != 0].tobytes()
    if packing == "windows":
        windows, at = [], 0
        for value, run in groupby(values):
            count = len(list(run))
            if value:
                place = struct.pack("<i", at) if at and count == 1 else struct.pack("<ii", -at, -count)
                windows.append(place + value.tobytes())
            at += count
        return 0x10, struct.pack("<ii", len(values), len(windows)) + b"".join(windows)
    if packing == "both":
        flags, data = packed(values, "bitmap")
        return flags | 0x10, data
    if packing == "lz4":
        return 0x20, values.tobytes()
    if packing == "zlib":
        data = zlib.compress(values.tobytes())
        return 0x20, data + bytes(-len(data) % 4)
    return 0, values.tobytes()


def record(values, dtype="<i4", packing=None):
    flags, data = packed(np.asarray(values, dtype).ravel(), packing)
    length = struct.pack("<i", len(data) // 4)
    return length + bytes([0, 0, 0, flags | FLAGS[dtype]]) + data + length


def indexed(records, index):
    """A record of offsets to the records that follow it; 0 for an empty one."""
    offsets = len(index([0] * len(records))) + np.cumsum([0, *map(len, records)])[:-1]
    return index([offset // 4 * bool(data) for offset, data in zip(offsets, records, strict=True)]) + b"".join(records)


def element_results(results, dtype, packing):
    if results is None:
        return b""
    index, data = [0] * 25, b""
    for name, values in results.items():
        index[PLACES[name]] = values if isinstance(values, int) else 28 + len(data) // 4
        data += b"" if isinstance(values, int) else record(values, dtype, packing)
    return record(index) + data


def write_rst(path, points, elements, sets, header=None, units=6, keyopts=None, dtype="<f8", packing=None, **of_sets):
    """Nodes and elements are numbered from 1. `header` overrides items of the result header by their places.

    `of_sets` may give each set's `times`, and its harmonic `indices`; or the number of cyclic `stages`.
    """
    body = bytearray()

    def put(data):
        body.extend(data)
        return 103 + 83 + (len(body) - len(data)) // 4

    def long_index(offsets):
        return record(halves(offsets))

    routines = sorted({element.routine for element in elements})
    types = []
    for number, routine in enumerate(routines, start=1):
        options = {2 + key: value for key, value in (keyopts or {}).items()}
        nodes, corners = NODES_AND_CORNERS[routine]
        types.append(record(header_of(200, {1: number, 2: routine, 61: nodes, 94: corners, **options})))
    described = [
        record([element.material, routines.index(element.routine) + 1, 1, 1, 0, 0, 0, 0, number, 0, *element.nodes])
        for number, element in enumerate(elements, start=1)
    ]
    located = [record([number, *point, 0, 0, 0], "<f8", packing) for number, point in enumerate(points, start=1)]
    geometry = {4: len(points), 5: len(elements), 21: put(indexed(types, record)), 27: put(b"".join(located))}
    geometry[29], geometry[54] = put(indexed(described, long_index)), of_sets.get("stages", 0)

    addresses, encoded = [], {}
    for number, solved in enumerate(sets, start=1):
        dead = record(solved.dead)
        items = {2: len(elements), 5: number, 6: 1, 7: number, 16: 1, 119: 203 + len(dead) // 4, 126: -1}
        items |= {123: len(solved.dead), 124: 203, **solved.header}
        addresses.append(put(record(header_of(200, items)) + dead))
        if id(solved.elements) not in encoded:
            records = [element_results(results, dtype, packing) for results in solved.elements]
            encoded[id(solved.elements)] = indexed(records, long_index)
        put(encoded[id(solved.elements)])

    count = len(sets)
    times, indices = of_sets.get("times", np.arange(1, count + 1)), of_sets.get("indices", np.arange(count))
    items = {1: 12, 3: len(points), 4: count, 7: len(elements), 9: count, 20: units, 21: 1}
    items[11], items[12] = put(record(addresses + [0] * count)), put(record(times, "<f8"))
    items[17], items[16] = put(record(indices)), put(record(header_of(80, geometry)))
    items[23] = put(b"")
    first = record(header_of(100, {1: 12, 5: units})) + record(header_of(80, items | (header or {})))
    path.write_bytes(first + body)
    return path
