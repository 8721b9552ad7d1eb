"""A sample must give the life of a plain run with the same changes; what can't scatter must be refused."""

from pathlib import Path

import h5py
import numpy as np
import pytest

import fepost
from fepost import InputError, registry
from fepost.material.posterior import Posterior
from fepost.reliability.running import run_reliability
from support.jobs import STEEL, job_for, warnings_of, write_h5
from support.scatter import CURVE, basquin_job, fixed, ln_life, lognormal, normal, sampled

STRESS = np.random.default_rng(1).normal(size=(3, 4, 6)) * np.array([300, 150, 30])[:, None, None]
STRENGTH = "fatigue_strength_coefficient"
EVERY_CONSTANT = STEEL | {
    "ultimate_strength": 900.0,
    "walker_exponent": 0.6,
    "reduction_of_area": 0.5,
    "true_fracture_strength": 1300.0,
    "monotonic_hardening_exponent": 0.15,
    "energy_coefficient": 300.0,
    "energy_exponent": -0.5,
    "equivalent_strain_coefficient": 0.05,
    "equivalent_strain_exponent": -0.4,
    "equivalent_strain_threshold": 1e-4,
}


def mixed_job(path, model, rule, scales=(1, 1, 1), count=300, **changes):
    vibration = {"state": 3, "cycles": 100, "coupling": "li"}
    return job_for(
        write_h5(path, STRESS * np.array(scales)[:, None, None]),
        [
            {"states": [0, 1], "count": 100, "vibration": vibration},
            {"name": "B", "states": ["idle", 2], "count": count},
        ],
        material=EVERY_CONSTANT | changes,
        source={"plasticity": "neuber"},
        analysis={"models": [model], "accumulation": rule, "runout": np.inf},
        states={"idle": {"1": 0.3}},
        models={"tensile-energy": {"depth": 0}},
    )


def assert_same_lives(job, scatter, changed_job, singly=False):
    result = run_reliability(job | {"reliability": {"scatter": scatter, "samples": 10}})
    expected = fepost.run(changed_job).field("life")
    spots = result.summary["reliability"][result.models[0]]["hot_spots"]
    assert spots
    for spot in spots:
        assert float(spot["median_life"]) == pytest.approx(expected[spot["node_id"] - 1], rel=1e-5)
    assert ("one at a time" in str(result.summary["notes"])) == singly


RULES = sorted(registry.load_all("accumulation"))
PAIRS = [(model, RULES[n % len(RULES)]) for n, model in enumerate(sorted(registry.load_all("life")))]


@pytest.mark.parametrize(("model", "rule"), PAIRS)
def test_every_model_and_rule(tmp_path, model, rule):
    constant = "youngs_modulus" if model == "fcil" else STRENGTH
    scatter = {constant: fixed(0.9), "speed.1": fixed(1.1), "scale.2": fixed(0.8), "count.b": fixed(2)}
    scatter |= {"vibration": fixed(1.5), "scale": fixed(1.05)}
    changes = {"scales": 1.05 * np.array([1.21, 0.8, 1.5]), "count": 600, constant: 0.9 * STEEL[constant]}
    job, changed = mixed_job(tmp_path / "a.h5", model, rule), mixed_job(tmp_path / "b.h5", model, rule, **changes)
    assert_same_lives(job, scatter, changed)


@pytest.mark.parametrize(
    ("table", "plugin", "option", "value"),
    [
        ("models", "fatemi-socie", "k", 0.4),
        ("accumulation", "memory", "exponent", -3),
        ("coupling", "li", "exponent", 2),
    ],
)
def test_options(tmp_path, table, plugin, option, value):
    job = mixed_job(tmp_path / "a.h5", "fatemi-socie", "memory")
    before, after = (job | {table: {plugin: {option: value * factor}}} for factor in (1, 1.5))
    assert_same_lives(before, {table: {plugin: {option: fixed(1.5)}}}, after, singly=table != "models")


def test_a_derived_constant_follows_and_then_takes_its_own_factor(tmp_path):
    job = mixed_job(tmp_path / "a.h5", "fatemi-socie", "miner")
    changes = {STRENGTH: 1080.0, "cyclic_strength_coefficient": 1.2 * 1080 / 0.6**0.15}
    scatter = {STRENGTH: fixed(0.9), "cyclic_strength_coefficient": fixed(1.2)}
    assert_same_lives(job, scatter, job | {"material": job["material"] | changes})


