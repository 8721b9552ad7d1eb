"""Abaqus's tensor conventions, and the one rule for which of its strains is the mechanical one.

EE plus PE and CE is mechanical, and so is E or LE less THE. E or LE alone includes any thermal strain, so it is used
only where the data show that there is none, or the user says so.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from pydantic import Field

from fepost.solution import Array, Note, Solution
from fepost.toolkit import Settings
from fepost_plugins.readers.creep_strain import accumulated, if_any

STRAINS = ("E", "LE", "EE", "PE", "CE", "IE", "THE")
"""The tensors that `with_strain` uses."""
EQUIVALENTS = ("PEEQ", "CEEQ")
"""The scalars that it uses."""

COMPONENTS = ("11", "22", "33", "12", "23", "13")
"""Abaqus's names for xx, yy, zz, xy, yz and xz."""

_TOLERANCE = 0.01  # of a node's largest strain
_NEGLIGIBLE = 1e-7
_LEAST_POISSON_RATIO = 0.2
_EXPORT = "Export EE and PE as well, or THE"


class StrainOptions(Settings):
    no_thermal_strain: bool = Field(False, description="true to state that E or LE holds no thermal strain")


def stress_tensor(values: Array) -> Array:
    """From (..., 6) in Abaqus's order 11, 22, 33, 12, 13, 23 to fepost's."""
    return np.asarray(values, dtype=float)[..., [0, 1, 2, 3, 5, 4]]


def strain_tensor(values: Array) -> Array:
    """As `stress_tensor`, and from engineering to tensor shear."""
    tensor = stress_tensor(values)
    tensor[..., 3:] /= 2
    return tensor


def with_strain(solution: Solution, fields: Mapping[str, Array], no_thermal_strain: bool = False) -> Solution:
    """The solution with `plastic`, `creep_strain`, and `strain` or `strain_refusal`, where the file has any strain.

    `fields` maps Abaqus's names to arrays shaped like the stress, in fepost's order and with tensor shear, and PEEQ and
    CEEQ to (states, nodes). They may be changed in place. The 33 strain of plane-stress elements may be NaN or, as
    Abaqus prints it, zero. Without CEEQ, creep is summed from CE, so the states must be all of the file's, in order.
    """
    evidence = [fields[name] for name in ("PEEQ", "PE") if name in fields]
    plastic = any(_any_strain(values) for values in evidence) if evidence else None
    creep = fields.get("CEEQ")
    if creep is None and "CE" in fields:
        creep = accumulated(fields["CE"], solution.mesh.node_count)
    creep = if_any(creep)
    solution = replace(solution, plastic=plastic if creep is None else True, creep_strain=creep)
    total_name = next((name for name in ("LE", "E") if name in fields), None)
    parts = ["IE"] if "IE" in fields else [name for name in ("PE", "CE") if name in fields]
    inelastic = sum((fields[name] for name in parts[1:]), fields[parts[0]]) if parts else None
    inelastic_known = "PE" in fields or "IE" in fields or plastic is False
    unproven = False

    if "EE" in fields and inelastic_known:
        strain, note = fields["EE"], Note(f"Strain is {' + '.join(['EE', *parts])}.", warning=False)
        if inelastic is not None:
            strain += inelastic
        if creep is not None and not {"CE", "IE"} & fields.keys():
            message = "The part creeps, but CE was not exported, so the strain lacks it and lives may be too long."
            note = Note(f"{message} Export CE as well.", code="doubtful_strain", doubt=True)
    elif total_name and "THE" in fields:
        strain, note = fields[total_name], Note(f"Strain is {total_name} - THE.", warning=False)
        strain -= fields["THE"]
    elif total_name:
        strain, unproven = fields[total_name], not no_thermal_strain
        why = "its volume change follows the stress, so it" if unproven else "the job states that it"
        note = Note(f"Strain is {total_name}: {why} holds no thermal strain.", warning=False)
    elif "EE" in fields and not plastic:
        strain = fields["EE"] if inelastic is None else fields["EE"] + inelastic
        note = Note(
            "The only strain exported is EE. If the part yielded, lives will be too long: export PE as well.",
            code="doubtful_strain",
        )
    elif fields.keys() & set(STRAINS):
        return _refused(solution, "only a part of it was exported. Export both EE and PE.")
    else:
        return solution

    if not _fill_thickness_strain(solution.stress, strain, inelastic):
        return _refused(
            solution,
            "Abaqus gives none through the thickness of plane-stress elements, and it could not be worked out, since "
            "the rest does not follow one isotropic Hooke's law. Export EE and PE, for one material at a time.",
        )
    if unproven and not _volume_follows_stress(solution.stress, strain):
        return _refused(
            solution,
            f"{total_name} includes thermal strain, and there may be some here, since its volume change does not "
            f"follow the stress. {_EXPORT}; or, if nothing expands, set no_thermal_strain = true.",
        )
    return replace(solution, strain=strain, notes=[*solution.notes, note])


def field_names(solution: Solution) -> list[str]:
    names = ("stress", "strain", "temperature", "stress_imaginary", "creep_strain")
    return [name for name in names if getattr(solution, name) is not None]


