"""Stress intensities and lives, each from a whole job on a mesh."""

import csv
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.spatial.transform import Rotation

import fepost
import fepost_samples
from fepost.cracks.grower import Grower
from fepost.job import load_job
from fepost.preparation.study import prepare
from support.cracked import GROWTH, along, at, block, crack_job, grown, plate, ring, ring_stress, worst
from support.jobs import rotated
from support.slow_cracks import intensity, passes_to_fracture

DATA = Path(__file__).parent / "data"
FACE = (0, 0, 0)
GRADED = np.geomspace(2, 52, 17) - 2


def table(name):
    with (DATA / name).open() as file:
        return list(csv.DictReader(file))


def under_a_hole(x):
    return 300 * (1 + 0.5 * (3.5 / (3.5 + x)) ** 2 + 1.5 * (3.5 / (3.5 + x)) ** 4)


def first_intensities(result):
    history = worst(result)["history"]
    return history["k_deep"][0], history["k_surface"][0]


@pytest.mark.parametrize(
    ("stress", "expected"), [(500, (18.36, 20.65)), (lambda x: 500 * np.exp(-x / 2), (13.03, 19.06))]
)
def test_weight_functions_give_the_checked_intensities(tmp_path, stress, expected):
    model = plate(stress, xs=np.geomspace(1, 21, 17) - 1)
    assert first_intensities(grown(tmp_path, model, only=FACE, crack={"depth": 1.0})) == pytest.approx(expected, 1e-3)


def test_an_embedded_circle_gives_its_closed_forms(tmp_path):
    model = plate(lambda x: 300 + 30 * (x - 20), wall=100, xs=[0, 20, 100])
    result = grown(tmp_path, model, only=(20, 0, 0), crack={"depth": 2.0, "at": "all"})
    expected = 2 * np.sqrt(0.002 / np.pi) * (300 + np.array([1, -1]) * 2 / 3 * 60)
    assert first_intensities(result) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("shape", ["surface", "corner"])
def test_intensities_match_newman_and_raju_in_tension_and_bending(tmp_path, shape):
    """One mesh holds plates of five walls, in tension and in bending. A corner's line through the wall is taken."""
    rows = [row for row in table("newman_raju.csv") if row["crack"] == shape]
    walls = [1 / (float(depth) - 1e-6) for depth in dict.fromkeys(row["a_over_t"] for row in rows)]
    plates = [plate(s, t, 400) for t in walls for s in (100, lambda x, t=t: 100 * (1 - 2 * x / t))]
    size = len(plates[0][0])
    points = np.vstack([each[0] + [100 * k, 0, 0] for k, each in enumerate(plates)])
    cells = {"hexahedron20": np.vstack([each[1]["hexahedron20"] + size * k for k, each in enumerate(plates)])}
    nodes = at(plates[0][0], 0, 200 * (shape == "corner"), 0) + size * np.arange(len(plates))
    job = crack_job(tmp_path, (points, cells, np.hstack([each[2] for each in plates])), crack={"depth": 1.0})
    for aspect in dict.fromkeys(float(row["a_over_c"]) for row in rows):
        job["crack"]["aspect"] = aspect
        [found] = Grower(prepare(load_job(job))).follow(nodes)
        through = [found.grown.history[k][0, 3:] for k in np.flatnonzero(found.cracks.wall < 100)]
        # A tip's greatest K is that of the unloaded state where bending closes it.
        factors = np.reshape(through, (5, 2, 2)) / (
            100 * np.sqrt(np.pi / 1000 / (1 + 1.464 * min(aspect, 1 / aspect) ** 1.65))
        )
        own = [row for row in rows if float(row["a_over_c"]) == aspect]
        tension, bending = (
            np.reshape([float(row[f"newman_raju_{k}"]) for row in own], (5, 2)) for k in ("tension", "bending")
        )
        allowed = np.array([0.042] * 4 + [0.08] if shape == "surface" else [0.07] * 4 + [0.125])[:, None] + 0.002
        assert (np.abs(factors[:, 0] - tension) <= allowed * tension).all()
        assert (np.abs(factors[:, 1] - bending.clip(0)) <= allowed * tension).all()


