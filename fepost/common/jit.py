"""How kernels are compiled: once, cached on disk, and free of the interpreter lock so that chunks run on threads."""

import multiprocessing
import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

_SETTINGS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}


class _Announcer(event.Listener):
    said = False
    message = "Compiling kernels that this work is the first to need. Each is compiled once; allow up to a minute."

    def on_start(self, started: Any) -> None:
        ours = started.data["dispatcher"].py_func.__module__.startswith("fepost")
        if ours and not self.said and multiprocessing.parent_process() is None:
            self.said = True
            print(self.message, file=sys.stderr, flush=True)

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Announcer())


def kernel(function: Function) -> Function:
    """Compile a `function` with numba, free of the interpreter lock.

    It is cached beside its package, or where that is read-only in the user's cache folder.
    """
    return _cached(function, _SETTINGS)


def reduction(function: Function) -> Function:
    """A kernel that only seeks extremes among numbers, and so may compare them in any order, several at a time."""
    return _cached(function, _SETTINGS | {"fastmath": {"nnan", "nsz"}})


def _cached(function: Function, settings: dict[str, Any]) -> Function:
    try:
        return cast(Function, numba.njit(function, cache=True, **settings))
    except RuntimeError:  # nowhere to write, not even a home: compile each time
        _Announcer.message = "Compiling kernels. To do this only once, set NUMBA_CACHE_DIR to a folder you can write."
        return cast(Function, numba.njit(function, **settings))


def inline(function: Function) -> Function:
    """Compile a small `function` that only kernels call."""
    return cast(Function, numba.njit(function, forceinline=True, **_SETTINGS))
