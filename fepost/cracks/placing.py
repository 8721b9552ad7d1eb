"""Placing cracks at nodes: each one's line into the material, its plane, and the room beside it."""

from typing import NamedTuple, TypeVar

import numpy as np

from fepost.common.crack_codes import Flag, Shape
from fepost.cracks.facing import RANGE, Facing, across
from fepost.cracks.front import Cracks, joined
from fepost.cracks.profiles import Lines, Profiles, Sampler
from fepost.cracks.rays import Rays
from fepost.cracks.sides import Sides, creased, sides_at, ways_in
from fepost.mechanics.tensor_arrays import dyads
from fepost.preparation.gradients.boundary import unit
from fepost.preparation.materials import Group
from fepost.preparation.surfaces.skin import Part
from fepost.solution import Array

_CLEAR = 0.005  # of the flaw's depth, by which a ray starts inside the part
_LINE_TILTS = (0.002, 0.05, 0.2, 0.6)
_ROOM_TILTS = (0.2, 0.6)  # a crack is at least a fifth as deep as it is long, so a shallower step is no edge
_WEDGE_TILT, _WIDENS = 1.2, 3.0  # rays so steep go so many times further under a corner than along the surface
_LONGEST = 4.0  # walls, beyond which no crack's half-length gets
_PRESSED = 0.15  # of the stress across the crack; a free surface has less, even on a coarse mesh
_MAINLY = 0.995  # of the greatest range of stress: a plane of symmetry has no shear, as noise and contact have
_PLANE = np.cos(np.radians(0.5))
_ROUNDING = 1e-9
_SEARCHED = 12  # directions in an embedded crack's plane


class _Spot(NamedTuple):
    """Where the rays along the surface start, and the way into the material there."""

    start: Array
    inward: Array


Columns = TypeVar("Columns", Lines, Profiles, _Spot)


def _rows(table: Columns, rows: Array) -> Columns:
    return type(table)(*(column[rows] for column in table))


