"""The faces that bound a part, and which of them are only where the model was cut."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fepost.preparation.gradients.boundary import corner_count, free_edges, free_faces, unit
from fepost.preparation.surfaces.flat_meshes import Flat
from fepost.preparation.surfaces.shape_functions import with_shape_functions
from fepost.solution import Array, Mesh

_BY_WIDTH = {3: "triangle", 4: "quad", 6: "triangle6", 7: "triangle7", 8: "quad8", 9: "quad9"}
_ON_AXIS = 1e-6  # of the greatest radius


class Faces(NamedTuple):
    """Of one kind; in a plane mesh they are edges."""

    kind: str
    nodes: Array
    outward: Array
    cut: Array
    """Where the material goes on beyond the face"""


@dataclass(frozen=True)
class Part:
    body: Mesh
    points: Array
    flat: Flat | None
    skin: list[Faces]

    def on_surface(self) -> Array:
        """A mask of the nodes on a free face. Every node of a plate is."""
        found, plate = np.zeros(len(self.points), bool), self.flat and self.flat.thickness
        for nodes in self.body.cells.values() if plate else (faces.nodes[~faces.cut] for faces in self.skin):
            found[nodes] = True
        return found


def _of_solids(body: Mesh, points: Array) -> list[tuple[str, Array, Array]]:
    nodes, offsets, outward = free_faces(body, points)
    widths, found = np.diff(offsets), []
    for width in np.unique(widths):
        rows = np.flatnonzero(widths == width)
        kind, faces = with_shape_functions(_BY_WIDTH[width], nodes[offsets[rows, None] + np.arange(width)])
        found.append((kind, faces, outward[rows]))
    return found


def _of_plane(body: Mesh, points: Array) -> list[tuple[str, Array, Array]]:
    edges, centres = free_edges(body, points)
    along, away = unit(points[edges[:, 1]] - points[edges[:, 0]]), points[edges[:, 0]] - centres
    outward, curved = unit(away - along * (along * away).sum(axis=1, keepdims=True)), edges[:, 2] >= 0
    both = [("line", edges[~curved, :2], outward[~curved]), ("line3", edges[curved], outward[curved])]
    return [each for each in both if len(each[1])]


def _joined(body: Mesh, points: Array, corners: Array) -> Array:
    """The faces between bodies that share their nodes, though a reader gave each body its own copies."""
    if len(np.unique(body.node_id)) == body.node_count:
        return np.zeros(len(corners), bool)
    keys = np.hstack([np.sort(body.node_id[corners]), points[corners].min(axis=1), points[corners].max(axis=1)])
    _, which, uses = np.unique(keys, axis=0, return_inverse=True, return_counts=True)
    return uses[which.ravel()] > 1


def part_of(body: Mesh, flat: Flat | None, cuts: Sequence[Array]) -> Part:
    """`cuts` are masks of nodes, one for each cut. The axis of a body of revolution is no surface either."""
    assert body.points is not None
    points, skin = np.asarray(body.points, float), []
    if flat and flat.axis is not None:
        radii = np.linalg.norm(flat.outwards(points), axis=1)
        cuts = [*cuts, radii <= _ON_AXIS * np.nanmax(radii)]
    for kind, nodes, outward in (_of_plane if flat else _of_solids)(body, points):
        cut = _joined(body, points, nodes[:, : corner_count(kind) or 2])
        for mask in cuts:
            cut |= mask[nodes].all(axis=1)
        real = outward.any(axis=1)  # a collapsed cell has faces of no area
        skin.append(Faces(kind, nodes[real], outward[real], cut[real]))
    return Part(body, points, flat, skin)
