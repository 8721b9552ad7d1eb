"""The crack life of a part under every sample: of the flaw's depth, the growth constants, the loads and the counts."""

from dataclasses import replace

import numpy as np

from fepost.common.crack_codes import BROKEN, End
from fepost.cracks.duty import duty_of, vibrating
from fepost.cracks.front import Cracks
from fepost.cracks.grower import Grower
from fepost.cracks.growing import Growth, flaws
from fepost.evaluation.loads import Loads
from fepost.evaluation.plan import Plan
from fepost.execution.chunks import Runner
from fepost.job.flaws import Crack
from fepost.preparation.materials import Group
from fepost.preparation.study import Study
from fepost.reliability import records
from fepost.reliability.estimates import samples_needed
from fepost.reliability.samples import Input, Samples
from fepost.reliability.sampling import Drawn
from fepost.results.result import Result
from fepost.results.summary import add_notes, plain
from fepost.solution import Array, Note

_RIVAL = 1.5  # times the shortest life, with one input at an end of its range, within which a crack is sampled
_OF_LOADS = ("scale", "speed", "count", "vibration")


def acts_on_cracks(each: Input, study: Study) -> bool:
    law = study.plan.growth
    if law and each.kind == "constant":
        return any(each.key in law.needs(group.material) for group in study.allowed)
    return each.kind == "flaw"


def _scaled(plan: Plan, cracks: Cracks, samples: Samples) -> Cracks:
    """Each crack's stations stand in for the components of a node's stress."""
    by_load, shaken = cracks.stress.transpose(2, 0, 1), vibrating(plan)
    states = len(by_load) - 2 * len(shaken)
    vibration = {b: by_load[states + 2 * k : states + 2 * k + 2].transpose(1, 0, 2) for k, b in enumerate(shaken)}
    loads = samples.loads(Loads(by_load[:states], None, None, np.arange(states), np.arange(len(cracks)), vibration))
    parts = [loads.stress.transpose(1, 2, 0), *(loads.vibration[b].transpose(0, 2, 1) for b in shaken)]
    return replace(cracks, stress=np.concatenate(parts, axis=2))


def _lives(common: tuple[Plan, Crack], group: Group, cracks: Cracks, samples: Samples) -> Array:
    """(2, cracks, samples): each life, which may be a bound; and the same where it ends in fracture, else `inf`."""
    (plan, settings), shape = common, (len(cracks), len(samples))
    assert plan.growth
    crack, sample = np.divmod(np.arange(shape[0] * shape[1]), shape[1])
    rows = replace(samples, singly=False).take(sample)
    cracks = _scaled(plan, cracks.part(crack), rows)
    counts = np.column_stack([block.count * rows.product("count", b) for b, block in enumerate(plan.blocks)])
    duty = duty_of(plan, cracks.stress.shape[2] - 2 * len(vibrating(plan)), counts)
    start = flaws(cracks, settings.depth * rows.product("flaw"), settings.aspect)
    grown = Growth(plan.growth, rows.material(group), duty, cracks, start).run()
    life = np.where(grown.end == End.TOO_DEEP, 0.0, grown.life)
    return np.array([life, np.where(np.isin(grown.end, BROKEN), life, np.inf)]).reshape(2, *shape)


def _of_part(study: Study, samples: Samples, nodes: Array, runner: Runner) -> Array:
    """(2, samples): the least of `_lives` over the cracks at these nodes."""
    grower, factors = Grower(study), samples.factors
    common, alone = (study.plan, grower.settings), np.eye(factors.shape[1], dtype=bool)
    ends = np.vstack([np.where(alone, end, 1.0) for end in (factors.min(axis=0), factors.max(axis=0))])
    placed = [(replace(group, nodes=nodes), cracks) for group, cracks in grower.cracks_at(nodes)]
    tried = [_lives(common, group, cracks, replace(samples, factors=ends))[0] for group, cracks in placed]
    level, least = _RIVAL * np.fmin.reduce(np.vstack(tried), axis=0), np.full((2, len(samples)), np.inf)
    for (group, cracks), lives in zip(placed, tried, strict=True):
        if not len(rivals := cracks.part((lives <= level).any(axis=1))):
            continue
        step = max(2 * grower.batch // len(rivals), 1)
        parts = [slice(start, start + step) for start in range(0, len(samples), step)]
        found = runner.executor.map(_lives, common, ((group, rivals, samples.take(part)) for part in parts))
        with runner.progress.step("Sampling cracks", len(samples)) as advance:
            for part, each in zip(parts, found, strict=True):
                least[:, part] = np.minimum(least[:, part], each.min(axis=1))
                advance(each.shape[2])
    return least


def _judge(requirement: records.Record, life: float, to_fracture: float, drawn: Drawn, source: str) -> list[Note]:
    requirement["survival"] = survival = drawn.settings.survival
    if to_fracture < requirement["life"]:
        requirement["outcome"] = "missed"
        message = f"The required crack life is judged at {100 * survival:.10g} % survival, and is missed there."
        return [Note(f"{message} Lower the loads, the flaw or their scatter.", code="missed_at_survival")]
    if not life >= requirement["life"] and requirement["outcome"] == "met":
        requirement["outcome"] = "not_shown"
    elif source == "too_few_samples":
        message = f"Too few samples to show that the required crack life is met. Use {samples_needed(survival):,}."
        return [Note(message, code="too_few_samples", doubt=True)]
    return []


def add_sampled_cracks(study: Study, drawn: Drawn, result: Result, runner: Runner) -> None:
    """After the nodal lives have been sampled."""
    summary, notes = result.summary, []
    if study.job.weakest_link:
        notes.append(Note("The weakest link is that of the job's own values, with no scatter.", warning=False))
    places = summary["crack"]["places"] if study.job.crack else []
    nodes = np.array([place["index"] for place in places], int)
    if len(nodes) and len(nodes := nodes[~np.isnan(result.fields["crack_life"][nodes])]):
        if not any(acts_on_cracks(each, study) or each.kind in _OF_LOADS for each in drawn.samples.inputs):
            message = (
                "Nothing that scatters acts on the cracks, so their life at the survival rate is the job's own. "
                "Add scatter.crack.depth, or scatter.growth_coefficient."
            )
            notes.append(Note(message, code="scatter_incomplete", doubt=bool(summary["crack"]["requirement"])))
        lives, to_fracture = _of_part(study, drawn.samples, nodes, runner)
        bounds, without_design = lives < to_fracture, replace(drawn, design_life=None)
        found = records.distribution(np.where(lives > 0, lives, np.nan), without_design)
        value, source = (found["survival_life"][key] for key in ("value", "source"))
        is_bound = bool(bounds.any() if source != "samples" else (bounds & ~(lives > value)).any())
        record = {
            "survival_life": np.nan if is_bound else value,
            "survival_life_at_least": value if is_bound else np.nan,
        }
        record |= {"interval": found["survival_life"]["interval"], "source": source, "bounds": int(bounds.sum())}
        record |= {key: np.nan if bounds.any() else found[key] for key in ("median_life", "ln_life_mean", "ln_life_sd")}
        summary["crack"]["reliability"] = plain(record)
        if requirement := summary["crack"]["requirement"]:
            broken = records.distribution(to_fracture, without_design)["survival_life"]["value"] if is_bound else value
            notes += _judge(requirement, value, broken, drawn, source)
    add_notes(summary, notes)
