"""Finished chunks on disk, so that an interrupted run can resume."""

import hashlib
import io
import struct
import zlib
from contextlib import suppress
from pathlib import Path

import numpy as np

from fepost.common.files import cannot_write, is_own_file, remove
from fepost.errors import InputError
from fepost.solution import Array

FORMAT = 2
NAME = ".fepost-unfinished"

_RECORD = struct.Struct("<32sQI")  # the key of the job and chunk, then the length and checksum of its arrays


class Checkpoint:
    """One file that only grows. A record cut short by a kill fails its checksum, and is computed again."""

    def __init__(self, folder: Path, fingerprint: str) -> None:
        self.path = folder / NAME
        self._header = f"fepost checkpoint {FORMAT} {fingerprint}\n".encode()
        self._places: dict[bytes, int] = {}
        self._end = 0
        if is_own_file(self.path):
            self._scan()

    def _scan(self) -> None:
        size = self.path.stat().st_size
        with self.path.open("rb") as file:
            if file.read(len(self._header)) != self._header:
                return
            self._end = file.tell()
            while len(head := file.read(_RECORD.size)) == _RECORD.size:
                key, length, checksum = _RECORD.unpack(head)
                if length > size or not length or zlib.crc32(file.read(length)) != checksum:
                    return
                self._places[key], self._end = self._end, file.tell()

    def _own(self, key: bytes) -> bytes:
        """Each record names its job too, so that another's is never taken, however it came into the file."""
        return hashlib.sha256(self._header + key).digest()

    def __contains__(self, key: bytes) -> bool:
        return self._own(key) in self._places

    def load(self, key: bytes) -> dict[str, Array]:
        with self.path.open("rb") as file:
            file.seek(self._places[self._own(key)])
            if not file.read(_RECORD.size).startswith(self._own(key)):
                raise InputError(f"{self.path} was changed by another program during this run. Run again.")
            return {str(name): np.load(file) for name in np.load(file)}

    def save(self, key: bytes, fields: dict[str, Array]) -> None:
        buffer = io.BytesIO()
        for values in (np.array(list(fields)), *fields.values()):
            np.save(buffer, values, allow_pickle=False)
        content = buffer.getbuffer()
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            if not self._end:
                remove(self.path)
            with self.path.open("r+b" if self._end else "xb") as file:
                file.seek(self._end)
                if not self._end:
                    file.write(self._header)
                file.write(_RECORD.pack(self._own(key), len(content), zlib.crc32(content)))
                file.write(content)
                self._end = file.tell()
        except OSError as failure:
            raise cannot_write(self.path.parent, failure) from failure

    def discard(self) -> None:
        with suppress(OSError):  # the results are safe by now
            remove(self.path)
