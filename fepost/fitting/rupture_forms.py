"""Each form of rupture curve as a line in its own terms, through tests that have been checked."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from fepost.fitting.censored_lines import Line, best_line
from fepost.material.rupture import ARRHENIUS, KELVIN, RuptureCurve
from fepost.solution import Array

Strength = tuple[tuple[float, float], ...]

FOCUS_MARGIN = 50.0  # K, by which Manson-Haferd's Ta stays below the coldest test
_FINE = 0.5  # K


class Points(NamedTuple):
    stress: Array
    temperature: Array
    hours: Array
    runout: Array


class Solved(NamedTuple):
    curve: RuptureCurve
    line: Line

    @property
    def errors(self) -> dict[str, float]:
        """Standard errors by symbol, of the constants that follow from one weight of the line and are not held."""
        errors = np.sqrt(np.diag(self.line.covariance)).tolist()
        if self.curve.form == "wilshire":
            return dict(zip("uQ", [errors[1] * self.curve.coefficients[1] ** 2, *errors[2:]], strict=False))
        return {symbol: error for symbol, error in zip(self.curve.terms(), errors, strict=False) if error}


def _of_stress(points: Points) -> Array:
    return np.column_stack([np.ones(len(points.stress)), np.log10(points.stress), points.stress])


def _with_parameter(form: str, points: Points, constant: float | None, focus: float = 0.0) -> Solved | None:
    kelvin, ones = points.temperature + KELVIN, np.ones(len(points.stress))
    factor, last = {
        "larson-miller": (1 / kelvin, -ones),
        "orr-sherby-dorn": (ones, ARRHENIUS / kelvin),
        "manson-haferd": (kelvin - focus, ones),
        "isothermal": (ones, ones),
    }[form]
    constant = 0.0 if form == "isothermal" else constant
    terms, observed = _of_stress(points) * factor[:, None], np.log10(points.hours)
    if constant is None:
        terms = np.column_stack([terms, last])
    line = best_line(terms, observed - (constant or 0) * last, points.runout, falling=(1, 2))
    if line is None:
        return None
    weights = line.weights.tolist()
    curve = RuptureCurve(form, tuple(weights[:3]), weights[3] if constant is None else constant, focus_kelvin=focus)
    return Solved(curve, line)


def _manson_haferd(points: Points, constant: float | None) -> Solved | None:
    def misfit(focus: float) -> float:
        solved = _with_parameter("manson-haferd", points, constant, focus)
        return -solved.line.likelihood if solved else 1e30

    grid = np.linspace(0, max(points.temperature.min() + KELVIN - FOCUS_MARGIN, 1), 7)
    at = int(np.argmin([misfit(focus) for focus in grid]))
    inwards = grid[at] + (_FINE if at == 0 else -_FINE)
    if at in (0, len(grid) - 1) and misfit(inwards) >= misfit(grid[at]):
        return _with_parameter("manson-haferd", points, constant, float(grid[at]))
    near = grid[max(at - 1, 0)], grid[min(at + 1, len(grid) - 1)]
    refined = minimize_scalar(misfit, bounds=near, options={"xatol": _FINE}).x
    return _with_parameter("manson-haferd", points, constant, float(min(grid[at], refined, key=misfit)))


def _wilshire(points: Points, constant: float | None, strength: Strength) -> Solved | None:
    curve = RuptureCurve("wilshire", (), strength=strength)
    margin = np.log10(np.log(curve.strength_at(points.temperature) / points.stress))
    last = ARRHENIUS / (points.temperature + KELVIN)
    terms = np.column_stack([np.ones(len(margin)), -margin, *[last] * (constant is None)])
    line = best_line(terms, np.log10(points.hours) - (constant or 0) * last, points.runout, falling=(1,))
    if line is None or abs(line.weights[0] / line.weights[1]) > 100:
        return None
    u = float(-1 / line.weights[1])
    energy = float(line.weights[2]) if constant is None else constant
    curve = replace(curve, coefficients=(float(10 ** (-u * line.weights[0])), u), constant=energy)
    return Solved(curve, line)


def solve_form(form: str, points: Points, constant: float | None = None, strength: Strength = ()) -> Solved | None:
    """The likeliest curve that falls with stress, with its `constant` held if one is given. None if there is none."""
    if form == "wilshire":
        solved = _wilshire(points, constant, strength)
    else:
        solved = (
            _manson_haferd(points, constant) if form == "manson-haferd" else _with_parameter(form, points, constant)
        )
    if solved is None:
        return None
    tested = replace(
        solved.curve,
        stress_range=(float(points.stress.min()), float(points.stress.max())),
        temperature_range=(float(points.temperature.min()), float(points.temperature.max())),
        longest_hours=float(points.hours.max()),
    )
    return solved._replace(curve=tested)


def left_out_hours(form: str, points: Points, constant: float | None = None, strength: Strength = ()) -> Array:
    """Each test's life by the curve fitted to all the others; NaN where they give none."""
    hours = np.full(len(points.hours), np.nan)
    for test in range(len(hours)):
        others = Points(*(np.delete(column, test) for column in points))
        if solved := solve_form(form, others, constant, strength):
            hours[test] = 10 ** solved.curve.log_hours(points.stress[test], points.temperature[test]).clip(max=30)
    return hours
