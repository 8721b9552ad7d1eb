"""What counts as one place, and places that have no position."""

import json
import re

import numpy as np
import pytest

import fepost
from fepost.report.part import part_for_page
from fepost.viewing.contours import labelled_spots
from fepost.viewing.layers import layers_of
from fepost.viewing.views import Viewpoints
from support.jobs import STEEL, brick, command, job_for, strain_life, uniaxial, write_h5, write_job

POINTS, CELLS = brick(25, 13, 4)
X, Y, Z = POINTS.T
RIPPLED = (1 + 0.05 * np.cos(X * np.pi / 3)) * (1 - 0.002 * X)  # crests 6 apart, each a little lower


def ridge(y):
    return np.exp(-(((Y - y) / 1.5) ** 2) - Z)


def places(folder, states, blocks=None):
    path = write_h5(folder / "a.h5", uniaxial(states), POINTS, CELLS)
    return [spot.position for spot in fepost.run(job_for(path, blocks)).hot_spots]


def test_ripples_along_a_fillet_are_one_spot_and_the_next_fillet_another(tmp_path):
    stress = 700 + RIPPLED * (700 * ridge(3) + 600 * ridge(9))
    assert places(tmp_path, [stress]) == [(0, 3, 0), (0, 9, 0)]


def test_ripples_that_the_run_out_makes_islands_of_are_one_spot(tmp_path):
    stress = 700 + RIPPLED * 700 * ridge(3)
    analysis = {"runout": strain_life(1385 / 2 / STEEL["youngs_modulus"])}
    result = fepost.run(job_for(write_h5(tmp_path / "a.h5", uniaxial([stress]), POINTS, CELLS), analysis=analysis))
    along = result.field("life")[(Y == 3) & (Z == 0)]
    assert np.isfinite(along[::6]).all() and np.isinf(along[3::6]).all()
    assert [spot.position for spot in result.hot_spots] == [(0, 3, 0)]


def test_a_deep_dip_parts_a_fillet(tmp_path):
    stress = 700 + 700 * ridge(3) * (0.65 + 0.35 * np.cos(X * np.pi / 12)) * (1 - 0.002 * X)
    assert places(tmp_path, [stress]) == [(0, 3, 0), (24, 3, 0)]


def test_mild_peaks_on_a_plate_in_bending_stay_apart(tmp_path):
    bumps = sum(top * np.exp(-((X - x) ** 2 + (Y - 6) ** 2) / 4) for x, top in ((6, 150), (18, 120)))
    assert places(tmp_path, [(1000 + bumps) * (1 - Z / 4)]) == [(6, 6, 0), (18, 6, 0)]


def test_notches_along_the_edge_of_a_beam_in_bending_stay_apart(tmp_path):
    notches = sum(top * np.exp(-((X - x) ** 2) / 4) for x, top in ((3, 150), (21, 140)))
    assert places(tmp_path, [(1000 + notches) * (1 - Y / 12) * (1 - Z / 1000)])[:2] == [(3, 0, 0), (21, 0, 0)]


def test_a_ripple_that_another_block_governs_is_a_place_of_its_own(tmp_path):
    stress = 700 + 700 * ridge(3) * (1 + 0.08 * np.cos(X * np.pi / 3)) * (1 - 0.002 * X) * (X < 9)
    blocks = [{"states": [0, state], "count": 1000} for state in (1, 2)]
    assert places(tmp_path, [stress, stress], blocks) == [(0, 3, 0)]
    assert places(tmp_path, [stress - X / 4, stress - (6 - X) / 4], blocks) == [(0, 3, 0), (6, 3, 0)]


@pytest.mark.parametrize("units", ["mm-MPa", "in-ksi"])
def test_a_node_without_a_position_is_a_hot_spot_without_one(tmp_path, capsys, units):
    points, cells = brick(2, 2, 2)
    stress = uniaxial([[*range(900, 980, 10), 1200.0]])
    path = write_h5(tmp_path / "a.h5", stress, np.vstack([points, [np.nan] * 3]), cells)
    job = write_job(tmp_path / "a.toml", job_for(path, output={"pictures": False, "units": units}))
    out = tmp_path / "out"
    assert command("run", job, "--out", out) == 0
    texts = [capsys.readouterr().out, *((out / name).read_text("utf-8") for name in ("hotspots.csv", "report.html"))]
    assert not any(re.search(r"\bnan\b", text, re.IGNORECASE) for text in texts)

    # Release 0.1.0 stored such a position as three nulls.
    summary = json.loads((out / "summary.json").read_bytes())
    summary["models"]["manson-coffin"]["hot_spots"][0]["position"] = [None] * 3
    (out / "summary.json").write_text(json.dumps(summary))
    result = fepost.load_result(out)
    assert [(spot.node_id, spot.position) for spot in result.hot_spots] == [(9, None), (8, (1, 1, 1))]
    assert [spot.rank for spot in labelled_spots(result, "manson-coffin")] == [2]
    part = part_for_page(result, Viewpoints(result.mesh), [layers_of(result, "manson-coffin")["life"]])
    assert "NaN" not in json.dumps([part["axes"], part["layers"][0]["spots"]])
