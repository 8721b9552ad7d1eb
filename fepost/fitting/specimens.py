"""What all tables of tests share: specimens of some material at some temperature, which broke or did not."""

import re
import unicodedata
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, Self, TypeVar

import numpy as np

from fepost.errors import InputError, suggest
from fepost.fitting.column_names import Column
from fepost.fitting.columns import refuse_row
from fepost.fitting.conditions import Conditions
from fepost.fitting.outcomes import unread_remarks
from fepost.fitting.statements import without_conditions
from fepost.formats.text.table import Table, read_table
from fepost.solution import Array

_MOST_TESTS = 100_000
_SAME_TEMPERATURE = 5
_SUMMARY = re.compile(
    r"((grand |sub)?totals?|sum|mean|average|avg|median|max(imum)?|min(imum)?|std\.? ?(dev)?"
    r"|最[大小]值|合计|总计|平均值?):?",
    re.IGNORECASE,
)


@dataclass(frozen=True, kw_only=True)
class Specimens:
    """One value a test in each array."""

    path: Path
    row: Array
    """The test's place in the file, from 0."""
    runout: Array
    """True where the test was stopped unbroken."""
    temperature: Array
    """In °C; NaN where the file states none."""
    material: Array
    """Text; "" where the file names none."""
    unused: tuple[str, ...] = ()
    """The columns that were passed over."""
    statements: tuple[str, ...] = ()
    """What was taken from the file's words, and which were passed over."""
    warnings: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    """What the file leaves unsaid, and was taken as usual."""

    def __len__(self) -> int:
        return len(self.row)

    def take(self, which: Array) -> Self:
        arrays: dict[str, Any] = {field.name: getattr(self, field.name) for field in fields(self)}
        arrays = {name: array[which] for name, array in arrays.items() if isinstance(array, np.ndarray)}
        return replace(self, **arrays)

    def refuse(self, wrong: Array, problem: str) -> None:
        """Name the first of the tests that `wrong` marks, if there is one."""
        if wrong.any():
            raise InputError(f"{self.path}, test {self.row[wrong][0] + 1}: {problem}")

    def materials(self) -> list[str]:
        return list(dict.fromkeys(self.material.tolist()))

    def of_material(self, name: str | None) -> Self:
        """The tests of one material. A file that names one material, or none, needs no choosing."""
        known = self.materials()
        if len(known) == 1:
            return self
        chosen = np.array([text.casefold() == (name or "\0").casefold() for text in self.material.tolist()])
        if not chosen.any():
            raise InputError(
                f"{self.path} holds several materials. Name one with --material. {suggest(name or '', known)}"
            )
        return self.take(chosen)

    def at(self, temperature: float) -> Self:
        """The tests within 5 °C of a temperature. Tests that state none are taken to be at it."""
        near = ~(np.abs(self.temperature - temperature) > _SAME_TEMPERATURE)
        if not near.any():
            known = ", ".join(f"{t:g}" for t in np.unique(self.temperature)[:20])
            raise InputError(f"{self.path} has no tests at {temperature:g} °C. It has them at {known} °C.")
        return replace(self.take(near), temperature=np.full(near.sum(), float(temperature)))

    def by_temperature(self) -> dict[float | None, Self]:
        """Groups of tests that span 5 °C at most, by their median temperature."""
        if np.isnan(self.temperature).all():
            return {None: self}
        groups: dict[float | None, Self] = {}
        left = self
        while len(left):
            near = left.temperature <= left.temperature.min() + _SAME_TEMPERATURE
            groups[float(np.median(left.temperature[near]))], left = left.take(near), left.take(~near)
        return groups


Tests = TypeVar("Tests", bound=Specimens)


def read_test_table(path: Path, sheet: str | None) -> Table:
    path = Path(path)
    if path.is_file() and path.stat().st_size > 200 * _MOST_TESTS:
        raise InputError(f"{path} is far too large for a table of coupon tests. Give one row for each specimen.")
    table = read_table(path, sheet=sheet)
    if not 0 < len(table) <= _MOST_TESTS:
        raise InputError(f"{path} has {len(table)} rows. Give one row for each specimen, {_MOST_TESTS} at most.")
    return table


def read_materials(table: Table, columns: dict[str, Column], conditions: Conditions) -> Array:
    names = table.texts(columns["material"].name) if "material" in columns else [""] * len(table)
    alloys = {name: without_conditions(name) if name in conditions.understood else name for name in set(names)}
    names = [unicodedata.normalize("NFC", alloys[name]) for name in names]
    if any(names):
        refuse_row(table, np.array([not name for name in names]), "the material is empty. Fill it in.")
    spelling = {name.casefold(): name for name in reversed(names)}
    return np.array([spelling[name.casefold()] for name in names], dtype=object)


def refuse_summaries(table: Table, text_columns: list[list[str]], load: Array, life: Array) -> None:
    """A spreadsheet's row of totals or means would pass for one more test."""
    problem = "this row sums up the others, and is no test. Delete it."
    for texts in text_columns:
        refuse_row(table, np.array([bool(_SUMMARY.fullmatch(text)) for text in texts]), problem)
    if len(table) > 2 and load.any():
        is_total = [np.isclose(values, values.sum() / 2, rtol=1e-3, atol=0) for values in (life, load)]
        refuse_row(table, is_total[0] & is_total[1], problem)


def with_remarks(tests: Tests, table: Table, others: dict[str, list[str]], conditions: Conditions) -> Tests:
    """With all that is to be told of how the table was read."""
    if conditions.of_runouts and not tests.runout.any():
        raise InputError(
            f"{table.path}, {conditions.of_runouts} speaks of run-outs, but no test is marked as one. "
            "Mark them in a column named runout, or delete those words."
        )
    unused, of_remarks = unread_remarks(table, others, tests.runout, conditions.understood)
    return replace(
        tests,
        unused=tuple(unused),
        statements=tuple(conditions.statements[:20]),
        warnings=(*conditions.warnings[-10:], *tests.warnings, *of_remarks),
        assumptions=tuple(f"Assumed, as the table does not say: {each}." for each in conditions.assumed),
    )
