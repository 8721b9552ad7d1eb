"""Planes to count cycles on."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fepost.mechanics import planes
from fepost.mechanics.ranges import MISES, NORMAL, SHEAR
from fepost.solution import Array


class Signal(NamedTuple):
    tensor: str
    measure: int


# What can be counted. Its greatest range defines the critical plane.
SIGNALS = {
    "shear-strain": Signal("strain", SHEAR),
    "normal-strain": Signal("strain", NORMAL),
    "shear-stress": Signal("stress", SHEAR),
    "normal-stress": Signal("stress", NORMAL),
    "von-mises": Signal("stress", MISES),
}


@dataclass(frozen=True)
class Tracks:
    """One row for each plane of a node, with the direction in which its signal is read."""

    signal: str
    node: Array
    normal: Array
    """(tracks, 3); NaN for a von Mises signal, which has no plane."""
    weight: Array
    """(tracks, 6): the signal is weight:tensor. For normal n and direction d it is n⊗n, or in shear n⊗d + d⊗n."""

    def __len__(self) -> int:
        return len(self.node)

    @property
    def is_shear(self) -> bool:
        return SIGNALS[self.signal].measure == SHEAR

    def take(self, rows: Array) -> "Tracks":
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        node, normal, weight = (values.take(rows, axis=0) for values in (self.node, self.normal, self.weight))
        return replace(self, node=node, normal=normal, weight=weight)

    def joined(self, *others: "Tracks") -> "Tracks":
        node, normal, weight = (
            np.concatenate([getattr(tracks, name) for tracks in (self, *others)])
            for name in ("node", "normal", "weight")
        )
        return replace(self, node=node, normal=normal, weight=weight)


@dataclass(frozen=True)
class Cones:
    """Families of planes that tie because two principal values are equal, each round an axis."""

    signal: str
    node: Array
    axis: Array
    start: Array
    side: Array

    def at(self, angles: Array) -> Tracks:
        """The planes at (cones, k) angles, cone by cone."""
        shear = SIGNALS[self.signal].measure == SHEAR
        normal, weight = planes.on_cones(self.axis, self.start, self.side, np.ascontiguousarray(angles), shear)
        return Tracks(self.signal, np.repeat(self.node, angles.shape[1]), normal, weight)
