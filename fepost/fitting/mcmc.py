"""Markov chain Monte Carlo with emcee, run until its diagnostics pass."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fepost.common.progress import Progress
from fepost.errors import InputError
from fepost.solution import Array

SAMPLES = 2000
STEPS_PER_AUTOCORRELATION, LARGEST_R_HAT = 50, 1.05
_WARM_UP, _ROUND, _MOST_ROUNDS = 150, 400, 15
_STRAGGLER = 20  # in log density below the median walker


class Chain(NamedTuple):
    points: Array
    """(SAMPLES, dimensions)"""
    steps: int
    walkers: int
    acceptance: float
    autocorrelation: Array
    """In steps, for each dimension"""
    r_hat: Array

    @property
    def effective_samples(self) -> Array:
        return self.steps * self.walkers / self.autocorrelation

    @property
    def converged(self) -> bool:
        long_enough = self.steps >= STEPS_PER_AUTOCORRELATION * self.autocorrelation
        return bool(np.all(long_enough & (self.r_hat <= LARGEST_R_HAT)))


def require_emcee() -> Any:
    try:
        import emcee
    except ImportError:
        raise InputError('--bayes needs the extra "bayes". Install it with: pip install emcee') from None
    return emcee


def split_r_hat(chain: Array) -> Array:
    """Gelman and Rubin's ratio over the halves of each walker's path; `chain` is (steps, walkers, dimensions)."""
    half = len(chain) // 2
    halves = np.concatenate([chain[:half], chain[-half:]], axis=1)
    within = np.maximum(halves.var(axis=0, ddof=1).mean(axis=0), 1e-300)
    return np.sqrt((half - 1) / half + halves.mean(axis=0).var(axis=0, ddof=1) / within)


def _start(log_density: Callable[[Array], Array], walkers: int, size: int, random: np.random.Generator) -> Array:
    """Spread like the prior, so that walkers which agree in the end show something."""
    found = np.empty((0, size))
    for _ in range(100):
        points = random.standard_normal((walkers // 2, size))
        found = np.concatenate([found, points[np.isfinite(log_density(points))]])
        if len(found) >= walkers:
            return found[:walkers]
    raise InputError("Almost all of the prior lies outside the constants' physical ranges. Narrow the --prior.")


def sample(log_density: Callable[[Array], Array], size: int, seed: int, progress: Progress) -> Chain:
    """`log_density` takes (points, size), scaled so that the prior is a standard normal."""
    emcee, random = require_emcee(), np.random.default_rng(seed)
    walkers = max(32, 8 * size)
    moves = [(emcee.moves.DEMove(), 0.9), (emcee.moves.StretchMove(), 0.1)]
    sampler = emcee.EnsembleSampler(walkers, size, log_density, moves=moves, vectorize=True)
    sampler.random_state = np.random.RandomState(random.integers(2**32)).get_state()
    with progress.step("Sampling the posterior"):
        state = sampler.run_mcmc(_start(log_density, walkers, size, random), _WARM_UP, store=False)
        points, lost = state.coords, state.log_prob < np.median(state.log_prob) - _STRAGGLER
        points[lost] = random.choice(points[~lost], lost.sum())
        state = sampler.run_mcmc(points, _WARM_UP, store=False, skip_initial_state_check=True)
        for _ in range(_MOST_ROUNDS):
            state = sampler.run_mcmc(state, _ROUND, skip_initial_state_check=True)
            path = sampler.get_chain()
            with np.errstate(invalid="ignore", divide="ignore"):  # a walker that never moved
                times = np.nan_to_num(sampler.get_autocorr_time(tol=0), nan=len(path)).clip(1)
            kept = random.choice(path.reshape(-1, size), SAMPLES, replace=False)
            chain = Chain(kept, len(path), walkers, float(sampler.acceptance_fraction.mean()), times, split_r_hat(path))
            if chain.converged:
                break
    return chain
