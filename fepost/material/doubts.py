"""Signs that a material's constants, though each is possible, are not those of a real metal."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fepost.material.derivations import CYCLIC_CURVE
from fepost.material.entries import Column, Entry
from fepost.material.glossary import STRAIN_LIFE

Lookup = Callable[[str, float | None], Entry | None]

_STRENGTH, _B, _DUCTILITY, _C = STRAIN_LIFE
_K, _N = CYCLIC_CURVE
_E, _YIELD, _ULTIMATE = "youngs_modulus", "yield_strength", "ultimate_strength"
_SHEAR = tuple(f"shear_{name}" for name in STRAIN_LIFE)
_ORDERED = ((_YIELD, _ULTIMATE), (_B, _C), (_SHEAR[1], _SHEAR[3]))

_IN_MPA = "Check that they are in MPa."
_DIGITS = "Check it against its source."
_FRACTION = "Check that the coefficient is a fraction, not a percentage."
_FROM_STRESSES = "Check that they are in MPa, and that the curve was fitted to tests with stresses."
# How release 0.1.0 named the source of a fit, which does not tell whether the tests had stresses.
_EARLY_FIT = re.compile(r"fitted to .*: \d+ tests( \(\d+ run-outs?\))?, \d+ to \d+ cycles, standard [^,]* [-\d.e]+")


class _Span(NamedTuple):
    """The values of a `measure` of some constants within which structural metals lie, with a wide margin."""

    label: str
    names: tuple[str, ...]
    measure: Callable[..., Any]
    low: float
    high: float
    cure: str


def _of(name: str, low: float, high: float, cure: str = _DIGITS, beside: tuple[str, ...] = ()) -> _Span:
    return _Span(name, (name, *beside), lambda value, *_: value, low, high, cure)


def _over(name: str, other: str, low: float, high: float, cure: str = _IN_MPA, beside: tuple[str, ...] = ()) -> _Span:
    return _Span(f"{name} over {other}", (name, other, *beside), lambda a, b, *_: a / b, low, high, cure)


def _plastic_strain(coefficient: str, exponent: str, high: float) -> _Span:
    label = f"The plastic strain that {coefficient} gives at 500 cycles"
    return _Span(label, (coefficient, exponent), lambda value, c: value * 1000**c, 1e-5, high, _FRACTION)


def _on_table(points: Any, cycles: float) -> float:
    """Level before the table's first point, and with its last slope beyond its end."""
    lives, stresses = np.log(points).T
    slope = (stresses[-1] - stresses[-2]) / (lives[-1] - lives[-2])
    return float(np.exp(np.interp(np.log(cycles), lives, stresses) + slope * max(np.log(cycles) - lives[-1], 0)))


def _fatigue_strengths() -> Iterator[_Span]:
    """The stress that a curve stands for some cycles, in MPa and over E and σu. Tests in a wrong unit show here."""
    curves: dict[tuple[str, ...], Callable[..., Any]] = {
        (_STRENGTH, _B): lambda cycles, strength, b: strength * (2 * cycles) ** b,
        _SHEAR[:2]: lambda cycles, strength, b: np.sqrt(3) * strength * (2 * cycles) ** b,
        ("sn_curve",): lambda cycles, points: _on_table(points, cycles),
    }
    cure = "Check the unit of the stresses, here and in any tests that it was fitted to."
    for names, stress in curves.items():
        for cycles, most, of_modulus, of_ultimate in ((1e6, 1600, 0.009, 1.1), (1e4, 2500, 0.014, 1.6)):
            label, at = f"The stress that {names[0]} gives at {cycles:,.0f} cycles", partial(stress, cycles)
            yield _Span(f"{label}, in MPa,", names, at, 2, most, cure)
            for other, high in ((_E, of_modulus), (_ULTIMATE, of_ultimate)):
                yield _Span(f"{label}, over {other},", (*names, other), partial(_share, at), 0, high, cure)


def _share(stress: Callable[..., Any], *values: Any) -> Any:
    return stress(*values[:-1]) / values[-1]


