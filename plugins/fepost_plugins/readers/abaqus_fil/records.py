"""A results file as records of 8-byte words: a length, a key and attributes. ASCII is turned into that form."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fepost.errors import InputError
from fepost.solution import Array
from fepost.toolkit import RowStore, kernel, read_blocks, split_numbers

END_OF_INCREMENT = 2001

_HEADING = 1922
_BLOCK_WORDS = 512
_LINE = 80
_REAL_WIDTH = 22
_STAR, _INTEGER, _REAL, _SINGLE, _TEXT, _SPACE, _ZERO, _NEWLINE = b"*IDEA 0\n"


@dataclass
class Records:
    words: Array
    starts: Array
    keys: Array

    def of(self, *keys: int) -> Array:
        """The numbers of the records with these keys."""
        return np.flatnonzero(np.isin(self.keys, keys))

    def sizes(self, records: Array) -> Array:
        """How many attributes each has."""
        return self.words.view("<i4")[2 * self.starts[records]] - 2

    def integers(self, records: Array, first: int, count: int = 1) -> Array:
        """Only the first half of a word holds an integer."""
        return self.words.view("<i4")[2 * self._places(records, first, count)].astype(np.int64)

    def reals(self, records: Array, first: int, count: int = 1) -> Array:
        return self.words.view("<f8")[self._places(records, first, count)]

    def texts(self, records: Array, first: int, count: int = 1) -> Array:
        return self.words[self._places(records, first, count)].view(f"S{8 * count}")[:, 0]

    def _places(self, records: Array, first: int, count: int) -> Array:
        if (self.sizes(records) < first + count).any():
            raise ValueError(f"a record with the key {self.keys[records[0]]} is too short")
        return self.starts[records, None] + 2 + np.arange(first, first + count)


def _unfinished(path: Path) -> InputError:
    return InputError(
        f"{path} is cut short: it does not end with a finished increment. Wait for the job to end, or copy it again."
    )


def _no_records(path: Path) -> InputError:
    return InputError(
        f"{path} starts as an Abaqus results file, but goes on with something that is not a record as fepost knows "
        "them. Copy it again; if that does not help, export the .odb."
    )


@kernel
def _walk(halves: Array) -> tuple[Array, bool]:
    """Where each record starts, and whether the last ends with the file."""
    words = len(halves) // 2
    starts = np.empty(words // 2 + 1, np.int64)
    at = count = 0
    while at < words:
        length = halves[2 * at]
        if length == 0 and count and halves[2 * starts[count - 1] + 2] == END_OF_INCREMENT:
            at += 1  # padding to the end of a block
            continue
        if length < 2 or at + length > words:
            return starts[:count].copy(), False
        starts[count] = at
        count += 1
        at += length
    return starts[:count].copy(), True


def _records(path: Path, words: Array) -> Records:
    halves = words.view("<i4")
    starts, whole = _walk(halves)
    if not whole or not len(starts) or halves[2 * starts[-1] + 2] != END_OF_INCREMENT:
        raise _unfinished(path)
    return Records(words, starts, halves[2 * starts + 2])


def read_binary(path: Path) -> Records:
    block = np.dtype([("before", "<i4"), ("words", "<i8", _BLOCK_WORDS), ("after", "<i4")])
    if path.stat().st_size % block.itemsize:
        raise _unfinished(path)
    blocks = np.fromfile(path, block)
    if (blocks["before"] != 8 * _BLOCK_WORDS).any():
        raise _no_records(path)
    return _records(path, np.ascontiguousarray(blocks["words"]).ravel())


@kernel
def _split_items(text: Array) -> tuple[Array, Array, Array, bool]:
    """The words of whole records; where the reals belong among them, with their text one to a line; and success."""
    words, places = np.zeros(len(text) // 4 + 2, np.int64), np.empty(len(text) // _REAL_WIDTH + 1, np.int64)
    letters, reals = words.view(np.uint8), np.empty(len(text) + 1, np.uint8)
    at = word = real = start = 0
    sound = True
    while sound and at < len(text):
        mark = text[at]
        at += 1
        if mark == _STAR:
            sound, start = word == start or words[start] == word - start, word
        elif mark == _INTEGER and at + 2 < len(text):
            digits = (0 if text[at] == _SPACE else 10 * (text[at] - _ZERO)) + text[at + 1] - _ZERO
            at += 2
            sound = 0 < digits < 19 and at + digits <= len(text)
            for digit in text[at : at + digits]:
                if _ZERO <= digit <= _ZERO + 9:
                    words[word] = 10 * words[word] + digit - _ZERO
            words[word] *= -1 if text[at] == ord("-") else 1
            at, word = at + digits, word + 1
            if word == start + 2 and words[start + 1] == _HEADING:
                # The user's title may be in any encoding, which changes its length, and is not needed.
                while at < len(text) and not (text[at] == _STAR and at + 1 < len(text) and text[at + 1] == _INTEGER):
                    at += 1
                words[start] = 2
        elif mark in (_REAL, _SINGLE) and at + _REAL_WIDTH <= len(text):
            line = real * (_REAL_WIDTH + 1)
            for offset in range(_REAL_WIDTH):
                reals[line + offset] = text[at + offset]
            reals[line + _REAL_WIDTH], places[real] = _NEWLINE, word
            at, word, real = at + _REAL_WIDTH, word + 1, real + 1
        elif mark == _TEXT and at + 8 <= len(text):
            for offset in range(8):
                letters[8 * word + offset] = text[at + offset]
            at, word = at + 8, word + 1
        else:
            sound = mark == _SPACE
    sound = sound and (word == start or words[start] == word - start)
    return words[:word], places[:real], reals[: real * (_REAL_WIDTH + 1)], sound


def _whole_records(path: Path) -> Iterator[bytes]:
    """Records run on from one line of 80 characters to the next. An editor may have trimmed the lines."""
    pending = b""
    for block in read_blocks(path):
        pending += b"".join([line.ljust(_LINE) for line in block.split(b"\n") if line.strip()])
        start, end = pending.find(b"*I "), pending.rfind(b"*I ")
        if start < 0:
            raise _no_records(path)
        yield pending[start:end]
        pending = pending[end:]
    yield pending


def read_ascii(path: Path) -> Records:
    store = RowStore(dtype=np.int64)
    for text in _whole_records(path):
        words, places, reals, sound = _split_items(np.frombuffer(text, np.uint8))
        values, _, numeric = split_numbers(reals)
        if not sound or len(values) != len(places) or not numeric:
            # Only the last record comes alone.
            raise _unfinished(path) if text.count(b"*I ") == 1 else _no_records(path)
        words.view(np.float64)[places] = values
        store.append(words)
    return _records(path, store.finish())
