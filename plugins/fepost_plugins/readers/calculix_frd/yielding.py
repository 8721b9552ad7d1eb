"""Whether a solution yielded, where its materials can and no strain was written to show it."""

from dataclasses import replace

import numpy as np

from fepost.solution import Array, Mesh, Note, Solution
from fepost.toolkit import von_mises
from fepost_plugins.readers.calculix_frd.deck_facts import DeckFacts

ASK_FOR_PEEQ = "Ask for S, ME, PEEQ under *EL FILE and solve again."
# Shares of the yield stress. A node's mean may lie below that of an integration point that has yielded.
_REACHED, _NEAR = 0.99, 0.8


def judged_by_stress(solution: Solution, stress: Array, deck: DeckFacts) -> Solution:
    """`stress` is that of one state."""
    peaks, near, reached = np.nan_to_num(von_mises(stress)), False, False
    for material, limits in deck.yield_stresses.items():
        peak = peaks[nodes_of(material, solution.mesh)].max(initial=0)
        near |= bool(limits) and peak >= _NEAR * min(limits)
        reached |= bool(limits) and peak >= _REACHED * max(limits)
    if reached:
        return replace(solution, plastic=True)
    if not (near or deck.creeps):
        return solution
    cause = "has a material that may have yielded" if near else "has a creep step"
    message = (
        f"{deck.files[0].name} {cause}, and no strain was written to tell by. If the solution is not linear, lives "
        f"are too long. {ASK_FOR_PEEQ}"
    )
    note = Note(message, code="plastic_strain_ignored", doubt=True)
    return replace(solution, notes=list(dict.fromkeys([*solution.notes, note])))


def nodes_of(material: str, mesh: Mesh) -> Array | slice:
    """The mesh has a set for each material if there are several."""
    sets = {"".join(name.upper().split()): nodes for name, nodes in mesh.sets.items()}
    return sets.get(material, slice(0)) if sets else slice(None)
