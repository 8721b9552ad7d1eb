"""States whose numbers meant other frames in the first release's export of the same database."""

from collections.abc import Iterable
from pathlib import Path

from fepost.solution import Note, Solution

_AS_PRINTED = 1e-4  # modes of neighbouring nodal diameters can be very close


def renumbered(solution: Solution, used: Iterable[int], file: Path, frequency: float | None = None) -> list[Note]:
    """A `frequency` that the job states, and that is the state's own, shows which mode it means."""
    first = next((number for number, state in enumerate(solution.states) if state.is_two_frames), None)
    for number in (number for number in used if first is not None and number > first):
        state = solution.states[number]
        own = state.frequency if state.is_mode else None
        # That release could not export a harmonic response, so no job of its time names one.
        if state.is_complex and not state.is_mode:
            continue
        if own and frequency and abs(frequency - own) <= _AS_PRINTED * own:
            continue
        cure = f"give the vibration frequency = {own:.6g} with its duration, or accept this" if own else "accept this"
        message = (
            f"State {number + 1} of {file.name} is '{state.label}'. Exports by fepost 0.1.0 counted each cyclic mode "
            f"twice, so in a job written for one this number meant an earlier frame. If you mean this state, {cure}."
        )
        return [Note(message, code="state_numbers", doubt=True)]
    return []
