"""The cracks at a few nodes, followed step by step, and what summary.json says of them."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from fepost.common.crack_codes import BOUNDS, BROKEN, End, Flag, Shape
from fepost.cracks.duty import Duty, duty_of
from fepost.cracks.front import Front
from fepost.cracks.grower import Followed, Grower, worst_rows
from fepost.cracks.growing import Growth, flaws
from fepost.solution import Array

Record = dict[str, Any]

HISTORY = ("passes", "depth", "half_length", "k_deep", "k_surface")


def stated(name: str, value: float, end: int) -> Record:
    """A bound goes under a name of its own, so that nothing can take it for the thing itself."""
    return {name: math.nan if end in BOUNDS else value, f"{name}_at_least": value if end in BOUNDS else math.nan}


def shortest_if(grower: Grower, followed: list[Followed], duty: Duty | None = None, load: float = 1.0) -> float:
    """The shortest life of these cracks under another duty, or with all stresses times `load`."""
    law, own, depths, aspect = grower.setup
    lives = [np.array([np.inf])]
    for each in followed:
        cracks = replace(each.cracks, stress=load * each.cracks.stress)
        growth = Growth(law, each.group.material, duty or own, cracks, flaws(cracks, depths[0], aspect))
        lives.append(growth.run().life)
    return float(np.nanmin(np.concatenate(lives)))


def _block_shares(grower: Grower, each: Followed) -> Array:
    """(cracks, blocks): of the growth that each block alone would give the first flaw."""
    plan, (law, _, depths, aspect), rows = grower.study.plan, grower.setup, np.arange(len(each.cracks))
    counts, rates = np.diag([float(block.count) for block in plan.blocks]), np.zeros((len(rows), len(plan.blocks)))
    for b in np.flatnonzero(counts.any(axis=1)):
        front = Front(law, each.group.material, duty_of(plan, len(grower.study.loads.states), counts[[b]]), each.cracks)
        with np.errstate(all="ignore"):
            rates[:, b] = np.nan_to_num(front.motion(rows, flaws(each.cracks, depths[0], aspect)).rate.sum(axis=1))
    return rates / np.maximum(rates.sum(axis=1, keepdims=True), 1e-300)


def _details(grower: Grower, followed: list[Followed]) -> dict[int, Record]:
    """By node, of its worst crack."""
    found: dict[int, tuple[float, Record]] = {}
    names = [block.name for block in grower.study.plan.blocks]
    for each in followed:
        shares, cracks = _block_shares(grower, each), each.cracks
        for row in worst_rows(cracks.node, each.grown.life):
            node, life = int(cracks.node[row]), float(np.nan_to_num(each.grown.life[row], nan=-1.0))
            record = {"material": each.group.material.name, "normal": cracks.normal[row], "wall": cracks.wall[row]}
            record["shares"] = dict(zip(names, shares[row], strict=True))
            record["history"] = dict(zip(HISTORY, each.grown.history[row].T, strict=True))
            if node not in found or life < found[node][0]:
                found[node] = life, record
    return {node: record for node, (_, record) in found.items()}


def place_records(grower: Grower, followed: list[Followed], nodes: Array, hot_spots: Array) -> list[Record]:
    """The worst first."""
    mesh, found, details = grower.study.solution.mesh, grower.findings, _details(grower, followed)
    records = []
    for node in nodes[np.argsort(found.life[nodes], kind="stable")].tolist():
        end, reached = End(found.end[node]), found.size[node]
        record = {
            "node_id": mesh.node_id[node],
            "index": node,
            "position": None if mesh.points is None else mesh.points[node],
            "is_hot_spot": node in hot_spots,
            "shape": Shape(found.shape[node]).name.lower(),
            "end": end.name.lower(),
            **stated("life", found.life[node], end),
            "critical_depth": reached[0] if end in BROKEN else math.nan,
            "last_depth": reached[0],
            "last_half_length": reached[1],
            "flags": [str(flag.name).lower() for flag in Flag(int(found.flags[node]))],
        }
        if grower.settings.detectable_depth:
            interval = found.from_detectable[node] / grower.settings.inspection_factor
            record |= stated("inspection_interval", interval, found.end_from_detectable[node])
        records.append(record | details.get(node, {}))
    return records
