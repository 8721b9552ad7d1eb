"""Which nodes of a mesh are neighbours, and the distinct minima of a field on it."""

from functools import cached_property
from typing import Any

import numpy as np

from fepost.common.status import Status
from fepost.mechanics.basins import flood
from fepost.solution import Array, Mesh

DISTINCT = 1.25  # on every path to a worse spot, life must rise by this factor; less is the mesh's noise
LONE_PEAK = 1.3  # stress over that of the highest neighbour, above which a peak looks like a singularity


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

    def around(self, node: int) -> Array:
        cells = self.cells_of_node.indices[self.cells_of_node.indptr[node] : self.cells_of_node.indptr[node + 1]]
        return np.setdiff1d(self.nodes_of_cell[cells].indices, [node])

    def minima(self, life: Array) -> Array:
        """Node indices, worst first. Without cells every damaged node is one."""
        damaged = np.flatnonzero(np.isfinite(life))
        rising = damaged[np.argsort(life[damaged])]
        if (np.diff(life[rising]) == 0).any():
            rising = damaged[np.lexsort((self.mesh.node_id[damaged], life[damaged]))]
        if not self.mesh.cells or not len(rising):
            return rising
        incidence = self.cells_of_node
        spills = flood(
            rising, incidence.indptr.astype(np.int64), incidence.indices.astype(np.int32), incidence.shape[0]
        )
        return rising[(spills < 0) | (life[rising[spills]] >= DISTINCT * life[rising])]

    def is_lone_peak(self, node: int, stress: Array, status: Array) -> bool:
        if not self.mesh.cells:
            return False
        around = self.around(node)
        # An interpolated midside node follows its corners, so it is no witness.
        around = around[np.isfinite(stress[around]) & (status[around] & int(Status.INTERPOLATED) == 0)]
        return len(around) >= 2 and bool(stress[node] > LONE_PEAK * stress[around].max())
