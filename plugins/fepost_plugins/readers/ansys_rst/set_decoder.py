"""One result set as a state, with what the engineer should know about how its values reached the nodes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fepost.solution import Array, Note, Solution
from fepost_plugins.readers.ansys_elements import nodes_of
from fepost_plugins.readers.ansys_rst.element_records import Fields, Item
from fepost_plugins.readers.ansys_rst.model import ElementType
from fepost_plugins.readers.ansys_rst.nodal_values import FieldReader
from fepost_plugins.readers.ansys_rst.result_sets import ResultSet
from fepost_plugins.readers.creep_strain import CreepPath

_COPIED, _COPIED_WHERE_NONLINEAR = 0, 1  # ERESX,NO and the default
_MISSED = "so the peak at the surface is missed"
_REMARKS = {
    "layered": Note(
        "Layered elements give results on their two outer faces only; inner layers are not assessed. To assess one, "
        "list it with LAYER and PRNSOL.",
        code="left_out",
    ),
    "angled": Note(
        "Elements whose layers lie at an angle to their axes were left without results. To assess them, export with "
        "fepost_export.mac.",
        code="left_out",
    ),
    "averaged": Note(
        "The file holds nodal averages (OUTRES,NAR) in place of element results; they may span materials. Where "
        "materials meet, solve with OUTRES,STRS,ALL.",
        code="averaged_across_materials",
    ),
}


def _has_one_point(kind: ElementType) -> bool:
    reduced = {45: kind.keyopt[2], 182: kind.keyopt[1], 185: kind.keyopt[2], 285: 1}
    return reduced.get(kind.routine) == 1


@dataclass
class SetDecoder:
    reader: FieldReader
    sets: list[ResultSet]
    strain_parts: list[set[Item]]
    """For each set, what must be written for its strain to be whole."""
    heated: bool
    copy: FieldReader | None = None
    """Of a cyclic sector's second copy."""
    creep_sets: Sequence[int] = ()
    """Those that give creep strain, where there is any."""
    _path: CreepPath | None = None
    _followed: int = -1

    def __call__(self, state: int) -> Solution:
        solved = self.sets[state]
        fields, imaginary = self.reader.read(solved), None
        if solved.partner:
            reader = self.copy if self.copy and solved.in_copy else self.reader
            imaginary = solved.sign * reader.read(solved.partner).stress
        elif solved.state.is_complex:
            imaginary = np.full_like(fields.stress, np.nan)
        if imaginary is not None:  # one part alone would pass for the amplitude
            fields.stress[np.isnan(imaginary)] = np.nan
        whole = self.strain_parts[state] <= fields.written
        notes = [note for key, note in _REMARKS.items() if key in fields.remarks]
        if "averaged" not in fields.remarks:
            method = "Nodal values are ANSYS's own at each element's corners, averaged within each material."
            notes.append(Note(method, warning=False))
        notes += self._copied_values(self.sets[state].header[16], fields)
        if Item.CREEP in fields.nonzero:
            notes.append(Note("The strain includes creep strain.", warning=False))
        if not self.heated and np.nan_to_num(fields.temperature).any():
            message = "A few elements have a temperature in some states only, and it was left out. Give every node one."
            notes.append(Note(message, code="left_out"))
        return Solution(
            self.reader.bodies.mesh,
            fields.stress[None],
            fields.strain[None] if whole else None,
            fields.temperature[None],
            plastic=bool(fields.nonzero & {Item.PLASTIC, Item.CREEP}),
            notes=notes,
            stress_imaginary=None if imaginary is None else imaginary[None],
            creep_strain=self._creep_strain(state, fields),
        )

    def is_inelastic(self, state: int) -> bool:
        return bool(self.reader.read(self.sets[state]).nonzero & {Item.PLASTIC, Item.CREEP})

    def _creep_strain(self, state: int, fields: Fields) -> Array | None:
        """It adds up over the sets before. States mostly come in order, so the sum so far is kept."""
        if state not in self.creep_sets or fields.creep is None:
            return None
        if self._path is None or state < self._followed:
            self._path, self._followed = CreepPath(len(fields.creep)), -1
        for earlier in self.creep_sets:
            if self._followed < earlier < state and (tensor := self.reader.read(self.sets[earlier]).creep) is not None:
                self._path.extend_to(tensor)
        self._followed = state
        return self._path.extend_to(fields.creep)[None]

    def _nodes(self, cells: list[Array]) -> Array:
        bodies = self.reader.bodies
        return nodes_of(bodies.rows[np.concatenate([np.empty(0, int), *cells])], bodies.mesh.node_count)

    def _copied_values(self, rule: int, fields: Fields) -> list[Note]:
        if Item.STRESS not in fields.written:
            return []
        found: list[tuple[str, int | None]] = []
        if rule == _COPIED:
            message = (
                f"Nodal values were copied from the integration points (ERESX,NO), {_MISSED}. Solve with ERESX,YES."
            )
            found.append((message, None))
        elif rule == _COPIED_WHERE_NONLINEAR and fields.nonzero & {Item.PLASTIC, Item.CREEP}:
            message = (
                f"Where elements yield or creep, ANSYS copies nodal values from the integration points, {_MISSED}. "
                "Refine the mesh there until the strain settles, or coat the surface with thin membrane elements."
            )
            found.append((message, len(self._nodes(fields.yielded)) or None))
        if coarse := [members for kind, _, members in self.reader.groups if _has_one_point(kind)]:
            size = np.nan_to_num(np.abs(fields.stress).max(axis=1))
            if telling := int((size[self._nodes(coarse)] > size.max() / 2).sum()):
                message = f"Highly stressed elements have one integration point, {_MISSED}. Use quadratic elements."
                found.append((message, telling))
        return [Note(message, nodes, code="not_extrapolated", doubt=True) for message, nodes in found]
