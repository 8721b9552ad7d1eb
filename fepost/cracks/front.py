"""Cracks on their lines, and how fast their tips move at a given size."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from fepost.common.crack_codes import Shape
from fepost.cracks.duty import Duty
from fepost.cracks.intensity import influence, intensities
from fepost.interfaces.growth import GrowthLaw, TipCycles
from fepost.material import Constants, Material
from fepost.solution import Array

_WIDE = 1.05  # a correction for finite width up to this is within the error of the wide plate's factors


@dataclass(frozen=True)
class Cracks:
    """One a row. A node may have several, in different planes or along different faces."""

    node: Array
    shape: Array
    stress: Array
    """(cracks, stations, loads): normal to the crack's plane"""
    grid: Array
    """Where the stations are; see `intensity.spacing`"""
    wall: Array
    open_ended: Array
    """Whether the material goes on beyond the wall's end, which is a cut"""
    room: Array
    """(cracks, 2): along the surface to the nearer and to the further edge"""
    heat: Array
    """(cracks, 2): the least and the greatest temperature, or NaN"""
    normal: Array
    flags: Array

    def __len__(self) -> int:
        return len(self.node)

    def part(self, rows: Array | slice) -> "Cracks":
        return replace(self, **{each.name: getattr(self, each.name)[rows] for each in fields(self)})


def joined(parts: Sequence[Cracks]) -> Cracks:
    return Cracks(*(np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(Cracks)))


class Motion(NamedTuple):
    rate: Array
    """(cracks, 2 tips) in mm a pass"""
    peak: Array
    """(cracks, 2 tips): the greatest K"""
    beyond_law: Array
    """The share of the growth that comes from cycles above the law's highest stress ratio"""


class Front:
    """Holds each crack's shape and the room beside it, which change as it grows."""

    def __init__(self, law: GrowthLaw, material: Material, duty: Duty, cracks: Cracks) -> None:
        self.law, self.material, self.duty, self.cracks = law, material, duty, cracks
        self.shape, self.room = cracks.shape.astype(np.int64), cracks.room.copy()
        self.stress, self.grid = np.ascontiguousarray(cracks.stress), np.ascontiguousarray(cracks.grid)
        self.buried, self.heats = self.shape == Shape.EMBEDDED, self._temperatures()
        self._everywhere = None if self.heats[0] is not None or material.varies_by_node else [Constants(material)]
        every = np.arange(len(cracks))
        toughness = [np.broadcast_to(each.fracture_toughness, len(every)) for each in self.constants(every)]
        self.toughness = np.min(toughness, axis=0)

    def _temperatures(self) -> list[Array | None]:
        """Between a table's rows a rate only rises or falls, so the worst is at a row or at an end of the span."""
        material, needs = self.material, self.law.needs(self.material)
        if material.temperature is not None or not material.varies_with_temperature(needs):
            return [None]
        rows = sorted({t for name in needs for t in material.column(name) if t is not None})
        return list(np.unique([np.clip(t, *np.nan_to_num(self.cracks.heat).T) for t in rows], axis=0))

    def constants(self, rows: Array) -> list[Constants]:
        """For each temperature that may be the worst."""
        heats = (None if heat is None else heat[rows] for heat in self.heats)
        return self._everywhere or [Constants(self.material, heat, rows) for heat in heats]

    def _narrowness(self, rows: Array, size: Array) -> Array:
        """Newman and Raju's factor for a plate of finite width, as far as it exceeds `_WIDE`."""
        reach = np.minimum(size[:, 1] / self.room[rows, 0], 1.0)
        angle = np.pi / 2 * reach * np.sqrt(np.minimum(size[:, 0] / self.cracks.wall[rows], 0.8))
        return np.where(self.buried[rows], 1.0, np.maximum(np.cos(angle) ** -0.5 / _WIDE, 1.0))

    def depth(self, rows: Array, size: Array) -> Array:
        """Of an embedded crack, its radius."""
        return np.where(self.buried[rows], (size[:, 0] + size[:, 1]) / 2, size[:, 0])

    def motion(self, rows: Array, size: Array) -> Motion:
        by_load = intensities(self.stress, self.grid, self.cracks.wall, self.shape, rows, size, influence())
        by_load *= self._narrowness(rows, size)[:, None, None]
        counted = self.duty.count(by_load.reshape(2 * len(rows), -1))
        crack, times = counted.signal // 2, self.duty.times
        cycles = TipCycles(counted.maximum, counted.minimum, self.depth(rows, size)[crack])
        growth = reduce(np.maximum, (self.law.rate(cycles, each) for each in self.constants(rows[crack])))
        growth = growth * times[0 if len(times) == 1 else rows[crack], counted.slot]
        rate = np.bincount(counted.signal, growth, 2 * len(rows)).reshape(-1, 2).astype(float)
        beyond = np.bincount(crack, growth * (cycles.ratio > self.law.highest_ratio + 1e-6), len(rows))
        return Motion(rate, counted.peak.reshape(-1, 2), beyond / np.maximum(rate.sum(axis=1), 1e-300))
