"""The records of a CalculiX .frd file, in its two text and two binary encodings."""

import re
from codecs import BOM_UTF8
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fepost.errors import InputError
from fepost.solution import Array
from fepost.toolkit import decode_head
from fepost_plugins.readers.calculix_frd.frd_bytes import FrdBytes

# By .frd element type: the meshio cell type, and where its nodes stand in the record.
ELEMENTS = {
    1: ("hexahedron", [*range(8)]),
    2: ("wedge", [*range(6)]),
    3: ("tetra", [*range(4)]),
    4: ("hexahedron20", [*range(12), *range(16, 20), *range(12, 16)]),
    5: ("wedge15", [*range(9), *range(12, 15), *range(9, 12)]),
    6: ("tetra10", [*range(10)]),
    7: ("triangle", [*range(3)]),
    8: ("triangle6", [*range(6)]),
    9: ("quad", [*range(4)]),
    10: ("quad8", [*range(8)]),
    11: ("line", [*range(2)]),
    12: ("line3", [*range(3)]),
}

# Some Windows builds write three-digit exponents, which push numbers out of their columns.
_NUMBER = re.compile(rb"[-+]?(?:\d?\.\d+(?:E[-+]\d{2,3}(?!\.))?|NAN|INF)", re.IGNORECASE)
_AFTER_ELEMENTS = (b"    ", b"  10", b" 999")


@dataclass(frozen=True)
class Increment:
    """The header of a result block. Blocks that were written together have equal ones."""

    number: int
    value: float
    """Time, frequency or buckling factor."""
    analysis: int
    step: int | None
    increment: int | None
    mode: int | None
    nodal_diameter: int | None


class Place(NamedTuple):
    """Where a block's rows start, and how to read them."""

    position: int
    nodes: int
    columns: int
    encoding: int


Blocks = dict[str, list[Place]]
"""By name. A block may come in several pieces."""


@dataclass
class Records:
    node_id: Array = field(default_factory=lambda: np.empty(0, int))
    points: Array = field(default_factory=lambda: np.empty((0, 3)))
    elements: dict[int, Array] = field(default_factory=dict)
    """By element type, rows of element number, material and node numbers."""
    materials: dict[int, str] = field(default_factory=dict)
    results: dict[Increment, Blocks] = field(default_factory=dict)
    by_calculix: bool = False
    """Other programs write the format too, and have no deck."""


