"""The stresses are in the units that the job says. Those far from the material's strength seldom are."""

from collections.abc import Iterator

import numpy as np

from fepost.premises.evidence import Evidence
from fepost.solution import Note

_STRENGTHS = ("ultimate_strength", "yield_strength", "fatigue_strength_coefficient", "cyclic_strength_coefficient")


def check(evidence: Evidence) -> Iterator[Note]:
    for group in evidence.groups:
        material, stress = group.material, evidence.fields["peak_stress"][group.nodes]
        name = next((name for name in _STRENGTHS if material.has(name)), None)
        if not np.isfinite(stress).any() or not (name or material.has("sn_curve")):
            continue
        values = [entry.value for entry in material.column(name or "sn_curve").values()]
        strength, peak = max(np.max(value) if name else value[0, 1] for value in values), float(np.nanmax(stress))
        said = (
            f"The peak stress, {peak:.4g} MPa, is implausible for {material.name} (strength about {strength:.4g} MPa)."
        )
        if peak > 10 * strength:
            message = f"{said} Check the units: Pa or psi may have been taken for MPa."
            yield Note(message, int((stress > 10 * strength).sum()), code="implausible_stress")
        elif np.nanmax(evidence.fields["peak_stress"]) < strength / 100:
            message = f"{said} Check the units and the loads: MPa may have been taken for Pa or psi."
            yield Note(message, code="implausible_stress", doubt=True)
