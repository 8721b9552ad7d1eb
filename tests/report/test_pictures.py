import io
import itertools
import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from report_parts import Page, peak_at, run_block, run_part
from scipy.spatial.distance import cdist, pdist
from scipy.spatial.transform import Rotation

import fepost
from fepost.job import load_job
from fepost.preparation.study import prepare
from fepost.report.goodman import distinct_dots, limits_of
from fepost.solution import Mesh
from fepost.viewing import shots
from fepost.viewing.annotations import badge_places
from fepost.viewing.colours import log_scale_for
from fepost.viewing.layers import layers_of
from fepost.viewing.surface import surface_of
from fepost.viewing.views import Viewpoints
from support.jobs import STEEL, brick, job_for, warnings_of, write_h5, write_job


def is_red(pixels):
    red, green, blue = np.moveaxis(np.asarray(pixels, float)[..., :3], -1, 0)
    return (red > 100) & (green < 0.25 * red) & (blue < 0.25 * red)


def mesh_of(points, cells):
    return Mesh(np.arange(len(points)) + 1, points, cells)


def pixel_at(shot, image, point):
    x, y = shot.view.project(point) * len(image) / 2
    return image[int(len(image) / 2 - y), int(image.shape[1] / 2 + x)].astype(float)


def test_a_run_draws_every_picture(drawn):
    names = {path.stem for path in drawn.folder.glob("*.png")}
    assert names == {"life_manson_coffin", "damage_manson_coffin", "closeups_manson_coffin", "goodman"}
    assert "drawn" not in warnings_of(drawn)
    for name in ("life", "damage"):
        image = np.asarray(Image.open(drawn.folder / f"{name}_manson_coffin.png"))
        assert is_red(np.median(image[445:453, 1331:1339], axis=(0, 1)))  # the close-up's middle, where edges cross


def test_the_worst_node_is_red_wherever_it_is_and_other_nodes_keep_their_colours(tmp_path):
    points, _ = brick(7, 9, 8)
    places = [(0, 4, 3), (6, 4, 3), (3, 0, 3), (3, 8, 3), (3, 4, 0), (3, 4, 7), (3, 4, 3)]
    result = run_block(tmp_path, out=False)
    ordered, viewpoints = [], Viewpoints(result.mesh)
    for place in places:
        distance = np.linalg.norm(points - place, axis=1)
        layer = replace(layers_of(result, "manson-coffin")["life"], values=110 * 10 ** (distance**2 / 4))
        (view,) = viewpoints.whole([int(distance.argmin())])
        assert view.is_cut == (place == (3, 4, 3))
        ordered.append(shots.Shot.of(layer, view.fitted(1.0), (200, 200)))
    for value in (np.nan, np.inf):
        plain = replace(layer, values=np.where(distance == 0, 100, value))
        ordered.append(shots.Shot.of(plain, viewpoints.whole([])[0].fitted(1.0), (200, 200)))
    *images, unevaluated, undamaged = shots.develop(ordered)
    for place, shot, image in zip(places, ordered, images, strict=False):
        assert is_red(pixel_at(shot, image, np.array(place))), place
    assert np.ptp(unevaluated[100, 100]) < 3 and unevaluated[100, 100, 0] < 170
    assert int(undamaged[100, 100, 2]) - int(undamaged[100, 100, 0]) > 25


@pytest.mark.parametrize("seed", range(4))
def test_a_spot_at_the_bottom_of_a_pocket_is_seen_through_its_mouth(seed):
    points, cells = brick(9, 9, 7)
    centres = points[cells["hexahedron"]].mean(axis=1)
    kept = ~((np.abs(centres[:, :2] - 4) < 2).all(axis=1) & (centres[:, 2] < 3))
    rotation = Rotation.random(random_state=seed).as_matrix()
    mesh = mesh_of(points @ rotation.T, {"hexahedron": cells["hexahedron"][kept]})
    view = Viewpoints(mesh).whole([int(np.flatnonzero((points == (4, 4, 3)).all(axis=1))[0])])[0]
    eye = view.axes[2] @ rotation
    assert not view.is_cut and eye[2] < 0
    assert np.abs(3 * eye[:2] / eye[2]).max() < 2


