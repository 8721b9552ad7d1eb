"""The names of a table's columns, and the units that they state."""

import re

_BRACKETED = re.compile(r"(.*?)[\s/]*[(\[（]\s*([^()\[\]（）]*?)\s*[)\]）]")
_SIMPLE = (
    r"[%‰℃℉°]|[kmgh]?pa|[kp]si[agd]?|psf|m?bar|inhg|[kmcuµμ]?m|in|inch|ft|feet|[muµμ]?s|secs?|seconds?|mins?|minutes?"
    r"|h|hrs?|hours?|k?hz|k?rpm|revs?|k?n|k?n[·. ]?m|lb[fsm]?|k?g|m?v|[km]?w|rad|kts?|knots?|pph|pct|percent"
    r"|(°|º|deg\.? ?)?[cfk]|deg|degrees?|cycles?|reversals?|units?|counts?|(micro|[uµμ])?(strain|ε)"
    r"|秒|分钟?|小时|转|周?次|周|兆帕|度|摄氏度"
)
_PER = r"([cm]?m|in|ft|s|sec|min|h|hr|秒|分钟?)(\^?[23]|[²³])?"
_UNIT = re.compile(rf"({_SIMPLE}|1|r|l|dyne)/{_PER}|{_SIMPLE}", re.IGNORECASE)
_IN_UNITS_ROW = re.compile(r"[-–#/]|n/?a|none|text|utc|gmt|[ymdhs]{1,4}([-/:. ][ymdhsf]{1,6})+|% ?\w+", re.IGNORECASE)
# After a blank or an underscore, only units that can't be part of a name.
_TRAILING = re.compile(r"(.+?)(?:\s+in\s+|[\s_,]+)([kmg]?pa|[kp]si|mm|(?:°|deg ?)[cf]|℃)", re.IGNORECASE)


def is_unit(text: str) -> bool:
    return bool(_UNIT.fullmatch(text.strip()))


def split_unit(name: str) -> tuple[str, str]:
    """A `name` such as 'Stress (MPa)', 'Stress/MPa' or 'Stress_MPa' as 'Stress' and 'MPa'. The unit may be empty."""
    name = name.strip()
    if match := _BRACKETED.fullmatch(name):
        return match[1], match[2]
    before, _, after = name.partition("/")
    if before and is_unit(after) and not is_unit(name):
        return before.strip(), after.strip()
    match = _TRAILING.fullmatch(name[:200])
    return (match[1], match[2]) if match and len(name) <= 200 else (name, "")


def is_units_row(cells: list[str], above: list[str]) -> bool:
    """A name that is merged over both rows of a header stands in both, and counts for neither side."""
    filled = [cell for index, cell in enumerate(cells) if cell and [cell] != above[index : index + 1]]
    known = sum(is_unit(cell) or bool(_IN_UNITS_ROW.fullmatch(cell)) or not split_unit(cell)[0] for cell in filled)
    return known > len(filled) / 2
