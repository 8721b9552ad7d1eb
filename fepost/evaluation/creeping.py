"""Creep at a chunk of nodes: the blocks in time, as the plasticity rule leaves their stress."""

from dataclasses import replace

import numpy as np

from fepost.common.caching import cached_property
from fepost.counting.history import History
from fepost.creep.clocks import Surroundings
from fepost.creep.course import CreepCourse, Stage
from fepost.creep.exposure import Exposure, TimedLoop, log_rate
from fepost.creep.rupture_stress import points_at
from fepost.creep.timing import CreepPlan, Timing
from fepost.evaluation.loads import Loads, loop_temperature
from fepost.evaluation.plan import Loop, Plan
from fepost.material import Constants, Material
from fepost.mechanics.tensor_arrays import LARGEST_NUMBER, floats, peak_mises, superpose
from fepost.solution import Array


def _for_each_instant(material: Material, instants: int) -> Material:
    """Where each node has constants of its own, so has each of its instants."""
    if not material.varies_by_node:
        return material
    columns = {
        name: {t: replace(entry, value=np.repeat(entry.value, instants)) for t, entry in column.items()}
        for name, column in material.stated.items()
        if all(np.ndim(entry.value) == 1 for entry in column.values())
    }
    return material.with_columns(columns)


class Creeping:
    """`loads` have been read. `counts` are (nodes, planned blocks), where they are not the plan's."""

    def __init__(self, plan: Plan, loads: Loads, material: Material, counts: Array | None = None) -> None:
        assert plan.creep is not None
        self.plan, self.material, self.size = plan, material, len(loads.nodes)
        self.settings: CreepPlan = plan.creep
        self.counts = [np.full(self.size, float(block.count)) for block in plan.all_blocks]
        if counts is not None:
            self.counts[: len(plan.blocks)] = counts.T
        loads = replace(loads, temperature=loads.temperature if material.temperature is None else None)
        loops = [block.timing or block.loop for block in plan.all_blocks] + [*filter(None, [plan.creep.lead_in])]
        used = np.unique(np.concatenate([loop.which[loop.weights != 0] for loop in loops]))
        self.valid = np.ones(self.size, bool)
        fields = {"stress": loads.stress, "temperature": loads.temperature, "creep_strain": loads.creep_strain}
        for name, values in fields.items():
            if values is not None and not (known := np.abs(values) < LARGEST_NUMBER).all():
                self.valid &= known[used].reshape(len(used), self.size, -1).all(axis=(0, 2))
                loads = replace(loads, **{name: floats(np.where(known, values, 0.0))})  # type: ignore[arg-type]
        self.loads = loads

    def _linear(self, loop: Timing | Loop) -> History:
        heat = self.loads.temperature
        heat = None if heat is None else loop_temperature(heat, Loop(loop.which, loop.weights, loop.labels))
        return History(superpose(self.loads.stress, loop.which, loop.weights), None, heat)

    def _on_first_loading(self, linear: History) -> Array:
        if not self.plan.plasticity.corrects:
            return linear.stress
        heat, instants = linear.temperature, linear.instants
        heat = None if heat is None else floats(np.broadcast_to(heat, (self.size, instants))).reshape(-1, 1)
        each = History(linear.stress.reshape(-1, 1, 6), None, heat)
        corrected = self.plan.plasticity.apply([each], _for_each_instant(self.material, instants))[0][0]
        return corrected.stress.reshape(linear.stress.shape)

    def _settled(self, linear: dict[int, History]) -> list[dict[int, History]]:
        """With the blocks that are sure to come, and with all."""
        if not self.plan.plasticity.corrects:
            return []
        sure = tuple(b for b in linear if self.plan.all_blocks[b].count >= 1)
        orders = [order for order in dict.fromkeys([sure, tuple(linear)]) if order]
        found = [self.plan.plasticity.apply([linear[b] for b in order], self.material)[0] for order in orders]
        return [dict(zip(order, loops, strict=True)) for order, loops in zip(orders, found, strict=True)]

    def _exposure(self, timing: Timing, linear: History, settled: list[History]) -> Exposure:
        """Residual stress does its harm, but earns no credit: it fades as the metal creeps."""
        heat, loads = linear.temperature, self.loads
        heat = None if heat is None else floats(np.broadcast_to(heat, linear.stress.shape[:2]).T)
        stress = first = self._on_first_loading(linear)
        constants, settings = Constants(self.material, heat), self.settings

        def harm(tensors: Array) -> Array:
            return log_rate(
                settings, points_at(tensors, settings.measure, constants, settings.rule.reads_principal), constants
            )

        for other in settled:
            stress = np.where((harm(other.stress) > harm(stress) + 1e-8).T[..., None], other.stress, stress)
        factor = strain = None
        if loads.load_factor is not None and timing.clocks:
            factor = np.where((timing.weights != 0)[..., None], loads.load_factor[timing.which], 0.0).max(axis=1)
        if loads.creep_strain is not None and timing.is_solved:
            strain = loads.creep_strain[timing.which[:, 0]]
        loop = TimedLoop(timing, linear.stress, first, stress, heat, factor, strain)
        return Exposure(self.settings, loop, self.material)

    def _course(self, blocks: range) -> CreepCourse:
        every, none = self.plan.all_blocks, np.zeros(self.size)
        linear = {b: self._linear(every[b].timing or every[b].loop) for b in blocks if every[b].count}
        settled, stages = self._settled(linear), []
        for b, history in linear.items():
            if timing := every[b].timing:
                exposure = self._exposure(timing, history, [loops[b] for loops in settled if b in loops])
                each, before = (self.counts[b], none) if b < len(self.plan.blocks) else (none, self.counts[b])
                stages.append(Stage(exposure, each, before, b))
        if lead_in := self.settings.lead_in:
            exposure = self._exposure(lead_in, self._linear(lead_in), [])
            stages.append(Stage(exposure, none, none + 1, min(linear, default=0)))
        held = [stage.exposure.loop.linear[:, stage.exposure.timing.holds > 0] for stage in stages]
        heats = [history.hottest for history in linear.values() if history.hottest is not None]
        hottest = np.max(heats, axis=0) if heats else None
        around = Surroundings(
            [history.stress for history in linear.values()],
            np.concatenate([np.zeros((self.size, 0, 6)), *held], axis=1),
            hottest,
            np.max([none, *(peak_mises(stage.exposure.loop.stress) for stage in stages)], axis=0),
        )
        constants = Constants(self.material, hottest)
        return CreepCourse(stages, around, (constants.creep_fatigue_corner_f, constants.creep_fatigue_corner_c))

    @cached_property
    def new(self) -> CreepCourse:
        return self._course(range(len(self.plan.blocks)))

    @cached_property
    def used(self) -> CreepCourse:
        """After the blocks of the service."""
        return self._course(range(len(self.plan.all_blocks)))

    def by_block(self, life: Array) -> Array:
        """(nodes, planned blocks): the damage of the mean pass over a new part's `life`."""
        damage = np.zeros((self.size, len(self.plan.blocks)))
        for stage, part in zip(self.new.stages, self.new.by_stage(life), strict=True):
            damage[:, stage.block] += part
        return damage
