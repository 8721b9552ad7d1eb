"""The three layouts of a report: fixed-width, CSV, and bare rows with no header."""

import csv
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from fepost.errors import InputError
from fepost.solution import Array, Note, State
from fepost.toolkit import Rows, Text, scan, split_numbers
from fepost_plugins.readers.abaqus_common.frames import Frames, state_of
from fepost_plugins.readers.abaqus_common.tables import Group, face_of
from fepost_plugins.readers.abaqus_rpt.chinese import in_english
from fepost_plugins.readers.abaqus_rpt.columns import Gatherer, Source, label_kind, variable
from fepost_plugins.readers.abaqus_rpt.header import Header

_NO_VALUE = re.compile(r"No ?Value", re.I)
_CSV_TEXT = ("ODB NAME", "STEP", "FRAME", "PART INSTANCE NAME", "SECTION NAME", "MATERIAL NAME", "SECTION POINT")
_EXAMPLE = 'columns = ["node", "S11", "S22", "S33", "S12", "S13", "S23"]'


def _cut_short(path: Path, sign: str) -> InputError:
    return InputError(f"{path} is cut short: {sign}. Export or copy it again.")


def _with_gaps(part: Text, width: int) -> Array:
    """Rows in which Abaqus printed NoValue for a variable that some elements lack."""
    data = np.frombuffer(_NO_VALUE.sub("NaN", part.text).encode(), np.uint8)
    values, widths, numeric = split_numbers(data)
    if not numeric or (widths != width).any():
        part.refuse_if_damaged()
    return values.reshape(-1, width)


def _ends_with_blank_line(path: Path) -> bool:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 256, 0))
        return bool(re.search(rb"(\n[ \t\r]*\n|\r\r)\s*$", file.read().replace(b"\0", b"")))


def read_fixed_width(path: Path, frames: Frames) -> None:
    header, table = Header(path), None
    footers_at_start = last_had_footer = 0
    for part in scan(path, keep_damaged=True):
        if isinstance(part, Text) and not (part.damaged and (table or _NO_VALUE.search(part.text))):
            for line in in_english(part.text).splitlines():
                if line.strip():
                    header.take(line)
            continue
        if following := header.table():
            if table:
                table.hand_to(frames)
            table, last_had_footer, footers_at_start = following, header.footers > footers_at_start, header.footers
        if table is None:
            if isinstance(part, Rows) and part.values.shape[1] > 1:
                raise InputError(
                    f"{path}, line {part.line}: the heading of these rows is not one that fepost knows. Export the "
                    "report with Abaqus/CAE in English, or delete all but the rows and give `columns`."
                )
            continue
        if isinstance(part, Text):
            if header.awaits_table and not _NO_VALUE.search(part.text):
                continue  # a title that starts with a number
            table.append(_with_gaps(part, len(table.names))[:, table.columns])
        elif header.awaits_table or header.footers > footers_at_start:
            raise InputError(f"{path}, line {part.line}: these rows have no heading. Export the report again.")
        else:
            table.append(part.numbers(width=len(table.names))[:, table.columns])
    if table is None or header.awaits_table:
        raise _cut_short(path, "it ends in a header, with no rows under it")
    if header.footers == footers_at_start and not _ends_with_blank_line(path):
        if last_had_footer:
            raise _cut_short(path, "its last table has no minimum, maximum or total, unlike the one before")
        message = f"{path.name} lacks the empty line that ends a report, so it may be cut short. Check its last row."
        frames.notes.append(Note(message, code="cut_short"))
    table.hand_to(frames)


