"""Natural order for files whose pattern the shell has expanded, as it does in alphabetical order."""

import glob
import os
import re
from itertools import groupby

from fepost.reading.paths import NUMBER, in_natural_order

_MOST_NAMED = 12


def _in_shell_order(names: list[str]) -> bool:
    """By character codes, without regard to case, or as most locales sort: without regard to punctuation either."""
    folded = [name.casefold() for name in names]
    return any(keys == sorted(keys) for keys in (names, folded, [re.sub(r"[\W_]", "", name) for name in folded]))


def _is_expansion(names: list[str]) -> bool:
    """Whether these are all the files of some pattern, in a shell's order."""
    start = os.path.commonprefix(names)  # noqa: RUF071
    end = os.path.commonprefix([name[len(start) :][::-1] for name in names])[::-1]  # noqa: RUF071
    middle = os.sep.join("*" * (1 + names[0][len(start) : len(names[0]) - len(end)].count(os.sep)))
    matches = {match for match in glob.glob(glob.escape(start) + middle + glob.escape(end)) if os.path.isfile(match)}
    # A stray file of another kind, such as step_old.vtu beside step[0-9]*.vtu, does not count.
    templates = set(map(_template, names))
    alike = {match for match in matches if _template(match) in templates}
    # Any two names are all those of some pattern with classes of characters, as step*[02468].vtu is.
    if len(names) > 2:
        ends = [(name[len(start) :][:1], name[: len(name) - len(end)][-1:]) for name in names]
        firsts, lasts = map(set, zip(*ends, strict=True))
        alike = {m for m in alike if m[len(start) :][:1] in firsts and m[: len(m) - len(end)][-1:] in lasts}
    return _in_shell_order(names) and sorted(alike) == sorted(names)


def _template(name: str) -> str:
    return NUMBER.sub("0", name)


def _named(names: list[str]) -> str:
    return ", ".join(names if len(names) <= _MOST_NAMED else [*names[: _MOST_NAMED - 1], "...", names[-1]])


def in_meant_order(names: list[str]) -> tuple[list[str], str | None]:
    """The names in the order to read them in, and what to tell the user of that where it may surprise."""
    ordered, kept = [], False
    runs = [list(run) for _, run in groupby(names, _template)]
    natural = in_natural_order(names)
    for run in [names] if names != natural and _is_expansion(names) else runs:
        natural = in_natural_order(run)
        expanded = run != natural and _is_expansion(run)
        kept |= run != natural and not expanded
        ordered += natural if expanded else run
    if ordered != names:
        return ordered, (
            f"The files are read in natural order, as a pattern's are: {_named(ordered)}. "
            "For another order, list them under `path` in a job."
        )
    if kept:
        return (
            names,
            f"The files are read in the order given: {_named(names)}. For natural order, put a pattern in quotes.",
        )
    return names, None
