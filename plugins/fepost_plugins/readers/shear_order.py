"""Testing the order of six unnamed stress components against the displacements, or against the free surface."""

import json
from collections.abc import Sequence
from itertools import permutations
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fepost.errors import InputError
from fepost.solution import COMPONENTS, Array, Mesh, Note
from fepost.toolkit import vtk_grid
from fepost_plugins.readers.grid import CORNERS, body_kinds, dimension, is_plane

Order = tuple[str, ...]

ABAQUS_ORDER = ("xx", "yy", "zz", "xy", "xz", "yz")
_ORDERS = [
    *(("xx", "yy", "zz", *shears) for shears in permutations(("xy", "yz", "xz"))),
    ("xx", "xy", "xz", "yy", "yz", "zz"),
    ("xx", "xy", "yy", "xz", "yz", "zz"),
]
_MATRIX = [[0, 3, 5], [3, 1, 4], [5, 4, 2]]
_MOST_PLACES = 5000

# Against displacements, in shares of the stress deviator: a difference worth judging, and the misfit of a true order.
_NOTICEABLE, _FITS = 0.03, 0.5
# How many times smaller the misfit of one order must be than that of another.
_CLEARLY = 2
# Shear on a face that is worth judging, as a share of the high stresses on the surface.
_SHEARED = 0.05
_FEWEST_FACES, _FINE_MESH = 48, 800


class Columns(NamedTuple):
    """Six columns as the file has them, along the last axis."""

    values: Array
    order: Order
    """The order in which they were read."""

    def read_as(self, order: Order) -> Array:
        return self.values[..., [order.index(name) for name in COMPONENTS]]


