"""The incremental rule against Neuber's, closed forms and CalculiX, and what must not change its lives."""

import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

import fepost
import fepost_samples
from fepost import arrays
from fepost.counting.history import History
from fepost.material import load_material
from fepost.mechanics import overlay
from fepost.mechanics.tensor_arrays import floats, von_mises
from fepost.mechanics.thin_tube import strained_tube
from fepost.premises.examination import examine
from fepost.toolkit import notch_corrected, path_corrected
from support.jobs import STEEL, rotated, uniaxial

GH4169 = load_material("GH4169")
E, K, N = 182000.0, 1933.0, 0.1483
SOLVED = json.loads((Path(fepost_samples.__file__).parent / "plastic_paths" / "hot_spots.json").read_text("utf-8"))
ANGLE = np.linspace(0, 2 * np.pi, 72, endpoint=False)


@pytest.fixture(autouse=True)
def without_premises(monkeypatch):
    """Their checks change no life, and cost more than all else here."""
    monkeypatch.setattr(arrays, "examine", lambda evidence: [])


def life(stress, temperature=650, model="swt", rule="incremental", strain=None, material="GH4169"):
    keys = {"material": material, "model": model, "plasticity": rule, "temperature": temperature}
    return fepost.evaluate(stress, strain, runout=np.inf, **keys)


def halved(values):
    finer = np.stack([values, (values + np.roll(values, -1, axis=1)) / 2], axis=2)
    return floats(finer.reshape(len(values), -1, *values.shape[2:]))


def random_paths(instants, nodes=20):
    """On a free surface whose normal is z, at changing temperatures."""
    rng = np.random.default_rng(instants)
    return rng.normal(size=(nodes, instants, 6)) * [600, 400, 0, 300, 0, 0], rng.uniform(20, 650, (nodes, instants))


def widest(tensors):
    return von_mises(tensors[0, :, None] - tensors[0]).max()


@pytest.mark.parametrize(("material", "temperature"), [("GH4169", 650), ("GH4169", 20), ("TC4", 20)])
@pytest.mark.parametrize("instants", [2, 12])
def test_uniaxial_lives_are_neubers(material, temperature, instants):
    rng = np.random.default_rng(0)
    stress = uniaxial(rng.uniform(-1, 1, (100, instants)) * rng.uniform(400, 3500, (100, 1)))
    neuber, stepped = (life(stress, temperature, rule=rule, material=material) for rule in ("neuber", "incremental"))
    assert stepped[neuber < 1e8] == approx(neuber[neuber < 1e8], rel=0.02)


@pytest.mark.parametrize("settled", [True, False])
@pytest.mark.parametrize("biaxiality", [0, 0.3, -0.5, 1])
def test_proportional_blocks_remember_as_by_neubers_rule(settled, biaxiality):
    rng, hot = np.random.default_rng(1), GH4169.at(650)
    blocks = [History(rng.uniform(-1200, 1500, (30, n, 1)) * [1, biaxiality, 0, 0, 0, 0]) for n in (2, 5, 3)]
    pairs = zip(path_corrected(blocks, hot, settled), notch_corrected(blocks, hot, False, settled)[0], strict=True)
    for stepped, neuber in pairs:
        assert stepped.stress == approx(neuber.stress, abs=20 if biaxiality else 2)
        assert stepped.strain == approx(neuber.strain, abs=3e-4 if biaxiality else 5e-5)


def test_an_elastic_node_keeps_its_stress_and_takes_each_instants_modulus():
    [loop] = path_corrected([History(uniaxial([[200.0, 150.0]]), None, np.array([[20.0, 650.0]]))], GH4169)
    assert loop.stress[0, :, 0].tolist() == [200, 150]
    assert loop.strain[0, :, 0] == approx([200 / 198500, 150 / E])


@pytest.mark.parametrize("case", SOLVED)
def test_the_hot_spot_is_near_the_solvers_and_its_life_not_too_long(case):
    heat, linear, stress, strain = (
        floats([SOLVED[case][key]]) for key in ("temperature", "linear", "stress", "strain")
    )
    [loop] = path_corrected([History(linear, None, heat)], GH4169)
    assert widest(loop.stress) == approx(widest(stress), rel=0.15)
    assert widest(loop.strain) == approx(widest(strain), rel=0.15)
    for model in ("swt", "mecp", "fatemi-socie"):
        assert 0.2 < life(linear, heat, model) / life(stress, heat, model, "solver", strain) < 1.3


def test_the_clamped_spot_lasts_as_its_closed_form_says():
    hot = brentq(lambda stress: stress / E + (stress / K) ** (1 / N) - 1274 / E, 0, 1274)
    work = (1274 - hot) / E * 198500 * 1274 / E / 2
    right = brentq(lambda n: 1476**2 / E * (2 * n) ** -0.172 + 1476 * 0.162 * (2 * n) ** -0.666 - work, 1, 1e9)
    assert right == approx(44100, rel=0.02)
    assert life(uniaxial([[0, -1274]]), [[20, 650]]) == approx(right, rel=0.15)


@pytest.mark.parametrize("instants", [2, 3, 5, 12])
def test_halving_the_step_changes_no_life(instants, monkeypatch):
    stress, heat = random_paths(instants)
    lives = life(stress, heat)
    assert life(halved(stress), halved(heat)) == approx(lives, rel=0.002)
    monkeypatch.setattr(overlay, "DEGREES_A_STEP", overlay.DEGREES_A_STEP / 2)
    assert life(stress, heat) == approx(lives, rel=0.002)


