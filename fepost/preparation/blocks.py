"""Resolving a job's blocks against a solution: named states and measured channels."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from fepost.errors import InputError, suggest
from fepost.evaluation.plan import Block, Loop
from fepost.job import Job
from fepost.job import duty as tables
from fepost.preparation.flight_files import read_fleet
from fepost.preparation.measured import Channels
from fepost.solution import Array, Note, Solution

# Weights by solved state, counted from 0.
Mixture = dict[int, float]


class States:
    """The names by which a job refers to the states of one solution."""

    def __init__(self, job: Job, solution: Solution, file: Path, named: bool = True) -> None:
        self.count, self.file, self._described = solution.state_count, file, solution.states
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

    def is_complex(self, state: int) -> bool:
        return bool(self._described) and self._described[state].is_complex

    def static(self, name: int | str, where: str) -> Mixture:
        """The mixture of a state that is to stand for one instant."""
        mixture = self.mixture(name, where)
        for state in filter(self.is_complex, mixture):
            described = self._described[state]
            what = "a travelling wave" if described.is_mode else "a harmonic response"
            size = ", gauge = { node = NODE, stress = MPA }" * described.is_mode
            raise InputError(
                f"{where}: state {state + 1} of {self.file.name} is {what}, a whole cycle of which a static state "
                "would keep only the real part. Give the block its static states, or states = [0] if there are none, "
                f"and vibration = {{ state = {state + 1}{size}, duration = SECONDS }}."
            )
        return mixture


def _loop_of_states(block: tables.Block, states: States, where: str) -> Loop:
    names: list[int | str] = []
    for name in block.states or ():
        names += range(1, states.count + 1) if str(name).lower() == "all" else [name]
    mixtures = [states.static(name, f"{where}.states") for name in names]
    if len(names) == 1 and not (block.vibration or block.has_times):
        raise InputError(f"{where}: one state makes no cycle. Add another, as in states = [0, {names[0]!r}].")
    if len(names) == 1:
        names, mixtures = names * 2, mixtures * 2
    width = max(1, *map(len, mixtures))
    which, weights = np.zeros((len(names), width), np.int64), np.zeros((len(names), width))
    for t, mixture in enumerate(mixtures):
        which[t, : len(mixture)], weights[t, : len(mixture)] = list(mixture), list(mixture.values())
    return Loop(which, weights, tuple(str(name).lower() for name in names))


def _channels(block: tables.Block, states: States, where: str) -> Channels:
    mixtures = []
    for number, channel in enumerate(block.channels or (), start=1):
        mixtures.append(states.static(channel.state, f"{where}.channels[{number}]"))
        if not mixtures[-1]:
            raise InputError(f"{where}.channels[{number}]: state 0 is unloaded. Name a solved load case.")
    return Channels(block, mixtures)


def with_loop(
    block: Block, table: tables.Block, states: States, files: list[Path], as_fleet: bool, where: str, notes: list[Note]
) -> Block:
    """Its `which` counts all solved states; `compact` renumbers it."""
    if not files:
        return replace(block, loop=_loop_of_states(table, states, where))
    channels = _channels(table, states, where)
    if as_fleet:
        block = replace(block, fleet=(fleet := read_fleet(channels, files, notes)))
        weights = np.vstack(fleet.outlines)
    else:
        weights, own = channels.read(files[0])
        notes += [note for note in own if note not in notes]
        block = replace(block, ungated=channels.read(files[0], with_gates=False)[0] if channels.gates else None)
    loop = Loop.measured(np.array(channels.states, np.int64), weights)
    return replace(block, loop=loop, is_gated=bool(channels.gates))


def compact(blocks: list[Block], also: Sequence[Array] = ()) -> tuple[list[Block], Array]:
    """The blocks with their states renumbered to those in use, and which solved states those are."""
    loops = [block.loop for block in blocks]
    named = [loop.which[loop.weights != 0] if loop.labels else loop.which[0] for loop in loops]
    used = np.unique(np.concatenate([*named, *also]))
    used = used if len(used) else np.zeros(1, np.int64)
    return [
        replace(block, loop=replace(loop, which=np.searchsorted(used, loop.which).clip(max=len(used) - 1)))
        for block, loop in zip(blocks, loops, strict=True)
    ], used
