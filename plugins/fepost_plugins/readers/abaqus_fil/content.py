"""What the records of a results file mean."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from fepost.errors import InputError
from fepost.solution import Array, Mesh, Note, Solution, State
from fepost_plugins.readers.abaqus_common.assemble import Assembly
from fepost_plugins.readers.abaqus_common.frames import HARMONIC, Frames, frames_left_out, no_real_frames
from fepost_plugins.readers.abaqus_common.mesh import Elements, MeshIndex, Part, build_mesh
from fepost_plugins.readers.abaqus_common.renumbering import by_position
from fepost_plugins.readers.abaqus_common.tables import Group, Position, Table
from fepost_plugins.readers.abaqus_fil.records import Records

_ELEMENT, _MORE_NODES, _NODE, _LABEL, _MODE, _INCREMENT = 1900, 1990, 1901, 1940, 1980, 2000
_NODE_SET, _ELEMENT_SET = 1931, 1933  # each is continued by the next key
_POINT_HEADER, _DIRECTIONS, _NODAL_TEMPERATURE = 1, 85, 201
_TENSORS = {11: "S", 21: "E", 22: "PE", 23: "CE", 24: "IE", 25: "EE", 88: "THE", 89: "LE"}
_SCALARS = {2: "TEMP", 73: "PEEQ"}
_POSITIONS = {0: Position.POINT, 1: Position.CENTROID, 2: Position.ELEMENT_NODE, 4: Position.NODE}
_BUCKLING = 42
# By procedure: static, then dynamic and quasi-static.
_TAKES_TIME = dict.fromkeys((1, 2), False) | dict.fromkeys((11, 12, 13, 17, 21, 22), True)
_NO_STATES = {93: "a response spectrum", 94: "a random response", 95: HARMONIC, 98: HARMONIC}

_REQUEST = "Add *EL FILE, DIRECTIONS=YES with S, EE and PE to the step, and run the job again."
_AS_GLOBAL = (
    "The file gives no local directions, so the components of solids are taken as global. A model with an *Orientation "
    "needs *EL FILE, DIRECTIONS=YES."
)
_OWN_NUMBERS = (
    "Where the deck has an assembly, node numbers are Abaqus's internal ones unless the .inp is named as `mesh`."
)


def _attributes(records: Records, record: int, first: int) -> Array:
    one = np.array([record])
    return records.integers(one, first, int(records.sizes(one)[0]) - first)[0]


def _elements(records: Records) -> Iterator[Elements]:
    numbers = records.of(_ELEMENT)
    names, sizes = records.texts(numbers, 1), records.sizes(numbers)
    for name in np.unique(names):
        for size in np.unique(sizes[names == name]):
            chosen = numbers[(names == name) & (sizes == size)]
            nodes, following = records.integers(chosen, 2, size - 2), chosen + 1
            while (records.keys[following] == _MORE_NODES).all():
                more = records.integers(following, 0, int(records.sizes(following).min()))
                nodes, following = np.hstack([nodes, more]), following + 1
            yield Elements(name.decode("latin-1").strip(), records.integers(chosen, 0)[:, 0], nodes)


def _sets(records: Records, mesh: Mesh) -> Iterator[tuple[str, Array]]:
    """A name of more than 8 characters is given as a number, which another record spells out."""
    spelt = {}
    for one in records.of(_LABEL)[:, None]:
        spelt[str(records.integers(one, 0)[0, 0])] = records.texts(one, 1, int(records.sizes(one)[0]) - 1)[0]
    index = MeshIndex(mesh)
    for key in (_ELEMENT_SET, _NODE_SET):
        for record in records.of(key):
            short = records.texts(np.array([record]), 0)[0].decode("latin-1").strip()
            number = str(records.integers(np.array([record]), 0)[0, 0])  # a binary file may hold it as an integer
            name = spelt.get(short) or spelt.get(number)
            labels = [_attributes(records, record, 1)]
            while records.keys[record + len(labels)] == key + 1:
                labels.append(_attributes(records, record + len(labels), 0))
            nodes = np.unique(index.members(0, np.concatenate(labels), key == _ELEMENT_SET))
            yield name.decode("latin-1").strip().removeprefix("ASSEMBLY_") if name else short, nodes


def read_model(path: Path, records: Records) -> Mesh:
    nodes = records.of(_NODE)
    if not len(nodes):
        raise InputError(f"{path} defines no nodes. Name the results file of a whole analysis.")
    points, sizes = np.zeros((len(nodes), 3)), records.sizes(nodes)
    for axis in range(3):
        points[sizes > axis + 1, axis] = records.reals(nodes[sizes > axis + 1], axis + 1)[:, 0]
    mesh = build_mesh(path, [Part("", records.integers(nodes, 0)[:, 0], points, list(_elements(records)))])
    mesh.sets = {name: members for name, members in _sets(records, mesh) if len(members)}
    return mesh


def _states(records: Records) -> Iterator[tuple[State, int, int, range]]:
    """Each increment or mode, with its step, its procedure and its records."""
    starts = records.of(_INCREMENT, _MODE).tolist()
    step = procedure = 0
    for start, end in zip(starts, [*starts[1:], len(records.keys)], strict=False):
        one = np.array([start])
        if records.keys[start] == _INCREMENT:
            procedure, step, increment, linear = records.integers(one, 4, 4)[0].tolist()
            time = float(records.reals(one, 0)[0, 0])
            label, perturbs = f"Step {step}, increment {increment}", linear == 1 and step > 1
            state = State(label, time, is_perturbation=perturbs, takes_time=_TAKES_TIME.get(procedure))
        else:
            frequency = float(np.sqrt(max(records.reals(one, 1)[0, 0], 0)) / (2 * np.pi))
            label = f"Step {step}, mode {records.integers(one, 0)[0, 0]}"
            state = State(label, None, True, None if procedure == _BUCKLING else frequency)
        yield state, step, procedure, range(start, end)


def _axes(records: Records, directions: Array) -> Array | None:
    """From each point's record of its first two local directions, or -1."""
    if (directions < 0).all():
        return None
    axes, local = np.tile(np.eye(3), (len(directions), 1, 1)), directions >= 0
    if (records.sizes(directions[local]) == 4).all():
        axes[local, :2, :2] = records.reals(directions[local], 0, 4).reshape(-1, 2, 2)
    else:
        axes[local, :2] = records.reals(directions[local], 0, 6).reshape(-1, 2, 3)
    axes[:, 2] = np.cross(axes[:, 0], axes[:, 1])
    return axes


