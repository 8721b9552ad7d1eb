"""Measured histories at the hot spots: their rainflow matrices, each flight's damage, and what a gate loses."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from fepost.common.progress import Progress
from fepost.common.resources import Resources
from fepost.evaluation import fleet
from fepost.evaluation.assessment import Chunk
from fepost.evaluation.loads import Loads, build_histories
from fepost.evaluation.passes import Share
from fepost.evaluation.plan import Plan
from fepost.evaluation.sizing import chunk_size
from fepost.evaluation.vibration import CombinedDamage
from fepost.material import Material
from fepost.preparation.study import Study
from fepost.results.hotspots import HotSpot
from fepost.results.result import Result
from fepost.results.summary import add_notes, plain
from fepost.solution import Array, Note

BINS = 32  # about so many across a node's greatest stress
_MANY_STATES = 8  # in a loop; the cycles of a shorter one fit in the table that explains it
_SLIGHT = 1e-3  # of a fleet's damage; less than this between its flights gets no bin
_LOSSES = {"gate_loss": "the damage", "service_gate_loss": "the service's damage"}
_STEPS = np.array([1, 2, 2.5, 5, 10])


class Counted(NamedTuple):
    """One row for each cycle"""

    node: Array
    is_shear: Array
    range: Array
    mean: Array
    cycles: Array
    damage: Array


def _counted(share: Share, weight: Array, damaged: Array) -> Iterator[Counted]:
    """A loop that counts only by the damage that it adds is entered as so many of its largest cycle."""
    repeats = [1.0, share.damage.cycles] if isinstance(share.damage, CombinedDamage) else [1.0]
    for loop, times in zip(share.damage.loops, repeats, strict=True):
        for cycles, life in (table for table in loop.tables if len(table[0])):
            node, shear = cycles.node, cycles.tracks.is_shear
            each = np.where(damaged[node], loop.cycle_damage(cycles, life, True), loop.cycle_damage(cycles, life))
            count = times * (weight * share.count)[node]
            if share.kind in ("between", "first run"):
                rows = cycles.largest_rows[np.diff(cycles.offsets) > 0]
                whole = np.bincount(node, each, len(weight))[node[rows]]
                count, excess = np.zeros(len(node)), count[rows]
                count[rows] = excess * whole / np.maximum(each[rows], 1e-300)
            amplitude = cycles.shear_stress_amplitude if shear else cycles.stress_amplitude
            yield Counted(node, np.full(len(node), shear), 2 * amplitude, cycles.mean_stress, count, count * each)


def bin_width(peak: float) -> float:
    power = 10.0 ** np.floor(np.log10(max(peak, 1e-6) / BINS))
    return float(power * _STEPS[np.searchsorted(_STEPS, peak / BINS / power).clip(max=len(_STEPS) - 1)])


class _Tally:
    """Of some hot spots of one model and material."""

    def __init__(self, plan: Plan, loads: Loads, material: Material, widths: Array) -> None:
        self.plan, self.material, self.widths, [self.model] = plan, material, widths, plan.models
        self.loads = fleet.with_flights(plan, loads, material)
        self.bins: dict[tuple[int, bool, int, int], Array] = defaultdict(lambda: np.zeros(2))
        """Cycles and damage in the mean pass; by node, kind of stress, range and mean"""
        self.flights: dict[int, list[Array]] = defaultdict(list)
        """By block: each flight's damage at the nodes, the first time that it is flown"""
        self.damaged, self.early = np.zeros(len(widths), bool), np.zeros(len(widths))
        outlines: list[tuple[Array, Share, Array]] = []
        for rows, chunk in self._chunks(plan):
            course = chunk.assess(self.model).new
            self.damaged[rows], self.early[rows] = course.damaged, course.early
            of_fleets: dict[int, list[Share]] = defaultdict(list)
            for share in course.mean_pass:
                if len(share.blocks) == 1 and plan.all_blocks[share.blocks[0]].fleet:
                    of_fleets[share.blocks[0]].append(share)
                else:
                    self._enter(rows, share, np.ones(len(rows)))
            outlines += [(rows, own[0], course.miner(own)) for own in of_fleets.values()]
        entered = {b: self._fly(b) for b, block in enumerate(plan.all_blocks) if block.fleet and block.count}
        for rows, outline, total in (each for each in outlines if each[1].blocks[0] in entered):
            between = total - entered[outline.blocks[0]][rows]
            count = np.where(between > _SLIGHT * total, between, 0.0) / np.maximum(outline.damage.whole, 1e-300)
            self._enter(rows, replace(outline, count=count, kind="between"), np.ones(len(rows)))

    def _chunks(self, plan: Plan) -> Iterator[tuple[Array, Chunk]]:
        size, every = chunk_size(plan, len(self.loads.states), Resources()), np.arange(len(self.widths))
        for rows in (every[start : start + size] for start in every[::size]):
            yield rows, Chunk(plan, build_histories(plan, self.loads.part(rows)), self.material, screened=False)

    def _enter(self, rows: Array, share: Share, weight: Array) -> None:
        for found in _counted(share, weight, self.damaged[rows]):
            node = rows[found.node]
            cells = np.column_stack(
                [node, found.is_shear, found.range // self.widths[node], found.mean // self.widths[node]]
            )
            keys, cell = np.unique(cells.astype(np.int64), axis=0, return_inverse=True)
            sums = np.column_stack([np.bincount(cell.ravel(), values) for values in (found.cycles, found.damage)])
            for key, own in zip(map(tuple, keys.tolist()), sums, strict=True):
                self.bins[key] += own

    def _fly(self, b: int) -> Array:
        """Enter each flight of a planned fleet in the matrix, and give the damage that was entered."""
        flown, count = b >= len(self.plan.blocks), self.plan.all_blocks[b].count
        entered = np.zeros(len(self.widths))
        for flight in fleet.flights_of(self.plan, b, flown):
            damage = np.zeros(len(self.widths))
            for rows, chunk in self._chunks(flight.plan):
                first, later, damaged = fleet.passes_of(chunk, self.model)
                damage[rows] = (damaged | self.damaged[rows]) * fleet.damage_of(flight.block, first)
                if flown:
                    continue
                for shares, weight in ((first, self.early[rows]), (later, 1 - self.early[rows])):
                    for share in (share for share in shares if share.blocks == (flight.block,)):
                        self._enter(rows, share, count * weight)
                    entered[rows] += count * weight * fleet.damage_of(flight.block, shares)
            self.flights[b].append(damage)
        return entered

    def matrix(self, row: int) -> list[dict[str, Any]]:
        width = self.widths[row]
        return [
            {"stress": "shear" if shear else "normal", "range": width * span, "mean": width * mean}
            | {"cycles": sums[0], "damage": sums[1]}
            for (node, shear, span, mean), sums in sorted(self.bins.items())
            if node == row and sums[0] > 1e-9
        ]


def _tallies(study: Study, result: Result, model: str) -> Iterator[tuple[HotSpot, _Tally, int]]:
    """A node that two materials share is told by the one in which it takes more damage."""
    plan, spots = replace(study.plan, models={model: study.plan.models[model]}), result.hot_spots
    best: dict[int, tuple[float, HotSpot, _Tally, int]] = {}
    for group in study.groups:
        if own := [spot for spot in spots if spot.model == model and spot.index in group.nodes]:
            nodes = np.array([spot.index for spot in own])
            widths = np.array([bin_width(peak) for peak in result.fields["peak_stress"][nodes]])
            tally = _Tally(plan, study.loads.part(nodes), group.material, widths)
            for row, spot in enumerate(own):
                damage = sum(cell["damage"] for cell in tally.matrix(row))
                if spot.rank not in best or damage > best[spot.rank][0]:
                    best[spot.rank] = damage, spot, tally, row
    return (best[rank][1:] for rank in sorted(best))


def _gate_losses(tally: _Tally) -> dict[str, Array]:
    """The share of the damage that gates lose: in the planned duty, and in the service taken as a duty of its own."""
    plan, losses = tally.plan, {}
    service = [*(replace(block, count=0.0) for block in plan.blocks), *plan.flown_blocks]
    for key, blocks in zip(_LOSSES, (plan.blocks, service), strict=True):
        if any(block.is_gated and block.count for block in blocks):
            duty = replace(plan, blocks=blocks, flown_blocks=[])
            gated, whole = (fleet.lives(each, tally.loads, tally.material) for each in (duty, duty.without_gates()))
            with np.errstate(invalid="ignore"):
                losses[key] = np.where(np.isinf(whole), 0.0, 1 - whole / gated)
    return losses


def _gate_notes(matrices: list[dict[str, Any]], result: Result) -> Iterator[Note]:
    for key, damage in _LOSSES.items():
        if spots := [matrix for matrix in matrices if np.isfinite(matrix.get(key, np.nan))]:
            most = max(spots, key=itemgetter(key))
            worst = next((spot for spot in spots if result.worst and spot["model"] == result.worst.model), most)
            message = (
                f"The gate loses {max(worst[key], 0):.1%} of {damage} at node {worst['node_id']}, and at most "
                f"{max(most[key], 0):.1%} at a hot spot, node {most['node_id']} by {most['model']}."
            )
            yield Note(message, warning=False, code="gate_loss")


def add_spot_cycles(study: Study, result: Result, progress: Progress) -> None:
    if any(not block.loop.labels or block.instants >= _MANY_STATES for block in study.plan.all_blocks):
        with progress.step("Counting the cycles at the hot spots"):
            _add_records(study, result)


def _add_records(study: Study, result: Result) -> None:
    blocks, summary = study.plan.all_blocks, result.summary
    fleets: dict[int, dict[str, Any]] = {
        b: {"block": block.name, "flown": b >= len(study.plan.blocks), "files": block.fleet.files, "spots": []}
        for b, block in enumerate(blocks)
        if block.fleet and block.count
    }
    matrices, losses = list[dict[str, Any]](), dict[_Tally, dict[str, Array]]()
    for spot, tally, row in (found for model in study.plan.models for found in _tallies(study, result, model)):
        named = {"model": spot.model, "rank": spot.rank, "node_id": spot.node_id}
        matrices.append(named | {"width": tally.widths[row], "bins": tally.matrix(row)})
        losses[tally] = losses[tally] if tally in losses else _gate_losses(tally)
        matrices[-1] |= {key: lost[row] for key, lost in losses[tally].items()}
        for b, record in fleets.items():
            record["spots"].append(named | {"damage": [damage[row] for damage in tally.flights[b]]})
    summary["rainflow"] = plain(matrices)
    summary |= {"fleets": plain(list(fleets.values()))} if fleets else {}
    add_notes(summary, list(_gate_notes(matrices, result)))
