"""A quick look at every node: its peak stress, and whether it could govern the life from inside the part."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fepost.common.resources import Resources
from fepost.evaluation.loading import Loading
from fepost.evaluation.loads import Loads, build_histories, without_invalid
from fepost.evaluation.plan import Loop, Plan
from fepost.evaluation.sizing import chunk_size
from fepost.material import Material
from fepost.mechanics.envelope import severity
from fepost.mechanics.inner_cycles import step_norm
from fepost.mechanics.tensor_arrays import peak_mises, von_mises
from fepost.preparation.materials import Group
from fepost.solution import Array

RIVAL = 0.7  # of the surface's stress: a node with less has several times its life
_BAND = 10.0  # °C that count as equally hot
_BANDS = 400
_MOST_INSTANTS = 64


def outer_instants(loop: Loop) -> Loop:
    """Of a measured history, the corners of its channels' hull: stress is linear in them, and peaks there."""
    if loop.labels or len(loop.weights) <= _MOST_INSTANTS:
        return loop
    return Loop(loop.which[loop.path.corners], loop.weights[loop.path.corners])


def outline_of(plan: Plan) -> Plan:
    """The same extremes of stress in as few instants as will hold them."""
    blocks = [replace(block, loop=outer_instants(block.loop)) for block in plan.all_blocks]
    return replace(plan, blocks=blocks, flown_blocks=[])


@dataclass(frozen=True)
class _Look:
    nodes: Array
    peak: Array
    measures: Array
    """(nodes, measures), each a stress"""
    band: Array
    """Of temperature"""


def _looks(plan: Plan, loads: Loads, material: Material, nodes: Array) -> Iterator[_Look]:
    size, happening = (
        chunk_size(plan, len(loads.states), Resources()),
        tuple(b for b, k in enumerate(plan.blocks) if k.count),
    )
    for rows in (nodes[start : start + size] for start in range(0, len(nodes), size)):
        part = loads.part(rows).read()
        blocks, valid = without_invalid(build_histories(plan, part))
        loading = Loading(plan, blocks, material, stepped=False)
        loops = loading.loops_of(happening) + [loading.solved_in_a_row(happening)] * (len(happening) > 1)
        measures = [np.column_stack([severity(loop.stress), step_norm(loop.stress)]) for loop in loops]
        if not all(block.loop.labels for block in plan.blocks):
            measures.append(np.where(valid, von_mises(part.stress), 0.0).T)  # one channel may hold the many cycles
        peak = np.max([peak_mises(loop.stress) for own in loading.solved for loop in own], axis=0)
        heat = np.max([np.zeros(len(rows)) if loop.hottest is None else loop.hottest for loop in loops], axis=0)
        band = (heat // _BAND).clip(0, _BANDS - 1).astype(int)
        yield _Look(rows, np.where(valid, peak, np.nan), np.hstack(measures), band)


def survey(plan: Plan, loads: Loads, groups: list[Group], inside: Array) -> tuple[Array, Array]:
    """Each node's peak von Mises stress; and for those `inside`, how they compare with the others of their group.

    That is their greatest share, by any measure of any block, of the stress at another node that is at least as hot.
    """
    plan, loads = outline_of(plan), replace(loads, strain=None)
    peak, share = np.full(len(inside), np.nan), np.zeros(len(inside))
    seen = np.zeros(len(inside), bool)
    for group in groups:
        seen[group.nodes], greatest = True, None
        for look in _looks(plan, loads, group.material, group.nodes[~inside[group.nodes]]):
            peak[look.nodes] = look.peak
            greatest = np.zeros((_BANDS, look.measures.shape[1])) if greatest is None else greatest
            for band in np.unique(look.band):
                greatest[band] = np.maximum(greatest[band], look.measures[look.band == band].max(axis=0))
        at_least_as_hot = None if greatest is None else np.maximum.accumulate(greatest[::-1])[::-1]
        for look in _looks(plan, loads, group.material, group.nodes[inside[group.nodes]]):
            outer = 0.0 if at_least_as_hot is None else at_least_as_hot[look.band]
            peak[look.nodes] = look.peak
            share[look.nodes] = np.maximum(share[look.nodes], (look.measures / np.maximum(outer, 1e-3)).max(axis=1))
    for look in _looks(plan, replace(loads, temperature=None), groups[0].material, np.flatnonzero(~seen)):
        peak[look.nodes] = look.peak
    return peak, share
