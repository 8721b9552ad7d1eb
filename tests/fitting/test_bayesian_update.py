"""Posteriors against a conjugate closed form and against quadrature."""

import sys
from importlib.resources import files

import numpy as np
import pytest
from scipy import stats

import fepost
from fepost.common.progress import SILENT
from fepost.fitting import mcmc
from fepost.fitting.bayes import Lives, update
from fepost.fitting.coupons import read_coupons
from fepost.fitting.priors import choose_priors
from fepost.material import Constants, load_material
from fepost.material.posterior import read_posterior
from support.jobs import command, strain_life

STRENGTH, DUCTILITY = "fatigue_strength_coefficient", "fatigue_ductility_coefficient"
LINE = {STRENGTH: 1400, "fatigue_strength_exponent": -0.1}
SETTINGS = [part for name, value in LINE.items() for part in ("--set", f"{name}={value}")]
STRESS = np.array([650.0, 600, 550, 500, 450, 400])
CYCLES = np.array([1500, 9000, 7000, 52000, 61000, 410000])


def test_the_conjugate_case(write_tests, tmp_path):
    """With b and the scatter known, each test measures ln σf' with a normal error."""
    pytest.importorskip("emcee")
    path = write_tests(stress_amplitude=STRESS, cycles=CYCLES)
    bayes = ["--bayes", "--model", "basquin", "--prior", f"{STRENGTH}=0.03", "--scatter", 0.25]
    assert command("fit", path, *SETTINGS, *bayes) == 0
    measured, error = np.log(STRESS) + 0.1 * np.log(2 * CYCLES), 0.1 * 0.25 * np.log(10)
    precision = 1 / 0.03**2 + len(measured) / error**2
    exact = stats.norm((np.log(1400) / 0.03**2 + measured.sum() / error**2) / precision, precision**-0.5)
    posterior = read_posterior(tmp_path / "posterior.json")
    found = np.log(posterior.samples[STRENGTH])
    assert found.mean() == pytest.approx(exact.mean(), abs=0.1 * exact.std())
    assert found.std() == pytest.approx(exact.std(), rel=0.07)
    assert stats.kstest(found, exact.cdf).statistic < 0.05
    assert posterior.converged
    assert (tmp_path / "posterior.png").read_bytes().startswith(b"\x89PNG")


def test_runouts_and_an_unknown_scatter_against_quadrature(write_tests):
    pytest.importorskip("emcee")
    stopped, cycles = CYCLES > 5e4, np.minimum(CYCLES, 5e4)
    tests = read_coupons(write_tests(stress_amplitude=STRESS, cycles=cycles, runout=stopped.astype(int)))
    samples = update(tests, load_material(LINE | {"surface_factor": 0.5}), "basquin").samples
    grid = np.meshgrid(np.log(1400) + np.linspace(-0.6, 0.8, 300), np.log(0.2) + np.linspace(-3, 2.7, 100))
    life = stats.norm(np.log10(0.5 * (STRESS / np.exp(grid[0])[..., None]) ** -10), np.exp(grid[1])[..., None])
    weight = np.where(stopped, life.sf(np.log10(cycles)), life.pdf(np.log10(cycles))).prod(axis=-1)
    weight *= stats.norm.pdf(grid[0], np.log(1400), 0.2) * stats.norm.pdf(grid[1], np.log(0.2), 1)
    for found, axis in zip(np.log(list(samples.values())), grid, strict=True):
        mean = np.average(axis, weights=weight)
        sd = np.sqrt(np.average((axis - mean) ** 2, weights=weight))
        assert [found.mean(), found.std()] == pytest.approx([mean, sd], abs=0.12 * sd)


def test_a_doubtful_update_says_why(write_tests, monkeypatch):
    pytest.importorskip("emcee")
    for name, value in {"_WARM_UP": 60, "_ROUND": 70, "_MOST_ROUNDS": 1}.items():
        monkeypatch.setattr(mcmc, name, value)
    tests = read_coupons(write_tests(stress_amplitude=STRESS, cycles=CYCLES))
    material = load_material(LINE | {STRENGTH: {"value": 1000, "source": "fitted to tests.csv"}})
    posterior = update(tests, material, "basquin", [f"{STRENGTH}=0.02"], scatter=0.2).posterior()
    warned = " ".join(posterior.record["warnings"])
    assert not posterior.converged
    assert all(text in warned for text in ("not converged", "count twice", f"move {STRENGTH}", "still misses"))


def test_a_seed_repeats_and_a_short_chain_is_not_called_converged(monkeypatch):
    pytest.importorskip("emcee")
    for name, value in {"_WARM_UP": 5, "_ROUND": 70, "_MOST_ROUNDS": 1}.items():
        monkeypatch.setattr(mcmc, name, value)
    one, again, other = (mcmc.sample(lambda x: -(x**2).sum(axis=1), 2, seed, SILENT) for seed in (1, 1, 2))
    assert np.array_equal(one.points, again.points)
    assert not np.array_equal(one.points, other.points)
    assert not one.converged


