"""The test conditions in one piece of text: a ratio, a mean stress, a temperature, or where tests were stopped."""

import re
import unicodedata
from typing import Literal, NamedTuple

import numpy as np

from fepost.fitting.columns import STRESS_UNITS, celsius
from fepost.fitting.outcomes import count_in

FLAGS = re.IGNORECASE | re.ASCII  # Chinese has no blanks, so its characters must end a word
_NUMBER = r"(?!-?0 \d\d?(?![\d°]| °))(?P<value>[-+]?(?:\d+(?:[.,]\d+)?|\.\d+))(?![\d/]|[-.,]\d)"
_IS = r"(?:\s*\(?R[σεs]?\)?)?\s*(?:[=:]|of|is|was|为)?\s*"
_DEGREES = r"(?:°|deg(?:rees?|\.)?\s*)"
_R = r"\bR([ -]?(ratio|value))?"
_GERMAN_RATIO = r"(spannungs|last|kraft)-?verh([äÄ]|ae?)ltnis"
# In order: each takes its words away from those that follow.
_STATEMENTS = [
    (key, re.compile(pattern, FLAGS))
    for key, pattern in (
        ("", r"(poisson\S*|aspect|forging|extrusion|reduction|yield|noise) ratio"),
        ("", rf"\bR\s*=?\s*{_NUMBER}\s*(mm|in\b(?! \w))"),
        ("", r"\b(report|project|rev(ision)?\.?|version|release|drawing|order) R ?-?\d[\d.]*"),
        ("", r"(un|not |no )-?notch\w*|\bkt\W*1([.,]0+)?(?![.,\d])"),
        ("stress_ratio", rf"((stress|load|force)[ -]?ratio|应力比|载荷比|{_GERMAN_RATIO}|\bR[σs]){_IS}{_NUMBER}"),
        ("strain_ratio", rf"(strain[ -]?ratio|应变比|dehnungsverh([äÄ]|ae?)ltnis|\bRε){_IS}{_NUMBER}"),
        ("ratio", rf"({_R}|^ratio)\s*(?P<equals>[=:])\s*{_NUMBER}"),
        ("ratio", rf"((?-i:{_R})(\s+|(?=0[.,]\d|-1\b))|^(r|ratio)\s+){_NUMBER}"),
        ("ratio", r"(fully|completely)[ -]reversed|(?<![\w-])zero mean stress|对称循环"),
        (
            "mean_stress",
            rf"(mean stress|平均应力|mittelspannung|(σ|\bS)m(ean)?){_IS}{_NUMBER}"
            r"\s*((?P<stress>MPa|N/mm2|ksi)|(?<=\b0)(?!\s*\w))",
        ),
        ("stopped_at", r"(run.?outs?|stopped|suspended|循环基数)[a-z\s:=>()]{0,25}(?P<count>\d([\d.,e+^x×* ]*\d)?)"),
    )
]
_NAMED_TEMPERATURE = re.compile(
    rf"(\btemp(erature?|\.)?|温度|\bT(?=\s*[=:(]))\s*[(\[/]?\s*({_DEGREES}?(?P<before>[CKF])\b[)\]]?)?{_IS}"
    rf"{_NUMBER}\s*({_DEGREES}?\s*(?P<unit>[CKF])\b)?",
    FLAGS,
)
_DEGREE_SIGN = re.compile(rf"(?<![\w.]){_NUMBER}\s*{_DEGREES}\s*(?P<unit>[CF])\b", FLAGS)
_LETTER_ONLY = re.compile(rf"(?<![\w.]){_NUMBER}\s*(?P<unit>[CFK])\b", re.ASCII)
_ROOM = re.compile(r"room[ -]temp\w*|室温|常温|(?-i:\bRT\b)", FLAGS)
_CLAUSE = re.compile(r"(;|。|,(?!\d+(?![\dCFK]))|(?<!\d),|\.\s|(?=\btest(?:ed|ing)? (?:temp|at)|试验温度))", FLAGS)
_OF_TEST = re.compile(r"test\w* (temp|at)|试验温度", FLAGS)
_TREATMENT = re.compile(
    r"\b(aged|age?ing|anneal|temper(ed|ing)|solution|quench|heat.?treat|forged|hip\b|reliev)"
    r"|\b((?-i:STA)\b|normali[sz]ed|sinter|carburi|nitrid|austeniti|rolled|extruded)|时效|固溶|回火|退火|热处理"
    r"|[CF] ?(/|x|×|for) ?[\d.]+ ?(h|hrs?|hours?|min)\b",
    FLAGS,
)
_PROPERTY = re.compile(r"yield|ultimate|\buts\b|tensile strength|modulus|hardness|屈服|抗拉|模量", FLAGS)
_SURROUNDINGS = re.compile(r"\b(lab|ambient|room|humid|rh\b|environ|cooling)|环境|实验室|室温|湿度", FLAGS)
_DESIGNATION = re.compile(
    r"\b(aisi|sae|astm|ams|uns|sus|ss|type|grade|alloy|rockwell|hr\w?|hardness|lot|batch|heat|room|rig|series|no)\W*$",
    FLAGS,
)
_STAINLESS = re.compile(r"4[1-4]0[CF]")
_SUPERSCRIPT = re.compile(r"(?<=10)(?=[⁰¹²³⁴-⁹])")

