"""Hot spots: the distinct local minima of life on the mesh."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fepost.common.field_names import field_name
from fepost.common.status import describe
from fepost.preparation.neighbourhoods import Neighbourhoods
from fepost.solution import Array


def known_position(coordinates: Sequence[float | None] | None) -> tuple[float, float, float] | None:
    """A node that a solver removed has NaN for its coordinates, which a summary stores as null."""
    if coordinates is None:
        return None
    x, y, z = (math.nan if value is None else float(value) for value in coordinates)
    return (x, y, z) if all(map(math.isfinite, (x, y, z))) else None


@dataclass(frozen=True)
class HotSpot:
    model: str
    rank: int
    """1 is the model's worst"""
    node_id: int
    index: int
    """The node's row in the fields"""
    position: tuple[float, float, float] | None
    """mm; None where the results do not place the node"""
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

    def __post_init__(self) -> None:
        object.__setattr__(self, "position", known_position(self.position))

    @property
    def flag_text(self) -> str:
        return ", ".join(self.flags + ["mesh_artefact"] * self.mesh_artefact).replace("_", " ")


def find_hot_spots(
    near: Neighbourhoods, fields: Mapping[str, Array], model: str, blocks: Sequence[str], hours: float | None, most: int
) -> list[HotSpot]:
    mesh = near.mesh
    life, status, by_block = (fields[field_name(quantity, model)] for quantity in ("life", "status", "block_damage"))
    spots: dict[Any, HotSpot] = {}
    for node in near.places(life, fields["peak_stress"], by_block):
        position = known_position(None if mesh.points is None else mesh.points[node].tolist())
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
