"""A start from rest and a thermal unit case are recognised however the job writes them."""

import numpy as np
import pytest

from support.jobs import codes, doubts, warnings_of
from support.plain_flight import loop_life


@pytest.mark.parametrize("loop", [[1, 2, 3], [1, 2, 3, 1], [2, 3, 1], [3, 2, 1], [2, 3, 1, 1, 2], [2, 1, 3, 2]])
def test_flights_from_idle_lack_their_starts_in_any_spelling(run, loop):
    def flown(states, count):
        return run([290, 1100, 930], [([0, 2], 1), (states, count)])

    assert doubts(flown(loop, 1306)) == ["never_at_rest"]
    assert not codes(flown([0, *loop], 1306)) and not codes(flown(loop, 2))


@pytest.mark.parametrize("loop", [[1, 2], [2, 1, 2], [1, 2, 2, 1], [1, 2, 1, 2]])
def test_a_plain_throttle_cycle_is_no_flight_in_any_spelling(run, loop):
    assert not codes(run([290, 1100], [([0, 2], 1), (loop, 1306)]))


def test_a_low_idle_is_no_rest_where_that_turns_the_verdict(run):
    def required(life):
        return run([110, 1100], [([1, 2], 1)], required_life=life)

    assert doubts(required(1.2 * loop_life(0, 1100))) == ["never_at_rest"]
    assert not codes(required(0.9 * loop_life(0, 1100))) and not codes(run([110, 1100], [([1, 2], 1)]))


def test_blocks_that_may_interleave_turn_the_verdict(run):
    def required(life):
        return run([900, -30], [([0, 1], 1000), ([0, 2], 1000)], required_life=life / 1000)

    assert doubts(required(1.05 * loop_life(-30, 900))) == ["blocks_may_interleave"]
    assert not codes(required(0.9 * loop_life(-30, 900)))


@pytest.fixture
def mixed(run):
    def mix(heats, weights, **material):
        """The first state bears 500 MPa, and the others together 600."""
        stress = [500, *(600 / (len(weights) * weight) for weight in weights)]
        tables = {"states": {"hot": dict(enumerate([1, *weights], start=1))}}
        file = {"temperature": np.array(heats, float)[:, None]}
        return run(stress, [([0, "hot"], 1)], material={"name": "GH4169"} | material, file=file, tables=tables)

    return mix


@pytest.mark.parametrize(
    ("heats", "weights", "real"),
    [
        ([20, 21], [600], 620),
        ([22, 23], [600], 622),
        ([20, 1], [600], 620),
        ([20, 30], [60], 620),
        ([20, 120, 120], [3, 3], 620),
        ([20, 120, 220], [4, 1], 620),
    ],
)
def test_thermal_unit_cases_of_any_size_and_number(mixed, heats, weights, real):
    result = mixed(heats, weights)
    assert doubts(result) == ["temperature_mismatch"] and f"the part is at {real} °C" in warnings_of(result)
    assert not codes(mixed(heats, weights, temperature=real))


@pytest.mark.parametrize(
    ("heats", "weights"),
    [
        ([20, 20], [600]),
        ([25, 25], [60]),
        ([120, 120, 120], [3, 3]),
        ([20, 600, 600], [2, 2]),
        ([20, 300, 280], [1, 1]),
    ],
)
def test_unit_forces_are_no_thermal_cases(mixed, heats, weights):
    assert "temperature_mismatch" not in codes(mixed(heats, weights))


def test_a_unit_case_that_heats_the_part_beyond_its_table(mixed):
    assert doubts(mixed([20, 120], [8], temperature=650)) == ["temperature_mismatch"]