# An S-N line alone may be steep and start anywhere, as a welded joint's does, so σf' and b are judged beside εf'.
# Without that, the line is judged by the stresses along it.
_SPANS = (
    _of(_E, 35_000, 700_000, "Check that it is in MPa."),
    _of("poisson_ratio", 0.1, 0.5),
    _of(_ULTIMATE, 40, 4000, "Check that it is in MPa."),
    _of(_YIELD, 10, 3500, "Check that it is in MPa."),
    _over(_ULTIMATE, _E, 5e-4, 0.03),
    _over(_YIELD, _E, 1e-4, 0.025),
    _over(_STRENGTH, _E, 1.3e-3, 0.03, _FROM_STRESSES, (_DUCTILITY,)),
    _over(_STRENGTH, _ULTIMATE, 0.6, 6, _FROM_STRESSES, (_DUCTILITY,)),
    _over(_SHEAR[0], _E, 7e-4, 0.02, _FROM_STRESSES, (_SHEAR[2],)),
    _of(_B, -0.3, -0.02, beside=(_DUCTILITY,)),
    _of(_B, -0.6, -0.015),
    _of(_SHEAR[1], -0.3, -0.02, beside=(_SHEAR[2],)),
    _of(_C, -1.6, -0.2),
    _of(_SHEAR[3], -1.6, -0.2),
    _plastic_strain(_DUCTILITY, _C, 0.05),
    _plastic_strain(_SHEAR[2], _SHEAR[3], 0.1),
    _of(_N, 0.015, 0.55),
    _over(_K, _E, 1.3e-3, 0.06),
    _Span(
        "The cyclic curve's stress over the strain-life curve's, at a plastic strain of 0.2 %,",
        (_K, _N, *STRAIN_LIFE),
        lambda k, n, strength, b, ductility, c: k * 0.002**n / (strength * (0.002 / ductility) ** (b / c)),
        0.5,
        2,
        "Check that both curves are of one alloy and temperature.",
    ),
    _Span(
        "The top stress of sn_curve", ("sn_curve",), lambda points: points[0, 1], 10, 4000, "Check that it is in MPa."
    ),
    _Span(
        f"The least stress of sn_curve over {_ULTIMATE}",
        ("sn_curve", _ULTIMATE),
        lambda points, strength: points[-1, 1] / strength,
        0.01,
        1.1,
        "Check that the curve holds amplitudes, in MPa.",
    ),
    *_fatigue_strengths(),
)


def _stated_together(
    names: tuple[str, ...], stated: Mapping[str, Column], entry: Lookup
) -> Iterator[tuple[float | None, list[Any]]]:
    """The values at each row that states one of these constants, if none has to be derived there."""
    for t in dict.fromkeys(t for name in names for t in stated.get(name, ())):
        entries = [found for name in names if (found := entry(name, t)) and not found.derived]
        if len(entries) == len(names):
            yield t, [found.value for found in entries]


def doubts(stated: Mapping[str, Column], entry: Lookup) -> Iterator[tuple[float | None, str]]:
    """Each with the temperature of the row that it is about."""
    for lesser, greater in _ORDERED:
        for t, (low, high) in _stated_together((lesser, greater), stated, entry):
            if np.all(np.abs(low) > np.abs(high)):
                yield t, f"{lesser} is larger in size than {greater}. Check that they are not swapped."
    told = set()
    for span in _SPANS:
        for t, values in _stated_together(span.names, stated, entry):
            with np.errstate(all="ignore"):
                value = float(np.median(span.measure(*map(np.asarray, values))))
            if not span.low <= value <= span.high and (t, span.names[0]) not in told:
                told.add((t, span.names[0]))
                at = "" if t is None else f" at {t:g} °C"
                yield (
                    t,
                    f"{span.label} is {value:.3g}{at}, where metals have {span.low:g} to {span.high:g}. {span.cure}",
                )
    for t, ductility in stated.get(_DUCTILITY, {}).items():
        curve = entry(_K, t)
        if curve and curve.derived and _EARLY_FIT.fullmatch(ductility.source):
            problem = "The cyclic curve is derived from a fit whose tests may have had no stresses, and may be far out."
            yield t, f"{problem} Fit the tests again, or give {_K} and {_N}."
