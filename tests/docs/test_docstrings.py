"""Every public name says what its arguments are, and the examples run."""

import doctest
import inspect
import re
from pathlib import Path

import pytest

import fepost
from fepost import toolkit

PUBLIC = {name: getattr(module, name) for module in (fepost, toolkit) for name in module.__all__}
CALLABLE = [name for name, value in PUBLIC.items() if callable(value)]


@pytest.mark.parametrize("name", CALLABLE)
def test_a_docstring_names_each_argument(name):
    value = PUBLIC[name]
    assert value.__doc__
    if not ((inspect.isclass(value) and issubclass(value, Exception)) or name in ("Status", "Settings")):
        arguments = inspect.signature(getattr(value, "py_func", value)).parameters
        assert [argument for argument in arguments if f"`{argument}`" not in value.__doc__] == []


def test_the_toolkit_explains_its_constants_and_the_guide_lists_all_its_names():
    assert [name for name in PUBLIC if name not in CALLABLE and name not in toolkit.__doc__] == []
    guide = (Path(__file__).parents[2] / "docs" / "plugins.md").read_text("utf-8")
    rows = guide.split("## The toolkit")[1].split("##")[0].split("|---|---|")[1]
    assert sorted(re.findall(r"`(\w+)`", rows)) == sorted(toolkit.__all__)


@pytest.mark.parametrize("name", ["run", "read", "evaluate", "load_result", "compare", "life_on", "life_on_line"])
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    [example] = doctest.DocTestFinder().find(PUBLIC[name])
    outcome = doctest.DocTestRunner().run(example)
    assert (outcome.failed, outcome.attempted > 0) == (0, True)
