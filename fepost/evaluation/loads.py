"""Taking a chunk of nodes from a solution, and building each block's history at them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from operator import itemgetter
from typing import Any

import numpy as np

from fepost.counting.history import History
from fepost.counting.line import Line
from fepost.evaluation.plan import Loop, Plan
from fepost.formats.lazy_field import LazyField
from fepost.mechanics.tensor_arrays import all_finite, floats, superpose, von_mises
from fepost.solution import Array

_UNNOTICED = 20.0  # MPa, whose strain a printed table may round to zero


def read_field(values: Any, states: Array, nodes: Array) -> Array:
    """(states, nodes, ...) of an array, or of a field that is still on disk. `nodes` may repeat."""
    in_a_row = len(nodes) and nodes[-1] - nodes[0] == len(nodes) - 1 and (np.diff(nodes) == 1).all()
    if in_a_row:
        return floats(values[states, int(nodes[0]) : int(nodes[-1]) + 1])
    return floats(values[np.ix_(states, nodes)] if isinstance(values, np.ndarray) else values[states, nodes])


def hottest(temperature: Any, states: Array, nodes: Array) -> Array:
    """Each node's greatest temperature in these states."""
    pieces = np.array_split(nodes, len(nodes) * len(states) // 2**22 + 1)
    return np.concatenate([np.fmax.reduce(read_field(temperature, states, piece), axis=0) for piece in pieces])


@dataclass(frozen=True)
class Loads:
    """The solved states that a job uses, at some nodes. Fields on disk stay there until `read`."""

    stress: Any
    strain: Any
    temperature: Any
    states: Array
    nodes: Array
    """Indices into the fields' second axis"""
    vibration: Mapping[int, Array] = field(default_factory=dict)
    """By position in `Plan.all_blocks`: the (nodes, 2, 6) stress amplitude, real and imaginary"""
    lines: Mapping[float, "Line[Loads]"] = field(default_factory=dict)
    """By depth: the loads along each node's line into the material"""
    section: "Loads | None" = None
    """The mean stress over the section of the part that each node lies in, or zero where that was not sought"""
    bandwidth: Mapping[int, Array] = field(default_factory=dict)
    """By block, of a random vibration: (nodes, 3), the `rate`, `alpha1` and `alpha2` of its `Spectrum`"""
    strongest: Mapping[int, Array] = field(default_factory=dict)
    """By block, of a complex vibration: whether a node is among the few that vibrate most"""
    creep_strain: Any = None
    load_factor: Array | None = None
    """(states, nodes): by how much the loads have been `changed`, which a primary stress follows"""
    flights: Mapping[tuple[int, bool, str], Array] = field(default_factory=dict)
    """By fleet's block, whether after the service, and model: (nodes, 6), what its flights add to its outline's damage
    the first time and later; what the run-out drops of them; their own damage, the first time and later; and that of
    their cycles within the run-out"""

    def part(self, rows: Array) -> "Loads":
        return replace(
            self,
            nodes=self.nodes[rows],
            vibration={block: values[rows] for block, values in self.vibration.items()},
            bandwidth={block: values[rows] for block, values in self.bandwidth.items()},
            strongest={block: values[rows] for block, values in self.strongest.items()},
            flights={key: values[rows] for key, values in self.flights.items()},
            lines={
                depth: Line([point.part(rows) for point in line.points], line.weights[rows])
                for depth, line in self.lines.items()
            },
            section=self.section and self.section.part(rows),
            load_factor=None if self.load_factor is None else self.load_factor[:, rows],
        )

    def changed(self, states: Callable[[Array], Array], vibration: Callable[[int, Array], Array]) -> "Loads":
        """With `states` applied to the (states, nodes, 6) stress and strain, and `vibration` to each block's."""
        loads = self.read()
        return replace(
            loads,
            stress=floats(states(loads.stress)),
            strain=None if loads.strain is None else floats(states(loads.strain)),
            vibration={block: floats(vibration(block, values)) for block, values in loads.vibration.items()},
            lines={depth: line.map(lambda at: at.changed(states, vibration)) for depth, line in loads.lines.items()},
            section=loads.section and loads.section.changed(states, vibration),
        )

    def __getstate__(self) -> dict[str, Any]:
        """A worker is sent its own nodes' share of what is in memory, and reads for itself what is on disk."""
        in_memory = any(isinstance(values, np.ndarray | LazyField) for values in self._fields.values())
        return vars(self.read() if in_memory else self)

    def read(self) -> "Loads":
        """The same loads as (states, nodes, ...) arrays of their own."""
        read: Any = {name: read_field(values, self.states, self.nodes) for name, values in self._fields.items()}
        return replace(self, **read, states=np.arange(len(self.states)), nodes=np.arange(len(self.nodes)))

    @property
    def _fields(self) -> dict[str, Any]:
        names = ("stress", "strain", "temperature", "creep_strain")
        return {name: values for name in names if (values := getattr(self, name)) is not None}


@dataclass(frozen=True)
class BlockLoad:
    """One block at a chunk of nodes, as solved."""

    history: History
    vibration: Array | None = None
    lines: Mapping[float, "Line[BlockLoad]"] = field(default_factory=dict)
    section: Array | None = None
    """The greatest von Mises norm of the mean stress over each node's section, while that is in tension"""
    bandwidth: Array | None = None
    strongest: Array | None = None
    source: Loads | None = None
    """The states that it was built from, which creep runs through in time"""


def loop_temperature(temperature: Array, loop: Loop) -> Array:
    """Weights scale stress, not heat: an instant is as hot as the hottest state in it, and unloaded is the coolest."""
    if not loop.labels:
        return floats(temperature[loop.which[0]].max(axis=0)[:, None])
    takes_part = loop.weights != 0
    hottest = np.where(takes_part[:, :, None], temperature[loop.which], -np.inf).max(axis=1)
    loaded = takes_part.any(axis=1)
    hottest[~loaded] = (hottest[loaded] if loaded.any() else temperature).min(axis=0)
    return floats(hottest.T)


def _pull(mean_stress: Array, loop: Loop) -> Array:
    history = superpose(mean_stress, loop.which, loop.weights)
    return np.where(history[..., :3].sum(axis=2) > -0.1 * (size := von_mises(history)), size, 0.0).max(axis=1)


def build_histories(plan: Plan, loads: Loads) -> list[BlockLoad]:
    """One for each of `plan.all_blocks`."""
    chunk, built = loads.read(), []
    below = {depth: line.map(partial(build_histories, plan)) for depth, line in chunk.lines.items()}
    across = None if chunk.section is None else chunk.section.read().stress
    across = across if across is not None and across.any() else None
    for b, block in enumerate(plan.all_blocks):
        which, weights = block.loop.which, block.loop.weights
        history = History(
            superpose(chunk.stress, which, weights),
            None if chunk.strain is None else superpose(chunk.strain, which, weights),
            None if chunk.temperature is None else loop_temperature(chunk.temperature, block.loop),
        )
        lines = {depth: line.map(itemgetter(b)) for depth, line in below.items()}
        pull = None if across is None else _pull(across, block.loop)
        bandwidth, strongest = chunk.bandwidth.get(b), chunk.strongest.get(b)
        built.append(BlockLoad(history, chunk.vibration.get(b), lines, pull, bandwidth, strongest, chunk))
    return built


def without_invalid(blocks: list[BlockLoad]) -> tuple[list[BlockLoad], Array]:
    """Which nodes have a number everywhere; the others are unloaded, so that no kernel counts what is left of them."""
    size = blocks[0].history.node_count
    valid = np.ones(size, bool)
    for block in blocks:
        for values in (block.history.stress, block.history.strain, block.history.temperature, block.vibration):
            if values is not None:
                valid &= all_finite(floats(values).reshape(size, -1))
        if block.history.strain is not None:
            # Stress that varies with no strain at all: an export has filled a gap with zeros.
            unstrained = np.flatnonzero(~block.history.strain.any(axis=(1, 2)) & valid)
            valid[unstrained] = np.ptp(block.history.stress[unstrained], axis=1).max(axis=1) < _UNNOTICED
    if valid.all():
        return blocks, valid

    def cleared(values: Any) -> Any:
        return None if values is None else floats(np.where(valid.reshape(-1, *[1] * (values.ndim - 1)), values, 0.0))

    return [
        replace(
            block,
            history=replace(h, stress=cleared(h.stress), strain=cleared(h.strain), temperature=cleared(h.temperature)),
            vibration=cleared(block.vibration),
        )
        for block in blocks
        for h in [block.history]
    ], valid
