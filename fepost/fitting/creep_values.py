"""The numbers of a table of creep tests, in hours, MPa and °C. A unit that could be another is never guessed."""

import re
import unicodedata
from collections.abc import Callable

import numpy as np

from fepost.errors import InputError
from fepost.fitting.column_names import Column
from fepost.fitting.columns import PLAIN_NUMBER, read_values, refuse_row, temperature_unit, unknown_unit
from fepost.fitting.conditions import Conditions, with_units
from fepost.fitting.creep_columns import says_rupture
from fepost.fitting.outcomes import RUNOUT_MARK
from fepost.fitting.statements import FLAGS, has_bare_temperature, plain
from fepost.fitting.time_units import TIME_UNIT, in_hours, per_hour
from fepost.formats.text.table import Table
from fepost.solution import Array

IN_CELSIUS = "temperatures are in °C"

_LINK = r"(?:\s+(?:are|is|given|values))*\s*(?:\bin\s+|[(\[:/,=]\s*|单位[:为]?\s*)"
_STATED_UNIT = {
    "time": re.compile(rf"(?:\b(?:times?|li[fv]es?|durations?|tr)|to rupture|时间|寿命){_LINK}({TIME_UNIT})\b", FLAGS),
    "temperature": re.compile(
        rf"(?:\btemp\w*|(?-i:\bT)|温度){_LINK}((?:°|deg\w*\.?)?\s*(?:[CFK]|celsius|kelvin|fahrenheit))\b", FLAGS
    ),
    "rate": re.compile(rf"(?:\brates?|速率){_LINK}([^,;)\]]+)", FLAGS),
}
_READERS: dict[str, Callable[[str], object]] = {"time": in_hours, "temperature": temperature_unit, "rate": per_hour}
_EXAMPLES = {"time": "(h), (min) or (s)", "rate": "(1/h), (%/h) or (1/s)", "temperature": "(°C), (K) or (°F)"}
_TO_A_STRAIN = re.compile(
    r"\d\s*(%|percent|pct)\s*(of\s+)?(creep|strain|plastic|total|蠕变|应变)|tertiary|dehngrenz", FLAGS
)
_STOPPED_AT = re.compile(
    r"(?:stopped|discontinued|interrupted|terminated|suspended|run.?outs?)[a-z\s:=>()]{0,25}?"
    rf"(?P<time>\d(?:[\d., ]*\d)?(?:e\+?\d)?)\s*(?P<unit>{TIME_UNIT})?\b",
    FLAGS,
)
_WITH_UNIT = re.compile(rf"(.*\d)\s*({TIME_UNIT})\.?", re.IGNORECASE)
_BELOW = re.compile(r"^(<=?|≤|＜)\s*")
_BLANK = re.compile(r"[-–—/]*|n/?a|n\.?d\.?", re.IGNORECASE)
_SUPERSCRIPT = re.compile(r"(?<=10)(?=[⁻⁰¹²³⁴-⁹])")
_FAHRENHEIT = re.compile(r"(°|deg\w* ?|\d{3} ?)F\b")
_LOGARITHMS = re.compile(
    r"\b(log ?10|lg|log|ln|logarithms?)\W*(of )?(the )?(rupture |creep )?(time|li[fv]e|rate|tr\b)", FLAGS
)
_STRAIN_COLUMN = re.compile(
    r"((total|creep|plastic|true)[ _])*(strain|ε)\b|strain_|(蠕变)?应变|(kriech)?dehnung", re.IGNORECASE
)
_HOTTEST_UNSTATED = 1150.0


def _texts_about_all(table: Table) -> list[tuple[str, str]]:
    """Titles, comments and notes, each as a message quotes it and as plain text."""
    rows = {line for line, _ in table.written(range(len(table))).values()}
    remarks = [remark for remark in table.remarks if remark.line not in rows]
    return [(f"{remark.place}: '{remark.text:.80}'", plain(remark.text)) for remark in remarks]


def _with_stated_unit(table: Table, key: str, column: Column, conditions: Conditions) -> Column:
    read = _READERS[key]
    for quoted, text in _texts_about_all(table):
        for unit in (unit.strip().casefold() for unit in _STATED_UNIT[key].findall(text)):
            if not read(unit):
                continue
            if column.unit and read(column.unit) != read(unit):
                raise InputError(f"{table.path}: '{column.name}' is in {column.unit}, against {quoted}. Correct one.")
            if not column.unit:
                conditions.statements.append(f"'{column.name}' is taken to be in {unit}, from {quoted}.")
            column = column._replace(unit=column.unit or unit)
    return column


def _no_unit(table: Table, key: str, column: Column, why: str = "") -> InputError:
    return InputError(f"{table.path}: '{column.name}' has no unit{why}. Put it after the name: {_EXAMPLES[key]}.")


def _looks_like_kelvin(values: Array) -> bool:
    """Tests are run at round temperatures in °C, so in kelvin they end in 3 or 8."""
    return bool(len(values) and np.mean(np.abs((values - 273 + 2.5) % 5 - 2.5) < 0.3) > 0.7)


