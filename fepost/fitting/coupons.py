"""Constant-amplitude coupon tests, read from a CSV file."""

import re
import unicodedata
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from fepost.errors import InputError, suggest
from fepost.fitting.columns import Column, find_columns, read_lives, read_runouts, read_values, refuse_row
from fepost.formats.text.table import Table, read_table
from fepost.solution import Array

_MOST_TESTS = 100_000
_SAME_TEMPERATURE = 5
_LIVES, _OUTCOMES = ("cycles", "reversals"), ("runout", "failed", "status")
_SUMMARY = re.compile(r"((grand |sub)?totals?|sum|mean|average|avg|median|合计|总计|平均值?):?", re.IGNORECASE)
_AGREEMENT = 0.03  # columns that follow from each other may differ this much by rounding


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


def _lives(table: Table, columns: dict[str, Column]) -> tuple[Array, Array]:
    given = [read_lives(table, key, columns[key]) for key in _LIVES if key in columns]
    if not given:
        raise InputError(f"{table.path} has no column of lives. Name it 'cycles' or 'reversals'.")
    cycles, runout = given[0][0], given[0][1] | given[-1][1]
    differ = np.abs(given[-1][0] / cycles - 1) > _AGREEMENT
    refuse_row(table, differ, "the reversals are not twice the cycles. Keep one of the two columns.")
    stated = [read_runouts(table, key, columns[key]) for key in _OUTCOMES if key in columns]
    runout = np.any([runout, *(marks == 1 for marks in stated)], axis=0)
    for marks in stated:
        refuse_row(table, runout & (marks == 0), "the test is marked both as a run-out and as a failure. Keep one.")
    return cycles, runout


def _agreed(table: Table, name: str, scale: Array | None, *candidates: Array) -> Array:
    """The first known of several ways to a quantity, which must agree."""
    value = candidates[0]
    for other in candidates[1:]:
        differ = np.abs(other - value) > _AGREEMENT * np.abs(value if scale is None else scale)
        refuse_row(table, differ, f"the columns disagree about the {name}. Check for a range given as an amplitude.")
        value = np.where(np.isnan(value), other, value)
    return value


def _axial_stress(table: Table, given: dict[str, Array], amplitude: Array) -> tuple[Array, Array, Array]:
    """Amplitude, mean and maximum, from whichever two of those, the minimum and the ratio are given."""
    mean, top, bottom, ratio = (given[key] for key in ("mean_stress", "max_stress", "min_stress", "stress_ratio"))
    refuse_row(table, ratio == 1, "a stress ratio of 1 is no cycle. Correct it, or delete the row.")
    with np.errstate(divide="ignore", invalid="ignore"):
        from_mean = np.where(ratio == -1, np.nan, mean * (1 - ratio) / (1 + ratio))
    others = (top - bottom) / 2, top - mean, mean - bottom, top * (1 - ratio) / 2
    amplitude = _agreed(table, "stress amplitude", None, amplitude, *others)
    amplitude = np.where(np.isnan(amplitude), from_mean, amplitude)
    from_ratio = amplitude * (1 + ratio) / (1 - ratio)
    size = np.fmax(amplitude, np.abs(from_ratio))
    mean = _agreed(table, "mean stress", size, mean, top - amplitude, bottom + amplitude, from_ratio)
    # Under a strain ratio other than −1 the mean stress relaxes by an unknown amount.
    reversed_strain = given["strain_ratio"] == -1
    silent = not any(
        np.isfinite(given[key]).any() for key in ("mean_stress", "max_stress", "min_stress", "stress_ratio")
    )
    no_mean = reversed_strain | (silent & np.isnan(given["strain_ratio"]))
    mean = np.where(np.isnan(mean) & no_mean, 0.0, mean)
    amplitude = np.where(np.isnan(amplitude), top - mean, amplitude)
    return amplitude, mean, np.where(np.isnan(top), mean + amplitude, top)


