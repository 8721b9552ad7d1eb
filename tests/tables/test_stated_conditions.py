"""Whatever a table of coupon tests says about them is used, named or refused."""

from pathlib import Path

import numpy as np
import pytest

from fepost import InputError
from fepost.fitting.coupons import read_coupons
from fepost.material import load_material

CASES = Path(__file__).with_name("cases")
TABLE = "stress_amplitude,cycles\n500,1000\n400,10000000\n"


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "tests.csv").write_text(text, encoding="utf-8")
        return read_coupons(tmp_path / "tests.csv")

    return read


@pytest.mark.parametrize(
    "name",
    [
        "coupon-ratio-ignored/above.csv",
        "coupon-ratio-ignored/chinese.csv",
        "coupon-units-lost/row-above.csv",
        "coupon-runouts-as-failures/remarks.csv",
        "coupon-files-refused/chinese.csv",
        "coupon-files-refused/workbook.xlsx",
    ],
)
def test_each_case_gives_the_tests_of_its_clean_file(name):
    tests, right = read_coupons(CASES / name), read_coupons((CASES / name).with_name("right.csv"))
    for field in ("stress_amplitude", "mean_stress", "cycles", "runout"):
        assert getattr(tests, field).tolist() == getattr(right, field).tolist()
    assert not (right.unused or right.warnings or right.statements)


def test_refusals_name_the_right_cause():
    with pytest.raises(InputError, match="'min_stress' has no unit, and the file uses ksi"):
        read_coupons(CASES / "coupon-units-lost/first-column.csv")
    with pytest.raises(InputError, match=r"maximum stress alone .* stress_ratio"):
        read_coupons(CASES / "misleading-messages/max-stress-only.csv")
    with pytest.raises(InputError, match="without quotes"):
        load_material(CASES / "misleading-messages/quoted.toml")


@pytest.mark.parametrize(
    "text",
    [
        "Axial tests at R = 0.5\n" + TABLE,
        "Load ratio (R):,0.5\n" + TABLE,
        "R,0.5\n" + TABLE,
        "应力比R＝0.5，频率 10 Hz\n" + TABLE,
        "Series 4;R=0,5\n" + TABLE.replace(",", ";"),
        TABLE + "# all at a stress ratio of 0.5\n",
        "stress_amplitude,cycles,R=0.5\n500,1000\n400,10000000\n",
        "stress_amplitude,cycles,note\n500,1000,R=0.5\n400,10000000,R = 0.5\n",
        "stress_amplitude,note,cycles,note\n500,,1000,R=0.5\n400,a,10000000,R=0.5\n",
        "应力幅值σa/MPa,应力比R,寿命Nf/次\n500,0.5,1000\n400,0.5,10000000\n",
        "Stress,Stress,Life\namplitude,mean,Nf\n500,1500,1000\n400,1200,10000000\n",
    ],
)
def test_a_stress_ratio_wherever_it_is_stated(read, text):
    assert read(text).mean_stress == pytest.approx([1500, 1200])


@pytest.mark.parametrize(
    ("title", "temperature"),
    [
        ("GH4169 at 650 °C", 650),
        ("Test temperature (°F),1202", 650),
        ("T = 923.15 K", 650),
        ("试验温度：650℃", 650),
        ("R=-1,650C", 650),
        ("In air at room temperature", 20),
        ("Aged at 720 °C", np.nan),
        ("S45C, Poisson's ratio 0.3, R = 25 mm, 2024-03-01", np.nan),
    ],
)
def test_a_stated_temperature(read, title, temperature):
    tests = read(f"{title}\n{TABLE}")
    np.testing.assert_array_equal(tests.temperature, [temperature] * 2)
    assert (tests.mean_stress.tolist(), tests.warnings) == ([0, 0], ())
    assert title[:3] in tests.statements[0]


def test_stated_units(read):
    assert read("All stresses in ksi\n" + TABLE).stress_amplitude[0] == pytest.approx(3447.38)
    assert read("Strains in %\nstrain_amplitude,cycles\n0.05,1000\n").strain_amplitude[0] == pytest.approx(5e-4)
    assert read("E (GPa),200\n" + TABLE).stress_amplitude[0] == 500


@pytest.mark.parametrize("remark", ["Run out", "RO", "did not fail", "stopped, no failure", "未断", "Durchläufer"])
@pytest.mark.parametrize("name", ["Comment", ""])
def test_a_runout_among_the_remarks(read, name, remark):
    tests = read(f'stress_amplitude,{name},cycles\n500,no run-out,1000\n450,broke,2000\n400,"{remark}",9000\n')
    assert tests.runout.tolist() == [False, False, True]


def test_a_stated_end_of_the_tests(read):
    assert read("Run-out at 10^7 cycles\n" + TABLE).runout.tolist() == [False, True]
    assert "exactly 10000000 cycles" in read(TABLE + "390,1e7\n").warnings[0]


def test_a_condition_that_the_fit_cannot_use_is_warned_of(read):
    assert "test 2 '*'" in read("stress_amplitude,cycles,note\n500,1000,\n400,9000,*\n").warnings[0]
    assert "Rotating bending" in read("Rotating bending\n" + TABLE).warnings[0]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("R = 0.1 and R = -1\n" + TABLE, "another is stated too"),
        ("R = 0,1\n" + TABLE, "not clear how"),
        ("Stress ratio\n0.1\n" + TABLE, "not clear how"),
        ("Lives in thousands of cycles\n" + TABLE, "not clear how"),
        ("stress_amplitude,cycles\n500,1000\n# R = 0.1\n400,9000\n", "line 3.*or which"),
        ("R = 0.1\nstress_amplitude,R,cycles\n500,-1,1000\n", "line 3.*differs from the 0.1"),
        ("UTS 150 ksi\n" + TABLE, "uses ksi elsewhere"),
        ("S2 was a run-out\n" + TABLE, "no test is marked"),
        ("600,200,old\nstress_amplitude,cycles,no\n500,1000,1\n", "numbers above the header"),
        ("strain_amplitude (%),plastic_strain_amplitude,cycles\n0.5,0.05,1000\n", "has no unit"),
        ("stress_amplitude,cycles,note\n500,1000,broke in the grip\n", "line 2.*valid failure"),
        ("stress_amplitude,cycles,note\n500,1000,run-out; retested and failed\n", "valid failure"),
        ("stress_amplitude,cycles,Kt\n500,1000,3\n", "notched"),
        ("stress_amplitude,cycles,名义应力\n500,1000,3\n", "seems to describe"),
    ],
)
def test_what_is_unclear_is_refused(read, text, said):
    with pytest.raises(InputError, match=said):
        read(text)
