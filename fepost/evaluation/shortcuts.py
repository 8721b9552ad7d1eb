"""Evaluating long measured histories on only the instants that can matter at each node.

Every node is first evaluated at the corners of the channels' hull, which bound all its cycles. Where those bounds lie
beyond the run-out, that is its result. The other nodes get the whole history; or, where one channel moves, its turning
points, less the smallest loops as far as their bounds show that they add nothing.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fepost.common.field_names import Fields, field_name
from fepost.common.resources import Resources
from fepost.evaluation.assessment import Chunk
from fepost.evaluation.channel_path import MOST_DIRECTIONS
from fepost.evaluation.loads import Loads, build_histories
from fepost.evaluation.plan import Loop, Plan
from fepost.evaluation.screening import can_bound
from fepost.evaluation.sizing import INSTANTS_IN_A_CHUNK, chunk_size, keep_freed_memory
from fepost.evaluation.stress_bounds import StressBounds
from fepost.material import Material
from fepost.mechanics.inner_cycles import step_norm
from fepost.mechanics.tensor_arrays import contracted, deviators, floats, superpose
from fepost.solution import Array

# Gives at least each model's life, and its remaining life if there is a service.
Work = Callable[[Chunk], Fields]

LONG = 256  # instants; a shorter history is evaluated whole about as fast
UNNOTICED = 1e-4  # of a node's damage: the most that the loops left out may add, where they count at all
_BEYOND = 1.05  # times the run-out
_LEAST_LEFT = 0.01  # of the life after a service, down to which `UNNOTICED` holds for what is left of it
# These forget a closed loop, and keep near the linear stress. Nothing says that another rule does.
_RULES = ("none", "solver", "neuber", "glinka")
_MOST_NODES = 4096


def _is_long(loop: Loop) -> bool:
    return not loop.labels and len(loop.weights) >= LONG


def has_shortcuts(plan: Plan) -> bool:
    long = [block.loop for block in plan.all_blocks if _is_long(block.loop)]
    rule = plan.plasticity
    return (
        bool(long)
        and type(rule).__module__.startswith("fepost_plugins.")
        and rule.name in _RULES
        and can_bound(plan, list(plan.models.values()))
        and not any(block.vibration for block in plan.all_blocks)
        and plan.creep is None  # a node that takes no fatigue still creeps
        and all(len(loop.path.directions) <= MOST_DIRECTIONS for loop in long)
    )


def _cut(plan: Plan, shorter: Callable[[Loop], Loop]) -> Plan:
    blocks = [replace(block, loop=shorter(block.loop)) if _is_long(block.loop) else block for block in plan.all_blocks]
    return replace(plan, blocks=blocks[: len(plan.blocks)], flown_blocks=blocks[len(plan.blocks) :])


def _corners(plan: Plan) -> Plan:
    return _cut(plan, lambda loop: Loop(loop.which[loop.path.corners], loop.weights[loop.path.corners]))


def _with_inner_loops(plan: Plan, count: int) -> Plan:
    def shorter(loop: Loop) -> Loop:
        kept = loop.path.with_inner_loops(count) if loop.path.is_line else slice(None)
        return Loop(loop.which[kept], loop.weights[kept], stands_for=len(loop.which))

    return _cut(plan, shorter)


def _at_a_time(plan: Plan) -> int:
    return max(1, INSTANTS_IN_A_CHUNK // max(len(block.loop.which) for block in plan.all_blocks))


def task_size(plan: Plan, states: int, resources: Resources) -> int:
    """How many nodes to give `shortened` at a time. It builds long histories for only a few of them at once."""
    size = chunk_size(plan, states, resources)
    if not has_shortcuts(plan) or size < chunk_size(plan, states, replace(resources, memory=2**60)):
        return size
    one_channel = all(block.loop.path.is_line for block in plan.all_blocks if _is_long(block.loop))
    most = min(_MOST_NODES, size * (512 if one_channel else 64), chunk_size(_corners(plan), states, resources))
    return max(size, most)


class _Nodes:
    """The fields of some nodes, each from the shortest history that has been found enough for it."""

    def __init__(self, work: Work, plan: Plan, loads: Loads, material: Material) -> None:
        self.work, self.plan, self.loads, self.material = work, plan, loads, material
        corners = _corners(plan)
        chunk = Chunk(corners, build_histories(corners, loads), material)
        self.fields = {name: values.copy() for name, values in work(chunk).items()}
        kinds = {model.linear_elastic for model in plan.models.values()}
        self.bounds = {linear: StressBounds(chunk, linear) for linear in kinds}
        self.long = {b: block for b, block in enumerate(plan.all_blocks) if _is_long(block.loop)}
        self.unseen = {name: np.zeros(len(loads.nodes)) for name in plan.models}
        """By model: the most damage in a pass that the instants left out could do, with no run-out"""

    def _runout(self, name: str) -> float:
        return _BEYOND * self.plan.runout.of(self.plan.models[name], self.material)

    def harmful(self) -> Array:
        """The nodes at which some cycle might be within the run-out."""
        plan = self.plan
        lives = {name: self.bounds[model.linear_elastic].shortest_life(model) for name, model in plan.models.items()}
        harmless = np.all([life > self._runout(name) for name, life in lives.items()], axis=0)
        cycles = sum(block.count * len(block.loop.which) / 2 for block in plan.blocks if _is_long(block.loop))
        self.unseen = {name: cycles / np.where(harmless, life, np.inf) for name, life in lives.items()}
        # Nodes that are evaluated together then need the same steps, such as a first run.
        worst_first = np.argsort(np.min(list(lives.values()), axis=0), kind="stable")
        return worst_first[~harmless[worst_first]]

    def evaluate(self, plan: Plan, nodes: Array) -> None:
        size = _at_a_time(plan)
        for rows in (nodes[start : start + size] for start in range(0, len(nodes), size)):
            found = self.work(Chunk(plan, build_histories(plan, self.loads.part(rows)), self.material))
            for name, values in self.fields.items():
                values[rows] = found[name]

    def _left_out(self, name: str, nodes: Array, counts: Array) -> tuple[Array, Array, Array]:
        """Each (nodes, counts), for the inner loops beyond the largest so many.

        Whether one may be within the run-out; and the most damage of them all, in a pass and in the service.
        """
        model, shape = self.plan.models[name], (len(nodes), len(counts))
        within, planned, flown = np.zeros(shape, bool), np.zeros(shape), np.zeros(shape)
        for b, block in self.long.items():
            ranges = block.loop.path.inner_ranges
            if not len(starts := counts[counts < len(ranges)]):
                continue
            # The largest loop from each count on stands for all those up to the next.
            lives = self.bounds[model.linear_elastic].inner_lives(model, b, ranges[starts], nodes)
            with np.errstate(divide="ignore", over="ignore"):
                damage = max(block.count, 1.0) * np.diff(starts, append=len(ranges)) / lives
            within[:, : len(starts)] |= lives <= self._runout(name)
            total = planned if b < len(self.plan.blocks) else flown
            total[:, : len(starts)] += np.cumsum(damage[:, ::-1], axis=1)[:, ::-1]
        return within, planned, flown

    def _noticed(self, name: str, nodes: Array, within: Array, planned: Array, flown: Array) -> Array:
        """(nodes, counts): whether the loops left out could change the life found so far."""
        endless = self.plan.runout.cycles == np.inf
        if self.plan.runout.stated and not endless:
            return within
        life = self.fields[field_name("life", name)]
        life = np.where(np.isinf(life), self.fields.get(field_name("remaining_life", name), np.inf), life)[nodes]
        with np.errstate(invalid="ignore", over="ignore"):
            noticed = planned * life[:, None] + flown / _LEAST_LEFT > UNNOTICED
        return noticed if endless else within | (noticed & np.isfinite(life)[:, None])

    def evaluate_lines(self, nodes: Array) -> None:
        """Give each node more and more of the inner loops, until the rest can't be noticed."""
        most = max(len(block.loop.path.inner_ranges) for block in self.long.values())
        counts = np.unique([0, *(2**k for k in range(3, 40) if 2**k < most), most])
        left_out = {name: self._left_out(name, nodes, counts) for name in self.plan.models}
        reached = np.full(len(nodes), -1)
        while True:
            noticed = np.any([self._noticed(name, nodes, *left) for name, left in left_out.items()], axis=0)
            needed = (noticed * np.arange(1, len(counts) + 1)).max(axis=1)
            if not (short := needed > reached).any():
                break
            for level in np.unique(needed[short]):
                self.evaluate(_with_inner_loops(self.plan, counts[level]), nodes[short & (needed == level)])
            reached = np.maximum(reached, needed)
        for name, (_, planned, _) in left_out.items():
            self.unseen[name][nodes] = planned[np.arange(len(nodes)), reached]


