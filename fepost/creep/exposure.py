"""The creep damage of one run through a block, before any relaxation."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fepost.common.caching import cached_property
from fepost.creep.rupture_stress import points_at, points_between
from fepost.creep.timing import Clock, CreepPlan, Timing
from fepost.interfaces.creep import CreepPoints
from fepost.material import Constants, Material
from fepost.mechanics.tensor_arrays import von_mises
from fepost.solution import Array

AT_ONCE = 9.0  # lg of the damage in an hour that stands for failure at once
_NONE = -300.0
_POINTS_AT_A_TIME = 2**15  # few enough to stay in the processor's cache


@dataclass(frozen=True)
class TimedLoop:
    """A block's instants in time at some nodes. Tensors are (nodes, instants, 6), the others (instants, nodes)."""

    timing: Timing
    linear: Array
    """As solved"""
    first: Array
    """On first loading, by the plasticity rule"""
    stress: Array
    """That, or the stress in the settled loop where residual stress makes it worse"""
    temperature: Array | None
    """None where the material states one"""
    load_factor: Array | None = None
    """On the job's own load, under a safety factor or scatter"""
    creep_strain: Array | None = None


def log_rate(plan: CreepPlan, points: CreepPoints, constants: Constants) -> Array:
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.clip(plan.rule.log_rate(points, constants), _NONE, AT_ONCE)


def from_log(rate: Array) -> Array:
    return np.exp(np.log(10) * rate) * (rate != _NONE)


class Exposure:
    def __init__(self, plan: CreepPlan, loop: TimedLoop, material: Material) -> None:
        self.plan, self.loop, self.material, self.timing = plan, loop, material, loop.timing
        size, clocks = len(loop.stress), loop.timing.clocks
        self._clock_of = np.zeros(len(self.timing.holds), np.int64)
        for number, instants in enumerate(clocks.values(), start=1):
            self._clock_of[instants] = number
        parts = np.zeros((len(clocks) + 1, size))
        for batch in self._batches():
            self._add(parts, *batch)
        self.steady: Array = parts[0]
        """What does not relax"""
        self.relaxing: dict[Clock, Array] = dict(zip(clocks, parts[1:], strict=True))

    @cached_property
    def _sizes(self) -> Array:
        return np.ascontiguousarray(von_mises(self.loop.stress).T)

    @cached_property
    def _strain_rates(self) -> Array | None:
        """Along each ramp. A hold before the first solved state has all the strain up to that."""
        strain, timing = self.loop.creep_strain, self.timing
        if strain is None:
            return None
        rates = np.maximum(np.roll(strain, -1, axis=0) - strain, 0) / np.maximum(timing.ramps, 1e-300)[:, None]
        return np.concatenate([rates, np.maximum(strain[:1], 0) / max(timing.holds[0], 1e-300)])

    def _batches(self) -> Iterator[tuple[Array, ...]]:
        moments, step = self.timing.moments, max(1, _POINTS_AT_A_TIME // len(self.loop.stress))
        return (tuple(column[first : first + step] for column in moments) for first in range(0, len(moments[0]), step))

    def _damage(self, start: Array, end: Array, share: Array, hours: Array) -> Array:
        heat, along = self.loop.temperature, share[:, None]
        constants = Constants(self.material, None if heat is None else heat[start] * (1 - along) + heat[end] * along)
        plan, rates = self.plan, self._strain_rates
        points = points_between(self.loop.stress, start, end, share, plan.measure, constants, plan.rule.reads_principal)
        if rates is not None:
            points = replace(points, strain_rate=rates[np.where(start == end, -1, start)])
        return hours[:, None] * from_log(log_rate(plan, points, constants))

    def _add(self, parts: Array, start: Array, end: Array, share: Array, hours: Array) -> None:
        damage, along = self._damage(start, end, share, hours), share[:, None]
        if len(parts) == 1:
            parts[0] += damage.sum(axis=0)
            return
        # A ramp's stress is a part from each end, and each part relaxes with its own end.
        of_end = along * self._sizes[end] + 1e-300
        at_end = damage * (of_end / (of_end + (1 - along) * self._sizes[start]))
        for instants, part in ((start, damage - at_end), (end, at_end)):
            for number in np.unique(self._clock_of[instants]):
                parts[number] += part[self._clock_of[instants] == number].sum(axis=0)

    @cached_property
    def by_instant(self) -> Array:
        """(instants, nodes): the damage of each instant's hold, and of the ramp that follows it."""
        damage = np.zeros(self._sizes.shape)
        for batch in self._batches():
            np.add.at(damage, batch[0], self._damage(*batch))
        return damage

    @cached_property
    def at_instants(self) -> tuple[CreepPoints, Array]:
        """The points, and lg of their damage in an hour."""
        constants = Constants(self.material, self.loop.temperature)
        points = points_at(self.loop.stress, self.plan.measure, constants, self.plan.rule.reads_principal)
        if (rates := self._strain_rates) is not None:
            timed = np.where(self.timing.ramps[:, None] > 0, rates[:-1], 0.0)
            timed = np.maximum(timed, np.roll(timed, 1, axis=0))
            timed[0] = np.maximum(timed[0], rates[-1] if self.timing.holds[0] else 0.0)
            points = replace(points, strain_rate=timed)
        return points, log_rate(self.plan, points, constants)
