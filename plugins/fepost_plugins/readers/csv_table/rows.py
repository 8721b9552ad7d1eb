"""Sorting a table's rows into states and nodes."""

import re
import unicodedata
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from fepost.errors import InputError
from fepost.solution import Array, Note, Solution, State
from fepost.toolkit import NoHeader, Table, read_table
from fepost_plugins.readers.complex_parts import unpaired
from fepost_plugins.readers.csv_table.names import STATE_COLUMNS, Meaning, is_part_of_stress, meaning_of
from fepost_plugins.readers.csv_table.quantities import Field, assemble, unfinished_note
from fepost_plugins.readers.nodal_tables import matching_rows, node_numbers, repeats_note

_EXAMPLE = 'columns = ["node", "state", "sxx", "syy", "szz", "sxy", "syz", "sxz"]'
_RENAME = f"Name them so in the header, or name every column under [source], as in {_EXAMPLE}."

_STATED_UNIT = re.compile(
    r"(?:units?|stress(?:es)?|单位|应力)\b\D{0,20}?\b([kmg]?pa|[kp]si|n/mm[2²])(?!\w)", re.IGNORECASE
)


def _stress_unit_in_title(table: Table) -> str:
    units = {unit.casefold(): unit for remark in table.remarks for unit in _STATED_UNIT.findall(remark.text)}
    if len(units) > 1:
        raise InputError(
            f"{table.path} speaks of stresses in {' and in '.join(units.values())}. Put the unit after each column's "
            "name, as in sxx (MPa)."
        )
    return next(iter(units.values()), "")


def _columns(table: Table) -> dict[tuple[str, str], tuple[str, Meaning]]:
    """The name and meaning of each useful column, by quantity and direction."""
    found: dict[tuple[str, str], tuple[str, Meaning]] = {}
    meanings = [(name, meaning_of(name)) for name in table.names]
    if sum(meaning.quantity == "node" for _, meaning in meanings) > 1:
        meanings = [(name, meaning) for name, meaning in meanings if name.lower() != "id"]
    for name, meaning in meanings:
        if is_part_of_stress(name):
            raise unpaired(table.path, f"the column '{name}'")
        if not (meaning.direction or meaning.quantity in ("node", "temperature", "creep_strain", *STATE_COLUMNS)):
            continue
        key = meaning.quantity, meaning.direction
        if key in found:
            raise InputError(f"{table.path}: '{found[key][0]}' and '{name}' are the same quantity. Rename one.")
        found[key] = name, meaning
    return found


def _levels(table: Table, name: str) -> tuple[Array, list[float] | list[str]]:
    """Each row's rank among a column's distinct values: numbers in rising order, texts in order of appearance."""
    if table.is_numeric(name):
        values = table.numbers(name, release=True)
        levels = np.unique(values[np.append(True, values[1:] != values[:-1])])
        return np.searchsorted(levels, values), levels.tolist()
    codes, labels = table.categories(name)
    if "" in labels:
        line = table.line(int((codes == labels.index("")).argmax()))
        raise InputError(f"{table.path}, line {line}: '{name}' is empty. Give every row its state.")
    labels = [unicodedata.normalize("NFC", label) for label in labels]  # macOS stores accents apart
    ranks = {label: rank for rank, label in enumerate(dict.fromkeys(labels))}
    return np.array([ranks[label] for label in labels])[codes], list(ranks)


