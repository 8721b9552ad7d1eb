"""Searching all planes, and in shear all directions, for the highest score.

A coarse set is scored, then ever smaller rings round the best poses so far. The set is laid out from the node's own
plane of greatest range, so the whole search turns with the model, and no node's search depends on another's.
Like any scan, it can step over a sliver of higher score between two jumps, so it tells where it has met jumps.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fepost.counting.history import History
from fepost.counting.patterns import globe, ring
from fepost.counting.tracks import SIGNALS, Tracks
from fepost.mechanics import orientations
from fepost.mechanics.proportional import is_proportional
from fepost.mechanics.tensor_arrays import principal_axes
from fepost.solution import Array

_POSES_AT_A_TIME = 2**13  # few enough to stay in the cache
_BLENDS = np.array([0.12, 0.35, 0.9, 2.5, -0.12, -0.35, -0.9, -2.5])  # of a cycle's change to its end's stress
_APART = 1.13  # steps between leaders: just over one, so that a leader's own ring yields no other
_REACH = 2.0  # steps beyond which a quadratic fitted to a ring is not trusted


class Round(NamedTuple):
    step: float
    """Degrees from a leading pose to the ring round it"""
    leaders: int
    """The most poses that are followed"""
    share: float
    """Of the best height, below which a pose is dropped"""


class Effort(NamedTuple):
    rings: int
    rounds: tuple[Round, ...]


def _effort(rings: int, *rounds: tuple[float, int, float]) -> Effort:
    return Effort(rings, tuple(Round(*values) for values in rounds))


# By whether the signal is shear. Proportional loading pairs the same instants on every plane, so its score is smooth.
_SMOOTH = {
    False: _effort(3, (13, 10, 0.1), (6, 8, 0.5), (2.5, 6, 0.85), (0.8, 2, 0.98)),
    True: _effort(4, (14, 12, 0.3), (6, 8, 0.7), (2.5, 4, 0.9), (0.8, 2, 0.97)),
}
# Otherwise the score jumps wherever two peaks change places, and many poses must be followed to find its top.
_ROUGH = {
    False: _effort(6, (8, 12, 0.35), (4, 10, 0.6), (2, 6, 0.85), (1, 4, 0.93), (0.4, 2, 0.98)),
    True: _effort(5, (11, 40, 0.35), (5.5, 64, 0.55), (2.8, 32, 0.8), (1.4, 12, 0.9), (0.6, 6, 0.95), (0.25, 2, 0.98)),
}

# A first look, at a loop that may turn out to do too little of the damage to need more.
_GLANCE = {
    False: _effort(2, (14, 3, 0.1), (5, 2, 0.7)),
    True: _effort(2, (22, 2, 0.1), (8, 1, 1.0)),
}
_FINE = 3.0  # degrees, from which a ring's heights fit a quadratic closely unless they jump
_JUMP, _LEAST_JUMP = 0.0026, 0.004  # of the best height: for each square degree of the step, and at any step


@dataclass
class Search:
    history: History
    signal: str
    scores: Callable[[Tracks], Array]
    shear: bool
    unsure: Array | None = None
    """Set at each node whose score is seen to jump near its top, where a sliver between two jumps could be higher"""

    def tracks(self, nodes: Array, poses: Array) -> Tracks:
        return Tracks(self.signal, nodes, *orientations.normals_and_weights(poses, self.shear))

    def rate(self, nodes: Array, poses: Array) -> Array:
        """(nodes, k) scores, of k poses for each entry of `nodes`."""
        tracks = self.tracks(np.repeat(nodes, len(poses) // len(nodes)), poses)
        return self.scores(tracks).reshape(len(nodes), -1)

    def coarse(self, widest: Tracks, rings: int) -> Array:
        history = self.history
        paths = history.stress, history.tensors("strain")
        frames = orientations.poses_of(widest.node, widest.normal, widest.weight, self.shear, *paths)
        poses = orientations.spread(frames, globe(rings, self.shear))
        if self.shear:
            return poses
        # Under compression only a few planes may ever open, and all others score nothing.
        signal = history.tensors(SIGNALS[self.signal].tensor)
        tensors = orientations.opening_tensors(history.stress, signal, widest.node, widest.weight, _BLENDS)
        return _side_by_side(len(widest), 6, poses, principal_axes(tensors)[1][:, :2])

    def climb(self, start_nodes: Array, poses: Array, scores: Array, rounds: tuple[Round, ...]) -> Array:
        """Each node's best pose, from the same number of `poses` for each and their (nodes, poses) `scores`."""
        # Heights are scores above a floor, so that a share of the best means something whatever the score's sign.
        floor = np.where(np.isfinite(scores), scores, np.inf).min(axis=1, keepdims=True)
        floor = np.where(np.isfinite(floor), floor - 0.01 * np.abs(floor), 0.0)
        owners, heights = np.repeat(np.arange(len(start_nodes)), scores.shape[1]), (scores - floor).ravel()
        for number, (step, most, share) in enumerate(rounds):
            rows = orientations.leaders(owners, poses, heights, most, share, _APART * np.radians(step), self.shear)
            owners, poses, heights = owners[rows], poses.take(rows, axis=0), heights[rows]
            nodes, pattern = start_nodes[owners], ring(step, self.shear, number % 2 == 1)
            around = orientations.spread(poses, pattern.poses)
            around_heights = self.rate(nodes, around) - floor[owners]
            moves = orientations.summits(heights, around_heights, pattern.fit, _REACH) * pattern.scale
            if self.unsure is not None and step < _FINE:
                misfits = _misfits(owners, heights, around_heights, pattern.misfit)
                self.unsure[nodes[misfits > max(_JUMP * step**2, _LEAST_JUMP)]] = True
            tops = orientations.moved(poses, moves)
            heights = _side_by_side(
                len(rows), 1, heights, around_heights, self.rate(nodes, tops) - floor[owners]
            ).ravel()
            poses = _side_by_side(len(rows), 6, poses, around, tops)
            owners = np.repeat(owners, len(pattern.poses) + 2)
        return poses[orientations.leaders(owners, poses, heights, 1, 1.0, 0.0, self.shear)]


