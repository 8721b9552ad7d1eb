"""The columns of a table of coupon tests: what each name means, and its values in fepost's units."""

import re
from typing import NamedTuple

import numpy as np

from fepost.errors import InputError, suggest
from fepost.formats.text.headings import split_unit
from fepost.formats.text.table import Table
from fepost.solution import Array

# Each quantity's other spellings, in lower case and without blanks, punctuation or unit.
_SPELLINGS = {
    "cycles": "n nf nt life cyclestofailure fatiguelife testedcycles testedlife testlife numberofcycles lifecycles",
    "reversals": "2n 2nf reversalstofailure",
    "runout": "runouts censored suspended survived unbroken",
    "failed": "failure broken fractured",
    "status": "result outcome",
    "strain_amplitude": "totalstrainamplitude axialstrainamplitude εa εat epsa epsilona ea Δε/2 Δεt/2",
    "strain_range": "totalstrainrange axialstrainrange Δε Δεt",
    "elastic_strain_amplitude": "εae εea Δεe/2",
    "elastic_strain_range": "Δεe",
    "plastic_strain_amplitude": "εap εpa Δεp/2",
    "plastic_strain_range": "Δεp",
    "shear_strain_amplitude": "γa gammaa Δγ/2",
    "shear_strain_range": "Δγ",
    "stress_amplitude": "axialstressamplitude alternatingstress σa sigmaa sa Δσ/2",
    "stress_range": "axialstressrange Δσ",
    "mean_stress": "stressmean σm σmean sigmam sm smean",
    "max_stress": "stressmax peakstress σmax sigmamax smax",
    "min_stress": "stressmin σmin sigmamin smin",
    "shear_stress_amplitude": "τa taua Δτ/2",
    "shear_stress_range": "Δτ",
    "stress_ratio": "loadratio rσ",
    "strain_ratio": "rε",
    "ratio": "r rratio",
    "phase": "phaseangle phaseshift φ phi",
    "temperature": "t temp testtemperature",
    "material": "alloy",
}
_SHORT = {"amp": "amplitude", "ampl": "amplitude", "maximum": "max", "minimum": "min"}
_LOAD_WORDS = re.compile(r"stress|strain|mean|ampl|ratio\b|run.?out|censor|temper|cycle|[σετγ]")
_COMMENTARY = re.compile(r"predict|printed|calculated|rate|note|remark|comment|yield|ultimate")

_STRAIN = {"%": 1e-2, "pct": 1e-2, "percent": 1e-2, "‰": 1e-3, "mm/m": 1e-3, "microstrain": 1e-6, "με": 1e-6}
_STRAIN |= {"μm/m": 1e-6, "um/m": 1e-6, "mm/mm": 1.0, "m/m": 1.0, "in/in": 1.0, "rad": 1.0}
_STRESS = {"mpa": 1.0, "n/mm2": 1.0, "n/mm²": 1.0, "n/mm^2": 1.0, "gpa": 1e3, "kpa": 1e-3, "pa": 1e-6}
_STRESS |= {"ksi": 6.894757293168, "psi": 6.894757293168e-3}
_CELSIUS = {"c": (1.0, 0.0), "k": (1.0, -273.15), "f": (5 / 9, -160 / 9)}
_OTHER_UNITS = {"cycles": ("cycle", "cycles"), "reversals": ("reversal", "reversals"), "phase": ("deg", "degrees", "°")}
_SUFFIXES = {*_STRAIN, *_STRESS, *_CELSIUS, "°c", "°f", "degc", "degf", "deg", "degrees", "cycle", "cycles"}
_PLAIN_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE)
_RUNOUT_MARK = re.compile(r"^(>=?|≥|＞)\s*|\s*(\+|\(?run.?out\)?)$", re.IGNORECASE)


class Column(NamedTuple):
    name: str
    """As the file spells it."""
    unit: str


def _squeezed(name: str) -> str:
    return "".join(_SHORT.get(word, word) for word in re.split(r"[\s_.,-]+", name.casefold()))


_MEANING = {_squeezed(name): key for key, others in _SPELLINGS.items() for name in (key, *others.split())}


def _meaning(name: str) -> tuple[str | None, str]:
    """The quantity, and a unit that follows it without brackets."""
    if _squeezed(name) in _MEANING:
        return _MEANING[_squeezed(name)], ""
    for unit in sorted(_SUFFIXES, key=len, reverse=True):
        if match := re.fullmatch(rf"(.+?)(?:\s+in\s+|[\s_,/]+|(?=%)){re.escape(unit)}", name.casefold()):
            return _MEANING.get(_squeezed(match[1])), unit
    return None, ""


def find_columns(table: Table) -> tuple[dict[str, Column], list[str]]:
    """The columns by quantity, and the names of those that mean nothing here."""
    found: dict[str, Column] = {}
    unused = []
    for name in filter(None, table.names):
        bare = split_unit(name)[0]
        key, unit = _meaning(bare)
        if key is None:
            if _LOAD_WORDS.search(bare.lower()) and not _COMMENTARY.search(bare.lower()):
                raise InputError(
                    f"{table.path}: the column '{name:.60}' seems to describe the tests, but it is not clear how. "
                    f"Rename or delete it. {suggest(bare, _SPELLINGS)}"
                )
            unused.append(name)
            continue
        if table.unit(name).strip() not in ("", "-", "–", "1"):
            unit = table.unit(name).casefold().strip()
        if key == "cycles" and _MEANING.get(unit) == "reversals":
            key = "reversals"
        if key in found:
            raise InputError(f"{table.path}: '{found[key].name}' and '{name}' both give the {key}. Keep one.")
        found[key] = Column(name, unit)
    return found, unused


