import numpy as np
import pytest

from fepost.errors import InputError
from fepost.formats.text import cells
from fepost.formats.text.numbers import Rows, RowStore, Text, scan


@pytest.fixture
def parts_of(tmp_path):
    def parts_of(text, separator=None):
        path = tmp_path / "report.txt"
        path.write_text(text, encoding="utf-8")
        return list(scan(path, separator))

    return parts_of


@pytest.mark.parametrize(
    ("line", "values"),
    [
        ("195  0.37061      0.61454E-001-0.16304", [195, 0.37061, 0.061454, -0.16304]),
        ("1234567-0.5-100.25+.5", [1234567, -0.5, -100.25, 0.5]),
        ("1.5D+02 0.123-100 0.5+101 1e3 0. -649.827E-03", [150, 0.123e-100, 0.5e101, 1000, 0, -0.649827]),
        ("1\t8500,\t-9,1176e-002-100,5", [1, 8500, -0.091176, -100.5]),
        ("7 NaN -nan \u22122.5", [7, np.nan, np.nan, -2.5]),
    ],
)
def test_spellings_of_numbers(parts_of, line, values):
    (rows,) = parts_of(line + "\n")
    np.testing.assert_array_equal(rows.numbers(), [values])


@pytest.mark.parametrize("style", ["{!r}", "{:.5E}", "{:.18e}", "{:.25f}"])
def test_values_are_those_of_float(parts_of, style):
    random = np.random.default_rng(1)
    words = [style.format(x) for x in (random.normal(size=5000) * 10.0 ** random.integers(-40, 40, 5000)).tolist()]
    values = np.concatenate([rows.values[:, 0] for rows in parts_of("\n".join(words) + "\n")])
    np.testing.assert_allclose(values, [float(word) for word in words], rtol=3e-16 if "25" in style else 0)


@pytest.mark.parametrize("row", ["3 ******", "3 1.2.3", "3 1,234.5", "2024-01-05", "3 1e999", "3 0.5E", "*** 1"])
def test_a_damaged_row_is_refused_with_its_line(parts_of, row):
    header, rows, damaged, footer = parts_of(f"NODE SX\n\n1 2\n\n2 3\n{row}\nMINIMUM 2\n")
    assert (header.line, rows.lines.tolist(), footer.line, footer.damaged) == (1, [3, 5], 7, False)
    with pytest.raises(InputError, match="line 6"):
        damaged.refuse_if_damaged()


def test_blocks_join_without_loss(parts_of, monkeypatch):
    monkeypatch.setattr(cells, "BLOCK_BYTES", 50)
    store, lines = RowStore(2), []
    for part in parts_of("".join(f"page\n\n{node} {node}.5\n" for node in range(300))):
        if isinstance(part, Rows):
            store.append(part.numbers(width=2))
            lines += part.lines.tolist()
    np.testing.assert_array_equal(store.finish(), np.arange(300)[:, None] + [0, 0.5])
    assert lines == list(range(3, 901, 3))


def test_separated_rows_split_where_their_text_changes(parts_of):
    header, *runs = parts_of('Frame,Node,S\n"a, ""1""", 1, 0.5\n"a, ""1""", 2,"1.5"\nb,1,2.5\n,,\nb,2,\n', ",")
    assert isinstance(header, Text)
    assert [run.labels for run in runs] == [{0: 'a, "1"'}, {0: "b"}, {0: "b", 2: ""}]
    np.testing.assert_array_equal(runs[0].numbers([1, 2]), [[1, 0.5], [2, 1.5]])
    with pytest.raises(InputError, match="line 6: column 3 is empty"):
        runs[2].numbers([1, 2])


@pytest.mark.parametrize(
    ("text", "separator", "message"),
    [
        ("1 0.5\n2 1,234\n", None, "'0.5' in line 1 and '1,234' in line 2"),
        ("1 1.50E+02\n2 2.50E+02\n3 3.50E+0", None, "cut short"),
        ("1,1.50E+02\n2,2.50E+02\n3,3.5", ",", "cut short"),
        ("1   1.5\n2  12.5\n3  12", None, "cut short"),
        ('1,2\n3,"4\n5,6\n', ",", "line 2: a quotation mark"),
    ],
)
def test_refusals(parts_of, text, separator, message):
    with pytest.raises(InputError, match=message):
        parts_of(text, separator)


def test_a_whole_last_number_needs_no_line_break(parts_of):
    (rows,) = parts_of("1 1.50E+02\n2 2.50E+02\n3 3.50E+02")
    assert rows.values[:, 1].tolist() == [150, 250, 350]
