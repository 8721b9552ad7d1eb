"""How a solution in memory was read, so that a run that is handed it can say truly what went in."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fepost.interfaces.reader import Reader
from fepost.solution import Solution


@dataclass(frozen=True)
class Origin:
    reader: Reader
    paths: list[Path]
    meshes: list[Path]
    stated: Mapping[str, str | None]
    """The `units` and `temperature_unit` that the files state"""
    applied: Mapping[str, str | None]
    """Those that the values were converted from"""
    mesh_units: str | None
    checksums: Mapping[Path, str]
    content: str
    """The `content_checksum` of the solution as it was read"""


def _pieces(value: Any) -> Iterator[Any]:
    if isinstance(value, np.ndarray):
        yield repr((value.dtype.str, value.shape)).encode()
        if value.dtype.hasobject:
            yield repr(value.tolist()).encode()
        else:  # a state at a time, since one that is not contiguous is copied
            yield from (
                np.ascontiguousarray(part).ravel().view(np.uint8) for part in (value if value.ndim > 2 else [value])
            )
    elif isinstance(value, dict):
        for name, item in value.items():
            yield repr(name).encode()
            yield from _pieces(item)
    elif is_dataclass(value):
        yield from _pieces({field.name: getattr(value, field.name) for field in fields(value) if field.compare})
    else:
        yield repr(value).encode()


def content_checksum(solution: Solution) -> str:
    """The SHA-256 of all that a solution in memory holds."""
    digest = hashlib.sha256()
    for piece in _pieces(solution):
        digest.update(piece)
    return digest.hexdigest()
