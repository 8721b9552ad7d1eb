"""Solved times, what is refused and warned of, and creep in everything that shows a life."""

import json
import tomllib
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad

import fepost
import fepost_samples
from fepost.errors import InputError
from fepost.reliability.running import run_reliability
from fepost.report.creep_section import interaction_diagram
from support.creep_jobs import POWER_LAW, held, hot_job, run, rupture_hours, solution, steady
from support.jobs import STEEL, brick, codes, command, doubts, uniaxial, warnings_of, write_job

SOLVER = {"plasticity": "solver", "time_unit": "h"}


def transient(folder, stress, times, **fields):
    stress = uniaxial(np.reshape(stress, (-1, 1)))
    strain = (1.3 * stress - 0.3 * stress[..., :1] * [1, 1, 1, 0, 0, 0]) / 182000
    return solution(folder, stress, times=times, strain=strain, **fields)


def falling(start, end, hours):
    return hours * quad(lambda s: 1 / rupture_hours(s), end, start)[0] / (start - end)


def test_solved_times_are_integrated_and_never_relaxed_again(tmp_path):
    path = transient(tmp_path, [700, 600, 550], [0, 10, 110])
    expected = falling(700, 600, 10) + falling(600, 550, 100)
    for states in ("all", [0, "all"], [1, 3]):
        result = run(path, [{"states": states, "count": 1}], {"primary_stress": 0}, source=SOLVER)
        assert result.fields["creep_damage"][0] == pytest.approx(expected, rel=1e-6)
        assert "never relaxed again" in warnings_of(result)
    in_minutes = run(path, [{"states": "all", "count": 1}], source=SOLVER | {"time_unit": "Minutes"})
    assert in_minutes.fields["creep_damage"][0] == pytest.approx(expected / 60, rel=1e-6)


@pytest.mark.parametrize("last_loop", [[7, 8, 9], [6, 7, 8, 9], [8, 9]])
@pytest.mark.parametrize(("peaks", "settled"), [((650, 601, 600), True), ((650, 620, 600), False)])
def test_the_solved_history_counts_once_and_its_last_loop_repeats(tmp_path, peaks, settled, last_loop):
    stress, times = np.ravel([[peak, peak, 0] for peak in peaks]), [0, 10, 10, 10, 20, 20, 20, 30, 30]
    result = run(transient(tmp_path, stress, times), [{"states": last_loop, "count": 1}], source=SOLVER, hours=10)
    first, second, last = 10 / rupture_hours(np.array(peaks))
    assert result.fields["rupture_hours"][0] == pytest.approx(10 * (1 - first - second) / last, rel=1e-6)
    assert ("creep_not_settled" not in codes(result)) == settled and "creep_not_settled" not in doubts(result)


def test_damage_that_is_still_growing_is_a_doubt(tmp_path):
    loops = transient(tmp_path, [500, 500, 0, 550, 550, 0], [0, 10, 10, 10, 20, 20])
    assert "creep_not_settled" in doubts(run(loops, [{"states": [4, 5, 6], "count": 1}], source=SOLVER))
    hold = transient(tmp_path, [400, 450, 480, 500], [0, 10, 20, 30], creep_strain=np.arange(4.0)[:, None] * 1e-6)
    assert "creep_not_settled" in doubts(run(hold, [{"states": "all", "count": 1}], source=SOLVER))


def test_ductility_takes_calculixs_creep_strain_and_static_steps_take_no_time():
    """A brick creeps at 1e-11·σ³: for 10 h at 200 MPa, and after a static step for 10 h more at 400 MPa."""
    path = Path(__file__).parents[1] / "readers" / "solved" / "creep.frd.gz"
    material = {"name": "GH4169", "temperature": 650, "creep_ductility": 0.1}
    source, blocks = SOLVER | {"units": "mm-MPa"}, [{"states": [0, "all"], "count": 1}]
    result = run(path, blocks, {"damage": "ductility"}, material=material, source=source, hours=20)
    strain = fepost.read(path, units="mm-MPa").creep_strain[-1]
    np.testing.assert_allclose(result.fields["creep_damage"], strain / 0.1, rtol=1e-3)


def history(folder, heading="time", **keys):
    (folder / "f.csv").write_text(f"{heading},load\n0,0\n10,1\n3610,1\n3620,0\n")
    return {"history": str(folder / "f.csv"), "channels": [{"state": 1, "column": "load"}], "count": 1, **keys}


