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


@pytest.mark.parametrize(
    ("remark", "ran_out"),
    [
        *((words, True) for words in ("kein Bruch", "nicht gebrochen", "non-failed", "never failed", "not yet failed")),
        *((words, True) for words in ("hasn't failed", "没断", "无断裂", "不破坏", "未发生断裂", "RO at end")),
        *((words, False) for words in ("Bruch", "failed, no defects", "断口无缺陷", "No. 3 failed", "fracture")),
    ],
)
def test_a_denied_failure_is_a_runout(read, remark, ran_out):
    tests = read(f'stress_amplitude,cycles,Remarks\n500,1000,\n400,9000,"{remark}"\n')
    assert (tests.runout.tolist(), tests.unused, tests.warnings) == ([False, ran_out], (), ())


@pytest.mark.parametrize(
    "remark", ["no sign of failure", "failure not observed", "fracture: none", "未观察到断裂", "中断", "0 cracks"]
)
def test_any_other_denial_is_refused(read, remark):
    with pytest.raises(InputError, match="valid failure"):
        read(f"stress_amplitude,cycles,Remarks\n500,1000,\n400,9000,{remark}\n")


def labelled(column, *cells):
    return f"{column},stress_amplitude,cycles\n" + "".join(f"{cell},500,1000\n" for cell in cells)


def test_marks_on_a_specimens_name(read):
    assert read(labelled("Specimen", "RO", "RO-2", "S9 (RO)", "9 RO")).runout.tolist() == [False, False, True, True]
    assert "test 2 'S2*'" in read(labelled("Specimen", "S1", "S2*")).warnings[0]


def test_conditions_among_the_names(read):
    assert read(labelled("Test", "RT", "RT", "650 °C", "650C")).temperature.tolist() == [20, 20, 650, 650]
    assert read(labelled("Specimen", "S1_R=0.5", "S2 R0.5")).mean_stress.tolist() == [1500, 1500]
    tests = read(labelled("Material", "IN718 R=0.5", "IN718 (R = -1)"))
    assert (tests.mean_stress.tolist(), tests.materials()) == ([1500, 0], ["IN718"])


@pytest.mark.parametrize(
    "names", [("R-1", "R-2"), ("R 0", "R 1"), ("RT-1", "LT-1"), ("101C", "102C"), ("440C", "440C")]
)
@pytest.mark.parametrize("column", ["Specimen", "Material"])
def test_names_that_only_look_like_conditions(read, column, names):
    tests = read(labelled(column, *names))
    assert np.isnan(tests.temperature).all() and not (tests.mean_stress.any() or tests.warnings or tests.statements)


@pytest.mark.parametrize(
    "title",
    [
        *("Sa is a range", "Stresses are given as ranges", "Sa = maximum stress", "Life in reversals", "N = 2Nf"),
        *("N in 1000 cycles", "Cycles ×10³", "Life (10^3 cycles)", "N/1000", "Sm=400", "R = 50", "应力为范围"),
    ],
)
def test_words_that_change_a_columns_meaning_are_refused(read, title):
    with pytest.raises(InputError, match="not clear how"):
        read(f"{title}\n{TABLE}")


@pytest.mark.parametrize(
    "title",
    ["A = 0.82", "r = 0.98", "Stresses in hbar", "N is the count of blocks", "Waspaloy 650C", "200 MPa preload"],
)
def test_words_that_are_not_understood_are_warned_of(read, title):
    assert title in read(f"{title}\n{TABLE}").warnings[0]


@pytest.mark.parametrize(
    "title",
    [
        *("AISI 440C", "440C stainless", "Rockwell 44 C", "R 2023-114", "R 50", "Report R-12", "R² = 0.9"),
        *("Sa is the amplitude", "Sa is half the range", "Life in cycles", "Stress range 400-500 MPa", "f = 20 Hz"),
        *("Stress-life tests in air", "Yield stress = 900 MPa at 20 °C", "d = 6 mm; Rm = 1200 MPa", "Lot 120C"),
        *("Ti-6Al-4V STA 950 °C", "980C/1h + 720C/8h", "Project R 0.5", "Aspect ratio 3", "Zero mean stress"),
    ],
)
def test_harmless_titles_change_nothing(read, title):
    tests = read(f"{title}\n{TABLE}")
    assert np.isnan(tests.temperature).all() and not (tests.mean_stress.any() or tests.warnings)


