"""A block of many recorded flights, of which one at a time is in memory.

The block's own loop is an outline: a few extreme instants of each flight, in order. It gives the cycles between
flights, and their residual stress. What each flight's other instants add is found here, in a duty of its own.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from fepost.common.field_names import Fields, field_name
from fepost.common.resources import Resources
from fepost.common.status import Status
from fepost.evaluation import shortcuts
from fepost.evaluation.assessment import Chunk
from fepost.evaluation.loads import Loads
from fepost.evaluation.passes import Passes, Share
from fepost.evaluation.plan import Block, Loop, Plan
from fepost.evaluation.runs import Runs
from fepost.material import Material
from fepost.solution import Array

_MOST_NODES = 4096  # to a task; each reads every file
_FEW = 16  # instants that are not worth thinning


class Flight(NamedTuple):
    """One flight among the extremes of all that comes before and after it."""

    plan: Plan
    block: int
    """Its place in that plan; the next block is its outline"""


class _WithoutRows(Passes):
    """The outline of the whole fleet has the cycles between blocks."""

    def _between_passes(self) -> list[Share]:
        return []


def has_fleet(plan: Plan) -> bool:
    return any(block.fleet for block in plan.all_blocks)


def _corners(loop: Loop) -> Loop:
    if loop.labels or not (loop.path.is_line or len(loop.weights) > _FEW):
        return loop
    return Loop(loop.which[loop.path.corners], loop.weights[loop.path.corners])


def flights_of(plan: Plan, b: int, in_service: bool) -> Iterator[Flight]:
    """Of the fleet at this place in `plan.all_blocks`; `in_service`, the service comes before the planned blocks."""
    order = [*range(len(plan.blocks), len(plan.all_blocks) if in_service else 0), *range(len(plan.blocks))]
    others = [
        replace(block, loop=_corners(block.loop), fleet=None) for block in map(plan.all_blocks.__getitem__, order)
    ]
    own, place = plan.all_blocks[b], order.index(b)
    assert own.fleet
    before = np.empty((0, own.loop.which.shape[1]))

    def once(weights: Array) -> Block:
        return Block(own.name, 1.0, Loop.measured(own.loop.which[0], weights))

    for weights, outline in own.fleet:
        earlier = [*others[:place], *[once(before)] * bool(len(before))]
        blocks = [*earlier, once(weights), once(outline), replace(others[place], count=1.0), *others[place + 1 :]]
        yield Flight(replace(plan, blocks=blocks, flown_blocks=[], flown_passes=None), len(earlier))
        before = _corners(once(np.vstack([before, outline])).loop).weights


def passes_of(chunk: Chunk, model: str) -> tuple[list[Share], list[Share], Array]:
    """Of a flight's plan: the first pass, the later ones, and where small cycles count."""
    runs = Runs(chunk.loading, chunk.plan.models[model], chunk.variation, chunk.screened)
    passes = _WithoutRows(runs, in_service=False, sure_only=False)
    later = passes.later()
    return passes.first() if runs.remembers else later, later, passes.damaged


def damage_of(block: int, shares: list[Share]) -> Array:
    """With its small cycles."""
    return np.sum([share.count * share.damage.whole for share in shares if share.blocks == (block,)], axis=0)


def _added(block: int, chunk: Chunk) -> Fields:
    fields = {}
    for model in chunk.plan.models:
        first, later, damaged = passes_of(chunk, model)
        whole = [damage_of(block, shares) for shares in (first, later)]
        more = [whole[0] - damage_of(block + 1, first), whole[1] - damage_of(block + 1, later)]
        own = [share for share in later if share.blocks == (block,)]
        dropped = sum(s.count * (s.damage.small + s.damage.unseen - damaged * s.damage.counted_small) for s in own)
        within = sum(share.count * share.damage.low.damage for share in own)
        unsettled = chunk.loading.flags[:, None] & int(Status.NOT_CONVERGED) > 0
        columns = np.column_stack([*more, dropped, *whole, within])
        fields[model] = np.where(unsettled, np.nan, np.maximum(columns, 0.0))
        with np.errstate(divide="ignore", over="ignore"):
            fields[field_name("life", model)] = np.where(damaged, 1 / whole[1], np.inf)
    return fields


def in_pieces(work: shortcuts.Work, plan: Plan, loads: Loads, material: Material) -> tuple[Fields, dict[str, Array]]:
    """`shortcuts.shortened`, for any number of nodes."""
    size, rows = shortcuts.task_size(plan, len(loads.states), Resources()), np.arange(len(loads.nodes))
    found = [shortcuts.shortened(work, plan, loads.part(rows[k : k + size]), material) for k in rows[::size]]
    fields, unseen = ({name: np.concatenate([part[k][name] for part in found]) for name in found[0][k]} for k in (0, 1))
    return fields, unseen


def with_flights(plan: Plan, loads: Loads, material: Material) -> Loads:
    """The loads, with what the flights of each fleet add to its outline."""
    loads, flights = loads.read(), dict[tuple[int, bool, str], Array]()
    for b, block in enumerate(plan.all_blocks):
        cases = [False] * (b < len(plan.blocks)) + [True] * bool(plan.flown_blocks)
        for in_service in cases if block.fleet and block.count else ():
            sums = {model: np.zeros((len(loads.nodes), 6)) for model in plan.models}
            for flight in flights_of(plan, b, in_service):
                fields, unseen = in_pieces(partial(_added, flight.block), flight.plan, loads, material)
                for model, total in sums.items():
                    total += fields[model]
                    total[:, 2] += unseen.get(model, 0.0)
            flights |= {(b, in_service, model): total for model, total in sums.items()}
    return replace(loads, flights=flights)


def shortened(work: shortcuts.Work, plan: Plan, loads: Loads, material: Material) -> tuple[Fields, dict[str, Array]]:
    """`shortcuts.shortened`, for a plan that may have fleets."""
    if not has_fleet(plan):
        return shortcuts.shortened(work, plan, loads, material)
    return in_pieces(work, plan, with_flights(plan, loads, material), material)


def lives(plan: Plan, loads: Loads, material: Material) -> Array:
    """Of a new part, by the model that gives the shortest."""

    def work(chunk: Chunk) -> Fields:
        return {field_name("life", model): chunk.assess(model).life for model in plan.models}

    return np.fmin.reduce(list(shortened(work, replace(plan, flown_blocks=[]), loads, material)[0].values()))


def task_size(plan: Plan, states: int, resources: Resources) -> int:
    return _MOST_NODES if has_fleet(plan) else shortcuts.task_size(plan, states, resources)
