"""Fitting one curve at one temperature, and refusing what the tests can't support."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from fepost.errors import InputError
from fepost.fitting.curves import THRESHOLD, B, C, Problem
from fepost.fitting.likelihood import Response, maximise
from fepost.solution import Array

_LEVEL_STEP = 1.05
_FEW_TESTS = 10
_MISFIT = 0.1  # in lg N
_SURE = 0.99
_OUTLIER = 3.0  # standard deviations


@dataclass(frozen=True)
class CurveFit:
    curve: str
    temperature: float | None
    problem: Problem
    values: dict[str, float]
    errors: dict[str, float]
    """Standard errors of the constants that were not held; of lg(value) for coefficients."""
    scatter: float
    """Standard deviation of lg N, or for the cyclic curve of lg σa."""
    limit: float | None = None
    """The median fatigue limit, if the tests show one. `median` is the curve above it."""
    remark: str = ""
    """What to tell of how the curve's shape was chosen."""

    @property
    def title(self) -> str:
        return title(self.curve, self.temperature)

    def median(self, load: Array) -> Array:
        law = self.problem.life or self.problem.stress
        assert law is not None
        return law(self.values, load)

    @property
    def runout(self) -> Array:
        """A stress is measured whether or not the specimen breaks."""
        return self.problem.tests.runout & (self.problem.life is not None)

    @property
    def observed(self) -> Array:
        observed = self.problem.tests.cycles if self.problem.life else self.problem.measured_stress
        assert observed is not None
        return observed

    @property
    def residuals(self) -> Array:
        """lg of tested over fitted, for the tests that broke."""
        return np.log10(self.observed[~self.runout] / self.median(self.problem.load[~self.runout]))

    @property
    def basis(self) -> str:
        count, stopped = len(self.observed), int(self.runout.sum())
        tests = f"{count} tests" + f" ({stopped} run-out{'s' * (stopped > 1)})" * bool(stopped)
        if not self.problem.life:
            return f"{tests}, standard deviation of lg σa {self.scatter:.2g}"
        lives = self.observed[~self.runout]
        tests += f", {lives.min():.0f} to {lives.max():.0f} cycles, standard deviation of lg N {self.scatter:.2g}"
        return tests + f", {self.problem.method}" * bool(self.problem.method)

    def doubts(self) -> list[str]:
        doubts = []
        if len(self.residuals) < _FEW_TESTS:
            doubts.append(f"{self.title} rests on only {len(self.residuals)} tests.")
        # Judged against the others' scatter, since one wild test inflates that of all.
        worst = int(np.abs(self.residuals).argmax())
        others = max(float(np.std(np.delete(self.residuals, worst))), 0.01)
        if abs(self.residuals[worst]) > (_OUTLIER + 20 / len(self.residuals)) * others:
            row = self.problem.tests.row[~self.runout][worst] + 1
            doubts.append(f"{self.title}: test {row} lies far from the others. It was kept; check it for a slip.")
        return doubts

    def _steepening(self) -> float | None:
        """By how much a parabola through the failures ends below the curve, if chance can't explain its bend."""
        load = self.problem.load
        # Among run-outs, those that broke are the short-lived ones.
        beside_runout = (np.abs(np.log(load[~self.runout, None] / load[self.runout])) < 0.01).any(axis=1)
        load, residuals = load[~self.runout][~beside_runout], self.residuals[~beside_runout]
        if len(load) < 6 or level_count(load) < 3:
            return None
        x = np.log10(load / load.min())
        (bend, _, at_lowest), covariance = np.polyfit(x, residuals, 2, cov=True)
        is_clear = bend < -stdtrit(len(x) - 3, _SURE) * np.sqrt(covariance[0, 0])
        return float(10**-at_lowest) if is_clear and at_lowest < -_MISFIT / 2 else None

    def misfits(self) -> Iterator[str]:
        """A curve of the wrong shape can be unsafe at one end, though it passes through the middle of the tests."""
        if not self.problem.life:
            return
        if self.curve == "sn" and (factor := self._steepening()):
            yield (
                f"{self.title} gives {factor:.2g} times the tested lives at the lowest loads, where the tests fall "
                "ever more steeply: do not trust it there or below. Fit the long lives alone."
            )
            return
        ordered = self.residuals[np.argsort(self.problem.load[~self.runout], kind="stable")]
        count = max(len(ordered) // 4, 3)
        # Among run-outs, those that broke are the short-lived ones.
        ends = {"highest": ordered[-count:]} | ({} if self.runout.any() else {"lowest": ordered[:count]})
        for end, residuals in ends.items():
            if residuals.mean() < -max(_MISFIT, 2.5 * self.scatter / np.sqrt(count)):
                factor = 10 ** -residuals.mean()
                yield f"{self.title} gives {factor:.2g} times the tested lives at the {end} loads."


def title(curve: str, temperature: float | None) -> str:
    return f"The {curve} curve" + ("" if temperature is None else f" at {temperature:g} °C")


def level_count(load: Array, step: float = _LEVEL_STEP) -> int:
    count, level = 0, 0.0
    for value in np.sort(load):
        if value > level * step:
            count, level = count + 1, value
    return count


def _check_tests(problem: Problem, free: int) -> None:
    counted = ~problem.tests.runout if problem.life else np.ones(len(problem.load), bool)
    kind = "tests that broke" if problem.life else "tests"
    if counted.sum() <= free:
        raise InputError(f"it needs {free + 1} {kind} at least, and has {counted.sum()}. Add tests.")
    levels, needed = level_count(problem.load[counted]), min(problem.levels, free)
    if levels < needed:
        raise InputError(f"it needs {kind} at {needed} load levels at least, 5 % apart, and has {levels}. Add tests.")
    if problem.life and levels > 1:
        load, life = np.log(problem.load), np.log(problem.tests.cycles)
        if np.sum((load - load.mean()) * (life - life.mean())) > -1e-9:
            raise InputError("life does not fall as the load rises. Check that the columns are named rightly.")


def _responses(problem: Problem) -> list[Response]:
    responses, life, stress = [], problem.life, problem.stress
    if life:
        observed = np.log10(problem.tests.cycles)
        load = problem.reversed_load or (lambda _: problem.load)
        responses.append(Response(observed, problem.tests.runout, lambda v: np.log10(life(v, load(v)))))
    if stress and problem.measured_stress is not None:
        known = problem.measured_stress > 0
        observed = np.log10(problem.measured_stress[known])
        responses.append(Response(observed, ~known[known], lambda v: np.log10(stress(v, problem.load[known]))))
    return responses


def solve(curve: str, temperature: float | None, problem: Problem, given: Mapping[str, float]) -> CurveFit:
    """Constants that are `given` are held."""
    held = {name: given[name] for name in problem.unknowns if name in given}
    free = len(problem.unknowns) - len(held)
    if not free:
        raise InputError("--set gives all its constants, so none is left to fit.")
    _check_tests(problem, free)
    best = maximise(problem.unknowns, held, _responses(problem))
    if THRESHOLD in best.at_bound and best.values[THRESHOLD] < problem.unknowns[THRESHOLD].start:
        return solve(curve, temperature, problem, {**held, THRESHOLD: 0.0})  # the tests show no fatigue limit
    # Maximum likelihood understates the scatter of a small sample.
    count = len(problem.load) - (problem.tests.runout.sum() if problem.life else 0)
    widening = float(np.sqrt(count / (count - free)))
    errors = {name: error * widening for name, error in best.errors.items()}
    cure = "Add tests over a wider range" + " or their stresses" * (problem.levels > 3) + ", or hold it with --set."
    for name, error in errors.items():
        if name in best.at_bound:
            raise InputError(f"{name} runs to {best.values[name]:.3g}, which is not physical. {cure}")
        if name.endswith("exponent") and not error < abs(best.values[name]) / 2:
            raise InputError(f"the tests do not fix {name}: it is {best.values[name]:.3g} ± {error:.2g}. {cure}")
    for prefix in ("", "shear_"):
        if prefix + C in best.values and best.values[prefix + B] <= best.values[prefix + C]:
            raise InputError(f"{prefix + B} comes out steeper than {prefix + C}, which is not physical. {cure}")
    values = {name: best.values[name] for name in problem.unknowns}
    if problem.reversed_load:
        problem = replace(problem, load=problem.reversed_load(values), reversed_load=None)
    return CurveFit(curve, temperature, problem, values, errors, best.scatter[0] * widening)
