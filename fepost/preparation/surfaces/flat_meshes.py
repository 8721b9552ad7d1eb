"""What a two-dimensional mesh stands for: a body of revolution, a plate or a long prism."""

from dataclasses import dataclass

import numpy as np

from fepost.errors import InputError
from fepost.evaluation.loads import Loads, read_field
from fepost.formats.elements.grid import dimension
from fepost.job import Job
from fepost.mechanics.tensor_arrays import contracted, dyads
from fepost.solution import Array, Mesh

_CLOSE = 1e-5  # of the mesh's size
_NEGLIGIBLE = 0.02  # of the stress
_THIN = 0.06  # a solver that draws plane elements out to solids leaves some stress across a thin plate


@dataclass(frozen=True)
class Flat:
    origin: Array
    normal: Array
    axis: Array | None = None
    """Through the global origin"""
    thickness: float | None = None
    inferred: bool = False
    """Whether it is only the stresses that show it to be axisymmetric"""
    plane_strain: bool = False

    def outwards(self, points: Array) -> Array:
        """From the axis to each point."""
        assert self.axis is not None
        return points - (points @ self.axis)[..., None] * self.axis


def _revolves(points: Array, normal: Array, axis: Array) -> bool:
    """Whether the axis lies in the mesh's plane, and the mesh on one side of it."""
    slack, radii = _CLOSE * np.abs(points).max(), points @ np.cross(axis, normal)
    in_plane = abs(axis @ normal) < _CLOSE and np.abs(points @ normal).max() < slack
    return bool(in_plane and (radii.min() > -slack or radii.max() < slack))


def _across(loads: Loads, normal: Array) -> tuple[bool, bool]:
    """Whether the stress across the plane is that of plane stress, and of plane strain."""
    stress = np.nan_to_num(read_field(loads.stress, loads.states[:: len(loads.states) // 8 + 1], loads.nodes))
    across = contracted(stress, dyads(normal, normal)).ravel()
    along, slack = stress[..., :3].sum(axis=-1).ravel() - across, _NEGLIGIBLE * np.linalg.norm(stress)
    if np.linalg.norm(across) <= _THIN * np.linalg.norm(stress):
        return True, False
    poisson = np.clip(across @ along / max(along @ along, 1e-300), 0.1, 0.5)
    return False, bool(np.linalg.norm(across - poisson * along) <= slack)


def flat_of(job: Job, mesh: Mesh, body: Mesh, loads: Loads) -> Flat | None:
    """None for a solid. As the job states; or else as the elements' names or the stresses show."""
    source, where = job.source, f"{job.label}: source"
    if dimension(next(iter(body.cells))) == 3:
        if source.axis or source.thickness:
            raise InputError(f"{where}: axis and thickness describe a plane mesh, and this one is solid. Remove them.")
        return None
    assert body.points is not None
    points = body.points[np.unique(np.concatenate([cells.ravel() for cells in body.cells.values()]))]
    origin = points.mean(axis=0)
    normal = np.linalg.svd(points - origin, full_matrices=False)[2][2]
    if source.axis and source.thickness:
        raise InputError(f"{where}: give axis for an axisymmetric mesh or thickness for a plane one, not both.")
    if source.thickness:
        return Flat(origin, normal, thickness=source.thickness)
    axis = np.eye(3)["xyz".index(source.axis or "y")]
    revolves = _revolves(points, normal, axis)
    if source.axis and not revolves:
        raise InputError(
            f"{where}.axis: the mesh does not lie to one side of the {source.axis} axis, in a plane through it. "
            "Name the axis that it turns about."
        )
    names = {str(name).upper() for kind in body.cells for name in np.unique(mesh.element_type.get(kind, []))}
    if source.axis or (revolves and any(name.startswith(("CAX", "CGAX")) for name in names)):
        return Flat(origin, normal, axis)
    plane_stress, plane_strain = _across(loads, normal)
    if revolves and not (plane_stress or plane_strain or any(name.startswith("CP") for name in names)):
        return Flat(origin, normal, axis, inferred=True)
    return Flat(origin, normal, plane_strain=plane_strain)
