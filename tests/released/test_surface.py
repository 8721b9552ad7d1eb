"""Programs written against release 0.1.0 keep working. Its record and its plugin guide are never remade."""

import importlib
import json
from pathlib import Path

import pytest

from released import surface
from support.manual import follow

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "surface-0.1.0.json").read_text("utf-8"))

# Defaults that gave too long a life, and that now leave the choice to fepost.
CORRECTED = {("fepost.evaluate", "runout"): "None"}


def test_commands_and_their_flags():
    now = surface.commands()
    assert [
        (name, flag) for name, flags in RELEASED["commands"].items() for flag in flags if flag not in now[name]
    ] == []


def test_job_keys_plugins_and_their_options():
    assert set(RELEASED["names"]["all"]) - set(surface.names()) == set()


def test_status_flags_keep_their_values():
    assert RELEASED["statuses"].items() <= surface.statuses().items()


def test_every_released_call_is_still_a_valid_one():
    now = surface.signatures()
    for name, old in RELEASED["signatures"].items():
        old = [[p, kind, CORRECTED.get((name, p), default)] for p, kind, default in old]
        in_order = [parameter for parameter in old if parameter[1].startswith("POSITIONAL")]
        assert now[name][: len(in_order)] == in_order, name
        assert [parameter for parameter in old if parameter not in now[name]] == [], name
        assert [p for p in now[name] if p not in old and p[2] == "required" and "VAR" not in p[1]] == [], name


def test_the_released_plugin_guide_works_word_for_word(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "at node 101, by matake" in follow(HERE / "plugin-guide-0.1.0.txt", capsys, monkeypatch)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("fepost.progress", "fepost.common.progress"),
        ("fepost.schema", "fepost.common.schema"),
        ("fepost.units", "fepost.common.units"),
        ("fepost.text.table", "fepost.formats.text.table"),
        ("fepost.mechanics.fields", "fepost.mechanics.tensor_arrays"),
    ],
)
def test_a_module_that_moved_is_the_same_under_its_old_name(old, new):
    assert importlib.import_module(old) is importlib.import_module(new)
