"""Choosing each node's critical plane among those that tie, or among all."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from fepost.counting.cycles import Cycles, count
from fepost.counting.history import History
from fepost.counting.search import search_planes
from fepost.counting.tracks import Cones, Tracks
from fepost.material import Material
from fepost.mechanics.sums import best_of_each, sum_damage
from fepost.mechanics.tensor_arrays import per_row
from fepost.solution import Array

# Gives each track of a table a score; the highest wins.
Score = Callable[[Cycles], Array]

BATCH = 2**16  # instants counted at a time, over all the tracks of a search

_SLIGHT = 2e-3  # of the damage in a pass
_CONE_STEPS = 36
_CONE_HALVINGS = 8


class Sums(NamedTuple):
    """For each track"""

    within: Array
    """Miner's sum of the cycles up to the run-out"""
    beyond: Array
    shortest: Array
    """The shortest life of a cycle"""


@dataclass(frozen=True)
class Choice:
    """One plane for each of some nodes, as `tracks`; with their `sums` where choosing the plane already gave them."""

    tracks: Tracks
    sums: Sums | None = None

    def take(self, rows: Array) -> "Choice":
        return Choice(self.tracks.take(rows), self.sums and Sums(*(values[rows] for values in self.sums)))


class Planes:
    """Finds critical planes in one `history` of a `material`, for a model's `life` function and a `runout`.

    The core makes it, and hands it to `LifeModel.choose`. With `small_cycles`, those beyond the run-out count too.
    """

    def __init__(
        self,
        history: History,
        material: Material,
        life: Callable[[Cycles], Array],
        runout: float | Array,
        small_cycles: bool = False,
    ) -> None:
        self.history, self.material, self.life = history, material, life
        self.runout, self.small_cycles = per_row(runout, history.node_count), small_cycles
        self.damaged = np.zeros(history.node_count, bool)
        """Where any plane tried so far has a cycle within the run-out"""
        self.unsure = np.zeros(history.node_count, bool)
        """Where a search for the most damage may have stepped over a peak"""
        self.beside: Array | None = None
        """For a loop that comes once in a pass: the damage that the pass is known to do besides"""

    def cycles(self, tracks: Tracks) -> Cycles:
        return count(self.history, tracks, self.material)

    def sums(self, cycles: Cycles, life: Array | None = None) -> Sums:
        nodes = cycles.tracks.node
        sums = Sums(*sum_damage(self.life(cycles) if life is None else life, cycles.offsets, nodes, self.runout))
        if self.small_cycles:
            self.damaged[nodes[sums.within > 0]] = True
        return sums

    def ranked(self, sums: Sums) -> Array:
        """Where cycles beyond the run-out do not count, they still break ties, which keeps a score from going flat."""
        return sums.within + (1.0 if self.small_cycles else 1e-6) * sums.beyond

    def damage(self, cycles: Cycles) -> Array:
        """The usual score: Miner's sum."""
        return self.ranked(self.sums(cycles))

    def scores(self, tracks: Tracks, score: Score) -> Array:
        """Score any number of tracks in bounded memory."""
        step = max(1, BATCH // self.history.instants)
        if len(tracks) <= step:
            return score(self.cycles(tracks))
        batches = (np.arange(start, min(start + step, len(tracks))) for start in range(0, len(tracks), step))
        return np.concatenate([score(self.cycles(tracks.take(rows))) for rows in batches])

    def widest(self, signal: str, score: Score | None = None) -> Choice:
        """Of the planes that tie for the signal's greatest range, the one with the highest score, or most damage."""
        tracks, cones = self.history.widest(signal)
        if (signal, "cycles") not in self.history.shared:
            # On a twin of the history: a reference back would keep every chunk alive until the garbage collector ran.
            self.history.shared[signal, "cycles"] = count(self.history.twin(), tracks, self.material)
        tables = [self.history.shared[signal, "cycles"]]
        if cones is not None:
            tables.append(self.cycles(self._best_on_cones(cones, score or self.damage)))
            tracks = tracks.joined(tables[1].tracks)
        if score is not None:
            return Choice(tracks.take(self._best(tracks, np.concatenate([score(table) for table in tables]))))
        parts = [self.sums(table) for table in tables]
        sums = parts[0] if cones is None else Sums(*(np.concatenate(part) for part in zip(*parts, strict=True)))
        return Choice(tracks, sums).take(self._best(tracks, self.ranked(sums)))

    def search(self, signal: str, score: Score | None = None, where: Array | None = None) -> Choice:
        """Of all planes and directions, the one with the highest score, or most damage.

        `where` marks the nodes to search, by default all.
        """
        # Only a sum over cycles jumps, where they pair up otherwise or cross the run-out.
        unsure, scores = None if score else self.unsure, partial(self.scores, score=score or self.damage)
        starts = self.widest(signal, score or self.damage).tracks
        starts = starts if where is None else starts.take(where[starts.node])
        if self.beside is None:
            return Choice(search_planes(self.history, starts, scores, unsure))
        rough = search_planes(self.history, starts, scores, glance=True)
        sums, beside = self.sums(self.cycles(rough)), self.beside[rough.node]
        # Even if a glance were out by a third, that would move the life by 0.1 %, or leave the loop beyond the run-out.
        slight = sums.within + sums.beyond < _SLIGHT * beside
        slight |= (beside == 0) & (sums.shortest > 1.5 * self.runout[rough.node])
        found = rough.take(slight).joined(search_planes(self.history, starts.take(~slight), scores, unsure))
        return Choice(found.take(np.argsort(found.node)))

    def hydrostatic(self, signal: str) -> list[Choice]:
        tracks = self.history.hydrostatic(signal)
        return [] if tracks is None else [Choice(tracks.take(self._best(tracks, self.scores(tracks, self.damage))))]

    def _best(self, tracks: Tracks, scores: Array) -> Array:
        return best_of_each(tracks.node, scores, self.history.node_count)

    def _best_on_cones(self, cones: Cones, score: Score) -> Tracks:
        """Step round each cone, then close in on its two highest peaks."""
        size, step = len(cones.node), 2 * np.pi / _CONE_STEPS

        def rate(angles: Array) -> Array:
            return self.scores(cones.at(angles), score).reshape(angles.shape)

        coarse = rate(np.tile(step * np.arange(_CONE_STEPS), (size, 1)))
        is_peak = (coarse >= np.roll(coarse, 1, axis=1)) & (coarse >= np.roll(coarse, -1, axis=1))
        peaks = np.argsort(np.where(is_peak, -coarse, np.inf), axis=1, kind="stable")[:, :2]
        angles, best = step * peaks, np.take_along_axis(coarse, peaks, axis=1)
        for _ in range(_CONE_HALVINGS):
            step /= 2
            trials = np.hstack([angles - step, angles + step])
            rated = rate(trials)
            for side in (slice(0, 2), slice(2, 4)):
                better = rated[:, side] > best
                angles, best = np.where(better, trials[:, side], angles), np.where(better, rated[:, side], best)
        return cones.at(angles)
