"""Arrays and columns whose names say that they hold one part of a complex stress."""

import re
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from fepost.errors import InputError

_PARTS = {
    "real": "real|re|reel|实部",
    "imaginary": "imaginary|imag|img|im|虚部",
    "phase": "phase(?:[ _]?angle)?|phas|phs|相位",
}
_MARK = re.compile(
    "(?<![a-z])(?:{})(?:[ _]?part)?(?![a-z])".format("|".join(f"(?P<{part}>{words})" for part, words in _PARTS.items()))
)
_OF_CALCULIX = {"stressi": "imaginary", "pstress": "phase"}


class Part(NamedTuple):
    kind: str
    """real, imaginary or phase"""
    rest: str
    """The name without that, in lower case."""


def _bare(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def part_named(name: str) -> Part | None:
    """As in S_imag, Re(stress), StressImag or "sxx (phase)"."""
    if name.lower() in _OF_CALCULIX:
        return Part(_OF_CALCULIX[name.lower()], "stress")
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()
    if not (mark := _MARK.search(words)):
        return None
    rest = re.sub(r"\(\s*\)|\[\s*\]", "", words[: mark.start()] + words[mark.end() :]).strip(" _.-")
    return Part(str(mark.lastgroup), rest[1:-1] if rest.startswith("(") and rest.endswith(")") else rest)


def unpaired(path: Path, what: str) -> InputError:
    return InputError(
        f"{path} holds {what}, one part of a complex result that fepost can't pair. Name the solver's own .rst or .frd "
        "file, or the export of an .odb; or write the real and imaginary parts as stress and stress_imaginary, in "
        "fepost's HDF5 solution or a VTU file."
    )


def paired_arrays(candidates: list[str], names: Collection[str], path: Path, stated: bool) -> dict[str, str | None]:
    """Each real stress among the `candidates`, with the one of all `names` that is its imaginary part, if any.

    An array that is called real and has no other part is refused, unless the user has `stated` that it is the stress.
    """
    parts = {name: part_named(name) or Part("", name) for name in names}
    stem = {name: re.sub("amplitude|magnitude|ampl?$|mag$|abs$", "", _bare(part.rest)) for name, part in parts.items()}
    pairs: dict[str, str | None] = {}
    for name in candidates:
        family = {parts[other].kind: other for other in names if stem[other] == stem[name]}
        plain = family.get("")
        real = family.get("real", plain if plain and stem[plain] == _bare(plain) else None)
        if real and "imaginary" in family and parts[name].kind != "phase":
            pairs[real] = family["imaginary"]
        elif family.keys() <= ({"", "real"} if stated else {""}):
            pairs[name] = None
        elif not (real and "imaginary" in family):
            raise unpaired(path, f"'{family.get('phase', name)}'")
    return pairs
