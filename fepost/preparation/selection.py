"""Which nodes a job evaluates."""

from collections.abc import Iterable

import numpy as np

from fepost.errors import InputError, suggest
from fepost.formats.elements.grid import interior_nodes
from fepost.formats.series import IDLE, in_cells
from fepost.job import Job
from fepost.job.file import Region
from fepost.solution import Array, Mesh, Note


def named_set(mesh: Mesh, name: str, where: str) -> Array:
    """A mask of the nodes in a set, named in any letter case."""
    matches = [name] if name in mesh.sets else [known for known in mesh.sets if known.lower() == name.lower()]
    if len(matches) != 1:
        raise InputError(f"{where}: the solution has no set '{name}'. {suggest(name, mesh.sets)}")
    members = np.zeros(mesh.node_count, bool)
    members[mesh.sets[matches[0]]] = True
    return members


def _inside(region: Region, mesh: Mesh, where: str) -> Array:
    if region.set is not None:
        return named_set(mesh, region.set, where)
    if mesh.points is None:
        raise InputError(f"{where}: the results have no node positions. Name a mesh in [source], or exclude a set.")
    if region.box is not None:
        low, high = np.min(region.box, axis=0), np.max(region.box, axis=0)
        return ((mesh.points >= low) & (mesh.points <= high)).all(axis=1)
    return np.linalg.norm(mesh.points - np.array(region.centre), axis=1) <= region.radius


def _described(region: Region) -> str:
    def place(point: Iterable[float]) -> str:
        return f"({', '.join(f'{x + 0.0:.6g}' for x in point)}) mm"

    if region.box is not None:
        return f"the box from {place(region.box[0])} to {place(region.box[1])}"
    if region.centre is not None:
        return f"a radius of {region.radius:.6g} mm about {place(region.centre)}"
    return f"the set '{region.set}'"


def _leave_out_idle(chosen: Array, mesh: Mesh) -> list[Note]:
    """Nodes that never had results are not missing input. Those of lines and surfaces may still be structure."""
    idle = np.zeros(mesh.node_count, bool)
    idle[mesh.sets.get(IDLE, [])] = True
    idle &= chosen
    chosen &= ~idle
    attached = idle & in_cells(mesh, mesh.cells.keys() - {"vertex"})
    notes = [
        Note("Nodes in no element and without results are left out.", int((idle & ~attached).sum()), warning=False),
        Note(
            "Contact surfaces, shells or beams that have no results are left out. "
            "Export their stress if they can crack.",
            int(attached.sum()),
            code="left_out",
        ),
    ]
    return [note for note in notes if note.nodes]


def select_nodes(job: Job, mesh: Mesh) -> tuple[Array, Array, list[Note]]:
    """A mask of the nodes that the job allows; and of those among them that are left out unless they could govern."""
    where, choice = f"{job.label}: analysis", job.analysis.nodes or "surface"
    inside, notes = np.zeros(mesh.node_count, bool), []
    if choice.lower() in ("surface", "all"):
        chosen = np.ones(mesh.node_count, bool)
        if not mesh.cells:
            message = "The results have no elements: every node is evaluated, and hot spots are simply the worst nodes."
            notes.append(Note(message, warning=False))
        elif choice.lower() == "surface":
            inside = interior_nodes(mesh)
    else:
        chosen = named_set(mesh, choice, f'{where}.nodes ("surface", "all" or a set)')
    notes += _leave_out_idle(chosen, mesh)
    for number, region in enumerate(job.analysis.exclude, start=1):
        excluded = _inside(region, mesh, f"{where}.exclude[{number}]") & chosen
        chosen &= ~excluded
        what = _described(region)
        if excluded.any():
            count = int((excluded & ~inside).sum() or excluded.sum())
            notes.append(Note(f"Excluded by the job: {what}.", count, warning=False))
        else:
            notes.append(Note(f"Excluded by the job: {what}, which holds no node. Correct it.", 0, code="no_effect"))
    if not (chosen & ~inside if job.analysis.nodes else chosen).any():
        raise InputError(f"{where}: no node is left to evaluate. Change nodes or exclude.")
    return chosen, inside & chosen, notes
