"""What a .frd file does not say of itself, from the input deck that lies beside it."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from fepost.errors import InputError
from fepost.toolkit import read_blocks

_KEYWORD = re.compile(rb"^([ \t]*\*(?!\*).*)", re.MULTILINE)
_STRESS_OUTPUT = ("*ELFILE", "*ELEMENTOUTPUT")
_GENERAL = ("*STATIC", "*DYNAMIC", "*VISCO", "*COUPLEDTEMPERATURE-DISPLACEMENT", "*UNCOUPLEDTEMPERATURE-DISPLACEMENT")


@dataclass
class DeckFacts:
    files: list[Path] = field(default_factory=list)
    steps: int = 0
    stress_steps: set[int] = field(default_factory=set)
    """The numbers of the steps that load the part: not those of modes, or of heat alone."""
    perturbations: set[int] = field(default_factory=set)
    """Those of them that give only the change from a preloaded state."""
    local_output: bool = False
    oriented: bool = False
    one_point: bool = False
    yield_stresses: dict[str, list[float]] = field(default_factory=dict)
    """By material, at each of its temperatures."""
    deformation_plasticity: bool = False
    creeps: bool = False
    creeping: set[str] = field(default_factory=set)
    """The materials that have a creep law."""
    takes_time: dict[int, bool] = field(default_factory=dict)
    """By step. A static one only counts on."""
    may_have_cuts: bool = False
    unwritten_sectors: int = 0
    """How many sectors of a cyclic model are left out of the results."""
    forced_steps: set[int] = field(default_factory=set)
    """Those of modal or steady-state dynamics, in which the sectors of a cyclic model can differ."""


def _keywords(path: Path, folder: Path, files: list[Path]) -> Iterator[list[str] | bytes]:
    """Each keyword with its parameters, and the text between them."""
    files.append(path)
    for block in read_blocks(path):
        for place, text in enumerate(_KEYWORD.split(block) if b"*" in block else [block]):
            if place % 2 == 0:
                yield text
            elif (words := re.sub(r"\s", "", text.decode()).upper().split(","))[0] != "*INCLUDE":
                yield words
            else:
                included = folder / text.decode().partition("=")[2].strip().strip('"').replace("\\", "/")
                if included.is_file() and included.resolve() not in (file.resolve() for file in files):
                    yield from _keywords(included, folder, files)


def _yield_stresses(keyword: str, text: bytes) -> Iterator[float]:
    for line in text.upper().replace(b"D", b"E").splitlines():
        with suppress(ValueError):  # a comment, or an empty line
            first, second, third, *_ = (float(cell.strip() or 0) for cell in (line + b",,").split(b","))
            if stress := third if keyword == "*DEFORMATIONPLASTICITY" else first * (second == 0):
                yield stress


class _Scan:
    def __init__(self) -> None:
        self.facts = DeckFacts()
        self.keyword = self.material = ""
        self.perturbs = self.preloaded = False

    def take_data(self, text: bytes) -> None:
        self.facts.may_have_cuts |= self.keyword == "*BOUNDARY" and b"SYM" in text.upper()
        if self.keyword in ("*PLASTIC", "*DEFORMATIONPLASTICITY"):
            self.facts.yield_stresses.setdefault(self.material, []).extend(_yield_stresses(self.keyword, text))

    def take_keyword(self, keyword: str, *options: str) -> None:
        facts, self.keyword = self.facts, keyword
        if keyword == "*STEP":
            # CalculiX looks at the name alone: even PERTURBATION=NO makes the step one.
            facts.steps, self.perturbs = facts.steps + 1, any(o.startswith("PERTURBATION") for o in options)
        elif keyword == "*MATERIAL":
            self.material = next((option[5:] for option in options if option.startswith("NAME=")), "")
        elif keyword == "*CYCLICSYMMETRYMODEL":
            numbers = dict(re.findall(r",(N|NGRAPH)=(\d{1,9})", ",".join(("", *options))))
            facts.unwritten_sectors += max(int(numbers.get("N", 1)) - int(numbers.get("NGRAPH", 1)), 0)
        elif keyword == "*CREEP" or (keyword == "*USERMATERIAL" and "CREEP" in self.material):
            facts.creeping.add(self.material)
        elif keyword in (*_GENERAL, "*MODALDYNAMIC", "*STEADYSTATEDYNAMICS"):
            facts.stress_steps.add(facts.steps)
            facts.forced_steps |= set() if keyword in _GENERAL else {facts.steps}
            facts.takes_time[facts.steps] = keyword != "*STATIC" and "STEADYSTATE" not in options
            if self.perturbs and self.preloaded and keyword in ("*STATIC", "*MODALDYNAMIC"):
                facts.perturbations.add(facts.steps)
            self.preloaded |= keyword in _GENERAL and not self.perturbs
        self.preloaded |= (keyword, *options[:1]) in (("*RESTART", "READ"), ("*INITIALCONDITIONS", "TYPE=STRESS"))
        facts.deformation_plasticity |= keyword == "*DEFORMATIONPLASTICITY"
        facts.may_have_cuts |= keyword == "*TIE" and "CYCLICSYMMETRY" in options
        facts.creeps |= keyword == "*VISCO"
        facts.local_output |= keyword in _STRESS_OUTPUT and "GLOBAL=NO" in options
        facts.oriented |= keyword in ("*ORIENTATION", "*SHELLSECTION", "*BEAMSECTION")
        facts.one_point |= keyword == "*ELEMENT" and any(re.fullmatch(r"TYPE=(C3D8|\D+4)R", o) for o in options)


def deck_facts(results: Path) -> DeckFacts:
    """CalculiX names job.frd after job.inp. Without that file nothing is known."""
    scan, stem = _Scan(), Path(results.name.removesuffix(".gz")).stem
    decks = [deck for suffix in (".inp", ".INP") if (deck := results.with_name(stem + suffix)).is_file()]
    try:
        for item in _keywords(decks[0], results.parent, scan.facts.files) if decks else ():
            if isinstance(item, bytes):
                scan.take_data(item)
            else:
                scan.take_keyword(*item)
    except InputError:
        return DeckFacts()
    return scan.facts