@pytest.mark.parametrize(("aspect", "share"), [(0.2, 0.2), (0.4, 0.6), (1.0, 0.4)])
def test_a_run_reports_newman_and_rajus_intensities(tmp_path, aspect, share):
    """By their equations for a surface crack, under tension with bending."""
    r, d, wall = aspect, share, 1 / share
    deep = 1.13 - 0.09 * r + (0.89 / (0.2 + r) - 0.54) * d**2 + (0.5 - 1 / (0.65 + r) + 14 * (1 - r) ** 24) * d**4
    bending = 1 - (1.22 + 0.12 * r) * d + (0.55 - 1.05 * r**0.75 + 0.47 * r**1.5) * d**2, 1 - (0.34 + 0.11 * r) * d
    tension = deep * np.array([1, (1.1 + 0.35 * d**2) * np.sqrt(r)]) * np.sqrt(np.pi / 1000 / (1 + 1.464 * r**1.65))
    model = plate(lambda x: 200 + 100 * (1 - 2 * x / wall), wall, 400)
    found = first_intensities(grown(tmp_path, model, only=FACE, crack={"depth": 1.0, "aspect": aspect}))
    assert (np.abs(found - (200 + 100 * np.array(bending)) * tension) <= 0.042 * 300 * tension).all()


CHECKS = [
    (plate(500, 200, 200), (100, 0, 0)),
    (plate(500), FACE),
    (plate(under_a_hole, width=200, xs=GRADED), FACE),
    (ring(), (300, 0)),
    (ring(heights=[-500, 0, 500]), (300, 500)),
    (ring(), (300, 0)),
]


@pytest.mark.parametrize(("check", "row"), list(zip(CHECKS, table("crack_life_checks.csv"), strict=True)))
def test_lives_match_an_independent_implementation(tmp_path, check, row):
    crack = worst(
        grown(tmp_path, check[0], only=check[1], crack={"depth": float(row["first_a_and_c_mm"]), "at": "all"})
    )
    assert (crack["shape"], crack["end"]) == (row["crack"], "fracture")
    assert crack["life"] == pytest.approx(float(row["cycles"]), rel=0.01)
    if row["crack"] != "corner":  # whose line along the bore is a little worse than the table's
        last = crack["critical_depth"], crack["last_half_length"]
        assert last == pytest.approx((float(row["last_a_mm"]), float(row["last_c_mm"])), rel=0.01)


def test_the_inspection_interval_is_the_life_from_the_detectable_flaw_over_the_factor(tmp_path):
    result = grown(tmp_path, ring(), only=(300, 0), crack={"detectable_depth": 1.0, "inspection_factor": 3})
    assert np.nanmin(result.fields["inspection_interval"]) == pytest.approx(5933 / 3, rel=0.01)
    assert result.summary["crack"]["inspection_interval"] == pytest.approx(5933 / 3, rel=0.01)


def test_the_rings_risk_is_in_the_faas_band(tmp_path):
    assert ring_stress(300.0)[1] == pytest.approx(574.2, abs=0.05)
    radii, heights = 300 + np.r_[0, np.geomspace(0.5, 125, 22)], np.r_[0, 30, 50 - np.geomspace(10, 0.5, 6), 50]
    points, cells, stress = ring(radii, heights, "quad")
    job = crack_job(tmp_path, (points, cells, stress), source={"cut_faces": {"point": [0, 0, 0], "normal": [0, 1, 0]}})
    depths, lives = np.geomspace(0.15, 1.6, 6), []
    for depth in depths:
        result = fepost.run(job | {"crack": {"depth": depth, "at": "all"}}, threads=1)
        lives.append(result.fields["crack_life"])
    share = np.choose(result.fields["crack_shape"], [0, 0.5, 0.25, 1.0])  # of a circle
    critical = [np.exp(np.interp(-np.log(2e4), -np.log(life), np.log(depths))) for life in np.transpose(lives)]
    square_mils = share * np.pi * (np.array(critical) / 0.0254) ** 2
    area, exceedances = np.log([[float(v) for v in row.values()] for row in table("ac3314_anomalies.csv")]).T
    per_pound = 1e-6 * np.exp(np.interp(np.log(square_mils), area, exceedances)).reshape(len(radii), -1)
    pounds_per_mm3 = 4450e-9 / 0.45359237
    risk = 2 * pounds_per_mm3 * np.trapezoid(2 * np.pi * radii * np.trapezoid(per_pound, heights), radii) / 2e4
    assert 1.27e-9 < risk < 1.93e-9