def test_a_model_that_takes_only_numbers_gets_one_sample_at_a_time(tmp_path):
    (tmp_path / "own.py").write_text(
        "import math\nfrom fepost.interfaces.life import LifeModel\n"
        "class Own(LifeModel):\n"
        f"    name, constants, uses_strain = 'own', ('{STRENGTH}',), False\n"
        "    def life(self, cycles, c):\n"
        f"        return math.pow(c.{STRENGTH}, 10) / cycles.stress_amplitude**10 / 2\n"
    )
    job = basquin_job(tmp_path, [[900]], {STRENGTH: lognormal(0.05)}, analysis={"models": ["own"]}, models={})
    job["reliability"]["samples"] = 200
    found = sampled(job | {"plugins": [str(tmp_path / "own.py")]}, "own")
    assert (found["ln_life_mean"], found["ln_life_sd"]) == pytest.approx((ln_life(900), 0.5), abs=0.015)


@pytest.mark.parametrize(("factor", "peak"), [(0.9, 900 - 500 * 0.19 / 0.75), (1.1, 900 + 500 * 0.21 / 0.75)])
def test_stress_is_interpolated_in_speed_squared(tmp_path, factor, peak):
    blocks = [{"states": [0, 1], "count": 1}, {"states": [2, 3], "count": 0}]
    settings = {"speeds": {1: 10000, 2: 5000, 3: 2000}, "samples": 10}
    job = basquin_job(tmp_path, [[900], [400], [390]], {"speed.1": fixed(factor)}, blocks, settings=settings)
    assert sampled(job)["ln_life_mean"] == pytest.approx(ln_life(peak))


def test_named_states_and_measured_channels(tmp_path):
    (tmp_path / "f.csv").write_text("rpm\n0\n100\n")
    channels = [{"state": "top", "column": "rpm", "reference": 100, "power": 2}]
    blocks = [{"history": str(tmp_path / "f.csv"), "channels": channels, "count": 1}]
    job = basquin_job(tmp_path, [[1], [400]], {"speed.top": fixed(1.1)}, blocks, states={"top": {"2": 2}})
    assert sampled(job)["ln_life_mean"] == pytest.approx(ln_life(800 * 1.21))


def test_each_material_may_have_its_own_scatter(tmp_path):
    scatter = {"sets": {"A": {STRENGTH: lognormal(0.05)}, "B": {STRENGTH: lognormal(0.02)}}}
    job = basquin_job(tmp_path, [[900, 800, 700]], scatter, material={"sets": {"A": CURVE, "B": CURVE}})
    with h5py.File(tmp_path / "part.h5", "a") as file:
        file["mesh/sets/A"], file["mesh/sets/B"] = [0, 2], [1, 2]
    job["reliability"] |= {"nodes": "all", "design_life": np.exp(ln_life(700))}
    result = run_reliability(job)
    spots = result.summary["reliability"]["basquin"]["hot_spots"]
    assert [spot["ln_life_sd"] for spot in spots[:2]] == pytest.approx([0.5, 0.2], abs=2e-3)
    shared = [spots[2]["failure_probability"]["value"], result.field("failure_probability")[2]]
    assert shared == pytest.approx([0.75, 0.75], abs=0.02)


def correlated(*values):
    pairs = [("life", "scale"), ("life", "count"), ("scale", "count")]
    return {"correlations": [{"between": pair, "value": value} for pair, value in zip(pairs, values, strict=False)]}


THREE = dict.fromkeys(["life", "scale", "count"], lognormal(0.1))
REFUSED = [
    ({}, {}, "nothing scatters"),
    ({STRENGTH: lognormal(-0.1)}, {}, "sigma: must be greater than or equal to 0"),
    ({STRENGTH: normal(60)}, {}, "relative to the job's value"),
    ({STRENGTH: {"distribution": "gamma", "sigma": 0.1}}, {}, "'weibull' or 'uniform'"),
    ({STRENGTH: {"distribution": "weibull", "sigma": 0.1}}, {}, "takes shape"),
    ({STRENGTH: {"distribution": "uniform", "low": 1.1, "high": 0.9}}, {}, "low below high"),
    ({STRENGTH: {"distribution": "normal", "sigm": 0.1}}, {}, "Did you mean 'sigma'"),
    ({STRENGTH: 0.05}, {}, "write each entry as"),
    ({STRENGTH: normal(0.8)}, {}, r"21\d of 2,000 samples take fatigue_strength_coefficient outside"),
    ({"fatigue_strenght_coefficient": normal(0.1)}, {}, f"Did you mean '{STRENGTH}'"),
    ({"youngs_modulus": normal(0.1)}, {}, "no life in this job rests on youngs_modulus"),
    ({"sn_curve": normal(0.1)}, {}, "a table can't scatter"),
    ({"scale.0": normal(0.1)}, {}, "unloaded"),
    ({"scale.2": normal(0.1)}, {}, "no block runs through state 2"),
    ({"speed.7": normal(0.1)}, {}, "out of range"),
    ({"speed.idle": normal(0.1)}, {}, "both are made of solved state 1"),
    ({"count.ferry": normal(0.1)}, {}, "no block that happens named 'ferry'"),
    ({"vibration": normal(0.1)}, {}, "no block with vibration"),
    ({"models.walker.k": normal(0.1)}, {}, "does not use 'walker'"),
    ({"models.basquin.mean_stress": normal(0.1)}, {}, "Give it a number"),
    ({"sets.disc.youngs_modulus": normal(0.1)}, {}, "no evaluated set 'disc'"),
    (THREE, correlated(1.2), "less than or equal to 1"),
    (THREE, correlated(0.9, 0.9, -0.9), "no samples can have these correlations"),
    ({"life": normal(0.1)}, correlated(0.5), "'scale' is not an entry of scatter"),
    (THREE, {"survival": 99.87}, "such as 0.9987"),
    (THREE, {"samples": 10**9}, "less than or equal to 1000000"),
    (THREE, {"design_hours": 100}, "hours of one pass"),
    (THREE, {"posterior": "none.json"}, "no such file"),
    ({"speed": normal(0.1)}, {"speeds": {"1": 100}}, "two or more states"),
]


