"""Contour pictures, laid out to go into a report as they are."""

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from fepost.common.files import whole_file
from fepost.common.sections import Figure
from fepost.common.wording import number
from fepost.errors import InputError, suggest
from fepost.results.hotspots import HotSpot
from fepost.results.result import Result
from fepost.solution import Array
from fepost.viewing import annotations
from fepost.viewing.annotations import FAINT, INK, RED
from fepost.viewing.layers import Layer, layers_of
from fepost.viewing.sheet import Sheet, new_sheet, shortened
from fepost.viewing.shots import Shot, develop
from fepost.viewing.views import View, Viewpoints

LABELLED = 5  # hot spots on the whole part
CLOSE_UPS = 3

_WIDTH = 1600  # pixels, as are all places on the sheet
_WHOLE, _NEAR, _SMALL = (890, 830), (490, 490), (450, 450)

Images = list[tuple[View, Array]]


class Picture(Figure):
    """A PNG that shows itself in a notebook."""

    def _repr_png_(self) -> bytes:
        return self.png

    def save(self, path: str | os.PathLike[str]) -> None:
        with whole_file(Path(path)) as draft:
            draft.write_bytes(self.png)


def picture_name(kind: str, model: str) -> str:
    return re.sub(r"\W", "_", f"{kind}_{model}")


def labelled_spots(result: Result, model: str) -> list[HotSpot]:
    """The worst hot spots, but for those that have no position to draw them at."""
    return [spot for spot in result.hot_spots if spot.model == model and spot.rank <= LABELLED and spot.position]


def _value(layer: Layer, spot: HotSpot) -> str:
    return number(layer.values[spot.index]) + layer.suffix


