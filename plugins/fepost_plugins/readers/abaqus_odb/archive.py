"""The zip of arrays that exporters/odb_to_fepost.py writes."""

import io
import json
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from fepost.errors import InputError
from fepost.solution import Array
from fepost_plugins.readers.abaqus_odb import FORMAT_ENTRY, SCRIPT

_FORMATS = (b"1", b"2", b"3")


class Archive:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._zip: zipfile.ZipFile | None = None
        if sum(entry.file_size for entry in self._opened().infolist()) > 100 * path.stat().st_size:
            raise InputError(f"{path} claims to hold far more than its size allows. Export it again.")
        if (version := self._read(FORMAT_ENTRY)) not in _FORMATS:
            raise InputError(f"{path} was written by another version of the script. Export it again with {SCRIPT}.")
        self.format = int(version)
        self.contents: dict[str, Any] = json.loads(self._read("contents.json"))
        self.path = path.resolve()

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_zip": None}

    def _opened(self) -> zipfile.ZipFile:
        """It stays open, since listing the arrays of many frames takes longer than reading those of one."""
        try:
            self._zip = self._zip or zipfile.ZipFile(self.path)
        except zipfile.BadZipFile as failure:
            raise InputError(f"{self.path} is cut short: its list of contents is missing. Copy it again.") from failure
        return self._zip

    def _read(self, name: str) -> bytes:
        try:
            return self._opened().read(name)
        except zipfile.BadZipFile as failure:
            raise InputError(f"{self.path} is not as it was written ({failure}). Export or copy it again.") from failure

    def array(self, name: str) -> Array:
        return np.load(io.BytesIO(self._read(name)), allow_pickle=False)

    def checksum(self, name: str) -> int:
        return self._opened().getinfo(name).CRC