def test_r_hat_sees_walkers_that_disagree():
    path = np.random.default_rng(0).normal(size=(2000, 8, 2))
    path[:, :4, 1] += 2
    assert mcmc.split_r_hat(path) == pytest.approx([1, np.sqrt(1 + 16 / 15)], abs=0.02)


def test_sampled_constants_hold_at_the_tests_temperature(write_tests):
    tests = read_coupons(write_tests(strain_amplitude=[0.004, 0.008], cycles=1000))
    material = load_material("GH4169").at(400)
    lives = Lives(tests, material, "manson-coffin")
    priors = choose_priors([f"{DUCTILITY}=1", "fatigue_strength_exponent=0.01"], lives.known, lives.in_use, "")
    values = {DUCTILITY: 0.7, "fatigue_strength_exponent": -0.1}
    constants = {name: getattr(Constants(material), name) for name in lives.in_use} | values
    found = 10 ** lives.lg(priors, {name: np.array([value]) for name, value in values.items()})
    assert found[0] == pytest.approx([strain_life(strain, constants) for strain in (0.004, 0.008)], rel=1e-6)


def test_the_blades_posterior_against_quadrature(tables):
    posterior = read_posterior(files("fepost_samples.blade") / "posterior.json")
    assert (posterior.material, posterior.temperature, posterior.converged) == ("GH4169", 650, True)
    tests = read_coupons(tables / "tension_torsion.csv").of_material("GH4169").at(650)
    lives = Lives(tests, load_material("GH4169").at(650), posterior.model)
    scores = np.reshape(np.meshgrid(np.linspace(-2.5, 1.2, 26), np.linspace(-2, 3, 26)), (2, -1))
    logs = np.log([[1476], [0.162]]) + scores * [[0.2], [0.5]]
    priors = choose_priors([], lives.known, lives.in_use, "")
    misses = np.log10(tests.cycles) - lives.lg(priors, dict(zip((STRENGTH, DUCTILITY), np.exp(logs), strict=True)))
    spread = np.linspace(-2, 2, 60)
    likelihood = stats.norm.pdf(misses[..., None], scale=0.2 * np.exp(spread)).prod(axis=1) @ stats.norm.pdf(spread)
    weight = likelihood * stats.norm.pdf(scores).prod(axis=0)
    found = np.log([posterior.samples[STRENGTH], posterior.samples[DUCTILITY]])
    assert (np.abs(found.mean(axis=1) - np.average(logs, 1, weight)) < 0.1 * found.std(axis=1)).all()
    assert np.cov(found) == pytest.approx(np.cov(logs, aweights=weight, ddof=0), rel=0.2)


@pytest.mark.parametrize(
    ("columns", "arguments", "said"),
    [
        ({}, [], "--model"),
        ({}, ["--model", "swt"], "needs youngs_modulus"),
        ({}, ["--model", "swt", "--material", "TC4", "--temperature", 20], "test 1: a strain amplitude is missing"),
        ({"temperature": 400}, ["--model", "swt", "--material", "TC4"], "at 400 °C"),
        ({"temperature": [20, 400] * 3}, ["--model", "basquin"], "a posterior is for one"),
        ({}, ["--model", "basquin", "--prior", f"{DUCTILITY}=0.2"], "not a constant to update"),
        ({}, ["--model", "basquin", "--prior", f"{STRENGTH}=150"], "natural logarithm"),
        ({}, ["--model", "basquin", "--prior", f"{STRENGTH}=0"], "not a usable width"),
        ({}, ["--model", "basquin", "--prior", STRENGTH], "plain number"),
        ({}, ["--model", "basquin", "--scatter", -1], "--scatter"),
    ],
)
def test_bad_updates_are_refused(write_tests, tmp_path, capsys, columns, arguments, said):
    path = write_tests(stress_amplitude=STRESS, cycles=CYCLES, **columns)
    assert command("fit", path, "--bayes", *SETTINGS, *arguments) == 2
    assert said in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [path]


def test_without_emcee(write_tests, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "emcee", None)
    path = write_tests(stress_amplitude=STRESS, cycles=CYCLES)
    assert command("fit", path, "--bayes", "--model", "basquin", *SETTINGS) == 2
    assert "pip install emcee" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda text: text[: len(text) // 2], "not a whole posterior"),
        (lambda text: text.replace('"fepost_posterior": 1', '"fepost_posterior": 2'), "format 2"),
        (lambda text: text.replace(f'"{DUCTILITY}": [', f'"{DUCTILITY}": [0.2, '), "one length"),
        (lambda text: text.replace(f'"{DUCTILITY}": [', f'"{DUCTILITY}": [-'), "physical range"),
    ],
)
def test_a_spoilt_posterior_is_refused(tmp_path, spoil, said):
    (tmp_path / "p.json").write_text(spoil((files("fepost_samples.blade") / "posterior.json").read_text()))
    with pytest.raises(fepost.InputError, match=said):
        read_posterior(tmp_path / "p.json")