class Placer:
    def __init__(self, part: Part, sampler: Sampler, depth: float) -> None:
        self.part, self.sampler, self.rays = part, sampler, Rays(part)
        self.depth, self.clear = depth, _CLEAR * depth

    def _widen_corners(self, room: Array, lines: Lines, spot: _Spot, side: Array) -> None:
        """On a rounded edge, or at a vertex, both edges are near and yet the section widens below: it is a corner."""
        rows = np.flatnonzero(room[:, 1] < lines.wall / _WIDENS)
        start, inward, way = spot.start[rows], spot.inward[rows], lines.way[rows]
        steep = [self.rays.along(start, sign * side[rows], inward, (_WEDGE_TILT,), True)[1] for sign in (1, -1)]
        wide = np.minimum(steep[0].distance, steep[1].distance)
        inside = unit(inward - (inward * way).sum(axis=1, keepdims=True) * way)
        # The plane of a crack at a vertex may hardly enter the part. It is then given the room along the bisector.
        touches = np.flatnonzero((room[rows, 1] < _WIDENS * self.depth) & inside.any(axis=1))
        if len(touches):
            found = self.rays.along(start[touches], inside[touches], way[touches], _ROOM_TILTS[:1], True)[1]
            wide[touches] = np.maximum(wide[touches], found.distance)
        widens = wide > _WIDENS * room[rows, 1]
        room[rows[widens], 1] = wide[widens]

    def _room(self, lines: Lines, spot: _Spot, normal: Array) -> Array:
        """(cracks, 2): along the surface to the nearer and the further edge."""
        side, found = unit(np.cross(lines.way, normal)), []
        for way in (side, -side):
            taken, leaves = self.rays.along(spot.start, way, spot.inward, _ROOM_TILTS, mirrored=True)
            found.append(leaves.distance * (taken * way).sum(axis=1))
        room = np.sort(np.column_stack(found), axis=1)
        room[room < 3 * self.clear] = 0.0
        self._widen_corners(room, lines, spot, side)
        room[room > _LONGEST * lines.wall[:, None]] = np.inf
        flat = self.part.flat
        if flat and flat.axis is not None:  # the way round a bore or a shaft is not endless
            outwards = flat.outwards(lines.origin)
            radial = (unit(outwards) * lines.way).sum(axis=1)
            around = np.abs(side @ flat.normal) * np.abs(radial)
            reach = np.where(radial < 0, 0.9, np.pi) * np.linalg.norm(outwards, axis=1) / np.maximum(around, 1e-9)
            room = np.minimum(room, np.where(around > 0.3, reach, np.inf)[:, None])
        return room

    def _cracks(self, lines: Lines, profiles: Profiles, spot: _Spot, normal: Array) -> Cracks:
        stress = np.einsum("nslk,nk->nsl", profiles.stress, dyads(normal, normal) * [1, 1, 1, 2, 2, 2])
        stress[np.abs(stress) < _ROUNDING * np.abs(profiles.stress).max(axis=3)] = 0.0
        room, buried = self._room(lines, spot, normal), lines.centre > 0
        corner = ~buried & (room[:, 0] == 0)
        room[corner, 0] = room[corner, 1]
        shape = np.select([buried, corner], [Shape.EMBEDDED, Shape.CORNER], Shape.SURFACE)
        open_ended = lines.cut | (profiles.wall < lines.wall)
        flags = profiles.flags | open_ended * int(Flag.LINE_CUT_SHORT)
        flags |= self.sampler.too_coarse(profiles, stress) * int(Flag.MESH_TOO_COARSE)
        room = np.maximum(room, 1e-9)
        return Cracks(
            lines.node, shape, stress, profiles.grid, profiles.wall, open_ended, room, profiles.heat, normal, flags
        )

    def _wall(self, distance: Array) -> Array:
        """A ray that meets nothing has left the part where it began."""
        return np.where(np.isfinite(distance), distance, 0.0) + self.clear

    def _on_surface(self, group: Group, facing: Facing, nodes: Array, ways: Array, inward: Array) -> Cracks:
        points = self.part.points[nodes]
        spot = _Spot(points + self.clear * inward, inward)
        taken, leaves = self.rays.along(spot.start, ways, inward, _LINE_TILTS)
        # So slight a tilt only keeps a ray off a rough face. The stress is that on the face itself.
        ways = np.where((taken * ways).sum(axis=1, keepdims=True) > 1 - _LINE_TILTS[0] ** 2, ways, taken)
        lines = Lines(nodes, points, ways, np.zeros(len(nodes)), self._wall(leaves.distance), leaves.cut)
        profiles = self.sampler.along(lines, group, spot.start, taken)
        rows, normal = facing.planes(profiles.stress[:, 0], profiles.shallow, ways)
        lines, profiles, spot = _rows(lines, rows), _rows(profiles, rows), _rows(spot, rows)
        cracks, at_node = self._cracks(lines, profiles, spot, normal), np.nan_to_num(profiles.stress[:, 0])
        _, _, pull = facing.measures(at_node, normal[:, None])[:, :, 0]
        _, _, pressure = facing.measures(-at_node, lines.way[:, None])[:, :, 0]
        cracks.flags[(pull > 0) & (pressure > _PRESSED * pull)] |= int(Flag.UNDER_PRESSURE)
        return cracks

    def _to_surface(self, starts: Array, inward: Array, normal: Array) -> tuple[Array, Array]:
        """The direction, in each crack's plane, of the nearest free surface; and how far that is."""
        first, second = across(normal)
        angles = 2 * np.pi * np.arange(_SEARCHED)[:, None, None] / _SEARCHED
        best, outward = np.zeros((2, len(starts), 3))
        distance, rank = np.full((2, len(starts)), np.inf)
        for way in [*(np.cos(angles) * first + np.sin(angles) * second), None]:
            if way is None:  # last, square on to the nearest face that was met
                way = unit(outward - (outward * normal).sum(axis=1, keepdims=True) * normal)
                way = np.where(way.any(axis=1, keepdims=True), way, first)
            lean = (inward * normal).sum(axis=1, keepdims=True) * normal
            taken, leaves = self.rays.along(starts, way, lean, _LINE_TILTS[:2])
            # Where only cuts are in sight, the furthest of them stands in for a surface.
            own = np.where(
                leaves.cut, self.rays.size * (1e9 - leaves.distance.clip(0, self.rays.size)), leaves.distance
            )
            nearer = own < rank
            best[nearer], outward[nearer] = taken[nearer], leaves.outward[nearer]
            distance[nearer], rank[nearer] = leaves.distance[nearer], own[nearer]
        return np.where(best.any(axis=1, keepdims=True), best, first), np.where(
            np.isfinite(distance), distance, self.clear
        )

    def _embedded(self, group: Group, facing: Facing, nodes: Array, inward: Array) -> Cracks:
        stress = self.sampler.at_nodes(nodes)
        rows, normal = facing.planes(stress, stress)
        nodes, inward = nodes[rows], inward[rows]
        starts = self.part.points[nodes] + self.clear * inward
        out, centre = self._to_surface(starts, inward, normal)
        lean = (inward * normal).sum(axis=1, keepdims=True) * normal
        # A ray that was tilted to stay off a cut would, turned round, leave through it. The line lies along the cut.
        beside = np.abs((out * unit(lean)).sum(axis=1, keepdims=True)) < 1.1 * _LINE_TILTS[1]
        out = unit(out - beside * (out * unit(lean)).sum(axis=1, keepdims=True) * unit(lean))
        back = self.rays.along(starts, -out, lean, _LINE_TILTS[:2])[1]
        origin = starts + centre[:, None] * out
        cut = back.cut | np.isinf(back.distance)
        lines = Lines(nodes, origin, -out, centre, centre + np.where(cut & ~back.cut, 0.0, back.distance), cut)
        profiles = self.sampler.along(lines, group, origin, -out)
        return self._cracks(lines, profiles, _Spot(origin - self.clear * out, -out), normal)

    def _pulled(self, facing: Facing, nodes: Array, sides: Sides) -> Array:
        """The nodes on one flat side only, whose main stress pulls across that side.

        No free surface does that. It is a cut that the job has not named, and no surface crack there would open.
        """
        stress = np.nan_to_num(self.sampler.at_nodes(nodes))
        normal = unit((sides.outward * sides.free[..., None]).sum(axis=1))
        swing, _, pull = facing.measures(stress, normal[:, None])[:, :, 0]
        main = swing >= _MAINLY * facing.principal(stress)[1][RANGE].max(axis=1)
        pulled = (sides.free.sum(axis=1) == 1) & main & (pull > _PRESSED * swing)
        return pulled & ~creased(self.part, _PLANE)[nodes] if pulled.any() else pulled

    def place(self, group: Group, facing: Facing, nodes: Array) -> Cracks:
        """At least one for each of the nodes, which must be in the part's cells."""
        sides, found = sides_at(self.part, nodes), []
        rows, ways = ways_in(sides)
        if len(rows):
            inward = np.where(sides.inward[rows].any(axis=1, keepdims=True), sides.inward[rows], ways)
            found.append(self._on_surface(group, facing, nodes[rows], ways, inward))
        if (buried := ~sides.free.any(axis=1) | self._pulled(facing, nodes, sides)).any():
            found.append(self._embedded(group, facing, nodes[buried], sides.inward[buried]))
        return joined(found)