Standing = Literal["sure", "terse", "ambient", "unsure"]


class Statement(NamedTuple):
    key: str
    value: float
    standing: Standing = "sure"
    """Terse, as 650C or R-1, it may be a name. Ambient, it yields to any other. Unsure, it is only warned of."""


def plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", _SUPERSCRIPT.sub("^", text[:1000].replace("º", "°")))
    return re.sub(r"(?<![A-Za-z])([RSσ])_(?=[σεsma])", r"\1", text).translate(str.maketrans("−–_", "-- "))


def _number(match: re.Match[str]) -> float:
    return float(match["value"].replace(",", "."))


def _statement(key: str, match: re.Match[str]) -> Statement | None:
    parts = match.groupdict()
    if key == "stopped_at":
        return Statement(key, count) if (count := count_in(parts["count"])) >= 1000 else None
    if "value" not in parts:
        return Statement(key, -1.0)
    value = _number(match) * STRESS_UNITS[(parts.get("stress") or "mpa").lower()]
    if key != "ratio":
        return Statement(key, value)
    # R is also a radius and a report, and r a correlation.
    if match[0].startswith("r") and not match[0].startswith("ratio") and 0.9 < abs(value) != 1:
        return None
    if parts.get("equals"):
        return Statement(key, value) if -10 <= value < 1 or value == 10 else None
    return Statement(key, value, "sure" if "." in parts["value"] else "terse") if -1 <= value < 1 else None


def _standing_of_letter(match: re.Match[str], value: float) -> Standing | None:
    """With no degree sign, 440C may be a steel and 44 C a hardness. None where it is such a name."""
    before = match.string[: match.start()]
    if re.search(r"(\b(at|tested)|@)\s*$", before, FLAGS):
        return "sure"
    if _DESIGNATION.search(before) or re.match(r"\s*(stainless|steel)", match.string[match.end() :], FLAGS):
        return None
    if _STAINLESS.fullmatch(match[0]):
        return "unsure" if match[0] != "440C" else None
    if not (15 <= value <= 30 or abs(value) >= 100):
        return None
    return "unsure" if match["unit"] == "K" or re.search(r"\b[A-Za-z]+ +$", before) else "terse"


def _temperatures(clause: str, beside_treatment: bool) -> tuple[list[Statement], str]:
    of_test = _OF_TEST.search(clause)
    if (_TREATMENT.search(clause) or _PROPERTY.search(clause)) and not of_test:
        return [], clause
    found, rest = [], clause
    for pattern in (_NAMED_TEMPERATURE, _DEGREE_SIGN, _LETTER_ONLY):
        for match in list(pattern.finditer(rest)):
            value = float(celsius(_number(match), (match["unit"] or match.groupdict().get("before") or "c").lower()))
            if standing := _standing_of_letter(match, value) if pattern is _LETTER_ONLY else "sure":
                is_ambient = 5 <= value <= 40 and _SURROUNDINGS.search(clause) and not of_test
                found.append(Statement("temperature", value, "ambient" if is_ambient else standing))
                rest = rest.replace(match[0], " ", 1)
    if (room := _ROOM.search(rest)) and not any(5 <= statement.value <= 40 for statement in found):
        found.append(Statement("temperature", 20.0, "terse" if room[0] == "RT" else "sure"))
    if beside_treatment and not of_test:
        found = [statement._replace(standing="unsure") for statement in found]
    return found, _ROOM.sub(" ", rest)


def stated_in(text: str) -> tuple[list[Statement], str]:
    """The conditions in a text, and its other words."""
    found, text = [], plain(text)
    for key, pattern in _STATEMENTS:
        for match in list(pattern.finditer(text)):
            if not key or (statement := _statement(key, match)):
                found += [statement] if key and statement else []
                text = text.replace(match[0], " ", 1)
    parts, treated = _CLAUSE.split(text), bool(_TREATMENT.search(text))
    for at in range(0, len(parts), 2):
        temperatures, parts[at] = _temperatures(parts[at], treated)
        found += temperatures
    return [statement for statement in found if np.isfinite(statement.value)], "".join(parts)


def has_bare_temperature(text: str) -> bool:
    """Whether it says, say, T = 650, with no unit."""
    return any(not (match["unit"] or match["before"]) for match in _NAMED_TEMPERATURE.finditer(plain(text)))


def without_conditions(name: str) -> str:
    """The alloy in a cell such as 'IN718 R=0.1'."""
    found, rest = stated_in(name)
    stated = any(statement.standing in ("sure", "terse") for statement in found)
    return (re.sub(r"(?:[\s,;@/-]|\(\s*\)|\bat\b)+$", "", rest).strip(" ,;/-") or name) if stated else name
