"""A random vibration: the moments of each node's stress spectrum, from a load's spectrum and a frequency response."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fepost.common.jit import kernel
from fepost.errors import InputError
from fepost.evaluation.random_life import REACH
from fepost.job import duty as tables
from fepost.mechanics import ellipses
from fepost.mechanics.tensor_arrays import LARGEST_NUMBER, floats, von_mises
from fepost.mechanics.tensors import mises, put_at, row
from fepost.preparation.blocks import States
from fepost.preparation.load_spectrum import LoadSpectrum
from fepost.preparation.sweep_ends import End, ends_of, unsolved_variance
from fepost.preparation.vibratory import Vibratory, check_cycles, read_parts
from fepost.solution import Array, Note, Solution

_ORDERS = np.array([0, 1, 2, 4])  # of the moments
_UNSOLVED = 0.01  # of the load's mean square
# Of the greatest m0. A peak that is stepped over by a hundred of its widths holds some 150 times what is seen of it.
_SLIGHT_PEAK = 1e-4
_MORE_VARIANCE = 1.05  # which at b = -0.1 is 1.3 times the damage


def _solved_states(names: list[int | str], source: Solution, states: States, where: str) -> list[int]:
    """By rising frequency."""
    every = [k for k, state in enumerate(source.states) if state.frequency is not None and not state.is_mode]
    chosen: list[int] = []
    for name in names:
        mixture = dict.fromkeys(every, 1.0) if str(name).lower() == "all" else states.mixture(name, where)
        if str(name).lower() != "all" and list(mixture.values()) != [1.0]:
            raise InputError(f"{where}: '{name}' is not a solved state. List those of the response by their numbers.")
        chosen += mixture
    for state in (state for state in chosen if state not in every):
        what = "is a mode shape" if source.states[state].is_mode else "has no frequency"
        raise InputError(
            f"{where}: state {state + 1} of {states.file.name} {what}. Name the states of a harmonic response to a "
            "unit load."
        )
    ordered = sorted(set(chosen), key=lambda state: source.states[state].frequency or 0.0)
    if len({source.states[state].frequency for state in ordered}) < 2:
        raise InputError(
            f"{where}: a response to a spectrum needs many frequencies, and these states of {states.file.name} give "
            f"{min(len(ordered), 1)}. Solve a harmonic sweep over the load's range."
        )
    return ordered


def _weights(solved: Array, spectrum: LoadSpectrum) -> tuple[Array, float]:
    """(states, moments), for a squared response that is straight between the states; and the load's share beyond."""
    frequency, power = spectrum.lines(solved)
    inside = (frequency > solved[0]) & (frequency < solved[-1])
    beyond = float(power[~inside].sum() / power.sum())
    frequency, power = frequency[inside], power[inside]
    below = np.searchsorted(solved, frequency) - 1
    share = (frequency - solved[below]) / (solved[below + 1] - solved[below])
    weights, terms = np.zeros((len(solved), len(_ORDERS))), power[:, None] * frequency[:, None] ** _ORDERS
    np.add.at(weights, below, (1 - share)[:, None] * terms)
    np.add.at(weights, below + 1, share[:, None] * terms)
    return weights, beyond


@kernel
def _add_state(real: Array, imaginary: Array, weights: Array, moments: Array, most: Array, parts: Array) -> Array:
    """Returns each node's squared response. `parts` keeps the state that adds the `most` to its variance."""
    squares = np.empty(len(real))
    for node in range(len(real)):
        a, b = row(real, node), row(imaginary, node)
        square = mises(a) ** 2 + mises(b) ** 2
        squares[node] = square if square < LARGEST_NUMBER**2 else np.nan
        for k in range(len(weights)):
            moments[node, k] += weights[k] * squares[node]
        if weights[0] * square > most[node]:
            most[node] = weights[0] * square
            put_at(parts, node, 0, a)
            put_at(parts, node, 1, b)
    return squares


class _Peak(NamedTuple):
    """One that the solved frequencies step over"""

    variance: float
    frequency: float
    step: float
    width: float
    """Between its half-power points; 0 if it is too narrow to tell"""


def _unresolved(frequency: Array, before: Array, top: Array, after: Array, weight: float) -> Iterator[_Peak]:
    """Near a resonance the inverse of the squared response is a parabola, which three frequencies fix."""
    nodes = np.flatnonzero((top > before) & (top >= after))
    # A level band with nothing beside it is no resonance.
    nodes = nodes[(np.minimum(before[nodes], after[nodes]) > 0) | (np.maximum(before, after)[nodes] < top[nodes])]
    left, right = np.diff(frequency)
    fall, rise = (top[nodes] / np.maximum(side[nodes], 1e-30 * top[nodes]) - 1 for side in (before, after))
    curvature = (fall / left + rise / right) / (left + right)
    slope = rise / right - curvature * right
    width = 2 * np.sqrt(np.maximum(1 - slope**2 / (4 * curvature), 0.0) / curvature)
    coarse = np.flatnonzero(max(left, right) > 1.02 * width / 2)
    if len(coarse):
        worst = coarse[top[nodes[coarse]].argmax()]
        yield _Peak(weight * top[nodes[worst]], frequency[1], max(left, right), width[worst])


