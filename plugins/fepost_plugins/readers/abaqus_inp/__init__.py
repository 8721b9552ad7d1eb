"""The mesh of an Abaqus or CalculiX input deck."""

import re
from contextlib import suppress
from pathlib import Path

from fepost.errors import InputError
from fepost.interfaces.reader import Reader
from fepost.solution import Mesh, Solution
from fepost.toolkit import decode_head
from fepost_plugins.readers.abaqus_dat import is_printout

_KEYWORD = re.compile(r"^[ \t]*\*[ \t]*(heading|preprint|part|node|element|include)[ \t]*(,|$)", re.I | re.M)


def add_cuts_of_deck(mesh: Mesh, deck: Path) -> None:
    """Give the mesh of some results the cut faces of the deck beside them, if that can be read and is theirs."""
    from fepost_plugins.readers.abaqus_inp.cuts import cuts_on
    from fepost_plugins.readers.abaqus_inp.deck import Deck

    with suppress(InputError):
        mesh.sets |= cuts_on(mesh, Deck(deck).solution().mesh)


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
