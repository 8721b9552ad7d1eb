"""What a line through creep tests must show before it is believed, whether of rupture times or of rates."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from fepost.errors import InputError
from fepost.fitting.creep_tests import CreepTests
from fepost.fitting.solving import level_count
from fepost.material.rupture import SAME_TEMPERATURE
from fepost.solution import Array

_FEW_TESTS = 10
_WIDE_SCATTER = 0.4  # in lg; one heat has about 0.1, and pooled heats 0.3
_MISFIT = 0.1
_SURE = 0.995

ASSUMED_CELSIUS = (
    "The temperatures of {name} had no unit, and were taken as °C; in K or °F the lives would be far too long. Put "
    "(°C) after that column's name, and fit again."
)


def is_isothermal(tests: CreepTests) -> bool:
    return bool(np.ptp(tests.temperature) <= SAME_TEMPERATURE)


def require_conditions(tests: CreepTests, constants: int, cure: str = "") -> None:
    """Repeats of a test show its scatter, but not the shape of the curve."""
    count = sum(level_count(group.stress, step=1.01) for group in tests.by_temperature().values())
    if count <= constants:
        raise InputError(
            f"its {constants} constants need tests at {constants + 1} different stresses or temperatures at least, "
            f"and there are {count}. Add tests{cure}."
        )


@dataclass(frozen=True)
class CreepFit:
    title: str
    equation: str
    tests: CreepTests
    values: Mapping[str, float]
    errors: Mapping[str, float]
    """Standard errors, of the constants that have one."""
    residuals: Array
    """lg of tested over fitted life, or of fitted over tested rate: below 0, the fit is unsafe."""
    censored: Array
    scatter: float
    free: int
    """How many constants were fitted."""
    leverage: Array
    """Each test's pull on its own fitted value, by which a slip at the edge of the table hides."""

    @property
    def within_2(self) -> int:
        return int((np.abs(self.residuals[~self.censored]) <= np.log10(2)).sum())

    def cautions(self) -> Iterator[str]:
        """Stored with the constants, so that every run that uses them warns too."""
        if self.tests.assumes_celsius:
            yield ASSUMED_CELSIUS.format(name=self.tests.path.name)
        if self.scatter > _WIDE_SCATTER:
            yield (
                f"{self.title} misses its tests by a typical factor of {10**self.scatter:.2g}. Check them for a slip, "
                "or for mixed units, heats or orientations."
            )
        # A service life lies beyond the lightest tests, so a curve that is too hopeful there is the worst kind.
        exact = ~self.censored
        lightest = self.residuals[exact][np.argsort(self.tests.stress[exact])][: max(exact.sum() // 4, 3)]
        if not self.censored.any() and lightest.mean() < -max(_MISFIT, 2.5 * self.scatter / np.sqrt(len(lightest))):
            yield (
                f"{self.title} is {10 ** -lightest.mean():.2g} times too hopeful at the lowest stresses. Fit the "
                "long tests alone."
            )

    def doubts(self) -> Iterator[str]:
        exact = ~self.censored
        count, residuals = int(exact.sum()), self.residuals[exact]
        if count < _FEW_TESTS:
            yield f"{self.title} rests on only {count} tests."
        if (spare := count - self.free - 1) < 1:
            return
        squares = residuals**2 / np.maximum(1 - self.leverage[exact], 1e-6)
        worst = int(squares.argmax())
        others = max(np.sqrt(max(np.sum(residuals**2) - squares[worst], 0) / spare), 0.05)
        if np.sqrt(squares[worst]) > others * stdtrit(spare, 1 - (1 - _SURE) / count):
            row = self.tests.row[exact][worst] + 1
            yield f"{self.title}: test {row} lies far from the others. It was kept; check it for a slip."


def widening(exact: int, free: int) -> float:
    """Maximum likelihood understates the scatter of a small sample."""
    if exact <= free:
        raise InputError(f"it needs {free + 1} tests at least that are no run-outs, and has {exact}. Add tests.")
    return float(np.sqrt(exact / (exact - free)))
