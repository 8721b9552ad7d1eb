"""Following the pages of APDL output, and sorting their rows into listings."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from fepost.errors import InputError
from fepost.solution import Array
from fepost.toolkit import Rows, RowStore, Text, scan

TENSORS = {"S": "stress", "EPTO": "total", "EPEL": "elastic", "EPPL": "plastic", "EPCR": "creep"}
TEMPERATURES = ("BFE", "TEMP")
_CONTINUATION = 24  # an element's further nodes stand under its first, at least this far in
_DIRECTIONS = ("X", "Y", "Z", "XY", "YZ", "XZ")

_HEADINGS = re.compile(
    r"^[ \t]*(?:"
    r"PRINT +(?P<item>\w+).* SOLUTIONS? PER (?P<per>NODE|ELEMENT)"
    r"|\*+ +POST1 (?P<page>.*) LISTING"
    r"|LOAD STEP= *(?P<step>\d+ +SUBSTEP= *\d+)"
    r"|(?P<clock>(?:TIME|FREQ)= *\S+)(?: +LOAD CASE= *(?P<case>\d+))?"
    r"|(?:SHELL )?NODAL RESULTS ARE (?:AT (?P<face>\S+) *)?(?:FOR MATERIAL +(?P<material>\d+))?"
    r"|THE FOLLOWING X.Y.Z VALUES ARE IN (?P<axes>.*)"
    r"|(?P<part>[A-Z ]*\b(?:IMAGINARY|PHASE ANGLE)\b[A-Z ]*\b(?:PART|RESULTS?|SOLUTION|VALUES)\b)"
    r"|NODE(?P<columns>(?:[ \t]+[A-Z]\w*)+)[ \t]*$"
    r"|ELEM(?P<attributes>(?: +[A-Z]+)+?) +NODES"
    r"|(?P<extreme>MINIMUM|MAXIMUM)(?: ABSOLUTE)? VALUES"
    r"|VALUE(?P<values>[ \t-].*)"
    r"|LIST (?:ALL SELECTED )?(?P<list>[A-Z]+)(?:.*DSYS= *(?P<display>\d+))?"
    r"|PRINT +(?P<unfinished>S|EP..|BFE|TEMP)\b"
    r"|(?P<other>PRINT|\*+ +INDEX OF DATA SETS)"
    r")",
    re.MULTILINE,
)
_GLOBAL = re.compile(r"(THE )?GLOBAL (CARTESIAN )?COORDINATE(S| SYSTEM)\s*")
_NUMBER = re.compile(r"\d*[.,]\d*(?:E?[-+]\d+(?![.,\d]))?|NAN")
_WORD = re.compile(r"\b(?!nan|inf)[^\W\d]{3}", re.IGNORECASE)


@dataclass(frozen=True)
class Step:
    """Which result set a listing is of, as printed. Empty where the headers are switched off."""

    numbers: tuple[int, ...] = ()
    clock: str = ""
    case: int = 0

    def __str__(self) -> str:
        if self.case:
            return f"load case {self.case}"
        return "step {}, substep {}".format(*self.numbers) if self.numbers else ""


@dataclass
class Listing:
    """The output of one PRNSOL command."""

    path: Path
    line: int
    item: str
    step: Step
    headed: bool
    values: RowStore
    node_id: RowStore = field(default_factory=RowStore)
    materials: list[tuple[int, int]] = field(default_factory=list)
    """The first row and the number of each material's block."""
    faces: set[str] = field(default_factory=set)
    ended: bool = False
    is_part: bool = False
    """Whether its heading says that it is an imaginary part or a phase."""

    @property
    def where(self) -> str:
        return f"{self.path}, {self.item} of {self.step}" if str(self.step) else f"{self.path}, line {self.line}"


@dataclass
class NodeList:
    path: Path = Path()
    rows: RowStore = field(default_factory=lambda: RowStore(4))


@dataclass
class ElementList:
    """An element's numbers run on over several lines, so they are kept in one sequence."""

    path: Path = Path()
    numbers: RowStore = field(default_factory=RowStore)
    starts: RowStore = field(default_factory=lambda: RowStore(dtype=np.int64))
    attributes: int = 6
    """How many numbers precede an element's nodes."""