def shortened(work: Work, plan: Plan, loads: Loads, material: Material) -> tuple[Fields, dict[str, Array]]:
    """The fields that `work` gives for the whole histories; and by model, a bound on the damage that it did not see."""
    if not has_shortcuts(plan):
        return work(Chunk(plan, build_histories(plan, loads), material)), {}
    keep_freed_memory()
    found = _Nodes(work, plan, loads.read(), material)
    if material.has("nonproportional_factor"):  # that follows the whole path, so the corners bound nothing
        found.evaluate(plan, np.arange(len(loads.nodes)))
    elif len(nodes := found.harmful()):
        if all(block.loop.path.is_line for block in found.long.values()):
            found.evaluate_lines(nodes)
        else:
            found.evaluate(_with_inner_loops(plan, np.iinfo(np.int64).max), nodes)
    return found.fields, found.unseen


def step_norms(plan: Plan, loads: Loads) -> Array:
    """The greatest `step_norm` of any block, by its count. That of a long history comes from its channels alone."""
    stress, norms = loads.read().stress, []
    for block in plan.all_blocks:
        if _is_long(loop := block.loop):
            directions = floats(loop.path.directions)
            moves = deviators(superpose(stress, loop.which[: len(directions)], directions))
            products = contracted(moves[:, :, None], moves[:, None]).reshape(len(moves), -1)
            norm = np.sqrt(1.5 * np.sqrt(np.abs((products @ loop.path.step_moments * products).sum(axis=1))))
        else:
            norm = step_norm(superpose(stress, loop.which, loop.weights))
        norms.append(block.count**0.25 * norm)
    return np.max(norms, axis=0)
