"""Many recorded flights as one block, gates, and the cycles at the hot spots."""

import csv

import numpy as np
import pytest
from pytest import approx

import fepost
from fepost.errors import InputError
from fepost.preparation.gating import gated
from support.jobs import STEEL, codes, command, doubts, job_for, strain_life, uniaxial, write_h5, write_job

HOT = {"material": {"name": "GH4169", "temperature": 650}, "source": {"plasticity": "neuber"}}
SWT = {"analysis": {"models": ["swt"]}}
LOAD = [{"state": 1, "column": "load"}]


def write_flights(folder, flights, name="flight"):
    paths = [folder / f"{name}{k + 1}.csv" for k in range(len(flights))]
    for path, flight in zip(paths, flights, strict=True):
        rows = np.column_stack([np.arange(len(flight)), flight])
        np.savetxt(path, rows, "%.8g", ",", header=",".join(["time", "load", "twist"][: rows.shape[1]]), comments="")
    return [str(path) for path in paths]


def flight(rng, points=260, channels=1):
    t = np.linspace(0, 1, points)
    waves = [np.sin(2 * np.pi * (rng.uniform(8, 25) * t + rng.random())) for _ in range(3)]
    envelope = np.clip(6 * np.minimum(t, 1 - t), 0, 1)
    signals = [rng.uniform(0.65, 0.8) + 0.2 * waves[0] + 0.08 * waves[1], 0.9 * waves[2]]
    return np.column_stack(signals[:channels]) * envelope[:, None]


@pytest.fixture
def run(tmp_path):
    stress = np.zeros((2, 4, 6))
    stress[0, :, 0], stress[1, :, 3] = [1000, 1200, 800, 30], [150, 60, 200, 5]
    write_h5(tmp_path / "part.h5", stress)

    def run(history, channels=LOAD, count=1, out=None, others=(), **tables):
        block = {"history": history, "channels": channels, "count": count}
        return fepost.run(job_for(tmp_path / "part.h5", [block, *others], **tables), out, threads=1)

    return run


def damage(amplitude):
    return 1 / strain_life(amplitude / STEEL["youngs_modulus"])


def test_each_flight_has_its_damage_in_natural_order(run, tmp_path):
    peaks = np.linspace(0.9, 1.4, 11)
    write_flights(tmp_path, [[0, peak, 0.2, 0.9, 0] for peak in peaks])
    result = run(str(tmp_path / "flight*.csv"), count=2, out=tmp_path / "out")
    expected = [damage(600 * peak) + damage(600 * 0.7) for peak in peaks]
    assert result.worst.life == approx(1 / (2 * sum(expected)), rel=1e-6)
    [fleet] = fepost.load_result(tmp_path / "out").summary["fleets"]
    assert fleet["spots"][0]["node_id"] == 2 and fleet["spots"][0]["damage"] == approx(expected, rel=1e-6)
    rows = list(csv.DictReader((tmp_path / "out" / "flights.csv").read_text().splitlines()))
    assert [row["file"] for row in rows] == [f"flight{k}.csv" for k in range(1, 12)]
    assert [float(row["manson-coffin at node 2"]) for row in rows] == approx(expected, rel=1e-6)


