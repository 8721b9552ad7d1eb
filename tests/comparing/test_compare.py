"""Two designs side by side. Lives are Basquin's in closed form, and ratios follow from its exponent."""

import json
import shutil
from pathlib import Path

import meshio
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import fepost
from fepost.comparing import pictures
from fepost.comparing.designs import Compared
from fepost.comparing.tables import match_text
from support.jobs import STEEL, brick, command, job_for, uniaxial, write_h5, write_job

SLOPE = 1 / STEEL["fatigue_strength_exponent"]
GAIN = 0.9**SLOPE  # in life, from a tenth less stress
SIZE = np.array([20.0, 8, 4])


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def sloped(points):
    """Its logarithm is linear, and so is that of the life: mapping it loses nothing."""
    return 600 * np.exp(-points @ [0.01, 0.005, 0.002])


def design(name, stress=sloped, scale=1.0, shape=(11, 5, 3), place=None, cloud=False, hours=None, count=1, **job):
    points, cells = brick(*shape)
    points *= SIZE / (np.array(shape) - 1)
    amplitude = scale * stress(points)
    units = job.pop("units", "mm-MPa")
    mesh = place(points) if place else points, None if cloud else cells
    write_h5(f"{name}.h5", uniaxial([amplitude, -amplitude]), *mesh, units=units)
    analysis = {"models": ["basquin"], "runout": 1e7} | job.pop("analysis", {})
    job = job_for(f"{name}.h5", [{"states": [1, 2], "count": count}], analysis=analysis) | job
    job["duty"] |= {"hours": hours} if hours else {}
    return fepost.run(job, name if name.isupper() else None)


def codes(comparison):
    return [note.code for note in comparison.warnings]


def contents(*folders):
    return {path: path.is_file() and path.read_bytes() for folder in folders for path in Path(folder).rglob("*")}


def test_the_command_writes_the_ratio_and_leaves_both_results_alone(capsys):
    design("A", title="<script>old</script>"), design("B", scale=0.9)
    before = contents("A", "B")
    assert command("compare", "A", "B", "--out", "out") == 0
    assert f"B lasts {GAIN:.3g} times as long as A" in capsys.readouterr().out
    assert meshio.read("out/compare.vtu").point_data["life_ratio_basquin"] == pytest.approx(GAIN, rel=1e-4)
    record = json.loads(Path("out/compare.json").read_text("utf-8"))
    assert record["models"]["basquin"]["life_a"] == pytest.approx(0.5 * (600 / 1200) ** SLOPE, rel=1e-4)
    assert (record["warnings"], [each["key"] for each in record["differences"]]) == ([], ["result files"])
    page = Path("out/report.html").read_text("utf-8")
    assert "&lt;script&gt;old" in page and "<script" not in page
    assert contents("A", "B") == before


@pytest.mark.parametrize("out", ["A", "B/../B/inner", "C", "link"])
def test_no_result_is_written_into(out, capsys):
    design("A"), shutil.copytree("A", "B"), shutil.copytree("A", "C")
    Path("link").symlink_to("A")
    before = contents("A", "B", "C")
    assert command("compare", "A", "B", "--out", out) == 2
    assert "Choose another --out" in capsys.readouterr().err
    assert contents("A", "B", "C") == before


def test_a_plugin_that_a_result_names_is_never_run():
    design("A")
    Path("trap.py").write_text("open('sprung', 'w')")
    summary = json.loads(Path("A/summary.json").read_bytes())
    summary["job"] |= {"plugins": ["trap.py"], "output": {"writers": ["trap"], "pictures": False}}
    Path("A/summary.json").write_text(json.dumps(summary))
    assert fepost.compare("A", "A", "out").ratio == 1
    assert not Path("sprung").exists()


def test_another_mesh_is_mapped_by_position_inside_and_out():
    everywhere = {"analysis": {"nodes": "all"}}
    comparison = fepost.compare(design("a", **everywhere), design("b", scale=0.9, shape=(14, 6, 4), **everywhere))
    assert comparison.life_ratio() == pytest.approx(GAIN, rel=1e-4)
    assert "100.0% of B's surface" in match_text(comparison)
    assert codes(comparison) == []


def test_a_cloud_of_points_lies_in_the_mesh_that_it_came_from():
    comparison = fepost.compare(design("a", shape=(9, 9, 9)), design("b", scale=0.9, shape=(5, 9, 9), cloud=True))
    assert np.nanmax(abs(comparison.life_ratio() / GAIN - 1)) < 1e-4 and codes(comparison) == []


def test_positions_decide_and_not_numbers_or_units():
    def mirrored(points):
        return sloped(SIZE - points)

    b = design("b", mirrored, 0.9e6, place=lambda points: (SIZE - points) / 1000, units="m-Pa")
    ratio = fepost.compare(design("a"), b).life_ratio()
    assert ratio[~np.isnan(b.field("life"))] == pytest.approx(GAIN, rel=1e-4)


