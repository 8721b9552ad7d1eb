"""Creep with material sets, after service, after an interruption and on a cluster."""

import h5py
import numpy as np
import pytest

import fepost
from jobs.test_long_runs import Watcher, assert_same_fields, interrupt
from support.creep_jobs import POWER_LAW, held, hot_job, run, rupture_hours, solution
from support.jobs import brick, doubts

GH4169 = {"name": "GH4169"}


def with_sets(path, **sets):
    with h5py.File(path, "a") as file:
        for name, members in sets.items():
            file[f"mesh/sets/{name}"] = members
    return path


@pytest.mark.parametrize("order", [1, -1])
def test_a_node_in_two_sets_has_the_shorter_creep_life_even_where_the_other_cracks_first(tmp_path, order):
    path = with_sets(solution(tmp_path, [[600] * 4]), POOR=[1, 2], ROUGH=[2, 3])
    sets = [("POOR", GH4169 | {"rupture_life_factor": 0.1}), ("ROUGH", GH4169 | {"surface_factor": 0.5})]
    result = run(path, [held(1e-6)], material=GH4169 | {"sets": dict(sets[::order])})
    expected = rupture_hours(600) * np.array([1, 0.1, 0.1, 1])
    np.testing.assert_allclose(result.fields["rupture_hours"], expected, rtol=1e-6)
    np.testing.assert_allclose(result.fields["creep_damage"], 1e-6 / expected, rtol=1e-6)
    life = result.field("life")
    assert life[2] == life[3] < life[1]


def test_a_section_must_have_borne_the_service_too(tmp_path):
    """An even 600 MPa ruptures in 132 h, whatever primary_stress says."""
    points, cells = brick(5, 5, 5)
    path = solution(tmp_path, [[300] * 125, [600] * 125], points=points, cells=cells)

    def after(block):
        quick = POWER_LAW | {"norton_log_coefficient": -16}
        return doubts(run(path, [held(1)], {"primary_stress": 300}, material=quick, service={"blocks": [block]}))

    assert after(held(400, state=2)) == ["primary_stress_low"]
    assert after(held(40, state=2, primary_stress=600)) == after(held(2000)) == after(held(0.1, state=2)) == []


@pytest.fixture
def job(tmp_path):
    rng = np.random.default_rng(5)
    path = solution(tmp_path, rng.uniform(-800, 800, (1, 1200)), rng.uniform(500, 650, 1200))
    material = GH4169 | {"sets": {"POOR": GH4169 | {"rupture_life_factor": 0.5}}}
    blocks, service = [held(1, ramps=[5, 5])], {"blocks": [held(2)]}
    path = with_sets(path, POOR=np.arange(300))
    return hot_job(path, blocks, {"primary_stress": 300}, material=material, service=service)


def test_a_resumed_run_gives_the_same_creep(job, tmp_path):
    small, watcher = {"threads": 1, "memory": "1MB"}, Watcher()
    with pytest.raises(KeyboardInterrupt):
        fepost.run(job, tmp_path / "out", **small, progress=Watcher(interrupt))
    resumed = fepost.run(job, tmp_path / "out", **small, progress=watcher)
    assert watcher.said[0].startswith("Resuming")
    assert_same_fields(resumed, fepost.run(job, **small))


def test_a_cluster_gives_the_same_creep(job):
    distributed = pytest.importorskip("distributed")
    local = {"processes": False, "n_workers": 1, "protocol": "tcp", "host": "127.0.0.1", "dashboard_address": None}
    with distributed.Client(**local) as client:
        sent = fepost.run(job, scheduler=client.scheduler.address)
    assert_same_fields(sent, fepost.run(job, threads=1))