@pytest.mark.parametrize(
    ("heading", "keys", "hours"),
    [("t_s", {}, None), ("t [s]", {}, None), ("clock", {"time_unit": "s"}, None), ("clock", {}, 1.1)],
)
def test_a_column_of_time_has_a_unit_or_only_seconds_fit(tmp_path, heading, keys, hours):
    for key in ("time_column", "time"):
        result = run(solution(tmp_path, [[600]]), [history(tmp_path, heading, **keys, **{key: heading})], hours=hours)
        assert result.fields["creep_damage"][0] == pytest.approx(1 / rupture_hours(600), rel=1e-3)


PLAIN = {"states": [0, 1], "count": 1}
RISING = {"name": "GH4169", "rupture_curve": {"coefficients": [20000, 0, 5], "constant": 20}}


@pytest.mark.parametrize(
    ("blocks", "keys", "said"),
    [
        ([held(1)], {"creep": False}, r"Add a \[creep\] table"),
        ([PLAIN], {"creep": False, "source": {"time_unit": "h"}}, r"Add a \[creep\] table"),
        ([PLAIN], {}, "needs times.*time_unit"),
        ([held(0)], {}, "needs times"),
        ([PLAIN], {"source": {"time_unit": "h"}}, "do not give the time of each state"),
        ([PLAIN], {"source": {"time_unit": "weeks"}}, "no unit of time. Choose from"),
        ([held(2, 500)], {"hours": 800}, "add up to 1,000 h, which is more than the pass of 800 h"),
        ([PLAIN | {"holds": [5]}], {}, "1 times for 2 states"),
        ([PLAIN | {"holds": [0, -5]}], {}, "holds"),
        ([PLAIN | {"holds": [0, "5"]}], {}, "a time with its unit"),
        ([PLAIN | {"time_column": "t"}], {}, "with states, give holds"),
        ([held(1)], {"service": {"blocks": [PLAIN]}}, r"\[service\] has none"),
        ([held(1)], {"analysis": {"accumulation": "memory"}}, "takes Miner's sum"),
        ([held(1)], {"creep": {"primary_stress": 1, "stress": "principal"}}, "can't be used with relaxation"),
        ([held(1)], {"creep": {"primary_stress": 1, "stress": "hayhurst"}}, "can't be used with relaxation"),
        ([held(1)], {"creep": {"stress": "hayhurst"}}, "needs hayhurst_alpha"),
        ([held(1)], {"creep": {"damage": "ductility"}}, "needs creep_ductility"),
        ([held(1)], {"creep": {"damage": "robinson"}}, "Unknown rule of creep damage"),
        ([held(1)], {"material": {"name": "GH4133"}}, "needs rupture_curve"),
        ([held(1)], {"weakest_link": {"passes": 5}}, r"without \[creep\]"),
        ([held(1)], {"material": RISING}, "ris|fall"),
        ([{"time_column": "time"}], {"hours": 100}, "does not state its unit"),
        ([{}], {}, "needs the history's times"),
        ([{"time_column": "time", "time": False}], {}, "leave out time"),
    ],
)
def test_refusals_name_the_cure(tmp_path, blocks, keys, said):
    blocks = [block if "states" in block else history(tmp_path, **block) for block in blocks]
    with pytest.raises(InputError, match=said):
        run(solution(tmp_path, [[600]]), blocks, **keys)


def test_creep_needs_a_temperature_with_its_unit(tmp_path):
    (tmp_path / "part.csv").write_text("node,sxx,syy,szz,sxy,syz,sxz,temperature\n1,600,0,0,0,0,0,650\n")
    with pytest.raises(InputError, match="Add temperature_unit"):
        run(tmp_path / "part.csv", [held(1)], source={"units": "mm-MPa", "temperature_unit": None})
    with pytest.raises(InputError, match="temperature"):
        run(solution(tmp_path, [[600]], None), [held(1)])


def test_times_that_cover_little_of_the_pass_are_warned_of(tmp_path):
    path = solution(tmp_path, [[600]])
    found = [run(path, [held(hours)], hours=100) for hours in (60, 40, 100 / 60)]
    assert ["creep_time_short" in codes(result) for result in found] == [False, True, True]
    assert [doubts(result) for result in found] == [[], [], ["creep_time_short"]]


def test_a_stated_temperature_is_warned_of_and_doubted_under_a_hotter_field(tmp_path):
    path = solution(tmp_path, [[600]], 640.0)
    assert "creep_temperature" in codes(run(path, [held(1)], material={"name": "GH4169", "temperature": 640}))
    assert doubts(run(path, [held(1)], material={"name": "GH4169", "temperature": 630})) == ["temperature_mismatch"]


