"""A load's spectrum on a frequency response."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import fepost
from fepost.common.status import Status
from fepost.errors import InputError
from fepost.formats.solution_file import write_solution
from fepost.formats.text.toml import read_toml
from support.jobs import command, doubts, job_for, rotated, uniaxial, write_job
from support.vibrating import BASQUIN, as_modes, basquin_life, harmonic, ring, tensor

NARROW, WIDE, TWO_MODES = [(490, 510, 100)], [(50, 1000, 100)], [(90, 110, 80), (780, 820, 60)]
METHODS = ("narrow-band", "dirlik", "tovo-benasciutti")
# Flat bands (from Hz, to Hz, MPa rms), b, and the lives in seconds by FLife 2.3.
BY_FLIFE = [
    (NARROW, -0.2, (40.39, 40.401, 40.409)),
    (NARROW, -0.1, (1.5016e5, 1.5025e5, 1.5032e5)),
    (WIDE, -0.2, (34.097, 43.295, 46.468)),
    (WIDE, -0.1, (1.2676e5, 1.6502e5, 2.0068e5)),
    (TWO_MODES, -0.2, (41.497, 89.859, 86.425)),
    (TWO_MODES, -0.1, (1.5428e5, 3.724e5, 3.854e5)),
]
LEVEL = harmonic([[tensor(xx=0.6) + 1j * tensor(xx=0.8)]] * 2, [10, 2000])


@pytest.fixture
def psd(tmp_path):
    def write(bands, text=None):
        rows = [(f, g) for a, b, rms in bands for f, g in ((a, 0), *((f, rms**2 / (b - a)) for f in (a, b)), (b, 0))]
        text = text or "frequency,psd\n" + "".join(f"{f},{g}\n" for f, g in rows)
        (tmp_path / "psd.csv").write_text(text, encoding="utf-8")
        return {"psd": str(tmp_path / "psd.csv"), "states": "all", "duration": 1}

    return write


def oscillator(frequencies, natural=500.0, damping=0.01, shape=None):
    ratio = np.asarray(frequencies) / natural
    shape = tensor(xx=1)[None] if shape is None else shape
    return harmonic(shape / (1 - ratio**2 + 2j * damping * ratio)[:, None, None], frequencies)


def narrow_band_life(rms, frequency, strength=1500.0, k=10):
    return strength**k / 2 / (frequency * (math.sqrt(2) * rms) ** k * math.gamma(1 + k / 2))


@pytest.mark.parametrize(("bands", "b", "lives"), BY_FLIFE)
def test_lives_are_those_of_flife(psd, bands, b, lives):
    for method, life in zip(METHODS, lives, strict=True):
        vibration = psd(bands) | {"method": method, "duration": 100}
        result = ring(LEVEL, vibration, material=BASQUIN | {"fatigue_strength_exponent": b})
        assert 100 * result.field("life") == pytest.approx(life, rel=2e-3)
        assert 100 * result.field("narrow_band_life") == pytest.approx(lives[0], rel=2e-3)
        assert result.fields["rms_stress"] == pytest.approx(100) and not doubts(result)


def test_a_narrow_band_agrees_with_rainflow_on_a_record(psd):
    seconds, rate, material = 40, 16_000, BASQUIN | {"fatigue_strength_exponent": -0.2}
    frequency = np.fft.rfftfreq(seconds * rate, 1 / rate)
    lines = ((frequency > 490) & (frequency <= 510)) * np.exp(
        2j * np.pi * np.random.default_rng(0).random(len(frequency))
    )
    record = np.fft.irfft(lines)
    record *= 100 / record.std()
    turns = record[(record - np.roll(record, 1)) * (np.roll(record, -1) - record) <= 0]
    counted = fepost.evaluate(
        uniaxial([turns]), material=material, model="basquin", plasticity="none", runout=np.inf, mean_stress="none"
    )
    for method in METHODS:
        result = ring(LEVEL, psd(NARROW) | {"method": method, "duration": seconds}, material=material)
        assert result.field("life") == pytest.approx(counted, rel=0.08)


def test_a_resonance_has_the_rms_of_miles(psd):
    result = ring(oscillator(np.arange(2, 2000, 2.0)), psd([(2, 1998, 10)]) | {"scale": -2.0})
    rms = 2 * math.sqrt(math.pi / 2 * 500 * 50 * 100 / 1996)
    assert result.fields["rms_stress"] == pytest.approx(rms, rel=1e-3)
    assert result.field("narrow_band_life") == pytest.approx(narrow_band_life(rms, 500), rel=0.015)


def test_a_sloping_spectrum_is_straight_on_log_axes(psd):
    result = ring(LEVEL, psd([], "20,1000\n2000,10\n"))
    assert result.fields["rms_stress"] == pytest.approx(math.sqrt(20_000 * math.log(100)))


def test_one_tone_and_no_stress_have_defined_lives(psd):
    solution = harmonic([[tensor(xx=1), tensor()]] * 2, [10, 2000])
    for method in METHODS:
        result = ring(solution, psd([(499.9999, 500.0001, 100)]) | {"method": method})
        assert result.field("life") == pytest.approx([narrow_band_life(100, 500), np.inf], rel=1e-3)


@pytest.mark.parametrize(
    ("steady", "mean"), [(tensor(xx=500), 500), (tensor(yy=500), 500), (tensor(xx=-300), -300), (tensor(yy=-500), 0)]
)
def test_the_mean_stress_lowers_the_strength(psd, steady, mean):
    solution = harmonic([[tensor(xx=1)]] * 2, [10, 2000], steady)
    result = ring(solution, psd(NARROW) | {"method": "narrow-band", "duration": 1000})
    assert 1000 * result.field("life") == pytest.approx(narrow_band_life(100, 500, 1500 - mean), rel=1e-3)


def test_the_low_cycle_reaches_three_times_the_rms(psd):
    solution = harmonic([[tensor(xx=-1j)]] * 2, [10, 2000], tensor(xx=700))
    result = ring(solution, psd([(490, 510, 20)]) | {"duration": 1e-6}, (0, 1))
    assert result.field("life") == pytest.approx(basquin_life(380, 380), rel=1e-5)


def test_no_life_depends_on_the_phase_the_axes_or_the_order_of_states(psd):
    rng, frequencies = np.random.default_rng(1), np.arange(400, 600, 2.0)
    shape, turn = rng.normal(size=(5, 6)) + 1j * rng.normal(size=(5, 6)), Rotation.random(random_state=2).as_matrix()
    vibration = psd([(400, 598, 2)])
    plain = ring(oscillator(frequencies, shape=shape), vibration).field("life")
    turned = oscillator(rng.permutation(frequencies), shape=rotated(shape, turn) * np.exp(0.9j))
    assert np.isfinite(plain).all() and ring(turned, vibration).field("life") == pytest.approx(plain, rel=1e-6)


@pytest.mark.parametrize("offset", [0.0, 0.2, 0.5])
@pytest.mark.parametrize("widths", [0.45, 0.6, 2.5, 20])
def test_steps_over_half_a_peaks_width_are_refused(psd, widths, offset):
    step = 10 * widths
    solution = oscillator(500 + step * (offset + np.arange(-int(450 / step), int(900 / step))))
    if widths < 0.5:
        assert np.isfinite(ring(solution, psd([(60, 1300, 10)])).field("life"))
    else:
        with pytest.raises(InputError, match="Hz apart, and the resonance"):
            ring(solution, psd([(60, 1300, 10)]))


@pytest.mark.parametrize(
    "frequencies",
    [[20, 2000], [400, *range(700, 2000, 5)], [*range(20, 300, 5), 2000], [500, *range(600, 2000, 5)]],
    ids=["only", "first", "last", "from the peak"],
)
def test_a_resonance_in_an_end_step_is_refused(psd, frequencies):
    with pytest.raises(InputError, match="Hz apart, and the resonance"):
        ring(oscillator(frequencies), psd([(frequencies[0], frequencies[-1], 10)]))


@pytest.mark.parametrize("band", [(498, 700), (300, 502), (300, 500)])
def test_fine_steps_may_end_on_a_resonance(psd, band):
    assert not doubts(ring(oscillator(np.arange(band[0], band[1] + 1, 2.0)), psd([(*band, 1)])))


@pytest.mark.parametrize(
    ("solved", "table", "doubted"),
    [
        ((20, 400), "20,30\n2500,1.5e-5\n", True),
        ((600, 2000), "400,1e-3\n600,1e-2\n2000,1\n", True),
        ((20, 1996), "10,1\n2000,1\n", False),
        ((20, 1500), "20,1\n1000,1\n2500,1e-6\n", False),
    ],
)
def test_a_slight_load_beyond_the_sweep_is_a_doubt_if_a_resonance_could_make_it_count(psd, solved, table, doubted):
    result = ring(oscillator(np.arange(solved[0], solved[1] + 1, 4.0)), psd([], table))
    assert ("spectrum_beyond_response" in doubts(result)) == doubted


def test_a_coarse_peak_that_no_load_reaches_is_no_fault(psd):
    assert np.isfinite(ring(oscillator(np.arange(10, 900, 25.0)), psd([(20, 200, 100)])).field("life"))


def test_load_beyond_the_response_is_a_doubt(psd):
    assert doubts(ring(LEVEL, psd([(1000, 3000, 100)]))) == ["spectrum_beyond_response"]


def test_yielding_is_flagged(psd):
    material = BASQUIN | {"yield_strength": 500.0}
    solution = harmonic([[tensor(xx=1)] * 2] * 2, [10, 2000], np.array([tensor(xx=150), tensor(xx=250)]))
    result = ring(solution, psd(NARROW), material=material)
    assert (result.field("status") & Status.ABOVE_YIELD > 0).tolist() == [False, True] and not doubts(result)
    assert "spectrum_yields" in doubts(ring(solution, psd([(490, 510, 180)]), material=material))


def test_the_safety_factor_scales_the_random_stress(psd):
    analysis = {"models": ["basquin"], "required_life": narrow_band_life(130, 500)}
    result = ring(LEVEL, psd(NARROW) | {"method": "narrow-band"}, analysis=analysis)
    assert result.field("safety_factor") == pytest.approx(1.3, rel=1e-3)


@pytest.mark.parametrize(
    "text",
    [
        "490,500\n510,500\n",
        "Rig 4\nPSD (N²/Hz);Frequency (Hz)\n500,0;490\n\n500,0;510\n",
        "f (kHz),G\n0.51,500\n0.49,500\n",
        "Tolerance 3 dB\nHz,radial load PSD\n490,500\n510,500\n",
        "Hz,PSD amplitude (rad²/Hz)\n490,500\n510,500\n",
        "Frequency (Hz),Slope (dB/oct),ASD (g²/Hz),Remarks\n490,0,500,flat\n510,,500,\n",
    ],
)
def test_spectra_as_people_save_them(psd, text):
    assert ring(LEVEL, psd([], text)).fields["rms_stress"] == pytest.approx(100)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("f (rad/s),G\n490,5\n510,5\n", "is in rad/s"),
        ("f,G (dB)\n490,5\n510,5\n", "not in load²/Hz"),
        ("f,G (g/√Hz)\n490,5\n510,5\n", "not in load²/Hz"),
        ("f,two-sided PSD\n490,5\n510,5\n", "one-sided"),
        ("f,log10 PSD\n490,5\n510,5\n", "not in load²/Hz"),
        ("f,Magnitude (g)\n490,5\n510,5\n", "not in load²/Hz"),
        ("CPM,G\n490,5\n510,5\n", "is in cpm"),
        ("Frequencies in rad/s\nf,G\n490,5\n510,5\n", "says 'Frequencies in rad/s'"),
        ("PSD in dB\nf,G\n490,5\n510,5\n", "says 'PSD in dB'"),
        ("Hz,psd x,y\n490,5,5\n510,5,5\n", "3 columns"),
        ("f,G\n490,-5\n510,5\n", "line 2: a value is negative"),
        ("f,G\n490,5\n520,5\n510,5\n", "line 4: the frequencies are out of order"),
        ("f,G\n490,0\n510,0\n", "holds no load"),
        ("f,x,y\n490,5,5\n510,5,5\n", "3 columns"),
        ("f,G\n3000,5\n4000,5\n", "has no load from 10 to 2000 Hz"),
    ],
)
def test_bad_spectra_are_refused(psd, text, message):
    with pytest.raises(InputError, match=message):
        ring(LEVEL, psd([], text))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"coupling": "li"}, "leave coupling out"),
        ({"runout": 1e9}, "no run-out"),
        ({"model": "swt"}, "Leave model out"),
        ({"state": 2}, "state does not go with psd"),
        ({"states": [1, 2, 3]}, "state 1 .* has no frequency"),
        ({"states": [2]}, "needs many frequencies"),
        ({"method": "dirlick"}, "Did you mean 'dirlik'"),
    ],
)
def test_bad_jobs_are_refused(psd, keys, message):
    with pytest.raises(InputError, match=message):
        ring(LEVEL, psd(NARROW) | keys)


def test_a_spectrum_may_have_a_windows_path(tmp_path):
    (tmp_path / "job.toml").write_text('psd = "loads\\rig.csv"')
    assert read_toml(tmp_path / "job.toml") == {"psd": "loads/rig.csv"}


def test_modes_and_two_sweeps_are_no_response(psd):
    with pytest.raises(InputError, match="is a mode shape"):
        ring(as_modes(LEVEL), psd(NARROW) | {"states": [2, 3]})
    with pytest.raises(InputError, match="both at 10 Hz, and differ"):
        ring(harmonic([[tensor(xx=size)] for size in (1, 1, 2, 2)], [10, 2000] * 2), psd(NARROW))


def test_explain_the_report_and_scatter_follow_the_spectrum(psd, tmp_path, capsys):
    write_solution(harmonic([[tensor(xx=1)]] * 2, [10, 2000], tensor(xx=300)), tmp_path / "part.h5")
    block = {"states": [0, 1], "count": 1, "vibration": psd(WIDE)}
    job = job_for("part.h5", [block], material=BASQUIN, analysis={"models": ["basquin"]}) | {"output": {}}
    job["reliability"] = {
        "samples": 400,
        "survival": 0.8413,
        "scatter": {"vibration": {"distribution": "normal", "sigma": 0.01}},
    }
    path, out = write_job(tmp_path / "job.toml", job), tmp_path / "out"
    assert command("reliability", path, "--out", out) == 0
    result = fepost.load_result(out)
    assert not result.summary["warnings"] and str(tmp_path / "psd.csv") in str(result.summary["inputs"])
    survival_life = result.summary["models"]["basquin"]["least_survival_life"]
    assert survival_life / result.worst.life == pytest.approx(1.01**-10, rel=0.01)
    assert "By the narrow-band bound" in (out / "report.html").read_text(encoding="utf-8")
    capsys.readouterr()
    assert command("explain", out) == 0
    assert "Random vibration" in capsys.readouterr().out