def _arranged(views: list[View]) -> list[tuple[View, tuple[int, int]]]:
    """Each view with its size: side by side or one above the other, whichever shows the part larger."""
    (width, height), count = _WHOLE, len(views)
    options = []
    for size in ((width // count, height), (width, height // count)):
        fitted = [view.fitted(size[0] / size[1], 0.08) for view in views]
        radius = max(view.radius for view in fitted)
        options.append((radius / size[1], [(replace(view, radius=radius), size) for view in fitted]))
    return min(options, key=lambda option: option[0])[1]


def _in_sight(images: Images) -> Array:
    return np.concatenate([view.surface.nodes for view, _ in images])


def _draw_near(axes: Axes, layer: Layer, view: View, image: Array) -> None:
    annotations.draw_image(axes, image)
    annotations.mark(axes, view.project(view.centre), 13)
    annotations.draw_scale_bar(axes, view, layer.display.length)
    annotations.draw_triad(axes, view, 2 / len(image))


class Contours:
    """Pictures are ordered first and then drawn together, because starting OpenGL is the slow part."""

    def __init__(self, result: Result, viewpoints: Viewpoints) -> None:
        self.result, self.viewpoints = result, viewpoints
        self._whole, self._close_up = cache(viewpoints.whole), cache(viewpoints.close_up)
        self._edges = cache(lambda node: self._close_up(node).element_edges())

    def _spots(self, layer: Layer) -> list[HotSpot]:
        return labelled_spots(self.result, layer.model)

    def _near(self, layer: Layer, count: int, pixels: tuple[int, int]) -> list[Shot]:
        nodes = [spot.index for spot in self._spots(layer)[:count]]
        return [replace(Shot.of(layer, self._close_up(node), pixels), edges=self._edges(node)) for node in nodes]

    def _contour_shots(self, layer: Layer) -> list[Shot]:
        views = _arranged(self._whole(tuple(spot.index for spot in self._spots(layer))))
        return [*(Shot.of(layer, view, size) for view, size in views), *self._near(layer, 1, _NEAR)]

    def draw(
        self, contours: Sequence[Layer], close_ups: Sequence[Layer] = (), meanwhile: Callable[[], object] | None = None
    ) -> list[Picture]:
        """`meanwhile` is other work, which may be called while OpenGL draws."""
        orders = [(self._contour, layer, self._contour_shots(layer)) for layer in contours]
        orders += [
            (self._close_ups, layer, shots) for layer in close_ups if (shots := self._near(layer, CLOSE_UPS, _SMALL))
        ]
        images = iter(develop([shot for *_, shots in orders for shot in shots], meanwhile))
        return [lay_out(layer, [(shot.view, next(images)) for shot in shots]) for lay_out, layer, shots in orders]

    def _draw_whole(self, sheet: Sheet, left: int, spots: list[HotSpot], images: Images) -> set[int]:
        """Each spot is numbered in the first view that shows it. Returns the ranks of those that none shows."""
        homes = {
            spot.rank: next((k for k, (view, _) in enumerate(images) if view.shows(spot.index)), None) for spot in spots
        }
        hidden = {rank for rank, home in homes.items() if home is None}
        for k, (view, image) in enumerate(images):
            height, width = image.shape[:2]
            axes = sheet.axes(left + k * (_WHOLE[0] - width), 105 + k * (_WHOLE[1] - height), (width, height))
            annotations.draw_image(axes, image)
            axes.set_axis_off()
            annotations.draw_triad(axes, view, 2 / height)
            here = [spot for spot in spots if (homes[spot.rank] or 0) == k]
            places = {spot.rank: view.project(self.viewpoints.points[spot.index]) for spot in here}
            annotations.draw_badges(axes, places, hidden, 2 / height)
        return hidden

    def _footnote(self, layer: Layer, view: View) -> str:
        summary, analysis = self.result.summary, self.result.summary["job"]["analysis"]
        materials = ", ".join(dict.fromkeys(material["name"] for material in summary["materials"]))
        parts = [shortened(materials, 40), f"plasticity: {summary['job']['source']['plasticity']}"]
        parts += [f"accumulation: {analysis['accumulation']}"]
        parts += [f"one pass: {number(hours)} h"] if (hours := summary["hours_per_pass"]) else []
        parts += ["log scale"] * layer.scale.logarithmic + ["cut open at the worst spot"] * view.is_cut
        unplaced = [str(s.rank) for s in self.result.hot_spots if s.model == layer.model and not s.position][:LABELLED]
        parts += [f"no position for hot spot {', '.join(unplaced)}"] * bool(unplaced)
        return "   ·   ".join(parts + ["nodes only, the worst in front"] * view.surface.is_cloud)

    def _contour(self, layer: Layer, images: Images) -> Picture:
        spots = self._spots(layer)
        with new_sheet(_WIDTH, 990) as sheet:
            sheet.write(30, 24, shortened(layer.heading, 60), 20, bold=True)
            sheet.write(30, 66, shortened(self.result.title, 110), 13, FAINT)
            sheet.write(30, 952, self._footnote(layer, images[0][0]), 11, FAINT)
            hidden = self._draw_whole(sheet, 185 if spots else 400, spots, images[:-1] if spots else images)
            annotations.draw_legend(sheet.axes(30, 115, (160, 760)), layer, _in_sight(images))
            if spots:
                sheet.write(1090, 118, f"Hot spot {spots[0].rank}:  {_value(layer, spots[0])}", 15, RED, bold=True)
                sheet.write(1090, 152, _place(layer, spots[0], images[-1][0]), 11)
                sheet.write(1090, 176, _cause(spots[0], 26), 11)
                _draw_near(sheet.axes(1090, 204, _NEAR), layer, *images[-1])
                _list_spots(sheet.axes(1090, 715, (490, 215)), layer, spots, hidden)
            return Picture(picture_name(layer.quantity, layer.model), layer.heading, sheet.png())

    def _close_ups(self, layer: Layer, images: Images) -> Picture:
        caption = f"The worst hot spots by {layer.model}"
        with new_sheet(_WIDTH, 630) as sheet:
            sheet.write(30, 20, shortened(caption, 70), 18, bold=True)
            annotations.draw_legend(sheet.axes(30, 68, (150, 560)), layer, _in_sight(images), 11)
            for column, (spot, (view, image)) in enumerate(zip(self._spots(layer), images, strict=False)):
                left = 200 + 465 * column
                _draw_near(sheet.axes(left, 160, _SMALL), layer, view, image)
                sheet.write(
                    left, 78, f"{spot.rank}:  {_value(layer, spot)}", 14, RED if spot.rank == 1 else INK, bold=True
                )
                sheet.write(left, 109, _place(layer, spot, view), 10)
                sheet.write(left, 132, _cause(spot, 26), 10)
            return Picture(picture_name("closeups", layer.model), caption, sheet.png())


def contour_of(result: Result, quantity: str, model: str) -> Picture:
    layers = layers_of(result, model)
    if quantity not in layers:
        raise InputError(f"The result has no field '{quantity}' to draw. {suggest(quantity, layers)}")
    return Contours(result, Viewpoints(result.mesh)).draw([layers[quantity]])[0]


def _list_spots(axes: Axes, layer: Layer, spots: list[HotSpot], hidden: set[int]) -> None:
    axes.set(xlim=(0, 1), ylim=(LABELLED + 0.5, 0.5))
    axes.set_axis_off()
    for spot in spots:
        annotations.draw_badge(axes, spot.rank, np.array([0.035, spot.rank]), spot.rank in hidden)
        remark = "artefact?" if spot.mesh_artefact else "hidden" * (spot.rank in hidden)
        for x, text, colour in (
            (0.09, _value(layer, spot), INK),
            (0.48, f"node {spot.node_id}", FAINT),
            (0.82, remark, FAINT),
        ):
            axes.text(x, spot.rank, text, size=12, color=colour, va="center_baseline")


def _place(layer: Layer, spot: HotSpot, view: View) -> str:
    return f"node {spot.node_id} at {layer.display.place(spot.position)}" + ", cut open" * view.is_cut


def _cause(spot: HotSpot, room: int) -> str:
    if spot.mesh_artefact:
        return "a peak at one node: a mesh artefact?"
    return f"{spot.shares[spot.block]:.0%} of the damage: {shortened(spot.block, room)}"
