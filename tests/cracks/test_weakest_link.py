"""The weakest link against closed forms, each from a whole job on a mesh."""

import math
import tomllib
from pathlib import Path

import numpy as np
import pytest

import fepost
import fepost_samples
from fepost.errors import InputError
from fepost.results.beyond_initiation import link_figures
from fepost.results.verdict import verdict_of
from support.cracked import along, at, block, ring
from support.jobs import codes, job_for, rotated, uniaxial, write_h5
from support.scatter import CURVE, ln_life

LIFE = math.exp(ln_life(800))  # which goes as stress to the power −10
SOLIDS = ["hexahedron", "hexahedron20", "tetra", "tetra10", "wedge", "wedge15"]


def linked(folder, model, material=None, link=None, sets=None, out=None, **tables):
    named = {f"mesh/sets/{name}": nodes for name, nodes in (sets or {}).items()}
    path = write_h5(folder / "part.h5", model[2], *model[:2], **named)
    material = CURVE | {"weibull_shape": 2.5} | ({"coupon_area": 60.0} if material is None else material)
    tables["analysis"] = {"models": ["basquin"], **tables.get("analysis", {})}
    link = {"passes": LIFE / 10, **(link or {})}
    job = job_for(path, material=material, weakest_link=link, models={"basquin": {"mean_stress": "none"}}, **tables)
    result = fepost.run(job, out, threads=1)
    return result, result.summary["weakest_link"]["basquin"]


def cube(kind="hexahedron20", stress=lambda x: 800 + 0 * x, xs=(0, 5, 10)):
    points, cells = block(kind, xs, [0, 5, 10], [0, 5, 10])
    return points, cells, along("zz", stress(points[:, 0]))


def planes(*points_and_normals):
    return {"cut_faces": [{"point": point, "normal": normal} for point, normal in points_and_normals]}


@pytest.mark.parametrize("kind", SOLIDS)
def test_ten_coupons_of_uniform_stress(tmp_path, kind):
    result, link = linked(tmp_path, cube(kind))
    assert (link["median_life"] / LIFE, link["probability"]) == pytest.approx((0.3981, 0.02168), rel=2e-4)
    assert link["effective_area"] == pytest.approx(600) and result.worst.life == pytest.approx(LIFE)
    assert np.nanmax(result.fields["hazard_density"]) == pytest.approx(math.log(2) / 60 * 0.1**2.5)
    assert linked(tmp_path, cube(kind), {"coupon_volume": 100.0})[1]["median_life"] == pytest.approx(
        link["median_life"]
    )


def test_a_set_of_blades_cracks_with_its_first(tmp_path):
    result, link = linked(tmp_path, cube(), link={"parts": 60}, analysis={"required_life": 0.9 * LIFE})
    assert link["probability"] == pytest.approx(1 - (1 - 0.021681) ** 60, rel=1e-4)
    assert link["median_life"] == pytest.approx(LIFE * 600**-0.4)
    assert result.summary["requirement"]["outcome"] != "missed"


def test_a_round_bar_in_bending(tmp_path):
    points, cells = block("hexahedron20", [4, 5], np.linspace(0, 2 * np.pi, 17), [0, 10])
    points = np.column_stack([points[:, 0] * np.cos(points[:, 1]), points[:, 0] * np.sin(points[:, 1]), points[:, 2]])
    points, same = np.unique(points.round(9) + 0.0, axis=0, return_inverse=True)
    model = points, {"hexahedron20": same.ravel()[cells["hexahedron20"]]}, along("zz", 160 * points[:, 0])
    bore = {"BORE": np.flatnonzero(np.hypot(*points[:, :2].T) < 4.1)}
    source = planes(([0, 0, 0], [0, 0, 1]), ([0, 0, 10], [0, 0, 1]))
    source["cut_faces"].append("BORE")
    link = linked(tmp_path, model, sets=bore, source=source)[1]
    assert link["effective_area"] / (100 * np.pi) == pytest.approx(0.15799, rel=2e-3)
    assert link["cut_area"] == pytest.approx(80 * np.pi + 18 * np.pi, rel=1e-3)


@pytest.mark.parametrize("kind", ["hexahedron20", "tetra10"])
def test_stress_that_falls_by_30_per_cent_across_one_face(tmp_path, kind):
    ends = planes(([0, 0, 0], [1, 0, 0]), ([10, 0, 0], [1, 0, 0]))
    model = cube(kind, lambda x: 800 - 24 * x, xs=[0, 10])
    assert linked(tmp_path, model, source=ends)[1]["effective_area"] / 400 == pytest.approx(0.12819, rel=2e-3)
    assert linked(tmp_path, model, {"coupon_volume": 1.0})[1]["effective_volume"] == pytest.approx(128.19, rel=5e-3)


