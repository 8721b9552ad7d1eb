"""Tensor operations over whole arrays."""

import numpy as np

from fepost.common.jit import kernel
from fepost.mechanics.tensors import (
    at,
    contract,
    extreme_values,
    hooke,
    minus,
    mises,
    plus,
    principal,
    put_at,
    row,
    times,
)
from fepost.solution import Array

LARGEST_NUMBER = 1e30  # beyond this a value is a solver's mark for "none", and its square may overflow

_LANES = 32


def floats(values: Array | float) -> Array:
    """`values` as the one array type that kernels are compiled for: contiguous float64."""
    return np.require(np.atleast_1d(values), np.float64, ["C_CONTIGUOUS", "WRITEABLE", "ALIGNED", "ENSUREARRAY"])


def per_row(values: Array | float, rows: int) -> Array:
    """A number, or `values` for each of so many `rows`, as an array of that length."""
    return floats(np.broadcast_to(values, rows))


@kernel
def all_finite(table: Array) -> Array:
    """For each row of a 2D array, whether all its values are usable numbers."""
    finite = np.empty(len(table), np.bool_)
    for i in range(len(table)):
        good = 0
        for k in range(table.shape[1]):
            good += abs(table[i, k]) < LARGEST_NUMBER
        finite[i] = good == table.shape[1]
    return finite


@kernel
def superpose(states: Array, which: Array, weights: Array) -> Array:
    """A history from (states, nodes, 6): instant t is the sum over k of weights[t, k] times state which[t, k]."""
    history = np.empty((states.shape[1], len(which), 6))
    for node in range(states.shape[1]):
        for t in range(len(which)):
            total = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
            for k in range(which.shape[1]):
                if weights[t, k] != 0:
                    total = plus(total, times(at(states, which[t, k], node), weights[t, k]))
            put_at(history, node, t, total)
    return history


@kernel
def elastic_strain(stress: Array, modulus: Array, poisson: Array) -> Array:
    strain = np.empty_like(stress)
    for node in range(len(stress)):
        e, nu = modulus[node], poisson[node]
        for t in range(stress.shape[1]):
            put_at(strain, node, t, hooke(at(stress, node, t), e, nu))
    return strain


@kernel
def peak_mises(history: Array) -> Array:
    peak = np.zeros(len(history))
    for node in range(len(history)):
        for t in range(history.shape[1]):
            peak[node] = max(peak[node], mises(at(history, node, t)))
    return peak


@kernel
def _mises(table: Array) -> Array:
    values = np.empty(len(table))
    for i in range(len(table)):
        values[i] = mises(row(table, i))
    return values


def von_mises(tensors: Array) -> Array:
    """The von Mises norm of `tensors` of any shape whose last axis holds the six components."""
    return _mises(floats(tensors).reshape(-1, 6)).reshape(tensors.shape[:-1])


@kernel
def _extremes(table: Array) -> tuple[Array, Array]:
    greatest, least = np.empty(len(table)), np.empty(len(table))
    for i in range(len(table)):
        greatest[i], least[i] = extreme_values(row(table, i))
    return greatest, least


def extreme_principal(tensors: Array) -> tuple[Array, Array]:
    """The greatest and the least principal value, of an array of any shape whose last axis holds the six components."""
    greatest, least = _extremes(floats(tensors).reshape(-1, 6))
    return greatest.reshape(tensors.shape[:-1]), least.reshape(tensors.shape[:-1])


@kernel
def principal_axes(table: Array) -> tuple[Array, Array]:
    """For a `table` of tensors (rows, 6): principal values, greatest first, and directions (rows, 3, 3), one a row."""
    values, directions = np.empty((len(table), 3)), np.empty((len(table), 3, 3))
    # One solution is a long chain of roots and divisions. Laid side by side, several share each instruction.
    lanes = np.zeros((12, _LANES))
    for start in range(0, len(table), _LANES):
        count = min(_LANES, len(table) - start)
        for k in range(count):
            for c in range(6):
                lanes[c, k] = table[np.uint64(start + k), c]
        for k in range(_LANES):
            solved = principal((lanes[0, k], lanes[1, k], lanes[2, k], lanes[3, k], lanes[4, k], lanes[5, k]))
            lanes[0, k], lanes[1, k], lanes[2, k] = solved[0]
            lanes[3, k], lanes[4, k], lanes[5, k] = solved[1]
            lanes[6, k], lanes[7, k], lanes[8, k] = solved[2]
            lanes[9, k], lanes[10, k], lanes[11, k] = solved[3]
        for k in range(count):
            i = np.uint64(start + k)
            for c in range(3):
                values[i, c] = lanes[c, k]
                directions[i, 0, c], directions[i, 1, c] = lanes[3 + c, k], lanes[6 + c, k]
                directions[i, 2, c] = lanes[9 + c, k]
    return values, directions


def contracted(a: Array, b: Array) -> Array:
    """a:b over the last axis."""
    product = a * b
    return product.sum(axis=-1) + product[..., 3:].sum(axis=-1)


def deviators(tensors: Array) -> Array:
    result = tensors.copy()
    result[..., :3] -= tensors[..., :3].mean(axis=-1, keepdims=True)
    return result


def dyads(a: Array, b: Array) -> Array:
    """The symmetric products of vectors `a` and `b`, as six components on the last axis."""
    turned = [1, 2, 0]
    return np.concatenate([a * b, (a * b[..., turned] + b * a[..., turned]) / 2], axis=-1)


@kernel
def differing(one: Array, other: Array, share: float) -> Array:
    """The nodes at which two histories are ever further apart than this share of the first's greatest tensor."""
    differs = np.empty(len(one), np.bool_)
    for node in range(len(one)):
        size, gap = 0.0, 0.0
        for t in range(one.shape[1]):
            here = at(one, node, t)
            step = minus(here, at(other, node, t))
            size, gap = max(size, contract(here, here)), max(gap, contract(step, step))
        differs[node] = gap > share * share * size
    return differs
