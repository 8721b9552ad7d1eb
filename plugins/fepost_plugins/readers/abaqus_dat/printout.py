"""The text of a data file, as increments that hold tables of numbers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from fepost.errors import InputError
from fepost.solution import Array, State
from fepost.toolkit import read_blocks, split_numbers
from fepost_plugins.readers.abaqus_common.frames import HARMONIC, takes_time
from fepost_plugins.readers.abaqus_rpt.columns import variable

_PARTS = re.compile(rb"(?P<rows>(?:[ \t]*\d+[ \t]+[^\s][^\n]*\n)+)|[^\n]*\n")
_FOOTNOTE = re.compile(rb"(?<=\d)[ \t]+([A-Z]{2,3})(?=[ \t])")
_HEADER = re.compile(r"((?:(?:ELEMENT|NODE|ND|PT|SEC) )+)FOOT- (.*)")
_END_OF_ROWS = re.compile(r"(MAXIMUM|MINIMUM|TOTAL|THE |ALL VALUES|INCREMENT|STEP|1$|\*\*\*\w)")
_END_OF_FILE = re.compile(r"THE ANALYSIS HAS BEEN COMPLETED|ANALYSIS COMPLETE")
# By their titles, without blanks.
_NO_STATES = {
    "STEADYSTATEDYNAMIC": HARMONIC,
    "COMPLEXEIGEN": "complex modes",
    "COMPLEXFREQUENCY": "complex modes",
    "RANDOMRESPONSE": "a random response",
    "RESPONSESPECTRUM": "a response spectrum",
}


@dataclass
class Printed:
    title: str
    keys: tuple[str, ...]
    """The names of the first columns, which say where a row belongs."""
    names: tuple[str, ...]
    parts: list[Array] = field(default_factory=list)

    @property
    def rows(self) -> Array:
        return np.concatenate([np.empty((0, len(self.keys) + len(self.names))), *self.parts])


@dataclass
class Increment:
    state: State
    step: int
    unread: str = ""
    """What it holds, if that is no real state of stress."""
    tables: list[Printed] = field(default_factory=list)
    has_elements: bool = False


class Printout:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.increments = [Increment(State(), 0)]
        self.maps: dict[str, list[list[str]]] = {"NODE": [], "ELEMENT": []}
        """Rows of Abaqus's own number, the label and the instance, for a model with an assembly."""
        self.has_local_axes = self.is_complete = False
        self._step, self._unread, self._linear = 0, "", False
        self._takes_time: bool | None = None
        self._title, self._in_title, self._listing = "", False, ""
        self._table: Printed | None = None
        self._frequencies: dict[int, float] = {}
        self.stops_abruptly = False
        """Whether the file ends within a line, or on a row of a table."""
        for line, part in self._parts():
            if part["rows"]:
                self._rows(part[0], line)
            elif text := " ".join(part[0].decode(errors="replace").upper().split()):
                self._text(text, line)
            else:
                self._in_title = False
        self.ends_in_table = self._table is not None

    def _parts(self) -> Iterator[tuple[int, re.Match[bytes]]]:
        line = 1
        for block in read_blocks(self.path):
            for part in _PARTS.finditer(block if block.endswith(b"\n") else block + b"\n"):
                yield line, part
                line += part[0].count(b"\n")
                self.stops_abruptly = not block.endswith(b"\n") or bool(part["rows"] and self._table)

    def _begin(self, label: str, mode: int | None = None) -> None:
        frequency = None if mode is None else self._frequencies.get(mode)
        state = State(f"Step {self._step}, {label}" if self._step else label, None, mode is not None, frequency)
        state = replace(state, is_perturbation=self._linear and self._step > 1 and mode is None)
        state = replace(state, takes_time=self._takes_time)
        self.increments.append(Increment(state, self._step, self._unread))

    def _text(self, text: str, line: int) -> None:
        if self._table and text in ("NOTE", "PT NOTE"):
            return
        if self._table and len(re.findall(r"\d\.\d", text)) > 1 and not _END_OF_ROWS.match(text):
            raise self._no_row(text, line)
        self._table = None
        if header := _HEADER.fullmatch(text):
            self._table = Printed(
                self._title, tuple(header[1].split()), tuple(header[2].replace("AC YIELD", "YIELD").split())
            )
            self._in_title, self._listing = False, ""
            self.increments[-1].tables.append(self._table)
        elif text.startswith("THE FOLLOWING TABLE IS PRINTED") or self._in_title:
            self._title, self._in_title = f"{self._title} {text}" if self._in_title else text, True
        elif re.match(r"\w \w \w ", text):
            self._banner(text.replace(" ", ""))
        else:
            self._remark(text)

    def _banner(self, title: str) -> None:
        self._listing = ""
        if step := re.match(r"STEP(\d+)(.*)", title):
            self._step, self._linear, self._frequencies = int(step[1]), False, {}
            self._unread = next((what for name, what in _NO_STATES.items() if name in step[2]), "")
            self._takes_time = takes_time(step[2])
            self._begin("start")
        elif mode := re.match(r"EIGENVALUENUMBER(\d+)", title):
            self._begin(f"mode {mode[1]}", int(mode[1]))
        elif title == "EIGENVALUEOUTPUT":
            self._listing = "FREQUENCIES"
        elif title == "ELEMENTOUTPUT":
            if self.increments[-1].has_elements:  # a further load case, or tables without their summaries
                self.increments.append(replace(self.increments[-1], tables=[]))
            self.increments[-1].has_elements = True

    def _remark(self, text: str) -> None:
        latest = self.increments[-1]
        if increment := re.match(r"INCREMENT (\d+) SUMMARY", text):
            self._begin(f"increment {increment[1]}")
            self._listing, self.is_complete = "", False
        elif time := re.search(r"TOTAL TIME COMPLETED ([-+\d.E]+)", text):
            latest.state = replace(latest.state, time=float(time[1]))
        elif text.startswith("THIS IS A LINEAR PERTURBATION STEP"):
            self._linear = True
        elif re.search(r"AT FREQUENCY \(CYCLES/TIME\)", text):
            self._unread = HARMONIC
            self._begin("harmonic")
        elif self._step and re.search(r"CYCLIC SYMMETRY MODE\D*[1-9]", text):
            self._unread = latest.unread = "cyclic modes"
        elif text.startswith(("GLOBAL TO LOCAL NODE", "LOCAL TO GLOBAL NODE")):
            self._listing = "NODE" if text.startswith("GLOBAL") else ""
        elif self._listing == "NODE" and self.maps["NODE"] and "ELEMENT" in text:
            self._listing = "ELEMENT"
        elif _END_OF_FILE.match(text):
            self.is_complete = True

    def _no_row(self, text: str, line: int) -> InputError:
        return InputError(
            f"{self.path}, line {line}: '{text:.120}' does not have a number for each column of its table. "
            "Copy the file again, or run the job again."
        )

    def _rows(self, rows: bytes, line: int) -> None:
        if self._table is None:
            for cells in (row.split(None, 2) for row in rows.decode(errors="replace").splitlines() if self._listing):
                if self._listing in self.maps and len(cells) == 3 and cells[1].isdecimal():
                    self.maps[self._listing].append([*cells[:2], cells[2].strip()])
                elif self._listing == "FREQUENCIES" and len(cells) == 3 and len(rest := cells[2].split()) > 1:
                    self._frequencies[int(cells[0])] = float(rest[1])
            return
        if not any(map(variable, self._table.names)):
            return
        plain = re.sub(rb"(?i)\b(YES|NO)\b", b"0", rows) if "YIELD" in self._table.names else rows
        if footnotes := set(_FOOTNOTE.findall(plain)):
            plain = _FOOTNOTE.sub(b" ", plain)
            self.has_local_axes |= b"OR" in footnotes
            self.increments[-1].unread = HARMONIC if b"SSD" in footnotes else self.increments[-1].unread
        width = len(self._table.keys) + len(self._table.names)
        values, widths, numeric = split_numbers(np.frombuffer(plain, np.uint8))
        if not numeric or (widths != width).any():
            sound = [split_numbers(np.frombuffer(row, np.uint8)) for row in plain.splitlines(keepends=True)]
            row = next(number for number, (found, _, numeric) in enumerate(sound) if not numeric or len(found) != width)
            raise self._no_row(" ".join(rows.splitlines()[row].decode(errors="replace").split()), line + row)
        self._table.parts.append(values.reshape(-1, width))
