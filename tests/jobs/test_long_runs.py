"""Interruptions, full disks, memory budgets and clusters: none may change or damage a result."""

import errno
import os
import signal
import subprocess
import sys
import tracemalloc
from contextlib import contextmanager

import numpy as np
import pytest

import fepost
from fepost import registry
from fepost.common.progress import Progress
from fepost.execution import checkpoint
from fepost.solution import Mesh
from support.jobs import job_for, write_h5, write_job

NODES = 6000
SMALL = {"threads": 1, "memory": "1MB"}  # a budget that makes about twenty chunks


@pytest.fixture
def job(tmp_path):
    stress = np.random.default_rng(0).normal(size=(3, NODES, 6)) * 250
    blocks = [{"states": [0, 1, 2], "count": 3}, {"states": [3, 1], "count": 20}]
    analysis = {"models": ["mecp", "swt"], "plane": "max-range"}  # a search of such random paths is slow
    return job_for(write_h5(tmp_path / "a.h5", stress), blocks, analysis=analysis)


class Watcher(Progress):
    """Counts finished chunks, and acts after the third."""

    def __init__(self, act=None):
        self.act, self.chunks, self.said = act, 0, []

    @contextmanager
    def step(self, description, total=None):
        yield self.advance

    def advance(self, done):
        self.chunks += 1
        if self.chunks == 3 and self.act:
            self.act()

    def say(self, message):
        self.said.append(message)


def interrupt():
    raise KeyboardInterrupt


def assert_same_fields(one, other):
    assert one.fields.keys() == other.fields.keys()
    for name, values in one.fields.items():
        np.testing.assert_array_equal(values, other.fields[name], err_msg=name)


def visible(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if not path.name.startswith(".")}


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGKILL")
def test_a_killed_run_leaves_earlier_results_whole_and_resumes(job, tmp_path):
    out = tmp_path / "out"
    fepost.run(job | {"analysis": {"models": "morrow"}}, out)
    before = visible(out)
    script = f"""
import os, signal, fepost
from jobs.test_long_runs import Watcher
fepost.run({str(write_job(tmp_path / "job.toml", job))!r}, {str(out)!r}, **{SMALL},
           progress=Watcher(lambda: os.kill(os.getpid(), signal.SIGKILL)))"""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    assert subprocess.run([sys.executable, "-c", script], env=environment).returncode == -signal.SIGKILL
    assert visible(out) == before

    with (out / checkpoint.NAME).open("ab") as file:
        file.write(b"half a record" * 9)
    watcher = Watcher()
    fepost.run(tmp_path / "job.toml", out, **SMALL, progress=watcher)
    assert watcher.said[0].startswith("Resuming: 3 of")
    assert_same_fields(fepost.load_result(out), fepost.run(job))
    assert not (out / checkpoint.NAME).exists()


@pytest.mark.parametrize("change", ["job", "input"])
def test_chunks_of_another_job_or_input_are_not_reused(job, tmp_path, change):
    with pytest.raises(KeyboardInterrupt):
        fepost.run(job, tmp_path / "out", **SMALL, progress=Watcher(interrupt))
    if change == "job":
        job["duty"]["blocks"][0]["count"] = 4
    else:
        write_h5(tmp_path / "a.h5", np.random.default_rng(1).normal(size=(3, NODES, 6)) * 250)
    watcher = Watcher()
    assert_same_fields(fepost.run(job, tmp_path / "out", **SMALL, progress=watcher), fepost.run(job))
    assert not watcher.said


@pytest.mark.skipif(sys.platform == "win32", reason="limits the size of files")
@pytest.mark.parametrize("room", [100_000, 1_000_000])
def test_a_full_disk_is_one_message_and_loses_nothing(job, tmp_path, room):
    out = tmp_path / "out"
    fepost.run(job | {"analysis": {"models": "morrow"}}, out)
    before = visible(out)
    fepost.run(job)  # so that no kernel has to be cached under the limit
    script = f"""
import resource, sys
from fepost.cli import main
resource.setrlimit(resource.RLIMIT_FSIZE, ({room}, {room}))
main(sys.argv[1:])"""
    arguments = ["run", write_job(tmp_path / "job.toml", job), "--out", out, "--threads", "1", "--memory", "1MB"]
    ended = subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True, text=True)
    assert (ended.returncode, ended.stderr.count("\n")) == (2, 1), ended.stderr
    assert "can't be written" in ended.stderr
    assert visible(out) == before
    watcher = Watcher()
    assert_same_fields(fepost.run(tmp_path / "job.toml", out, **SMALL, progress=watcher), fepost.run(job))
    assert watcher.said[0].startswith("Resuming")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_vtk_does_not_keep_a_full_disk_to_itself(tmp_path):
    (tmp_path / "life.vtu").symlink_to("/dev/full")
    with pytest.raises(OSError, match="could not finish"):
        registry.load("writers", "vtu")().write(Mesh(np.arange(5)), {"node_id": np.arange(5)}, tmp_path)


def test_a_swap_of_files_that_was_cut_short_is_completed(job, tmp_path, monkeypatch):
    out = tmp_path / "out"
    fepost.run(job | {"analysis": {"models": "morrow"}}, out)
    (out / "mine.txt").write_text("keep")
    replace, moved = os.replace, []

    def fail_after_two(source, target):
        if len(moved) == 2:
            raise OSError(errno.EIO, "cut short")
        replace(source, target)
        moved.extend([source] * (source != target))

    with monkeypatch.context() as patch, pytest.raises(fepost.InputError):
        patch.setattr(os, "replace", fail_after_two)
        fepost.run(job, out)
    assert not (out / "summary.json").exists()
    assert_same_fields(fepost.load_result(out), fepost.run(job))
    assert (out / "mine.txt").read_text() == "keep"


def test_an_input_is_never_overwritten(job, tmp_path):
    job["source"]["path"] = str((tmp_path / "a.h5").rename(tmp_path / "result.h5"))
    with pytest.raises(fepost.InputError, match="is an input of this job"):
        fepost.run(job, tmp_path)


def test_a_solution_larger_than_the_budget_is_streamed(tmp_path):
    stress = np.random.default_rng(0).normal(size=(100, 8000, 6)) * 150
    analysis = {"models": "swt", "plane": "max-range"}
    job = job_for(write_h5(tmp_path / "a.h5", stress), [{"states": "all", "count": 1}], analysis=analysis)
    unlimited = fepost.run(job)
    tracemalloc.start()
    limited = fepost.run(job, memory="8MB")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 2**20 < stress.nbytes / 4
    assert_same_fields(limited, unlimited)


def test_threads_and_a_cluster_agree_even_if_a_worker_is_killed(job):
    distributed = pytest.importorskip("distributed")
    alone = fepost.run(job, threads=1)
    assert_same_fields(fepost.run(job, threads=3, memory="2MB"), alone)
    assert_same_fields(fepost.run(job, threads=2, memory="2MB", scheduler="local"), alone)
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**settings, silence_logs=50) as cluster:
        victim = next(iter(cluster.workers.values())).pid
        watcher = Watcher(lambda: os.kill(victim, getattr(signal, "SIGKILL", signal.SIGTERM)))
        assert_same_fields(fepost.run(job, memory="1MB", scheduler=cluster.scheduler_address, progress=watcher), alone)
        assert watcher.chunks > 10
