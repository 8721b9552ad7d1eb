"""Sums and choices over the ragged rows of a table of cycles."""

import numpy as np

from fepost.common.jit import kernel
from fepost.solution import Array

SHORTEST_LIFE = 0.5  # one reversal


@kernel
def sum_damage(life: Array, offsets: Array, runout: float) -> tuple[Array, Array, Array]:
    """For each track: Miner's sum, the same with no run-out, and the shortest life of a cycle."""
    tracks = len(offsets) - 1
    damage, unlimited, shortest = np.empty(tracks), np.empty(tracks), np.empty(tracks)
    for track in range(tracks):
        counted, total, least = 0.0, 0.0, np.inf
        for cycle in range(offsets[track], offsets[track + 1]):
            n = life[cycle]
            share = 1 / SHORTEST_LIFE if n < SHORTEST_LIFE else 1 / n
            counted += 0.0 if n > runout else share
            total += share
            least = min(least, n)
        damage[track], unlimited[track], shortest[track] = counted, total, least
    return damage, unlimited, shortest


@kernel
def best_of_each(nodes: Array, scores: Array, node_count: int) -> Array:
    """For each node that has rows, the row of the highest score. A NaN wins, so that it is never hidden."""
    best = np.full(node_count, -1)
    for i in range(len(nodes)):
        held = best[nodes[i]]
        if held < 0 or scores[i] > scores[held] or np.isnan(scores[i]):
            best[nodes[i]] = i
    count = 0
    for node in range(node_count):
        best[count] = best[node]
        count += best[node] >= 0
    return best[:count]
