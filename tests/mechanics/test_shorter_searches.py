"""A search skips harmless nodes, only glances at a slight row of blocks, and tells where it met jumps."""

import numpy as np
import pytest

from fepost import registry
from fepost.common.status import Status
from fepost.counting import critical
from fepost.evaluation.assessment import Chunk
from fepost.evaluation.loads import Loads, build_histories
from fepost.evaluation.node_fields import node_status
from fepost.evaluation.plan import DEFAULT_RUNOUT, Block, Loop, Plan, Runout
from fepost.material.files import load_material
from fepost.preparation.materials import fit_for


def assessed(model, stress, blocks, runout=DEFAULT_RUNOUT, screened=True):
    """Each block is its count and its states, from 0."""
    loops = [(count, Loop(np.array(s)[:, None], np.ones((len(s), 1)), tuple(map(str, s)))) for count, s in blocks]
    rules = registry.load("plasticity", "neuber")(), registry.load("accumulation", "miner")()
    life = registry.load("life", model)(plane="max-damage")
    plan = Plan([Block("block", *each) for each in loops], {model: life}, *rules, runout=runout)
    states, nodes = stress.shape[:2]
    heat = np.tile(np.linspace(400, 650, states)[:, None], nodes)
    loads = build_histories(plan, Loads(stress, None, heat, np.arange(states), np.arange(nodes)))
    return Chunk(plan, loads, fit_for(load_material("GH4169"), plan), screened=screened).assess(model)


@pytest.mark.parametrize("runout", [DEFAULT_RUNOUT, Runout(1e7)])
@pytest.mark.parametrize("model", ["mecp", "liu", "swt"])
def test_lives_are_those_of_a_full_search_of_every_node(model, runout, monkeypatch):
    rng = np.random.default_rng(0)
    peak = rng.normal(size=(16, 6)) * np.geomspace(60, 330, 16)[:, None]
    stress = np.array([0 * peak, 0.3 * peak + 15 * rng.normal(size=peak.shape), 0.8 * peak, peak])
    blocks = [(1300, [0, 3]), (2000, [1, 3]), (24000, [2, 3])]
    quick = assessed(model, stress, blocks, runout)
    assert not quick.runs.usual[0].damage.history.wanted.all() and np.isfinite(quick.life).sum() > 2
    monkeypatch.setattr(critical, "_SLIGHT", 0.0)
    np.testing.assert_allclose(quick.life, assessed(model, stress, blocks, runout, screened=False).life, rtol=1e-4)


def unsure(stress):
    assessment = assessed("fatemi-socie", stress, [(1, range(len(stress)))], Runout(1e7))
    return node_status(assessment, np.zeros(stress.shape[1])) & Status.SEARCH_UNSURE > 0


def test_a_node_is_flagged_where_cycles_cross_the_runout_but_not_on_one_smooth_cycle():
    rng = np.random.default_rng(1)
    assert unsure(rng.normal(size=(12, 12, 6)) * 75).any()
    turn, (along, across) = np.linspace(0, 2 * np.pi, 36, endpoint=False)[:, None, None], np.zeros((2, 4, 6))
    along[:, 0], across[:, 3] = [500, 600, 700, 800], [100, 200, 300, 150]
    assert not unsure(along * np.cos(turn) + across * np.sin(turn)).any()
    assert not unsure(along * rng.uniform(-1, 1, (12, 1, 1))).any()