def _tables(path: Path, records: Records, span: range) -> Iterator[Table]:
    keys = records.keys[span.start : span.stop]
    nodal = span.start + np.flatnonzero(keys == _NODAL_TEMPERATURE)
    if len(nodal):
        labels, values = records.integers(nodal, 0)[:, 0], records.reals(nodal, 1)[:, 0]
        yield Table(path, "NT11", Group(), Position.NODE, labels, None, {"": values})
    headers = span.start + np.flatnonzero(keys == _POINT_HEADER)
    if not len(headers):
        return

    def with_headers(key: int) -> tuple[Array, Array]:
        numbers = span.start + np.flatnonzero(keys == key)
        numbers = numbers[numbers > headers[0]]
        return numbers, np.searchsorted(headers, numbers) - 1

    label, point, section, location = records.integers(headers, 0, 4).T
    direct, shear = records.integers(headers, 5, 2).T
    layout = ((section * 8 + location) * 8 + direct) * 8 + shear
    directions = np.full(len(headers), -1)
    numbers, owners = with_headers(_DIRECTIONS)
    directions[owners] = numbers
    for key, name in (_TENSORS | _SCALARS).items():
        numbers, owners = with_headers(key)
        for alike in np.unique(layout[owners]):
            rows = layout[owners] == alike
            at = owners[rows]
            first = at[0]
            if location[first] not in _POSITIONS:  # rebar, or the element as a whole
                continue
            # In plane stress the third value is the 12 component; in plane strain it is the 33.
            components = [*("11", "22", "33")[: direct[first]], *("12", "13", "23")[: shear[first]]]
            components = components if key in _TENSORS else [""]
            if not components:
                continue
            columns = dict(zip(components, records.reals(numbers[rows], 0, len(components)).T, strict=True))
            face = f"SECTION POINT {section[first]}" if section[first] else ""
            group = Group(face=face, kind=f"{direct[first]} direct, {shear[first]} shear")
            position = _POSITIONS[location[first]]
            within = point[at] if position in (Position.POINT, Position.ELEMENT_NODE) else None
            yield Table(path, name, group, position, label[at], within, columns, _axes(records, directions[at]))


def read_results(path: Path, records: Records, deck: Mesh | None, no_thermal_strain: bool) -> Solution:
    """With an assembly Abaqus numbers its nodes afresh, so such a `deck` is matched by position."""
    own = read_model(path, records)
    renumbering = by_position(path, own, deck) if deck and deck.instances and deck.element_id else None
    frames, unread = Frames(deck if renumbering else own), Counter[tuple[int, str]]()
    for state, step, procedure, span in _states(records):
        if procedure in _NO_STATES:
            unread[step, _NO_STATES[procedure]] += 1
            continue
        for table in _tables(path, records, span):
            for part in renumbering.tables(table) if renumbering else [table]:
                frames.add(span, state, part)
    for (step, what), count in unread.items():
        if not frames.frames:
            raise no_real_frames(path, what)
        frames.notes.append(frames_left_out(count, f"step {step}", what))
    if not len(records.of(_DIRECTIONS)):
        frames.notes.append(Note(_AS_GLOBAL, warning=False))
    if not deck and own.node_id.max() == own.node_count:
        frames.notes.append(Note(_OWN_NUMBERS, warning=False))
    return Assembly(frames, path, _REQUEST, uneven=True).solution(no_thermal_strain)
