"""Test conditions that a table states in words: in a title, a comment, a sheet's name or a column of remarks."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from fepost.errors import InputError
from fepost.fitting.column_names import Column
from fepost.fitting.columns import celsius, refuse_row
from fepost.fitting.outcomes import RAN_OUT, count_in
from fepost.formats.text.headings import is_unit
from fepost.formats.text.layout import Remark, is_number
from fepost.formats.text.table import Table
from fepost.solution import Array

_FLAGS = re.IGNORECASE | re.ASCII  # Chinese has no blanks, so its characters must end a word
_NUMBER = r"(?!-?0 \d\d?(?![\d°]| °))(?P<value>[-+]?(?:\d+(?:[.,]\d+)?|\.\d+))(?![\d/]|[.,]\d)"
_IS = r"(?:\s*\(?R[σε]?\)?)?\s*(?:[=:]|of|is|was|为)?\s*"
_DEGREES = r"(?:°|deg(?:rees?|\.)?\s*)"
# In order: each takes its words away from those that follow.
_STATEMENTS = [
    (key, re.compile(pattern, _FLAGS))
    for key, pattern in (
        ("", rf"poisson\S* ratio|(?-i:\bR)\s*=?\s*{_NUMBER}\s*(mm|in\b)"),
        ("", r"(un|not |no )-?notch\w*|\bkt\W*1([.,]0+)?(?![.,\d])"),
        ("stress_ratio", rf"((stress|load|force)[ _-]?ratio|应力比|载荷比|spannungsverhältnis|\bR_?σ){_IS}{_NUMBER}"),
        ("strain_ratio", rf"(strain[ _-]?ratio|应变比|\bR_?ε){_IS}{_NUMBER}"),
        ("ratio", rf"((?-i:\bR)([ _-]?(ratio|value))?(\s*[=:]\s*|\s+|(?=0\.|-1\b))|^(r|ratio)\s*[=: ]\s*){_NUMBER}"),
        ("ratio", r"(fully|completely)[ -]reversed|对称循环"),
        ("mean_stress", rf"(mean[ _]stress|平均应力|σ_?m){_IS}{_NUMBER}\s*(MPa|N/mm2|(?<=\b0)(?!\s*\w))"),
        (
            "temperature",
            rf"(\btemp(erature?|\.)?|温度|\bT(?=\s*[=:(]))\s*[(\[/]?\s*({_DEGREES}?(?P<before>[CKF])\b[)\]]?)?{_IS}"
            rf"{_NUMBER}\s*({_DEGREES}?\s*(?P<unit>[CKF])\b)?",
        ),
        ("temperature", rf"(?<![\w.]){_NUMBER}\s*({_DEGREES}\s*|(?=(?-i:C\b)))(?P<unit>[CF])\b"),
        ("temperature", r"room[ -]temp\w*|室温|常温|(?-i:\bRT\b)"),
        ("stopped_at", r"(run.?outs?|stopped|suspended|循环基数)[a-z\s:=>()]{0,25}(?P<count>\d([\d.,e+^x×* ]*\d)?)"),
    )
]
_UNSTATED = {"ratio": -1.0, "temperature": 20.0}
_HEAT_TREATMENT = re.compile(
    r"\b(aged|age?ing|anneal|temper(ed|ing)|solution|quench|heat.?treat)"
    r"|时效|固溶|回火|退火|热处理",
    _FLAGS,
)
_OF_MEAN = re.compile(
    r"ratio\b|应[力变]比|mean[ _]stress|平均应力|(?-i:\bR[σε]?)\s*[=:]"
    r"|min\S* ?/ ?\S*max|pulsating|zero.to|tension.tension|脉动",
    _FLAGS,
)
_OF_SCALE = re.compile(
    r"thousands|millions|\b(k|kilo|mega)-?cycles|(?<![\d.] )(?<![\d.])[x×] ?10(00|\^)|[千万]周?次"
    r"|peak.to.peak|(are|as) ranges",
    _FLAGS,
)
_MAY_MATTER = re.compile(
    r"notch|\bkt\b|torsion|bending|corro|weld|peen|\bhold|dwell|modulus|\bE\s*=|invalid|exclu|ignore|\d\s*K\b"
    r"|缺口|扭转|弯曲|保载|模量|无效",
    _FLAGS,
)
_STRESS_UNIT = re.compile(r"(\d\s*)?(?<![a-z])([kmg]?pa|[kp]si)\b", _FLAGS)
_OF_STRESSES = re.compile(r"(?!.*(yield|ultimate|modulus|strength|强度|模量)).*(stress|\bunits?\b|应力|单位)", _FLAGS)
_STRAIN_UNIT = re.compile(r"(?:strain|应变)[^\d,;]{0,20}?(%|percent|microstrain)(?!/)", _FLAGS)
_MEAN_COLUMNS = {"ratio", "stress_ratio", "strain_ratio", "mean_stress", "min_stress"}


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
    understood: set[str] = field(default_factory=set)
    """The texts from which a condition or a unit was taken."""
    of_runouts: str = ""
    """A remark that speaks of run-outs without saying which tests they are."""


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text[:1000].replace("º", "°")).replace("−", "-").replace("–", "-")


def _value(key: str, match: re.Match[str]) -> float:
    parts = match.groupdict()
    if key == "stopped_at":
        return count if (count := count_in(parts["count"])) >= 1000 else np.nan
    if "value" not in parts:
        return _UNSTATED[key]
    value = float(parts["value"].replace(",", "."))
    return float(celsius(value, (parts["unit"] or parts.get("before") or "c").lower())) if "unit" in parts else value


def _stated_in(text: str) -> tuple[list[tuple[str, float]], str]:
    """The conditions in a text, and its other words."""
    found = []
    treated = _HEAT_TREATMENT.search(text) and not re.search(r"test\w* (temp|at)|试验温度", text, _FLAGS)
    for key, pattern in _STATEMENTS:
        if key == "temperature" and treated:
            continue
        for match in list(pattern.finditer(text)):
            if not key or np.isfinite(value := _value(key, match)):
                found += [(key, value)] if key else []
                text = text.replace(match[0], " ", 1)
    return found, text


def _note_units(conditions: Conditions, remark: Remark, text: str) -> bool:
    is_general = _OF_STRESSES.match(text) or all(is_unit(cell) for cell in remark.cells if cell)
    stress = _STRESS_UNIT.findall(text)
    general = {unit.lower() for number, unit in stress if is_general and not number}
    strain = {unit.lower() for unit in _STRAIN_UNIT.findall(text)}
    conditions.units["stress"] |= general
    conditions.units["strain"] |= strain
    conditions.other_units |= {unit.lower() for _, unit in stress} & {"ksi", "psi"}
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


def _remarks(table: Table, others: dict[str, list[str]]) -> Iterator[tuple[Remark, Array | None, bool]]:
    """Each with the tests that it is about, and whether it stands in the table itself."""
    lines = np.array([line for line, _ in table.written(range(len(table))).values()])
    for remark in table.remarks:
        yield remark, _tests_meant(table, remark, lines), False
    for name, texts in others.items():
        yield Remark("the header", (name,)), np.ones(len(table), bool), True
        labels, codes = np.unique([text[:300] for text in texts], return_inverse=True)
        for code, label in enumerate(labels.tolist()):
            if label and not is_number(label):
                yield Remark(f"line {lines[(codes == code).argmax()]}", (label,)), codes == code, True


def read_conditions(table: Table, columns: dict[str, Column], others: dict[str, list[str]]) -> Conditions:
    conditions, passed = Conditions(), []
    for remark, tests, in_table in _remarks(table, others):
        quoted = f"{remark.place}: '{remark.text:.80}'"
        found, rest = _stated_in(_plain(remark.text))
        found = [(key, value) for key, value in found if not (in_table and key == "stopped_at")]
        is_test = sum(map(is_number, remark.cells)) > 1 and remark.place.startswith("line") and not found
        if is_test and len(remark.cells) == len(table.names):
            raise InputError(f"{table.path}, {quoted} holds numbers above the header. Move it under it, or delete it.")
        unclear = _OF_SCALE.search(rest) or (_OF_MEAN.search(rest) and not columns.keys() & _MEAN_COLUMNS)
        if (unclear and not (found and remark.place == "the header")) or (found and tests is None):
            raise InputError(
                f"{table.path}, {quoted} seems to describe the tests, but it is not clear how, or which. Put it in "
                "the columns, such as stress_ratio or temperature, and delete those words."
            )
        for key, value in found:
            assert tests is not None
            _store(table, conditions, key, value, tests, quoted)
            conditions.statements.append(f"Taken from {quoted}: {key.replace('_', ' ')} {value:g}.")
        gives_unit = _note_units(conditions, remark, rest)
        conditions.understood |= {remark.text} if found or gives_unit else set()
        if not in_table and RAN_OUT.search(rest):
            conditions.of_runouts = quoted
        if _MAY_MATTER.search(rest) and remark.place != "the header":
            conditions.warnings.append(f"The fit takes no account of {quoted}. Check that it does not matter.")
        elif not (found or gives_unit or in_table or remark.place == "the sheet's name"):
            passed.append(quoted)
    conditions.statements += [f"Not used: {'; '.join(passed):.600}."] * bool(passed)
    return conditions


def with_conditions(table: Table, read: dict[str, Array], conditions: Conditions) -> dict[str, Array]:
    """The columns, with what is stated in words where they have nothing. The two must agree."""
    read = dict(read)
    for key, stated in conditions.values.items():
        if key == "stopped_at":
            continue
        if key == "ratio":
            key = next((ratio for ratio in ("ratio", "strain_ratio", "stress_ratio") if ratio in read), key)
        own = read.get(key, stated)
        refuse_row(
            table,
            np.abs(own - stated) > {"temperature": 5, "mean_stress": 1}.get(key, 0.011),
            f"the {key.replace('_', ' ')} differs from the {np.nanmax(stated):g} that the file states in words. "
            "Correct one of the two.",
        )
        read[key] = np.where(np.isnan(own), stated, own)
    if "temperature" in read:
        refuse_row(table, np.isnan(read["temperature"]), "the test has no temperature, as others have. Add a column.")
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
    return columns
