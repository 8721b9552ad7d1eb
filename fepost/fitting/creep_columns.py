"""What each column of a table of creep tests means, by its name."""

import re
import unicodedata

from fepost.errors import InputError
from fepost.fitting.column_names import MEANING, Column, other_columns, squeezed
from fepost.fitting.columns import STRESS_UNITS, temperature_unit
from fepost.fitting.time_units import in_hours, per_hour
from fepost.formats.text.headings import split_unit
from fepost.formats.text.table import Table

# Matched against a name in lower case, without blanks, punctuation or unit.
_END = "(rupture|failure|fracture)"
_NAMES = {
    "time": rf"(creep|stress)*{_END}?(test(ed|ing)?)?(time|life(time)?|duration)((to|at|until|of){_END})?"
    r"|t[rfu]|trup|ttr|(bruch|stand|versuchs|beanspruchungs)?(zeit|dauer)|(蠕变|持久|试验)*(断裂)?(时间|寿命)",
    "stress": r"(applied|nominal|initial|engineering|test|creep|rupture|tensile)*stress(level)?"
    r"|(creep|stress)?rupturestrength|σ0?|sigma|s|(prüf)?spannung|(试验|蠕变|持久|初始|加载)?应力|持久强度",
    "rate": r"(min|steady(state)?|secondary)*(creep|strain)+rate|(min|steady(state)?|secondary)rate|rate|mcr"
    r"|ε̇(min|ss?|m)?|(minimale)?kriech(rate|geschwindigkeit)|(最小|稳态)?(蠕变|应变)速[率度]",
    "strength": r"ultimate(tensile)?(strength|stress)|tensilestrength|uts|σ(u|b|uts|ts)|rm|抗拉强度|zugfestigkeit",
    "temperature": "prüftemperatur|θ",
    "failed": "event",
    "runout": "unruptured|notruptured|stopped|discontinued|interrupted|running",
}
_SHARED = ("temperature", "material", "runout", "failed", "status", "notch_factor")
_IN_HOURS = re.compile(rf"{_END}?(hours|hrs)(to{_END})?")
_SAYS_RUPTURE = re.compile(r"rupt|fail|fract|life|bruch|stand|断|寿命|持久|^t.?[rfu]\b", re.IGNORECASE)
_OF_TREATMENT = re.compile(r"\bag(ed|e?ing)|treatment|solution|anneal|exposure|热处理|时效", re.IGNORECASE)
_BREAKS = re.compile(r"[\s_,/(\[%]|(?<=[\u4e00-\u9fff])(?![\u4e00-\u9fff])")


def _is_unit_of(key: str, unit: str) -> bool:
    if key in ("stress", "strength"):
        return unit in STRESS_UNITS
    tests = {"time": in_hours, "rate": per_hour, "temperature": temperature_unit}
    return key in tests and bool(tests[key](unit))


def _quantities(words: str) -> list[str]:
    """A lone t may be a time or a temperature, which its unit or its case then tells."""
    name = squeezed(words)
    if name == "t":
        return ["time", "temperature"] if words.strip() == "t" else ["temperature", "time"]
    if MEANING.get(name) in _SHARED:
        return [MEANING[name]]
    return [key for key, pattern in _NAMES.items() if re.fullmatch(pattern, name)]


def _unit_in(rest: str, key: str) -> str | None:
    """The unit in what follows a name, which may begin with the quantity's symbol. None if there are other words."""
    rest = rest.casefold().strip(" _,")
    symbol, after = re.match(r"([^\s,/(\[]*)(.*)", rest).groups()  # type: ignore[union-attr]
    for text in [rest, *[after] * (key in _quantities(symbol))]:
        text = text.strip(" _,")
        bare = re.sub(r"^(in[\s_]+|/\s*)", "", text)
        for unit in (text, bare, bare.strip("()[] ")):
            if not unit or _is_unit_of(key, unit):
                return unit
    return None


def _meaning(name: str) -> tuple[str | None, str]:
    """The quantity and its unit. The whole name must be understood: 'time to 1 % strain' is no rupture time."""
    name = " ".join(unicodedata.normalize("NFKC", name[:200]).split())
    if _IN_HOURS.fullmatch(squeezed(name)):
        return "time", "h"
    for end in [len(name), *(match.start() for match in reversed(list(_BREAKS.finditer(name))))]:
        for key in _quantities(name[:end]):
            if (unit := _unit_in(name[end:], key)) is not None:
                return key, unit
    bare, unit = split_unit(name)
    if _IN_HOURS.fullmatch(squeezed(bare)) and in_hours(unit) == 1:
        return "time", "h"
    # With a unit that is not known, which is then refused by name.
    return next(iter(_quantities(bare)), None), unit.casefold()


def _column(table: Table, name: str) -> tuple[str | None, Column]:
    key, unit = _meaning(name)
    if key in ("time", "temperature") and _OF_TREATMENT.search(table.over[table.names.index(name)]):
        return None, Column(name, "")
    elsewhere = table.unit(name).casefold().strip() if key else ""
    if key and elsewhere not in ("", "-", "–", "/", "1", split_unit(name)[1].casefold()):
        key = next((each for each in _quantities(name) if _is_unit_of(each, elsewhere)), key)
        unit = elsewhere
    return key, Column(name, unit)


def _counts_cycles(table: Table) -> bool:
    """Whether a column can only be a fatigue life."""
    names = (squeezed(split_unit(name)[0]) for name in table.names)
    return any(MEANING.get(name) in ("cycles", "reversals") and not _quantities(name) and name != "n" for name in names)


def is_creep_table(table: Table) -> bool:
    """Whether it has times or creep rates, and nothing that only fatigue tests have."""
    columns = [_column(table, name) for name in table.names if name and table.names.count(name) == 1]
    of_fatigue = {MEANING.get(squeezed(split_unit(column.name)[0])) for key, column in columns if key is None}
    if any(key == "stress" for key, _ in columns):
        of_fatigue -= {"cycles", "ratio", "phase"}  # n, r and φ may be anything
    if _counts_cycles(table) or any(of_fatigue):
        return False
    return any(
        key == "rate" or (key == "time" and (in_hours(column.unit) or squeezed(split_unit(column.name)[0]) != "life"))
        for key, column in columns
    )


def says_rupture(column: Column) -> bool:
    return bool(_SAYS_RUPTURE.search(column.name))


def find_creep_columns(table: Table) -> tuple[dict[str, Column], dict[str, list[str]]]:
    """The columns by quantity; and by name, the cells of those that mean nothing here."""
    if _counts_cycles(table):
        raise InputError(
            f"{table.path} counts cycles, so it holds fatigue tests. Creep needs tests at a steady stress."
        )
    found: dict[str, Column] = {}
    unused = []
    for position, name in enumerate(table.names):
        key, column = _column(table, name) if name else (None, Column("", ""))
        if key is None:
            unused.append(position)
        elif key in found:
            raise InputError(f"{table.path}: '{found[key].name}' and '{name}' both give the {key}. Keep one.")
        else:
            found[key] = column
    if "stress" not in found or found.keys().isdisjoint(("time", "rate")):
        raise InputError(
            f"{table.path} has no column of {'times or creep rates' if 'stress' in found else 'stresses'}, among "
            f"{', '.join(filter(None, table.names)):.200}. Give one test a row, under names such as temperature (°C), "
            "stress (MPa), and rupture_time (h) or creep_rate (1/h)."
        )
    return found, other_columns(table, unused)
