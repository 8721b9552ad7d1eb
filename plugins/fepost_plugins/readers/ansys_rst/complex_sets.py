"""Where each result has its imaginary part: in the next set, in a cyclic mode's twin, or in the sector's copy."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from fepost.errors import InputError
from fepost.solution import Note
from fepost.toolkit import rows_of
from fepost_plugins.readers.ansys_rst.element_records import Fields, Item
from fepost_plugins.readers.ansys_rst.nodal_values import FieldReader
from fepost_plugins.readers.ansys_rst.result_sets import ResultSet, listed

_SAME_FREQUENCY = 1e-4  # relative; the two modes of a pair differ a little where the cut faces' meshes do
_IS_IMAGINARY, _SECTOR_ELEMENTS = 19, 19  # in the header of a set, and of the file


def harmonic_responses(path: Path, sets: list[ResultSet]) -> list[ResultSet]:
    """One for each frequency. The file has a real set and then an imaginary one."""
    responses = []
    for first in range(0, len(sets), 2):
        pair = sets[first : first + 2]
        real = pair[0]
        if [one.header[_IS_IMAGINARY] for one in pair] != [0, 1] or real.state != pair[-1].state:
            raise InputError(
                f"{path}: the harmonic response at {real.state.frequency:g} Hz lacks its real or its imaginary part, "
                "so its amplitude is unknown. Write both, with HREXP,ALL in an expansion pass."
            )
        responses.append(real._replace(partner=pair[1]))
    return responses


def copy_reader(reader: FieldReader) -> FieldReader | None:
    """Reads the second copy of a cyclic sector onto the nodes of the first, if the file has one in the same place."""
    model, bodies = reader.model, reader.bodies
    twins = rows_of(model.element_id[bodies.element] + reader.header[_SECTOR_ELEMENTS], model.element_id)
    if not reader.header[_SECTOR_ELEMENTS] or (twins[bodies.is_read] < 0).any():
        return None
    own, copied = (model.points[model.rows[rows[bodies.is_read], :3]] for rows in (bodies.element, twins))
    if np.abs(own - copied).max() > 1e-6 * np.ptp(own):
        return None  # its tensors would be in other axes
    element = np.where(bodies.is_read, twins, bodies.element)
    return FieldReader(reader.records, reader.header, model, replace(bodies, element=element))


def _has_stress(reader: FieldReader | None, solved: ResultSet) -> bool:
    chunks = reader.chunks(solved, Fields.zeros(0), reader.groups) if reader else ()
    return any(chunk.has(Item.STRESS).any() for _, chunk in chunks)


def _twins(sets: list[ResultSet], number: int) -> list[int]:
    """The other modes of this one's load step and nodal diameter that have its frequency. The nearest, if one is."""
    own, gaps = sets[number], {}
    family = own.header[5], own.state.nodal_diameter
    for other in range(max(number - 2, 0), min(number + 3, len(sets))):
        if other != number and (sets[other].header[5], sets[other].state.nodal_diameter) == family:
            gaps[other] = abs(sets[other].value - own.value) / (abs(own.value) or 1)
    limit = min(_SAME_FREQUENCY, 100 * min(gaps.values(), default=0) + 1e-10)
    return [other for other, gap in gaps.items() if gap <= limit]


def travelling_waves(
    reader: FieldReader, copy: FieldReader | None, sets: list[ResultSet]
) -> tuple[list[ResultSet], list[Note]]:
    """Every set keeps its number, so the two modes of a pair are the same wave, a quarter of a cycle apart."""
    waves, lone = list(sets), []
    for number, solved in enumerate(sets):
        if not solved.state.is_complex:
            continue
        twins = _twins(sets, number)
        if len(twins) == 1 and _twins(sets, twins[0]) == [number] and _has_stress(reader, sets[twins[0]]):
            waves[number] = solved._replace(partner=sets[twins[0]], sign=1 if twins[0] > number else -1)
        elif _has_stress(copy, solved):
            waves[number] = solved._replace(partner=solved, in_copy=True)
        elif _has_stress(reader, solved):
            lone.append(number + 1)
    fault = (
        f"States {listed(lone)} are modes with nodal diameters whose partner at the same frequency is missing, so the "
        "worst sector's stress is unknown"
    )
    cure = "Extract and expand an even number of modes for each harmonic index (MODOPT, MXPAND)."
    if len(lone) == len(sets):
        raise InputError(f"{reader.records.path}: {fault}. {cure}")
    return waves, [Note(f"{fault}, and they are given none. {cure}", code="missing_values")] if lone else []
