"""Telling of a signal that leaps, freezes or overflows."""

import numpy as np

from fepost.preparation.recordings import faults, signals
from fepost.preparation.recordings.recording import Recording, counted, note_gap
from fepost.solution import Array, Note


def check_signal(recording: Recording, name: str, time: Array, measured: Array) -> None:
    values = recording.signals[name]
    if len(spikes := measured[signals.spikes(values[measured])]):
        at_an_end = spikes[0] == measured[0] or np.ptp(values[spikes[0] :]) == 0
        message = (
            f"{recording.table.path.name}, {recording.lines(spikes)}: '{name}' leaps to {values[spikes[0]]:.6g} "
            f"{'at an end' if at_an_end else 'and straight back'}, in {counted(len(spikes), 'place')}. "
            "That was counted as load. "
            "If it is a dropout or a fill value, empty those cells."
        )
        recording.notes.append(Note(message, code="history_spike"))
    first, last = (measured[ends] for ends in signals.frozen(values[measured]))
    if len(first):
        message = (
            f"from {recording.lines(first)}: '{name}' stays at exactly {values[first[0]]:.6g}, for "
            f"{counted(int((last - first + 1).sum()), 'row')} in all, as a frozen or saturated channel does."
        )
        note_gap(recording, message, faults.may_hide_cycle(time, values, time[first], time[last]))


def check_wraps(recording: Recording, name: str, measured: Array) -> bool:
    values = recording.signals[name]
    if len(wraps := measured[signals.wraps(values[measured])]):
        message = (
            f"{recording.table.path.name}, {recording.lines(wraps)}: '{name}' leaps from {values[wraps[0] - 1]:.6g} to "
            f"{values[wraps[0]]:.6g}, as an integer that overflows does, so its real peaks may be higher. "
            "Export it again in a wider type, or add the lost span to those cells."
        )
        recording.notes.append(Note(message, code="history_wrapped", doubt=True))
    return bool(len(wraps))
