"""The temperatures in the results are the part's own, in a known unit."""

from collections.abc import Iterator

import numpy as np

from fepost.common.wording import number
from fepost.evaluation.loads import hottest
from fepost.premises.evidence import Evidence
from fepost.solution import Array, Note

# What ANSYS writes when given none: Workbench's 22 °C in each unit, and APDL's 0.
_DEFAULTS = np.array([22.0, 71.6, 295.15, 0.0, -160 / 9, -273.15])


def default_in(temperature: Array) -> float | None:
    """The one value of a field that looks as if no one gave it."""
    known = temperature[np.isfinite(temperature)]
    if len(known) and np.ptp(known) < 0.01 and np.abs(_DEFAULTS - known[0]).min() < 0.01:
        return float(known[0])
    return None


def check(evidence: Evidence) -> Iterator[Note]:
    loads, following = evidence.loads, [group for group in evidence.groups if group.material.temperature is None]
    if loads.temperature is None or not following:
        return
    heat = hottest(loads.temperature, loads.states, np.concatenate([group.nodes for group in following]))
    if (default := default_in(heat)) is not None:
        message = (
            f"{evidence.source} is at {number(default)} °C everywhere, which a solver writes when it is given no "
            "temperature. State the real one as temperature in [material], even if it is this."
        )
        yield Note(message, code="default_temperature", doubt=True)
    elif evidence.solution.temperature_unit is None:
        message = 'The temperatures are taken as °C. Confirm with temperature_unit = "C", "K" or "F" in [source].'
        yield Note(message, code="temperature_unit")
