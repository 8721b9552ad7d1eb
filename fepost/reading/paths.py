"""From names and patterns to files."""

import glob
import os
import re
from collections.abc import Container, Iterable, Sequence
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

from fepost.errors import InputError

Paths = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]

NUMBER = re.compile(r"([-+]?)([0-9]+)(?:([.,p])([0-9]+))?(e[-+]?[0-9]{1,3}(?![0-9]))?", re.IGNORECASE)


def natural_order(name: str, signed: Container[str] = (), counters: bool = False) -> list[Any]:
    """A key that compares the numbers in names by value.

    A hyphen after a letter or digit is no minus sign, unless what comes before it is `signed`. With `counters`,
    1.10 is the two numbers 1 and 10.
    """
    key: list[Any] = []
    end = 0
    for match in NUMBER.finditer(name):
        sign, whole, point, fraction, exponent = match.groups("")
        before = name[: match.start()]
        is_sign = not before[-1:].isalnum() or before in signed
        key.append((name[end : match.start()] + sign * (not is_sign)).lower())
        if counters and point:
            key += [Decimal(sign * is_sign + whole), point, Decimal(fraction + exponent)]
        else:
            key.append(Decimal(f"{sign * is_sign}{whole}.{fraction}{exponent}"))
        end = match.end()
    return [*key, name[end:].lower()]


def _are_counters(numbers: list[re.Match[str]]) -> bool:
    """Whether 1.2 is a step and its increment. No one writes a time as 1.10 beside 1.2, or as 1.2.3."""
    dotted = [number for number in numbers if number[4]]
    fractions = {number[4] for number in dotted if len(number[4]) > 1}
    if any(re.match(r"\.[0-9]", number.string[number.end() :]) for number in dotted):
        return True
    uneven = len({len(number[4]) for number in dotted}) > 1
    return uneven and any(one.endswith("0") for one in fractions) and not any(one[0] == "0" for one in fractions)


def in_natural_order(names: Iterable[str]) -> list[str]:
    """What one name leaves open, the others may settle: beside t0.5, the hyphen of t-0.5 is a sign."""
    names = sorted(names)
    numbers = [number for name in names for number in NUMBER.finditer(name)]
    signed = {number.string[: number.start()] for number in numbers if number[1] != "-"}
    by_place: dict[tuple[int, str], list[re.Match[str]]] = {}
    for name in names:
        for place, number in enumerate(NUMBER.finditer(name)):
            by_place.setdefault((place, NUMBER.sub("0", name)), []).append(number)
    return sorted(names, key=partial(natural_order, signed=signed, counters=any(map(_are_counters, by_place.values()))))


def _matching(pattern: str, folder: Path) -> list[Path]:
    names = [] if "\0" in pattern else in_natural_order(glob.glob(pattern, root_dir=folder))
    return [folder / name for name in names if os.path.isfile(folder / name)]


def expand(paths: Paths, folder: Path = Path()) -> list[Path]:
    """The files meant by a name, a list or a glob. A list keeps its order; a glob's files come in natural order."""
    found: list[Path] = []
    for name in [paths] if isinstance(paths, str | os.PathLike) else paths:
        path = folder / os.path.expanduser(name)
        if os.path.isdir(path):
            raise InputError(f"{path} is a folder. Name a result file in it, or several with a pattern such as *.vtu.")
        matches = [path] if os.path.isfile(path) else _matching(os.path.expanduser(name), folder)
        if not matches:
            raise InputError(f"{path}: no such file. Check the path; in a job it is relative to the job file.")
        found += matches
    if not found:
        raise InputError("The list of result files is empty. Name at least one.")
    return found
