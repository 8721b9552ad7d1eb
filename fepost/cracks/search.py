"""Finding the worst places for a crack without growing one at every node.

A notch starts cracks, but its stress soon falls: a broad, lower stress, a corner or a thin wall may break first. So
cracks are grown at the peaks of surface stress and at nodes spread between them, and the search then walks downhill.
"""

import numpy as np

from fepost.cracks.facing import DRIVE
from fepost.cracks.grower import Grower
from fepost.cracks.sides import creased
from fepost.material import Constants
from fepost.preparation.neighbourhoods import Neighbourhoods
from fepost.solution import Array

WALKS = 3
_PEAKS, _SPREAD, _ON_EDGES, _MOST_STEPS = 12, 24, 12, 12
_STRESSED = 0.3  # of the greatest stress, below which no node is tried
_MOST_CYCLES = 3e6  # counted to rank the nodes
_BETTER = 0.998


def severity(grower: Grower, nodes: Array) -> Array:
    """For the whole mesh, a stress that ranks these nodes by how fast a very small crack would grow; else 0."""
    found, sampler = np.zeros(len(grower.allowed)), grower.sampler
    for group in grower.study.allowed:
        material, own = group.material, np.intersect1d(nodes, group.nodes)
        facing = grower.facing(material)
        for rows in np.array_split(own, len(own) // (8 * grower.batch) + 1) if len(own) else ():
            stress = facing.principal(np.nan_to_num(sampler.at_nodes(rows)))[1][DRIVE].max(axis=1)
            if material.has("growth_coefficient") and "growth_coefficient" in grower.setup.law.needs(material):
                constants = Constants(material, np.nan_to_num(sampler.heat[rows, 1]))
                # As the stress that gives the same rate at a ΔK of 20 in a material with a rate of 1e-4 there.
                exponent = constants.growth_exponent if material.has("growth_exponent") else facing.exponent
                stress = stress * (constants.growth_coefficient * 20.0**exponent / 1e-4) ** (1 / facing.exponent)
            found[rows] = np.maximum(found[rows], stress)
    return found


def _spread(points: Array, nodes: Array, stress: Array, taken: Array, count: int) -> Array:
    """Each is the node that is furthest from those before it, the more stressed counting as further."""
    if not len(nodes):
        return nodes
    places, weight, chosen = points[nodes], (stress[nodes] / stress[nodes].max()) ** 3, []
    distance = np.full(len(nodes), np.linalg.norm(np.ptp(places, axis=0)) + 1.0)
    for point in points[taken]:
        distance = np.minimum(distance, np.linalg.norm(places - point, axis=1))
    for _ in range(min(count, len(nodes))):
        chosen.append(int((weight * distance).argmax()))
        distance = np.minimum(distance, np.linalg.norm(places - places[chosen[-1]], axis=1))
    return nodes[chosen]


def ranked(grower: Grower, nodes: Array, peak_stress: Array) -> Array:
    """The severity of as many of the nodes as are quick to count, the most stressed first."""
    most = max(int(_MOST_CYCLES / grower.setup.duty.most_cycles / 12), 50)
    return severity(grower, nodes[np.argsort(-np.nan_to_num(peak_stress[nodes]), kind="stable")[:most]])


def _apart(near: Neighbourhoods, nodes: Array, count: int) -> list[int]:
    """The first few, without the neighbours of any that came before."""
    chosen: list[int] = []
    for node in nodes.tolist():
        if not np.isin(chosen, near.around(node)).any():
            chosen.append(node)
        if len(chosen) == count:
            break
    return chosen


def search(grower: Grower, near: Neighbourhoods, surface: Array, stress: Array, hot_spots: Array) -> Array:
    """The worst places found among the `surface` nodes, a mask. Their cracks are then among the grower's findings."""
    part, life = grower.study.part, grower.findings.life
    assert part
    stressed = np.flatnonzero(surface & (stress > _STRESSED * stress.max()))
    if not len(stressed):  # nothing opens a crack; one node shows that
        stressed = np.flatnonzero(surface)[:1]
        grower.grow_at(np.concatenate([hot_spots, stressed]))
        return stressed
    nearness = np.full(len(stress), np.inf)
    nearness[stressed] = (stress.max() / stress[stressed]) ** 4
    peaks = near.minima(nearness)[:_PEAKS]
    on_edges = stressed[creased(part)[stressed]]
    seeds = np.concatenate([hot_spots, peaks, _spread(part.points, on_edges, stress, peaks[:0], _ON_EDGES)])
    seeds = np.unique(np.concatenate([seeds, _spread(part.points, stressed, stress, seeds, _SPREAD)]))
    grower.grow_at(seeds)

    seeds = seeds[surface[seeds] & ~np.isnan(life[seeds])]
    walking, found = _apart(near, seeds[np.lexsort((-stress[seeds], life[seeds]))], WALKS), list[int]()
    for _ in range(_MOST_STEPS):
        if not walking:
            break
        rings = [ring[surface[ring]] for ring in map(near.around, walking)]
        grower.grow_at(np.concatenate(rings))
        onward: list[int] = []
        for node, ring in zip(walking, rings, strict=True):
            better = ring[life[ring] < life[node]]
            best = int(better[life[better].argmin()]) if len(better) else node
            (onward if life[best] < _BETTER * life[node] else found).append(best)
        walking = list(dict.fromkeys(onward))
    ends = np.array(sorted({*found, *walking}), np.int64)
    return np.array(_apart(near, ends[np.lexsort((-stress[ends], life[ends]))], WALKS), int)
