"""Writing files so that they appear whole or not at all."""

import errno
import os
import stat
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from fepost.errors import InputError


class FileInUse(InputError):
    """Windows lets no one move or replace a file that a program such as Excel has open."""

    @classmethod
    def at(cls, path: Path) -> "FileInUse":
        return cls(
            f"{path} can't be replaced: it is open in another program, or protected. Close it and run again, "
            "or choose another place."
        )


class ReadOnly(InputError):
    """This user may not write there."""


def cannot_write(path: Path, failure: OSError) -> InputError:
    reason = os.strerror(failure.errno) if failure.errno else str(failure)
    full = failure.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    kind = ReadOnly if failure.errno in (errno.EACCES, errno.EPERM, errno.EROFS) else InputError
    return kind(
        f"{path} can't be written: {reason}. {'Free some space or choose' if full else 'Choose'} another place."
    )


def is_own_folder(path: Path) -> bool:
    """A folder, and not a link or a Windows junction to one."""
    try:
        status = path.lstat()
    except OSError:
        return False
    is_link = getattr(status, "st_reparse_tag", 0) & 0x20000000  # the bit of tags that stand for another name
    return stat.S_ISDIR(status.st_mode) and not is_link


def is_own_file(path: Path) -> bool:
    """A plain file with no other name, so that writing to it changes nothing elsewhere."""
    try:
        status = path.lstat()
    except OSError:
        return False
    return stat.S_ISREG(status.st_mode) and status.st_nlink <= 1


def remove(path: Path) -> None:
    """Remove a file or a whole folder, if it is there. Of a link, only the link goes."""
    if is_own_folder(path):
        for inner in list(path.iterdir()):
            remove(inner)
        path.rmdir()
    elif os.path.lexists(path):
        try:
            path.unlink()
        except PermissionError:
            if not is_own_file(path):
                raise
            path.chmod(stat.S_IREAD | stat.S_IWRITE)  # Windows keeps a file that is marked read-only
            path.unlink()


def move(source: Path, target: Path) -> None:
    """Rename, over any file at `target`. A virus scanner holds a file for a moment, so a refusal is tried again."""
    for pause in (0.05, 0.2, 0.5):
        with suppress(PermissionError):
            os.replace(source, target)
            return
        time.sleep(pause)
    try:
        os.replace(source, target)
    except PermissionError as failure:
        raise FileInUse.at(target if os.path.lexists(target) else source) from failure


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Yield a path to write to, which replaces `path` only if the writing succeeds."""
    draft = path.with_name(f".{os.getpid()}.{path.name}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if is_own_file(path):
            move(path, path)  # one that is held open is refused before the work, and before its fellows are replaced
        yield draft
        move(draft, path)
    except OSError as failure:
        raise cannot_write(path, failure) from failure
    finally:
        if draft.exists():
            draft.unlink()