@pytest.mark.parametrize(("instants", "size", "mean"), [(24, 0.7, 0), (32, 0.7, 0), (32, 0.2, 1100)])
def test_a_rough_path_of_many_instants_is_cut_into_short_steps(instants, size, mean):
    stress = size * random_paths(instants, nodes=40)[0] + uniaxial(mean)
    assert life(halved(stress)) == approx(life(stress), rel=0.002)


def test_halving_the_step_of_sine_waves_changes_no_life():
    rng = np.random.default_rng(5)
    sizes, phases = rng.uniform(0.3, 1, (20, 1, 6)) * [1000, 400, 0, 550, 0, 0], rng.uniform(0, 6.3, (20, 1, 6))
    coarse = sizes * np.sin(ANGLE[::2, None] + phases)
    assert life(halved(coarse)) == approx(life(coarse), rel=0.02)


def test_a_box_of_four_corners_finds_the_peaks_between_them():
    box = np.zeros((1, 4, 6))
    box[0][:, [0, 3]] = [[900, 500], [-900, 500], [-900, -500], [900, -500]]
    fine = halved(halved(halved(halved(halved(box)))))
    assert life(box, model="fatemi-socie") == approx(life(fine, model="fatemi-socie"), rel=0.01)


def test_neither_turning_the_model_nor_a_nodes_neighbours_change_a_life():
    stress, heat = random_paths(4)
    stress[:10] += np.random.default_rng(2).normal(size=(10, 4, 6)) * 150
    stress[-1], stress[-2] = stress[-1] / 10, uniaxial([0, 1200, 300, 900])
    lives = life(stress, heat)
    assert life(rotated(stress, Rotation.random(rng=3).as_matrix()), heat) == approx(lives, rel=1e-4)
    assert life(stress[-2:], heat[-2:]) == approx(lives[-2:], rel=1e-9)


def test_a_smooth_path_keeps_its_life_beside_a_rough_one_that_needs_more_steps():
    smooth = np.sin(ANGLE[::3, None] + [0, 1, 0, 2, 0, 0]) * [1000, 400, 0, 550, 0, 0]
    both = np.concatenate([smooth[None], random_paths(24, nodes=1)[0]])
    assert life(both)[:1] == approx(life(both[:1]), rel=1e-9)


def test_a_free_surface_stays_free():
    (stress, heat), turn = random_paths(6), Rotation.random(rng=4).as_matrix()
    [loop] = path_corrected([History(floats(rotated(stress, turn)), None, heat)], GH4169)
    assert np.abs(loop.stress - rotated(stress, turn)).max() > 100
    assert rotated(loop.stress, turn.T)[..., [2, 4, 5]] == approx(0, abs=1e-4)


def test_life_falls_with_the_load_however_great():
    stress, heat = random_paths(3, nodes=1)
    lives = life(stress * np.geomspace(0.5, 1e6, 40)[:, None, None], np.repeat(heat, 40, axis=0))
    assert (np.diff(lives) <= 0).all() and lives[-1] == 0.5


def test_a_node_that_does_not_converge_has_no_life_and_says_so(monkeypatch):
    monkeypatch.setattr(arrays, "examine", examine)
    stress, heat = random_paths(5, nodes=2)
    stress[1] /= 20
    with pytest.warns(fepost.FepostWarning, match="not_converged"):
        soft = STEEL | {"cyclic_hardening_exponent": 0.7, "cyclic_strength_coefficient": 3000}
        assert np.isnan(life(stress, material=soft)).all()
    monkeypatch.setattr(overlay, "MOST_RUNS", 1)
    with pytest.warns(fepost.FepostWarning, match="not_converged"):
        assert np.isnan(life(stress, heat)).tolist() == [True, False]


def test_a_tube_follows_the_cyclic_curve_in_tension_and_in_torsion():
    swing, still = np.sin(ANGLE), 0 * ANGLE
    stress, strain = strained_tube(np.array([0.006 * swing, still]), np.array([still, 0.01 * swing]), E, 0.3, K, N)
    pull, shear = stress[0, 18, 0], stress[1, 18, 3]
    plastic = (pull / K) ** (1 / N)
    assert pull / E + plastic == approx(0.006, rel=2e-3)
    assert strain[0, 18, 1] == approx(-0.3 * pull / E - 0.5 * plastic, rel=3e-3)
    assert 2.6 * shear / E + 3**0.5 * (3**0.5 * shear / K) ** (1 / N) == approx(0.01, rel=2e-3)


def test_a_tube_strained_in_a_circle_has_the_stress_of_a_continuous_overlay():
    """On a circle of radius R, a layer that yields at the strain r lags by an angle whose cosine is r/R."""
    radius, angle = 0.008, np.linspace(0, 2 * np.pi, 360, endpoint=False)
    peak = brentq(lambda stress: stress / E + (stress / K) ** (1 / N) - radius, 1, 2000)

    def summed(part):
        def over(stress):
            plastic = (stress / K) ** (1 / N)
            r, compliance = stress / E + plastic, 1 / E + plastic / (N * stress)
            return part(r) * (1 / N - 1) * plastic / (N * stress**2) / compliance**2

        return quad(over, 1, peak)[0]

    elastic = radius / (1 / E + (peak / K) ** (1 / N) / (N * peak))
    along, across = elastic + summed(lambda r: r * r / radius), summed(lambda r: r * np.sqrt(1 - (r / radius) ** 2))
    stress, _ = strained_tube(radius * np.cos(angle), 3**0.5 * radius * np.sin(angle), E, 0.5, K, N)
    assert stress[0, 0, [0, 3]] == approx([along, across / 3**0.5], rel=3e-3)
