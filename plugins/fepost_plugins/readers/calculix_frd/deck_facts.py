"""What a .frd file does not say of itself, from the input deck that lies beside it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from fepost.errors import InputError
from fepost.toolkit import read_blocks

_KEYWORD = re.compile(rb"^[ \t]*\*(?!\*).*", re.MULTILINE)
_STRESS_OUTPUT = ("*ELFILE", "*ELEMENTOUTPUT")


@dataclass
class DeckFacts:
    files: list[Path] = field(default_factory=list)
    steps: int = 0
    perturbations: set[int] = field(default_factory=set)
    """The numbers of static perturbation steps."""
    local_output: bool = False
    oriented: bool = False
    one_point: bool = False


def _keywords(path: Path, folder: Path, files: list[Path]) -> Iterator[list[str]]:
    files.append(path)
    for block in read_blocks(path):
        for line in _KEYWORD.findall(block) if b"*" in block else ():
            words = re.sub(r"\s", "", line.decode()).upper().split(",")
            if words[0] != "*INCLUDE":
                yield words
                continue
            included = folder / line.decode().partition("=")[2].strip().strip('"').replace("\\", "/")
            if included.is_file() and included.resolve() not in (file.resolve() for file in files):
                yield from _keywords(included, folder, files)


def deck_facts(results: Path) -> DeckFacts:
    """CalculiX names job.frd after job.inp. Without that file nothing is known."""
    facts, perturbs = DeckFacts(), False
    stem = Path(results.name.removesuffix(".gz")).stem
    decks = [deck for suffix in (".inp", ".INP") if (deck := results.with_name(stem + suffix)).is_file()]
    try:
        for keyword, *options in _keywords(decks[0], results.parent, facts.files) if decks else ():
            if keyword == "*STEP":
                facts.steps, perturbs = facts.steps + 1, "PERTURBATION" in options
            if keyword == "*STATIC" and perturbs:
                facts.perturbations.add(facts.steps)
            facts.local_output |= keyword in _STRESS_OUTPUT and "GLOBAL=NO" in options
            facts.oriented |= keyword in ("*ORIENTATION", "*SHELLSECTION", "*BEAMSECTION")
            facts.one_point |= keyword == "*ELEMENT" and any(re.fullmatch(r"TYPE=(C3D8|\D+4)R", o) for o in options)
    except InputError:
        return DeckFacts()
    return facts
