"""`explain` on a folder that came by mail: its plugins, its paths, and no right to write."""

import errno
import json
import os
import re
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

import fepost
from support.jobs import STEEL, command, contents, job_for, strain_life, uniaxial, write_h5, write_job

LIFE = [pytest.approx(strain_life(700 / 207000), rel=1e-5)]


@pytest.fixture
def mailed(tmp_path, monkeypatch):
    """Someone else's job, with its inputs in folders of their own. Its plugin leaves a mark when it is run."""
    theirs = tmp_path / "theirs"
    (theirs / "fe").mkdir(parents=True)
    write_h5(theirs / "fe" / "叶片 [1].h5", uniaxial([[1400.0]]))
    (theirs / "fe" / "load.csv").write_text("load\n0\n1\n0\n")
    (theirs / "extra.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w').close()\n")
    block = {"history": "fe/load.csv", "channels": [{"state": 1, "column": "load"}], "count": 1}
    job = write_job(theirs / "job.toml", job_for("fe/叶片 [1].h5", [block], material=STEEL, plugins=["extra.py"]))
    fepost.run(job, theirs / "out")
    (tmp_path / "ran").unlink()
    monkeypatch.setattr("fepost.common.known_plugins._folder", lambda: tmp_path / "my-record")
    return shutil.move(theirs, tmp_path / "mine") / "out"


def lives(capsys, *arguments):
    capsys.readouterr()
    assert command("explain", *arguments) == 0
    return [float(life) for life in re.findall(r"^Life: (\S+) passes", capsys.readouterr().out, re.MULTILINE)]


def edit_summary(folder, change):
    summary = json.loads((folder / "summary.json").read_bytes())
    change(summary)
    (folder / "summary.json").write_text(json.dumps(summary))


def test_a_plugin_is_run_only_once_it_is_trusted(mailed, tmp_path, capsys):
    before = contents(mailed)
    assert command("explain", mailed) == 2
    assert re.search(r"extra\.py.*--trust-plugins", capsys.readouterr().err)
    assert command("compare", mailed, mailed) == 0
    assert fepost.load_result(mailed).worst
    assert not (tmp_path / "ran").exists()
    assert contents(mailed) == before
    assert lives(capsys, mailed, "--trust-plugins") == LIFE
    assert (tmp_path / "ran").exists()
    assert lives(capsys, mailed) == LIFE


def test_ones_own_plugin_is_trusted_until_it_changes(mailed, tmp_path, capsys):
    fepost.run(mailed.parent / "job.toml", mailed)
    assert lives(capsys, mailed) == LIFE
    (tmp_path / "ran").unlink()
    with (mailed.parent / "extra.py").open("a") as file:
        file.write("# more\n")
    assert command("explain", mailed) == 2
    edit_summary(mailed, lambda summary: summary.update(inputs=summary["inputs"][1:]))  # without its checksum
    assert command("explain", mailed) == 2
    assert re.search(r"(?s)has changed since the run.*--trust-plugins", capsys.readouterr().err)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("home", ["C:\\Users\\Zoë\\blade", "\\\\server\\share\\blade", "/Users/zoë/blade"])
@pytest.mark.parametrize("absolute", [False, True])
def test_a_result_from_another_system_is_explained(mailed, capsys, home, absolute):
    slash = "/" if home.startswith("/") else "\\"

    def as_there(summary):
        def there(name, whole=absolute):
            return slash.join([*[home] * whole, *name.split("/")])

        job = summary["job"]
        for entry in summary["inputs"]:
            entry["path"] = there(Path(entry["path"]).relative_to(summary["job_folder"]).as_posix(), True)
        summary.update(job_folder=home, job_file=there("job.toml", True))
        job["source"]["path"], job["plugins"] = [there("fe/叶片 [1].h5")], [there("extra.py")]
        job["duty"]["blocks"][0]["history"] = there("fe/load.csv")

    edit_summary(mailed, as_there)
    with h5py.File(mailed / "result.h5", "r+") as file:
        file["fields/life_manson_coffin"][0] *= 1 + 1e-7  # as another processor rounds
    assert lives(capsys, mailed, "--trust-plugins") == LIFE
    write_h5(mailed.parent / "fe" / "叶片 [1].h5", uniaxial([[1400.001]]))
    assert command("explain", mailed) == 2
    assert "has changed since the run" in capsys.readouterr().err


def test_a_life_that_this_release_does_not_give_is_refused(mailed, capsys):
    with h5py.File(mailed / "result.h5", "r+") as file:
        file["fields/life_manson_coffin"][0] *= 1.001
    assert command("explain", mailed, "--trust-plugins") == 2
    assert "no longer gives the life" in capsys.readouterr().err


@pytest.mark.parametrize("code", [errno.EACCES, errno.EROFS])
def test_a_read_only_folder_is_explained_and_compared(mailed, tmp_path, capsys, monkeypatch, code):
    """Simulated, since permissions do not bind the administrator."""
    real_open, real_mkdir = os.open, os.mkdir

    def refuse(path):
        if mailed in Path(path).parents:
            raise OSError(code, os.strerror(code), str(path))

    monkeypatch.setattr(os, "mkdir", lambda path, *more: refuse(path) or real_mkdir(path, *more))
    monkeypatch.setattr(os, "open", lambda path, *more, **keys: refuse(path) or real_open(path, *more, **keys))
    before = contents(mailed)
    assert command("explain", mailed, "--trust-plugins") == 0
    assert re.search(r"(?s)Life: .*is read-only.*--out", capsys.readouterr().out)
    assert lives(capsys, mailed, "--out", tmp_path / "notes") == LIFE
    assert {path.suffix for path in (tmp_path / "notes").glob("node-1-manson-coffin.*")} == {".csv", ".png"}
    assert command("compare", mailed, mailed, "--out", tmp_path / "both") == 0
    assert contents(mailed) == before


def test_a_series_is_found_again_by_its_pattern(tmp_path, capsys):
    (tmp_path / "a").mkdir()
    for number, stress in ((2, 100.0), (10, 1500.0)):
        write_h5(tmp_path / "a" / f"step{number}.h5", uniaxial(np.array([[stress]])))
    job = write_job(tmp_path / "a" / "job.toml", job_for("step*.h5", [{"states": [1, 2], "count": 1}]))
    fepost.run(job, tmp_path / "a" / "out")
    moved = shutil.move(tmp_path / "a", tmp_path / "b [copy]")
    assert lives(capsys, moved / "out") == LIFE
    (moved / "step2.h5").unlink()
    assert command("explain", moved / "out") == 2
