"""The surface of the part and its colours, packed for the page's 3D view."""

import base64
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from fepost.common.wording import number
from fepost.results.result import Result
from fepost.solution import Array
from fepost.viewing.annotations import edge_labels, special_colours
from fepost.viewing.contours import labelled_spots
from fepost.viewing.layers import Layer
from fepost.viewing.views import Viewpoints

MOST_POINTS = 250_000  # on the surface; at about 20 bytes each, a page that can still be sent by mail


def _packed(values: Array, kind: str) -> str:
    return base64.b64encode(zlib.compress(np.ascontiguousarray(values, kind).tobytes(), 3)).decode()


def part_for_page(result: Result, viewpoints: Viewpoints, layers: Sequence[Layer]) -> dict[str, Any]:
    """Places are scaled so that the part fits in a ball of radius 1 about the origin."""
    skin = viewpoints.skin
    if len(skin.points) > MOST_POINTS:
        return {"too_large": f"{len(skin.points):,} nodes, and the page takes {MOST_POINTS:,}"}
    middle, radius = skin.points.min(axis=0) + skin.extent / 2, skin.size / 2

    def described(layer: Layer) -> dict[str, Any]:
        scale = layer.scale
        spots = [
            {
                "rank": spot.rank,
                "text": f"{number(layer.values[spot.index])}{layer.suffix}, node {spot.node_id}",
                "at": ((viewpoints.points[spot.index] - middle) / radius).tolist(),
                "axes": viewpoints.facing([spot.index]).tolist(),
                "buried": skin.point_of(spot.index) is None,
            }
            for spot in labelled_spots(result, layer.model)
        ]
        return {
            "heading": layer.heading,
            "unit": f"{layer.title}, {layer.unit}",
            "edges": edge_labels(layer),
            "special": special_colours(layer, skin.nodes),
            "texture": scale.texture().tolist(),
            "coordinates": _packed(65535 * scale.coordinates(layer.values[skin.nodes], skin.triangles), "<u2"),
            "spots": spots,
        }

    worst = result.worst
    return {
        "points": _packed((skin.points - middle) / radius, "<f4"),
        "steps": _packed(np.diff(skin.triangles.ravel(), prepend=0), "<i4"),  # differences compress far better
        "axes": viewpoints.facing([worst.index] if worst and worst.position else []).tolist(),
        "first": result.models.index(worst.model) if worst else 0,
        "layers": [described(layer) for layer in layers],
    }
