"""From the numbers that Abaqus gives to an assembly's nodes and elements back to those of its instances."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fepost.errors import InputError
from fepost.solution import Array, Mesh
from fepost_plugins.readers.abaqus_common.mesh import Finder
from fepost_plugins.readers.abaqus_common.tables import Position, Table


class Numbers(NamedTuple):
    """Row for row: Abaqus's own number, the instance's name, and the label there."""

    internal: Array
    instance: Array
    label: Array


@dataclass
class Renumbering:
    nodes: Numbers
    elements: Numbers

    def __post_init__(self) -> None:
        self._nodes, self._elements = Finder(self.nodes.internal), Finder(self.elements.internal)

    def tables(self, table: Table) -> Iterator[Table]:
        """One for each instance. What Abaqus has added to the model, as for contact, is passed over."""
        numbers, finder = (
            (self.nodes, self._nodes) if table.position == Position.NODE else (self.elements, self._elements)
        )
        rows = finder.rows(table.labels)
        table, rows = table.rows(rows >= 0), rows[rows >= 0]
        table = replace(table, labels=numbers.label[rows])
        if table.position == Position.ELEMENT_NODE and table.within is not None:
            table.within = np.append(self.nodes.label, 0)[self._nodes.rows(table.within)]
        for name in dict.fromkeys(numbers.instance[rows].tolist()):
            yield replace(table.rows(numbers.instance[rows] == name), group=table.group._replace(instance=name))


def _partners(own: Array, others: Array) -> Array:
    """For each cell, as (nodes, 3) positions, the nearest of the others if all its nodes are near too; or -1."""
    from scipy.spatial import KDTree

    # A tie or contact pair may have moved a node a little.
    allowance = 0.1 * np.linalg.norm(np.ptp(own, axis=1), axis=1)

    def checked(rows: Array) -> Array:
        return np.where(np.linalg.norm(others[rows] - own, axis=2).max(axis=1) <= allowance, rows, -1)

    if len(own) == len(others) and (in_order := checked(np.arange(len(own)))).min() >= 0:
        return in_order
    return checked(KDTree(others.mean(axis=1)).query(own.mean(axis=1))[1])


def by_position(path: Path, own: Mesh, deck: Mesh) -> Renumbering:
    """Match the mesh that a results file holds to the deck that it was solved from."""
    assert own.points is not None and deck.points is not None
    instance = np.zeros(deck.node_count, object)
    for name, members in deck.instances.items():
        instance[members] = name
    nodes, elements = np.full(own.node_count, -1), []
    for kind in own.cells.keys() - {"vertex", "line", "line3"}:
        cells = own.cells[kind]
        rows = _partners(own.points[cells], deck.points[deck.cells[kind]]) if kind in deck.cells else np.array([-1])
        if rows.min() < 0 or len(np.unique(rows)) < len(rows):
            raise InputError(
                f"{path}: its {kind} elements can't be matched one for one, by position, to those of the mesh. "
                "Name the deck that these results were solved on, or leave the mesh out."
            )
        nodes[cells] = deck.cells[kind][rows]
        elements.append((own.element_id[kind], instance[deck.cells[kind][rows, 0]], deck.element_id[kind][rows]))
    if not elements:
        raise InputError(f"{path} has no solid, plane or shell elements to match to the mesh. Leave the mesh out.")
    used = nodes[nodes >= 0]
    return Renumbering(
        Numbers(own.node_id[nodes >= 0], instance[used], deck.node_id[used]),
        Numbers(*map(np.concatenate, zip(*elements, strict=True))),
    )
