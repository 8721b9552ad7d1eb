"""A surface in a PyVista plotter. Run as a program, it draws the shots in one file into another."""

import os
import pickle
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pyvista as pv
from PIL import Image

from fepost.solution import Array
from fepost.viewing.surface import Surface
from fepost.viewing.views import View

_INK = "#30343a"
_CREASE = 50  # degrees between two faces, above which their edge is sharp


class Scene:
    def __init__(self, **options: Any) -> None:
        theme = pv.themes.DocumentTheme()
        theme.multi_samples = 0
        self.plotter = pv.Plotter(theme=theme, lighting="none", **options)
        self.plotter.enable_parallel_projection()
        for position, intensity in (((-0.45, 0.4, 1), 0.5), ((1, 0.1, 0.8), 0.2)):
            self.plotter.add_light(pv.Light(position=position, light_type="camera light", intensity=intensity))
        self.surface: Surface | None = None

    def show(self, surface: Surface) -> None:
        if surface is self.surface:
            return
        self.surface = surface
        shape = pv.PolyData(surface.points) if surface.is_cloud else pv.make_tri_mesh(surface.points, surface.triangles)
        shape.point_data["point"] = np.arange(len(surface.points))
        self.plotter.remove_actor("outline", render=False)
        if not surface.is_cloud:
            outline = shape.extract_feature_edges(
                _CREASE, non_manifold_edges=False, manifold_edges=False, clear_data=True
            )
            self.draw_lines("outline", outline, 1.0)
            shape = shape.compute_normals(
                cell_normals=False, split_vertices=True, consistent_normals=False, feature_angle=_CREASE
            )
        self.shape = shape
        self.actor = self.plotter.add_mesh(
            shape, color="white", name="part", ambient=0.48, point_size=7, reset_camera=False, render=False
        )
        self.actor.prop.interpolation = "phong"
        self.actor.mapper.SetResolveCoincidentTopologyToPolygonOffset()

    def draw_lines(self, name: str, lines: Any, opacity: float) -> None:
        self.plotter.remove_actor(name, render=False)
        if lines.n_cells:
            colour = 1 - opacity * (1 - np.array(pv.Color(_INK).float_rgb))
            self.plotter.add_mesh(
                lines, color=colour, name=name, lighting=False, pickable=False, reset_camera=False, render=False
            )

    def paint(self, coordinates: Array, texture: Array) -> None:
        assert self.surface is not None
        self.actor.mapper.dataset = self.shape
        if self.surface.is_cloud:  # VTK puts no texture on points
            columns, rows = (coordinates * texture.shape[1::-1]).astype(int).T
            self.shape.point_data.set_scalars(texture[rows, columns], "colour")
            self.actor.mapper.SetScalarModeToUsePointData()
            self.actor.mapper.SetColorModeToDirectScalars()
            self.actor.mapper.scalar_visibility, self.actor.prop.lighting, self.actor.prop.ambient = True, False, 0.0
            return
        self.shape.active_texture_coordinates = coordinates[self.shape.point_data["point"]]
        # Wide texels, as a driver may stretch the image smoothly; and VTK counts rows from the bottom.
        image = pv.Texture(np.ascontiguousarray(texture[::-1].repeat(64, axis=1).repeat(8, axis=0)))
        image.interpolate, image.repeat = False, False
        self.actor.texture = image

    def draw_edges(self, edges: Array) -> None:
        assert self.surface is not None
        lines = pv.PolyData(self.surface.points, lines=np.insert(edges, 0, 2, axis=1)) if len(edges) else pv.PolyData()
        self.draw_lines("edges", lines, 0.85)

    def draw_dots(self, name: str, points: Array, colour: str, size: float) -> None:
        self.plotter.remove_actor(name, render=False)
        if len(points):
            style = {"color": colour, "point_size": size, "render_points_as_spheres": True, "pickable": False}
            self.plotter.add_points(points.astype(float), name=name, reset_camera=False, render=False, **style)

    def node_at(self, x: int, y: int) -> int | None:
        """The row of the node under a pixel of the window: the nearest corner of the face in front."""
        from vtkmodules.vtkRenderingCore import vtkCellPicker

        assert self.surface is not None
        picker = vtkCellPicker(tolerance=0.004 if self.surface.is_cloud else 1e-6, pick_from_list=True)
        picker.AddPickList(self.actor)
        if not picker.Pick(x, y, 0, self.plotter.renderer):
            return None
        corners = self.shape.point_data["point"][self.shape.get_cell(picker.GetCellId()).point_ids]
        distances = np.linalg.norm(self.surface.points[corners] - picker.GetPickPosition(), axis=1)
        return int(self.surface.nodes[corners[distances.argmin()]])

    def look(self, view: View) -> None:
        camera = self.plotter.camera
        camera.focal_point, camera.position = view.centre, view.centre + view.axes[2] * 3 * view.surface.size
        camera.up, camera.parallel_scale = view.axes[1], view.radius
        self.plotter.renderer.camera_set = True
        self.plotter.reset_camera_clipping_range()


def _warm_up(scene: Scene) -> None:
    """Draw one triangle, so that OpenGL has started and compiled its shaders before the shots come."""
    triangle = Surface(np.arange(3), np.eye(3), np.arange(3, dtype=np.int32)[None], np.zeros(1, int))
    scene.plotter.window_size = [64, 64]
    scene.show(triangle)
    scene.paint(np.zeros((3, 2)), np.zeros((2, 2, 3), np.uint8))
    scene.look(View(triangle, np.eye(3), np.zeros(3), 1.0))
    scene.plotter.screenshot(return_img=True)


def _draw_all(source: Path, target: Path) -> None:
    scene, images = Scene(off_screen=True), {}
    _warm_up(scene)
    sys.stdin.buffer.read()
    if not source.exists():  # the run has ended without pictures
        return
    shots = pickle.loads(source.read_bytes())
    for number, shot in sorted(enumerate(shots), key=lambda item: item[1].pixels):
        if (size := [2 * side for side in shot.pixels]) != scene.plotter.window_size:
            scene.plotter.window_size = size
        scene.show(shot.view.surface)
        scene.paint(shot.coordinates, shot.texture)
        scene.draw_edges(shot.edges)
        scene.look(shot.view)
        scene.plotter.render()
        images[str(number)] = _halved(scene.plotter.screenshot(return_img=True))
    np.savez(target, **images)  # type: ignore[arg-type]


def _halved(image: Array) -> Array:
    """Drawing at twice the size smooths the edges on any driver."""
    return np.asarray(Image.fromarray(image).reduce(2))


if __name__ == "__main__":
    _draw_all(*map(Path, sys.argv[1:]))
    os._exit(0)  # the run is waiting, and there is nothing to tidy
