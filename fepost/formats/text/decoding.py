"""From bytes to text: UTF-8, UTF-16, UTF-32, GBK or Windows-1252, with any line ending.

All that leaves this module has "\\n" line endings and no byte-order mark. The encoding of a file that does not mark
it is judged from its bytes. Digits are the same in all the candidates, so a misjudgement can garble only a name.
"""

import codecs
import io
import re
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import Any, TextIO

from fepost.errors import InputError

BLOCK_BYTES = 1 << 20

_WIDE_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# Two-byte UTF-8 outside the everyday Latin, Greek, Cyrillic, Hebrew and Arabic letters.
_UNUSUAL = re.compile(
    "[\u0180-\u0217\u021c-\u02d9\u02db-\u0385\u03cf-\u03ff\u0460-\u048f\u0492-\u05cf\u05eb-\u0620\u0653-\u07ff]"
)
_NON_ASCII = re.compile(r"[^\x00-\x7f]+")
_JUDGED_CHARACTERS = 2000


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _WIDE_MARKS:
        if head.startswith(mark):
            return encoding
    sample = head[:4096]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 8 and min(even, odd) <= max(even, odd) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _reads_as_chinese(text: str) -> bool:
    """Western text is often valid GBK too, but then gives rare characters, one at a time, inside Latin words."""
    votes = judged = 0
    for run in _NON_ASCII.finditer(text):
        neighbours = text[max(run.start() - 1, 0) : run.start()] + text[run.end() : run.end() + 1]
        letters = sum(character.isalpha() for character in neighbours)
        for character in run.group()[:_JUDGED_CHARACTERS]:
            code = character.encode("gb2312", "ignore")
            everyday = bool(code) and code[0] < 0xD8
            if not code:
                votes -= 1
            elif len(run.group()) > 1:
                votes += 2
            else:
                votes += 1 if letters < (2 if everyday else 1) else -1
            judged += 1
        if judged > _JUDGED_CHARACTERS:
            break
    return votes > 0


def _narrow_encoding(data: bytes) -> str:
    if data.isascii() or data.startswith(codecs.BOM_UTF8):
        return "utf-8"
    as_utf8 = _decoded(data, "utf-8")
    if as_utf8 is not None:
        # A short Chinese word, such as that for "blade", can be valid UTF-8 by chance.
        by_chance = _UNUSUAL.search(as_utf8) and max(as_utf8) < "\u0800" and _decoded(data, "gb2312")
        return "gb18030" if by_chance else "utf-8"
    patched = data.decode("utf-8", "replace")
    strays = patched.count("\ufffd")
    if len(patched) - len(patched.encode("ascii", "ignore")) > 4 * strays and not _UNUSUAL.search(patched):
        return "utf-8"  # but for a few bytes pasted from elsewhere
    as_gbk = _decoded(data, "gb18030")
    return "gb18030" if as_gbk is not None and _reads_as_chinese(as_gbk) else "cp1252"


def _plain(text: str) -> str:
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")


def decode_head(head: bytes) -> str:
    """The `head` of a file as text, for recognising its format. Never raises, whatever the bytes are."""
    # The last line may be cut in the middle of a character.
    whole_lines = head[: head.rfind(b"\n") + 1] if len(head) > 4096 and b"\n" in head else head
    return _plain(head.decode(_wide_encoding(head) or _narrow_encoding(whole_lines), "replace"))


def _chunks(path: Path, size: int) -> Iterator[bytes]:
    """The file's bytes, in an encoding in which ASCII stands for itself."""
    try:
        with Path(path).open("rb") as file:
            encoding = _wide_encoding(file.read(4096))
            file.seek(0)
            chunks: Iterator[bytes] = iter(lambda: file.read(size), b"")
            if encoding is None:
                yield from chunks
            else:
                yield codecs.BOM_UTF8
                yield from (text.encode() for text in codecs.iterdecode(chunks, encoding, "replace"))
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the path; in a job it is relative to the job file.") from None
    except OSError as failure:
        raise InputError(f"{path} can't be opened: {failure.strerror}. Name a file that you may read.") from failure


def _whole_lines(chunks: Iterator[bytes]) -> Iterator[bytes]:
    pending: list[bytes] = []
    for chunk in chunks:
        # A "\r" at the very end may be half of "\r\n".
        end = (chunk.rfind(b"\n") + 1) or (chunk.rfind(b"\r", 0, -1) + 1)
        if end:
            yield b"".join([*pending, chunk[:end]])
            pending = []
        pending.append(chunk[end:])
    if rest := b"".join(pending).rstrip(b"\x1a"):  # the end-of-file mark that `copy` appends on Windows
        yield rest


def read_blocks(path: Path, size: int = BLOCK_BYTES) -> Generator[bytes, None, None]:
    """Stream the file at `path`, in any usual encoding, as UTF-8 blocks of whole lines and about `size` bytes.

    Every block ends with a newline, except the last of a file that does not.
    """
    encoding = None
    for block in _whole_lines(_chunks(path, size)):
        if not block.isascii():
            text = _decoded(block, encoding) if encoding else None
            if text is None:
                encoding = _narrow_encoding(block)
                text = block.decode(encoding, "replace")
            block = text.replace("\ufeff", "").encode()
        if b"\r" in block:
            block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if block:
            yield block


def read_text(path: Path) -> str:
    """The whole file at `path` as text, whatever its encoding and line endings."""
    return b"".join(read_blocks(path)).decode()


class _BlockStream(io.RawIOBase):
    def __init__(self, path: Path) -> None:
        self._blocks = read_blocks(path)
        self._unread = memoryview(next(self._blocks, b""))

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._unread = self._unread or memoryview(next(self._blocks, b""))
        count = min(len(buffer), len(self._unread))
        buffer[:count], self._unread = self._unread[:count], self._unread[count:]
        return count

    def close(self) -> None:
        self._blocks.close()
        super().close()


def open_text(path: Path) -> TextIO:
    """A file as a stream of text lines, for use in a `with` statement. It can't seek."""
    return io.TextIOWrapper(io.BufferedReader(_BlockStream(path)), encoding="utf-8", newline="\n")
