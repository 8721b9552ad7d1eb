"""The interface of a reader."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import ClassVar

from fepost.formats.file_series import read_in_turn
from fepost.interfaces.plugin import Plugin
from fepost.solution import Mesh, Solution


class Reader(Plugin, ABC):
    """Turns a solver's file into a `Solution`, in the file's own units.

    Component order, axes and the shear convention are settled here and never again. A reader's options are
    keys of the job's [source] table. Every reader is imported to recognise a file, so import libraries in `read`.
    """

    fallback: ClassVar[bool] = False
    """True for a general format, tried after those that know one program's dialect of it."""

    @classmethod
    @abstractmethod
    def recognises(cls, path: Path, head: bytes) -> bool:
        """Whether the file is of this format, judged by its content. `head` is its first 64 KiB."""

    @abstractmethod
    def read(self, path: Path, mesh: Mesh | None) -> Solution:
        """Read one file, or raise `InputError`.

        `mesh` is the job's separate mesh file, if any. A reader needs it only to move element values to nodes or to
        tell instances apart, and then returns that same object as the solution's mesh. Results that come back with
        node numbers alone are matched to the mesh by the core.
        """

    def read_series(self, paths: Sequence[Path], mesh: Mesh | None) -> Solution:
        """Read several files. By default each holds whole states, which follow one another.

        One file at a time is then in memory, so `read` may be called again for a file whose states are needed.
        """
        return read_in_turn(partial(_read_one, self, mesh), paths)

    def read_mesh(self, paths: Sequence[Path]) -> Solution:
        """Read files named as a job's `mesh`. Only the mesh, units and notes of the answer are used."""
        return self.read_series(paths, None)

    def companions(self, path: Path) -> list[Path]:
        """Other files that the result depends on, such as included ones; their checksums are recorded too."""
        return []


def _read_one(reader: Reader, mesh: Mesh | None, path: Path) -> Solution:
    return reader.read(path, mesh)
