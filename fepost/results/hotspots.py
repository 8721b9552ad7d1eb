"""Hot spots: the distinct local minima of life on the mesh."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fepost.common.field_names import field_name
from fepost.common.status import describe
from fepost.preparation.neighbourhoods import Neighbourhoods
from fepost.solution import Array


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
