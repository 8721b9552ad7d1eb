"""What `fepost fit` writes and prints."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure

from fepost.cli.console import say, show_table
from fepost.cli.materials import show_constants, show_services
from fepost.cli.source_arguments import printable
from fepost.common.wording import number
from fepost.fitting.coupons import Coupons
from fepost.fitting.curves import DUCTILITY
from fepost.fitting.fit_files import HEADING, write_outputs
from fepost.fitting.fit_plots import fit_figure, update_figure
from fepost.fitting.from_tests import Fitted
from fepost.fitting.knees import KNEE, bend_statement, is_bent
from fepost.fitting.out_of_phase import PhaseFit
from fepost.fitting.solving import CurveFit
from fepost.fitting.specimens import Specimens
from fepost.material import Material
from fepost.material.curve_plots import material_figure
from fepost.material.writing import material_text

if TYPE_CHECKING:
    from fepost.fitting.bayes import Update

_USE_WALKER = (
    "By default basquin treats mean stresses by SWT, and does not use walker_exponent. To treat them as the fit did, "
    'give a job [models.basquin] mean_stress = "walker".'
)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(printable(f"Warning: {warning}"), "yellow")


def tell_of_table(tests: Specimens) -> None:
    for statement in (*tests.statements, *tests.assumptions):
        say(printable(statement))
    if tests.unused:
        warn([f"These columns are not used: {', '.join(tests.unused):.300}. Check that they do not matter."])
    warn(tests.warnings)


def write_fit(out: Path, text: str, figure: Figure) -> None:
    write_outputs(out, text, figure)
    say(printable(f"Wrote {out} and {out.with_suffix('.png')}."))


def _error(fit: CurveFit, name: str) -> str:
    if name not in fit.errors:
        return "-" if name == KNEE else "held"
    error = fit.errors[name]
    return f"×/÷ {10 ** min(error, 99):.3g}" if fit.problem.unknowns[name].logarithmic else f"± {error:.2g}"


def _show_factor(fit: PhaseFit) -> None:
    low, high = fit.interval
    say(printable(f"{fit.title}, {fit.entry.source}."), "bold")
    say(f"nonproportional_factor = {fit.value:g}, and from {low:.2g} to {high:.2g} at 95 % confidence.")
    say(
        f"Of the {int((~fit.tests.runout).sum())} that broke, {fit.within_2(fit.after)} then lie within a factor of 2, "
        f"and {fit.within_2(fit.before)} without it. It suits {fit.model}; for another, fit again with --model."
    )


def finish_fit(fitted: Fitted, tests: Coupons, out: Path) -> None:
    material = replace(fitted.material, description=f"Fitted to {tests.path.name}")
    for fit in fitted.curves:
        say(f"{fit.title}: {fit.basis}.", "bold")
        rows = [(name, f"{value:.5g}", _error(fit, name)) for name, value in fit.values.items()]
        show_table(("constant", "value", "standard error"), rows, left=["constant"])
        if fit.remark:
            say(fit.remark)
        if "Walker" in fit.problem.method and not fit.problem.assumed:
            say(_USE_WALKER)
        if is_bent(fit):
            say(f"{bend_statement(fit)} The model basquin follows it, as sn_curve.")
    for factor in fitted.factors:
        _show_factor(factor)
    for skipped in fitted.skipped:
        say(f"Left out. {skipped}")
    show_services(material, lacking=False)
    if material.has(DUCTILITY) and any(fit.curve == "sn" for fit in fitted.curves):
        say("Only basquin uses the S-N curve of this fit. The other models take their lives from the other constants.")
    warn(fitted.warnings)
    write_fit(out, HEADING + material_text(material), fit_figure(material.name, fitted.curves, fitted.factors))


def finish_estimate(material: Material, out: Path) -> None:
    material = replace(material, description="Strain-life constants estimated without fatigue tests")
    show_constants(material)
    show_services(material, lacking=False)
    warn(["Estimates can be wrong by a factor of 10 in life. Every result that uses them is marked."])
    write_fit(out, HEADING + material_text(material), material_figure(material))


def finish_update(update: "Update", out: Path) -> None:
    chain, rows = update.chain, []
    for k, (prior, values) in enumerate(zip(update.priors, update.samples.values(), strict=True)):
        of = " (ln)" * prior.logarithmic
        after = number(np.median(values)), f"{prior.sd * chain.points[:, k].std():.3g}{of}"
        figures = f"{chain.effective_samples[k]:.0f}", f"{chain.r_hat[k]:.3f}"
        rows.append((prior.name, number(prior.median), f"{prior.sd:g}{of}", *after, *figures))
    columns = ("constant", "prior median", "prior sd", "posterior median", "posterior sd", "effective samples", "R-hat")
    say(printable(f"{update.material.name} by {update.model}, from {len(update.tests)} tests."), "bold")
    show_table(columns, rows, left=["constant"])
    say(
        f"{'Converged' if chain.converged else 'Stopped'} after {chain.steps} steps of {chain.walkers} walkers: "
        f"{chain.steps / chain.autocorrelation.max():.0f} autocorrelation times, {chain.acceptance:.0%} accepted."
    )
    say(
        "The posterior says how well the median curve is known. Single specimens scatter about that curve too, "
        f"by {update.scatter:.2g} in lg N."
    )
    warn([*update.material.doubts.values(), *update.doubts()])
    write_fit(out, update.posterior().as_json(), update_figure(update))
