"""Changing an output folder so that a set of files appears whole or not at all.

Files are written to a draft folder. One rename commits the draft, and its files then move into place; if that is
interrupted, whoever next opens the folder completes it.
"""

import itertools
import json
import os
import shutil
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from fepost.common.files import cannot_write
from fepost.errors import FepostWarning, InputError

_DRAFT = ".fepost-draft"
_COMMITTED = ".fepost-committed"
_MANIFEST = ".fepost-files.json"  # what fepost wrote here, so that it never removes anything else
_OBSOLETE = ".fepost-obsolete.json"
_FORMAT = 1


def _read_names(path: Path) -> set[str]:
    try:
        return {Path(name).name for name in json.loads(path.read_bytes())["files"]}
    except (OSError, ValueError, KeyError, TypeError):
        return set()


def _write_names(path: Path, names: Iterable[str]) -> None:
    path.write_text(json.dumps({"format": _FORMAT, "files": sorted(names)}))


def finish_interrupted(folder: Path) -> None:
    committed = folder / _COMMITTED
    if not committed.is_dir():
        return
    if (committed / _OBSOLETE).exists():
        # The old files go first and the summary comes last, so that no summary ever stands beside another run's files.
        for name in sorted(_read_names(committed / _OBSOLETE), key=lambda name: name != "summary.json"):
            (folder / name).unlink(missing_ok=True)
        (committed / _OBSOLETE).unlink()
    for path in sorted(committed.iterdir(), key=lambda path: path.name == "summary.json"):
        path.replace(folder / path.name)
    committed.rmdir()


def check_folder(folder: Path, inputs: Iterable[Path]) -> None:
    """Refuse, before the long work, a folder that can't be written or whose outputs would replace an input."""
    outputs = {"life.vtu", "result.h5", "summary.json", "hotspots.csv"} | _read_names(folder / _MANIFEST)
    _refuse_inputs(folder, outputs, inputs)
    try:
        (folder / _DRAFT).mkdir(parents=True, exist_ok=True)
        shutil.rmtree(folder / _DRAFT)
        finish_interrupted(folder)
    except OSError as failure:
        raise cannot_write(folder, failure) from failure


def _refuse_inputs(folder: Path, names: Iterable[str], inputs: Iterable[Path]) -> None:
    sources = [path for path in inputs if path.exists()]
    for name in names:
        if (folder / name).exists() and any((folder / name).samefile(path) for path in sources):
            raise InputError(
                f"{folder / name} is an input of this job, and would be overwritten. Choose another --out."
            )


def _set_aside(path: Path) -> None:
    """A file that fepost did not write is someone's work."""
    if os.path.lexists(path):
        names = (path.with_name(f"{path.stem}.kept-{number}{path.suffix}") for number in itertools.count(1))
        kept = path.rename(next(name for name in names if not os.path.lexists(name)))
        warnings.warn(f"{path} was not written by fepost, and is now {kept.name}.", FepostWarning, stacklevel=2)


@contextmanager
def publishing(folder: Path, inputs: Iterable[Path] = (), *, afresh: bool = False) -> Iterator[Path]:
    """Yield a draft folder whose files then join `folder`. With `afresh` they replace all of an earlier run's."""
    draft = folder / _DRAFT
    try:
        finish_interrupted(folder)
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir(parents=True)
        yield draft
        earlier, written = _read_names(folder / _MANIFEST), {path.name for path in draft.iterdir()}
        _refuse_inputs(folder, written, inputs)
        _write_names(draft / _MANIFEST, written if afresh else earlier | written)
        if afresh:
            _write_names(draft / _OBSOLETE, earlier)
        for name in written - earlier:
            _set_aside(folder / name)
        draft.rename(folder / _COMMITTED)
        finish_interrupted(folder)
    except OSError as failure:
        raise cannot_write(folder, failure) from failure
    finally:
        shutil.rmtree(draft, ignore_errors=True)
