"""The nonproportional factor β with which a life model best predicts out-of-phase tests."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fepost import registry
from fepost.arrays import coupon_lives
from fepost.errors import InputError
from fepost.fitting.coupons import Coupons
from fepost.fitting.curves import K, N, NoSuchTests
from fepost.fitting.histories import coupon_loops, strains_only
from fepost.fitting.known import Known
from fepost.fitting.likelihood import best_scatter, log_likelihood
from fepost.interfaces.life import LifeModel
from fepost.interfaces.plasticity import ELASTIC, PATH_SENSITIVITY
from fepost.material.entries import Entry
from fepost.material.glossary import GLOSSARY
from fepost.solution import Array

CURVE = "out-of-phase"
USUAL_MODEL = "mecp"

_GRID = np.append(0, np.geomspace(0.1, GLOSSARY[PATH_SENSITIVITY].up_to, 16))
_FEWEST, _MOST = 3, 500
_SURE = 1.92  # the fall in ln likelihood at the ends of a 95 % interval
_LEAST_SCATTER = 0.01
_LEAST_EFFECT = 0.05  # of β = 1, in lg N
_NOTICEABLE = 0.1  # in lg N
_UNUSUAL = 5.0


@dataclass(frozen=True)
class PhaseFit:
    temperature: float | None
    tests: Coupons
    model: str
    value: float
    interval: tuple[float, float]
    """At 95 % confidence."""
    scatter: float
    before: Array
    """lg N of each test with β = 0."""
    after: Array
    caution: str = ""

    @property
    def title(self) -> str:
        return "The out-of-phase factor" + ("" if self.temperature is None else f" at {self.temperature:g} °C")

    def within_2(self, lg_life: Array) -> int:
        return int((np.abs(lg_life - np.log10(self.tests.cycles))[~self.tests.runout] <= np.log10(2)).sum())

    @property
    def entry(self) -> Entry:
        stresses = "the cyclic curve's" if strains_only(self.tests).all() else "their own"
        basis = f"{len(self.tests)} out-of-phase tests with {stresses} stresses, through {self.model}"
        return Entry(self.value, f"fitted to {self.tests.path.name}: {basis}", caution=self.caution, model=self.model)


class _Lives:
    def __init__(self, tests: Coupons, known: Known, model: LifeModel) -> None:
        self.tests, self.model, self.material = tests, model, known.material.at(known.temperature)
        self.stress, self.strain = coupon_loops(tests, known, with_strain=True)

    def lg(self, factors: Array) -> Array:
        """(factors, tests), by the code that runs a job."""
        assert self.strain is not None
        by_node = self.material.with_columns({PATH_SENSITIVITY: {None: Entry(factors.repeat(len(self.tests)))}})
        stress, strain = (np.tile(loop, (len(factors), 1, 1)) for loop in (self.stress, self.strain))
        life = coupon_lives(stress, strain, by_node, self.model).reshape(len(factors), -1)
        self.tests.refuse(np.isnan(life.sum(axis=0)), f"'{self.model.name}' gives it no life. Choose another --model.")
        return np.log10(life.clip(1e-30, 1e30))


def _likeliest(lives: _Lives, temperature: float | None) -> PhaseFit:
    """Searched on a grid, since a model's life may jump where its mode of failure changes."""
    tests, observed = lives.tests, np.log10(lives.tests.cycles)
    factors, predicted = np.empty(0), np.empty((0, len(tests)))
    tried = _GRID
    for _ in range(3):
        factors, first = np.unique(np.append(factors, tried), return_index=True)
        predicted = np.vstack([predicted, lives.lg(tried)])[first]
        scatters = [max(best_scatter(observed - each, tests.runout), _LEAST_SCATTER) for each in predicted]
        likelihood = log_likelihood(observed - predicted, np.array(scatters)[:, None], tests.runout).sum(axis=1)
        best = int(likelihood.argmax())
        tried = np.linspace(factors[max(best - 1, 0)], factors[min(best + 1, len(factors) - 1)], 12)[1:-1]
    if np.max(predicted[0] - predicted[np.searchsorted(factors, 1.0)]) < _LEAST_EFFECT:
        raise InputError(f"it hardly changes their lives by '{lives.model.name}'. Add tests that yield, at 90°.")
    fine = np.linspace(0, factors[-1], 4001)
    likely = np.append(fine[np.interp(fine, factors, likelihood) >= likelihood[best] - _SURE], factors[best])
    if likely.max() == factors[-1]:
        raise InputError(
            f"the tests do not fix it: it may be {factors[-1]:g} or more. Check that the material suits them, or add "
            "tests that yield more."
        )
    value, interval = float(f"{factors[best]:.3g}"), (float(likely.min()), float(likely.max()))
    return PhaseFit(
        temperature, tests, lives.model.name, value, interval, scatters[best], predicted[0], predicted[best]
    )


def _cautions(fit: PhaseFit, known: Known, model: LifeModel) -> Iterator[str]:
    if fit.value > _UNUSUAL:
        yield f"{fit.title} is {fit.value:g}, which is unusually high. Check that the other constants suit these tests."
    if strains_only(fit.tests).all() or not known.has(K, N):
        return
    # Measured stresses hold the extra hardening, and a job's do not. So β may be all that stands for it there.
    unknown = np.full(len(fit.tests), np.nan)
    bare = replace(fit.tests, stress_amplitude=unknown, shear_stress_amplitude=unknown, max_stress=unknown)
    lives = _Lives(bare, known, model)
    in_job = lives.lg(np.array([fit.value]))[0]
    excess = min(np.mean(in_job - fit.after), np.mean((in_job - np.log10(fit.tests.cycles))[~fit.tests.runout]))
    if excess > _NOTICEABLE:
        yield (
            f"{fit.title} was fitted with measured stresses. With those of the cyclic curve, as a job has them, it "
            f"gives these tests {10**excess:.2g} times too long a life. Fit them again without their stresses."
        )


def fit_factor(tests: Coupons, known: Known, model_name: str) -> PhaseFit:
    """`known` has the curves of the model, from other tests."""
    tests = tests.take(tests.is_out_of_phase & (tests.strain_amplitude > 0) & (tests.shear_strain_amplitude > 0))
    if not len(tests):
        raise NoSuchTests("it needs tension-torsion tests with both strains and a phase, and there are none.")
    if (broke := int((~tests.runout).sum())) < _FEWEST or len(tests) > _MOST:
        raise InputError(f"it needs {_FEWEST} to {_MOST} out-of-phase tests that broke, and has {broke}.")
    model = registry.load("life", model_name)()
    if not model.uses_strain:
        raise InputError(f"it acts on strain, which '{model.name}' does not use. Choose another --model.")
    known = Known(known.material.with_rules(model.derivations).with_columns({"surface_factor": {}}), known.temperature)
    for name in (*ELASTIC, *model.needs(known.material)):
        known.require(name)
    fit = _likeliest(_Lives(tests, known, model), known.temperature)
    return replace(fit, caution=" ".join(_cautions(fit, known, model)))
