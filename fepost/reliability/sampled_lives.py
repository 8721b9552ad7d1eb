"""The lives of some nodes under every sample. Each row of a chunk stands for one node and one sample."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from fepost.evaluation.assessment import Chunk
from fepost.evaluation.loads import Loads, build_histories
from fepost.evaluation.node_fields import node_status, shared_fields
from fepost.evaluation.plan import Plan
from fepost.evaluation.sizing import chunk_size
from fepost.execution.chunks import Runner
from fepost.preparation.materials import Group
from fepost.reliability.samples import Samples
from fepost.reliability.scattered_heat import heated
from fepost.solution import Array


class Outcomes(NamedTuple):
    life: Array
    """(nodes, samples), in passes"""
    block_life: Array
    """(nodes, samples, blocks), in runs through the block"""
    status: Array


def _together(plan: Plan, loads: Loads, group: Group, samples: Samples) -> Outcomes:
    shape = len(loads.nodes), len(samples)
    node, sample = np.divmod(np.arange(shape[0] * shape[1]), shape[1])
    rows = samples.take(sample)
    plain = samples if samples.is_plain else rows
    plan, variation = plain.plan(plan)
    factor, counts = rows.product("life"), np.broadcast_to(np.asarray(variation.counts), (len(node), len(plan.blocks)))
    variation = replace(variation, counts=counts, life_factor=factor if any(rows.of("life")) else None)
    if any(each.key == "rupture_life_factor" for each in samples.inputs):
        variation = replace(variation, fatigue_factor=factor)
    with np.errstate(divide="ignore", invalid="ignore"):
        loads, material = rows.loads(loads.part(node)), plain.material(group)
        if any(rows.of("temperature")):
            loads, material = heated(loads.read(), material, rows.product("temperature"))
        chunk = Chunk(plan, build_histories(plan, loads), material, variation)
        assessment = chunk.assess(next(iter(plan.models)))
        # A block that never happens still has a life of its own.
        own = np.stack([run.damage.damage for run in assessment.runs.usual], axis=1)
        block_life = factor[:, None] / np.where(counts > 0, assessment.block_damage / counts, own)
        status = node_status(assessment, shared_fields(chunk)["peak_stress"])
    return Outcomes((assessment.life * factor).reshape(shape), block_life.reshape(*shape, -1), status.reshape(shape))


def _joined(parts: list[Outcomes]) -> Outcomes:
    return Outcomes(*(np.concatenate(column, axis=1) for column in zip(*parts, strict=True)))


def outcomes(plan: Plan, loads: Loads, group: Group, samples: Samples, rows: int) -> Outcomes:
    """By the plan's one model, about `rows` at a time."""
    loads, step = loads.read(), 1 if samples.singly else max(1, rows // len(loads.nodes))
    parts = [samples.take(slice(start, start + step)) for start in range(0, len(samples), step)]
    return _joined([_together(plan, loads, group, part) for part in parts])


def at_nodes(plan: Plan, loads: Loads, groups: list[Group], nodes: Array, samples: Samples, runner: Runner) -> Outcomes:
    """A node that is in two materials takes, in each sample, the shorter life."""
    rows, shape = chunk_size(plan, len(loads.states), runner.resources), (len(nodes), len(samples))
    found = Outcomes(np.full(shape, np.inf), np.full((*shape, len(plan.blocks)), np.inf), np.zeros(shape, np.int32))
    for group in groups:
        if not len(members := np.flatnonzero(np.isin(nodes, group.nodes))):
            continue
        own, bare = loads.part(nodes[members]).read(), replace(group, nodes=nodes[members])
        step = 100 if samples.singly else max(1, min(rows // len(members), 2**11))
        tasks = ((own, bare, samples.take(slice(start, start + step))) for start in range(0, len(samples), step))
        parts = []
        with runner.progress.step(f"Sampling {next(iter(plan.models))}", len(samples)) as advance:
            for part in runner.executor.map(partial(outcomes, rows=rows), plan, tasks):
                parts.append(part)
                advance(part.life.shape[1])
        new, old = _joined(parts), found.life[members]
        node, sample = np.nonzero((new.life <= old) | np.isnan(new.life))
        for whole, values in zip(found, new, strict=True):
            whole[members[node], sample] = values[node, sample]
    return found
