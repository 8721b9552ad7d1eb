"""What readers of nodal tables share: matching rows by node number, and adding up the parts of strain."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fepost.errors import InputError
from fepost.solution import Array, Note, Solution
from fepost_plugins.readers.creep_strain import accumulated, if_any

STRAIN_PARTS = ("total", "elastic", "plastic", "creep")
"""The total is mechanical: the sum of the others, without thermal strain."""


def node_numbers(values: Array, where: str) -> Array:
    whole = (values == np.rint(values)) & (np.abs(values) < 2.0**53)
    if not whole.all():
        raise InputError(f"{where}: {values[~whole][0]:g} is not a node number. Check the columns, or export it again.")
    return values.astype(np.int64)


def matching_rows(node_id: Array, where: str, wanted: Array, wanted_where: str) -> Array | slice:
    """The rows that put `node_id` in the order of `wanted`. A repeated number keeps the order of its repeats."""
    if np.array_equal(node_id, wanted):
        return slice(None)
    order, wanted_order = np.argsort(node_id, kind="stable"), np.argsort(wanted, kind="stable")
    if not np.array_equal(node_id[order], wanted[wanted_order]):
        lone = np.setxor1d(node_id, wanted)
        example = f"node {lone[0]} is in only one" if len(lone) else "some are repeated in only one"
        raise InputError(
            f"{where} ({len(node_id)} rows) does not hold the same nodes as {wanted_where} ({len(wanted)} rows): "
            f"{example}. Export both again, whole and for the same selection."
        )
    rows = np.empty(len(wanted), np.int64)
    rows[wanted_order] = order
    return rows


def repeats_note(node_id: Array) -> list[Note]:
    ordered = np.sort(node_id)
    repeated = len(np.unique(ordered[1:][ordered[1:] == ordered[:-1]]))
    message = "Some nodes are listed more than once, as for each body or shell face. Each value is evaluated apart."
    return [Note(message, repeated, warning=False)] if repeated else []


def with_mechanical_strain(solution: Solution, parts: Mapping[str, Array], export: str) -> Solution:
    """Set the strain from arrays named as in `STRAIN_PARTS`, which may be changed. `export` says how to get it all."""
    plastic = bool((np.abs(parts["plastic"]) > 0).any()) if "plastic" in parts else None
    notes, lacks_plastic = solution.notes, plastic is None
    if "creep" in parts and solution.creep_strain is None:
        solution = replace(solution, creep_strain=if_any(accumulated(parts["creep"], solution.mesh.node_count)))
    if solution.creep_strain is not None:
        plastic = True
        if "elastic" in parts and not {"total", "creep"} & parts.keys():
            message = f"The part creeps, but its strain is given without creep, so lives may be too long. {export}"
            notes = [*notes, Note(message, code="doubtful_strain", doubt=True)]
    if "total" in parts:
        strain = parts["total"]
    elif "elastic" in parts:
        strain = parts["elastic"]
        for name in {"plastic", "creep"} & parts.keys():
            strain += parts[name]
        if lacks_plastic:
            message = f"Only elastic strain is given. If the part yielded, lives are too long. {export}"
            notes = [*notes, Note(message, code="doubtful_strain")]
    elif parts:
        refusal = f"The strain was left out, because its elastic part is missing. {export}"
        return replace(solution, plastic=plastic, strain_refusal=refusal)
    else:
        return replace(solution, plastic=plastic or solution.plastic)
    return replace(solution, strain=strain, plastic=plastic, notes=notes)
