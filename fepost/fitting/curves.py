"""The curves that can be fitted: which tests each takes, its load measure and its unknowns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from fepost.errors import InputError
from fepost.fitting.coupons import Coupons
from fepost.fitting.known import Known
from fepost.fitting.likelihood import Unknown
from fepost.material.glossary import STRAIN_LIFE
from fepost.mechanics.curves import cycles_to_failure
from fepost.solution import Array

Law = Callable[[Mapping[str, float], Array], Array]

STRENGTH, B, DUCTILITY, C = STRAIN_LIFE
K, N = "cyclic_strength_coefficient", "cyclic_hardening_exponent"
WALKER, SWT = "walker_exponent", 0.5
THRESHOLD = "equivalent_strain_threshold"

_SMALL_MEAN = 0.1  # of the amplitude: strain-controlled tests at R = −1 drift about this far
_LEAST_PLASTIC_STRAIN = 1e-4


class NoSuchTests(InputError):
    """The file lacks the columns, or the kind of test, that a curve is made from."""


@dataclass(frozen=True)
class Problem:
    """The load is what a test controls; its life, and its stress where the strain is controlled, scatter."""

    tests: Coupons
    load: Array
    label: str
    unknowns: dict[str, Unknown]
    life: Law | None = None
    stress: Law | None = None
    measured_stress: Array | None = None
    levels: int = 2
    """How many distinct loads it takes to fix the curve's shape."""
    reversed_load: Callable[[Mapping[str, float]], Array] | None = None
    """The fully reversed load that gives each test's life, where that depends on the unknowns."""
    assumed: Mapping[str, float] = field(default_factory=dict)
    """Constants that the loads rest on, and that neither the tests nor the material give."""
    method: str = ""
    """How the tests were used, for the record."""


def _chosen(tests: Coupons, which: Array, wanted: str) -> Coupons:
    if not which.any():
        raise NoSuchTests(f"it needs {wanted}, and there are none.")
    return tests.take(which)


def _axial(tests: Coupons) -> Array:
    return tests.has_axial_load & ~tests.has_shear_load


def _fully_reversed(tests: Coupons) -> Array:
    small_mean = np.abs(tests.mean_stress) <= _SMALL_MEAN * np.nan_to_num(tests.stress_amplitude)
    return small_mean & ~(np.abs(tests.strain_ratio + 1) > 0.05)


def _stress_amplitude(tests: Coupons, modulus: float) -> Array:
    return np.where(np.isnan(tests.stress_amplitude), modulus * tests.elastic_strain_amplitude, tests.stress_amplitude)


def _plastic_strain(strain: Array, stress: Array, modulus: float) -> Array:
    """Refuses strains and stresses that can't belong together, and tests that stay elastic."""
    excess = np.nanmedian(stress / strain) / modulus
    if not 0.02 < excess < 1.15:
        raise InputError(
            f"stress over strain is typically {excess * modulus:.0f} MPa, against a modulus of {modulus:.0f} MPa. "
            "Check the units, and that amplitudes are not ranges."
        )
    plastic = strain - stress / modulus
    if np.nanmax(plastic) < _LEAST_PLASTIC_STRAIN:
        raise InputError("no test has a plastic strain of 0.01 %. Add some that yield, or use --curve sn.")
    return plastic


def _strain_life(tests: Coupons, strain: Array, stress: Array, modulus: float, prefix: str) -> Problem:
    names = [prefix + name for name in STRAIN_LIFE]
    measured = np.isfinite(stress).any()
    plastic = _plastic_strain(strain, stress, modulus) if measured else strain / 2
    reversals = 2 * tests.cycles
    strength = np.nanmedian((stress if measured else modulus * strain / 2) * reversals**0.09)
    ductility = np.nanmax(plastic) * reversals.min() ** 0.6
    unknowns = [Unknown(strength, 2, 1e6, True), Unknown(-0.09, -1, -2e-3)]
    unknowns += [Unknown(ductility, 1e-5, 1e3, True), Unknown(-0.6, -3, -2e-3)]

    def life(values: Mapping[str, float], load: Array) -> Array:
        strength, *others = (values[name] for name in names)
        return cycles_to_failure(load, strength / modulus, *others)

    def stress_at(values: Mapping[str, float], load: Array) -> Array:
        return values[names[0]] * (2 * life(values, load)) ** values[names[1]]

    label = f"{prefix.replace('_', ' ')}strain amplitude"
    by_name = dict(zip(names, unknowns, strict=True))
    if not measured:
        return Problem(tests, strain, label, by_name, life, levels=4, method="without stresses")
    return Problem(tests, strain, label, by_name, life, stress_at, stress, 3, method="with stresses")


