"""The parts, in mm: each is one thin sector of a body of revolution about z, one 20-node brick thick."""

from dataclasses import dataclass

import numpy as np

from fepost_samples.meshing import Array, Mesh
from fepost_samples.notched_bar.geometry import GROOVE, NET_RADIUS, QUAD8, RADIUS

SECTOR = np.radians(4.0)
BORE, LENGTH = 1.0, 9.0  # the bore keeps the bar's sector off the axis
DISC_RADIUS, DISC_BORE = 50.0, 0.2


@dataclass(frozen=True)
class Part:
    mesh: Mesh
    """Its points are radius, angle and z."""
    yielding: Array
    """Which elements may yield"""

    def nodes(self, radius: float | None = None, angle: float | None = None, z: float | None = None) -> Array:
        tests = [np.isclose(self.mesh.points[:, k], at) for k, at in enumerate((radius, angle, z)) if at is not None]
        return np.flatnonzero(np.all(tests, axis=0))


def _quads(inner: Array, outer: Array, shares: Array) -> Array:
    """Eight (radius, z) for each element between two rows of points, which include their midsides."""
    shares = np.interp(np.arange(2 * len(shares) - 1) / 2, np.arange(len(shares)), shares)
    lattice = inner + shares[:, None, None] * (outer - inner)
    rows, columns = (range(0, size - 1, 2) for size in lattice.shape[:2])
    return np.array([[lattice[i + di, j + dj] for di, dj in QUAD8] for i in rows for j in columns])


def _revolved(quads: Array) -> Mesh:
    one, other = quads[:, 1] - quads[:, 0], quads[:, 3] - quads[:, 0]
    anticlockwise = one[:, 0] * other[:, 1] > one[:, 1] * other[:, 0]
    quads = np.where(anticlockwise[:, None, None], quads[:, [0, 3, 2, 1, 7, 6, 5, 4]], quads)
    corners, midsides = [0, 1, 2, 3], [4, 5, 6, 7]
    flat = quads[:, corners + corners + midsides + midsides + corners]
    angles = np.broadcast_to(np.repeat([0, 1, 0, 1, 0.5], 4) * SECTOR, flat.shape[:2])
    places = np.stack([flat[..., 0], angles, flat[..., 1]], axis=2).reshape(-1, 3)
    points, elements = np.unique(places.round(9) + 0.0, axis=0, return_inverse=True)
    return Mesh(points, elements.reshape(-1, 20), "C3D20R", {})


def notched_bar() -> Part:
    """Half of the sample's bar, from the middle of its groove."""
    angle, side = np.linspace(np.pi, np.pi / 2, 13), RADIUS - BORE
    rays, centre = np.column_stack([np.cos(angle), np.sin(angle)]), np.array([RADIUS, 0])
    box = centre + side * rays / np.abs(rays).max(axis=1, keepdims=True)
    box[1::2] = (box[:-1:2] + box[2::2]) / 2
    groove = _quads(centre + GROOVE * rays, box, (np.geomspace(1, 14, 7) - 1) / 13)
    shank = _quads(box[6:], box[6:] * [1, LENGTH / side], np.linspace(0, 1, 3))
    return Part(_revolved(np.concatenate([groove, shank])), np.arange(len(groove) + len(shank)) < len(groove))


def _strip(radii: Array, height: float) -> Part:
    edge = np.column_stack([np.ones(3), np.linspace(0, height, 3)])
    quads = _quads(edge * [radii[0], 1], edge * [radii[-1], 1], (radii - radii[0]) / np.ptp(radii))
    return Part(_revolved(quads), np.ones(len(quads), bool))


def plain_bar() -> Part:
    return _strip(np.array([BORE, NET_RADIUS]), LENGTH)


def disc() -> Part:
    """Half the thickness of a thin one."""
    return _strip(np.linspace(DISC_BORE, DISC_RADIUS, 21), 0.25)
