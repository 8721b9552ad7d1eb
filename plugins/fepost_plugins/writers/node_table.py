from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from fepost.interfaces.writer import Writer
from fepost.solution import Array, Mesh
from fepost.toolkit import write_csv
from fepost_plugins.writers._columns import scalar_columns

ENDLESS = 1e30  # solvers can't read "inf"


def _cells(values: Array) -> Iterator[Any]:
    if values.dtype.kind != "f":
        return iter(values.tolist())
    return (None if value != value else value for value in np.minimum(values, ENDLESS).tolist())


class NodeTable(Writer):
    """life.csv: one row for each evaluated node, by number and position, to map back onto the solver's mesh."""

    def write(self, mesh: Mesh, fields: Mapping[str, Array], folder: Path) -> None:
        shortest = np.fmin.reduce([values for name, values in fields.items() if name.startswith("life_")])
        instance = np.zeros(mesh.node_count, np.int64)
        for number, nodes in enumerate(mesh.instances.values(), start=1):
            instance[nodes] = number
        rows = np.flatnonzero(~np.isnan(shortest))
        rows = rows[np.lexsort((shortest[rows], mesh.node_id[rows], instance[rows]))]
        # Where bodies meet, the solver has one node for all their copies: it gets the shortest life.
        place = np.column_stack([instance, mesh.node_id, *([] if mesh.points is None else [mesh.points])])[rows]
        rows = rows[np.diff(place, axis=0, prepend=np.nan).any(axis=1)]

        columns = {"node_id": mesh.node_id} | (
            {} if mesh.points is None else dict(zip("xyz", mesh.points.T, strict=True))
        )
        columns |= scalar_columns({name: values for name, values in fields.items() if not name.startswith("normal_")})
        if len(mesh.instances) > 1:
            columns["instance"] = np.array(["", *mesh.instances])[instance]
        write_csv(folder / "life.csv", list(columns), zip(*(_cells(c[rows]) for c in columns.values()), strict=True))
