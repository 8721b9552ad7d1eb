"""What is written on and beside an image of the part: the legend, the labels, the axes and a scale bar."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.patches import Rectangle
from matplotlib.patheffects import withStroke
from PIL import Image

from fepost.common.plotting import plain_number
from fepost.common.units import Unit
from fepost.solution import Array
from fepost.viewing.colours import NOT_EVALUATED, UNDAMAGED
from fepost.viewing.layers import Layer
from fepost.viewing.views import View

INK = "#1c2430"
FAINT = "#5b6573"
RED = "#b3141a"
_HALO = [withStroke(linewidth=3, foreground="white")]


def edge_labels(layer: Layer) -> list[str]:
    """From the red end of the scale to the blue."""
    edges = layer.scale.edges
    labels = [plain_number(float(f"{edge:.6g}")) for edge in edges]
    if layer.scale.open_ended:
        labels[-1] = "or more" if edges[-1] > edges[0] else "or less"
    return labels


def special_colours(layer: Layer, nodes: Array) -> dict[str, str]:
    """Those that these nodes have, by their meaning."""
    values = layer.values[nodes]
    found = {"no damage": UNDAMAGED} if np.any(values == layer.scale.harmless) else {}
    return found | ({"not evaluated": NOT_EVALUATED} if np.isnan(values).any() else {})


def draw_legend(axes: Axes, layer: Layer, nodes: Array, size: float = 12) -> None:
    """`nodes` are those in sight."""
    scale = layer.scale
    axes.set(xlim=(0, 1), ylim=(17.5, -2.6))
    axes.set_axis_off()
    axes.text(0, -1.7, layer.title.replace("Peak von Mises", "Peak"), size=size + 1, weight="bold", color=INK)
    axes.text(0, -1.0, layer.unit, size=size, color=FAINT)
    height = min(12 / max(scale.bands, 1), 1.5)
    for band, colour in enumerate(scale.colours[:-1]):
        axes.add_patch(Rectangle((0.01, band * height), 0.22, height, facecolor=colour, edgecolor=INK, linewidth=0.6))
    for band, label in enumerate(edge_labels(layer)):
        axes.text(0.29, band * height, label, size=size, va="center", color=INK)
    for row, (meaning, colour) in enumerate(special_colours(layer, nodes).items()):
        top = scale.bands * height + 0.9 + 1.1 * row
        axes.add_patch(Rectangle((0.01, top), 0.22, 0.75, facecolor=colour, edgecolor=INK, linewidth=0.6))
        axes.text(0.29, top + 0.4, meaning, size=size - 1, va="center", color=INK)


class _Pixels(Artist):
    """An image that fills its axes. Matplotlib's own would resample it in floating point, though the sizes agree."""

    def __init__(self, image: Array, frame: Axes) -> None:
        super().__init__()
        self.image, self.frame = image, frame

    def draw(self, renderer: RendererBase) -> None:
        left, bottom, width, height = (round(value) for value in self.frame.bbox.bounds)
        image = Image.fromarray(self.image).resize((width, height), Image.Resampling.NEAREST).convert("RGBA")
        renderer.draw_image(renderer.new_gc(), left, bottom, np.array(image)[::-1])


def draw_image(axes: Axes, image: Array) -> None:
    half_width = image.shape[1] / image.shape[0]
    axes.add_artist(_Pixels(image, axes))
    axes.set(xlim=(-half_width, half_width), ylim=(-1, 1), aspect="equal", autoscale_on=False)
    axes.xaxis.set_visible(False)
    axes.yaxis.set_visible(False)
    axes.spines[:].set_color("#aab2bd")


def mark(axes: Axes, at: Array, size: float) -> None:
    """A ring, which leaves the node's own colour in sight."""
    axes.plot(at[0], at[1], "o", markersize=size, markerfacecolor="none", markeredgecolor=INK, path_effects=_HALO)


def badge_places(spots: Array, size: Array, gap: float) -> Array:
    """Near each spot, within a frame of ±size, and a gap away from every spot, badge and leader."""
    turn, reach = (grid.ravel() for grid in np.meshgrid(np.radians(np.arange(0, 360, 15)), gap * np.arange(1.7, 7)))
    offsets = reach[:, None] * np.column_stack([np.cos(turn), np.sin(turn)])
    places: list[Array] = []
    leaders = spots
    for spot in spots:
        options = spot + offsets
        room = np.linalg.norm(options[:, None] - np.vstack([spots, *places]), axis=2).min(axis=1)
        clearance = np.linalg.norm((spot + 0.7 * offsets)[:, None] - leaders, axis=2).min(axis=1)
        cost = 100.0 * (room < gap) + 100.0 * (np.abs(options) > size - gap / 2).any(axis=1) + reach / gap
        cost += 3.0 * (clearance < 0.6 * gap) - 0.7 * np.sin(turn) - 0.7 * np.cos(turn) * np.sign(spot[0])
        places.append(options[cost.argmin()])
        leaders = np.vstack([leaders, np.linspace(spot, places[-1], 8)])
    return np.array(places).reshape(-1, 2)


def draw_badge(axes: Axes, rank: int, place: Array, hidden: bool = False) -> None:
    colour = RED if rank == 1 else INK
    disc = {"boxstyle": "circle,pad=0.28", "facecolor": "white" if hidden else colour, "edgecolor": colour}
    ink = colour if hidden else "white"
    axes.text(
        place[0], place[1], str(rank), ha="center", va="center_baseline", color=ink, weight="bold", size=12, bbox=disc
    )


def draw_badges(axes: Axes, spots: dict[int, Array], hidden: set[int], pixel: float) -> None:
    """Numbers by rank, each with a leader to its spot. `pixel` is the length of one in the picture."""
    at = np.array(list(spots.values())).reshape(-1, 2)
    for rank, spot, place in zip(
        spots, at, badge_places(at, np.array([axes.get_xlim()[1], 1]), 38 * pixel), strict=True
    ):
        start = spot + (place - spot) * 5 * pixel / np.linalg.norm(place - spot)
        axes.plot(*np.array([start, place]).T, ":" if rank in hidden else "-", color=INK, lw=1.2)
        mark(axes, spot, 6.5)
        draw_badge(axes, rank, place, rank in hidden)


def draw_triad(axes: Axes, view: View, pixel: float) -> None:
    corner = np.array([axes.get_xlim()[0], -1]) + 52 * pixel
    for name, arm in zip("xyz", view.axes[:2].T, strict=True):
        if (length := np.hypot(*arm)) > 0.15:
            axes.plot(*np.array([corner, corner + 30 * pixel * arm]).T, color=FAINT, lw=1.2, path_effects=_HALO)
            x, y = corner + (30 + 11 / length) * pixel * arm
            axes.text(x, y, name, ha="center", va="center", color=FAINT, path_effects=_HALO)


def draw_scale_bar(axes: Axes, view: View, unit: Unit) -> None:
    radius = unit.of(view.radius)
    decade = 10 ** np.floor(np.log10(0.6 * radius))
    length = max(step * decade for step in (1, 2, 5) if step * decade <= 0.601 * radius)
    end = axes.get_xlim()[1] - 0.08
    start = end - length / radius
    axes.plot([start, end], [-0.93, -0.93], color=INK, lw=2.5, path_effects=[withStroke(linewidth=5, foreground="w")])
    label = f"{length:g} {unit.name}"
    axes.text((start + end) / 2, -0.9, label, ha="center", va="bottom", color=INK, path_effects=_HALO)
