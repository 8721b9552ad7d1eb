"""Histories as recorders and spreadsheets save them."""

from pathlib import Path

import numpy as np
import pytest

import fepost
from fepost import InputError
from fepost.preparation.recordings.channels import read_recording
from support.jobs import job_for, uniaxial, write_h5

CASES = Path(__file__).with_name("cases")
FLIGHT = [0, 9000, 18000, 17900, 18000, 17950, 18000, 9000, 0]
CRUISE = [0, 9000, *[18000] * 30, 9000, 0]


def run(job):
    """The life, and the warnings that are about the history."""
    result = fepost.run(CASES / job)
    return result.field("life")[0], [w for w in result.summary["warnings"] if ".csv" in w["message"]]


@pytest.mark.parametrize(
    ("job", "said"),
    [
        ("history-rows-that-are-no-samples/summary.toml", "lines 11, 12: statistics (Max, Min)"),
        ("history-rows-that-are-no-samples/fill-value.toml", "line 5: 'rpm' has no reading in 1 of 9 rows"),
        ("recorder-files-refused/gap.toml", "line 5: 'rpm' has no reading in 1 of 9 rows"),
        ("recorder-files-refused/thousands.toml", None),
        ("recorder-files-refused/two-rates.toml", None),
        ("recorder-files-refused/units.toml", None),
        ("recorder-files-refused/workbook.toml", None),
        ("job-from-windows/backslash.toml", None),
        ("job-from-windows/slash.toml", None),
    ],
)
def test_each_case_gives_the_life_of_its_clean_file(job, said):
    (life, warnings), (right, none) = run(job), run(Path(job).with_name("right.toml"))
    assert life == pytest.approx(right, rel=1e-9)
    assert not none
    assert [said in warning["message"] for warning in warnings] == [True] * bool(said)


def test_rows_out_of_order_are_refused():
    with pytest.raises(InputError, match=r"sorted\.csv, line 5: 'time' goes back from 16 to 1"):
        run("history-out-of-order/sorted.toml")
    assert not run("history-out-of-order/right.toml")[1]


@pytest.fixture
def read(tmp_path):
    def read(header, *columns, footer="", **options):
        rows = [",".join(map(str, row)) for row in zip(*columns, strict=True)]
        (tmp_path / "h.csv").write_text("\n".join([header, *rows, footer]) + "\n", encoding="utf-8")
        return read_recording(tmp_path / "h.csv", ["rpm"], **options)

    return read


def codes(recording):
    return [(note.code, note.doubt) for note in recording.notes if note.warning]


def but(values, at, *others):
    return [*values[:at], *others, *values[at + len(others) :]]


@pytest.mark.parametrize(
    ("name", "times"),
    [
        ("UTC", [f"{(23 + (s + 3596) // 3600) % 24}:{(s + 3596) // 60 % 60:02}:{(s + 56) % 60:02}" for s in range(9)]),
        ("Timestamp", [f"2024-03-{d:02}T10:00:00Z" for d in range(1, 10)]),
        ("Time", [f"{h}:00 AM" for h in (8, 9, 10, 11)] + [f"{h}:00 PM" for h in (12, 1, 2, 3, 4)]),
        ("Time", [f"1 Mar 2024 10:00:0{s}" for s in range(9)]),
        ("Since start (s)", range(9)),
        ("时间/s", [0, 0, 1, 1, 2, 2, 3, 3, 4]),
        ("t", [0, "", "", 1, "", "", 2, "", ""]),
        ("time (min)", [0, 2, 3, 10, 60, 62, 100, 130, 131]),
    ],
)
def test_sound_clocks_raise_no_warning_and_are_checked(read, name, times):
    recording = read(f"{name},rpm", times, FLIGHT)
    assert (recording.signals["rpm"].tolist(), codes(recording)) == (FLIGHT, [])
    with pytest.raises(InputError, match="goes back"):
        read(f"{name},rpm", times[::-1], FLIGHT)


def test_a_column_that_is_no_clock(read):
    durations = [5, 1, 30, 2, 30, 2, 30, 1, 5]
    assert read("time,rpm", durations, FLIGHT, time=False).signals["rpm"].tolist() == FLIGHT
    assert read("T,rpm", durations, FLIGHT).signals["rpm"].tolist() == FLIGHT
    with pytest.raises(InputError, match="'when' goes back"):
        read("when,rpm", durations, FLIGHT, time="when")


def test_a_date_beside_the_time_of_day(read):
    dates, times = ["31/01/2024"] * 2 + ["01/02/2024"] * 2, ["15:00:00", "16:00:00", "09:00:00", "10:00:00"]
    assert len(read("Date,Time,rpm", dates, times, [0, 1, 2, 0]).rows) == 4


