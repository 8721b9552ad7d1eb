"""The mesh of an Abaqus or CalculiX input deck."""

import re
from pathlib import Path

from fepost.interfaces.reader import Reader
from fepost.solution import Mesh, Solution
from fepost.toolkit import decode_head
from fepost_plugins.readers.abaqus_dat import is_printout

_KEYWORD = re.compile(r"^[ \t]*\*[ \t]*(heading|preprint|part|node|element|include)[ \t]*(,|$)", re.I | re.M)


class AbaqusInp(Reader):
    """Abaqus input deck (.inp): the mesh, with its instances and sets."""

    @classmethod
    def recognises(cls, path: Path, head: bytes) -> bool:
        text = decode_head(head)
        return bool(_KEYWORD.search(text)) and not is_printout(text)

    def read(self, path: Path, mesh: Mesh | None) -> Solution:
        from fepost_plugins.readers.abaqus_inp.deck import Deck

        return Deck(path).solution()

    def companions(self, path: Path) -> list[Path]:
        from fepost_plugins.readers.abaqus_inp.keywords import KeywordStream

        stream = KeywordStream(path)
        for _ in stream:
            pass
        return list(dict.fromkeys(stream.included))
