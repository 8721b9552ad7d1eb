"""One closed loop of stress and strain at a chunk of nodes."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fepost.common.caching import cached_property
from fepost.counting.line import Line
from fepost.counting.tracks import SIGNALS, Cones, Tracks
from fepost.material import Constants, Material
from fepost.mechanics import planes
from fepost.mechanics.pairs import widest_pairs
from fepost.mechanics.ranges import MISES, NORMAL, SHEAR
from fepost.solution import Array


@dataclass
class History:
    """A closed loop at some nodes: its `stress`, `strain` and `temperature`, and the same along `lines` below them.

    A plasticity rule reads any `actual_temperature`, and may give `flags`.
    """

    stress: Array
    """(nodes, instants, 6), contiguous float64"""
    strain: Array | None = None
    temperature: Array | None = None
    """(nodes, instants), or (nodes, 1) where it does not vary"""
    lines: Mapping[float, "Line[History]"] = field(default_factory=dict)
    """By depth: the same loop along each node's line into the material"""
    actual_temperature: Array | None = None
    """What the metal meets, where `temperature` is only that at which its cycles are judged"""
    flags: Array | None = None
    """Each node's `Status` flags from the plasticity rule that gave this loop"""
    wanted: Array | None = field(default=None, init=False)
    """Set before any counting to leave out nodes that can't take damage."""
    shared: dict[Any, Any] = field(default_factory=dict, init=False, repr=False)
    """Geometry and counts, kept so that all the models of a job pay for them once."""
    _constants: tuple[Material, Constants] | None = field(default=None, init=False, repr=False, compare=False)

    @property
    def node_count(self) -> int:
        return len(self.stress)

    @property
    def instants(self) -> int:
        return int(self.stress.shape[1])

    @cached_property
    def hottest(self) -> Array | None:
        return None if self.temperature is None else self.temperature.max(axis=1)

    def constants(self, material: Material, nodes: Array | None = None) -> Constants:
        """For each node, or for those listed, at its hottest instant."""
        if nodes is not None:
            return Constants(material, None if self.hottest is None else self.hottest[nodes], nodes)
        if self._constants is None or self._constants[0] is not material:
            self._constants = material, Constants(material, self.hottest)
        return self._constants[1]

    def twin(self) -> "History":
        """The same loop and constants, without what is `shared`."""
        twin = replace(self)
        twin._constants = self._constants
        return twin

    def tensors(self, name: str) -> Array:
        """Without elastic constants there is no strain, and a stress-based model finds its plane from the stress."""
        return self.strain if name == "strain" and self.strain is not None else self.stress

    def widest(self, signal: str) -> tuple[Tracks, Cones | None]:
        """The planes that tie for the signal's greatest range."""
        if signal not in self.shared:
            self.shared[signal] = self._widest(signal)
        return self.shared[signal]

    def tied_pairs(self, tensors: Array, wanted: Array, measure: int) -> tuple[Array, Array]:
        """For each pair of instants that ties for the greatest range: its node, and its difference of `tensors`."""
        return widest_pairs(tensors, wanted, measure)

    def _widest(self, signal: str) -> tuple[Tracks, Cones | None]:
        tensor, measure = SIGNALS[signal]
        wanted = np.ones(self.node_count, bool) if self.wanted is None else self.wanted
        nodes, deltas = self.tied_pairs(self.tensors(tensor), wanted, measure)
        if measure == MISES:
            return Tracks(signal, nodes, np.full((len(nodes), 3), np.nan), planes.mises_weights(deltas)), None
        find = planes.shear_planes if measure == SHEAR else planes.normal_planes
        found = find(nodes, deltas, self.stress, self.tensors("strain"))
        return Tracks(signal, *found[:3]), Cones(signal, *found[3:]) if len(found[3]) else None

    def hydrostatic(self, signal: str) -> Tracks | None:
        """Planes for nodes that cycle with no shear at all: a shear signal misses them, but they may take damage."""
        tensor, measure = SIGNALS[signal]
        if measure != SHEAR:
            return None
        still = np.ones(self.node_count, bool) if self.wanted is None else self.wanted.copy()
        still[self.widest(signal)[0].node] = False
        if not still.any():
            return None
        nodes, deltas = widest_pairs(self.tensors(tensor), still, NORMAL)
        found = planes.normal_planes(nodes, deltas, self.stress, self.tensors("strain"))
        return Tracks(f"normal-{tensor}", *found[:3]) if len(nodes) else None
