"""The time to creep rupture at a stress and temperature. Neither more stress nor more heat ever lengthens it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial

from fepost.errors import InputError
from fepost.solution import Array, Note

KELVIN = 273.15
# With Q in kJ/mol, lg exp(Q/RT) is Q·ARRHENIUS/T.
ARRHENIUS = 1000 / (8.31446 * math.log(10))

EQUATIONS = {
    "larson-miller": "lg tr = P/T − C",
    "orr-sherby-dorn": "lg tr = P + Q/(RT·ln 10)",
    "manson-haferd": "lg tr = lg ta + (T − Ta)·P",
    "wilshire": "σ/σu = exp(−k·(tr·e^(−Q/RT))^u)",
    "isothermal": "lg tr = P",
}

_BEYOND_TESTS = 25.0  # K
SAME_TEMPERATURE = 5.0
_BEYOND_LONGEST = 3.0
_TESTABLE = (-2.0, 6.0)  # lg of hours
_LEAST_STRESS = 1e-30
# °C and MPa: a generous bound on what any steel or superalloy stands for 1000 hours. It is a guard, not data.
_STRONGEST = ((500, 650, 750, 800, 850, 900, 1000, 1100, 1300), (2200, 1400, 1000, 820, 650, 500, 290, 180, 90))


def turning_points(polynomial: tuple[float, ...]) -> list[float]:
    """The values of lg σ at which a polynomial in lg σ is level."""
    roots = np.atleast_1d(Polynomial(polynomial).trim().deriv().roots())
    return sorted(float(root.real) for root in roots if abs(root.imag) < 1e-9)


@dataclass(frozen=True)
class RuptureCurve:
    """One of the `EQUATIONS`, in hours, MPa and kelvin, with P = a0 + a1·lg σ + a2·σ. Ranges are in MPa and °C."""

    form: str
    coefficients: tuple[float, ...]
    """a0, a1, a2; or Wilshire's k and u; or those of a polynomial in lg σ, by rising power."""
    constant: float = 0.0
    """C, Q in kJ/mol, or lg ta."""
    stress_range: tuple[float, float] | None = None
    temperature_range: tuple[float, float] | None = None
    longest_hours: float | None = None
    focus_kelvin: float = 0.0
    """Manson-Haferd's Ta."""
    strength: tuple[tuple[float, float], ...] = ()
    """Wilshire's σu, as points of (°C, MPa) that never rise."""
    is_polynomial: bool = False
    scatter: float | None = None
    """The standard deviation of the tests' lg tr about the curve."""
    source: str = ""
    caution: str = ""
    estimated: bool = False

    def log_hours(self, stress: Any, temperature: Any) -> Array:
        """lg tr at stresses and °C that broadcast together: +inf is no damage, and −inf is failure at once."""
        stress = np.asarray(stress, dtype=float)
        kelvin = np.maximum(np.asarray(temperature, dtype=float) + KELVIN, 1.0)
        positive = np.maximum(stress, _LEAST_STRESS)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            if self.form == "wilshire":
                life = self._wilshire(positive, kelvin)
            else:
                life = self._from_parameter(self.parameter(positive), kelvin)
        return np.where(stress <= 0, np.inf, life)

    def parameter(self, stress: Array) -> Array:
        """P. Below the tested stresses it follows its tangent in lg σ, and above them the lower of that and itself."""
        lg = np.log10(stress)
        low, high = self.stress_range or (_LEAST_STRESS, math.inf)
        inside = self._bare(np.minimum(lg, self._turns_up_at), stress)
        if self.is_polynomial:
            inside = np.where(stress > high, np.minimum(inside, self._tangent(high, lg)), inside)
        # With a2 ≤ 0 the standard form is never above its tangent.
        return np.where(stress < low, self._tangent(low, lg), inside)

    def _bare(self, lg: Any, stress: Any) -> Any:
        if self.is_polynomial:
            return Polynomial(self.coefficients)(lg)
        a0, a1, a2 = self.coefficients
        return a0 + a1 * lg + a2 * stress

    def _tangent(self, at: float, lg: Array) -> Any:
        if self.is_polynomial:
            slope = Polynomial(self.coefficients).deriv()(math.log10(at))
        else:
            slope = self.coefficients[1] + self.coefficients[2] * at * math.log(10)
        return self._bare(math.log10(at), at) + slope * (lg - math.log10(at))

    @cached_property
    def _turns_up_at(self) -> float:
        if not (self.is_polynomial and self.stress_range):
            return math.inf
        highest = math.log10(self.stress_range[1])
        return min((lg for lg in turning_points(self.coefficients) if lg > highest), default=math.inf)

    def _from_parameter(self, parameter: Array, kelvin: Array) -> Any:
        if self.form == "larson-miller":
            # Past P = 0 heat would lengthen the life, which by then is 10^−C hours.
            return np.maximum(parameter, 0) / kelvin - self.constant
        if self.form == "orr-sherby-dorn":
            return parameter + self.constant * ARRHENIUS / kelvin
        if self.form == "isothermal":
            return parameter + 0 * kelvin
        # A positive P, at light loads, would let heat lengthen the life. There it counts as at the coldest test.
        coldest = self.temperature_range[0] + KELVIN if self.temperature_range else self.focus_kelvin
        above_focus = np.where(parameter > 0, coldest, kelvin) - self.focus_kelvin
        return np.where(kelvin <= self.focus_kelvin, np.inf, self.constant + above_focus * parameter)

    def strength_at(self, temperature: Any) -> Any:
        """Wilshire's σu: level below its first point, and falling on beyond its last."""
        heats, strengths = np.array(self.strength).T
        slope = (strengths[-1] - strengths[-2]) / (heats[-1] - heats[-2]) if len(heats) > 1 else 0.0
        return np.maximum(np.interp(temperature, heats, strengths) + slope * np.maximum(temperature - heats[-1], 0), 0)

    def _wilshire(self, stress: Array, kelvin: Array) -> Any:
        k, u = self.coefficients
        strength = self.strength_at(kelvin - KELVIN)

        def curve(at: Any) -> Any:
            return np.log10(np.maximum(np.log(strength / at), 0) / k) / u + self.constant * ARRHENIUS / kelvin

        if self.stress_range is None:
            return curve(stress)
        low = self.stress_range[0]
        # Each temperature's own tangent steepens with heat, so they would cross. The coldest test's is the flattest.
        coldest = self.temperature_range[0] if self.temperature_range else self.strength[0][0]
        slope = 1 / (u * math.log(self.strength_at(coldest) / low))
        tangent = np.where(stress < low, curve(low) + slope * np.log10(low / stress), -np.inf)
        return np.maximum(curve(stress), tangent)

    def extrapolated(self, stress: Any, temperature: Any) -> Array:
        """Where the tests say nothing: outside their stresses, 25 K beyond them, or past 3 times the longest."""
        stress, temperature = np.broadcast_arrays(stress, temperature)
        outside = np.zeros(stress.shape, bool)
        if self.stress_range:
            outside |= (stress < self.stress_range[0] * (1 - 1e-6)) | (stress > self.stress_range[1] * (1 + 1e-6))
        if self.temperature_range:
            slack = SAME_TEMPERATURE if self.form == "isothermal" else _BEYOND_TESTS
            coldest, hottest = self.temperature_range
            outside |= (temperature < coldest - slack) | (temperature > hottest + slack)
        if self.longest_hours:
            outside |= self.log_hours(stress, temperature) > math.log10(_BEYOND_LONGEST * self.longest_hours)
        return outside & (stress > 0)

    @property
    def hottest_valid(self) -> float:
        """In °C. A curve from one temperature errs on the safe side below it, and says nothing above it."""
        if self.form != "isothermal" or self.temperature_range is None:
            return math.inf
        return self.temperature_range[1] + SAME_TEMPERATURE

    def require_valid(self, hottest: float, material: str) -> None:
        if hottest > self.hottest_valid:
            raise InputError(
                f"The rupture curve of '{material}' is from tests at {self.hottest_valid - SAME_TEMPERATURE:g} °C "
                f"alone, and gives no life at {hottest:.0f} °C. Fit one to tests at several temperatures."
            )

    @property
    def doubt(self) -> str:
        """Why the curve is hard to believe, or "". Constants for °R, or for P in thousands, end up here."""
        if not (self.stress_range and self.temperature_range):
            return ""
        longest, shortest = self.log_hours(self.stress_range, self.temperature_range)
        if shortest <= _TESTABLE[1] and longest >= _TESTABLE[0]:
            return self._too_strong(self.stress_range[1], *self.temperature_range)
        end, bound = (
            (1, f"over 1e{_TESTABLE[1]:.0f}") if shortest > _TESTABLE[1] else (0, f"under 1e{_TESTABLE[0]:.0f}")
        )
        return (
            f"The rupture curve gives {bound} hours throughout its tested range, even at {self.stress_range[end]:g} "
            f"MPa and {self.temperature_range[end]:g} °C. Check that its constants are for hours, MPa and kelvin, with "
            "Q in kJ/mol, and that P is not in thousands."
        )

    def _too_strong(self, highest: float, coldest: float, hottest: float) -> str:
        """As tests in kelvin make it when they are read as °C, or tests in MPa as ksi."""
        for heat in (coldest, (coldest + hottest) / 2):
            stress = float(np.interp(heat, *_STRONGEST))
            if stress <= highest and self.log_hours(stress, heat) > 3:
                return (
                    f"The rupture curve lasts over 1000 hours at {stress:.0f} MPa and {heat:.0f} °C, which no steel or "
                    "superalloy does. Check the units of stress and temperature, here and in its tests."
                )
        return ""

    def notes(self, material: str) -> list[Note]:
        """What to tell a run that uses the curve."""
        cautions = [self.caution] * bool(self.caution)
        if not (self.stress_range and self.temperature_range):
            cautions.append(
                "The rupture curve does not say where it was tested, so lives beyond the tests can't be flagged. "
                "Give it a stress_range and a temperature_range."
            )
        notes = [Note(f"{material}: {text}", code="material_caution") for text in cautions]
        return notes + [Note(f"{material}: {self.doubt}", code="doubtful_constants", doubt=True)] * bool(self.doubt)

    def record(self) -> dict[str, Any]:
        """The curve as the table of a material file, which is also how a summary holds it."""
        table: dict[str, Any] = {"form": self.form}
        table["polynomial" if self.is_polynomial else "coefficients"] = list(self.coefficients)
        optional = {
            "constant": None if self.form == "isothermal" else self.constant,
            "focus_kelvin": self.focus_kelvin if self.form == "manson-haferd" else None,
            "strength": [list(point) for point in self.strength] or None,
            "stress_range": self.stress_range and list(self.stress_range),
            "temperature_range": self.temperature_range and list(self.temperature_range),
            "longest_hours": self.longest_hours,
            "scatter": self.scatter,
            "source": self.source,
            "caution": self.caution or None,
            "estimated": self.estimated or None,
        }
        return table | {key: value for key, value in optional.items() if value is not None}

    @property
    def equation(self) -> str:
        if self.form == "wilshire":
            return EQUATIONS[self.form]
        return f"{EQUATIONS[self.form]}, P = {'Σ ai·(lg σ)^i' if self.is_polynomial else 'a0 + a1·lg σ + a2·σ'}"

    def terms(self) -> dict[str, float]:
        """Each constant of the `equation`, by its symbol."""
        if self.form == "wilshire":
            return {"k": self.coefficients[0], "u": self.coefficients[1], "Q": self.constant}
        others = {
            "larson-miller": {"C": self.constant},
            "orr-sherby-dorn": {"Q": self.constant},
            "manson-haferd": {"lg ta": self.constant, "Ta": self.focus_kelvin},
        }
        return {f"a{power}": value for power, value in enumerate(self.coefficients)} | others.get(self.form, {})
