"""A history's column of time: which it is, what it reads, and that it runs forward."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fepost.errors import InputError
from fepost.formats.text.headings import split_unit
from fepost.formats.text.table import Table
from fepost.preparation.recordings.stamps import DAY, from_packed, midnights, split_stamp
from fepost.solution import Array

_TIME = re.compile(
    r"(elapsed|rel(ative)?|abs(olute)?|flight|test|run|total|local|utc|gmt|date|sample)?"
    r"(time(stamp)?|zeit|temps|tiempo)(s|secs?|seconds|ms|min|h|hours|utc|gmt|ofday|elapsed)?\d?"
    r"|t(s|sec|ms|\d)?|elapsed|utc|gmt|clock|secs?|seconds?|uhrzeit|(飞行|相对|采样)?时间戳?|时刻"
)
_MAY_BE_TIME = re.compile(r"time|zeit|时间|[(\[/ _](m?s|secs?|seconds)[)\]]?$", re.IGNORECASE)
_DURATION = re.compile(r"duration|dauer|dwell|hold|step|delta|interval|^dt|Δ|持续|间隔|m/s", re.IGNORECASE)
_DATE = re.compile(r"date|datum|日期")
_COUNTER = re.compile(r"index|sample(no|number)?|no|nr|序号")
# These may also be the length of each row, or something else again, so their values must look like a clock's.
_MAYBE_CLOCK = re.compile(
    r".*(time|zeit|时间|irig|epoch|clock|utc|stamp).*|t?(h|hrs?|hours?|mins?|minutes?|m?s|millis\w*|days?)"
    r"|(sub)?(frame|scan|record|row|tick|seq(uence)?|point|count(er)?)s?(no|nr|number|id|count(er)?|#)?"
    r"|m?et|so[dw]|tod|tow|[a-z]*(secs?|seconds)(ofday)?|帧号?"
)
_TIME_UNIT = re.compile(r"[muµμ]?s|sec.*|min.*|h|hrs?|hours?|.*:.*|秒")
_SECONDS, _MINUTES, _HOURS = map(re.compile, (r"secs?|seconds?", r"mins?|minutes?", r"hrs?|hours?"))
_FULL = {60, 100, 1000, 10_000, *(2**bits for bits in range(2, 33))}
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


def _unwrapped(time: Array) -> Array:
    """Counts on where a counter of rows starts again each time it is full."""
    steps = np.diff(time)
    if not steps.any() or time.min() not in (0, 1) or (period := np.ptp(time) + 1) not in _FULL:
        return time
    if steps.min() > 1 - period or np.median(steps[steps != 0]) != 1:
        return time
    return time + period * np.append(0, np.cumsum(steps < -period / 2))


def _runs_like_clock(table: Table, name: str, by_name: bool) -> bool:
    """Whether it holds times of day, or rises; or would rise evenly, if the rows were sorted."""
    if not table.is_numeric(name):
        cells = [cells[table.position(name) :][:1] for _, cells in table.written(range(min(len(table), 9))).values()]
        if sum(bool(split_stamp("".join(cell))) for cell in cells) > len(cells) / 2:
            return True
        if not by_name:
            return False
    try:
        time = table.readings(name)[0]
    except InputError:  # a fault in a column that the job never asked for
        return False
    time = _unwrapped(time[np.isfinite(time)])
    steps, ordered = np.diff(time), np.diff(np.sort(time))
    if not steps.any():
        return False
    is_even = len(time) > 7 and ordered.min() > 0 and np.mean(np.abs(ordered / np.median(ordered) - 1) < 0.3) > 0.9
    rises = (steps < 0).sum() <= (steps > 0).sum() / 8
    return bool(is_even or (by_name and rises))


def _candidates(table: Table, unused: list[str]) -> Iterator[list[str]]:
    """From the surest sign of a clock to the least."""
    unused = [name for name in unused if name and not _DURATION.search(name)]
    yield _named(table, _TIME)
    yield [name for name in table.names[:1] if _MAY_BE_TIME.search(name) and name in unused]
    hinted = [name for name in unused if name in _named(table, _MAYBE_CLOCK) or _TIME_UNIT.fullmatch(table.unit(name))]
    clocks = [name for name in hinted if _runs_like_clock(table, name, by_name=True)]
    yield sorted(clocks, key=lambda name: len(np.unique(read_clock(table, name).time)), reverse=True)[:1]
    yield _named(table, _DATE)
    yield _named(table, _COUNTER)
    yield [name for name in table.names[:1] if name in unused and _runs_like_clock(table, name, by_name=False)]


def time_columns(table: Table, channels: Sequence[str]) -> list[str]:
    """Where each channel has a time of its own, it is the nearest on its left. A date or a count may stand in."""
    used = [table.position(name) for name in channels]
    unused = [name for at, name in enumerate(table.names) if at not in used and table.names.count(name) == 1]
    for candidates in _candidates(table, unused):
        names = [name for name in candidates if table.position(name) not in used]
        if names:
            on_left = [[name for name in names if table.position(name) < position] for position in used]
            return list(dict.fromkeys(left[-1] if left else names[0] for left in on_left)) or names[:1]
    return []


def _with_dates_beside(table: Table, name: str, time: Array) -> Array:
    for column in [date for date in _named(table, _DATE) if date != name][:1]:
        codes, labels = table.categories(column)
        dates = [stamp[0] if (stamp := split_stamp(label)) else "" for label in labels]
        if all(dates[code] for code in np.unique(codes[np.isfinite(time)])):
            days = midnights(dates)
            return time + np.array([days[date] for date in dates])[codes]
    return time


def _with_minutes_beside(table: Table, name: str, seconds: Array) -> tuple[Array, float] | None:
    """The time and its period, where hours, minutes and seconds each have a column."""
    if name not in _named(table, _SECONDS):
        return None
    time, period = seconds, 60.0
    for pattern, count in ((_MINUTES, 60), (_HOURS, 24)):
        larger = [table.readings(column)[0] for column in _named(table, pattern)[:1]]
        if not larger or (time >= period).any() or (larger[0] % 1 > 0).any():
            break
        time, period = time + period * larger[0], period * count
    return (time, period) if period > 60 else None


def read_clock(table: Table, name: str) -> Clock:
    time, texts = table.readings(name)
    stamps = {row: stamp for row, text in texts.items() if (stamp := split_stamp(text))}
    words = {row: text for row, text in texts.items() if row not in stamps}
    days = midnights([date for date, _ in stamps.values()])
    time[list(stamps)] = [days[date] + seconds for date, seconds in stamps.values()]
    colons = max((texts[row].count(":") for row in stamps), default=0)
    # 23:59 and 59:59 are both followed by 00:00.
    periods: tuple[float, ...] = (1440.0, 3600.0) if colons == 1 else (DAY,)
    if not stamps and (joined := _with_minutes_beside(table, name, time)):
        time, periods = joined[0], joined[1:]
    elif not stamps and (unpacked := from_packed(time)) is not None:
        time, periods = unpacked, (1440.0, DAY)
    elif not stamps and name not in _named(table, _TIME):
        time[np.isfinite(time)] = _unwrapped(time[np.isfinite(time)])
    if colons and len(days) == 1:
        time = _with_dates_beside(table, name, time)
    return Clock(name, time, words, periods)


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
