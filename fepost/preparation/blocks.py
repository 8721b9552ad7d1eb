"""Resolving a job's blocks against a solution: named states, measured channels and vibration."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from fepost.errors import InputError, suggest
from fepost.evaluation.loads import read_field
from fepost.evaluation.plan import Block, Loop
from fepost.formats.lazy_field import with_states_read
from fepost.formats.series import on_same_nodes
from fepost.job import Job
from fepost.job import duty as tables
from fepost.mechanics.tensor_arrays import extreme_principal, floats
from fepost.preparation.recordings.channels import read_recording
from fepost.solution import Array, Note, Solution

MOST_VIBRATION_CYCLES = 1e15

# Weights by solved state, counted from 0.
Mixture = dict[int, float]


class States:
    """The names by which a job refers to the states of one solution."""

    def __init__(self, job: Job, solution: Solution, file: Path, named: bool = True) -> None:
        self.count, self.file = solution.state_count, file
        self.named: dict[str, Mixture] = {}
        for name, weights in job.states.items() if named else ():
            where = f"{job.label}: states.{name}"
            if name.lower() == "all" or name.strip().isdigit() or name.lower() in self.named:
                raise InputError(f"{where}: that name is taken. Choose another.")
            mixture: Mixture = {}
            for key, weight in weights.items():
                for state, share in self.mixture(key, where).items():
                    mixture[state] = mixture.get(state, 0.0) + weight * share
            self.named[name.lower()] = mixture

    def mixture(self, name: int | str, where: str) -> Mixture:
        if isinstance(name, str) and not name.strip().lstrip("-").isdecimal():
            if name.lower() not in self.named:
                raise InputError(f"{where}: unknown state '{name}'. Define it in [states]. {suggest(name, self.named)}")
            return self.named[name.lower()]
        if not 0 <= int(name) <= self.count:
            raise InputError(
                f"{where}: state {name} is out of range: {self.file.name} has {self.count} "
                f"state{'s' * (self.count != 1)}. Use 1 to {self.count}, or 0 for unloaded."
            )
        return {int(name) - 1: 1.0} if int(name) else {}


def _loop_of_states(block: tables.Block, states: States, where: str) -> Loop:
    names: list[int | str] = []
    for name in block.states or ():
        names += range(1, states.count + 1) if str(name).lower() == "all" else [name]
    mixtures = [states.mixture(name, f"{where}.states") for name in names]
    if len(names) == 1 and not block.vibration:
        raise InputError(f"{where}: one state makes no cycle. Add another, as in states = [0, {names[0]!r}].")
    if len(names) == 1:
        names, mixtures = names * 2, mixtures * 2
    width = max(1, *map(len, mixtures))
    which, weights = np.zeros((len(names), width), np.int64), np.zeros((len(names), width))
    for t, mixture in enumerate(mixtures):
        which[t, : len(mixture)], weights[t, : len(mixture)] = list(mixture), list(mixture.values())
    return Loop(which, weights, tuple(str(name).lower() for name in names))


def _scale_notes(channel: tables.Channel, values: Array, path: Path) -> list[Note]:
    """A speed in per cent, Hz or rad/s, against a reference in rpm, would all but vanish."""
    peak = float(np.abs(values).max())
    least = 0.12 if channel.power >= 2 else 0.02
    if channel.reference == 1 or channel.power <= 0 or not 0 < peak < least * abs(channel.reference):
        return []
    message = f"{path.name}: '{channel.column}' never exceeds {peak:.6g}, and its reference is {channel.reference:g}."
    return [Note(f"{message} Check that both are in the same unit.", code="history_scale", doubt=True)]


def _loop_of_channels(block: tables.Block, states: States, path: Path, where: str, notes: list[Note]) -> Loop:
    if not path.is_file():
        raise InputError(f"{where}: {path}: no such file. The path is relative to the job file.")
    columns = [channel.column for channel in block.channels or () if channel.column is not None]
    recording = read_recording(path, columns, block.time, block.sheet)
    notes += [note for note in recording.notes if note not in notes]
    factors: dict[int, Array] = {}
    for number, channel in enumerate(block.channels or (), start=1):
        factor = np.ones(len(recording.rows))
        if channel.column is not None:
            notes += _scale_notes(channel, recording.signals[channel.column], path)
            with np.errstate(all="ignore"):
                factor = (recording.signals[channel.column] / channel.reference) ** channel.power
            if not np.isfinite(factor).all():
                raise InputError(
                    f"{path}, {recording.lines([int(np.isfinite(factor).argmin())])}: '{channel.column}' can't be "
                    f"raised to the power {channel.power:g}. Correct the value, or the channel's power."
                )
        mixture = states.mixture(channel.state, f"{where}.channels[{number}]")
        if not mixture:
            raise InputError(f"{where}.channels[{number}]: state 0 is unloaded. Name a solved load case.")
        for state, weight in mixture.items():
            factors[state] = factors.get(state, 0.0) + weight * factor
    which = np.tile(np.array(list(factors), np.int64), (len(recording.rows), 1))
    return Loop(which, floats(np.column_stack(list(factors.values()))))


def resolve_loop(block: tables.Block, states: States, folder: Path, where: str, notes: list[Note]) -> Loop:
    """With `which` counting all solved states; `compact` renumbers it."""
    if block.history is None:
        return _loop_of_states(block, states, where)
    return _loop_of_channels(block, states, folder / block.history, where, notes)


def compact(blocks: list[Block]) -> tuple[list[Block], Array]:
    """The blocks with their states renumbered to those in use, and which solved states those are."""
    loops = [block.loop for block in blocks]
    used = np.unique(
        np.concatenate([loop.which[loop.weights != 0] if loop.labels else loop.which[0] for loop in loops])
    )
    used = used if len(used) else np.zeros(1, np.int64)
    return [
        replace(block, loop=replace(loop, which=np.searchsorted(used, loop.which).clip(max=len(used) - 1)))
        for block, loop in zip(blocks, loops, strict=True)
    ], used


def vibration_instant(vibration: tables.Vibration, loop: Loop, where: str) -> int | None:
    if vibration.at is None:
        return None
    if str(vibration.at).lower() not in loop.labels:
        raise InputError(f"{where}.at: '{vibration.at}' is not among the block's states. Name one that is.")
    return loop.labels.index(str(vibration.at).lower())


def vibratory_stress(
    job: Job, vibration: tables.Vibration, main: Solution, states: States, read: Callable[..., Solution], where: str
) -> tuple[Array, float, Note]:
    """The (nodes, 6) amplitude, the cycles in one run through the block, and a note of how they were found.

    The warnings of a vibration's own file join the notes of `main`.
    """
    source = main
    if vibration.path is not None:
        path = job.folder / vibration.path
        source = on_same_nodes(read(vibration.path, vibration.units), path, main.mesh, states.file)
        here, there = main.mesh.points, source.mesh.points
        if here is not None and there is not None and np.abs(here - there).max() > 1e-3 * np.ptp(here, axis=0).max():
            raise InputError(f"{where}: the nodes of {path} are not where those of {states.file} are. Use one mesh.")
        states = States(job, source, path, named=False)
        source = with_states_read(source, np.array(list(states.mixture(vibration.state, f"{where}.state")), int))
        own = [note for note in source.notes if note.warning and note not in main.notes]
        named = [replace(note, message=f"The vibration's file {path.name}: {note.message}") for note in own]
        main.notes += [note for note in named if note not in main.notes]
    mixture = states.mixture(vibration.state, f"{where}.state")
    if not mixture:
        raise InputError(f"{where}.state: state 0 is unloaded. Name the state or mode that vibrates.")
    nodes = np.arange(main.mesh.node_count)
    shape = sum(weight * read_field(source.stress, np.array([state]), nodes)[0] for state, weight in mixture.items())
    described = [source.states[state] for state in mixture]

    scale = vibration.scale
    if vibration.gauge is not None:
        scale = vibration.gauge.stress / _gauge_amplitude(np.asarray(shape), main, vibration.gauge.node, where)
    elif scale is None and any(state.is_mode for state in described):
        raise InputError(f"{where}: a mode shape has no size of its own. Give scale, or a gauge's node and stress.")
    scale = 1.0 if scale is None else scale

    frequency = vibration.frequency or (described[0].frequency if len(described) == 1 else None)
    if vibration.cycles is None and not frequency:
        raise InputError(f"{where}: the state has no frequency of its own. Add frequency, in Hz.")
    cycles = vibration.cycles or (frequency or 0.0) * (vibration.duration or 0.0)
    if cycles > MOST_VIBRATION_CYCLES:
        raise InputError(f"{where}: {cycles:.3g} cycles are too many. Give those of one run through the block.")
    found = f"{where.split(': ')[-1]}: state {vibration.state} times {scale:.6g}, {cycles:.6g} cycles."
    return floats(scale * shape), cycles, Note(found, warning=False)


def _gauge_amplitude(shape: Array, solution: Solution, node: int, where: str) -> float:
    rows = np.flatnonzero(solution.node_id == node)
    if len(rows) != 1:
        problem = "is in several bodies or instances" if len(rows) else "is not in the mesh"
        raise InputError(f"{where}.gauge: node {node} {problem}. Choose another node, or give scale.")
    amplitude = float(np.abs(extreme_principal(shape[rows])).max())
    if not np.isfinite(shape[rows]).all() or not amplitude > 1e-4 * np.nanmax(np.abs(shape)):
        raise InputError(f"{where}.gauge: the vibration gives node {node} next to no stress. Choose another node.")
    return amplitude
