"""Against the figures printed by Zheng et al. (2025)."""

import numpy as np
import pytest

import fepost
from fepost.common.status import Status
from support.jobs import job_for, uniaxial, write_h5

# With this curve, w = 1/N.
RECIPROCAL = {"poisson_ratio": 0.3, "energy_coefficient": 1e6, "energy_exponent": -1.0}


def energy_of(low, high, elastic, plastic, hardening=0.08):
    modulus = (high - low) / 2 / elastic
    material = RECIPROCAL | {"youngs_modulus": modulus, "cyclic_hardening_exponent": hardening}
    strain = uniaxial([[0, 2 * (elastic + plastic)]])
    strain[0, 1, 1:3] = -0.6 * elastic - plastic
    settings = {"material": material, "model": "tensile-energy", "plasticity": "solver", "runout": np.inf, "depth": 0}
    return 1e6 / fepost.evaluate(uniaxial([[low, high]]), strain, **settings)[0]


@pytest.mark.parametrize(
    ("cycle", "printed"), [((50, 850, 2.22e-3, 3.99e-7), 1.9954), ((50, 1050, 2.77e-3, 6.5e-6), 3.0601)]
)
def test_the_formula(cycle, printed):
    assert energy_of(*cycle) == pytest.approx(printed, rel=0.003)


def test_a_fully_reversed_loop_takes_the_tensile_half_of_each_term():
    assert energy_of(-800, 800, 0.004, 0.002, 0.1) == pytest.approx(0.004 * 400 + 0.002 * (3200 / 1.1 - 1600))


def test_compression_does_no_damage():
    assert energy_of(-900, -100, 0.002, 0) == 0


@pytest.mark.parametrize(
    ("name", "temperature", "energies", "printed"),
    [
        ("1Cr11Ni2W2MoV", 200, [3.3321, 2.1769, 1.4727], [5872, 14824, 34687]),
        ("1Cr11Ni2W2MoV", 300, [1.8257, 1.1257], [4719, 28241]),
        ("K403", 750, [0.4112, 0.05], [52200, np.inf]),
        ("GH698", 380, [2.1703, 2.2385, 2.4040], [24507, 20427, 13425]),
    ],
)
def test_the_curves(name, temperature, energies, printed):
    elastic = {"youngs_modulus": 2e5, "poisson_ratio": 0.3, "cyclic_hardening_exponent": 0.1}
    stress = uniaxial(np.outer(np.sqrt(4e5 * np.array(energies)), [0, 1]))
    material = {"name": name, "temperature": temperature, **elastic}
    life = fepost.evaluate(stress, material=material, model="tensile-energy", plasticity="none", runout=np.inf, depth=0)
    assert life == pytest.approx(printed, rel=0.002)


def test_a_stress_ratio_below_minus_one_is_flagged(tmp_path):
    path = write_h5(tmp_path / "bar.h5", uniaxial([[700.0, 700.0], [-700.0, -800.0]]))
    job = job_for(
        path,
        [{"states": [1, 2], "count": 1}],
        material={"name": "1Cr11Ni2W2MoV", "temperature": 200},
        analysis={"models": ["tensile-energy"]},
        models={"tensile-energy": {"depth": 0}},
    )
    assert (fepost.run(job).field("status") & Status.OUTSIDE_MODEL).astype(bool).tolist() == [False, True]
