"""Residual stress runs forwards in time, and cycles form between blocks."""

import numpy as np
import pytest
from pytest import approx

import fepost
from fepost.reliability.running import run_reliability
from support.jobs import codes, command, uniaxial, write_job
from support.plain_flight import first_loading, loop_life, passes_left, swt_life

FRESH, RELIEVED, OVERSPEED = loop_life(0, 1000), loop_life(0, 1000, tip=1440), loop_life(0, 1440)
RULES = ["miner", "memory", "lv", "manson-halford", "kwofie-rahbar", "corten-dolan", "ye-wang"]


def service(*blocks):
    return {"service": {"blocks": [{"states": states, "count": count} for states, count in blocks]}}


def test_the_closed_forms_are_the_published_ones():
    assert [FRESH, loop_life(0, 900), loop_life(-500, 900)] == approx([16736, 36312, 4044], abs=0.6)


def test_a_rare_overspeed_gives_no_credit(run):
    result = run([1000, 1440], [([0, 1], 1), ([0, 2], 1e-6)])
    assert result.worst.life == approx(1 / (1 / FRESH + 1e-6 / OVERSPEED))
    assert not codes(result)


def test_an_overspeed_that_is_sure_to_come_first_does(run):
    life = run([1000, 1440], [([0, 2], 1), ([0, 1], 20000)]).worst.life
    assert life == approx(1 / (20000 / RELIEVED + 1 / OVERSPEED))


def test_a_rare_overload_in_compression_does_its_harm_also_beside_a_helpful_one(run):
    harmed = swt_life(first_loading(-1400)[0] + 2 * first_loading(1050)[0], first_loading(350)[1])
    rare = run([700, -1400, 1500], [([0, 2], 1e-9), ([0, 3], 1e-9), ([0, 1], 1)])
    assert rare.worst.life == approx(harmed, rel=1e-5)
    assert rare.worst.life < loop_life(0, 700) / 1.5


def test_the_first_pass_runs_in_order(run):
    result = run([1000, 1440], [([0, 1], 20000), ([0, 2], 1)])
    assert result.worst.life == approx(1 / (20000 / FRESH + 1 / OVERSPEED))
    assert (round(result.worst.life, 2), codes(result)) == (0.84, [])


def test_later_passes_are_settled(run):
    first, later = (10000 / life + 1 / OVERSPEED for life in (FRESH, RELIEVED))
    result = run([1000, 1440], [([0, 1], 10000), ([0, 2], 1)])
    assert (result.worst.life, result.field("damage")[0]) == approx((1 + (1 - first) / later, first))
    assert result.field("block_damage").sum() == approx(1 / result.worst.life)


def test_the_same_within_one_history():
    loop = uniaxial([[0, 1000] * 20000 + [0, 1440]])
    life = fepost.evaluate(loop, material="GH4169", temperature=650, model="swt", plasticity="neuber")
    assert life == approx(FRESH / 20000, rel=1e-3)


@pytest.mark.parametrize("flown", [17000, 8000])
def test_an_overspeed_gives_no_service_back(run, flown):
    result = run([1000, 1440], tables=service(([0, 1], flown), ([0, 2], 1)), required_life=100)
    assert result.field("remaining_life")[0] == approx(max(1 - flown / FRESH - 1 / OVERSPEED, 0) * RELIEVED)
    assert (result.passed, result.worst.life) == (flown < FRESH, approx(FRESH))


def test_an_overload_in_service_leaves_its_tension_in_the_planned_duty(run):
    left = run([700, -1400], tables=service(([0, 2], 1))).field("remaining_life")[0]
    assert left == approx(passes_left([([0, 700], 1)], [([0, -1400], 1)]), rel=2e-3)


@pytest.mark.parametrize("rule", RULES)
def test_cycles_form_between_blocks(run, rule):
    result = run([900, -500], [([0, 1], 1), ([0, 2], 1)], accumulation=rule)
    assert result.worst.life == approx(loop_life(-500, 900), rel=1e-3 if rule == "miner" else 0.25)
    assert result.field("block_damage").sum() == approx(1 / loop_life(-500, 900), rel=1e-3)
    assert "blocks_may_interleave" not in codes(result)


def test_blocks_of_different_heat_that_form_no_cycle_just_add(run):
    heat = {"temperature": [[20.0], [650.0]]}
    cold, hot, both = (
        run([1000, 900], blocks, "none", {"name": "GH4169"}, heat).worst.life
        for blocks in ([([0, 1], 1)], [([0, 2], 1)], [([0, 1], 1), ([0, 2], 1)])
    )
    assert 1 / both == approx(1 / cold + 1 / hot)


