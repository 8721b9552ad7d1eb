"""Cracks in `explain`, `compare`, reliability, the report and on other workers."""

import numpy as np
import pytest
from scipy.special import ndtri

import fepost
from fepost.common.progress import Progress
from fepost.errors import InputError
from fepost.reliability.running import run_reliability
from fepost.results.verdict import verdict_of
from support.cracked import crack_job, grown, plate, ring, worst
from support.jobs import codes, command, write_job
from support.scatter import fixed, lognormal

FACE = (0, 0, 0)


def test_explain_follows_the_worst_crack_or_any_other(tmp_path, capsys):
    job = write_job(tmp_path / "job.toml", crack_job(tmp_path, ring(), crack={"at": "hot-spots", "required_life": 2e4}))
    assert command("run", job, "--threads", 1) == 1
    said, out = " ".join(capsys.readouterr().out.split()), tmp_path / "job-results"
    assert "The required crack life of 20,000 passes is NOT met." in said
    record = fepost.load_result(out).summary["crack"]
    assert command("explain", out, "--crack") == 0
    assert f"Crack life: {record['life']:,.0f} passes; fracture." in capsys.readouterr().out
    steps = np.loadtxt(out / f"crack_{record['node_id']}.csv", delimiter=",", skiprows=1)
    assert steps[0, 1] == pytest.approx(0.4) and steps[-1, 3:].max() == pytest.approx(64.5, rel=1e-3)
    assert command("explain", out, "--crack", "--node", 8) == 0
    assert "embedded" in capsys.readouterr().out


def test_the_report_plots_growth_and_contours_of_life_and_hazard(tmp_path):
    pictured = {"output": {"pictures": True}, "weakest_link": {"passes": 1e4}, "source": {"axis": "y"}}
    job = crack_job(tmp_path, ring(), material={"weibull_shape": 2.5, "coupon_area": 250}, **pictured)
    result = fepost.run(job, tmp_path / "out", threads=1)
    assert "report_incomplete" not in codes(result)
    assert {"crack_growth", "crack_life", "hazard_density"} <= {path.stem for path in (tmp_path / "out").glob("*.png")}
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "<h2>Crack growth</h2>" in page and "<h2>Weakest link</h2>" in page and "hazard density" in page


def test_compare_gives_a_ratio_of_lives_and_none_of_bounds(tmp_path, capsys):
    for name, wall, depth in (("a", 20, 0.4), ("b", 20, 1.0), ("c", 3, 0.4)):
        (tmp_path / name).mkdir()
        fepost.run(
            crack_job(tmp_path / name, plate(500, wall), only=FACE, crack={"depth": depth}), tmp_path / name / "out"
        )
    rows = []
    for other in "bc":
        assert command("compare", tmp_path / "a" / "out", tmp_path / other / "out") == 0
        rows += [line.split() for line in capsys.readouterr().out.splitlines() if "crack life" in line]
    assert float(rows[0][-1]) == pytest.approx(float(rows[0][4].replace(",", "")) / 25711, rel=0.01)
    assert "least" in rows[1] and rows[1][-1] == "-"


def test_threads_and_dask_change_nothing(tmp_path):
    pytest.importorskip("distributed")
    from distributed import Client

    job = crack_job(tmp_path, ring(), crack={"at": "all"}, material={"weibull_shape": 2.5, "coupon_area": 250})
    job["weakest_link"] = {"passes": 1e4}
    plain, threaded = fepost.run(job, threads=1), fepost.run(job, threads=2)
    with Client(processes=False, n_workers=1, protocol="tcp", host="127.0.0.1", dashboard_address=None) as client:
        sent = fepost.run(job, scheduler=client.scheduler.address)
    for other in (threaded, sent):
        assert all(other.summary[key] == plain.summary[key] for key in ("crack", "weakest_link"))


