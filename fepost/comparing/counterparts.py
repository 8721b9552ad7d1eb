"""The lives that one design has at the places of another's nodes."""

from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from fepost.formats.elements.grid import dimension, vtk_grid
from fepost.preparation.gradients.probing import Probe
from fepost.solution import Array, Mesh
from fepost.viewing.surface import surface_of

REACH = 0.01  # of the part's size: how far a surface may have moved and still be the same place
_NEGLIGIBLE = 1e-3  # a corner's weight, as from the rounding of positions in a file
_OPPOSED = -0.5  # the cosine between two normals, below which they are the two sides of a wall


class Shape:
    """A mesh with positions, and its surface."""

    def __init__(self, mesh: Mesh) -> None:
        assert mesh.points is not None
        self.mesh, self.points, self.skin = mesh, mesh.points, surface_of(mesh)
        self.on_skin = np.full(mesh.node_count, -1)
        self.on_skin[self.skin.nodes] = np.arange(len(self.skin.nodes))

    @cached_property
    def tree(self) -> KDTree:
        return KDTree(self.skin.points)

    def _summed(self, by_triangle: Array) -> Array:
        return np.bincount(self.skin.triangles.ravel(), by_triangle.repeat(3), len(self.skin.nodes))

    @cached_property
    def spacing(self) -> Array:
        """How far each point of the surface is from its neighbours."""
        skin = self.skin
        if skin.is_cloud:
            return np.nan_to_num(self.tree.query(skin.points, k=2)[0][:, 1], posinf=0.0)
        return self._summed(np.sqrt(np.linalg.norm(skin.areas, axis=1))) / self._summed(np.ones(len(skin.areas)))

    def spacing_at(self, node: int) -> float:
        return float(self.spacing[self.tree.query(self.points[node])[1]])

    @cached_property
    def areas(self) -> Array:
        """In proportion to the surface that each point stands for."""
        skin = self.skin
        return np.ones(len(skin.nodes)) if skin.is_cloud else self._summed(np.linalg.norm(skin.areas, axis=1))

    @cached_property
    def normals(self) -> Array:
        """Outwards at each point of a solid's surface. Other meshes have no outside, and get zeros."""
        skin = self.skin
        if skin.is_cloud or any(dimension(kind) == 2 for kind in self.mesh.cells):
            return np.zeros_like(skin.points)
        summed = np.column_stack([self._summed(column) for column in skin.areas.T])
        outwards = np.sign(np.vdot(summed, skin.points - skin.points.mean(axis=0)))
        return outwards * summed / np.maximum(np.linalg.norm(summed, axis=1, keepdims=True), 1e-300)

    def nearest(self, points: Array, reach: Array) -> tuple[Array, Array, Array]:
        """For each point: three points of the surface, their weights, and its distance, or NaN if beyond `reach`."""
        from vtkmodules.vtkCommonCore import reference
        from vtkmodules.vtkCommonDataModel import vtkGenericCell, vtkStaticCellLocator

        skin, count = self.skin, len(points)
        if skin.is_cloud:
            gap, point = self.tree.query(points)
            within = gap <= np.maximum(reach, self.spacing[point] / 2)
            return point[:, None].repeat(3, axis=1), np.full((count, 3), 1 / 3), np.where(within, gap, np.nan)
        locator, cell = vtkStaticCellLocator(), vtkGenericCell()
        locator.SetDataSet(vtk_grid(Mesh(skin.nodes, skin.points, {"triangle": skin.triangles})))
        locator.BuildLocator()
        triangle, feet = np.zeros(count, int), np.full((count, 3), np.nan)
        foot, found, part, squared = [0.0] * 3, reference(0), reference(0), reference(0.0)
        for row, (place, radius) in enumerate(zip(points.tolist(), reach.tolist(), strict=True)):
            if locator.FindClosestPointWithinRadius(place, radius, foot, cell, found, part, squared):
                triangle[row], feet[row] = int(found), foot
        corners = skin.triangles[triangle]
        arms = skin.points[corners] - feet[:, None]
        weights = np.linalg.norm(np.cross(np.roll(arms, 1, axis=1), np.roll(arms, 2, axis=1)), axis=2) + 1e-300
        return corners, weights / weights.sum(axis=1, keepdims=True), np.linalg.norm(points - feet, axis=1)


def _blended(lives: Array, weights: Array) -> Array:
    """(places, corners, models) to (places, models), in logarithms. Where a corner has no life, the nearest decides."""
    weights = np.where(weights > _NEGLIGIBLE, weights, 0.0)[:, :, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        logarithm = np.where(weights > 0, weights * np.log(lives), 0.0).sum(axis=1) / weights.sum(axis=1)
    nearest = lives[np.arange(len(lives)), weights[:, :, 0].argmax(axis=1)]
    return np.where(np.isfinite(logarithm), np.exp(logarithm), nearest)


def _on_surface(source: Shape, lives: Array, target: Shape, nodes: Array) -> tuple[Array, Array]:
    point = target.on_skin[nodes]
    spacing = np.where(point >= 0, target.spacing[point], 0.0)
    reach = np.maximum(REACH * min(source.skin.size, target.skin.size), spacing / 2)
    corners, weights, gap = source.nearest(target.points[nodes], reach)
    facing = np.einsum("nc,nci,ni->n", weights, source.normals[corners], target.normals[point])
    gap[facing < _OPPOSED] = np.nan
    return _blended(lives[source.skin.nodes[corners]], weights), gap


def _inside(source: Shape, lives: Array, points: Array) -> tuple[Array, Array]:
    """As on the surface, the nearest node decides where one of the cell's has no life."""
    with np.errstate(divide="ignore"):
        logarithms = np.where(np.isfinite(lives), np.log(lives), np.nan)
    cell, found = Probe(source.mesh, {"log": logarithms}, 1e-6 * source.skin.size).at(points)
    placed = np.flatnonzero(np.isfinite(source.points).all(axis=1))
    nearest = lives[placed[KDTree(source.points[placed]).query(points)[1]]]
    blended = np.where(np.isfinite(found["log"]), np.exp(found["log"]), nearest)
    return np.where(cell[:, None] >= 0, blended, np.nan), np.where(cell >= 0, 0.0, np.nan)


def lives_at(source: Shape, lives: Array, target: Shape, nodes: Array) -> tuple[Array, Array]:
    """The source's (nodes, models) `lives` at these nodes of the target, and how far off it is there; NaN if absent.

    Surface is matched with surface, since that is where cracks start even if it has moved a little.
    """
    found, gap = np.full((len(nodes), lives.shape[1]), np.nan), np.full(len(nodes), np.nan)
    placed = np.isfinite(target.points[nodes]).all(axis=1)
    buried = (target.on_skin[nodes] < 0) | (target.skin.is_cloud and bool(source.mesh.cells))
    buried &= placed & (not source.skin.is_cloud)
    if buried.any():
        found[buried], gap[buried] = _inside(source, lives, target.points[nodes[buried]])
    # A cloud of points does not say which of them lie on the surface.
    outer = placed & (~buried | (target.skin.is_cloud & np.isnan(found).all(axis=1)))
    if outer.any():
        nearest, apart = _on_surface(source, lives, target, nodes[outer])
        near = np.flatnonzero(outer)[np.isfinite(apart)]
        found[near], gap[near] = nearest[np.isfinite(apart)], apart[np.isfinite(apart)]
    found[np.isnan(gap)] = np.nan
    return found, gap
