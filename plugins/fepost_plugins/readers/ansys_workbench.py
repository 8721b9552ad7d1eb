"""Text exports of results from ANSYS Mechanical (Workbench)."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from pydantic import Field, field_validator

from fepost.errors import InputError, suggest
from fepost.interfaces.reader import Reader
from fepost.solution import COMPONENTS, Array, Mesh, Note, Solution, State
from fepost.toolkit import Settings, decode_head, find_layout
from fepost_plugins.readers.complex_parts import unpaired
from fepost_plugins.readers.csv_table import quantities
from fepost_plugins.readers.csv_table.names import DIRECTIONS, STATE_COLUMNS, Meaning, is_part_of_stress, meaning_of
from fepost_plugins.readers.nodal_tables import STRAIN_PARTS, matching_rows, node_numbers

if TYPE_CHECKING:
    from fepost.toolkit import Table

_NUMBERING = re.compile(r"(node|element) number|knotennummer|节点编号", re.IGNORECASE)
_DIRECTION_IN_NAME = re.compile(r"(?<![a-z])(?:s|e|epel|eppl|epto)?([xyz]{1,2})(?![a-z])")
_EXPORT = "Export Normal Stress in X, Y and Z and Shear Stress in XY, YZ and XZ"
_NAME_THEM = 'List the six files in `path`, and say what each is: components = ["xx", "yy", "zz", "xy", "yz", "xz"].'


class WorkbenchOptions(Settings):
    components: list[str] | None = Field(
        None, description="the direction of each file in `path`; the list starts again for strain and further states"
    )

    @field_validator("components")
    @classmethod
    def _known_directions(cls, names: list[str] | None) -> list[str] | None:
        for name in names or ():
            if name.lower() not in DIRECTIONS:
                raise ValueError(f"'{name}' is not a direction. {suggest(name, COMPONENTS)}")
        return names and [DIRECTIONS[name.lower()] for name in names]


class _Column(NamedTuple):
    path: Path
    name: str
    meaning: Meaning
    unit: str
    values: Array


def _results(table: "Table") -> Iterator[tuple[str, Meaning]]:
    for name in table.names:
        meaning = meaning_of(name)
        if meaning.quantity in ("stress", "temperature", *STRAIN_PARTS):
            yield name, meaning._replace(engineering=True)  # as all ANSYS shear strain is


def _is_users_own(name: str) -> bool:
    """A user's table may start as an export does, but has other columns: a state, a load, or a strain such as exy."""
    meaning = meaning_of(name)
    if meaning.quantity in STRAIN_PARTS:
        return meaning.engineering is None and meaning.shear is None
    return meaning.quantity in STATE_COLUMNS or not (meaning.quantity or re.search("stress|strain", name.lower()))


def _open(path: Path) -> tuple[Array, "Table"]:
    from fepost.toolkit import read_table

    table = read_table(path, may_group=False)
    node = next((name for name in table.names if meaning_of(name).quantity == "node"), None)
    if node is None:
        raise InputError(
            f"{path} has values by '{table.names[0]}', not by node. {_EXPORT}, with Display Option set to Averaged."
        )
    for name in filter(is_part_of_stress, table.names):
        raise unpaired(path, f"the column '{name}'")
    if not any(_results(table)):
        raise InputError(
            f"{path} is a Workbench export of '{table.names[-1]}', which is not a component of stress or strain. "
            f"{_EXPORT}, and name only those."
        )
    return node_numbers(table.numbers(node, release=True), str(path)), table


def _refuse_contradictions(assigned: list[_Column], components: list[str]) -> None:
    """File names never decide a direction, but they can show that a pattern gave the files in another order."""
    if len(assigned) % len(components):
        raise InputError(
            f"`components` has {len(components)} entries, but {len(assigned)} files need a direction, the last being "
            f"{assigned[-1].path}. Give one file for each entry, in every state."
        )
    hints = [DIRECTIONS.get(["", *_DIRECTION_IN_NAME.findall(column.path.stem.lower())][-1], "") for column in assigned]
    reordered = sorted(hints) == sorted(column.meaning.direction for column in assigned)
    for column, hint in zip(assigned, hints, strict=True):
        direction = column.meaning.direction
        if column.meaning.shear == (direction in COMPONENTS[:3]):
            evidence = f"it is headed '{column.name}'"
        elif reordered and hint != direction:
            evidence = f"its name says {hint}"
        else:
            continue
        raise InputError(
            f"`components` makes {column.path} the {direction} component, but {evidence}. Put `components` in the "
            "order of the files; a pattern gives them in alphabetical order."
        )


