"""Tables of creep tests as people make them give the clean table's numbers, or a message that names the cause."""

import numpy as np
import openpyxl
import pytest

from fepost.errors import InputError
from fepost.fitting.creep_columns import is_creep_table
from fepost.fitting.creep_tests import read_creep_tests
from fepost.fitting.from_creep_tests import fit_creep
from fepost.formats.text.table import read_table
from fepost.material import Material

HEAT, STRESS = np.array([650, 650, 650, 700, 700, 700.0]), np.array([700, 600, 500, 500, 400, 300.0])
HOURS = np.array([66.5, 477, 3400, 84, 540, 3000])
CLEAN = "temperature (°C),stress (MPa),rupture time (h)"
KSI = 6.894757293168


@pytest.fixture
def write(tmp_path):
    def write(header, *columns, separator=","):
        columns = columns or (HEAT, STRESS, HOURS)
        rows = [separator.join(map(str, row)) for row in zip(*np.broadcast_arrays(*columns), strict=True)]
        (tmp_path / "creep.csv").write_text("\n".join([header, *rows, ""]), encoding="utf-8")
        return tmp_path / "creep.csv"

    return write


@pytest.mark.parametrize(
    ("header", "heat", "stress", "time"),
    [
        ("T (°C),σ (MPa),t (h)", HEAT, STRESS, HOURS),
        ("T/K,Stress/MPa,t_r/h", HEAT + 273.15, STRESS, HOURS),
        ("Temp F,Stress ksi,Life hrs", HEAT * 1.8 + 32, STRESS / KSI, HOURS),
        ("temperature_k,stress_psi,rupture_time_s", HEAT + 273.15, 1e3 * STRESS / KSI, 3600 * HOURS),
        ("Test temperature [deg C],Applied stress σ [N/mm²],Time to rupture tr [min]", HEAT, STRESS, 60 * HOURS),
        ("Temperature,Stress,Time\n°C,MPa,days", HEAT, STRESS, HOURS / 24),
        ("试验温度/℃,应力/MPa,持久寿命/h", HEAT, STRESS, HOURS),
        ("Temperatur in °C,Spannung in MPa,Bruchzeit in h", HEAT, STRESS, HOURS),
        (
            "Temperatures in K; times in minutes; stresses in ksi\ntemp,stress,time",
            HEAT + 273.15,
            STRESS / KSI,
            60 * HOURS,
        ),
        ("temp (°C),stress (MPa),Hours to rupture", HEAT, STRESS, HOURS),
        ("temp (°C),stress (MPa),time", HEAT, STRESS, [f"{hours} h" for hours in HOURS]),
    ],
)
def test_names_and_units(write, header, heat, stress, time):
    path = write(header, heat, stress, time)
    assert is_creep_table(read_table(path))
    tests = read_creep_tests(path)
    np.testing.assert_allclose([tests.temperature, tests.stress, tests.hours], [HEAT, STRESS, HOURS], rtol=1e-9)
    assert not (tests.runout.any() or tests.assumptions or tests.warnings or tests.unused)


@pytest.mark.parametrize(
    ("name", "factor"),
    [
        ("Minimum creep rate (%/h)", 100),
        ("creep rate %/h", 100),
        ("MCR [s⁻¹]", 1 / 3600),
        ("steady-state creep rate/h-1", 1),
        ("min. creep rate (%/1000 h)", 1e5),
        ("Creep rate (10^-6/h)", 1e6),
        ("creep_rate_pct_per_hour", 100),
        ("稳态蠕变速率/(%·h⁻¹)", 100),
    ],
)
def test_units_of_rate(write, name, factor):
    tests = read_creep_tests(write(f"T (°C),stress (MPa),{name}", HEAT, STRESS, factor * 0.01 / HOURS))
    np.testing.assert_allclose(tests.rate, 0.01 / HOURS)


