"""Which solved states a result file holds, and whether they can stand as states of stress."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fepost.errors import InputError
from fepost.solution import Array, Note, State
from fepost_plugins.readers.ansys_rst.records import Header, Records, long_integers

_BUCKLING, _MODAL = 1, 2
_IN_TIME = (0, 4, 5)  # static, transient, and transient by mode superposition
_HARMONIC = (3, 6)  # in full, and by mode superposition
_REFUSED = {7: "a substructure analysis", 8: "a spectrum analysis"}
_UNCONVERGED = 999999


class ResultSet(NamedTuple):
    address: int
    header: Header
    state: State
    value: float
    """Its time, frequency or buckling factor."""
    partner: "ResultSet | None" = None
    """Where a complex state has its imaginary part, which is that set's stress times `sign`."""
    sign: int = 1
    in_copy: bool = False
    """True if that stress is on the second copy of a cyclic sector."""


def _check_analysis(records: Records, header: Header) -> None:
    analysis, is_complex = header[8], header[33]
    if analysis not in _HARMONIC and (analysis not in (*_IN_TIME, _BUCKLING, _MODAL) or is_complex):
        kind = _REFUSED.get(analysis, "complex modes" if analysis == _MODAL else f"analysis type {analysis}")
        raise InputError(
            f"{records.path} holds the results of {kind}, which fepost does not read. Use a static, transient, "
            "harmonic or undamped modal solution, or list the stresses at the phase of their peak (HRCPLX, PRNSOL,S)."
        )


def _nodal_diameters(records: Records, header: Header, count: int) -> list[int | None]:
    if header[21] < 2:
        return [None] * count
    table = header.address(17, 44)
    index = np.abs(records.integers(table, "table of harmonic indices", count)[:count]) if table else np.zeros(count)
    if header[8] not in (_MODAL, _BUCKLING) and index.any():
        raise InputError(
            f"{records.path} is a cyclic model under loads that differ between sectors, so each result set is only "
            "one harmonic of the answer. Expand it (/CYCEXPAND) and list the worst sector's stresses with PRNSOL."
        )
    return [int(number) for number in index]


def _mode(label: str, frequency: float | None, diameter: int | None, sectors: int) -> State:
    """Sectors move alike at nodal diameter 0, and in turn at half their number. Any other mode travels."""
    label += "" if diameter is None else f", nodal diameter {diameter}"
    travels = diameter is not None and 0 < 2 * diameter != sectors
    return State(label, is_mode=True, frequency=frequency, is_complex=travels, nodal_diameter=diameter)


def with_static_times(sets: list[ResultSet]) -> list[ResultSet]:
    """Unless TIME is given, each load step of a static solution ends at its own number."""
    ends = {solved.header[5]: solved.state.time for solved in sets}
    if any(solved.state.takes_time for solved in sets) or any(time != step for step, time in ends.items()):
        return sets
    return [solved._replace(state=replace(solved.state, takes_time=False)) for solved in sets]


def listed(numbers: Array | list[int]) -> str:
    return ", ".join(map(str, numbers)) if len(numbers) < 7 else f"{numbers[0]}, {numbers[1]}, ... {numbers[-1]}"


def read_sets(records: Records, header: Header) -> tuple[list[ResultSet], list[Note]]:
    _check_analysis(records, header)
    count, room, analysis = records.check_count(header[9], "result sets"), header[4], header[8]
    if count > room:
        raise records.damaged(f"it claims {count} result sets, and has room for {room}")
    halves = records.integers(header.address(11, 41), "table of result sets", room + count)
    times = records.reals(header.address(12, 42), "table of times", count)
    diameters, sectors = _nodal_diameters(records, header, count), header[21]
    notes = [Note(f"The model is one sector of {sectors}.", warning=False)] if sectors > 1 else []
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
            perturbs = header[38] > 0 or records.path.suffix.lower() == ".rstp"
            state = State(label, time, is_perturbation=perturbs, takes_time=True if analysis else None)
        elif analysis in _HARMONIC:
            label = f"step {step}, substep {substep}, harmonic response"
            state = State(label, frequency=time, is_complex=True, nodal_diameter=diameters[number - 1])
        elif analysis == _MODAL:
            state = _mode(f"step {step}, mode {substep}", time, diameters[number - 1], sectors)
        else:
            state = _mode(f"buckling mode {substep}", None, diameters[number - 1], sectors)
        sets.append(ResultSet(int(address), solved, state, time))
    if not sets:
        raise InputError(f"{records.path} holds no converged results. Solve the model, then name its result file.")
    return sets, notes


def is_linear(sets: list[ResultSet]) -> bool:
    """Whether the solver took no more iterations than substeps."""
    last_substep = {solved.header[5]: solved.header[6] for solved in sets}
    substeps = sum(last_substep.values()) + max(last_substep) - len(last_substep)
    return sets[-1].state.time is None or sets[-1].header[7] <= substeps
