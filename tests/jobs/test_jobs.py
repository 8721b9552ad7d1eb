"""Whole jobs against closed forms."""

import csv
import json

import h5py
import meshio
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import fepost
from fepost.common.status import Status
from support.jobs import STEEL, brick, job_for, rotated, strain_life, uniaxial, warnings_of, write_h5

E = STEEL["youngs_modulus"]


def test_blocks_add_by_miners_rule(tmp_path):
    path = write_h5(tmp_path / "a.h5", uniaxial([[1000.0, 900.0, 0.0]]))
    blocks = [{"name": "start", "states": [0, 1], "count": 100}, {"name": "idle", "states": ["idle", 1], "count": 900}]
    job = job_for(path, blocks, states={"idle": {"1": 0.1}})
    job["duty"]["hours"] = 800
    result = fepost.run(job)
    for node, peak in enumerate([1000, 900]):
        shares = np.array([100 / strain_life(peak / 2 / E), 900 / strain_life(0.9 * peak / 2 / E)])
        assert result.field("damage")[node] == pytest.approx(shares.sum(), rel=1e-8)
        assert result.field("hours")[node] == pytest.approx(800 / shares.sum(), rel=1e-8)
        assert list(result.hot_spots[node].shares.values()) == pytest.approx(shares / shares.sum())
        assert result.hot_spots[node].block == "idle"
    assert result.field("life")[2] == np.inf
    assert result.field("block").tolist() == [2, 2, 0]
    assert np.abs(result.field("normal")[0]) == pytest.approx([1, 0, 0])
    assert np.isfinite(result.field("log_life")).all()


def test_runout_and_failure_in_one_reversal(tmp_path):
    path = write_h5(tmp_path / "a.h5", uniaxial([[300.0, 1e6]]))
    result = fepost.run(job_for(path))
    assert result.field("life").tolist() == [np.inf, 0.5]
    assert result.field("status")[1] & Status.FAILS_AT_ONCE
    unlimited = fepost.run(job_for(path, analysis={"runout": np.inf}))
    assert unlimited.field("life")[0] == pytest.approx(strain_life(150 / E), rel=1e-8)


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_a_missing_value_is_never_counted_around(tmp_path, bad):
    stress = uniaxial(np.outer([0, 5, 1, -5, 3], [100.0, 100.0]))
    stress[2, 0, 4] = bad
    result = fepost.run(job_for(write_h5(tmp_path / "a.h5", stress), [{"states": "all", "count": 1}]))
    assert np.isnan([result.field(name)[0] for name in ("life", "damage", "log_life")]).all()
    assert result.field("status")[0] == Status.INVALID_INPUT
    assert np.isfinite(result.field("life")[1])
    assert result.summary["models"]["manson-coffin"]["status_counts"]["invalid_input"] == 1
    assert [w["nodes"] for w in result.summary["warnings"] if "NaN" in w["message"]] == [1]


def test_a_job_may_keep_to_the_surface(tmp_path):
    points, cells = brick(4, 4, 4)
    path = write_h5(tmp_path / "a.h5", uniaxial(np.full((1, 64), 900.0)), points, cells)
    result = fepost.run(job_for(path, analysis={"nodes": "surface"}))
    inside = ((points > 0) & (points < 3)).all(axis=1)
    assert np.array_equal(np.isnan(result.field("life")), inside)
    assert (result.field("status")[inside] == Status.NOT_SELECTED).all()
    assert len(result.hot_spots) == 1  # a plateau is one spot
    assert np.isfinite(fepost.run(job_for(path, analysis={"nodes": "all"})).field("life")).all()


def two_bumps(tmp_path):
    points, cells = brick(21, 9, 2)

    def bump(centre):
        return np.exp(-((points - centre) ** 2).sum(axis=1) / 12)

    stress = 700 + 400 * bump([4, 4, 1]) + 250 * bump([16, 3, 1])
    return write_h5(tmp_path / "a.h5", uniaxial([stress]), points, cells), points, cells, stress


