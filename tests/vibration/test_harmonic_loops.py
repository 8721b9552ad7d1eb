"""Vibration whose components are out of phase."""

from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import fepost
from fepost import registry
from fepost.errors import InputError
from fepost.solution import Mesh
from fepost.toolkit import von_mises
from support.jobs import STEEL, brick, command, job_for, rotated, write_h5, write_job
from support.vibrating import BASQUIN, as_modes, basquin_life, harmonic, ring, tensor

ONCE = {"state": 2, "cycles": 1e4}
GH4169 = {"material": {"name": "GH4169", "temperature": 650}}
MATRIX = [[0, 3, 5], [3, 1, 4], [5, 4, 2]]


def ellipse(response, points):
    return (response[..., None, :] * np.exp(2j * np.pi * np.arange(points) / points)[:, None]).real


def random_response(seed, nodes=6, size=90.0):
    rng = np.random.default_rng(seed)
    return size * (rng.normal(size=(nodes, 6)) + 1j * rng.normal(size=(nodes, 6))), 150 * rng.normal(size=(nodes, 6))


def test_the_peak_is_that_of_the_whole_loop():
    result = ring(harmonic([[tensor(xx=100) + 1j * tensor(xx=50, xy=60)]], [100]), ONCE)
    assert result.fields["peak_stress"] == pytest.approx(130.06, abs=0.005)


def test_a_resonance_is_almost_all_in_the_imaginary_part():
    result = ring(
        harmonic([[tensor(xx=1.5) + 1j * tensor(xx=400)]], [250], tensor(xx=200)), {"state": 2, "duration": 2}
    )
    size = np.hypot(400, 1.5)
    damage = 500 / basquin_life(size, 200) + 1 / basquin_life(size / 2, 200 + size / 2)
    assert result.field("life") == pytest.approx(1 / damage)
    assert result.fields["vibration_amplitude"] == pytest.approx(np.hypot(400, 1.5))
    assert result.fields["vibration_mean"] == pytest.approx(200)


def test_stress_life_agrees_with_a_scan_of_phases():
    response = random_response(1, 40)[0]
    amplitude = np.abs(np.linalg.eigvalsh(ellipse(response, 3600)[..., MATRIX])).max(axis=(1, 2))
    result = ring(harmonic([response], [100]), {**ONCE, "runout": np.inf})
    assert result.fields["vibration_amplitude"] == pytest.approx(amplitude, rel=2e-3)
    ratio = result.field("life") * 1e4 / basquin_life(amplitude)
    assert ratio.min() > 0.999 and ratio.max() < 1.01


@pytest.mark.parametrize("model", [name for name in registry.names("life") if name != "equivalent-strain"])
def test_every_model_takes_the_loop_that_it_would_take_as_states(model):
    response, steady = random_response(2, 3)
    material = STEEL | {"ultimate_strength": 1100.0, "reduction_of_area": 0.5, "yield_strength": 900.0}
    if model == "tensile-energy":
        material = {"name": "1Cr11Ni2W2MoV", "temperature": 200}
    if model == "fcil":
        material = {"name": "45-steel"}
    material |= {"walker_exponent": 0.5} if model == "walker" else {}
    analysis = {"models": [model], "runout": np.inf}
    options = {"models": {model: {"depth": 0.0}}} if model == "tensile-energy" else {}
    vibration = {"state": 2, "cycles": 1e6, "runout": np.inf}
    found = ring(harmonic([response], [100], steady), vibration, material=material, analysis=analysis, **options)
    peak = von_mises(ellipse(response, 36_000)).argmax(axis=1)
    loop = steady[:, None] + ellipse(response * np.exp(2j * np.pi * peak / 36_000)[:, None], 72)
    plain = fepost.evaluate(
        loop,
        material=material,
        model=model,
        plasticity="none",
        runout=np.inf,
        **options.get("models", {}).get(model, {}),
    )
    assert found.field("life") * 1e6 == pytest.approx(plain, rel=0.01)


@pytest.mark.parametrize("model", ["swt", "fatemi-socie"])
def test_diameters_find_nearly_the_planes_of_the_whole_loop(model, monkeypatch):
    response, steady = random_response(6, 100)
    solution, job = harmonic([response], [100], steady), {"analysis": {"models": [model]}} | GH4169
    whole = ring(solution, {**ONCE, "runout": np.inf}, **job).field("life")
    monkeypatch.setattr("fepost.preparation.vibratory._STRONGEST", 0)
    ratio = ring(solution, {**ONCE, "runout": np.inf}, **job).field("life") / whole
    assert np.median(ratio) == pytest.approx(1, abs=0.01) and np.percentile(ratio, 95) < 1.3


