"""What a crack's life must not owe to the mesh, or to the other cracks of its job."""

from pathlib import Path

import numpy as np
import pytest

import fepost_samples
from fepost.cracks.grower import Grower
from fepost.job import load_job
from fepost.preparation.gradients.probing import Probe
from fepost.preparation.study import prepare
from fepost.results.verdict import verdict_of
from fepost.solution import Mesh
from support.cracked import along, at, block, grown, plate
from support.jobs import codes, doubts


def test_points_that_miss_a_plane_mesh_by_rounding_are_all_found():
    points, cells = block("quad8", [0, 5, 10], [0, 5, 10])
    probe = Probe(Mesh(np.arange(len(points)), points, cells), {"x": points[:, :1]}, 1e-4)
    cell, values = probe.at(np.array([[1, 2, 1e-14], [7, 2, 1e-14], [11, 2, 1e-14]]))
    assert (cell >= 0).tolist() == [True, True, False] and values["x"][:2, 0] == pytest.approx([1, 7])


def test_a_crack_grown_alone_has_its_life_in_the_field():
    """The solved ring is plane only to rounding."""
    study = prepare(load_job(Path(fepost_samples.__path__[0]) / "ring" / "job.toml"))
    together, alone, nodes = Grower(study), Grower(study), np.array([0, 16, 34, 35])
    together.grow_at(np.arange(60))
    for node in nodes:
        alone.grow_at(np.array([node]))
    assert alone.findings.life[nodes] == pytest.approx(together.findings.life[nodes], rel=1e-9)


def bar(first):
    """Its first node is so far from an edge."""
    points, cells = block("hexahedron", [0, 10, 20], [0, first, 50, 100], [-50, 0, 50])
    return points, cells, along("zz", np.full(len(points), 500.0))


def test_the_flaw_beside_an_edge_is_what_a_finer_mesh_would_find(tmp_path):
    coarse, fine = (grown(tmp_path, bar(first), crack={"required_life": 1.8e4}) for first in (25, 0.4))
    beside, points = coarse.summary["crack"]["beside_edge"], bar(0.4)[0]
    assert beside["life"] == pytest.approx(fine.fields["crack_life"][at(points, 0, 0.4, 0)], rel=0.02)
    assert beside["life"] == pytest.approx(np.nanmin(fine.fields["crack_life"]), rel=0.02)
    assert coarse.summary["crack"]["life"] > 1.8e4 and "crack_beside_edge" in doubts(coarse)
    assert (verdict_of(coarse).outcome, verdict_of(fine).outcome) == ("not_shown", "missed")
    assert "beside_edge" not in fine.summary["crack"] and "crack_beside_edge" not in codes(fine)


@pytest.mark.parametrize("aspect", [0.2, 1, 2])
def test_a_life_that_is_met_beside_the_edge_too_is_in_no_doubt(tmp_path, aspect):
    result = grown(tmp_path, bar(25), crack={"required_life": 2000, "aspect": aspect})
    assert "crack_beside_edge" not in codes(result) and result.summary["crack"]["requirement"]["met"]


def test_a_job_with_no_surface_node_says_that_it_grew_no_crack(tmp_path):
    assert "crack_not_grown" in doubts(grown(tmp_path, plate(500), only=(10, 0, 0)))