def _with_means(problem: Problem, modulus: float) -> Problem:
    """A test with a mean stands for the fully reversed one of equal σmax·εa, after Smith, Watson and Topper."""
    tests = problem.tests

    def reversed_load(values: Mapping[str, float]) -> Array:
        strength, b, ductility, c = (values[name] for name in STRAIN_LIFE)
        work = np.where(_fully_reversed(tests), 1.0, tests.max_stress * tests.strain_amplitude)
        reversals = 2 * cycles_to_failure(work, strength**2 / modulus, 2 * b, strength * ductility, b + c)
        strain = strength / modulus * reversals**b + ductility * reversals**c
        return np.where(_fully_reversed(tests), tests.strain_amplitude, strain)

    label = "fully reversed strain amplitude"
    return replace(problem, label=label, reversed_load=reversed_load, method=f"{problem.method}, means by SWT")


def strain_life(tests: Coupons, known: Known) -> Problem:
    strained = _axial(tests) & (tests.strain_amplitude > 0)
    which = strained & (_fully_reversed(tests) | ((tests.max_stress > 0) & (tests.stress_amplitude > 0)))
    if not which.any():
        which = strained & (tests.max_stress > 0)
    if strained.any() and not which.any():
        raise InputError("its tests are not fully reversed, so it needs their max_stress or mean_stress. Add a column.")
    tests = _chosen(tests, which, "axial tests with a strain_amplitude")
    modulus = known["youngs_modulus"]
    stress = _stress_amplitude(tests, modulus)
    borrowed = np.isnan(stress).all() and known.has(K, N) and K in known.material.stated
    if borrowed:
        stress = cyclic_stress(tests.strain_amplitude, modulus, known[K], known[N])
    problem = _strain_life(tests, tests.strain_amplitude, stress, modulus, "")
    problem = replace(problem, method="with stresses from the cyclic curve") if borrowed else problem
    return problem if _fully_reversed(tests).all() else _with_means(problem, modulus)


def shear_strain_life(tests: Coupons, known: Known) -> Problem:
    which = ~tests.has_axial_load & (tests.shear_strain_amplitude > 0) & _fully_reversed(tests)
    tests = _chosen(tests, which, "torsion tests with a shear_strain_amplitude")
    modulus = known["youngs_modulus"] / (2 * (1 + known["poisson_ratio"]))
    strain, stress = tests.shear_strain_amplitude, tests.shear_stress_amplitude
    if not (np.isnan(stress).all() and known.has(K, N) and K in known.material.stated):
        return _strain_life(tests, strain, stress, modulus, "shear_")
    # By von Mises, √3·τ and γ/√3 lie on the cyclic curve, but for the modulus 3G.
    stress = cyclic_stress(strain / np.sqrt(3), 3 * modulus, known[K], known[N]) / np.sqrt(3)
    return replace(_strain_life(tests, strain, stress, modulus, "shear_"), method="with stresses from the cyclic curve")


def cyclic_stress(strain: Array, modulus: float, strength: float, hardening: float) -> Array:
    """Ramberg-Osgood is a sum of two falling powers of K'/σ, as the strain-life curve is of 2N."""
    return strength / (2 * cycles_to_failure(strain, strength / modulus, -1.0, 1.0, -1 / hardening))


def cyclic(tests: Coupons, known: Known) -> Problem:
    stressed = np.fmax(tests.stress_amplitude, tests.elastic_strain_amplitude) > 0
    which = _axial(tests) & (tests.strain_amplitude > 0) & stressed
    tests = _chosen(tests, which, "axial tests with a strain_amplitude and a stress_amplitude")
    modulus = known["youngs_modulus"]
    stress = _stress_amplitude(tests, modulus)
    plastic = _plastic_strain(tests.strain_amplitude, stress, modulus)
    unknowns = {K: Unknown(stress.max() / plastic.max() ** 0.1, 2, 1e5, True), N: Unknown(0.1, 0.006, 1)}

    def stress_at(values: Mapping[str, float], load: Array) -> Array:
        return cyclic_stress(load, modulus, values[K], values[N])

    return Problem(tests, tests.strain_amplitude, "strain amplitude", unknowns, None, stress_at, stress, 3)


def _has_several_ratios(amplitude: Array, peak: Array) -> bool:
    """Whether σmax/σa varies other than in step with the amplitude, as it does in a series at one mean stress."""
    if len(peak) < 5 or np.ptp(amplitude) == 0:
        return False
    x, y = np.log(amplitude), np.log(peak)
    return bool(np.std(y - np.polyval(np.polyfit(x, y, 1), x)) > 0.05)


