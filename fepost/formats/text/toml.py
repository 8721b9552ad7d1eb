"""Job and material files: TOML as people type it."""

import re
import tomllib
from pathlib import Path
from typing import Any

from fepost.errors import InputError
from fepost.formats.text.decoding import read_text

_LARGEST_BYTES = 10_000_000
_PLACE = re.compile(r"\s*\(at (?:line (\d+), column \d+|end of document)\)")
_PIECE = re.compile(
    r"(?P<kept>\"\"\"[\s\S]*?\"\"\"|'''[\s\S]*?'''|'[^'\n]*'|#.*)"
    r'|"(?P<plain>(?:\\.|[^"\\\n])*)"'
    r"|[“„](?P<curly>[^“”\"\n]*)[”“\"]"
    r"|‘(?P<curly_single>[^‘’'\n]*)[’']"
    r'|(?P<unclosed>["“„‘].*)'
    r"|(?P<other>[\u00a0\u3000\u2212\u2013＝，])",
)
_TYPED = {"\u00a0": " ", "\u3000": " ", "\u2212": "-", "\u2013": "-", "＝": "=", "，": ","}
_ESCAPE = re.compile(r"\\(?:\\|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8})")
_COMMA_NUMBER = re.compile(r"([^=#]+=\s*)([-+]?\d+),(\d+)((?:[eE][-+]?\d+)?)(\s*(?:#.*)?)")
_PATH_KEYS = {"path", "mesh", "file", "history", "psd", "plugins", "posterior"}
_BOOLEAN = re.compile(r"([^=#]+=\s*)(true|false)(\s*(?:#.*)?)", re.IGNORECASE)


def _straightened(piece: re.Match[str]) -> str:
    if piece["kept"] or piece["unclosed"] or piece["other"]:
        return _TYPED.get(piece[0], piece[0])
    content = piece["plain"] or piece["curly"] or piece["curly_single"] or ""
    # In "results\new.rst" the backslash belongs to a Windows path; nothing in these files needs a control character.
    if "\\" in _ESCAPE.sub("", content) and '"' not in content:
        content = content.replace("\\", "\\\\")
    return f'"{content}"'


def _repaired(line: str) -> str:
    """The line with a slip put right that can mean only one thing."""
    if match := _BOOLEAN.fullmatch(line):
        return match[1] + match[2].lower() + match[3]
    if (match := _COMMA_NUMBER.fullmatch(line)) and not _may_be_grouped(match):
        return f"{match[1]}{match[2]}.{match[3]}{match[4]}{match[5]}"
    return line


def _may_be_grouped(match: re.Match[str]) -> bool:
    return len(match[3]) == 3 and not match[4] and 0 < abs(int(match[2])) < 1000


def _cure(line: str) -> str:
    if (match := _COMMA_NUMBER.fullmatch(line)) and _may_be_grouped(match):
        return f"Write {match[2]}{match[3]} or {match[2]}.{match[3]}, whichever you mean"
    if "\\" in line:
        return "Write paths with forward slashes"
    if re.search(r"=\s*[-+]?\d[\d.]*[, ']\d", line):
        return "Write numbers with a decimal point and no thousands separators, and lists in [brackets]"
    if re.search(r"[=,\[]\s*[-+]?\.\d|\d\.(?![\d\w])", line):
        return "Put a digit on each side of a decimal point, as in 0.5 or 5.0"
    if re.search(r"=\s*[-+]?\d[\d.eE+-]*\s*[^\d\s.eE+,}#-]", line):
        return "Write the number alone, without a unit"
    if re.match(r"[^=]+=\s*[^\W\d]", line):
        return 'Put text in straight quotes, as in name = "text"'
    if re.match(r"\s*[^=\"'\[]*[^\x00-\x7f][^=]*=", line):
        return 'Put a name that is not in plain English letters in quotes, as in "name" = value'
    if "=" not in line and not line.lstrip().startswith("["):
        return "Write settings as key = value, and start a remark with #"
    return "Check its quotes, brackets and commas, and that no key or [table] is given twice"


def _is_title(lines: list[str], index: int) -> bool:
    """Words above the first setting. A lone word, or words ending in a number, may be a mistyped setting instead."""
    first = all(not line.strip() or line.lstrip().startswith("#") for line in lines[:index])
    line = lines[index].strip()
    return first and not re.search(r"[=\[\]]", line) and not re.fullmatch(r"\w+(\s*:.*|\s+\S*[\d\"']\S*)?", line, re.A)


def _with_slashes(value: Any, is_path: bool = False) -> Any:
    """Paths with forward slashes, which every system takes."""
    if isinstance(value, dict):
        return {key: _with_slashes(item, key.lower() in _PATH_KEYS) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_slashes(item, is_path) for item in value]
    return value.replace("\\", "/") if is_path and isinstance(value, str) else value


def read_toml(path: Path) -> dict[str, Any]:
    """Read a TOML file in any usual encoding.

    Slips that can mean only one thing are accepted: curly quotes, backslashes in paths, `k = 0,4`, `True` and a title
    line. Any other is refused with its line and the cure.
    """
    if Path(path).is_file() and Path(path).stat().st_size > _LARGEST_BYTES:
        raise InputError(f"{path} is far too large to be a job or material file. Name the .toml file instead.")
    typed = read_text(path)
    if "\0" in typed:
        raise InputError(f"{path} is not a text file. Name the .toml file instead.")
    lines = _PIECE.sub(_straightened, typed).split("\n")
    titles = 0
    while True:
        try:
            return dict(_with_slashes(tomllib.loads("\n".join(lines))))
        except RecursionError:
            raise InputError(f"{path} has brackets nested too deeply. Check that each one is closed.") from None
        except ValueError as failure:
            problem = str(failure)
        place = _PLACE.search(problem)
        index = int(place[1]) - 1 if place and place[1] else len("\n".join(lines).rstrip().split("\n")) - 1
        if titles < 3 and _is_title(lines, index):
            lines[index], titles = "", titles + 1
        elif (repaired := _repaired(lines[index])) != lines[index]:
            lines[index] = repaired
        else:
            shown = typed.split("\n")[index].strip()
            raise InputError(
                f"{path}, line {index + 1}: '{shown:.80}' is not valid TOML ({_PLACE.sub('', problem):.100}). "
                f"{_cure(lines[index])}."
            )
