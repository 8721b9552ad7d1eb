"""The manual's examples, run as they stand."""

import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from fepost import registry
from fepost.common.status import Status
from fepost.job import load_job
from support.jobs import job_for
from support.manual import blocks, follow

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
WALKTHROUGHS = ("tutorial.md", "plugins.md")


def test_the_tutorial_works_word_for_word(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "nodes last under 10,000 h" in follow(ROOT / "docs" / "tutorial.md", capsys, monkeypatch)
    assert Path("blade-results/report.html").is_file()


def test_the_guides_plugins_work_from_files_and_as_a_package(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    [verdict] = re.findall(
        "Shortest life: .* at node 101, by matake", follow(ROOT / "docs" / "plugins.md", capsys, monkeypatch)
    )

    assert not tomllib.loads(Path("pyproject.toml").read_text())["project"].get("dependencies")
    offline = ["--no-build-isolation", "--no-index", "--quiet"]
    subprocess.run([sys.executable, "-m", "pip", "install", *offline, "--target", "site", "."], check=True)
    Path("elsewhere").mkdir()
    Path("bar.lst").rename("elsewhere/bar.lst")
    Path("elsewhere/job.toml").write_text(Path("job.toml").read_text().split("\n", 1)[1])
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    arguments = [sys.executable, "-m", "fepost", "run", "job.toml"]
    assert verdict in subprocess.check_output(arguments, cwd="elsewhere", env=environment, text=True)


@pytest.mark.parametrize(
    "text",
    [
        pytest.param(text, id=page.name)
        for page in PAGES
        for language, _, text in blocks(page)
        if language == "python" and page.name not in WALKTHROUGHS
    ],
)
def test_python_examples_run_and_say_something(text, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    if "class Test" in text:
        Path("test_example.py").write_text(text, "utf-8")
        print(subprocess.check_output([sys.executable, "-m", "pytest", "-q"], text=True))
    else:
        exec(text, {})
    assert "assert" in text or capsys.readouterr().out or any(tmp_path.iterdir())


def job_fragments():
    tables = [(page, tomllib.loads(text)) for page in PAGES for language, _, text in blocks(page) if language == "toml"]
    other_files = {"fepost_material", "project"}
    return [pytest.param(table, id=page.name) for page, table in tables if not table.keys() & other_files]


@pytest.mark.parametrize("fragment", job_fragments())
def test_job_examples_use_real_keys_and_options(fragment):
    whole = job_for("part.h5")
    whole["duty"]["hours"] = 800
    job = load_job(whole | {key: whole[key] | table if key in whole else table for key, table in fragment.items()})
    for kind, table in (("life", job.models), ("accumulation", job.accumulation), ("writers", job.writers)):
        for name, options in table.items():
            assert registry.load(kind, name)(**options).options.model_fields_set == options.keys()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        headings = re.findall("^#+ (.*)", target.read_text("utf-8"), re.MULTILINE) if anchor else []
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_every_status_is_in_the_manual():
    text = (ROOT / "docs" / "outputs.md").read_text("utf-8")
    assert [flag for flag in Status if f"| {flag.value} | `{flag.name.lower()}` |" not in text] == []
