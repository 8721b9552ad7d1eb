"""Dates and times of day as seconds."""

import datetime
import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from fepost.solution import Array

DAY = 86400.0
_STAMP = re.compile(
    r"(?P<date>\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|\d\d?[- ][a-z]{3,9}[- ]\d{2,4}|[a-z]{3,9} \d\d?, \d{4}"
    r"|\d\d?(?:[-/]\d\d?|\.\d\d?\.|[- ][a-z]{3})(?= |$)|\d{3}(?=[ -]\d\d:))?[ T-]*"
    r"(?P<clock>\d+(?::\d\d?){1,3}(?:[.,]\d+)?)? ?(?P<half>[AP]M)? ?(?:Z|UTC|(?P<zone>[-+]\d\d):?(?P<zone_min>\d\d))?",
    re.IGNORECASE,
)
_DATE_FORMS = (
    *("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%y %m %d"),
    *("%d %b %Y", "%d %B %Y", "%d %b %y", "%b %d %Y", "%B %d %Y"),
    *("%d %m", "%m %d", "%d %b", "%j"),
)


def split_stamp(text: str) -> tuple[str, float] | None:
    """The date as written, or "", and the seconds since its midnight."""
    stamp = _STAMP.fullmatch(text)
    if not stamp or not (stamp["date"] or stamp["clock"]):
        return None
    parts = [float(part) for part in (stamp["clock"] or "0").replace(",", ".").split(":")]
    if len(parts) == 2 and (stamp["date"] or stamp["half"]):
        parts.append(0.0)
    if stamp["half"]:
        parts[0] = parts[0] % 12 + 12 * (stamp["half"].upper() == "PM")
    seconds = sum(part * size for part, size in zip(reversed(parts), (1, 60, 3600, DAY), strict=False))
    if stamp["zone"]:
        seconds -= 3600 * int(stamp["zone"]) + 60 * int(stamp["zone"][0] + stamp["zone_min"])
    return stamp["date"] or "", seconds


def _days(dates: list[str], form: str) -> Array:
    if "y" in form.lower():
        return np.array([datetime.datetime.strptime(date, form).toordinal() for date in dates])
    for year in (2001, 2000):  # a leap year only if a date needs it
        with suppress(ValueError):
            days = np.array([datetime.datetime.strptime(f"{date} {year}", f"{form} %Y").toordinal() for date in dates])
            return days + 365 * np.cumsum(np.diff(days, prepend=days[0]) < -300)
    raise ValueError(form)


def midnights(dates: Sequence[str]) -> dict[str, float]:
    """The seconds at which each date starts. Of day first and month first, the one is taken that runs most evenly."""
    dates = [date for date in dict.fromkeys(dates) if date]
    spaced, readings = [" ".join(re.findall(r"\w+", date)) for date in dates], []
    for form in _DATE_FORMS if dates else ():
        with suppress(ValueError):
            readings.append(_days(spaced, form))
    in_order = np.arange(len(dates))
    days = min(readings, key=lambda days: ((np.diff(days) < 0).sum(), np.ptp(days)), default=in_order)
    return {"": 0.0} | dict(zip(dates, (days * DAY).tolist(), strict=True))


def from_packed(time: Array) -> Array | None:
    """Seconds, or minutes, if these numbers are hhmmss or hhmm: they then skip at each 60, and only seem to."""
    stated = time[np.isfinite(time)]
    if len(stated) < 3 or stated.min() < 0 or stated.max() >= 240000:
        return None
    if (stated % 100 >= 60).any() or (stated % 10000 >= 6000).any():
        return None
    unpacked = time // 10000 * 3600 + time % 10000 // 100 * 60 + time % 100
    raw, steps = np.diff(stated), np.diff(unpacked[np.isfinite(time)]) % (1440 if stated.max() < 2400 else DAY)
    if not steps.any():
        return None
    usual = 1.75 * np.median(steps[steps > 0])
    return unpacked if (steps > usual).sum() < ((raw > usual) | (raw < 0)).sum() else None
