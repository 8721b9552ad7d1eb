"""Abaqus output databases, which only Abaqus can open, and the file that fepost's script exports from them."""

from contextlib import suppress
from pathlib import Path

from fepost.errors import InputError
from fepost.interfaces.reader import Reader
from fepost.solution import Mesh, Solution
from fepost_plugins import exporters
from fepost_plugins.readers.abaqus_inp import AbaqusInp
from fepost_plugins.readers.abaqus_strain import StrainOptions

SCRIPT = Path(exporters.__file__).with_name("odb_to_fepost.py")
FORMAT_ENTRY = "fepost_odb_format"


def _is_export(head: bytes) -> bool:
    """A zip names its first entry at byte 30."""
    return head.startswith(b"PK\x03\x04") and head[30:].startswith(FORMAT_ENTRY.encode())


def _is_database(path: Path, head: bytes) -> bool:
    named_so = path.suffix.lower() == ".odb" and b"\0" in head and not head.startswith((b"PK", b"\x89HDF"))
    return head.startswith(b"HKSRD") or named_so


def _deck_beside(path: Path) -> Path | None:
    """A database holds no ties or boundary conditions. Its deck, job.inp for job.fepost.npz, does."""
    deck = path.with_name(f"{path.stem.removesuffix('.fepost')}.inp")
    return deck if deck.is_file() else None


class AbaqusOdb(Reader):
    """Abaqus output database (.odb), through the export script that comes with fepost."""

    Options = StrainOptions

    @classmethod
    def recognises(cls, path: Path, head: bytes) -> bool:
        return _is_export(head) or _is_database(path, head)

    def companions(self, path: Path) -> list[Path]:
        with suppress(InputError):
            if deck := _deck_beside(path):
                return [deck, *AbaqusInp().companions(deck)]
        return []

    def read(self, path: Path, mesh: Mesh | None) -> Solution:
        with path.open("rb") as file:
            head = file.read(4096)
        if not _is_export(head):
            what = "is an Abaqus output database, which only Abaqus can open"
            raise InputError(
                f"{path} {what if _is_database(path, head) else 'is not an exported database'}. Run this, and name "
                f'{path.stem}.fepost.npz in its place:\n  abaqus python "{SCRIPT}" "{path}"'
            )
        from fepost_plugins.readers.abaqus_odb.export import Export

        return Export(path, self.options.no_thermal_strain, _deck_beside(path)).solution()
