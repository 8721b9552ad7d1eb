"""An input deck as keywords with their data lines, with included files in their places."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import numpy as np

from fepost.errors import InputError
from fepost.solution import Array
from fepost.toolkit import Cells, read_cells
from fepost_plugins.readers.abaqus_common.mesh import LARGEST_LABEL

_MOST_INCLUDES = 2000
_DEEPEST_INCLUDE = 50
_MESH_DATA = ("NODE", "ELEMENT", "NSET", "ELSET")


@dataclass
class Data:
    """Consecutive data lines. Cells are counted as in `cells`."""

    path: Path
    cells: Cells
    start: int
    end: int

    @property
    def first(self) -> Array:
        """Each line's first cell, and one more to end the last line."""
        return self.cells.first[self.start : self.end + 1]

    def filled(self) -> Array:
        """The cells that are not empty."""
        return self.first[0] + np.flatnonzero(~self.cells.is_empty(slice(self.first[0], self.first[-1])))

    def is_text(self, cells: Array) -> Array:
        return self.cells.is_text(cells)

    def fault(self, cell: int, problem: str) -> InputError:
        return InputError(f"{self.path}, line {self.cells.line_of(cell)}: '{self.cells.text(cell):.60}' {problem}")

    def labels(self, cells: Array, least: int = 1) -> Array:
        values = self.cells.values[cells]
        valid = (values >= least) & (values <= LARGEST_LABEL) & (values == np.floor(values))
        if not valid.all():
            problem = f"is not a whole number from 1 to {LARGEST_LABEL}, as a label must be. Correct the line."
            raise self.fault(int(cells[valid.argmin()]), problem)
        return values.astype(np.int64)

    def columns(self, columns: range) -> Array:
        """Numbers by line and column. One that is left out is 0, as in Abaqus."""
        cells = self.first[:-1, None] + np.array(columns)
        present = cells < self.first[1:, None]
        cells = np.where(present, cells, 0)
        present &= ~self.cells.is_empty(cells)
        values = np.where(present, self.cells.values[cells], 0)
        if np.isnan(values).any():
            raise self.fault(int(cells[np.isnan(values)][0]), "is not a number. Write its value in its place.")
        return values


@dataclass
class Keyword:
    name: str
    """In capitals and without blanks, as are the names of its parameters."""
    parameters: dict[str, str]
    path: Path
    line: int
    data: list[Data] = field(default_factory=list)

    def fault(self, problem: str) -> InputError:
        return InputError(f"{self.path}, line {self.line}: {problem}")

    def required(self, parameter: str) -> str:
        if not self.parameters.get(parameter):
            raise self.fault(f"*{self.name} has no {parameter}=. Add it, or write the file again.")
        return self.parameters[parameter]

    def table(self, width: int) -> Array:
        return np.concatenate([np.empty((0, width)), *(data.columns(range(width)) for data in self.data)])


def _keyword(text: str, path: Path, line: int) -> Keyword:
    quoted = text.split('"')
    quoted[1::2] = [part.replace(",", "\0") for part in quoted[1::2]]
    name, *rest = "".join(quoted).strip()[1:].split(",")
    pairs = (item.replace("\0", ",").partition("=") for item in rest if item.strip())
    parameters = {"".join(key.upper().split()): value.strip() for key, _, value in pairs}
    return Keyword("".join(name.upper().split()), parameters, path, line)


def _lines(path: Path) -> Iterator[Keyword | Data]:
    text, line = "", 0  # a keyword line that may go on
    for cells in read_cells(path, ",", quotes=False):
        content, starts = np.frombuffer(cells.data, np.uint8), cells.spans[cells.first[:-1], 0]
        starred = np.flatnonzero(content[starts] == ord("*"))
        for row, following in pairwise([-1, *starred.tolist(), len(starts)]):
            if row >= 0 and not cells.line_text(row).lstrip().startswith("**"):
                if text:
                    yield _keyword(text, path, line)
                text, line = cells.line_text(row).rstrip(), int(cells.line[row])
            row += 1
            while row < following and text.endswith(",") and cells.is_text(cells.first[row]):
                text, row = text + cells.line_text(row).rstrip(), row + 1
            if row < following:
                if text:
                    yield _keyword(text, path, line)
                text = ""
                yield Data(path, cells, row, following)
    if text:
        yield _keyword(text, path, line)


class KeywordStream:
    """The keywords before the first step, where the mesh is complete."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.included: list[Path] = []

    def __iter__(self) -> Iterator[Keyword]:
        current = None
        for item in self._with_includes(self.path, ()):
            if isinstance(item, Data):
                if current:
                    current.data.append(item)
                continue
            if current:
                yield current
            if item.name == "STEP":
                return
            current = item
        if current:
            yield current

    def _with_includes(self, path: Path, parents: tuple[Path, ...]) -> Iterator[Keyword | Data]:
        parents = (*parents, path.resolve())
        for item in _lines(path):
            if isinstance(item, Data) or item.name != "INCLUDE":
                yield item
            if isinstance(item, Keyword) and (
                item.name == "INCLUDE" or (item.name in _MESH_DATA and "INPUT" in item.parameters)
            ):
                yield from self._with_includes(self._find(item, parents), parents)

    def _find(self, keyword: Keyword, parents: tuple[Path, ...]) -> Path:
        name = keyword.required("INPUT").replace("\\", "/")
        # Abaqus looks in the job's folder, whichever file the line is in.
        path = next((f / name for f in (self.path.parent, keyword.path.parent) if (f / name).is_file()), None)
        if path is None:
            raise keyword.fault(f"the included file '{name}' is not there. Put it beside {self.path.name}.")
        if path.resolve() in parents:
            raise keyword.fault(f"'{name}' includes itself, in a loop. Remove this line.")
        self.included.append(path)
        if len(self.included) > _MOST_INCLUDES or len(parents) > _DEEPEST_INCLUDE:
            raise keyword.fault("files are included too often or too deeply. Write the mesh into one file.")
        return path