def _states(table: Table, names: dict[str, str]) -> tuple[Array, list[State], list[Note]]:
    """The state of each row, from all the columns that tell states apart."""
    codes, states, notes = np.zeros(len(table), np.int64), [State()], []
    for position, (quantity, name) in enumerate(names.items()):
        ranks, levels = _levels(table, name)
        if position:
            pairs, codes = np.unique(codes * len(levels) + ranks, return_inverse=True)
        else:
            pairs, codes = np.arange(len(levels)), ranks
        earlier, states = states, []
        for pair in pairs.tolist():
            state, level = earlier[pair // len(levels)], levels[pair % len(levels)]
            label = level if isinstance(level, str) else f"{name} {level:.10g}"
            time = level if quantity == "time" and not isinstance(level, str) else None
            states.append(State(f"{state.label} {label}".strip(), time, state.is_mode or quantity == "mode"))
        numbered = quantity != "time" and len(names) == 1 and not isinstance(levels[0], str)
        if numbered and len(levels) > 1 and levels != list(range(1, len(levels) + 1)):
            message = f"A job counts states from 1: its state 1 is '{states[0].label}' of {table.path.name}."
            notes.append(Note(f"{message} Check the job's states against `fepost info`.", code="state_numbers"))
    return codes, states, notes


def _grid(path: Path, node: Array, codes: Array, states: list[State]) -> tuple[Array, Array]:
    """The node numbers, and the row of each state and node."""
    order, counts = np.argsort(codes, kind="stable"), np.bincount(codes)
    ends = np.cumsum(counts)
    node_id = node[order[: counts[0]]]
    unlike = counts != counts[0]
    if not unlike.any():
        unlike = (node[order].reshape(len(counts), -1) != node_id).any(axis=1)
    for state in np.flatnonzero(unlike):
        rows = order[ends[state] - counts[state] : ends[state]]
        rows[:] = rows[matching_rows(node[rows], f"{path}, {states[state].label}", node_id, states[0].label)]
    return node_id, order.reshape(len(counts), -1)


def _values(table: Table, name: str, meaning: Meaning, grid: Array, first: str, blank: Array) -> Array:
    """Only a row with no stress at all, as at a midside node, may lack values. `blank` is where the `first` does."""
    values = table.numbers(name, allow_missing=True, release=True)
    missing = np.isnan(values)
    wrong = missing != blank if meaning.quantity == "stress" else missing & ~blank
    if wrong.any():
        raise InputError(
            f"{table.path}, line {table.line(int(wrong.argmax()))} has an empty cell or NaN beside values (see "
            f"'{first if blank[wrong.argmax()] else name}'). Fill it in, or export the file again if it is cut short."
        )
    return values[grid[0] if meaning.quantity == "position" else grid]


def _rows_without_stress(table: Table, first: str) -> Array:
    blank = np.isnan(table.numbers(first, allow_missing=True))
    if blank.all() or (blank[-1] and table.unfinished):
        raise InputError(f"{table.path}, line {table.line(len(table) - 1)} has no stress. Export the file again.")
    return blank


def read_rows(path: Path, names: list[str] | None, shear_strain: str | None, sheet: str | None = None) -> Solution:
    try:
        table = read_table(path, names, sheet=sheet)
    except NoHeader as failure:
        raise InputError(f"{failure} Or name the columns under [source], as in {_EXAMPLE}.") from None
    columns = _columns(table)
    stresses = [name for (quantity, _), (name, _) in columns.items() if quantity == "stress"]
    if ("node", "") not in columns or not stresses:
        what = "node numbers, such as 'node'" if stresses else "stress components, such as 'sxx' or 'S11'"
        raise InputError(f"{path} has no column of {what}, among {', '.join(table.names):.200}. {_RENAME}")
    used = {name for name, _ in columns.values()}
    node = node_numbers(table.numbers(columns.pop(("node", ""))[0], release=True), str(path))
    state_names = {quantity: columns.pop((quantity, ""))[0] for quantity in STATE_COLUMNS if (quantity, "") in columns}
    codes, states, notes = _states(table, state_names)
    node_id, grid = _grid(path, node, codes, states)
    del node, codes
    if not state_names and repeats_note(node_id):
        raise InputError(
            f"{path} lists nodes more than once, but has no column named 'state' or 'time' to tell the rows apart. "
            "Add one; where the rows are bodies or shell faces of one state, fill it with 1."
        )

    blank = _rows_without_stress(table, stresses[0])
    if blank.any():
        message = f"Some rows of {path.name} have no stress. Export those nodes too, or check that they don't matter."
        notes.append(Note(message, int(blank[grid].any(axis=0).sum()), code="missing_values"))
    if unused := [name for name in table.names if name and name not in used]:
        notes.append(Note(f"Columns not used: {', '.join(unused):.300}.", warning=False))
    if table.unfinished:
        notes.append(unfinished_note(path))
    values = partial(_values, table, grid=grid, first=stresses[0], blank=blank)
    units = {name: table.unit(name) for name, _ in columns.values()}
    if not any(units[name] for name in stresses):
        units[stresses[0]] = _stress_unit_in_title(table)
    fields = {
        key: Field(meaning, units[name], f"'{name}' in {path}", partial(values, name, meaning))
        for key, (name, meaning) in columns.items()
    }
    cure = f"Give all of sxx, syy, szz, sxy, syz and sxz, with zeros for any that vanish. {_RENAME}"
    export = "Give the sum of elastic and plastic strain as exx, eyy and so on."
    solution = assemble(path, node_id, len(states), fields, shear_strain, cure, export)
    if solution.strain is not None:
        notes.append(Note("The table's strain is taken as mechanical, with no thermal part.", warning=False))
    return replace(solution, states=states, notes=[*solution.notes, *notes])
