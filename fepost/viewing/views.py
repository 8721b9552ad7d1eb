"""Where to look from. Views are parallel projections, so a scale bar holds across the picture."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fepost.errors import InputError
from fepost.solution import Array, Mesh
from fepost.viewing.surface import Surface, cut_surface, surface_of

NO_POSITIONS = "The results give no positions, so there is no part to draw. Name the mesh in [source], and run again."

_CLEARANCE = 0.2  # rad around the line of sight that should be free too, so that a spot is not seen through a chink


@dataclass(frozen=True)
class View:
    surface: Surface
    axes: Array
    """Rows: to the right, up, and towards the eye"""
    centre: Array
    radius: float
    """Half the height of the picture, in mm"""
    is_cut: bool = False

    def project(self, points: Array) -> Array:
        """To the picture, which runs from -1 at the bottom to 1 at the top."""
        return (points - self.centre) @ self.axes[:2].T / self.radius

    def shows(self, node: int) -> bool:
        return self.surface.shows(node, self.axes[2])

    def element_edges(self) -> Array:
        return self.surface.element_edges(self.centre, 3 * self.radius)

    def fitted(self, width: float, margin: float = 0.0) -> "View":
        """The whole part, in a picture `width` times as wide as it is high."""
        seen = self.surface.points @ self.axes.T
        low, high = seen.min(axis=0), seen.max(axis=0)
        radius = max((high - low)[:2] / [width, 1]) / 2 or 1.0
        return replace(self, centre=(low + high) / 2 @ self.axes, radius=float(radius * (1 + margin)))


def _axes(direction: Array, up: Array) -> Array:
    right = np.cross(up, direction)
    right /= np.linalg.norm(right)
    return np.array([right, np.cross(direction, right), direction])


def _flat_axes(surface: Surface) -> Array | None:
    """Square on to a part that lies in one plane, with y upwards where it can be."""
    offsets = surface.points - surface.points.mean(axis=0)
    spreads, directions = np.linalg.eigh(offsets.T @ offsets)
    if spreads[0] > 1e-8 * spreads[2]:
        return None
    level = np.flatnonzero(surface.extent <= 1e-6 * surface.size)
    normal = np.eye(3)[level[-1]] if len(level) else directions[:, 0]
    return _axes(normal, np.eye(3)[1 if abs(normal[2]) > 0.7 else 2])


def _candidates(surface: Surface) -> tuple[Array, Array, Array]:
    """Directions all round, how well each shows the part as a whole, and which way is up."""
    # A slender part, such as a blade, stands upright; any other has z upwards.
    longest = int(surface.extent.argmax())
    vertical = longest if surface.extent[longest] > 1.5 * np.median(surface.extent) else 2
    turn, rise = (
        grid.ravel() for grid in np.radians(np.meshgrid(np.arange(5, 360, 10), [-75, -50, -20, 20, 35, 55, 75]))
    )
    directions = np.column_stack([np.cos(rise) * np.cos(turn), np.cos(rise) * np.sin(turn), np.sin(rise)])
    directions = np.roll(directions, vertical + 1, axis=1)
    if surface.is_cloud:
        areas = np.diag(np.roll(surface.extent, 1) * np.roll(surface.extent, 2))
    else:
        areas = surface.areas[:: 1 + len(surface.areas) // 5000]
    shown = np.abs(areas @ directions.T).sum(axis=0)
    # From a little above and from a corner, a solid looks solid.
    merit = shown / (shown.max() or 1) + 0.25 * np.abs(np.sin(2 * turn)) - 0.6 * np.abs(rise - np.radians(22))
    return directions, merit, np.eye(3)[vertical]


def _best_axes(surface: Surface, nodes: Sequence[int], squareness: float) -> Array | None:
    """From where the first node is seen, and others too if they can be; None if it is hidden from everywhere."""
    if (flat := _flat_axes(surface)) is not None:
        return flat
    directions, merit, up = _candidates(surface)
    if not nodes or surface.is_cloud:
        return _axes(directions[merit.argmax()], up)
    if (point := surface.point_of(nodes[0])) is None:
        return None
    normal = surface.areas[surface.around(point)].sum(axis=0)
    merit = merit + squareness * np.abs(directions @ normal) / (np.linalg.norm(normal) or 1)
    best, best_merit = None, -np.inf
    for index in np.argsort(-merit):
        if merit[index] + 1.4 < best_merit:
            break
        if surface.shows(nodes[0], directions[index]):
            right, above, eye = axes = _axes(directions[index], up)
            clear = [surface.shows(nodes[0], eye + _CLEARANCE * aside) for aside in (right, -right, above, -above)]
            others = [surface.shows(node, eye) for node in nodes[1:]]
            total = merit[index] + np.mean(clear) + 0.4 * sum(others) / max(len(others), 1)
            if total > best_merit:
                best, best_merit = axes, total
    return best


class Viewpoints:
    """The views of one mesh."""

    def __init__(self, mesh: Mesh) -> None:
        if mesh.points is None:
            raise InputError(NO_POSITIONS)
        self.mesh, self.points, self.skin = mesh, mesh.points, surface_of(mesh)
        self._cuts: dict[int, Surface | None] = {}
        self._facing: dict[tuple[int, ...], Array | None] = {}

    def _opened_at(self, node: int) -> Surface | None:
        """The part cut through a buried node, across the axis that leaves the widest section."""
        if node not in self._cuts:
            self._cuts[node] = None
            for axis in np.argsort(self.skin.extent, kind="stable"):
                side = 1 if self.points[node, axis] >= self.skin.points[:, axis].mean() else -1
                cut = cut_surface(self.mesh, self.points[node], side * np.eye(3)[axis])
                if cut is not None and _best_axes(cut, [node], 1.0) is not None:
                    self._cuts[node] = cut
                    break
        return self._cuts[node]

    def _showing(self, nodes: Sequence[int], squareness: float) -> View:
        surface, axes = self.skin, _best_axes(self.skin, nodes, squareness)
        if axes is None:
            cut = self._opened_at(nodes[0])
            surface, axes = (cut, _best_axes(cut, nodes, squareness)) if cut else (surface, self.facing([]))
        assert axes is not None
        return View(surface, axes, np.zeros(3), 1.0, surface is not self.skin)

    def facing(self, nodes: Sequence[int]) -> Array:
        """The axes of a view of the uncut part, towards the first node unless that is buried."""
        if (key := tuple(nodes)) not in self._facing:
            self._facing[key] = _best_axes(self.skin, nodes, 0.6)
        axes = self._facing[key]
        return self.facing([]) if axes is None else axes

    def whole(self, nodes: Sequence[int]) -> list[View]:
        """The whole part, turned to show the first node and cut open if that is buried; then, if need be, its back."""
        views = [self._showing(nodes, 0.6)]
        hidden = [node for node in nodes if not views[0].shows(node)]
        for first in range(len(hidden)):
            if (axes := _best_axes(self.skin, hidden[first:], 0.6)) is not None:
                return [*views, View(self.skin, axes, np.zeros(3), 1.0)]
        return views

    def close_up(self, node: int) -> View:
        view, centre = self._showing([node], 1.5), self.points[node]
        surface = view.surface
        distances = np.sort(np.linalg.norm(surface.points - centre, axis=1))
        # Wide enough to show where on the part it is, and near enough to count the elements.
        nodes = 600 if _flat_axes(surface) is not None or surface.is_cloud else 1500
        radius = np.clip(distances[min(nodes, len(distances) - 1)], self.skin.size / 100, self.skin.size / 5)
        return replace(view, centre=centre, radius=float(radius))