@pytest.mark.parametrize(
    ("place", "cause"),
    [
        (lambda points: np.add(points, [3, 0, 0]), "moved or turned by up to 3 mm"),
        (lambda points: points + 500, "moved or turned"),
        (
            lambda points: Rotation.from_euler("z", 10, degrees=True).apply(points - SIZE / 2) + SIZE / 2,
            "moved or turned",
        ),
        (lambda points: points * [0.1, 1, 5] + 500, "overlap poorly"),
        (lambda points: points * 25.4, "25.4 times the size"),
    ],
)
def test_a_misplaced_part_has_no_ratio_at_any_node(place, cause):
    comparison = fepost.compare(design("a"), design("b", scale=0.9, shape=(12, 5, 3), place=place), "out")
    assert np.isnan(comparison.life_ratio()).all() and all(np.isnan(pair.ratio) for pair in comparison.hot_spots)
    assert comparison.ratio == pytest.approx(GAIN, rel=1e-4)
    assert cause in next(note.message for note in comparison.warnings if note.code == "poor_overlap")


def test_a_longer_part_is_compared_where_both_have_metal():
    b = design("b", lambda points: sloped(points * [1.3, 1, 1]), 0.9, (14, 5, 3), lambda points: points * [1.3, 1, 1])
    comparison = fepost.compare(design("a"), b)
    x, evaluated = b.mesh.points[:, 0], ~np.isnan(b.field("life"))
    assert comparison.life_ratio()[evaluated & (x < 19)] == pytest.approx(GAIN, rel=1e-4)
    assert set(comparison.fields["compared_basquin"][evaluated & (x > 21)]) == {Compared.NOT_IN_A}
    assert comparison.match.figures["share_of_b"] == pytest.approx(0.76, abs=0.06)  # (24·20 + 32)/(24·26 + 64)
    assert codes(comparison) == []


def test_hot_spots_pair_by_place_and_not_by_rank():
    def peaks(left, right):
        def stress(points):
            near = [np.exp(-np.linalg.norm(points - [x, 0, 0], axis=1) / 30) for x in (0, 20)]
            return np.maximum(left * near[0], right * near[1])

        return stress

    comparison = fepost.compare(design("a", peaks(600, 550)), design("b", peaks(500, 580), shape=(14, 6, 3)))
    assert [(pair.a.rank, pair.b.rank) for pair in comparison.hot_spots] == [(1, 2), (2, 1)]
    assert [pair.ratio for pair in comparison.hot_spots] == pytest.approx(np.divide([500, 580], [600, 550]) ** SLOPE)


def test_endless_and_unknown_lives_give_no_finite_ratio():
    def along(*amplitudes):
        return lambda points: np.array(amplitudes, float)[(points[:, 0] / 5).astype(int)]

    a = design("a", along(600, 10, 600, 10, np.nan), shape=(5, 2, 2))
    comparison = fepost.compare(a, design("b", along(600, 10, 10, 600, 600), shape=(5, 2, 2)), "out")
    np.testing.assert_array_equal(comparison.life_ratio()[::4], [1, np.nan, np.inf, 0, np.nan])
    assert comparison.fields["compared_basquin"][::4].tolist() == [0, 1, 2, 3, 4]
    assert "ratio_in_doubt" in codes(comparison)
    assert all(doubt["code"] in Path("out/report.html").read_text("utf-8") for doubt in a.summary["warnings"])


def test_an_undamaged_design_is_said_to_be_so():
    idle, loaded = design("a", scale=0.01), design("b")
    assert fepost.compare(idle, idle, "out").headline == "Neither takes damage at any evaluated node"
    assert fepost.compare(loaded, idle, "out").headline.startswith("B takes no damage")


def test_passes_of_different_lengths_are_compared_in_hours_or_not_at_all():
    short, long = design("a", hours=2), design("b", hours=20, count=10)
    assert fepost.compare(short, long).ratio == pytest.approx(1)
    assert np.nanmax(abs(fepost.compare(short, long).life_ratio() - 1)) < 1e-5
    unlike = fepost.compare(short, design("c", count=10))
    assert "times as long" not in unlike.headline and set(codes(unlike)) == {"duty_differs"}


def test_what_clouds_the_ratio_is_named():
    a = design("a", analysis={"models": ["basquin", "manson-coffin"]})
    b = design("b", scale=0.9, analysis={"exclude": [{"centre": [0, 0, 0], "radius": 3}]})
    comparison = fepost.compare(a, b)
    assert {"spot_not_compared", "method_differs"} <= set(codes(comparison)) and comparison.models == ["basquin"]
    with pytest.raises(fepost.InputError, match="one model in common"):
        fepost.compare(b, design("c", analysis={"models": ["manson-coffin"]}))


