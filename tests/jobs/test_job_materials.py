"""Materials in a job: by temperature, by set, and whether the solution suits them."""

import numpy as np
import pytest

import fepost
from fepost.common.status import Status
from fepost.formats.solution_file import write_solution
from fepost.solution import Mesh, Solution
from support.jobs import STEEL, job_for, strain_life, uniaxial, warnings_of, write_h5

E = STEEL["youngs_modulus"]
HOT = {
    "youngs_modulus": 182000,
    "fatigue_strength_coefficient": 1476,
    "fatigue_strength_exponent": -0.086,
    "fatigue_ductility_coefficient": 0.162,
    "fatigue_ductility_exponent": -0.58,
}


def test_constants_follow_each_nodes_hottest_instant(tmp_path):
    temperature = [[650, 20, 400, 900, np.nan], [300, 650, 400, 20, 20]]
    path = write_h5(tmp_path / "a.h5", uniaxial([[700.0] * 5, [-700.0] * 5]), temperature=temperature)
    result = fepost.run(job_for(path, [{"states": [1, 2], "count": 1}], material={"name": "GH4169"}))
    life, status = result.field("life"), result.field("status")
    assert life[[0, 1, 3]] == pytest.approx(strain_life(700 / 182000, HOT), rel=1e-8)
    assert life[2] > life[0]
    assert (status & Status.TEMPERATURE_OUTSIDE > 0).tolist() == [False, False, False, True, False]
    assert np.isnan(life[4])
    assert "outside the material's table" in warnings_of(result)


def test_a_stated_temperature_overrides_the_field(tmp_path):
    path = write_h5(tmp_path / "a.h5", uniaxial([[1400.0]]), temperature=[[np.nan]])
    result = fepost.run(job_for(path, material={"name": "gh4169", "temperature": 650}))
    assert result.field("life")[0] == pytest.approx(strain_life(700 / 182000, HOT), rel=1e-8)
    assert result.field("status")[0] == Status.ABOVE_YIELD


def test_each_set_has_its_own_material_and_a_shared_node_the_shorter_life(tmp_path):
    mesh = Mesh(np.arange(1, 5), sets={"Disc": np.array([0, 1]), "BLADE": np.array([1, 2])})
    write_solution(Solution(mesh, uniaxial([[1000.0] * 4]), units="mm-MPa"), tmp_path / "a.h5")
    weak, strong = STEEL | {"fatigue_strength_coefficient": 1000}, STEEL | {"fatigue_strength_coefficient": 1400}
    job = job_for(tmp_path / "a.h5", material=STEEL | {"sets": {"disc": weak, "blade": strong}})
    expected = [strain_life(500 / E, constants) for constants in (weak, weak, strong, STEEL)]
    assert fepost.run(job).field("life") == pytest.approx(expected, rel=1e-8)
    job["analysis"]["nodes"] = "blade"
    assert np.isnan(fepost.run(job).field("life")).tolist() == [True, False, False, True]
    with pytest.raises(fepost.InputError, match="node 3 among them, are in none of the sets"):
        fepost.run(job_for(tmp_path / "a.h5", material={"sets": {"disc": weak}}))


def test_a_shared_node_has_the_shorter_remainder_though_that_material_lasts_longer_from_new(tmp_path):
    mesh = Mesh(np.array([1]), sets={"ductile": np.array([0]), "strong": np.array([0])})
    write_solution(Solution(mesh, uniaxial([[800.0], [4000.0]]), units="mm-MPa"), tmp_path / "a.h5")
    strong = STEEL | {"fatigue_strength_coefficient": 1400, "fatigue_ductility_coefficient": 0.05}
    assert strain_life(400 / E, strong) > strain_life(400 / E) and strain_life(2000 / E, strong) < 100
    service = {"blocks": [{"states": [0, 2], "count": 100}]}
    job = job_for(tmp_path / "a.h5", material={"sets": {"ductile": STEEL, "strong": strong}}, service=service)
    assert fepost.run(job).field("remaining_life") == 0


