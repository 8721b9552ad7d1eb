"""The SHA-256 of a job's inputs, worked out beside the reading and known to be of the bytes that were read."""

import functools
import hashlib
from collections.abc import Iterable
from concurrent.futures import Future
from pathlib import Path
from threading import Thread

from fepost.errors import InputError

_WORTH_KEEPING = 2**24  # bytes; a smaller file is quick to hash, and may be rewritten within one tick of the clock


def _stamp(path: Path) -> tuple[int, ...]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino


def _hashed(path: Path, _stamp: tuple[int, ...]) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


_remembered = functools.lru_cache(maxsize=1024)(_hashed)


def checksum(path: Path) -> str:
    """A large file that has not changed is hashed once in a process, however many runs use it."""
    stamp = _stamp(path)
    return (_remembered if stamp[0] > _WORTH_KEEPING else _hashed)(path.resolve(), stamp)


def _hash_each(pending: dict[Path, Future[str]]) -> None:
    for path, future in pending.items():
        try:
            future.set_result(checksum(path))
        except Exception as failure:
            future.set_exception(failure)


class Checksums:
    def __init__(self) -> None:
        self._stamps: dict[Path, tuple[int, ...]] = {}
        self._digests: dict[Path, Future[str]] = {}

    def watch(self, paths: Iterable[Path]) -> None:
        """Call this before the files are read. One that is missing is left for its reader to refuse."""
        new: dict[Path, Future[str]] = {
            p.resolve(): Future() for p in paths if p.is_file() and p.resolve() not in self._stamps
        }
        self._stamps |= {path: _stamp(path) for path in new}
        self._digests |= new
        if new:
            Thread(target=_hash_each, args=(new,), daemon=True).start()

    def finish(self) -> dict[Path, str]:
        """Call this once they have been read."""
        try:
            digests = {path: future.result() for path, future in self._digests.items()}
            changed = [path for path, stamp in self._stamps.items() if _stamp(path) != stamp]
        except OSError as failure:
            raise InputError(f"{failure.filename} can't be read again: {failure.strerror}. Put it back.") from failure
        if changed:
            raise InputError(f"{changed[0]} changed while it was being read. Run again once it is complete.")
        return digests
