"""Each way in which a crack life could come out too long, and what the run does about it."""

import numpy as np
import pytest

import fepost
from fepost.common.crack_codes import End
from fepost.errors import InputError
from fepost.results.verdict import verdict_of
from support.cracked import GROWTH, along, at, block, crack_job, grown, plate, ring, worst
from support.jobs import STEEL, codes, doubts, job_for, uniaxial, warnings_of, write_h5
from support.vibrating import harmonic

FACE = (0, 0, 0)
WIDE = 25711  # a semicircle of 0.4 mm under 500 MPa, in a wall of 20 mm


def lasts(crack):
    return crack["life_at_least"] if crack["life"] is None else float(crack["life"])


@pytest.mark.parametrize(
    ("model", "end"),
    [
        (plate(500, wall=3), "wall"),
        (plate(500, width=5), "edge"),
        (plate(lambda x: 500 - 400 * x, xs=[0, 1, 2, 20]), "too_long"),
    ],
)
def test_a_bound_is_never_shown_as_a_life(tmp_path, model, end):
    crack = {"detectable_depth": 0.5, "required_life": 1e7}
    job = crack_job(tmp_path, model, only=FACE, crack=crack, analysis={"runout": np.inf})
    result = fepost.run(job, tmp_path / "out")
    record, verdict = result.summary["crack"], verdict_of(result)
    assert (record["end"], record["life"], record["critical_depth"]) == (end, None, None)
    assert (
        record["inspection_interval"] is None and record["life_at_least"] > record["inspection_interval_at_least"] > 0
    )
    assert np.isnan(result.fields["critical_depth"]).all() and "crack_bound" in codes(result)
    assert verdict.figures["Crack life from 0.4 mm"].startswith("at least")
    assert verdict.figures["Inspection interval"].startswith("at least")
    assert (verdict.outcome, result.passed) == ("not_shown", False) and "only a lower bound" in verdict.requirement
    page, figure = (tmp_path / "out" / "report.html").read_text("utf-8"), f"{record['life_at_least']:,.0f} passes"
    assert page.count(figure) == page.count(f"at least {figure}") > 0
    row = result.hot_spots_frame().iloc[0]
    assert np.isnan(row.crack_life) and (row.crack_life_at_least, row.crack_end) == (record["life_at_least"], end)


@pytest.mark.parametrize(("wall", "required", "outcome"), [(20, 2e4, "met"), (20, 3e4, "missed"), (3, 1e4, "met")])
def test_a_required_crack_life(tmp_path, wall, required, outcome):
    result = grown(tmp_path, plate(500, wall), only=FACE, crack={"required_life": required}, analysis={"models": "swt"})
    assert (verdict_of(result).outcome, result.passed) == (outcome, outcome == "met")


def test_a_fracture_misses_the_requirement_though_a_bound_elsewhere_is_shorter(tmp_path):
    result = grown(tmp_path, plate(500, wall=9), crack={"required_life": 2.5e4}, material={"fracture_toughness": 62})
    assert result.summary["crack"]["shortest_to_fracture"]["life"] < 2.5e4
    assert verdict_of(result).outcome == "missed"


def test_a_doubt_about_cracks_holds_back_only_a_verdict_on_cracks(tmp_path):
    settings = {"only": FACE, "material": {"growth_coefficient": 9.25e-13}}
    assert grown(tmp_path, plate(500), analysis={"models": "swt", "required_life": 10}, **settings).passed
    asked = grown(tmp_path, plate(500), crack={"required_life": 10}, analysis={"models": "swt"}, **settings)
    assert not asked.passed and doubts(asked) == ["crack_constants"] and "m/cycle" in warnings_of(asked)


@pytest.mark.parametrize(("stress", "threshold"), [(-400, 0), (100, 5)])
def test_a_crack_that_never_grows_is_arrested(tmp_path, stress, threshold):
    result = grown(tmp_path, plate(stress), material={"growth_threshold": threshold}, crack={"at": "hot-spots"})
    assert (result.summary["crack"]["life"], result.summary["crack"]["end"]) == ("inf", "arrested")
    assert not [code for code in codes(result) if code.startswith("crack")]


def test_an_arrest_that_is_not_to_be_trusted(tmp_path):
    assert "crack_near_threshold" in doubts(grown(tmp_path, plate(185), only=FACE, material={"growth_threshold": 5.2}))
    assert "crack_plastic_stress" in doubts(grown(tmp_path, plate(-900), only=FACE))


