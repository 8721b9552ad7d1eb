"""Test conditions that a table states in words: in a title, a comment, a sheet's name or a column of remarks."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fepost.errors import InputError
from fepost.fitting.column_names import Column, is_label
from fepost.fitting.columns import refuse_row
from fepost.fitting.outcomes import RAN_OUT
from fepost.fitting.statements import FLAGS, Statement, stated_in
from fepost.fitting.unread_words import contradicts, kind_of_test, may_matter
from fepost.formats.text.headings import is_unit
from fepost.formats.text.layout import Remark, is_number
from fepost.formats.text.table import Table
from fepost.solution import Array

_STRESS_UNIT = re.compile(r"(\d\s*)?(?<![a-z])([kmg]?pa|[kpt]si|(?:kgf?|kp|dan)/[mc]m\^?2)\b", FLAGS)
_OF_STRESSES = re.compile(
    r"(?!.*(yield|ultimate|modulus|strength|强度|模量)).*(stress|\bunits?\b|应力|单位|(σ|\bS)(a|max)? in\b)", FLAGS
)
_STRAIN_UNIT = re.compile(r"(?:strain|应变)[^\d,;]{0,20}?(%|percent|microstrain)(?!/)", FLAGS)
_IN_MPA = "stresses are in MPa"
_RATIOS = ("ratio", "strain_ratio", "stress_ratio")


@dataclass
class Conditions:
    values: dict[str, Array] = field(default_factory=dict)
    """By quantity, for each test; NaN where nothing is stated."""
    units: dict[str, set[str]] = field(default_factory=lambda: {"stress": set(), "strain": set()})
    """Those stated for all stresses, or all strains."""
    other_units: set[str] = field(default_factory=set)
    """Units of stress that are merely mentioned."""
    statements: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    """What the table leaves unsaid, and was taken as usual."""
    understood: set[str] = field(default_factory=set)
    """The texts from which a condition or a unit was taken."""
    of_runouts: str = ""
    """A remark that speaks of run-outs without saying which tests they are."""


class _Reading(NamedTuple):
    remark: Remark
    tests: Array | None
    """Those that it is about."""
    found: list[Statement]
    rest: str
    in_table: bool = False
    is_name: bool = False
    """Whether it names a specimen or an alloy, so that most of its words say nothing."""


def _note_units(conditions: Conditions, remark: Remark, text: str) -> bool:
    is_general = _OF_STRESSES.match(text) or all(is_unit(cell) for cell in remark.cells if cell)
    stress = _STRESS_UNIT.findall(text)
    general = {unit.lower() for number, unit in stress if is_general and not number}
    strain = {unit.lower() for unit in _STRAIN_UNIT.findall(text)}
    conditions.units["stress"] |= general
    conditions.units["strain"] |= strain
    conditions.other_units |= {unit.lower() for _, unit in stress if not unit.lower().endswith("pa")}
    return bool(general or strain)


def _tests_meant(table: Table, remark: Remark, lines: Array) -> Array | None:
    """None for a comment between two rows, which may be meant for those above it or below."""
    if remark.line is None or not lines[0] <= remark.line <= lines[-1]:
        return np.ones(len(table), bool)
    return lines == remark.line if remark.line in lines else None


def _store(table: Table, conditions: Conditions, key: str, value: float, tests: Array, quoted: str) -> None:
    values = conditions.values.setdefault(key, np.full(len(table), np.nan))
    if (np.abs(values[tests] - value) > 1e-6).any():
        raise InputError(
            f"{table.path}, {quoted} states a {key.replace('_', ' ')} of {value:g}, but another is stated too. "
            "Give each test its own in a column, and delete those words."
        )
    values[tests] = value


def _column_readings(texts: list[str], lines: Array, is_name: bool, is_alloy: bool = False) -> Iterator[_Reading]:
    labels, codes = np.unique([text[:300] for text in texts], return_inverse=True)
    read = {code: stated_in(label) for code, label in enumerate(labels.tolist()) if label and not is_number(label)}
    # A specimen may be called R-1, RT or 120C. Such words are conditions if each test has one, shared with others.
    values: dict[str, list[float]] = {}
    for code in codes.tolist() if is_name else ():
        for key, value in {statement.key: statement.value for statement in read.get(code, ([], ""))[0]}.items():
            values.setdefault(key, []).append(value)
    series = {key for key, each in values.items() if len(each) == len(texts) >= 2 * len(set(each))}
    kinds = {""}
    for code, (found, rest) in read.items():
        kind = "" if is_alloy else kind_of_test(rest)
        if is_name:
            found = [each for each in found if each.standing == "sure" or each.key in series]
        if found or not is_name or kind not in kinds:
            kinds.add(kind)
            remark = Remark(f"line {lines[(codes == code).argmax()]}", (str(labels[code]),))
            yield _Reading(remark, codes == code, found, rest, True, is_name)


def _readings(table: Table, columns: dict[str, Column], others: dict[str, list[str]]) -> Iterator[_Reading]:
    lines = np.array([line for line, _ in table.written(range(len(table))).values()])
    for remark in table.remarks:
        yield _Reading(remark, _tests_meant(table, remark, lines), *stated_in(remark.text))
    for name, texts in others.items():
        yield _Reading(Remark("the header", (name,)), np.ones(len(table), bool), *stated_in(name), in_table=True)
        yield from _column_readings(texts, lines, is_label(name))
    if "material" in columns:
        yield from _column_readings(table.texts(columns["material"].name), lines, is_name=True, is_alloy=True)


def _refuse_unclear(table: Table, columns: dict[str, Column], reading: _Reading, quoted: str) -> None:
    remark, found = reading.remark, reading.found
    is_test = sum(map(is_number, remark.cells)) > 1 and remark.place.startswith("line") and not found
    if is_test and len(remark.cells) == len(table.names):
        raise InputError(f"{table.path}, {quoted} holds numbers above the header. Move it under it, or delete it.")
    unclear = contradicts(reading.rest, columns) and not (found and remark.place == "the header")
    if unclear or (found and reading.tests is None):
        # Only a table of creep tests has a plain stress.
        names = (
            "temperature (°C) or time (h)" if "stress" in columns else "stress_range (ksi), reversals or stress_ratio"
        )
        raise InputError(
            f"{table.path}, {quoted} seems to describe the tests, but it is not clear how, or which. Say it in the "
            f"columns, as {names} do, with whole values; and delete those words."
            + " Between commas, a decimal needs a point: 0.1."
            * bool(re.search(r"(?<!\d)0 \d", remark.text))
        )


def read_conditions(table: Table, columns: dict[str, Column], others: dict[str, list[str]]) -> Conditions:
    conditions, passed = Conditions(), []
    readings = list(_readings(table, columns, others))
    has_own_temperature = "temperature" in columns or any(
        each.key == "temperature" and each.standing != "ambient" for reading in readings for each in reading.found
    )
    for reading in readings:
        remark, tests, found, rest, in_table, is_name = reading
        quoted = f"{remark.place}: '{remark.text:.80}'"
        unsure = any(each.standing == "unsure" for each in found) and "temperature" not in columns
        left_out = ("unsure", "ambient") if has_own_temperature else ("unsure",)
        found = [
            each for each in found if each.standing not in left_out and not (in_table and each.key == "stopped_at")
        ]
        _refuse_unclear(table, columns, reading._replace(found=found), quoted)
        for key, value, _ in found:
            assert tests is not None
            if not is_name or not (conditions.values.get(key, np.zeros(0)) == value).any():
                conditions.statements.append(f"Taken from {quoted}: {key.replace('_', ' ')} {value:g}.")
            _store(table, conditions, key, value, tests, quoted)
        gives_unit = _note_units(conditions, remark, rest)
        conditions.understood |= {remark.text} if found or gives_unit else set()
        if not in_table and RAN_OUT.search(rest):
            conditions.of_runouts = quoted
        if unsure:
            conditions.warnings.append(
                f"No temperature was taken from {quoted}. If it gives that of the tests, write 'tested at' before it."
            )
        elif may_matter(rest, columns) and remark.place != "the header":
            conditions.warnings.append(f"The fit takes no account of {quoted}. Check that it does not matter.")
        elif not (found or gives_unit or in_table or remark.place == "the sheet's name"):
            passed.append(quoted)
    conditions.statements += [f"Not used: {'; '.join(passed):.600}."] * bool(passed)
    return conditions


def _with_dittos(table: Table, key: str, values: Array, needed: Array, conditions: Conditions) -> Array:
    """People write a condition only where it changes. Where one is repeated, a blank may mean anything."""
    stated, name = np.flatnonzero(~np.isnan(values)), key.replace("_", " ")
    blank = np.isnan(values) & needed
    if not (blank.any() and len(stated)):
        return values
    if stated[0] or (np.diff(values[stated]) == 0).any():
        refuse_row(table, blank, f"the test has no {name}, as others have. Give each test its own, in a column.")
    conditions.warnings.append(
        f"{blank.sum()} of the tests state no {name}, and were given that of the row above. Check that this is meant."
    )
    return np.where(blank, values[stated[np.searchsorted(stated, np.arange(len(values)), "right") - 1]], values)


def with_conditions(table: Table, read: dict[str, Array], conditions: Conditions) -> dict[str, Array]:
    """The columns, with what is stated in words or in the row above where they have nothing. Words must agree."""
    read = dict(read)
    for key, stated in conditions.values.items():
        if key == "stopped_at":
            continue
        if key == "ratio":
            key = next((ratio for ratio in _RATIOS if ratio in read), key)
        elif key in _RATIOS and "ratio" in read:
            read[key] = read.pop("ratio")
        own = read.get(key, stated)
        refuse_row(
            table,
            np.abs(own - stated) > {"temperature": 5, "mean_stress": 1}.get(key, 0.011),
            f"the {key.replace('_', ' ')} differs from the {np.nanmax(stated):g} that the file states in words. "
            "Correct one of the two.",
        )
        read[key] = np.where(np.isnan(own), stated, own)

    def count_of(*keys: str) -> Array:
        return sum((np.isfinite(read[key]) for key in keys if key in read), np.zeros(len(table), int))

    stresses = count_of("mean_stress", "max_stress", "min_stress", "stress_amplitude", "stress_range")
    lacks_mean = (stresses < 2) & (count_of(*_RATIOS) == 0)
    for key in sorted(read.keys() & {*_RATIOS, "temperature"}):
        read[key] = _with_dittos(table, key, read[key], lacks_mean | (key == "temperature"), conditions)
    return read


def with_units(table: Table, columns: dict[str, Column], conditions: Conditions) -> dict[str, Column]:
    """A unit stated for the whole table holds where a column has none. Another column's unit may not."""
    columns = dict(columns)
    for kind, usual in (("stress", {"mpa", "n/mm2", "n/mm²", "n/mm^2"}), ("strain", {"mm/mm", "m/m", "in/in", "rad"})):
        of_kind = {key: column for key, column in columns.items() if kind in key and not key.endswith("ratio")}
        stated = conditions.units[kind]
        nearby = {column.unit for column in of_kind.values() if column.unit}
        nearby |= conditions.other_units if kind == "stress" else set()
        for key, column in of_kind.items():
            if column.unit or not any(re.fullmatch(r"[^%]*[1-9][^%]*", text) for text in table.texts(column.name)):
                continue
            if len(stated) == 1:
                columns[key] = column._replace(unit=min(stated))
                conditions.statements.append(f"'{column.name}' is taken to be in {min(stated)}, as the file states.")
            elif unusual := (stated | nearby) - usual:
                raise InputError(
                    f"{table.path}: '{column.name}' has no unit, and the file uses {min(unusual)} elsewhere. "
                    f"Put the unit after each {kind}'s name, as in {column.name} ({min(unusual)})."
                )
            elif kind == "stress" and not nearby and _IN_MPA not in conditions.assumed:
                conditions.assumed.append(_IN_MPA)
    return columns
