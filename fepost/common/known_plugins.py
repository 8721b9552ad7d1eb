"""The plugin files that this user has run. A result from someone else may name any file, and must not get it run."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

from platformdirs import user_state_path


def _folder() -> Path:
    return user_state_path("fepost", appauthor=False) / "plugins-run"


def _mark(path: Path, source: bytes) -> Path:
    # A file that looks beside itself would find other code in another folder.
    place = os.fsencode(path.resolve()) if b"__file__" in source else b""
    return _folder() / hashlib.sha256(hashlib.sha256(source).digest() + place).hexdigest()


def remember(path: Path, source: bytes) -> None:
    with suppress(OSError, RuntimeError):  # with no home to write to, `explain` asks each time
        _folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        _mark(path, source).touch()


def has_run(path: Path, source: bytes) -> bool:
    try:
        return _mark(path, source).is_file()
    except (OSError, RuntimeError):
        return False
