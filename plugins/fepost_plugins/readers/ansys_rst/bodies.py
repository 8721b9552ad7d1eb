"""The mesh of a result file, in which each body, and each face of a shell, has nodes of its own."""

from dataclasses import dataclass, replace

import numpy as np

from fepost.solution import Array, Mesh, Note
from fepost_plugins.readers import ansys_elements as elements
from fepost_plugins.readers.ansys_cuts import cyclic_cuts
from fepost_plugins.readers.ansys_rst.model import NODE_COMPONENT, Model

# The layers of these older composites are stored in ways of their own.
_OLD_LAYERED = {46, 91, 99, 191}
_READ = sorted((elements.SOLIDS | elements.PLANES | elements.SHELLS) - _OLD_LAYERED)


@dataclass
class Bodies:
    """Each array has a row for each cell: an element, or one face of a shell."""

    mesh: Mesh
    element: Array
    """The model's row."""
    is_top: Array
    is_read: Array
    """False for elements that give no stress to their nodes."""
    rows: Array
    """Node lists as indices into the mesh, with -1 for no node and for one that the list repeats."""
    notes: list[Note]


def _own_nodes(rows: Array, body: Array, node_count: int) -> Array:
    """Point the cells of each body at copies of the nodes that an earlier body has. Returns every node's original."""
    originals = [np.arange(node_count)]
    # The extra last place takes the -1 of an absent node.
    taken, own = np.zeros(node_count + 1, bool), np.full(node_count + 1, -1)
    strays = np.flatnonzero(body < 0)
    total = node_count
    for number in np.unique(body[body >= 0]):
        members = np.flatnonzero(body == number)
        used = elements.nodes_of(rows[members], node_count)
        shared = used[taken[used]]
        taken[used] = True
        if len(shared):
            own[used], own[shared] = used, total + np.arange(len(shared))
            rows[members] = own[rows[members]]
            # A load or contact element goes with the body that it lies on, or it would join two.
            lies_on = ((own[rows[strays]] >= 0) | (rows[strays] < 0)).all(axis=1)
            rows[strays[lies_on]] = own[rows[strays[lies_on]]]
            strays, own[used] = strays[~lies_on], -1
            originals.append(shared)
            total += len(shared)
    return np.concatenate(originals)


def _without_repeats(rows: Array, blocks: list[elements.Block]) -> None:
    """A collapsed element counts once in the mean at a node, like any other."""
    for block in blocks:
        unused = np.setdiff1d(np.arange(rows.shape[1]), block.places)
        rows[block.rows[:, None], unused] = -1


def _flipped_shell_nodes(corners: Array) -> int:
    """Neighbours whose normals agree run along their common edge in opposite directions."""
    edges = np.stack([corners, np.roll(corners, -1, axis=1)], axis=-1).reshape(-1, 2)
    edges, uses = np.unique(edges[edges[:, 0] != edges[:, 1]], axis=0, return_counts=True)
    return len(np.unique(edges[uses > 1]))


def add_components(mesh: Mesh, model: Model, element_id: Array, rows: Array) -> None:
    for name, (kind, packed) in model.components.items():
        if kind == NODE_COMPONENT:
            members = np.flatnonzero(elements.in_component(packed, mesh.node_id))
        else:
            members = elements.nodes_of(rows[elements.in_component(packed, element_id)], mesh.node_count)
        if len(members):
            mesh.sets[name] = members
    mesh.sets |= cyclic_cuts(mesh)


def _without_nodes_of_copy(model: Model, kept: Array) -> Model:
    """Those that only elements outside the `kept` rows use."""
    count = len(model.node_id)
    stays = np.ones(count, bool)
    stays[elements.nodes_of(model.rows, count)] = False
    stays[elements.nodes_of(model.rows[kept], count)] = True
    moved = np.append(np.where(stays, np.cumsum(stays) - 1, -1), -1).astype(model.rows.dtype)
    return replace(model, node_id=model.node_id[stays], points=model.points[stays], rows=moved[model.rows])


def split_bodies(model: Model, sector_elements: int) -> Bodies:
    """`sector_elements` is the highest element number in the base sector of a cyclic model, else 0."""
    notes = list(model.notes)
    kept = np.flatnonzero(model.element_id <= (sector_elements or np.inf))
    if twins := len(model.element_id) - len(kept):
        model = _without_nodes_of_copy(model, kept)
        message = f"The file stores its sector twice. The copy's {twins} elements were left out, with their nodes."
        notes.append(Note(message, warning=False))
    shells = kept[np.isin(model.routine[kept], list(elements.SHELLS - _OLD_LAYERED))]
    element = np.concatenate([kept, shells])
    routine, material, rows = model.routine[element], model.material[element], model.rows[element]
    is_read, is_top = np.isin(routine, _READ), np.arange(len(element)) >= len(kept)
    is_shell = is_read & np.isin(routine, list(elements.SHELLS))

    body = np.where(is_read, (is_shell.astype(np.int64) + is_top << 32) + np.abs(material), -1)
    original = _own_nodes(rows, body, len(model.node_id))
    mesh = Mesh(model.node_id[original], model.points[original])
    blocks = elements.cell_blocks(model.shape[element], model.nodes[element])
    notes += elements.add_cells(mesh, blocks, rows, model.element_id[element], routine)
    add_components(mesh, model, model.element_id[element], rows)
    for number in np.unique(material[is_read]):
        mesh.sets[f"material_{number}"] = elements.nodes_of(rows[is_read & (material == number)], mesh.node_count)

    on_top = elements.nodes_of(rows[is_top], mesh.node_count)
    if meeting := np.setdiff1d(np.arange(len(model.node_id), mesh.node_count), on_top).size:
        notes.append(Note("Where materials meet, a node is repeated, with the value of each.", meeting, False))
    if len(shells):
        mesh.sets["shell_bottom"] = elements.nodes_of(rows[is_shell & ~is_top], mesh.node_count)
        mesh.sets["shell_top"] = on_top
        message = "Shell nodes and elements come twice, once for each face: see the sets shell_bottom and shell_top."
        notes.append(Note(message, len(on_top), False))
        if flipped := _flipped_shell_nodes(rows[is_top, :4]):
            message = "Shells branch, or their normals disagree, so top and bottom faces are averaged together there."
            message += " Bending stress is too low: give each side its own material."
            notes.append(Note(message, flipped, code="bending_lost", doubt=True))
    if (unread := ~is_read & ~np.isin(routine, list(elements.OVERLAYS))).any():
        message = f"No results are read from these elements: {elements.tally(routine[unread])}."
        notes.append(Note(f"{message} Where they may crack, model them as solids or shells.", code="left_out"))
    _without_repeats(rows, blocks)
    return Bodies(mesh, element, is_top, is_read, rows, notes)