@pytest.mark.parametrize(("scatter", "settings", "message"), REFUSED)
def test_refused_before_anything_is_written(tmp_path, scatter, settings, message):
    blocks = [{"states": ["idle", 1], "count": 1}]
    job = basquin_job(tmp_path, [[900], [1]], scatter, blocks, settings=settings, states={"idle": {"1": 0.1}})
    with pytest.raises(InputError, match=message):
        run_reliability(job, tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("material", "scatter", "message"), [("TC4", {}, "is about 'TC4'"), ("GH4169", {STRENGTH: normal(0.1)}, "already")]
)
def test_a_posterior_that_does_not_belong(tmp_path, material, scatter, message):
    (tmp_path / "p.json").write_text(Posterior({STRENGTH: np.array([1400, 1500])}, 650, material).as_json())
    settings, alloy = {"posterior": str(tmp_path / "p.json")}, {"name": "GH4169", "temperature": 650}
    with pytest.raises(InputError, match=message):
        run_reliability(basquin_job(tmp_path, [[900]], scatter, settings=settings, material=alloy))


def test_an_elastic_plastic_solution_is_not_scaled(tmp_path):
    job = job_for(write_h5(tmp_path / "a.h5", STRESS, strain=STRESS / 5e4), source={"plasticity": "solver"})
    with pytest.raises(InputError, match="can't be scaled"):
        run_reliability(job | {"reliability": {"scatter": {"speed": normal(0.05)}}})


@pytest.mark.parametrize(
    ("scatter", "message"),
    [
        ({STRENGTH: normal(0.4)}, f"of 2,000 samples take {STRENGTH} outside its physical range"),
        ({"scale": normal(0.4)}, "of 2,000 samples take scale outside its physical range"),
        ({"scale": lognormal(0.5)}, "samples at the hot spots: A cycle fails within one reversal"),
        ({"models.basquin.p": normal(0.1)}, "the scatter of models.basquin.p has no effect"),
    ],
)
def test_counted_warnings(tmp_path, scatter, message):
    assert message in warnings_of(run_reliability(basquin_job(tmp_path, [[900]], scatter)))


def test_only_the_rows_in_use_limit_a_constant(tmp_path):
    """This GH4169 has ν = 0.48 at 20 °C, and there its shear curve is stated and not derived."""
    job = job_for(write_h5(tmp_path / "a.h5", STRESS * 2), analysis={"models": ["mecp"]})
    job["reliability"] = {"samples": 100, "scatter": {"poisson_ratio": normal(0.05), STRENGTH: normal(0.05)}}
    built_in = (Path(fepost.__file__).parent / "material" / "data" / "GH4169.toml").read_text("utf-8")
    (file := tmp_path / "printed.toml").write_text(built_in.replace('0.3, source = "usual"', "0.48"), "utf-8")
    hot, cold = (job | {"material": {"file": str(file), "temperature": t}} for t in (650, 20))
    assert "does not scatter" not in warnings_of(run_reliability(hot))
    with pytest.raises(InputError, match="poisson_ratio outside"):
        run_reliability(cold)
    del job["reliability"]["scatter"]["poisson_ratio"]
    assert f"shear_{STRENGTH} at 20 °C, so that does not scatter" in warnings_of(run_reliability(cold))