def test_the_solved_ring_is_worst_at_its_corner_and_not_at_its_hot_spot():
    result = fepost.run(Path(fepost_samples.__path__[0]) / "ring" / "job.toml", threads=1)
    assert result.fields["peak_stress"][result.worst.index] == pytest.approx(572.4, rel=0.01)
    assert result.fields["crack_life"][result.worst.index] == pytest.approx(15213, rel=0.01)
    assert result.summary["crack"]["life"] == pytest.approx(12280, rel=0.01)
    assert (worst(result)["shape"], worst(result)["is_hot_spot"], result.summary["warnings"]) == ("corner", False, [])


STRESSES = [lambda x: 500 - 5 * x, lambda x: 300 - 30 * x, lambda x: 30 - x]
FAST = GROWTH | {"growth_coefficient": 1e-8, "growth_walker_exponent": 0.6}


def walker(threshold):
    def rate(high, low, depth):
        swing = high - max(low, 0)
        grows = high > 0 and swing > threshold * np.sqrt(depth / (depth + 0.0381))
        return 1e-8 * (swing**0.6 * high**0.4) ** 3.87 if grows else 0.0

    return rate


def three_loads():
    points, cells, _ = plate(0)
    return points, cells, along("zz", *(stress(points[:, 0]) for stress in STRESSES))


def test_several_blocks_match_a_loop_over_every_cycle(tmp_path):
    named = {"idle": {1: 0.3}, "cruise": {1: 0.7, 2: 0.3}, "reverse": {2: -1.0}, "over": {1: 1.0, 2: 0.4}}
    weights = {0: (0, 0, 0), 1: (1, 0, 0), "idle": (0.3, 0, 0), "cruise": (0.7, 0.3, 0), "reverse": (0, -1, 0)}
    weights["over"] = (1, 0.4, 0)
    duty = [([0, "cruise", "idle", 1], 2), (["idle", "cruise"], 9), (["reverse", 0], 3), (["idle", "over"], 0.25)]

    def instants(done):
        return [weights[s] for states, count in duty for s in states * (int(count) or done % 4 == 2)]

    blocks = [{"states": states, "count": count} for states, count in duty]
    result = grown(tmp_path, three_loads(), blocks, only=FACE, states=named, material=FAST, crack={"law": "walker"})
    assert worst(result)["life"] == pytest.approx(passes_to_fracture(STRESSES, instants, walker(0), 64.5), rel=0.02)


@pytest.mark.parametrize("threshold", [0.0, 6.0])
def test_vibration_matches_a_loop_over_every_cycle_as_it_crosses_the_threshold(tmp_path, threshold):
    flight = [(0, 0, 0), *[(0.8, 0, 3), (0.8, 0, -3)] * 20, (0.8, 0, 3)]
    blocks = [{"states": [0, "top"], "count": 1, "vibration": {"state": 3, "scale": 3, "cycles": 20}}]
    material = FAST | {"growth_threshold": threshold}
    result = grown(
        tmp_path, three_loads(), blocks, only=FACE, states={"top": {1: 0.8}}, material=material, crack={"law": "walker"}
    )
    expected = passes_to_fracture(STRESSES, lambda _: flight, walker(threshold), 64.5)
    assert worst(result)["life"] == pytest.approx(expected, rel=0.02)


