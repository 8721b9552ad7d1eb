"""Loads under which the plain formulas would call a loaded node harmless."""

import numpy as np
import pytest

import fepost
from fepost.common.status import Status
from support.jobs import STEEL, job_for, strain_life, uniaxial, warnings_of, write_h5

E = STEEL["youngs_modulus"]


def biaxial(x, y):
    stress = uniaxial(x)
    stress[..., 1] = y
    return stress


@pytest.mark.parametrize("model", ["swt", "basquin"])
def test_tension_beside_a_greater_compression_is_flagged_until_planes_are_searched(tmp_path, model):
    path = write_h5(tmp_path / "a.h5", biaxial([[600.0, 600.0, 0.0]], [[-590, -610, -610]]))
    material = STEEL | {"yield_strength": 1100}
    result = fepost.run(job_for(path, material=material, analysis={"models": [model], "plane": "max-range"}))
    assert result.field("status").tolist() == [0, Status.OTHER_PLANE_WORSE, 0]
    assert "max-damage" in warnings_of(result)
    searched = fepost.run(job_for(path, material=material, analysis={"models": [model], "plane": "max-damage"}))
    assert searched.field("life")[1] == pytest.approx(result.field("life")[0], rel=0.1)
    assert not searched.field("status").any()


def test_morrow_keeps_its_mean_stress_on_a_surface_that_thins():
    material = STEEL | {"poisson_ratio": 0.35}
    life = fepost.evaluate(biaxial([[0, 1000.0]], [[0, 1000]]), material=material, model="morrow", plasticity="none")
    assert life == pytest.approx(strain_life(0.65 * 500 / E, STEEL | {"fatigue_strength_coefficient": 700}), rel=1e-6)


def test_stress_without_any_strain_is_missing_input(tmp_path):
    stress = uniaxial([[900.0, 900.0, 1.0]])
    strain = stress / E * np.array([1, 0, 0])[:, None]
    strain[..., 1:3] = -0.3 * strain[..., :1]
    result = fepost.run(job_for(write_h5(tmp_path / "a.h5", stress, strain=strain), source={"plasticity": "solver"}))
    assert result.field("life") == pytest.approx([strain_life(450 / E), np.nan, np.inf], nan_ok=True)
    assert result.field("status")[1] == Status.INVALID_INPUT


def test_vibration_rides_on_the_tensile_end_of_a_nearly_reversed_block(tmp_path):
    path = write_h5(tmp_path / "a.h5", uniaxial([[500.0, -50.0], [-510, -510], [100, 100]]))
    block = {"states": [2, 1], "count": 1, "vibration": {"state": 3, "cycles": 1e6}}
    assert fepost.run(job_for(path, [block])).fields["vibration_mean"] == pytest.approx([500, -510])


@pytest.mark.parametrize(
    "wrong",
    [
        {"temperature": np.nan},
        {"temperature": -500},
        {"temperature": "hot"},
        {"runout": "never"},
        {"plasticity": None},
        {"model": None},
        {"equivalent": "von-mises", "plane": "max-damage"},
    ],
)
def test_evaluate_refuses_arguments_that_mean_nothing(wrong):
    settings = {"material": "GH4169", "temperature": 650, "model": "swt", "plasticity": "neuber"}
    with pytest.raises(fepost.InputError):
        fepost.evaluate(uniaxial([[0, 1000.0]]), **settings | wrong)