def sn(tests: Coupons, known: Known) -> Problem:
    which = _axial(tests) & (tests.stress_amplitude > 0) & (tests.max_stress > 0)
    tests = _chosen(tests, which, "axial tests with a stress_amplitude and a known mean stress")
    amplitude = tests.stress_amplitude
    peak = tests.max_stress / amplitude
    with_mean = np.abs(peak - 1).max() > _SMALL_MEAN
    # Only tests at different ratios can show what a mean does.
    fits_walker = (
        with_mean and not known.has(WALKER) and _has_several_ratios(amplitude[~tests.runout], peak[~tests.runout])
    )
    w = 1.0 if not with_mean else known[WALKER] if known.has(WALKER) else SWT
    load = amplitude * peak ** (1 - w)
    unknowns = {
        STRENGTH: Unknown(np.median(load * (2 * tests.cycles) ** 0.1), 2, 1e6, True),
        B: Unknown(-0.1, -3, -2e-3),
    }

    def life(values: Mapping[str, float], load: Array) -> Array:
        return 0.5 * (load / values[STRENGTH]) ** (1 / values[B])

    problem = Problem(tests, load, "fully reversed stress amplitude (MPa)", unknowns, life)
    if fits_walker:
        unknowns[WALKER] = Unknown(SWT, 0.01, 1)
        return replace(
            problem, reversed_load=lambda values: amplitude * peak ** (1 - values[WALKER]), method="means by Walker"
        )
    assumed = {WALKER: SWT} if with_mean and not known.has(WALKER) else {}
    return replace(problem, assumed=assumed, method=f"means by Walker with w = {w:g}" * bool(with_mean))


def equivalent_strain(tests: Coupons, known: Known) -> Problem:
    which = _axial(tests) & (tests.strain_amplitude > 0) & (tests.max_stress > 0)
    tests = _chosen(tests, which, "axial tests with a strain_amplitude and a max_stress")
    w, peak = known["walker_exponent"], tests.max_stress
    strain = (2 * tests.strain_amplitude) ** w * (peak / known["youngs_modulus"]) ** (1 - w)
    load = np.maximum(1, peak / known["yield_strength"]) * strain
    least = load[~tests.runout].min(initial=load.max())
    coefficient, exponent = "equivalent_strain_coefficient", "equivalent_strain_exponent"
    unknowns = {
        coefficient: Unknown(np.median(tests.cycles * np.abs(load - least / 3) ** 2.5), 1e-40, 1e6, True),
        exponent: Unknown(-2.5, -20, -0.1),
        THRESHOLD: Unknown(least / 3, 0, least * 0.9999),
    }

    def life(values: Mapping[str, float], load: Array) -> Array:
        with np.errstate(divide="ignore"):
            return values[coefficient] * np.maximum(load - values[THRESHOLD], 0) ** values[exponent]

    return Problem(tests, load, "equivalent strain range λ·Δεeq", unknowns, life, levels=3)


def energy(tests: Coupons, known: Known) -> Problem:
    which = _axial(tests) & (tests.strain_amplitude > 0) & (tests.stress_amplitude > 0) & (tests.max_stress > 0)
    tests = _chosen(tests, which, "axial tests with a strain_amplitude, a stress_amplitude and a known mean stress")
    amplitude, mean, elastic = tests.stress_amplitude, tests.mean_stress, tests.elastic_strain_amplitude
    if np.isnan(elastic).any():
        elastic = np.where(np.isnan(elastic), amplitude / known["youngs_modulus"], elastic)
    plastic = np.maximum(tests.strain_amplitude - elastic, 0)
    load = elastic * np.where(mean <= amplitude, (amplitude + mean) ** 2 / (2 * amplitude), 2 * mean)
    load += plastic * np.maximum(4 * amplitude / (1 + known[N]) - 2 * (amplitude - mean), 0)
    unknowns = {
        "energy_coefficient": Unknown(np.median(load * tests.cycles**0.4), 1e-6, 1e9, True),
        "energy_exponent": Unknown(-0.4, -3, -2e-3),
    }

    def life(values: Mapping[str, float], load: Array) -> Array:
        return (load / values["energy_coefficient"]) ** (1 / values["energy_exponent"])

    return Problem(tests, load, "tensile strain energy (MJ/m³)", unknowns, life)


# In the order of fitting: torsion tests may take their stresses from the cyclic curve, and the energy its exponent.
CURVES: dict[str, Callable[[Coupons, Known], Problem]] = {
    "strain-life": strain_life,
    "cyclic": cyclic,
    "shear-strain-life": shear_strain_life,
    "sn": sn,
    "equivalent-strain": equivalent_strain,
    "energy": energy,
}
