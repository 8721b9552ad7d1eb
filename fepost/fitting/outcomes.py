"""How each coupon test ended: after how many cycles, and whether it broke."""

import re

import numpy as np

from fepost.errors import InputError
from fepost.fitting.column_names import MEANING, Column, is_label, squeezed
from fepost.fitting.columns import PLAIN_NUMBER, refuse_row, unknown_unit
from fepost.formats.text.table import Table
from fepost.solution import Array

LIVES, OUTCOMES = ("cycles", "reversals"), ("runout", "failed", "status")
_BREAK = r"(?:fail|br[eo]a?k|fractur|ruptur|crack|bruch|gebrochen|versag|ausf[aä]ll|(?:an)?riss|rompu)\w*"
_NOT = r"(?:\b(?:no[nt]?|never|without|w/o|kein\w*|nicht|ohne|sans|pas)|n['’]t)"
_CHINESE_BREAK, _CHINESE_NOT = r"(?:断裂?|失效|破坏|开裂|裂纹)", "[未没沒无無不非]"
RAN_OUT = re.compile(
    r"r[ua]n.?outs?|censored|suspended|survived|intact|\bdnf\b"
    rf"|(?:{_NOT}(?:[ _-](?:yet|been|a|any|de))*|\bun)[ _-]?{_BREAK}"
    rf"|{_CHINESE_NOT}(?:有|曾|见|发生|出现|发现|疲劳)*{_CHINESE_BREAK}"
    r"|(?<![\w-])(?-i:R[./]?O)\.?(?![\w-]| ?\d+$)|^r[./]?o\.?$|^(stopped|discontinued)$|(^|(?<=\d) ?)(→|->)$"
    r"|^(test )?(still )?(running|in progress|on-?going|continuing)$"
    r"|durchl(ä|ae?)ufer|越出|溢出|^通过$",
    re.IGNORECASE,
)
_BROKE = re.compile(rf"\b{_BREAK}|\b(no|not an?) run.?out|bruch|(?<!中)断|失效|破坏", re.IGNORECASE)
# A denial near a word of failure, in a form that RAN_OUT does not know, must not pass for a failure.
_DENIED = re.compile(
    rf"{_NOT}\b(?!\.? ?\d)[^,;.]*{_BREAK}|{_CHINESE_NOT}[^,;，；。]*{_CHINESE_BREAK}|yet to {_BREAK}|{_BREAK}.free"
    rf"|\b(?:neither|nil|zero|0|cannot) (?:to )?{_BREAK}|{_CHINESE_BREAK}(?:せず|なし|しな)"
    rf"|(?:{_BREAK}|{_CHINESE_BREAK})[^,;，；。]*?(?:\b(?:no|none|nein|false)\W*$|[否无]$|未(?:发生|出现)"
    rf"|{_NOT} (?:yet|observed|found|seen|detected|reached|occur))",
    re.IGNORECASE,
)
_UNCLEAR = re.compile(
    r"invalid|not valid|\bvoid|discard|exclu|ignore|reject|outlier|stopped|halted|interrupt|abort|terminat"
    r"|discontinu|removed|re-?test|grip|thread|buckl|outside|overload|无效|作废|剔除|中[止断]|停|夹",
    re.IGNORECASE,
)
RUNOUT_MARK = re.compile(
    r"^(>=?|≥|＞)\s*|\s*(\+|[→↑⇒➔➝⟶]|-+>|\(?(run.?out|r[./]?o\.?)\)?|[(（]?未断[)）]?)$", re.IGNORECASE
)
_VALID = re.compile(r"(test )?valid(ity| test)?\??|gültig|(是否)?有效", re.IGNORECASE)
_FOOTNOTE = re.compile(r"[*†‡→↑]|[(（][^\d()（）]+[)）]")
_YES, _NO = {"1", "yes", "y", "true", "t", "x", "是", "ja"}, {"0", "no", "n", "false", "f", "否", "nein"}
_LIFE_UNITS = {"cycles": ("cycle", "次", "周", "周次"), "reversals": ("reversal", "次")}
_AGREEMENT = 0.03