def test_a_critical_flaw_lasts_half_a_cycle(tmp_path):
    crack = {"depth": 10.0, "detectable_depth": 11.0}
    result = grown(tmp_path, plate(500), [{"states": [0, 1], "count": 100}], only=FACE, crack=crack)
    assert (worst(result)["life"], worst(result)["end"]) == (0.005, "at_once")
    assert "crack_undetectable" in doubts(result)


def test_a_flaw_deeper_than_the_wall_has_no_life(tmp_path):
    result = grown(tmp_path, plate(500, wall=0.45), only=FACE, crack={"required_life": 1})
    assert np.isnan(result.fields["crack_life"]).all() and not result.passed
    assert "deeper than 0.8 of the wall" in warnings_of(result) and "crack_not_grown" in doubts(result)


@pytest.mark.parametrize("at_", ["hot-spots", "surface"])
@pytest.mark.parametrize("cells", [None, {"triangle": [[0, 1, 2], [0, 1, 3]]}])
def test_results_with_no_solid_mesh_have_no_crack_life(tmp_path, at_, cells):
    path = write_h5(tmp_path / "a.h5", uniaxial([[900, 800, 700, 600]]), np.eye(4, 3), cells)
    crack = {"depth": 0.4, "at": at_, "detectable_depth": 1.0, "required_life": 1}
    result = fepost.run(job_for(path, material=STEEL | GROWTH, crack=crack), tmp_path / "out")
    assert np.isnan(result.fields["crack_life"]).all() and not result.passed
    assert "Name a solid, plane or axisymmetric mesh" in warnings_of(result) and "report_incomplete" not in codes(
        result
    )


def test_missing_stress_ends_the_wall_and_is_no_life_at_its_own_node(tmp_path):
    points, cells, stress = plate(500, xs=[0, 2, 4, 20])
    stress[0, at(points, 4, 0, 0)] = np.nan
    result = grown(tmp_path, (points, cells, stress), crack={"at": "all"})
    ends = result.fields["crack_end"]
    assert (ends[at(points, *FACE)], ends[at(points, 4, 0, 0)]) == (End.WALL, End.NO_STRESS)
    assert "crack_not_grown" in doubts(result)


def test_paris_is_doubted_at_a_high_stress_ratio_and_a_duty_without_rest_too(tmp_path):
    blocks, states = [{"states": ["half", 1], "count": 1}], {"half": {1: 0.5}}
    result = grown(tmp_path, plate(300), blocks, only=FACE, states=states)
    assert {"crack_high_ratio", "never_at_rest"} <= set(doubts(result))


def test_blocks_that_may_alternate_are_doubted_where_nothing_starts_a_crack(tmp_path):
    blocks = [{"states": [0, "half"], "count": 1000}, {"states": ["half", 1], "count": 1000}]
    assert "blocks_may_interleave" in doubts(grown(tmp_path, plate(200), blocks, only=FACE, states={"half": {1: 0.5}}))


def test_yield_and_a_coarse_mesh_are_flagged(tmp_path):
    steep = plate(lambda x: 900 * np.exp(-x / 4), kind="hexahedron")
    assert {"crack_above_yield", "crack_mesh_coarse"} <= set(codes(grown(tmp_path, steep, only=FACE)))
    assert not worst(grown(tmp_path, plate(500), only=FACE))["flags"]


def test_a_plane_that_opens_is_tried_beside_that_of_the_greatest_range(tmp_path):
    points, cells, stress = plate(500)
    crack = worst(grown(tmp_path, (points, cells, stress + along("yy", np.full(len(points), -520))), only=FACE))
    assert crack["life"] == pytest.approx(WIDE, rel=1e-3)


def test_the_plane_that_vibration_drives_is_tried(tmp_path):
    points, cells, stress = plate(500)
    model = points, cells, np.vstack([stress, along("yy", np.full(len(points), 100))])
    blocks = [{"states": [0, 1], "count": 1, "vibration": {"state": 2, "cycles": 1e5}}]
    # The worst is slanted so that the mean just keeps it open: it has 5/6 of the vibration's range of 200.
    assert lasts(worst(grown(tmp_path, model, blocks, only=FACE))) == pytest.approx(WIDE * 3**3.87 / 1e5, rel=0.03)


def test_a_pressed_surface_is_doubted(tmp_path):
    points, cells, stress = plate(500)
    result = grown(tmp_path, (points, cells, stress + along("xx", 5 * points[:, 0] - 100)), only=FACE)
    assert "crack_under_pressure" in doubts(result)