def _sample(rows: Array) -> Array:
    return rows[:: 1 + len(rows) // _MOST_PLACES]


def _unit_deviators(tensors: Array) -> tuple[Array, Array]:
    """Scaled so that their dot products are those of the full tensors; and their lengths."""
    deviators = np.hstack([tensors[:, :3] - tensors[:, :3].mean(axis=1, keepdims=True), 2**0.5 * tensors[:, 3:]])
    lengths = np.linalg.norm(deviators, axis=1, keepdims=True)
    return deviators / np.maximum(lengths, 1e-300), lengths


def _corners(mesh: Mesh, *fields: Array) -> list[Array]:
    """For each type of solid, the corners of a sample of the cells in which all the fields have values."""
    known = np.logical_and.reduce([np.isfinite(field).all(axis=1) for field in fields])
    blocks = [mesh.cells[kind][:, : CORNERS[kind.rstrip("0123456789")]] for kind in body_kinds(mesh.cells)]
    return [_sample(cells[known[cells].all(axis=1)]) for cells in blocks]


def _gradients(mesh: Mesh, blocks: list[Array], field: Array) -> Array:
    """(cells, 3, components): the mean gradient in each cell."""
    assert mesh.points is not None
    places = [mesh.points[cells] - mesh.points[cells].mean(axis=1, keepdims=True) for cells in blocks]
    return np.vstack([np.linalg.pinv(own) @ field[cells] for own, cells in zip(places, blocks, strict=True)])


def _by_displacement(mesh: Mesh, columns: Columns, displacement: Array) -> Order | None:
    """In a metal the deviators of stress and strain point the same way, whatever its modulus or temperature."""
    blocks = _corners(mesh, columns.values, displacement)
    gradient = _gradients(mesh, blocks, displacement)
    strain, _ = _unit_deviators((gradient + gradient.swapaxes(1, 2))[:, [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]])
    in_cells = columns._replace(values=np.vstack([columns.values[cells].mean(axis=1) for cells in blocks]))
    _, weight = _unit_deviators(in_cells.read_as(columns.order))
    if not weight.any():
        return None
    weight /= np.linalg.norm(weight)
    misfits = {
        order: (_unit_deviators(in_cells.read_as(order))[0] - strain) * weight for order in (columns.order, *_ORDERS)
    }
    best = min(misfits, key=lambda order: round(float(np.linalg.norm(misfits[order])), 6))
    if np.linalg.norm(misfits[best]) > _FITS:
        return None
    moved = [best.index(name) != columns.order.index(name) for name in COMPONENTS]
    own, other = (np.linalg.norm(misfits[order][:, moved]) for order in (columns.order, best))
    if own <= _NOTICEABLE:
        return columns.order
    return best if own > _CLEARLY * other else None


def _free_faces(mesh: Mesh) -> Array:
    """(faces, 4): the corners of each face that one solid has alone. A triangle's first corner is also its last."""
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter

    surface = vtkDataSetSurfaceFilter()
    surface.SetInputData(vtk_grid(mesh, (3,)))
    surface.SetNonlinearSubdivisionLevel(0)
    surface.PassThroughPointIdsOn()
    surface.Update()
    faces = surface.GetOutput().GetPolys()
    nodes = vtk_to_numpy(surface.GetOutput().GetPointData().GetArray("vtkOriginalPointIds"))
    offsets = vtk_to_numpy(faces.GetOffsetsArray())
    return nodes[
        vtk_to_numpy(faces.GetConnectivityArray())[offsets[:-1, None] + np.arange(4) % np.diff(offsets)[:, None]]
    ]


def _imbalance(gradients: Columns, order: Order) -> float:
    """The mean divergence of the stress, which only body forces and a coarse mesh keep from zero."""
    return float(np.linalg.norm(np.einsum("ciij->cj", gradients.read_as(order)[..., _MATRIX]), axis=1).mean())


def _by_surface(mesh: Mesh, columns: Columns) -> Order | None:
    """No shear acts on a free face, nor on one under pressure or in a plane of symmetry. Few faces are otherwise.

    Clamps and the cuts of a sector do bear shear, so another order must be all but perfect, or in better equilibrium.
    """
    assert mesh.points is not None
    faces = _sample(_free_faces(mesh))
    faces = faces[np.isfinite(columns.values[faces]).all(axis=(1, 2))]
    if not len(faces):
        return None
    a, b, c, d = mesh.points[faces.T]
    normals = np.cross(c - a, d - b)
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
    on_faces = columns._replace(values=columns.values[faces].mean(axis=1))
    limit = _SHEARED * np.percentile(np.linalg.norm(on_faces.values, axis=1), 95)
    shears = {}
    # An order that takes shears for normal stresses would free any surface, and is no rival here.
    for order in (columns.order, *(order for order in _ORDERS if order[:3] == columns.order[:3])):
        traction = np.einsum("fij,fj->fi", on_faces.read_as(order)[:, _MATRIX], normals)
        shears[order] = np.linalg.norm(np.cross(traction, normals), axis=1)
    own = shears.pop(columns.order)
    for order, other in sorted(shears.items(), key=lambda item: item[1].sum()):
        freed, burdened = (((x > limit) & (x > _CLEARLY * y)).sum() for x, y in ((own, other), (other, own)))
        if freed < max(4, 0.01 * len(faces), burdened):
            continue
        if not burdened and own.sum() > 10 * other.sum():
            return order
        if len(faces) >= _FEWEST_FACES and freed >= 10:
            gradients = columns._replace(values=_gradients(mesh, _corners(mesh, columns.values), columns.values))
            floor = 1e-3 * limit / np.ptp(mesh.points, axis=0).max()
            clear = freed >= 2 * burdened and own.sum() > other.sum()
            margin = (1.15 if len(faces) >= _FINE_MESH else 1.8) if clear else 4
            if _imbalance(gradients, columns.order) > margin * _imbalance(gradients, order) + floor:
                return order
    return None


def _by_plane(columns: Columns) -> Order | None:
    """A plane model has no shear but xy."""
    size = np.nan_to_num(np.abs(_sample(columns.values))).max(axis=0)
    used = size > 1e-6 * size.max()
    fitting = [order for order in _ORDERS if not used[[order.index("yz"), order.index("xz")]].any()]
    return fitting[0] if fitting and columns.order not in fitting and not used[columns.order.index("xy")] else None


def order_notes(path: Path, mesh: Mesh, stress: Array, order: Sequence[str], displacement: Array | None) -> list[Note]:
    """Test one state of `stress`, in fepost's order, that was read from columns in the given `order`.

    There is a note if the displacements bear the order out, and a doubt if the surface tells against it.
    """
    columns = Columns(stress[:, [COMPONENTS.index(name) for name in order]], tuple(order))
    dimensions = max(map(dimension, mesh.cells), default=0)
    if mesh.points is None or dimensions < 2 or (dimensions == 2 and not is_plane(mesh.points)):
        return []

    def against(evidence: str, better: Order) -> str:
        return (
            f"The stress was read in the order {', '.join(order)}, but {evidence} {', '.join(better)}. Look up the "
            f"order of the program that wrote the file, and state it, as in components = {json.dumps(better)}."
        )

    if dimensions == 3 and displacement is not None and (found := _by_displacement(mesh, columns, displacement)):
        if found != columns.order:
            raise InputError(f"{path} does not name its components. {against('its displacements fit', found)}")
        return [Note("The order of the stress components agrees with the displacements.", warning=False)]
    if dimensions == 3 and (found := _by_surface(mesh, columns)):
        return [Note(against("its surface is free of shear only in the order", found), code="shear_order", doubt=True)]
    if dimensions == 2 and (found := _by_plane(columns)):
        return [Note(against("its shear lies in the model's plane only in", found), code="shear_order", doubt=True)]
    return []