def _field(columns: list[_Column]) -> quantities.Field:
    first = columns[0]
    for column in columns:
        if quantities.plain_unit(column.unit) != quantities.plain_unit(first.unit):
            raise InputError(f"{column.path} is in {column.unit}, but {first.path} is in {first.unit}. Use one unit.")

    def load() -> Array:
        values = np.stack([column.values for column in columns])
        columns.clear()
        return values[0] if first.meaning.quantity == "position" else values

    return quantities.Field(first.meaning, first.unit, f"'{first.name}' in {first.path}", load)


class AnsysWorkbench(Reader):
    """Text exports from ANSYS Mechanical (Workbench): one component a file, or columns that name their directions."""

    Options = WorkbenchOptions

    @classmethod
    def recognises(cls, path: Path, head: bytes) -> bool:
        text = decode_head(head)
        layout = find_layout(text) if _NUMBERING.search(text[:2000]) else None
        if layout is None:
            return text.lower().startswith("node number\t")  # cut short before its first row
        names = [name for name in layout.header[:200] if not _NUMBERING.fullmatch(name)]
        if not names or len(names) != len(layout.header) - 1:
            return False
        if any(meaning_of(name).direction in COMPONENTS for name in names) and any(map(_is_users_own, names)):
            return False
        return layout.separator == "\t" or all(name.endswith(")") for name in names)

    def read(self, path: Path, mesh: Mesh | None) -> Solution:
        return self.read_series([path], mesh)

    def read_series(self, paths: Sequence[Path], mesh: Mesh | None) -> Solution:
        """The first file of each quantity and direction belongs to state 1, the second to state 2, and so on."""
        node_id, columns, notes = self._read_columns(paths)
        stresses = [series for (quantity, _), series in columns.items() if quantity == "stress"]
        if not stresses:
            raise InputError(f"{paths[0]} comes without any stress. {_EXPORT} too. {_NAME_THEM}")
        count = max(len(series) for series in stresses)
        for (quantity, direction), series in columns.items():
            if quantity != "position" and len(series) != count:
                raise InputError(
                    f"The stress has {count} states, but there are {len(series)} files of {quantity} {direction} "
                    f"such as {series[0].path}. Export each result in every state."
                )
        states = [State(column.path.name) for column in stresses[0]]
        solution = quantities.assemble(
            paths[0],
            node_id,
            count,
            {key: _field(series) for key, series in columns.items()},
            shear_strain=None,
            cure=f"{_EXPORT}; for a 2-D model, the first four with node locations. {_NAME_THEM}",
            export="Export the user-defined results EPTOX to EPTOXZ instead.",
        )
        solution.states, solution.notes = states, [*solution.notes, *notes]
        return solution

    def _read_columns(self, paths: Sequence[Path]) -> tuple[Array, dict[tuple[str, str], list[_Column]], list[Note]]:
        components = self.options.components
        directions = cycle(components or [""])
        columns: dict[tuple[str, str], list[_Column]] = defaultdict(list)
        assigned: list[_Column] = []
        notes = [Note("The export does not state its axes. All of it must be in one coordinate system.", warning=False)]
        node_id = np.empty(0)
        for index, path in enumerate(paths):
            own, table = _open(path)
            node_id = node_id if index else own
            rows = matching_rows(own, str(path), node_id, str(paths[0]))
            positions = [
                (name, meaning) for name in table.names if (meaning := meaning_of(name)).quantity == "position"
            ]
            for name, meaning in (*_results(table), *(() if ("position", "x") in columns else positions)):
                needs_direction = meaning.quantity != "temperature" and not meaning.direction
                if needs_direction:
                    meaning = meaning._replace(direction=next(directions))
                    if not meaning.direction:
                        raise InputError(
                            f"{path} is a Workbench export of '{name}', which does not say its direction. {_NAME_THEM}"
                        )
                column = _Column(path, name, meaning, table.unit(name), table.numbers(name, release=True)[rows])
                columns[meaning.quantity, meaning.direction].append(column)
                if needs_direction:
                    assigned.append(column._replace(values=np.empty(0)))
            if table.unfinished:
                notes.append(quantities.unfinished_note(path))
        if assigned:
            _refuse_contradictions(assigned, components)
        return node_id, dict(columns), notes
