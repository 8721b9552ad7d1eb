"""Writing files so that they appear whole or not at all."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fepost.errors import InputError


def cannot_write(path: Path, failure: OSError) -> InputError:
    reason = os.strerror(failure.errno) if failure.errno else str(failure)
    full = failure.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    return InputError(
        f"{path} can't be written: {reason}. {'Free some space or choose' if full else 'Choose'} another place."
    )


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Yield a path to write to, which replaces `path` only if the writing succeeds."""
    draft = path.with_name(f".{os.getpid()}.{path.name}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        draft.replace(path)
    except OSError as failure:
        raise cannot_write(path, failure) from failure
    finally:
        if draft.exists():
            draft.unlink()