class _Parser:
    def __init__(self, source: FrdBytes) -> None:
        self.path, self.content, self.position = source.path, source.mapped(), 0

    def fault(self, problem: str) -> InputError:
        starts = range(0, self.position, 1 << 24)
        line = sum(self.content[start : min(start + (1 << 24), self.position)].count(b"\n") for start in starts)
        return InputError(f"{self.path}, near line {line}: {problem}. Copy the file again, or solve the model again.")

    @contextmanager
    def checked(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except ValueError as failure:
            raise self.fault(f"a record is damaged, or not as CalculiX writes it ({failure})") from failure

    def line(self) -> bytes:
        """The next line that is not empty."""
        while self.position < len(self.content):
            start, self.position = self.position, self.content.find(b"\n", self.position) + 1 or len(self.content)
            if line := self.content[start : self.position].rstrip().removeprefix(BOM_UTF8):
                return line
        raise self.fault("the file is cut short, as when the solver stops early: its closing 9999 is missing")

    def text_block(self) -> bytes:
        end = self.content.find(b"\n -3", self.position - 1) + 1
        if not end:
            raise self.fault("the file is cut short in the block that starts here")
        start, self.position = self.position, end
        return self.content[start:end].replace(b"\r", b"")

    def skip(self, place: Place) -> None:
        """Rows are as a rule of one length, so their end is found without reading them."""
        if place.encoding >= 2:
            end = self.position + place.nodes * (4 + place.columns * (4 if place.encoding == 2 else 8))
        else:
            end = self.position + place.nodes * (self.content.find(b"\n", self.position) + 1 - self.position)
            if end < self.position or self.content[end - 1 : end + 3] != b"\n -3":
                end = self.content.find(b"\n -3", self.position - 1) + 1
        if not self.position <= end <= len(self.content):
            raise self.fault("the file is cut short in the block that starts here")
        self.position = end

    def binary(self, record: np.dtype, count: int) -> Array:
        if not 0 <= count * record.itemsize <= len(self.content) - self.position:
            raise self.fault("the file is cut short in the block that starts here")
        records = np.frombuffer(self.content[self.position : self.position + count * record.itemsize], record)
        self.position += records.nbytes
        return records

    def table(self, count: int, columns: int, encoding: int) -> tuple[Array, Array]:
        """Node numbers and their values."""
        if encoding >= 2:
            value = "<f4" if encoding == 2 else "<f8"
            records = self.binary(np.dtype([("id", "<i4"), ("values", value, (columns,))]), count)
            return records["id"], records["values"]
        ids, values = _text_table(self.text_block(), columns, 10 if encoding else 5)
        if len(ids) != count:
            raise self.fault(f"the block that ends here should hold {count} nodes, but holds {len(ids)}")
        return ids, values

    def elements(self, count: int, encoding: int) -> dict[int, Array]:
        rows: dict[int, list[bytes]] = {}
        width = 10 if encoding else 5
        for kind, row in self._binary_elements(count) if encoding >= 2 else self._text_elements(width):
            rows.setdefault(kind, []).append(row)
        found = sum(map(len, rows.values()))
        # A composite shell is counted once, but written once for each layer.
        if found < count:
            raise self.fault(f"the block that ends here should hold {count} elements, but holds {found}")
        number = "<i4" if encoding >= 2 else f"S{width}"
        return {
            kind: np.frombuffer(b"".join(block), number).astype(np.int64).reshape(len(block), 2 + self._nodes_of(kind))
            for kind, block in rows.items()
        }

    def _nodes_of(self, kind: int) -> int:
        if kind not in ELEMENTS:
            raise InputError(f"{self.path} has elements of the unknown type {kind}. Solve with standard elements.")
        return len(ELEMENTS[kind][1])

    def _binary_elements(self, count: int) -> Iterator[tuple[int, bytes]]:
        while count > 0 or self.content[self.position : self.position + 4] not in _AFTER_ELEMENTS:
            count -= 1
            number, kind, _, material = header = self.binary(np.dtype("<i4"), 4)
            nodes = self.binary(header.dtype, self._nodes_of(int(kind)))
            yield int(kind), number.tobytes() + material.tobytes() + nodes.tobytes()

    def _text_elements(self, width: int) -> Iterator[tuple[int, bytes]]:
        for record in (b"\n" + self.text_block()).split(b"\n -1")[1:]:
            header, *lines = record.split(b"\n")
            material = header[width + 10 : width + 15].strip() or b"0"
            nodes = b"".join([line[3:].rstrip() for line in lines])
            yield int(header[width : width + 5]), header[:width] + material.rjust(width) + nodes


def _text_table(block: bytes, columns: int, width: int) -> tuple[Array, Array]:
    record = np.dtype([("key", "S3"), ("id", f"S{width}"), ("values", "S12", (columns,)), ("end", "S1")])
    if len(block) % record.itemsize == 0:
        records = np.frombuffer(block, record)
        if (records["end"] == b"\n").all() and (records["key"] == b" -1").all():
            return records["id"].astype(np.int64), records["values"].astype(float)
    lines = [line for line in block.split(b"\n") if line.strip()]
    values = [_NUMBER.findall(line, 3 + width) for line in lines]
    for line, numbers in zip(lines, values, strict=True):
        if len(numbers) != columns or _NUMBER.sub(b"", line[3 + width :]).strip():
            raise ValueError(f"{line[:100].decode(errors='replace')!r} is not a node and {columns} numbers")
    ids = np.array([int(line[3 : 3 + width]) for line in lines], dtype=np.int64)
    return ids, np.array(values, dtype=float).reshape(-1, columns)


def _count_and_encoding(line: bytes) -> tuple[int, int]:
    return int(line[24:36]), int(line[73:].strip() or 0)


def _pass_block(parser: _Parser, count: int, encoding: int) -> tuple[str, Place]:
    title = parser.line()
    # A component marked 1, such as ALL, is for the viewer to work out and has no column.
    columns = sum(parser.line()[33:38].strip() != b"1" for _ in range(int(title[13:18])))
    place = Place(parser.position, count, columns, encoding)
    parser.skip(place)
    return title[5:13].decode().strip().upper(), place


def read_records(source: FrdBytes) -> Records:
    """The mesh, and where each block of results is."""
    parser, records = _Parser(source), Records()
    step = increment = mode = diameter = None
    mapped_at = 0
    with parser.checked():
        while (line := parser.line()).strip(b" \t\x1a") != b"9999":
            key = line[:12].upper()
            if key.startswith(b"    1UMAT") and line[9:14].strip().isdigit():
                records.materials[int(line[9:14])] = decode_head(line[14:]).strip()
            elif key.startswith(b"    1UPGM"):
                records.by_calculix = b"CALCULIX" in line.upper()
            elif key.startswith(b"    2C"):
                if len(records.node_id):
                    raise parser.fault("a second mesh starts here, and fepost reads one mesh a file")
                count, encoding = _count_and_encoding(line)
                records.node_id, records.points = parser.table(count, 3, encoding)
            elif key.startswith(b"    3C"):
                records.elements = parser.elements(*_count_and_encoding(line))
            elif key.startswith(b"    1PSTEP"):
                increment, step = (int(word) for word in line.split()[2:4]) if len(line.split()) > 3 else (None, None)
            elif key.startswith(b"    1PMODE"):
                mode = int(line.split()[1])
            elif key.startswith(b"    1PHID"):
                diameter = number if (number := int(line.split()[1])) >= 0 else None
            elif key.startswith(b"  100C"):
                numbers = int(line[58:63]), float(line[12:24]), int(line[56:58])
                blocks = records.results.setdefault(Increment(*numbers, step, increment, mode, diameter), {})
                name, place = _pass_block(parser, *_count_and_encoding(line))
                blocks.setdefault(name, []).append(place)
                mode = diameter = None
                if parser.position > mapped_at + (1 << 20):
                    parser.content, mapped_at = source.mapped(), parser.position
    if parser.content[parser.position : parser.position + 65536].strip(b" \t\r\n\x1a"):
        raise parser.fault("more follows the closing 9999; name each .frd file in a list instead of joining them")
    return records


def read_block(source: FrdBytes, places: list[Place]) -> tuple[Array, Array]:
    """Node numbers and their values."""
    parser, pieces = _Parser(source), list[tuple[Array, Array]]()
    with parser.checked():
        for place in places:
            parser.position = place.position
            piece = parser.table(place.nodes, place.columns, place.encoding)
            # A complex result repeats what has no imaginary part, such as the temperature.
            if not (pieces and all(map(np.array_equal, piece, pieces[0]))):
                pieces.append(piece)
        ids, values = (np.concatenate(arrays) for arrays in zip(*pieces, strict=True))
        if len(pieces) > 1 and len(np.unique(ids)) < len(ids):
            raise ValueError("one increment has two results for the same nodes")
    return ids, values
