"""Each test's amplitudes and mean, from whichever columns give them."""

import numpy as np

from fepost.errors import InputError
from fepost.fitting.column_names import Column
from fepost.fitting.columns import read_values, refuse_row
from fepost.fitting.conditions import Conditions, with_conditions
from fepost.fitting.outcomes import LIVES, OUTCOMES
from fepost.formats.text.table import Table
from fepost.solution import Array

_AGREEMENT = 0.03  # columns that follow from each other may differ this much by rounding
_OF_MEANS = ("ratio", "stress_ratio", "strain_ratio", "mean_stress", "max_stress", "min_stress")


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


def read_loads(table: Table, columns: dict[str, Column], conditions: Conditions) -> dict[str, Array]:
    unknown = np.full(len(table), np.nan)
    keys = columns.keys() - {*LIVES, *OUTCOMES, "material"}
    read = {key: read_values(table, key, columns[key]) for key in sorted(keys)}
    read = with_conditions(table, read, conditions)
    if read.keys().isdisjoint(_OF_MEANS):
        conditions.assumed.append("the tests are fully reversed (R = −1)")
    notched = np.abs(read.get("notch_factor", unknown) - 1) > 0.05
    refuse_row(table, notched, "the specimen is notched, and a material's curves need smooth ones. Delete such rows.")
    for key in read:
        if key.endswith(("amplitude", "range")) and key not in ("plastic_strain_amplitude", "plastic_strain_range"):
            refuse_row(table, read[key] < 0, f"'{columns[key].name}' is negative. Give its size.")
    if "ratio" in read:
        kinds = {kind for kind in ("stress", "strain") if any(kind in key for key in read)}
        if (len(kinds) != 1 and (read["ratio"] != -1).any()) or read.keys() & {"stress_ratio", "strain_ratio"}:
            name = f"'{columns['ratio'].name}'" if "ratio" in columns else "the R that is stated in words"
            raise InputError(f"{table.path}: rename {name} to stress_ratio or strain_ratio.")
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
    if "phase" not in read and (sheared & (np.fmax(total, stress) > 0)).any():
        conditions.assumed.append("tension and torsion are in phase")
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
        "tensile_hold": read.get("tensile_hold", np.zeros(len(table))),
        "compressive_hold": read.get("compressive_hold", np.zeros(len(table))),
    } | {name: np.where(sheared, values, 0.0) for name, values in shear.items()}
