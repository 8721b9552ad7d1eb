"""S-N tests that leave their straight line at long lives: a fatigue limit, or a knee to a flatter slope.

A bend is taken only where it makes the tests clearly likelier than the straight line does.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.special import log_ndtr

from fepost.errors import InputError
from fepost.fitting.curves import STRENGTH, WALKER, B, Problem
from fepost.fitting.likelihood import Unknown, log_likelihood
from fepost.fitting.solving import CurveFit, level_count, solve
from fepost.solution import Array

KNEE, BEYOND = "knee_stress", "slope_beyond_knee"

# Gains in log-likelihood that two more constants reach by chance once in 20 times, and once in 100.
_LIMIT_GAIN, _KNEE_GAIN = 3.0, 4.6
_FLATTER = 1.5
_LEAST_SCATTER = 0.02  # of lg N, so that made-up tests with none show no bend in their rounding
_LIMIT_SCATTERS = (0.005, 0.01, 0.02, 0.04)  # of lg σ, between specimens
_MOST_KNEES = 9
# A limit gives endless lives, so it takes this many run-outs, each this long and this many times the line's life.
_RUNOUTS, _LONG, _BEYOND_LINE = 3, 1e6, 3.0


def _part(problem: Problem, which: Array) -> Problem:
    load = problem.reversed_load
    reversed_load = None if load is None else lambda values: load(values)[which]
    return replace(problem, tests=problem.tests.take(which), load=problem.load[which], reversed_load=reversed_load)


def _for_all_tests(fit: CurveFit, problem: Problem) -> CurveFit:
    load = problem.reversed_load(fit.values) if problem.reversed_load else problem.load
    return replace(fit, problem=replace(problem, load=load, reversed_load=None))


def _log_likelihoods(fit: CurveFit) -> Array:
    residual = np.log10(fit.observed / fit.median(fit.problem.load))
    return log_likelihood(residual, max(fit.scatter, _LEAST_SCATTER), fit.runout)


def _likeliest_limit(line: CurveFit) -> tuple[float, float, Array]:
    """Each specimen has a limit of its own, log-normal about a median, and above that a life about the `line`.

    Returns the log-likelihood, that median, and which run-outs were probably below their limit.
    """
    x, on_line, runout = np.log10(line.problem.load), _log_likelihoods(line), line.runout
    best = -np.inf, 0.0, runout
    for scatter in _LIMIT_SCATTERS:
        for median in np.linspace(x[runout].min(), x[runout].max() + 0.05, 200):
            above, below = on_line + log_ndtr((x - median) / scatter), log_ndtr((median - x) / scatter)
            total = np.where(runout, np.logaddexp(above, below), above).sum()
            if total > best[0]:
                best = total, 10**median, runout & (below > above)
    return best


def _with_limit(straight: CurveFit, problem: Problem, given: Mapping[str, float]) -> tuple[float, CurveFit] | None:
    def line_through(which: Array) -> CurveFit:
        return _for_all_tests(solve(straight.curve, straight.temperature, _part(problem, which), given), problem)

    line = line_through(~straight.runout)
    line = line_through(~_likeliest_limit(line)[2])
    likelihood, limit, endless = _likeliest_limit(line)
    if not endless.any() or limit >= line.problem.load[~line.runout].max():
        return None
    load = line.problem.load
    telling = endless & (line.observed >= np.maximum(_LONG, _BEYOND_LINE * line.median(load)))
    highest = load[telling].max(initial=0.0)
    # Near the limit only the weaker specimens break, so the slope comes from the levels above, where all do.
    if telling.any() and level_count(load[(load > highest * 1.001) & ~line.runout]) >= 2:
        with suppress(InputError):
            line = line_through(load > highest * 1.001)
    if telling.sum() < _RUNOUTS:
        # Those run-outs would tilt the line to the unsafe side, so it stays the one that was fitted without them.
        remark = (
            f"{line.title} has no fatigue limit, and leaves out the run-outs that outlast it. A limit needs {_RUNOUTS} "
            f"that reach {_LONG:,.0f} cycles and {_BEYOND_LINE:g} times the line's life, and has {telling.sum()}."
        )
        return likelihood - _LIMIT_GAIN, replace(line, remark=remark)
    # Between the last run-out and the next failure nothing is known, and the lower end is the safe one.
    return likelihood - _LIMIT_GAIN, replace(line, limit=float(min(limit, highest)))


def _bent_life(values: Mapping[str, float], load: Array) -> Array:
    above = 0.5 * (np.maximum(load, values[KNEE]) / values[STRENGTH]) ** (1 / values[B])
    return above * np.minimum(load / values[KNEE], 1) ** (1 / values[BEYOND])


def _with_knee(straight: CurveFit, problem: Problem, given: Mapping[str, float]) -> tuple[float, CurveFit] | None:
    broken = np.sort(straight.problem.load[~straight.runout])
    if len(broken) < 8:
        return None
    unknowns = problem.unknowns | {KNEE: Unknown(1, 0, np.inf), BEYOND: Unknown(straight.values[B] / 2, -3, -2e-3)}
    bent = replace(problem, unknowns=unknowns, life=_bent_life)
    levels = np.unique(broken)
    knees = np.sort([*levels[1:], *np.sqrt(levels[1:-1] * levels[2:])])
    knees = knees[(knees > broken[2]) & (knees < broken[-3] / 1.05)]
    found = []
    for knee in knees[:: -(-len(knees) // _MOST_KNEES) or 1]:
        with suppress(InputError):
            fit = solve(straight.curve, straight.temperature, bent, {**given, KNEE: float(knee)})
            if fit.values[B] / fit.values[BEYOND] > _FLATTER:
                found.append((_log_likelihoods(fit).sum() - _KNEE_GAIN, fit))
    return max(found, key=lambda pair: pair[0], default=None)


def solve_sn(curve: str, temperature: float | None, problem: Problem, given: Mapping[str, float]) -> CurveFit:
    """The straight line, or the bent one if the tests call for it."""
    try:
        straight = solve(curve, temperature, problem, given)
    except InputError as failure:
        if WALKER in problem.unknowns and WALKER in str(failure):
            raise InputError(f"the tests do not fix {WALKER}. Give it with --set {WALKER}=W; 0.5 is SWT.") from None
        raise
    found = [(_log_likelihoods(straight).sum(), straight), _with_knee(straight, problem, given)]
    if straight.runout.any():
        with suppress(InputError):
            found.append(_with_limit(straight, problem, given))
    return max(filter(None, found), key=lambda pair: pair[0])[1]


def is_bent(fit: CurveFit) -> bool:
    return fit.limit is not None or KNEE in fit.values


def sn_points(fit: CurveFit) -> Array:
    """[cycles, amplitude] at the ends of the tests and at any bend. A level end is a fatigue limit."""
    broken = fit.problem.load[~fit.runout]
    loads = np.array([broken.max(), fit.values[KNEE]] if KNEE in fit.values else [broken.max()])
    loads = np.append(loads, fit.limit or broken.min())
    points = np.column_stack([fit.median(loads), loads])
    if fit.limit is None:
        return points
    return np.vstack([points, [max(fit.observed.max(), 2 * points[-1, 0]), fit.limit]])


def bend_statement(fit: CurveFit) -> str:
    cycles, stress = sn_points(fit)[1]
    if fit.limit is None:
        return f"It has a knee at {stress:.4g} MPa and {cycles:.3g} cycles."
    below = int((fit.problem.load[~fit.runout] < fit.limit).sum())
    broke = f" It is a median: {below} of the specimens broke below it." * bool(below)
    return (
        f"It has a fatigue limit of {stress:.4g} MPa from {cycles:.3g} cycles on, tested to "
        f"{fit.observed.max():.3g}.{broke}"
    )
