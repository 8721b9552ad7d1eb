"""The planes that may take more damage than that of the greatest range: of greatest tension, and of inner cycles.

An inner cycle's own plane is only a start. The steady stress that it rides on tilts the worst plane away from there,
which can halve the life, so a short search climbs from the best starts.
"""

from collections.abc import Callable

import numpy as np

from fepost.counting.history import History
from fepost.counting.patterns import globe
from fepost.counting.search import Round, Search
from fepost.counting.tracks import SIGNALS, Tracks
from fepost.mechanics import orientations
from fepost.mechanics.inner_cycles import DIRECTIONS, greater_tension, stray, typical_cycles
from fepost.mechanics.planes import mises_weights
from fepost.mechanics.sums import best_of_each
from fepost.mechanics.tensor_arrays import dyads, floats, principal_axes
from fepost.solution import Array

Scores = Callable[[Tracks], Array]

_INSTANTS_AT_A_TIME, _FEWEST_NODES = 4096, 64
# Where next to nothing cycles aside from one direction, the score is smooth. It has one peak that matters, unless
# the steady stress lies well askew.
_ASIDE, _ASKEW = 0.003, 0.15
_ONE_PEAK: tuple[Round, ...] = (Round(12, 1, 1.0), Round(4, 1, 1.0))
_ONE_FAMILY: tuple[Round, ...] = (Round(22, 3, 0.1), Round(12, 2, 0.4), Round(5, 1, 1.0))
# Otherwise by whether the signal is shear, whose score has more peaks.
_ROUNDS = {
    False: (Round(14, 3, 0.05), Round(7, 2, 0.4), Round(3, 1, 1.0)),
    True: (Round(22, 4, 0.01), Round(12, 4, 0.1), Round(6, 3, 0.4), Round(2.5, 1, 1.0)),
}
# Several families of cycles may be worst together on a shear plane that is none's own. Finding that takes a look at all
# planes, which short loops can afford.
_WIDE_INSTANTS, _WIDE_RINGS = 1000, 3
_WIDE_ROUNDS = (Round(14, 10, 0.1), Round(7, 8, 0.4), Round(3, 4, 0.7))


def most_pulled(history: History, chosen: Tracks) -> tuple[Tracks, Array]:
    """The plane of greatest tension, where it is not the chosen one; and each chosen plane's share of that tension."""
    rows, stresses, shares = greater_tension(history.stress, chosen.node, chosen.weight)
    normal = floats(principal_axes(stresses)[1][:, 0])
    return Tracks(chosen.signal, chosen.node[rows], normal, dyads(normal, normal)), shares


def _shear_poses(changes: Array) -> Array:
    """(cycles, 4, 6): the two planes of the greatest shear range, and those of the next."""
    values, axes = principal_axes(changes)
    upper = (values[:, 0] - values[:, 1] > values[:, 1] - values[:, 2])[:, None]
    pairs = (axes[:, 0], axes[:, 2]), (np.where(upper, axes[:, 0], axes[:, 2]), axes[:, 1])
    poses = [np.hstack([a + sign * b, a - sign * b]) for a, b in pairs for sign in (1, -1)]
    return np.sqrt(0.5) * np.stack(poses, axis=1)


def _normal_poses(changes: Array, means: Array) -> Array:
    """(cycles, 4, 6): the planes that stretch and shorten most, each tilted a little and much towards tension."""
    tensors = np.stack([means + blend * changes for blend in (4.0, -4.0, 0.6, -0.6)], axis=1)
    return principal_axes(floats(tensors).reshape(-1, 6))[1][:, :2].reshape(-1, 4, 6)


def _climbed(history: History, own: Tracks, scores: Scores, floor: float) -> Tracks:
    search = Search(history, own.signal, scores, own.is_shear)
    owners, changes, means, aside = typical_cycles(
        history.tensors(SIGNALS[own.signal].tensor), history.stress, own.node
    )
    if own.signal == "von-mises":
        tracks = Tracks(own.signal, own.node[owners], own.normal[owners], mises_weights(changes))
        return tracks.take(best_of_each(tracks.node, scores(tracks), history.node_count))
    starts = _shear_poses(changes) if own.is_shear else _normal_poses(changes, means)
    home = orientations.poses_of(
        own.node, own.normal, own.weight, own.is_shear, history.stress, history.tensors("strain")
    )
    # A node with fewer directions than others fills its row with its own pose, which is not scored again.
    poses = np.tile(home[:, None, None], (1, min(DIRECTIONS, history.instants - 1) + 1, starts.shape[1], 1))
    rated = np.tile(scores(own)[:, None, None], poses.shape[1:3])
    slots = 1 + np.arange(len(owners)) - np.searchsorted(owners, owners)
    if len(owners):
        poses[owners, slots], rated[owners, slots] = starts, search.rate(own.node[owners], starts.reshape(-1, 6))
    poses, rated = poses.reshape(len(own), -1, 6), rated.reshape(len(own), -1)
    best = poses[np.arange(len(own)), rated.argmax(axis=1)]
    climbs = rated.max(axis=1) > floor
    askew = stray(history.stress, own.node) > _ASKEW
    for kind, rounds in ((~askew, _ONE_PEAK), (askew, _ONE_FAMILY)):
        if len(rows := np.flatnonzero(climbs & (aside < _ASIDE) & kind)):
            best[rows] = search.climb(own.node[rows], poses[rows].reshape(-1, 6), rated[rows], rounds)
    if len(rows := np.flatnonzero(climbs & (aside >= _ASIDE))):
        nodes, poses, rated, rounds = own.node[rows], poses[rows], rated[rows], _ROUNDS[own.is_shear]
        if own.is_shear and history.instants <= _WIDE_INSTANTS:
            around = orientations.spread(home[rows], globe(_WIDE_RINGS, True))
            poses = np.concatenate([poses, around.reshape(len(rows), -1, 6)], axis=1)
            rated, rounds = np.hstack([rated, search.rate(nodes, around)]), _WIDE_ROUNDS
        best[rows] = search.climb(nodes, poses.reshape(-1, 6), rated, rounds)
    return search.tracks(own.node, best)


def of_inner_cycles(history: History, own: Tracks, scores: Scores, floor: float) -> Tracks:
    """The best plane found for each node of `own`. No search climbs from a score under `floor`."""
    batches = np.array_split(
        np.arange(len(own)), len(own) // max(_FEWEST_NODES, _INSTANTS_AT_A_TIME // history.instants) + 1
    )
    found = [_climbed(history, own.take(rows), scores, floor) for rows in batches]
    return found[0].joined(*found[1:])
