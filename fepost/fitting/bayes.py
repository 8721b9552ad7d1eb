"""A Bayesian update of material constants: tested lives are log-normal about those that a life model gives."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fepost import registry
from fepost.arrays import single_loop_plan
from fepost.common.progress import SILENT, Progress
from fepost.common.version import __version__
from fepost.counting.history import History
from fepost.errors import InputError
from fepost.evaluation.assessment import Chunk
from fepost.evaluation.loads import BlockLoad
from fepost.fitting.coupons import Coupons
from fepost.fitting.histories import coupon_loops, has_yielded
from fepost.fitting.known import Known
from fepost.fitting.likelihood import log_likelihood
from fepost.fitting.mcmc import Chain, sample
from fepost.fitting.priors import Prior, choose_priors, constants_in_use, with_values
from fepost.material import Material
from fepost.material.glossary import Quantity
from fepost.material.posterior import Posterior
from fepost.solution import Array

SCATTER = Prior("scatter", 0.2, 1.0, True, Quantity("sd of lg N", "", 1e-3, 3))
_MOST_TESTS = 500
_ENDLESS = 30  # lg N; finite, so that the sampler can find its way out from under a fatigue limit
_CONFLICT = 3  # prior standard deviations
_POOR_MODEL = 0.5  # scatter of lg N


class Lives:
    """The tests' lives by one model, for many sets of constants at once, through the code that runs a job."""

    def __init__(self, tests: Coupons, material: Material, model_name: str) -> None:
        self.model = registry.load("life", model_name)()
        self.known = Known(material.with_rules(self.model.derivations), material.temperature)
        needs = self.model.needs(self.known.material)
        try:
            for name in [*needs, *("youngs_modulus", "poisson_ratio") * self.model.uses_strain]:
                self.known.require(name)
        except InputError as failure:
            raise InputError(f"--model {self.model.name}: {failure}") from None
        self.loops = coupon_loops(tests, self.known, self.model.uses_strain)
        if self.model.linear_elastic:
            yielded = has_yielded(tests, self.loops[0], self.known)
            tests.refuse(
                yielded, f"it yielded, and '{self.model.name}' takes elastic stresses. Choose another --model."
            )
        self.in_use = constants_in_use(self.known, needs)
        self.plan = single_loop_plan(self.model, "solver", np.inf, self.loops[0].shape[1])

    def lg(self, priors: Sequence[Prior], values: Mapping[str, Array]) -> Array:
        """(sets, tests)"""
        sets, tests = len(values[priors[0].name]), len(self.loops[0])
        material = with_values(self.known.material, priors, {name: v.repeat(tests) for name, v in values.items()})
        stress, strain = (None if loop is None else np.tile(loop, (sets, 1, 1)) for loop in self.loops)
        assert stress is not None
        with np.errstate(all="ignore"):
            life = Chunk(self.plan, [BlockLoad(History(stress, strain))], material).assess(self.model.name).life
            return np.minimum(np.log10(life), _ENDLESS).reshape(sets, tests)


