"""What `fepost fit` prints of creep curves."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from fepost.cli.console import say, show_table
from fepost.cli.fit_results import warn, write_fit
from fepost.cli.source_arguments import printable
from fepost.common.wording import number
from fepost.fitting.creep_lines import CreepFit
from fepost.fitting.creep_plots import creep_figure
from fepost.fitting.fit_files import HEADING
from fepost.fitting.from_creep_tests import CreepFitted
from fepost.fitting.rupture_fit import RuptureFit, other_forms
from fepost.material import Material
from fepost.material.glossary import NORTON
from fepost.material.writing import material_text


def _show(fit: CreepFit, source: str) -> None:
    say(printable(f"{fit.title}, {source}."), "bold")
    say(fit.equation)
    rows = [
        (name, f"{value:.7g}", f"± {fit.errors[name]:.2g}" if name in fit.errors else "-")
        for name, value in fit.values.items()
    ]
    show_table(("constant", "value", "standard error"), rows, left=["constant"])
    say(f"{fit.within_2} of the {int((~fit.censored).sum())} tests that it was fitted to lie within a factor of 2.")


def _compare_forms(fit: RuptureFit, material: Material) -> None:
    """At the middle temperature, under the stress that lasts ten times the longest test."""
    fits = [fit, *other_forms(fit, material)]
    if len(fits) == 1:
        return
    heat, stresses = float(np.median(fit.tests.temperature)), np.geomspace(1, fit.tests.stress.max(), 2000)
    misses = np.abs(fit.curve.log_hours(stresses, heat) - np.log10(10 * fit.tests.hours.max()))
    stress = float(f"{stresses[misses.argmin()]:.2g}")
    rows = [
        (each.curve.form, f"{each.scatter:.3f}", number(float(10 ** each.curve.log_hours(stress, heat))))
        for each in fits
    ]
    show_table(("--form", "scatter of lg tr", f"hours at {stress:g} MPa, {heat:.0f} °C"), rows, left=["--form"])
    say("That last point lies beyond the tests. How far the forms part there shows how little is known of it.")


def finish_creep_fit(fitted: CreepFitted, tests: Path, out: Path) -> None:
    material, rupture, norton = fitted.material, fitted.rupture, fitted.norton
    if rupture:
        _show(rupture, f"{rupture.curve.source}, standard deviation of lg tr {rupture.scatter:.2g}")
        _compare_forms(rupture, material)
        if rupture.curve.form == "isothermal":
            say(
                f"The tests have one temperature, so the curve holds only at {np.median(rupture.tests.temperature):g} "
                "°C, and a hotter part is refused. To assume an effect of heat, give Larson-Miller's C: --constant 20."
            )
    if norton:
        _show(norton, norton.source)
    for skipped in fitted.skipped:
        say(f"Left out. {skipped}")
    warn(doubt for fit in (rupture, norton) if fit for doubt in fit.doubts())
    warn(note.message for note in (material.rupture_curve.notes(material.name) if material.rupture_curve else ()))
    warn(material.cautions_on(NORTON))
    material = replace(material, description=f"Creep fitted to {tests.name}")
    write_fit(out, HEADING + material_text(material), creep_figure(fitted))
