"""The two designs side by side in the same colours, and B coloured by the ratio."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np
from matplotlib.colors import LinearSegmentedColormap

from fepost.common.field_names import field_name
from fepost.common.sections import Figure
from fepost.comparing.designs import Comparison
from fepost.comparing.tables import life_text
from fepost.results.hotspots import HotSpot
from fepost.solution import Array
from fepost.viewing import annotations
from fepost.viewing.annotations import FAINT
from fepost.viewing.colours import Scale
from fepost.viewing.contours import LABELLED, picture_name
from fepost.viewing.layers import Layer, on_one_scale
from fepost.viewing.sheet import Sheet, new_sheet, shortened
from fepost.viewing.shots import Shot, develop
from fepost.viewing.views import View, Viewpoints

_WIDTH, _LEFT, _PANE = 1600, 200, 690  # pixels
_WHOLE, _NEAR, _RATIO = (680, 500), (680, 330), (680, 560)
_RATIO_EDGES = np.array([0.1, 0.2, 0.5, 0.8, 0.95, 1.05, 1.25, 2, 5, 10])

Panes = list[tuple[Shot, Array]]


class _Diverging(Scale):
    @property
    def colours(self) -> Array:
        shades = LinearSegmentedColormap.from_list("", ["#b3141a", "#f4a060", "#fffdf0", "#6cc3b5", "#01665e"])
        return np.vstack([shades(np.linspace(0, 1, self.bands))[:, :3], super().colours[-1]])


class _RatioLayer(Layer):
    @cached_property
    def scale(self) -> Scale:
        return _Diverging(_RATIO_EDGES)


class _Pictures:
    def __init__(self, comparison: Comparison) -> None:
        self.comparison, self.results = comparison, (comparison.a, comparison.b)
        self.viewpoints = [Viewpoints(result.mesh) for result in self.results]

    def _spots(self, side: int, model: str) -> list[HotSpot]:
        return [spot for spot in self.results[side].hot_spots if spot.model == model][:LABELLED]

    def _alike(self, views: list[View]) -> list[View]:
        """At one scale, unless the parts do not match."""
        if self.comparison.match.method == "none":
            return views
        return [replace(view, radius=max(each.radius for each in views)) for view in views]

    def _facing_alike(self, views: list[View], model: str) -> list[View]:
        """Turned as one of them is, if that still shows the other's worst spot."""
        if self.comparison.match.method != "none" and not any(view.is_cut for view in views):
            for leader in reversed(views):
                turned = [replace(view, axes=leader.axes) for view in views]
                if all(turned[side].shows(spot.index) for side in (0, 1) for spot in self._spots(side, model)[:1]):
                    return turned
        return views

    def _whole(self, model: str, size: tuple[int, int]) -> list[View]:
        nodes = [[spot.index for spot in self._spots(side, model)] for side in (0, 1)]
        views = self._facing_alike([self.viewpoints[side].whole(nodes[side])[0] for side in (0, 1)], model)
        return self._alike([view.fitted(size[0] / size[1], 0.08) for view in views])

    def _near(self, model: str) -> dict[int, View]:
        views = {s: self.viewpoints[s].close_up(spot.index) for s in (0, 1) for spot in self._spots(s, model)[:1]}
        if len(views) == 2:
            return dict(enumerate(self._alike(self._facing_alike(list(views.values()), model))))
        return views

    def _pane(self, sheet: Sheet, left: int, top: int, pane: tuple[Shot, Array], spots: list[HotSpot] | None) -> None:
        """With `spots`, the whole part; without, a close-up."""
        (shot, image), view = pane, pane[0].view
        axes, pixel = sheet.axes(left, top, shot.pixels), 2 / shot.pixels[1]
        annotations.draw_image(axes, image)
        annotations.draw_triad(axes, view, pixel)
        if spots is None:
            annotations.mark(axes, view.project(view.centre), 13)
            annotations.draw_scale_bar(axes, view, self.comparison.display.length)
            return
        axes.set_axis_off()
        places = {spot.rank: view.project(np.array(spot.position)) for spot in spots}
        annotations.draw_badges(axes, places, {spot.rank for spot in spots if not view.shows(spot.index)}, pixel)

    def lives(self, model: str) -> tuple[list[Shot], Callable[[Panes], Figure]]:
        comparison, unit = self.comparison, "hours" if self.comparison.unit == "h" else "passes"
        column = comparison.models.index(model)
        layers = on_one_scale([Layer("life", model, "Life", unit, lives[:, column]) for lives in comparison.lives])
        shots = [Shot.of(layer, view, _WHOLE) for layer, view in zip(layers, self._whole(model, _WHOLE), strict=True)]
        near = self._near(model)
        shots += [Shot.of(layers[side], view, _NEAR, True) for side, view in near.items()]

        def lay_out(panes: Panes) -> Figure:
            caption = f"Life by {model}, on one colour scale"
            seen = np.concatenate([layers[side].values[shots[side].view.surface.nodes] for side in (0, 1)])
            with new_sheet(_WIDTH, 1000) as sheet:
                sheet.write(30, 20, shortened(caption, 80), 20, bold=True)
                legend = replace(layers[0], values=seen)
                annotations.draw_legend(sheet.axes(30, 90, (160, 760)), legend, np.arange(len(seen)))
                for side, life in enumerate(comparison.shortest(model)):
                    left, shortest = _LEFT + side * _PANE, life_text(life) + layers[0].suffix * bool(np.isfinite(life))
                    sheet.write(left, 76, f"{'AB'[side]}:  {shortest}", 16, bold=True)
                    sheet.write(left, 110, shortened(self.results[side].title, 60), 12, FAINT)
                    self._pane(sheet, left, 140, panes[side], self._spots(side, model))
                for side, pane in zip(near, panes[2:], strict=True):
                    self._pane(sheet, _LEFT + side * _PANE, 650, pane, None)
                return Figure(picture_name("life", model), caption, sheet.png())

        return shots, lay_out

    def ratio(self, model: str) -> tuple[list[Shot], Callable[[Panes], Figure]]:
        values = 10 ** self.comparison.fields[field_name("log_life_ratio", model)]
        layer = _RatioLayer("life_ratio", model, "B over A", "ratio of lives", values)
        shots = [Shot.of(layer, self._whole(model, _RATIO)[1], _RATIO)]
        shots += [Shot.of(layer, view, _RATIO, True) for side, view in self._near(model).items() if side]

        def lay_out(panes: Panes) -> Figure:
            caption = f"B's life over A's by {model}, on B"
            note = (
                "Red: B is worse. White: alike, or neither takes damage. Grey: not evaluated, or A has no such place."
            )
            with new_sheet(_WIDTH, 700) as sheet:
                sheet.write(30, 20, shortened(caption, 80), 20, bold=True)
                sheet.write(_LEFT, 660, f"{note} The end bands are open.", 12, FAINT)
                annotations.draw_legend(sheet.axes(30, 70, (160, 620)), layer, shots[0].view.surface.nodes)
                for k, pane in enumerate(panes):
                    self._pane(sheet, _LEFT + k * _PANE, 80, pane, None if k else self._spots(1, model))
                return Figure(picture_name("life_ratio", model), caption, sheet.png())

        return shots, lay_out


def draw(comparison: Comparison) -> list[Figure]:
    """For the models that govern. All shots are developed together, because starting OpenGL is the slow part."""
    pictures = _Pictures(comparison)
    kinds = [pictures.lives] + [pictures.ratio] * (comparison.match.method != "none")
    orders = [kind(model) for model in comparison.governing for kind in kinds]
    shots = [shot for own, _ in orders for shot in own]
    images: dict[int, Array] = {}
    for clouds in (True, False):
        group = [shot for shot in shots if shot.view.surface.is_cloud == clouds]
        images |= dict(zip(map(id, group), develop(group), strict=True))
    return [lay_out([(shot, images[id(shot)]) for shot in own]) for own, lay_out in orders]