def _refuse_coarse_steps(peaks: list[_Peak], greatest: float, where: str) -> None:
    if not peaks or (peak := max(peaks)).variance <= _SLIGHT_PEAK * greatest:
        return
    known = peak.width > 0.1 * peak.step
    width = f"is {peak.width:.3g} Hz wide at half power" if known else "is far narrower"
    steps = f"{peak.width / 2:.2g} Hz" if known else "the damping ratio times its frequency"
    raise InputError(
        f"{where}: near {peak.frequency:.6g} Hz the solved frequencies are {peak.step:.3g} Hz apart, and the resonance "
        f"{width}, so the life could be many times out. Solve again with steps there of at most {steps}."
    )


def _moments(
    source: Solution, used: list[int], solved: Array, weights: Array, where: str
) -> tuple[Array, Array, list[_Peak]]:
    """Each node's moments; the response that adds most to them; and the peaks. One state at a time is in memory."""
    size, peaks = source.mesh.node_count, list[_Peak]()
    moments, most, parts = np.zeros((size, len(_ORDERS))), np.zeros(size), np.zeros((size, 2, 6))
    window: list[tuple[int, Array]] = []
    for k, state in enumerate(used):
        if not weights[max(k - 1, 0) : k + 2, 0].any():
            window = []
            continue
        squares = _add_state(*read_parts(source, state), floats(weights[k]), moments, most, parts)
        if window and solved[k] == solved[window[-1][0]]:
            if not np.allclose(squares, window[-1][1], rtol=0.02, atol=1e-4 * np.nanmax(squares), equal_nan=True):
                raise InputError(
                    f"{where}: states {used[k - 1] + 1} and {state + 1} are both at {solved[k]:.6g} Hz, and differ. "
                    "List the states of one sweep, under one load."
                )
            continue
        window = [*window[-2:], (k, squares)]
        if len(window) == 3:
            rows, (before, top, after) = zip(*window, strict=True)
            peaks += _unresolved(solved[list(rows)], before, top, after, weights[list(rows), 0].max())
    return moments, parts, peaks


def _at_an_end(end: End, weights: Array) -> _Peak:
    variance = weights[end.row, 0] * end.squares.max()
    return _Peak(variance, (end.frequency + end.inner) / 2, abs(end.frequency - end.inner), 0.0)


def _load_beyond(share: float, variance: Array, ends: list[End], spectrum: LoadSpectrum) -> str:
    """How much of the load the sweep leaves out, if that could matter: a resonance makes much of very little."""
    if share > _UNSOLVED:
        return f"{share:.0%}"
    with_resonance = variance + sum(unsolved_variance(end, spectrum) for end in ends)
    could_matter = np.fmax.reduce(with_resonance) > _MORE_VARIANCE * np.fmax.reduce(variance)
    return f"{100 * share:.2g}%" if could_matter else ""


def random_vibration(
    vibration: tables.Vibration, spectrum: LoadSpectrum, source: Solution, states: States, where: str
) -> Vibratory:
    used = _solved_states(vibration.states or [], source, states, f"{where}.states")
    solved = np.array([source.states[state].frequency for state in used], float)
    weights, beyond = _weights(solved, spectrum)
    span = f"{solved[0]:.6g} to {solved[-1]:.6g} Hz"
    if not weights.any():
        raise InputError(f"{where}: {vibration.psd} has no load from {span}, where the response is. Solve its range.")
    moments, parts, peaks = _moments(source, used, solved, weights, f"{where}.states")
    ends = list(ends_of(source, used, solved))
    for found in (peaks, [_at_an_end(end, weights) for end in ends if end.turns]):
        _refuse_coarse_steps(found, np.fmax.reduce(moments[:, 0]), f"{where}.states")
    m0, m1, m2, m4 = np.where(moments[:, :1] > 0, moments, 1.0).T
    rms, rate = abs(1.0 if vibration.scale is None else vibration.scale) * np.sqrt(moments[:, 0]), np.sqrt(m2 / m0)
    parts[:, 0], parts[:, 1] = ellipses.at_phase(parts, ellipses.peak_phase(parts)), 0.0
    parts[:, 0] *= (REACH * rms / np.maximum(von_mises(parts[:, 0]), 1e-300))[:, None]

    worst, place = int(np.nan_to_num(rms).argmax()), where.split(": ")[-1]
    message = (
        f"{place}: {vibration.psd}, straight between its points on log-log axes, on {len(used)} states from {span}. "
        f"The greatest rms stress is {rms[worst]:.4g} MPa, at node {source.node_id[worst]} and {rate[worst]:.4g} Hz."
    )
    notes = [Note(message, warning=False)]
    if share := _load_beyond(beyond, moments[:, 0], ends, spectrum):
        message = (
            f"{place}: {share} of the load's mean square lies outside the solved {span}, and counts for nothing. "
            "Solve the whole range, or accept this if the part has no resonance there."
        )
        notes.append(Note(message, code="spectrum_beyond_response", doubt=True))
    bandwidth = np.column_stack([rate / rate[worst], m1 / np.sqrt(m0 * m2), m2 / np.sqrt(m0 * m4)])
    cycles = check_cycles(rate[worst] * (vibration.duration or 0.0), where)
    return Vibratory(parts, cycles, notes, (used[0], used[-1]), bandwidth)
