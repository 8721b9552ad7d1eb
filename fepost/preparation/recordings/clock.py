"""A history's column of time: which it is, what it reads, and that it runs forward."""

import datetime
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fepost.errors import InputError
from fepost.formats.text.headings import split_unit
from fepost.formats.text.table import Table
from fepost.solution import Array

_TIME = re.compile(
    r"(elapsed|rel(ative)?|abs(olute)?|flight|test|run|total|local|utc|gmt|date|sample)?"
    r"(time(stamp)?|zeit|temps|tiempo)(s|secs?|seconds|ms|min|h|hours|utc|gmt|ofday|elapsed)?\d?"
    r"|t(s|sec|ms|\d)?|elapsed|utc|gmt|clock|secs?|seconds|uhrzeit|(飞行|相对|采样)?时间戳?|时刻"
)
_MAY_BE_TIME = re.compile(r"time|zeit|时间|[(\[/ _](m?s|secs?|seconds)[)\]]?$", re.IGNORECASE)
_DURATION = re.compile(r"duration|dauer|dwell|hold|step|delta|interval|^dt|Δ|持续|间隔|m/s", re.IGNORECASE)
_DATE = re.compile(r"date|datum|日期")
_COUNTER = re.compile(r"index|sample(no|number)?|no|nr|序号")
_TIME_UNIT = re.compile(r"[muµμ]?s|sec.*|min.*|h|hrs?|hours?|.*:.*|秒")
_STAMP = re.compile(
    r"(?P<date>\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|\d\d?[- ][a-z]{3,9}[- ]\d{2,4}|[a-z]{3,9} \d\d?, \d{4})?[ T]*"
    r"(?P<clock>\d+(?::\d\d?){1,3}(?:[.,]\d+)?)? ?(?P<half>[AP]M)? ?(?:Z|UTC|(?P<zone>[-+]\d\d):?(?P<zone_min>\d\d))?",
    re.IGNORECASE,
)
_DAY = 86400.0
_OTHERWISE = "If that column is not the time of each row, give the block time = false, or name the right one."


class Clock(NamedTuple):
    name: str
    time: Array
    """NaN where a row states none."""
    words: dict[int, str]
    """By row, the cells that are no time."""
    periods: tuple[float, ...]
    """After how long it may start again from 0, as at midnight."""


def _named(table: Table, pattern: re.Pattern[str]) -> list[str]:
    found = []
    for spellings in zip(table.names, table.over, strict=True):
        for name in spellings:
            bare = split_unit(name)[0]
            if pattern.fullmatch(re.sub(r"[\s_./-]", "", bare.casefold())):
                unit = table.unit(name).casefold()
                is_temperature = re.fullmatch(r"T\d?|t\d", bare) and not _TIME_UNIT.fullmatch(unit)
                if not is_temperature and not re.fullmatch(r"(°|deg ?)?[cfk]|℃", unit):
                    found.append(name)
                    break
    return found


def time_columns(table: Table, channels: Sequence[str]) -> list[str]:
    """Where each channel has a time of its own, it is the nearest on its left. A date or a count may stand in."""
    used = [table.position(name) for name in channels]
    first = [name for name in table.names[:1] if _MAY_BE_TIME.search(name) and not _DURATION.search(name)]
    for candidates in (_named(table, _TIME), first, _named(table, _DATE), _named(table, _COUNTER)):
        names = [name for name in candidates if table.position(name) not in used]
        if names:
            on_left = [[name for name in names if table.position(name) < position] for position in used]
            return list(dict.fromkeys(left[-1] if left else names[0] for left in on_left)) or names[:1]
    return []


def _day(date: str, days: dict[str, float]) -> float:
    """Day and month can't be told apart unless the year comes first; other dates count in order of appearance."""
    if date not in days:
        try:
            parts = re.fullmatch(r"(\d{4})\D(\d\d?)\D(\d\d?)(?:[ T]00:00:00)?", date)
            days[date] = datetime.date(*map(int, parts.groups())).toordinal() if parts else len(days)
        except ValueError:
            days[date] = len(days)
    return days[date] * _DAY


def _seconds(text: str, days: dict[str, float]) -> float | None:
    stamp = _STAMP.fullmatch(text)
    if not stamp or not (stamp["date"] or stamp["clock"]):
        return None
    parts = [float(part) for part in (stamp["clock"] or "0").replace(",", ".").split(":")]
    if len(parts) == 2 and (stamp["date"] or stamp["half"]):
        parts.append(0.0)
    if stamp["half"]:
        parts[0] = parts[0] % 12 + 12 * (stamp["half"].upper() == "PM")
    seconds = sum(part * size for part, size in zip(reversed(parts), (1, 60, 3600, _DAY), strict=False))
    if stamp["zone"]:
        seconds -= 3600 * int(stamp["zone"]) + 60 * int(stamp["zone"][0] + stamp["zone_min"])
    return seconds + (_day(stamp["date"], days) if stamp["date"] else 0.0)


def read_clock(table: Table, name: str) -> Clock:
    time, texts = table.readings(name)
    words: dict[int, str] = {}
    days: dict[str, float] = {}
    colons = 0
    for row, text in texts.items():
        if (seconds := _seconds(text, days)) is None:
            words[row] = text
        else:
            time[row], colons = seconds, max(colons, text.count(":"))
    dates = [date for date in _named(table, _DATE) if date != name]
    if dates and colons and not days:
        codes, labels = table.categories(dates[0])
        if all(_STAMP.fullmatch(labels[code]) and labels[code] for code in np.unique(codes[np.isfinite(time)])):
            time += np.array([_day(label, days) for label in labels])[codes]
    # 23:59 and 59:59 are both followed by 00:00.
    return Clock(name, time, words, (1440.0, 3600.0) if colons == 1 else (_DAY,))


def running_time(table: Table, clock: Clock, rows: Array) -> Array:
    """The time of each of these rows, with midnights added. Refuses one that goes back."""
    time = clock.time[rows]
    stated = np.flatnonzero(np.isfinite(time))
    steps = np.diff(time[stated])
    added = np.zeros(len(steps))
    for period in clock.periods:
        added[(steps + period > 0) & (steps + period < period / 24) & (time[stated[:-1]] <= period)] = period
    if len(back := np.flatnonzero(steps + added < 0)):
        pair = rows[stated[back[0] : back[0] + 2]].tolist()
        (_, before), (line, after) = table.written(pair).values()
        at = table.position(clock.name)
        raise InputError(
            f"{table.path}, line {line}: '{clock.name}' goes back from {before[at]:.40} to {after[at]:.40}"
            f"{f', and {len(back) - 1:,} more times' * (len(back) > 1)}. The order of the rows decides the cycles: "
            f"sort them by time, and give each flight a file or a running time. {_OTHERWISE}"
        )
    time[stated[1:]] += np.cumsum(added)
    # Rows between two ticks of a coarse clock are spread evenly, and those beyond its ends go on at its pace.
    ticks = stated[np.append(True, steps + added > 0)]
    if len(ticks) < 2:
        return np.arange(len(rows), dtype=float)
    index, pace = np.arange(len(rows)), np.median(np.diff(time[ticks]) / np.diff(ticks))
    return np.interp(index, ticks, time[ticks]) + pace * (index - index.clip(ticks[0], ticks[-1]))
