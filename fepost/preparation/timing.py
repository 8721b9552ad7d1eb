"""The times of a block: its holds and ramps, a history's column of time, or the solver's own."""

import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from fepost.creep.timing import GAUSS_POINTS, Timing
from fepost.errors import InputError
from fepost.evaluation.loads import read_field
from fepost.evaluation.plan import Loop
from fepost.job import Job
from fepost.job import duty as tables
from fepost.job.creep import SECONDS, time_unit_named
from fepost.mechanics.tensor_arrays import von_mises
from fepost.preparation.recordings.channels import read_recording
from fepost.preparation.recordings.clock import read_clock, running_time
from fepost.solution import Array, Note, Solution

HOUR = SECONDS["h"]

_SAMPLED_NODES = 4000
_CLOSED = 0.1  # of the peak stress, within which a solved loop ends where it began
_WHOLE_SWING = 600.0  # °C that change the damage as much as the whole load does


def stated_timing(block: tables.Block, loop: Loop, where: str) -> Timing:
    instants = len(loop.which)
    alone = len(block.states or ()) == 1 and len(set(loop.labels)) == 1  # whose loop has its state twice
    hours = []
    for key, given, each in (("holds", block.holds, "at each"), ("ramps", block.ramps, "from each to the next")):
        if given is not None and len(given) != (wanted := 1 if alone else instants):
            raise InputError(
                f"{where}.{key} has {len(given)} times for {wanted} state{'s' * (wanted != 1)}. Give the seconds "
                f"{each}{', and from the last back to the first' * (key == 'ramps')}; 0 is none."
            )
        hours.append(np.pad(np.array(given or [], float), (0, instants - len(given or []))) / HOUR)
    return Timing(loop.which, loop.weights, loop.labels, hours[0], hours[1], np.full(instants, GAUSS_POINTS))


def _column_unit(job: Job, block: tables.Block, name: str, stated: str, is_stamp: bool, where: str) -> str | None:
    own = "s" if is_stamp else time_unit_named(stated) or time_unit_named(re.split(r"[\s_.-]", name.strip())[-1])
    if own and block.time_unit and own != block.time_unit:
        raise InputError(f"{where}: time_unit is {block.time_unit}, but '{name}' is in {own}. Correct one of them.")
    if stated and not own and not block.time_unit and ":" not in stated:
        raise InputError(f"{where}: '{name}' is in {stated}, which is no known unit of time. Give the block time_unit.")
    return own or block.time_unit or job.source.time_unit


def measured_timing(job: Job, block: tables.Block, loop: Loop, path: Path, where: str, notes: list[Note]) -> Timing:
    name = str(block.clock)
    columns = [channel.column for channel in block.channels or () if channel.column is not None]
    recording = read_recording(path, columns, name, block.sheet)
    table, clock = recording.table, read_clock(recording.table, name)
    time = clock.time[recording.rows]
    if np.isfinite(time).sum() < 2 or not np.nanmax(time) > np.nanmin(time):
        raise InputError(f"{where}: '{name}' in {path.name} holds no times that advance. Name the column of time.")
    if not (np.diff(time) >= 0).all():  # it passes midnight, or some rows have none
        time = running_time(table, clock, recording.rows)
    is_stamp = any(text.count(":") > 1 for row, text in table.readings(name)[1].items() if row not in clock.words)
    unit = _column_unit(job, block, name, table.unit(name), is_stamp, where)
    # In any longer unit than seconds, these times would not fit into the pass.
    if unit is None and job.duty.hours and any(block is each for each in job.duty.blocks):
        unit = "s" if block.count * np.ptp(time) * SECONDS["min"] > 1.01 * job.duty.hours * HOUR else None
    if unit is None:
        raise InputError(
            f"{where}: '{name}' in {path.name} does not state its unit. Head it '{name} (s)', or give the block "
            f"time_unit. Choose from: {', '.join(SECONDS)}."
        )
    steps = np.append(np.diff(time), 0.0) * SECONDS[unit] / HOUR
    notes.append(Note(f"{path.name}: '{name}' is in {unit}, and spans {steps.sum():.6g} h.", warning=False))
    # Equal rows are one hold.
    starts = np.flatnonzero(np.append(True, np.diff(loop.weights, axis=0).any(axis=1)))
    ends = np.append(starts[1:], len(steps)) - 1
    ramps = steps[ends]
    steps[ends] = 0.0
    weights = loop.weights[starts]
    change = (np.abs(np.roll(weights, -1, axis=0) - weights) / np.maximum(np.abs(weights).max(axis=0), 1e-300)).max(1)
    points = np.select([change < 0.02, change < 0.2], [2, 4], GAUSS_POINTS)
    return Timing(loop.which[starts], weights, (), np.add.reduceat(steps, starts), ramps, points)


