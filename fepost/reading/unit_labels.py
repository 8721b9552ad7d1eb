"""A file's units against those that the user states. The user is obeyed, and told where the two differ."""

from pathlib import Path

import numpy as np

from fepost.common.units import SYSTEMS, TO_CELSIUS
from fepost.solution import Note, Solution


def units_notes(solution: Solution, path: Path, units: str | None, temperature_unit: str | None) -> list[Note]:
    """`units` and `temperature_unit` are the user's, properly spelt."""
    notes, label, heat_label = [], solution.units, solution.temperature_unit
    heated = solution.temperature is not None and heat_label
    if label and units and units != label:
        ratio = SYSTEMS[units].stress / SYSTEMS[label].stress
        effect = "sizes differ from" if ratio == 1 else f"stresses are {ratio:.4g} times"
        message = (
            f"{path.name} states that it is in {label}, but it is read as {units}, as given: {effect} what its label "
            "means. `units` says what the file is in; remove it unless the label is wrong."
        )
        notes.append(Note(message, code="units_overridden", doubt=ratio < 1))
        if heated and heat_label != "C" and not temperature_unit:
            message = f"The temperatures of {path.name} are still read in {heat_label}, as its label says."
            notes.append(
                Note(f"{message} Confirm or correct that with `temperature_unit`.", code="units_overridden", doubt=True)
            )
    if heated and heat_label and temperature_unit and temperature_unit != heat_label:
        assert solution.temperature is not None
        hottest = float(np.fmax.reduce(solution.temperature[solution.state_count - 1]))
        labelled, given = (
            TO_CELSIUS[unit][0] * hottest + TO_CELSIUS[unit][1] for unit in (heat_label, temperature_unit)
        )
        message = (
            f"{path.name} states that its temperatures are in {heat_label}, but they are read in {temperature_unit}, "
            f"as given: {given:.4g} °C in place of {labelled:.4g} °C. Remove `temperature_unit` "
            "unless the label is wrong."
        )
        notes.append(Note(message, code="units_overridden", doubt=not given >= labelled))
    return notes