def read_bare(path: Path, names: Sequence[str] | None, frames: Frames) -> None:
    if not names:
        raise InputError(
            f"{path} looks like an Abaqus field report with no header, so what its columns hold is not known. "
            f"Export it with the header, or name them in [source], as in {_EXAMPLE}."
        )
    unknown = [name for name in names if not (label_kind(name) or variable(name) or name.lower() == "skip")]
    if unknown or not any(label_kind(name) in ("NODE", "ELEMENT") for name in names):
        raise InputError(
            f"`columns` for {path} must name a node or element column, and otherwise only point, skip or variables, "
            f"as in {_EXAMPLE}.{f' {unknown[0]!r} is not known.' if unknown else ''}"
        )
    table = Gatherer(path, names, [Source(object(), State(), Group(region="all"))] * len(names))
    for part in scan(path, keep_damaged=True):
        if isinstance(part, Rows):
            if not table.count and part.values.shape[1] != len(names):
                found = part.values.shape[1]
                raise InputError(f"{path}, line {part.line} has {found} values, but `columns` names {len(names)}.")
            table.append(part.numbers(width=len(names))[:, table.columns])
        elif table.count:
            raise InputError(
                f"{path}, line {part.line}: '{part.text.strip().splitlines()[0]:.80}' is not a row of numbers. "
                "A report with no header must hold one table and nothing else."
            )
        elif part.damaged and len(part.text.split("\n")[-2].split()) == len(names):
            part.refuse_if_damaged()
    if not table.count:
        raise InputError(f"{path} holds no rows of numbers. Export it again.")
    table.hand_to(frames)


def _csv_source(names: Sequence[str], part: Rows) -> Source:
    def text(title: str) -> str:
        if title not in names:
            return ""
        column = names.index(title)
        return " ".join(part.labels[column].split()) if column in part.labels else f"{part.values[0, column]:g}"

    database, step, frame, instance, section, material, point = map(text, _CSV_TEXT)
    group = Group(instance, f"{section} {material}".strip() or "part", face_of(point))
    return Source((database, step, frame), state_of(step, frame), group)


def _split_where_names_change(names: Sequence[str], part: Rows) -> list[Rows]:
    """A step or instance may be named by a bare number, whose changes the scanner does not see."""
    numeric = [column for column, name in enumerate(names) if name in _CSV_TEXT and column not in part.labels]
    if not numeric:
        return [part]
    cuts = np.flatnonzero(np.diff(part.values[:, numeric], axis=0).any(axis=1)) + 1
    pairs = zip(np.split(part.values, cuts), np.split(part.lines, cuts), strict=True)
    return [replace(part, values=values, lines=lines) for values, lines in pairs]


def read_csv(path: Path, separator: str, frames: Frames) -> None:
    titles: list[str] = []
    names: list[str] = []
    tables: dict[Source, Gatherer] = {}
    sources: dict[tuple[str, ...], Source] = {}
    has_rows = False

    def flush() -> None:
        while tables:
            tables.pop(next(iter(tables))).hand_to(frames)

    for whole in scan(path, separator):
        if isinstance(whole, Text):
            for cells in csv.reader(in_english(whole.text).splitlines(), delimiter=separator, skipinitialspace=True):
                if any(map(label_kind, cells)):
                    flush()
                    titles = [cell.strip() for cell in cells]
                    names, has_rows = [" ".join(title.upper().split()) for title in titles], False
                    sources.clear()
                elif names and sum(bool(cell.strip()) for cell in cells) > 1:
                    raise InputError(f"{path}: a row near line {whole.line} has no values. Export the report again.")
            continue
        if not names:
            continue
        if whole.values.shape[1] != len(names):
            whole.numbers(width=len(names))
        for part in _split_where_names_change(names, whole):
            key = tuple(
                part.labels.get(c) or str(part.values[0, c]) for c, name in enumerate(names) if name in _CSV_TEXT
            )
            source = sources.get(key) or sources.setdefault(key, _csv_source(names, part))
            if source not in tables:
                if tables and next(iter(tables)).frame != source.frame:
                    flush()
                tables[source] = Gatherer(path, titles, [source] * len(names))
            table, has_rows = tables[source], True
            gaps = {c for c, text in part.labels.items() if not text or _NO_VALUE.fullmatch(text)}
            part.numbers([c for c in table.columns if c not in gaps or c in table.label_columns])
            table.append(part.values[:, table.columns])
    if not has_rows:
        raise _cut_short(path, "it ends in a header, with no rows under it")
    flush()
