"""Fields whose states are decoded only when they are asked for, and solutions that have such fields."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from fepost.errors import InputError
from fepost.formats.decoded_states import DecodedStates
from fepost.formats.field_indexing import IndexedField
from fepost.formats.read_failures import reading_of
from fepost.formats.stored_field import file_stamp
from fepost.solution import Array, Mesh, Solution, State

FIELDS = {"stress": (6,), "strain": (6,), "temperature": (), "stress_imaginary": (6,), "creep_strain": ()}

Decode = Callable[[int], Solution]


@dataclass(frozen=True)
class _Decoded:
    source: DecodedStates
    name: str
    shape: tuple[int, ...]

    def read(self, states: Array, start: int, stop: int) -> Array:
        values = np.empty((len(states), stop - start, *self.shape[2:]))
        for state, row in zip(states.tolist(), values, strict=True):
            self.source.copy_into(row, self.name, state, start, keep=len(states) > 1)
        return values


class LazyField(IndexedField):
    """Stands in for an array of shape (states, nodes, ...) whose states are decoded only when they are asked for.

    Make a solution's fields with `LazyField.of`. They are indexed and scaled as a `StoredField` is, and have its
    `datasets`, `dtype`, `scale` and `shift`. States that are read together, or twice, are kept and not decoded again.
    """

    @classmethod
    def of(
        cls, path: Path, decode: Decode, state_count: int, node_count: int, names: Iterable[str] = ("stress",)
    ) -> dict[str, Any]:
        """The fields with these `names`, for `Solution(mesh, **fields)`.

        The names are "stress", "strain", "temperature", "stress_imaginary" and "creep_strain".

        `decode(state)` reads one of `state_count` states, counted from 0, from the file at `path`. It returns a
        `Solution` of that state alone, on `node_count` nodes. A field that it leaves out is NaN there, but an imaginary
        part is 0. Its notes, and its `plastic` if true, reach whoever uses that state. One thread calls it at a time.
        For Dask it must pickle, so it holds no open file.
        """
        return lazy_fields(
            partial(_from_file, path.resolve(), file_stamp(path), decode), state_count, node_count, names
        )

    @property
    def source(self) -> DecodedStates:
        source: DecodedStates = self.datasets[0].source
        return source

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        values = np.empty(self.shape, dtype or self.dtype)
        for state in range(len(self)):
            values[state] = self[state]
        self.source.release()
        return values


def _from_file(path: Path, stamp: tuple[int, int], decode: Decode, state: int) -> Solution:
    with reading_of(path):
        if file_stamp(path) != stamp:
            raise InputError(f"{path} changed while it was being read. Run again once it is complete.")
        solution = decode(state)
    if not isinstance(solution, Solution):
        raise InputError(
            f"The reader of {path} is at fault: its decode(state) returned {type(solution).__name__}, not a Solution. "
            "Return Solution(mesh, stress), where stress has the shape (1, nodes, 6)."
        )
    return solution


def lazy_fields(decode: Decode, state_count: int, node_count: int, names: Iterable[str]) -> dict[str, Any]:
    source = DecodedStates(decode, {name: (node_count, *FIELDS[name]) for name in names})
    return {
        name: LazyField((_Decoded(source, name, (state_count, *shape)),), np.dtype(np.float64))
        for name, shape in source.shapes.items()
    }


def fields_of(solution: Solution) -> dict[str, Any]:
    return {name: getattr(solution, name) for name in FIELDS if getattr(solution, name) is not None}


def _sources(solution: Solution) -> list[DecodedStates]:
    return list(dict.fromkeys(field.source for field in fields_of(solution).values() if isinstance(field, LazyField)))


def is_lazy(solution: Solution) -> bool:
    return bool(_sources(solution))


def with_findings(solution: Solution) -> Solution:
    """The solution with what the states that have been decoded so far add to its notes and times."""
    for source in _sources(solution):
        states = [
            replace(state, time=source.times.get(number)) if state.time is None else state
            for number, state in enumerate(solution.states)
        ]
        solution = replace(solution, states=states)
    return _with_notes(solution)


def _with_notes(solution: Solution) -> Solution:
    notes = list(solution.notes)
    for source in _sources(solution):
        for found in list(source.notes.values()):
            place = next((i for i, note in enumerate(notes) if note.message == found.message), None)
            if place is None:
                notes.append(found)
            elif (found.nodes or 0) > (notes[place].nodes or 0):
                notes[place] = found
        solution = replace(solution, notes=notes, plastic=source.plastic or solution.plastic)
    return solution


def with_states_read(solution: Solution, states: Array) -> Solution:
    """Decode and keep the states that a job uses, so that the solution's notes cover them."""
    for source in _sources(solution):
        name, shape = next(iter(source.shapes.items()))
        for state in states.tolist():
            source.copy_into(np.empty((1, *shape[1:])), name, state, 0, keep=True)
    return with_findings(solution)