def test_a_second_view_shows_the_spots_that_the_first_hides():
    points, cells = brick(5, 5, 5)
    first, second = Viewpoints(mesh_of(points, cells)).whole([12, 112])  # the middles of the faces x = 0 and x = 4
    assert first.axes[2, 0] < 0 < second.axes[2, 0]


def test_a_quadratic_plane_mesh_is_seen_square_on_with_all_its_nodes():
    square = [(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)]
    mesh = mesh_of(np.pad(np.array(square, float), ((0, 0), (0, 1))), {"quad8": np.arange(8)[None]})
    (view,) = Viewpoints(mesh).whole([5])
    np.testing.assert_allclose(view.axes, np.eye(3))
    assert list(view.surface.nodes) == list(range(8))
    assert np.linalg.norm(view.surface.areas, axis=1).sum() / 2 == pytest.approx(4)
    edges = view.surface.element_edges(np.zeros(3), 10)
    assert np.linalg.norm(np.diff(mesh.points[edges], axis=1), axis=2).sum() == pytest.approx(8)


def test_only_the_outside_of_a_solid_is_drawn():
    surface = surface_of(mesh_of(*brick(4, 5, 6)))
    assert len(surface.nodes) == 4 * 5 * 6 - 2 * 3 * 4
    assert np.linalg.norm(surface.areas, axis=1).sum() / 2 == pytest.approx(2 * (3 * 4 + 4 * 5 + 3 * 5))


@pytest.mark.parametrize(
    "low, high", [(3151, 8e6), (0.5, 1e13), (1e4, 1.1e4), (1000, 1000), (2e-7, 1e-6), (999.9, 1e3)]
)
@pytest.mark.parametrize("lives", [True, False])
def test_each_value_gets_the_band_that_the_legend_names(low, high, lives):
    values = np.geomspace(low, high, 300)
    scale = log_scale_for(np.append(values, [np.nan, np.inf if lives else 0]), lives)
    bands = scale.positions(values).astype(int)
    assert 1 <= scale.bands <= 12 and bands[0 if lives else -1] == 0
    limits = np.sort([scale.edges[bands], scale.edges[bands + 1]], axis=0)
    inside = (limits[0] <= values * (1 + 1e-9)) & (values <= limits[1] * (1 + 1e-9))
    assert (inside | (scale.open_ended & (bands == scale.bands - 1))).all()
    assert is_red(255 * scale.colours[0])


def test_labels_of_crowded_spots_do_not_overlap():
    for seed, centre in itertools.product(range(10), [(0, 0), (0.5, 0.95)]):
        spots = centre + np.random.default_rng(seed).normal(size=(5, 2)) * 0.02
        places = badge_places(spots, np.array([0.54, 1]), 0.09)
        assert pdist(places).min() >= 0.09 and cdist(places, spots).min() >= 0.09
        assert (np.abs(places) < [0.54, 1]).all()


def test_a_cloud_shows_a_worst_node_that_lies_deep_inside(tmp_path):
    points, _ = brick(15, 15, 15)
    result = run_part(tmp_path, points, None, peak_at(points, (7, 7, 7)), out=False)
    layer = layers_of(result, "manson-coffin")["life"]
    shot = shots.Shot.of(layer, Viewpoints(result.mesh).whole([result.worst.index])[0].fitted(1.0), (200, 200))
    assert is_red(pixel_at(shot, shots.develop([shot])[0], np.full(3, 7.0)))


