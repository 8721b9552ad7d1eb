"""CalculiX results.

The records are parsed here because pyvista-frd-reader gives zeros at nodes without results, and merges increments
that share a time, as twin modes do.
"""

import re
import zlib
from collections.abc import Container, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from fepost.errors import InputError
from fepost.interfaces.reader import Reader
from fepost.solution import Array, Mesh, Note, Solution, State
from fepost.toolkit import decode_head, rows_of
from fepost_plugins.readers.calculix_frd_blocks import ELEMENTS, GZIP, Increment, Records, read_records
from fepost_plugins.readers.total_strain import with_total_strain

BLOCKS = {"STRESS", "STRESSI", "MESTRAIN", "TOSTRAIN", "NDTEMP", "PE"}
FREQUENCY, BUCKLING = 2, 4

_NODE_HEADER = re.compile(r"^    2C {18}[ \d]{11}\d|^    1C.*\s+^    1U", re.MULTILINE | re.IGNORECASE)


class CalculixFrd(Reader):
    """CalculiX results (.frd): text or binary, plain or compressed with gzip."""

    @classmethod
    def recognises(cls, path: Path, head: bytes) -> bool:
        if head.startswith(GZIP):
            try:
                head = zlib.decompressobj(wbits=31).decompress(head, len(head) * 4)
            except zlib.error:
                return False
        return bool(_NODE_HEADER.search(decode_head(head)))

    def read_mesh(self, paths: Sequence[Path]) -> Solution:
        return Solution.of_mesh(_mesh(read_records(paths[0], ()), paths[0]))

    def read(self, path: Path, mesh: Mesh | None) -> Solution:
        records = read_records(path, BLOCKS)
        mesh = _mesh(records, path)
        results = {header: blocks for header, blocks in records.results.items() if "STRESS" in blocks}
        if not results:
            note = Note(f"{path.name} has no STRESS. Ask for it with *EL FILE and the line S, ME, and solve again.")
            return replace(Solution.of_mesh(mesh), notes=[note])
        notes = _notes(records, mesh, len(results))

        def gathered(name: str, columns: int, meaning: str = "") -> Array | None:
            lacking = [number for number, blocks in enumerate(results.values(), 1) if name not in blocks]
            if len(lacking) == len(results):
                return None
            if lacking and meaning:
                notes.append(Note(f"There is no {meaning} ({name}) in states {lacking}. Ask for it in every step."))
            values = np.full((len(results), mesh.node_count, columns), np.nan)
            for state, blocks in zip(values, results.values(), strict=True):
                if name in blocks:
                    state[_rows(blocks[name][0], mesh.node_id, name, path)] = blocks[name][1]
            return values

        stress, temperature = gathered("STRESS", 6), gathered("NDTEMP", 1, "temperature")
        assert stress is not None
        notes += _doubt_of_bending(mesh, stress)
        solution = Solution(
            mesh,
            stress,
            strain=gathered("MESTRAIN", 6, "strain"),
            temperature=None if temperature is None else temperature[..., 0],
            states=[_state(header, blocks) for header, blocks in results.items()],
            plastic=_plastic(records),
            notes=notes,
        )
        total = gathered("TOSTRAIN", 6, "strain") if solution.strain is None else None
        if total is None:
            return solution
        return with_total_strain(solution, total, "TOSTRAIN", "Ask for ME under *EL FILE and solve again.")


def _rows(ids: Array, node_id: Array, owner: str, path: Path) -> Array:
    if np.array_equal(ids, node_id):
        return np.arange(len(ids))
    rows = rows_of(ids.ravel(), node_id).reshape(ids.shape)
    if (rows < 0).any():
        raise InputError(f"{path}: node {ids[rows < 0][0]} of {owner} is not in the list of nodes. Solve again.")
    return rows


def _mesh(records: Records, path: Path) -> Mesh:
    mesh = Mesh(records.node_id.astype(np.int64), records.points.astype(float))
    members: dict[str, list[Array]] = {}
    for code, rows in records.elements.items():
        kind, order = ELEMENTS[code]
        mesh.cells[kind] = _rows(rows[:, 2:][:, order], mesh.node_id, "an element", path)
        mesh.element_id[kind] = rows[:, 0]
        for material in records.materials.keys() & set(np.unique(rows[:, 1]).tolist()):
            members.setdefault(records.materials[material], []).append(mesh.cells[kind][rows[:, 1] == material].ravel())
    if len(members) > 1:
        mesh.sets = {name: np.unique(np.concatenate(nodes)) for name, nodes in sorted(members.items())}
    return mesh


def _state(header: Increment, blocks: Container[str]) -> State:
    step = f"step {header.step}" if header.step else f"result {header.number}"
    if header.analysis == FREQUENCY:
        return State(f"{step}, mode {header.mode or ''}".strip(), is_mode=True, frequency=header.value)
    if "STRESSI" in blocks:
        return State(f"{step}, real part of a harmonic response", is_mode=True, frequency=header.value)
    if header.analysis == BUCKLING and header.value:
        return State(f"{step}, buckling factor {header.value:g}", is_mode=True)
    return State(f"{step}, increment {header.increment}" if header.increment else step, header.value)


def _plastic(records: Records) -> bool | None:
    if any((np.abs(blocks["PE"][1]) > 1e-9).any() for blocks in records.results.values() if "PE" in blocks):
        return True
    static = [
        blocks
        for header, blocks in records.results.items()
        if "STRESS" in blocks and not _state(header, blocks).is_mode
    ]
    # Plastic strain only grows, so the last increment speaks for those before it.
    return False if static and "PE" in static[-1] else None


def _notes(records: Records, mesh: Mesh, states: int) -> list[Note]:
    notes = []
    if len(records.results) > states:
        left_out = len(records.results) - states
        notes.append(Note(f"Increments without stress are not counted as states: {left_out} here.", warning=False))
    if any(blocks["STRESSI"][1].any() for blocks in records.results.values() if "STRESSI" in blocks):
        notes.append(
            Note("Some stresses are complex (STRESSI), and only their real part is read: amplitudes may be too low.")
        )
    shared = np.bincount(np.concatenate([np.empty(0, int), *mesh.sets.values()])) > 1
    if shared.any():
        notes.append(Note("CalculiX averages stress where materials meet, which can hide a peak.", int(shared.sum())))
    return notes


def _doubt_of_bending(mesh: Mesh, stress: Array) -> list[Note]:
    """A file gives shells and plane solids the same types, but only shells leave z = 0 or carry shear across it."""
    flat = {kind: cells for kind, cells in mesh.cells.items() if kind.startswith(("line", "triangle", "quad"))}
    if not flat:
        return []
    assert mesh.points is not None
    size = np.fmax.reduce(np.abs(stress), axis=(0, 1))
    extent = np.abs(mesh.points).max(axis=0)
    if extent[2] < 1e-9 * extent.max() and size[4:].max() < 1e-4 * size.max():
        flat = {kind: cells for kind, cells in flat.items() if kind.startswith("line")}
    message = "In shells and beams that are not expanded, stress leaves out bending. Solve with OUTPUT=3D."
    return [Note(message, len(np.unique(np.concatenate(list(flat.values()), axis=None))))] if flat else []