def with_creep_units(table: Table, columns: dict[str, Column], conditions: Conditions) -> dict[str, Column]:
    """Units from the file's words. MPa and °C are assumed only where nothing speaks for others."""
    columns = with_units(table, columns, conditions)
    for key in _READERS.keys() & columns.keys():
        columns[key] = _with_stated_unit(table, key, columns[key], conditions)
    stress, heat = columns["stress"], columns.get("temperature")
    texts = [text for _, text in _texts_about_all(table)]
    in_fahrenheit = any(map(_FAHRENHEIT.search, texts)) or bool(heat and temperature_unit(heat.unit) == "f")
    if not stress.unit and in_fahrenheit:
        raise InputError(
            f"{table.path}: '{stress.name}' has no unit, and the file uses °F. Put (ksi) or (MPa) after it."
        )
    values = read_values(table, "temperature", heat) if heat else conditions.values.get("temperature", np.empty(0))
    values = np.unique(values[np.isfinite(values)])
    if not len(values):
        return columns
    if not temperature_unit(heat.unit) if heat else any(map(has_bare_temperature, texts)):
        name = heat or Column("The temperature", "")
        if in_fahrenheit or stress.unit.endswith("si"):
            raise _no_unit(table, "temperature", name, ", and the file uses US units")
        if _looks_like_kelvin(values) or (values > _HOTTEST_UNSTATED).any():
            raise _no_unit(table, "temperature", name, ", and its values do not look like °C")
        conditions.assumed.append(IN_CELSIUS)
    elif len(values) > 2 and _looks_like_kelvin(values):
        conditions.warnings.append(
            f"The temperatures, {', '.join(f'{t:g}' for t in values[:5])} °C, look like kelvin. Check their unit."
        )
    return columns


def _number_in(text: str) -> float:
    """Of a cell that had a mark or a unit, or a power of ten. NaN where it is unclear, as 1.030 is."""
    text = unicodedata.normalize("NFKC", _SUPERSCRIPT.sub("^", text)).replace("−", "-").replace("–", "-").strip()
    text = re.sub(r"\s*[x×*·]\s*10\^?(?=-)|\s*[x×*·]\s*10\^|^10\^", lambda match: "e" if match.start() else "1e", text)
    if re.fullmatch(r"[1-9]\d{0,2}([, ']\d{3})+(\.\d+)?", text):
        return float(re.sub(r"[, ']", "", text))
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text) or not PLAIN_NUMBER.fullmatch(text):
        return np.nan
    return float(text.replace(",", "."))


def _marked(table: Table, key: str, column: Column, mark: re.Pattern[str], example: str) -> tuple[Array, Array]:
    """A column in hours or 1/h, with NaN for an empty cell; and which cells are marked as bounds."""
    factor = (in_hours if key == "time" else per_hour)(column.unit)
    if column.unit and factor is None:
        raise unknown_unit(table, column, _EXAMPLES[key])
    for quoted in (quoted for quoted, text in _texts_about_all(table) if _LOGARITHMS.search(text)):
        raise InputError(
            f"{table.path}, {quoted} speaks of logarithms. Give the values themselves, and delete those words."
        )
    values, words = table.readings(column.name)
    marked, factors = np.zeros(len(table), bool), np.full(len(table), factor or np.nan)
    for row, text in words.items():
        if _BLANK.fullmatch(text):
            continue
        bare = mark.sub("", text).strip()
        marked[row] = bare != text.strip()
        if key == "time" and (own := _WITH_UNIT.fullmatch(bare)):
            bare, factors[row] = own[1], in_hours(own[2])
        values[row] = _number_in(bare)
        if np.isnan(values[row]):
            raise InputError(
                f"{table.path}, line {table.line(row)}: '{column.name}' holds '{text:.40}'. Write a plain number "
                f"with no thousands separator, or {example}."
            )
    if (np.isnan(factors) & ~np.isnan(values)).any():
        raise _no_unit(table, key, column)
    refuse_row(table, values <= 0, f"'{column.name}' must be above 0. Correct it, or leave the cell empty.")
    return values * factors, marked


def read_hours(table: Table, column: Column) -> tuple[Array, Array]:
    """Each test's hours, and which are marked as stopped unbroken, as in >1000."""
    signs = [quoted for quoted, text in _texts_about_all(table) if _TO_A_STRAIN.search(text)]
    strains = (name for name in table.names if _STRAIN_COLUMN.match(name) and not re.search("rate|rupt|frac|速", name))
    if (signs := signs + [f"the column '{name:.60}'" for name in strains]) and not says_rupture(column):
        raise InputError(
            f"{table.path}, {signs[0]} suggests that '{column.name}' is the time to some strain. A rupture curve "
            "needs one time to rupture for each test: if they are, name the column rupture_time, with its unit."
        )
    hours, marked = _marked(table, "time", column, RUNOUT_MARK, ">1000 for a test that was stopped there")
    refuse_row(table, hours > 5e5, f"'{column.name}' is over 57 years. Check its unit: {_EXAMPLES['time']}.")
    return hours, marked


def read_rates(table: Table, column: Column) -> tuple[Array, Array]:
    """Each test's rate in 1/h, and which are only upper bounds, as in <1e-8."""
    rates, marked = _marked(table, "rate", column, _BELOW, "<1e-8 for one too slow to measure")
    if np.isfinite(rates).any() and np.nanmedian(rates) > 0.5:
        raise InputError(
            f"{table.path}: '{column.name}' is typically {np.nanmedian(rates):.3g} an hour, far too fast for creep. "
            "Put its whole unit after the name, such as (%/h) or (1e-6/h)."
        )
    return rates, marked


def stopped_at(table: Table, column: Column) -> float:
    """The hours at which a title or a note says that tests were stopped."""
    found = [
        _number_in(match["time"]) * (in_hours(match["unit"] or column.unit) or np.nan)
        for _, text in _texts_about_all(table)
        for match in _STOPPED_AT.finditer(text)
    ]
    return min((hours for hours in found if hours > 0), default=np.inf)
