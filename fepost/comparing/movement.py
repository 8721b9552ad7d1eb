"""Telling a part that was moved, turned or rescaled from one whose shape has changed."""

import numpy as np

from fepost.comparing.counterparts import REACH, Shape
from fepost.solution import Array

_RIGID = 10  # how many times its change of shape a part must have moved
_THIN = 0.02  # of a part's thickness: a shift that already matters to the stress in bending
_FLAT = 1e-4  # of its size: no thickness at all
_UNIT = 2.4  # an inch is 2.54 cm, and no two units of length are nearer


def _moments(shape: Shape) -> tuple[Array, Array]:
    """The surface's centroid, and the root of its second moments about that: lengths that no remeshing changes."""
    skin = shape.skin
    weights = np.linalg.norm(skin.areas, axis=1)
    weights /= weights.sum() or 1
    centre = weights @ skin.points[skin.triangles].mean(axis=1)
    arms = skin.points[skin.triangles] - centre
    arms = np.concatenate([arms, arms.sum(axis=1, keepdims=True)], axis=1)
    squares, axes = np.linalg.eigh(np.einsum("t,tci,tck->ik", weights / 12, arms, arms))
    return centre, axes * np.sqrt(squares.clip(0)) @ axes.T


def displacement(a: Shape, b: Shape) -> float:
    """How far B's outline lies from A's, in mm, if B looks like the same part in another place; otherwise 0."""
    first, second = (np.array([shape.skin.points.min(axis=0), shape.skin.points.max(axis=0)]) for shape in (a, b))
    apart, size = float(np.linalg.norm(second - first, axis=1).max()), a.skin.size
    thinnest = a.skin.extent[a.skin.extent > _FLAT * size].min(initial=size)
    if apart <= min(REACH * size, _THIN * thinnest):
        return 0.0
    if _RIGID * np.abs(a.skin.extent - b.skin.extent).max() < min(apart, size):
        return apart
    if apart <= REACH * size or a.skin.is_cloud or b.skin.is_cloud:
        return 0.0
    (centre_a, spread_a), (centre_b, spread_b) = _moments(a), _moments(b)
    moved = max(float(np.linalg.norm(centre_b - centre_a)), float(np.linalg.norm(spread_b - spread_a, 2)))
    reshaped = np.abs(np.linalg.eigvalsh(spread_b) - np.linalg.eigvalsh(spread_a)).max()
    return apart if min(moved, size / 4) > max(_RIGID * reshaped, REACH * size / 2) else 0.0


def is_rescaled(a: Shape, b: Shape) -> bool:
    """Whether B has A's proportions at quite another size, as when one was read in the wrong unit."""
    factor = b.skin.size / a.skin.size
    return not 1 / _UNIT < factor < _UNIT and bool(
        np.abs(b.skin.extent - factor * a.skin.extent).max() < b.skin.size / 10
    )