def test_hot_spots_are_distinct_minima(tmp_path):
    spots = fepost.run(job_for(two_bumps(tmp_path)[0])).hot_spots
    assert [spot.position for spot in spots] == [(4, 4, 1), (16, 3, 1)]
    assert not any(spot.mesh_artefact for spot in spots)


def test_a_lone_peak_is_called_an_artefact_and_can_be_excluded(tmp_path):
    _, points, cells, stress = two_bumps(tmp_path)
    stress[0] = 1500
    path = write_h5(tmp_path / "b.h5", uniaxial([stress]), points, cells)
    result = fepost.run(job_for(path))
    assert (result.worst.node_id, result.worst.mesh_artefact) == (1, True)
    assert "mesh artefact" in warnings_of(result)
    for region in ({"box": [[-1, -1, -1], [0, 9, 9]]}, {"centre": [0, 0, 0], "radius": 0.5}):
        result = fepost.run(job_for(path, analysis={"exclude": [region]}))
        assert result.worst.position == (4, 4, 1)
        assert np.isnan(result.field("life")[0])


def test_channels_times_unit_load_cases(tmp_path):
    path = write_h5(tmp_path / "a.h5", uniaxial([[1000.0], [-100.0]]))
    (tmp_path / "flight.csv").write_text("Flight 7\nRPM;Gas\n0;0\n18000;1,0\n6000;0,5\n18000;1,0\n")
    channels = [{"state": 1, "column": "rpm", "reference": 18000, "power": 2}, {"state": 2, "column": "gas"}]
    job = job_for(path, [{"history": str(tmp_path / "flight.csv"), "channels": channels, "count": 40}])
    ranges = [900, 900 - (1000 / 9 - 50)]
    expected = 1 / sum(40 / strain_life(size / 2 / E) for size in ranges)
    assert fepost.run(job).field("life")[0] == pytest.approx(expected, rel=1e-8)


def test_a_long_history_and_a_long_transient_count_the_astm_cycles(tmp_path):
    signal = np.tile([-2.0, 1, -3, 5, -1, 3, -4, 4], 60)
    expected = 1 / sum(60 / strain_life(size * 150 / 2 / E) for size in (3, 4, 7, 9))
    analysis = {"runout": np.inf}
    transient = write_h5(tmp_path / "t.h5", uniaxial(150 * signal[:, None]))
    life = fepost.run(job_for(transient, [{"states": "all", "count": 1}], analysis=analysis)).field("life")
    assert life[0] == pytest.approx(expected, rel=1e-8)
    np.savetxt(tmp_path / "h.csv", np.tile(signal, 500), header="load", comments="")
    block = {"history": str(tmp_path / "h.csv"), "channels": [{"state": 1, "column": "load"}], "count": 1}
    life = fepost.run(job_for(write_h5(tmp_path / "u.h5", uniaxial([[150.0]])), [block], analysis=analysis)).field(
        "life"
    )
    assert life[0] == pytest.approx(expected / 500, rel=1e-8)


def test_solver_strain_is_used_as_it_stands(tmp_path):
    strain = np.zeros((2, 1, 6))
    strain[:, 0, :3] = np.outer([1, -1], [0.006, -0.0026, -0.0026])
    path = write_h5(tmp_path / "a.h5", uniaxial([[500.0], [-500.0]]), strain=strain)
    result = fepost.run(job_for(path, [{"states": [1, 2], "count": 1}], source={"plasticity": "solver"}))
    assert result.field("life")[0] == pytest.approx(strain_life(0.006), rel=1e-8)
    assert not warnings_of(result)


