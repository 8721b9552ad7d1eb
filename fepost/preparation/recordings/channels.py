"""The channels of a history file as complete signals, with a note of everything that was left out or filled in."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fepost.errors import InputError
from fepost.formats.text.table import Table, read_table
from fepost.preparation.recordings import faults, signals, suspect_rows
from fepost.preparation.recordings.clock import Clock, read_clock, running_time, time_columns
from fepost.preparation.recordings.last_row import sign_of_cut
from fepost.preparation.recordings.recording import Recording, counted, note_gap
from fepost.preparation.recordings.sample_rows import (
    NO_READING,
    lines_of,
    refuse_labelled_ends,
    refuse_timeless,
    summary_rows,
)
from fepost.preparation.recordings.signal_checks import check_signal, check_wraps
from fepost.solution import Array, Note

MOST_INSTANTS = 20_000_000
_MOST_LOST = 0.25  # of a channel's samples
_SAMPLED_HOLD = 10  # equal rows
_SCALING = re.compile(r"\b(scal(e|ing)|gain|multipl\w+|factor|offset)\b|[x×] ?10{2,}\b|比例|系数", re.IGNORECASE)
_FACTOR = re.compile(r"[2-9]|10|0[.,]0*1")  # any number but 0 and 1


def _clock(table: Table, names: list[str], notes: list[Note]) -> Clock | None:
    clocks = [read_clock(table, name) for name in names]
    for other in clocks[1:]:
        if np.nanmax(np.abs(np.diff(other.time - clocks[0].time)), initial=0.0) > 1e-6:
            raise InputError(
                f"{table.path}: the channels run on different clocks, '{names[0]}' and '{other.name}', so a row is not "
                "one instant. Put them on one column of time; a slower channel may leave cells empty. If a row is one "
                f'instant, give the block time = "{names[0]}".'
            )
    if clocks and np.isnan(clocks[0].time).all():
        message = (
            f"{table.path.name}: '{names[0]}' holds no times that fepost can read, so the rows' order is unchecked."
        )
        notes.append(Note(f"{message} Write seconds or hh:mm:ss, or give the block time = false.", code="left_out"))
        return None
    return clocks[0] if clocks else None


def _signal(table: Table, name: str, is_sample: Array) -> Array:
    values, words = table.readings(name)
    for row, text in words.items():
        if is_sample[row] and not NO_READING.fullmatch(text):
            raise InputError(
                f"{table.path}, {lines_of(table, [row])}: '{name}' holds '{text:.60}', which is not a number. "
                "Write a plain one, with no unit, or delete the row."
            )
    return values


def _samples(table: Table, columns: Sequence[str], clock: Clock | None, notes: list[Note]) -> Recording:
    is_sample = np.ones(len(table), bool)
    if summaries := summary_rows(table, clock):
        is_sample[list(summaries)] = False
        labels = ", ".join(dict.fromkeys(summaries.values()))
        message = f"{table.path.name}, {lines_of(table, list(summaries))}: statistics ({labels:.80}) were left out."
        notes.append(Note(f"{message} Delete such rows, which are no samples.", code="left_out"))
    read = {name: _signal(table, name, is_sample) for name in columns}
    if clock:
        has_value = np.any([np.isfinite(values) for values in read.values()], axis=0) if read else False
        is_sample &= has_value | np.isfinite(clock.time)  # else it is a remark, such as "End of file"
    rows = np.flatnonzero(is_sample)
    if not 2 <= len(rows) <= MOST_INSTANTS:
        raise InputError(
            f"{table.path} has {len(rows):,} rows; a history needs 2 to {MOST_INSTANTS:,}. Split a longer one."
        )
    return Recording(table, rows, {name: values[rows] for name, values in read.items()}, notes)


def _fill_in(recording: Recording, name: str, time: Array) -> Array:
    """Completes a signal, and returns which of its samples were measured."""
    values, path = recording.signals[name], recording.table.path
    fills = faults.fill_values(values)
    marks = ", ".join(f"{value:.10g}" for value in np.unique(values[fills])[:5])
    empty = np.isnan(values)
    if (empty | fills).all():
        raise InputError(f"{path}: '{name}' holds no values. Export it again, or name another column.")
    lost = faults.dropouts(empty) | fills
    values[fills] = np.nan
    missing = np.isnan(values)
    if lost.any():
        where, count = recording.lines(np.flatnonzero(lost)), int(lost.sum())
        cause = f" (the recorder's fill value {marks} in {int(fills.sum()):,})" * bool(marks)
        problem = f"{where}: '{name}' has no reading in {count:,} of {len(values):,} rows{cause}"
        if count > _MOST_LOST * len(values):
            raise InputError(f"{path}, {problem}, which is too many to fill in. Correct or delete those rows.")
        starts, ends = faults.runs(missing)
        holds_loss = np.add.reduceat(lost, starts) > 0
        before, after = time[(starts[holds_loss] - 1).clip(min=0)], time[ends[holds_loss].clip(max=len(time) - 1)]
        doubt = faults.may_hide_cycle(time, values, before, after)
        note_gap(recording, f"{problem}, which were filled in from their neighbours.", doubt)
    if slower := int((missing & ~lost).sum()):
        message = f"{path.name}: '{name}' is recorded at a slower rate; {slower:,} of its values were filled in."
        recording.notes.append(Note(message, warning=False))
    values[missing] = np.interp(time[missing], time[~missing], values[~missing])
    return np.flatnonzero(~missing)


def _is_hand_made(recording: Recording, pauses: Array) -> bool:
    """A mission that is written down gives a long hold by its two ends, where a recorder would sample it."""
    channels = list(recording.signals.values())
    starts, ends = faults.runs(np.all([np.diff(values) == 0 for values in channels], axis=0))
    if (ends - starts).max(initial=0) >= _SAMPLED_HOLD or any(map(signals.is_noisy, channels)):
        return False
    changes = np.array([np.abs(np.diff(values))[pauses] / (np.ptp(values) or 1) for values in channels]).max(axis=0)
    return bool(changes.min() <= 0.1 if all(map(signals.is_typed, channels)) else changes.max() == 0)


def _check_pauses(recording: Recording, clock: Clock, time: Array) -> None:
    if not recording.signals or not len(pauses := faults.pauses(time)):
        return
    if _is_hand_made(recording, pauses):
        message = f"{recording.table.path.name}, {recording.lines(pauses + 1)}: the long step in '{clock.name}'"
        recording.notes.append(Note(f"{message} was taken as a steady stretch, with no cycle in it.", warning=False))
        return
    steps, channels = np.diff(time), recording.signals.values()
    doubt = any(faults.may_hide_cycle(time, values, time[pauses], time[pauses + 1]) for values in channels)
    message = (
        f"{recording.lines(pauses + 1)}: '{clock.name}' has {counted(len(pauses), 'gap')}, of up to "
        f"{steps.max():.6g} where its usual step is {np.median(steps):.6g}."
    )
    note_gap(recording, message, doubt)


def _check_rows(recording: Recording, clock: Clock | None) -> None:
    table, rows = recording.table, recording.rows
    for name, samples in suspect_rows.flagged(table, rows, recording.signals):
        message = (
            f"{table.path.name}, {recording.lines(samples)}: '{name}' seems to mark {len(samples):,} of {len(rows):,} "
            "rows as bad, and they were counted as load. Empty their cells, or delete that column."
        )
        recording.notes.append(Note(message, code="history_flagged", doubt=True))
    for name, values in recording.signals.items():
        if clock:
            suspect_rows.refuse_interleaved(table, clock.name, clock.time[rows], name, values)
        if (not clock or np.isnan(clock.time[rows[-1]])) and len(last := suspect_rows.footer(table, rows, values)):
            message = (
                f"{table.path.name}, {recording.lines(last)}: '{name}' has come to rest, and then ends at "
                f"{values[last[0]]:.6g} beside a label. That was counted as load. If it is no sample, delete it."
            )
            recording.notes.append(Note(message, code="history_spike"))


def _check_repeats(recording: Recording, clock: Clock) -> None:
    time, file = clock.time[recording.rows], recording.table.path.name
    if len(stalls := faults.stalls(time)):
        message = (
            f"{file}, from {recording.lines(stalls)}: '{clock.name}' stands still, so the rows' order and any gaps "
            "are unchecked there. Name another column as the block's time, or give time = false."
        )
        recording.notes.append(Note(message, code="history_unchecked"))
    for name, values in recording.signals.items():
        if len(leaps := signals.leaps_in_no_time(time, values)):
            message = (
                f"{file}, {recording.lines(leaps)}: '{clock.name}' repeats, while '{name}' leaps to "
                f"{values[leaps[0]]:.6g}. That was counted as load. Delete any row that is no sample."
            )
            recording.notes.append(Note(message, code="history_spike"))


def _note_no_clock(recording: Recording) -> None:
    table = recording.table
    message = f"{table.path.name}: no column of time was found, so the rows' order and any gaps are unchecked."
    has_others = sum(map(bool, table.names)) > len(recording.signals)
    if has_others and any(map(signals.is_noisy, recording.signals.values())):
        cure = 'Name it in the block, as in time = "stamp", or give time = false.'
        recording.notes.append(Note(f"{message} {cure}", code="history_unchecked"))
    else:
        recording.notes.append(Note(message, warning=False, code="unchecked"))


def _check_remarks(table: Table, notes: list[Note]) -> None:
    if sign := sign_of_cut(table):
        message = f"{table.path.name} has no line break at its end, and {sign}. Check that it was not cut short."
        notes.append(Note(message, code="cut_short"))
    for remark in table.remarks:
        if _SCALING.search(remark.text) and _FACTOR.search(remark.text):
            message = f"{table.path.name}, {remark.place}: '{remark.text:.80}' was not applied to the values."
            notes.append(Note(f"{message} Check that each channel's reference allows for it.", code="left_out"))


def read_recording(path: Path, columns: Sequence[str], time: str | bool = True, sheet: str | None = None) -> Recording:
    """`time` names the column of time, or says whether to look for one."""
    table = read_table(path, sheet=sheet)
    columns = list(dict.fromkeys(columns))
    notes: list[Note] = []
    _check_remarks(table, notes)
    names = [time] if isinstance(time, str) else time_columns(table, columns) if time else []
    clock = _clock(table, names, notes)
    recording = _samples(table, columns, clock, notes)
    instants = np.arange(len(recording.rows), dtype=float)
    if clock:
        refuse_timeless(table, clock, recording.rows)
        instants = running_time(table, clock, recording.rows)
    elif time:
        refuse_labelled_ends(table, recording.rows)
    _check_rows(recording, clock)
    measured = {name: _fill_in(recording, name, instants) for name in columns}
    is_steady = clock is not None and faults.is_steady(instants)
    sampled = [name for name in columns if is_steady or signals.is_sampled(recording.signals[name])]
    if clock and (is_steady or (sampled and faults.is_jittery(instants))):
        _check_pauses(recording, clock, instants)
    for name in columns:
        if not check_wraps(recording, name, measured[name]) and name in sampled:
            check_signal(recording, name, instants, measured[name])
    if clock:
        _check_repeats(recording, clock)
    if time and not names:
        _note_no_clock(recording)
    return recording
