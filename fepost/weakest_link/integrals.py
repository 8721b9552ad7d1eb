"""Integrals of a power of the life over a part's surface or volume."""

from typing import NamedTuple

import numpy as np

from fepost.preparation.surfaces.shape_functions import gauss_rule, shape_functions, with_shape_functions
from fepost.preparation.surfaces.skin import Part
from fepost.solution import Array

ROOT = 8  # life^(−1/8) is about as smooth as stress, so it is what shape functions can interpolate
_POINTS_AT_ONCE = 2**19


class Patch(NamedTuple):
    """Faces or cells of one kind."""

    kind: str
    nodes: Array
    times: float = 1.0
    """Of a plate: its thickness for an edge or a volume, and 2 for its faces"""


def patches(part: Part, volume: bool, cut: bool = False) -> list[Patch]:
    """The volume; or the free surface; or the `cut` faces."""
    thickness = part.flat and part.flat.thickness
    cells = [with_shape_functions(kind, block) for kind, block in part.body.cells.items()]
    if volume:
        return [Patch(*each, thickness or 1.0) for each in cells if not cut]
    found = [Patch(faces.kind, faces.nodes[faces.cut == cut], thickness or 1.0) for faces in part.skin]
    return found + [Patch(*each, 2.0) for each in cells if thickness and not cut]


def _measure(tangents: Array) -> Array:
    """Length, area or volume per unit of natural coordinates, from (axes, ..., 3) tangents."""
    if len(tangents) == 1:
        return np.linalg.norm(tangents[0], axis=-1)
    normal = np.cross(tangents[0], tangents[1])
    return np.linalg.norm(normal, axis=-1) if len(tangents) == 2 else np.abs((normal * tangents[2]).sum(axis=-1))


def integrate(part: Part, patch: Patch, weakness: Array, shapes: Array) -> tuple[Array, Array]:
    """Each face's size, and its (fields, faces) integrals of weakness^(8m), with m from `shapes`.

    `weakness` is (fields, mesh nodes) of (Nmin/N)^(1/8). Interpolating the hazard itself could make it negative.
    """
    places, weights = gauss_rule(patch.kind)
    values, slopes = shape_functions(patch.kind, places)
    size, integrals = np.zeros(len(patch.nodes)), np.zeros((len(weakness), len(patch.nodes)))
    step = _POINTS_AT_ONCE // len(places)
    for rows in (slice(start, start + step) for start in range(0, len(size), step)):
        corners = part.points[patch.nodes[rows]]
        share = patch.times * weights * _measure(slopes[:, None] @ corners)
        if part.flat and part.flat.axis is not None:
            share *= 2 * np.pi * np.linalg.norm(part.flat.outwards(values @ corners), axis=-1)
        between = (weakness[:, patch.nodes[rows]] @ values.T).clip(0)
        size[rows], integrals[:, rows] = share.sum(axis=1), (share * between ** (ROOT * shapes[rows, None])).sum(axis=2)
    return size, integrals
