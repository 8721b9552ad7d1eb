"""Which nodes a job evaluates."""

import numpy as np

from fepost.errors import InputError
from fepost.formats.elements.grid import interior_nodes
from fepost.formats.series import IDLE, in_cells
from fepost.job import Job
from fepost.preparation.cut_faces import only_on_cuts
from fepost.preparation.regions import described, named_set, nodes_in
from fepost.solution import Array, Mesh, Note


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


def select_nodes(job: Job, mesh: Mesh, cuts: list[Array]) -> tuple[Array, Array, list[Note]]:
    """A mask of the nodes that the job allows; and of those among them that are left out unless they could govern."""
    where, choice = f"{job.label}: analysis", job.analysis.nodes or "surface"
    inside, notes = np.zeros(mesh.node_count, bool), []
    if choice.lower() in ("surface", "all"):
        chosen = np.ones(mesh.node_count, bool)
        if not mesh.cells:
            message = "The results have no elements: every node is evaluated, and hot spots are simply the worst nodes."
            notes.append(Note(message, warning=False))
        elif choice.lower() == "surface":
            inside = interior_nodes(mesh) | only_on_cuts(mesh, cuts)
    else:
        chosen = named_set(mesh, choice, f'{where}.nodes ("surface", "all" or a set)')
    notes += _leave_out_idle(chosen, mesh)
    for number, region in enumerate(job.analysis.exclude, start=1):
        excluded = nodes_in(region, mesh, f"{where}.exclude[{number}]") & chosen
        chosen &= ~excluded
        what = described(region)
        if excluded.any():
            count = int((excluded & ~inside).sum() or excluded.sum())
            notes.append(Note(f"Excluded by the job: {what}.", count, warning=False))
        else:
            notes.append(Note(f"Excluded by the job: {what}, which holds no node. Correct it.", 0, code="no_effect"))
    if not (chosen & ~inside if job.analysis.nodes else chosen).any():
        raise InputError(f"{where}: no node is left to evaluate. Change nodes or exclude.")
    return chosen, inside & chosen, notes