def one_state(solution: Solution, state: int) -> Solution:
    fields = {name: field[state : state + 1] for name, field in fields_of(solution).items()}
    time = None
    for source in _sources(solution):
        source.release()
        time = source.times.get(state)
    return replace(_with_notes(solution), states=[State(time=time)], **fields)


def in_memory(solution: Solution) -> Solution:
    """The solution with plain arrays."""
    if not is_lazy(solution):
        return _changed(solution, np.asarray)
    arrays: dict[str, Any] = {name: np.empty(field.shape, field.dtype) for name, field in fields_of(solution).items()}
    for state in range(solution.state_count):
        for name, values in arrays.items():
            values[state] = getattr(solution, name)[state]
    return replace(with_findings(solution), **arrays)


def keep_first_with_stress(solution: Solution, order: Iterable[int]) -> list[int]:
    """Decode states in this `order` until one has stress. It is kept, and returned if there is one."""
    for state in order:
        if not np.isnan(solution.stress[state, :, 0]).all():
            with_states_read(solution, np.array([state]))
            return [state]
    return []


def telling_states(solution: Solution) -> Sequence[int]:
    """The states that show which nodes have results: all, or the first and last with stress where each costs work."""
    states = range(solution.state_count)
    if not is_lazy(solution):
        return states
    return keep_first_with_stress(solution, reversed(states)) + keep_first_with_stress(solution, states)


def _bare(solution: Solution) -> Solution:
    """What a decoder needs of a solution, and so what is sent to a worker."""
    return Solution(Mesh(np.empty(0, int)), **fields_of(solution))


def _changed(solution: Solution, change: Callable[[Array], Array]) -> Solution:
    fields: dict[str, Any] = {name: change(values) for name, values in fields_of(solution).items()}
    return replace(solution, **fields)


def _changed_state(solution: Solution, change: Callable[[Array], Array], state: int) -> Solution:
    return _changed(one_state(solution, state), change)


def state_by_state(solution: Solution, change: Callable[[Array], Array], mesh: Mesh) -> Solution:
    """The solution on `mesh`, with a `change` to each field that treats every state alike. It may be put off."""
    if all(isinstance(field, np.ndarray) for field in fields_of(solution).values()):
        return replace(_changed(solution, change), mesh=mesh)
    decode = partial(_changed_state, _bare(solution), change)
    fields = lazy_fields(decode, solution.state_count, mesh.node_count, fields_of(solution))
    return replace(with_findings(solution), mesh=mesh, **fields)


def _state_of_parts(parts: Sequence[Solution], state: int) -> Solution:
    for part in parts:
        if state < part.state_count:
            break
        state -= part.state_count
    return one_state(part, state)


def in_turn(parts: Sequence[Solution], names: Iterable[str]) -> dict[str, Any]:
    """Fields with the states of each part in turn."""
    decode = partial(_state_of_parts, [_bare(part) for part in parts])
    return lazy_fields(decode, sum(part.state_count for part in parts), parts[0].mesh.node_count, names)
