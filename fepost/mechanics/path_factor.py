"""How far a closed path turns, and the strain that a life model takes because of it."""

import numpy as np

from fepost.mechanics.tensor_arrays import deviators
from fepost.solution import Array

_MANY_CYCLES = 40.0  # the length of a path over its spread: 9 for a circle, and 20 for a cross
_OF_YIELDING = 0.8  # so that the estimate from the steps that yield counts only where it is clearly the greater
_STRAIGHT = 0.02  # the factor up to which a path of stress counts as a line; from twice that on, it counts in full


def _steps(tensors: Array) -> tuple[Array, Array]:
    """Midpoints and steps of the deviator, as vectors."""
    points = deviators(tensors) * np.sqrt([1, 1, 1, 2, 2, 2])
    steps = np.roll(points, -1, axis=1) - points
    return points + steps / 2, steps


def _spreads(middles: Array, steps: Array, lengths: Array) -> tuple[Array, Array]:
    """The greatest two principal radii of gyration of a wire whose pieces weigh as these `lengths`."""
    shares = (lengths / np.maximum(lengths.sum(axis=1, keepdims=True), 1e-300))[..., None]
    middles = middles - (shares * middles).sum(axis=1, keepdims=True)
    moments = (shares * middles).transpose(0, 2, 1) @ middles + (shares * steps).transpose(0, 2, 1) @ steps / 12
    values = np.linalg.eigvalsh(np.nan_to_num(moments))
    return np.sqrt(values[:, -1].clip(min=1e-300)), np.sqrt(values[:, -2].clip(min=0.0))


def path_factor(strain: Array, plastic: Array | None = None) -> Array:
    """F of closed paths (nodes, instants, 6), from 0 on a line to near 1 on a circle.

    Many elastic cycles along one line outweigh the few that turn and yield. Given the `plastic` strain, a path of many
    cycles is therefore also weighed by how far each step yields.
    """
    middles, steps = _steps(strain)
    lengths = np.linalg.norm(steps, axis=2)
    greatest, second = _spreads(middles, steps, lengths)
    factor = second / greatest
    if plastic is not None and (many := lengths.sum(axis=1) > _MANY_CYCLES * greatest).any():
        greatest, second = _spreads(middles[many], steps[many], np.linalg.norm(_steps(plastic[many])[1], axis=2))
        factor[many] = np.maximum(factor[many], _OF_YIELDING * second / greatest)
    return factor


def with_path_factor(strain: Array, elastic: Array, load: Array, sensitivity: Array | float) -> Array:
    """ε + β·F·(ε − `elastic`), for (nodes, instants, 6) and the material's β.

    Yielding bends the path of strain a little even under a proportional `load`, which is a stress. That is not counted.
    """
    turning = np.clip(path_factor(load) / _STRAIGHT - 1, 0.0, 1.0) * sensitivity
    nodes, result = np.flatnonzero(turning), strain.copy()
    plastic = strain[nodes] - elastic[nodes]
    result[nodes] += (turning[nodes] * path_factor(strain[nodes], plastic))[:, None, None] * plastic
    return result