def test_the_safety_factor_the_samples_and_explain_keep_the_order(job, run, tmp_path, capsys):
    blocks = [([0, 1], 10000), ([0, 2], 1), ([0, 3], 0.01)]
    scatter = {"samples": 50, "scatter": {"scale": {"distribution": "uniform", "low": 0.99999, "high": 1.00001}}}
    whole = job([1000, 1440, -300], blocks, required_life=2, tables={"reliability": scatter})
    result = run_reliability(whole)
    assert result.summary["reliability"]["swt"]["part"]["median_life"] == approx(result.worst.life, rel=1e-3)
    factor = result.field("safety_factor")[0]
    assert run(factor * np.array([1000, 1440, -300]), blocks).worst.life == approx(2, rel=2e-3)
    assert command("run", write_job(tmp_path / "job.toml", whole)) == 0
    assert command("explain", tmp_path / "job-results") == 0
    printed = capsys.readouterr().out
    assert "block 1, from new" in printed and "between blocks" in printed
    assert f"Life: {result.worst.life:.6g} passes" in printed and f"{1 / result.worst.life:.6g}" in printed


def random_blocks(rng, nodes, blocks, counts):
    """States for each node, and blocks that each run from rest through one to three of their own."""
    sizes = rng.integers(1, 4, blocks)
    states = rng.uniform(-700, 1400, (sizes.sum(), nodes)).round()
    ends = np.cumsum(sizes)
    return states, [([0, *range(end - size + 1, end + 1)], counts()) for size, end in zip(sizes, ends, strict=True)]


def as_job(blocks):
    return [([int(state) for state in states], count) for states, count in blocks]


@pytest.mark.parametrize("seed", range(6))
def test_lives_agree_with_a_plain_loop(run, seed):
    rng = np.random.default_rng(seed)
    states, blocks = random_blocks(rng, 12, 5, lambda: int(rng.choice([1, 2, 30, 300])))
    duty, flown = as_job(blocks[:3]), as_job(blocks[3:])
    result = run(states, duty, runout=np.inf, tables=service(*flown))
    for node, loads in enumerate(np.vstack([np.zeros(12), states]).T):
        plain = [[(loads[own].tolist(), count) for own, count in part] for part in (duty, flown)]
        life, left = passes_left(plain[0]), passes_left(*plain)
        # The plain loop books a cycle when it closes, which may be a pass later.
        assert result.field("life")[node] == approx(life, rel=0.01, abs=min(1.0, 0.03 * life))
        assert result.field("remaining_life")[node] == approx(left, abs=0.02 * max(life, left))


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("model", ["swt", "fatemi-socie"])
def test_a_block_with_a_count_under_1_never_adds_life(run, rule, model):
    rng = np.random.default_rng(RULES.index(rule))
    stress = rng.normal(size=(6, 40, 6)) * 60 + uniaxial(rng.uniform(-1100, 1400, (6, 40)))
    blocks = [([0, 1], 500), ([2, 3], 40)]
    before = run(stress, blocks, models=[model], accumulation=rule).field("life")
    for state, count in ((4, 0.5), (5, 1e-4), (6, 0.9))[: 3 if rule == "miner" else 1]:
        blocks.insert(rng.integers(3), ([0, state], count))
        after = run(stress, blocks, models=[model], accumulation=rule).field("life")
        assert np.max(np.divide(after, before, where=np.isfinite(before), out=np.ones(40))) <= 1 + 1e-3
        before = after


@pytest.mark.parametrize("plasticity", ["none", "neuber"])
@pytest.mark.parametrize("model", ["swt", "morrow", "fatemi-socie", "mecp"])
def test_splitting_one_flight_into_blocks_never_adds_life(run, plasticity, model):
    rng = np.random.default_rng(3)
    stress = uniaxial(rng.uniform(-600, 1100, (7, 40)))
    stress[:, 20:] += rng.normal(size=(7, 20, 6)) * 80
    whole = run(stress, [(list(range(8)), 1)], plasticity, models=[model]).field("life")
    for cuts in ([4], [2, 5], [2, 4, 6]):
        blocks = [(part.tolist(), 1) for part in np.split(np.arange(8), cuts)]
        assert (run(stress, blocks, plasticity, models=[model]).field("life") <= whole * (1 + 2e-3)).all()
