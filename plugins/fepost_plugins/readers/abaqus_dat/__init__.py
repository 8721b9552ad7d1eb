"""The tables that *EL PRINT writes to the data file."""

import re
from pathlib import Path

from fepost.errors import InputError
from fepost.interfaces.reader import Reader
from fepost.solution import Mesh, Solution
from fepost.toolkit import decode_head
from fepost_plugins.readers.abaqus_strain import StrainOptions

_BANNER = re.compile(r"[\s1]*Abaqus +(\d|3DEXPERIENCE|Version)(.*\bDate\b.*\bTime\b|(?s:.*)\n +\*[a-z])", re.I)
_TABLE = re.compile(r"^[ \t]*(E L E M E N T +O U T P U T|ELEMENT +(\w+ +){0,2}FOOT-)", re.I | re.M)
_CALCULIX = re.compile(r"^ *(stresses \(elem, integ|displacements \(vx,vy,vz\)|forces \(fx,fy,fz\))", re.M)


def is_printout(text: str) -> bool:
    """A printout may echo its input deck, and so look like one."""
    return bool(_BANNER.match(text) or _TABLE.search(text))


class AbaqusDat(Reader):
    """Abaqus printout (.dat), with tables from *EL PRINT."""

    Options = StrainOptions

    @classmethod
    def recognises(cls, path: Path, head: bytes) -> bool:
        text = decode_head(head)
        return is_printout(text) or bool(_CALCULIX.search(text))

    def read(self, path: Path, mesh: Mesh | None) -> Solution:
        from fepost_plugins.readers.abaqus_dat.increments import read_printout

        with path.open("rb") as file:
            if _CALCULIX.search(decode_head(file.read(65536))):
                raise InputError(f"{path} is a printout of CalculiX. Add *EL FILE with S, and name the .frd file.")
        return read_printout(path, mesh, self.options.no_thermal_strain)