def test_channels_on_different_clocks_are_refused(tmp_path):
    (tmp_path / "h.csv").write_text("time1,rpm,time2,p\n0,0,0,0\n1,5,4,1\n2,0,8,0\n")
    with pytest.raises(InputError, match="different clocks"):
        read_recording(tmp_path / "h.csv", ["rpm", "p"])


@pytest.mark.parametrize("mark", ["", "NaN", "#N/A", "---", "inf", -9999, 65535, -32768, 9.9e37])
def test_a_lost_sample_is_filled_in_and_named(read, mark):
    recording = read("time,rpm", range(9), but(FLIGHT, 3, mark))
    assert (recording.signals["rpm"].tolist(), codes(recording)) == (but(FLIGHT, 3, 18000), [("missing_values", False)])
    assert "line 5" in recording.notes[0].message


def test_a_fill_value_that_the_signal_passes_through_is_a_sample(read):
    recording = read("time,rpm", range(9), but(FLIGHT, 1, 9999))
    assert (recording.signals["rpm"][1], codes(recording)) == (9999, [])


def test_a_slower_channel_is_interpolated_in_time_and_counted(read):
    recording = read("time,g,rpm", [0, 1, 4, 5, 6, 7, 8], [1] * 7, [0, "", 8, "", 4, "", 0])
    assert (recording.signals["rpm"].tolist(), codes(recording)) == ([0, 2, 8, 6, 4, 2, 0], [])
    assert "3 of its values" in recording.notes[0].message


def test_a_gap_that_could_hide_a_cycle_is_a_doubt(read):
    assert codes(read("time,rpm", range(34), but(CRUISE, 10, *[""] * 6))) == [("history_gap", True)]
    assert codes(read("time,rpm", [*range(17), *range(100, 117)], CRUISE)) == [("history_gap", True)]
    parked = read("time,rpm", [*range(34), *range(900, 934)], CRUISE * 2)
    assert codes(parked) == [("missing_values", False)]
    assert "line 36: 'time' has 1 gap" in parked.notes[0].message


def test_a_drop_to_zero_is_kept_and_named(read):
    recording = read("time,rpm", range(34), but(CRUISE, 10, 0))
    assert (recording.signals["rpm"][10], codes(recording)) == (0, [("history_spike", False)])
    assert codes(read("time,rpm", range(9), but(FLIGHT, 3, 50000))) == [("history_spike", False)]


@pytest.mark.parametrize(
    ("header", "first", "footer"),
    [("time,rpm", range(9), "Average,11761\nEnd of file"), ("note,rpm", [""] * 9, "Maximum:,18000\nMinimum:,0")],
)
def test_statistics_are_left_out(read, header, first, footer):
    recording = read(header, first, FLIGHT, footer=footer)
    assert (recording.signals["rpm"].tolist(), codes(recording)) == (FLIGHT, [("left_out", False)])


def test_an_engines_rating_is_no_statistic(read):
    recording = read("rating,rpm", ["Off", "Idle", "Max", "Min"], [0, 9000, 18000, 5000])
    assert (len(recording.rows), codes(recording)) == (4, [])


@pytest.mark.parametrize(
    ("speeds", "footer", "said"),
    [
        (FLIGHT, ",18000", "line 11: 'time' is empty"),
        (FLIGHT, "Limit,19000", "line 11: 'time' holds 'Limit'"),
        (but(FLIGHT, 2, "about 18000"), "", "line 4: 'rpm' holds 'about 18000'"),
        (but(FLIGHT, 2, "", "", "", ""), "", "too many to fill in"),
        ([""] * 9, "", "holds no values"),
    ],
)
def test_what_is_unclear_is_refused(read, speeds, footer, said):
    with pytest.raises(InputError, match=said):
        read("time,rpm,g", range(9), speeds, [1] * 9, footer=footer)


def test_a_stated_scale_is_not_passed_over(read):
    assert codes(read("Scale factor: 0.25\ntime,rpm", range(9), FLIGHT)) == [("left_out", False)]


def test_a_speed_in_per_cent_against_a_reference_in_rpm_is_doubted(tmp_path):
    np.savetxt(tmp_path / "h.csv", [0, 100, 0], header="N2 (%)", comments="")
    channels = [{"state": 1, "column": "N2", "reference": 18000, "power": 2}]
    block = {"history": str(tmp_path / "h.csv"), "channels": channels, "count": 1}
    result = fepost.run(job_for(write_h5(tmp_path / "a.h5", uniaxial([[900.0]])), [block]))
    assert any("in the same unit" in warning["message"] for warning in result.summary["warnings"])
