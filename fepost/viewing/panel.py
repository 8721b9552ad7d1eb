"""The side of the window: the legend, the keys, and one node's figures."""

from collections.abc import Mapping

import numpy as np

from fepost.common.status import describe
from fepost.common.wording import number
from fepost.results.result import Result
from fepost.solution import Array
from fepost.viewing.annotations import FAINT, draw_legend
from fepost.viewing.layers import Layer
from fepost.viewing.sheet import new_sheet, shortened

PANEL_WIDTH = 400
_KEYS = {
    "f": "next field",
    "m": "next model",
    "n": "next hot spot",
    "p": "previous hot spot",
    "c": "cut across x, y, z",
    "r": "whole part",
    "q": "quit",
    "click": "a node's figures",
    "drag": "turn; Shift moves",
    "wheel": "zoom",
}


def node_figures(result: Result, layers: Mapping[str, Layer], node: int) -> list[str]:
    """Lines of text, by the layers' model."""
    model, points = layers["life"].model, result.mesh.points
    rank = next((spot.rank for spot in result.hot_spots if (spot.model, spot.index) == (model, node)), None)
    lines = [f"Node {result.node_id[node]}" + (f", hot spot {rank}" if rank else "")]
    lines += [] if points is None else [f"at {layers['life'].display.place(points[node])}"]
    for layer in layers.values():
        if not np.isnan(value := layer.values[node]):
            shown = "no damage" if value == np.inf and layer.scale.harmless == np.inf else number(value) + layer.suffix
            lines.append(f"{layer.title}: {shown}")
    if block := result.field("block", model)[node]:
        lines.append(f"Governing block: {result.summary['blocks'][block - 1]['name']}")
    return lines + [flag.replace("_", " ").capitalize() for flag in describe(result.field("status", model)[node])]


def panel_image(title: str, layer: Layer, in_sight: Array, figures: list[str], remark: str) -> Array:
    with new_sheet(PANEL_WIDTH, 860) as sheet:
        sheet.write(16, 14, shortened(layer.heading, 32), 13, bold=True)
        sheet.write(16, 40, shortened(title, 44), 10, FAINT)
        draw_legend(sheet.axes(16, 66, (140, 460)), layer, in_sight, 10)
        for row, (key, action) in enumerate(_KEYS.items()):
            sheet.write(200, 135 + 24 * row, key, 9.5, bold=True)
            sheet.write(256, 135 + 24 * row, action, 9.5, FAINT)
        sheet.write(16, 522, remark, 10, FAINT)
        for row, line in enumerate(figures or ["Click a node for its figures."]):
            sheet.write(16, 550 + 21 * row, shortened(line, 44), 10, bold=bool(figures) and not row)
        return sheet.pixels()
