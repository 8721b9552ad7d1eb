"""Putting results from several files together: states one after another, and results onto a separate mesh."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from fepost.errors import InputError
from fepost.formats.complex_states import with_complex_marked
from fepost.formats.lazy_field import FIELDS, in_turn, is_lazy, state_by_state, telling_states
from fepost.formats.stored_field import concatenate
from fepost.solution import Array, Mesh, Note, Solution

IDLE = "without_results"
# Files of other kinds of state rightly lack these.
_OF_SOME_STATES = ("stress_imaginary", "creep_strain")


def rows_of(wanted: Array, node_id: Array) -> Array:
    """Where each `wanted` number stands in `node_id`, or -1."""
    if not len(node_id):
        return np.full(len(wanted), -1)
    order = np.argsort(node_id, kind="stable")
    rows = order[np.searchsorted(node_id, wanted, sorter=order).clip(max=len(order) - 1)]
    return np.where(node_id[rows] == wanted, rows, -1)


def in_cells(mesh: Mesh, kinds: Iterable[str] | None = None) -> Array:
    """A mask of the nodes that cells of these types use, or of any type."""
    used = np.zeros(mesh.node_count, bool)
    for kind in mesh.cells if kinds is None else kinds:
        used[mesh.cells[kind]] = True
    return used


def _has_repeats(node_id: Array) -> bool:
    return len(np.unique(node_id)) < len(node_id)


def _check_same_shape(points: Array | None, path: Path, others: Array | None, other_path: Path) -> None:
    """Refuse nodes that share their numbers but not their places. Units and deformation are allowed for."""
    if points is None or others is None:
        return
    known = np.isfinite(points).all(axis=1) & np.isfinite(others).all(axis=1)
    shapes = [cloud[known] - cloud[known].mean(axis=0) for cloud in (points, others)] if known.any() else []
    sizes = [np.linalg.norm(shape) for shape in shapes]
    if shapes and all(sizes) and np.linalg.norm(shapes[0] / sizes[0] - shapes[1] / sizes[1]) > 0.25:
        raise InputError(
            f"{path} has its nodes in other places than {other_path}, so they are not of one mesh. "
            "Name files from the same model, with the nodes in their undeformed positions."
        )


def _taken(rows: Array, values: Array) -> Array:
    taken = np.asarray(values)[:, rows]
    taken[:, rows < 0] = np.nan
    return taken


def _rearranged(solution: Solution, mesh: Mesh, rows: Array) -> Solution:
    """The solution on `mesh`, whose nodes take the given rows; -1 leaves a node without values."""
    interpolated = None if solution.interpolated is None else solution.interpolated[rows] & (rows >= 0)
    return replace(state_by_state(solution, partial(_taken, rows), mesh), interpolated=interpolated)


def on_same_nodes(solution: Solution, path: Path, mesh: Mesh, mesh_path: Path) -> Solution:
    """The solution in the node order of `mesh`, which must hold the same nodes."""
    points = solution.mesh.points
    if np.array_equal(solution.node_id, mesh.node_id):
        if solution.mesh is not mesh:
            _check_same_shape(points, path, mesh.points, mesh_path)
        return solution
    rows = rows_of(mesh.node_id, solution.node_id)
    if solution.mesh.node_count != mesh.node_count or (rows < 0).any() or _has_repeats(mesh.node_id):
        raise InputError(
            f"{path} ({solution.mesh.node_count} nodes) does not hold the same nodes as {mesh_path} "
            f"({mesh.node_count} nodes). Export every state for the same nodes of the same mesh."
        )
    _check_same_shape(None if points is None else points[rows], path, mesh.points, mesh_path)
    return _rearranged(solution, mesh, rows)


def check_alike(solution: Solution, path: Path, first: Solution, first_path: Path) -> None:
    """Refuse a file whose states can't follow those of the first."""
    heated = solution.temperature is not None and first.temperature is not None
    if solution.units != first.units or (heated and solution.temperature_unit != first.temperature_unit):
        raise InputError(f"{path} is not in the units of {first_path}. Export every state in one unit system.")
    if solution.mesh.element_count != first.mesh.element_count:
        raise InputError(f"{path} has another mesh than {first_path}. Export every state from the same mesh.")


def join_states(solutions: Sequence[Solution], paths: Sequence[Path]) -> Solution:
    """One solution with the states of all `solutions` in turn. `paths` name their files in messages."""
    first = solutions[0]
    if len(solutions) == 1:
        return first
    for solution, path in zip(solutions, paths, strict=True):
        if not solution.state_count and any(other.state_count for other in solutions):
            raise InputError(f"{path} holds no stress, unlike the files named with it. Leave it out of the list.")
        check_alike(solution, path, first, paths[0])
    parts = [on_same_nodes(part, path, first.mesh, paths[0]) for part, path in zip(solutions, paths, strict=True)]
    parts = [with_complex_marked(part) for part in parts]
    notes = list(dict.fromkeys(note for part in parts for note in part.notes))
    refusal = next((part.strain_refusal for part in parts if part.strain_refusal), None)

    without_strain = [path.name for part, path in zip(parts, paths, strict=True) if part.strain is None]
    if not refusal and 0 < len(without_strain) < len(paths):
        refusal = f"{without_strain[0]} has no strain, unlike the files named with it. Export strain in every state."

    names = []
    for name in FIELDS:
        lacking = [path for path, part in zip(paths, parts, strict=True) if getattr(part, name) is None]
        if not lacking or (name in _OF_SOME_STATES and len(lacking) < len(paths)):
            names.append(name)
        elif len(lacking) < len(paths):
            message = f"The {name} was left out, because {lacking[0].name} has none. Export it in every state."
            notes.append(Note(message, code="left_out"))
    if any(map(is_lazy, parts)) or any(getattr(part, name) is None for part in parts for name in names):
        fields = in_turn(parts, names)
    else:
        fields = {name: concatenate([getattr(part, name) for part in parts]) for name in names}

    flagged = [part.interpolated for part in parts if part.interpolated is not None]
    plastic = [part.plastic for part in parts]
    return replace(
        first,
        stress=fields["stress"],
        strain=fields.get("strain"),
        temperature=fields.get("temperature"),
        stress_imaginary=fields.get("stress_imaginary"),
        creep_strain=fields.get("creep_strain"),
        states=[
            replace(state, label=f"{path.name} {state.label}".strip())
            for part, path in zip(parts, paths, strict=True)
            for state in part.states
        ],
        plastic=True if any(plastic) else None if None in plastic else False,
        interpolated=np.any(flagged, axis=0) if flagged else None,
        strain_refusal=refusal,
        notes=notes,
    )


