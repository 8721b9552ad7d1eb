"""Rows that the file itself sets apart: by a column of flags, by repeated times, or by a label at its end."""

import re
from collections.abc import Collection, Iterator

import numpy as np

from fepost.errors import InputError
from fepost.formats.text.headings import split_unit
from fepost.formats.text.layout import is_number
from fepost.formats.text.table import Table
from fepost.solution import Array

_OF_GOOD = re.compile(r"(?<![a-z])(is|data)?(valid(ity)?|ok|good|healthy?|gültig)(?![a-z])|有效")
_OF_BAD = re.compile(r"(?<![a-z])(is)?(invalid|bad|err(or)?|fault|fail(ed|ure)?|dropout|stale)(?![a-z])|无效|故障")
_OF_STATE = re.compile(r"(?<![a-z])((?P<quality>quality|qual|qc|qf|dq|ssm)|flags?|status)(?![a-z])|质量|状态")
_GENERAL = re.compile(r"data|signal|sensor|sample|frame|record|channel|code|bit|word|is|数据|标志")
_YES, _NO = {"1", "true", "t", "yes", "y", "是"}, {"0", "false", "f", "no", "n", "否"}
_BAD = re.compile(r"invalid|not valid|bad|err(or)?|fault|fail\w*|ncd|nok|stale|suspect|poor|missing|无效|故障")
_MOST_STATES = 6
_FOOTER_ROWS = 6


def _bad_labels(name: str, labels: list[str], codes: Array) -> Array:
    labels = [re.sub(r"[.,]0+$", "", label.casefold()) for label in labels]
    worded = np.array([bool(_BAD.fullmatch(label)) for label in labels])
    are_codes = all(label.isdigit() or not is_number(label) for label in labels)  # unlike a control error
    if _OF_BAD.search(name):
        return worded | np.array([label in _YES or (label.isdigit() and label != "0") for label in labels]) & are_codes
    if _OF_GOOD.search(name):
        worded |= np.isin(labels, list(_NO))
        if worded.any() or _YES.issuperset(filter(None, labels)):
            return worded
    if worded.any() or len(labels) > _MOST_STATES:
        return worded
    # Nothing tells which code is the good one, but for its being the usual one.
    counts = np.bincount(codes, minlength=len(labels))
    rare = np.arange(len(labels)) != counts.argmax()
    if _OF_GOOD.search(name) or any(match["quality"] for match in _OF_STATE.finditer(name)):
        return rare
    # A mere status may be the phase of flight, which is named, or starts with another code than its usual one.
    are_numbers = all(is_number(label) or not label for label in labels)
    return rare & (are_numbers and counts.max() > 0.7 * counts.sum() and not rare[codes[0]])


def flagged(table: Table, rows: Array, channels: Collection[str]) -> Iterator[tuple[str, Array]]:
    """Each column of flags that may concern these channels, and the samples that it marks as bad."""
    used = {table.position(name) for name in channels}
    own = {word for name in channels for word in re.findall(r"[^\W_]+", name.casefold())}
    for position, name in enumerate(table.names):
        words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", split_unit(name)[0]).casefold()
        about = _OF_STATE.sub(" ", _OF_BAD.sub(" ", _OF_GOOD.sub(" ", words)))
        if about == words or position in used or table.names.count(name) > 1:
            continue
        if all(word in own or _GENERAL.fullmatch(word) for word in re.findall(r"[^\W_]+", about)):
            codes, labels = table.categories(name)
            bad = _bad_labels(words, labels, codes[rows])
            if len(samples := np.flatnonzero(bad[codes[rows]])):
                yield name, samples


def refuse_interleaved(table: Table, clock: str, time: Array, name: str, values: Array) -> None:
    """Under a coarse clock a signal moves less within a tick than from one to the next. Two signals in turn do not."""
    known = np.isfinite(time) & np.isfinite(values)
    time, values = time[known], values[known]
    repeats = np.diff(time) == 0
    if repeats.sum() < max(4, len(time) / 5) or (~repeats).sum() < 3:
        return
    within = np.median(np.abs(np.diff(values))[repeats])
    between = np.median(np.abs(np.diff(values[np.append(True, ~repeats)])))
    # A table of steps repeats a time too, and then holds its value up to the next.
    is_steps = np.mean(np.diff(values)[~repeats] == 0) > 0.5
    if within > max(3 * between, 0.002 * np.ptp(values)) and not is_steps:
        raise InputError(
            f"{table.path}: rows share their '{clock}', and '{name}' jumps to and fro among them, as if they were of "
            "several engines or sensors in turn. That would count as cycles. Give each its own column or file, or "
            "give the block time = false."
        )


def footer(table: Table, rows: Array, values: Array) -> Array:
    """Labelled samples that follow the signal's return to rest and leap to its top, as a stated limit does."""
    size = np.abs(values)
    tail = np.arange(max(len(rows) - _FOOTER_ROWS, 3), len(rows))
    texts = [cells for _, cells in table.written(rows[tail].tolist()).values()]
    labelled = [any(cell and not is_number(cell) for cell in cells) for cells in texts]
    for place, at in enumerate(tail.tolist()):
        if all(labelled[place:]) and size[at - 1] <= 0.02 * size[:at].max() and size[at] >= size[:at].max() > 0:
            return tail[place:] if size[-1] > 0.02 * size.max() else tail[:0]  # else it is one more cycle
    return tail[:0]
