"""The results file that *EL FILE and *NODE FILE write."""

import re
import struct
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from fepost.interfaces.reader import Reader
from fepost.solution import Mesh, Solution
from fepost.toolkit import decode_head
from fepost_plugins.readers.abaqus_strain import StrainOptions

if TYPE_CHECKING:
    from fepost_plugins.readers.abaqus_fil.records import Records

_ASCII_START = re.compile(r"^\*I 1\dI 41921A", re.M)


def is_binary(head: bytes) -> bool:
    """A Fortran block of 4096 bytes that starts with record 1921."""
    return len(head) >= 16 and struct.unpack_from("<i8xi", head) == (4096, 1921)


class AbaqusFil(Reader):
    """Abaqus results file (.fil), ASCII or binary."""

    Options = StrainOptions

    @classmethod
    def recognises(cls, path: Path, head: bytes) -> bool:
        return is_binary(head) or bool(_ASCII_START.search(decode_head(head[:4096])))

    def read(self, path: Path, mesh: Mesh | None) -> Solution:
        from fepost_plugins.readers.abaqus_fil.content import read_results

        return read_results(path, self._records(path), mesh, self.options.no_thermal_strain)

    def read_mesh(self, paths: Sequence[Path]) -> Solution:
        from fepost_plugins.readers.abaqus_fil.content import read_model

        return Solution.of_mesh(read_model(paths[0], self._records(paths[0])))

    @staticmethod
    def _records(path: Path) -> "Records":
        from fepost_plugins.readers.abaqus_fil.records import read_ascii, read_binary

        with path.open("rb") as file:
            return read_binary(path) if is_binary(file.read(16)) else read_ascii(path)
