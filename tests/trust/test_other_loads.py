"""Premises that hold under the job's own loads, and fail under a safety factor's or at the survival rate."""

import re

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq
from scipy.stats import norm

from fepost.reliability.running import run_reliability
from support.jobs import brick, codes, doubts, warnings_of
from support.plain_flight import loop_life


def rippled(count):
    return [([0, 1], 1), ([2, 1], count)]


def life_with_ripples(high, low, count):
    return 1 / (1 / loop_life(0, high) + count / loop_life(low, high))


def scatter(**sigmas):
    inputs = {name: {"distribution": "lognormal", "sigma": sigma} for name, sigma in sigmas.items()}
    return {"reliability": {"samples": 1000, "survival": 0.99, "scatter": inputs}}


def quoted(result, before):
    return float(re.search(f"{before} ([0-9.,]*[0-9])", warnings_of(result))[1].replace(",", ""))


@pytest.mark.parametrize("runout", [{}, {"runout": 1e7}])
def test_the_run_out_flatters_a_safety_factor(run, runout):
    result = run([400, 150], rippled(1e5), required_life=1e4, **runout)
    true = brentq(lambda factor: life_with_ripples(400 * factor, 150 * factor, 1e5) - 1e4, 1, 2)
    assert (codes(result), doubts(result), result.passed) == (["runout_hides_damage"], [], True)
    assert quoted(result, "With them it is") == approx(true, abs=0.01)
    assert not codes(run([400, 150], rippled(1), required_life=1e4, **runout))


def test_a_missing_start_flatters_a_safety_factor(run):
    result = run([120, 400], [([1, 2], 1)], required_life=1e4)
    assert (codes(result), doubts(result)) == (["never_at_rest"], []) and "safety factor" in warnings_of(result)
    assert not codes(run([120, 400], [([0, 1, 2], 1)], required_life=1e4))
    assert not codes(run([40, 400], [([1, 2], 1)], required_life=1e4))


def test_an_interior_peak_flatters_a_safety_factor(run):
    points, cells = brick(3, 3, 3)
    keys = {"states": [np.where((points == 1).all(axis=1), 400.0, 280.0)], "file": {"points": points, "cells": cells}}
    assert codes(run(**keys, nodes="surface", required_life=1e5)) == ["interior_peak"]
    assert not codes(run(**keys, required_life=1e5))


@pytest.mark.parametrize(("high", "low", "runout"), [(400, 150, {}), (450, 200, {"runout": 1e7})])
def test_the_run_out_hides_damage_at_the_survival_rate(job, high, low, runout):
    def scattered(count):
        return run_reliability(
            job([high, low], rippled(count), required_life=5e4, tables=scatter(scale=0.06), **runout)
        )

    result, factor = scattered(1e4), np.exp(0.06 * norm.ppf(0.99))
    assert doubts(result) == ["runout_hides_damage"] and result.summary["requirement"]["outcome"] == "not_shown"
    assert quoted(result, "survival is") == approx(life_with_ripples(high * factor, low * factor, 1e4), rel=0.2)
    assert not doubts(scattered(1))


def test_a_missing_start_matters_only_at_the_survival_rate(job):
    def scattered(states):
        return run_reliability(job([120, 480], [(states, 1)], required_life=1e6, tables=scatter(scale=0.15, life=0.1)))

    assert doubts(scattered([1, 2])) == ["never_at_rest"] and "In the sample" in warnings_of(scattered([1, 2]))
    assert not doubts(scattered([0, 1, 2]))


def test_an_uncorrected_stress_yields_only_at_the_survival_rate(job):
    def scattered(sigma):
        return run_reliability(job([-750], plasticity="none", required_life=1e6, tables=scatter(scale=sigma)))

    assert doubts(scattered(0.25)) == ["above_yield"] and not doubts(scattered(0.01))


def test_a_section_with_no_notch_rule_yields_only_at_the_survival_rate(job):
    points, cells = brick(3, 3, 3)

    def scattered(sigma):
        states, file = np.outer([450, -450], np.ones(len(points))), {"points": points, "cells": cells}
        return run_reliability(job(states, [([1, 2], 1)], "none", file=file, tables=scatter(scale=sigma)))

    assert doubts(scattered(0.3)) == ["section_yields"] and not doubts(scattered(0.02))
