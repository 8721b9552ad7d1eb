"""The premises of a run, checked again where they set the life at the survival rate."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from fepost.common.progress import SILENT
from fepost.evaluation.node_fields import DROPPED
from fepost.evaluation.plan import Plan
from fepost.execution.chunks import Runner
from fepost.premises.evidence import MUCH, Evidence
from fepost.premises.examination import doubts_under_load
from fepost.premises.other_loads import UnderOtherLoads, under
from fepost.premises.runout import endless_life
from fepost.preparation.materials import Group
from fepost.reliability import records
from fepost.reliability.sampled_lives import at_nodes
from fepost.reliability.samples import Samples
from fepost.reliability.sampling import Drawn
from fepost.results.summary import add_notes
from fepost.solution import Array, Note

_MOST_NODES = 30  # by each measure


def _survival_life(lives: Array, drawn: Drawn) -> float:
    return float(records.distribution(lives.min(axis=0), drawn)["survival_life"]["value"])


def _limit(plan: Plan, life: float) -> float:
    """A life at the survival rate that is under this is much shorter than the one found, or turns the verdict."""
    required = plan.required_passes or 0.0
    if np.isinf(life):
        return endless_life(plan)
    return max(life / MUCH, min(required, 0.99 * life) if life >= required else 0.0)


def _may_drop_cycles(plan: Plan, lives: Array) -> bool:
    """By default, only a node that takes no damage does."""
    runouts = [plan.runout, *(block.vibration.runout for block in plan.blocks if block.vibration)]
    return bool(np.isposinf(lives).any()) or any(each.stated and each.cycles < np.inf for each in runouts)


def _at_survival(drawn: Drawn, lives: Array) -> Samples:
    """The sample whose life has that rank. Of those that take no damage, the most loaded come first."""
    samples = drawn.samples
    of_load = [each.kind in ("scale", "speed", "vibration") for each in samples.inputs]
    ranked = np.lexsort((-samples.factors[:, of_load].prod(axis=1), np.nan_to_num(lives, nan=0.0, posinf=np.inf)))
    return replace(samples.take(ranked[[int((1 - drawn.settings.survival) * len(ranked))]]), singly=True)


def _in_sample(evidence: Evidence, sample: Samples, nodes: Array) -> UnderOtherLoads:
    plan, variation = sample.plan(evidence.plan)
    factor, counts = float(sample.product("life")[0]), np.asarray(variation.counts)[0]
    plan = replace(
        plan,
        blocks=[replace(block, count=float(count)) for block, count in zip(plan.blocks, counts, strict=True)],
        runout=replace(plan.runout, cycles=plan.runout.cycles / factor),
        required_passes=plan.required_passes and plan.required_passes / factor,
    )

    def varied(groups: list[Group]) -> list[Group]:
        return [replace(group, material=sample.material(group)) for group in groups]

    states = range(len(evidence.loads.states))
    most = max(float(sample.product("scale", s)[0] * sample.product("speed", s)[0] ** 2) for s in states)
    sections = evidence.sections and [replace(s, stress=most * s.stress, peak=most * s.peak) for s in evidence.sections]
    for model in plan.models:
        nodes = np.union1d(nodes, evidence.least(-evidence.of(DROPPED, model), most=_MOST_NODES))
    return under(
        evidence,
        lambda loads: sample.take(np.zeros(len(loads.nodes), int)).loads(loads),
        np.union1d(nodes, evidence.suspects(most=_MOST_NODES)),
        plan=plan,
        groups=varied(evidence.groups),
        passed_over=varied(evidence.passed_over),
        sections=sections,
        life_factor=factor,
    )


def doubts_at_survival(
    evidence: Evidence, sampled: dict[str, tuple[Array, Drawn]], lives: dict[str, Array], runner: Runner
) -> Iterator[Note]:
    """From the nodes that each model sampled, and their (nodes, samples) lives."""
    plan, quiet = evidence.plan, replace(runner, progress=SILENT)
    found = {model: _survival_life(lives[model], drawn) for model, (_, drawn) in sampled.items()}
    if not found or np.isnan(list(found.values())).any():
        return
    whole = dict(lives)
    for model, (nodes, drawn) in sampled.items():
        if _may_drop_cycles(plan, lives[model].min(axis=0)):
            endless = plan.of_model(model).without_runout()
            whole[model] = at_nodes(endless, evidence.loads, evidence.groups, nodes, drawn.samples, quiet).life
    shorter = {model: _survival_life(whole[model], drawn) for model, (_, drawn) in sampled.items()}
    model, limit = min(shorter, key=lambda name: shorter[name]), _limit(plan, min(found.values()))
    nodes, drawn = sampled[model]
    rate = f"{100 * drawn.settings.survival:.10g} % survival"
    if shorter[model] < limit:
        message = (
            f"{model}: cycles beyond the run-out are left out, but with them the life at {rate} is "
            f"{evidence.duration(shorter[model])}. Set runout = inf to count them, or accept this if tests show a "
            "fatigue limit above them."
        )
        yield Note(message, code="runout_hides_damage", doubt=True)
    there = _in_sample(evidence, _at_survival(drawn, whole[model].min(axis=0)), nodes)
    there.limit = min(there.limit, limit / there.life_factor)
    for note in doubts_under_load(there, of_sample=True):
        yield replace(note, message=f"In the sample that sets the life at {rate}: {note.message}")


def add_new_doubts(summary: dict[str, Any], doubts: Iterable[Note]) -> None:
    """One of each kind is enough, and it takes the place of a plain warning of that kind."""
    for note in doubts:
        if not any(known["code"] == note.code and known["doubt"] for known in summary["warnings"]):
            summary["warnings"] = [known for known in summary["warnings"] if known["code"] != note.code]
            add_notes(summary, [note])