def test_a_crack_beside_an_edge_goes_round_it(tmp_path):
    points, cells = block("hexahedron", [0, 20], [0, 1.5, 50, 100], [-50, 0, 50])
    life = grown(tmp_path, (points, cells, along("zz", np.full(len(points), 500)))).fields["crack_life"]
    corner, beside, far = (life[at(points, 0, y, 0)] for y in (0, 1.5, 50))
    assert corner < beside < 0.93 * far and far == pytest.approx(WIDE, rel=1e-3)


def test_a_rounded_edge_is_a_corner(tmp_path):
    points, cells = block("quad8", [0, 0.15, 0.3, 2, 60], [0, 0.15, 0.3, 2, 60])
    inner = 0.3 - points[:, :2]
    near = (inner >= 0).all(axis=1) & inner.any(axis=1)
    points[near, :2] = 0.3 - inner[near] * (inner[near].max(axis=1) / np.linalg.norm(inner[near], axis=1))[:, None]
    model = points + np.array([1e4, 0, 0]), cells, along("zz", np.full(len(points), 500))
    crack = worst(grown(tmp_path, model, only=(1e4, 0)))
    assert crack["end"] == "fracture" and 0.5 * WIDE < crack["life"] < 0.82 * WIDE


def test_a_narrow_bar_gives_a_shorter_life_than_a_wide_plate(tmp_path):
    narrow, wide = (worst(grown(tmp_path, plate(300, 10, w), only=FACE, crack={"depth": 4.0})) for w in (11, 100))
    reached = np.interp(narrow["last_depth"], wide["history"]["depth"], wide["history"]["passes"])
    assert lasts(narrow) < 0.7 * reached


def test_cut_faces_are_not_surfaces_and_mirror_the_part(tmp_path):
    def half(width):
        points, cells = block("hexahedron20", [0, 10, 20], [0, width / 2], [0, 50])
        return points, cells, along("zz", np.full(len(points), 500))

    cuts = {"cut_faces": [{"point": [0, 0, 0], "normal": normal} for normal in ([0, 1, 0], [0, 0, 1])]}
    wide, narrow = (worst(grown(tmp_path, half(width), only=FACE, source=cuts)) for width in (100, 5))
    assert (wide["shape"], wide["life"]) == ("surface", pytest.approx(WIDE, rel=2e-3))
    assert lasts(narrow) == pytest.approx(lasts(worst(grown(tmp_path, plate(500, width=5), only=FACE))), rel=2e-3)
    # Left unnamed, the cuts make a corner, which is safe.
    assert 0.7 * WIDE < worst(grown(tmp_path, half(100), only=FACE))["life"] < 0.85 * WIDE


def test_a_peak_on_a_cut_that_the_job_does_not_name_still_grows_a_crack(tmp_path):
    crack = worst(grown(tmp_path, plate(500, 200, 200), only=(100, 0, 50)))
    assert (crack["shape"], crack["life"]) == ("embedded", pytest.approx(37593, rel=1e-3))


def test_an_embedded_crack_on_a_cut_sees_the_stress_rise_along_it(tmp_path):
    model, settings = plate(lambda x: 300 + 20 * x, xs=[0, 6, 20]), {"crack": {"at": "all", "depth": 2.0}}
    cut = {"cut_faces": {"point": [0, 0, 50], "normal": [0, 0, 1]}}
    on_cut, inside = (worst(grown(tmp_path, model, only=(6, 0, z), source=cut, **settings)) for z in (50, 0))
    assert on_cut["life"] == pytest.approx(inside["life"], rel=2e-3)


def test_a_line_that_ends_on_a_cut_is_flagged(tmp_path):
    result = grown(tmp_path, plate(500), only=FACE, source={"cut_faces": {"point": [20, 0, 0], "normal": [1, 0, 0]}})
    assert worst(result)["flags"] == ["line_cut_short"] and "crack_line_cut" in codes(result)


@pytest.mark.parametrize("kind", ["quad", "triangle6"])
def test_a_plane_mesh_needs_its_thickness(tmp_path, kind):
    points, cells = block(kind, [0, 10, 20], [-50, 0, 50])
    model = points, cells, along("yy", np.full(len(points), 500))
    thick, thin = (grown(tmp_path, model, only=(0, 0), source=source) for source in ({}, {"thickness": 2}))
    assert worst(thick)["life"] == pytest.approx(WIDE, rel=2e-3) and "crack_thickness_unknown" in doubts(thick)
    solid = worst(grown(tmp_path, plate(500, width=2), only=(0, 1, 0)))
    assert (worst(thin)["end"], lasts(worst(thin))) == (solid["end"], pytest.approx(lasts(solid), rel=5e-3))
    on_face = worst(grown(tmp_path, model, only=(10, 0), source={"thickness": 2}))
    assert (on_face["shape"], on_face["wall"]) == ("surface", pytest.approx(2, rel=1e-3))


