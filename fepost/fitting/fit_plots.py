"""Fitted curves among their tests, and priors against posteriors."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fepost.common.plotting import log_scale
from fepost.fitting.coupons import Coupons
from fepost.fitting.out_of_phase import PhaseFit
from fepost.fitting.solving import CurveFit
from fepost.material.curve_plots import panels
from fepost.solution import Array

if TYPE_CHECKING:
    from fepost.fitting.bayes import Update
    from fepost.fitting.priors import Prior


def _draw_life(axes: Axes, fit: CurveFit) -> None:
    load = np.geomspace(fit.limit or fit.problem.load.min() / 1.04, fit.problem.load.max() * 1.04, 200)
    median, band = fit.median(load), 10 ** (2 * fit.scatter)
    load, median = load[median < 1e12], median[median < 1e12]
    axes.fill_betweenx(load, median / band, median * band, color="C0", alpha=0.18, lw=0, label="±2 standard deviations")
    axes.plot(median, load, color="C0", label="median")
    if fit.limit:
        axes.plot([median[0], max(fit.observed.max(), median[0])], [fit.limit] * 2, color="C0")
    for factor, label in ((0.5, "factor of 2"), (2, None)):
        axes.plot(median * factor, load, ":", color="0.4", lw=1, label=label)
    axes.plot(fit.observed[~fit.runout], fit.problem.load[~fit.runout], "o", color="k", ms=4, mfc="none", label="broke")
    if fit.runout.any():
        axes.plot(fit.observed[fit.runout], fit.problem.load[fit.runout], ">", color="C3", label="run-out")
    axes.set(xlabel="cycles", ylabel=fit.problem.label)
    log_scale(axes)


def _draw_stress(axes: Axes, fit: CurveFit) -> None:
    strain = np.linspace(0.01, 1.1, 200) * fit.problem.load.max()
    median, band = fit.median(strain), 10 ** (2 * fit.scatter)
    axes.fill_between(
        strain, median / band, median * band, color="C0", alpha=0.18, lw=0, label="±2 standard deviations"
    )
    axes.plot(strain, median, color="C0", label="median")
    axes.plot(fit.problem.load, fit.observed, "o", color="k", ms=4, mfc="none", label="tests")
    axes.set(xlabel=fit.problem.label, ylabel="stress amplitude (MPa)")
    axes.locator_params(axis="x", nbins=5)


def fit_figure(name: str, fits: Sequence[CurveFit], factors: Sequence[PhaseFit] = ()) -> Figure:
    figure, all_axes = panels(len(fits) + len(factors), name)
    for axes, factor in zip(all_axes[len(fits) :], factors, strict=True):
        _draw_predictions(axes, factor.tests, {"β = 0": factor.before, f"β = {factor.value:g}": factor.after})
        axes.set_title(f"{factor.title}, by {factor.model}", fontsize="medium")
    for axes, fit in zip(all_axes, fits, strict=False):
        (_draw_life if fit.problem.life else _draw_stress)(axes, fit)
        axes.set_title(fit.title, fontsize="medium")
        axes.legend(fontsize="x-small")
    return figure


def _draw_belief(axes: Axes, prior: "Prior", scores: Array) -> None:
    """Both densities are of the logarithm where the prior is log-normal, and on a logarithmic axis."""
    grid = np.linspace(min(-3.5, scores.min()), max(3.5, scores.max()), 200)
    axes.plot(prior.value(grid), np.exp(-0.5 * grid**2) / np.sqrt(2 * np.pi) / prior.sd, color="0.3", label="prior")
    density, edges = np.histogram(scores, bins=25, density=True)
    axes.stairs(density / prior.sd, prior.value(edges), fill=True, color="C0", alpha=0.7, label="posterior")
    if prior.logarithmic:
        log_scale(axes, "x")
    else:
        axes.locator_params(axis="x", nbins=5)
    axes.set(xlabel=_label(prior), ylabel="density of the logarithm" if prior.logarithmic else "density")
    axes.set_title(prior.name, fontsize="medium")
    axes.legend(fontsize="small")


def _label(prior: "Prior") -> str:
    return prior.quantity.symbol + f" ({prior.quantity.unit})" * bool(prior.quantity.unit)


def _draw_predictions(axes: Axes, tests: Coupons, before_and_after: Mapping[str, Array]) -> None:
    tested, runout = tests.cycles, tests.runout
    ends = np.array([tested.min() / 5, tested.max() * 5])
    axes.fill_between(ends, ends / 2, ends * 2, color="0.5", alpha=0.15, lw=0, label="factor of 2")
    axes.plot(ends, ends, color="0.3", lw=1)
    for (label, lg_life), colour in zip(before_and_after.items(), ("0.6", "C0"), strict=True):
        life = 10 ** np.minimum(lg_life, np.log10(ends[1]) + 2)
        axes.plot(tested[~runout], life[~runout], "o", color=colour, ms=4, label=label)
        axes.plot(tested[runout], life[runout], ">", color=colour, ms=5)
    axes.set(xscale="log", yscale="log", xlabel="tested cycles", ylabel="predicted cycles")
    axes.legend(fontsize="small")


def _draw_closest_pair(axes: Axes, update: "Update", count: int) -> None:
    correlation = np.corrcoef(update.chain.points[:, :count].T)
    pair = np.unravel_index(np.abs(np.triu(correlation, 1)).argmax(), correlation.shape)
    x, y = (update.priors[k] for k in pair)
    axes.plot(update.samples[x.name], update.samples[y.name], ".", color="C0", ms=2, alpha=0.5)
    axes.set(xlabel=_label(x), ylabel=_label(y))
    axes.locator_params(axis="x", nbins=6)
    axes.set_title(f"correlation {correlation[pair]:.2f}", fontsize="medium")


def update_figure(update: "Update") -> Figure:
    count, t = len(update.priors) - (update.given_scatter is None), update.material.temperature
    at = "" if t is None else f" at {t:g} °C"
    figure, axes = panels(len(update.priors) + 1 + (count > 1), f"{update.material.name}{at}, by {update.model}")
    for each, prior, scores in zip(axes, update.priors, update.chain.points.T, strict=False):
        _draw_belief(each, prior, scores)
    if count > 1:
        _draw_closest_pair(axes[-2], update, count)
    _draw_predictions(axes[-1], update.tests, {"prior median": update.before, "posterior median": update.after})
    return figure
