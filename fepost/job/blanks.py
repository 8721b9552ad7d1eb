"""The blanks that `fepost init` leaves for the user."""

from collections.abc import Iterator, Mapping
from typing import Any

from fepost.errors import InputError

BLANK = "FILL IN"


def blanks_in(value: Any, key: str = "") -> Iterator[str]:
    """The whole key of each, such as duty.blocks[1].count."""
    if isinstance(value, str) and value.strip().upper() == BLANK:
        yield key
    elif isinstance(value, Mapping):
        for name, item in value.items():
            yield from blanks_in(item, f"{key}.{name}" if key else str(name))
    elif isinstance(value, list | tuple):
        for number, item in enumerate(value, 1):
            yield from blanks_in(item, f"{key}[{number}]" if isinstance(item, Mapping) else key)


def filled_in(job: Mapping[str, Any], where: str) -> Mapping[str, Any]:
    """The same job, unless it still has blanks: those are refused all at once."""
    if keys := list(dict.fromkeys(blanks_in(job))):
        listed = "".join(f"\n  {key}" for key in keys)
        raise InputError(f'{where}: replace "{BLANK}" in each of these, and write numbers without quotes:{listed}')
    return job
