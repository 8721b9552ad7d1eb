"""A material from coupon tests: which curves are fitted at which temperatures, and what is stored."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from fepost.errors import InputError, suggest
from fepost.fitting.coupons import Coupons
from fepost.fitting.curves import CURVES, DUCTILITY, C, NoSuchTests
from fepost.fitting.known import Known, with_poisson_ratio, with_settings
from fepost.fitting.solving import CurveFit, solve, title
from fepost.material import Material
from fepost.material.entries import Entry
from fepost.material.glossary import GLOSSARY
from fepost.material.tables import OPTIONAL_ENERGY_TERMS

_MAIN_CURVES = ("strain-life", "sn")
_MOST_TEMPERATURES = 30
_USUAL_C = (-1.0, -0.3)


@dataclass
class Fitted:
    material: Material
    curves: list[CurveFit] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    """Curves that the columns allow, but that could not be fitted, each with the cause."""


def _rounded(value: float) -> float:
    return float(f"{value:.6g}")


def _with_modulus(material: Material, temperature: float | None, tests: Coupons) -> Material:
    ratios = tests.stress_amplitude / np.where(
        tests.elastic_strain_amplitude > 0, tests.elastic_strain_amplitude, np.nan
    )
    if Known(material, temperature).has("youngs_modulus") or not (ratios > 0).any():
        return material
    modulus = _rounded(np.median(ratios[ratios > 0]))
    if not GLOSSARY["youngs_modulus"].holds(modulus):
        raise InputError(
            f"{tests.path}: stress over elastic strain is {modulus:g} MPa, not a modulus. Check the units."
        )
    source = f"fitted to {tests.path.name}: the median of stress over elastic strain"
    return material.with_row(temperature, {"youngs_modulus": Entry(modulus, source)})


def _cautions(fit: CurveFit) -> Iterator[str]:
    """Stored with the constants, so that every run that uses them warns too."""
    yield from fit.misfits()
    for name in fit.values.keys() & {C, f"shear_{C}"}:
        if not _USUAL_C[0] <= (c := fit.values[name]) <= _USUAL_C[1]:
            shortest = fit.observed[~fit.runout].min()
            yield f"{fit.title} has an unusual c of {c:.2f}: do not trust lives below {shortest:.0f} cycles."


def _entries(fit: CurveFit, known: Known, settings: Mapping[str, Entry]) -> dict[str, Entry]:
    source = f"fitted to {fit.problem.tests.path.name}: {fit.basis}"
    caution = " ".join(_cautions(fit))
    if fit.curve == "sn" and (known.material.has(DUCTILITY) or known.material.has("sn_curve")):
        # σf' and b belong to the strain-life curve, which the S-N line must not bend.
        broken = fit.problem.load[~fit.runout]
        ends = np.array([broken.max(), broken.min()])
        points = np.vectorize(_rounded)(np.column_stack([fit.median(ends), ends]))
        return {"sn_curve": Entry(points, source, known.estimated, caution=caution)}
    values = dict(fit.values)
    if fit.curve == "energy":
        values |= {name: 0.0 for name in OPTIONAL_ENERGY_TERMS if known.material.has(name)}
    entries = {name: Entry(_rounded(v), source, known.estimated) for name, v in values.items() if name not in settings}
    first = next(iter(entries))
    return entries | {first: replace(entries[first], caution=caution)}


def _fit_row(
    fitted: Fitted, temperature: float | None, tests: Coupons, curves: Sequence[str], settings: Mapping[str, Entry]
) -> None:
    fitted.material = _with_modulus(with_settings(fitted.material, temperature, settings), temperature, tests)
    done: list[CurveFit] = []
    refusals: list[str] = []
    for curve in [name for name in CURVES if name in curves or not curves]:
        if not curves and curve == "sn" and any(fit.curve == "strain-life" for fit in done):
            continue
        known = Known(fitted.material, temperature)
        try:
            problem = CURVES[curve](tests, known)
            fit = solve(curve, temperature, problem, {name: entry.value for name, entry in settings.items()})
        except InputError as failure:
            message, absent = (
                f"{title(curve, temperature)} can't be fitted: {failure}",
                isinstance(failure, NoSuchTests),
            )
            if curves or (curve in _MAIN_CURVES and not absent):
                raise InputError(f"{tests.path}: {message}") from None
            refusals.insert(len(refusals) if absent else 0, message)
            fitted.skipped += [message] * (not absent)
            continue
        fitted.material = fitted.material.with_row(temperature, _entries(fit, known, settings))
        fitted.warnings += fit.doubts()
        done.append(fit)
    if not done:
        choose = " Choose another --temperature." if temperature is not None else ""
        raise InputError(f"{tests.path}: {refusals[0]}{choose}")
    fitted.curves += done
    if unused := len(tests) - len({row for fit in done for row in fit.problem.tests.row.tolist()}):
        at = "" if temperature is None else f" at {temperature:g} °C"
        fitted.warnings.append(
            f"{unused} of the {len(tests)} tests{at} are in no curve: they have combined loads, a mean or empty cells."
        )


def require_temperature(tests: Coupons, base: Material) -> None:
    if base.temperatures and np.isnan(tests.temperature).any():
        raise InputError(
            f"{tests.path} states no temperature, and {base.name} depends on it. Give --temperature, in °C."
        )


def fit_material(
    tests: Coupons, base: Material, curves: Sequence[str] = (), settings: Mapping[str, Entry] | None = None
) -> Fitted:
    """`base` with curves fitted at each temperature of the tests; by default, those that the columns allow."""
    curves = [curve.strip().lower().replace("_", "-").replace("s-n", "sn") for curve in curves]
    for curve in curves:
        if curve not in CURVES:
            raise InputError(f"--curve: unknown curve '{curve:.60}'. {suggest(curve, CURVES)}")
    require_temperature(tests, base)
    groups = tests.by_temperature()
    if len(groups) > _MOST_TEMPERATURES:
        raise InputError(f"{tests.path} has {len(groups)} temperatures. Give each series its nominal temperature.")
    fitted = Fitted(base)
    for temperature, group in groups.items():
        _fit_row(fitted, temperature, group, curves, settings or {})
    fitted.material = with_poisson_ratio(fitted.material)
    return fitted
