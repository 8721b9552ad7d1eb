import numpy as np
import pytest

from fepost.errors import InputError
from fepost.formats.text.decoding import decode_head, open_text, read_blocks, read_text

CHINESE = ["叶片", "转速", "状态", "榫头", "轮盘 GH4169", "温度℃", "盘", "A区", "一级涡轮叶片", "时"]
WESTERN = ["°C", "é", "température (°C)", "Größe", "créé", "µm", "N/mm²", "TENSÃO", "rotação", "“a”", "Düse"]
UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [(name, "gbk") for name in CHINESE]
    + [(name, "cp1252") for name in WESTERN]
    + [(name, "utf-8") for name in [*CHINESE, *WESTERN, "σ", "лопатка"]]
    + [("叶片 °C", encoding) for encoding in UNICODE],
)
def test_names_in_short_files_come_out_right(tmp_path, name, encoding):
    text = f"time,{name}\n0,1\n"
    path = tmp_path / "short.csv"
    path.write_bytes(text.encode(encoding))
    assert read_text(path) == decode_head(path.read_bytes()) == text


@pytest.mark.parametrize("encoding", [*UNICODE, "gbk"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("size", [1, 7, 64])
def test_blocks_hold_whole_lines(tmp_path, encoding, ending, size):
    text = "first\n\n" + "1 2 3\n" * 20 + "一级叶片\nlast"
    path = tmp_path / "lines.txt"
    path.write_bytes(text.replace("\n", ending).encode(encoding))
    blocks = list(read_blocks(path, size))
    assert b"".join(blocks).decode() == text
    assert all(block.endswith(b"\n") for block in blocks[:-1])
    with open_text(path) as file:
        assert list(file) == text.splitlines(keepends=True)


def test_a_head_cut_inside_a_character_keeps_its_encoding():
    assert decode_head(("叶片\n" * 2000).encode()[:-2]).startswith("叶片\n")


def test_a_stray_byte_spoils_only_itself():
    assert decode_head("Düse, créé à 20 °C ".encode() + b"\xe9") == "Düse, créé à 20 °C \ufffd"


def test_any_bytes_can_be_sniffed():
    random = np.random.default_rng(0)
    for start in (b"", b"\xff\xfe", b"\xff\xfe\0\0", b"\xef\xbb\xbf"):
        for length in (0, 1, 3, 5000):
            assert "\r" not in decode_head(start + random.bytes(length))


@pytest.mark.parametrize("reader", [read_text, open_text])
def test_a_missing_file_is_named(tmp_path, reader):
    with pytest.raises(InputError, match=r"absent\.csv: no such file"):
        reader(tmp_path / "absent.csv")
