"""The states that relax, each with a clock that runs on from cycle to cycle and from block to block."""

from dataclasses import dataclass

import numpy as np

from fepost.creep.exposure import Exposure, from_log, log_rate
from fepost.creep.relaxation import Decay, decay_of, floor_stress, log_time_unit, relaxed_share, time_to_reach
from fepost.creep.rupture_stress import points_at
from fepost.creep.timing import Clock
from fepost.interfaces.creep import CreepPoints
from fepost.material import Constants, Material
from fepost.mechanics.tensor_arrays import contracted, deviators, per_row, von_mises
from fepost.solution import Array

_NEVER = 30.0  # lg of hours
_SUDDEN = np.log10(3600.0)  # lg of the damage in an hour that ruptures in a second, which is no steady creep
_OPPOSED = 0.1  # of a held stress: another hold that far the other way undoes its relaxation
_WARMER = 1.0  # K
_CYCLIC_CURVE = ("cyclic_strength_coefficient", "cyclic_hardening_exponent")


@dataclass(frozen=True)
class Surroundings:
    """What the whole duty does at some nodes."""

    loops: list[Array]
    """The linear stress of each block, (nodes, instants, 6)"""
    holds: Array
    """(nodes, holds, 6): the linear stress wherever it is held"""
    hottest: Array | None
    greatest: Array
    """The von Mises stress that creep sees"""

    def yield_strength(self, material: Material) -> Array | float:
        """With none known, the most that the node is seen to bear."""
        constants, known = Constants(material, self.hottest), []
        if material.has(*_CYCLIC_CURVE):
            known.append(constants.cyclic_strength_coefficient * 0.002**constants.cyclic_hardening_exponent)
        if material.has("yield_strength"):
            known.append(constants.yield_strength)
        if not known:
            return np.max([von_mises(loop).max(axis=1) for loop in self.loops], axis=0)
        return np.min(np.broadcast_arrays(*known), axis=0)

    def regained(self, linear: Array, material: Material) -> Array:
        """The stress that a held state has again in each cycle, however far it had relaxed."""
        swing = np.max([von_mises(loop - linear[:, None]).max(axis=1) for loop in self.loops], axis=0)
        strength, own = self.yield_strength(material), deviators(linear)
        against = contracted(self.holds, own[:, None]).min(axis=1, initial=0.0) < -_OPPOSED * contracted(own, own)
        # Residual stress can't exceed the yield strength at the far end of the swing.
        return np.where(against | (swing > 2 * strength), np.inf, np.maximum(swing - strength, 0.0))


def _at(points: CreepPoints, nodes: Array) -> CreepPoints:
    return CreepPoints(*(None if values is None else values[:, nodes] for values in vars(points).values()))  # type: ignore[arg-type]


class RelaxingState:
    """At the `nodes` where it does relax. Times are in each node's own `unit`, of so many hours."""

    def __init__(self, clock: Clock, exposure: Exposure, around: Surroundings) -> None:
        plan, loop, material = exposure.plan, exposure.loop, exposure.material
        instant = int(exposure.timing.clocks[clock][0])
        self.clock, self.exposure, self.instant = clock, exposure, instant
        size, linear = len(loop.linear), loop.linear[:, instant]
        heat = per_row(material.temperature or 0.0, size) if loop.temperature is None else loop.temperature[instant]
        constants = Constants(material, heat)
        points = points_at(loop.first[:, instant : instant + 1], plan.measure, constants, plan.rule.reads_principal)
        first, start = log_rate(plan, points, constants)[0], points.von_mises[0]
        primary = clock[1] * (1.0 if loop.load_factor is None else loop.load_factor[instant])
        floor = floor_stress(start, von_mises(linear), primary, constants.norton_exponent)
        log_unit = log_time_unit(start, constants, plan.follow_up)
        self.rate = from_log(first)
        """The damage in an hour, unrelaxed, at every node"""
        nodes = self.nodes = np.flatnonzero((floor < (1 - 1e-6) * start) & (log_unit < _NEVER) & (first < _SUDDEN))
        self.points, self.heat = _at(points, nodes), heat[nodes]
        self.exponent, self.unit = per_row(constants.norton_exponent, size)[nodes], 10 ** log_unit[nodes].clip(-200)
        self.floor = floor[nodes] / start[nodes]
        """As a share of the starting stress"""
        regained = np.minimum(around.regained(linear, material)[nodes] / start[nodes], 1.0)
        self._headroom = np.maximum(around.greatest[nodes] / start[nodes], 1.0)
        self.resumes = np.where(regained > self.floor, time_to_reach(regained, self.exponent), np.inf)
        """The latest time that the clock shows as a hold begins"""

    def _least_growth(self) -> Array:
        """Where heat speeds relaxation more than damage, a hotter node could outlast a cooler one. None is let."""
        plan, material = self.exposure.plan, self.exposure.material
        material = material if material.temperature is None else material.at(None)
        here, warmer = (Constants(material, heat, self.nodes) for heat in (self.heat, self.heat + _WARMER))
        # A ramp or a residual stress may bring this state the damage of a higher stress, which heat speeds less.
        points = self.points.scaled(np.stack([np.ones(len(self.nodes)), self._headroom]))
        faster = log_rate(plan, points, warmer) - log_rate(plan, points, here)
        damage = np.where(faster[1] > 0, faster.min(axis=0), faster[0])
        creep = (warmer.norton_log_rate(self.points.von_mises) - here.norton_log_rate(self.points.von_mises))[0]
        return np.where((damage > 0) & (creep > (1 + 1e-6) * damage), 1 - damage / np.maximum(creep, 1e-300), 0.0)

    def decay(self) -> Decay:
        plan, constants = self.exposure.plan, Constants(self.exposure.material, self.heat, self.nodes)
        return decay_of(
            lambda shares: log_rate(plan, self.points.scaled(shares), constants),
            self.exponent,
            self.floor,
            self._least_growth(),
        )

    def share_at(self, time: Array) -> Array:
        return relaxed_share(time, self.exponent, self.floor)