def test_the_sample_blade():
    folder = Path(fepost_samples.__path__[0]) / "blade"
    job = tomllib.loads((folder / "job.toml").read_text("utf-8"))
    job["source"]["path"], job["analysis"]["models"] = str(folder / job["source"]["path"]), ["mecp"]
    job["material"] |= {"weibull_shape": 2.5, "coupon_area": 250}
    link = fepost.run(job | {"weakest_link": {"passes": 1}}, threads=1).summary["weakest_link"]["mecp"]
    assert link["effective_area"] == pytest.approx(4.784, rel=0.01)
    assert link["median_life"] / link["shortest_life"] == pytest.approx(4.9, abs=0.05)
    assert sum(spot["share"] for spot in link["hot_spots"]) == pytest.approx(1)


def test_a_hot_corner_beside_endless_lives_gives_a_small_positive_chance_and_a_warning(tmp_path):
    points, cells, stress = cube()
    stress[0, np.arange(len(points)) != at(points, 0, 0, 0)] = 0
    result, link = linked(tmp_path, (points, cells, stress))
    assert 0 < link["probability"] < 1e-4 and "hazard_singular" in codes(result)


def test_lives_beyond_the_run_out_count(tmp_path):
    result, link = linked(tmp_path, cube(stress=lambda x: 300 + 0 * x), analysis={"runout": 1e7})
    assert result.worst is None and link["median_life"] == pytest.approx(0.3981 * math.exp(ln_life(300)), rel=2e-4)


def test_no_stress_is_no_chance(tmp_path):
    result, link = linked(tmp_path, cube(stress=lambda x: 0 * x), out=tmp_path / "out")
    assert (link["probability"], link["median_life"]) == (0, "inf") and "report_incomplete" not in codes(result)


def test_what_is_left_out_is_stated_and_a_missing_life_makes_a_bound(tmp_path):
    link = linked(tmp_path, cube(), analysis={"exclude": {"box": [[6, -1, -1], [11, 11, 11]]}})[1]
    assert (link["area"], link["excluded_area"], link["is_lower_bound"]) == (
        pytest.approx(300),
        pytest.approx(300),
        False,
    )
    points, cells, stress = cube()
    stress[0, 0] = np.nan
    result, link = linked(tmp_path, (points, cells, stress))
    assert link["effective_area"] == pytest.approx(525) and "hazard_incomplete" in codes(result)
    assert [text[:8] for label, text in verdict_of(result).figures.items() if "Chance" in label] == ["at least"]


def test_a_worst_node_inside_the_part_is_not_covered_by_its_surface(tmp_path):
    points, cells, stress = cube("hexahedron")
    stress[0, at(points, 5, 5, 5)] *= 1.2
    assert linked(tmp_path, (points, cells, stress))[1]["is_lower_bound"]


def test_each_material_has_its_own_shape_and_coupon(tmp_path):
    model, other = cube(), CURVE | {"weibull_shape": 5.0, "coupon_area": 3.0}
    sets = {"FAR": np.flatnonzero(model[0][:, 0] >= 5)}
    link = linked(tmp_path, model, {"coupon_area": 60.0, "sets": {"FAR": other}}, sets=sets)[1]
    ratio = link["median_life"] / LIFE
    assert 5 * ratio**2.5 + 100 * ratio**5 == pytest.approx(1)
    assert link["probability"] == pytest.approx(1 - 2 ** -(5 * 0.1**2.5 + 100 * 0.1**5))


@pytest.mark.parametrize("kind", ["quad", "quad8", "triangle6"])
def test_flat_meshes_weigh_by_radius_or_thickness(tmp_path, kind):
    points, cells = block(kind, [0, 2, 5], [0, 10, 20])
    model = points, cells, along("yy", np.full(len(points), 800))
    for source, area, volume in (({"axis": "y"}, 250 * np.pi, 500 * np.pi), ({"thickness": 2}, 300, 200)):
        assert linked(tmp_path, model, source=source)[1]["effective_area"] == pytest.approx(area)
        assert linked(tmp_path, model, {"coupon_volume": 1.0}, source=source)[1]["volume"] == pytest.approx(volume)
    with pytest.raises(InputError, match="nothing shows how large the part is"):
        linked(tmp_path, model)


