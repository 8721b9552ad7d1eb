"""A block of measured channels: the weight of each solved state at each instant of a file."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fepost.errors import InputError
from fepost.job import duty as tables
from fepost.mechanics.tensor_arrays import floats
from fepost.preparation.gating import gated
from fepost.preparation.recordings.channels import read_recording
from fepost.solution import Array, Note


def _scale_notes(channel: tables.Channel, values: Array, path: Path) -> list[Note]:
    """A speed in per cent, Hz or rad/s, against a reference in rpm, would all but vanish."""
    peak = float(np.abs(values).max())
    least = 0.12 if channel.power >= 2 else 0.02
    if channel.reference == 1 or channel.power <= 0 or not 0 < peak < least * abs(channel.reference):
        return []
    message = f"{path.name}: '{channel.column}' never exceeds {peak:.6g}, and its reference is {channel.reference:g}."
    return [Note(f"{message} Check that both are in the same unit.", code="history_scale", doubt=True)]


@dataclass(frozen=True)
class Channels:
    block: tables.Block
    mixtures: list[dict[int, float]]
    """Of each channel: weights by solved state"""

    @property
    def states(self) -> list[int]:
        return list(dict.fromkeys(state for mixture in self.mixtures for state in mixture))

    @property
    def gates(self) -> dict[str, float]:
        """By column. One that drives several channels takes their least."""
        gates: dict[str, float] = {}
        for channel in self.block.channels or ():
            if channel.column is not None:
                gates[channel.column] = min(gates.get(channel.column, np.inf), channel.gate or 0.0)
        return {column: gate for column, gate in gates.items() if gate}

    def read(self, path: Path, with_gates: bool = True) -> tuple[Array, list[Note]]:
        """(instants, states), and what to say of the file."""
        channels = self.block.channels or []
        columns = [channel.column for channel in channels if channel.column is not None]
        recording = read_recording(path, columns, self.block.clock, self.block.sheet)
        notes, signals = list(recording.notes), recording.signals
        for channel, values in ((c, signals[c.column]) for c in channels if c.column is not None):
            notes += _scale_notes(channel, values, path)
            if not (finite := np.isfinite(_factor(channel, values))).all():
                raise InputError(
                    f"{path}, {recording.lines([int(finite.argmin())])}: '{channel.column}' can't be "
                    f"raised to the power {channel.power:g}. Correct the value, or the channel's power."
                )
        if with_gates and self.gates:
            signals = gated(signals, self.gates)
        length = len(signals[columns[0]] if columns else recording.rows)
        weights = {state: np.zeros(length) for state in self.states}
        for channel, mixture in zip(channels, self.mixtures, strict=True):
            factor = 1.0 if channel.column is None else _factor(channel, signals[channel.column])
            for state, weight in mixture.items():
                weights[state] += weight * factor
        return floats(np.column_stack(list(weights.values()))), notes


def _factor(channel: tables.Channel, values: Array) -> Array:
    with np.errstate(all="ignore"):
        return (values / channel.reference) ** channel.power
