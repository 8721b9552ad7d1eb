"""Trying the search for a rival plane on a long loop's worst cycles, to tell where the whole loop needs it."""

from functools import partial

import numpy as np

from fepost.counting.critical import Planes
from fepost.counting.history import History
from fepost.counting.rivals import of_inner_cycles
from fepost.counting.tracks import SIGNALS, Tracks
from fepost.mechanics.inner_cycles import typical_cycles
from fepost.solution import Array

_CYCLES = 96  # or one for each hundred instants, if that is more
_LONG = 5 * _CYCLES  # instants
_ASIDE = 0.02  # as `typical_cycles` measures it; yielding alone gives a single channel up to half of this
_NEARLY_ALL = 0.95  # of the damage
_PROMISING = 1.08  # times the damage on the node's own plane; a rival must take 1.2 times to replace it


def _worst_instants(planes: Planes, own: Tracks) -> tuple[Array, Array]:
    """For each node of the history, where its worst cycles turn; and for each track, whether they do nearly all."""
    cycles = planes.cycles(own)
    with np.errstate(divide="ignore", over="ignore"):
        damage = 1 / planes.life(cycles)
    most = max(_CYCLES, planes.history.instants // 100)
    instants, enough = np.zeros((planes.history.node_count, 2 * most), np.int64), np.zeros(len(own), bool)
    for track, node in enumerate(own.node):
        rows = np.arange(*cycles.offsets[track : track + 2])
        worst = rows[np.argsort(-damage[rows], kind="stable")[:most]]
        enough[track] = 0 < _NEARLY_ALL * damage[rows].sum() <= damage[worst].sum() < np.inf
        if enough[track]:
            instants[node] = np.sort(np.resize(cycles.turning_points[worst], 2 * most))
    return instants, enough


def promising(planes: Planes, own: Tracks, floor: float) -> Array:
    """Which of the tracks might have a rival among the planes of their inner cycles.

    Where all cycles act in one direction, each plane ranks them alike. So if a few do nearly all the damage, and no
    plane is found on which those do notably more, the others can't make one worse by a fifth.
    """
    history, promises = planes.history, np.ones(len(own), bool)
    if history.instants < _LONG or history.lines or own.signal == "von-mises":
        return promises
    aside = typical_cycles(history.tensors(SIGNALS[own.signal].tensor), history.stress, own.node)[3]
    # At an undamaged node, a plane that is hardly worse may still decide whether small cycles count.
    rows = np.flatnonzero((aside < _ASIDE) & (planes.damaged[own.node] | (not planes.small_cycles)))
    if not len(rows):
        return promises
    instants, enough = _worst_instants(planes, own.take(rows))
    if not len(rows := rows[enough]):
        return promises
    at, heat = (np.arange(history.node_count)[:, None], instants), history.temperature
    strain = None if history.strain is None else history.strain[at]
    short = History(history.stress[at], strain, heat if heat is None or heat.shape[1] == 1 else heat[at])
    on = Planes(short, planes.material, planes.life, planes.runout, planes.small_cycles)
    scores, tried = partial(on.scores, score=on.damage), own.take(rows)
    promises[rows] = ~(scores(of_inner_cycles(short, tried, scores, 0.1 * floor)) <= _PROMISING * scores(tried))
    return promises
