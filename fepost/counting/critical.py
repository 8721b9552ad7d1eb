"""Choosing each node's critical plane among those that tie, or among all."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fepost.counting.cycles import Cycles, count
from fepost.counting.history import History
from fepost.counting.search import search_planes
from fepost.counting.tracks import Cones, Tracks
from fepost.material import Material
from fepost.mechanics.sums import best_of_each, sum_damage
from fepost.solution import Array

# Gives each track of a table a score; the highest wins.
Score = Callable[[Cycles], Array]

BATCH = 2**18  # instants counted at a time, over all the tracks of a search

_CONE_STEPS = 36
_CONE_HALVINGS = 8


@dataclass(frozen=True)
class Choice:
    """One plane for each of some nodes, as `tracks`; with their `damage` and `shortest` life where known."""

    tracks: Tracks
    damage: Array | None = None
    """Miner's sum on each plane and its shortest life, where choosing the plane already gave them."""
    shortest: Array | None = None

    def take(self, rows: Array) -> "Choice":
        if self.damage is None or self.shortest is None:
            return Choice(self.tracks.take(rows))
        return Choice(self.tracks.take(rows), self.damage[rows], self.shortest[rows])


class Planes:
    """Finds critical planes in one `history` of a `material`, for a model's `life` function and a `runout`.

    The core makes it, and hands it to `LifeModel.choose`.
    """

    def __init__(self, history: History, material: Material, life: Callable[[Cycles], Array], runout: float) -> None:
        self.history, self.material, self.life, self.runout = history, material, life, runout
        # A search counts many tables. Where their constants can't differ, they are looked up once.
        uniform = history.temperature is None and not material.varies_by_node
        self._constants = history.constants(material) if uniform else None

    def cycles(self, tracks: Tracks) -> Cycles:
        cycles = count(self.history, tracks, self.material)
        if self._constants is not None:
            cycles.constants = self._constants
        return cycles

    def damage(self, cycles: Cycles) -> Array:
        """The usual score: Miner's sum, with cycles beyond the run-out as a tie-break that keeps it from going flat."""
        return _ranked(sum_damage(self.life(cycles), cycles.offsets, self.runout))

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
            self.history.shared[signal, "cycles"] = count(replace(self.history), tracks, self.material)
        tables = [self.history.shared[signal, "cycles"]]
        if cones is not None:
            tables.append(self.cycles(self._best_on_cones(cones, score or self.damage)))
            tracks = tracks.joined(tables[1].tracks)
        if score is not None:
            return Choice(tracks.take(self._best(tracks, np.concatenate([score(table) for table in tables]))))
        sums = [sum_damage(self.life(table), table.offsets, self.runout) for table in tables]
        damage, unlimited, shortest = sums[0] if cones is None else (np.concatenate(s) for s in zip(*sums, strict=True))
        return Choice(tracks, damage, shortest).take(self._best(tracks, _ranked((damage, unlimited))))

    def search(self, signal: str, score: Score | None = None) -> Choice:
        """Of all planes and directions, the one with the highest score, or most damage."""
        score = score or self.damage
        return Choice(search_planes(self.history, self.widest(signal, score).tracks, partial(self.scores, score=score)))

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


def _ranked(sums: tuple[Array, ...]) -> Array:
    return sums[0] + 1e-6 * sums[1]