def test_bare_nodes_have_their_colours_in_the_windows_scene_too(tmp_path):
    points = np.array([[0.0, 0, 0], [9, 0, 0], [9, 9, 0]])
    result = run_part(tmp_path, points, None, peak_at(points, 0), out=False)
    layer = layers_of(result, "manson-coffin")["life"]
    shot = shots.Shot.of(layer, Viewpoints(result.mesh).whole([0])[0].fitted(1.0, 0.5), (150, 150))
    (image,) = shots._draw_apart([shot])
    assert is_red(pixel_at(shot, image, points[0]))
    np.testing.assert_allclose(pixel_at(shot, image, points[1]), 255 * layer.scale.colours[-1], atol=1)


@pytest.mark.parametrize("stress", [0.0, np.nan, 800.0])
def test_a_single_node_is_drawn_whatever_its_life(tmp_path, stress):
    stresses = peak_at(np.zeros((2, 3)), 0, top=1.0) * np.array([stress, 1.0])[:, None]
    picture = run_part(tmp_path, np.zeros((2, 3)), None, stresses, out=False).plot()
    assert Image.open(io.BytesIO(picture._repr_png_())).size == (1600, 990)
    picture.save(tmp_path / "life.png")
    assert (tmp_path / "life.png").read_bytes() == picture.png


def test_plot_names_the_choices(drawn):
    with pytest.raises(fepost.InputError, match="Did you mean 'damage'"):
        drawn.plot("damge")
    with pytest.raises(fepost.InputError, match="manson-coffin"):
        drawn.plot(model="swt")


@pytest.mark.parametrize(
    "program, said",
    [("import os; os.abort()", "crashed"), ("import time; time.sleep(60)", "not finished"), ("import no_gl", "no_gl")],
)
def test_a_failure_of_opengl_costs_only_the_contours(tmp_path, monkeypatch, program, said):
    monkeypatch.setattr(shots, "_PROGRAM", ("-c", program))
    monkeypatch.setattr(shots, "PATIENCE", 0.2 if "sleep" in program else 60)
    monkeypatch.setattr("fepost.report.presenting.sections_for_report", lambda *_: [])
    result = run_block(tmp_path, pictures=True)
    warning = json.loads((result.folder / "summary.json").read_bytes())["warnings"][-1]
    assert said in warning["message"] and "libegl1" in warning["message"]
    page = Page.of(result)
    assert warning["message"] in page.texts and page.count("canvas") == 1
    assert not list(result.folder.glob("*.png"))
    assert fepost.load_result(result.folder).worst == result.worst


def test_a_script_with_no_main_guard_runs_once_and_draws(tmp_path):
    points, cells = brick(3, 3, 3)
    job = job_for(write_h5(tmp_path / "part.h5", peak_at(points, 0), points, cells), output={})
    write_job(tmp_path / "job.toml", job)
    (tmp_path / "script.py").write_text("import fepost\nprint('started')\nfepost.run('job.toml', 'out')\n")
    ended = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert (ended.stdout, ended.stderr) == ("started\n", "")
    assert (tmp_path / "out" / "life_manson_coffin.png").exists()


def test_the_goodman_lines_run_from_basquins_curve_to_the_ultimate_strength(tmp_path):
    blocks = [{"states": [0, 1], "count": 1, "vibration": {"state": 1, "scale": 0.1, "cycles": 100}}]
    path = write_h5(tmp_path / "part.h5", peak_at(np.zeros((1, 3)), 0))
    study = prepare(load_job(job_for(path, blocks, material=STEEL | {"ultimate_strength": 950.0})))
    lines = [limit[1:] for limit in limits_of(study, study.groups[0], None)]
    np.testing.assert_allclose(lines, [(1200 * 2e7**-0.09, 950), (1200 * 2e10**-0.09, 950)])


def test_thinning_the_goodman_diagram_keeps_every_outlier_and_draws_the_worst_last():
    mean, amplitude, badness = np.random.default_rng(0).normal(size=(3, 50_000))
    mean[:3], amplitude[:3] = [30, -30, np.nan], [30, 30, 0]
    dots = distinct_dots(mean, amplitude, badness)
    assert len(dots) < 10_000 and {0, 1} <= set(dots) and 2 not in dots
    assert dots[-1] == badness.argmax()
