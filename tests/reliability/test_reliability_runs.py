"""Whole reliability runs against closed forms."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import norm

import fepost
import fepost_samples
from fepost.common.resources import Resources
from fepost.material.posterior import Posterior
from fepost.reliability import records
from fepost.reliability.running import run_reliability
from support.jobs import command, job_for, warnings_of, write_h5, write_job
from support.scatter import CURVE, STRENGTH, basquin_job, ln_life, lognormal, normal, peak_for, sampled

OF_STRENGTH = {"fatigue_strength_coefficient": lognormal(0.05)}  # 0.5 in ln N, at b = -0.1
Z = norm.ppf(0.0013)


def test_a_lognormal_coefficient_gives_the_closed_form(tmp_path):
    job = basquin_job(tmp_path, [[700, 900]], OF_STRENGTH, settings={"design_life": np.exp(ln_life(900) - 0.5)})
    assert command("reliability", write_job(tmp_path / "job.toml", job), "--out", tmp_path / "out") == 0
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    found = summary["reliability"]["basquin"]
    assert (found["node_id"], found["ln_life_mean"], found["ln_life_sd"]) == pytest.approx((2, ln_life(900), 0.5), 3e-3)
    spot = found["hot_spots"][0]
    assert spot["fits_well"]
    assert spot["failure_probability"]["value"] == pytest.approx(norm.cdf(-1), abs=1e-3)
    assert spot["survival_life"]["value"] == pytest.approx(np.exp(ln_life(900) + 0.5 * Z), rel=0.01)
    assert spot["survival_life"]["source"] == "fit"
    assert "comes from the log-normal fit. It takes 3,847" in summary["warnings"][-1]["message"]
    assert "at 99.87 % survival" in (tmp_path / "out/report.html").read_text()
    again = fepost.load_result(tmp_path / "out").summary["job"]
    assert sampled(again)["ln_life_sd"] == found["ln_life_sd"]


def thesis_blade(folder, correlations):
    """Two blocks whose lives are ln N = 8.5850 ± 0.2757 and 9.9057 ± 0.2216."""
    blocks = [{"states": [0, 1], "count": 1306}, {"states": [0, 2], "count": 2006}]
    scatter = {"scale": {"1": lognormal(0.02757), "2": lognormal(0.02216)}}
    peaks = peak_for(np.array([[8.5850], [9.9057]]))
    return sampled(basquin_job(folder, peaks, scatter, blocks, settings={"correlations": correlations}))


def moments_by_quadrature():
    z, weights = np.polynomial.hermite_e.hermegauss(40)
    ln_hours = np.log(800 / (1306 * np.exp(-8.5850 - 0.2757 * z)[:, None] + 2006 * np.exp(-9.9057 - 0.2216 * z)))
    mean = np.average(ln_hours, weights=np.outer(weights, weights))
    return mean, np.sqrt(np.average((ln_hours - mean) ** 2, weights=np.outer(weights, weights)))


def test_the_thesis_blade(tmp_path):
    found = thesis_blade(tmp_path, [])
    assert (found["ln_life_mean"] + np.log(800), found["ln_life_sd"]) == pytest.approx((7.739, 0.205), abs=1.5e-3)
    spot = found["hot_spots"][0]
    fits = [block[key] for block in spot["blocks"] for key in ("ln_life_mean", "ln_life_sd")]
    assert fits == pytest.approx([8.5850, 0.2757, 9.9057, 0.2216], abs=1e-3)
    curves, hours = spot["reliability_curves"], np.log([1500, 2000, 3000])
    # The worked curve by life is that of the printed 7.7394 ± 0.2044; a run's is that of the exact moments.
    printed = records.curves(spot | {"ln_life_mean": 7.7394, "ln_life_sd": 0.2044}, np.ones(1), np.exp(hours))
    assert printed["by_life"] == pytest.approx([0.981, 0.751, 0.096], abs=5e-4)
    for name, expected in (("by_life", norm.sf(hours, *moments_by_quadrature())), ("by_damage", [0.802, 0.583, 0.256])):
        scores = np.interp(hours, np.log(800 * np.array(curves["life"])), norm.ppf(curves[name]))
        assert norm.cdf(scores) == pytest.approx(expected, abs=2e-3)
    assert [driver["input"] for driver in spot["drivers"]] == ["scale.1", "scale.2"]


def test_blocks_that_vary_together_scatter_more(tmp_path):
    found = thesis_blade(tmp_path, [{"between": ["scale.1", "scale.2"], "value": 1}])
    assert found["ln_life_sd"] == pytest.approx(0.26, abs=2e-3)


def test_the_part_fails_with_its_first_hot_spot(tmp_path):
    scatter = {"scale.1": lognormal(0.05), "scale.2": lognormal(0.05)}
    blocks = [{"states": [0, 1], "count": 1}, {"states": [0, 2], "count": 1}]
    settings = {"design_life": np.exp(ln_life(900) - 0.5), "samples": 10000}
    found = sampled(basquin_job(tmp_path, [[900, 0], [0, 900]], scatter, blocks, settings=settings))
    assert found["part"]["failure_probability"]["value"] == pytest.approx(1 - norm.cdf(1) ** 2, abs=0.01)


def test_samples_beyond_the_runout_are_survivors(tmp_path):
    found = sampled(basquin_job(tmp_path, [[peak_for(np.log(1e7) - 0.1)]], OF_STRENGTH))
    assert found["hot_spots"][0]["survivors"] == pytest.approx(2000 * norm.sf(0.2), abs=1)
    assert (found["ln_life_mean"], found["ln_life_sd"]) == pytest.approx((np.log(1e7) - 0.1, 0.5), abs=5e-3)


def test_a_part_with_no_hot_spot_may_still_fail(tmp_path):
    peaks = [[100, peak_for(np.log(1e7) + 0.5), -100]]
    found = sampled(basquin_job(tmp_path, peaks, OF_STRENGTH, settings={"design_life": 1e7}))
    assert found["node_id"] == 2
    assert found["part"]["failure_probability"]["value"] == pytest.approx(norm.cdf(-1), abs=1e-3)


@pytest.mark.parametrize("peak", [0, 50, np.nan])
def test_nothing_to_fit(tmp_path, peak):
    job = basquin_job(tmp_path, [[peak]], OF_STRENGTH, settings={"nodes": "all"}) | {"output": {}}
    assert command("reliability", write_job(tmp_path / "job.toml", job)) == 0
    assert fepost.load_result(tmp_path / "job-results").summary["reliability"]["basquin"]["ln_life_mean"] is None


def test_fields_at_every_node(tmp_path):
    peaks, design = np.array([950, 900, 880, 0, np.nan]), np.exp(ln_life(900))
    settings = {"nodes": "all", "design_life": design, "samples": 4000}
    result = run_reliability(basquin_job(tmp_path, [peaks], OF_STRENGTH, settings=settings))
    chances = [*norm.cdf(np.log(design), ln_life(peaks[:3]), 0.5), 0, np.nan]
    np.testing.assert_allclose(result.field("failure_probability"), chances, atol=1e-3)
    lives = [*np.exp(ln_life(peaks[:3]) + 0.5 * Z), np.inf, np.nan]
    np.testing.assert_allclose(result.field("survival_life"), lives, rtol=0.03)


@pytest.mark.parametrize(("shift", "samples", "code"), [(-1.6, 2000, 0), (-1.4, 2000, 1), (-1.6, 4000, 0)])
def test_a_required_life_is_judged_at_the_survival_rate(tmp_path, shift, samples, code):
    required = {"required_life": np.exp(ln_life(900) + shift)}
    job = basquin_job(tmp_path, [[900]], OF_STRENGTH, analysis=required, settings={"samples": samples})
    assert command("reliability", write_job(tmp_path / "job.toml", job)) == code


def test_ten_survivors_clear_no_part(tmp_path):
    job = basquin_job(tmp_path, [[50]], OF_STRENGTH, analysis={"required_life": 1}, settings={"samples": 10})
    assert not run_reliability(job).passed


def test_a_posterior_keeps_its_correlations(tmp_path):
    """Its curves all cross at the node's stress, so independent samples of them would scatter far more."""
    exponents = np.linspace(-0.12, -0.08, 500)
    strengths = 450 / 2e4**exponents
    constants = {"fatigue_strength_coefficient": strengths, "fatigue_strength_exponent": exponents}
    (tmp_path / "p.json").write_text(Posterior(constants, None, "as given", converged=False).as_json())
    result = run_reliability(basquin_job(tmp_path, [[900]], settings={"posterior": str(tmp_path / "p.json")}))
    found = result.summary["reliability"]["basquin"]
    assert (found["ln_life_mean"], found["ln_life_sd"]) == pytest.approx((np.log(1e4), 0), abs=1e-4)
    assert "did not converge" in warnings_of(result)
    assert result.summary["inputs"][-1]["path"].endswith("p.json")


