"""From NLIST and ELIST to a mesh."""

import numpy as np

from fepost.errors import InputError
from fepost.solution import Array, Mesh, Note, Solution
from fepost_plugins.readers.ansys_elements import MAX_NODES, Shape, build_mesh, node_rows
from fepost_plugins.readers.ansys_listing.pages import Contents, ElementList
from fepost_plugins.readers.nodal_tables import node_numbers

_SAMPLE = 200
_BY_NODE_COUNT = {1: Shape.POINT, 2: Shape.LINE, 3: Shape.LINE, 5: Shape.QUAD, 6: Shape.TRIANGLE, 9: Shape.QUAD}


def _element_table(elements: ElementList) -> tuple[Array, Array, Array, Array]:
    """Each element's number, type number, count of nodes, and nodes padded with 0."""
    numbers, starts = node_numbers(elements.numbers.finish(), str(elements.path)), elements.starts.finish()
    counts = np.diff(starts, append=len(numbers)) - elements.attributes
    wrong = (counts < 1) | (counts > MAX_NODES) | (counts == 7)
    if len(starts) > 1 and not wrong.any():
        alike = counts[:-1][numbers[starts[:-1] + 2] == numbers[starts[-1] + 2]]
        wrong[-1] = len(alike) and counts[-1] < alike.min()
    if not len(starts) or wrong.any():
        which = f"element {numbers[starts[wrong][0]]}" if len(starts) else "the first element"
        raise InputError(
            f"{elements.path}: {which} has the wrong number of nodes. The file is cut short or its columns run "
            "together. List it again, or write the mesh with CDWRITE,GEOM."
        )
    nodes = np.zeros((len(starts), counts.max()), np.int64)
    for place in range(nodes.shape[1]):
        has = counts > place
        nodes[has, place] = numbers[starts[has] + elements.attributes + place]
    return numbers[starts], numbers[starts + 2], counts, nodes


def _shape(count: int, rows: Array, points: Array) -> Shape:
    """ELIST names no element types, so four or eight nodes are a solid or a facet according to where they lie."""
    if count >= 10:
        return Shape.TETRA if count == 10 else Shape.BRICK
    if count not in (4, 8):
        return _BY_NODE_COUNT[count]
    if (rows[:, :count] < 0).any():
        return Shape.QUAD
    corners = points[rows[:, :count]]
    edges = corners[:, 1:] - corners[:, :1]
    if count == 8:
        off_middle = np.linalg.norm(edges[:, 3] - edges[:, 0] / 2, axis=1)
        return Shape.QUAD if np.mean(off_middle < 0.3 * np.linalg.norm(edges[:, 0], axis=1)) > 0.5 else Shape.BRICK
    volume = np.abs(np.linalg.det(edges))
    return Shape.TETRA if np.mean(volume > 0.2 * np.linalg.norm(edges, axis=2).prod(axis=1)) > 0.5 else Shape.QUAD


def listed_mesh(contents: Contents) -> Solution | None:
    """The mesh as a solution of no states, or None if the files list neither nodes nor elements."""
    path, elements = contents.nodes.path, contents.elements
    if not len(contents.nodes.rows):
        if len(elements.numbers):
            raise InputError(
                f"{elements.path} is an ELIST listing of {len(elements.starts)} elements, without their nodes' "
                f'positions or any stress. Name it with its NLIST: mesh = ["nlist.txt", "{elements.path.name}"].'
            )
        return None
    table = contents.nodes.rows.finish()
    node_id, first = np.unique(node_numbers(table[:, 0], str(path)), return_index=True)
    points = table[first, 1:]
    if not np.array_equal(points[np.searchsorted(node_id, table[:, 0])], table[:, 1:]):
        raise InputError(f"{path} lists a node twice, in different places. List the nodes of one mesh, once.")
    if not len(elements.numbers):
        return Solution.of_mesh(Mesh(node_id, points))

    element_id, types, counts, nodes = _element_table(elements)
    once = np.sort(np.unique(element_id, return_index=True)[1])
    element_id, types, counts, nodes = element_id[once], types[once], counts[once], nodes[once]
    shape = np.empty(len(element_id), int)
    kinds = types * (MAX_NODES + 1) + counts
    for kind in np.unique(kinds):
        members = np.flatnonzero(kinds == kind)
        sample = members[:: len(members) // _SAMPLE + 1]
        rows = node_rows(elements.path, node_id, element_id[sample], nodes[sample])
        shape[members] = _shape(int(counts[members[0]]), rows, points)
    mesh, notes = build_mesh(elements.path, node_id, points, element_id, np.zeros_like(types), nodes, shape)
    mesh.element_type.clear()
    if unused := int((~np.isin(node_id, nodes)).sum()):
        message = f"Some nodes are in no element. Check that {elements.path.name} is whole."
        notes.append(Note(message, unused, code="cut_short"))
    return Solution(mesh, np.empty((0, mesh.node_count, 6)), notes=notes)