def last_state(solution: Solution, names: Sequence[str]) -> Solution:
    """One state of a long series, with the fields of these `names` and a warning if it lacks the strain.

    A loaded state may stand before it, since one that is all but unloaded can't show what its strain holds.
    """
    notes = [note for note in solution.notes if note.code == "not_extrapolated"]
    if "strain" in names and solution.strain is None:
        why = solution.strain_refusal or "Export it in every state."
        notes.append(Note(f"Some states have no usable strain. {why}", code="missing_values"))
    fields = {name: getattr(solution, name)[-1:] for name in names if getattr(solution, name) is not None}
    if "creep_strain" in names:
        fields.setdefault("creep_strain", np.zeros((1, solution.mesh.node_count)))
    return Solution(solution.mesh, **fields, plastic=solution.plastic, notes=notes)


def _refused(solution: Solution, reason: str) -> Solution:
    return replace(solution, strain_refusal=f"The file's strain was left out: {reason}")


def _any_strain(values: Array) -> bool:
    return any(bool((np.abs(state) > _NEGLIGIBLE).any()) for state in values)


def _slope(x: Array, y: Array) -> float:
    """Of the least-squares line through the origin; 0 where x is."""
    known = np.isfinite(x) & np.isfinite(y)
    x, y = x[known], y[known]
    return float(x @ y / (x @ x)) if x.any() else 0.0


def _allowance(strain: Array) -> Array:
    largest = np.maximum(np.fmax.reduce(strain, axis=-1), -np.fmin.reduce(strain, axis=-1))
    return _TOLERANCE * largest + _NEGLIGIBLE


def _volume_follows_stress(stress: Array, strain: Array) -> bool:
    """Plastic flow keeps volume, so without expansion the traces are in one ratio everywhere: (1 - 2ν) / E."""
    pressure, volume = stress[..., :3].sum(axis=-1), strain[..., :3].sum(axis=-1)
    ratio, allowance = _slope(pressure, volume), _allowance(strain)
    if (np.abs(volume - ratio * pressure) > allowance).any():
        return False
    # A uniform field is in one ratio whatever it holds, so the ratio must also suit a metal. The shear compliance
    # (1 + ν) / E is only raised by plastic flow, which can't make a true ratio fail.
    work = square = 0.0
    for stresses, strains in zip(stress, strain, strict=True):
        known = np.isfinite(stresses.sum(axis=-1) + strains.sum(axis=-1))
        for first, second in ((0, 1), (1, 2), (2, 0)):
            difference, shear = stresses[known, first] - stresses[known, second], stresses[known, first + 3]
            work += difference @ (strains[known, first] - strains[known, second]) / 6
            work += shear @ strains[known, first + 3]
            square += difference @ difference / 6 + shear @ shear
    if not square or work <= 0:
        return not _any_strain(strain) and not (np.abs(stress) > 0).any()
    if not (np.abs(volume) > allowance).any():
        # No volume change is right under shear alone, but under pressure it means that expansion is held back.
        return not (np.abs(pressure) * work / square > 10 * allowance).any() or ratio > 0
    return 0 < ratio <= work / square * (1 - 2 * _LEAST_POISSON_RATIO) / (1 + _LEAST_POISSON_RATIO) * 1.001


def _fill_thickness_strain(stress: Array, strain: Array, inelastic: Array | None) -> bool:
    """Work out the 33 strain where plane-stress elements left it out. False if the data don't determine it."""
    plane = (stress[..., 2] == 0).all(axis=0) & (stress[..., 4] == 0).all(axis=0) & (stress[..., 5] == 0).all(axis=0)
    if not plane.any():
        return True
    # A solid that happens to be in plane stress has its thickness strain already.
    absent = np.isnan(strain[..., 2]) | (strain[..., 2] == 0)
    plane &= (absent if inelastic is None else absent | (strain[..., 2] == inelastic[..., 2])).all(axis=0)
    flow = np.zeros((len(stress), int(plane.sum()), 6)) if inelastic is None else inelastic[:, plane]
    stresses, elastic = stress[:, plane], strain[:, plane] - flow
    in_plane = stresses[..., 0] + stresses[..., 1]
    if not in_plane.any() and not np.isnan(elastic[..., 2]).any():
        return True
    area = elastic[..., 0] + elastic[..., 1]
    shears, distortions = (np.stack([t[..., 0] - t[..., 1], 2 * t[..., 3]]) for t in (stresses, elastic))
    stretch, shear = _slope(in_plane, area), _slope(shears, distortions)  # (1 - ν) / E and (1 + ν) / E
    misfit = np.maximum(np.abs(area - stretch * in_plane), np.abs(distortions - shear * shears).max(axis=0))
    if (misfit > _allowance(strain[:, plane])).any() or (in_plane.any() and not 0 < stretch <= 1.001 * shear):
        return False
    strain[:, plane, 2] = (stretch - shear) / 2 * in_plane - flow[..., 0] - flow[..., 1]
    return True