@dataclass
class Contents:
    results: list[Listing] = field(default_factory=list)
    nodes: NodeList = field(default_factory=NodeList)
    elements: ElementList = field(default_factory=ElementList)
    passed_over: dict[str, Path] = field(default_factory=dict)
    """Descriptions of the listings that are of no use, and a file that has each."""


@lru_cache(maxsize=64)
def _headings(text: str) -> list[tuple[str, str]]:
    found = _HEADINGS.finditer(text.upper().replace("\f", ""))
    return [(kind, value) for match in found for kind, value in match.groupdict().items() if value is not None]


@lru_cache(maxsize=64)
def _item_of(columns: tuple[str, ...]) -> tuple[str, list[int] | None]:
    """What a table is of, and which of its columns to take; None if it lacks them."""
    if columns[:3] == ("X", "Y", "Z"):
        return "NLIST", [0, 1, 2, 3]
    if columns in (("TEMP",), ("BFETEMP",), ("BFE",)):
        return columns[0].removesuffix("TEMP") or "TEMP", [1]
    for item in TENSORS:
        if all(item + direction in columns for direction in _DIRECTIONS):
            return item, [1 + columns.index(item + direction) for direction in _DIRECTIONS]
    return "", None


def _is_banner(line: str) -> bool:
    """A page's banner starts with the customer's number, and a title may start with any."""
    return bool(_WORD.search(line)) and len(_NUMBER.findall(line)) < 4


