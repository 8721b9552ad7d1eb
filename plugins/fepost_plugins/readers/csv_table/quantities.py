"""From columns of known meaning to a solution. Workbench exports are put together here too."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fepost.errors import InputError
from fepost.solution import COMPONENTS, Array, Mesh, Note, Solution
from fepost.toolkit import SYSTEMS
from fepost_plugins.readers.creep_strain import if_any
from fepost_plugins.readers.csv_table.names import Meaning
from fepost_plugins.readers.nodal_tables import STRAIN_PARTS, repeats_note, with_mechanical_strain

_STRESS_SPELLINGS = {"n/mm2": "mpa", "n/mm^2": "mpa", "n/mm²": "mpa", "n/m2": "pa", "n/m^2": "pa", "n/m²": "pa"}
_STRESS_SPELLINGS |= {"dyne/cm²": "ba", "dyne/cm^2": "ba"}
_STRAIN_FACTORS = {"%": 1e-2, "mm/m": 1e-3, "um/m": 1e-6, "ue": 1e-6, "uε": 1e-6, "microstrain": 1e-6, "ustrain": 1e-6}
_TEMPERATURE_UNITS = {"c": "C", "℃": "C", "celsius": "C", "k": "K", "kelvin": "K", "f": "F", "℉": "F"}


class Field(NamedTuple):
    """One quantity in one direction, through all the states."""

    meaning: Meaning
    unit: str
    where: str
    load: Callable[[], Array]
    """Gives (states, nodes), or (nodes,) for a position. It is called once, so that memory can be freed."""


Fields = Mapping[tuple[str, str], Field]
"""By quantity and direction."""


def plain_unit(unit: str) -> str:
    unit = unit.casefold().replace("μ", "u").replace(" ", "")
    return "" if unit in ("-", "1") else _STRESS_SPELLINGS.get(unit, unit)


def _one_unit(fields: Iterable[Field]) -> str:
    units = {plain_unit(field.unit): field for field in fields if plain_unit(field.unit)}
    if len(units) > 1:
        first, second, *_ = units.values()
        raise InputError(f"{first.where} is in {first.unit}, but {second.where} is in {second.unit}. Use one unit.")
    return next(iter(units), "")


def _unit_system(stresses: list[Field], positions: list[Field]) -> tuple[str | None, list[Note]]:
    stress, length = _one_unit(stresses), _one_unit(positions)
    if not stress:
        return None, []
    for name in SYSTEMS:
        if name.lower().endswith(f"-{stress}") and length in ("", name.split("-")[0]):
            message = f"The positions state no unit, and were taken to be in {name.split('-')[0]}."
            guessed = Note(f"{message} Put their unit after each name, as in x (mm).", code="assumed_input")
            return name, [guessed] if positions and not length else []
    raise InputError(
        f"{stresses[0].where} is in {stresses[0].unit}{f' with lengths in {length}' if length else ''}, which is no "
        f"unit system of fepost's. Export it in one of: {', '.join(SYSTEMS)}."
    )


def _strain_factor(field: Field) -> float:
    unit = plain_unit(field.unit)
    above, _, below = unit.partition("/")
    if above == below or unit in ("strain", "tensor", "engineering", "rad"):
        return 1.0
    if unit not in _STRAIN_FACTORS:
        raise InputError(f"{field.where} is in '{field.unit}', which is no unit of strain. Use mm/mm, % or um/m.")
    return _STRAIN_FACTORS[unit]


def _temperature_unit(field: Field) -> str | None:
    unit = plain_unit(field.unit).removeprefix("deg").lstrip("°º.")
    if unit and unit not in _TEMPERATURE_UNITS:
        raise InputError(f"{field.where} is in '{field.unit}', which is no unit of temperature. Use °C, K or °F.")
    return _TEMPERATURE_UNITS.get(unit)


def _lacking(fields: Fields, quantity: str, flat: bool) -> list[str]:
    """A flat model has no shear out of its plane. Its zz is never assumed, since it is 0 only under plane stress."""
    lacking = [direction for direction in COMPONENTS if (quantity, direction) not in fields]
    return [] if flat and lacking == ["yz", "xz"] else lacking


def _tensor(fields: Fields, quantity: str, shape: tuple[int, int], shear_strain: str | None = None) -> Array:
    tensor = np.zeros((*shape, 6))
    for index, direction in enumerate(COMPONENTS):
        if field := fields.get((quantity, direction)):
            tensor[..., index] = field.load()
            if quantity != "stress":
                engineering = index >= 3 and _is_engineering(field, shear_strain)
                tensor[..., index] *= _strain_factor(field) / (2 if engineering else 1)
    return tensor


def _is_engineering(field: Field, shear_strain: str | None) -> bool | None:
    by_name = field.meaning.engineering
    if shear_strain is None:
        return by_name
    if by_name not in (None, shear_strain == "engineering"):
        raise InputError(f"{field.where} is not {shear_strain} shear, by its name. Rename it or remove shear_strain.")
    return shear_strain == "engineering"


def _with_strain(solution: Solution, fields: Fields, flat: bool, shear_strain: str | None, export: str) -> Solution:
    parts = [part for part in STRAIN_PARTS if any(quantity == part for quantity, _ in fields)]
    for part in parts:
        reason = None
        if lacking := _lacking(fields, part, flat):
            reason = f"the {part} strain has no {', '.join(lacking)}. Add what is missing."
        elif unsettled := [
            field
            for (quantity, direction), field in fields.items()
            if quantity == part and direction in COMPONENTS[3:] and _is_engineering(field, shear_strain) is None
        ]:
            reason = (
                f"{unsettled[0].where} may be tensor shear or engineering shear, which is twice as large. "
                'Set shear_strain = "tensor" or "engineering" under [source].'
            )
        if reason:
            return replace(solution, strain_refusal=f"The strain was left out: {reason}")
    shape = solution.state_count, solution.mesh.node_count
    tensors = {part: _tensor(fields, part, shape, shear_strain) for part in parts}
    return with_mechanical_strain(solution, tensors, export)


def assemble(
    path: Path, node_id: Array, state_count: int, fields: Fields, shear_strain: str | None, cure: str, export: str
) -> Solution:
    """`cure` says how to supply a missing stress component, and `export` how to supply the whole strain."""
    positions = [fields["position", axis] for axis in "xyz" if ("position", axis) in fields]
    points = None
    if ("position", "x") in fields and ("position", "y") in fields:
        points = np.zeros((len(node_id), 3))
        for axis, field in enumerate(positions):
            points[:, axis] = field.load()
    flat = points is not None and len(positions) == 3 and len(node_id) > 3 and not np.ptp(points[:, 2])
    if lacking := _lacking(fields, "stress", flat):
        raise InputError(f"{path}: the stress has no {', '.join(lacking)} component. {cure}")
    units, notes = _unit_system([field for (quantity, _), field in fields.items() if quantity == "stress"], positions)
    if ("stress", "yz") not in fields:
        message = "All nodes lie at one z and no yz or xz is given, so these were taken as 0, as in 2-D."
        notes.append(Note(f"{message} If the model is a solid, export them too.", code="assumed_input"))
    stress = _tensor(fields, "stress", (state_count, len(node_id)))
    solution = Solution(Mesh(node_id, points), stress, units=units, notes=[*notes, *repeats_note(node_id)])
    if temperature := fields.get(("temperature", "")):
        solution.temperature_unit, solution.temperature = _temperature_unit(temperature), temperature.load()
    if creep := fields.get(("creep_strain", "")):
        solution.creep_strain = if_any(creep.load() * _strain_factor(creep))
    return _with_strain(solution, fields, flat, shear_strain, export)


def unfinished_note(path: Path) -> Note:
    return Note(
        f"{path.name} has no line break after its last value. Check that it was not cut short.", code="cut_short"
    )
