"""Users' material files, and the command that shows them."""

import pytest

from fepost import InputError
from fepost.material import Constants, builtin_names, load_material
from support.jobs import command

FILE = """
fepost_material = 1
name = "Alloy $1$ [bold]"
source = "handbook"
poisson_ratio = 0.3

[sources]
handbook = "Our handbook, p. 12"

[[rows]]
temperature = 600
youngs_modulus = 160000
fatigue_strength_coefficient = { value = 900, source = "report 7", estimated = true }
fatigue_strength_exponent = -0.1

[[rows]]
temperature = 20
youngs_modulus = 200000
fatigue_strength_coefficient = 1600
fatigue_strength_exponent = -0.08
"""


def saved(tmp_path, text, encoding="utf-8"):
    (tmp_path / "alloy.toml").write_bytes(text.encode(encoding))
    return tmp_path / "alloy.toml"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (FILE, "utf-8"),
        (FILE.replace("\n", "\r\n"), "utf-16"),
        (FILE.replace("0.3", "0,3").replace("youngs", "Youngs"), "utf-8-sig"),
    ],
)
def test_a_file_is_read_with_its_sources(tmp_path, text, encoding):
    material = load_material(saved(tmp_path, text, encoding))
    c = Constants(material, 310)
    assert [c.youngs_modulus, c.poisson_ratio, c.fatigue_strength_coefficient] == pytest.approx([180000, 0.3, 1200])
    entries = material.stated["fatigue_strength_coefficient"].values()
    assert [(e.source, e.estimated) for e in entries] == [("Our handbook, p. 12", False), ("report 7", True)]


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("fepost_material = 1", "fepost_material = 3", "format 3"),
        ("poisson_ratio", "poisson_ration", "Did you mean 'poisson_ratio'"),
        ("160000", "160", "row 1: youngs_modulus = 160 must be above 1000.*MPa"),
        ("160000", '"160 GPa"', "must be a number"),
        ("-0.08", "0.08", "row 2: fatigue_strength_exponent"),
        ("-0.08", "nan", "fatigue_strength_exponent"),
        ("temperature = 600", "temperature = 20", "already given"),
        ("temperature = 600", "", "row 1 has no temperature"),
        ('p. 12"', 'p. 12"\nyield_strength = 900', r"stands under \[sources\]"),
        ("poisson_ratio = 0.3", "sn_curve = [[1e3, 200], [1e6, 500]]", "must fall"),
        ("poisson_ratio = 0.3", "sn_curve = [[500, 1e3], [200, 1e6, 3]]", "list of two or more"),
        ("poisson_ratio = 0.3", "sn_curve = [[500, 1e4], [200, 1e6]]", "look swapped"),
    ],
)
def test_slips_are_refused(tmp_path, old, new, said):
    with pytest.raises(InputError, match=f"alloy.toml.*{said}"):
        load_material(saved(tmp_path, FILE.replace(old, new)))


def test_swapped_constants_are_doubted():
    assert "not swapped" in load_material({"yield_strength": 900, "ultimate_strength": 700}).doubts[None]


def test_replacing_a_constant_ends_its_caution():
    assert "1.3 times" in load_material("GH4133").cautions[400]
    assert not load_material({"name": "GH4133", "fatigue_ductility_coefficient": 0.9}).cautions


def test_the_list_names_every_built_in(capsys):
    assert command("materials") == 0
    printed = capsys.readouterr().out
    assert all(name in printed for name in builtin_names())


def test_one_material_is_shown_with_what_it_serves_and_lacks(tmp_path, capsys):
    assert command("materials", saved(tmp_path, FILE), "--plot", tmp_path / "curves.png") == 0
    printed = capsys.readouterr().out
    assert all(text in printed for text in ("Alloy $1$ [bold]", "Our handbook, p. 12", "estimated", "derived: σf'/√3"))
    lines = printed.splitlines()
    assert "basquin" in next(line for line in lines if line.startswith("Serves 20 to 600 °C"))
    assert "Without fatigue_ductility_coefficient" in next(line for line in lines if "manson-coffin" in line)
    assert (tmp_path / "curves.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["GH4196"], "Did you mean 'GH4169'"),
        (["gone.toml"], "no such file"),
        (["--plot", "a.png"], "Name it"),
        (["TC11", "--plot", "a.png"], "no whole curve"),
        (["TC4", "--plot", "a.pdf"], "must end in .png"),
    ],
)
def test_bad_commands(tmp_path, monkeypatch, capsys, arguments, said):
    monkeypatch.chdir(tmp_path)
    assert command("materials", *arguments) == 2
    assert said in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