def solved_span(loop: Loop, where: str) -> tuple[int, int] | None:
    """The first and last solved state of a block that takes the solver's times."""
    loaded = loop.weights.any(axis=1)
    states, weights = loop.which[loaded, 0], loop.weights[loaded]
    states = states[:1] if len(set(states.tolist())) == 1 else states
    if (weights[:, 0] != 1).any() or weights[:, 1:].any() or (np.diff(states) <= 0).any():
        raise InputError(
            f"{where}: the solver's times need solved states in their own order, neither scaled nor added. "
            "List them so, or give the block holds of its own; holds of 0 take no time."
        )
    return (int(states[0]), int(states[-1])) if len(states) else None


class SolvedTimes:
    """The times of a solution's states, up to the `last`."""

    def __init__(self, solution: Solution, unit: str, last: int, where: str) -> None:
        self.solution, states = solution, solution.states[: last + 1]
        if len(states) <= last or any(state.time is None or not np.isfinite(state.time) for state in states):
            raise InputError(
                f"{where}: the results do not give the time of each state. Export them with their times, or remove "
                "time_unit and give the blocks holds and ramps."
            )
        takes_time = np.array([state.takes_time is not False for state in states])
        steps = np.diff([state.time for state in states], prepend=0.0) * takes_time
        steps[0] = max(steps[0], 0.0)
        if (steps < 0).any():
            raise InputError(
                f"{where}: time goes back at state {int(steps.argmin()) + 1}, as where each step or file has a clock "
                "of its own. Export the total time, or remove time_unit and give the blocks holds and ramps."
            )
        self.hours_before = steps * SECONDS[unit] / HOUR
        """From the state before to each"""

    def _sample(self, field: Array, state: int) -> Array:
        nodes = np.arange(0, field.shape[1], field.shape[1] // _SAMPLED_NODES + 1)
        return np.nan_to_num(read_field(field, np.array([state]), nodes)[0])

    def _changes(self, states: list[int]) -> Array:
        """From each of these states to the next, as a share of the greatest stress."""
        stress, heat = self.solution.stress, self.solution.temperature
        changes, peak = np.zeros((2, len(states) - 1)), 1e-300
        for k, (one, other) in enumerate(pairwise(states)):
            here, there = self._sample(stress, one), self._sample(stress, other)
            peak = max(peak, von_mises(here).max(), von_mises(there).max())
            changes[0, k] = von_mises(there - here).max()
            changes[1, k] = 0.0 if heat is None else np.abs(self._sample(heat, other) - self._sample(heat, one)).max()
        return changes[0] / peak + changes[1] / _WHOLE_SWING

    def start_of(self, first: int, last: int) -> int:
        """A loop that does not end where it began is closed by the solver's own way to its first state."""
        closed = first < last and self._changes([first, last])[0] <= _CLOSED
        return first if closed or not first else first - 1

    def timing(self, first: int, last: int, from_start: bool) -> Timing:
        """`from_start`, the time up to the first state counts as a hold at it: the stress before is not known."""
        states = list(range(first, last + 1))
        holds = np.zeros(len(states))
        holds[0] = self.hours_before[0] if from_start else 0.0
        ramps = np.append(self.hours_before[first + 1 : last + 1], 0.0)
        points = np.append(np.where(self._changes(states) < 0.1, 4, GAUSS_POINTS), GAUSS_POINTS)
        labels = tuple(str(state + 1) for state in states)
        return Timing(np.array(states)[:, None], np.ones((len(states), 1)), labels, holds, ramps, points, None, True)


def renumbered(timing: Timing | None, used: Array) -> Timing | None:
    return timing and replace(timing, which=np.searchsorted(used, timing.which).clip(max=len(used) - 1))
