"""What recorders get wrong, each beside a sound file that is much like it."""

import numpy as np
import pytest

from fepost import InputError
from fepost.preparation.recordings.channels import read_recording

TIME = np.arange(600.0)
SMOOTH = np.interp(TIME, [0, 60, 120, 150, 480, 540, 599], [0, 9000, 18000, 16000, 16000, 9000, 0])
NOISY = (SMOOTH + np.random.default_rng(0).normal(0, 15, 600) * (SMOOTH > 0)).round(1)
CYCLING = (12000 + 5000 * np.sin(TIME / 5)).round(1)
JITTERY = np.cumsum(np.random.default_rng(1).uniform(0.2, 1.8, 600)).round(3)
FLIGHT = [0, 9000, 18000, 17900, 18000, 17950, 18000, 9000, 0]


@pytest.fixture
def read(tmp_path):
    def read(footer="", **columns):
        rows = [",".join(map(str, row)) for row in zip(*columns.values(), strict=True)]
        (tmp_path / "h.csv").write_text("\n".join([",".join(columns), *rows, footer]) + "\n", encoding="utf-8")
        return read_recording(tmp_path / "h.csv", ["rpm"])

    return read


def codes(recording):
    return [note.code + "!" * note.doubt for note in recording.notes if note.warning]


def but(values, where, other):
    values = np.array(values, float)
    values[where] = other
    return values


@pytest.mark.parametrize("clock", [{"time": TIME}, {"time": JITTERY}, {}])
@pytest.mark.parametrize(
    ("rpm", "said"),
    [
        (NOISY, []),
        (SMOOTH, []),
        (CYCLING, []),
        (NOISY.round(-2), []),
        (np.repeat(NOISY[::12], 12), []),
        (np.minimum(SMOOTH * 2, 32000), []),
        (np.where(TIME % 100 < 50, 0, 18000), []),
        (but(NOISY, slice(200, 400), NOISY[200]), ["history_gap!"]),
        (but(CYCLING, slice(40, None), CYCLING[40]), ["history_gap!"]),
        (but(CYCLING, slice(100, 500), CYCLING[100]), ["history_gap!"]),
        (but(NOISY, 300, 32768), ["missing_values"]),
        (but(NOISY, slice(300, 305), 32000), ["history_spike"]),
        (but(NOISY, slice(300, 305), 25000), ["history_spike"]),
        (but(NOISY, slice(300, 340), 0), ["history_spike"]),
        (but(SMOOTH, slice(300, 306), 0), ["history_spike"]),
        (but(NOISY, slice(20, 580, 9), 0), ["history_spike"]),
    ],
)
def test_a_signals_faults_are_named_under_any_clock(read, clock, rpm, said):
    assert codes(read(**clock, rpm=rpm)) == said


def test_a_gap_in_a_jittery_clock(read):
    assert codes(read(time=JITTERY + 900 * (TIME > 300), rpm=NOISY)) == ["history_gap!"]


@pytest.mark.parametrize(
    ("name", "good", "bad", "is_flag"),
    [
        ("valid", 1, 0, True),
        ("rpmValid", "TRUE", "FALSE", True),
        ("sensor_error", 0, 4, True),
        ("Status", "OK", "BAD", True),
        ("quality", 192, 0, True),
        ("Status", "cruise", "climb", False),
        ("gear_flag", 0, 1, False),
        ("egt_valid", 1, 0, False),
        ("valid", 1, 1, False),
    ],
)
def test_a_column_of_flags(read, name, good, bad, is_flag):
    recording = read(time=range(9), rpm=FLIGHT, **{name: [good] * 3 + [bad] + [good] * 5})
    assert codes(recording) == ["history_flagged!"] * is_flag
    assert all("line 5" in note.message for note in recording.notes)


