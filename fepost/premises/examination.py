"""Checking every premise of a run."""

from collections.abc import Iterator
from dataclasses import replace

from fepost.premises import (
    agreement,
    block_order,
    creep_ignored,
    creep_range,
    creep_sections,
    creep_settling,
    creep_times,
    elastic_stress,
    elastic_surroundings,
    flags,
    hookes_law,
    in_phase,
    mean_stress,
    measured_mean,
    modulus,
    one_temperature,
    plain_bar,
    planes,
    random_stress,
    rest,
    resting_heat,
    runout,
    scaled_heat,
    scaled_loads,
    service,
    shear,
    solved_states,
    solved_temperature,
    stated_temperature,
    stress_units,
    surface,
    thick_wall,
    unmodelled,
    whole_flights,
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
    whole_flights,
    block_order,
    runout,
    surface,
    planes,
    elastic_stress,
    elastic_surroundings,
    one_temperature,
    in_phase,
    thick_wall,
    random_stress,
    resting_heat,
    mean_stress,
    measured_mean,
    shear,
    plain_bar,
    creep_ignored,
    creep_times,
    creep_range,
    creep_sections,
    creep_settling,
    agreement,
    scaled_loads,
    flags,
    unmodelled,
)


# Those of a duty, which the service flown must keep as well. The others cover it as they are.
_OF_DUTY = (stated_temperature, scaled_heat, rest, runout, surface, planes, thick_wall, mean_stress, shear)
_OF_SERVICE = (*_OF_DUTY, elastic_stress, whole_flights)
# These give no other life, so they matter only where the service has used this share of it.
_OF_LONG_SERVICE, _LONG = (one_temperature, in_phase), 0.03


def doubts_under_load(evidence: Evidence, of_sample: bool = False) -> Iterator[Note]:
    """Those that other loads than the job's own may raise. A safety factor takes only those that give another life."""
    for premise in (*_OF_SERVICE, block_order, *_OF_LONG_SERVICE * of_sample):
        yield from (note for note in premise.check(evidence) if note.doubt)


def examine(evidence: Evidence) -> list[Note]:
    notes: list[Note] = []
    for premise in PREMISES:
        # A flag's own warning would only repeat what a premise has said of it.
        told = {note.code for note in notes} if premise is flags else ()
        notes += [note for note in premise.check(evidence) if note.code not in told]
    known = {note.code for note in notes if note.doubt}
    if scaled := scaled_loads.near_the_factor(evidence):
        notes += scaled_loads.told_of_factor(
            evidence, scaled, (n for n in doubts_under_load(scaled) if n.code not in known)
        )
    if flown := service.as_duty(evidence):
        for premise in (*_OF_SERVICE, creep_sections, *_OF_LONG_SERVICE * (flown.shortest * _LONG < 1)):
            found = (note for note in premise.check(flown) if note.doubt and note.code not in known)
            notes += [replace(note, message=f"In the service flown: {note.message}") for note in found]
    return notes
