"""The process in which OpenGL runs, where a crash or a hang costs only the pictures.

It takes a second to start, so a run starts it early, and it then waits until its standard input closes.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

PROGRAM = ("-m", "fepost.viewing.scene")


@dataclass(frozen=True)
class DrawingProcess:
    process: "subprocess.Popen[bytes]"
    source: Path
    target: Path
    log: Path

    def give(self, shots: bytes) -> None:
        assert self.process.stdin
        self.source.write_bytes(shots)
        self.process.stdin.close()


_waiting: ContextVar[DrawingProcess | None] = ContextVar("waiting", default=None)


@contextmanager
def _started(program: Sequence[str]) -> Iterator[DrawingProcess]:
    with tempfile.TemporaryDirectory(prefix="fepost-") as folder:
        source, target, log = (Path(folder, name) for name in ("shots.pickle", "images.npz", "log"))
        with log.open("wb") as errors:
            process = subprocess.Popen(
                [sys.executable, "-P", *program, source, target],
                env=os.environ | {"PYTHONPATH": os.pathsep.join(os.path.abspath(path) for path in sys.path)},
                cwd=folder,
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=errors,
            )
        with process:
            try:
                yield DrawingProcess(process, source, target, log)
            finally:
                process.kill()


@contextmanager
def started_early(wanted: bool) -> Iterator[None]:
    """If `wanted`, have a process ready for the first pictures that are drawn within this block."""
    with ExitStack() as stack:
        with suppress(OSError):  # drawing will try again, and say why it can't
            if wanted:
                stack.callback(_waiting.reset, _waiting.set(stack.enter_context(_started(PROGRAM))))
        yield


@contextmanager
def drawing_process(program: Sequence[str]) -> Iterator[DrawingProcess]:
    """The one that is waiting, or a new one."""
    early = _waiting.get()
    if early and program == PROGRAM and early.process.poll() is None and not early.source.exists():
        yield early
    else:
        with _started(program) as process:
            yield process
