"""Output folders as people use them: two runs at once, files held open as on Windows, and links."""

import errno
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

import fepost
from fepost.common import files
from fepost.common.progress import Progress
from fepost.execution import checkpoint
from fepost.reliability.running import run_reliability
from fepost.results.folder import holding
from support.jobs import command, contents, job_for, strain_life, uniaxial, write_h5, write_job

SCATTER = {"samples": 20, "scatter": {"fatigue_strength_coefficient": {"distribution": "lognormal", "sigma": 0.05}}}


@pytest.fixture
def job(tmp_path):
    path = write_h5(tmp_path / "a.h5", uniaxial([[1400.0]]))
    return write_job(tmp_path / "job.toml", job_for(path, reliability=SCATTER))


@pytest.fixture
def out(tmp_path):
    """With the results of an earlier design."""
    fepost.run(job_for(write_h5(tmp_path / "earlier.h5", uniaxial([[1000.0]]))), tmp_path / "out")
    return tmp_path / "out"


class AtEachStep(Progress):
    def __init__(self, act):
        self.act = act

    @contextmanager
    def step(self, description, total=None):
        self.act(description)
        yield lambda done: None


def hold_open(monkeypatch, held):
    """As Windows does for a file that Excel has open: it can't be renamed, replaced or removed."""
    monkeypatch.setattr(files.time, "sleep", lambda seconds: None)
    for function in (os.replace, os.rename, os.unlink, os.remove):

        def refusing(*paths, real=function, **options):
            if held in map(Path, paths):
                raise PermissionError(errno.EACCES, "The process cannot access the file", str(paths[0]))
            return real(*paths, **options)

        monkeypatch.setattr(os, function.__name__, refusing)


@pytest.mark.parametrize("first", [fepost.run, run_reliability])
def test_a_second_run_is_refused_from_the_reading_to_the_report(job, tmp_path, capsys, first):
    codes = {}

    def intrude(step):
        with ThreadPoolExecutor(1) as other:
            codes[step] = other.submit(command, "run", job, "--out", tmp_path / "new").result()

    first(job, tmp_path / "new", progress=AtEachStep(intrude))
    assert {"Reading the solution", "Writing the report"} <= codes.keys()
    assert set(codes.values()) == {2}
    assert capsys.readouterr().err.count("another fepost run is writing") >= len(codes)
    assert command("run", job, "--out", tmp_path / "new") == 0


def test_another_process_keeps_every_writer_out_until_it_dies(job, out, capsys):
    script = f"""
from pathlib import Path
from fepost.results.folder_lock import holding
with holding(Path({str(out)!r})):
    print(flush=True)
    input()"""
    before = contents(out)
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        for arguments in (["run", job, "--out"], ["reliability", job, "--out"], ["demo", "--out"]):
            assert command(*arguments, out) == 2
            assert "is in use" in capsys.readouterr().err
        assert fepost.load_result(out).worst.life == pytest.approx(strain_life(500 / 207000))
        assert contents(out) == before
        holder.kill()
    assert command("run", job, "--out", out) == 0


def test_a_file_system_without_locks_costs_a_warning_and_not_the_run(job, tmp_path, monkeypatch):
    def no_locks(*_, **__):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr("filelock.FileLock.acquire", no_locks)
    with pytest.warns(fepost.FepostWarning, match="without locks"):
        assert fepost.run(job, tmp_path / "new").worst.life == pytest.approx(strain_life(700 / 207000))


def test_a_refused_job_leaves_no_folder(tmp_path):
    with pytest.raises(fepost.InputError, match="no such file"):
        fepost.run(job_for(tmp_path / "missing.h5"), tmp_path / "new" / "deeper")
    with holding(tmp_path / "other"):
        pass
    assert not list(tmp_path.iterdir())


def test_a_chunk_of_another_job_is_not_taken_even_from_this_jobs_file(tmp_path):
    key = bytes(32)
    mine, theirs = checkpoint.Checkpoint(tmp_path, "a" * 64), checkpoint.Checkpoint(tmp_path / "b", "b" * 64)
    mine.save(key, {"life": np.array([1.0])})
    theirs.save(key, {"life": np.array([2.0])})
    resumed = checkpoint.Checkpoint(tmp_path, "a" * 64)
    assert resumed.load(key)["life"] == [1.0]
    mine.path.write_bytes(theirs.path.read_bytes().replace(b"b" * 64, b"a" * 64))
    assert key not in checkpoint.Checkpoint(tmp_path, "a" * 64)
    with pytest.raises(fepost.InputError, match="changed by another program"):
        resumed.load(key)


