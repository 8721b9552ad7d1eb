"""fepost in a shell and in a script: code pages, pipes, Ctrl-C, and jobs made of Python's own values."""

import errno
import io
import os
import subprocess
import sys

import numpy as np
import pytest

import fepost
from fepost.job import load_job
from support.jobs import STEEL, command, contents, job_for, strain_life, uniaxial, write_h5, write_job

LIFE = pytest.approx(strain_life(700 / 207000))
SCATTER = {"scatter": {"fatigue_strength_coefficient": {"distribution": "lognormal", "sigma": 0.05}}}


@pytest.fixture
def part(tmp_path):
    return write_h5(tmp_path / "a.h5", uniaxial([[1400.0]]))


def in_code_page(monkeypatch, name, page, terminal=False):
    """A stream as Python opens it on Windows."""
    raw = io.BytesIO()
    raw.isatty = lambda: terminal
    monkeypatch.setattr(sys, name, io.TextIOWrapper(raw, encoding=page, write_through=True))
    return raw


@pytest.mark.parametrize("page", ["cp1252", "cp437", "gbk", "ascii"])
def test_redirected_output_keeps_its_letters_in_any_code_page(monkeypatch, page):
    out, err = (in_code_page(monkeypatch, name, page) for name in ("stdout", "stderr"))
    assert (command("materials", "GH4169"), command("run", "叶片 σ.toml")) == (0, 2)
    assert {"σ", "ε", "°"} <= set(out.getvalue().decode())
    assert "叶片 σ.toml" in err.getvalue().decode()


def test_a_console_that_lacks_a_letter_still_gets_the_rest(monkeypatch):
    out = in_code_page(monkeypatch, "stdout", "cp1252", terminal=True)
    assert command("materials", "GH4169") == 0
    assert "°C" in out.getvalue().decode("cp1252")


@pytest.mark.parametrize(("required", "code"), [(10, 0), (1e6, 1)])
def test_a_closed_pipe_as_windows_reports_it_leaves_the_verdict(part, tmp_path, monkeypatch, required, code):
    class Closed(io.TextIOWrapper):
        def write(self, text):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(sys, "stdout", Closed(io.BytesIO()))
    analysis = {"required_life": required, "accept": ["above_yield"]}
    assert command("run", write_job(tmp_path / "job.toml", job_for(part, analysis=analysis))) == code
    assert fepost.load_result(tmp_path / "job-results").worst.life == LIFE


@pytest.mark.parametrize("arguments", [["--help"], ["materials", "GH4169"]])
def test_a_real_closed_pipe_is_no_failure(arguments):
    reading, writing = os.pipe()
    os.close(reading)
    ended = subprocess.run([sys.executable, "-m", "fepost", *arguments], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (ended.returncode, ended.stderr) == (0, b"")


PRESS = "signal.raise_signal(signal.SIGINT)"


@pytest.mark.parametrize("name", ["run", "reliability"])
@pytest.mark.parametrize(
    "pressed",
    [
        PRESS,
        f"try: {PRESS}\nexcept KeyboardInterrupt: raise SystemError('as compiled code reports it')",
        f"class Callback:\n  def __del__(self): {PRESS}\nCallback()\nfor _ in range(3000): time.sleep(0.01)",
    ],
    ids=["plainly", "in a kernel", "in a callback"],
)
def test_ctrl_c_is_one_line_and_130_and_loses_nothing(part, tmp_path, capsys, monkeypatch, name, pressed):
    job = write_job(tmp_path / "job.toml", job_for(part, reliability=SCATTER | {"samples": 20}))
    fepost.run(job, tmp_path / "out")
    before = contents(tmp_path / "out")
    monkeypatch.setattr("fepost.running.write_summary", lambda *_: exec(f"import signal, time\n{pressed}", {}))
    assert command(name, job, "--out", tmp_path / "out") == 130
    assert capsys.readouterr().err == "Interrupted. Run the same command again to resume.\n"
    assert contents(tmp_path / "out").items() >= before.items()


def test_a_local_cluster_needs_no_main_guard(part, tmp_path):
    pytest.importorskip("distributed")
    script = f"import fepost\nprint(fepost.run({job_for(part)!r}, threads=1, scheduler='local').worst.life)"
    (tmp_path / "sweep.py").write_text(script, "utf-8")
    ended = subprocess.run([sys.executable, tmp_path / "sweep.py"], capture_output=True, text=True, timeout=300)
    assert ended.returncode == 0, ended.stderr
    assert float(ended.stdout) == LIFE


def test_a_whole_number_may_have_an_exponent(part, tmp_path):
    path = write_job(tmp_path / "job.toml", job_for(part, reliability=SCATTER | {"samples": 77, "seed": 2.0}))
    text = path.read_text()
    path.write_text(text.replace('"samples" = 77', '"samples" = 1e4'))
    settings = load_job(path).reliability
    assert repr((settings.samples, settings.seed)) == "(10000, 2)"
    for bad in ("100.5", "true", "inf"):
        path.write_text(text.replace('"samples" = 77', f'"samples" = {bad}'))
        with pytest.raises(fepost.InputError, match=r"reliability\.samples"):
            load_job(path)


def test_a_mapping_takes_paths_and_numpy_values_and_is_not_changed(part, tmp_path):
    job = {
        "source": {"path": part, "plasticity": np.str_("none"), "ignore_strain": np.False_},
        "material": {name: np.float64(value) for name, value in STEEL.items()} | {"youngs_modulus": np.int32(207000)},
        "states": {"full": {np.int64(1): np.float32(1)}},
        "analysis": {"models": np.array(["manson-coffin"]), "required_life": np.int64(10)},
        "duty": {"blocks": ({"states": np.arange(2), "count": np.int64(1)}, {"states": (0, "full"), "count": 1})},
        "output": {"pictures": np.False_, "hot_spots": np.uint8(3)},
    }
    assert 2 * fepost.run(job, tmp_path / "out", threads=np.int64(1), memory=np.int64(100)).worst.life == LIFE
    assert job["source"]["path"] is part
    assert command("explain", tmp_path / "out") == 0


def test_a_job_written_on_windows_finds_its_files(tmp_path):
    (tmp_path / "fe").mkdir()
    write_h5(tmp_path / "fe" / "a.h5", uniaxial([[1400.0]]))
    assert fepost.run(write_job(tmp_path / "job.toml", job_for("fe\\a.h5"))).worst.life == LIFE
