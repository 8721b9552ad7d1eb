"""Meshes from ANSYS archives and Mechanical's input files."""

import re
from pathlib import Path

from fepost.interfaces.reader import Reader
from fepost.solution import Mesh, Solution
from fepost.toolkit import decode_head

# Parameters and tables can push the first block far down the file, so the writers' own marks count too.
_MARK = re.compile(r"^[ \t]*(?:(?:n|e|et)block *,|/com, *ansys release|/wb,file,start)", re.IGNORECASE | re.MULTILINE)


class AnsysCdb(Reader):
    """ANSYS mesh: an archive (.cdb) or Mechanical's input file (ds.dat)."""

    @classmethod
    def recognises(cls, path: Path, head: bytes) -> bool:
        return bool(_MARK.search(decode_head(head)))

    def read(self, path: Path, mesh: Mesh | None) -> Solution:
        from fepost_plugins.readers.ansys_cdb.deck import Deck

        return Deck(path).solution()
