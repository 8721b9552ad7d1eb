"""A rupture curve from creep tests, and the refusal of one that they can't support."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fepost.errors import InputError
from fepost.fitting.creep_lines import CreepFit, is_isothermal, require_conditions, widening
from fepost.fitting.creep_tests import CreepTests
from fepost.fitting.rupture_forms import Points, Solved, Strength, solve_form
from fepost.material import Material
from fepost.material.entries import Entry
from fepost.material.rupture import SAME_TEMPERATURE, RuptureCurve
from fepost.material.rupture_table import read_curve

# How many constants each has.
FORMS = {"larson-miller": 4, "orr-sherby-dorn": 4, "manson-haferd": 5, "wilshire": 3}

_USUAL_CONSTANT = {"larson-miller": ("C", 10, 45), "orr-sherby-dorn": ("Q", 80, 900), "wilshire": ("Q", 80, 900)}
_TELLING_RUNOUT = 3.0  # one that stops sooner than this share of its life says next to nothing
_HOLD = "hold its constant, as with --form larson-miller --constant 20"


@dataclass(frozen=True)
class RuptureFit(CreepFit):
    curve: RuptureCurve


def points_of(tests: CreepTests) -> Points:
    return Points(tests.stress, tests.temperature, tests.hours, tests.runout)


def wilshire_strength(tests: CreepTests, base: Material) -> Strength:
    """A straight line in temperature: through the table's σu, or the material's rows from the coldest test up."""
    given = np.isfinite(tests.ultimate_strength)
    heats, strengths = tests.temperature[given], tests.ultimate_strength[given]
    coldest, hottest = float(tests.temperature.min()), float(tests.temperature.max())
    if not given.any():
        rows = base.rows_in_use("ultimate_strength", coldest, np.inf)
        heats, strengths = (
            np.array([coldest if t is None else t for t in rows]),
            np.array([e.value for e in rows.values()]),
        )
    if not len(heats) or heats.max() < coldest - SAME_TEMPERATURE:
        raise InputError(
            "wilshire needs the ultimate_strength at the tests' temperatures. Add a column of it, or name a "
            "--material that has it."
        )
    slope = np.polyfit(heats, strengths, 1)[0] if np.ptp(heats) > SAME_TEMPERATURE else 0.0
    if slope > 1e-9:
        raise InputError("σu rises with temperature, so wilshire could let heat lengthen life. Choose another --form.")

    def line(t: float) -> float:
        return float(f"{strengths.mean() + slope * (t - heats.mean()):.7g}")

    ends = [coldest, hottest + SAME_TEMPERATURE]
    strength = tuple((t, line(t)) for t in ends)
    if (above := tests.stress >= np.interp(tests.temperature, ends, [line(t) for t in ends])).any():
        raise InputError(
            f"test {tests.row[above][0] + 1} is at or above σu. Check the units, or choose another --form."
        )
    return strength


def _require_trends(solved: Solved, tests: CreepTests, wider: float) -> None:
    """The life must fall with stress, and with heat, by more than chance explains."""
    curve, covariance = solved.curve, solved.line.covariance * wider**2
    # The slope by lg σ at the mean stress, as a sum of the line's weights.
    along = np.zeros(len(covariance))
    along[1] = 1
    if curve.form != "wilshire":
        along[2] = tests.stress.mean() * np.log(10)
    if -along @ solved.line.weights < 2 * np.sqrt(along @ covariance @ along):
        raise InputError(
            f"the tests do not tell the effect of stress. Add tests at other stresses at one temperature, or {_HOLD}."
        )
    symbol = next((symbol for symbol in ("C", "Q", "lg ta") if symbol in solved.errors), None)
    if symbol is None:
        return
    stress, heat = np.median(tests.stress), np.median(tests.temperature)
    error = solved.errors[symbol] * wider
    if curve.constant < -2 * error or curve.log_hours(stress, heat + 1) >= curve.log_hours(stress, heat):
        raise InputError("life does not fall as the temperature rises. Check the temperatures, and their unit.")
    if curve.constant < 2 * error:
        raise InputError(
            f"the tests do not tell the effect of temperature: {symbol} is {curve.constant:.3g} ± {error:.2g}. Add "
            f"tests over a wider range, or {_HOLD}."
        )


def _as_tested(curve: RuptureCurve, tests: CreepTests) -> RuptureCurve:
    """With the ranges that the tests vouch for, and its constants as a file keeps them."""
    life = curve.log_hours(tests.stress, tests.temperature)
    telling = tests.take(~tests.runout | (np.log10(_TELLING_RUNOUT * tests.hours) >= life))

    def rounded(*values: float) -> tuple[float, ...]:
        return tuple(float(f"{value:.7g}") for value in values)

    table: dict[str, Any] = curve.record() | {
        "coefficients": rounded(*curve.coefficients),
        "stress_range": rounded(telling.stress.min(), telling.stress.max()),
        "temperature_range": rounded(telling.temperature.min(), telling.temperature.max()),
        "longest_hours": rounded(telling.hours.max())[0],
    }
    table |= {key: rounded(table[key])[0] for key in table.keys() & {"constant", "focus_kelvin"}}
    return read_curve(table, Entry(None), {}, "it comes out impossible")


def _cautions(fit: RuptureFit) -> Iterator[str]:
    yield from fit.cautions()
    symbol, low, high = _USUAL_CONSTANT.get(fit.curve.form, ("", -np.inf, np.inf))
    if not low <= fit.curve.constant <= high:
        yield (
            f"{fit.title} has an unusual {symbol} of {fit.curve.constant:.3g}, where metals have {low} to {high}. "
            "Check the unit of the temperatures, and trust it only between them."
        )


def fit_rupture(tests: CreepTests, base: Material, form: str, constant: float | None = None) -> RuptureFit:
    """Tests at one temperature give a curve for that alone, unless the form's `constant` is held."""
    if tests.runout.all():
        raise InputError("every test is a run-out. Add tests that broke.")
    if form == "isothermal" and not is_isothermal(tests):
        raise InputError("the tests are at several temperatures. Choose one with --temperature, or another --form.")
    if is_isothermal(tests) and (constant is None or form == "manson-haferd"):
        form, constant = "isothermal", None
    held = constant is not None
    cure = "" if held or form == "isothermal" else f", or {_HOLD}"
    require_conditions(tests, FORMS.get(form, 3) - held, cure)
    strength = wilshire_strength(tests, base) if form == "wilshire" else ()
    if (solved := solve_form(form, points_of(tests), constant, strength)) is None:
        raise InputError(
            "the tests that broke give no life that falls as the stress rises. Check that the columns are named "
            f"rightly, and that tests broke at several stresses and temperatures{cure}."
        )
    free = len(solved.errors) + (form in ("manson-haferd", "wilshire"))
    wider = widening(int((~tests.runout).sum()), free)
    _require_trends(solved, tests, wider)
    curve, scatter = _as_tested(solved.curve, tests), float(f"{solved.line.scatter * wider:.3g}")
    residuals = np.log10(tests.hours) - curve.log_hours(tests.stress, tests.temperature)
    errors = {symbol: error * wider for symbol, error in solved.errors.items()}
    title, values = f"The rupture curve ({form})", curve.terms()
    fit = RuptureFit(
        title,
        curve.equation,
        tests,
        values,
        errors,
        residuals,
        tests.runout,
        scatter,
        free,
        solved.line.leverage,
        curve,
    )
    stopped, lives = int(tests.runout.sum()), tests.hours[~tests.runout]
    source = f"fitted to {tests.path.name}: {len(tests)} tests" + f" ({stopped} unbroken)" * bool(stopped)
    source += f", {lives.min():.6g} to {lives.max():.6g} h" + ", with its constant held" * held
    return replace(fit, curve=replace(curve, scatter=scatter, source=source, caution=" ".join(_cautions(fit))))


def other_forms(fit: RuptureFit, base: Material) -> list[RuptureFit]:
    """Those that the same tests support. Where they part, beyond the tests, none can be trusted."""
    fits = []
    for form in () if is_isothermal(fit.tests) else (form for form in FORMS if form != fit.curve.form):
        with suppress(InputError):
            fits.append(fit_rupture(fit.tests, base, form))
    return fits
