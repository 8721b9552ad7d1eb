"""A loop that is symmetric about its centre, as that of a harmonic vibration is."""

from dataclasses import dataclass

import numpy as np

from fepost.counting.history import History
from fepost.mechanics.ranges import MISES, SHEAR, TIE
from fepost.mechanics.tensor_arrays import extreme_principal, floats, von_mises
from fepost.solution import Array

_NOISE = 1e-12
_ROUND = 0.4  # the short axis over the long one, from which the planes of either may be the worst
_APART = 0.1  # of a diameter's size: one that differs less from an axis has the same planes


@dataclass
class Ellipse(History):
    """Its first instant is at an end of its long axis."""

    strongest: Array | None = None
    """The nodes at which planes are sought on the whole loop"""

    def _diameter(self, instants: Array) -> History:
        ends = np.column_stack([instants, instants + self.instants // 2]) % self.instants

        def of(loop: History) -> History:
            where = np.arange(len(ends))[:, None], ends
            stress, strain = floats(loop.stress[where]), None if loop.strain is None else floats(loop.strain[where])
            return History(stress, strain, loop.temperature, {d: line.map(of) for d, line in loop.lines.items()})

        return of(self)

    def stand_ins(self, for_shear: bool) -> list[tuple[History, Array]]:
        """The loops on which to seek other planes than the model's own, each with the nodes at which that may pay.

        An ellipse has no inner cycles, so a few diameters find nearly all that it would, at a twentieth of the cost.
        """
        long, short = (self._diameter(np.full(self.node_count, t)) for t in (0, self.instants // 4))
        sizes = [von_mises(axis.stress[:, 0] - axis.stress[:, 1]) for axis in (long, short)]
        rest = np.ones(self.node_count, bool) if self.strongest is None else ~self.strongest
        found = [(self, ~rest), (long, rest), (short, rest & (sizes[1] > _ROUND * sizes[0]))]
        if not for_shear:
            pulled = 2 * extreme_principal(self.stress[:, ::2])[0].argmax(axis=1)
            aside = np.abs(np.sin(2 * np.pi * pulled / self.instants)) * sizes[1] > _APART * sizes[0]
            found.append((self._diameter(pulled), rest & aside))
        return found

    def tied_pairs(self, tensors: Array, wanted: Array, measure: int) -> tuple[Array, Array]:
        """A range is a norm, so the widest is between opposite instants."""
        half = self.instants // 2
        changes = tensors[:, :half] - tensors[:, half:]
        if measure == MISES:
            ranges = von_mises(changes)
        else:
            greatest, least = extreme_principal(changes)
            ranges = greatest - least if measure == SHEAR else np.maximum(greatest, -least)
        widest = ranges.max(axis=1)
        varies = wanted & (widest > _NOISE * np.abs(tensors[:, 0]).max(axis=1))
        nodes, instants = np.nonzero(varies[:, None] & (ranges >= (1 - TIE) * widest[:, None]))
        return nodes.astype(np.int64), floats(changes[nodes, instants])
