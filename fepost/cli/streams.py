"""Output that goes to a file or a pipe, and not to a terminal."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any


class _Redirected:
    """A reader may leave early, as `head` does. The command still ends its work, and exits with its own verdict."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    @contextmanager
    def _unless_closed(self) -> Iterator[None]:
        try:
            yield
        except OSError as failure:
            if not isinstance(failure, BrokenPipeError) and failure.errno != errno.EINVAL:  # as Windows reports it
                raise
            # What is left in the buffer would fail again as Python exits.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())

    def write(self, text: str) -> int:
        with self._unless_closed():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._unless_closed():
            self._stream.flush()


def _prepared(stream: Any) -> Any:
    if not hasattr(stream, "reconfigure"):
        return stream
    if stream.isatty():
        stream.reconfigure(errors="replace")  # a legacy console can't show every name
        return stream
    stream.reconfigure(encoding="utf-8", errors="replace", line_buffering=True)  # Windows would use its code page
    return _Redirected(stream)


@contextmanager
def safe_streams() -> Iterator[None]:
    with redirect_stdout(_prepared(sys.stdout)), redirect_stderr(_prepared(sys.stderr)):
        yield
