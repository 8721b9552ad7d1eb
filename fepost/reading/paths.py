"""From names and patterns to files."""

import glob
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from fepost.errors import InputError

Paths = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]


def natural_order(name: str) -> list[Any]:
    return [int(part) if index % 2 else part.lower() for index, part in enumerate(re.split(r"([0-9]+)", name))]


def _matching(pattern: str, folder: Path) -> list[Path]:
    names = [] if "\0" in pattern else sorted(glob.glob(pattern, root_dir=folder), key=natural_order)
    return [folder / name for name in names if os.path.isfile(folder / name)]


def expand(paths: Paths, folder: Path = Path()) -> list[Path]:
    """The files meant by a name, a list or a glob. A list keeps its order; a glob's files come in natural order."""
    found: list[Path] = []
    for name in [paths] if isinstance(paths, str | os.PathLike) else paths:
        path = folder / os.path.expanduser(name)
        if os.path.isdir(path):
            raise InputError(f"{path} is a folder. Name a result file in it, or several with a pattern such as *.vtu.")
        matches = [path] if os.path.isfile(path) else _matching(os.path.expanduser(name), folder)
        if not matches:
            raise InputError(f"{path}: no such file. Check the path; in a job it is relative to the job file.")
        found += matches
    if not found:
        raise InputError("The list of result files is empty. Name at least one.")
    return found