def test_the_axis_is_no_surface_and_a_thin_shaft_is_no_wide_plate(tmp_path):
    points, cells = block("quad8", [0, 2, 4], [-50, 0, 50])
    result = grown(tmp_path, (points, cells, along("yy", np.full(len(points), 500))), source={"axis": "y"})
    assert result.fields["crack_end"][at(points, 0, 0)] == End.NOT_SELECTED
    assert result.fields["crack_life"][at(points, 4, 0)] < 0.9 * WIDE


def test_the_search_finds_a_worse_place_than_any_hot_spot(tmp_path):
    """A sharp notch starts the first crack. A broad, lower stress breaks the part first."""
    points, cells = block("quad", np.r_[0, np.geomspace(0.05, 40, 15)], np.linspace(0, 200, 41))
    x, y = points[:, :2].T
    stress = 300 + 600 * np.exp(-x / 0.1 - (y - 40) ** 2 / 50) + 150 * np.exp(-x / 30 - (y - 150) ** 2 / 900)
    model = points + np.array([300, 0, 0]), cells, along("zz", stress)
    searched, everywhere = (
        grown(tmp_path, model, crack={"at": at_}, output={"hot_spots": 1, "pictures": False})
        for at_ in ("hot-spots", "surface")
    )
    assert searched.worst.position[1] == 40 and worst(searched)["position"][1] == 150
    assert worst(searched)["life"] == pytest.approx(np.nanmin(everywhere.fields["crack_life"]), rel=1e-6)
    assert np.isfinite(searched.fields["crack_life"]).sum() <= 5


def test_each_material_grows_its_own_cracks_and_ends_the_others_wall(tmp_path):
    points, cells, stress = plate(500, xs=[0, 3, 20])
    fast = STEEL | GROWTH | {"growth_coefficient": 9.25e-9}
    material, sets = {"sets": {"BACK": fast}}, {"BACK": np.flatnonzero(points[:, 0] >= 3)}
    fields = grown(tmp_path, (points, cells, stress), material=material, sets=sets).fields
    front, back = at(points, *FACE), at(points, 20, 0, 0)
    assert fields["crack_end"][front] == End.WALL and fields["crack_life"][front] < 0.9 * WIDE
    assert fields["crack_life"][back] == pytest.approx(WIDE / 10, rel=0.02)
    with pytest.raises(InputError, match="needs growth_coefficient"):
        grown(tmp_path, (points, cells, stress), material={"sets": {"BACK": STEEL}}, sets=sets)


def test_a_crack_takes_the_worst_constants_of_the_temperatures_that_it_meets(tmp_path):
    (tmp_path / "alloy.toml").write_text(
        'fepost_material = 1\nname = "alloy"\ngrowth_exponent = 3.87\n'
        + "".join(f"{key} = {value}\n" for key, value in STEEL.items())
        + "[[rows]]\ntemperature = 20\ngrowth_coefficient = 9.25e-10\nfracture_toughness = 64.5\n"
        + "[[rows]]\ntemperature = 400\ngrowth_coefficient = 9.25e-9\nfracture_toughness = 200\n"
    )
    points, cells, stress = plate(500, xs=[0, 1, 20])

    def run(heat):
        job = crack_job(tmp_path, (points, cells, stress), only=FACE, fields={"temperature": [heat]})
        return fepost.run(job | {"material": {"file": str(tmp_path / "alloy.toml")}})

    assert worst(run(np.full(len(points), 20.0)))["life"] == pytest.approx(WIDE, rel=1e-3)
    assert worst(run(np.where(points[:, 0] > 0, 400.0, 20.0)))["life"] <= 1.001 * WIDE / 10
    assert "temperature_outside" in doubts(run(np.full(len(points), 600.0)))


def test_an_excluded_region_has_no_cracks_but_is_still_material(tmp_path):
    result = grown(tmp_path, plate(500), analysis={"exclude": {"box": [[1, -99, -99], [99, 99, 99]]}})
    assert np.isnan(result.fields["crack_life"][result.mesh.points[:, 0] > 1]).all()
    assert result.fields["crack_life"][at(result.mesh.points, *FACE)] == pytest.approx(WIDE, rel=1e-3)


