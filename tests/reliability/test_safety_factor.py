"""The load scale at which each node just meets a required life."""

import numpy as np
import pytest

import fepost
from fepost.formats.solution_file import write_solution
from fepost.solution import Mesh, Solution
from support.jobs import brick, command, job_for, uniaxial, warnings_of, write_h5, write_job
from support.scatter import basquin_job, ln_life, peak_for

STRESS = np.random.default_rng(2).normal(size=(3, 60, 6)) * np.array([300, 150, 15])[:, None, None]


def test_closed_form_and_special_nodes(tmp_path):
    peaks = np.array([2500, 900, 700, 3, 0, np.nan])
    factor = fepost.run(basquin_job(tmp_path, [peaks], analysis={"required_life": 1e5})).field("safety_factor")
    np.testing.assert_allclose(factor, [*peak_for(np.log(1e5)) / peaks[:4], np.inf, np.nan], rtol=1e-4)


def test_a_life_beyond_the_runout_is_met_up_to_the_jump(tmp_path):
    peaks = np.array([900, 100])
    factor = fepost.run(basquin_job(tmp_path, [peaks], analysis={"required_life": 1e9})).field("safety_factor")
    np.testing.assert_allclose(factor * peaks, peak_for(np.log(1e7)), rtol=3e-5)
    assert (factor * peaks <= peak_for(np.log(1e7))).all()


@pytest.mark.parametrize(("shift", "code"), [(-1e-6, 0), (1e-6, 1)])
def test_the_factor_is_below_1_exactly_where_the_run_fails(tmp_path, shift, code):
    job = basquin_job(tmp_path, [[900]], analysis={"required_life": np.exp(ln_life(900) + shift)})
    assert command("run", write_job(tmp_path / "job.toml", job)) == code
    assert (fepost.load_result(tmp_path / "job-results").field("safety_factor")[0] < 1) == code


@pytest.mark.parametrize(
    ("model", "rule", "coupling"),
    [("swt", "miner", None), ("fatemi-socie", "memory", None), ("mecp", "lv", "zhu"), ("morrow", "miner", "miner")],
)
def test_scaled_loads_give_the_required_life(tmp_path, model, rule, coupling):
    blocks = [{"states": [0, 1], "count": 100}, {"states": [2, 1], "count": 300}]
    if coupling:
        blocks[0]["vibration"] = {"state": 3, "cycles": 1000, "coupling": coupling}

    def run(stress):
        analysis = {"models": [model], "accumulation": rule, "required_life": 20}
        path = write_h5(tmp_path / "a.h5", stress)
        return fepost.run(job_for(path, blocks, source={"plasticity": "neuber"}, analysis=analysis))

    factor = run(STRESS).field("safety_factor")
    assert factor.min() < 1 < factor.max()
    life, just_above = (run(STRESS * scale * factor[:, None]).field("life") for scale in (1, 1.0001))
    assert (life >= 20 * (1 - 1e-9)).all()
    jumps = just_above < 0.99 * life  # mecp's life does where its mode changes
    assert jumps.sum() <= 3 * (model == "mecp")
    assert (just_above[jumps] < 20).all()
    np.testing.assert_allclose(life[~jumps], 20, rtol=0.01)


def test_the_points_below_the_surface_are_scaled_too(tmp_path):
    points, cells = brick(3, 3, 3)
    stress = np.zeros((1, 27, 6))
    stress[0, :, 0] = 900 - 200 * points[:, 2]
    material = {"youngs_modulus": 2e5, "poisson_ratio": 0.3, "cyclic_hardening_exponent": 0.1}
    material |= {"energy_coefficient": 300, "energy_exponent": -0.5}

    def run(scale):
        analysis = {"models": ["tensile-energy"], "required_life": 1e4}
        path = write_h5(tmp_path / "a.h5", stress * scale, points, cells)
        return fepost.run(job_for(path, material=material, analysis=analysis))

    assert run(run(1).field("safety_factor")[12]).field("life")[12] == pytest.approx(1e4, rel=0.002)


def test_an_elastic_plastic_solution_has_no_factor(tmp_path):
    path = write_h5(tmp_path / "a.h5", STRESS, strain=STRESS / 5e4)
    job = job_for(path, source={"plasticity": "solver"}, analysis={"required_life": 1})
    result = fepost.run(job)
    assert np.isnan(result.field("safety_factor")).all()
    assert "can't be scaled" in warnings_of(result)


def test_a_node_of_two_materials_takes_the_lower_factor_even_from_the_longer_life(tmp_path):
    shallow = {"fatigue_strength_coefficient": 1200, "fatigue_strength_exponent": -0.08}
    steep = {"fatigue_strength_coefficient": 3000, "fatigue_strength_exponent": -0.16}
    job = basquin_job(tmp_path, [[900]], material={"sets": {"a": shallow, "b": steep}}, analysis={"required_life": 50})
    mesh = Mesh(np.array([1]), sets={"a": np.array([0]), "b": np.array([0])})
    write_solution(Solution(mesh, uniaxial([[900.0]]), units="mm-MPa"), tmp_path / "part.h5")
    result = fepost.run(job)
    assert result.field("life") == pytest.approx(0.5 * (450 / 3000) ** (-1 / 0.16))
    assert result.field("safety_factor") == pytest.approx(1200 * 100**-0.08 / 450, rel=1e-3)
