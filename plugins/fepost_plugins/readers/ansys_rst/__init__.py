"""ANSYS result files. The layout is that of `fdresu.inc` in ANSYS's Programmer's Reference."""

import struct
from collections.abc import Sequence
from pathlib import Path

from pydantic import Field

from fepost.interfaces.reader import Reader
from fepost.solution import Mesh, Solution
from fepost.toolkit import Settings


class AnsysRst(Reader):
    """ANSYS result file (.rst): solids, 2D solids and shells."""

    class Options(Settings):
        ignore_units_label: bool = Field(False, description="true where the file's /UNITS label is known to be wrong")

    @classmethod
    def recognises(cls, path: Path, head: bytes) -> bool:
        if len(head) < 12:
            return False
        length, flags, file_kind = struct.unpack_from("<iIi", head)
        # ANSYS's other binary files begin in the same way, and are told what they are.
        return length == 100 and flags in (0, 1 << 31) and 0 < file_kind < 100

    def read(self, path: Path, mesh: Mesh | None) -> Solution:
        from fepost_plugins.readers.ansys_rst.assemble import read_results

        return read_results(path, self.options.ignore_units_label)

    def read_mesh(self, paths: Sequence[Path]) -> Solution:
        from fepost_plugins.readers.ansys_rst.assemble import read_geometry

        return read_geometry(paths[0])