def test_rates_as_powers_of_ten_and_bounds(write):
    cells = ["1.5×10⁻⁴", "2 x 10^-5", "<3e-6", "1.2E-04", "2*10-5", "3,3e-6"]
    tests = read_creep_tests(write("T (°C);stress (MPa);creep rate (1/h)", HEAT, STRESS, cells, separator=";"))
    np.testing.assert_allclose(tests.rate, [1.5e-4, 2e-5, 3e-6, 1.2e-4, 2e-5, 3.3e-6])
    assert np.flatnonzero(tests.rate_is_bound).tolist() == [2]


@pytest.mark.parametrize(
    ("title", "last", "column", "usual", "mark"),
    [
        *(("", last, "note", "", "") for last in (">3000", "3000+", "3000→", '">3,000"', "> 3000 h", "3000 (runout)")),
        ("", 3000, "status", "ruptured", "running"),
        ("", 3000, "Ruptured?", "Y", "N"),
        ("", 3000, "Remarks", "", "discontinued"),
        ("", 3000, "interrupted", "no", "yes"),
        ("", 3000, "备注", "", "未断"),
        ("", 3000, "Remarks", "", "not ruptured"),
        ("Tests were stopped at 125 days\n", 3000, "status", "failed", ""),
    ],
)
def test_runout_marks(write, title, last, column, usual, mark):
    tests = read_creep_tests(write(f"{title}{CLEAN},{column}", HEAT, STRESS, [*HOURS[:5], last], [usual] * 5 + [mark]))
    assert (np.flatnonzero(tests.runout).tolist(), tests.hours[5]) == ([5], 3000)


def test_a_workbook_with_a_title_and_merged_temperatures(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["Stress rupture of heat 7"],
        [],
        CLEAN.split(","),
        *zip(HEAT, STRESS, [*HOURS[:5], ">3000"], strict=True),
    ):
        book.active.append(list(row))
    book.active.merge_cells("A4:A6")
    book.save(tmp_path / "creep.xlsx")
    tests = read_creep_tests(tmp_path / "creep.xlsx")
    np.testing.assert_allclose([tests.temperature, tests.hours, tests.runout], [HEAT, HOURS, [0] * 5 + [1]])


@pytest.mark.parametrize(("unit", "heat"), [("MPa", HEAT + 273), ("MPa", HEAT * 1.8 + 32), ("ksi", HEAT)])
def test_a_wrong_unit_that_makes_the_alloy_impossibly_strong_is_a_doubt(write, unit, heat):
    tests = read_creep_tests(write(f"T (°C),stress ({unit}),time (h)", heat, STRESS, HOURS))
    assert "no steel or superalloy" in fit_creep(tests, Material("x", {})).rupture.curve.doubt


def test_kelvin_headed_as_celsius_is_warned_of_in_a_weak_alloy_too(write):
    assert "look like kelvin" in read_creep_tests(write(CLEAN, [823, 873, 923] * 2, STRESS / 5, HOURS)).warnings[0]


def test_a_test_that_outlasted_the_stated_stop_counts_as_broken(write):
    assert np.flatnonzero(read_creep_tests(write(f"Tests were stopped at 3000 h\n{CLEAN}")).runout).tolist() == [5]


def test_the_temperature_of_a_heat_treatment_is_not_that_of_the_test(write):
    tests = read_creep_tests(
        write("Heat treatment,Test,Test\ntemperature (°C),stress (MPa),life (h)", 720, STRESS, HOURS)
    )
    assert np.isnan(tests.temperature).all()


def test_an_assumed_celsius_goes_into_every_run(write):
    tests = read_creep_tests(write("temperature,stress,rupture_hours"))
    assert "taken as °C" in fit_creep(tests, Material("x", {})).rupture.curve.caution