def test_a_job_without_creep_keeps_its_lives_and_is_told_where_creep_would_govern(tmp_path):
    def ignored(stress, heat, hours):
        result = run(solution(tmp_path, [stress], heat), [PLAIN], False, hours=hours)
        fatigue = fepost.evaluate(
            uniaxial([[0, stress[0]]]), material="GH4169", temperature=heat[0], model="swt", plasticity="none"
        )
        assert result.field("life")[0] == fatigue[0] and "creep_damage" not in result.fields
        return "creep_ignored" in doubts(result), warnings_of(result)

    assert not ignored([900], [400], 1)[0] and not ignored([900], [650], None)[0]
    found, message = ignored([900, 600], [400, 650], 1)
    assert found and "node 2 lasts 477.1 h" in message
    without_hours = run(solution(tmp_path, [[600]]), [PLAIN], False)
    assert any("node 1 lasts 477.1 h" in note["message"] for note in without_hours.summary["notes"])


def test_a_block_of_the_service_without_the_planned_times_is_a_doubt(tmp_path):
    def after(count):
        service = {"blocks": [held(1), PLAIN | {"count": count}]}
        return run(solution(tmp_path, [[600]]), [held(1)], hours=1, service=service)

    many = after(300)
    assert doubts(many) == ["creep_time_short"] and f"damage of {300 / rupture_hours(600):.4f}" in warnings_of(many)
    assert doubts(after(3)) == []


def test_a_curve_from_one_temperature_is_refused_above_it_and_warned_of_beside_it(tmp_path):
    def said(heat):
        return warnings_of(run(solution(tmp_path, [[140]], heat), [steady(1)], material=STEEL | {"name": "CMSX-6"}))

    assert "only temperature" not in said(980.0) and "too long" in said(984.0) and "too short" in said(500.0)
    with pytest.raises(InputError, match="980 °C alone"):
        said(990.0)


def bar(folder, stress, heat):
    points, cells = brick(5, 5, 5)
    across = np.abs(points[:, 1] - 2) / 2
    stress, heat = (np.interp(across, [0, 1], each) for each in (stress, heat))
    return solution(folder, [stress], heat, points=points, cells=cells)


def test_a_primary_stress_under_the_sections_own_is_a_doubt(tmp_path):
    path = bar(tmp_path, [500, 500], [650, 650])
    assert doubts(run(path, [steady(10)], {"primary_stress": 100}, material=POWER_LAW)) == ["primary_stress_low"]
    assert doubts(run(path, [steady(10)], {"primary_stress": 500}, material=POWER_LAW)) == []


def test_a_life_that_rests_on_relaxation_in_a_section_that_creeps_is_a_doubt(tmp_path):
    path, quick = bar(tmp_path, [700, 100], [650, 650]), POWER_LAW | {"norton_log_coefficient": -15}
    assert doubts(run(path, [steady(10)], {"primary_stress": 400}, material=quick)) == ["creep_redistributes"]
    assert doubts(run(path, [steady(10)], material=quick)) == []
    slow = POWER_LAW | {"norton_log_coefficient": -22}
    assert doubts(run(path, [steady(10)], {"primary_stress": 400}, material=slow)) == []


def test_a_notch_is_doubted_from_a_twentieth_of_its_sections_life(tmp_path):
    """It lasts about as at its floor, and with tr ∝ σ^−5 the section (floor/mean)^5 times as long."""

    def doubted(times):
        floor = 300 * times**0.2
        notch = 300 * (floor / 300) ** 3
        points, cells = brick(5, 5, 5)
        stress = np.full(len(points), 300.0)
        stress[np.all(points == [2, 0, 0], axis=1)] = notch
        path = solution(tmp_path, [stress], points=points, cells=cells)
        result = run(path, [steady(10)], {"primary_stress": 300}, material=POWER_LAW | {"norton_log_coefficient": -13})
        return "creep_redistributes" in doubts(result)

    assert doubted(16) and not doubted(60)


def test_a_hot_node_that_bears_less_than_its_section_is_warned_of(tmp_path):
    def warned(stress, heat):
        result = run(bar(tmp_path, stress, heat), [steady(10)])
        assert doubts(result) == []
        return "may hand it load" in warnings_of(result)

    assert warned([400, 500], [650, 620])
    assert not warned([450, 450], [650, 620]) and not warned([400, 500], [650, 450])