def test_two_engines_in_turn_are_refused_and_a_coarse_clock_is_not(read):
    with pytest.raises(InputError, match="several engines"):
        read(time=np.repeat(TIME, 2), rpm=np.column_stack([NOISY, 0.9 * NOISY]).ravel())
    assert codes(read(time=TIME // 4, rpm=NOISY)) == []
    assert codes(read(time=np.repeat(range(7), 2)[1:-1], rpm=np.repeat([0, 9000, 18000, 16000, 9000, 0], 2))) == []


def test_footers(read):
    timed = read("Max speed,18000", time=range(9), rpm=FLIGHT)
    assert (timed.signals["rpm"].tolist(), codes(timed)) == (FLIGHT, ["left_out"])
    for footer in ("Max speed,18000", "Redline,19000"):
        with pytest.raises(InputError, match=r"line 11: .* may be no sample"):
            read(footer, altitude=[0, 5, 9, 9, 8, 9, 7, 3, 0], rpm=FLIGHT)
        assert codes(read(footer, note=[""] * 9, rpm=FLIGHT)) == ["history_spike"]
    assert codes(read("Max climb,18000\nShutdown,0", note=[""] * 9, rpm=FLIGHT)) == []


@pytest.mark.parametrize(
    ("name", "times"),
    [
        *((name, range(9)) for name in ("Hours", "Minutes", "t_min", "Frame", "Scan", "ET", "SOD", "Mission time (s)")),
        ("Frame", [4, 5, 6, 7, 0, 1, 2, 3, 4]),
        ("IRIG", [f"123:10:15:0{s}.5" for s in range(9)]),
        ("IRIG", [f"123 10:15:0{s}" for s in range(9)]),
        ("Date", [f"{d % 31 + 1:02}-{d // 31 + 1:02}-2024" for d in range(27, 36)]),
        ("Date", [f"{d % 31 + 1:02}-{12 if d < 31 else 1:02}" for d in range(27, 36)]),
        ("Time", [f"{d:02}.03.2024 10:00" for d in range(1, 10)]),
        ("UTC", [101557, 101558, 101559, *range(101600, 101606)]),
        ("UTC", [235957, 235958, 235959, *range(6)]),
    ],
)
def test_other_clocks_are_found_and_checked(read, name, times):
    assert not read(rpm=FLIGHT, **{name: times}).notes
    times = list(times)
    with pytest.raises(InputError, match="goes back"):
        read(rpm=FLIGHT, **{name: [*times[:5], times[6], times[5], *times[7:]]})


def test_without_a_clock_the_run_says_so(read):
    [note] = read(Minutes=[5, 1, 30, 2, 30, 2, 30, 1, 5], rpm=FLIGHT).notes
    assert (note.code, note.warning) == ("unchecked", False)
    assert codes(read(altitude=SMOOTH, rpm=NOISY)) == ["history_unchecked"]


def test_a_real_gap_in_an_hhmmss_clock(read):
    seconds = 36000 + TIME + 900 * (TIME > 300)
    packed = seconds // 3600 * 10000 + seconds // 60 % 60 * 100 + seconds % 60
    [note] = read(UTC=packed, rpm=NOISY).notes
    assert note.doubt and "1 gap, of up to 901" in note.message


@pytest.mark.parametrize("end_of_cruise", [16000, 15800])
def test_a_hand_made_mission_with_a_long_cruise(read, end_of_cruise):
    rpm = [0, 9000, 9000, 18000, 17000, 16000, end_of_cruise, 12000, 9000, 0]
    assert codes(read(time=[0, 60, 120, 180, 240, 300, 7500, 7560, 7620, 7680], rpm=rpm)) == []


@pytest.mark.parametrize(
    ("rpm", "said"),
    [
        (but(NOISY, slice(0, 3), 32000), ["history_spike"]),
        (but(NOISY, slice(-3, None), 32000), ["history_spike"]),
        (but(NOISY, slice(300, None), 0), ["history_spike"]),
        (but(NOISY[:400], [0, -1], 0), []),
        (but(NOISY, slice(0, 200), 0), []),
        ((NOISY / 180).round(1), []),
        (but((NOISY / 180).round(1), slice(200, 530), 88.9), ["history_gap!"]),
    ],
)
def test_faults_at_the_ends_and_in_a_coarse_channel(read, rpm, said):
    assert codes(read(time=TIME[: len(rpm)], rpm=rpm)) == said


@pytest.mark.parametrize(
    ("name", "cells", "is_flag"),
    [
        ("DQ", "GGGBGGGGG", True),
        ("validity", "VVVIVVVVV", True),
        ("quality", "333330000", True),
        ("status", "000400000", True),
        ("status", "122222222", False),
        ("rpm_error", [0, 2, -1, 0, 3, 1, 0, -2, 0], False),
    ],
)
def test_flags_whose_codes_are_unknown(read, name, cells, is_flag):
    assert codes(read(time=range(9), rpm=FLIGHT, **{name: cells})) == ["history_flagged!"] * is_flag


def test_a_clock_that_repeats_or_is_rounded(read):
    assert codes(read(time=TIME * 0, rpm=NOISY)) == ["history_unchecked"]
    assert codes(read(time=np.minimum(TIME, 300), rpm=NOISY)) == ["history_unchecked"]
    assert codes(read(time=TIME // 50, rpm=NOISY)) == []
    assert codes(read(time=(45000 + TIME / 86400).round(5), rpm=NOISY)) == []
    twice = np.insert(TIME, 300, 299)
    assert codes(read(time=twice, rpm=np.insert(NOISY, 300, 12000))) == ["history_spike"]
    assert codes(read(time=twice, rpm=np.insert(NOISY, 300, NOISY[299]))) == []


@pytest.mark.parametrize("gap", [0, 3600])
def test_hours_minutes_and_seconds_in_three_columns(read, gap):
    time = 35900 + TIME + gap * (TIME > 300)
    recording = read(Hours=time // 3600, Minutes=time // 60 % 60, Seconds=time % 60, rpm=NOISY)
    assert codes(recording) == ["history_gap!"] * bool(gap)
