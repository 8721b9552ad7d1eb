"""Checking every premise of a run."""

from fepost.premises import (
    agreement,
    block_order,
    elastic_surroundings,
    flags,
    hookes_law,
    in_phase,
    mean_stress,
    measured_mean,
    modulus,
    one_temperature,
    planes,
    rest,
    runout,
    scaled_heat,
    scaled_loads,
    solved_states,
    solved_temperature,
    stated_temperature,
    stress_units,
    surface,
    thick_wall,
    unmodelled,
)
from fepost.premises.evidence import Evidence
from fepost.solution import Note

# In the order of the run: the input, the duty, the method, the result.
PREMISES = (
    solved_states,
    stress_units,
    hookes_law,
    modulus,
    solved_temperature,
    stated_temperature,
    scaled_heat,
    rest,
    block_order,
    runout,
    surface,
    planes,
    elastic_surroundings,
    one_temperature,
    in_phase,
    thick_wall,
    mean_stress,
    measured_mean,
    agreement,
    scaled_loads,
    flags,
    unmodelled,
)


def examine(evidence: Evidence) -> list[Note]:
    return [note for premise in PREMISES for note in premise.check(evidence)]
