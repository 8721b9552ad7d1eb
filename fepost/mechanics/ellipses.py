"""Harmonic stress. Its parts (nodes, 2, 6) are R and I, and at phase θ it is R·cos θ − I·sin θ: an ellipse."""

import numpy as np

from fepost.mechanics.tensor_arrays import contracted, deviators, dyads, floats, principal_axes
from fepost.solution import Array

POINTS = 72  # on a loop; a range is then at most 0.1 % short
PHASES = np.arange(POINTS) * 2 * np.pi / POINTS

_STARTS = 6  # phases in half a turn, from the best of which the greatest principal stress is sought
_CLIMBS = 3


def mises_product(a: Array, b: Array) -> Array:
    """The square of the von Mises norm where `a` is `b`."""
    return 1.5 * contracted(deviators(a), b)


def at_phase(parts: Array, phase: Array) -> Array:
    return parts[:, 0] * np.cos(phase)[:, None] - parts[:, 1] * np.sin(phase)[:, None]


def from_phase(parts: Array, phase: Array) -> Array:
    """The same ellipses, each starting at its `phase`."""
    return floats(np.stack([at_phase(parts, phase), at_phase(parts, phase - np.pi / 2)], axis=1))


def peak_phase(parts: Array) -> Array:
    """Of the greatest von Mises stress; on a circle, of the greatest pressure."""
    real, imaginary = parts[:, 0], parts[:, 1]

    def product(a: Array, b: Array) -> Array:
        return mises_product(a, b) + 1e-6 * contracted(a, b)

    return np.arctan2(-2 * product(real, imaginary), product(real, real) - product(imaginary, imaginary)) / 2


def squares_about(centre: Array, parts: Array, pressure: float = 0.0) -> Array:
    """(nodes, POINTS): the square of the von Mises norm of centre + stress, plus `pressure` times that of its trace."""
    terms = centre, parts[:, 0], parts[:, 1]
    traces, shapes = [term[:, :3].sum(axis=1) for term in terms], [deviators(term) for term in terms]
    waves = np.ones(POINTS), np.cos(PHASES), -np.sin(PHASES)
    pairs = [(i, k) for i in range(3) for k in range(i, 3)]
    products = [1.5 * contracted(shapes[i], terms[k]) + pressure * traces[i] * traces[k] for i, k in pairs]
    return np.column_stack(products) @ np.array([(1 + (i != k)) * waves[i] * waves[k] for i, k in pairs])


def greatest_principal(parts: Array) -> Array:
    """The stress (nodes, 6) at the phase where a principal stress is greatest in size."""
    starts, nodes = np.arange(_STARTS) * np.pi / _STARTS, np.arange(len(parts))
    parts = from_phase(parts, peak_phase(parts))
    values, axes = principal_axes(floats(round_the_loop(np.zeros_like(parts[:, 0]), parts, starts)).reshape(-1, 6))
    best = np.abs(values).reshape(len(parts), -1).argmax(axis=1)
    direction, stress = axes.reshape(len(parts), -1, 3)[nodes, best], parts[:, 0]
    for _ in range(_CLIMBS):
        along = contracted(dyads(direction, direction)[:, None], parts)
        stress = at_phase(parts, np.arctan2(-along[:, 1], along[:, 0]))
        direction = principal_axes(floats(stress))[1][:, 0]
    return stress


def round_the_loop(centre: Array, parts: Array, phases: Array = PHASES) -> Array:
    """(nodes, phases, 6)"""
    waves = np.column_stack([np.ones(len(phases)), np.cos(phases), -np.sin(phases)])
    return waves @ np.concatenate([centre[:, None], parts], axis=1)
