"""Turning views into images."""

import pickle
import subprocess
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from types import SimpleNamespace

import numpy as np

from fepost.errors import InputError
from fepost.solution import Array
from fepost.viewing.drawing_process import PROGRAM, drawing_process
from fepost.viewing.layers import Layer
from fepost.viewing.views import View

PATIENCE = 90.0  # s for the drawing process, and a tenth as much again for each image
_PROGRAM = PROGRAM
_CURE = (
    "They need OpenGL. On Debian or Ubuntu, `apt install libegl1 libgl1-mesa-dri` gives it with no display or graphics "
    "card; on Red Hat, `dnf install mesa-libEGL mesa-dri-drivers`; elsewhere, update the graphics driver."
)


class DrawingError(InputError):
    """The message says why nothing was drawn, and what to install."""


@dataclass(frozen=True)
class Shot:
    view: View
    pixels: tuple[int, int]
    """Across and up"""
    coordinates: Array
    texture: Array
    edges: Array

    @classmethod
    def of(cls, layer: Layer, view: View, pixels: tuple[int, int], with_edges: bool = False) -> "Shot":
        surface, scale = view.surface, layer.scale
        edges = view.element_edges() if with_edges else np.empty((0, 2), int)
        return cls(
            view, pixels, scale.coordinates(layer.values[surface.nodes], surface.triangles), scale.texture(), edges
        )


def _cloud_image(shot: Shot) -> Array:
    """Dots with the worst in front, so that none hides a shorter life."""
    from scipy.ndimage import minimum_filter

    (width, height), bands = shot.pixels, shot.texture.shape[1]
    x, y = (shot.view.project(shot.view.surface.points) * [1, -1] * height / 2 + [width / 2, height / 2]).T
    inside = (x >= 0) & (x < width) & (y >= 0) & (y < height)
    band = np.where(shot.coordinates[:, 1] > 0.5, bands, shot.coordinates[:, 0] * bands).astype(np.uint8)
    image = np.full((height, width), bands + 1, np.uint8)
    np.minimum.at(image, (y[inside].astype(int), x[inside].astype(int)), band[inside])
    radius = int(np.clip(0.25 * height / np.sqrt(1 + inside.sum()), 2, 8))
    dot = np.hypot(*np.mgrid[-radius : radius + 1, -radius : radius + 1]) < radius + 0.5
    palette = np.vstack([shot.texture[0], shot.texture[1, 0], [255] * 3]).astype(np.uint8)
    return palette[minimum_filter(image, footprint=dot)]


def _portable(shots: Sequence[Shot]) -> bytes:
    """Each surface once, without what it has cached; and nothing that the other process must import Matplotlib for."""
    bare = {id(shot.view.surface): replace(shot.view.surface) for shot in shots}
    views = [replace(shot.view, surface=bare[id(shot.view.surface)]) for shot in shots]
    return pickle.dumps(
        [SimpleNamespace(**vars(shot) | {"view": view}) for shot, view in zip(shots, views, strict=True)]
    )


def _draw_apart(shots: Sequence[Shot], meanwhile: Callable[[], object] | None = None) -> list[Array]:
    seconds = PATIENCE * (1 + len(shots) / 10)
    with drawing_process(_PROGRAM) as drawing:
        drawing.give(_portable(shots))
        if meanwhile:
            meanwhile()
        try:
            code = drawing.process.wait(seconds)
        except subprocess.TimeoutExpired:
            raise DrawingError(f"drawing had not finished after {seconds:.0f} s. {_CURE}") from None
        if code or not drawing.target.exists():
            said = drawing.log.read_text(errors="replace").strip().rpartition("\n")[2][:200].rstrip(".")
            cause = f"failed ({said})" if code == 1 else f"crashed (code {code})"
            raise DrawingError(f"the drawing process {cause}. {_CURE}")
        with np.load(drawing.target) as stored:
            images = [stored[str(number)] for number in range(len(shots))]
    if all(image.min() == image.max() for image in images):
        raise DrawingError(f"they came out blank. {_CURE}")
    return images


def develop(shots: Sequence[Shot], meanwhile: Callable[[], object] | None = None) -> list[Array]:
    """An RGB image for each shot of one mesh. If another process draws them, this one calls `meanwhile`."""
    if all(shot.view.surface.is_cloud for shot in shots):
        return [_cloud_image(shot) for shot in shots]
    return _draw_apart(shots, meanwhile)
