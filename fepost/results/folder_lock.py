"""One writer at a time in an output folder. The system holds the lock, so it ends with its process."""

import errno
import os
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from fepost.common.files import cannot_write, is_own_file, remove
from fepost.errors import FepostWarning, InputError

NAME = ".fepost-lock"

_held: set[tuple[int, int, str]] = set()  # by process, thread and folder


class FolderInUse(InputError):
    """Another command is writing to the folder."""


def _acquire(folder: Path) -> FileLock:
    path = folder / NAME
    lock = FileLock(path, mode=0o666)  # colleagues who share the folder take it too
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # Taking a lock may empty its file, which therefore must not lead to another.
        if os.path.lexists(path) and not is_own_file(path) and (path.is_symlink() or path.stat().st_size):
            remove(path)
        lock.acquire(timeout=0)
    except Timeout:
        raise FolderInUse(
            f"{folder} is in use: another fepost run is writing to it. Wait for that to end, or choose another --out."
        ) from None
    except (OSError, NotImplementedError) as failure:
        if isinstance(failure, OSError) and failure.errno not in (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP):
            raise cannot_write(folder, failure) from failure
        message = f"{folder} is on a file system without locks. Start no other run into it until this one ends."
        warnings.warn(message, FepostWarning, stacklevel=2)
    return lock


def _remove_if_unused(made: list[Path]) -> None:
    """A job that is refused leaves no folder behind."""
    with suppress(OSError):
        if made and set(os.listdir(made[0])) <= {NAME}:
            (made[0] / NAME).unlink(missing_ok=True)
            for folder in made:
                folder.rmdir()


@contextmanager
def holding(folder: Path | None) -> Iterator[None]:
    """Keep every other writer out of `folder`, or refuse at once if one is there. The holder may ask again."""
    holder = os.getpid(), threading.get_ident(), os.path.realpath(folder or "")
    if folder is None or holder in _held:
        yield
        return
    made = [path for path in (folder, *folder.parents) if not os.path.lexists(path)]
    lock = _acquire(folder)
    _held.add(holder)
    try:
        yield
    finally:
        _held.discard(holder)
        # Windows can't remove a file that is open; elsewhere, removing it once released could take it from the next.
        _remove_if_unused(made)
        lock.release()
        if os.name == "nt":
            _remove_if_unused(made)