def test_one_sector_has_the_life_of_the_worst_in_its_ring():
    """Solved in CalculiX. The ring's two modes of one nodal diameter, a quarter cycle apart, make the same wave."""
    solved = Path(__file__).parents[1] / "readers" / "solved"

    def life(file, vibration):
        block = {"states": [0, 1], "count": 1, "vibration": vibration | {"cycles": 1e4}}
        job = job_for(solved / file, [block], source={"units": "mm-MPa"}, analysis={"models": ["swt", "mecp"]})
        return [spot.life for spot in fepost.run(job).hot_spots if spot.rank == 1]

    wave = fepost.read(solved / "sector.frd.gz", units="mm-MPa")
    scale = float(400 / np.hypot(von_mises(wave.stress[2]), von_mises(wave.stress_imaginary[2])).max())
    of_ring = life("ring.frd.gz", {"state": 3, "imaginary": 4, "scale": 2 * scale})
    assert life("sector.frd.gz", {"state": 3, "scale": scale}) == pytest.approx(of_ring, rel=0.01)


@pytest.mark.parametrize(("plasticity", "coupling"), [("none", "miner"), ("neuber", "li"), ("glinka", "zhu")])
def test_no_life_depends_on_the_phase_or_the_axes(plasticity, coupling):
    response, steady = random_response(3)
    steady[:, 0] += 700
    turn = Rotation.random(random_state=4).as_matrix()

    def lives(response, steady):
        job = {"analysis": {"models": ["mecp", "fatemi-socie", "swt"]}, "source": {"plasticity": plasticity}} | GH4169
        result = ring(harmonic([response], [100], steady), {**ONCE, "coupling": coupling}, (0, 1), **job)
        return np.array([result.field("life", model) for model in result.models])

    plain = lives(response, steady)
    assert np.isfinite(plain).all()
    for changed in (response * np.exp(0.7j), -response):
        assert lives(changed, steady) == pytest.approx(plain, rel=1e-6)
    assert lives(rotated(response, turn), rotated(steady, turn)) == pytest.approx(plain, rel=1e-4)


def test_a_real_mode_keeps_its_life_at_any_phase():
    shape, steady = random_response(5)
    job = {"analysis": {"models": ["mecp", "swt"]}, "source": {"plasticity": "neuber"}} | GH4169
    vibration = {**ONCE, "gauge": {"node": 2, "stress": 300}, "coupling": "li"}
    real, shifted = (
        ring(as_modes(harmonic([shape.real * turn], [100], 3 * steady)), vibration, (0, 1), **job)
        for turn in (1, np.exp(1.1j))
    )
    assert shifted.fields["vibration_amplitude"][1] == pytest.approx(300)
    for model in real.models:
        assert shifted.field("life", model) == pytest.approx(real.field("life", model), rel=0.01)


def test_a_gauge_reads_the_greatest_stress_of_the_cycle():
    solution = as_modes(
        harmonic(
            [
                [tensor(xx=3) + 1j * tensor(xx=4)],
            ],
            [100],
        )
    )
    assert ring(solution, {**ONCE, "gauge": {"node": 1, "stress": 400}}).field("life") == pytest.approx(
        basquin_life(400) / 1e4, rel=1e-5
    )
    with pytest.raises(InputError, match="no size of its own"):
        ring(solution, ONCE)


def test_the_low_cycle_reaches_the_peak_along_its_own_stress():
    """The long axis of the ellipse is a shear, which would add little to the flight's range."""
    solution = harmonic([[tensor(xy=40) + 1j * tensor(xx=60)]], [100], tensor(xx=800))
    result = ring(solution, {"state": 2, "cycles": 1}, (0, 1))
    assert result.field("life") == pytest.approx(basquin_life(430, 430), rel=0.005)


def test_a_line_under_the_surface_keeps_in_phase_with_it():
    points, cells = brick(3, 3, 5)
    mesh, fall = Mesh(np.arange(1, 46), points * 0.25, cells), 1 - 0.05 * points[:, 2]
    response = fall[:, None] * (tensor(xx=400) + 1j * tensor(yy=399)) * np.exp(0.4j)
    result = ring(harmonic([response], [100], mesh=mesh), ONCE, models={"basquin": {"depth": 0.8}})
    assert result.field("life")[20] * 1e4 == pytest.approx(basquin_life(400 * (1 - 0.2 * 0.4)), rel=0.01)


