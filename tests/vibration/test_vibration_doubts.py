"""A vibration whose job and file disagree."""

from dataclasses import replace

import numpy as np
import pytest

from support.jobs import doubts
from support.vibrating import harmonic, ring, tensor

RESPONSE = harmonic([[1j * tensor(xx=450)]], [320], tensor(xx=1))


@pytest.mark.parametrize(("frequency", "found"), [(0.32, ["vibration_frequency"]), (290, []), (2000, [])])
def test_a_frequency_far_below_the_states_own_is_a_doubt(frequency, found):
    assert doubts(ring(RESPONSE, {"state": 2, "duration": 1, "frequency": frequency})) == found


@pytest.mark.parametrize(
    ("heat", "stated", "doubted"),
    [((20, 650), None, True), ((20, 650), 20, True), ((20, 650), 650, False), ((650, 650), None, False)],
)
def test_a_vibration_hotter_than_its_unloaded_block_is_a_doubt(heat, stated, doubted):
    solution = replace(RESPONSE, temperature=np.array(heat, float)[:, None], temperature_unit="C")
    material = {"name": "GH4169"} | ({} if stated is None else {"temperature": stated})
    result = ring(solution, {"state": 2, "duration": 1}, [0], material=material, analysis={"models": ["swt"]})
    assert ("temperature_mismatch" in doubts(result)) == doubted
