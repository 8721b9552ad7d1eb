import numpy as np
import pytest

from fepost.errors import InputError
from fepost.formats.text import cells
from fepost.formats.text.table import read_table


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        path = tmp_path / "flight.csv"
        path.write_bytes(text.encode(encoding))
        return read_table(path, **options)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "time,rpm\n0,900\n0.5,1800.25\n1,0\n",
        "time,rpm\n0,900\n0.5,1800.25\n1,0",
        "TIME;RPM\r\n0;900\r\n0,5;1800,25\r\n1;0\r\n",
        'sep=;\n"time";"rpm"\n"0";"900"\n"0,5";"1800,25"\n"1";"0"\n',
        'time,rpm\n0,900\n"0,5","1800,25"\n1,0\n',
        "time\trpm\n0\t900\n0,5\t1800,25\n1\t0\n",
        "time,rpm\n-,-\n0,900\n0.5,1800.25\n1,0\n",
        "time,rpm,gear\n0,900\ntime,rpm,gear\n0.5,1800.25,1\n1,0,1\n",
        "time|rpm\n0|900\n0.5|1800.25\n1|0\n",
        "  time   rpm\n-----  ----\n  0  900\n 0,5   1800,25\n 1 0\n",
        "time (s) rpm (1/min)\n0 900\n0.5 1800.25\n1 0\n",
        "# time rpm\n0e0 9e2\n5e-1 1.80025e3\n1 0\n",
        "Flight 12, engine 3\nrate,100\n\ntime, rpm\ns, 1/min\n0, 900\n,\n0.5, 1800.25\n\n1, 0\n\n",
        "Flight,,\n,,\ntime [s],rpm [1/min],\n0,900,\n0.5,1800.25,\n1,0,,,\n",
        "time,rpm\n[s],\n# take-off, wet\n0,900\n0.5,1800.25\ntime,rpm\n# 2 landing\n1,0\n",
        ',time,rpm,note\n0,0,900,"a; b,\nc"\n1,0.5,1800.25\n2,1,0,x y\n',
        "clock;time;rpm\n12:00:01;0;900\n12:00:02;0,5;1800,25\n12:00:03;1;0\n",
    ],
)
def test_the_same_table_however_it_is_saved(read, text):
    table = read(text)
    assert table.numbers("Time").tolist() == [0, 0.5, 1]
    assert table.numbers("rpm").tolist() == [900, 1800.25, 0]
    assert len(table) == 3


@pytest.mark.parametrize("text", ["rpm\n1.5\n2\n", "rpm\n1,5\n2\n", "rpm\n1,5\n2,0\n", "Flight one\nrpm\n1,5\n2,0\n"])
def test_one_column(read, text):
    assert read(text).numbers("rpm").tolist() == [1.5, 2]


def test_names_units_and_texts(read, monkeypatch):
    monkeypatch.setattr(cells, "BLOCK_BYTES", 16)
    table = read('试样,应力 (MPa),T,note\n-,,℃,\nA1,800,650,"ran\nout ""x"""\nA1,700,650\n007,,20,断裂\n', "gbk")
    assert table.names == ["试样", "应力 (MPa)", "T", "note"]
    assert (table.has("应力"), table.has("strain")) == (True, False)
    assert (table.unit("应力"), table.unit("t")) == ("MPa", "℃")
    assert table.texts("试样") == ["A1", "A1", "007"]
    assert table.texts("note") == ['ran\nout "x"', "", "断裂"]
    assert table.line(2) == 6
    np.testing.assert_array_equal(table.numbers("应力", allow_missing=True), [800, 700, np.nan])


@pytest.mark.parametrize("text", ["1,5 2\n3,5 4\n", "Run two\n1.5,2\n3.5,4\n", "a;b\n1,5;2\n3,5;4\n"])
def test_given_names(read, text):
    assert read(text, names=["x", "y"]).numbers("x").tolist() == [1.5, 3.5]


