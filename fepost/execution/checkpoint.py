"""Finished chunks on disk, so that an interrupted run can resume."""

import io
import struct
import zlib
from pathlib import Path

import numpy as np

from fepost.common.files import cannot_write
from fepost.solution import Array

FORMAT = 1
NAME = ".fepost-unfinished"

_RECORD = struct.Struct("<32sQI")  # the chunk's key, then the length and checksum of its arrays


class Checkpoint:
    """One file that only grows. A record cut short by a kill fails its checksum, and is computed again."""

    def __init__(self, folder: Path, fingerprint: str) -> None:
        self.path = folder / NAME
        self._header = f"fepost checkpoint {FORMAT} {fingerprint}\n".encode()
        self._places: dict[bytes, int] = {}
        self._end = 0
        if self.path.is_file():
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

    def __contains__(self, key: bytes) -> bool:
        return key in self._places

    def load(self, key: bytes) -> dict[str, Array]:
        with self.path.open("rb") as file:
            file.seek(self._places[key] + _RECORD.size)
            return {str(name): np.load(file) for name in np.load(file)}

    def save(self, key: bytes, fields: dict[str, Array]) -> None:
        buffer = io.BytesIO()
        for values in (np.array(list(fields)), *fields.values()):
            np.save(buffer, values, allow_pickle=False)
        content = buffer.getbuffer()
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("r+b" if self._end else "wb") as file:
                file.seek(self._end)
                if not self._end:
                    file.write(self._header)
                file.write(_RECORD.pack(key, len(content), zlib.crc32(content)))
                file.write(content)
                self._end = file.tell()
        except OSError as failure:
            raise cannot_write(self.path.parent, failure) from failure

    def discard(self) -> None:
        self.path.unlink(missing_ok=True)
