"""Constant-amplitude coupon tests, read from a table."""

import re
import unicodedata
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from fepost.errors import InputError, suggest
from fepost.fitting.column_names import find_columns
from fepost.fitting.columns import refuse_row
from fepost.fitting.conditions import Conditions, read_conditions, with_units
from fepost.fitting.coupon_loads import read_loads
from fepost.fitting.outcomes import read_outcomes, unread_remarks
from fepost.fitting.statements import stated_in, without_conditions
from fepost.formats.text.table import Table, read_table
from fepost.solution import Array

_MOST_TESTS = 100_000
_SAME_TEMPERATURE = 5
_SUMMARY = re.compile(
    r"((grand |sub)?totals?|sum|mean|average|avg|median|max(imum)?|min(imum)?|std\.? ?(dev)?"
    r"|最[大小]值|合计|总计|平均值?):?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Coupons:
    """One value a test in each array: MPa, mm/mm (engineering shear), degrees and °C. NaN is "not known".

    Shear amplitudes are 0 in a file that has no shear columns. The mean stress is 0 where nothing says otherwise.
    """

    path: Path
    row: Array
    """The test's place in the file, from 0."""
    cycles: Array
    runout: Array
    """True where the test was stopped unbroken."""
    strain_amplitude: Array
    elastic_strain_amplitude: Array
    plastic_strain_amplitude: Array
    shear_strain_amplitude: Array
    stress_amplitude: Array
    mean_stress: Array
    max_stress: Array
    shear_stress_amplitude: Array
    phase: Array
    """By how much the shear lags the axial load."""
    strain_ratio: Array
    temperature: Array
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
        return len(self.cycles)

    @property
    def has_axial_load(self) -> Array:
        return (self.strain_amplitude > 0) | (self.stress_amplitude > 0) | (self.max_stress > 0)

    @property
    def has_shear_load(self) -> Array:
        return (self.shear_strain_amplitude > 0) | (self.shear_stress_amplitude > 0)

    def take(self, which: Array) -> "Coupons":
        arrays: dict[str, Any] = {field.name: getattr(self, field.name) for field in fields(self)}
        arrays = {name: array[which] for name, array in arrays.items() if isinstance(array, np.ndarray)}
        return replace(self, **arrays)

    def refuse(self, wrong: Array, problem: str) -> None:
        """Name the first of the tests that `wrong` marks, if there is one."""
        if wrong.any():
            raise InputError(f"{self.path}, test {self.row[wrong][0] + 1}: {problem}")

    def materials(self) -> list[str]:
        return list(dict.fromkeys(self.material.tolist()))

    def of_material(self, name: str | None) -> "Coupons":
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

    def at(self, temperature: float) -> "Coupons":
        """The tests within 5 °C of a temperature. Tests that state none are taken to be at it."""
        near = ~(np.abs(self.temperature - temperature) > _SAME_TEMPERATURE)
        if not near.any():
            known = ", ".join(f"{t:g}" for t in np.unique(self.temperature)[:20])
            raise InputError(f"{self.path} has no tests at {temperature:g} °C. It has them at {known} °C.")
        return replace(self.take(near), temperature=np.full(near.sum(), float(temperature)))

    def by_temperature(self) -> dict[float | None, "Coupons"]:
        """Groups of tests that span 5 °C at most, by their median temperature."""
        if np.isnan(self.temperature).all():
            return {None: self}
        groups: dict[float | None, Coupons] = {}
        left = self
        while len(left):
            near = left.temperature <= left.temperature.min() + _SAME_TEMPERATURE
            groups[float(np.median(left.temperature[near]))], left = left.take(near), left.take(~near)
        return groups


def _refuse_summaries(table: Table, tests: Coupons, text_columns: list[list[str]]) -> None:
    """A spreadsheet's row of totals or means would pass for one more test."""
    problem = "this row sums up the others, and is no test. Delete it."
    for texts in text_columns:
        refuse_row(table, np.array([bool(_SUMMARY.fullmatch(text)) for text in texts]), problem)
    load = np.nansum([tests.strain_amplitude, tests.stress_amplitude, tests.shear_strain_amplitude], axis=0)
    if len(tests) > 2 and load.any():
        is_total = [np.isclose(values, values.sum() / 2, rtol=1e-3) for values in (tests.cycles, load)]
        refuse_row(table, is_total[0] & is_total[1], problem)


def _check(table: Table, tests: Coupons) -> None:
    refuse_row(
        table,
        ~(tests.has_axial_load | tests.has_shear_load),
        "the test has no load. It needs a strain_amplitude or a stress_amplitude, or their shear_ forms.",
    )
    refuse_row(
        table,
        (tests.max_stress > 0) & np.isnan(tests.stress_amplitude) & np.isnan(tests.strain_amplitude),
        "a maximum stress alone does not give the cycle. Add the test's stress_ratio, min_stress or stress_amplitude.",
    )
    refuse_row(table, tests.stress_amplitude < 0, "the maximum stress lies below the mean or the minimum.")
    refuse_row(table, (tests.temperature < -273.15) | (tests.temperature > 3000), "the temperature is impossible.")
    both = tests.has_axial_load & tests.has_shear_load
    refuse_row(table, both & np.isnan(tests.phase), "the phase between tension and torsion is empty. Fill it in.")
    strain = np.fmax(tests.strain_amplitude, tests.shear_strain_amplitude)
    if 0 < strain.max() < 3e-4:
        raise InputError(f"{table.path}: no strain amplitude reaches 0.03 %. Check the unit in the column's name.")


def _warnings(table: Table, tests: Coupons, conditions: Conditions) -> tuple[str, ...]:
    if conditions.of_runouts and not tests.runout.any():
        raise InputError(
            f"{table.path}, {conditions.of_runouts} speaks of run-outs, but no test is marked as one. "
            "Mark them in a column named runout, or delete those words."
        )
    warnings = conditions.warnings[-10:]
    named = [each for each in stated_in(table.path.stem)[0] if each.key.endswith("ratio") and each.value != -1]
    if named and not tests.mean_stress.any():
        warnings.append(
            f"The file's name gives a ratio of {named[0].value:g}, but its tests count as fully reversed. "
            "State the ratio in a column named stress_ratio."
        )
    longest = tests.cycles.max()
    if longest >= 1e6 and (count := ((tests.cycles == longest) & ~tests.runout).sum()) > 1:
        warnings.append(
            f"{count} tests count as broken at exactly {longest:.0f} cycles. If they were stopped there, mark them in "
            "a column named runout."
        )
    return tuple(warnings)


def read_coupons(path: Path, sheet: str | None = None) -> Coupons:
    """Read one test a row. Names and units are listed in docs/materials.md; an unclear one is refused."""
    path = Path(path)
    if path.is_file() and path.stat().st_size > 200 * _MOST_TESTS:
        raise InputError(f"{path} is far too large for a table of coupon tests. Give one row for each specimen.")
    table = read_table(path, sheet=sheet)
    if not 0 < len(table) <= _MOST_TESTS:
        raise InputError(f"{path} has {len(table)} rows. Give one row for each specimen, {_MOST_TESTS} at most.")
    columns, others = find_columns(table)
    conditions = read_conditions(table, columns, others)
    cycles, runout = read_outcomes(table, columns, others, conditions.values.get("stopped_at", np.inf))
    names = table.texts(columns["material"].name) if "material" in columns else [""] * len(table)
    alloys = {name: without_conditions(name) if name in conditions.understood else name for name in set(names)}
    names = [unicodedata.normalize("NFC", alloys[name]) for name in names]
    if any(names):
        refuse_row(table, np.array([not name for name in names]), "the material is empty. Fill it in.")
    spelling = {name.casefold(): name for name in reversed(names)}
    material = np.array([spelling[name.casefold()] for name in names], dtype=object)
    loads: dict[str, Any] = read_loads(table, with_units(table, columns, conditions), conditions)
    tests = Coupons(path, np.arange(len(table)), cycles, runout, **loads, material=material)
    _refuse_summaries(table, tests, [*others.values(), names])
    _check(table, tests)
    unused, of_remarks = unread_remarks(table, others, runout, conditions.understood)
    return replace(
        tests,
        unused=tuple(unused),
        statements=tuple(conditions.statements[:20]),
        warnings=(*_warnings(table, tests, conditions), *of_remarks),
        assumptions=tuple(f"Assumed, as the table does not say: {each}." for each in conditions.assumed),
    )
