"""Where to cut a part, to find the section that bears the most. That has a broad stress, and seldom the highest."""

import itertools

import numpy as np

from fepost.preparation.neighbourhoods import Neighbourhoods
from fepost.solution import Array, Mesh

_HIGHEST, _BROADEST = 8, 4  # places that are cut even below the strength, which a safety factor or a sample may reach
_WORK = 4_000_000  # cuts times nodes
_FEWEST_CUTS, _MOST_CUTS = 24, 150


def zones(near: Neighbourhoods, high: Array) -> Array:
    """A number for each node that `high` marks, the same for those that join up; -1 elsewhere."""
    from scipy.sparse.csgraph import connected_components

    in_cells, labels = near.cells_of_node[:, np.flatnonzero(high)], np.full(len(high), -1)
    labels[high] = connected_components(in_cells.T @ in_cells, directed=False)[1]
    return labels


def _broad(body: Mesh, peak: Array) -> Array:
    """At each node, the greatest stress that a whole element round it bears. A sharp peak is gone from this."""
    broad = np.zeros(len(peak))
    for cells in body.cells.values():
        least = np.nan_to_num(np.fmin.reduce(peak[cells], axis=1))
        np.maximum.at(broad, cells.ravel(), np.repeat(least, cells.shape[1]))
    return broad


def _tops(near: Neighbourhoods, stress: Array, among: Array) -> list[int]:
    with np.errstate(divide="ignore", invalid="ignore"):
        return [int(node) for node in near.minima(np.where(among, stress**-4, np.nan))]


def _by_zone(near: Neighbourhoods, points: Array, high: Array, nodes: list[int]) -> list[int]:
    """One node from each zone before a second from any, the widest zone first. That depends on no element's size."""
    zone, width = zones(near, high), np.zeros(len(high))
    for along in points[high].T:
        count = np.bincount(zone[high])
        centre = np.bincount(zone[high], along) / count
        width[high] += (np.bincount(zone[high], (along - centre[zone[high]]) ** 2) / count)[zone[high]]
    turns = {label: itertools.count() for label in zone[nodes]}
    turn = np.array([next(turns[zone[node]]) for node in nodes])
    return [nodes[k] for k in np.lexsort((-width[nodes], turn))]


def places_to_cut(
    near: Neighbourhoods, body: Mesh, peak: Array, among: Array, strength: float
) -> tuple[list[int], list[int]]:
    """The nodes to cut through, of those `among`; and those above the `strength` for which there is no time."""
    assert body.points is not None
    if not among.any():
        return [], []
    broad = _broad(body, peak)
    highest, broadest = _tops(near, peak, among), _tops(near, broad, among & (broad >= peak[among].min()))
    first = list(dict.fromkeys(highest[:_HIGHEST] + broadest[:_BROADEST]))
    others = [node for node in dict.fromkeys(broadest + highest) if peak[node] > strength and node not in first]
    room = int(np.clip(_WORK // len(peak), _FEWEST_CUTS, _MOST_CUTS)) - len(first)
    if len(others) > room:
        others = _by_zone(near, body.points, peak > strength, others)
    return first + others[:room], others[room:]