def test_a_job_in_inches(tmp_path):
    points, cells, stress = ring()
    model, output = (points / 25.4, cells, stress / 6.894757), {"units": "in-ksi", "pictures": False}
    settings = {"only": (300 / 25.4, 0), "fields": {"units": "in-ksi"}, "output": output}
    result = grown(tmp_path, model, crack={"depth": f"{0.4 / 25.4} in"}, **settings)
    assert verdict_of(result).figures["Crack life from 0.01575 in"].endswith("a critical depth of 0.2913 in")
    assert worst(result)["life"] == pytest.approx(15213, rel=1e-3) and not {"crack_constants"} & set(codes(result))
    in_inches = {"growth_coefficient": 9.25e-10 * 1.0988**3.87 / 25.4}
    careless = grown(tmp_path, model, crack={"depth": 0.016}, material=in_inches, **settings)
    assert {"crack_constants", "crack_flaw_size"} <= set(doubts(careless))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"crack": {"law": "parris"}}, "Did you mean 'paris'"),
        ({"crack": {"law": "walker"}}, "needs growth_walker_exponent"),
        ({"crack": {"depth": -1.0}}, "crack.depth"),
        ({"crack": {"aspect": 0.1}}, "crack.aspect"),
        ({"crack": {"required_hours": 5}}, "can't be turned into passes"),
        ({"material": {"fracture_toughness": 2040}}, "fracture_toughness"),
        ({"source": {"thickness": 2}}, "this one is solid"),
    ],
)
def test_bad_input_is_refused(tmp_path, settings, message):
    with pytest.raises(InputError, match=message):
        grown(tmp_path, plate(500), **settings)


def test_creep_is_doubted_beside_cracks_and_refused_beside_the_weakest_link(tmp_path):
    job = crack_job(tmp_path, plate(500), [{"states": [0, 1], "count": 1, "holds": [0, 60]}], only=FACE, creep={})
    job["material"] = {"name": "GH4169", "temperature": 650, "weibull_shape": 2.5, "coupon_area": 250} | GROWTH
    job["analysis"]["models"] = ["swt"]
    assert "crack_ignores_creep" in doubts(fepost.run(job))
    with pytest.raises(InputError, match="which a creep life does not follow"):
        fepost.run(job | {"weakest_link": {"passes": 1}})


def test_random_vibration_is_refused(tmp_path):
    (tmp_path / "psd.csv").write_text("frequency,psd\n100,1\n200,1\n")
    response = harmonic(np.broadcast_to(uniaxial(1.0), (21, 1, 6)), np.linspace(100, 200, 21))
    blocks = [
        {"states": [1], "count": 1, "vibration": {"psd": str(tmp_path / "psd.csv"), "states": "all", "duration": 1}}
    ]
    job = job_for("in memory", blocks, material=STEEL | GROWTH, analysis={"models": "basquin"}, crack={"depth": 0.4})
    with pytest.raises(InputError, match="not grown under a random vibration"):
        fepost.run(job, solution=response)


def test_the_service_flown_is_said_not_to_count(tmp_path):
    result = grown(tmp_path, plate(500), only=FACE, service={"passes": 1e4})
    assert worst(result)["life"] == pytest.approx(WIDE, rel=1e-3) and "service_not_counted" in codes(result)


def test_bodies_that_share_their_nodes_have_no_surface_between_them(tmp_path):
    points, cells, stress = plate(500, wall=10)
    both = np.vstack([points, points + np.array([10, 0, 0])])
    model = both, {kind: np.vstack([own, own + len(points)]) for kind, own in cells.items()}, np.hstack([stress] * 2)
    shared = {"node_id": np.unique(both, axis=0, return_inverse=True)[1].ravel() + 1}
    ends = [grown(tmp_path, model, fields=fields).fields["crack_end"][at(both, 10, 0, 0)] for fields in (shared, {})]
    assert ends == [End.NOT_SELECTED, End.FRACTURE]


def test_a_detectable_flaw_that_is_smaller_than_the_flaw_is_warned_of(tmp_path):
    result = grown(tmp_path, plate(500), only=(0, 0, 0), crack={"detectable_depth": 0.1})
    assert result.summary["crack"]["inspection_interval"] > result.summary["crack"]["life"]
    assert "crack_flaw_size" in codes(result)


def test_a_set_that_lacks_growth_constants_is_named(tmp_path):
    model = plate(500)
    with pytest.raises(InputError, match="in the set 'RIM', needs growth_coefficient"):
        grown(tmp_path, model, sets={"RIM": np.flatnonzero(model[0][:, 2] >= 0)}, material={"sets": {"RIM": STEEL}})
