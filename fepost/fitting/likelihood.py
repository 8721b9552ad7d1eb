"""Maximum likelihood for normal scatter, where some observations are only lower bounds."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares, minimize_scalar
from scipy.special import log_ndtr

from fepost.solution import Array

_LEAST_SCATTER, _MOST_SCATTER = 1e-5, 10.0


class Unknown(NamedTuple):
    start: float
    low: float
    high: float
    logarithmic: bool = False


class Response(NamedTuple):
    """One measured quantity, with a scatter of its own."""

    observed: Array
    censored: Array
    predict: Callable[[Mapping[str, float]], Array]


class Optimum(NamedTuple):
    values: dict[str, float]
    errors: dict[str, float]
    """Standard errors; of lg(value) for a logarithmic unknown."""
    scatter: list[float]
    at_bound: list[str]


def log_likelihood(residual: Array, scatter: Array | float, censored: Array) -> Array:
    """Of each observation, up to a constant. A residual is observed less predicted."""
    z = residual / scatter
    return np.where(censored, log_ndtr(-z), -0.5 * z * z - np.log(scatter))


def best_scatter(residual: Array, censored: Array) -> float:
    if not censored.any():
        return max(float(np.sqrt(np.mean(residual**2))), _LEAST_SCATTER)
    found = minimize_scalar(
        lambda log_scatter: -log_likelihood(residual, np.exp(log_scatter), censored).sum(),
        bounds=np.log([_LEAST_SCATTER, _MOST_SCATTER]),
        options={"xatol": 1e-9},
    )
    return float(np.exp(found.x))


def _standard_errors(jacobian: Array) -> Array:
    _, sizes, directions = np.linalg.svd(jacobian, full_matrices=False)
    return np.sqrt(((directions / np.maximum(sizes, 1e-30)[:, None]) ** 2).sum(axis=0))


def maximise(unknowns: Mapping[str, Unknown], held: Mapping[str, float], responses: Sequence[Response]) -> Optimum:
    """Alternates between the constants, by least squares on the deviances, and each response's scatter."""
    free = {name: unknown for name, unknown in unknowns.items() if name not in held}
    start, low, high = np.array([np.log10(u[:3]) if u.logarithmic else u[:3] for u in free.values()]).T

    def named(point: Array) -> dict[str, float]:
        fitted = {name: float(10**x if free[name].logarithmic else x) for name, x in zip(free, point, strict=True)}
        return {**held, **fitted}

    def residuals(point: Array) -> list[Array]:
        with np.errstate(all="ignore"):
            predicted = [response.predict(named(point)) for response in responses]
        return [r.observed - np.nan_to_num(p, nan=-50).clip(-50, 50) for r, p in zip(responses, predicted, strict=True)]

    def scatters(point: Array) -> list[float]:
        return [best_scatter(each, r.censored) for each, r in zip(residuals(point), responses, strict=True)]

    def deviances(point: Array, scatter: list[float]) -> Array:
        scaled = [(each / s, r.censored) for each, s, r in zip(residuals(point), scatter, responses, strict=True)]
        return np.concatenate([np.where(censored, np.sqrt(-2 * log_ndtr(-z)), z) for z, censored in scaled])

    point = start.clip(low, high)
    scatter = scatters(point)
    for _ in range(100):
        step = least_squares(
            deviances, point, "3-point", (low, high), x_scale="jac", ftol=1e-12, xtol=1e-12, args=(scatter,)
        )
        point, before, scatter = step.x, scatter, scatters(step.x)
        if np.allclose(scatter, before, rtol=1e-6, atol=0):
            break
    edge = np.minimum(point - low, high - point) < 1e-5 * (high - low)
    errors = dict(zip(free, _standard_errors(step.jac).tolist(), strict=True))
    return Optimum(named(point), errors, scatter, [name for name, on in zip(free, edge, strict=True) if on])