def test_no_section_outlasts_the_best_sharing_of_its_load(tmp_path):
    """Evenly hot, that is the rupture time at its mean stress. Here a skin that is left out bears most of it."""
    skin = [{"box": [[-1, y - 0.5, -1], [5, y + 0.5, 5]]} for y in (0, 4)]
    result = run(bar(tmp_path, [200, 600], [650, 650]), [steady(1)], material=POWER_LAW, analysis={"exclude": skin})
    assert result.worst.life == pytest.approx(1000, rel=1e-6) and doubts(result) == []
    result = run(
        bar(tmp_path, [100, 700], [650, 650]),
        [steady(1)],
        material=POWER_LAW,
        analysis={"exclude": [{"box": [[-1, y - 1.5, -1], [5, y + 1.5, 5]]} for y in (0, 4)]},
    )
    [message] = [each["message"] for each in result.summary["warnings"] if each["code"] == "creep_redistributes"]
    assert float(message.split(" lasts ")[1].split()[0].replace(",", "")) == pytest.approx(1000, rel=0.01)


def test_scatter_of_rupture_life_temperature_and_load(tmp_path):
    def spread(stress, blocks, scatter, creep=None, **keys):
        table = {
            "samples": 200,
            "scatter": {name: {"distribution": "lognormal", "sigma": s} for name, s in scatter.items()},
        }
        result = run_reliability(hot_job(solution(tmp_path, [[stress]]), blocks, creep, reliability=table, **keys))
        return result.summary["reliability"]["swt"]["ln_life_sd"], codes(result)

    assert spread(600, [steady(1)], {"rupture_life": 0.3, "life": 1.0})[0] == pytest.approx(0.3, rel=0.02)
    assert spread(600, [steady(1)], {"life": 0.5})[0] == pytest.approx(0.5, rel=0.02)
    slope = np.log(rupture_hours(600, 650 * 0.999) / rupture_hours(600, 650 * 1.001)) / 0.002
    for material in ({"name": "GH4169"}, {"name": "GH4169", "temperature": 650}):
        found, warned = spread(600, [steady(1)], {"temperature": 0.01}, material=material)
        assert found == pytest.approx(0.01 * slope, rel=0.03) and "scatter_incomplete" in warned
    # Held at its floor for nearly all of its life, which falls with the fifth power of the load.
    quick = POWER_LAW | {"norton_log_coefficient": -14}
    found, _ = spread(500, [steady(1)], {"scale": 0.02}, {"primary_stress": 300}, material=quick)
    assert found == pytest.approx(5 * 0.02, rel=0.03)


def test_explain_the_report_and_compare_show_creep(tmp_path, capsys):
    path = bar(tmp_path, [300, 650], [650, 650])
    for name, hours in (("a", 10), ("b", 20)):
        job = hot_job(
            path, [held(hours)], {"primary_stress": 500}, material=POWER_LAW | {"ultimate_strength": 1200}, hours=20
        )
        job["material"] = json.loads(json.dumps(job["material"]))
        job["output"] |= {"units": "in-ksi"}
        assert command("run", write_job(tmp_path / f"{name}.toml", job), "--out", tmp_path / name) == 0
    assert "% creep" in capsys.readouterr().out
    page, result = (tmp_path / "a" / "report.html").read_text("utf-8"), fepost.load_result(tmp_path / "a")
    assert "report_incomplete" not in codes(result)
    assert "Creep at the hot spots" in page and "Relaxation of the von Mises stress, ksi" in page
    assert "creep_share" in (tmp_path / "a" / "hotspots.csv").read_text("utf-8")
    assert command("explain", tmp_path / "a", "--node", result.worst.node_id) == 0
    assert "would alone end the life" in capsys.readouterr().out
    assert command("compare", tmp_path / "a", tmp_path / "b", "--out", tmp_path / "c") == 0
    assert "holds" in (tmp_path / "c" / "compare.json").read_text("utf-8")


def test_the_demos_are_honest_about_creep():
    blade = Path(fepost_samples.__file__).parent / "blade"
    solved = fepost.read(blade / "blade.frd.gz", units="mm-MPa", temperature_unit="C")
    jobs = [tomllib.loads((blade / name).read_text("utf-8")) for name in ("job.toml", "creep.toml")]
    for job in jobs:  # the fillet alone, by one model
        job["source"]["path"] = blade / "blade.frd.gz"
        job["analysis"] = {
            "models": ["swt"],
            "exclude": [{"box": [[-99, -99, low], [99, 99, low + 99]]} for low in (161, 266)],
        }
    plain, hot = (fepost.run(job, solution=solved, threads=1) for job in jobs)
    assert doubts(plain) == ["creep_ignored"] and doubts(hot) == []
    assert hot.worst.life < plain.worst.life / 2 and 0.5 < hot.field("creep_share")[hot.worst.index] < 0.8
    assert interaction_diagram(hot).png.startswith(b"\x89PNG")
