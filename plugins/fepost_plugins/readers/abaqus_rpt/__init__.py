"""Field output reports from Abaqus/CAE."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from pydantic import Field, field_validator

from fepost.errors import InputError
from fepost.interfaces.reader import Reader
from fepost.solution import Mesh, Solution
from fepost.toolkit import decode_head
from fepost_plugins.readers.abaqus_rpt.chinese import in_english
from fepost_plugins.readers.abaqus_strain import COMPONENTS, StrainOptions

EXPORT = "In Abaqus/CAE use Report > Field Output, with the position Unique Nodal and every component of S ticked."

_FIELD_REPORT = re.compile(r"^[ \t]*Field Output Report|@Loc +\d", re.I | re.M)
_CSV_HEADER = re.compile(
    r"^(?=.*\b(?:ODB Name|Part Instance Name)\b)(?=.*\b(?:Node|Element) Label\b)[^,;\t\n]*([,;\t])", re.I | re.M
)
_OTHER_REPORTS = {
    "a probe report": re.compile(r"^\s*Probe values report", re.I | re.M),
    "a free-body report": re.compile(r"^\s*Free Body (Cut )?Report", re.I | re.M),
    "an XY report, which holds curves": re.compile(r"\A\s*(?:.*\n){0,6}? {8,}X {2,}(?!Y {2,}Z)\S.*\n\s*\n +[-\d]"),
}
# A label in a column of 16, then numbers as only Abaqus prints them: 0., 2.94183 or 348.872E-03.
_BARE_ROW = re.compile(r"^(?= {7}[ \d]{8}\d )(?: +\d+){1,2}(?: +-?\d{1,3}[.,]\d*(?:E[-+]\d\d)?)+ *$", re.I | re.M)
_ANY_ROW = re.compile(r"^[ \t]*\d+(?:[ \t]+[-+]?[\d.][-+\d.,E]*){2,}[ \t]*$", re.I | re.M)


def _has_bare_rows(path: Path, text: str) -> bool:
    lines = [line for line in text.splitlines() if line.strip()][:12]
    pattern = _ANY_ROW if path.suffix.lower() == ".rpt" else _BARE_ROW
    rows = [bool(pattern.match(line)) for line in lines]
    # There may be a title, but a line that names columns makes it a plain table.
    titled = len(rows) > 1 and not re.search(r"\b(node|s?xx|sx|s11)\b.*\b(s?xy|s12)\b", lines[0], re.I)
    return bool(rows) and all(rows[1:-1] or rows[1:]) and (rows[0] or titled)


class AbaqusRpt(Reader):
    """Abaqus field output report (.rpt), fixed-width or CSV."""

    class Options(StrainOptions):
        columns: list[str] | None = Field(None, description='for a report with no header, such as ["node", "S11", ...]')
        zero_components: list[Literal["S33", "S13", "S23"]] = Field([], description="absent stresses that are zero")

        @field_validator("zero_components", mode="before")
        @classmethod
        def _in_capitals(cls, names: object) -> object:
            return [str(name).upper() for name in names] if isinstance(names, list | tuple) else names

    @classmethod
    def recognises(cls, path: Path, head: bytes) -> bool:
        text = in_english(decode_head(head)[:8192])
        patterns = (_FIELD_REPORT, _CSV_HEADER, *_OTHER_REPORTS.values())
        return any(pattern.search(text) for pattern in patterns) or _has_bare_rows(path, text)

    def read(self, path: Path, mesh: Mesh | None) -> Solution:
        return self.read_series([path], mesh)

    def read_series(self, paths: Sequence[Path], mesh: Mesh | None) -> Solution:
        """Tables of one database, step and frame make one state, whichever files they are in."""
        from fepost_plugins.readers.abaqus_common.assemble import Assembly
        from fepost_plugins.readers.abaqus_common.frames import Frames
        from fepost_plugins.readers.abaqus_rpt.layouts import read_bare, read_csv, read_fixed_width

        frames = Frames(mesh)
        for path in paths:
            with path.open("rb") as file:
                text = in_english(decode_head(file.read(65536))[:8192])
            other = next((kind for kind, pattern in _OTHER_REPORTS.items() if pattern.search(text)), None)
            if other:
                raise InputError(f"{path} is {other}, not a field output report. {EXPORT}")
            if header := _CSV_HEADER.search(text):
                read_csv(path, header[1], frames)
            elif _FIELD_REPORT.search(text):
                read_fixed_width(path, frames)
            else:
                read_bare(path, self.options.columns, frames)
        zero = sum(1 << COMPONENTS.index(name[1:]) for name in set(self.options.zero_components))
        return Assembly(frames, paths[0], EXPORT, zero).solution(self.options.no_thermal_strain)
