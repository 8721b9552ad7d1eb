"""The section that bears the most is found, however many sharper peaks the part has."""

import numpy as np
import pytest
from pytest import approx

from support.jobs import brick, codes, doubts

BREAKABLE = {"name": "GH4169", "temperature": 650, "ultimate_strength": 1150}


def holed_bar(holes, neck, length=5, hole=1300.0):
    """A bar at 300 MPa, with sharp peaks along one edge and then a neck."""
    points, cells = brick(4 * holes + 12, 5, 5)
    x, y, z = points.T
    stress = np.where((x >= 4 * holes + 4) & (x < 4 * holes + 4 + length), neck, 300.0)
    for k in range(holes):
        stress[(x == 2 + 4 * k) & (y <= 1) & (z == 0)] = hole + k / holes
    return {"states": [stress], "file": {"points": points, "cells": cells}}


def uncut(result):
    return [note["message"] for note in result.summary["notes"] if "too many to cut" in note["message"]]


@pytest.mark.parametrize(("holes", "length", "hole"), [(8, 5, 1300.0), (20, 2, 1300.0), (10, 5, 4000.0)])
def test_a_neck_breaks_beside_many_higher_peaks(run, holes, length, hole):
    result = run(**holed_bar(holes, 1250.0, length, hole), material=BREAKABLE, required_life=5)
    assert (result.worst.life, doubts(result), uncut(result)) == (0.5, ["section_yields"], [])
    assert np.nanmin(result.field("safety_factor")) == approx(1150 / 1250, rel=0.06)


def test_many_peaks_beside_a_sound_neck_raise_nothing(run):
    result = run(**holed_bar(20, 450.0), material=BREAKABLE)
    assert not codes(result) and not uncut(result)


def test_a_neck_below_yield_still_caps_the_safety_factor(run):
    result = run(**holed_bar(12, 700.0, hole=800.0), material=BREAKABLE, required_life=5)
    assert np.nanmin(result.field("safety_factor")) == approx(1150 / 700, rel=0.06)


def test_of_too_many_places_the_broadest_are_cut_and_the_rest_are_told_of(run, monkeypatch):
    monkeypatch.setattr("fepost.preparation.section_places._MOST_CUTS", 24)
    result = run(**holed_bar(40, 1000.0))
    assert doubts(result) == ["section_yields"] and "at 17 more places" in uncut(result)[0]
