"""Constant-amplitude coupon tests, read from a table."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from fepost.errors import InputError
from fepost.fitting.column_names import find_columns
from fepost.fitting.columns import refuse_row
from fepost.fitting.conditions import read_conditions, with_units
from fepost.fitting.coupon_loads import read_loads
from fepost.fitting.outcomes import read_outcomes
from fepost.fitting.specimens import Specimens, read_materials, read_test_table, refuse_summaries, with_remarks
from fepost.fitting.statements import stated_in
from fepost.formats.text.table import Table
from fepost.solution import Array


@dataclass(frozen=True, kw_only=True)
class Coupons(Specimens):
    """One value a test in each array: MPa, mm/mm (engineering shear), degrees and °C. NaN is "not known".

    Shear amplitudes are 0 in a file that has no shear columns. The mean stress is 0 where nothing says otherwise.
    """

    cycles: Array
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
    tensile_hold: Array
    """Hours at the greatest strain of each cycle."""
    compressive_hold: Array

    @property
    def has_axial_load(self) -> Array:
        return (self.strain_amplitude > 0) | (self.stress_amplitude > 0) | (self.max_stress > 0)

    @property
    def has_shear_load(self) -> Array:
        return (self.shear_strain_amplitude > 0) | (self.shear_stress_amplitude > 0)

    @property
    def has_hold(self) -> Array:
        return self.tensile_hold + self.compressive_hold > 0

    @property
    def is_out_of_phase(self) -> Array:
        return self.has_axial_load & self.has_shear_load & (self.phase % 180 != 0)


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


def _warnings(table: Table, tests: Coupons) -> tuple[str, ...]:
    warnings = []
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
    table = read_test_table(path, sheet)
    columns, others = find_columns(table)
    conditions = read_conditions(table, columns, others)
    cycles, runout = read_outcomes(table, columns, others, conditions.values.get("stopped_at", np.inf))
    material = read_materials(table, columns, conditions)
    loads: dict[str, Any] = read_loads(table, with_units(table, columns, conditions), conditions)
    tests = Coupons(
        path=table.path, row=np.arange(len(table)), cycles=cycles, runout=runout, material=material, **loads
    )
    load = np.nansum([tests.strain_amplitude, tests.stress_amplitude, tests.shear_strain_amplitude], axis=0)
    refuse_summaries(table, [*others.values(), material.tolist()], load, cycles)
    _check(table, tests)
    return with_remarks(replace(tests, warnings=_warnings(table, tests)), table, others, conditions)
