"""How kernels are compiled: once, cached on disk, and free of the interpreter lock so that chunks run on threads."""

import gc
import multiprocessing
import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_SETTINGS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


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


class _WithoutCollecting(event.Listener):
    """Compiling makes millions of objects, and the garbage collector would keep walking through them all."""

    depth, was_on = 0, False

    def on_start(self, started: Any) -> None:
        if not self.depth:
            self.was_on = gc.isenabled()
            gc.disable()
        self.depth += 1

    def on_end(self, ended: Any) -> None:
        self.depth -= 1
        if not self.depth and self.was_on:
            gc.enable()


event.register("numba:compile", _Announcer())
event.register("numba:compile", _WithoutCollecting())


def _compiled(function: Function, **settings: Any) -> Function:
    """Once for each kind of argument: numba would compile again for each constant that a calling kernel gives."""
    dispatcher = numba.njit(function, **settings)
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda given, named: template(tuple(map(numba.types.unliteral, given)), named)
    return cast(Function, dispatcher)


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
        return _compiled(function, cache=True, **settings)
    except RuntimeError:  # nowhere to write, not even a home: compile each time
        _Announcer.message = "Compiling kernels. To do this only once, set NUMBA_CACHE_DIR to a folder you can write."
        return _compiled(function, **settings)


def inline(function: Function) -> Function:
    """Compile a small `function` that only kernels call."""
    return cast(Function, register_jitable(forceinline=True, **_SETTINGS)(function))
