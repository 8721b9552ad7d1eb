"""Jobs that stop just short of a plain fault, or hide it in the service, a vibration or a sample."""

import h5py
import numpy as np
from pytest import approx
from scipy.optimize import brentq

import fepost
from fepost.reliability.running import run_reliability
from fepost.results.verdict import verdict_of
from support.jobs import brick, codes, doubts, uniaxial, warnings_of
from support.plain_flight import E, loop_life, strain_of, swt_life

FLIGHT = [290, 1100, 930, 1100, 290]
TITANIUM = {"name": "TC4", "temperature": 20}


def bar(*stresses):
    points, cells = brick(4, 4, 4)
    return {"states": np.outer(stresses, np.ones(len(points))), "file": {"points": points, "cells": cells}}


def under_load(stress):
    """The life of a plain bar whose load is fully reversed."""
    return swt_life(stress, strain_of(stress))


def test_the_service_flown_is_checked_like_the_duty(run):
    def flown(states):
        return run(FLIGHT, [([0, "all"], 1)], tables={"service": {"blocks": [{"states": states, "count": 2500}]}})

    assert doubts(flown("all")) == ["never_at_rest"] and "In the service flown" in warnings_of(flown("all"))
    assert not codes(flown([0, "all"]))


def test_one_start_does_not_serve_a_thousand_flights(run):
    assert doubts(run(FLIGHT, [("all", 1000), ([0, 2], 1)])) == ["never_at_rest"]
    assert not codes(run(FLIGHT, [([0, "all"], 1000), ([0, 2], 1)]))
    assert not codes(run(FLIGHT, [([2, 3], 1000), ([0, 2], 1)]))


def test_a_small_doubt_is_raised_where_it_turns_the_verdict(run):
    count = 0.15 * loop_life(640, 900) / loop_life(0, 900)

    def required(share):
        return run([900, 640], [([0, 1], 1), ([2, 1], count)], runout=1e7, required_life=share * loop_life(0, 900))

    assert (doubts(required(0.95)), required(0.95).passed) == (["runout_hides_damage"], False)
    assert (codes(required(0.8)), required(0.8).passed) == ([], True)


def test_a_section_that_begins_to_yield(run):
    def reversed_at(stress, **keys):
        return run(**bar(stress, -stress), blocks=[([1, 2], 1)], **keys)

    result = reversed_at(740)
    assert result.worst.life > 1.8 * under_load(740) and doubts(result) == ["section_yields"]
    assert f"lasts {under_load(740):.4g} passes".replace(".0", "") in warnings_of(result).replace(",", "")
    assert not codes(reversed_at(500))


def test_a_safety_factor_says_where_the_section_yields_first(run):
    result = run(**bar(400, -400), blocks=[([1, 2], 1)], required_life=300)
    true = brentq(lambda factor: under_load(400 * factor) - 300, 1, 3)
    assert result.field("safety_factor").min() > 1.1 * true
    assert f"but about {true:.3g} as the whole section" in verdict_of(result).figures["Least safety factor on load"]
    assert "but" not in str(verdict_of(run(**bar(400, -400), blocks=[([1, 2], 1)], required_life=1e6)).figures)


def test_samples_that_yield_the_section_are_doubted(job):
    def scattered(low, high):
        settings = {"samples": 200, "survival": 0.9}
        settings["scatter"] = {"scale": {"distribution": "uniform", "low": low, "high": high}}
        return run_reliability(job(**bar(500, -500), blocks=[([1, 2], 1)], tables={"reliability": settings}))

    assert "section_yields" in doubts(scattered(1.0, 1.8)) and "section_yields" not in codes(scattered(0.9, 1.1))


def test_a_node_that_governs_only_under_scatter_is_sampled(job):
    settings = {"samples": 200, "scatter": {"scale": {"distribution": "uniform", "low": 1.2, "high": 1.4}}}
    count = loop_life(-350, 350) / loop_life(0, 1100) / 2
    blocks = [([0, 1], 1), ([2, 3], count)]
    stated = job([[1100, 0], [0, 350], [0, -350]], blocks, tables={"reliability": settings}, runout=float("inf"))
    stated["output"]["hot_spots"] = 1
    median = run_reliability(stated).summary["reliability"]["swt"]["part"]["median_life"]
    assert median == approx(loop_life(-455, 455) / count, rel=0.05) and median < 0.6 * loop_life(0, 1430)


def test_torsion_judged_by_tension_alone(run):
    def twisted(models, component=3):
        stress = np.outer([1, -1], 400 * np.eye(6)[component] * (1 if component else 1.7))[:, None]
        return run(stress, [([1, 2], 1)], material=TITANIUM, models=models)

    assert doubts(twisted(["swt"])) == ["shear_ignored"]
    assert not doubts(twisted(["swt", "mecp"])) and not codes(twisted(["swt"], component=0))


def test_a_model_that_outlasts_the_materials_own_curve(run):
    result = run([500, -500], [([1, 2], 1)], models=["shang-wang"])
    assert result.worst.life > 2 * loop_life(-500, 500) and doubts(result) == ["model_outlasts_curve"]
    assert not doubts(run([500, -500], [([1, 2], 1)], models=["shang-wang", "swt"]))


def test_a_vibrations_own_model_ignores_the_mean(run):
    def shaken(model):
        vibration = {"state": 2, "scale": 1.0, "cycles": 1e5, "model": model}
        return run([600, 200], [{"states": [0, 1], "count": 1, "vibration": vibration}])

    assert doubts(shaken("manson-coffin")) == ["mean_stress_ignored"] and not doubts(shaken("swt"))


def test_state_0_after_yielding_in_compression(job):
    def yielded(stress):
        plastic = (strain_of(stress) - stress / E) * np.array([1, -0.5, -0.5, 0, 0, 0])
        strain = stress / E * np.array([1, -0.3, -0.3, 0, 0, 0]) + plastic
        stated = job(uniaxial([[stress]]), plasticity="solver", file={"strain": strain[None, None]})
        with h5py.File(stated["source"]["path"], "a") as file:
            file.attrs["plastic"] = True
        return fepost.run(stated)

    assert "unloading_not_solved" in doubts(yielded(-900.0))
    assert (codes(yielded(900.0)), doubts(yielded(900.0))) == (["unloading_not_solved"], [])


def test_a_room_temperature_curve_on_a_hot_part(run):
    def heated(heat):
        keys = {"material": {"name": "30NiCrMoV12"}, "file": {"temperature": [[heat], [heat]]}, "models": ["basquin"]}
        return run([600, -600], [([1, 2], 1)], "none", **keys)

    assert doubts(heated(450.0)) == ["temperature_outside"] and not doubts(heated(60.0))
