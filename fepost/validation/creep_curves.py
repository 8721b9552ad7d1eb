"""Rupture curves and Norton's law on creep tests."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from fepost.errors import InputError
from fepost.fitting.creep_lines import is_isothermal
from fepost.fitting.creep_tests import CreepTests
from fepost.fitting.rupture_fit import FORMS, points_of, wilshire_strength
from fepost.fitting.rupture_forms import left_out_hours
from fepost.material import Constants, Material
from fepost.material.glossary import NORTON
from fepost.solution import Array
from fepost.validation.comparison import Comparison, Prediction

_MOST_LEFT_OUT = 200
_STRAIN = 0.01

LEFT_OUT = (
    "Each form is fitted anew without the test that it predicts, so these are predictions, though within one table."
)


def _heats(tests: CreepTests) -> Array:
    kinds = np.empty(len(tests), object)
    groups = tests.by_temperature()
    for heat, group in groups.items():
        kinds[np.isin(tests.row, group.row)] = f"{heat:.0f} °C"
    return kinds if len(groups) <= 4 else np.full(len(tests), "test")


def _left_out(tests: CreepTests, material: Material) -> Iterator[Prediction]:
    for form in ["isothermal"] if is_isothermal(tests) else FORMS:
        with suppress(InputError):
            strength = wilshire_strength(tests, material) if form == "wilshire" else ()
            hours = left_out_hours(form, points_of(tests), strength=strength)
            if len(tests) > FORMS.get(form, 3) + 1 and not np.isnan(hours).any():
                yield Prediction(form, hours, np.zeros(len(tests), bool))


def compare_forms(key: str, title: str, tests: CreepTests, material: Material) -> Comparison:
    """Each test by the curve through all the others. The material gives only Wilshire's σu."""
    predictions = list(_left_out(tests, material)) if len(tests) <= _MOST_LEFT_OUT else []
    remarks = [LEFT_OUT] * bool(predictions)
    return Comparison(
        key, title, tests.row, _heats(tests), tests.hours, tests.runout, predictions, remarks, counted="hours"
    )


def compare_rupture(key: str, title: str, tests: CreepTests, material: Material) -> Comparison:
    """The material's own curve, where it has one, beside the forms."""
    comparison, curve = compare_forms(key, title, tests, material), material.rupture_curve
    if curve is None:
        comparison.skipped["the material's curve"] = "it has no rupture_curve"
        return comparison
    curve.require_valid(float(tests.temperature.max()), material.name)
    hours = 10 ** Constants(material, tests.temperature).rupture_log_hours(tests.stress).clip(max=300)
    fitted = f"fitted to {tests.path.name}" in curve.source
    comparison.predictions.append(Prediction("the material's curve", hours, np.full(len(tests), fitted)))
    comparison.remarks.extend(note.message for note in curve.notes(material.name))
    if outside := int(curve.extrapolated(tests.stress, tests.temperature).sum()):
        comparison.remarks.append(f"{outside} of the tests lie beyond those that the material's curve rests on.")
    return comparison


def compare_rates(key: str, title: str, tests: CreepTests, material: Material) -> Comparison:
    """As the hours to 1 % of strain, so that too long is unsafe here too, and a rate's upper bound is a run-out."""
    predictions, skipped = [], {}
    if lacking := material.lacking(NORTON):
        skipped["norton"] = f"the material lacks {', '.join(lacking)}"
    else:
        rate = 10 ** Constants(material, tests.temperature).norton_log_rate(tests.stress).clip(-300, 300)
        sources = [entry.source for entry in material.column(NORTON[0]).values()]
        fitted = any(f"fitted to {tests.path.name}" in source for source in sources)
        predictions.append(Prediction("norton", _STRAIN / rate, np.full(len(tests), fitted)))
    hours, remarks, counted = _STRAIN / tests.rate, material.cautions_on(NORTON), "hours for 1 % of steady creep"
    return Comparison(
        key, title, tests.row, _heats(tests), hours, tests.rate_is_bound, predictions, remarks, skipped, counted
    )