@pytest.mark.parametrize("name", ["hotspots.csv", "life.vtu", "report.html", "result.h5", "summary.json"])
@pytest.mark.parametrize("opened_at", ["Reading the solution", "Writing the fields"])
def test_an_output_held_open_is_named_and_the_earlier_results_stay_whole(job, out, monkeypatch, name, opened_at):
    before, steps = contents(out), []

    def open_it(step):
        steps.append(step)
        if step == opened_at:
            hold_open(patch, out / name)

    with monkeypatch.context() as patch, pytest.raises(fepost.InputError, match=f"{name} .* Close it"):
        fepost.run(job, out, progress=AtEachStep(open_it))
    assert contents(out) == before
    assert ("Evaluating lives" in steps) == (opened_at == "Writing the fields")
    fepost.run(job, out)
    assert fepost.load_result(out).worst.life == pytest.approx(strain_life(700 / 207000))


def test_a_single_file_held_open_is_named_too(tmp_path, monkeypatch):
    (tmp_path / "a.csv").write_text("old")
    hold_open(monkeypatch, tmp_path / "a.csv")
    with pytest.raises(fepost.InputError, match=r"a\.csv .* Close it"), files.whole_file(tmp_path / "a.csv") as draft:
        draft.write_text("new")
    assert contents(tmp_path) == {"a.csv": b"old"}


@pytest.mark.parametrize(
    ("arguments", "held"),
    [
        ("reliability job.toml --out new", "new/hotspots.csv"),
        ("explain out", "out/node-1-manson-coffin.csv"),
        ("compare out out --out new", "new/compare.vtu"),
        ("convert a.h5 new.h5", "new.h5"),
        ("fit tests.csv", "fitted.toml"),
        ("fit tests.csv", "fitted.png"),
    ],
)
def test_every_command_names_an_open_output_and_changes_nothing(job, out, monkeypatch, capsys, arguments, held):
    monkeypatch.chdir(job.parent)
    tests = "stress_amplitude,cycles\n600,1000\n500,9000\n400,1e5\n300,{}\n"
    Path("tests.csv").write_text(tests.format(2e6))
    assert command(*arguments.split()) == 0
    Path("tests.csv").write_text(tests.format(3e6))
    before = contents(job.parent)
    hold_open(monkeypatch, Path(held))
    assert command(*arguments.split()) == 2
    assert f"{Path(held)} can't be replaced: it is open" in capsys.readouterr().err
    assert contents(job.parent) == before


@pytest.mark.parametrize("moves", range(1, 11))
def test_loading_moves_nothing_wherever_a_swap_was_cut_short(job, out, monkeypatch, moves):
    replace, done = os.replace, []

    def failing(source, target):
        if len(done) == moves:
            raise OSError(errno.EIO, "cut short")
        replace(source, target)
        done.extend([source] * (source != target))

    with monkeypatch.context() as patch, pytest.raises(fepost.InputError):
        patch.setattr(os, "replace", failing)
        fepost.run(job, out)
    before, result = contents(out), fepost.load_result(out)
    assert contents(out) == before
    assert result.worst.life == result.field("life")[0]
    assert result.worst.life in [pytest.approx(strain_life(stress / 207000)) for stress in (500, 700)]
    assert command("run", job, "--out", out) == 0
    assert not list(out.glob("*.kept-*"))


@pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege")
@pytest.mark.parametrize("kind", ["folder", "file", "missing", "hard"])
def test_no_link_in_a_result_leads_fepost_to_other_files(out, tmp_path, kind):
    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    (elsewhere / "thesis.txt").write_text("years of work")
    target = elsewhere / {"folder": "", "missing": "new.txt"}.get(kind, "thesis.txt")
    chunked = job_for(write_h5(tmp_path / "big.h5", uniaxial([np.linspace(900, 1400, 3000)])))
    hidden = [f".fepost-{name}" for name in ("committed", "draft", "lock", "unfinished", "files.json")]
    inner = [".fepost-committed/.fepost-replaced", ".fepost-committed/.fepost-obsolete.json", ".fepost-draft/x"]
    for names in ([*hidden, "report.html", "life.vtu"], inner):
        for link in (out / name for name in names):
            link.parent.mkdir(exist_ok=True)
            link.unlink(missing_ok=True)
            link.hardlink_to(target) if kind == "hard" else link.symlink_to(target)
        before = contents(out)
        assert fepost.load_result(out).worst
        assert contents(out) == before
        assert command("run", write_job(tmp_path / "big.toml", chunked), "--out", out, "--memory", "1MB") == 0
        assert contents(elsewhere) == {"thesis.txt": b"years of work"}


def test_a_list_of_files_from_someone_else_removes_nothing_beyond_the_folder(job, out, tmp_path):
    (out / "notes").mkdir()
    (out / "notes" / "mine.txt").write_text("keep")
    (out / ".fepost-files.json").write_text('{"files": ["..", "../a.h5", "", "notes", ".fepost-lock"]}')
    assert command("run", job, "--out", out) == 0
    assert (tmp_path / "a.h5").exists()
    assert (out / "notes" / "mine.txt").read_text() == "keep"


def test_explain_does_not_write_among_another_runs_results(out, capsys):
    other = Path(shutil.copytree(out, out.with_name("other")))
    before = contents(other)
    assert command("explain", out, "--out", other) == 2
    assert "another run" in capsys.readouterr().err and contents(other) == before
