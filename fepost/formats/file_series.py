"""A series of files as one solution, of which one file at a time is in memory."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from fepost.errors import InputError
from fepost.formats.lazy_field import LazyField, fields_of, one_state
from fepost.formats.read_failures import reading_of
from fepost.formats.series import check_alike, join_states, on_same_nodes
from fepost.formats.stored_field import StoredField
from fepost.solution import Note, Solution, State

# VTK's formats have no room for a second state, so such a file need not be opened to number the states after it.
_ONE_STATE = re.compile(rb"\A(# vtk datafile|(\xef\xbb\xbf)?\s*(<[?!][^>]*>\s*)*<VTKFile\b)", re.IGNORECASE)


def _holds_one_state(path: Path) -> bool:
    with reading_of(path), path.open("rb") as file:
        return bool(_ONE_STATE.match(file.read(1024)))


class _Files:
    """Reads each file onto the nodes of the first, and holds the latest."""

    def __init__(self, read: Callable[[Path], Solution], first_path: Path) -> None:
        self.read, self.first_path = read, first_path
        first = read(first_path)
        self._latest = {first_path.resolve(): first}
        self.first = self.outline(first, first_path)

    def __getstate__(self) -> dict[str, Any]:
        """The first file's fields lead back here, and only their names are needed."""
        names: dict[str, Any] = dict.fromkeys(fields_of(self.first), ())
        return vars(self) | {"_latest": {}, "first": replace(self.first, **names)}

    def whole(self, path: Path) -> Solution:
        if path.resolve() not in self._latest:
            self._latest = {}
            with reading_of(path):
                solution = self.read(path)
            if not solution.state_count:
                raise InputError(f"{path} holds no stress, unlike the files named with it. Leave it out of the list.")
            check_alike(solution, path, self.first, self.first_path)
            solution = on_same_nodes(solution, path, self.first.mesh, self.first_path)
            self._latest = {path.resolve(): replace(solution, mesh=self.first.mesh)}
        return self._latest[path.resolve()]

    def outline(self, like: Solution, path: Path, unread: bool = False) -> Solution:
        """The file's solution, with fields that read it again. One that is `unread` is taken to be `like` another."""
        fields = fields_of(like)
        if not all(isinstance(field, StoredField) for field in fields.values()):
            decode = partial(self.state, path.resolve(), like.state_count, tuple(fields) if unread else ())
            fields = LazyField.of(path, decode, like.state_count, like.mesh.node_count, fields)
        return replace(like, **fields)

    def state(self, path: Path, count: int, presumed: tuple[str, ...], state: int) -> Solution:
        solution = self.whole(path)
        if solution.state_count != count:
            raise InputError(f"{path} holds {solution.state_count} states, not {count}. Export each state to a file.")
        notes = list(solution.notes)
        for name in sorted(set(presumed) ^ fields_of(solution).keys() if presumed else ()):
            if name == "stress_imaginary":
                raise InputError(f"Only one of {path} and {self.first_path} is complex. Name each kind on its own.")
            why = solution.strain_refusal if name == "strain" else None
            message = f"Only some files of the series have a {name}. {why or 'Export it in every state.'}"
            notes.append(Note(message, code="missing_values" if name in presumed else "left_out"))
        time = solution.states[state].time if solution.states else None
        return replace(one_state(replace(solution, notes=notes), state), states=[State(time=time)])


def read_in_turn(read: Callable[[Path], Solution], paths: Sequence[Path]) -> Solution:
    """The states of each file in turn. `read` gives one file's."""
    if len(paths) == 1:
        return read(paths[0])
    files = _Files(read, paths[0])
    first = files.first
    if not first.state_count:
        return join_states([first, *map(read, paths[1:])], paths)
    parts = [first]
    for path in paths[1:-1]:
        if first.state_count == 1 and _holds_one_state(path):
            presumed = replace(first, states=[replace(state, time=None) for state in first.states], notes=[])
            parts.append(files.outline(presumed, path, unread=True))
        else:
            parts.append(files.outline(files.whole(path), path))
    return join_states([*parts, files.outline(files.whole(paths[-1]), paths[-1])], paths)
