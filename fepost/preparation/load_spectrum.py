"""A load's power spectral density, from its table."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fepost.errors import InputError
from fepost.formats.text.headings import split_unit
from fepost.formats.text.table import NoHeader, Table, read_table
from fepost.solution import Array

_HERTZ = {"hz": 1.0, "1/s": 1.0, "cps": 1.0, "khz": 1e3}
_FREQUENCY = re.compile(r"f|fr|freq.*|k?hz|频率")
_PER_HERTZ = re.compile(r"[²2]\)? ?(?:/|per) ?hz")
_DENSITY = re.compile(rf"\b[pa]sd\b|density|谱密度|{_PER_HERTZ.pattern}")
_NOT_HERTZ = re.compile(r"khz|\brad\b|\bradians?\b|rpm|\bcpm\b|omega|ω|^w$|\border\b|\btime\b|^speed$")
# A load may be in rad or rad/s², but no density is per radian. A title's "±3 dB" is a tolerance.
_OTHER_SCALE = (
    r"(?<![\d.])(?<!\d )\bdb\b(?! ?/ ?oct)|decibel|√|sqrt|\brt ?hz|hz\^?\(?-?0[.,]5"
    r"|(?:/|per) ?\(?(?:rad\b|khz)|(?:two|double|2).sided"
)
_NO_DENSITY = re.compile(rf"{_OTHER_SCALE}|\bdb\b|khz|octave|\b(?:log(?:10)?|lg|ln)\b")
_OF_AMPLITUDES = re.compile(r"\b(?:amplitude|magnitude|g?rms|peak)\b")
_TITLE_OF_OTHER_UNITS = re.compile(rf"{_OTHER_SCALE}|\b(?:f|freq\w*)\W+(?:in )?(?:khz|rad\b|rpm|cpm)")
_ASIDE = re.compile(r"slope|oct|note|remark|comment|source|label|\b(?:no|id|point|index|row)\b|备注|序号")
_GAUSS_POINTS = 4
_WIDEST_STEP = 1.2  # of frequency, in the integration


@dataclass(frozen=True)
class LoadSpectrum:
    """One-sided, in load²/Hz. Straight between its points on log-log axes, and 0 beyond them."""

    frequency: Array
    density: Array

    def at(self, frequency: Array) -> Array:
        row = (np.searchsorted(self.frequency, frequency) - 1).clip(0, len(self.frequency) - 2)
        (f0, f1), (g0, g1) = ((values[row], values[row + 1]) for values in (self.frequency, self.density))
        with np.errstate(all="ignore"):
            power_law = g0 * (g1 / g0) ** (np.log(frequency / f0) / np.log(f1 / f0))
            straight = g0 + (g1 - g0) * (frequency - f0) / (f1 - f0)
        inside = (frequency > self.frequency[0]) & (frequency <= self.frequency[-1])
        return np.where(inside, np.where((f0 > 0) & (g0 > 0) & (g1 > 0), power_law, straight), 0.0)

    def lines(self, also_at: Array) -> tuple[Array, Array]:
        """Frequencies, and the mean square of the load that each stands for. None straddles one of `also_at`."""
        low, high = self.frequency[self.frequency > 0][0], self.frequency[-1]
        steps = np.geomspace(low, high, int(np.log(high / low) / np.log(_WIDEST_STEP)) + 2)
        edges = np.unique(np.concatenate([self.frequency, steps, also_at]))
        points, weights = np.polynomial.legendre.leggauss(_GAUSS_POINTS)
        half = np.diff(edges)[:, None] / 2
        frequency = (edges[:-1, None] + half * (1 + points)).ravel()
        return frequency, (half * weights).ravel() * self.at(frequency)


def _heading(table: Table, name: str) -> str:
    return f"{name} {table.unit(name)}".lower().replace("_", " ").strip()


def _columns(table: Table) -> tuple[str, str]:
    """Of the frequency and the density. Among more than two columns, names must tell which they are."""
    names = [name for name in table.names if name]
    frequencies = [
        name
        for name in names
        if _FREQUENCY.fullmatch(split_unit(name)[0].strip().lower()) or table.unit(name).lower() in _HERTZ
    ]
    densities = [name for name in names if _DENSITY.search(_heading(table, name))]
    if len(names) == 2:
        reversed_order = frequencies == names[1:] or densities == names[:1]
        return (names[1], names[0]) if reversed_order else (names[0], names[1])
    others = [_heading(table, name) for name in names if name not in (*frequencies, *densities)]
    if len(frequencies) == len(densities) == 1 and frequencies != densities and all(map(_ASIDE.search, others)):
        return frequencies[0], densities[0]
    count = f"{len(names)} column{'s' * (len(names) != 1)}"
    raise InputError(f"{table.path} has {count}. Keep two: the frequency in Hz, and load²/Hz.")


def _check_units(table: Table, of_frequency: str, of_density: str) -> None:
    heading = _heading(table, of_density)
    if _NO_DENSITY.search(heading) or (_OF_AMPLITUDES.search(heading) and not _PER_HERTZ.search(heading)):
        raise InputError(
            f"{table.path}: '{of_density}' is not in load²/Hz. Convert it to the load's one-sided mean square per Hz."
        )
    if _PER_HERTZ.search(heading) and "hz" in _heading(table, of_frequency):
        return
    for remark in (one for one in table.remarks if _TITLE_OF_OTHER_UNITS.search(one.text.lower())):
        raise InputError(
            f"{table.path} says '{remark.text:.80}'. Give a one-sided density in load²/Hz against Hz, and name the "
            "columns so, as in: frequency (Hz), psd (N²/Hz)."
        )


def _in_hertz(table: Table, name: str) -> Array:
    stated = table.unit(name) or next(iter(_NOT_HERTZ.findall(_heading(table, name))), "Hz")
    if stated.lower() not in _HERTZ:
        raise InputError(
            f"{table.path}: '{name}' is in {stated}. Give the frequency in Hz, and the density in load²/Hz."
        )
    return table.numbers(name) * _HERTZ[stated.lower()]


def read_spectrum(path: Path, where: str) -> LoadSpectrum:
    if not path.is_file():
        raise InputError(f"{where}: {path}: no such file. The path is relative to the job file.")
    try:
        table = read_table(path)
    except NoHeader:
        table = read_table(path, ["frequency", "density"])
    of_frequency, of_density = _columns(table)
    _check_units(table, of_frequency, of_density)
    frequency, density = _in_hertz(table, of_frequency), table.numbers(of_density)
    if len(negative := np.flatnonzero((frequency < 0) | (density < 0))):
        raise InputError(
            f"{path}, line {table.line(negative[0])}: a value is negative. Give a one-sided spectrum in load²/Hz, "
            "not in decibels."
        )
    order = slice(None, None, -1 if len(frequency) and frequency[0] > frequency[-1] else 1)
    if len(back := np.flatnonzero(np.diff(frequency[order]) < 0)):
        line = table.line(np.arange(len(frequency))[order][back[0] + 1])
        raise InputError(f"{path}, line {line}: the frequencies are out of order. Sort the rows by '{of_frequency}'.")
    frequency, density = frequency[order], density[order]
    if not (np.diff(frequency) * (density[1:] + density[:-1])).any():
        raise InputError(f"{path} holds no load. Give two or more frequencies, with a density above 0 between them.")
    return LoadSpectrum(frequency, density)