def _loads(table: Table, columns: dict[str, Column]) -> dict[str, Array]:
    unknown = np.full(len(table), np.nan)
    keys = columns.keys() - {*_LIVES, *_OUTCOMES, "material"}
    read = {key: read_values(table, key, columns[key]) for key in sorted(keys)}
    for key in read:
        if key.endswith(("amplitude", "range")) and key not in ("plastic_strain_amplitude", "plastic_strain_range"):
            refuse_row(table, read[key] < 0, f"'{columns[key].name}' is negative. Give its size.")
    if "ratio" in read:
        kinds = {kind for kind in ("stress", "strain") if any(kind in key for key in read)}
        if (len(kinds) != 1 and (read["ratio"] != -1).any()) or read.keys() & {"stress_ratio", "strain_ratio"}:
            raise InputError(f"{table.path}: rename '{columns['ratio'].name}' to stress_ratio or strain_ratio.")
        read["strain_ratio" if "strain" in kinds else "stress_ratio"] = read["ratio"]
    plain = ("mean_stress", "max_stress", "min_stress", "stress_ratio", "strain_ratio", "phase", "temperature")
    given = {key: read.get(key, unknown) for key in plain}

    def amplitude(of: str) -> Array:
        half_range = read.get(f"{of}_range", unknown) / 2
        return _agreed(table, f"{of} amplitude", None, read.get(f"{of}_amplitude", unknown), half_range)

    elastic, plastic = amplitude("elastic_strain"), amplitude("plastic_strain")
    total = _agreed(table, "strain amplitude", None, amplitude("strain"), elastic + plastic)
    stress, mean, top = _axial_stress(table, given, amplitude("stress"))
    shear = {f"{of}_amplitude": amplitude(of) for of in ("shear_strain", "shear_stress")}
    sheared = np.any([values > 0 for values in shear.values()], axis=0)
    return {
        "strain_amplitude": total,
        "elastic_strain_amplitude": np.where(np.isnan(elastic), total - plastic, elastic),
        "plastic_strain_amplitude": np.where(np.isnan(plastic), total - elastic, plastic),
        "stress_amplitude": stress,
        "mean_stress": mean,
        "max_stress": top,
        "phase": np.where(sheared, read.get("phase", 0.0), 0.0),
        "strain_ratio": given["strain_ratio"],
        "temperature": given["temperature"],
    } | {name: np.where(sheared, values, 0.0) for name, values in shear.items()}


def _refuse_summaries(table: Table, tests: Coupons, text_columns: list[str]) -> None:
    """A spreadsheet's row of totals or means would pass for one more test."""
    problem = "this row sums up the others, and is no test. Delete it."
    for name in text_columns:
        refuse_row(table, np.array([bool(_SUMMARY.fullmatch(text)) for text in table.texts(name)]), problem)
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
    refuse_row(table, tests.stress_amplitude < 0, "the maximum stress lies below the mean or the minimum.")
    refuse_row(table, (tests.temperature < -273.15) | (tests.temperature > 3000), "the temperature is impossible.")
    both = tests.has_axial_load & tests.has_shear_load
    refuse_row(table, both & np.isnan(tests.phase), "the phase between tension and torsion is empty. Fill it in.")
    strain = np.fmax(tests.strain_amplitude, tests.shear_strain_amplitude)
    if 0 < strain.max() < 3e-4:
        raise InputError(f"{table.path}: no strain amplitude reaches 0.03 %. Check the unit in the column's name.")


def read_coupons(path: Path) -> Coupons:
    """Read one test a row. Names and units are listed in docs/materials.md; an unclear one is refused."""
    path = Path(path)
    if path.is_file() and path.stat().st_size > 200 * _MOST_TESTS:
        raise InputError(f"{path} is far too large for a table of coupon tests. Give one row for each specimen.")
    table = read_table(path)
    if not 0 < len(table) <= _MOST_TESTS:
        raise InputError(f"{path} has {len(table)} rows. Give one row for each specimen, {_MOST_TESTS} at most.")
    columns, unused = find_columns(table)
    cycles, runout = _lives(table, columns)
    names = table.texts(columns["material"].name) if "material" in columns else [""] * len(table)
    names = [unicodedata.normalize("NFC", name) for name in names]
    if any(names):
        refuse_row(table, np.array([not name for name in names]), "the material is empty. Fill it in.")
    spelling = {name.casefold(): name for name in reversed(names)}
    material = np.array([spelling[name.casefold()] for name in names], dtype=object)
    loads = _loads(table, columns)
    tests = Coupons(path, np.arange(len(table)), cycles, runout, **loads, material=material, unused=tuple(unused))
    _refuse_summaries(table, tests, [*unused, *([columns["material"].name] if any(names) else [])])
    _check(table, tests)
    return tests
