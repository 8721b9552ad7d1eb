"""One increment of a .frd file as a state, with the doubts that its values raise."""

from dataclasses import dataclass, replace

import numpy as np

from fepost.solution import Array, Mesh, Note, Solution
from fepost.toolkit import rows_of
from fepost_plugins.readers.calculix_frd.creep import CreepShare
from fepost_plugins.readers.calculix_frd.deck_facts import DeckFacts
from fepost_plugins.readers.calculix_frd.frd_bytes import FrdBytes
from fepost_plugins.readers.calculix_frd.frd_records import Blocks, read_block
from fepost_plugins.readers.calculix_frd.yielding import judged_by_stress
from fepost_plugins.readers.total_strain import with_total_strain

ASK_FOR_ME = "Ask for ME under *EL FILE and solve again."
_ALWAYS_COARSE, _PERHAPS_COARSE = ("tetra", "wedge", "triangle"), ("hexahedron", "quad")
_UNIFORM = 0.02  # of the peak: an element whose nodes differ by less has no gradient to miss


@dataclass
class IncrementDecoder:
    source: FrdBytes
    mesh: Mesh
    results: list[Blocks]
    one_point_deck: bool
    whole_states: set[int]
    """Those that are neither vibrations nor perturbations."""
    loaded: tuple[Array, Array] | None = None
    """Where TOSTRAIN serves as strain: the stress and strain of a state that showed it free of thermal strain."""
    yielding: DeckFacts | None = None
    """Where no strain shows whether the part yielded: the deck, which says at what stress it would."""
    creep: CreepShare | None = None
    _strays: int = 0

    def values(self, state: int, name: str) -> Array | None:
        """(1, nodes, columns)"""
        if name not in self.results[state]:
            return None
        ids, table = read_block(self.source, self.results[state][name])
        values = np.full((1, self.mesh.node_count, table.shape[1]), np.nan)
        if np.array_equal(ids, self.mesh.node_id):
            values[0] = table
        else:
            rows = rows_of(ids, self.mesh.node_id)
            values[0, rows[rows >= 0]] = table[rows >= 0]
            self._strays = max(self._strays, int((rows < 0).sum()))
        return values

    def has_yielded(self, state: int) -> bool:
        strain = self.values(state, "PE")
        return strain is not None and bool((np.abs(strain) > 1e-9).any())

    def creep_strain(self, state: int) -> Array | None:
        """(1, nodes)"""

        def inelastic(state: int) -> Array:
            values = self.values(state, "PE")
            assert values is not None
            return values[0, :, 0]

        strain = self.creep.of(state, inelastic) if self.creep else None
        return None if strain is None else strain[None]

    def __call__(self, state: int) -> Solution:
        self._strays = 0
        stress, heat = self.values(state, "STRESS"), self.values(state, "NDTEMP")
        assert stress is not None
        imaginary = self.values(state, "STRESSI")
        larger = max((part[0] for part in (stress, imaginary) if part is not None), key=_size)
        notes = [*_doubt_of_bending(self.mesh, larger), *self._doubt_of_one_point(state, larger)]
        if self._strays:
            message = "Results at nodes that are not in the file's mesh were left out. Solve without *MODEL CHANGE."
            notes.append(Note(message, self._strays, code="partial_model", doubt=True))
        strain = self.values(state, "TOSTRAIN" if self.loaded else "MESTRAIN")
        solution = Solution(self.mesh, stress, strain, None if heat is None else heat[..., 0], notes=notes)
        solution.stress_imaginary, solution.plastic = imaginary, self.has_yielded(state)
        solution.creep_strain = self.creep_strain(state)
        if self.yielding and state in self.whole_states:
            solution = judged_by_stress(solution, stress[0], self.yielding)
        if self.loaded and strain is not None:
            both = Solution(self.mesh, np.concatenate([self.loaded[0], stress]))
            if with_total_strain(both, np.concatenate([self.loaded[1], strain]), "TOSTRAIN", "").strain is None:
                message = f"Some states have no strain, as their TOSTRAIN may include thermal strain. {ASK_FOR_ME}"
                return replace(solution, strain=None, notes=[*notes, Note(message, code="missing_values")])
        return solution

    def _doubt_of_one_point(self, state: int, stress: Array) -> list[Note]:
        """The file gives C3D8 and C3D8R one type. But the error estimate, from an element's points, is 0 with one."""
        if not self.mesh.cells.keys() & {*_ALWAYS_COARSE, *_PERHAPS_COARSE}:
            return []
        error, known = self.values(state, "ERROR"), np.nan_to_num(stress)
        size = np.abs(known).max(axis=1)
        coarse = np.zeros(self.mesh.node_count, bool)
        for kind in self.mesh.cells.keys() & {*_ALWAYS_COARSE, *_PERHAPS_COARSE}:
            cells = self.mesh.cells[kind]
            cells = cells[size[cells].max(axis=1) > size.max() / 2]
            if kind in _PERHAPS_COARSE and error is not None:
                cells = cells[(error[0, cells, 0] == 0).all(axis=1)]
            elif kind in _PERHAPS_COARSE and not self.one_point_deck:
                continue
            for column in stress.T:
                coarse[cells[np.ptp(column[cells], axis=1) > _UNIFORM * size.max()]] = True
        message = (
            "Highly stressed elements have one integration point, or two in a wedge, so the peak at the surface is "
            "missed. Solve with quadratic elements, such as C3D20R or C3D10."
        )
        return [Note(message, int(coarse.sum()), code="not_extrapolated", doubt=True)] if coarse.any() else []


def _size(stress: Array) -> float:
    return float(np.fmax.reduce(np.abs(stress), axis=None, initial=0))


def _doubt_of_bending(mesh: Mesh, stress: Array) -> list[Note]:
    """A file gives shells and plane solids the same types, but only shells leave z = 0 or carry shear across it."""
    flat = {kind: cells for kind, cells in mesh.cells.items() if kind.startswith(("line", "triangle", "quad"))}
    if not flat:
        return []
    assert mesh.points is not None
    size = np.fmax.reduce(np.abs(stress), axis=0)
    extent = np.fmax.reduce(np.abs(mesh.points), axis=0)
    if extent[2] < 1e-9 * extent.max() and not size[4:].max() > 1e-4 * size.max() + 1e-9:
        flat = {kind: cells for kind, cells in flat.items() if kind.startswith("line")}
    if not flat:
        return []
    message = "In shells and beams that are not expanded, stress leaves out bending. Solve with OUTPUT=3D."
    nodes = len(np.unique(np.concatenate(list(flat.values()), axis=None)))
    return [Note(message, nodes, code="bending_lost", doubt=True)]
