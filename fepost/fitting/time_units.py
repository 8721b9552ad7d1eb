"""Units of time and of creep rate, as tables of tests spell them."""

import re
import unicodedata

_HOURS = {
    "s|secs?|seconds?|sekunden|秒": 1 / 3600,
    "ks": 1 / 3.6,
    "mins?|minutes?|minuten|分钟?": 1 / 60,
    "h|hrs?|hours?|std|stunden?|小时": 1.0,
    "kh|khrs?|1000h|1000hrs?": 1e3,
    "d|days?|tagen?|tage|天": 24.0,
    "weeks?": 168.0,
    "y|yrs?|years?|年": 8766.0,
}
TIME_UNIT = "|".join(_HOURS)
_STRAINS = {
    "|1|strain|mm/mm|m/m|in/in": 1.0,
    "%|pct|percent|%strain": 1e-2,
    "‰|mm/m": 1e-3,
    "microstrain|με|μm/m|um/m|μin/in": 1e-6,
}
_RATE = re.compile(
    rf"(?:(?:[x×]?10\^?|1?e)(?P<power>-\d\d?))?(?P<strain>{'|'.join(_STRAINS)})"
    rf"(?:(?:/|per|每)(?P<count>10+)?(?P<per>{TIME_UNIT})|(?P<inverse>{TIME_UNIT})\^?-1)"
)


def _compact(unit: str) -> str:
    return re.sub(r"[\s_·*.,(){}\[\]]", "", unicodedata.normalize("NFKC", unit).casefold().replace("−", "-"))


def _factor(text: str, factors: dict[str, float]) -> float | None:
    return next((factor for spellings, factor in factors.items() if re.fullmatch(spellings, text)), None)


def in_hours(unit: str) -> float | None:
    """The hours in one of this unit; None if it is no unit of time."""
    return _factor(_compact(unit), _HOURS)


def per_hour(unit: str) -> float | None:
    """One of this unit, such as %/1000 h or s⁻¹, as a strain an hour; None if it is no unit of rate."""
    if not (match := _RATE.fullmatch(_compact(unit))):
        return None
    strain, hours = _factor(match["strain"], _STRAINS), _factor(match["per"] or match["inverse"], _HOURS)
    assert strain is not None
    assert hours is not None
    return float(10.0 ** int(match["power"] or 0) * strain / (hours * int(match["count"] or 1)))
