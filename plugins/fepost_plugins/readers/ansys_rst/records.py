"""The records of an ANSYS binary file, plain or packed. Every address is checked before it is followed.

A record is its length in 4-byte words, a word of flags, the data and the length again. Addresses count words.
"""

import zlib
from pathlib import Path
from typing import Any

import numpy as np

from fepost.errors import InputError
from fepost.solution import Array
from fepost.toolkit import inline, kernel

_BITMAP, _WINDOWS, _ZLIB, _HALF_SIZE, _INTEGER = (1 << bit for bit in range(3, 8))
_DAMAGED, _UNKNOWN_PACKING, _DEFLATED = -1, -2, -3
_MOST_INFLATED = 1 << 31
_WALKED_WORDS = 1 << 23


@inline
def _bytes_each(flags: int) -> int:
    return (4 if flags & _INTEGER else 8) >> (1 if flags & _HALF_SIZE else 0)


@inline
def _item(words: Array, start: int, index: int, flags: int) -> float:
    if flags & _INTEGER:
        if flags & _HALF_SIZE:
            return float(np.int16(words[start + index // 2] >> 16 * (index % 2)))
        return float(words[start + index])
    if flags & _HALF_SIZE:
        return np.float64(np.int32(words[start + index]).view(np.float32))
    low, high = np.int64(words[start + 2 * index]), np.int64(words[start + 2 * index + 1])
    return np.int64(high << 32 | low & 0xFFFFFFFF).view(np.float64)


@inline
def _from_windows(words: Array, at: int, end: int, flags: int, out: Array) -> int:
    """Each window is one value at a place, a run of values, or one value repeated. The rest are zeros."""
    count, windows, step = words[at], words[at + 1], _bytes_each(flags) // 4
    at += 2
    for _ in range(windows):
        if at + 2 > end:
            return _DAMAGED
        if words[at] > 0:
            first, run, at = np.int64(words[at]), np.int64(1), at + 1
        else:
            first, run, at = -np.int64(words[at]), np.int64(words[at + 1]), at + 2
        stored = int(run) if run > 0 else 1
        if first + abs(run) > count or at + stored * step > end:
            return _DAMAGED
        for index in range(min(abs(run), len(out) - first)):
            out[first + index] = _item(words, at, index if run > 0 else 0, flags)
        at += stored * step
    return count


@inline
def _from_bitmap(words: Array, at: int, end: int, flags: int, out: Array) -> int:
    """A bit for each item says whether it is stored or is zero."""
    count, bits, stored = words[at], words[at + 1], 0
    if count > 32:
        return _DAMAGED
    for index in range(count):
        if bits >> index & 1:
            if (stored + 1) * _bytes_each(flags) > 4 * (end - at - 2):
                return _DAMAGED
            if index < len(out):
                out[index] = _item(words, at + 2, stored, flags)
            stored += 1
    return count


@kernel
def _unpack(words: Array, addresses: Array, table: Array, counts: Array) -> int:
    """Fill each row of zeros with as much of its record as fits, and count the record's items. Returns a fault or 0."""
    for row, address in enumerate(addresses):
        if not 0 <= address < len(words) - 2:
            return _DAMAGED
        length, flags, start = np.int64(words[address]), words[address + 1] >> 24 & 0xFF, address + 2
        end = start + length
        if length < 0 or end >= len(words) or words[end] != length:
            return _DAMAGED
        if flags & _ZLIB:
            return _DEFLATED
        if flags & _WINDOWS and (flags & _BITMAP or _bytes_each(flags) == 2):
            return _UNKNOWN_PACKING
        if not flags & (_BITMAP | _WINDOWS):
            counts[row] = 4 * length // _bytes_each(flags)
            for index in range(min(counts[row], table.shape[1])):
                table[row, index] = _item(words, start, index, flags)
        elif length < 2 or words[start] < 0:
            return _DAMAGED
        elif flags & _BITMAP:
            counts[row] = _from_bitmap(words, start, end, flags, table[row])
        else:
            counts[row] = _from_windows(words, start, end, flags, table[row])
        if counts[row] < 0:
            return _DAMAGED
    return 0


@kernel
def _follow(words: Array, address: int, addresses: Array) -> None:
    for row in range(len(addresses)):
        addresses[row] = address
        address = address + words[address] + 3 if 0 <= address < len(words) else -1


def _inflated(data: bytes) -> bytes | None:
    """A few words of sizes may precede the stream. Its checksum shows whether it was found."""
    for start in range(0, 20, 4):
        stream = zlib.decompressobj()
        try:
            plain = stream.decompress(data[start:], _MOST_INFLATED)
        except zlib.error:
            continue
        if stream.eof and len(plain) % 4 == 0:
            return plain
    return None


def long_integers(low: Array, high: Array) -> Array:
    return high.astype(np.int64) << 32 | low.astype(np.int64) & 0xFFFFFFFF


class Header:
    """A record of integers, by their places counted from 1. Those that an older version lacks are 0."""

    def __init__(self, items: Array) -> None:
        self._items = items

    def __getitem__(self, place: int) -> int:
        return int(self._items[place - 1]) if place <= len(self._items) else 0

    def address(self, low: int, high: int | None = None) -> int:
        return self[high or low + 1] << 32 | self[low] & 0xFFFFFFFF


class Records:
    def __init__(self, path: Path) -> None:
        self.path, self._absolute = path, path.resolve()
        self._mapped_at = 0
        self.reopen()

    def __reduce__(self) -> tuple[Any, ...]:
        return Records, (self._absolute,)

    def reopen(self) -> None:
        """Pages that were read stay in memory for as long as their map does."""
        self.words = np.asarray(np.memmap(self._absolute, "<i4", "r", shape=self._absolute.stat().st_size // 4))

    def moving_to(self, address: int) -> None:
        """For a walk through the file that reads a little here and there."""
        if abs(address - self._mapped_at) > _WALKED_WORDS:
            self._mapped_at = address
            self.reopen()

    def damaged(self, what: str) -> InputError:
        return InputError(
            f"{self.path} is an ANSYS result file, but {what}. If ANSYS can't open it either, it is damaged: copy it "
            "again. Otherwise its layout is new to fepost: export the results with fepost_export.mac."
        )

    def _inflate(self, addresses: Array, table: Array, counts: Array) -> int:
        """As `_unpack`, where some records are compressed with zlib."""
        pieces = []
        for address in addresses.tolist():
            if not 0 <= address < len(self.words) - 2:
                return _DAMAGED
            length, flags = self.words[address : address + 2].tolist()
            if not 0 <= length < len(self.words) - address - 2 or self.words[address + 2 + length] != length:
                return _DAMAGED
            data: bytes | None = self.words[address + 2 : address + 2 + length].tobytes()
            if data is not None and flags >> 24 & _ZLIB:
                data = _inflated(data)
            if data is None:
                return _UNKNOWN_PACKING
            size = [len(data) // 4]
            pieces.append(np.concatenate([size, [flags & ~(_ZLIB << 24)], np.frombuffer(data, "<i4"), size]))
        starts = np.cumsum([0, *map(len, pieces[:-1])])
        words = np.concatenate(pieces).astype(np.int32)
        words.flags.writeable = False  # as the file's are, so that the kernel is compiled once
        return int(_unpack(words, starts, table, counts))

    def check_count(self, count: int, what: str) -> int:
        """For things that each take a record."""
        if not 0 <= 3 * count <= len(self.words):
            raise self.damaged(f"it claims {count} {what}, which a file of this size can't hold")
        return count

    def table(self, addresses: Array, width: int, what: str) -> tuple[Array, Array]:
        """The first `width` items of each record, padded with zeros, and how many each holds."""
        # Packing hides zeros, mostly in tables with room for result sets that were never written.
        if len(addresses) * width > 16 * len(self.words) + 10**7:
            raise self.damaged(f"its {what} claims a size that the file can't hold")
        table, counts = np.zeros((len(addresses), width)), np.zeros(len(addresses), np.int64)
        fault = _unpack(self.words, np.ascontiguousarray(addresses, np.int64), table, counts)
        if fault == _DEFLATED:
            fault = self._inflate(addresses, table, counts)
        if fault == _UNKNOWN_PACKING:
            raise InputError(
                f"{self.path} has its {what} compressed in a way that fepost can't read. Solve again with "
                "/FCOMP,RST,0, or export the results with fepost_export.mac."
            )
        if fault:
            raise self.damaged(f"its {what} is not a whole record")
        return table, counts

    def counts(self, addresses: Array, what: str) -> Array:
        return self.table(addresses, 0, what)[1]

    def reals(self, address: int, what: str, at_least: int = 0) -> Array:
        addresses = np.array([address])
        count = int(self.counts(addresses, what)[0])
        if count < at_least:
            raise self.damaged(f"its {what} has {count} items, not {at_least}")
        return self.table(addresses, count, what)[0][0]

    def integers(self, address: int, what: str, at_least: int = 0) -> Array:
        items = self.reals(address, what, at_least)
        if not self.words[address + 1] >> 24 & _INTEGER:
            raise self.damaged(f"its {what} does not hold integers")
        return items.astype(np.int64)

    def header(self, address: int, what: str) -> Header:
        return Header(self.integers(address, what))

    def offsets(self, address: int, what: str, count: int) -> Array:
        """A record of 64-bit offsets from its own address."""
        halves = self.integers(address, what, 2 * count)[: 2 * count]
        return long_integers(halves[0::2], halves[1::2])

    def some_offsets(self, address: int, what: str, count: int, rows: Array) -> Array:
        """Some `rows` of `offsets`, without reading the rest where the record is plain."""
        plain = 0 <= address < len(self.words) - 2 * count - 2 and self.words[address + 1] >> 24 & 0xFF == _INTEGER
        if not plain or self.words[address] < 2 * count:
            return self.offsets(address, what, count)[rows]
        return long_integers(self.words[address + 2 + 2 * rows], self.words[address + 3 + 2 * rows])

    def series(self, address: int, count: int) -> Array:
        """The addresses of records that follow one another."""
        addresses = np.empty(count, np.int64)
        _follow(self.words, address, addresses)
        return addresses