def test_other_ways_to_state_a_condition(read):
    for title in ("r=0.5", "Rs=0.5", "R_s = 0.5"):
        assert read(f"{title}\n{TABLE}").mean_stress.tolist() == [1500, 1200]
    assert read("Sm = 400 MPa\n" + TABLE).mean_stress.tolist() == [400, 400]
    assert read("Stress in kgf/mm²\n" + TABLE).stress_amplitude[0] == pytest.approx(500 * 9.80665)
    assert read("Run-out at 10⁷\n" + TABLE).runout.tolist() == [False, True]
    assert not read("Life in reversals\nstress_amplitude,reversals\n500,1000\n").warnings


@pytest.mark.parametrize(
    ("title", "temperature"),
    [
        ("Lab temperature 23 °C; specimen at 1202 F", 650),
        ("Ambient 23 °C\nSpecimen temperature 1202 F", 650),
        ("Aged at 720 °C and tested at 650 °C", 650),
        ("In lab air at 650 °C", 650),
        ("IN718_650C", 650),
        ("Room temperature 23 °C", 23),
    ],
)
def test_the_specimens_temperature_among_others(read, title, temperature):
    assert read(f"{title}\n{TABLE}").temperature.tolist() == [temperature] * 2


def test_what_was_assumed_is_said(read):
    assert [text.split(": ")[1] for text in read(TABLE).assumptions] == [
        "stresses are in MPa.",
        "the tests are fully reversed (R = −1).",
    ]
    assert not read("R = -1\nstress_amplitude (MPa),cycles\n500,1000\n").assumptions


def test_a_blank_ratio_is_that_above_where_the_table_is_written_so(read):
    tests = read(labelled("R", 0.5, "", -1, ""))
    assert tests.mean_stress.tolist() == [1500, 1500, 0, 0]
    assert "row above" in tests.warnings[0]
    assert read(labelled("R", 0.5, "〃", "ditto")).mean_stress.tolist() == [1500] * 3
    for cells in (("", 0.5), (0.5, 0.5, "")):
        with pytest.raises(InputError, match="has no ratio, as others have"):
            read(labelled("R", *cells))
    assert not read("R,max_stress,min_stress,cycles\n0.5,800,400,1000\n,800,0,500\n").warnings


@pytest.mark.parametrize(
    "name", ["No. of cycles", "Number of cycles to failure Nf", "Fatigue life (cycles)", "#cycles"]
)
def test_names_for_the_life(read, name):
    assert read(f"stress_amplitude,{name}\n500,1000\n").cycles == [1000]
    assert read("stress_amplitude,No. of reversals to failure\n500,1000\n").cycles == [500]


@pytest.mark.parametrize(("name", "ran_out"), [("Failed?", False), ("Cracked", False), ("Not failed", True)])
def test_other_names_for_the_outcome(read, name, ran_out):
    assert read(labelled(name, "yes", "no")).runout.tolist() == [ran_out, not ran_out]


def test_a_test_that_a_column_calls_invalid(read):
    assert len(read(labelled("Valid", "yes", "yes"))) == 2
    with pytest.raises(InputError, match=r"line 3: .* valid failure"):
        read(labelled("Valid", "yes", "no"))


def test_the_kind_of_test_in_a_name(read):
    [warning] = read(labelled("Specimen", "smooth-1", "notched-1", "notched-2")).warnings
    assert "notched-1" in warning
    assert not read(labelled("Specimen", "unnotched-1", "axial-2")).warnings
    assert not read(labelled("Material", "Corrosion-resistant steel")).warnings
    with pytest.raises(InputError, match="not clear how"):
        read(labelled("Test", "tension-tension"))


def test_names_for_the_stress(read):
    for name, amplitude in (("Applied stress range", 250), ("Nominal stress amplitude", 500), ("Alt. stress", 500)):
        assert read(f"{name} (MPa),Endurance (cycles)\n500,1000\n").stress_amplitude == [amplitude]
    with pytest.raises(InputError, match="the stress_range or the max_stress"):
        read("Stress (MPa),cycles\n500,1000\n")
