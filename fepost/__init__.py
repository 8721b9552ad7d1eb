"""Fatigue life and hot spots from finite-element results."""

import importlib
from typing import TYPE_CHECKING, Any

from fepost.common.moved import keep_old_paths
from fepost.common.version import __version__ as __version__
from fepost.errors import FepostWarning, InputError

if TYPE_CHECKING:
    from fepost.arrays import evaluate
    from fepost.comparing import compare
    from fepost.reading import read
    from fepost.running import load_result, run

__all__ = ["FepostWarning", "InputError", "compare", "evaluate", "load_result", "read", "run"]

# Imported on first use, so that the command line starts at once.
_MODULES = {"compare": "comparing", "evaluate": "arrays", "load_result": "running", "read": "reading", "run": "running"}

keep_old_paths()


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'fepost' has no attribute '{name}'")
    return getattr(importlib.import_module(f"fepost.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
