"""The nodes of a region that a job names."""

from collections.abc import Iterable

import numpy as np

from fepost.errors import InputError, suggest
from fepost.job.regions import Region
from fepost.solution import Array, Mesh

_ON_A_PLANE = 2e-4  # of the mesh's size: solvers print five or six digits, and people type four


def named_set(mesh: Mesh, name: str, where: str) -> Array:
    """A mask of the nodes in a set, named in any letter case."""
    matches = [name] if name in mesh.sets else [known for known in mesh.sets if known.lower() == name.lower()]
    if len(matches) != 1:
        raise InputError(f"{where}: the solution has no set '{name}'. {suggest(name, mesh.sets)}")
    members = np.zeros(mesh.node_count, bool)
    members[mesh.sets[matches[0]]] = True
    return members


def nodes_in(region: Region, mesh: Mesh, where: str) -> Array:
    if region.set is not None:
        return named_set(mesh, region.set, where)
    if mesh.points is None:
        raise InputError(f"{where}: the results have no node positions. Name a mesh in [source], or use a set.")
    if region.normal is not None:
        size = np.nanmax(np.nanmax(mesh.points, axis=0) - np.nanmin(mesh.points, axis=0))
        height = (mesh.points - np.array(region.point)) @ region.normal / np.linalg.norm(region.normal)
        return np.abs(height) <= _ON_A_PLANE * size
    if region.box is not None:
        low, high = np.min(region.box, axis=0), np.max(region.box, axis=0)
        return ((mesh.points >= low) & (mesh.points <= high)).all(axis=1)
    return np.linalg.norm(mesh.points - np.array(region.centre), axis=1) <= region.radius


def described(region: Region) -> str:
    def place(point: Iterable[float]) -> str:
        return f"({', '.join(f'{x + 0.0:.6g}' for x in point)}) mm"

    if region.box is not None:
        return f"the box from {place(region.box[0])} to {place(region.box[1])}"
    if region.point is not None and region.normal is not None:
        return f"the plane through {place(region.point)} across ({', '.join(f'{x + 0.0:.6g}' for x in region.normal)})"
    if region.centre is not None:
        return f"a radius of {region.radius:.6g} mm about {place(region.centre)}"
    return f"the set '{region.set}'"