@pytest.mark.parametrize(
    ("header", "columns", "message"),
    [
        ("T (°C),stress (MPa),rupture time", (), "has no unit"),
        ("T (°C),stress (MPa),rupture time (fortnights)", (), "not known"),
        ("T (°C),stress (MPa),creep rate", (), "has no unit"),
        ("T (°C),stress (MPa),creep rate (%)", (), "not known"),
        ("T (°C),stress (MPa),creep rate (1/h)", (), "far too fast"),
        ("temperature,stress (MPa),time (h)", (HEAT + 273, STRESS, HOURS), "do not look like °C"),
        ("temperature,stress (ksi),time (h)", (HEAT, STRESS / KSI, HOURS), "US units"),
        ("T (°F),stress,time (h)", (), "uses °F"),
        ("T (°C),stress (MPa),time to 1% strain (h)", (), "no column of times"),
        ("T (°C),stress (MPa),log time (h)", (), "no column of times"),
        ("Time to 0.2 % creep\nT (°C),stress (MPa),time (h)", (), "time to some strain"),
        (f"Times in minutes\n{CLEAN}", (), "against"),
        (f"Lives in thousands\n{CLEAN}", (), "not clear"),
        (f"R = 0.1\n{CLEAN}", (), "as for fatigue"),
        (f"Some tests are run-outs\n{CLEAN}", (), "no test is marked"),
        (f"{CLEAN},cycles", (HEAT, STRESS, HOURS, 1000), "fatigue tests"),
        (f"{CLEAN},Kt", (HEAT, STRESS, HOURS, 3), "notched"),
        (f"{CLEAN},duration (h)", (HEAT, STRESS, HOURS, HOURS), "Keep one"),
        (f"{CLEAN},remark", (HEAT, STRESS, HOURS, [""] * 5 + ["interrupted"]), "valid failure"),
        (f"{CLEAN},creep rate (1/s)", (HEAT, STRESS, HOURS, 0.01 / HOURS), "over 100 %"),
        (CLEAN, (HEAT, STRESS, [*HOURS[:5], "(3000)"]), "line 7"),
        (CLEAN, (HEAT, STRESS, [*HOURS[:5], ">3.000"]), "thousands"),
        (CLEAN, (HEAT, STRESS, [*HOURS[:5], ""]), "no result"),
        (CLEAN, (HEAT, STRESS, 3600 * HOURS), "57 years"),
        (f"{CLEAN},creep rate (1/h)", (HEAT, STRESS, HOURS, 0.01 / HOURS / 3600), "units of both"),
        (f"{CLEAN},notched", (HEAT, STRESS, HOURS, ["no"] * 5 + ["yes"]), "line 7: the specimen is notched"),
        (f"{CLEAN},type", (HEAT, STRESS, HOURS, ["unnotched"] * 5 + ["V-notch"]), "line 7: the specimen is notched"),
        ("T (°C),stress (MPa),time (h),creep strain (%)", (HEAT, STRESS, HOURS, 1), "time to some strain"),
        (f"log10 of rupture times\n{CLEAN}", (), "logarithms"),
        ("temp (°),stress (MPa),time (h)", (HEAT + 273, STRESS, HOURS), "do not look like °C"),
        ("T = 923\nstress (MPa),time (h)", (STRESS, HOURS), "do not look like °C"),
        ("Temperature: 1000\nstress (ksi),time (h)", (STRESS / KSI, HOURS), "US units"),
        ("IN718 at 1200 F\nstress,time (h)", (STRESS / KSI, HOURS), "uses °F"),
        (CLEAN, (HEAT, -STRESS, HOURS), "above 0"),
    ],
)
def test_unclear_tables_are_refused(write, header, columns, message):
    with pytest.raises(InputError, match=message):
        read_creep_tests(write(header, *columns))


@pytest.mark.parametrize("header", ["max stress,N,duration (h)", "Sa,life,strain rate (1/s)", "stress,life,T"])
def test_fatigue_tables_are_not_taken_for_creep(write, header):
    assert not is_creep_table(read_table(write(header)))
