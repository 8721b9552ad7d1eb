"""Creep tests at a steady stress, read from a table."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fepost.errors import InputError
from fepost.fitting.column_names import Column
from fepost.fitting.columns import read_values, refuse_row
from fepost.fitting.conditions import Conditions, read_conditions, with_conditions
from fepost.fitting.creep_columns import find_creep_columns
from fepost.fitting.creep_values import IN_CELSIUS, read_hours, read_rates, stopped_at, with_creep_units
from fepost.fitting.outcomes import with_marks
from fepost.fitting.specimens import Specimens, read_materials, read_test_table, refuse_summaries, with_remarks
from fepost.formats.text.table import Table
from fepost.solution import Array

_MOST_STRAIN = 1.0
_USUAL_STRAIN = (3e-5, 0.5)  # the steady rate times the time to rupture; metals have about 0.001 to 0.2
_NEAR_STOP = 0.03
_NOTCHED = re.compile(r"(?<!un)(?<!un-)(?<!not )(?<!no )(notch|缺口|gekerbt)", re.IGNORECASE)
_YES = re.compile(r"y|yes|true|1|x|是|ja", re.IGNORECASE)
# Most tables have these results too, and they can't change a curve.
_DUCTILITY = re.compile(
    r"elong|reduction|(rupture|fracture)[ _]strain|bruchdehnung|einschnürung|伸长|延伸|收缩", re.IGNORECASE
)


@dataclass(frozen=True, kw_only=True)
class CreepTests(Specimens):
    """One value a test in each array: MPa, hours and 1/h. NaN is "not known"."""

    stress: Array
    hours: Array
    rate: Array
    """The steady, or minimum, creep rate."""
    rate_is_bound: Array
    """True where the rate was too slow to measure, and is at most this."""
    ultimate_strength: Array
    assumes_celsius: bool = False


def _temperatures(table: Table, columns: dict[str, Column], conditions: Conditions) -> Array:
    if cyclic := conditions.values.keys() - {"temperature", "stopped_at"}:
        raise InputError(
            f"{table.path} states a {min(cyclic).replace('_', ' ')}, as for fatigue tests. Creep needs tests at a "
            "steady stress: if these are, delete those words."
        )
    read = {key: read_values(table, key, columns[key]) for key in columns.keys() & {"temperature"}}
    heats = with_conditions(table, read, conditions).get("temperature", np.full(len(table), np.nan))
    refuse_row(table, (heats < -200) | (heats > 3000), "the temperature is impossible.")
    return heats


def _check(table: Table, tests: CreepTests, columns: dict[str, Column]) -> None:
    refuse_row(table, np.isnan(tests.stress), "the stress is empty. Fill it in, or delete the row.")
    refuse_row(table, tests.stress <= 0, "the stress must be above 0. Delete tests in compression.")
    if tests.stress.max() < 1:
        raise InputError(f"{table.path}: no stress reaches 1 MPa. Check the unit of '{columns['stress'].name}'.")
    refuse_row(
        table,
        np.isnan(tests.hours) & np.isnan(tests.rate),
        "the test has no result. Fill it in, as >1000 if it was stopped unbroken at 1000, or delete the row.",
    )
    refuse_row(
        table,
        (tests.rate * tests.hours > _MOST_STRAIN) & ~tests.rate_is_bound,
        "its slowest creep rate times its time is a strain of over 100 %. Check the units of both.",
    )
    strains = (tests.rate * tests.hours)[~(tests.runout | tests.rate_is_bound)]
    if np.isfinite(strains).any() and not _USUAL_STRAIN[0] < (usual := np.nanmedian(strains)) < _USUAL_STRAIN[1]:
        raise InputError(
            f"{table.path}: the creep rate times the time to rupture is typically a strain of {usual:.2g}, where "
            "metals have 0.001 to 0.2. Check the units of both."
        )


def _refuse_notched(table: Table, columns: dict[str, Column], others: dict[str, list[str]]) -> None:
    """A notch lengthens the life of a ductile alloy many times over."""
    notched = np.zeros(len(table), bool)
    if "notch_factor" in columns:
        notched |= np.abs(read_values(table, "notch_factor", columns["notch_factor"]) - 1) > 0.05
    for name, texts in others.items():
        words = _YES.fullmatch if _NOTCHED.search(name) else _NOTCHED.search
        notched |= np.array([bool(words(text)) for text in texts])
    refuse_row(table, notched, "the specimen is notched, and a material's curves need smooth ones. Delete such rows.")


def _warnings(tests: CreepTests) -> Iterator[str]:
    broke = tests.hours[np.isfinite(tests.hours) & ~tests.runout]
    if len(broke) > 2 and np.allclose(np.log10(broke), np.log10(broke).round()):
        yield (
            "Every time is a power of ten, as in a handbook's table of strengths. The curve is then whatever that "
            "table is, a mean or a minimum, and its scatter is not that of specimens."
        )
    elif len(broke) and (count := (broke == broke.max()).sum()) > 1:
        yield (
            f"{count} tests count as broken at exactly {broke.max():g} h. If they were stopped there, mark them in a "
            "column named runout."
        )


def read_creep_tests(path: Path, sheet: str | None = None) -> CreepTests:
    """Read one test a row. Names and units are listed in docs/materials.md; an unclear one is refused."""
    table = read_test_table(path, sheet)
    columns, others = find_creep_columns(table)
    conditions = read_conditions(table, columns, others)
    columns = with_creep_units(table, columns, conditions)
    unknown = np.full(len(table), np.nan), np.zeros(len(table), bool)
    hours, marked = read_hours(table, columns["time"]) if "time" in columns else unknown
    rate, rate_is_bound = read_rates(table, columns["rate"]) if "rate" in columns else unknown
    if "time" in columns:
        # A test that ran on well past the stated stop was not stopped there.
        at_stop = np.abs(hours / stopped_at(table, columns["time"]) - 1) <= _NEAR_STOP
        marked = with_marks(table, columns, others, marked, at_stop)
    strength = columns.get("strength")
    strength = strength and strength._replace(unit=strength.unit or columns["stress"].unit)
    tests = CreepTests(
        path=table.path,
        row=np.arange(len(table)),
        runout=marked,
        temperature=_temperatures(table, columns, conditions),
        material=read_materials(table, columns, conditions),
        stress=read_values(table, "stress", columns["stress"]),
        hours=hours,
        rate=rate,
        rate_is_bound=rate_is_bound,
        ultimate_strength=read_values(table, "stress", strength) if strength else unknown[0],
        assumes_celsius=IN_CELSIUS in conditions.assumed,
    )
    refuse_summaries(table, [*others.values(), tests.material.tolist()], tests.stress, np.fmax(hours, rate))
    _check(table, tests, columns)
    _refuse_notched(table, columns, others)
    tests = with_remarks(replace(tests, warnings=tuple(_warnings(tests))), table, others, conditions)
    return replace(tests, unused=tuple(name for name in tests.unused if not _DUCTILITY.search(name)))