def count_in(text: str) -> float:
    text = re.sub(r"\s*[x×*]\s*10\^|^10\^", lambda match: "e" if match.start() else "1e", text)
    if re.fullmatch(r"[1-9]\d{0,2}([, '\u00a0\u202f]\d{3})+|[1-9]\d{0,2}(\.\d{3}){2,}", text):
        return float(re.sub(r"\D", "", text))  # a count of cycles is whole, so these marks group thousands
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text) or not PLAIN_NUMBER.fullmatch(text):
        return np.nan
    return float(text.replace(",", "."))


def _counts(table: Table, key: str, column: Column) -> tuple[Array, Array]:
    """The cycles of each test, and which are marked as run-outs, as in >1e7."""
    if column.unit and column.unit not in _LIFE_UNITS[key] and MEANING.get(column.unit) != key:
        raise unknown_unit(table, column, "cycles or reversals")
    texts = table.texts(column.name)
    counts = np.array([count_in(RUNOUT_MARK.sub("", text)) for text in texts])
    empty = np.array([not text for text in texts])
    refuse_row(table, empty, f"'{column.name}' is empty, which is not a count of {key}. Start a remark with '# '.")
    wrong = ~(np.isfinite(counts) & (counts >= 1) & (counts <= 1e13))
    refuse_row(
        table,
        wrong,
        f"'{column.name}' holds '{texts[int(wrong.argmax())]:.40}', which is not a count of {key}. "
        "Write a whole number with no thousands separator, or >1e7 for a test stopped there.",
    )
    return counts / (2 if key == "reversals" else 1), np.array([bool(RUNOUT_MARK.search(text)) for text in texts])


def _verdict(text: str) -> float:
    """1 for words that tell of a run-out, 0 for a failure, and NaN for neither or both."""
    negated = re.sub(r"\b(no|not an?) run.?out", "failed", text, flags=re.IGNORECASE)
    rest = RAN_OUT.sub("", negated)
    ran_out, broke = rest != negated, bool(_BROKE.search(rest))
    return float(ran_out) if ran_out != broke and not _DENIED.search(rest) else np.nan


def _marks(table: Table, key: str, column: Column) -> Array:
    """1 for a run-out, 0 for a failure, and NaN where a run-out column is left empty."""
    ran_out, failed = {"runout": (_YES, _NO), "failed": (_NO, _YES)}.get(key, (set(), set()))
    texts, marks = table.texts(column.name), []
    for text in texts:
        word = squeezed(re.sub(r"[.,]0+$", "", text))
        marks.append(1.0 if word in ran_out else 0.0 if word in failed else _verdict(text))
    wrong = np.isnan(marks) & np.array([bool(squeezed(text)) or key == "failed" for text in texts])
    wrong |= np.array([bool(_UNCLEAR.search(RAN_OUT.sub("", text))) for text in texts])
    cure = "runout or failed" if key == "status" else "yes or no"
    refuse_row(table, wrong, f"'{column.name}' holds '{texts[int(wrong.argmax())]:.40}'. Write {cure}.")
    return np.array(marks)


def _marks_in_remarks(table: Table, remarks: list[str], where: str, is_settled: Array) -> Array:
    """1 where a remark tells of a run-out. One that casts doubt on a test needs a column to settle it."""
    marks = np.array([_verdict(text) for text in remarks])
    doubtful = [any(words.search(text) for words in (_UNCLEAR, RAN_OUT, _DENIED)) for text in remarks]
    unclear = np.array(doubtful) & (marks != 1) & ~is_settled
    unclear &= np.array([not re.fullmatch(r"(no|not an?) run.?out", text, re.IGNORECASE) for text in remarks])
    refuse_row(
        table,
        unclear,
        f"{where} says '{remarks[int(unclear.argmax())]:.60}', so it is not clear whether the test is a valid failure. "
        "Delete the row, or settle it with yes or no in a column named runout.",
    )
    return np.where(marks == 1, 1.0, np.nan)