class Interrupting(Progress):
    """Stops a run as the step of this name begins."""

    def __init__(self, name=None):
        self.name, self.said = name, []

    def step(self, description, total=None):
        if description == self.name:
            raise KeyboardInterrupt
        return super().step(description, total)

    def say(self, message):
        self.said.append(message)


def test_an_interrupted_run_resumes_to_the_same_cracks_and_hazard(tmp_path):
    model = plate(lambda x: 500 - 5 * x, xs=np.linspace(0, 20, 40))
    job = crack_job(tmp_path, model, crack={"at": "hot-spots"}, material={"weibull_shape": 2.5, "coupon_area": 250})
    job["weakest_link"], small, second = {"passes": 1e4}, {"threads": 1, "memory": "1MB"}, Interrupting()
    with pytest.raises(KeyboardInterrupt):
        fepost.run(job, tmp_path / "out", progress=Interrupting("Evaluating lives with no run-out"), **small)
    resumed, plain = fepost.run(job, tmp_path / "out", progress=second, **small), fepost.run(job, threads=1)
    assert any(said.startswith("Resuming") for said in second.said)
    assert all(resumed.summary[key] == plain.summary[key] for key in ("crack", "weakest_link"))


def sampled(folder, scatter, model=None, blocks=None, samples=400, **settings):
    reliability = {"samples": samples, "survival": 0.9, "scatter": scatter}
    settings = {"only": FACE, "analysis": {"models": "swt"}} | settings
    return run_reliability(crack_job(folder, model or plate(500), blocks, reliability=reliability, **settings))


def test_scatter_of_the_coefficient_has_its_closed_form_and_judges_the_requirement(tmp_path):
    result = sampled(tmp_path, {"growth_coefficient": lognormal(0.3)}, crack={"required_life": 2e4})
    record = result.summary["crack"]["reliability"]
    assert record["survival_life"] == pytest.approx(25711 * np.exp(0.3 * ndtri(0.1)), rel=0.01)
    assert record["ln_life_sd"] == pytest.approx(0.3, rel=0.02) and "no_effect" not in codes(result)
    assert not result.passed and verdict_of(result).requirement.endswith("NOT met at 90 % survival.")


def test_a_sample_is_the_job_with_those_values(tmp_path):
    blocks = [{"states": [0, 1], "count": 2, "vibration": {"state": 1, "scale": 0.1, "cycles": 500}}]
    factors = {
        "crack.depth": 2,
        "scale": 0.9,
        "count": 3,
        "vibration": 1.5,
        "growth_exponent": 0.9,
        "fracture_toughness": 0.7,
    }
    result = sampled(tmp_path, {name: fixed(factor) for name, factor in factors.items()}, None, blocks, 60)
    blocks = [{"states": [0, 1], "count": 6, "vibration": {"state": 1, "scale": 0.15, "cycles": 500}}]
    material = {"growth_exponent": 3.87 * 0.9, "fracture_toughness": 64.5 * 0.7}
    same = grown(tmp_path, plate(450), blocks, only=FACE, crack={"depth": 0.8}, material=material)
    assert result.summary["crack"]["reliability"]["survival_life"] == pytest.approx(worst(same)["life"], rel=1e-3)


def test_sampled_bounds_give_a_bound_that_misses_no_requirement(tmp_path):
    result = sampled(tmp_path, {"crack": {"depth": lognormal(0.4)}}, plate(500, 3), crack={"required_life": 1.8e4})
    record = result.summary["crack"]["reliability"]
    assert record["survival_life"] is None and record["survival_life_at_least"] < 1.8e4
    assert result.summary["crack"]["life_at_least"] > 1.8e4 and verdict_of(result).outcome == "not_shown"


def test_scatter_that_misses_the_cracks_is_said_or_refused(tmp_path):
    assert "scatter_incomplete" in codes(sampled(tmp_path, {"life": lognormal(0.3)}, samples=60))
    with pytest.raises(InputError, match=r"only crack\.depth can scatter"):
        sampled(tmp_path, {"crack.aspect": lognormal(0.3)})
