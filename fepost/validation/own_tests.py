"""A user's own table of fatigue, dwell or creep tests, against a material."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from fepost.errors import InputError
from fepost.fitting.coupons import Coupons, read_coupons
from fepost.fitting.creep_columns import is_creep_table
from fepost.fitting.creep_tests import CreepTests, read_creep_tests
from fepost.fitting.from_creep_tests import require_temperatures
from fepost.fitting.specimens import Specimens, Tests, read_test_table
from fepost.material import Material
from fepost.validation.comparison import Comparison
from fepost.validation.creep_curves import compare_rates, compare_rupture
from fepost.validation.dwell import compare_dwell
from fepost.validation.life_models import compare_life_models

_MOST_TESTS = 5000


def _chosen(tests: Tests, material: Material, temperature: float | None) -> Tests:
    tests = tests.of_material(material.name)
    tests = tests if temperature is None else tests.at(temperature)
    if len(tests) > _MOST_TESTS:
        raise InputError(f"{tests.path} has {len(tests)} tests. Give {_MOST_TESTS} at most.")
    if tests.runout.all():
        raise InputError(f"{tests.path} holds only run-outs, which can't rank the models. Add tests that broke.")
    return tests


def _of_fatigue(tests: Coupons, material: Material, models: Sequence[str]) -> Iterator[Comparison]:
    if None in tests.by_temperature() and len(material.temperatures) > 1:
        known = ", ".join(f"{t:g}" for t in material.temperatures)
        raise InputError(
            f"{tests.path} states no temperature, and {material.name} has data at {known} °C. Give --temperature."
        )
    title = f"{tests.path.name} with {material.name}"
    if not tests.has_hold.all():
        yield compare_life_models("own", title, tests.take(~tests.has_hold), material, models)
    if tests.has_hold.any():
        held = tests.take(tests.has_hold)
        usual = "manson-coffin" if (held.strain_amplitude > 0).all() else "basquin"
        yield compare_dwell("own-dwell", f"{title}, the tests with a hold", held, material, [*models, usual][0])


def _of_creep(tests: CreepTests, material: Material) -> Iterator[Comparison]:
    require_temperatures(tests)
    title = f"{tests.path.name} with {material.name}"
    if (timed := np.isfinite(tests.hours)).any():
        yield compare_rupture("own-rupture", f"{title}, creep rupture", tests.take(timed), material)
    if (rated := np.isfinite(tests.rate)).any():
        yield compare_rates("own-rates", f"{title}, creep rates", tests.take(rated), material)


def _of_reading(tests: Specimens, material: Material) -> list[str]:
    remarks = [f"These columns are not used: {', '.join(tests.unused):.300}."] * bool(tests.unused)
    remarks += [*tests.statements, *tests.assumptions, *tests.warnings]
    if (tested := tests.materials()[0]) and tested.casefold() != material.name.casefold():
        remarks.append(f"The tests are of {tested}, and the constants are of {material.name}.")
    return remarks


def _of_honesty(comparison: Comparison, path: Path) -> str:
    if any(prediction.fitted.any() for prediction in comparison.predictions):
        return f"Constants were fitted to {path.name}, so this shows how well a model fits, not predicts."
    return "No constant names this file as its source. If any came from these tests, the scores flatter."


def compare_own(
    path: Path, sheet: str | None, material: Material, temperature: float | None, models: Sequence[str]
) -> list[Comparison]:
    tests: Coupons | CreepTests
    if is_creep_table(read_test_table(path, sheet)):
        if models:
            raise InputError(f"{path} holds creep tests, and --model names a model of fatigue. Leave it out.")
        tests = _chosen(read_creep_tests(path, sheet), material, temperature)
        comparisons = list(_of_creep(tests, material))
    else:
        tests = _chosen(read_coupons(path, sheet), material, temperature)
        comparisons = list(_of_fatigue(tests, material, models))
    return [
        replace(each, remarks=[*_of_reading(tests, material) * (number == 0), _of_honesty(each, path), *each.remarks])
        for number, each in enumerate(comparisons)
    ]
