"""From a printout's tables to a solution."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fepost.errors import InputError
from fepost.solution import Array, Mesh, Note, Solution
from fepost_plugins.readers.abaqus_common.assemble import Assembly
from fepost_plugins.readers.abaqus_common.frames import Frames, frames_left_out, no_real_frames
from fepost_plugins.readers.abaqus_common.renumbering import Numbers, Renumbering
from fepost_plugins.readers.abaqus_common.tables import Group, Position, Table
from fepost_plugins.readers.abaqus_dat.printout import Increment, Printed, Printout
from fepost_plugins.readers.abaqus_rpt.columns import variable

_REQUEST = "Add *EL PRINT, POSITION=AVERAGED AT NODES with S to the step, and run the job again."
_LOCAL_AXES = (
    "Some values are in the local axes of an *Orientation, which a printout does not give. The directions of planes "
    "are local there, and a mean between differently oriented elements is wrong. Export the .odb with fepost's script."
)


class Subject(NamedTuple):
    """What a table is about. All tables of one subject have the same rows, but for those that are all zero."""

    title: str
    keys: tuple[str, ...]
    part: int
    """Nodal means come in one table for each material, under the same title."""


def _by_subject(increment: Increment) -> Iterator[tuple[Subject, Printed]]:
    useful = [table for table in increment.tables if any(map(variable, table.names))]
    for table in useful:
        materials = [
            one for one in useful if one.title == table.title and "S11" in one.names and "NODE" in one.keys[:1]
        ]
        shared = [np.inf if one is table else np.isin(table.rows[:, 0], one.rows[:, 0]).sum() for one in materials]
        yield Subject(table.title, table.keys, int(np.argmax(shared)) if shared else 0), table


def _places(increments: list[Increment]) -> dict[Subject, Array]:
    """The key columns of every row that each subject has anywhere in the file."""
    places: dict[Subject, Array] = {}
    for subject, table in (item for increment in increments for item in _by_subject(increment)):
        keys = table.rows[:, : len(subject.keys)]
        if not np.array_equal(places.get(subject, ()), keys):
            places[subject] = np.unique(np.vstack([places.get(subject, keys[:0]), keys]), axis=0)
    return places


def _columns(
    path: Path, increment: Increment, places: dict[Subject, Array]
) -> dict[tuple[Subject, str], dict[str, Array]]:
    """By subject and field, each component at all the subject's places."""
    fields: dict[tuple[Subject, str], dict[str, Array]] = defaultdict(dict)
    for titled, table in _by_subject(increment):
        # Another step may print the same places under the name of another set.
        subject = next(one for one in places if one.keys == titled.keys and np.array_equal(places[one], places[titled]))
        rows, known, width = table.rows, places[subject], len(subject.keys)
        at = np.arange(len(known))
        if not np.array_equal(rows[:, :width], known):
            at = np.unique(np.vstack([known, rows[:, :width]]), axis=0, return_inverse=True)[1].ravel()[len(known) :]
        for name, values in zip(table.names, rows[:, width:].T, strict=True):
            if found := variable(name):
                column = fields[subject, found[0]].setdefault(found[1], np.zeros(len(known)))
                if ((column[at] != 0) & (column[at] != values)).any():
                    raise InputError(
                        f"{path} has different values of {name} for one place, with no heading of an increment "
                        "between them. Name the whole .dat file, as Abaqus wrote it."
                    )
                column[at] = values
    return fields


def _tables(path: Path, subject: Subject, name: str, keys: Array, columns: dict[str, Array]) -> Iterator[Table]:
    key = dict(zip(subject.keys, keys.T, strict=True))
    nodes = key.get("NODE", key.get("ND"))
    if "ELEMENT" not in key:
        position, within = Position.NODE, None
    elif nodes is not None:
        position, within = Position.ELEMENT_NODE, nodes
    else:
        position, within = Position.POINT if "PT" in key else Position.CENTROID, key.get("PT")
    element = re.search(r"\bTYPE (\w+)", subject.title)
    group = Group(region=f"{subject.title} {subject.part}")
    table = Table(path, name, group, position, keys[:, 0], within, columns, None, element[1] if element else "")
    for section in np.unique(key["SEC"]).astype(int) if "SEC" in key else ():
        yield replace(table.rows(key["SEC"] == section), group=group._replace(face=f"SECTION POINT {section}"))
    if "SEC" not in key:
        yield table


def _renumbering(printout: Printout) -> Renumbering | None:
    if not all(printout.maps.values()):
        return None
    nodes, elements = (np.array(printout.maps[kind], object).T for kind in ("NODE", "ELEMENT"))
    return Renumbering(*(Numbers(rows[0].astype(int), rows[2], rows[1].astype(int)) for rows in (nodes, elements)))


def _check_numbers(path: Path, mesh: Mesh, places: dict[Subject, Array]) -> None:
    """With an assembly Abaqus prints numbers of its own, from 1 on, which may by chance be labels of the deck too."""
    for subject, keys in places.items():
        labels = np.concatenate(list(mesh.element_id.values())) if "ELEMENT" in subject.keys else mesh.node_id
        if keys[:, 0].max(initial=0) <= len(labels) and not np.array_equal(np.sort(labels), 1 + np.arange(len(labels))):
            raise InputError(
                f"{path} may have Abaqus's internal numbers, which differ from those of the deck's instances, and has "
                "no map between them. Run the job with *PREPRINT, MODEL=YES, or export the .odb."
            )


def _ending(printout: Printout) -> list[Note]:
    path, has_steps = printout.path, any(increment.step for increment in printout.increments)
    if printout.is_complete or not (has_steps or printout.ends_in_table):
        return []
    if has_steps and printout.stops_abruptly:
        raise InputError(f"{path} is cut short: it stops in mid-text. Wait for the job to end, or copy it again.")
    message = f"{path.name} does not say that its analysis was completed. Check that no rows or increments are missing."
    return [Note(message, code="cut_short", doubt=has_steps)]


def read_printout(path: Path, mesh: Mesh | None, no_thermal_strain: bool) -> Solution:
    printout, frames = Printout(path), Frames(mesh)
    printed = [increment for increment in printout.increments if any(_by_subject(increment))]
    if not printed:
        raise InputError(f"{path} is a printout of Abaqus with no table of stress. {_REQUEST}")
    frames.notes += _ending(printout)
    real = [increment for increment in printed if not increment.unread]
    if not real:
        raise no_real_frames(path, printed[0].unread)
    for (step, what), count in Counter((one.step, one.unread) for one in printed if one.unread).items():
        frames.notes.append(frames_left_out(count, f"step {step}", what))
    places, renumbering = _places(real), _renumbering(printout)
    if mesh and mesh.instances and mesh.element_id and not renumbering:
        _check_numbers(path, mesh, places)
    for number, increment in enumerate(real):
        for (subject, name), columns in _columns(path, increment, places).items():
            for table in _tables(path, subject, name, places[subject], columns):
                for part in renumbering.tables(table) if renumbering else [table]:
                    frames.add(number, increment.state, part)
        increment.tables.clear()
    if printout.has_local_axes and not any("SEC" in subject.keys for subject in places):
        frames.notes.append(Note(_LOCAL_AXES, code="local_axes"))
    return Assembly(frames, path, _REQUEST, uneven=True).solution(no_thermal_strain)
