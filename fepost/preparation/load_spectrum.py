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
_NO_DENSITY = re.compile(r"\bdb\b|√|sqrt|\brt ?hz|hz\^?\(?-?0[.,]5|rad|octave|\bamplitude\b")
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


def _columns(table: Table) -> tuple[str, str]:
    names = [name for name in table.names if name]
    if len(names) != 2:
        raise InputError(f"{table.path} has {len(names)} columns. Keep two: the frequency in Hz, and load²/Hz.")
    named = [
        bool(_FREQUENCY.fullmatch(split_unit(name)[0].strip().lower())) or table.unit(name).lower() in _HERTZ
        for name in names
    ]
    return (names[1], names[0]) if named == [False, True] else (names[0], names[1])


def _in_hertz(table: Table, name: str) -> Array:
    stated = table.unit(name) or next(iter(re.findall(r"(?i)khz|rad|rpm|omega|ω|order", name)), "Hz")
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
    heading = f"{of_density} {table.unit(of_density)}".lower().replace("_", " ")
    if _NO_DENSITY.search(heading) or "khz" in heading:
        raise InputError(f"{path}: '{of_density}' is not in load²/Hz. Convert it to the load's mean square per Hz.")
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
