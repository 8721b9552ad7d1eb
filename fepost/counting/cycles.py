"""The table of counted cycles that a life model reads."""

import copy
from collections.abc import Callable
from typing import Any

import numpy as np

from fepost.common.caching import cached_property
from fepost.counting.history import History
from fepost.counting.node_constants import ByNode
from fepost.counting.tracks import SIGNALS, Tracks
from fepost.material import Constants, Material
from fepost.mechanics import spans, whole_loops
from fepost.mechanics.chords import longest_shear_chord
from fepost.mechanics.rainflow import count_cycles, largest_cycles
from fepost.mechanics.tensor_arrays import contracted, dyads, von_mises
from fepost.solution import Array


class Cycles:
    """One row for each cycle on each plane. A column is computed when it is first read.

    The core makes it by counting a `history` of a `material` on `tracks`, unless those come `counted`.
    Stresses are in MPa, amplitudes are half ranges, and shear strain is engineering. "Normal" is normal to the plane.
    A cycle's extremes come from the instants it spans until its loop closes; the largest spans the whole block.
    """

    is_bound = False
    """True in the stand-in that a `monotonic` model is given, whose columns only bound those of any cycle"""

    def __init__(
        self, history: History, tracks: Tracks, material: Material, counted: tuple[Array, Array, Array] | None = None
    ) -> None:
        self.history, self.tracks, self._material = history, tracks, material
        self._signal = history.tensors(SIGNALS[tracks.signal].tensor)
        self._counted = counted
        self.remembered: dict[Any, Array] = {}
        """Costly columns that a model has worked out"""

    def _count(self) -> tuple[Array, Array, Array]:
        """Put off, since choosing a plane often takes only `largest`."""
        if self._counted is None:
            self._counted = count_cycles(self._signal, self.tracks.node, self.tracks.weight)
        return self._counted

    @cached_property
    def offsets(self) -> Array:
        """Each track's first row, and one past the last."""
        return self._count()[0]

    @cached_property
    def spans(self) -> Array:
        """Each cycle's turning points, and its length in instants."""
        return self._count()[1]

    @property
    def _range(self) -> Array:
        return self._count()[2]

    def __len__(self) -> int:
        return len(self._range)

    @cached_property
    def track(self) -> Array:
        """Each cycle's row in `tracks`."""
        if len(self) == len(self.tracks) and self.history.instants == 2:
            return np.arange(len(self))
        return np.repeat(np.arange(len(self.tracks)), np.diff(self.offsets))

    @cached_property
    def node(self) -> Array:
        return self.tracks.node[self.track]

    @property
    def turning_points(self) -> Array:
        """(cycles, 2): the instants of the history at which each cycle turns."""
        return self.spans[:, :2]

    @cached_property
    def turning_stress(self) -> Array:
        """(cycles, 2, 6): the stress tensors at the turning points."""
        return self.history.stress[self.node[:, None], self.turning_points]

    @cached_property
    def turning_strain(self) -> Array:
        return self._strain[self.node[:, None], self.turning_points]

    @cached_property
    def temperature(self) -> Array | None:
        """Of the hottest instant, where the solution's temperature field is in use."""
        temperature = self.history.temperature
        if temperature is None or self.history.hottest is None:
            return None
        if temperature.shape[1] <= 2:
            return self.history.hottest[self.node]
        return self.greatest_of(temperature)

    @cached_property
    def constants(self) -> Constants:
        heat, material = self.history.temperature, self._material
        if heat is None and not material.varies_by_node:
            return self.history.constants(material)
        if self.temperature is not None and material.temperature is None:
            return ByNode(self.history.constants(material), self.node, self.temperature)
        return Constants(material, self.temperature, self.node if material.varies_by_node else None)

    @property
    def _strain(self) -> Array:
        if self.history.strain is None:
            raise ValueError("the model reads strain, so it must not set uses_strain = False")
        return self.history.strain

    def _over_spans(self, kernel: Any, tensors: Array) -> Any:
        return kernel(tensors, self.tracks.node, self.tracks.normal, self.offsets, self.spans)

    @cached_property
    def _is_of_long_loops(self) -> bool:
        """Whether each track has one row, which spans the whole of a long loop."""
        instants = self.history.instants
        if instants < whole_loops.LONG or (np.diff(self.offsets) != 1).any():
            return False
        return bool((self.spans[:, 2] == instants).all())

    def _normal_extremes(self, tensors: Array) -> tuple[Array, Array]:
        if self._is_of_long_loops:
            normal = self.tracks.normal
            return whole_loops.weighted_extremes(tensors, self.tracks.node, dyads(normal, normal))
        return self._over_spans(spans.normal_extremes, tensors)

    @cached_property
    def _normal_stress(self) -> tuple[Array, Array]:
        return self._normal_extremes(self.history.stress)

    @cached_property
    def max_stress(self) -> Array:
        """σmax, normal"""
        return self._normal_stress[1]

    @cached_property
    def mean_stress(self) -> Array:
        """σm, normal"""
        return (self._normal_stress[1] + self._normal_stress[0]) / 2

    @cached_property
    def stress_amplitude(self) -> Array:
        """σa, normal"""
        return (self._normal_stress[1] - self._normal_stress[0]) / 2

    @cached_property
    def strain_amplitude(self) -> Array:
        """εa, normal"""
        strain = self._strain
        if self.tracks.signal == "normal-strain":
            return self._range / 2
        low, high = self._normal_extremes(strain)
        return (high - low) / 2

    @cached_property
    def shear_strain_amplitude(self) -> Array:
        """γa: along the counted direction on a shear plane, else half the longest chord of the shear vector's path."""
        strain = self._strain
        if self.tracks.signal == "shear-strain":
            return self._range / 2
        return self._over_spans(longest_shear_chord, strain)

    @cached_property
    def shear_stress_amplitude(self) -> Array:
        """τa: as counted where shear stress is the signal, else half the longest chord."""
        if self.tracks.signal == "shear-stress":
            return self._range / 4
        return self._over_spans(longest_shear_chord, self.history.stress) / 2

    @cached_property
    def max_shear_stress(self) -> Array:
        """τmax: the greatest length of the shear stress vector."""
        if self._is_of_long_loops:
            return whole_loops.greatest_shear(self.history.stress, self.tracks.node, self.tracks.normal)
        return self._over_spans(spans.greatest_shear, self.history.stress)

    def at_their_peaks(self) -> "Cycles":
        """The same cycles, each under the greatest stresses of its whole loop."""
        raised, largest = copy.copy(self), self.largest
        raised.remembered = {}
        raised.max_stress = raised.mean_stress = largest.max_stress[self.track]
        if "max_shear_stress" in vars(self):
            raised.max_shear_stress = largest.max_shear_stress[self.track]
        return raised

    def extremes_of(self, tensors: Array, weights: Array) -> tuple[Array, Array]:
        """Each cycle's least and greatest weight:tensor, from (nodes, instants, 6) tensors and (tracks, 6) weights."""
        return spans.weighted_extremes(tensors, self.tracks.node, weights, self.offsets, self.spans)

    def greatest_of(self, values: Array) -> Array:
        """Each cycle's greatest of (nodes, instants) values."""
        return spans.greatest_value(values, self.tracks.node, self.offsets, self.spans)

    def line_average(self, depth: float, quantity: Callable[["Cycles"], Array]) -> Array:
        """The mean of a quantity of each cycle, along the line of this length from its node into the material.

        Each point of the line sees the cycle on the node's plane, between the same instants.
        """
        line = self.history.lines.get(depth)
        if line is None:
            return quantity(self)
        mean, signal = np.zeros(len(self)), self.tracks.weight[self.track]
        for point, weight in zip(line.points, line.weights[self.node].T, strict=True):
            ends = point.tensors(SIGNALS[self.tracks.signal].tensor)[self.node[:, None], self.turning_points]
            counted = self.offsets, self.spans, np.abs(contracted(signal, ends[:, 0] - ends[:, 1]))
            mean += np.where(weight > 0, weight * quantity(type(self)(point, self.tracks, self._material, counted)), 0)
        return mean

    @cached_property
    def largest_rows(self) -> Array:
        """The row of each track's cycle of greatest range; meaningless for a track with no cycle."""
        whole = np.flatnonzero(self.spans[:, 2] == self.history.instants)
        return whole[np.searchsorted(whole, self.offsets[:-1]).clip(max=len(whole) - 1)] if len(whole) else whole

    @property
    def largest(self) -> "Cycles":
        """A table of one row for each track: its largest cycle, or one of no range where nothing varies."""
        return self if self.history.instants == 2 and len(self) == len(self.tracks) else self._largest

    @cached_property
    def _largest(self) -> "Cycles":
        if self._counted is None and self.history.instants >= whole_loops.LONG:
            whole, ranges = largest_cycles(self._signal, self.tracks.node, self.tracks.weight)
            return type(self)(self.history, self.tracks, self._material, (np.arange(len(whole) + 1), whole, ranges))
        counted = np.diff(self.offsets) > 0
        whole, ranges = np.zeros((len(self.tracks), 3), np.int32), np.zeros(len(self.tracks))
        whole[:, 2] = self.history.instants
        if counted.any():
            rows = self.largest_rows[counted]
            whole[counted], ranges[counted] = self.spans[rows], self._range[rows]
        return type(self)(self.history, self.tracks, self._material, (np.arange(len(whole) + 1), whole, ranges))


