"""The bytes of a .frd file, to be read in any order and without holding them in memory."""

import gzip
import mmap
import tempfile
import weakref
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from fepost.errors import InputError
from fepost.toolkit import read_blocks

GZIP = b"\x1f\x8b"
_MOST_COMPRESSION = 200


def _unpacked(path: Path) -> Iterator[bytes]:
    room = _MOST_COMPRESSION * path.stat().st_size
    try:
        with gzip.open(path) as packed:
            while piece := packed.read(1 << 20):
                if (room := room - len(piece)) < -(1 << 24):
                    raise InputError(f"{path} unpacks to far more than results would. Name the unpacked .frd file.")
                yield piece
    except EOFError:
        raise InputError(f"{path} is cut short: its gzip stream has no end. Copy or compress it again.") from None
    except (gzip.BadGzipFile, zlib.error) as failure:
        raise InputError(f"{path} can't be unpacked ({failure}). Copy or compress it again.") from failure


class FrdBytes:
    """A file that is compressed, or saved in a wide encoding, is first written plainly to a temporary file."""

    def __init__(self, path: Path) -> None:
        self.path, self._absolute = path, path.resolve()
        self._plain: IO[bytes] | None = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_plain": None}

    def mapped(self) -> mmap.mmap:
        """A new map. Pages that are read through it leave memory when it is dropped."""
        if self._plain is None:
            with self._absolute.open("rb") as file:
                head = file.read(4096)
                if not head.startswith(GZIP) and b"\n" in head and b"\0" not in head[:16]:
                    return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
            self._plain = self._written((_unpacked if head.startswith(GZIP) else read_blocks)(self._absolute))
        return mmap.mmap(self._plain.fileno(), 0, access=mmap.ACCESS_READ)

    def _written(self, pieces: Iterator[bytes]) -> IO[bytes]:
        plain = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, plain.close)
        try:
            plain.writelines(pieces)
            plain.write(b"\n")
            plain.flush()
        except OSError as failure:
            raise InputError(
                f"{self.path} can't be unpacked into {tempfile.gettempdir()} ({failure.strerror}). Set TMPDIR to a "
                "folder with more room, or unpack it yourself."
            ) from failure
        return plain
