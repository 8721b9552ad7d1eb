"""The temperatures that a part meets, with the cooling to rest that a job's loops may hide."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fepost.common.wording import number
from fepost.evaluation.loads import build_histories, loop_temperature, read_field
from fepost.evaluation.plan import Loop, Plan
from fepost.material import Material
from fepost.premises.evidence import Evidence
from fepost.solution import Array

AMBIENT, VARIES, COOLER = 20.0, 10.0, 50.0  # °C

# Of a loop's greatest weight. At rest is as for `never_at_rest`, so that no loop escapes both doubts.
_AT_REST, _WARMED = 0.101, 0.5
_STATES_TRIED = 16


class _Cooling(NamedTuple):
    shares: Array
    """At each instant, from 0 as the job takes it to 1 at the ambient temperature"""
    starts: int = 0
    """From the cold, in a measured history"""


def _solved_cold(loop: Loop, hot: Array) -> Array:
    """The instants that are made of cold states alone."""
    takes_part = loop.weights != 0
    return takes_part.any(axis=1) & ~(takes_part & hot[loop.which]).any(axis=1)


def _of_states(loop: Loop, hot: Array, heats: Array) -> _Cooling:
    """A solved cold state keeps its temperature, and gives it to state 0."""
    sizes, cold = np.abs(loop.weights * heats[loop.which]).max(axis=1), _solved_cold(loop, hot)
    cold |= cold.any() & ~loop.weights.any(axis=1)
    return _Cooling(1.0 * (sizes.any() & ~cold & (sizes <= _AT_REST * min(sizes.max(), 1.0))))


def _of_history(loop: Loop, heats: Array) -> _Cooling:
    """It cools as its load falls from half to rest. A load that changes sign rests only at the ends of the record."""
    weights = loop.weights * (heats[loop.which[0]] & (np.ptp(loop.weights, axis=0) > 0))
    sizes = np.abs(weights).max(axis=1)
    if not sizes.any():
        return _Cooling(sizes)
    peak, levels = weights[sizes.argmax()], sizes / sizes.max()
    firsts, ends = np.flatnonzero(np.diff(levels < _WARMED, prepend=False, append=False)).reshape(-1, 2).T
    rests = np.minimum.reduceat(levels, firsts) <= _AT_REST
    if (weights @ peak).min() < -_WARMED * (peak @ peak):
        rests &= (firsts == 0) | (ends == len(levels))
    shares = np.zeros(len(levels))
    for first, end in zip(firsts[rests], ends[rests], strict=True):
        shares[first:end] = np.interp(levels[first:end], (_AT_REST, _WARMED), (1.0, 0.0))
    return _Cooling(shares, int(rests.sum()) - bool(shares[0] and shares[-1]))


def _starts_cold(loop: Loop, hot: Array) -> bool:
    """Whether it goes from a solved state of the cold part to a hot one."""
    return bool(loop.labels and _solved_cold(loop, hot).any() and (loop.weights * hot[loop.which]).any())


def _is_cold_at_rest(evidence: Evidence, by_state: Array, nodes: Array) -> bool:
    """A running engine's heat varies over the part, or its file has a cold state. A test rig stays hot."""
    if np.ptp(by_state, axis=1).max() > 1 or by_state.max(axis=1).min() < AMBIENT + COOLER:
        return True
    # CalculiX gives a mode or a response the initial temperature.
    static = [k for k, state in enumerate(evidence.solution.states) if not (state.is_complex or state.is_mode)]
    others = read_field(evidence.solution.temperature, np.array(static[:_STATES_TRIED] or [0]), nodes)
    return bool((others.max(axis=1) < AMBIENT + COOLER).any())


class MetHeat:
    """From the field, whether or not the material follows it. `nodes` rise, and include all that are asked about."""

    def __init__(self, evidence: Evidence, nodes: Array) -> None:
        self.plan: Plan = replace(evidence.plan, flown_blocks=[])
        self.order = tuple(b for b, block in enumerate(self.plan.blocks) if block.count)
        field, self._nodes, self._groups = evidence.solution.temperature, nodes, evidence.groups
        self._loads = replace(evidence.loads, temperature=field, strain=None, lines={}, section=None)
        self._by_state = np.nan_to_num(read_field(field, self._loads.states, nodes))
        self._hot = self._by_state.max(axis=1) > AMBIENT + COOLER
        # The states whose weights say how far the part has warmed.
        heats = self._hot & ~np.isin(np.arange(len(self._hot)), self.plan.fixed_states)
        heats &= _is_cold_at_rest(evidence, self._by_state, nodes)
        loops = [block.loop for block in self.plan.blocks]
        self._cooling = [
            _of_states(loop, self._hot, heats) if loop.labels else _of_history(loop, heats) for loop in loops
        ]
        self._starts = sum(b.count * own.starts for b, own in zip(self.plan.blocks, self._cooling, strict=True))
        cools = any(self._cooling[b].shares.any() for b in self.order)
        self.may_change: Array = (np.ptp(self._by_state, axis=0) > VARIES) | cools
        """At each of the nodes"""

    def cures(self, nodes: Array) -> list[str]:
        """For what in the job hides these nodes' temperatures from any rule."""
        stated = any(g.material.temperature is not None and np.isin(nodes, g.nodes).any() for g in self._groups)
        by_state, cures = self._by_state[:, np.searchsorted(self._nodes, nodes)], []
        for b in self.order:
            loop, shares = self.plan.blocks[b].loop, self._cooling[b].shares
            hidden = np.flatnonzero(shares * (loop_temperature(by_state, loop).max(axis=0) - AMBIENT) > VARIES)
            if loop.labels:
                names = (label if label.isdigit() else f"'{label}'" for label in np.take(loop.labels, hidden))
                cures += [f"replace state {name} by a solved state of the cold part at rest" for name in names]
            elif len(hidden):
                cures.append(
                    "add a block of solved states from the cold part at rest to its greatest load, with a count of "
                    f"{number(self._starts)}, since a history has one temperature"
                )
        return ["remove temperature from [material]"] * stated + sorted(set(cures))

    def with_each_start_once(self) -> Plan:
        """A block that starts from the cold stands for the starts of the histories, which cool here themselves."""
        blocks = self.plan.blocks
        cold = [_starts_cold(block.loop, self._hot) for block in blocks]
        solved = sum(block.count for block, starts in zip(blocks, cold, strict=True) if starts)
        left = max(1 - self._starts / solved, 0.0) if solved else 1.0
        fewer = [replace(b, count=b.count * left) if starts else b for b, starts in zip(blocks, cold, strict=True)]
        return replace(self.plan, blocks=fewer)

    def of_blocks(self, nodes: Array, material: Material) -> list[Array]:
        """(nodes, instants) for each. A stated temperature stands for the hottest, so that only the cooling is new."""
        heats = []
        for load, cooling in zip(build_histories(self.plan, self._loads.part(nodes)), self._cooling, strict=True):
            heat = np.nan_to_num(np.asarray(load.history.temperature))
            heats.append(heat - cooling.shares * np.maximum(heat - AMBIENT, 0.0))
        if material.temperature is None:
            return heats
        return [heat + material.temperature - np.hstack(heats).max(axis=1, keepdims=True) for heat in heats]
