"""A required life is met, missed or not shown; and every warning has a code that the manual explains."""

import ast
import json
import re
from pathlib import Path

import pytest

import fepost
from fepost.common.codes import CODES
from support.jobs import command, write_job

ROOT = Path(__file__).parents[2]
IDLING = {"states": [290, 1100], "blocks": [("all", 1)]}


@pytest.mark.parametrize(
    ("keys", "outcome", "words"),
    [
        ({"required_life": 1000}, "not_shown", "NOT SHOWN to be met: the life is in doubt. Cure that, or take"),
        ({"required_life": 1000, "accept": ["Never-at-rest"]}, "met", "is met."),
        ({"required_life": 1000, "accept": "thin_wall"}, "not_shown", "NOT SHOWN"),
        ({"required_life": 1e6, "accept": ["never_at_rest"]}, "missed", "is NOT met."),
        ({"required_life": 1e6}, "missed", "is NOT met."),
    ],
)
def test_the_three_outcomes(job, tmp_path, capsys, keys, outcome, words):
    assert command("run", write_job(tmp_path / "job.toml", job(**IDLING, **keys))) == (outcome != "met")
    result, page = (
        fepost.load_result(tmp_path / "job-results"),
        (tmp_path / "job-results" / "report.html").read_text("utf-8"),
    )
    assert (result.summary["requirement"]["outcome"], result.passed) == (outcome, outcome == "met")
    accepted = "never" in json.dumps(keys).lower()
    heading = "Doubts that the job accepts" if accepted else "The true life may be much shorter"
    for text in (capsys.readouterr().out, page):
        assert words in text
        assert text.index("Shortest life") < text.index(heading) < text.index("never comes to rest")


def test_a_doubt_with_no_required_life_does_not_fail_the_run(run):
    assert run(**IDLING).passed


def test_a_misspelt_code_is_refused(run):
    with pytest.raises(fepost.InputError, match="Did you mean 'never_at_rest'"):
        run(**IDLING, accept=["never_at_rst"])


def test_the_report_says_what_could_not_be_checked(job, tmp_path):
    fepost.run(job([900]), tmp_path / "out")
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "There are no warnings." in page
    assert "That the solution is linear" in page and "That yielding stays local" in page and "That creep" in page


def notes_in_the_source():
    for path in (*ROOT.glob("fepost/**/*.py"), *ROOT.glob("plugins/**/*.py")):
        for call in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(call, ast.Call) and getattr(call.func, "id", "") == "Note":
                yield f"{path.name}:{call.lineno}", len(call.args), {key.arg: key.value for key in call.keywords}
            elif isinstance(call, ast.Call) and getattr(call.func, "attr", "") == "doubt":
                yield f"{path.name}:{call.lineno}", 0, {"code": call.args[0]}


def test_every_warning_has_a_code_and_the_manual_lists_each():
    used = set()
    for place, positional, keys in notes_in_the_source():
        if getattr(keys.get("warning"), "value", True) is not False and None not in keys and positional < 3:
            assert "code" in keys, place
            used |= {keys["code"].value} if isinstance(keys["code"], ast.Constant) else set()
    assert used <= CODES
    listed = re.findall(r"^\| `(\w+)` \|", (ROOT / "docs" / "warnings.md").read_text("utf-8"), re.MULTILINE)
    assert sorted(listed) == sorted(CODES)
