"""Long measured histories give the same fields with the shortcuts as with every instant."""

from dataclasses import replace

import numpy as np
import pytest

from fepost import registry
from fepost.common.field_names import field_name
from fepost.evaluation import shortcuts
from fepost.evaluation.channel_path import ChannelPath
from fepost.evaluation.loads import Loads
from fepost.evaluation.node_fields import DROPPED, life_fields
from fepost.evaluation.plan import DEFAULT_RUNOUT, Block, Loop, Plan, Runout
from fepost.material.files import load_material
from fepost.preparation.materials import fit_for

POINTS, NODES = 400, 40


def flight(rng, channels, steady=False):
    """A wandering main channel with noise on it, which sometimes reverses."""
    weights = np.cumsum(rng.normal(size=(POINTS, channels)), axis=0) + rng.normal(size=(POINTS, channels))
    weights = (weights - weights.min(axis=0)) / np.ptp(weights, axis=0) * 1.2 - 0.2
    weights[:, 1:] *= 0.4
    if steady:
        weights = np.column_stack([weights, np.full(POINTS, 0.3)])
    return Loop(np.tile(np.arange(weights.shape[1]), (POINTS, 1)), weights)


def loads_of(rng):
    """From far under the run-out to far beyond yield, in tension and compression, each node at its own heat."""
    stress = rng.normal(size=(3, NODES, 6)) * [1, 1, 1, 0.4, 0.4, 0.4] * np.geomspace(80, 700, NODES)[:, None]
    stress[0, 3, 0] = np.nan
    return Loads(stress, None, np.tile(rng.uniform(400, 650, NODES), (3, 1)), np.arange(3), np.arange(NODES))


def plan_of(blocks, model="mecp", rule="neuber", plane="auto", accumulation="miner", **more):
    life = registry.load("life", model)(plane=plane)
    rules = registry.load("plasticity", rule)(), registry.load("accumulation", accumulation)()
    return Plan(blocks, {model: life}, *rules, **more)


def assert_same_fields(plan, loads, monkeypatch):
    """To the 0.1 % within which ranges tie: which of the tied pairs there are depends on the instants."""
    material = fit_for(load_material("GH4169"), plan)
    assert shortcuts.has_shortcuts(plan)
    quick = life_fields(plan, loads, material)
    monkeypatch.setattr(shortcuts, "LONG", 10**9)
    for model in plan.models.values():
        vars(model)["monotonic"] = False
    whole = life_fields(plan, loads, material)
    life = whole[field_name("life", next(iter(plan.models)))]
    assert np.isfinite(life).sum() > 3 and (np.isinf(life).any() or plan.runout.cycles == np.inf)
    assert quick.keys() == whole.keys()
    for name in whole.keys() - {"_swing"}:
        if name.startswith(DROPPED):
            undamaged = np.isinf(life)
            assert (quick[name][undamaged] >= 0.999 * whole[name][undamaged]).all()
        elif not name.startswith("normal"):
            np.testing.assert_allclose(quick[name], whole[name], rtol=1e-3, atol=1e-12, err_msg=name)


@pytest.mark.parametrize("runout", [DEFAULT_RUNOUT, Runout(1e7), Runout(np.inf)])
@pytest.mark.parametrize(("channels", "steady"), [(1, False), (1, True), (2, False)])
def test_one_flight(channels, steady, runout, monkeypatch):
    rng = np.random.default_rng(channels)
    plan = plan_of([Block("flight", 1, flight(rng, channels, steady))], plane="max-range", runout=runout)
    assert_same_fields(plan, loads_of(rng), monkeypatch)


@pytest.mark.parametrize(
    ("model", "rule", "channels"),
    [("swt", "neuber", 3), ("swt", "glinka", 1), ("morrow", "none", 1), ("fatemi-socie", "neuber", 1)],
)
def test_other_models_and_rules(model, rule, channels, monkeypatch):
    rng = np.random.default_rng(5)
    plan = plan_of([Block("flight", 50, flight(rng, channels))], model, rule)
    assert_same_fields(plan, loads_of(rng), monkeypatch)


def test_blocks_in_a_row_after_a_service(monkeypatch):
    rng = np.random.default_rng(6)
    overspeed = Loop(np.zeros((2, 1), np.int64), np.array([[0.0], [1.25]]), ("0", "1"))
    blocks = [Block("one", 3, flight(rng, 1)), Block("rare", 0.01, overspeed), Block("two", 1, flight(rng, 1))]
    plan = plan_of(blocks, "swt", flown_blocks=[Block("flown", 20, flight(rng, 1))])
    assert_same_fields(plan, loads_of(rng), monkeypatch)


def test_a_safety_factor_scales_harmless_nodes_with_all_their_cycles(monkeypatch):
    rng = np.random.default_rng(7)
    plan = plan_of([Block("flight", 1, flight(rng, 1))], "swt", required_passes=1e4)
    assert_same_fields(plan, loads_of(rng).part(np.arange(0, NODES, 2)), monkeypatch)


def test_an_unknown_rule_or_model_sees_every_instant():
    plan = plan_of([Block("flight", 1, flight(np.random.default_rng(0), 1))])

    class Ratcheting(type(plan.plasticity)):
        pass

    assert shortcuts.has_shortcuts(plan)
    assert not shortcuts.has_shortcuts(replace(plan, plasticity=Ratcheting()))
    assert not shortcuts.has_shortcuts(replace(plan, models={"ince-glinka": registry.load("life", "ince-glinka")()}))


def test_the_smallest_closed_loops_go_first():
    path = ChannelPath(np.array([0, 5, 10, 10, 4, 6, 5, 8, 7, 1, 9, 0.0])[:, None])
    np.testing.assert_allclose(path.inner_ranges, [0.8, 0.4, 0.1])
    assert path.with_inner_loops(3).tolist() == [0, 3, 4, 5, 6, 7, 9, 10, 11]
    assert path.with_inner_loops(1).tolist() == [0, 3, 9, 10, 11]
    assert path.with_inner_loops(0).tolist() == [0, 3, 11]