def _check_in_elements(solution: Solution, path: Path, mesh: Mesh, mesh_path: Path) -> None:
    """Numbers alone can match by chance, but stress comes from elements, so its nodes must be in some."""
    if not mesh.cells or not solution.state_count:
        return
    stressed = np.nan_to_num(np.asarray(solution.stress[-1])).any(axis=1)
    stray = stressed & ~np.isin(solution.node_id, mesh.node_id[in_cells(mesh)])
    if 2 * stray.sum() > stressed.sum():
        raise InputError(
            f"{path} has most of its stresses at nodes that are in no element of {mesh_path}, the first being node "
            f"{solution.node_id[stray][0]}. Name the whole mesh that these results were solved on."
        )


def attach_mesh(solution: Solution, path: Path, mesh: Mesh, mesh_path: Path) -> Solution:
    """Match a `solution` to a separate `mesh` by node number; `path` and `mesh_path` name them in messages.

    Nodes of the mesh that have no results hold NaN.
    """
    if solution.mesh is mesh:
        return solution
    places = rows_of(solution.node_id, mesh.node_id)
    unknown = solution.node_id[places < 0]
    if len(unknown):
        raise InputError(
            f"{path} has results at {len(unknown)} nodes that are not in {mesh_path}, the first being node "
            f"{unknown[0]}. Name the mesh that these results were solved on."
        )
    if _has_repeats(mesh.node_id[np.isin(mesh.node_id, solution.node_id)]):
        raise InputError(
            f"Node numbers repeat in {mesh_path}, and {path} does not say which part each result belongs to. "
            "Export results that name their instances, or leave the mesh out."
        )
    _check_in_elements(solution, path, mesh, mesh_path)
    _check_same_shape(solution.mesh.points, path, None if mesh.points is None else mesh.points[places], mesh_path)
    if np.array_equal(solution.node_id, mesh.node_id):
        return replace(solution, mesh=_with_sets(mesh, solution.mesh, places))
    rows = rows_of(mesh.node_id, solution.node_id)
    # A node listed once for each body or shell face keeps every value: the later ones become nodes of their own.
    further = np.setdiff1d(np.arange(solution.mesh.node_count), rows)
    if len(further):
        mesh = _with_copies(mesh, places[further])
        places[further] = len(rows) + np.arange(len(further))
    return _rearranged(solution, _with_sets(mesh, solution.mesh, places), np.concatenate([rows, further]))


def with_idle_set(solution: Solution) -> Solution:
    """Gather in the set `IDLE` the nodes that have no stress in any state and are no part of the body.

    Such are pilot nodes, contact targets and the second copy of a cyclic sector. The body is the cells of the most
    dimensions, with every kind of shell that has stress at some node of its own.
    """
    from fepost.formats.elements.grid import CELL_TYPES

    mesh = solution.mesh
    dimensions = {kind: CELL_TYPES.get(kind, (0, 3))[1] for kind in mesh.cells}
    most = max([2, *dimensions.values()])
    body = in_cells(mesh, [kind for kind in dimensions if dimensions[kind] == most])
    others = np.flatnonzero(~body)
    idle = np.zeros(mesh.node_count, bool)
    if body.any() and len(others):
        idle[others] = True
        for state in telling_states(solution):
            idle[others] &= np.isnan(solution.stress[state, others]).all(axis=1)
        for kind in (kind for kind in dimensions if dimensions[kind] == 2):
            nodes = in_cells(mesh, [kind])
            idle &= ~(nodes & (nodes & ~body & ~idle).any())
    sets = {name: nodes for name, nodes in mesh.sets.items() if name != IDLE}
    return replace(solution, mesh=replace(mesh, sets=sets | ({IDLE: np.flatnonzero(idle)} if idle.any() else {})))


def _with_sets(mesh: Mesh, source: Mesh, places: Array) -> Mesh:
    """`mesh` with the sets that only `source` has, whose nodes stand at `places` in it."""
    added = {name: np.sort(places[nodes]) for name, nodes in source.sets.items() if name not in mesh.sets}
    return replace(mesh, sets={**mesh.sets, **added}) if added else mesh


def _with_copies(mesh: Mesh, originals: Array) -> Mesh:
    copies = mesh.node_count + np.arange(len(originals))

    def extended(groups: dict[str, Array]) -> dict[str, Array]:
        return {name: np.concatenate([nodes, copies[np.isin(originals, nodes)]]) for name, nodes in groups.items()}

    return replace(
        mesh,
        node_id=np.concatenate([mesh.node_id, mesh.node_id[originals]]),
        points=None if mesh.points is None else np.concatenate([mesh.points, mesh.points[originals]]),
        sets=extended(mesh.sets),
        instances=extended(mesh.instances),
    )
