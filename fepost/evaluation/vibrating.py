"""The two loops that vibration makes of a block."""

from dataclasses import replace

import numpy as np

from fepost.common.caching import cached_property
from fepost.counting.ellipse import Ellipse
from fepost.counting.history import History
from fepost.evaluation.plan import Vibration
from fepost.interfaces.plasticity import with_elastic_strain
from fepost.material import Material
from fepost.mechanics import ellipses
from fepost.mechanics.tensor_arrays import (
    contracted,
    deviators,
    dyads,
    extreme_principal,
    floats,
    principal_axes,
    von_mises,
)
from fepost.solution import Array

_HARDLY = 0.1
_WIDENING = 1 / 4  # a range's trace counts so much beside its von Mises norm, when a phase is chosen to widen it


def _amplitude_and_mean(amplitude: Array, mean: Array) -> tuple[Array, Array]:
    """Along the direction of greatest amplitude; where two tie, as in torsion, the one with the greater mean."""
    values, directions = principal_axes(floats(amplitude))
    size = np.abs(values).max(axis=1)
    means = contracted(dyads(directions, directions), mean[:, None])
    return size, np.where(np.abs(values) >= 0.999 * size[:, None], means, -np.inf).max(axis=1)


def _top(stress: Array) -> Array:
    """Each node's instant of greatest tension; or, where it is hardly ever pulled, of greatest stress."""
    tension, size = extreme_principal(stress)[0], von_mises(stress)
    pulled = tension.max(axis=1, keepdims=True) > _HARDLY * size.max(axis=1, keepdims=True)
    return (np.where(pulled, tension, size) + 1e-6 * stress[:, :, :3].sum(axis=2)).argmax(axis=1)


class VibratingBlock:
    """`parts` is the (nodes, 2, 6) amplitude. A point under a surface node keeps in step with the block `above` it."""

    def __init__(
        self,
        block: History,
        parts: Array,
        vibration: Vibration,
        material: Material,
        above: "VibratingBlock | None" = None,
    ) -> None:
        nodes, self._material, self.is_complex = np.arange(block.node_count), material, vibration.is_complex
        top = _top(block.stress) if vibration.instant is None else np.full(len(nodes), vibration.instant)
        self._steady = block.stress[nodes, top]
        rises = self._steady[:, None] - block.stress
        self._rise = rises[nodes, contracted(rises, rises).argmax(axis=1)]
        self.parts = parts
        """Starting at the phase of `high`'s first instant"""
        if self.is_complex:
            self.phase: Array = above.phase if above else self._widening(ellipses.peak_phase(parts))
            self.parts = ellipses.from_phase(parts, self.phase)
            # At a steady load nothing rises, and the peak is what counts.
            centre = np.where(self._rise.any(axis=1, keepdims=True), self._rise, self._steady)
            widest = ellipses.squares_about(centre, self.parts, _WIDENING).argmax(axis=1)
            peak, raised_by = self.parts[:, 0], ellipses.at_phase(self.parts, ellipses.PHASES[widest])
        else:
            peak = raised_by = np.where(self._narrows(parts[:, 0])[:, None], -parts[:, 0], parts[:, 0])

        def raised(loop: Array, low_by: Array, high_by: Array) -> tuple[Array, Array]:
            low = loop.copy()
            low[nodes, top] += low_by
            return low, floats(np.stack([loop[nodes, top] + high_by, loop[nodes, top] - high_by], axis=1))

        stresses = raised(block.stress, raised_by, peak)
        strains: tuple[Array | None, Array | None] = None, None
        if block.strain is not None:
            both = History(floats(np.stack([raised_by, peak], axis=1)), None, block.temperature)
            if (elastic := with_elastic_strain(both, material).strain) is not None:
                strains = raised(block.strain, elastic[:, 0], elastic[:, 1])
        temperature = block.temperature
        if temperature is not None and temperature.shape[1] > 1:
            temperature = floats(temperature[nodes, top][:, None])
        self.low = replace(block, stress=stresses[0], strain=strains[0])
        """The block's loop, its top raised to the vibration's peak"""
        self.high = replace(block, stress=stresses[1], strain=strains[1], temperature=temperature)
        """One vibration cycle; of an ellipse, the ends of its long axis"""

    def _narrows(self, amplitude: Array) -> Array:
        """A mode's sign is arbitrary: the half of the vibration that comes first is to widen the block's range."""
        rise = self._rise
        widens = contracted(deviators(rise), amplitude) + contracted(rise, amplitude)
        return widens + 1e-6 * contracted(self._steady, amplitude) < 0

    def _widening(self, phase: Array) -> Array:
        return phase + np.pi * self._narrows(ellipses.at_phase(self.parts, phase))

    @cached_property
    def low_amplitude(self) -> Array:
        return _amplitude_and_mean(self._rise / 2, self._steady)[0]

    @cached_property
    def _high_stresses(self) -> tuple[Array, Array]:
        peak = ellipses.greatest_principal(self.parts) if self.is_complex else self.parts[:, 0]
        return _amplitude_and_mean(peak, self._steady)

    @property
    def high_amplitude(self) -> Array:
        return self._high_stresses[0]

    @property
    def high_mean(self) -> Array:
        return self._high_stresses[1]

    @property
    def peak_stress(self) -> Array:
        """The greatest von Mises stress on an ellipse, which need not be at an instant of either loop."""
        return np.sqrt(ellipses.squares_about(self._steady, self.parts).max(axis=1).clip(min=0))

    def whole_ellipse(self, axis: History, strongest: Array | None = None) -> History:
        """From `high` as a model takes it. The short axis yields in the same proportion as the long one."""
        half = (axis.stress[:, 0] - axis.stress[:, 1]) / 2
        size, linear = von_mises(half), von_mises(self.parts[:, 0])
        short = self.parts[:, 1] * np.divide(size, linear, out=np.ones(len(size)), where=linear > 0)[:, None]
        parts = floats(np.stack([half, short], axis=1))
        stress, strain = ellipses.round_the_loop(axis.stress.mean(axis=1), parts), None
        elastic = with_elastic_strain(History(parts, None, axis.temperature), self._material).strain
        if axis.strain is not None and elastic is not None:
            stretch = (axis.strain[:, 0] - axis.strain[:, 1]) / 2
            flow = von_mises(stretch - elastic[:, 0]) / np.maximum(size, 1e-300)
            strains = np.stack([stretch, elastic[:, 1] + flow[:, None] * deviators(short)], axis=1)
            strain = ellipses.round_the_loop(axis.strain.mean(axis=1), strains)
        return Ellipse(stress, strain, axis.temperature, strongest=strongest)
