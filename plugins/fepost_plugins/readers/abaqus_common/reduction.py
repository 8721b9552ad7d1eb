"""Bringing a table's values to the nodes."""

from dataclasses import replace

import numpy as np

from fepost.errors import InputError
from fepost.solution import Array, Note
from fepost.toolkit import AVERAGED, Block, average, from_cells, from_element_nodes, from_integration_points
from fepost_plugins.readers.abaqus_common.elements import ALL, PLANE_STRESS, element_type
from fepost_plugins.readers.abaqus_common.mesh import LARGEST_LABEL, SHIFT, MeshIndex
from fepost_plugins.readers.abaqus_common.tables import IMAGINARY, Piece, Position, Table
from fepost_plugins.readers.abaqus_strain import COMPONENTS

_SHELLS = (
    "Shell values stay in each element's local axes, and are not averaged between elements: a node has one value for "
    "each element and face, and the directions of planes are local."
)
_SHELL_NODES = "Shell values stay in Abaqus's local axes, and a node has one value for each face."
_NO_MESH = (
    "There is no mesh, so values stay at the integration points or centroids, and the ids shown are element labels. "
    "That under-reads peaks at the surface, so lives may be too long: name the .inp as `mesh`, or export nodal values."
)
_COPIED = (
    "Elements with one integration point, such as C3D8R and C3D4, give their nodes a copy of its value. That "
    "under-reads peaks at the surface, so lives may be much too long: solve with quadratic elements, or show on a "
    "finer mesh that the peak no longer rises."
)
_AVERAGED = "Element-nodal values were averaged over the elements at each node, within each region."
_MOST_POINTS = 64
_RIGHT_MESH = "Name the deck that these results were solved on."


def _tensors(table: Table) -> tuple[Array, int]:
    if "" in table.columns:
        return np.array(table.columns[""], dtype=float), ALL
    values, given = np.zeros((len(table.labels), 6)), 0
    for name, column in table.columns.items():
        values[:, COMPONENTS.index(name)] = column
        given |= 1 << COMPONENTS.index(name)
    if table.field not in ("S", IMAGINARY):
        values[:, 3:] /= 2
    return values, given


