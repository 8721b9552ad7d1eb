"""Each block runs its whole count before the next begins. Blocks that are parts of one flight do not."""

from collections.abc import Iterator

import numpy as np

from fepost.evaluation.assessment import Assessment
from fepost.evaluation.loading import Order
from fepost.evaluation.plan import Plan
from fepost.premises.evidence import MUCH, Evidence
from fepost.solution import Array, Note

_MOST_COUNTS = 6


def _rows_of(plan: Plan, blocks: range) -> list[tuple[Order, float]]:
    """The blocks that could alternate, and how many more times than once they would then follow one another."""
    counts = sorted({plan.all_blocks[b].count for b in blocks if plan.all_blocks[b].count > 1})
    if len(counts) > _MOST_COUNTS:
        counts = [counts[k] for k in np.linspace(0, len(counts) - 2, _MOST_COUNTS).astype(int)]
    rows = [tuple(b for b in blocks if plan.all_blocks[b].count >= count) for count in counts]
    return [(row, more) for row, more in zip(rows, np.diff([1.0, *counts]), strict=True) if len(row) > 1]


def _added(assessment: Assessment, rows: list[tuple[Order, float]]) -> Array:
    """(rows, nodes): the damage that alternating would add."""
    added = np.zeros((len(rows), len(assessment.life)))
    for k, (row, more) in enumerate(rows):
        if excess := assessment.runs.between(row):
            added[k] = more * excess.amount * (excess.loop.damaged | assessment.new.damaged)
    return np.nan_to_num(added)


def _cure(plan: Plan, row: Order, table: str) -> str:
    blocks = [plan.all_blocks[b] for b in row]
    if not all(block.loop.labels for block in blocks):
        return "put them in one history"
    labels = [label if label.isdecimal() else f'"{label}"' for block in blocks for label in block.loop.labels]
    states = ", ".join(labels[:12]) + ", ..." * (len(labels) > 12)
    return (
        f"write them as one of [[{table}.blocks]], "
        f"with states = [{states}] and count = {min(b.count for b in blocks):g}"
    )


def _check(evidence: Evidence, blocks: range, table: str) -> Iterator[Note]:
    plan, flown = evidence.plan, table == "service"
    if not (rows := _rows_of(plan, blocks)) or not len(nodes := evidence.suspects()):
        return
    lives, culprit = np.full(len(nodes), np.inf), np.zeros(len(nodes), int)
    for places, chunk in evidence.chunks(nodes):
        for assessment in map(chunk.assess, plan.models):
            added, life = _added(assessment, rows), assessment.life
            with np.errstate(divide="ignore", invalid="ignore"):
                if flown:
                    left = np.asarray(assessment.remaining())
                    life = np.where(added.sum(axis=0) > 0, np.maximum(left - added.sum(axis=0) * life, 0), left)
                else:
                    life = 1 / (1 / life + added.sum(axis=0))
            worse = np.nan_to_num(life, nan=0.0 if flown else np.inf, posinf=np.inf) < lives[places]
            lives[places[worse]], culprit[places[worse]] = np.nan_to_num(life[worse]), added.argmax(axis=0)[worse]
    limit = min(np.nanmin(evidence.of("remaining_life", m)) for m in plan.models) / MUCH if flown else evidence.limit
    if lives[worst := int(lives.argmin())] < limit:
        row = rows[culprit[worst]][0]
        names = " and ".join(f"'{plan.all_blocks[b].name}'" for b in row)
        outcome = f"has {evidence.duration(lives[worst])} left" if flown else f"lasts {evidence.duration(lives[worst])}"
        message = (
            f"{names} are run one after the other. If they alternate, as parts of one flight, larger cycles form "
            f"between them and {evidence.node(nodes[worst])} {outcome}. In that case {_cure(plan, row, table)}."
        )
        yield Note(message, code="blocks_may_interleave", doubt=True)


def check(evidence: Evidence) -> Iterator[Note]:
    planned, every = len(evidence.plan.blocks), len(evidence.plan.all_blocks)
    yield from _check(evidence, range(planned), "duty")
    yield from _check(evidence, range(planned, every), "service")