@dataclass(frozen=True)
class Update:
    tests: Coupons
    material: Material
    model: str
    seed: int
    priors: list[Prior]
    """Of the constants, and last of the scatter unless it was given"""
    given_scatter: float | None
    chain: Chain
    before: Array
    after: Array
    """lg of each test's life, with the medians of the prior and of the posterior"""
    tests_checksum: str | None = None
    """Of the file of tests, as it was read"""

    @property
    def samples(self) -> dict[str, Array]:
        return _values(self.priors, self.chain.points)

    @property
    def scatter(self) -> float:
        """Standard deviation of lg N about the model."""
        return self.given_scatter or float(np.median(self.samples[SCATTER.name]))

    def doubts(self) -> Iterator[str]:
        if not self.chain.converged:
            yield "The chains have not converged, so the posterior is unreliable. Update fewer constants, or add tests."
        rows = (self.material.rows_in_use(p.name, *[self.material.temperature or 0] * 2) for p in self.priors)
        if any(f"fitted to {self.tests.path.name}" in entry.source for row in rows for entry in row.values()):
            yield f"The priors rest on {self.tests.path.name} too, so its tests count twice. Keep the priors wide."
        for prior, scores in zip(self.priors, self.chain.points.T, strict=True):
            if prior is not SCATTER and abs(scores.mean()) > _CONFLICT:
                yield (
                    f"The tests move {prior.name} by {abs(scores.mean()):.1f} standard deviations of its prior. "
                    "Check the material, the units and the model, or widen the --prior."
                )
        misses = (np.log10(self.tests.cycles) - self.after)[~self.tests.runout]
        if len(misses) and (miss := np.sqrt(np.mean(misses**2))) > min(_POOR_MODEL, 2 * self.scatter):
            yield f"'{self.model}' still misses the tests by {miss:.2g} in lg N. Try another model, or more constants."

    def posterior(self) -> Posterior:
        chain, names = self.chain, [prior.name for prior in self.priors]
        figures = zip(names, chain.autocorrelation, chain.effective_samples, chain.r_hat, strict=True)
        record: dict[str, Any] = {
            "fepost": __version__,
            "tests": self.tests.path.name,
            "sha256": self.tests_checksum,
            "count": len(self.tests),
            "runouts": int(self.tests.runout.sum()),
            "priors": {prior.name: prior.as_record() for prior in self.priors},
            "seed": self.seed,
            "walkers": chain.walkers,
            "steps": chain.steps,
            "acceptance": round(chain.acceptance, 3),
            "diagnostics": {
                name: {"autocorrelation_steps": round(time, 1), "effective_samples": round(n), "r_hat": round(r, 3)}
                for name, time, n, r in figures
            },
            "lg_life_sd": round(self.scatter, 4),
            "warnings": list(self.doubts()),
        }
        constants = {name: values for name, values in self.samples.items() if name != SCATTER.name}
        return Posterior(constants, self.material.temperature, self.material.name, self.model, chain.converged, record)


def _values(priors: Sequence[Prior], scores: Array) -> dict[str, Array]:
    with np.errstate(over="ignore"):
        return {prior.name: prior.value(column) for prior, column in zip(priors, scores.T, strict=False)}


def update(
    tests: Coupons,
    material: Material,
    model: str,
    prior_widths: Sequence[str] = (),
    scatter: float | None = None,
    seed: int = 1,
    progress: Progress = SILENT,
) -> Update:
    """`material` stands at the tests' temperature, and gives the priors' centres."""
    if len(tests) > _MOST_TESTS:
        raise InputError(f"{tests.path} has {len(tests)} tests, and --bayes takes {_MOST_TESTS}. Fit without it.")
    if scatter is not None and not SCATTER.quantity.holds(scatter):
        raise InputError(
            f"--scatter {scatter:g} must be {SCATTER.quantity.limits}: it is the standard deviation of lg N."
        )
    # A part's finish is not the specimens'.
    material = replace(material, stated={k: v for k, v in material.stated.items() if k != "surface_factor"})
    lives = Lives(tests, material, model)
    constants = choose_priors(prior_widths, lives.known, lives.in_use, lives.model.name)
    priors, observed = [*constants, *[SCATTER] * (scatter is None)], np.log10(tests.cycles)

    def log_density(scores: Array) -> Array:
        density, values = np.full(len(scores), -np.inf), _values(priors, scores)
        physical = np.all([prior.quantity.holds(values[prior.name]) for prior in priors], axis=0)
        if physical.any():
            values = {name: column[physical] for name, column in values.items()}
            spread = scatter or values[SCATTER.name][:, None]
            likelihood = log_likelihood(observed - lives.lg(constants, values), spread, tests.runout).sum(axis=1)
            density[physical] = likelihood - 0.5 * (scores[physical] ** 2).sum(axis=1)
        return np.where(np.isnan(density), -np.inf, density)

    def lg_life_at(scores: Array) -> Array:
        return lives.lg(constants, _values(constants, scores[None]))[0]

    before = lg_life_at(np.zeros(len(constants)))
    tests.refuse(np.isnan(before), f"'{lives.model.name}' gives it no life. Choose another --model.")
    chain = sample(log_density, len(priors), seed, progress)
    after = lg_life_at(np.median(chain.points, axis=0))
    tests.refuse(
        (after >= _ENDLESS) & ~tests.runout,
        f"it broke, but '{lives.model.name}' finds no damage. Choose another --model.",
    )
    return Update(tests, material, lives.model.name, seed, priors, scatter, chain, before, after)
