"""Meshes with closed-form stresses on them, and jobs that grow cracks there."""

import numpy as np

import fepost
from fepost.formats.elements.midside import EDGES
from support.jobs import STEEL, brick, job_for, write_h5

# Ti-6Al-4V, as in the test case of FAA AC 33.14-1; see the ring sample for the credit.
GROWTH = {"growth_coefficient": 9.25e-10, "growth_exponent": 3.87, "fracture_toughness": 64.5}
SPLITS = {
    "triangle": [(0, 1, 2), (0, 2, 3)],
    "tetra": [(0, 1, 2, 6), (0, 2, 3, 6), (0, 3, 7, 6), (0, 7, 4, 6), (0, 4, 5, 6), (0, 5, 1, 6)],
    "wedge": [(0, 1, 2, 4, 5, 6), (0, 2, 3, 4, 6, 7)],
}


def block(kind, xs, ys, zs=None):
    """Cells of any kind between these coordinates; a plane kind needs no `zs`."""
    shape, axes = kind.rstrip("0123456789"), [xs, ys, [0, 1] if zs is None else zs]
    index, cells = brick(*map(len, axes))
    points = np.column_stack([np.asarray(axis, float)[index[:, k].astype(int)] for k, axis in enumerate(axes)])
    cells = cells["hexahedron"]
    if zs is None:
        points, cells = points[::2], cells[:, :4] // 2
    if shape in SPLITS:
        cells = cells[:, SPLITS[shape]].reshape(-1, len(SPLITS[shape][0]))
    if kind != shape:
        edges, which = np.unique(np.sort(cells[:, EDGES[kind]]).reshape(-1, 2), axis=0, return_inverse=True)
        cells = np.hstack([cells, len(points) + which.reshape(len(cells), -1)])
        points = np.vstack([points, points[edges].mean(axis=1)])
    return points, {kind: cells}


def along(component, *values):
    """One state for each of the `values` at the nodes, with one component of stress."""
    stress = np.zeros((len(values), len(values[0]), 6))
    stress[..., ["xx", "yy", "zz", "xy", "yz", "xz"].index(component)] = values
    return stress


def plate(stress, wall=20.0, width=100.0, kind="hexahedron20", xs=None):
    """x runs through the wall, y across the width, and the stress, a function of x, along z."""
    xs = np.linspace(0, wall, 3) if xs is None else xs
    points, cells = block(kind, xs, np.linspace(-width / 2, width / 2, 3), [-50, 0, 50])
    values = stress(points[:, 0]) if callable(stress) else np.full(len(points), stress)
    return points, cells, along("zz", values)


def ring_stress(radius):
    """Radial and hoop stress of the FAA's ring, as a thin disc: 6800 rpm, and 50 MPa on the rim."""
    a, b, nu, spin = 300.0, 425.0, 0.361, 4450e-12 * (6800 * np.pi / 30) ** 2
    hole, pull = (a * b / radius) ** 2, 50 * b * b / (b * b - a * a)
    radial = (3 + nu) / 8 * spin * (a * a + b * b - hole - radius**2) + pull * (1 - (a / radius) ** 2)
    hoop = (3 + nu) / 8 * spin * (a * a + b * b + hole - (1 + 3 * nu) / (3 + nu) * radius**2)
    return radial, hoop + pull * (1 + (a / radius) ** 2)


def ring(radii=None, heights=(-50, 0, 50), kind="quad8"):
    """Axisymmetric about y."""
    points, cells = block(kind, np.linspace(300, 425, 6) if radii is None else radii, heights)
    radial, hoop = ring_stress(points[:, 0])
    return points, cells, along("xx", radial) + along("zz", hoop)


def at(points, *place):
    """The row of the node at a place."""
    return int(np.linalg.norm(points[:, : len(place)] - place, axis=1).argmin())


def crack_job(folder, model, blocks=None, *, crack=None, material=None, only=None, sets=None, fields=None, **tables):
    """With `only`, a place, the job has that one node."""
    points, cells, stress = model
    sets = dict(sets or {})
    if only is not None:
        sets["ONE"], tables["analysis"] = [at(points, *only)], {"nodes": "ONE", **tables.get("analysis", {})}
    named = {f"mesh/sets/{name}": np.asarray(nodes) for name, nodes in sets.items()}
    path = write_h5(folder / "part.h5", stress, points, cells, **named, **(fields or {}))
    crack = {"depth": 0.4, "at": "surface", **(crack or {})}
    return job_for(path, blocks, material=STEEL | GROWTH | (material or {}), crack=crack, **tables)


def grown(folder, model, blocks=None, **settings):
    return fepost.run(crack_job(folder, model, blocks, **settings), threads=1)


def worst(result):
    return result.summary["crack"]["places"][0]
