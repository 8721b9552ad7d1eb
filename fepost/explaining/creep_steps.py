"""The steps from a node's holds and ramps to its creep damage, in words and tables."""

import numpy as np

from fepost.common.sections import Table
from fepost.common.wording import number
from fepost.creep.course import CreepCourse
from fepost.creep.envelope import Fatigue
from fepost.creep.exposure import from_log
from fepost.explaining.trace import Trace

_MOST_ROWS = 12  # of a block's instants


def _hours(rate: float) -> str:
    return number(1 / rate) if rate else "no damage"


def damages_at_failure(trace: Trace, course: CreepCourse) -> tuple[float, float]:
    """Of fatigue and of creep."""
    new, life = trace.assessment.new, trace.assessment.life
    fatigue = Fatigue(0.0, new.miner(new.first), new.miner(new.later)).after(life)
    return float(fatigue[0]), float((course.spent + life * course.mean_pass(life))[0])


def creep_verdict(trace: Trace) -> list[str]:
    if (creep := trace.chunk.creep) is None or not trace.is_valid or not np.isfinite(trace.life):
        return []
    course, settings = creep.new, creep.settings
    fatigue, damage = damages_at_failure(trace, course)
    f, c = (float(np.ravel(value)[0]) for value in course.corner)
    lines = [
        f"Creep, by '{settings.rule.name}' with the {settings.measure} stress, would alone end the life after "
        f"{number(course.life[0])} passes. With fatigue, the envelope whose corner is ({f:g}, {c:g}) is reached at a "
        f"fatigue damage of {number(fatigue)} and a creep damage of {number(damage)}."
    ]
    if settings.relaxes and (raised := course.raised_mean()) is not None:
        pull = trace.display.stress.of(float(raised[0, :3].sum()))
        lines.append(
            f"Relaxation in compression raises the stress that fatigue sees by {number(pull)} "
            f"{trace.display.stress.name}, in the sum of its normal components."
        )
    return lines


def _times(trace: Trace, course: CreepCourse) -> Table:
    stress, degrees, rows, cut = trace.display.stress, trace.display.temperature, [], False
    for stage in course.stages:
        exposure, timing = stage.exposure, stage.exposure.timing
        name = "solved before" if timing is exposure.plan.lead_in else trace.plan.all_blocks[stage.block].name
        (points, rate), heat = exposure.at_instants, exposure.loop.temperature
        cut |= len(timing.holds) > _MOST_ROWS
        for t in np.sort(np.argsort(-from_log(rate[:, 0]) * timing.hours_near, kind="stable")[:_MOST_ROWS]):
            celsius = exposure.material.temperature if heat is None else heat[t, 0]
            figures = [3600 * timing.holds[t], 3600 * timing.ramps[t]]
            figures += [stress.of(points.von_mises[t, 0]), stress.of(points.rupture_stress[t, 0]), degrees.of(celsius)]
            label = timing.labels[t] if timing.labels else f"point {t + 1}"
            rows.append([name, label, *map(number, figures), _hours(float(from_log(rate[t, 0])))])
    columns = ["block", "state", "hold, s", "ramp to the next, s", "von Mises", "rupture stress", degrees.name]
    title = f"Creep before relaxation, stresses in {stress.name}" + "; of a long history, the worst instants" * cut
    return Table(title, [*columns, "hours to rupture"], rows)


def _relaxation(trace: Trace, course: CreepCourse) -> Table:
    unit, life, rows = trace.display.stress, trace.assessment.life, []
    shares, relief = course.shares_after(life), course.relief(life)[:, 0]
    for state, share, mean in zip(course.states, shares, relief, strict=True):
        if len(state.nodes):
            labels, start = state.exposure.timing.labels, state.points.von_mises[0, 0]
            stresses = (state.clock[1], start, start * state.floor[0], start * share[0])
            again = "in each cycle" if np.isfinite(state.resumes[0]) else "no"
            label = labels[state.instant] if labels else f"point {state.instant + 1}"
            rows.append([label, *(number(unit.of(each)) for each in stresses), again, f"{mean:.3g}"])
    columns = [
        "state",
        "primary",
        "at first",
        "floor",
        "at the end of life",
        "regains stress",
        "damage, over unrelaxed",
    ]
    return Table(f"Relaxation of the von Mises stress, {unit.name}", columns, rows)


def _damage(trace: Trace, course: CreepCourse) -> Table:
    rows, parts = [], course.by_stage(trace.assessment.life)[:, 0]
    for stage, part in zip(course.stages, parts, strict=True):
        exposure, before = stage.exposure, stage.exposure.timing is stage.exposure.plan.lead_in
        once = exposure.steady[0] + sum(damage[0] for damage in exposure.relaxing.values())
        name, count = ("solved before", "once") if before else (trace.plan.blocks[stage.block].name, stage.each[0])
        rows.append([name, number(exposure.timing.hours), f"{once:.6g}", "once" if before else f"{count:g}"])
        rows[-1].append(f"{part:.6g}")
    columns = ["block", "hours, once", "damage, once, unrelaxed", "count", "in the mean pass"]
    return Table("Creep damage", columns, [*rows, ["sum", "", "", "", f"{parts.sum():.6g}"]])


def creep_tables(trace: Trace) -> list[Table]:
    if trace.chunk.creep is None or np.isnan(trace.life):
        return []
    return [step(trace, trace.chunk.creep.new) for step in (_times, _relaxation, _damage)]
