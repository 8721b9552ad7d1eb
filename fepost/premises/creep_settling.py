"""The solver's last loop is the one that repeats. One whose damage is still changing is not."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fepost.creep.exposure import Exposure, from_log
from fepost.evaluation.creep_fields import CREEP_LIFE
from fepost.premises.evidence import Evidence, unchecked
from fepost.solution import Array, Note

_APART = 1.1
_UNLOADED = 0.5  # of the way from the least stress to the greatest
_LOOPS = 0.3  # a stress that swings by less than this share of its peak only relaxes
_MOST_NODES = 30


def _course(stages: list[Exposure], row: int) -> tuple[Array, Array, Array]:
    """At one node: the signed stress at each solved state, and the damage and hours on to the next."""
    stress, damage, hours = [], [], []
    for exposure in stages:
        points, ramps = exposure.at_instants[0], exposure.timing.ramps
        last = None if exposure is stages[-1] else -1  # the next begins with it
        stress.append((points.von_mises * np.sign(points.trace))[:last, row])
        damage.append(exposure.by_instant[:last, row])
        hours.append(ramps[:last])
    return np.concatenate(stress), np.concatenate(damage), np.concatenate(hours)


def _last_two_loops(stress: Array, damage: Array) -> tuple[float, float] | None:
    """Each from one rise to load up to the next."""
    stress = stress * np.sign(stress[np.abs(stress).argmax()])
    if np.ptp(stress) < _LOOPS * stress.max():
        return None
    loaded = stress > stress.min() + _UNLOADED * np.ptp(stress)
    rises = np.flatnonzero(np.diff(loaded, prepend=False) & loaded)
    if len(rises) < 2 or not (loaded[rises[-1] :].sum() > 1 or len(rises) > 2):
        return None
    # A history that ends as the load comes back on has no last loop from that rise.
    bounds = [*rises, len(stress)] if loaded[rises[-1] :].sum() > 1 or not loaded[-1] else list(rises)
    bounds = np.maximum(np.array(bounds[-3:]) - 1, 0)
    return float(damage[bounds[0] : bounds[1]].sum()), float(damage[bounds[1] : bounds[2] + 1].sum())


def _compare(evidence: Evidence, name: str, stages: list[Exposure], nodes: Array) -> Iterator[Note]:
    points, rate = stages[-1].at_instants
    growth, change = np.ones(len(nodes)), None
    for row in range(len(nodes)):
        stress, damage, hours = _course(stages, row)
        if (loops := _last_two_loops(stress, damage)) and loops[0] > 0:
            growth[row] = loops[1] / loops[0]
            change = growth[row] if change is None else change
        elif evidence.solution.creep_strain is not None and hours.any() and stages[-1].steady[row] > 0:
            # One long hold: a node that is still taking on load goes on at its last rate, not at its mean one.
            end = np.flatnonzero(stages[-1].timing.ramps)[-1:] + 1
            steady = len(end) and np.allclose(points.von_mises[end, row], points.von_mises[end - 1, row], rtol=0.1)
            if steady:
                growth[row] = from_log(rate[end[0], row]) * stages[-1].timing.hours / stages[-1].steady[row]
    with np.errstate(divide="ignore"):
        lives = 1 / (1 / evidence.life[nodes] + np.maximum(growth - 1, 0) / evidence.fields[CREEP_LIFE][nodes])
    message = (
        f"The creep damage of '{name}' is still growing where the solution ends. At its last rate {{lasts}}, and it "
        "may grow further. Solve for longer."
    )
    if evidence.shortest > 1 and (
        found := list(evidence.doubt("creep_not_settled", nodes, np.maximum(lives, 1), message))
    ):
        yield from found
    elif change is not None and not 1 / _APART <= change <= _APART:
        message = (
            f"At {evidence.node(nodes[0])} the last solved loop does {change:.3g} times the creep damage of the one "
            f"before, and '{name}' repeats as it is. Solve more loops, and list only the last as the block's states."
        )
        yield Note(message, code="creep_not_settled", doubt=bool(change > 1 and evidence.shortest > 1))


def check(evidence: Evidence) -> Iterator[Note]:
    plan = evidence.plan
    solved = [b for b, block in enumerate(plan.blocks) if block.count and block.timing and block.timing.is_solved]
    if not plan.creep or not solved:
        return
    if not plan.plasticity.reads_strain:
        yield unchecked("That the solved transient repeats as it is, with no relaxation.")
        return
    nodes = evidence.least(evidence.fields[CREEP_LIFE], most=_MOST_NODES)
    for rows, chunk in evidence.chunks(nodes, replace(plan, flown_blocks=[])):
        assert chunk.creep is not None
        stages = chunk.creep.new.stages
        lead_in = [stage.exposure for stage in stages if stage.exposure.timing is plan.creep.lead_in]
        for stage in (stage for stage in stages if stage.block in solved and stage.each.any()):
            joins = [each for each in lead_in if each.timing.labels[-1] == stage.exposure.timing.labels[0]]
            if found := list(_compare(evidence, plan.blocks[stage.block].name, [*joins, stage.exposure], nodes[rows])):
                yield from found
                return
