"""A linear model by maximum likelihood, with normal scatter, where some observations are only lower bounds."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from fepost.fitting.likelihood import log_likelihood
from fepost.solution import Array

_LEAST_SCATTER = 1e-5


class Line(NamedTuple):
    weights: Array
    covariance: Array
    """Rows and columns are 0 for a weight that is held at 0."""
    scatter: float
    likelihood: float
    """Its logarithm, up to a constant."""
    leverage: Array
    """Each observation's pull on its own fitted value."""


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


def _free_line(terms: Array, observed: Array, censored: Array) -> Line | None:
    sizes = np.maximum(np.linalg.norm(terms, axis=0), 1e-300)
    singular = np.linalg.svd(terms[~censored] / sizes, compute_uv=False)
    if len(singular) < terms.shape[1] or singular[-1] < 1e-9 * singular[0]:
        return None
    basis, triangle = np.linalg.qr(terms / sizes)
    weights = basis.T @ observed
    scatter = max(float(np.sqrt(np.mean((observed - basis @ weights) ** 2))), _LEAST_SCATTER)
    if censored.any():
        weights, scatter = _with_bounds(basis, observed, censored, weights, max(scatter, 0.01))
    residual = observed - basis @ weights
    to_terms = np.linalg.inv(triangle) / sizes[:, None]
    information = (basis.T * _slopes(residual / scatter, censored)[1]) @ basis / scatter**2
    covariance = to_terms @ np.linalg.pinv(information) @ to_terms.T
    likelihood = float(log_likelihood(residual, scatter, censored).sum())
    return Line(to_terms @ weights, covariance, scatter, likelihood, (basis**2).sum(axis=1))


def best_line(terms: Array, observed: Array, censored: Array, falling: Sequence[int] = ()) -> Line | None:
    """`terms` is (observations, weights). Of the weights listed as `falling`, none is above 0, and not all are 0.

    None where the exact observations do not fix the weights, or no such line falls.
    """
    count, best = terms.shape[1], None
    for held in (each for size in range(max(len(falling), 1)) for each in combinations(falling, size)):
        free = [k for k in range(count) if k not in held]
        if (line := _free_line(terms[:, free], observed, censored)) is None:
            continue
        weights, covariance = np.zeros(count), np.zeros((count, count))
        weights[free], covariance[np.ix_(free, free)] = line.weights, line.covariance
        if all(weights[k] < 0 for k in falling if k in free) and (not best or line.likelihood > best.likelihood + 1e-9):
            best = line._replace(weights=weights, covariance=covariance)
    return best
