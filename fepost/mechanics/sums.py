"""Sums and choices over the ragged rows of a table of cycles."""

import numpy as np

from fepost.common.jit import kernel
from fepost.solution import Array

SHORTEST_LIFE = 0.5  # one reversal


@kernel
def sum_damage(life: Array, offsets: Array, nodes: Array, runouts: Array) -> tuple[Array, Array, Array]:
    """For each track: Miner's sum up to its node's run-out, the sum beyond that, and the shortest life of a cycle."""
    tracks = len(offsets) - 1
    within, beyond, shortest = np.empty(tracks), np.empty(tracks), np.empty(tracks)
    for track in range(tracks):
        large, small, least, runout = 0.0, 0.0, np.inf, runouts[nodes[track]]
        for cycle in range(offsets[track], offsets[track + 1]):
            n = life[cycle]
            share = 1 / SHORTEST_LIFE if n < SHORTEST_LIFE else 1 / n
            large += 0.0 if n > runout else share
            small += share if n > runout else 0.0
            least = min(least, n)
        within[track], beyond[track], shortest[track] = large, small, least
    return within, beyond, shortest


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
