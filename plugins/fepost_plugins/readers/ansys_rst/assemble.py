"""From a result file to a solution, with what the engineer should know about it."""

from pathlib import Path

from fepost.errors import InputError
from fepost.solution import Note, Solution
from fepost.toolkit import LazyField
from fepost_plugins.readers import ansys_elements as elements
from fepost_plugins.readers.ansys_rst.bodies import add_components, split_bodies
from fepost_plugins.readers.ansys_rst.complex_sets import copy_reader, harmonic_responses, travelling_waves
from fepost_plugins.readers.ansys_rst.distributed import check_whole_model
from fepost_plugins.readers.ansys_rst.element_records import Item
from fepost_plugins.readers.ansys_rst.model import read_header, read_model
from fepost_plugins.readers.ansys_rst.nodal_values import FieldReader
from fepost_plugins.readers.ansys_rst.records import Records
from fepost_plugins.readers.ansys_rst.result_sets import ResultSet, is_linear, listed, read_sets, with_static_times
from fepost_plugins.readers.ansys_rst.set_decoder import SetDecoder
from fepost_plugins.readers.ansys_rst.survey import Survey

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


_INELASTIC = (Item.PLASTIC, Item.CREEP)


def _strain_parts(reader: FieldReader, sets: list[ResultSet], written: list[set[Item]]) -> list[set[Item]]:
    """For each set, the parts that make its whole strain. One that was nonzero earlier is among them."""
    needed = [{Item.ELASTIC} for _ in sets]
    for item in _INELASTIC:
        latest, nonzero = None, False
        for number, items in enumerate(written):
            if item in items:
                latest = number
            elif Item.STRESS in items and latest is not None:
                nonzero, latest = nonzero or item in reader.read(sets[latest]).nonzero, None
            if nonzero:
                needed[number].add(item)
    return needed


def _settle_strain(solution: Solution, decoder: SetDecoder, written: list[set[Item]], elastic: bool) -> None:
    """Strain that lacks its plastic part must not pass for the whole."""
    anywhere = set().union(*written)
    solution.plastic = False if elastic or Item.PLASTIC in anywhere else None
    # Inelastic strain stays, so the last set that has any written speaks for the others.
    if inelastic := [number for number, items in enumerate(written) if items.intersection(_INELASTIC)]:
        solution.plastic = decoder.is_inelastic(inelastic[-1]) or solution.plastic
    if Item.ELASTIC not in anywhere:
        solution.strain_refusal = "The file holds no strain. To use it, solve with OUTRES,EPEL,ALL and OUTRES,EPPL,ALL."
        return
    pairs = enumerate(zip(written, decoder.strain_parts, strict=True), start=1)
    if lacking := [number for number, (items, parts) in pairs if Item.STRESS in items and not parts <= items]:
        message = f"States {listed(lacking)} have no strain, as all or part of it was not written. Use OUTRES,ALL,ALL."
        solution.notes.append(Note(message, code="missing_values"))
    if solution.plastic is None:
        message = (
            "The solution is nonlinear, but the file holds no plastic strain, so the strain is elastic alone. "
            "If a material can yield and EPPL was not asked for, solve again with OUTRES,EPPL,ALL."
        )
        solution.notes.append(Note(message, code="doubtful_strain"))


def _empty_sets(path: Path, survey: Survey) -> list[Note]:
    empty = [number for number, items in enumerate(survey.written, start=1) if Item.STRESS not in items]
    if len(empty) < len(survey.written):
        message = f"States {listed(empty)} hold no stresses. To use them, solve with OUTRES,STRS,ALL."
        return [Note(message, code="missing_values")] if empty else []
    if survey.angled:
        raise InputError(
            f"{path} has stresses only in elements whose layers lie at an angle to their axes, which fepost can't "
            "turn to global axes. Export them with fepost_export.mac."
        )
    raise InputError(
        f"{path} holds no stresses. Solve again with OUTRES,STRS,ALL, and for modes with MXPAND,ALL,,,YES."
    )


def read_results(path: Path, ignore_units_label: bool) -> Solution:
    records = Records(path)
    header = read_header(records)
    sets, notes = read_sets(records, header)
    model = read_model(records, header)
    notes += check_whole_model(records, header, model)
    bodies = split_bodies(model, header[19] if header[21] > 1 else 0)
    if not bodies.is_read.any():
        raise InputError(
            f"{path} has no structural solids, 2D solids or shells, only {elements.tally(model.routine)}. "
            "Name the result file of a stress analysis with such elements."
        )
    reader = FieldReader(records, header, model, bodies)
    if model.has_stages and sets[0].state.time is None:
        raise InputError(
            f"{path} holds vibration of a multistage cyclic model, whose harmonics fepost can't put together. Expand "
            "the results (MSOPT,EXPAND) and list the worst sector with PRNSOL."
        )
    copy = None
    if sets[0].state.is_complex and not sets[0].state.is_mode:
        sets = harmonic_responses(path, sets)
    elif any(solved.state.is_complex for solved in sets):
        copy = copy_reader(reader)
        sets, unpaired = travelling_waves(reader, copy, sets)
        notes += unpaired
    survey = Survey(reader, sets)
    notes += [*bodies.notes, *_empty_sets(path, survey), *survey.rotation_notes()]
    if any(kind.routine in elements.PLANES and kind.keyopt[3] == 1 for kind in model.types.values()):
        notes.append(Note("In axisymmetric elements x is radial, y is axial and z is the hoop direction.", None, False))
    if model.has_stages:
        message = (
            "The model is multistage cyclic, and each set is one harmonic of its base sectors. Other sectors can be "
            "more highly stressed: expand the results (MSOPT,EXPAND) and list the worst sector with PRNSOL."
        )
        notes.append(Note(message, code="partial_amplitude", doubt=True))

    names = ["stress"]
    names += ["strain"] * any(Item.ELASTIC in items for items in survey.written)
    names += ["temperature"] * survey.heated
    names += ["stress_imaginary"] * any(solved.state.is_complex for solved in sets)
    creep_sets = [number for number, items in enumerate(survey.written) if Item.CREEP in items]
    if creep_sets and Item.CREEP in reader.read(sets[creep_sets[-1]]).nonzero:
        names.append("creep_strain")
    else:
        sets, creep_sets = with_static_times(sets), []
    decoder = SetDecoder(reader, sets, _strain_parts(reader, sets, survey.written), survey.heated, copy, creep_sets)
    fields = LazyField.of(path, decoder, len(sets), bodies.mesh.node_count, names)
    solution = Solution(bodies.mesh, states=[solved.state for solved in sets], notes=notes, **fields)
    if not ignore_units_label and records.words[_UNITS_WORD] in _UNITS:
        solution.units, solution.temperature_unit = _UNITS[records.words[_UNITS_WORD]]
        message = f"The file's /UNITS label says {solution.units}. If the model was built in other units, give `units`."
        notes.append(Note(message, warning=False))
    _settle_strain(solution, decoder, survey.written, model.is_elastic or is_linear(sets))
    return solution
