"""Symmetric tensors and vectors as tuples, for use inside kernels.

Rows are read and written by unsigned numbers, which spares the test for an index that counts from the end.
"""

import math

import numpy as np

from fepost.common.jit import inline
from fepost.solution import Array

Tensor = tuple[float, float, float, float, float, float]
Vector = tuple[float, float, float]


@inline
def row(table: Array, i: int) -> Tensor:
    r = np.uint64(i)
    return table[r, 0], table[r, 1], table[r, 2], table[r, 3], table[r, 4], table[r, 5]


@inline
def at(history: Array, node: int, i: int) -> Tensor:
    h, n, t = history, np.uint64(node), np.uint64(i)
    return h[n, t, 0], h[n, t, 1], h[n, t, 2], h[n, t, 3], h[n, t, 4], h[n, t, 5]


@inline
def vector(table: Array, i: int) -> Vector:
    return table[i, 0], table[i, 1], table[i, 2]


@inline
def axis_of(directions: Array, i: int, k: int) -> Vector:
    return directions[i, k, 0], directions[i, k, 1], directions[i, k, 2]


@inline
def put(table: Array, i: int, values: tuple[float, ...]) -> None:
    for k in range(len(values)):
        table[np.uint64(i), k] = values[k]


@inline
def put_at(history: Array, node: int, i: int, t: Tensor) -> None:
    for k in range(6):
        history[np.uint64(node), np.uint64(i), k] = t[k]


@inline
def minus(a: Tensor, b: Tensor) -> Tensor:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3], a[4] - b[4], a[5] - b[5]


@inline
def plus(a: Tensor, b: Tensor) -> Tensor:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3], a[4] + b[4], a[5] + b[5]


@inline
def times(a: Tensor, f: float) -> Tensor:
    return f * a[0], f * a[1], f * a[2], f * a[3], f * a[4], f * a[5]


@inline
def contract(a: Tensor, b: Tensor) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + 2 * (a[3] * b[3] + a[4] * b[4] + a[5] * b[5])


@inline
def mean_normal(t: Tensor) -> float:
    return (t[0] + t[1] + t[2]) * (1 / 3)


@inline
def deviator(t: Tensor) -> Tensor:
    m = mean_normal(t)
    return t[0] - m, t[1] - m, t[2] - m, t[3], t[4], t[5]


@inline
def mises(t: Tensor) -> float:
    d = deviator(t)
    return math.sqrt(1.5 * contract(d, d))


@inline
def hooke(stress: Tensor, modulus: float, poisson: float) -> Tensor:
    s = times(stress, (1 + poisson) / modulus)
    lateral = poisson / modulus * (stress[0] + stress[1] + stress[2])
    return s[0] - lateral, s[1] - lateral, s[2] - lateral, s[3], s[4], s[5]


@inline
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inline
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inline
def mix(a: Vector, f: float, b: Vector, g: float) -> Vector:
    return f * a[0] + g * b[0], f * a[1] + g * b[1], f * a[2] + g * b[2]


@inline
def unit(a: Vector) -> Vector:
    f = 1 / math.sqrt(dot(a, a))
    return f * a[0], f * a[1], f * a[2]


@inline
def traction(t: Tensor, n: Vector) -> Vector:
    return (
        t[0] * n[0] + t[3] * n[1] + t[5] * n[2],
        t[3] * n[0] + t[1] * n[1] + t[4] * n[2],
        t[5] * n[0] + t[4] * n[1] + t[2] * n[2],
    )


@inline
def dyad(a: Vector, b: Vector) -> Tensor:
    """The symmetric product: contracted with a tensor T it gives a·T·b."""
    return (
        a[0] * b[0],
        a[1] * b[1],
        a[2] * b[2],
        0.5 * (a[0] * b[1] + a[1] * b[0]),
        0.5 * (a[1] * b[2] + a[2] * b[1]),
        0.5 * (a[0] * b[2] + a[2] * b[0]),
    )


@inline
def across(n: Vector) -> tuple[Vector, Vector]:
    """Two unit vectors square to `n` and to each other."""
    u = unit((-n[1], n[0], 0.0) if abs(n[2]) < 0.7 else (0.0, -n[2], n[1]))
    return u, cross(n, u)


@inline
def in_plane_axis(half_difference: float, shear: float) -> tuple[float, float, float]:
    """For a tensor in a plane: the radius of Mohr's circle, and cosine and sine of its greater principal direction."""
    radius = math.sqrt(half_difference * half_difference + shear * shear)
    c, s = (radius + half_difference, shear) if half_difference >= 0 else (shear, radius - half_difference)
    length = math.sqrt(c * c + s * s)
    return (radius, c / length, s / length) if length > 0 else (radius, 1.0, 0.0)


@inline
def _lone_root(d: Tensor) -> float:
    """The eigenvalue furthest from the other two, of a deviator scaled so that d:d = 6."""
    det = d[0] * (d[1] * d[2] - d[4] * d[4]) - d[3] * (d[3] * d[2] - d[4] * d[5]) + d[5] * (d[3] * d[4] - d[1] * d[5])
    r = abs(det)
    # This root of x³ - 3x = r is never near a double root, so two Newton steps from a cubic fit reach rounding error.
    x = 1.732184 + r * (0.165217 + r * (-0.020317 + r * 0.002344))
    x -= (x * (x * x - 3) - r) / (3 * x * x - 3)
    x -= (x * (x * x - 3) - r) / (3 * x * x - 3)
    return x if det >= 0 else -x


@inline
def extreme_values(t: Tensor) -> tuple[float, float]:
    """The greatest and least eigenvalues, to about 1e-8 of the tensor's size."""
    m, d = mean_normal(t), deviator(t)
    size = math.sqrt(contract(d, d) * (1 / 6))
    if size < 1e-150:
        return m, m
    x = _lone_root(times(d, 1 / size))
    spread = math.sqrt(max(3 - 0.75 * x * x, 0.0))
    return m + size * max(x, spread - 0.5 * x), m + size * min(x, -spread - 0.5 * x)


@inline
def _longer(a: Vector, b: Vector) -> Vector:
    return b if dot(b, b) > dot(a, a) else a


@inline
def principal(t: Tensor) -> tuple[Vector, Vector, Vector, Vector]:
    """The eigenvalues, greatest first, then their three directions. Accurate also where two are equal."""
    m, d = mean_normal(t), deviator(t)
    size = math.sqrt(contract(d, d) * (1 / 6))
    if size < 1e-150:
        return (m, m, m), (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)
    d = times(d, 1 / size)
    x = _lone_root(d)
    a, b, c = (d[0] - x, d[3], d[5]), (d[3], d[1] - x, d[4]), (d[5], d[4], d[2] - x)
    lone = unit(_longer(_longer(cross(a, b), cross(b, c)), cross(c, a)))
    u, v = across(lone)
    on_u = traction(d, u)
    radius, cosine, sine = in_plane_axis(dot(on_u, u) + 0.5 * x, dot(on_u, v))
    upper, lower = mix(u, cosine, v, sine), mix(u, -sine, v, cosine)
    high, low = m + size * (radius - 0.5 * x), m + size * (-radius - 0.5 * x)
    if x > 0:
        return (m + size * x, high, low), lone, upper, lower
    return (high, low, m + size * x), upper, lower, lone
