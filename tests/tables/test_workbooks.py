"""Tables in .xlsx workbooks."""

import datetime
import zipfile

import openpyxl
import pytest
from openpyxl.styles import Font

import fepost
from fepost import InputError
from fepost.fitting.coupons import read_coupons
from fepost.formats.text.table import read_table
from fepost.preparation.recordings.channels import read_recording
from support.jobs import command

ROWS = [("time", "rpm"), (0, 0), (1, 18.125), (2, 1 / 3)]
NODES = [("node", "sxx", "syy", "szz", "sxy", "syz", "sxz"), (7, 100, 0, 0, 0, 0, 20)]


@pytest.fixture
def save(tmp_path):
    def save(change=None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        if change:
            change(book.worksheets[0])
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


def test_values_are_exact_and_a_sheet_of_notes_is_no_table(save):
    table = read_table(save(notes=[("Engine", 3), ("Logged by A",)], data=[("Flight",), (), *ROWS]))
    assert table.numbers("rpm").tolist() == [0, 18.125, 1 / 3]
    assert table.line(1) == 5
    assert "Engine 3" in [remark.text for remark in table.remarks]


def test_one_of_several_tables_must_be_named(save):
    path = save(one=ROWS, two=[("rpm",), (5,), (6,), (7,)])
    with pytest.raises(InputError, match="several sheets: 'one', 'two'"):
        read_table(path)
    assert read_table(path, sheet="Two").numbers("rpm").tolist() == [5, 6, 7]
    with pytest.raises(InputError, match="no sheet 'tow'"):
        read_table(path, sheet="tow")


def with_stored_result(path, value):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name).replace(b"<v />", b"<v/>") for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content.replace(b"<v/>", b"<v></v>").replace(b"<v></v>", b"<v>%d</v>" % value))
    return path


def test_a_formula_gives_its_stored_result_and_is_refused_without_one(save):
    rows = [*ROWS, (3, "=A5*2")]
    assert read_table(with_stored_result(save(data=rows), 6)).numbers("rpm")[-1] == 6
    with pytest.raises(InputError, match=r"formula in B5 .* no stored result"):
        read_table(save(data=rows))
    with pytest.raises(InputError, match="no stored result"):
        read_table(with_stored_result(save(data=rows), 0))


def test_a_merged_cell_holds_for_all_that_it_spans(save):
    def merge(sheet):
        for cells in ("A1:C1", "A2:A3", "B2:C2", "A4:A5"):
            sheet.merge_cells(cells)

    rows = [("Tests",), ("R", "Stress (ksi)"), (None, "max", "min"), (0.1, 100, 10), (None, 90, 9)]
    table = read_table(save(merge, data=rows))
    assert (table.numbers("R").tolist(), table.unit("min")) == ([0.1, 0.1], "ksi")


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True), "row 3 of 'data' is hidden"),
        (lambda sheet: setattr(sheet["B3"], "font", Font(strike=True)), "row 3 of 'data' is struck out"),
        (lambda sheet: setattr(sheet["B3"], "number_format", "0%"), "line 3: 'rpm' holds '1812.5%'"),
        (lambda sheet: setattr(sheet["B3"], "number_format", '0 "krpm"'), "line 3: 'rpm' holds '18.1250 krpm'"),
        (lambda sheet: setattr(sheet["B3"], "value", "18.000"), "line 3: '18.000' may be a decimal"),
        (lambda sheet: setattr(sheet["B3"], "value", "#DIV/0!"), "line 3: 'rpm' holds '#DIV/0!'"),
    ],
)
def test_what_a_sheet_leaves_unclear_is_named(save, change, said):
    with pytest.raises(InputError, match=said):
        read_table(save(change, data=ROWS)).numbers("rpm")


def test_a_workbook_cut_short_is_refused(save):
    path = save(data=ROWS)
    path.write_bytes(path.read_bytes()[:2000])
    with pytest.raises(InputError, match="incomplete"):
        read_table(path)


@pytest.mark.parametrize(
    "at",
    [lambda s: datetime.time(10, 0, s), lambda s: datetime.datetime(2024, 1, 2, 3, 4, s), datetime.timedelta],
)
def test_a_workbooks_times_are_checked(save, at):
    assert len(read_recording(save(data=[ROWS[0], (at(1), 0), (at(2), 5)]), ["rpm"]).rows) == 2
    with pytest.raises(InputError, match="goes back"):
        read_recording(save(data=[ROWS[0], (at(2), 0), (at(1), 5)]), ["rpm"])


def test_a_nodal_table_with_its_unit_in_the_title(save):
    solution = fepost.read(save(other=ROWS, stress=[("All stresses in ksi",), *NODES]), sheet="stress")
    assert solution.node_id.tolist() == [7]
    assert solution.stress[0, 0] == pytest.approx([689.476, 0, 0, 0, 0, 137.895], rel=1e-5)


TESTS = [("stress_amplitude", "cycles"), (500, 1000), (450, 9000), (400, 1e7)]


def formatted(cells, number_format):
    def change(sheet):
        for (cell,) in sheet[cells]:
            cell.number_format = number_format

    return change


def test_a_unit_in_the_format_of_a_whole_column(save):
    table = read_table(save(formatted("B2:B4", '#,##0" rpm"'), data=ROWS))
    assert (table.numbers("rpm").tolist(), table.unit("rpm")) == ([0, 18.125, 1 / 3], "rpm")
    assert read_coupons(save(formatted("A2:A4", '0" ksi"'), data=TESTS)).stress_amplitude[0] == pytest.approx(3447.38)
    with pytest.raises(InputError, match="is in MPa, but its cells show ksi"):
        read_coupons(save(formatted("A2:A4", '0" ksi"'), data=[("Sa (MPa)", "N"), *TESTS[1:]]))
    with pytest.raises(InputError, match="shown in thousands"):
        read_table(save(formatted("B2:B4", '0.0," krpm"'), data=ROWS)).numbers("rpm")


@pytest.mark.parametrize(("shown", "ran_out"), [('0" →"', True), ("0\\↑", True), ("#,##0_);\\(0\\)", False)])
def test_an_arrow_in_a_format_marks_a_runout(save, shown, ran_out):
    assert read_coupons(save(formatted("B4:B4", shown), data=TESTS)).runout.tolist() == [False, False, ran_out]


def test_a_ratio_in_the_sheets_name_or_the_page_header(save):
    def header(sheet):
        sheet.oddHeader.center.text = "R = 0.5, page &P"

    for path in (lambda: save(**{"IN718_R=0.5": TESTS}), lambda: save(header, data=TESTS)):
        assert read_coupons(path()).mean_stress.tolist() == [1500, 1350, 1200]


def test_notes_beside_a_table(save):
    rows = [TESTS[0], (*TESTS[1], None, "R =", 0.5), (*TESTS[2], None, "by A"), (*TESTS[3], None, "run-out")]
    tests = read_coupons(save(data=[*rows, (None, None, None, "checked")]))
    assert (tests.mean_stress.tolist(), tests.runout.tolist()) == ([1500, 1350, 1200], [False, False, True])
    with pytest.raises(InputError, match="line 3: 1 stands beside the table"):
        read_table(save(data=[*TESTS[:2], (*TESTS[2], 1), TESTS[3], TESTS[3]]))


def test_validate_takes_a_sheet(save, tmp_path, capsys):
    path = save(one=ROWS, two=[("runout", *TESTS[0]), ("yes", 400, 1e7)])
    assert command("validate", path, "--material", "TC4", "--sheet", "two", "--out", tmp_path / "out") == 2
    assert "only run-outs" in capsys.readouterr().err