def test_a_changed_constant_is_listed():
    comparison = fepost.compare(design("a"), design("a", material=STEEL | {"fatigue_strength_coefficient": 1300}))
    assert [(each.kind, each.a, each.b) for each in comparison.differences] == [("material", "1200", "1300")]


def test_a_result_of_the_first_release_opens():
    old = Path(__file__).parents[1] / "released" / "format_1"
    comparison = fepost.compare(old / "results", fepost.run(job_for(old / "part.h5")), "out")
    assert comparison.ratio == pytest.approx(1) and "release_differs" in codes(comparison)


def test_both_designs_are_drawn_in_the_same_colours(monkeypatch):
    drawn, develop = [], pictures.develop
    monkeypatch.setattr(pictures, "develop", lambda shots: drawn.extend(shots) or develop(shots))
    a, b = design("a", cloud=True), design("b", scale=0.9, cloud=True)
    b.summary["job"]["output"]["pictures"] = True
    assert codes(fepost.compare(a, b, "out")) == []
    assert Path("out/report.html").read_text("utf-8").count("<img") == 2
    lives = np.concatenate([a.field("life"), b.field("life")])
    bands = np.concatenate([shot.coordinates[:, 0] for shot in drawn[:2]])
    assert (np.diff(bands[np.argsort(lives)]) >= -1e-6).all() and np.ptp(bands) > 0.5


def test_a_changed_material_file_is_named_even_if_no_row_is_shared():
    for name, row, strength in (("one", 650, 1200), ("two", 649, 1500)):
        constants = {**STEEL, "fatigue_strength_coefficient": strength}
        rows = "".join(f"{key} = {value}\n" for key, value in constants.items() if key != "name")
        Path(f"{name}.toml").write_text(f'fepost_material = 1\nname = "steel"\n[[rows]]\ntemperature = {row}\n{rows}')
    one, two = ({"file": f"{name}.toml", "temperature": 650} for name in ("one", "two"))
    a = design("a", material=one)
    alone = fepost.compare(a, design("a", material=two))
    assert [each.key for each in alone.differences] == ["material files"] and codes(alone) == []
    assert codes(fepost.compare(a, design("b", scale=0.9, material=two))) == ["material_differs"]
    assert codes(fepost.compare(a, design("b", scale=0.9, material=one))) == []


def test_a_temperature_is_compared_by_its_value():
    a, b, c = (design("a", material=STEEL | {"temperature": heat}) for heat in (650, "1202 F", "650 F"))
    assert fepost.compare(a, b).differences == []
    assert [(each.a, each.b) for each in fepost.compare(a, c).differences] == [("650 °C", "650 F")]


@pytest.mark.parametrize(
    "same",
    [
        {"states": {"spare": {"1": 2.0}}},
        {"duty": {"blocks": [{"states": [2, 1], "count": 1}]}},
        {"duty": {"blocks": [{"states": [0, 1], "count": 0}, {"states": [1, 2], "count": 1}]}},
    ],
)
def test_one_duty_written_in_two_ways_has_a_ratio(same):
    comparison = fepost.compare(design("a"), design("b", scale=0.9, **same))
    assert codes(comparison) == [] and f"{GAIN:.3g} times" in comparison.headline


def test_a_named_state_that_is_flown_is_part_of_the_duty():
    duty = {"blocks": [{"states": [2, "top"], "count": 1}]}
    a, b = (design("a", duty=duty, states={"top": {"1": factor}}) for factor in (1.0, 1.1))
    assert codes(fepost.compare(a, b)) == ["duty_differs"]


def test_a_slender_part_that_has_moved_by_little_is_noticed():
    a = design("a", place=lambda points: points * [20, 1, 1])
    assert codes(fepost.compare(a, design("b", place=lambda points: points * [20, 1, 1] + [0, 1, 0]))) == [
        "poor_overlap"
    ]


def test_scatter_that_reverses_the_ranking_is_said():
    def sampled(name, scale, sigma):
        design(name, scale=scale)
        scatter = {"life": {"distribution": "lognormal", "sigma": sigma}}
        job = job_for(f"{name}.h5", [{"states": [1, 2], "count": 1}], analysis={"models": ["basquin"]})
        job["reliability"] = {"samples": 2000, "survival": 0.99, "scatter": scatter}
        assert command("reliability", write_job(Path(f"{name}.toml"), job), "--out", name) == 0
        return name

    comparison = fepost.compare(sampled("a", 1.0, 0.1), sampled("b", 0.97, 0.9))
    assert comparison.ratio > 1 and comparison.headline.endswith("without scatter")
    assert codes(comparison) == ["ranking_disputed"]
    assert "reliability.scatter.life.sigma" in [each.key for each in comparison.differences]
    assert codes(fepost.compare("a", sampled("c", 0.97, 0.1))) == []
