"""A job's table as a TOML file on this system would give it, whoever made it."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

_FILE_KEYS = {"path", "mesh", "plugins", "file", "history", "posterior", "psd"}
_OPEN_TABLES = {"states", "models", "accumulation", "coupling", "writers", "growth"}  # whose keys are not fepost's


def plain_values(value: Any) -> Any:
    """Paths become text, and NumPy's numbers and arrays Python's own."""
    if isinstance(value, Mapping):
        return {plain_values(key): plain_values(item) for key, item in value.items()}
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if hasattr(value, "tolist"):
        value = value.tolist()
    return [plain_values(item) for item in value] if isinstance(value, list | tuple | range) else value


def with_file_names(value: Any, change: Callable[[str, str], str], key: str = "") -> Any:
    """The same table, with `change(key, name)` for the name of each file."""
    if isinstance(value, Mapping) and key not in _OPEN_TABLES:
        return {name: with_file_names(item, change, str(name).lower()) for name, item in value.items()}
    if isinstance(value, list):
        return [with_file_names(item, change, key) for item in value]
    return change(key, value) if isinstance(value, str) and key in _FILE_KEYS else value


def with_own_slashes(job: Mapping[str, Any], folder: Path) -> Any:
    """A job that was written on Windows runs elsewhere."""

    def own(_: str, name: str) -> str:
        return name if os.sep == "\\" or os.path.lexists(folder / name) else name.replace("\\", "/")

    return with_file_names(job, own)
