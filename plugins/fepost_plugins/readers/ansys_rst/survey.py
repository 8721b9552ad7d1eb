"""What each result set holds, found from its index and a few elements, without decoding it."""

import numpy as np

from fepost.solution import Array, Note
from fepost_plugins.readers.ansys_rst.element_records import TENSORS, Chunk, Fields, Groups, Item
from fepost_plugins.readers.ansys_rst.nodal_values import FieldReader
from fepost_plugins.readers.ansys_rst.result_sets import ResultSet

_SAMPLED = 16  # cells of each type and material
_NOTICED_TURN, _HARMFUL_TURN = 5.0, 20.0  # degrees


def _sample(reader: FieldReader) -> Groups:
    groups = []
    for kind, is_top, members in reader.groups:
        material = reader.model.material[reader.bodies.element[members]]
        parts = [members[material == number] for number in np.unique(material)]
        groups.append((kind, is_top, np.concatenate([part[:: len(part) // _SAMPLED + 1] for part in parts])))
    return groups


class Survey:
    """A set whose sample is like that of the set before it is taken to hold the same. Any other is looked through."""

    def __init__(self, reader: FieldReader, sets: list[ResultSet]) -> None:
        self.reader = reader
        self.written: list[set[Item]] = []
        self.heated = False
        """Where no temperature was applied, or the solver did not carry it over, the file holds zeros."""
        self.angled = False
        self.turn = 0.0
        """The most that a sampled element has turned since the first set, in degrees."""
        self._first_axes: dict[int, Array] = {}
        sample, before = _sample(reader), None
        for solved in sets:
            sampled = self._look(solved, sample, follow=bool(reader.header[35]))
            alike = sampled == before and Item.STRESS in sampled and solved is not sets[-1]
            self.written.append(self.written[-1] if alike else self._look(solved, reader.groups, follow=False))
            before = sampled
            reader.records.moving_to(solved.address)
        reader.records.reopen()

    def _look(self, solved: ResultSet, groups: Groups, follow: bool) -> set[Item]:
        written = self.reader.averaged_items(solved)
        for cells, chunk in self.reader.chunks(solved, Fields.zeros(0), groups):
            angles, usable = chunk.angles()
            self.angled |= not usable.all()
            written |= {item for item in TENSORS if (chunk.has(item) & usable).any()}
            self.heated = self.heated or _has_temperature(chunk)
            if follow:
                self._follow_turning(cells, angles[:, 0])
        return written

    def _follow_turning(self, cells: Array, angles: Array) -> None:
        """With NLGEOM an element's axes turn with it."""
        first = [self._first_axes.setdefault(cell, row) for cell, row in zip(cells.tolist(), angles, strict=True)]
        if (angles != first).any():
            from scipy.spatial.transform import Rotation

            then, now = (Rotation.from_euler("ZXY", values, degrees=True) for values in (first, angles))
            self.turn = max(self.turn, float(np.degrees((now * then.inv()).magnitude().max())))

    def rotation_notes(self) -> list[Note]:
        message = (
            f"Elements turn by up to {self.turn:.0f}° between result sets (NLGEOM). Their stress turns with them in "
            "global axes, which falsifies ranges and planes. Solve in a frame that moves with the part."
        )
        doubt = self.turn > _HARMFUL_TURN
        return [Note(message, code="large_rotation", doubt=doubt)] if self.turn > _NOTICED_TURN else []


def _has_temperature(chunk: Chunk) -> bool:
    return any(((values != 0) & (np.abs(values) < 1e20)).any() for _, values in chunk.temperatures())
