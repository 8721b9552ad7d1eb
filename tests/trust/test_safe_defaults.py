"""What a job leaves to a default is safe; what it states is obeyed, and the run says when that is unsafe."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq
from scipy.stats import norm

import fepost
from fepost.common.status import Status
from fepost.reliability.running import run_reliability
from support.jobs import brick, codes, doubts, uniaxial
from support.plain_flight import E, first_loading, loop_life, swt_life

HOT = {"material": "GH4169", "temperature": 650}
RIPPLE = swt_life(first_loading(900)[0], first_loading(130)[1])
CRUISE = [([0, 1], 1), ([2, 1], 1e5)]


def test_a_damaged_node_counts_its_small_cycles(run):
    result = run([900, 640], CRUISE)
    assert (result.worst.life, round(result.worst.life)) == (approx(1 / (1 / loop_life(0, 900) + 1e5 / RIPPLE)), 340)
    assert not codes(result)


def test_a_stated_runout_is_obeyed_with_a_doubt(run):
    result = run([900, 640], CRUISE, runout=1e7)
    assert (result.worst.life, doubts(result)) == (approx(loop_life(0, 900)), ["runout_hides_damage"])
    assert not codes(run([900, 640], [([0, 1], 1), ([2, 1], 20)], runout=1e7))


def test_an_undamaged_node_whose_dropped_cycles_would_govern_raises_a_doubt(run):
    result = run([[900, 0], [900, 220], [900, -220]], [([0, 1], 1), ([2, 3], 1e6)])
    assert (result.field("life")[1], doubts(result)) == (np.inf, ["runout_hides_damage"])
    assert not codes(run([[900, 0], [900, 80], [900, -80]], [([0, 1], 1), ([2, 3], 1e6)]))
    assert not codes(run([300]))


def test_a_node_that_is_skipped_as_harmless_is_looked_at_again(run):
    result = run([[900, 0], [900, 200], [900, -200]], [([0, 1], 1), ([2, 3] * 5, 1e6)], runout=1e7)
    assert doubts(result) == ["runout_hides_damage"]


@pytest.mark.parametrize("rule", ["memory", "lv", "kwofie-rahbar", "manson-halford"])
def test_small_cycles_set_no_level_in_a_load_order_rule(run, rule):
    result = run(
        [900, 640], CRUISE, accumulation=rule, tables={"service": {"blocks": [{"states": [2, 1], "count": 1e7}]}}
    )
    miner = 1 / (1 / loop_life(0, 900) + 1e5 / RIPPLE)
    assert (result.worst.life, result.field("remaining_life")[0]) == approx(
        (miner, miner * (1 - 1e7 / RIPPLE)), rel=1e-4
    )
    assert not result.field("status").any()


def test_small_vibration_counts_at_a_damaged_node(run):
    ringing = {"states": [0, 1], "count": 1, "vibration": {"state": 2, "cycles": 1e7}}
    result = run([700, 40], [ringing], "none")
    assert swt_life(740, 40 / E) > 1e10
    assert 1 / result.worst.life == approx(1 / swt_life(740, 370 / E) + 1e7 / swt_life(740, 40 / E))


@pytest.mark.parametrize(
    ("curve", "blocks", "life"),
    [
        ([[1e3, 800], [1e6, 300], [1e8, 300]], [([1, 2], 1), ([3, 4], 1e9)], 1e3),
        ([[1e3, 800], [1e9, 200]], [([3, 4], 1)], 1e9),
    ],
)
def test_a_table_keeps_its_fatigue_limit_and_is_followed_to_its_end(run, curve, blocks, life):
    result = run([800, -800, 200.00001, -200.00001], blocks, "none", {"sn_curve": curve}, models=["basquin"])
    assert result.worst.life == approx(life, rel=1e-4)


def test_scatter_of_life_comes_before_the_cut_off(job):
    peak = brentq(lambda s: swt_life(s, s / 2 / E) - 1.3e7, 100, 900)
    settings = {"samples": 20000, "scatter": {"life": {"distribution": "lognormal", "sigma": 0.514}}}
    part = run_reliability(job([peak], plasticity="none", tables={"reliability": settings})).summary["reliability"]
    assert part["swt"]["part"]["survival_life"]["value"] == approx(1.3e7 * np.exp(-0.514 * norm.ppf(0.9987)), rel=0.02)


def shaken(shear=180):
    """0 to σxx = 700, then 2000 cycles of τxy."""
    loop = uniaxial([[0] + [700] * 4001])
    loop[0, 2:, 3] = np.tile([shear, -shear], 2000)
    return loop


@pytest.mark.parametrize(("model", "right"), [("swt", 2170), ("fatemi-socie", 668), ("mecp", 358)])
def test_inner_cycles_are_counted_on_their_own_plane(model, right):
    assert fepost.evaluate(shaken(), model=model, plasticity="none", **HOT) == approx(right, rel=0.01)
    with pytest.warns(fepost.FepostWarning, match="other_plane_worse"):
        assert fepost.evaluate(shaken(), model=model, plasticity="none", plane="max-range", **HOT) > 5 * right


def test_the_plane_of_inner_cycles_by_closed_form():
    angle = np.radians(np.arange(0, 90, 0.1))
    steady, ripple = 700 * np.cos(angle) ** 2, 180 * np.sin(2 * angle)
    right = min(swt_life(s + r, 1.3 * r / E) for s, r in zip(steady, ripple, strict=True)) / 2000
    assert fepost.evaluate(shaken(), model="swt", plasticity="none", **HOT) == approx(right, rel=0.01)


def test_faint_inner_cycles_raise_no_warning_on_a_stated_plane(run):
    assert not codes(run(shaken(20).transpose(1, 0, 2)[:400], [("all", 1)], "none", plane="max-range"))


def biaxial(*others):
    stress = uniaxial([[600.0] * len(others)])
    stress[0, :, 1] = others
    return stress


def test_the_plane_of_greatest_tension_is_used(run):
    result, stated = run(biaxial(-610)), run(biaxial(-610), plane="max-range")
    assert (result.worst.life, codes(result)) == (approx(855000, rel=1e-3), [])
    assert (stated.worst, codes(stated)) == (None, ["other_plane_worse"])
    assert not codes(run(biaxial(-590), plane="max-range"))


def test_a_von_mises_life_does_not_jump_with_the_trace(run):
    lives = run(biaxial(-590, -610), equivalent="von-mises").field("life")
    assert lives == approx([13559, 13559], rel=0.08)
    assert run([-900], equivalent="von-mises", plasticity="none").worst is None


@pytest.mark.parametrize("options", [{}, {"equivalent": "von-mises"}])
@pytest.mark.parametrize("model", ["swt", "basquin", "morrow", "fatemi-socie", "mecp", "tensile-energy"])
def test_a_small_change_of_stress_never_turns_a_short_life_into_none(model, options):
    if options and model not in ("swt", "basquin", "morrow"):
        options = {"plane": "auto"}
    rng = np.random.default_rng(1)
    loops = np.zeros((600, 3, 6))
    loops[:200, 1, :2] = rng.uniform(-900, 900, (200, 1)) * np.c_[np.ones(200), rng.choice([-1, 1, 0], 200)]
    loops[200:400, 1] = rng.normal(size=(200, 6)) * 350
    loops[400:] = rng.normal(size=(200, 3, 6)) * 200
    nudged = loops + rng.normal(size=loops.shape) * 0.002 * np.abs(loops).max(axis=2, keepdims=True)
    material = {"name": "1Cr11Ni2W2MoV", "temperature": 200}
    lives = [
        fepost.evaluate(s, material=material, model=model, plasticity="neuber", **options) for s in (loops, nudged)
    ]
    assert (np.isfinite(np.max(lives, axis=0)) | (np.min(lives, axis=0) > 1e6)).all()
    assert (np.min(lives, axis=0) < 1e6).sum() > 20


def missions(seed, nodes=100):
    """A spin cycle, with three bursts of smaller cycles in other directions at its top."""
    rng = np.random.default_rng(seed)
    spin = uniaxial(rng.uniform(450, 850, nodes)) + rng.normal(size=(nodes, 6)) * 70
    parts = [np.zeros((nodes, 1, 6))]
    for _ in range(3):
        wave = np.tile([1, -1], 6) * rng.uniform(0.6, 1, 12)
        direction = rng.normal(size=(nodes, 1, 6)) * rng.uniform(20, 130, (nodes, 1, 1))
        parts.append(spin[:, None] + wave[:, None] * direction)
    return np.concatenate(parts, axis=1) * ([1, 1, 0, 1, 0, 0] if seed % 2 else 1)


@pytest.mark.parametrize("model", ["swt", "fatemi-socie", "mecp"])
def test_on_missions_the_default_is_near_a_search_of_all_planes(run, model):
    states = np.concatenate([missions(seed) for seed in (0, 1)]).transpose(1, 0, 2)
    default, searched = (run(states, [("all", 1)], models=[model], plane=plane) for plane in ("auto", "max-damage"))
    damaged = np.isfinite(searched.field("life"))
    far = default.field("life")[damaged] > 1.5 * searched.field("life")[damaged]
    assert damaged.sum() > 150 and far.mean() <= 0.01
    assert (default.field("status")[damaged][far] & Status.OTHER_PLANE_WORSE).all()


def wheel(centre):
    points, cells = brick(9, 9, 9)
    stress = 595 + (centre - 595) * np.exp(-((points - 4) ** 2).sum(axis=1) / 2)
    return {"states": [stress], "file": {"points": points, "cells": cells}}


def test_an_interior_node_that_could_govern_is_evaluated(run):
    result, surface = run(**wheel(824)), run(**wheel(824), nodes="surface")
    assert (result.worst.life, result.worst.position, codes(result)) == (approx(loop_life(0, 824)), (4, 4, 4), [])
    assert (surface.worst.life, doubts(surface)) == (approx(loop_life(0, 595 + 229 * np.exp(-8))), ["interior_peak"])
    assert surface.fields["peak_stress"].max() == approx(824)


def test_a_quiet_interior_is_left_out_and_raises_no_warning(run):
    result = run(**wheel(200))
    assert result.field("status")[result.fields["peak_stress"].argmin()] == Status.NOT_SELECTED
    assert np.isfinite(result.fields["peak_stress"]).all()
    assert not codes(result) and not codes(run(**wheel(200), nodes="surface"))


def test_a_hot_interior_is_evaluated_at_a_lower_stress(run):
    points, cells = brick(5, 5, 5)
    core = (points == 2).all(axis=1)
    file = {"points": points, "cells": cells, "temperature": [np.where(core, 650.0, 20.0)]}
    result = run([np.where(core, 600.0, 900.0)], material={"name": "GH4169"}, file=file)
    assert (result.worst.life, result.worst.position) == (approx(loop_life(0, 600)), (2, 2, 2))


PEENED = {"states": {"rest": {2: 1.0}, "top": {1: 1.0, 2: 1.0}}}


@pytest.mark.parametrize("fixed", [2, ["rest"]])
def test_a_fixed_state_is_not_scaled_by_the_safety_factor(run, fixed):
    right = brentq(lambda f: min(loop_life(-700, 800 * f - 700), 1e30) - 20000, 1.3, 2.5)
    keys = {"blocks": [(["rest", "top"], 1)], "tables": PEENED, "required_life": 20000}
    result, scaled = run([800, -700], fixed_states=fixed, **keys), run([800, -700], **keys)
    assert (result.field("safety_factor")[0], round(right, 2), codes(result)) == (approx(right, rel=1e-3), 1.61, [])
    assert (round(scaled.field("safety_factor")[0], 2), codes(scaled)) == (1.89, ["steady_state_scaled"])


@pytest.mark.parametrize(("name", "factor"), [("scale", 1.69), ("speed", 1.3), ("scale.top", 1.69)])
def test_a_fixed_state_does_not_scatter(job, name, factor):
    scatter = {name: {"distribution": "uniform", "low": factor - 1e-6, "high": factor + 1e-6}}
    tables = PEENED | {"reliability": {"samples": 20, "scatter": scatter}}
    result = run_reliability(job([800, -700], [(["rest", "top"], 1)], tables=tables, fixed_states=[2]))
    assert result.summary["reliability"]["swt"]["part"]["median_life"] == approx(loop_life(-700, 652), rel=1e-3)


@pytest.mark.parametrize(
    ("fixed", "words"),
    [([3], "no block has state 3"), ([1, 2], "every state"), (["half"], "also uses"), ([9], "out of range")],
)
def test_fixed_states_that_mean_nothing_are_refused(run, fixed, words):
    with pytest.raises(fepost.InputError, match=words):
        run([800, -700, 5], [(["half", 1, 2], 1)], tables={"states": {"half": {1: 0.5}}}, fixed_states=fixed)