@pytest.mark.parametrize("plasticity", ["none", "neuber"])
def test_rotating_renumbering_units_and_chunks_change_no_life(tmp_path, monkeypatch, plasticity):
    rng = np.random.default_rng(4)
    points, cells = brick(5, 4, 3)
    stress = rng.normal(size=(4, 60, 6)) * 220
    blocks = [{"states": [0, 1, 2, 3], "count": 5}, {"states": [4, 1], "count": 50}]
    models = ["mecp", "fatemi-socie", "swt", "morrow"]

    def run(name, *arguments, **keywords):
        path = write_h5(tmp_path / name, *arguments, **keywords)
        result = fepost.run(job_for(path, blocks, source={"plasticity": plasticity}, analysis={"models": models}))
        order = np.argsort(result.node_id)
        return np.array([result.field("life", m)[order] for m in models]), [s.node_id for s in result.hot_spots]

    plain, spots = run("plain.h5", stress, points, cells)
    assert np.isfinite(plain).sum() > 150
    turn, order = Rotation.random(rng=rng).as_matrix(), rng.permutation(60)
    renumbered = {"hexahedron": np.argsort(order)[cells["hexahedron"]]}
    for lives, found in (
        run("turned.h5", rotated(stress, turn), points @ turn.T, cells),
        run("shuffled.h5", stress[:, order], points[order], renumbered, order + 1),
        run("si.h5", stress * 1e6, points / 1000, cells, units="m-Pa"),
        run("imperial.h5", stress / 6.894757293168361, points / 25.4, cells, units="in-ksi"),
    ):
        np.testing.assert_allclose(lives, plain, rtol=1e-7)
        assert found == spots
    monkeypatch.setattr("fepost.evaluation.sizing.INSTANTS_IN_A_CHUNK", 28)
    np.testing.assert_array_equal(run("chunked.h5", stress, points, cells)[0], plain)


def test_arrays_give_the_lives_of_a_job(tmp_path):
    stress = np.random.default_rng(1).normal(size=(5, 30, 6)) * 250
    job = job_for(write_h5(tmp_path / "a.h5", stress), [{"states": "all", "count": 1}], source={"plasticity": "neuber"})
    job |= {"analysis": {"models": "fatemi-socie"}, "models": {"fatemi-socie": {"k": 0.4}}}
    arrays = fepost.evaluate(
        stress.transpose(1, 0, 2), material=STEEL, model="fatemi-socie", plasticity="neuber", k=0.4
    )
    np.testing.assert_array_equal(fepost.run(job).field("life"), arrays)


def test_the_output_folder(tmp_path):
    path, points, *_ = two_bumps(tmp_path)
    job = job_for(
        path, [{"name": "=启动<b>", "states": [0, 1], "count": 10}], analysis={"models": ["swt-plane", "mecp"]}
    )
    job["duty"]["hours"] = 2
    out = tmp_path / "结果 folder"
    result = fepost.run(job, out)

    vtu = meshio.read(out / "life.vtu")
    assert np.array_equal(vtu.points, points)
    for quantity in ("life", "hours", "damage", "log_life", "status", "block", "normal"):
        np.testing.assert_array_equal(vtu.point_data[f"{quantity}_swt_plane"], result.field(quantity, "swt-plane"))
    assert set(vtu.point_data["mode_mecp"]) == {2}
    with h5py.File(out / "result.h5") as file:
        assert file.attrs["fepost_result"] == 1
    again = fepost.load_result(out)
    assert again.hot_spots == result.hot_spots
    np.testing.assert_array_equal(again.field("life", "mecp"), result.field("life", "mecp"))

    with (out / "hotspots.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert (rows[0]["block"], float(rows[0]["hours"])) == ("'=启动<b>", result.hot_spots[0].hours)
    summary = json.loads((out / "summary.json").read_bytes(), parse_constant=pytest.fail)
    assert summary["version"] == fepost.__version__
    assert summary["job"]["analysis"]["accumulation"] == "miner"
    assert len(summary["inputs"][0]["sha256"]) == 64
    derived = {constant["name"]: constant["value"] for constant in summary["derived_constants"]}
    assert derived["shear_fatigue_strength_coefficient"] == pytest.approx(1200 / 3**0.5)
