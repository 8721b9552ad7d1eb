"""Files as a release wrote them. They are never remade: every later release must open them as they are."""

import json
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

import fepost
from fepost.reliability.running import run_reliability
from support.abaqus_files import CUBE, hooke, linear_stress
from support.jobs import command, job_for, strain_life, uniaxial, write_h5

FORMAT_1 = Path(__file__).parent / "format_1"


def test_a_result_and_its_solution_in_format_1_open_and_are_explained(tmp_path):
    folder = shutil.copytree(FORMAT_1, tmp_path / "copy")
    assert fepost.read(folder / "part.h5").stress[0, -1, 0] == 1400
    result = fepost.load_result(folder / "results")
    assert (result.worst.node_id, result.mesh.element_count) == (8, 1)
    assert [result.worst.life, result.field("life")[-1]] == pytest.approx([strain_life(700 / 207000)] * 2)
    assert command("explain", folder / "results") == 0


def test_a_material_in_format_1_gives_the_life_of_its_constants(tmp_path):
    constants = {
        "youngs_modulus": 200000,
        "fatigue_strength_coefficient": 1900,
        "fatigue_strength_exponent": -0.12,
        "fatigue_ductility_coefficient": 0.609971,
        "fatigue_ductility_exponent": -0.6,
    }
    path = write_h5(tmp_path / "a.h5", uniaxial([[1400.0]]))
    result = fepost.run(job_for(path, material={"file": str(FORMAT_1 / "material.toml")}))
    assert result.worst.life == pytest.approx(strain_life(700 / 200000, constants))
    assert "estimated_constants" in result.worst.flags


def test_a_posterior_in_format_1_scatters_the_constants_as_its_samples_do():
    job = job_for(FORMAT_1 / "part.h5", material={"name": "GH4169", "temperature": 650})
    job["reliability"] = {"posterior": str(FORMAT_1 / "posterior.json"), "samples": 400}
    factors = {each["name"]: each["factors"]["50%"] for each in run_reliability(job).summary["sampling"]["inputs"]}
    samples = json.loads((FORMAT_1 / "posterior.json").read_text())["samples"]
    assert 1476 * factors["fatigue_strength_coefficient"] == pytest.approx(
        np.median(samples["fatigue_strength_coefficient"]), rel=0.01
    )
    assert 0.162 * factors["fatigue_ductility_coefficient"] == pytest.approx(
        np.median(samples["fatigue_ductility_coefficient"]), rel=0.03
    )


@pytest.mark.parametrize("name", ["job.fepost.npz", "converted.h5"])
def test_an_odb_export_in_format_1_and_its_conversion_open_whole(name):
    solution = fepost.read(FORMAT_1 / name, units="mm-MPa")
    stress = np.array([scale * np.tile(linear_stress(CUBE), (2, 1)) for scale in (1, -0.5)])
    assert solution.stress == pytest.approx(stress, rel=1e-4, abs=1e-3)
    assert solution.strain == pytest.approx(hooke(stress), rel=1e-4, abs=1e-8)
    assert solution.temperature[0].tolist() == [*range(500, 508)] * 2
    assert list(solution.mesh.instances) == ["DISC-1", "叶片-1"]
    assert (solution.states[1].is_mode, solution.states[1].frequency) == (True, 174.35)
    assert any("extrapolated" in note.message for note in solution.notes)


def test_a_life_that_has_since_been_corrected_is_explained_beside_the_new_one(tmp_path, capsys):
    folder = shutil.copytree(FORMAT_1, tmp_path / "copy") / "results"
    with h5py.File(folder / "result.h5", "r+") as file:
        file["fields/life_manson_coffin"][-1] = 123456
    assert command("explain", folder) == 0
    assert "from fepost 0.1.0, holds 123456 passes" in capsys.readouterr().out


def test_so_is_one_whose_built_in_material_has_been_corrected(tmp_path, capsys):
    """0.1.0 gave GH4169 a Poisson's ratio of 0.48 at 20 °C."""
    folder = shutil.copytree(FORMAT_1, tmp_path / "copy")
    then = fepost.load_result(folder / "corrected")
    job = then.summary["job"]
    now = fepost.run(job | {"source": job["source"] | {"path": folder / "part.h5"}}).worst.life
    assert now != pytest.approx(then.worst.life, rel=0.01)
    assert command("explain", then.folder) == 0
    text = capsys.readouterr().out
    assert f"Life: {now:.6g} passes" in text
    assert f"from fepost 0.1.0, holds {then.worst.life:.6g} passes. That has since been corrected" in text