class MisesCycles(Cycles):
    """Equivalent uniaxial cycles, from the von Mises norms of the turning points' difference and mean."""

    @cached_property
    def stress_amplitude(self) -> Array:
        return von_mises(self.turning_stress[:, 0] - self.turning_stress[:, 1]) / 2

    @cached_property
    def mean_stress(self) -> Array:
        mean = (self.turning_stress[:, 0] + self.turning_stress[:, 1]) / 2
        size = von_mises(mean)
        # Tension and pure shear count in full, and plain compression against. Between them there is no jump.
        return np.clip(size + 2 * mean[:, :3].sum(axis=1), -size, size)

    @cached_property
    def max_stress(self) -> Array:
        return self.mean_stress + self.stress_amplitude

    @cached_property
    def strain_amplitude(self) -> Array:
        # The norm is (1 + ν)·elastic + 1.5·plastic, so splitting it gives the effective Poisson ratio.
        norm = von_mises(self.turning_strain[:, 0] - self.turning_strain[:, 1]) / 2
        spread = 1 + self.constants.poisson_ratio
        elastic = np.minimum(self.stress_amplitude / self.constants.youngs_modulus, norm / spread)
        return elastic + (norm - spread * elastic) / 1.5


def count(history: History, tracks: Tracks, material: Material) -> Cycles:
    return (MisesCycles if tracks.signal == "von-mises" else Cycles)(history, tracks, material)