def test_a_vibration_that_is_out_of_phase_counts_with_its_whole_amplitude(tmp_path):
    points, cells, _ = plate(0)
    model = points, cells, along("zz", *(np.full(len(points), value) for value in (400, 30, 40, 50)))
    lives = [
        worst(
            grown(tmp_path, model, [{"states": [0, 1], "count": 1, "vibration": {"cycles": 1e3, **parts}}], only=FACE)
        )
        for parts in ({"state": 2, "imaginary": 3}, {"state": 4})
    ]
    assert lives[0]["life"] == pytest.approx(lives[1]["life"], rel=1e-6)


def test_a_recorded_history_grows_a_crack_as_its_states_do(tmp_path):
    levels = [0, 0.5, 1, 0.6, 0.9, 0.2, 0.8, 0.4]
    (tmp_path / "flight.csv").write_text("load\n" + "\n".join(map(str, levels)))
    recorded = {"history": str(tmp_path / "flight.csv"), "channels": [{"state": 1, "column": "load"}], "count": 1}
    damage = 1 + 0.3**3.87 + 0.6**3.87
    assert worst(grown(tmp_path, plate(500), [recorded], only=FACE))["life"] == pytest.approx(25711 / damage, rel=2e-3)


def test_an_embedded_crack_breaks_through_and_a_shallow_one_starts_at_the_surface(tmp_path):
    model, deep = plate(500, xs=[0, 0.45, 2, 20]), {"at": "all"}
    buried, shallow = (worst(grown(tmp_path, model, only=(x, 0, 0), crack=deep)) for x in (2, 0.45))
    after, equal_area = (worst(grown(tmp_path, model, only=FACE, crack={"depth": a})) for a in (3.6, 0.4 * 2**0.5))
    inside = quad(lambda a: 1 / (9.25e-10 * (1000 * np.sqrt(a / 1000 / np.pi)) ** 3.87), 0.4, 1.6)[0]
    assert buried["life"] == pytest.approx(inside + after["life"], rel=2e-3)
    assert shallow["life"] == pytest.approx(equal_area["life"], rel=2e-3)


@pytest.mark.parametrize("kind", ["hexahedron", "tetra", "wedge", "tetra10", "wedge15", "hexahedron20"])
def test_turning_and_renumbering_change_no_life_in_any_kind_of_cell(tmp_path, kind):
    points, cells = block(kind, [0, 3, 8, 20], [-30, 0, 30], [-30, 0, 30])
    stress = along("zz", 500 - 12 * points[:, 0] + points[:, 1]) + along("yy", 100 + points[:, 0])
    stress *= 1 - np.abs(points[:, 1:2] / 30) * np.eye(6)[1]
    random = np.random.default_rng(3)
    turn, order = Rotation.random(rng=random).as_matrix(), random.permutation(len(points))
    moved = (points[order] @ turn.T + 77, {kind: np.argsort(order)[cells[kind]]}, rotated(stress[:, order], turn))
    one, other = (grown(tmp_path, model, crack={"at": "all"}).fields for model in ((points, cells, stress), moved))
    np.testing.assert_allclose(other["crack_life"], one["crack_life"][order], rtol=0.01)
    np.testing.assert_array_equal(other["crack_end"], one["crack_end"][order])


def test_refining_a_fine_mesh_changes_the_life_little(tmp_path):
    models = (plate(under_a_hole, kind="tetra10", xs=np.geomspace(2, 52, n) - 2) for n in (9, 25))
    coarse, fine = (worst(grown(tmp_path, model, only=FACE))["life"] for model in models)
    assert coarse == pytest.approx(fine, rel=0.02)


def test_the_slow_method_itself_gives_the_checked_intensities():
    assert [intensity(tip, [lambda x: 500 * np.exp(-x / 2)], 1, 1, 20)[0] for tip in "AC"] == pytest.approx(
        [13.03, 19.06], 1e-3
    )
