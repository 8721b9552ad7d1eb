"""The sides of the part that meet at a node, and the ways into the material that they give."""

from typing import NamedTuple

import numpy as np

from fepost.preparation.gradients.boundary import unit
from fepost.preparation.surfaces.shape_functions import node_places, shape_functions
from fepost.preparation.surfaces.skin import Faces, Part
from fepost.solution import Array

_MOST_SIDES = 6
_SMOOTH = np.cos(np.radians(24))  # faces whose normals are all so near their mean are one curved side
_ALIKE = np.cos(np.radians(35))
_NEARLY_ALONG = 0.35  # cosine between a line and a cut's normal, within which the line belongs in the cut


class Sides(NamedTuple):
    """(nodes, sides, ...), with zeros where a node has fewer."""

    outward: Array
    toward: Array
    """From the node into the side"""
    cut: Array

    @property
    def free(self) -> Array:
        return self.outward.any(axis=2) & ~self.cut

    @property
    def inward(self) -> Array:
        """Away from all of them; zero inside the part."""
        return -unit(self.outward.sum(axis=1))


def _normals(part: Part, faces: Faces, face: Array, place: Array) -> Array:
    """At one node of each of these faces, by the face's own curvature."""
    slopes = shape_functions(faces.kind, node_places(faces.kind))[1][:, place]
    tangents = np.einsum("ank,nkx->anx", slopes, part.points[faces.nodes[face]])
    normal = unit(np.cross(tangents[0], part.flat.normal if part.flat else tangents[1]))
    agreement = (normal * faces.outward[face]).sum(axis=1, keepdims=True)
    return np.where(np.abs(agreement) > 0.5, normal * np.sign(agreement), faces.outward[face])


def _summed(rows: Array, vectors: Array, size: int) -> Array:
    return np.column_stack([np.bincount(rows, column, size) for column in vectors.T]).astype(float)


def sides_at(part: Part, nodes: Array) -> Sides:
    size, row_of, met = len(nodes), np.full(len(part.points), -1), []
    row_of[nodes] = np.arange(size)
    for faces in part.skin:
        face, place = np.nonzero(row_of[faces.nodes] >= 0)
        node = faces.nodes[face, place]
        toward = unit(part.points[faces.nodes[face]].mean(axis=1) - part.points[node])
        met.append((row_of[node], _normals(part, faces, face, place), toward, faces.cut[face]))
    rows, normal, toward, cut = (np.concatenate(column) for column in zip(*met, strict=True))

    mean = unit(_summed(rows[~cut], normal[~cut], size))
    has_edge = np.bincount(rows, ~cut & ((normal * mean[rows]).sum(axis=1) < _SMOOTH), size) > 0
    shape = size, _MOST_SIDES + 1
    sides = Sides(np.zeros((*shape, 3)), np.zeros((*shape, 3)), np.zeros(shape, bool))
    for k in range(_MOST_SIDES):
        if not len(rows):
            break
        seed = np.zeros(size, int)
        seed[rows] = np.arange(len(rows))
        alike = ((normal * normal[seed[rows]]).sum(axis=1) > _ALIKE) | (~cut & ~has_edge[rows])
        own = alike & (cut == cut[seed[rows]])
        sides.outward[:, k] = unit(_summed(rows[own], normal[own], size))
        sides.toward[:, k] = unit(_summed(rows[own], toward[own], size))
        sides.cut[rows[own], k] = cut[own]
        rows, normal, toward, cut = rows[~own], normal[~own], toward[~own], cut[~own]
    if part.flat and part.flat.thickness:  # the mesh is one face of the plate
        sides.toward[:, -1] = sides.inward
        sides.toward[:, :-1] += part.flat.normal
        sides.outward[:, -1] = -part.flat.normal
    return sides


def creased(part: Part, cosine: float = _SMOOTH) -> Array:
    """A mask of the nodes whose free faces lean from their mean by more than this. It is rougher than `sides_at`."""
    nodes = np.concatenate([faces.nodes[~faces.cut].ravel() for faces in part.skin])
    normals = np.vstack([np.repeat(faces.outward[~faces.cut], faces.nodes.shape[1], axis=0) for faces in part.skin])
    uses = np.bincount(nodes, minlength=len(part.points))
    if part.flat and part.flat.thickness:
        return uses > 0
    return np.linalg.norm(_summed(nodes, normals, len(uses)), axis=1) < cosine * uses


def ways_in(sides: Sides) -> tuple[Array, Array]:
    """The rows of nodes on a free side, and a direction for each side: its inward normal, kept inside the others.

    So at a convex edge a line runs along each face in turn. A concave one also has the line between its sides.
    """
    rows, own = np.nonzero(sides.free)
    way, normal = -sides.outward[rows, own], sides.outward[rows, own]
    concave = np.zeros(len(sides.cut), bool)
    for k in range(sides.cut.shape[1]):
        other, cut = sides.outward[rows, k], sides.cut[rows, k]
        beside = (own != k) & other.any(axis=1)
        convex = (sides.toward[rows, k] * normal).sum(axis=1) < 0
        concave[rows[beside & ~convex & ~cut]] = True
        out = (way * other).sum(axis=1)
        turned = beside & np.where(cut, out > -_NEARLY_ALONG, convex & (out > 0)) & (out < 0.999)
        way = unit(way - (turned * out)[:, None] * other)
    between = -unit((sides.outward * sides.free[:, :, None]).sum(axis=1))
    concave &= between.any(axis=1)
    return np.concatenate([rows, np.flatnonzero(concave)]), np.vstack([way, between[concave]])
