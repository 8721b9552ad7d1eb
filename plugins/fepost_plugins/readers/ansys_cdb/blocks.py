"""The fixed-width rows that follow a block command."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from fepost.errors import InputError
from fepost.solution import Array

_FORMAT = re.compile(rb"[^\n]*\n\s*\(([^)\n]*)\)[^\n]*")
_FIELD = re.compile(rb"(\d{0,2})([a-z])s?(\d{1,2})(?:\.\d+(?:e\d)?)?")
_END = re.compile(rb"\n[ \t]*(?:-1\b|[^\s\d])")
_END_OF_LIST = re.compile(rb"\n[ \t]*[^\s\d-]|\n\Z")
_CLOSING = re.compile(rb"\s*(?:-1\b|n *,[^\n]*-1\b)", re.IGNORECASE)
_PLAIN_NUMBERS = bytes.maketrans(b"dD,", b"ee.")
_CHUNK_BYTES = 1 << 22


class Block:
    """`start` is a place on the command's line. A CMBLOCK, unlike the others, has no closing row."""

    def __init__(self, path: Path, text: bytes, start: int, name: str) -> None:
        self.path, self.text, self.start, self.name = path, text, start, name
        layout = _FORMAT.match(text, start)
        fields = [_FIELD.fullmatch(field.strip()) for field in layout[1].lower().split(b",")] if layout else []
        self.fields = [(field[2], int(field[3])) for field in fields if field for _ in range(int(field[1] or 1))]
        if not layout or not all(fields) or not 0 < len(self.fields) < 100 or not all(size for _, size in self.fields):
            raise self.fault("is not followed by a format such as (19i9)")
        end = (_END_OF_LIST if name == "CMBLOCK" else _END).search(text, layout.end())
        self.first, self.end = layout.end(), end.start() if end else len(text)

    def fault(self, problem: str) -> InputError:
        line = self.text.count(b"\n", 0, self.start) + 1
        return InputError(f"{self.path}, line {line}: the {self.name} {problem}. Write the file again with CDWRITE,DB.")

    def check_count(self, found: int, declared: int | None, what: str) -> None:
        if declared and found < declared:
            raise self.fault(f"holds {found} {what}, but declares {declared}")
        if found != declared and self.name != "CMBLOCK" and not _CLOSING.match(self.text, self.end):
            raise self.fault("breaks off before its closing -1")

    def _characters(self) -> Iterator[Array]:
        """Some rows at a time, padded with spaces."""
        width, at = sum(size for _, size in self.fields), self.first
        while True:
            stop = self.text.find(b"\n", min(at + _CHUNK_BYTES, self.end), self.end)
            stop = self.end if stop < 0 else stop
            rows = np.array(self.text[at:stop].translate(_PLAIN_NUMBERS).split(b"\n"), f"S{width}")
            characters = np.maximum(rows.view(np.uint8).reshape(-1, width), ord(" "))
            yield characters[(characters > ord(" ")).any(axis=1)]
            if (at := stop) == self.end:
                return

    def _integers(self, characters: Array) -> tuple[Array, Array]:
        """The values of fields whose characters run along the last axis, and which fields are filled."""
        digits = characters - np.uint8(ord("0"))
        is_digit, is_minus, is_space = digits < 10, characters == ord("-"), characters == ord(" ")
        ends_early = is_digit[..., :-1] & ~is_digit[..., 1:]
        if not (is_digit | is_minus | is_space).all() or ends_early.any():
            raise self.fault("has a row that does not fit its format")
        digits *= is_digit
        values = np.zeros(characters.shape[:-1], np.int64)
        for place in range(characters.shape[-1]):
            values *= 10
            values += digits[..., place]
        return np.where(is_minus.any(axis=-1), -values, values) if is_minus.any() else values, is_digit[..., -1]

    def integers(self) -> tuple[Array, Array]:
        """The rows, padded with zeros, and how many fields each has."""
        if len({size for _, size in self.fields}) > 1:
            raise self.fault("has fields of unequal widths")
        shape = (-1, len(self.fields), self.fields[0][1])
        parts = (self._integers(characters.reshape(shape)) for characters in self._characters())
        tables, counts = zip(*((values.astype(np.int32), filled.sum(axis=1)) for values, filled in parts), strict=True)
        return np.concatenate(tables), np.concatenate(counts)

    def nodes(self) -> tuple[Array, Array]:
        """Numbers and positions. Zeros at the end of a row are not written."""
        starts = np.cumsum([0, *(size for _, size in self.fields)])
        reals = [place for place, (kind, _) in enumerate(self.fields) if kind != b"i"][:3]
        numbers, points = [], []
        for characters in self._characters():
            numbers.append(self._integers(characters[:, : starts[1]])[0])
            points.append(np.zeros((len(characters), 3)))
            for axis, place in enumerate(reals):
                field = characters[:, starts[place] : starts[place + 1]]
                filled = (field > ord(" ")).any(axis=1)
                try:
                    points[-1][filled, axis] = field[filled].view(f"S{field.shape[1]}")[:, 0].astype(float)
                except ValueError:
                    raise self.fault("has a position that does not fit its format") from None
        return np.concatenate(numbers), np.concatenate(points)

    def words(self) -> list[list[str]]:
        return [row.split() for row in self.text[self.first : self.end].decode().splitlines() if row.strip()]
