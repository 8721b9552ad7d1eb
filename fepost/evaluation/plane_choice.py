"""Giving up a model's own plane at the nodes where another takes more damage."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from fepost.counting.critical import Choice, Planes, Sums
from fepost.counting.ellipse import Ellipse
from fepost.counting.rehearsal import promising
from fepost.counting.rivals import most_pulled, of_inner_cycles
from fepost.counting.tracks import Tracks
from fepost.mechanics.inner_cycles import STRAYS, stray
from fepost.solution import Array

CLEARLY = 1.2  # another plane replaces the one that a model was calibrated on only if this much worse
_LEAST_DAMAGE = 1e-9  # in a pass; no search climbs from less
_FAR_BEYOND = 300.0  # times the run-out; no other plane brings such a cycle back within it


@dataclass(frozen=True)
class Reach:
    """How far to look for a worse plane."""

    repeats: float = 1.0
    """Of the loop in a pass, and at least 1"""
    alone: bool = True
    """Whether it takes a cycle of this loop within the run-out for any of its cycles to count"""
    climbs: bool = True
    """Whether to search on from the planes of the inner cycles"""


def _replaced(planes: Planes, choice: Choice, rivals: Tracks, to_beat: Array) -> Choice:
    """`to_beat` has a score for each node of the history."""
    assert choice.sums
    if not len(rivals):
        return choice
    sums, row_of = planes.sums(planes.cycles(rivals)), np.empty(planes.history.node_count, np.int64)
    row_of[choice.tracks.node] = np.arange(len(choice.tracks))
    held = planes.ranked(choice.sums)[row_of[rivals.node]]
    wins = np.flatnonzero(planes.ranked(sums) > np.maximum(held, to_beat[rivals.node]))
    rows = np.arange(len(choice.tracks))
    rows[row_of[rivals.node[wins]]] = len(rows) + wins
    both = Sums(*(np.concatenate(pair) for pair in zip(choice.sums, sums, strict=True)))
    return Choice(choice.tracks.joined(rivals), both).take(rows) if len(wins) else choice


def with_rivals(planes: Planes, choice: Choice, reach: Reach, unseen: Array) -> Choice:
    """`choice` must have its sums. Where inner cycles are passed over, `unseen` gets the most damage they could do."""
    assert choice.sums
    history, to_beat = planes.history, np.empty(planes.history.node_count)
    to_beat[choice.tracks.node] = CLEARLY * planes.ranked(choice.sums)
    pulled = np.ones(len(choice.tracks))
    if choice.tracks.signal.startswith("normal"):
        rivals, pulled = most_pulled(history, choice.tracks)
        choice = _replaced(planes, choice, rivals, to_beat)
    assert choice.sums
    nodes, shortest = choice.tracks.node, choice.sums.shortest
    crooked = stray(history.stress, nodes) > STRAYS
    if not crooked.any():
        return choice
    with np.errstate(divide="ignore"):
        most = history.instants / 2 / shortest
    slight = most * reach.repeats < _LEAST_DAMAGE / _FAR_BEYOND
    if reach.alone:
        slight |= shortest > _FAR_BEYOND * planes.runout[nodes]
    # In compression the model's own plane may take next to nothing, which says nothing of the others.
    slight &= crooked & np.isfinite(shortest) & (pulled > 0.6)
    unseen[nodes[slight]] = most[slight]
    if not len(own := choice.tracks.take(crooked & ~slight)):
        return choice
    floor = _LEAST_DAMAGE / reach.repeats * (1.0 if planes.small_cycles else 1e-6) if reach.climbs else np.inf
    own = own.take(promising(planes, own, floor))
    for searched, wanted in history.stand_ins(own.is_shear) if isinstance(history, Ellipse) else [(history, None)]:
        on = planes
        if searched is not history:
            on = Planes(searched, planes.material, planes.life, planes.runout, planes.small_cycles)
        if len(starts := own if wanted is None else own.take(wanted[own.node])):
            rivals = of_inner_cycles(searched, starts, partial(on.scores, score=on.damage), floor)
            choice = _replaced(planes, choice, rivals, to_beat)
    return choice