@pytest.mark.parametrize(("channels", "model"), [(1, "swt"), (1, "mecp"), (2, "mecp")])
def test_a_fleet_has_the_life_of_its_flights_as_blocks_or_in_one_file(run, tmp_path, channels, model):
    rng = np.random.default_rng(channels)
    flights = [flight(rng, 260 // channels**2, channels) for _ in range(3)]
    given = [*LOAD, {"state": 2, "column": "twist"}][:channels]
    [joined] = write_flights(tmp_path, [np.vstack(flights)], "joined")
    files, job = write_flights(tmp_path, flights), {"analysis": {"models": [model]}} | HOT
    fleet, one = (run(history, given, **job).field("life") for history in (files, joined))
    others = [{"history": file, "channels": given, "count": 1} for file in files[1:]]
    ratio = fleet[:3] / run(files[0], given, others=others, **job).field("life")[:3]
    # With two channels, a cycle that runs on into the next flight meets that one's peaks of other stresses.
    assert ratio == approx(1, abs=0.01 if channels == 1 else 0.1)
    assert np.isinf(fleet[3]) and (fleet <= (1.01 if channels == 1 else 1.1) * one).all()


def test_a_fleet_does_at_least_the_damage_of_its_flights_and_its_matrix_has_it_all(tmp_path):
    """Each flight pulls along another axis, so no one plane takes the damage of both."""
    stress = np.zeros((2, 1, 6))
    stress[0, 0, 0] = stress[1, 0, 1] = 1000
    write_h5(tmp_path / "part.h5", stress)
    files = write_flights(tmp_path, [[[0, 0], [1, 0], [0, 0]], [[0, 0], [0, 1], [0, 0]]] * 2)
    block = {"history": files, "channels": [*LOAD, {"state": 2, "column": "twist"}], "count": 3}
    result = fepost.run(job_for(tmp_path / "part.h5", [block], **SWT), threads=1)
    alone = fepost.run(job_for(tmp_path / "part.h5", **SWT), threads=1).worst.life
    assert result.worst.life == approx(alone / 12, rel=1e-3)
    bins = result.summary["rainflow"][0]["bins"]
    assert [sum(cell[key] for cell in bins) for key in ("cycles", "damage")] == approx([12, 12 / alone], rel=1e-3)


def test_cycles_form_between_flights(run, tmp_path):
    files = write_flights(tmp_path, [[0, 0.9, 0.3, 0.8, 0], [0, -0.5, 0]] * 3)
    assert run(files).field("life")[0] == approx(1 / (3 * (damage(700) + damage(250))), rel=1e-6)


def test_a_late_overspeed_gives_no_earlier_flight_credit(run, tmp_path):
    files = write_flights(tmp_path, [*[[0, 1] * 200 + [0]] * 3, [0, 1.44, 0], [0, 1] * 200 + [0]])
    service = {"blocks": [{"history": files, "channels": LOAD, "count": 1}]}
    result = run(files[0], service=service, **HOT, **SWT)
    [flown] = [spot["damage"] for spot in result.summary["fleets"][0]["spots"] if spot["node_id"] == 1]
    assert 200 / np.array(flown)[[0, 1, 2, 4]] == approx([16_736] * 3 + [67_420], rel=0.03)
    assert result.field("remaining_life")[0] == approx((1 - sum(flown)) / flown[4], rel=0.005)


def test_a_fleet_meets_the_residual_stress_of_other_blocks(run, tmp_path):
    files = write_flights(tmp_path, [[0, 0.8, 0.1, 0.8, 0.1, 0.7, 0]] * 2)
    others = [{"states": [0, "squeezed"], "count": 1}]
    job = {"others": others, "states": {"squeezed": {1: -1.6}}, **HOT, **SWT}
    [joined] = write_flights(tmp_path, [[0, 0.8, 0.1, 0.8, 0.1, 0.7, 0] * 2], "joined")
    assert run(files, count=50, **job).field("life") == approx(run(joined, count=50, **job).field("life"), rel=0.01)


def test_the_safety_factor_and_the_checks_see_every_cycle(run, tmp_path):
    files = write_flights(tmp_path, [[0, *[0.7, 0.1] * 50, 0]] * 2)
    required = 1 / (98 * damage(1.2 * 360) + 2 * damage(1.2 * 420))
    result = run(files, analysis={"required_life": required})
    assert result.field("safety_factor")[1] == approx(1.2, rel=1e-3)
    files = write_flights(tmp_path, [[0, *[0.7, 0.3] * 4000, 0]] * 2)
    assert "runout_hides_damage" in doubts(run(files, analysis={"runout": 1e7}))


def test_flights_that_start_at_idle_are_doubted(run, tmp_path):
    assert "never_at_rest" in doubts(run(write_flights(tmp_path, [[0, 1, 0], *[[0.3, 1, 0.3]] * 9])))
    assert "never_at_rest" not in codes(run(write_flights(tmp_path, [[0, 1, 0.3, 1, 0]] * 9)))


def test_a_bad_file_is_named_and_like_warnings_are_counted(run, tmp_path):
    files = write_flights(tmp_path, [[0, 1, 0]] * 6)
    result = run(files, [{"state": 1, "column": "load", "reference": 1000.0}])
    assert codes(result).count("history_scale") == 4 and "3 more of this kind" in str(result.summary["warnings"])
    (tmp_path / "flight4.csv").write_text("time,speed\n0,0\n1,1\n")
    with pytest.raises(InputError, match=r"flight4\.csv has no column 'load'"):
        run(files)
    with pytest.raises(InputError, match=r"history: .*sortie\*.csv: no such file"):
        run(str(tmp_path / "sortie*.csv"))


@pytest.mark.parametrize(
    "tables",
    [
        {"analysis": {"accumulation": "memory"}},
        {"others": [{"states": [1], "count": 1, "vibration": {"state": 2, "cycles": 5}}]},
    ],
)
def test_what_needs_every_cycle_at_once_is_refused(run, tmp_path, tables):
    with pytest.raises(InputError, match="a fleet of files does not go with"):
        run(write_flights(tmp_path, [[0, 1, 0]] * 2), **tables)


def test_a_fleet_is_explained_drawn_and_run_on_a_cluster(tmp_path, capsys):
    rng = np.random.default_rng(3)
    write_flights(tmp_path, [flight(rng) for _ in range(3)])
    write_h5(tmp_path / "part.h5", uniaxial([[1000, 900]]))
    job = job_for("part.h5", [{"history": "flight*.csv", "channels": LOAD, "count": 1}], **HOT, **SWT) | {"output": {}}
    path, out = write_job(tmp_path / "job.toml", job), tmp_path / "out"
    assert command("run", path, "--out", out) == 0
    result = fepost.load_result(out)
    on_cluster = fepost.run(path, threads=1, scheduler="local")
    assert not codes(result) and on_cluster.field("life") == approx(result.field("life"))
    assert {"flights.png", "rainflow_swt.png", "rainflow.csv"} <= {file.name for file in out.iterdir()}
    assert sum(cell["damage"] for cell in result.summary["rainflow"][0]["bins"]) == approx(1 / result.worst.life, 0.01)
    capsys.readouterr()
    assert command("explain", out) == 0 and "the rest of its flights" in capsys.readouterr().out
    write_flights(tmp_path, [flight(rng) for _ in range(4)])
    assert command("explain", out) == 2


def test_the_rainflow_matrix_of_the_standards_example(run, tmp_path):
    """ASTM E1049 as a loop has the ranges 3, 4, 7 and 9, about -0.5, 1, 0.5 and 0.5."""
    [file] = write_flights(tmp_path, [0.101 * np.array([-2, 1, -3, 5, -1, 3, -4, 4, -2])])
    result = run(file, count=3, out=tmp_path / "out")
    rows = csv.DictReader((tmp_path / "out" / "rainflow.csv").read_text().splitlines())
    rows = [{key: float(row[key]) for key in list(row)[4:]} for row in rows if row["node_id"] == "1"]
    for row, span, mean in zip(rows, (303, 404, 707, 909), (-50.5, 101, 50.5, 50.5), strict=True):
        assert row["range from (MPa)"] <= span < row["range to (MPa)"]
        assert row["mean from (MPa)"] <= mean < row["mean to (MPa)"]
        assert (row["cycles"], row["damage"]) == approx((3, 3 * damage(span / 2)))
    assert sum(row["damage"] for row in rows) == approx(1 / result.field("life")[0])


@pytest.mark.parametrize("as_fleet", [False, True])
def test_a_gate_says_what_it_loses(run, tmp_path, as_fleet):
    files = write_flights(tmp_path, [[0, 1, 0.3, 0.9, *[0.5, 0.95] * 1000, 0]])
    history, kept = files if as_fleet else files[0], damage(600) + damage(600 * 0.65)
    result = run(history, [LOAD[0] | {"gate": 0.5}])
    assert result.worst.life == approx(1 / kept)
    lost = 1 - kept / (kept + damage(240) + 999 * damage(270))
    assert result.summary["rainflow"][0]["gate_loss"] == approx(lost, rel=1e-5)
    assert f"The gate loses {lost:.1%} of the damage at node 2" in str(result.summary["notes"])
    assert "gate_hides_damage" in doubts(result)
    assert "gate_hides_damage" not in doubts(run(history, [LOAD[0] | {"gate": 0.42}]))


@pytest.mark.parametrize("as_fleet", [False, True])
def test_a_gate_wider_than_the_signal_keeps_its_range_and_is_checked_in_the_service(run, tmp_path, as_fleet):
    files = write_flights(tmp_path, [[0, 1, 0], [0, 1, *[0.1, 0.9] * 50, 0]])
    history, wide, flown = files[1:] if as_fleet else files[1], [LOAD[0] | {"gate": 5.0}], 0.01 / damage(480)
    result = run(files[0], service={"blocks": [{"history": history, "channels": wide, "count": round(flown)}]})
    assert result.field("remaining_life")[1] == approx(1 / damage(600) - round(flown))
    lost = 50 * damage(480) / (damage(600) + 50 * damage(480))
    assert result.summary["rainflow"][0]["service_gate_loss"] == approx(lost, rel=1e-5)
    assert f"The gate loses {lost:.1%} of the service's damage" in str(result.summary["notes"])
    assert "gate_hides_damage" in doubts(result) and "never_at_rest" not in codes(result)


@pytest.mark.parametrize("seed", range(5))
def test_a_gate_keeps_exactly_the_larger_cycles(seed):
    def ranges(signal):
        stack, found = [], []
        for value in [*np.roll(signal, -signal.argmax()).tolist(), signal.max()]:
            while len(stack) >= 2 and (stack[-1] - stack[-2]) * (value - stack[-1]) >= 0:
                stack.pop()
            stack.append(value)
            while len(stack) >= 3 and abs(stack[-1] - stack[-2]) >= abs(stack[-2] - stack[-3]):
                found.append(abs(stack[-2] - stack[-3]))
                del stack[-3:-1]
        return np.sort(found)

    signal = np.random.default_rng(seed).normal(size=400).cumsum()
    whole, left = ranges(signal), ranges(gated({"a": signal}, {"a": 2.0})["a"])
    assert left[left > 2] == approx(whole[whole > 2]) and (left <= 2).sum() <= 1
