"""Skipping the search for a rival plane, where a loop's worst cycles promise none, changes no life."""

import numpy as np
import pytest

import fepost
from fepost.counting import rehearsal


@pytest.mark.parametrize("model", ["mecp", "fatemi-socie"])
def test_lives_are_those_of_a_search_on_the_whole_loop(model, monkeypatch):
    rng = np.random.default_rng(0)
    signal = np.cumsum(rng.normal(size=(500, 1)), axis=0)
    moving, steady = rng.normal(size=(2, 16, 1, 6))
    stress = 350 * moving * signal / np.ptp(signal) + np.linspace(15, 150, 16)[:, None, None] * steady
    searched, search = [], rehearsal.promising

    def watched(*given):
        searched.append(search(*given))
        return searched[-1]

    def lives():
        return fepost.evaluate(stress, material="TC4", model=model, plasticity="none", runout=np.inf)

    monkeypatch.setattr("fepost.evaluation.plane_choice.promising", watched)
    quick = lives()
    assert 0 < np.concatenate(searched).mean() < 1
    monkeypatch.setattr(rehearsal, "_LONG", 10**9)
    np.testing.assert_array_equal(quick, lives())