def test_a_posterior_replaces_the_constants_at_its_own_temperature(tmp_path):
    strengths = STRENGTH * np.exp(0.05 * norm.ppf((np.arange(1000) + 0.5) / 1000))
    (tmp_path / "p.json").write_text(Posterior({"fatigue_strength_coefficient": strengths}, 650, "GH4169").as_json())
    material = {"name": "GH4169", "temperature": 650, "fatigue_strength_exponent": CURVE["fatigue_strength_exponent"]}
    found = sampled(basquin_job(tmp_path, [[900]], material=material, settings={"posterior": str(tmp_path / "p.json")}))
    assert (found["ln_life_mean"], found["ln_life_sd"]) == pytest.approx((ln_life(900), 0.5), abs=2e-3)


def test_threads_and_chunks_change_no_number(tmp_path):
    rng = np.random.default_rng(0)
    path = write_h5(tmp_path / "a.h5", rng.normal(size=(2, 7, 6)) * 400, temperature=rng.uniform(20, 650, (2, 7)))
    scatter = {"fatigue_strength_coefficient": lognormal(0.05), "speed.1": normal(0.05), "count": lognormal(0.1)}
    job = job_for(
        path,
        [{"states": [0, 1], "count": 100}, {"states": [2, 1], "count": 300}],
        material={"name": "GH4169"},
        source={"plasticity": "neuber"},
        analysis={"models": ["mecp"], "accumulation": "memory"},
        reliability={"scatter": scatter, "samples": 301, "nodes": "all", "design_life": 5},
    )
    one, other = (run_reliability(job, None, Resources(*given)) for given in ((1,), (3, 2**21)))
    assert one.summary == other.summary
    np.testing.assert_equal(one.fields, other.fields)
    job["reliability"]["seed"] = 2
    assert sampled(job, "mecp")["ln_life_sd"] != one.summary["reliability"]["mecp"]["ln_life_sd"]


def test_the_blade_sample():
    result = run_reliability(Path(fepost_samples.__file__).parent / "blade/reliability.toml")
    spot = result.summary["reliability"]["mecp"]["hot_spots"][0]
    assert spot["drivers"][0]["input"] == "speed.1"
    assert {warning["code"] for warning in result.summary["warnings"]} == {"scatter_incomplete", "creep_ignored"}
    assert spot["survival_life"]["source"] == "samples"
    assert spot["survival_life"]["value"] < result.worst.life < 2 * spot["median_life"]
