"""The two ends of a harmonic sweep: a resonance in the last step, or beyond it, shows as no peak."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fepost.mechanics.ellipses import mises_product
from fepost.preparation.load_spectrum import LoadSpectrum
from fepost.preparation.vibratory import read_parts
from fepost.solution import Array, Solution

_TURNED = 0.5  # the cosine of 60°; a step of half a resonance's width turns the response by at most 53°
_LEVEL = 1.2  # squared responses within this ratio show no resonance, whatever their phases
_ROUNDED = 1.02  # a load that ends within this ratio of the sweep's end is covered by it
_QUALITY = 50.0  # of a resonance that was not solved: 1 % damping


class End(NamedTuple):
    row: int
    """Among the solved frequencies"""
    frequency: float
    inner: float
    """The next frequency"""
    squares: Array
    """Each node's squared response, at the end and at the next frequency"""
    turns: bool
    """Whether the response changes between those two as only a resonance makes it"""


def _product(a: tuple[Array, Array], b: tuple[Array, Array]) -> Array:
    return np.nan_to_num(mises_product(a[0], b[0]) + mises_product(a[1], b[1]), posinf=0.0, neginf=0.0)


def ends_of(source: Solution, used: list[int], solved: Array) -> Iterator[End]:
    """The low end, then the high one."""
    for order in (np.arange(len(solved)), np.arange(len(solved))[::-1]):
        # Of a frequency that comes twice, the row on the side of the others has the weight of the step.
        rows = order[np.append(np.diff(solved[order]) != 0, True)][:3]
        responses = [read_parts(source, used[row]) for row in rows]
        squares = np.array([_product(response, response) for response in responses])
        sizes = squares.sum(axis=1)
        turns = _product(responses[0], responses[1]).sum() < _TURNED * np.sqrt(sizes[0]) * np.sqrt(sizes[1])
        turns &= sizes.max() > _LEVEL * sizes.min()
        yield End(int(rows[0]), solved[rows[0]], solved[rows[1]], squares[:2], bool(turns))


def unsolved_variance(end: End, spectrum: LoadSpectrum) -> Array:
    """What a resonance beyond this end would add at each node, by Miles's formula on the last response."""
    frequency, _ = spectrum.lines(np.empty(0))
    if end.frequency > end.inner:
        beyond = frequency[frequency > _ROUNDED * end.frequency]
    else:
        # Below its first resonance a response is level or rising.
        falls = end.squares[0].sum() > 1.001 * end.squares[1].sum()
        beyond = frequency[(frequency < end.frequency / _ROUNDED) & falls]
    return np.pi / 2 * _QUALITY * np.max(beyond * spectrum.at(beyond), initial=0.0) * end.squares[0]
