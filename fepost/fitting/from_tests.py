"""A material from coupon tests: which curves are fitted at which temperatures, and what is stored."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from fepost.errors import InputError
from fepost.fitting.coupons import Coupons
from fepost.fitting.curves import CURVES, DUCTILITY, STRENGTH, WALKER, B, C, NoSuchTests, Problem
from fepost.fitting.knees import BEYOND, KNEE, is_bent, sn_points, solve_sn
from fepost.fitting.known import Known, with_poisson_ratio, with_settings
from fepost.fitting.out_of_phase import CURVE as OUT_OF_PHASE
from fepost.fitting.out_of_phase import USUAL_MODEL, PhaseFit, fit_factor
from fepost.fitting.solving import CurveFit, solve, title
from fepost.interfaces.plasticity import PATH_SENSITIVITY
from fepost.material import Material
from fepost.material.entries import Entry
from fepost.material.glossary import GLOSSARY
from fepost.material.tables import OPTIONAL_ENERGY_TERMS

FATIGUE_CURVES = (*CURVES, OUT_OF_PHASE)

_MAIN_CURVES = ("strain-life", "sn")
_MOST_TEMPERATURES = 30
_APART = 3.0  # in life, as between models
_USUAL_C = (-1.0, -0.3)
_USUAL_B, _TYPICAL_B = (-0.15, -0.04), -0.09
_SWT_ASSUMED = (
    "The tests can't show the effect of a mean stress, which is assumed to be SWT's, so lives at other ratios may be "
    "far out. Add tests at another stress ratio, or give walker_exponent."
)


@dataclass
class Fitted:
    base: Material
    material: Material
    model: str = USUAL_MODEL
    """The life model through which out-of-phase tests are read."""
    factors: list[PhaseFit] = field(default_factory=list)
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
    if WALKER in fit.problem.assumed:
        yield _SWT_ASSUMED
    if _lives_only(fit.problem):
        yield (
            f"{fit.title} was fitted without stresses: it gives life from strain, but no cyclic curve, and models that "
            "use stress, such as swt, may be far out. Add the tests' stresses, or fit with a known cyclic curve."
        )
    for name in fit.values.keys() & {C, f"shear_{C}"}:
        if not _USUAL_C[0] <= (c := fit.values[name]) <= _USUAL_C[1]:
            shortest = fit.observed[~fit.runout].min()
            yield f"{fit.title} has an unusual c of {c:.2f}: do not trust lives below {shortest:.0f} cycles."


def _lives_only(problem: Problem) -> bool:
    return problem.stress is None and any(name.endswith(DUCTILITY) for name in problem.unknowns)


def _solve(curve: str, temperature: float | None, problem: Problem, given: Mapping[str, float]) -> CurveFit:
    if curve == "sn":
        return solve_sn(curve, temperature, problem, given)
    free = (problem.unknowns.keys() & {B, f"shear_{B}"}) - given.keys()
    if not (free and _lives_only(problem)):
        return solve(curve, temperature, problem, given)
    # Lives alone hardly tell the elastic term from the plastic, and a free b then drags σf' to any size.
    [b], fit = free, None
    with suppress(InputError):
        fit = solve(curve, temperature, problem, given)
    if fit is None or not _USUAL_B[0] <= fit.values[b] <= _USUAL_B[1]:
        held = replace(problem, method=f"{problem.method}, b held at a typical {_TYPICAL_B}")
        try:
            return solve(curve, temperature, held, {**given, b: _TYPICAL_B})
        except InputError:
            if fit is None:
                raise
    return fit


def _disagreement(fit: CurveFit, material: Material) -> str:
    """An S-N table serves only basquin, and the other models go on with the strain-life curve beside it."""
    known = Known(material, fit.temperature)
    if not known.has(STRENGTH, B, DUCTILITY):
        return ""
    cycles, stress = sn_points(fit).T
    inside = np.append(True, np.diff(stress) < 0)  # a fatigue limit's level end has no one life
    ratios = 0.5 * (stress[inside] / known[STRENGTH]) ** (1 / known[B]) / cycles[inside]
    # Too long a life is the one that matters.
    worst = ratios.argmax() if ratios.max() > _APART else ratios.argmin()
    if 1 / _APART <= ratios[worst] <= _APART:
        return ""
    return (
        f"{fit.title} disagrees with the strain-life curve, which at {stress[worst]:.4g} MPa gives {ratios[worst]:.3g} "
        "times its life. Only basquin follows the S-N tests; every other model keeps the strain-life curve."
    )


def _source(fit: CurveFit) -> str:
    return f"fitted to {fit.problem.tests.path.name}: {fit.basis}"


def _sn_table(fit: CurveFit, estimated: bool) -> Entry:
    return Entry(np.vectorize(_rounded)(sn_points(fit)), _source(fit), estimated, caution=" ".join(_cautions(fit)))


def _entries(fit: CurveFit, known: Known, base: Material, settings: Mapping[str, Entry]) -> dict[str, Entry]:
    values = {name: value for name, value in fit.values.items() if name not in (*settings, KNEE, BEYOND)}
    if fit.curve == "energy":
        values |= {name: 0.0 for name in OPTIONAL_ENERGY_TERMS if known.material.has(name) and name not in settings}
    entry = Entry(None, _source(fit), known.estimated, lives_only=_lives_only(fit.problem))
    entries = {name: replace(entry, value=_rounded(value)) for name, value in values.items()}
    first = next(iter(entries))
    entries[first] = replace(entries[first], caution=" ".join(_cautions(fit)))
    if fit.curve == "sn" and (known.material.has(DUCTILITY) or base.has("sn_curve")):
        # σf' and b belong to the strain-life curve, which the S-N line must not bend.
        entries = {name: entries[name] for name in entries.keys() - {STRENGTH, B}}
        table = _sn_table(fit, known.estimated)
        entries["sn_curve"] = replace(table, caution=f"{table.caution} {_disagreement(fit, known.material)}".strip())
    elif is_bent(fit):
        entries["sn_curve"] = _sn_table(fit, known.estimated)
    return entries


def _with_every_sn_table(fitted: Fitted) -> Material:
    """A model that finds an `sn_curve` uses it at all temperatures, so a straight row needs one beside a bent one."""
    material = fitted.material
    for fit in fitted.curves:
        if fit.curve == "sn" and material.has("sn_curve") and fit.temperature not in material.stated["sn_curve"]:
            material = material.with_row(fit.temperature, {"sn_curve": _sn_table(fit, estimated=False)})
    return material


def _fit_factor(fitted: Fitted, temperature: float | None, tests: Coupons, asked: bool) -> PhaseFit | None:
    try:
        fit = fit_factor(tests, Known(with_poisson_ratio(fitted.material), temperature), fitted.model)
    except InputError as failure:
        message = f"{title(OUT_OF_PHASE, temperature)} can't be fitted: {failure}"
        # Beside other curves, a temperature may well have no such tests.
        if asked and not isinstance(failure, NoSuchTests):
            raise InputError(f"{tests.path}: {message}") from None
        fitted.skipped += [message] * (asked or not isinstance(failure, NoSuchTests))
        return None
    fitted.material = fitted.material.with_row(temperature, {PATH_SENSITIVITY: fit.entry})
    fitted.factors.append(fit)
    return fit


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
            fit = _solve(curve, temperature, problem, {name: entry.value for name, entry in settings.items()})
        except InputError as failure:
            message, absent = (
                f"{title(curve, temperature)} can't be fitted: {failure}",
                isinstance(failure, NoSuchTests),
            )
            if curves or (curve in _MAIN_CURVES and not absent):
                raise InputError(f"{tests.path}: {message}") from None
            # With no strains at all, what the S-N curve lacks is the cause.
            is_cause = not absent or (curve == "sn" and not (tests.strain_amplitude > 0).any())
            refusals.insert(0 if is_cause else len(refusals), message)
            fitted.skipped += [message] * (not absent)
            continue
        fitted.material = fitted.material.with_row(temperature, _entries(fit, known, fitted.base, settings))
        fitted.warnings += fit.doubts()
        done.append(fit)
    used = {row for fit in done for row in fit.problem.tests.row.tolist()}
    if OUT_OF_PHASE in curves or not (curves or PATH_SENSITIVITY in settings):
        if factor := _fit_factor(fitted, temperature, tests, asked=bool(curves)):
            used |= set(factor.tests.row.tolist())
        elif curves or (tests.is_out_of_phase.any() and (tests.has_shear_load & tests.has_axial_load).all()):
            refusals.insert(0, fitted.skipped[-1] if fitted.skipped else refusals[0])
    if not used:
        choose = " Choose another --temperature." if temperature is not None else ""
        raise InputError(f"{tests.path}: {refusals[0]}{choose}")
    fitted.curves += done
    if (unused := len(tests) - len(used)) and (done or not curves):
        at = "" if temperature is None else f" at {temperature:g} °C"
        fitted.warnings.append(
            f"{unused} of the {len(tests)} tests{at} are in no curve: they have combined loads, no tension, an unknown "
            "mean or empty cells."
        )


def require_temperature(tests: Coupons, base: Material) -> None:
    if base.temperatures and np.isnan(tests.temperature).any():
        raise InputError(
            f"{tests.path} states no temperature, and {base.name} depends on it. Give --temperature, in °C."
        )


def fit_material(
    tests: Coupons,
    base: Material,
    curves: Sequence[str] = (),
    settings: Mapping[str, Entry] | None = None,
    model: str | None = None,
) -> Fitted:
    """`base` with curves fitted at each temperature of the tests; by default, those that the columns allow."""
    if OUT_OF_PHASE in curves and PATH_SENSITIVITY in (settings or {}):
        raise InputError(f"--set gives {PATH_SENSITIVITY}, so --curve {OUT_OF_PHASE} has nothing to fit. Keep one.")
    require_temperature(tests, base)
    fitted = Fitted(base, base, model or USUAL_MODEL)
    if tests.has_hold.all():
        fitted.warnings.append("Every test has a hold, so the curves already include its creep, and hold only for it.")
    elif tests.has_hold.any():
        fitted.skipped.append(f"{tests.has_hold.sum()} tests have a hold. `fepost validate` predicts those.")
        tests = tests.take(~tests.has_hold)
    groups = tests.by_temperature()
    if len(groups) > _MOST_TEMPERATURES:
        raise InputError(f"{tests.path} has {len(groups)} temperatures. Give each series its nominal temperature.")
    for temperature, group in groups.items():
        _fit_row(fitted, temperature, group, curves, settings or {})
    fitted.material = with_poisson_ratio(_with_every_sn_table(fitted))
    return fitted
