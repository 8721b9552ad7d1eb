"""Finding a stored result's inputs again, wherever they have moved and whichever system named them."""

import glob
import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path, PurePath, PurePosixPath, PureWindowsPath

from fepost.errors import InputError
from fepost.reading import expand
from fepost.reading.checksums import checksum
from fepost.results.result import Result

_BUILT_IN = ("fepost", "material", "data")  # these come with fepost, and change with it


def _gone(name: object) -> InputError:
    return InputError(
        f"{name} is gone, and a life is explained by computing it again. Put the file back, or beside the results."
    )


class Inputs:
    def __init__(self, result: Result) -> None:
        recorded = result.summary["job_folder"]
        self._kind: type[PurePath] = PureWindowsPath if PureWindowsPath(recorded).drive else PurePosixPath
        self._job_folder = self._kind(recorded)
        files = [(self._kind(entry["path"]), entry["sha256"]) for entry in result.summary["inputs"]]
        if result.summary.get("sampling") and result.summary["job"]["reliability"].get("posterior"):
            files.pop()  # read last, and of no use to one node's life
        self._files = [(path, digest) for path, digest in files if path.parts[-4:-1] != _BUILT_IN]
        here = (result.folder or Path()).resolve()
        self._near = [*here.parents[:1], here, *here.parents[1:3]]

    def _places(self, name: str) -> Iterator[tuple[Path, str]]:
        """Folders and names in them: where the run found it, and then around the results."""
        stated = self._kind(name)
        if Path(self._job_folder).is_absolute():
            yield Path(self._job_folder), name
        inner = stated.relative_to(self._job_folder) if stated.is_relative_to(self._job_folder) else stated
        parts = inner.parts[1:] if inner.anchor else inner.parts
        for start in range(len(parts)):
            yield from ((folder, "/".join(parts[start:])) for folder in self._near)

    def _is_as_read(self, path: Path) -> bool:
        namesakes = [digest for old, digest in self._files if old.name == path.name]
        return checksum(path) in (namesakes or [digest for _, digest in self._files])

    def _refuse_if_changed(self, path: Path) -> None:
        if any(old.name == path.name for old, _ in self._files) and not self._is_as_read(path):
            raise InputError(f"{path} has changed since the run. Restore it, or run the job again.")

    def find(self, key: str, name: str) -> str:
        """What the job must now say for the file or pattern that it called `name`."""
        if key == "posterior":
            return name
        others: list[tuple[str, list[Path]]] = []
        for folder, inner in self._places(name):
            with suppress(InputError, OSError):
                files = expand(inner, folder)
                is_one = files == [folder / inner]  # a pattern stays one: a fleet may have one flight
                found = str(files[0]) if is_one else os.path.join(glob.escape(str(folder)), inner)
                if all(map(self._is_as_read, files)):
                    return found
                others.append((found, files))
        if not others:
            raise _gone(self._job_folder / name)
        # A file that no node needed has no checksum.
        found, files = others[0]
        for path in files:
            self._refuse_if_changed(path)
        return found

    def check(self, read: Mapping[Path, str]) -> None:
        """Also of the files that the job does not name, such as a deck's includes."""
        for old, digest in self._files:
            if digest not in read.values():
                for path in (path for path in read if path.name == old.name):
                    self._refuse_if_changed(path)
                raise _gone(old)
