"""Ctrl-C: one line and exit code 130, whatever was running."""

import _thread
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

INTERRUPTED = 130

_pressed = threading.Event()


def was_interrupted() -> bool:
    """Compiled code and libraries turn a KeyboardInterrupt into errors of their own, which are then no news."""
    return _pressed.is_set()


def _on_signal(*_: Any) -> None:
    _pressed.set()
    raise KeyboardInterrupt


@contextmanager
def ending_on_ctrl_c(message: str) -> Iterator[None]:
    def raise_again(lost: Any) -> None:
        """Python drops an exception from a callback, such as those of the kernels' compiler."""
        if lost.exc_type is not KeyboardInterrupt:
            return hook(lost)
        timer = threading.Timer(0.05, _thread.interrupt_main)
        timer.daemon = True
        timer.start()

    _pressed.clear()
    hook, sys.unraisablehook = sys.unraisablehook, raise_again
    in_main_thread = threading.current_thread() is threading.main_thread()
    if ours := in_main_thread and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _on_signal)
    try:
        yield
    except BaseException as ending:
        by_typer = isinstance(ending, SystemExit) and ending.code == INTERRUPTED
        if not (by_typer or isinstance(ending, KeyboardInterrupt) or was_interrupted()):
            raise
        print(message, file=sys.stderr)
        raise SystemExit(INTERRUPTED) from None
    finally:
        sys.unraisablehook = hook
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
