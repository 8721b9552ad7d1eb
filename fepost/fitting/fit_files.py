"""The two files that a fit leaves: its result and a picture of it."""

from collections.abc import Iterable
from pathlib import Path

from matplotlib.figure import Figure

from fepost.common.files import cannot_write, whole_file
from fepost.errors import InputError
from fepost.material.curve_plots import save

HEADING = "# Written by fepost fit, which may replace this file. Delete this line to protect it.\n"
_MARKS = (b"Written by fepost fit", b"Software\0fepost fit", b'"fepost_posterior"')


def check_targets(out: Path, suffix: str, inputs: Iterable[Path | None]) -> None:
    """Only an earlier fit's own files are ever replaced, and never one that this fit reads."""
    if out.suffix.lower() != suffix:
        raise InputError(f"--out {out} must end in {suffix}.")
    read = [path for path in inputs if path is not None and path.exists()]
    for target in (out, out.with_suffix(".png")):
        try:
            if not target.exists():
                continue
            if any(target.samefile(path) for path in read):
                raise InputError(f"{target} is one of the inputs, and would be overwritten. Choose another --out.")
            head = b"?"
            if target.is_file():
                with target.open("rb") as file:
                    head = file.read(200)
        except OSError as failure:
            raise cannot_write(target, failure) from None
        if head and not any(mark in head for mark in _MARKS):
            raise InputError(f"{target} was not written by fepost fit, and is left alone. Choose another --out.")


def write_outputs(out: Path, text: str, figure: Figure) -> None:
    with whole_file(out) as draft, whole_file(out.with_suffix(".png")) as picture:
        draft.write_text(text, encoding="utf-8")
        save(figure, picture, "fit")