def _to_global(values: Array, axes: Array) -> Array:
    local = values[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]
    return (axes.transpose(0, 2, 1) @ local @ axes)[:, [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]


def _sorted(keys: Array, values: Array) -> tuple[Array, Array]:
    if (keys[1:] >= keys[:-1]).all():
        return keys, values
    order = np.argsort(keys, kind="stable")
    return keys[order], values[order]


def _run_starts(labels: Array) -> Array:
    return np.flatnonzero(np.append(True, labels[1:] != labels[:-1]))


def _numbered(labels: Array, values: Array) -> tuple[Array, Array]:
    """Keys for labels that may repeat, as a node does where regions meet."""
    labels, values = _sorted(labels, values)
    keys = labels << SHIFT
    if (labels[1:] == labels[:-1]).any():
        starts = _run_starts(labels)
        keys |= np.arange(len(labels)) - np.repeat(starts, np.diff(starts, append=len(labels)))
    return keys, values


def _checked_labels(table: Table, numbers: Array) -> Array:
    valid = (numbers >= 0) & (numbers <= LARGEST_LABEL)
    if not valid.all() or (numbers.dtype.kind == "f" and (numbers != np.floor(numbers)).any()):
        raise InputError(
            f"{table.path} has a node or element label that is not a whole number up to {LARGEST_LABEL}. "
            "Export it again; if you gave `columns`, check their order."
        )
    return numbers.astype(np.int64)


def _find(table: Table, index: MeshIndex, labels: Array, of_elements: bool) -> Array:
    name, what = table.group.instance, "element" if of_elements else "node"
    if of_elements and not index.kinds:
        raise InputError(f"{table.path} has values by element, but the mesh has no element labels. Name the .inp.")
    if name and index.owners and name.upper() not in index.owners:
        known = ", ".join(list(index.mesh.instances)[:10])
        raise InputError(f"{table.path} has results for instance {name}, but the mesh has only {known}. {_RIGHT_MESH}")
    finder = index.elements if of_elements else index.nodes
    owners = [index.owners[name.upper()]] if name and index.owners else range(max(len(index.owners), 1))
    rows = np.full(len(labels), -1)
    for owner in owners:
        found = finder.rows(owner << SHIFT | labels)
        if ((rows >= 0) & (found >= 0)).any():
            raise InputError(
                f"{table.path} does not say which instance its results belong to, and {what} labels repeat in the "
                "mesh. Export the report with its header, or leave the mesh out."
            )
        rows = np.maximum(rows, found)
    if (rows < 0).any():
        raise InputError(f"{table.path} has results at {what} {labels[rows.argmin()]}, not in the mesh. {_RIGHT_MESH}")
    return rows


def element_rows(table: Table, index: MeshIndex) -> Array:
    return _find(table, index, _checked_labels(table, table.labels), True)


def _are_copies(labels: Array, values: Array) -> bool:
    """Whether each element has one value at all its nodes, although the field varies."""
    labels, values = _sorted(labels, values)
    same, equal = (
        labels[1:] == labels[:-1],
        (values[1:] == values[:-1]).reshape(len(labels) - 1, values[0].size).all(axis=1),
    )
    return bool(same.any() and equal[same].all() and not equal.all())


def reduce(table: Table, index: MeshIndex | None) -> Piece | None:
    """The table at the nodes, as far as the mesh allows. None if it holds no value."""
    table = table.rows(~np.logical_and.reduce([np.isnan(column) for column in table.columns.values()]))
    if not len(table.labels):
        return None
    values, given = _tensors(table)
    labels = _checked_labels(table, table.labels)
    within = None if table.within is None else _checked_labels(table, table.within)
    named = element_type(table.element) if table.element else None
    axes, shell = table.axes, bool(table.group.face or (named and named.shell))
    needed = (named and named.components) or (PLANE_STRESS if shell else ALL)
    copied = bool(named and named.coarse)
    if index and table.position != Position.NODE:
        groups = index.by_kind(_find(table, index, np.unique(labels), True))
        types = [known for kind, _, rows in groups for known, _ in index.types(kind, rows)]
        shell |= any(known and known.shell for known in types)
        if table.group.face and given != ALL and all(known and known.components == ALL for known in types):
            raise InputError(f"{table.path} has results of shells, but the mesh has solids there. {_RIGHT_MESH}")
        bits = [(known.components or ALL) if known else needed for known in types]
        needed = int(np.bitwise_or.reduce(bits))
    if axes is not None and values.ndim == 2 and not shell:
        values = _to_global(values, axes)

    notes = []
    if table.position == Position.NODE:
        if index:
            labels = _find(table, index, labels, False)
            needed = needed if shell else int(np.bitwise_or.reduce(index.components[labels]))
        keys, values = _numbered(labels, values)
        notes += [Note(_SHELL_NODES, warning=False)] if shell else []
    elif index:
        keys, values, notes = _through_mesh(table, index, labels, within, values, shell)
    elif table.position != Position.ELEMENT_NODE or within is None:
        keys, values = _by_element(table, labels, within, values)
        notes += [
            Note(_NO_MESH, len(keys), code="not_extrapolated", doubt=True),
            *([Note(_SHELLS, warning=False)] if shell else []),
        ]
    elif shell:
        keys, values = _sorted(within << SHIFT | labels, values)
        notes.append(Note(_SHELLS, warning=False))
    else:
        nodes, rows = np.unique(within, return_inverse=True)
        copied |= table.field == "S" and _are_copies(labels, values)
        keys, values = nodes << SHIFT, average([(rows, values)], len(nodes))
        notes.append(Note(_AVERAGED, warning=False))
    if table.field == "S" and table.position <= Position.ELEMENT_NODE and not any(note.doubt for note in notes):
        coarse = int(index.coarse[keys >> SHIFT].sum()) if index else copied * len(keys)
        notes += [Note(_COPIED, coarse, code="not_extrapolated", doubt=True)] if coarse else []
    return Piece(keys, values, given, needed, bool(index) or table.position <= Position.ELEMENT_NODE, notes)


def _by_element(table: Table, labels: Array, within: Array | None, values: Array) -> tuple[Array, Array]:
    """Sorted by element, and by the point or node within it. A row that is printed twice counts once."""
    keys, values = _sorted(labels << SHIFT | (0 if within is None else within), values)
    repeats = np.flatnonzero(keys[1:] == keys[:-1]) + 1
    if not len(repeats):
        return keys, values
    # A collapsed element lists one node twice, with a value for each corner.
    if table.position != Position.ELEMENT_NODE and not np.array_equal(values[repeats], values[repeats - 1], True):
        raise InputError(
            f"{table.path} has different values for one point of element {keys[repeats[0]] >> SHIFT}. "
            "Export one frame and one instance at a time, with the report's header."
        )
    keys, rows = np.unique(keys, return_inverse=True)
    return keys, average([(rows, values)], len(keys))


def _blocks(table: Table, index: MeshIndex, keys: Array, values: Array) -> list[tuple[Block, Array]]:
    """Blocks of like elements, each with its elements' labels."""
    starts = _run_starts(keys >> SHIFT)
    labels, counts = keys[starts] >> SHIFT, np.diff(starts, append=len(keys))
    blocks = []
    for kind, of_kind, rows in index.by_kind(_find(table, index, labels, True)):
        for _, of_type in index.types(kind, rows):
            chosen, cells = of_kind[of_type], index.mesh.cells[kind][rows[of_type]]
            if table.position == Position.ELEMENT_NODE:
                wanted = labels[chosen, None] << SHIFT | index.mesh.node_id[cells]
            elif table.position == Position.POINT:
                wanted = labels[chosen, None] << SHIFT | np.arange(1, min(counts[chosen].max(), _MOST_POINTS) + 1)
            else:
                wanted = labels[chosen] << SHIFT
            at = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
            whole = (keys[at] == wanted).reshape(len(chosen), -1).all(axis=1)
            whole &= counts[chosen] <= wanted.size // len(chosen)
            if table.position == Position.POINT and kind == "triangle":
                whole &= counts[chosen] <= 3  # four are those of a quadrilateral
            if not whole.all():
                raise InputError(
                    f"{table.path}: the values of element {labels[chosen[whole.argmin()]]} don't fit its nodes or "
                    f"integration points. Export all of each element's values. {_RIGHT_MESH}"
                )
            in_order = table.position == Position.POINT and at.size == len(keys)  # and so needs no copy
            block = values.reshape(*at.shape, *values.shape[1:]) if in_order else values[at]
            blocks.append((Block(kind, cells, block), labels[chosen]))
    return blocks


def _through_mesh(
    table: Table, index: MeshIndex, labels: Array, within: Array | None, values: Array, shell: bool
) -> tuple[Array, Array, list[Note]]:
    found = _blocks(table, index, *_by_element(table, labels, within, values))
    move = {
        Position.ELEMENT_NODE: from_element_nodes,
        Position.POINT: from_integration_points,
        Position.CENTROID: from_cells,
    }[table.position]
    # Numbering the places afresh keeps the work in proportion to the region, and each shell element to itself.
    places = [block.cells << SHIFT | (elements[:, None] if shell else 0) for block, elements in found]
    keys = np.unique(np.concatenate([place.ravel() for place in places]))
    blocks = [block._replace(cells=np.searchsorted(keys, at)) for (block, _), at in zip(found, places, strict=True)]
    del found, places
    nodal, note = move(blocks, len(keys))
    scope = "left unaveraged" if shell else "averaged over the elements at each node, within each region"
    if shell or table.group.region:
        note = replace(note, message=note.message.replace(AVERAGED, scope))
    return keys, nodal, [note, *([Note(_SHELLS, warning=False)] if shell else [])]
