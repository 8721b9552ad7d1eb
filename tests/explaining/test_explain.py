import csv
import re
import shutil

import numpy as np
import pytest

import fepost
from fepost import registry
from support.jobs import STEEL, brick, command, job_for, strain_life, uniaxial, write_h5, write_job

ALLOY = STEEL | {
    "yield_strength": 600.0,
    "ultimate_strength": 900.0,
    "reduction_of_area": 0.4,
    "walker_exponent": 0.6,
    "equivalent_strain_coefficient": 0.01,
    "equivalent_strain_exponent": -2.5,
    "equivalent_strain_threshold": 0.001,
    "true_fracture_strength": 1200.0,
    "monotonic_hardening_exponent": 0.15,
    "energy_coefficient": 100.0,
    "energy_exponent": -0.45,
}
BLOCKS = [{"name": "hard", "states": [0, 1, 2, 3], "count": 30}, {"name": "mild", "states": [2, 1], "count": 200}]


@pytest.fixture
def solution(tmp_path):
    points, cells = brick(3, 3, 3)
    stress = np.random.default_rng(1).normal(size=(3, 27, 6)) * 80
    stress[:, :, 0] += [[950], [100], [500]]
    return write_h5(tmp_path / "part.h5", stress, points, cells)


def run(solution, blocks=BLOCKS, material=ALLOY, **tables):
    job = job_for(solution.name, blocks, material=material, **{"source": {"plasticity": "neuber"}} | tables)
    return fepost.run(write_job(solution.with_name("job.toml"), job), solution.with_name("out"))


def explained(capsys, result, *options):
    capsys.readouterr()
    assert command("explain", result.folder, *options) == 0
    return capsys.readouterr().out


def lives(text):
    return [float(life) for life in re.findall(r"^Life: (\S+) passes", text, re.MULTILINE)]


def test_the_printed_life_is_the_fields_for_every_model(solution, capsys):
    result = run(solution, analysis={"models": registry.names("life")})
    expected = [result.field("life", model)[4] for model in result.models]
    assert np.isfinite(expected).all()
    assert lives(explained(capsys, result, "--node", 5)) == pytest.approx(expected, rel=1e-5)
    assert len(list(result.folder.glob("node-5-*.png"))) == len(expected)


@pytest.mark.parametrize("rule", registry.names("accumulation"))
def test_and_for_every_rule_with_vibration_and_service(solution, capsys, rule):
    vibration = {"state": 3, "scale": 0.3, "cycles": 50, "coupling": "li", "model": "basquin"}
    analysis = {"models": ["mecp"], "accumulation": rule, "runout": np.inf}
    service = {"blocks": [{"states": [0, 3], "count": 5}]}
    result = run(solution, [BLOCKS[0], BLOCKS[1] | {"vibration": vibration}], analysis=analysis, service=service)
    text = explained(capsys, result)
    assert lives(text) == pytest.approx([result.worst.life], rel=1e-5)
    left = float(re.search(r"(\S+) passes are left", text)[1])
    assert left == pytest.approx(result.field("remaining_life")[result.worst.index], rel=1e-5)


@pytest.mark.parametrize("analysis", [{"equivalent": "von-mises"}, {"plane": "max-damage"}])
def test_and_for_other_ways_to_find_the_cycles(solution, capsys, analysis):
    result = run(solution, analysis=analysis)
    assert lives(explained(capsys, result)) == pytest.approx([result.worst.life], rel=1e-5)


def test_every_cycle_of_a_measured_history_can_be_checked_by_hand(tmp_path, capsys):
    loads = np.random.default_rng(2).uniform(-1, 1, 400)
    np.savetxt(tmp_path / "flight.csv", loads, header="load", comments="")
    block = {"name": "=1+1 起飞 $x$", "history": "flight.csv", "channels": [{"state": 1, "column": "load"}], "count": 3}
    result = run(write_h5(tmp_path / "bar.h5", uniaxial([[700.0]])), [block], STEEL, source={"plasticity": "none"})
    assert "more" in explained(capsys, result, "--node", 1)
    with (result.folder / "node-1-manson-coffin.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert {row["block"] for row in rows} == {"'=1+1 起飞 $x$"}
    for row in rows:
        one, other = (loads[int(row[end].split()[1]) - 1] for end in ("from", "to"))
        assert float(row["N"]) == pytest.approx(strain_life(350 * abs(one - other) / 207000), rel=1e-5)
    assert sum(float(row["damage"]) for row in rows) == pytest.approx(1 / result.worst.life, rel=1e-5)


def test_nodes_with_no_damage_or_no_number_are_explained_too(tmp_path, capsys):
    stress_based = {name: STEEL[name] for name in ("fatigue_strength_coefficient", "fatigue_strength_exponent")}
    solution = write_h5(tmp_path / "bar.h5", uniaxial([[0.0, 5.0, np.nan]]))
    result = run(solution, None, stress_based, source={}, analysis={"models": ["basquin"]})
    assert [lives(explained(capsys, result, "--node", node)) for node in (1, 2)] == [[np.inf], [np.inf]]
    assert "Not evaluated: the input is missing" in explained(capsys, result, "--node", 3)


def test_a_folder_that_was_moved_with_its_inputs_is_explained(solution, capsys, tmp_path_factory):
    result = run(solution)
    moved = shutil.move(solution.parent, tmp_path_factory.mktemp("elsewhere") / "moved")
    assert lives(explained(capsys, fepost.load_result(moved / "out"))) == pytest.approx([result.worst.life], rel=1e-5)


@pytest.mark.parametrize(
    ("harm", "options", "words"),
    [
        (None, ["--node", 99], "no node 99"),
        (None, ["--node", 14], 'nodes = "all"'),
        (None, ["--model", "swt"], "no model 'swt'"),
        (lambda path: write_h5(path, uniaxial([[1.0]])), [], "has changed since the run"),
        (lambda path: path.unlink(), [], "is gone"),
    ],
)
def test_what_cannot_be_explained_is_refused(solution, capsys, harm, options, words):
    result = run(solution, analysis={"nodes": "surface"})
    if harm:
        harm(solution)
    assert command("explain", result.folder, *options) == 2
    assert words in capsys.readouterr().err
