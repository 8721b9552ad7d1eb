"""The cut faces that the components and constraints of an ANSYS model show."""

import re
from collections import defaultdict

import numpy as np

from fepost.solution import Array, Mesh
from fepost_plugins.readers.cut_faces import cut_name, is_plane_of_symmetry

_LOW_EDGE = re.compile(r"(.+_M\d\d)L")  # as the CYCLIC command names each pair of matching edges
_SELECTING_OR_HOLDING = re.compile(rb"^[ \t]*(d|cmsel|nsel|nall|alls\w*)\b[ \t]*,?([^\n!$]*)", re.I | re.M)
_AXES = {"UX": [0], "UY": [1], "UZ": [2], "ALL": [0, 1, 2]}
_ZERO = re.compile(r"[-+]?[0.]*(E[-+]?\d+)?")


def cyclic_cuts(mesh: Mesh) -> dict[str, Array]:
    pairs = [low[1] for name in mesh.sets if (low := _LOW_EDGE.fullmatch(name)) and f"{low[1]}H" in mesh.sets]
    edges = [pair + edge for pair in pairs for edge in "LH"]
    return {cut_name("cyclic", edge.removeprefix("CYCLIC_")): mesh.sets[edge] for edge in edges}


def _held(mesh: Mesh, commands: bytes) -> Array:
    """(nodes, 3): where a D command holds a displacement at zero. ALL is followed only after a CMSEL."""
    held, selected, numbers = np.zeros((mesh.node_count, 3), bool), "", defaultdict(list)
    for command in _SELECTING_OR_HOLDING.finditer(commands):
        fields = [field.strip() for field in command[2].decode(errors="replace").upper().split(",")] + ["", ""]
        if command[1].lower() != b"d":
            selected = fields[1] if command[1].lower() == b"cmsel" and fields[0] in ("S", "") else ""
        elif _ZERO.fullmatch(fields[2]):
            target = selected if fields[0] == "ALL" else fields[0]
            for axis in (axis for label in (fields[1], *fields[6:]) for axis in _AXES.get(label, ())):
                if target.isdecimal():
                    numbers[axis].append(float(target))
                elif target in mesh.sets:
                    held[mesh.sets[target], axis] = True
    for axis, nodes in numbers.items():
        held[:, axis] |= np.isin(mesh.node_id, nodes)
    return held


def symmetry_cuts(mesh: Mesh, commands: bytes) -> dict[str, Array]:
    if mesh.points is None or not any("SYM" in name for name in mesh.sets):
        return {}
    held = _held(mesh, commands)
    return {
        cut_name("symmetry", name): nodes
        for name, nodes in mesh.sets.items()
        if is_plane_of_symmetry(name, mesh.points[nodes], set(np.flatnonzero(held[nodes].all(axis=0)).tolist()))
    }
