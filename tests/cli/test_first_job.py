"""From a result file to a life with no editor."""

import tomllib
from pathlib import Path

import numpy as np
import pytest

import fepost
from fepost.material import builtin_names
from support.jobs import STEEL, brick, command, strain_life, uniaxial, write_h5

DUTY = ("--plasticity", "none", "--states", "0,1", "--count", 1)


@pytest.fixture(autouse=True)
def part(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_h5("part.h5", uniaxial(np.outer([900, -900], np.ones(8))), *brick(2, 2, 2))


def written(path="part.toml"):
    return tomllib.loads(Path(path).read_text("utf-8"))


def test_options_alone_give_a_job_whose_life_is_the_closed_forms(capsys):
    Path("our steel.toml").write_text("".join(f"{key} = {value}\n" for key, value in STEEL.items()))
    method = ("--material", "our steel.toml", "--model", "Manson_Coffin", "--plasticity", "None")
    duty = ("--states", "[0, 1, 2]", "--count", "1e1", "--hours", 2, "--required-hours", 5)
    assert command("init", "part.h5", "--out", "jobs/a.toml", *method, *duty) == 0
    assert "FILL IN" not in capsys.readouterr().out + Path("jobs/a.toml").read_text("utf-8")
    result = fepost.run("jobs/a.toml")
    assert result.worst.hours == pytest.approx(strain_life(900 / STEEL["youngs_modulus"]) / 10 * 2, rel=1e-4)
    assert result.summary["requirement"]["hours"] == 5


@pytest.mark.parametrize("name", builtin_names())
def test_the_suggested_models_run_with_the_material_and_allow_for_the_mean(name):
    assert command("init", "part.h5", "--material", name.lower(), "--temperature", "752F", *DUTY) == 0
    if name in ("K403", "TC11", "Ti-6Al-4V", "CMSX-6", "IN713C", "IN738LC", "Mar-M247"):
        assert written()["analysis"]["models"] == "FILL IN"
    else:
        summary = fepost.run("part.toml").summary
        assert summary["materials"][0]["temperature"] == [400, 400]
        assert not [each for each in summary["warnings"] + summary["notes"] if "mean_stress" in each.get("code", "")]


@pytest.mark.parametrize(("typed", "loop"), [("1", [0, 1]), ("ALL", [0, "all"]), ("1 2", [1, 2])])
def test_a_loop_starts_from_rest_unless_stated_otherwise(typed, loop, capsys):
    assert command("init", "part.h5", "--states", typed) == 0
    assert written()["duty"]["blocks"][0]["states"] == loop
    assert ("largest cycle is missing" in capsys.readouterr().err) == (0 not in loop)


def test_each_block_takes_its_own_count():
    assert command("init", "part.h5", "--states", "0,1", "--count", 1306, "--states", "2,1", "--count", 0.5) == 0
    assert [(b["states"], b["count"]) for b in written()["duty"]["blocks"]] == [([0, 1], 1306), ([2, 1], 0.5)]


@pytest.mark.parametrize(("stated", "expected"), [((), "FILL IN"), (("--temperature", 22), 22)])
def test_a_solvers_default_temperature_is_asked_about(stated, expected):
    write_h5("part.h5", uniaxial([[900.0]]), temperature=[[22.0]])
    assert command("init", "part.h5", "--material", "GH4169", *DUTY, *stated) == 0
    assert written()["material"]["temperature"] == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--states 0,3", "no state 3"),
        ("--states 0-1", "commas"),
        ("--states 0", "never changes"),
        ("--states 1 --states 2 --count 5", "one count to each"),
        ("--count nan", "above 0"),
        ("--temperature hot", "with its unit"),
        ("--temperature 1e9", "must be"),
        ("--temperature-unit R", "C"),
        ("--plasticity nueber", "Did you mean 'neuber'"),
        ("--plasticity solver", "needs strain"),
        ("--material 30NiCrMoV12 --plasticity neuber", "which 30NiCrMoV12 lacks"),
        ("--material 45-steel --model swt", "Choose fcil"),
        ("--required-hours 9", "--hours"),
        ("--material IN718", "The nearest is GH4169"),
    ],
)
def test_a_bad_option_writes_nothing(options, message, capsys):
    assert command("init", "part.h5", *options.split()) == 2
    assert message in capsys.readouterr().err
    assert not Path("part.toml").exists()


def test_all_blanks_are_named_at_once(capsys):
    assert command("init", "part.h5") == 0
    assert "--plasticity, --material, --temperature, --states, --count." in capsys.readouterr().out
    assert command("run", "part.toml") == 2
    keys = "source.plasticity material.name material.temperature duty.blocks[1].states duty.blocks[1].count"
    assert capsys.readouterr().err.split()[-5:] == keys.split()


@pytest.mark.parametrize("name", ["IN718", "Inconel 718", "in-718", "INCONEL® alloy 718", "UNS N07718"])
def test_inconel_718_points_to_its_counterpart_and_never_stands_for_it(name):
    with pytest.raises(fepost.InputError, match=r"The nearest is GH4169.*none from Inconel 718"):
        fepost.evaluate(uniaxial([[0, 900.0]]), material=name, temperature=650, model="swt", plasticity="neuber")


def test_a_bare_temperature_is_not_taken_in_the_files_unit(tmp_path, capsys):
    path = write_h5(tmp_path / "bare.h5", uniaxial([[900.0]]))
    assert command("init", path, "--temperature-unit", "F", "--temperature", 600) == 2
    assert "Write 600F or 600C" in capsys.readouterr().err
    assert command("init", path, "--units", "in-ksi", "--temperature", 600) == 0
    assert "600 is in °C" in capsys.readouterr().err
