"""The text between the tables of a fixed-width report."""

import re
from itertools import pairwise
from pathlib import Path

from fepost.errors import InputError
from fepost_plugins.readers.abaqus_common.frames import state_of
from fepost_plugins.readers.abaqus_common.tables import Group, face_of
from fepost_plugins.readers.abaqus_rpt.columns import Gatherer, Source

_LINE = re.compile(
    r"(?P<report>Field Output Report\b)|Source\s+(?P<source>\d+)$|(?P<key>ODB|Step|Frame)\s*:\s*(?P<value>.*)"
    r"|Loc\s+(?P<loc>\d+)\s*:(?P<location>.*)|Field Output reported (?P<at>.*?)(?:\bfor \w+\s*:\s*(?P<region>.*))?$"
    r"|(?P<footer>(?:Minimum|Maximum|Total)\b)|(?P<other>(?:Probe Values|Free Body.*) Report\b)",
    re.I,
)
_LABEL = re.compile(r"\s*(Element(?: Label)?|Node(?: Label)?|Int(?: ?Pt)?)(?=\s|$)", re.I)
_BEFORE_NAME = re.compile(r"\s+(?=[A-Z]+\d*\.[A-Z]|(?:NT11|TEMP|PEEQ|CEEQ)\b)", re.I)
_LOC = re.compile(r"@Loc\s*(\d+)", re.I)


class Header:
    """Follows the text line by line, and knows the columns of the table that comes next."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.awaits_table = False
        self.footers = 0
        self._sources: dict[str, dict[str, str]] = {}
        self._source = "1"
        self._locations: dict[str, str] = {}
        self._region = self._previous = ""
        self._heading: tuple[str, str] | None = None

    def take(self, line: str) -> None:
        if _LOC.search(line):
            if self._heading:
                raise InputError(
                    f"{self.path} has a table that is wrapped or empty. Set Page width to 'No limit' on the report's "
                    "Setup tab, and export it again."
                )
            self._heading, self.awaits_table = (self._previous, line), True
        elif match := _LINE.match(line.strip()):
            self._heading = None
            self._note(match)
        self._previous = line

    def _note(self, match: re.Match[str]) -> None:
        if match["other"]:
            raise InputError(f"{self.path} has a {match['other']} appended to it. Write each to a file of its own.")
        self.awaits_table = not match["footer"]
        if match["footer"]:
            self.footers += 1
        elif match["report"]:
            self._sources, self._locations, self._source, self._region = {}, {}, "1", ""
        elif match["source"]:
            self._source = match["source"]
        elif match["key"]:
            self._sources.setdefault(self._source, {})[match["key"].upper()] = " ".join(match["value"].split())
        elif match["loc"]:
            self._locations[match["loc"]] = match["location"]
        else:
            self._region = (match["region"] or "").strip()

    def table(self) -> Gatherer | None:
        """The table that starts here, or None if no heading has come since the last."""
        if self._heading is None:
            return None
        (titles, below), self._heading, self.awaits_table = self._heading, None, False
        labels, start = [], 0
        while match := _LABEL.match(titles, start):
            labels.append(match[1])
            start = match.end()
        locations = list(_LOC.finditer(below))
        # A name may hold a blank, as S.Max. Prin does, and may fill its column, so there are several ways to part them.
        ends = [start, *(location.end() for location in locations)]
        aligned = [titles[a:b].strip() for a, b in pairwise(ends)]
        rest = titles[start:].strip()
        for names in (re.split(r"\s{2,}|\t", rest), rest.split(), aligned, _BEFORE_NAME.split(rest)):
            if len(names) == len(locations) and (names is not aligned or len(titles.rstrip()) == ends[-1]):
                sources = [self._source_of(location[1]) for location in locations]
                return Gatherer(self.path, [*labels, *names], [*[None] * len(labels), *sources])
        raise InputError(
            f"{self.path}: the columns '{' '.join(titles.split()):.120}' can't be told apart. Export it again."
        )

    def _source_of(self, number: str) -> Source:
        location = self._locations.get(number, "")
        named = re.search(r"from source (\d+)", location, re.I)
        source = self._sources.get(named[1] if named else self._source, {})
        database, step, frame = (source.get(key, "") for key in ("ODB", "STEP", "FRAME"))
        instance, _, region = self._region.partition(".")
        # Locations of different sections may share a table.
        section = " ".join(re.findall(r"<[^<>]*>", location))
        group = Group(instance, f"{region} {section}".strip() or "part", face_of(location))
        return Source((database, step, frame), state_of(step, frame), group)