def test_hoop_stress_shows_a_mesh_to_be_axisymmetric(tmp_path):
    result, link = linked(tmp_path, ring())
    assert link["area"] == pytest.approx(2 * np.pi * (725 * 100 + 425**2 - 300**2)) and "assumed_input" in codes(result)


def test_turning_the_part_and_showing_it_in_inches_change_nothing(tmp_path):
    points, cells, stress = cube("tetra10", lambda x: 800 - 24 * x)
    turn = np.linalg.qr(np.random.default_rng(1).normal(size=(3, 3)))[0]
    output, turned = {"units": "in-ksi", "pictures": False}, (points @ turn.T, cells, rotated(stress, turn))
    one, other = (
        linked(tmp_path, (points, cells, stress))[1],
        linked(tmp_path, turned, out=tmp_path / "o", output=output)[1],
    )
    assert other["probability"] == pytest.approx(one["probability"], rel=1e-6)
    assert "It covers 0.93 in²." in (tmp_path / "o" / "report.html").read_text("utf-8")


def test_refusals(tmp_path):
    with pytest.raises(InputError, match="needs coupon_area"):
        linked(tmp_path, cube(), {})
    with pytest.raises(InputError, match="both a coupon_area and a coupon_volume"):
        linked(tmp_path, cube(), {"coupon_area": 1.0, "coupon_volume": 1.0})
    with pytest.raises(InputError, match="needs a solid, plane or axisymmetric mesh"):
        linked(tmp_path, (None, None, uniaxial([[800.0]])))
    material = {"name": "1Cr11Ni2W2MoV", "temperature": 200, "weibull_shape": 2.5, "coupon_area": 60}
    path = write_h5(tmp_path / "cube.h5", cube()[2], *cube()[:2])
    job = job_for(path, material=material, analysis={"models": ["tensile-energy"]}, weakest_link={"passes": 1})
    with pytest.raises(InputError, match="would count twice"):
        fepost.run(job)


def test_a_worse_node_inside_is_noticed_beyond_the_runout(tmp_path):
    points, cells, stress = cube(stress=lambda x: 100 + 0 * x)
    stress[0, at(points, 5, 5, 5)] *= 1.5
    result, link = linked(tmp_path, (points, cells, stress))
    assert np.isinf(result.field("life")[np.isfinite(result.field("damage"))]).all()
    assert link["is_lower_bound"] and "hazard_incomplete" in codes(result)


def test_what_is_left_out_is_said_beside_the_chance(tmp_path):
    model = cube(stress=lambda x: 100 + 0 * x)
    sets = {"ONE": [0], "HALF": np.flatnonzero(model[0][:, 2] >= 5)}
    result, link = linked(tmp_path, model, sets=sets, analysis={"nodes": "ONE"})
    assert link["is_lower_bound"] and "hazard_incomplete" in codes(result)
    [text] = link_figures(linked(tmp_path, model, sets=sets, analysis={"nodes": "HALF"})[0].summary).values()
    assert text.endswith("without the 50 % of the area that is left out")


def test_long_flights_and_their_fleet_have_the_hazard_of_their_cycles(tmp_path):
    """Each flight has one cycle from rest, and 300 of half its range. The cube is ten coupons."""
    for name in "ab":
        (tmp_path / f"{name}.csv").write_text("load\n" + "\n".join(map(str, [0, *[1, 0.5] * 300, 1, 0])))
    for history, flights in (("a.csv", 1), ("?.csv", 2)):
        flown = {"history": str(tmp_path / history), "channels": [{"state": 1, "column": "load"}], "count": 1}
        _, link = linked(tmp_path, cube("hexahedron"), duty={"blocks": [flown]})
        assert link["median_life"] == pytest.approx(0.3981 * LIFE / flights / (1 + 300 * 0.5**10), rel=1e-3)


@pytest.mark.parametrize(("thickness", "warned"), [(0.25, True), ("0.25 in", False)])
def test_a_thickness_that_may_be_in_inches_is_warned_of(tmp_path, thickness, warned):
    points, cells = block("quad", [0, 2, 4], [0, 2, 4])
    model = points, cells, along("yy", np.full(len(points), 100.0))
    result, _ = linked(tmp_path, model, source={"units": "in-ksi", "thickness": thickness})
    assert ("assumed_input" in codes(result)) == warned
