"""The faces at which a sector or a symmetric model was cut from its part. They lie inside it."""

import numpy as np

from fepost.errors import InputError
from fepost.formats.elements.grid import dimension
from fepost.job import Job
from fepost.job.regions import Region
from fepost.preparation.gradients.boundary import body_of, boundary_of
from fepost.preparation.regions import described, named_set, nodes_in
from fepost.solution import CUT_FACES, Array, Mesh, Note

_CORNER = 0.25  # of a cut's nodes: a few cells lie wholly on two cuts that meet
_OFF_THE_FACE = 0.1  # of a cell's height over a plane
_THREE_DIGITS = 8e-4  # radians, by which an oblique normal that is typed so may be out


def _check_is_a_face(body: Mesh, cut: Array, what: str) -> None:
    filled = np.zeros(len(cut), bool)
    for cells in body.cells.values():
        filled[cells[cut[cells].all(axis=1)]] = True
    if filled.sum() > _CORNER * cut.sum():
        raise InputError(
            f"{what} holds whole elements, so their free faces would count as cut. Name each cut face on its own, by "
            "a set, a thin box, or a point with a normal."
        )
    if not boundary_of(body, [cut]).on_cut.any():
        raise InputError(f"{what} holds no whole face of the mesh's boundary. Correct it.")


def _on_the_plane(body: Mesh, near: Array, region: Region) -> Array:
    """The outermost layer of the nodes `near` a plane: at a notch, a whole element may be within its tolerance."""
    assert body.points is not None
    offsets, normal = body.points - np.array(region.point), np.array(region.normal)
    height = offsets @ normal / np.linalg.norm(normal)
    tilt = _THREE_DIGITS if np.count_nonzero(normal) > 1 else 0.0
    near = near | (np.abs(height) <= tilt * np.linalg.norm(offsets, axis=1))
    touching = [cells[near[cells].any(axis=1)] for cells in body.cells.values()]
    inwards = height if sum(height[cells].sum() for cells in touching) > 0 else -height
    for cells in touching:
        above = inwards[cells] - inwards[cells].min(axis=1, keepdims=True)
        near[cells[above > _OFF_THE_FACE * above.max(axis=1, keepdims=True)]] = False
    return near


def find_cuts(job: Job, mesh: Mesh) -> tuple[list[Array], list[Note]]:
    """A mask of nodes for each cut that the job or the file names. A face is cut if one mask holds all its nodes."""
    stated, body, where = job.source.cut_faces, body_of(mesh), f"{job.label}: source.cut_faces"
    if body is None and stated:
        raise InputError(f"{where}: there is no solid or plane mesh to cut. Name a mesh in [source], or remove this.")
    if body is None or stated == []:
        return [], []
    cuts = {f"the set '{name}'": named_set(mesh, name, where) for name in mesh.sets if name.startswith(CUT_FACES)}
    for number, region in enumerate(stated or (), start=1):
        what = described(region)
        cuts[what] = nodes_in(region, mesh, f"{where}[{number}]")
        if region.normal is not None:
            cuts[what] = _on_the_plane(body, cuts[what], region)
        _check_is_a_face(body, cuts[what], f"{where}[{number}]: {what}")
    if not cuts:
        return [], []
    nodes = int(np.any(list(cuts.values()), axis=0).sum())
    return list(cuts.values()), [Note(f"Cut faces, which are not surface: {'; '.join(cuts)}.", nodes, warning=False)]


def only_on_cuts(mesh: Mesh, cuts: list[Array]) -> Array:
    """A mask of the solids' nodes that lie on a cut and on no free face."""
    inside = np.zeros(mesh.node_count, bool)
    if not cuts or (body := body_of(mesh)) is None:
        return inside
    boundary = boundary_of(body, cuts)
    inside[boundary.node] = True
    inside[boundary.node[~boundary.on_cut]] = False
    for kind, cells in mesh.cells.items():
        if dimension(kind) < 3:
            inside[cells] = False
    return inside