class _Pages:
    """What the headings so far say about the rows that come next."""

    def __init__(self, path: Path, contents: Contents) -> None:
        self.path, self.contents = path, contents
        self.listing: Listing | None = None
        self._begin("")

    def _begin(self, item: str) -> None:
        self._end_listing()
        self.item = item
        self.columns: tuple[str, ...] = ()
        self.step = Step()
        self.axes = self.face = self.extreme = self.part = ""
        self.material = self.display = 0
        self.headed = self.by_element = False
        self.awaiting_rows = item in TENSORS or item in TEMPERATURES

    def _end_listing(self) -> None:
        if self.listing and self.listing.headed and not self.listing.ended:
            raise InputError(
                f"{self.listing.where} stops before its MAXIMUM VALUES, so it is cut short. List it again, "
                "and close the file with /OUTPUT before copying it."
            )
        self.listing = None

    def finish(self) -> None:
        self._end_listing()
        if self.awaiting_rows:
            raise InputError(f"{self.path} stops at the heading of a listing, so it is cut short. List it again.")

    def take_text(self, text: Text) -> None:
        wanted = text.damaged and self.item in (*TENSORS, *TEMPERATURES, "NLIST", "ELIST")
        if wanted and not all(_is_banner(line) for line in text.text.split("\n") if line.strip()):
            text.refuse_if_damaged()
        for kind, value in _headings(text.text):
            self._take_heading(kind, value)

    def _take_heading(self, kind: str, value: str) -> None:
        match kind:
            case "item" | "unfinished":
                self._begin(value)
            case "list":
                self._begin({"NODES": "NLIST", "ELEMENTS": "ELIST"}.get(value, ""))
            case "other":
                self._begin("")
            case "per":
                self.by_element = value == "ELEMENT"
            case "page":
                self.headed, self.by_element = True, value.startswith("ELEMENT")
            case "step":
                if (numbers := tuple(map(int, value.split("SUBSTEP=")))) != self.step.numbers:
                    self.step = Step(numbers)
            case "clock":
                if (clock := value.replace(" ", "").replace(",", ".")) != self.step.clock:
                    self.step = replace(self.step, clock=clock)
            case "case":
                if int(value) != self.step.case:
                    self.step = replace(self.step, case=int(value))
            case "material" | "display":
                setattr(self, kind, int(value))
            case "face" | "axes" | "extreme" | "part":
                setattr(self, kind, value)
            case "columns":
                self.columns = tuple(value.split())
                self.item = _item_of(self.columns)[0] or self.item or self.columns[0]
            case "attributes":
                self.item, self.contents.elements.attributes = "ELIST", 1 + len(value.split())
            case "values":
                self.awaiting_rows = False
                if self.listing and self.extreme == "MAXIMUM" and len(_NUMBER.findall(value)) >= len(self.columns):
                    self.listing.ended = True

    def take_rows(self, rows: Rows) -> None:
        width = rows.values.shape[1]
        if width == 1 and rows.values[0, 0] == 1 and not rows.indents[0]:
            return  # Fortran's mark for a new page
        self.awaiting_rows = False
        if self.item == "ELIST":
            self._take_elements(rows)
        elif self.item == "NLIST":
            self._take_nodes(rows)
        elif self.by_element:
            what = " of principal values" if "S1" in self.columns else ""
            self.contents.passed_over.setdefault(f"an element listing (PRESOL){what}", self.path)
        elif (taken := self._wanted_columns(width)) is not None:
            self._take_results(rows, taken)
        elif self.item:
            principal = self.item in TENSORS and (f"{self.item}1" in self.columns or not self.columns)
            what = "principal values" if principal else " ".join(self.columns) or self.item
            self.contents.passed_over.setdefault(f"a listing of {what}", self.path)

    def _wanted_columns(self, width: int) -> list[int] | None:
        if self.columns:
            item, taken = _item_of(self.columns)
            return taken if item else None
        if self.item in TEMPERATURES:
            return [1]
        # Without headers, only the number of values tells principal values from components.
        return [1, 2, 3, 4, 5, 6] if self.item in TENSORS and (self.listing or width != 6) else None

    def _take_results(self, rows: Rows, taken: list[int]) -> None:
        values = rows.numbers(width=1 + len(self.columns or taken))
        if self.item in TENSORS and self.axes and not _GLOBAL.fullmatch(self.axes):
            raise InputError(
                f"{self.path}, line {rows.line}: the values are in {self.axes.strip().lower()}, not in global axes. "
                "List them again after RSYS,0."
            )
        listing = self.listing
        same_material = listing is None or not listing.materials or listing.materials[-1][1] == self.material
        if not listing or (listing.item, listing.step) != (self.item, self.step) or (listing.ended and same_material):
            self._end_listing()
            listing = self.listing = Listing(
                self.path, rows.line, self.item, self.step, self.headed, RowStore(len(taken))
            )
            self.contents.results.append(listing)
        if self.material and (not listing.materials or not same_material):
            listing.materials.append((len(listing.values), self.material))
        listing.ended, self.extreme = False, ""
        listing.faces.add(self.face)
        listing.is_part |= bool(self.part and self.step.clock.startswith("FREQ"))
        listing.node_id.append(values[:, 0])
        listing.values.append(values[:, taken])

    def _take_nodes(self, rows: Rows) -> None:
        if self.display:
            raise InputError(f"{self.path} lists nodes in coordinate system {self.display}. List them after DSYS,0.")
        width = rows.values.shape[1]
        self.contents.nodes.path = self.path
        self.contents.nodes.rows.append(rows.numbers(width=width if width in (4, 7) else 4)[:, :4])

    def _take_elements(self, rows: Rows) -> None:
        elements = self.contents.elements
        elements.path = self.path
        count, width = rows.values.shape
        is_start: Array = rows.indents < 12  # further nodes stand under the first, well to the right
        if is_start.any():
            elements.starts.append(len(elements.numbers) + width * np.arange(count)[is_start])
        elements.numbers.append(rows.values.ravel())


def read_listings(paths: Sequence[Path]) -> Contents:
    contents = Contents()
    for path in paths:
        pages, recognised = _Pages(path, contents), False
        for part in scan(path, continuation=_CONTINUATION, keep_damaged=True):
            if isinstance(part, Text):
                pages.take_text(part)
            else:
                pages.take_rows(part)
                recognised |= bool(pages.item)
        pages.finish()
        if not recognised:
            raise InputError(
                f"{path} holds no rows of a PRNSOL, NLIST or ELIST listing. List the stress with PRNSOL,S,COMP."
            )
    return contents