@pytest.mark.parametrize("text", ["t,rpm\n0,1.234\n", "t;rpm\n0,5;1,234\n", "t\trpm\n0.5\t1.234\n"])
def test_three_decimals_where_the_mark_is_clear(read, text):
    assert read(text).numbers("rpm").tolist() == [1.234]


@pytest.mark.parametrize(
    "text",
    [
        't,rpm\n0.5,900\n1,"18,000"\n',
        't,rpm\n0,900\n1,"18,000.0"\n',
        "t;rpm\n0,5;900\n1;18.000\n",
        "t;rpm\n0;900\n1;18.000,0\n",
        "t;rpm\n0;900\n1;18\u00a0000\n",
        "t;rpm\n0;900\n1;18'000\n",
    ],
)
def test_thousands_where_the_file_shows_that_they_are(read, text):
    assert read(text).numbers("rpm").tolist() == [900, 18000]


@pytest.mark.parametrize(
    "header",
    ["id,s/ksi", "id,s_ksi", "id,s in ksi", "id,s/(ksi)", ",ksi\nid,s", "no,Stress (ksi)\nid,s", "id,s\n-,ksi"],
)
def test_a_unit_wherever_it_stands(read, header):
    assert read(f"{header}\n1,2\n").unit("s") == "ksi"


def test_names_above_a_row_of_unknown_units(read):
    assert read("N1,N2\nfan,core\n1,2\n").numbers("n2").tolist() == [2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t;rpm\n0;900\n1;18.000\n", "line 3: '18.000' may be a decimal or may mean 18000"),
        ("t;rpm\n0,5;1.234\n1;18.000\n", "line 2: '1.234' may be"),
        ('t,rpm\n0,900\n1,"18,000"\n', "line 3: '18,000' may be"),
        ('t,rpm\n0.5,"2,5"\n1,"18,000"\n', "line 3: '18,000' may be"),
        ("t\trpm\n0\t18,000\n", "line 2: '18,000' may be"),
        ("rpm\n900\n18,000\n17,500\n", "line 3: '18,000' may be"),
        ("t;rpm\n0;900\n1;18.00,5\n", "line 3: 'rpm' holds '18.00,5'"),
        ("rpm,t\n1,2\nt,rpm,g\n0,1,2\n1,2,3\n2,3,4\n", "two tables"),
        ("t,rpm\n0,900\n1,18,000\n2,0\n3,0\n", "line 3.*3 values.*2 columns"),
        ("t,rpm\n0,5,900,5\n1,5,800,5\n", "semicolons"),
        ("t,rpm\n0,900\n\n1,\n2,5\n", "line 4: 'rpm' is empty"),
        ("t,rpm\n0,\n1,2\n2,5\n", "line 2: 'rpm' is empty"),
        ("t,rpm\n0,900\n1\n", "line 3: 'rpm' is empty"),
        ("t,rpm\n0,#N/A\n1,5\n2,5\n", "line 2: 'rpm' holds '#N/A'"),
        ("rpm\n5\n#N/A\n5\n", "line 3: 'rpm' holds '#N/A'"),
        ("t,rpm\n0,1\n1,nan\n", "line 3: 'rpm' holds 'nan'"),
        ("t,rpm\n0,1\n1,inf\n", "line 3: 'rpm' holds 'inf'"),
        ("t rpm x\n0 1 2\n1 2\n2 3 4\n", "line 3.*2 values"),
        ("t,rpn\n0,1\n", "no column 'rpm'. Did you mean 'rpn'"),
        ("rpm,RPM\n0,1\n", "columns 1 and 2"),
        ("0,1\n2,3\n", "header"),
        ("t,rpm\n", "no rows"),
        ("", "no rows"),
        ("PK\x03\x04 1,2", "workbook"),
        ("t,rpm\n0,1.0e+03\n1,2.0e+03\n2,3.0", "cut short"),
    ],
)
def test_refusals_name_the_place(read, text, message):
    with pytest.raises(InputError, match=rf"flight\.csv.*{message}"):
        read(text).numbers("rpm")
