"""Recordings that have lost their peaks, or only look damaged."""

import numpy as np
import pytest

from fepost.preparation.recordings.channels import read_recording

SHORT = np.array([0, 4000, 9000, 14000, 18000, 17500, 15000, 12000, 14500, 17000, 16000, 11000, 8000, 3000, 0])
LONG = (9000 * (1 - np.cos(np.linspace(0, 6 * np.pi, 301))) + np.random.default_rng(0).uniform(0, 60, 301)).round()


@pytest.fixture
def said(tmp_path):
    def read(values, end="\n"):
        rows = (f"{k},{'' if value != value else value}" for k, value in enumerate(values))
        (tmp_path / "flight.csv").write_text("time,rpm\n" + "\n".join(rows) + end)
        notes = read_recording(tmp_path / "flight.csv", ["rpm"]).notes
        return [note.code + "!" * note.doubt for note in notes if note.warning]

    return read


@pytest.mark.parametrize("signal", [SHORT, LONG])
def test_an_integer_that_wraps(said, signal):
    signed, unsigned = (2 * signal + 2**15) % 2**16 - 2**15, (4 * signal) % 2**16
    for wrapped in (signed, unsigned, signed / 2 + 0.25, -signed):
        assert said(wrapped) == ["history_wrapped!"]
    assert not said(2 * signal) and not said(3.6 * signal - 32400)


def test_reversals_and_trips_are_no_wraps(said):
    assert not said([0, 30000, -30000, 29000, -28000, 30000, -30000, 25000, 0])
    assert not said([0, *[30000] * 4, *[-30000] * 4, *[30000] * 4, 0])
    assert not said([0, 9000, 18000, 30000, 41000, 52000, 64000, 0, 0, 0])


@pytest.mark.parametrize(("signal", "above"), [(SHORT, 16999), (LONG, 16000), (-LONG, 16000)])
def test_a_gap_at_the_peaks(said, signal, above):
    assert said(np.where(np.abs(signal) > above, np.nan, signal)) == ["history_gap!"]


@pytest.mark.parametrize(("signal", "rows"), [(SHORT, [2]), (SHORT, [12]), (LONG, range(20, 28)), (LONG, [50])])
def test_a_gap_that_hides_no_peak(said, signal, rows):
    assert said(np.where(np.isin(np.arange(len(signal)), rows), np.nan, signal)) == ["missing_values"]


def test_no_line_break_at_the_end_is_no_cut(said):
    for values in (SHORT, SHORT[:-1], [*SHORT[:-1], 500], LONG / 7, [f"{value / 7:.2f}" for value in LONG]):
        assert not said(values, end="")


def test_signs_of_a_cut(said):
    assert said([*SHORT[:-3], 80], end="") == ["cut_short"] and not said([*SHORT[:-3], 80])
    assert said([*(f"{value:.2f}" for value in SHORT[:-2]), "3000.0"], end="") == ["cut_short"]
    assert "cut_short" in said([*SHORT, np.nan], end="")
