"""Hot spots: the distinct local minima of life on the mesh."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fepost.common.field_names import field_name
from fepost.common.status import Status, describe
from fepost.mechanics.basins import flood
from fepost.solution import Array, Mesh

DISTINCT = 1.25  # on every path to a worse spot, life must rise by this factor; less is the mesh's noise
LONE_PEAK = 1.3  # stress over that of the highest neighbour, above which a peak looks like a singularity


@dataclass(frozen=True)
class HotSpot:
    model: str
    rank: int
    """1 is the model's worst"""
    node_id: int
    index: int
    """The node's row in the fields"""
    position: tuple[float, float, float] | None
    """mm"""
    life: float
    """Passes of the duty cycle"""
    hours: float | None
    block: str
    """The block that does the most damage"""
    shares: dict[str, float]
    """Each block's share of Miner's sum"""
    flags: list[str]
    """The names of its status flags"""
    mesh_artefact: bool
    """Whether the stress peaks at this one node, far above its neighbours"""

    @property
    def flag_text(self) -> str:
        return ", ".join(self.flags + ["mesh_artefact"] * self.mesh_artefact).replace("_", " ")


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


def find_hot_spots(
    near: Neighbourhoods, fields: Mapping[str, Array], model: str, blocks: Sequence[str], hours: float | None, most: int
) -> list[HotSpot]:
    mesh = near.mesh
    life, status, by_block = (fields[field_name(quantity, model)] for quantity in ("life", "status", "block_damage"))
    spots: dict[Any, HotSpot] = {}
    for node in near.minima(life):
        position = None if mesh.points is None else tuple(mesh.points[node].tolist())
        # Where bodies meet, each has its own copy of a node; that is one place.
        place = (int(mesh.node_id[node]), position or node)
        if place in spots:
            continue
        shares = by_block[node] / by_block[node].sum()
        spots[place] = HotSpot(
            model,
            len(spots) + 1,
            int(mesh.node_id[node]),
            int(node),
            position,
            float(life[node]),
            None if hours is None else float(life[node] * hours),
            blocks[int(shares.argmax())],
            dict(zip(blocks, shares.tolist(), strict=True)),
            describe(status[node]),
            near.is_lone_peak(node, fields["peak_stress"], status),
        )
        if len(spots) == most:
            break
    return list(spots.values())
