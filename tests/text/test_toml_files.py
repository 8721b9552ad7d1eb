import pytest

from fepost.errors import InputError
from fepost.formats.text.toml import read_toml


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        path = tmp_path / "job.toml"
        path.write_bytes(text.encode(encoding))
        return read_toml(path)

    return read


@pytest.mark.parametrize(
    ("name", "encoding"), [("叶片", "gbk"), ("aubé °C", "cp1252"), ("叶片", "utf-16"), ("叶片", "utf-8-sig")]
)
def test_encodings(read, name, encoding):
    assert read(f'[a]\r\nname = "{name}"\r\n', encoding) == {"a": {"name": name}}


@pytest.mark.parametrize(
    ("line", "value"),
    [
        ("k = 0,4  # as fitted", 0.4),
        ("k = -0,082", -0.082),
        ("k = 1,5e7", 1.5e7),
        ("k = \u22120.5", -0.5),
        ("k = [0,1]", [0, 1]),
        ("k = True", True),
        ("k = [“a”，‘b’]", ["a", "b"]),
        ('k = "the “hot” case – 1,5"  # it\'s "so', "the “hot” case – 1,5"),
        (r'k = "results\new\blade.rst"', r"results\new\blade.rst"),
        (r'k = "C:\Users\li\a.rst"', r"C:\Users\li\a.rst"),
        (r'k = "\\server\runs\a.rst"', r"\\server\runs\a.rst"),
        (r'k = ["C:\\runs\\", "b"]', ["C:\\runs\\", "b"]),
        (r'k = "a \"b\" \u00b0"', 'a "b" °'),
        (r'k = "a \"b\", c"', 'a "b", c'),
        (r'k = "a \"b\""', 'a "b"'),
        (r"k = 'C:\runs'", r"C:\runs"),
        ('k = ""', ""),
        ("Fatigue job for blade 7\n\nk = 1", 1),
        ("叶片寿命\nk = 1", 1),
    ],
)
def test_what_can_mean_only_one_thing(read, line, value):
    assert read(line + "\n") == {"k": value}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[duty]\ncount = 1,306", "line 2.*Write 1306 or 1.306"),
        ("a = { scale = 0,2 }", "line 1.*decimal point"),
        ("a = 1\nname = GH4169", "line 2.*straight quotes"),
        ("t = 650 °C", "without a unit"),
        ("k = .4", "digit on each side"),
        ("a = 1\na = 2\n", "line 2.*twice"),
        ("youngs_modulus 200000\nb = 1", "line 1.*key = value"),
        ("name: steel\nb = 1", "line 1.*key = value"),
        ("a = 1\nsome words here\n", "line 2.*remark"),
        ("a = [1, 2\n\n", "line 1.*brackets"),
        ('path = "runs\\"', "forward slashes"),
        ("a = " + "[" * 5000, "nested"),
    ],
    ids=lambda text: text[:20],
)
def test_other_slips_are_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_paths_get_forward_slashes_and_other_text_does_not(tmp_path):
    text = r"""
    title = 'a\b'
    plugins = ["mine\new.py"]
    source = { Path = 'runs\a.rst', mesh = "runs\\a.cdb" }
    duty.blocks = [{ history = "flights\today.csv" }]
    """
    (tmp_path / "job.toml").write_text(text)
    assert read_toml(tmp_path / "job.toml") == {
        "title": "a\\b",
        "plugins": ["mine/new.py"],
        "source": {"Path": "runs/a.rst", "mesh": "runs/a.cdb"},
        "duty": {"blocks": [{"history": "flights/today.csv"}]},
    }
