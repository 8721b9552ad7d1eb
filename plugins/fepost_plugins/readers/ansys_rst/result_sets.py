"""Which solved states a result file holds, and whether they can stand as states of stress."""

from typing import NamedTuple

import numpy as np

from fepost.errors import InputError
from fepost.solution import Array, Note, State
from fepost_plugins.readers.ansys_rst.records import Header, Records, long_integers

_BUCKLING, _MODAL = 1, 2
_IN_TIME = (0, 4, 5)  # static, transient, and transient by mode superposition
_REFUSED = {3: "a harmonic response", 6: "a harmonic response", 7: "a substructure analysis", 8: "a spectrum analysis"}
_UNCONVERGED = 999999


class ResultSet(NamedTuple):
    address: int
    header: Header
    state: State


def _check_analysis(records: Records, header: Header) -> None:
    analysis, is_complex = header[8], header[33]
    if analysis not in (*_IN_TIME, _BUCKLING, _MODAL) or is_complex:
        kind = _REFUSED.get(analysis, "complex modes" if analysis == _MODAL else f"analysis type {analysis}")
        raise InputError(
            f"{records.path} holds the results of {kind}, which are not states of stress. Use a static, transient or "
            "undamped modal solution, or list the stresses at the phase of interest (HRCPLX, then PRNSOL,S)."
        )


def _cyclic_notes(records: Records, header: Header, count: int) -> list[Note]:
    sectors = header[21]
    if sectors < 2:
        return []
    notes = [Note(f"The model is one sector of {sectors}. Its cut faces count as surface.", warning=False)]
    table = header.address(17, 44)
    index = np.abs(records.integers(table, "table of harmonic indices", count)[:count]) if table else np.zeros(count)
    if header[8] in _IN_TIME and index.any():
        raise InputError(
            f"{records.path} is a cyclic model under loads that differ between sectors, so each result set is only "
            "one harmonic of the answer. Expand it (/CYCEXPAND) and list the worst sector's stresses with PRNSOL."
        )
    if (travelling := np.flatnonzero((index > 0) & (2 * index != sectors))).size:
        message = (
            f"States {listed(travelling + 1)} are modes with nodal diameters, given as in the first sector. Other "
            "sectors can be twice as stressed: expand them (/CYCEXPAND) and list the worst sector with PRNSOL."
        )
        notes.append(Note(message, code="partial_amplitude", doubt=True))
    return notes


def listed(numbers: Array | list[int]) -> str:
    return ", ".join(map(str, numbers)) if len(numbers) < 7 else f"{numbers[0]}, {numbers[1]}, ... {numbers[-1]}"


def read_sets(records: Records, header: Header) -> tuple[list[ResultSet], list[Note]]:
    _check_analysis(records, header)
    count, room, analysis = records.check_count(header[9], "result sets"), header[4], header[8]
    if count > room:
        raise records.damaged(f"it claims {count} result sets, and has room for {room}")
    halves = records.integers(header.address(11, 41), "table of result sets", room + count)
    times = records.reals(header.address(12, 42), "table of times", count)
    notes = _cyclic_notes(records, header, count)
    sets = []
    for number, address in enumerate(long_integers(halves[:count], halves[room : room + count]), start=1):
        records.moving_to(int(address))
        solved = records.header(address, f"result set {number}")
        step, substep, time = solved[5], solved[6], float(times[number - 1])
        if solved.address(149) not in (0, header.address(16, 47)) or solved[2] != header[7]:
            raise InputError(
                f"{records.path}: the mesh changes at result set {number}, so nodes have no history. "
                "Solve again on the final mesh, without adaptivity or rezoning."
            )
        if substep == _UNCONVERGED and number == count:
            message = f"The solver did not converge in load step {step}. That last result set was left out."
            notes.append(Note(f"{message} Check that the others reach the full load.", code="cut_short"))
            break
        if analysis in _IN_TIME:
            label = f"step {step}, substep {substep}" + " (not converged)" * (substep == _UNCONVERGED)
            state = State(label, time, is_perturbation=header[38] > 0 or records.path.suffix.lower() == ".rstp")
        elif analysis == _MODAL:
            state = State(f"step {step}, mode {substep}", is_mode=True, frequency=time)
        else:
            state = State(f"buckling mode {substep}", is_mode=True)
        sets.append(ResultSet(int(address), solved, state))
    if not sets:
        raise InputError(f"{records.path} holds no converged results. Solve the model, then name its result file.")
    return sets, notes


def is_linear(sets: list[ResultSet]) -> bool:
    """Whether the solver took no more iterations than substeps."""
    last_substep = {solved.header[5]: solved.header[6] for solved in sets}
    substeps = sum(last_substep.values()) + max(last_substep) - len(last_substep)
    return sets[-1].state.is_mode or sets[-1].header[7] <= substeps
