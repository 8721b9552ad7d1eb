"""Neuber's and Glinka's rules against a textbook case, and against loops built by hand."""

from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

import fepost
import fepost_samples
from fepost import registry
from fepost.common.status import Status
from fepost.counting.history import History
from fepost.material import load_material
from support.jobs import STEEL, job_for, rotated, uniaxial, write_h5

E, NU, K, N = 207000.0, 0.3, 1240.0, 0.27
CONSTANTS = STEEL | {"cyclic_strength_coefficient": K, "cyclic_hardening_exponent": N}


def corrected(*loops, rule="neuber"):
    blocks = [History(np.ascontiguousarray(loop, dtype=float)[None]) for loop in loops]
    blocks, status = registry.load("plasticity", rule)().apply(blocks, load_material(CONSTANTS))
    return [(block.stress[0], block.strain[0]) for block in blocks], status[0]


def on_curve(linear, weight=1.0):
    """Stress and strain of a first loading."""
    size = abs(linear)
    stress = brentq(lambda s: s * s / E + weight * s * (s / K) ** (1 / N) - size**2 / E, 0, size, xtol=1e-12)
    return np.sign(linear) * np.array([stress, stress / E + (stress / K) ** (1 / N)])


def branch(step):
    return 2 * on_curve(step / 2)


def axial(block):
    return np.stack([block[0][:, 0], block[1][:, 0]], axis=1)


def test_the_worked_example_of_lee_2005():
    [(stress, strain)], status = corrected(uniaxial([253, -253]))
    assert stress == pytest.approx(uniaxial([182.01, -182.01]), abs=0.005)
    assert strain[:, 0] == pytest.approx([0.0016989, -0.0016989], abs=5e-8)
    assert strain[0, 1] == pytest.approx(-NU * 182.01 / E - 0.5 * (0.0016989 - 182.01 / E), rel=1e-4)
    assert not status


def test_glinka_holds_the_strain_energy():
    [block], _ = corrected(uniaxial([500, -500]), rule="glinka")
    assert axial(block)[0] == pytest.approx(on_curve(500, 2 / (1 + N)), rel=1e-9)


def test_a_closed_inner_loop_is_forgotten():
    [block], _ = corrected(uniaxial([600, -100, 300, 50, -400, 200, 450]))
    tip = on_curve(600)
    valley, deepest = tip + branch(-700), tip + branch(-1000)
    peak = valley + branch(400)
    expected = [tip, valley, peak, peak + branch(-250), deepest, deepest + branch(600), deepest + branch(850)]
    assert axial(block) == pytest.approx(np.array(expected), rel=1e-9)


def test_later_blocks_inherit_the_residual_stress():
    (start, cruise, idle), _ = corrected(uniaxial([0, 700]), uniaxial([590, 700]), uniaxial([100, 300]))
    tip = on_curve(700)
    assert axial(start) == pytest.approx(np.array([tip + branch(-700), tip]), rel=1e-9)
    assert axial(start)[0, 0] < 0
    assert axial(cruise) == pytest.approx(np.array([tip + branch(-110), tip]), rel=1e-9)
    assert axial(idle) == pytest.approx(np.array([tip + branch(-600), tip + branch(-600) + branch(200)]), rel=1e-9)


def test_a_block_that_never_happens_leaves_no_residual_stress(tmp_path):
    path = write_h5(tmp_path / "a.h5", uniaxial([[600.0], [1200.0]]))
    real, never = {"states": [0, 1], "count": 1}, {"states": [0, 2], "count": 0}
    options = {"material": CONSTANTS, "source": {"plasticity": "neuber"}, "analysis": {"models": "swt"}}
    alone, beside = (fepost.run(job_for(path, blocks, **options)).field("life") for blocks in ([real], [never, real]))
    assert np.isfinite(alone[0])
    assert beside == pytest.approx(alone)


@pytest.mark.parametrize("biaxiality", [-1.0, -0.5, 0.3, 0.6, 1.0])
def test_a_constrained_notch_follows_hoffmann_and_seeger(biaxiality):
    linear = np.array([[1, biaxiality, 0, 0, 0, 0]]) * [[600], [-600]]
    equivalent, equivalent_strain = on_curve(600 * np.sqrt(1 - biaxiality + biaxiality**2))
    strain_ratio = (biaxiality - NU) / (1 - NU * biaxiality)
    secant = 0.5 - (0.5 - NU) * equivalent / (E * equivalent_strain)
    ratio = (strain_ratio + secant) / (1 + secant * strain_ratio)
    root = np.sqrt(1 - ratio + ratio**2)
    turn = Rotation.random(rng=2).as_matrix()
    [block], _ = corrected(rotated(linear, turn))
    stress, strain = (rotated(values, turn.T)[0] for values in block)
    assert stress == pytest.approx(equivalent / root * np.array([1, ratio, 0, 0, 0, 0]), abs=1e-6)
    first = equivalent_strain * (1 - secant * ratio) / root
    assert strain[:2] == pytest.approx([first, first * strain_ratio], abs=1e-10)


def test_yielding_out_of_phase_is_flagged():
    angle = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    circle = np.outer(np.cos(angle), [1, 0, 0, 0, 0, 0]) + np.outer(np.sin(angle), [0, 0, 0, 0.5, 0, 0])
    assert corrected(500 * circle)[1] == Status.NON_PROPORTIONAL
    [(stress, _)], status = corrected(10 * circle)
    assert not status
    assert stress == pytest.approx(10 * circle, abs=0.01)


def test_fcil_takes_the_uncorrected_stress_beside_other_models(tmp_path):
    tensile = {"youngs_modulus": 200000, "true_fracture_strength": 1200, "true_fracture_ductility": 0.645}
    tensile |= {"monotonic_hardening_exponent": 0.152, "ultimate_strength": 700}
    path = write_h5(tmp_path / "a.h5", uniaxial([[500.0], [-500.0]]))
    job = job_for(path, [{"states": [1, 2], "count": 1}], material=CONSTANTS | tensile, source={"plasticity": "neuber"})
    job["analysis"]["models"] = ["swt", "fcil"]
    assert fepost.run(job).field("life", "fcil")[0] == pytest.approx(56608, rel=2e-3)


@pytest.mark.parametrize("loop", [[5, 6], [7, 8]])
def test_at_the_sample_notch_neuber_is_safe_and_glinka_bold_against_the_solver(loop):
    def root_life(file, rule):
        path = Path(fepost_samples.__file__).parent / "notched_bar" / f"{file}.frd.gz"
        tables = {"source": {"plasticity": rule, "units": "mm-MPa"}, "analysis": {"models": ["swt"]}}
        job = job_for(path, [{"states": loop, "count": 1}], material={"name": "GH4169", "temperature": 650}, **tables)
        worst = fepost.run(job).worst
        assert worst.node_id == 865
        return worst.life

    solved = root_life("plastic", "solver")
    assert solved / 1.5 < root_life("linear", "neuber") < solved < root_life("linear", "glinka") < 1.5 * solved
