"""Fitted creep curves among their tests."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fepost.common.plotting import log_scale
from fepost.fitting.creep_tests import CreepTests
from fepost.fitting.from_creep_tests import CreepFitted
from fepost.fitting.norton_fit import NortonFit
from fepost.fitting.rupture_fit import RuptureFit
from fepost.material.curve_plots import panels
from fepost.material.rupture import ARRHENIUS, KELVIN, RuptureCurve
from fepost.solution import Array

_MOST_IN_LEGEND = 10
_PARAMETERS = {
    "larson-miller": "T·(C + lg tr), in K and h",
    "orr-sherby-dorn": "lg tr − Q/(RT·ln 10)",
    "manson-haferd": "(lg tr − lg ta)/(T − Ta)",
    "wilshire": "lg tr − Q/(RT·ln 10)",
}


def _series(tests: CreepTests) -> Iterator[tuple[float, CreepTests, str, str | None]]:
    """Each temperature's tests, with its colour and its label."""
    groups = tests.by_temperature()
    for number, (heat, group) in enumerate(groups.items()):
        assert heat is not None
        yield heat, group, f"C{number % 10}", f"{heat:.0f} °C" if len(groups) <= _MOST_IN_LEGEND else None


def _mark(axes: Axes, x: Array, y: Array, bound: Array, symbol: str, colour: str, label: str | None) -> None:
    axes.plot(x[~bound], y[~bound], "o", color=colour, ms=4, mfc="none", label=label)
    axes.plot(x[bound], y[bound], symbol, color=colour, ms=5)


def _parameter(curve: RuptureCurve, log_hours: Array, temperature: Array | float) -> Array:
    kelvin = temperature + KELVIN
    if curve.form == "larson-miller":
        return kelvin * (curve.constant + log_hours)
    if curve.form == "manson-haferd":
        return (log_hours - curve.constant) / (kelvin - curve.focus_kelvin)
    return log_hours - curve.constant * ARRHENIUS / kelvin


def _draw_master_curve(axes: Axes, fit: RuptureFit) -> None:
    curve, tests = fit.curve, fit.tests

    def load(stress: Array, temperature: Array | float) -> Array:
        return stress / curve.strength_at(temperature) if curve.form == "wilshire" else stress

    coldest, tested = float(tests.temperature.min()), load(tests.stress, tests.temperature)
    loads = np.geomspace(tested.min(), tested.max(), 200)
    stress = loads / load(np.ones(1), coldest)
    # Wilshire's master curve is of σ/σu, so its low end lies under the tested stresses of the coldest series.
    life = replace(curve, stress_range=None)
    median = life.log_hours(stress, coldest)
    shorter, longer = (_parameter(curve, median + side * 2 * fit.scatter, coldest) for side in (-1, 1))
    axes.fill_betweenx(loads, shorter, longer, color="0.5", alpha=0.2, lw=0, label="±2 standard deviations")
    axes.plot(_parameter(curve, median, coldest), loads, color="k", lw=1, label="median")
    for _, group, colour, _ in _series(tests):
        x = _parameter(curve, np.log10(group.hours), group.temperature)
        _mark(axes, x, load(group.stress, group.temperature), group.runout, ">", colour, None)
    axes.set(xlabel=_PARAMETERS[curve.form], ylabel="σ/σu" if curve.form == "wilshire" else "stress (MPa)")
    axes.set_title(f"Master curve: {curve.form}", fontsize="medium")
    axes.locator_params(axis="x", nbins=5)
    log_scale(axes, "y")


def _draw_isotherms(axes: Axes, fit: RuptureFit) -> None:
    """Dashed where a run would flag the life as extrapolated."""
    tests = fit.tests
    stress = np.geomspace(tests.stress.min() / 2, tests.stress.max() * 1.3, 400)
    shortest, longest = tests.hours.min() / 3, tests.hours.max() * 30
    for heat, group, colour, label in _series(tests):
        hours = 10 ** fit.curve.log_hours(stress, heat).clip(-30, 30)
        hours[(hours < shortest) | (hours > longest)] = np.nan
        axes.plot(hours, stress, "--", color=colour, lw=0.8)
        axes.plot(np.where(fit.curve.extrapolated(stress, heat), np.nan, hours), stress, color=colour)
        _mark(axes, group.hours, group.stress, group.runout, ">", colour, label)
    axes.plot([], [], "--", color="0.4", lw=0.8, label="extrapolated")
    if tests.runout.any():
        axes.plot([], [], ">", color="0.4", label="run-out")
    axes.set(xlabel="hours to rupture", ylabel="stress (MPa)")
    axes.set_title(fit.title, fontsize="medium")
    log_scale(axes)


def _draw_rates(axes: Axes, fit: NortonFit) -> None:
    for heat, group, colour, label in _series(fit.tests):
        stress = np.array([group.stress.min() / 1.05, group.stress.max() * 1.05])
        axes.plot(stress, 10 ** fit.log_rate(stress, np.array(heat)), color=colour)
        _mark(axes, group.stress, group.rate, group.rate_is_bound, "v", colour, label)
    axes.set(xlabel="stress (MPa)", ylabel="steady creep rate (1/h)")
    axes.set_title(fit.title, fontsize="medium")
    log_scale(axes)


def creep_figure(fitted: CreepFitted) -> Figure:
    rupture, norton = fitted.rupture, fitted.norton
    has_master = rupture is not None and rupture.curve.form in _PARAMETERS
    figure, axes = panels(has_master + bool(rupture) + bool(norton), fitted.material.name)
    if rupture and has_master:
        _draw_master_curve(axes[0], rupture)
    if rupture:
        _draw_isotherms(axes[has_master], rupture)
    if norton:
        _draw_rates(axes[-1], norton)
    for each in axes:
        if each.get_legend_handles_labels()[0]:
            each.legend(fontsize="x-small")
    return figure
