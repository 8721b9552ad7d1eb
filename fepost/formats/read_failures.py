"""Saying why a file could not be read, with no guess at what is wrong with it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fepost.errors import InputError


@contextmanager
def reading_of(path: Path, format: str = "") -> Iterator[None]:
    """Libraries fail in ways of their own; the user gets one kind of message."""
    try:
        yield
    except InputError:
        raise
    except MemoryError as failure:
        raise InputError(
            f"There is not enough memory to read {path}. Close other programs, use a machine with more, or export "
            "fewer nodes or states to a file."
        ) from failure
    except (Exception, SystemExit) as failure:
        if isinstance(failure, OSError) and failure.errno and failure.strerror:
            raise InputError(
                f"{failure.filename or path} can't be read: {failure.strerror}. Put that right, and try again."
            ) from failure
        raise InputError(
            f"{path} could not be read{f' as {format}' if format else ''} ({type(failure).__name__}: {failure}). "
            "If the program that wrote it can open it, it holds something that this reader does not know: export it "
            "in another format (docs/formats.md). If not, export it again."
        ) from failure
