"""How far the material reaches from a point in it."""

from typing import Any, NamedTuple

import numpy as np

from fepost.formats.elements.grid import vtk_grid
from fepost.preparation.gradients.boundary import unit
from fepost.preparation.surfaces.skin import Part
from fepost.solution import Array, Mesh

_QUAD8 = [(0, 4, 7), (4, 1, 5), (5, 2, 6), (6, 3, 7), (4, 5, 6), (4, 6, 7)]
_PIECES: dict[str, list[Any]] = {
    "line": [(0, 1)],
    "line3": [(0, 2), (2, 1)],
    "triangle": [(0, 1, 2)],
    "triangle6": [(0, 3, 5), (3, 1, 4), (5, 4, 2), (3, 4, 5)],
    "quad": [(0, 1, 2), (0, 2, 3)],
    "quad8": _QUAD8,
    "quad9": _QUAD8,
}
_GRAZING = 0.5  # cosine to a face's normal, below which the surface only curves away from a ray
_MOST_MIRRORS = 4
_ASIDE = 1e-5 * np.array([[0.31, 0.73, -0.59], [-0.83, 0.19, 0.47]])


class Exit(NamedTuple):
    """Where rays leave the material; the distance is `inf` for one that never does."""

    distance: Array
    outward: Array
    cut: Array
    grazes: Array


class Rays:
    def __init__(self, part: Part) -> None:
        from vtkmodules.vtkCommonDataModel import vtkStaticCellLocator

        self.flat, skin = part.flat, part.skin
        pieces = np.vstack([faces.nodes[:, _PIECES[faces.kind]].reshape(-1, 3 - bool(part.flat)) for faces in skin])
        self.outward = np.vstack([np.repeat(faces.outward, len(_PIECES[faces.kind]), axis=0) for faces in skin])
        self.cut = np.concatenate([np.repeat(faces.cut, len(_PIECES[faces.kind])) for faces in skin])
        used = part.points[np.concatenate([faces.nodes.ravel() for faces in skin])]
        self.size = float(np.linalg.norm(np.ptp(used, axis=0)))
        surface = Mesh(part.body.node_id, part.points, {"triangle": pieces})
        if part.flat:  # each edge is drawn out to a fence across the plane
            ends, across = part.points[pieces], part.flat.normal * self.size / 100
            corners = np.concatenate([ends - across, ends[:, ::-1] + across], axis=1).reshape(-1, 3)
            surface = Mesh(np.arange(len(corners)), corners, {"quad": np.arange(len(corners)).reshape(-1, 4)})
        self.locator = vtkStaticCellLocator()
        self.locator.SetDataSet(vtk_grid(surface))
        self.locator.BuildLocator()

    def _pieces_met(self, starts: Array, ways: Array) -> tuple[Array, Array]:
        from vtkmodules.vtkCommonCore import reference
        from vtkmodules.vtkCommonDataModel import vtkGenericCell

        share: Any = reference(0.0)
        piece: Any = reference(0)
        unused, part, cell, meets = [0.0, 0.0, 0.0], reference(0), vtkGenericCell(), self.locator.IntersectWithLine
        lines = zip(starts.tolist(), (starts + 1.01 * self.size * ways).tolist(), strict=True)
        found = [
            (share.get(), piece.get())
            if one != other and meets(one, other, 1e-7, share, unused, unused, part, piece, cell)
            else (np.inf, 0)
            for one, other in lines
        ]
        shares, pieces = np.array(found).reshape(-1, 2).T
        return 1.01 * self.size * shares, pieces.astype(int)

    def _met(self, starts: Array, ways: Array) -> tuple[Array, Array]:
        """A ray may slip between two pieces by rounding. One that meets nothing is tried again a hair aside."""
        distance, piece = self._pieces_met(starts, ways)
        for aside in _ASIDE:
            if len(rows := np.flatnonzero(np.isinf(distance) & ways.any(axis=1))):
                distance[rows], piece[rows] = self._pieces_met(starts[rows], ways[rows] + aside)
        return distance, piece

    def _straight(self, starts: Array, ways: Array) -> tuple[Array, Array, Array]:
        """The distance, the face's normal and whether it is a cut. A plate lies on its normal's side of its mesh."""
        if self.flat is None:
            distance, piece = self._met(starts, ways)
            return distance, self.outward[piece], self.cut[piece] & np.isfinite(distance)
        normal = self.flat.normal
        height, rise = (starts - self.flat.origin) @ normal, ways @ normal
        level = ways - np.outer(rise, normal)
        pace = np.linalg.norm(level, axis=1)
        distance, piece = self._met(starts - np.outer(height, normal), unit(level) * (pace > 1e-6)[:, None])
        distance, to_side = distance / np.maximum(pace, 1e-6), np.full(len(starts), np.inf)
        if self.flat.thickness:
            to_side = np.where(rise > 0, self.flat.thickness - height, height) / np.maximum(np.abs(rise), 1e-12)
        side = to_side < distance
        outward = np.where(side[:, None], np.outer(np.sign(rise), normal), self.outward[piece])
        return np.minimum(distance, to_side), outward, self.cut[piece] & ~side & np.isfinite(distance)

    def cast(self, starts: Array, ways: Array, mirrored: bool = False) -> Exit:
        """`mirrored` rays take each cut for a plane of symmetry, and go on to a free face."""
        distance, outward, cut = self._straight(starts, ways)
        grazes = np.isfinite(distance) & (np.abs((outward * ways).sum(axis=1)) < _GRAZING)
        rows, leg = np.arange(len(starts)), distance
        for _ in range(_MOST_MIRRORS * mirrored):
            if not (on := cut[rows]).any():
                break
            rows, starts, ways, leg = rows[on], starts[on], ways[on], leg[on]
            starts = starts + (leg * (1 - 1e-4))[:, None] * ways
            ways = ways - 2 * (ways * outward[rows]).sum(axis=1, keepdims=True) * outward[rows]
            leg, outward[rows], cut[rows] = self._straight(starts, ways)
            distance[rows] += leg
            grazes[rows] = np.isfinite(leg) & (np.abs((outward[rows] * ways).sum(axis=1)) < _GRAZING)
        return Exit(np.where(cut & mirrored, np.inf, distance), outward, cut, grazes)

    def along(
        self, starts: Array, ways: Array, inward: Array, tilts: tuple[float, ...], mirrored: bool = False
    ) -> tuple[Array, Exit]:
        """Rays that may run along a face. Each is tilted `inward` by as little as keeps it from grazing that face.

        Returns the directions taken too.
        """
        lean = inward - (inward * ways).sum(axis=1, keepdims=True) * ways
        lean = unit(lean) * (np.linalg.norm(lean, axis=1, keepdims=True) > 0.1)
        taken = unit(ways + tilts[0] * lean)
        found = self.cast(starts, taken, mirrored)
        rows = np.flatnonzero(found.grazes & ((found.outward * lean).sum(axis=1) < -0.5))
        for tilt in tilts[1:]:
            if not len(rows):
                break
            tried = unit(ways[rows] + tilt * lean[rows])
            other = self.cast(starts[rows], tried, mirrored)
            ahead = (tried * ways[rows]).sum(axis=1), (taken[rows] * ways[rows]).sum(axis=1)
            further = other.distance * ahead[0] > found.distance[rows] * ahead[1]
            for whole, part in zip((taken, *found), (tried, *other), strict=True):
                whole[rows[further]] = part[further]
            rows = rows[other.grazes & ((other.outward * lean[rows]).sum(axis=1) < -0.5)]
        return taken, found
