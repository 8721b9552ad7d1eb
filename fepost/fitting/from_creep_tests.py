"""A material from creep tests: which curves are fitted, and what is stored."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from fepost.errors import InputError
from fepost.fitting.creep_tests import CreepTests
from fepost.fitting.known import with_settings
from fepost.fitting.norton_fit import NortonFit, fit_norton
from fepost.fitting.rupture_fit import RuptureFit, fit_rupture
from fepost.material import Material
from fepost.material.entries import Entry
from fepost.material.glossary import NORTON
from fepost.material.rupture_table import form_named
from fepost.solution import Array

CREEP_CURVES = ("rupture", "norton")

_COLUMNS = {"rupture": "rupture_time (h)", "norton": "creep_rate (1/h)"}


@dataclass
class CreepFitted:
    material: Material
    rupture: RuptureFit | None = None
    norton: NortonFit | None = None
    skipped: list[str] = field(default_factory=list)
    """What the table holds, but is in no curve, each with the cause."""


def require_temperatures(tests: CreepTests) -> None:
    if np.isnan(tests.temperature).any():
        raise InputError(
            f"{tests.path} states no temperature, and creep depends on it. Add a column such as temperature (°C), or "
            "give --temperature."
        )


def _with_settings(base: Material, settings: Mapping[str, Entry]) -> Material:
    """A setting holds at any temperature, so it must not wipe out a table."""
    for name in settings.keys() - {*NORTON}:
        if len(base.stated.get(name, ())) > 1:
            raise InputError(f"--set {name} would replace all the rows that {base.name} has of it. Edit those instead.")
    return with_settings(base, None, {name: entry for name, entry in settings.items() if name not in NORTON})


def fit_creep(
    tests: CreepTests,
    base: Material,
    curves: Sequence[str] = (),
    settings: Mapping[str, Entry] | None = None,
    form: str | None = None,
    constant: float | None = None,
) -> CreepFitted:
    """`base` with the `curves` named; by default, those that the columns allow."""
    require_temperatures(tests)
    settings = settings or {}
    known: dict[str, Array] = {"rupture": np.isfinite(tests.hours), "norton": np.isfinite(tests.rate)}
    wanted = [curve for curve in CREEP_CURVES if (curve in curves if curves else known[curve].any())]
    if "rupture" not in wanted and (form is not None or constant is not None):
        raise InputError("--form and --constant are of a rupture curve, and none is being fitted. Leave them out.")
    if "norton" not in wanted and (idle := settings.keys() & {*NORTON}):
        raise InputError(
            f"--set {min(idle)} holds a constant of Norton's law, which is not being fitted. Leave it out."
        )
    form = form_named(form or "larson-miller", "--form")
    if constant is not None and (form == "isothermal" or not 0 < constant < 3000):
        raise InputError("--constant is C of larson-miller, lg ta of manson-haferd, or else Q in kJ/mol, and above 0.")
    fitted = CreepFitted(_with_settings(base, settings))
    for curve in wanted:
        try:
            if not known[curve].any():
                raise InputError(f"it needs a column such as {_COLUMNS[curve]}, with values in it.")
            chosen = tests.take(known[curve])
            if curve == "rupture":
                fitted.rupture = fit_rupture(chosen, fitted.material, form, constant)
                fitted.material = replace(fitted.material, rupture_curve=fitted.rupture.curve)
            else:
                fitted.norton = fit_norton(chosen, {name: entry.value for name, entry in settings.items()})
                fitted.material = fitted.norton.added_to(fitted.material)
        except InputError as failure:
            message = f"The {curve} curve can't be fitted: {failure}"
            if curves or not fitted.rupture:
                raise InputError(f"{tests.path}: {message}") from None
            fitted.skipped.append(message)
            continue
        if missing := len(tests) - len(chosen):
            fitted.skipped.append(f"{missing} of the {len(tests)} tests have nothing for the {curve} curve.")
    return fitted
