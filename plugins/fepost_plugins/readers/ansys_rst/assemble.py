"""From a result file to a solution, with what the engineer should know about it."""

from pathlib import Path

import numpy as np

from fepost.errors import InputError
from fepost.solution import Note, Solution
from fepost_plugins.readers import ansys_elements as elements
from fepost_plugins.readers.ansys_rst.bodies import add_components, split_bodies
from fepost_plugins.readers.ansys_rst.model import read_header, read_model
from fepost_plugins.readers.ansys_rst.nodal_values import FieldReader, Fields, Item
from fepost_plugins.readers.ansys_rst.records import Records
from fepost_plugins.readers.ansys_rst.result_sets import is_linear, listed, read_sets

_UNITS_WORD = 6
# By the code of /UNITS. SI means kelvin, but is so often used with °C that the user has to say which.
_UNITS = {
    1: ("m-Pa", None),
    2: ("cm-Ba", "C"),
    3: ("ft-psf", "F"),
    4: ("in-psi", "F"),
    5: ("m-Pa", "C"),
    6: ("mm-MPa", "C"),
    7: ("um-MPa", "C"),
}
_INELASTIC = {Item.PLASTIC, Item.CREEP}
_REMARKS = {
    "layered": "Layered elements give results on their two outer faces only; inner layers are not assessed.",
    "angled": "Elements whose layers lie at an angle to their axes were left without results.",
    "averaged": "The file holds nodal averages (OUTRES,NAR) in place of element results; they may span materials.",
}


def read_geometry(path: Path) -> Solution:
    """The mesh alone, with each node once, for results that come from other files."""
    records = Records(path)
    model = read_model(records, read_header(records))
    mesh, notes = elements.build_mesh(
        path, model.node_id, model.points, model.element_id, model.routine, model.nodes, model.shape
    )
    add_components(mesh, model, model.element_id, model.rows)
    solution = Solution.of_mesh(mesh, _UNITS.get(records.words[_UNITS_WORD], (None, None))[0])
    solution.notes = [*model.notes, *notes]
    return solution


def _settle_strain(solution: Solution, states: list[Fields], linear: bool) -> None:
    """Strain that lacks its plastic part must not pass for the whole."""
    written = set().union(*(state.written for state in states))
    found = set().union(*(state.nonzero for state in states)) & _INELASTIC
    solution.plastic = True if found else False if linear or Item.PLASTIC in written else None
    if Item.ELASTIC not in written:
        solution.strain = None
        solution.strain_refusal = "The file holds no strain. To use it, solve with OUTRES,EPEL,ALL and OUTRES,EPPL,ALL."
        return
    lacking, so_far = [], set()
    for number, state in enumerate(states, start=1):
        so_far |= state.nonzero & _INELASTIC
        if Item.STRESS in state.written and not {Item.ELASTIC, *so_far} <= state.written:
            state.strain[:] = np.nan
            lacking.append(number)
    if lacking:
        message = f"States {listed(lacking)} have no strain, as all or part of it was not written. Use OUTRES,ALL,ALL."
        solution.notes.append(Note(message))
    if solution.plastic is None:
        message = "The solution is nonlinear, but the file holds no plastic strain, so the strain is elastic alone."
        solution.notes.append(Note(f"{message} If the material can yield, solve again with OUTRES,EPPL,ALL."))
    if Item.CREEP in found:
        solution.notes.append(Note("The strain includes creep strain.", warning=False))


def read_results(path: Path, ignore_units_label: bool) -> Solution:
    records = Records(path)
    header = read_header(records)
    sets, notes = read_sets(records, header)
    model = read_model(records, header)
    bodies = split_bodies(model, header[19] if header[21] > 1 else 0)
    if not bodies.is_read.any():
        raise InputError(
            f"{path} has no structural solids, 2D solids or shells, only {elements.tally(model.routine)}. "
            "Name the result file of a stress analysis with such elements."
        )

    shape = (len(sets), bodies.mesh.node_count)
    stress, strain, temperature = np.zeros((*shape, 6)), np.zeros((*shape, 6)), np.zeros(shape)
    states = [Fields(*arrays) for arrays in zip(stress, strain, temperature, strict=True)]
    reader = FieldReader(records, header, model, bodies)
    for solved, state in zip(sets, states, strict=True):
        reader.read(solved, state)

    remarks = [text for key, text in _REMARKS.items() if any(key in state.remarks for state in states)]
    empty = [number for number, values in enumerate(stress, start=1) if np.isnan(values[:, 0]).all()]
    if len(empty) == len(sets):
        cure = "Solve again with OUTRES,STRS,ALL, and for modes with MXPAND,ALL,,,YES."
        raise InputError(" ".join([f"{path} holds no stresses that fepost can read.", *remarks, cure]))
    notes += [*bodies.notes, *map(Note, remarks)]
    if empty:
        notes.append(Note(f"States {listed(empty)} hold no stresses. To use them, solve with OUTRES,STRS,ALL."))
    if any(kind.routine in elements.PLANES and kind.keyopt[3] == 1 for kind in model.types.values()):
        notes.append(Note("In axisymmetric elements x is radial, y is axial and z is the hoop direction.", None, False))

    solution = Solution(bodies.mesh, stress, strain, states=[solved.state for solved in sets], notes=notes)
    # Where no temperature was applied, or the solver did not carry it over, the file holds zeros.
    if np.nan_to_num(temperature).any():
        solution.temperature = temperature
    if not ignore_units_label and records.words[_UNITS_WORD] in _UNITS:
        solution.units, solution.temperature_unit = _UNITS[records.words[_UNITS_WORD]]
        message = f"The file's /UNITS label says {solution.units}. If the model was built in other units, give `units`"
        notes.append(Note(f"{message} and set `ignore_units_label = true`.", warning=False))
    _settle_strain(solution, states, is_linear(sets))
    return solution
