"""Which states of a solution are complex, where its source does not say."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from fepost.formats.lazy_field import is_lazy
from fepost.solution import CUT_FACES, Array, Note, Solution, State

_NODES_AT_ONCE = 1 << 16


def _is_nonzero(field: Array, state: int) -> bool:
    starts = range(0, field.shape[1], _NODES_AT_ONCE)
    return any((np.abs(field[state, start : start + _NODES_AT_ONCE]) > 0).any() for start in starts)


def with_complex_marked(solution: Solution) -> Solution:
    """The solution with an entry for every state, in which any with an imaginary part `is_complex`."""
    states, imaginary = solution.states or [State()] * solution.state_count, solution.stress_imaginary
    # A reader that marks some is trusted with the rest, where looking would mean decoding them all.
    if imaginary is not None and not (is_lazy(solution) and any(state.is_complex for state in states)):
        states = [
            replace(state, is_complex=state.is_complex or _is_nonzero(imaginary, number))
            for number, state in enumerate(states)
        ]
    return replace(solution, states=states)


def doubts_of_cyclic_modes(solution: Solution, path: Path) -> list[Note]:
    """A listing or report does not mark the modes of a sector, but its mesh shows that it is one."""
    is_sector = any(name.startswith(f"{CUT_FACES}_cyclic") for name in solution.mesh.sets)
    unmarked = (s.is_mode and s.frequency and not s.is_complex and s.nodal_diameter is None for s in solution.states)
    message = (
        f"{path.name} has modes of a cyclic sector, and does not give their nodal diameters. Unless those are 0, or "
        "the sector is the worst of an expanded rotor, another sector can be several times as stressed. Name the "
        ".rst or .frd file, or the export of the .odb."
    )
    return [Note(message, code="partial_amplitude", doubt=True)] if is_sector and any(unmarked) else []
