"""A block's vibration, from the job's table: its stress at each node, and how many cycles it has."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fepost.errors import InputError
from fepost.evaluation.loads import read_field
from fepost.evaluation.plan import Loop
from fepost.formats.lazy_field import with_findings
from fepost.formats.series import on_same_nodes
from fepost.job import Job
from fepost.job import duty as tables
from fepost.mechanics.ellipses import greatest_principal
from fepost.mechanics.tensor_arrays import extreme_principal, floats, von_mises
from fepost.preparation.blocks import Mixture, States
from fepost.preparation.state_numbers import renumbered
from fepost.solution import Array, Note, Solution

MOST_VIBRATION_CYCLES = 1e15
_STRONGEST = 500
_SAME_FREQUENCY = 1e-3
_SLOWER = 1.3  # speed and heat move a frequency by less


class Vibratory(NamedTuple):
    parts: Array
    """(nodes, 2, 6): the real and the imaginary part of the amplitude"""
    cycles: float
    """In one run through the block"""
    notes: list[Note]
    states: tuple[int, ...]
    """The solved states that it is made of; of a sweep, the first and the last"""
    bandwidth: Array | None = None
    """Of a random vibration: as `Loads.bandwidth`"""

    @property
    def is_complex(self) -> bool:
        return bool(np.nan_to_num(self.parts[:, 1]).any())

    @property
    def strongest(self) -> Array:
        """The nodes that vibrate most, as many as can afford a full search of planes. Equals are in or out together."""
        size = np.nan_to_num(np.hypot(*von_mises(self.parts).T))
        return size > (1 + 1e-6) * (np.sort(size)[-_STRONGEST - 1] if len(size) > _STRONGEST else 0.0)


def vibration_instant(vibration: tables.Vibration, loop: Loop, where: str) -> int | None:
    if vibration.at is None:
        return None
    if str(vibration.at).lower() not in loop.labels:
        raise InputError(f"{where}.at: '{vibration.at}' is not among the block's states. Name one that is.")
    return loop.labels.index(str(vibration.at).lower())


def vibration_source(
    job: Job, vibration: tables.Vibration, main: Solution, states: States, read: Callable[..., Solution], where: str
) -> tuple[Solution, States]:
    """The solution that holds the vibration, on the nodes of the `main` one."""
    if vibration.path is None:
        return main, states
    path = job.folder / vibration.path
    source = on_same_nodes(read(vibration.path, vibration.units), path, main.mesh, states.file)
    here, there = main.mesh.points, source.mesh.points
    if here is not None and there is not None and np.abs(here - there).max() > 1e-3 * np.ptp(here, axis=0).max():
        raise InputError(f"{where}: the nodes of {path} are not where those of {states.file} are. Use one mesh.")
    return source, States(job, source, path, named=False)


def read_parts(source: Solution, state: int) -> tuple[Array, Array]:
    """The real and the imaginary stress of one state, each (nodes, 6)."""
    which, nodes = np.array([state]), np.arange(source.mesh.node_count)
    real = read_field(source.stress, which, nodes)[0]
    if source.stress_imaginary is None:
        return real, np.zeros_like(real)
    return real, read_field(source.stress_imaginary, which, nodes)[0]


def _mixture(states: States, name: int | str, where: str) -> Mixture:
    if not (mixture := states.mixture(name, where)):
        raise InputError(f"{where}: state 0 is unloaded. Name the state or mode that vibrates.")
    return mixture


def _summed(source: Solution, mixture: Mixture) -> Array:
    return np.sum([weight * np.stack(read_parts(source, state), axis=1) for state, weight in mixture.items()], axis=0)


def _own_frequency(source: Solution, used: list[int], is_complex: bool, where: str) -> float | None:
    known = [frequency for state in used if (frequency := source.states[state].frequency)]
    if known and max(known) - min(known) <= _SAME_FREQUENCY * max(known):
        return max(known)
    if known and is_complex:
        raise InputError(
            f"{where}: its states are at {min(known):.6g} and {max(known):.6g} Hz, which make no single loop. "
            "Name states of one frequency, or give each a block."
        )
    return None


def _gauge_amplitude(parts: Array, solution: Solution, node: int, where: str) -> float:
    rows = np.flatnonzero(solution.node_id == node)
    if len(rows) != 1:
        problem = "is in several bodies or instances" if len(rows) else "is not in the mesh"
        raise InputError(f"{where}.gauge: node {node} {problem}. Choose another node, or give scale.")
    own = parts[rows]
    amplitude = float(np.abs(extreme_principal(greatest_principal(own) if own[:, 1].any() else own[:, 0])).max())
    if not np.isfinite(own).all() or not amplitude > 1e-4 * np.nanmax(np.abs(parts)):
        raise InputError(f"{where}.gauge: the vibration gives node {node} next to no stress. Choose another node.")
    return amplitude


def check_cycles(cycles: float, where: str) -> float:
    if cycles > MOST_VIBRATION_CYCLES:
        raise InputError(f"{where}: {cycles:.3g} cycles are too many. Give those of one run through the block.")
    return cycles


def steady_vibration(vibration: tables.Vibration, source: Solution, states: States, where: str) -> Vibratory:
    """Of one frequency and size."""
    assert vibration.state is not None
    mixture = _mixture(states, vibration.state, f"{where}.state")
    parts, used, named = _summed(source, mixture), list(mixture), f"state {vibration.state}"
    if np.isnan(parts).any(axis=(1, 2)).all():
        raise InputError(f"{where}: {named} of {states.file.name} holds no stress. `fepost info` says why.")
    if vibration.imaginary is not None:
        other = _mixture(states, vibration.imaginary, f"{where}.imaginary")
        used += other
        if paired := [state + 1 for state in used if states.is_complex(state)]:
            raise InputError(f"{where}: state {paired[0]} holds its own imaginary part. Remove imaginary.")
        if other == mixture:
            raise InputError(f"{where}: state and imaginary are the same. Name the state that holds the other part.")
        parts[:, 1] = _summed(source, other)[:, 0]
        named += f" with the imaginary part {vibration.imaginary}"
    is_complex = vibration.imaginary is not None or any(map(states.is_complex, used))
    own_frequency = _own_frequency(source, used, is_complex, where)

    scale = vibration.scale
    if vibration.gauge is not None:
        scale = vibration.gauge.stress / _gauge_amplitude(parts, source, vibration.gauge.node, where)
    elif scale is None and any(source.states[state].is_mode for state in used):
        raise InputError(f"{where}: a mode shape has no size of its own. Give scale, or a gauge's node and stress.")
    scale = 1.0 if scale is None else scale

    frequency = vibration.frequency or own_frequency
    if vibration.cycles is None and not frequency:
        raise InputError(f"{where}: the state has no frequency of its own. Add frequency, in Hz.")
    cycles = check_cycles(vibration.cycles or (frequency or 0.0) * (vibration.duration or 0.0), where)
    found = f"{where.split(': ')[-1]}: {named} times {scale:.6g}, {cycles:.6g} cycles."
    notes = [Note(found, warning=False), *renumbered(source, used, states.file, vibration.frequency)]
    if frequency and own_frequency and own_frequency > _SLOWER * frequency:
        message = (
            f"{where.split(': ')[-1]}: frequency is {frequency:.6g} Hz, but {named} is at {own_frequency:.6g} Hz, "
            f"which makes {own_frequency / frequency:.3g} times the cycles. Check its unit and the state's number, or "
            "leave frequency out."
        )
        notes.append(Note(message, code="vibration_frequency", doubt=True))
    return Vibratory(floats(scale * parts), cycles, notes, tuple(used))


def warnings_of(source: Solution, states: States, main: Solution) -> list[Note]:
    """Those of a vibration's own file, once its states have been read."""
    own = [note for note in with_findings(source).notes if note.warning and note not in with_findings(main).notes]
    return [replace(note, message=f"The vibration's file {states.file.name}: {note.message}") for note in own]
