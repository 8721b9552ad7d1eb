"""The [creep] table of a job, and times with their units."""

import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, StrictFloat

from fepost.common.schema import Options
from fepost.common.units import in_own_unit

SECONDS = {"ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0}
_SPELLINGS = {
    "ms": r"ms|msecs?|millis\w*|毫秒",
    "s": r"s|secs?|seconds?|秒",
    "min": r"mins?|minutes?|分钟?",
    "h": r"h|hrs?|hours?|小时",
    "d": r"d|days?|天",
}
_STATED = re.compile(r"(\d+\.?\d*(?:e[-+]?\d+)?)\s*(\D+)")
_LONGEST = 1e12  # seconds


def time_unit_named(typed: str) -> str | None:
    return next((unit for unit, spelt in _SPELLINGS.items() if re.fullmatch(spelt, typed.strip().lower())), None)


def _time_unit(typed: str) -> str:
    if unit := time_unit_named(typed):
        return unit
    raise ValueError(f"{typed!r:.40} is no unit of time. Choose from: {', '.join(SECONDS)}")


def _in_seconds(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    stated = _STATED.fullmatch(value.strip().lower()[:80])
    if not stated or not (unit := time_unit_named(stated[2])):
        raise ValueError(f'must be seconds without quotes, or a time with its unit such as "2.5 h", not {value!r:.40}')
    return float(stated[1]) * SECONDS[unit]


TimeUnit = Annotated[str, AfterValidator(_time_unit)]
Seconds = Annotated[StrictFloat, Field(ge=0, le=_LONGEST), BeforeValidator(_in_seconds)]
PrimaryStress = Annotated[StrictFloat, Field(ge=0, le=1e4), BeforeValidator(lambda value: in_own_unit(value, "MPa"))]


class Creep(Options):
    damage: str = "time-fraction"
    stress: Literal["huddleston", "hayhurst", "von-mises", "principal"] = "huddleston"
    primary_stress: PrimaryStress | None = None
    follow_up: Annotated[StrictFloat, Field(ge=1, le=1000)] = 3.0
    options: dict[str, Any] = Field(default_factory=dict, description="the rule's own")
