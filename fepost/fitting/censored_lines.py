"""A linear model by maximum likelihood, with normal scatter, where some observations are only lower bounds."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy.special import log_ndtr

from fepost.fitting.likelihood import log_likelihood
from fepost.solution import Array

_LEAST_SCATTER = 1e-5


@dataclass(frozen=True)
class Line:
    """Its `weights` multiply the `terms`. Those that are not `free` are held at 0."""

    terms: Array
    free: list[int]
    weights: Array
    residuals: Array
    censored: Array
    scatter: float

    @cached_property
    def likelihood(self) -> float:
        """Its logarithm, up to a constant."""
        return float(log_likelihood(self.residuals, self.scatter, self.censored).sum())

    @property
    def covariance(self) -> Array:
        stiffness = _slopes(self.residuals / self.scatter, self.censored)[1]
        weighted = self.terms[:, self.free] * np.sqrt(stiffness)[:, None]
        sizes = np.linalg.norm(weighted, axis=0)
        spread = self.scatter * np.linalg.pinv(weighted / sizes) / sizes[:, None]
        covariance = np.zeros((len(self.weights),) * 2)
        covariance[np.ix_(self.free, self.free)] = spread @ spread.T
        return covariance

    @property
    def leverage(self) -> Array:
        """Each observation's pull on its own fitted value."""
        return np.asarray((np.linalg.qr(self.terms[:, self.free])[0] ** 2).sum(axis=1))


def _with_bounds(terms: Array, observed: Array, censored: Array, start: Array, scatter: float) -> tuple[Array, float]:
    """Newton's method on the weights over the scatter and its inverse, in which the likelihood is concave."""
    rows, exact = np.column_stack([-terms, observed]), int((~censored).sum())

    def likelihood(point: Array) -> float:
        if not 0 < point[-1] <= 1 / _LEAST_SCATTER:
            return -np.inf
        return float(log_likelihood(rows @ point / point[-1], 1 / point[-1], censored).sum())

    point = np.append(start, 1) / scatter
    for _ in range(200):
        pull, stiffness = _slopes(rows @ point, censored)
        gradient, curvature = -rows.T @ pull, (rows.T * stiffness) @ rows
        gradient[-1] += exact / point[-1]
        curvature[-1, -1] += exact / point[-1] ** 2
        step, before = np.linalg.lstsq(curvature, gradient, rcond=None)[0], likelihood(point)
        share = next((0.5**k for k in range(40) if likelihood(point + 0.5**k * step) >= before), 0.0)
        point = point + share * step
        if share * (gradient @ step) < 1e-12:
            break
    return point[:-1] / point[-1], float(1 / point[-1])


def _slopes(z: Array, censored: Array) -> tuple[Array, Array]:
    """The first and second derivatives of −ln likelihood, by the residual in standard deviations."""
    hazard = np.exp(-0.5 * z * z - 0.5 * np.log(2 * np.pi) - log_ndtr(-z))
    return np.where(censored, hazard, z), np.where(censored, np.clip(hazard * (hazard - z), 0, 1), 1.0)


def _free_line(terms: Array, free: list[int], observed: Array, censored: Array) -> Line | None:
    sizes = np.maximum(np.linalg.norm(terms[:, free], axis=0), 1e-300)
    scaled = terms[:, free] / sizes
    found, _, rank, _ = np.linalg.lstsq(scaled[~censored], observed[~censored], rcond=1e-9)
    if rank < len(free):
        return None
    scatter = max(float(np.sqrt(np.mean((observed - scaled @ found) ** 2))), _LEAST_SCATTER)
    if censored.any():
        basis, triangle = np.linalg.qr(scaled)
        found, scatter = _with_bounds(basis, observed, censored, triangle @ found, max(scatter, 0.01))
        found = np.linalg.solve(triangle, found)
    weights = np.zeros(terms.shape[1])
    weights[free] = found / sizes
    return Line(terms, free, weights, observed - scaled @ found, censored, scatter)


def best_line(terms: Array, observed: Array, censored: Array, falling: Sequence[int] = ()) -> Line | None:
    """`terms` is (observations, weights). Of the weights listed as `falling`, none is above 0, and not all are 0.

    None where the exact observations do not fix the weights, or no such line falls.
    """
    best = None
    for held in (each for size in range(max(len(falling), 1)) for each in combinations(falling, size)):
        line = _free_line(terms, [k for k in range(terms.shape[1]) if k not in held], observed, censored)
        if line is None or any(line.weights[k] >= 0 for k in falling if k not in held):
            continue
        if not held:
            return line
        if best is None or line.likelihood > best.likelihood + 1e-9:
            best = line
    return best