def test_two_real_states_pair_by_the_job(tmp_path):
    write_h5(tmp_path / "parts.h5", np.array([[tensor(xx=300)], [tensor(xx=400)]]))
    block = {"states": [0], "count": 1, "vibration": {"state": 1, "imaginary": 2, "cycles": 100}}
    job = job_for(tmp_path / "parts.h5", [block], material=BASQUIN, analysis={"models": ["basquin"]})
    assert fepost.run(job).field("life") == pytest.approx(1 / (100 / basquin_life(500) + 1 / basquin_life(250, 250)))


@pytest.mark.parametrize(
    ("vibration", "tables", "message"),
    [
        ({**ONCE, "imaginary": 3}, {}, "holds its own imaginary part"),
        ({**ONCE, "state": 1, "imaginary": 1}, {}, "are the same"),
        ({**ONCE, "state": "both"}, {"both": {2: 1.0, 3: 1.0}}, "at 100 and 200 Hz"),
        ({"cycles": 1}, {}, "give state"),
    ],
)
def test_parts_that_make_no_loop_are_refused(vibration, tables, message):
    job = job_for("in memory", [{"states": [1], "count": 1, "vibration": vibration}], states=tables)
    with pytest.raises(InputError, match=message):
        fepost.run(job, solution=harmonic([[tensor(xx=1j)]] * 2, [100, 200]))


@pytest.mark.parametrize("states", [[0, 2], [0, "all"], [0, "sum"]])
def test_a_complex_state_is_no_static_one(states):
    job = job_for("in memory", [{"states": states, "count": 1}], states={"sum": {1: 1.0, 2: 1.0}})
    with pytest.raises(InputError, match=r"state 2 .* harmonic response.* vibration = \{ state = 2, duration"):
        fepost.run(job, solution=harmonic([[tensor(xx=1j)]], [100]))


def test_a_missing_imaginary_part_leaves_the_node_unevaluated():
    result = ring(harmonic([[tensor(xx=400j), tensor(xx=complex(1, np.nan))]], [100]), ONCE)
    assert np.isnan(result.field("life")).tolist() == [False, True]


def test_explain_the_report_and_scatter_follow_the_loop(tmp_path, capsys):
    real, imaginary = np.array([[tensor(xx=600)], [tensor(xx=200)]]), np.array([[tensor()], [tensor(xy=150)]])
    write_h5(tmp_path / "part.h5", real, stress_imaginary=imaginary)
    block = {"states": [0, 1], "count": 1, "vibration": ONCE}
    job = job_for("part.h5", [block], source={"plasticity": "neuber"}, **GH4169)
    job |= {"analysis": {"models": ["mecp"], "required_life": 1e-3}, "output": {}}
    job["reliability"] = {"samples": 50, "scatter": {"vibration": {"distribution": "normal", "sigma": 0.05}}}
    path, out = write_job(tmp_path / "job.toml", job), tmp_path / "out"
    assert command("reliability", path, "--out", out) == 0
    result = fepost.load_result(out)
    assert "report_incomplete" not in [warning["code"] for warning in result.summary["warnings"]]
    assert (out / "goodman.png").is_file()
    assert result.summary["models"]["mecp"]["least_survival_life"] < result.worst.life
    capsys.readouterr()
    assert command("explain", out) == 0
    assert "°" in (shown := capsys.readouterr().out) and f"Life: {result.worst.life:.6g} passes" in shown


def test_calculix_at_resonance(solver_cases):
    solution = fepost.read(solver_cases / "harmonic.frd", units="mm-MPa")
    state = 1 + np.argmin([abs((each.frequency or 0) - 911.3) + 1e9 * each.is_mode for each in solution.states])
    block = {"states": [0], "count": 1, "vibration": {"state": int(state), "duration": 1}}
    result = fepost.run(job_for(solver_cases / "harmonic.frd", [block], source={"units": "mm-MPa"}))
    assert np.nanmax(result.fields["peak_stress"]) == pytest.approx(365.6, abs=0.1)
    assert np.isfinite(result.worst.life)
    assert "mode_shape" not in [warning["code"] for warning in result.summary["warnings"]]
