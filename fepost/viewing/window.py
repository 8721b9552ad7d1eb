"""A window to explore a result in."""

import os
import sys
from typing import Any

import numpy as np

from fepost.errors import InputError
from fepost.results.hotspots import HotSpot
from fepost.results.result import Result
from fepost.viewing.layers import Layer, layers_of
from fepost.viewing.panel import PANEL_WIDTH, node_figures, panel_image
from fepost.viewing.surface import Surface, cut_surface
from fepost.viewing.views import View, Viewpoints

_NO_DISPLAY = (
    "There is no display to open a window on. Run this on a desktop, or over `ssh -X`; or open report.html, whose 3D "
    "view needs only a browser."
)
_USES_X = sys.platform not in ("win32", "darwin")
_CLICK = 4  # pixels that the mouse may move without turning the part


class Window:
    def __init__(self, result: Result) -> None:
        self.result, self.viewpoints = result, Viewpoints(result.mesh)
        if _USES_X and not os.environ.get("DISPLAY"):
            raise InputError(_NO_DISPLAY)
        self._open()
        self.model, self.quantity = result.worst.model if result.worst else result.models[0], "life"
        self._layers = {model: layers_of(result, model) for model in result.models}
        self.rank = 0
        """Of the hot spot last jumped to"""
        self.node: int | None = None
        self.cut_axis: int | None = None
        self._pressed_at = (0, 0)
        self._bind()
        self.show_whole()

    def _open(self) -> None:
        from vtkmodules.vtkCommonCore import vtkObject
        from vtkmodules.vtkRenderingCore import vtkActor2D, vtkImageMapper, vtkRenderer

        from fepost.viewing.scene import Scene

        vtkObject.GlobalWarningDisplayOff()
        self.scene = Scene(off_screen=False, window_size=[1380, 860], title="fepost")
        self.plotter = self.scene.plotter
        # VTK falls back on drawing unseen where DISPLAY names no server.
        if _USES_X and not self.plotter.render_window.IsA("vtkXOpenGLRenderWindow"):
            raise InputError(_NO_DISPLAY)
        self._side, self._panel = vtkRenderer(background=(1, 1, 1), interactive=False), vtkActor2D()
        self._panel.SetMapper(vtkImageMapper(color_window=255, color_level=127.5))
        self._side.AddViewProp(self._panel)
        self.plotter.render_window.AddRenderer(self._side)
        self.plotter.add_axes(color="black", viewport=(0.86, 0, 1, 0.2))

    def _bind(self) -> None:
        interactor = self.plotter.iren
        interactor.clear_key_event_callbacks()
        # VTK's own letters would fly to a point, or switch to wireframe or stereo.
        interactor.style.AddObserver("CharEvent", lambda *_: None)
        actions = {"f": self.next_field, "m": self.next_model, "c": self.next_cut, "r": self.show_whole}
        actions |= {"n": lambda: self.jump(1), "p": lambda: self.jump(-1), "q": interactor.terminate_app}
        for key, action in actions.items():
            for typed in (key, key.upper()):
                self.plotter.add_key_event(typed, action)
        interactor.style.AddObserver("StartInteractionEvent", self._press)
        interactor.style.AddObserver("EndInteractionEvent", self._release)
        self.plotter.render_window.AddObserver("StartEvent", self._lay_out)

    def _lay_out(self, window: Any, _: str) -> None:
        width, height = window.GetSize()
        edge = min(PANEL_WIDTH / max(width, 1), 0.9)
        self._side.SetViewport(0, 0, edge, 1)
        self.plotter.renderer.SetViewport(edge, 0, 1, 1)
        if image := self._panel.GetMapper().GetInput():
            self._panel.SetPosition(0, height - image.GetDimensions()[1])

    @property
    def layer(self) -> Layer:
        layers = self._layers[self.model]
        return layers.get(self.quantity, layers["life"])

    @property
    def spots(self) -> list[HotSpot]:
        return [spot for spot in self.result.hot_spots if spot.model == self.model and spot.position]

    def next_field(self) -> None:
        self.quantity = _after(self.layer.quantity, list(self._layers[self.model]))
        self._refresh()

    def next_model(self) -> None:
        self.model, self.rank = _after(self.model, self.result.models), 0
        self._refresh()

    def jump(self, step: int) -> None:
        if self.spots:
            self.rank = (max(self.rank, int(step < 0)) - 1 + step) % len(self.spots) + 1
            self.node = self.spots[self.rank - 1].index
            self._look(self.viewpoints.close_up(self.node))

    def show_whole(self) -> None:
        axes = self.viewpoints.facing([spot.index for spot in self.spots[:1]])
        self._look(View(self.viewpoints.skin, axes, np.zeros(3), 1.0).fitted(1.0, 0.1))

    def _look(self, view: View) -> None:
        self.plotter.clear_plane_widgets()
        self.cut_axis = None
        self.scene.show(view.surface)
        self.scene.look(view)
        self._refresh()

    def next_cut(self) -> None:
        """Across x, y or z, then none. The plane starts at the chosen node, with the eye's side removed."""
        skin = self.viewpoints.skin
        self.plotter.clear_plane_widgets()
        self.cut_axis = _after(self.cut_axis, [None, 0, 1, 2])
        if self.cut_axis is None:
            self._replace(skin)
            return
        normal = np.eye(3)[self.cut_axis] * (-1 if self.plotter.camera.direction[self.cut_axis] > 0 else 1)
        low, high = skin.points.min(axis=0) - 0.01 * skin.size, skin.points.max(axis=0) + 0.01 * skin.size
        origin = (low + high) / 2 if self.node is None else self.viewpoints.points[self.node]
        bounds = np.column_stack([low, high]).ravel()
        widget = self.plotter.add_plane_widget(
            self._cut, normal=normal, origin=origin, bounds=bounds, factor=1.0, outline_translation=False
        )
        widget.GetPlaneProperty().SetOpacity(0.12)
        self.plotter.render()

    def _cut(self, normal: Any, origin: Any) -> None:
        if surface := cut_surface(self.result.mesh, np.array(origin), np.array(normal)):
            self._replace(surface)

    def _replace(self, surface: Surface) -> None:
        self.scene.show(surface)
        self._refresh()

    def _press(self, *_: Any) -> None:
        wheel = self.plotter.iren.style.GetState() != 1  # any state but turning
        self._pressed_at = (-_CLICK, -_CLICK) if wheel else self.plotter.iren.get_event_position()

    def _release(self, *_: Any) -> None:
        place = self.plotter.iren.get_event_position()
        if np.hypot(*np.subtract(place, self._pressed_at)) < _CLICK:
            self.node = self.scene.node_at(*place)
            self._refresh()

    def _refresh(self) -> None:
        import pyvista as pv

        surface, layer, points = self.scene.surface, self.layer, self.viewpoints.points
        assert surface is not None
        self.scene.paint(layer.scale.coordinates(layer.values[surface.nodes], surface.triangles), layer.scale.texture())
        others = [s.index for s in self.spots if s.index != self.node and surface.point_of(s.index) is not None]
        self.scene.draw_dots("spots", points[others], "black", 9)
        self.scene.draw_dots("chosen", points[[] if self.node is None else [self.node]], "magenta", 15)
        figures = [] if self.node is None else node_figures(self.result, self._layers[self.model], self.node)
        cut = "" if self.cut_axis is None else f"Cut across {'xyz'[self.cut_axis]}: drag the plane or its arrow"
        image = panel_image(self.result.title, layer, surface.nodes, figures, cut)
        self._panel.GetMapper().SetInputData(pv.Texture(np.ascontiguousarray(image)).to_image())
        # The title tells what is shown to those who can't see the panel, such as a screen reader.
        title = [f"fepost: {layer.heading}", *figures[:1], *cut.split(":")[: bool(cut)]]
        self.plotter.title = " - ".join(title)
        self.plotter.render_window.SetWindowName(self.plotter.title)
        self.plotter.render()

    def run(self) -> None:
        """Until the window is closed."""
        self.plotter.show()


def _after(current: Any, choices: list[Any]) -> Any:
    return choices[(choices.index(current) + 1) % len(choices)]
