"""Time in a duty, and what a job asks of creep. Like a plan, these hold no results."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from fepost.common.caching import cached_property
from fepost.creep.relaxation import FOLLOW_UP
from fepost.creep.rupture_stress import CONSTANTS, Measure
from fepost.interfaces.creep import CreepDamage
from fepost.material import Material
from fepost.material.glossary import CORNER, NORTON
from fepost.solution import Array

GAUSS_POINTS = 16
_MOST_CLOCKS = 16  # in a block; its other states do not relax

# A state that relaxes: its weights by solved state, and its primary stress.
Clock = tuple[tuple[tuple[int, float], ...], float]


@cache
def _gauss(points: int) -> tuple[Array, Array]:
    places, weights = np.polynomial.legendre.leggauss(points)
    return (places + 1) / 2, weights / 2


@dataclass(frozen=True)
class Timing:
    """One run through a block in time. Instant t is the sum over k of weights[t, k] times the state which[t, k]."""

    which: Array
    weights: Array
    labels: tuple[str, ...]
    """Empty for a measured history"""
    holds: Array
    """Hours at each instant"""
    ramps: Array
    """Hours from each instant to the next, and from the last to the first"""
    gauss_points: Array
    """For each ramp"""
    primary_stress: float | None = None
    """None where nothing relaxes"""
    is_solved: bool = False
    """Whether the times are the solver's"""

    @property
    def hours(self) -> float:
        return float(self.holds.sum() + self.ramps.sum())

    @property
    def hours_near(self) -> Array:
        """Each instant's hold, and half of the ramps on either side."""
        return self.holds + (self.ramps + np.roll(self.ramps, 1)) / 2

    @cached_property
    def moments(self) -> tuple[Array, Array, Array, Array]:
        """The points of the integral: each lies between two instants, a share of the way, and stands for some hours."""
        held, ramps = np.flatnonzero(self.holds), self.ramps
        if len(ramps) == 2 and not self.is_solved:  # the way back is the way there
            ramps = np.array([ramps.sum(), 0.0])
        parts = [(held, held, np.zeros(len(held)), self.holds[held])]
        for points in np.unique(self.gauss_points[ramps > 0]).tolist():
            starts, (places, weights) = np.flatnonzero((ramps > 0) & (self.gauss_points == points)), _gauss(points)
            start = np.repeat(starts, points)
            hours = np.outer(ramps[starts], weights).ravel()
            parts.append((start, (start + 1) % len(ramps), np.tile(places, len(starts)), hours))
        start, end, share, hours = map(np.concatenate, zip(*parts, strict=True))
        return start, end, share, hours

    @cached_property
    def clocks(self) -> dict[Clock, Array]:
        """The instants of each state that relaxes. Of a measured history, those are only the ones that it holds."""
        if self.primary_stress is None:
            return {}
        hours, found = self.hours_near if self.labels else self.holds, dict[Clock, list[int]]()
        for t in np.flatnonzero((hours > 0) & self.weights.any(axis=1)).tolist():
            parts = sorted(zip(self.which[t].tolist(), self.weights[t].tolist(), strict=True))
            found.setdefault((tuple(part for part in parts if part[1]), self.primary_stress), []).append(t)
        longest = sorted(found, key=lambda clock: -hours[found[clock]].sum())[:_MOST_CLOCKS]
        return {clock: np.array(found[clock]) for clock in longest}


@dataclass(frozen=True)
class CreepPlan:
    rule: CreepDamage
    measure: Measure = "huddleston"
    follow_up: float = FOLLOW_UP
    relaxes: bool = False
    reads_solved_strain: bool = False
    """Whether the loads carry the solver's creep strain, for the blocks with its times"""
    strain_by_law: bool = True
    """Whether any block has no such strain"""
    lead_in: Timing | None = None
    """What the solver ran through before the duty, which counts once"""

    def needs(self, material: Material) -> list[str]:
        names = [*self.rule.needs(material, not self.strain_by_law), *CONSTANTS[self.measure], *CORNER]
        return list(dict.fromkeys(names + ["youngs_modulus", *NORTON] * self.relaxes))

    def constants(self, material: Material) -> list[str]:
        return [name for name in self.needs(material) if name != "rupture_curve"]
