"""A linear stress above yield that no rule corrects."""

import numpy as np
from pytest import approx
from scipy.optimize import brentq

from fepost.results.verdict import verdict_of
from support.jobs import brick, codes, doubts, uniaxial, warnings_of
from support.plain_flight import E, loop_life, strain_of, swt_life


def bar(*stresses):
    points, cells = brick(3, 3, 3)
    return {"states": np.outer(stresses, np.ones(len(points))), "file": {"points": points, "cells": cells}}


def test_compression_that_leaves_a_tension_is_doubted(run):
    result = run([-1400], plasticity="none", required_life=1e6)
    assert (codes(result), doubts(result), result.passed) == (["above_yield"], ["above_yield"], False)
    assert f"lasts {loop_life(-1400, 0):,.0f} passes" in warnings_of(result)
    assert not codes(run([-700], plasticity="none", required_life=1e6))


def test_solver_on_a_linear_file_is_doubted_alike(run):
    strain = -1400 / E * np.array([[[1, -0.3, -0.3, 0, 0, 0]]])
    assert doubts(run(uniaxial([[-1400.0]]), plasticity="solver", file={"strain": strain})) == ["above_yield"]


def test_it_stays_a_plain_warning_on_the_safe_side(run):
    for result in (run([1100], plasticity="none"), run(**bar(1000), plasticity="none")):
        assert (codes(result), doubts(result)) == (["above_yield"], [])


def test_the_cruder_method_does_not_clear_a_yielding_section(run):
    result = run(**bar(950, -950), blocks=[([1, 2], 1)], plasticity="none", required_life=500)
    assert "section_yields" in doubts(result) and not result.passed
    assert f"lasts {swt_life(950, strain_of(950)):.4g} passes" in warnings_of(result)
    assert not codes(run(**bar(450, -450), blocks=[([1, 2], 1)], plasticity="none", required_life=500))


def test_a_material_with_only_a_stress_life_curve(run):
    curve = {"sn_curve": [[1e3, 700], [1e7, 150]], "yield_strength": 600, "youngs_modulus": 2e5, "poisson_ratio": 0.3}
    keys = {"plasticity": "none", "material": curve, "models": ["basquin"]}
    assert doubts(run([-1100], **keys)) == ["above_yield"] and not codes(run([-500], **keys))


def test_the_service_flown_is_doubted_too(run):
    flown = {"service": {"blocks": [{"states": [0, 2], "count": 60_000}]}}
    assert doubts(run([600, -1400], plasticity="none", tables=flown)) == ["above_yield"]


def test_a_safety_factor_that_passes_yield_says_so(run):
    result = run([-500, 50], [([1, 2], 1)], plasticity="none", required_life=1e4)
    true = brentq(lambda factor: loop_life(-500 * factor, 50 * factor) - 1e4, 2, 5)
    told = verdict_of(result).figures["Least safety factor on load"].split("but about ")[1]
    assert float(told.split()[0]) == approx(true, rel=0.01) and not codes(result)