def _comments(table: Table) -> list[str]:
    """For each test, what stands in its row but in no column."""
    by_line: dict[int | None, list[str]] = {}
    for remark in table.remarks:
        by_line.setdefault(remark.line, []).append(remark.text)
    return ["; ".join(by_line.get(line, ())) for line, _ in table.written(range(len(table))).values()]


def _remarks_by_test(table: Table, others: dict[str, list[str]]) -> dict[str, list[str]]:
    remarks = {f"'{name}'": texts for name, texts in others.items()}
    for name in filter(is_label, others):  # a specimen may be called RO
        remarks[f"'{name}'"] = [text * (text.upper() != "RO") for text in others[name]]
    for name in filter(_VALID.fullmatch, others):
        remarks[f"'{name}'"] = ["not valid" if squeezed(text) in _NO else text for text in others[name]]
    return remarks | {"a comment": _comments(table)}


def unread_remarks(
    table: Table, others: dict[str, list[str]], runout: Array, understood: set[str]
) -> tuple[list[str], list[str]]:
    """The columns that gave nothing; and warnings, since a word beside only some of the tests may set those apart."""
    unused, warnings = [], []
    for name, texts in [*others.items(), ("a comment", _comments(table))]:
        is_read = {text: text in understood or np.isfinite(_verdict(text)) for text in set(texts) if text}
        if is_label(name):
            texts = [text * bool(_FOOTNOTE.search(text)) for text in texts]
        elif name in others and is_read and not any(is_read.values()):
            unused.append(name)
        marked = [row for row, text in enumerate(texts) if text and not (runout[row] or is_read[text])]
        sets_apart = "" in texts or any(is_read.values())
        if sets_apart and not all(PLAIN_NUMBER.fullmatch(texts[row]) for row in marked):
            listed = ", ".join(f"test {row + 1} '{texts[row]:.40}'" for row in marked[:5])
            warnings.append(
                f"Tests count as valid failures whatever {repr(name) if name in others else name} says of them: "
                f"{listed}. Mark any run-outs in a column named runout."
            )
    return unused, warnings


def read_outcomes(
    table: Table, columns: dict[str, Column], others: dict[str, list[str]], stopped_at: Array | float
) -> tuple[Array, Array]:
    """Each test's cycles, and whether it ran out. One that reached `stopped_at` did, unless it is marked as broken."""
    given = [_counts(table, key, columns[key]) for key in LIVES if key in columns]
    if not given:
        raise InputError(f"{table.path} has no column of lives. Name it 'cycles' or 'reversals'.")
    cycles, runout = given[0][0], given[0][1] | given[-1][1]
    differ = np.abs(given[-1][0] / cycles - 1) > _AGREEMENT
    refuse_row(table, differ, "the reversals are not twice the cycles. Keep one of the two columns.")
    return cycles, with_marks(table, columns, others, runout, cycles >= stopped_at)


def with_marks(
    table: Table, columns: dict[str, Column], others: dict[str, list[str]], runout: Array, reached_stop: Array
) -> Array:
    """The run-outs so far, with those that other columns or remarks mark, and unmarked ones that reached the stop."""
    stated = [_marks(table, key, columns[key]) for key in OUTCOMES if key in columns]
    is_settled = np.any([runout, *map(np.isfinite, stated)], axis=0)
    for where, remarks in _remarks_by_test(table, others).items():
        stated.append(_marks_in_remarks(table, remarks, where, is_settled))
    runout = np.any([runout, reached_stop & ~is_settled, *(marks == 1 for marks in stated)], axis=0)
    for marks in stated:
        refuse_row(table, runout & (marks == 0), "the test is marked both as a run-out and as a failure. Keep one.")
    return runout
