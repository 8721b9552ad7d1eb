"""A checksum is of the bytes that were read, even while a solver or an editor writes the file again."""

import hashlib

import numpy as np
import pytest

import fepost
from fepost import registry
from fepost.fitting import bayes, mcmc
from fepost.material.files import LIBRARY
from fepost.preparation import materials
from fepost.reliability import sampling
from fepost.reliability.running import run_reliability
from support.jobs import command, job_for, write_job

TABLE = "node,sx,sy,sz,sxy,syz,sxz\n1,1400,0,0,0,0,0\n"


def rewritten_after(monkeypatch, owner, function, path):
    real = getattr(owner, function)

    def then_rewrite(*arguments, **options):
        answer = real(*arguments, **options)
        path.write_bytes(path.read_bytes() + b"\n")
        return answer

    monkeypatch.setattr(owner, function, then_rewrite)


@pytest.fixture
def job(tmp_path, request):
    released = request.path.parents[1] / "released" / "format_1"
    (tmp_path / "a.csv").write_text(TABLE)
    (tmp_path / "posterior.json").write_bytes((released / "posterior.json").read_bytes())
    (tmp_path / "alloy.toml").write_bytes((LIBRARY / "GH4169.toml").read_bytes())
    keys = {"material": {"file": "alloy.toml", "temperature": 650}, "source": {"units": "mm-MPa"}}
    job = job_for("a.csv", **keys, reliability={"posterior": "posterior.json", "samples": 20})
    return write_job(tmp_path / "job.toml", job)


@pytest.mark.parametrize("name", ["a.csv", "alloy.toml", "posterior.json"])
def test_an_input_that_changes_as_it_is_read_is_refused(job, monkeypatch, name):
    readers = {
        "a.csv": (registry.load("readers", "csv"), "read_series"),
        "alloy.toml": (materials, "load_material"),
        "posterior.json": (sampling, "read_posterior"),
    }
    rewritten_after(monkeypatch, *readers[name], job.with_name(name))
    with pytest.raises(fepost.InputError, match=f"{name} changed while it was being read"):
        run_reliability(job)


def test_one_that_changes_later_keeps_the_checksum_of_what_was_read(job, monkeypatch):
    digest = hashlib.sha256(job.with_name("a.csv").read_bytes()).hexdigest()
    rewritten_after(monkeypatch, fepost.running, "evaluate_study", job.with_name("a.csv"))
    assert fepost.run(job).summary["inputs"][0]["sha256"] == digest


def test_a_reliability_result_is_explained_without_its_posterior(job):
    run_reliability(job, job.with_name("out"))
    job.with_name("posterior.json").unlink()
    assert command("explain", job.with_name("out")) == 0


def test_a_posterior_holds_the_checksum_of_the_tests_that_were_fitted(tmp_path, monkeypatch):
    pytest.importorskip("emcee")
    for name, value in {"_WARM_UP": 5, "_ROUND": 70, "_MOST_ROUNDS": 1}.items():
        monkeypatch.setattr(mcmc, name, value)
    tests, rows = tmp_path / "tests.csv", np.c_[[0.004, 0.006, 0.008], [9000, 1500, 500]]
    np.savetxt(tests, rows, delimiter=",", header="strain_amplitude,cycles", comments="")
    digest = hashlib.sha256(tests.read_bytes()).hexdigest()
    rewritten_after(monkeypatch, bayes, "sample", tests)
    options = ["--bayes", "--model", "manson-coffin", "--material", "GH4169", "--temperature", 650]
    assert command("fit", tests, *options, "--out", tmp_path / "p.json") == 0
    assert digest in (tmp_path / "p.json").read_text("utf-8")