def test_a_surface_factor_scales_the_strength_at_a_million_cycles(tmp_path):
    path = write_h5(tmp_path / "a.h5", uniaxial([[2 * 0.8 * 1200 * 2e6**-0.09]]))
    job = job_for(path, material=STEEL | {"surface_factor": 0.8}, analysis={"models": "basquin"})
    job["models"] = {"basquin": {"mean_stress": "none"}}
    assert fepost.run(job).field("life")[0] == pytest.approx(1e6, rel=1e-8)


@pytest.mark.parametrize(("scale", "said"), [(1e6, "Pa or psi may have been taken for MPa"), (1e-6, "MPa may have")])
def test_implausible_stresses(tmp_path, scale, said):
    assert said in warnings_of(fepost.run(job_for(write_h5(tmp_path / "a.h5", uniaxial([[400 * scale]])))))


def elastic_solution():
    stress = np.random.default_rng(0).normal(size=(2, 200, 6)) * 40
    strain = stress * 1.3 / E
    strain[..., :3] -= 0.3 / E * stress[..., :3].sum(axis=-1, keepdims=True)
    return stress, strain


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda strain: strain * [1, 1, 1, 2, 2, 2], "engineering shear"),
        (lambda strain: strain[..., [0, 1, 2, 3, 5, 4]], "different orders"),
        (lambda strain: strain * 100, "100 times"),
        (lambda strain: strain + np.array([1, 1, 1, 0, 0, 0]) * 0.004, "thermal strain"),
    ],
)
def test_strain_is_checked_against_hookes_law(tmp_path, spoil, said):
    stress, strain = elastic_solution()
    for name, values, expected in (("good.h5", strain * 1.08, False), ("bad.h5", spoil(strain), True)):
        path = write_h5(tmp_path / name, stress, strain=values)
        warned = warnings_of(fepost.run(job_for(path, source={"plasticity": "neuber"})))
        assert (said in warned, "Hooke" in warned) == (expected, expected)


@pytest.mark.parametrize("with_elastic_nodes", [True, False])
def test_a_plastic_solution_is_not_corrected_again(tmp_path, with_elastic_nodes):
    stress, strain = (values if with_elastic_nodes else values[:, :1] for values in elastic_solution())
    stress[:, 0], strain[:, 0] = uniaxial([600.0, -600.0]), np.outer([1, -1], [0.006, -0.0024, -0.0024, 0, 0, 0])
    path = write_h5(tmp_path / "a.h5", stress, strain=strain)
    with pytest.raises(fepost.InputError, match="already holds plastic strain"):
        fepost.run(job_for(path, source={"plasticity": "neuber"}))
    assert "which 'none' ignores" in warnings_of(fepost.run(job_for(path)))
    assert "State 0" in warnings_of(fepost.run(job_for(path, source={"plasticity": "solver"})))


@pytest.mark.parametrize("model", ["manson-coffin", "swt", "fatemi-socie", "mecp"])
@pytest.mark.parametrize("component", [0, 3])
def test_life_between_two_rows_lies_between_their_lives(tmp_path, model, component):
    amplitudes, temperatures = np.meshgrid([600.0, 750, 900, 1500, 3000], np.linspace(20, 650, 10), indexing="ij")
    stress = np.zeros((2, amplitudes.size, 6))
    stress[..., component] = np.outer([1, -1], amplitudes.ravel()) / (np.sqrt(3) if component else 1)
    path = write_h5(tmp_path / "a.h5", stress, temperature=np.tile(temperatures.ravel(), (2, 1)))
    blocks, analysis = [{"states": [1, 2], "count": 1}], {"models": [model], "runout": np.inf}
    job = job_for(path, blocks, material={"name": "GH4169"}, analysis=analysis, source={"plasticity": "neuber"})
    life = fepost.run(job).field("life").reshape(amplitudes.shape)
    assert (life[:, 0] > 1.5 * life[:, -1]).all()
    assert (life <= life[:, :1]).all()
    assert (life >= life[:, -1:]).all()