def refuse_row(table: Table, wrong: Array, problem: str) -> None:
    if wrong.any():
        raise InputError(f"{table.path}, line {table.line(int(wrong.argmax()))}: {problem}")


def _unknown_unit(table: Table, column: Column, known: str) -> InputError:
    return InputError(f"{table.path}: the unit '{column.unit:.30}' of '{column.name:.60}' is not known. Use {known}.")


def _strains(table: Table, column: Column) -> Array:
    texts = [] if table.is_numeric(column.name) else table.texts(column.name)
    if texts and all(_PLAIN_NUMBER.fullmatch(text[:-1].strip()) and text[-1] == "%" for text in texts if text):
        return np.array([float(text[:-1].replace(",", ".")) / 100 if text else np.nan for text in texts])
    if column.unit and column.unit not in _STRAIN:
        raise _unknown_unit(table, column, "%, mm/mm or microstrain")
    values = table.numbers(column.name, allow_missing=True) * _STRAIN.get(column.unit, 1.0)
    cure = "Put its true unit after the name: (%), (mm/mm) or (microstrain)."
    refuse_row(table, values > (0.5 if column.unit else 0.08), f"'{column.name}' is too large for a strain. {cure}")
    return values


def _stresses(table: Table, column: Column) -> Array:
    if column.unit and column.unit not in _STRESS:
        raise _unknown_unit(table, column, "MPa, GPa, Pa, ksi or psi")
    values = table.numbers(column.name, allow_missing=True) * _STRESS.get(column.unit, 1.0)
    cure = "Put its true unit after the name: (MPa), (Pa), (ksi) or (psi)."
    refuse_row(table, np.abs(values) > 1e4, f"'{column.name}' is too large for a stress. {cure}")
    return values


def read_values(table: Table, key: str, column: Column) -> Array:
    """A column in MPa, mm/mm, °C or degrees. An empty cell is NaN."""
    if "strain" in key and key != "strain_ratio":
        return _strains(table, column)
    if "stress" in key and key != "stress_ratio":
        return _stresses(table, column)
    values = table.numbers(column.name, allow_missing="temperature" not in key)
    if key == "temperature":
        unit = re.sub(r"deg\.?|[°º\s]", "", column.unit.replace("℃", "c").replace("℉", "f")) or "c"
        if unit not in _CELSIUS:
            raise _unknown_unit(table, column, "°C, K or °F")
        return np.round(values * _CELSIUS[unit][0] + _CELSIUS[unit][1], 6)
    if key == "phase" and column.unit == "rad":
        return np.degrees(values)
    if column.unit and column.unit not in _OTHER_UNITS.get(key, ()):
        raise _unknown_unit(table, column, "degrees" if key == "phase" else "a plain number")
    return values


def _count(text: str) -> float:
    text = re.sub(r"\s*[x×*]\s*10\^|^10\^", lambda match: "e" if match.start() else "1e", text)
    if re.fullmatch(r"[1-9]\d{0,2}([, '\u00a0\u202f]\d{3})+|[1-9]\d{0,2}(\.\d{3}){2,}", text):
        return float(re.sub(r"\D", "", text))  # a count of cycles is whole, so these marks group thousands
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text) or not _PLAIN_NUMBER.fullmatch(text):
        return np.nan
    return float(text.replace(",", "."))


def read_lives(table: Table, key: str, column: Column) -> tuple[Array, Array]:
    """The cycles of each test, and which are marked as run-outs, as in >1e7."""
    if column.unit and column.unit not in _OTHER_UNITS[key] and _MEANING.get(column.unit) != key:
        raise _unknown_unit(table, column, "cycles or reversals")
    texts = table.texts(column.name)
    counts = np.array([_count(_RUNOUT_MARK.sub("", text)) for text in texts])
    wrong = ~(np.isfinite(counts) & (counts >= 1) & (counts <= 1e13))
    refuse_row(
        table,
        wrong,
        f"'{column.name}' holds '{texts[int(wrong.argmax())]:.40}', which is not a count of {key}. "
        "Write a whole number with no thousands separator, or >1e7 for a test stopped there.",
    )
    return counts / (2 if key == "reversals" else 1), np.array([bool(_RUNOUT_MARK.search(text)) for text in texts])


_YES, _NO = {"1", "yes", "y", "true", "t", "x"}, {"0", "no", "n", "false", "f"}
_RAN_OUT = {"runout", "ro", "censored", "suspended", "survived", "unbroken", "nofailure"}
_FAILED = {"failed", "failure", "fail", "broken", "fracture", "fractured"}


def read_runouts(table: Table, key: str, column: Column) -> Array:
    """1 for a run-out, 0 for a failure, and NaN where a run-out column is left empty."""
    ran_out = _RAN_OUT | {"runout": _YES, "failed": _NO}.get(key, set())
    failed = _FAILED | {"runout": _NO, "failed": _YES}.get(key, set())
    words = [_squeezed(re.sub(r"[.,]0+$", "", text)) for text in table.texts(column.name)]
    wrong = np.array([word not in ran_out | failed and bool(word or key == "failed") for word in words])
    cure = "runout or failed" if key == "status" else "yes or no"
    refuse_row(table, wrong, f"'{column.name}' holds '{words[int(wrong.argmax())]:.40}'. Write {cure}.")
    return np.array([float(word in ran_out) if word else np.nan for word in words])
