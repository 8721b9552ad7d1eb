"""A job's [creep] table, resolved against its blocks and its solution."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fepost.common.wording import number
from fepost.creep.rupture_stress import WITH_PRINCIPAL
from fepost.creep.timing import CreepPlan, Timing
from fepost.errors import InputError
from fepost.evaluation.plan import Block, Plan
from fepost.formats.lazy_field import with_states_read
from fepost.interfaces.creep import CreepDamage
from fepost.job import Job
from fepost.job import duty as tables
from fepost.preparation.timing import SolvedTimes, measured_timing, renumbered, solved_span, stated_timing
from fepost.solution import Array, Note, Solution

Tables = Sequence[tuple[tables.Block, str]]

_ROUNDED = 1.001
_WAYS = (
    "Give its blocks holds and ramps in seconds, or a history its time_column; or, for the solver's own times, "
    'give [source] their time_unit, such as "s" or "h".'
)


def _primary(job: Job, block: tables.Block) -> float | None:
    return block.primary_stress if block.primary_stress is not None or not job.creep else job.creep.primary_stress


def with_creep(plan: Plan, job: Job, rule: CreepDamage, blocks: Tables) -> Plan:
    """What can be settled and refused before the solution is read."""
    assert job.creep is not None
    if not plan.accumulation.linear:
        raise InputError(
            f"{job.label}: the creep-fatigue envelope takes Miner's sum, and not that of '{plan.accumulation.name}'. "
            "Remove accumulation from [analysis]."
        )
    if job.weakest_link is not None:
        raise InputError(
            f"{job.label}: [weakest_link] takes the scatter of fatigue coupons, which a creep life does not follow. "
            "Run it in a job without [creep]."
        )
    relaxes = any(_primary(job, block) is not None for block, _ in blocks) and not plan.plasticity.reads_strain
    if relaxes and job.creep.stress in WITH_PRINCIPAL:
        raise InputError(
            f"{job.label}: creep.stress = '{job.creep.stress}' can't be used with relaxation: its worst damage lies "
            'under the surface of a notch, where the stress rises. Use "huddleston" or "von-mises", remove '
            "primary_stress, or solve the creep."
        )
    for block, where in blocks:
        if block.history is not None and block.count and block.time is True and block.time_column is None:
            raise InputError(
                f"{where}: [creep] needs the history's times. Name their column as time_column, or give time = false "
                "if the block takes no time."
            )
    # Whether there is a solved creep strain is not yet known; if there is none, the material is asked again.
    by_law = not plan.plasticity.reads_strain
    return replace(plan, creep=CreepPlan(rule, job.creep.stress, job.creep.follow_up, relaxes, False, by_law))


def _solved(
    job: Job, blocks: list[Block], given: Tables, solution: Solution
) -> tuple[dict[int, Timing], Timing | None]:
    """The blocks that take the solver's times, and what it ran through before the planned ones."""
    spans = {
        b: span
        for b, (block, (table, where)) in enumerate(zip(blocks, given, strict=True))
        if table.states and not table.has_times and block.count and (span := solved_span(block.loop, where))
    }
    if not spans:
        return {}, None
    last = max(span[1] for span in spans.values())
    solution = with_states_read(solution, np.arange(last + 1))  # some formats tell a state's time only then
    times = SolvedTimes(solution, str(job.source.time_unit), last, f"{job.label}: source.time_unit")
    starts = {b: times.start_of(*span) for b, span in spans.items()}
    timings = {b: times.timing(starts[b], last, first == 0) for b, (first, last) in spans.items()}
    earliest = min((b for b in spans if b < len(job.duty.blocks)), key=lambda b: spans[b][0], default=None)
    if earliest is None or spans[earliest][0] == 0:
        return timings, None
    return timings, times.timing(0, starts[earliest], True)


def _check_hours(job: Job, blocks: list[Block]) -> None:
    planned, flown = blocks[: len(job.duty.blocks)], blocks[len(job.duty.blocks) :]
    for table, own in (("duty", planned), ("service", flown)):
        if any(block.count for block in own) and not any(block.count and block.timing for block in own):
            static = " The solved states that it uses take no time." * bool(job.source.time_unit)
            raise InputError(f"{job.label}: [creep] needs times, and [{table}] has none.{static} {_WAYS}")
    timed = [(block.count, block.timing) for block in planned if block.timing]
    hours = sum(count * (timing.hours - timing.is_solved * timing.holds[0]) for count, timing in timed)
    if job.duty.hours and hours > _ROUNDED * job.duty.hours:
        raise InputError(
            f"{job.label}: the blocks' times add up to {number(hours)} h, which is more than the pass of "
            f"{number(job.duty.hours)} h. Holds and ramps are seconds, in one run through their block. Correct them, "
            "their unit, the counts or [duty] hours."
        )


def add_times(
    plan: Plan, job: Job, blocks: list[Block], given: Tables, solution: Solution, notes: list[Note]
) -> tuple[Plan, list[Block]]:
    """The `blocks` have their loops, which still count all solved states."""
    if plan.creep is None:
        return plan, blocks
    solved, lead_in = _solved(job, blocks, given, solution) if job.source.time_unit else ({}, None)
    timed = []
    for b, (block, (table, where)) in enumerate(zip(blocks, given, strict=True)):
        timing = solved.get(b)
        if table.has_times and table.history is None:
            timing = stated_timing(table, block.loop, where)
        elif isinstance(table.history, str) and isinstance(table.clock, str):
            timing = measured_timing(job, table, block.loop, job.folder / table.history, where, notes)
        if timing and plan.creep.relaxes and not timing.is_solved:
            timing = replace(timing, primary_stress=_primary(job, table))
        timed.append(replace(block, timing=timing if timing and timing.hours else None))
    _check_hours(job, timed)
    timings = [block.timing for block in timed if block.timing and block.count]
    relaxes = any(timing.clocks for timing in timings)
    if not relaxes and any(_primary(job, table) is not None for table, _ in given):
        why = "no block holds a load" if plan.creep.relaxes else "a solver's own stress is never relaxed again"
        notes.append(Note(f"primary_stress has no effect: {why}. Remove it.", code="no_effect"))
    if job.source.time_unit and not solved and not any(table.history for table, _ in given):
        notes.append(Note("time_unit has no effect: every block has times of its own. Remove it.", code="no_effect"))
    from_solver = plan.plasticity.reads_strain and bool(solved)
    reads = from_solver and plan.creep.rule.reads_strain and solution.creep_strain is not None
    by_law = not reads or not all(timing.is_solved for timing in timings)
    lead_in = lead_in if from_solver and lead_in and lead_in.hours else None
    creep = replace(plan.creep, relaxes=relaxes, reads_solved_strain=reads, strain_by_law=by_law, lead_in=lead_in)
    return replace(plan, creep=creep), timed


def timed_states(plan: Plan, blocks: list[Block]) -> list[Array]:
    """The solved states that creep runs through, which may be more than the blocks name."""
    timings = [*(block.timing for block in blocks), plan.creep and plan.creep.lead_in]
    return [timing.which.ravel() for timing in timings if timing and timing.is_solved]


def with_states_used(plan: Plan, used: Array) -> Plan:
    if plan.creep is None:
        return plan
    blocks = [replace(block, timing=renumbered(block.timing, used)) for block in plan.all_blocks]
    creep, planned = replace(plan.creep, lead_in=renumbered(plan.creep.lead_in, used)), len(plan.blocks)
    return replace(plan, blocks=blocks[:planned], flown_blocks=blocks[planned:], creep=creep)
