"""Changing an output folder so that a set of files appears whole or not at all.

Files are written to a draft folder, which one rename commits. The files that they replace step aside, and come back if
one of them can't. The new ones then move into place; if that is interrupted, the next writer completes it. A folder
may come from anyone, so no link in it is ever written through.
"""

import itertools
import json
import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from fepost.common.files import cannot_write, is_own_folder, move, remove
from fepost.errors import FepostWarning, InputError
from fepost.results.folder_lock import holding

__all__ = ["check_folder", "holding", "latest", "publishing"]

_DRAFT = ".fepost-draft"
_COMMITTED = ".fepost-committed"
_MANIFEST = ".fepost-files.json"  # what fepost wrote here, so that it never removes anything else
_OBSOLETE = ".fepost-obsolete.json"
_ASIDE = ".fepost-replaced"
_FORMAT = 1


def _read_names(path: Path) -> set[str]:
    if path.is_symlink() or not path.is_file():
        return set()
    try:
        names = {Path(name).name for name in json.loads(path.read_bytes())["files"]}
    except (OSError, ValueError, KeyError, TypeError):
        return set()
    return {name for name in names if name.strip(".") and not name.startswith(".fepost")}


def _write_names(path: Path, names: Iterable[str]) -> None:
    path.write_text(json.dumps({"format": _FORMAT, "files": sorted(names)}))


def _files(folder: Path, names: Iterable[str]) -> list[Path]:
    """Those that are there, the summary first."""
    paths = (folder / name for name in sorted(names, key=lambda name: (name != "summary.json", name)))
    return [path for path in paths if os.path.lexists(path) and not is_own_folder(path)]


def latest(folder: Path, name: str) -> Path:
    """Where to read a file from, even if its move into place was cut short."""
    waiting = folder / _COMMITTED / name
    return waiting if is_own_folder(waiting.parent) and waiting.is_file() else folder / name


def _step_aside(folder: Path) -> None:
    """The old summary goes first and the new one comes last, so that none ever stands beside another run's files."""
    committed = folder / _COMMITTED
    remove(committed / _ASIDE)
    (committed / _ASIDE).mkdir()
    for path in _files(folder, _read_names(committed / _OBSOLETE)):
        move(path, committed / _ASIDE / path.name)


def _step_back(folder: Path) -> None:
    aside = folder / _COMMITTED / _ASIDE
    for path in reversed(_files(aside, os.listdir(aside))):
        move(path, folder / path.name)
    (folder / _COMMITTED).rename(folder / _DRAFT)


def _move_in(folder: Path) -> None:
    committed = folder / _COMMITTED
    remove(committed / _OBSOLETE)
    for name in sorted(os.listdir(committed), key=lambda name: name == "summary.json"):
        if name == _MANIFEST or not name.startswith(".fepost"):
            move(committed / name, folder / name)
    remove(committed)


def _tidy(folder: Path) -> None:
    """Complete or clear away what an interrupted writer left."""
    if is_own_folder(folder / _COMMITTED):
        _step_aside(folder)
        _move_in(folder)
    remove(folder / _COMMITTED)
    remove(folder / _DRAFT)


def check_folder(folder: Path, inputs: Iterable[Path]) -> None:
    """Refuse, before the long work, a folder that can't be written, or whose outputs are inputs or are held open."""
    with holding(folder):
        outputs = {"life.vtu", "result.h5", "summary.json", "hotspots.csv"} | _read_names(folder / _MANIFEST)
        _refuse_inputs(folder, outputs, inputs)
        try:
            _tidy(folder)
            (folder / _DRAFT).mkdir()
            (folder / _DRAFT).rmdir()
            for path in _files(folder, outputs):
                move(path, path)  # changes nothing, but Windows refuses it for a file that is open
        except OSError as failure:
            raise cannot_write(folder, failure) from failure


def _refuse_inputs(folder: Path, names: Iterable[str], inputs: Iterable[Path]) -> None:
    sources = [path for path in inputs if path.exists()]
    for name in names:
        if os.path.exists(folder / name) and any((folder / name).samefile(path) for path in sources):
            raise InputError(
                f"{folder / name} is an input of this job, and would be overwritten. Choose another --out."
            )


def _keep(path: Path) -> None:
    """A file that fepost did not write is someone's work."""
    if os.path.lexists(path):
        names = (path.with_name(f"{path.stem}.kept-{number}{path.suffix}") for number in itertools.count(1))
        move(path, kept := next(name for name in names if not os.path.lexists(name)))
        warnings.warn(f"{path} was not written by fepost, and is now {kept.name}.", FepostWarning, stacklevel=2)


def _commit(folder: Path, inputs: Iterable[Path], afresh: bool) -> None:
    draft = folder / _DRAFT
    earlier = {path.name for path in _files(folder, _read_names(folder / _MANIFEST))}
    written = set(os.listdir(draft))
    _refuse_inputs(folder, written, inputs)
    _write_names(draft / _MANIFEST, written if afresh else earlier | written)
    _write_names(draft / _OBSOLETE, earlier if afresh else earlier & written)
    for name in written - earlier:
        _keep(folder / name)
    move(draft, folder / _COMMITTED)
    try:
        _step_aside(folder)
    except BaseException:
        _step_back(folder)
        raise
    _move_in(folder)


@contextmanager
def publishing(folder: Path, inputs: Iterable[Path] = (), *, afresh: bool = False) -> Iterator[Path]:
    """Yield a draft folder whose files then join `folder`. With `afresh` they replace all of an earlier run's.

    The folder is locked meanwhile. To keep it so over several steps, put `holding` around them.
    """
    draft = folder / _DRAFT
    with holding(folder):
        try:
            _tidy(folder)
            draft.mkdir()
            yield draft
            _commit(folder, inputs, afresh)
        except OSError as failure:
            raise cannot_write(folder, failure) from failure
        finally:
            with suppress(OSError):
                remove(draft)
