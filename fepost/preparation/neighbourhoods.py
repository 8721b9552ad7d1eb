"""Which nodes of a mesh are neighbours, and the distinct minima of a field on it."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from fepost.common.status import Status
from fepost.formats.elements.grid import interior_nodes
from fepost.mechanics.basins import flood
from fepost.solution import Array, Mesh

DISTINCT = 1.25  # on every path to a worse spot, life must rise by this factor; less is the mesh's noise
RIPPLE = 0.2  # the deepest dip in stress, as a share of the lesser peak, that may still be a ripple on one ridge
_STEEPEST = 20  # life goes with no higher power of stress; a greater rise has another cause, such as temperature
_NOISE = 2.0  # the rise in life along a ridge that needs no dip in von Mises stress to explain it
_RINGS = 3  # of elements, within which the stress must fall away from a ridge
_CRESTS_APART = 5  # elements; a longer trough is the part's own, and not the mesh's
LONE_PEAK = 1.3  # stress over that of the highest neighbour, above which a peak looks like a singularity


def _members(incidence: Any, rows: Array) -> Array:
    """Sliced directly: a noisy mesh asks this of thousands of nodes, and SciPy's indexing is slow for a few rows."""
    starts, members = incidence.indptr, incidence.indices
    return np.unique(np.concatenate([members[:0], *(members[starts[row] : starts[row + 1]] for row in rows)]))


class Neighbourhoods:
    """Which cells each node is in."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh

    @cached_property
    def nodes_of_cell(self) -> Any:
        from scipy.sparse import csr_array

        blocks = list(self.mesh.cells.values())
        widths = np.repeat([block.shape[1] for block in blocks], [len(block) for block in blocks])
        nodes = np.concatenate([block.ravel() for block in blocks], dtype=np.int32, casting="same_kind")
        starts = np.concatenate([[0], np.cumsum(widths)])
        return csr_array((np.ones(len(nodes), bool), nodes, starts), shape=(len(widths), self.mesh.node_count))

    @cached_property
    def cells_of_node(self) -> Any:
        return self.nodes_of_cell.tocsc()

    @cached_property
    def _interior(self) -> Array:
        return interior_nodes(self.mesh)

    def _grown(self, nodes: Array) -> Array:
        """With their neighbours."""
        return _members(self.nodes_of_cell, _members(self.cells_of_node, nodes))

    def around(self, node: int) -> Array:
        return np.setdiff1d(self._grown(np.array([node])), [node])

    def minima(self, life: Array) -> Array:
        """Node indices, worst first. Without cells every damaged node is one."""
        return self._basins(life, np.empty(0, int))[0]

    def places(self, life: Array, stress: Array, by_block: Array) -> Iterator[int]:
        """The minima, worst first, without those that are only ripples on the way to a worse one.

        One that another block governs is a place of its own, since it answers to other loads.
        """
        damaged = np.isfinite(life)
        # Near the run-out, ripples are islands of damage. The way between them is that of the highest stress.
        gaps = np.flatnonzero(np.isposinf(life) & (stress > (1 - RIPPLE) * stress[damaged].min(initial=np.inf)))
        capped = np.minimum(life, life[damaged].max(initial=0))
        for node, saddle, worse in zip(*self._basins(life, gaps[np.argsort(-stress[gaps])]), strict=True):
            joined = saddle >= 0 and by_block[node].argmax() == by_block[worse].argmax()
            if not (joined and self._is_ripple(node, saddle, worse, capped, stress)):
                yield int(node)

    def _is_ripple(self, node: int, saddle: int, worse: int, life: Array, stress: Array) -> bool:
        """Along a fillet the stress dips a little, and falls steeply to the side. Between two notches it lies flat."""
        peak, level = stress[node], stress[saddle]
        if not (1 - RIPPLE) * peak < level < np.inf:
            return False
        if life[saddle] > life[node] * max(_NOISE, DISTINCT * (peak / level) ** _STEEPEST):
            return False
        foot, near = level - max(2 * (peak - level), RIPPLE / 2 * peak), np.array([saddle])
        for _ in range(_RINGS):
            near = self._grown(near)
            if not self._interior[saddle]:  # under any surface in bending the stress falls, so that makes no ridge
                near = near[~self._interior[near]]
            if (stress[near] < foot).any():
                return self._crests_lead_on(node, worse, (peak + level) / 2, life, stress)
        return False

    def _crests_lead_on(self, node: int, worse: int, height: float, life: Array, stress: Array) -> bool:
        """Whether short steps between stresses above `height` reach a worse node. The edge of a beam in bending looks
        like a ridge too, but a long plain lies between two notches in it."""
        seen = crests = np.array([node])
        while len(crests):
            for _ in range(_CRESTS_APART):
                crests = self._grown(crests)
                if (life[crests] < life[node]).any() or worse in crests:
                    return True
            crests = np.setdiff1d(crests[stress[crests] > height], seen)
            seen = np.concatenate([seen, crests])
        return False

    def _basins(self, life: Array, gaps: Array) -> tuple[Array, Array, Array]:
        """The minima; the highest node on each one's lowest way to a worse one, or -1; and that worse one.

        A way may cross the undamaged `gaps`, which fill last and in their order.
        """
        damaged = np.flatnonzero(np.isfinite(life))
        rising = damaged[np.argsort(life[damaged])]
        if (np.diff(life[rising]) == 0).any():
            rising = damaged[np.lexsort((self.mesh.node_id[damaged], life[damaged]))]
        if not self.mesh.cells or not len(rising):
            return rising, np.full(len(rising), -1), rising
        incidence, rising = self.cells_of_node, np.concatenate([rising, gaps])
        spills, deeper = flood(
            rising, incidence.indptr.astype(np.int64), incidence.indices.astype(np.int32), incidence.shape[0]
        )
        distinct = (spills < 0) | (life[rising[spills]] >= DISTINCT * life[rising])
        distinct[len(damaged) :] = False
        spills = spills[distinct]
        return rising[distinct], np.where(spills < 0, -1, rising[spills]), rising[deeper[distinct]]

    def is_lone_peak(self, node: int, stress: Array, status: Array) -> bool:
        if not self.mesh.cells:
            return False
        around = self.around(node)
        # An interpolated midside node follows its corners, so it is no witness.
        around = around[np.isfinite(stress[around]) & (status[around] & int(Status.INTERPOLATED) == 0)]
        return len(around) >= 2 and bool(stress[node] > LONE_PEAK * stress[around].max())