def _misfits(owners: Array, heights: Array, around: Array, misfit: Array) -> Array:
    """How far each ring's heights are from any quadratic, over the height of its owner's first and best pose."""
    best = heights[np.searchsorted(owners, owners)]
    with np.errstate(divide="ignore", invalid="ignore"):
        rises = np.log(np.clip(around / heights[:, None], 1e-9, 1e9))
        return np.abs(np.einsum("rk,kj->rj", rises, misfit)).max(axis=1) * heights / best


def _side_by_side(rows: int, width: int, *parts: Array) -> Array:
    return np.hstack([part.reshape(rows, -1) for part in parts]).reshape(-1, width)


def search_planes(
    history: History,
    widest: Tracks,
    scores: Callable[[Tracks], Array],
    unsure: Array | None = None,
    glance: bool = False,
) -> Tracks:
    """For each node of `widest`, the track of the highest score, which is at least that of the one given.

    The nodes at which the search may have stepped over a peak are set in `unsure`. A `glance` is quick and rough.
    """
    if widest.signal == "von-mises":  # has no plane
        return widest
    search = Search(history, widest.signal, scores, widest.is_shear)
    smooth = is_proportional(history.stress, widest.node) & is_proportional(history.tensors("strain"), widest.node)
    best = np.empty((len(widest), 6))
    kinds = [(_GLANCE, np.ones_like(smooth))] if glance else [(_SMOOTH, smooth), (_ROUGH, ~smooth)]
    for efforts, members in kinds:
        effort, rows = efforts[search.shear], np.flatnonzero(members)
        search.unsure = unsure if efforts is _ROUGH else None
        size = max(1, _POSES_AT_A_TIME // len(globe(effort.rings, search.shear)))
        for start in range(0, len(rows), size):
            batch = rows[start : start + size]
            nodes, poses = widest.node[batch], search.coarse(widest.take(batch), effort.rings)
            best[batch] = search.climb(nodes, poses, search.rate(nodes, poses), effort.rounds)
    return search.tracks(widest.node, best)
