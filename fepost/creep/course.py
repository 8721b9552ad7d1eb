"""Creep over the passes of a life. Under relaxation its damage is not linear in them, so the life is solved for."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fepost.common.caching import cached_property
from fepost.creep.clocks import RelaxingState, Surroundings
from fepost.creep.envelope import NO_FATIGUE, Corner, Fatigue, passes_to_envelope
from fepost.creep.exposure import Exposure
from fepost.creep.relaxation import joined
from fepost.mechanics.tensor_arrays import dyads, floats, principal_axes, von_mises
from fepost.solution import Array

LONG_SERVICE = 1e5  # hours of holding; fatigue sees the mean stress that a compressive hold leaves after so long

_TOLERANCE = 1e-9  # of a life
_MOST_STEPS = 60
_LONGEST = 1e250  # passes


class Stage(NamedTuple):
    """A block, with how often it comes in `each` pass and how often it came `before` the first."""

    exposure: Exposure
    each: Array
    before: Array
    block: int


class CreepCourse:
    def __init__(self, stages: Sequence[Stage], around: Surroundings, corner: Corner) -> None:
        self.stages, self.corner, self.size = stages, corner, len(around.holds)
        size = self.size
        owners = {clock: stage.exposure for stage in stages for clock in stage.exposure.relaxing}
        self.states = [RelaxingState(clock, exposure, around) for clock, exposure in owners.items()]
        shape, filled = (len(self.states), size), 0
        self._rows = np.full(shape, -1)
        self._decay = joined([state.decay() for state in self.states if len(state.nodes)])
        # By state and node: the time that its clock gains in a pass, shows at the first, and never passes.
        self._pace, self._start, self._limit = np.zeros(shape), np.zeros(shape), np.full(shape, np.inf)
        self._repeated = np.ones(shape)
        """The mean rate of each hold once the limit is reached"""
        self._damage, before = np.zeros(shape), np.zeros(shape)
        for k, state in enumerate(self.states):
            self._rows[k, state.nodes] = filled + np.arange(len(state.nodes))
            self._damage[k], before[k] = self._wind(k, state)
            filled += len(state.nodes)
        self._steady = sum((stage.each * stage.exposure.steady for stage in stages), np.zeros(size))
        self.spent = sum((stage.before * stage.exposure.steady for stage in stages), np.zeros(size))
        """The damage before the first pass"""
        if before.any():
            self.spent += (before * self._mean(slice(None), np.zeros(shape), self._start)).sum(axis=0)

    def _wind(self, k: int, state: RelaxingState) -> tuple[Array, Array]:
        """Set a state's clock. Returns its unrelaxed damage in a pass, and before the first."""
        damage, before, each_hours, past_hours, visits = np.zeros((5, self.size))
        for exposure, each, earlier, _ in (stage for stage in self.stages if state.clock in stage.exposure.relaxing):
            own, instants = exposure.relaxing[state.clock], exposure.timing.clocks[state.clock]
            # A ramp counts for the time in which the state itself would do that damage.
            hours = np.minimum(own / np.maximum(state.rate, 1e-300), exposure.timing.hours_near[instants].sum())
            hours = np.maximum(hours, exposure.timing.holds[instants].sum())
            sure = earlier * (earlier >= 1)
            damage, before = damage + each * own, before + earlier * own
            each_hours, past_hours = each_hours + each * hours, past_hours + sure * hours
            visits += (each + sure) * len(instants)
        nodes = state.nodes
        self._pace[k, nodes], self._start[k, nodes] = each_hours[nodes] / state.unit, past_hours[nodes] / state.unit
        hold = ((each_hours + past_hours) / np.maximum(visits, 1e-300))[nodes] / state.unit
        self._limit[k, nodes] = state.resumes + hold
        again = np.isfinite(state.resumes)
        self._repeated[k, nodes[again]] = self._decay.mean(
            self._rows[k, nodes[again]], state.resumes[again], hold[again]
        )
        return damage, before

    def _mean(self, nodes: Array | slice, start: Array, span: Array) -> Array:
        """(states, nodes): the mean rate of damage over a span of each clock, as a share of the unrelaxed one."""
        limit, repeated = self._limit[:, nodes], self._repeated[:, nodes]
        running = np.clip(limit - start, 0, span)
        mean = self._decay.mean(self._rows[:, nodes], np.minimum(start, limit), running)
        if np.isinf(limit).all():
            return mean
        share = np.where(span > 0, running / np.maximum(span, 1e-300), start < limit)
        return mean * share + repeated * (1 - share)

    def relief(self, passes: Array, nodes: Array | slice = slice(None)) -> Array:
        """(states, nodes): the mean damage of the first so many passes, as a share of the unrelaxed one."""
        with np.errstate(over="ignore"):
            span = np.minimum(np.minimum(passes, _LONGEST) * self._pace[:, nodes], 1e290)
        return self._mean(nodes, self._start[:, nodes], span)

    def mean_pass(self, passes: Array, nodes: Array | slice = slice(None)) -> Array:
        """The damage of the first so many passes, over their number."""
        return self._steady[nodes] + (self._damage[:, nodes] * self.relief(passes, nodes)).sum(axis=0)

    def by_stage(self, passes: Array) -> Array:
        """(stages, nodes): `mean_pass` in its parts, with what came before spread over the passes."""
        relief = dict(zip((state.clock for state in self.states), self.relief(passes), strict=True))
        parts = []
        for exposure, each, before, _ in self.stages:
            once = exposure.steady + sum(damage * relief[clock] for clock, damage in exposure.relaxing.items())
            parts.append(once * (each + before / np.maximum(passes, 1.0)))
        return np.reshape(parts, (len(parts), self.size))

    def passes(self, fatigue: Fatigue) -> Array:
        """Until the envelope is reached: 0 where it has been."""
        every = [np.broadcast_to(values, self.size) for values in (*fatigue, self.spent, *self.corner)]

        def life_at(rate: Array, nodes: Array | slice) -> Array:
            *own, spent, f, c = (values[nodes] for values in every)
            return passes_to_envelope(Fatigue(*own), spent, rate, (f, c))

        life = life_at(self._steady + self._damage.sum(axis=0), slice(None))
        nodes = np.flatnonzero((self._rows >= 0).any(axis=0) & (life > 0) & (life < _LONGEST))
        # The life is the one whose own mean rate gives it back: a secant search in logarithms, from the unrelaxed.
        here = low = np.log(life[nodes])
        high, before, excess_before = np.full(len(nodes), np.log(_LONGEST)), here - 1, np.full(len(nodes), np.nan)
        for _ in range(_MOST_STEPS):
            if not len(nodes):
                break
            found = np.minimum(life_at(self.mean_pass(np.exp(here), nodes), nodes), _LONGEST)
            excess = np.log(found) - here
            low, high = np.where(excess >= 0, here + excess, low), np.where(excess < 0, here + excess, high)
            with np.errstate(divide="ignore", invalid="ignore"):
                slope = np.nan_to_num((excess_before - excess) / (here - before), nan=1.0).clip(0.02, 1.0)
            guess = here + excess / slope
            guess = np.where((guess >= low) & (guess <= high), guess, (low + high) / 2)
            settled = np.abs(guess - here) < _TOLERANCE
            life[nodes] = np.exp(np.where(settled, guess, low))
            nodes, here, before, excess_before, low, high = (
                values[~settled] for values in (nodes, guess, here, excess, low, high)
            )
        return life

    @cached_property
    def life(self) -> Array:
        """By creep alone."""
        return self.passes(NO_FATIGUE)

    def shares_after(self, passes: Array) -> list[Array]:
        """For each state, at its nodes: the stress after so many passes, as a share of the first."""
        with np.errstate(over="ignore"):
            times = np.minimum(self._start + np.minimum(passes, _LONGEST) * self._pace, np.minimum(self._limit, 1e290))
        return [state.share_at(time[state.nodes]) for state, time in zip(self.states, times, strict=True)]

    def raised_mean(self) -> Array | None:
        """(nodes, 6): the tension that relaxing in compression adds to the whole loop, if it adds any."""
        raised = np.zeros((self.size, 6))
        for k, state in enumerate(self.states):
            timings = [stage.exposure.timing for stage in self.stages if state.clock in stage.exposure.relaxing]
            if not any(timing.holds[timing.clocks[state.clock]].any() for timing in timings):
                continue
            fall = 1 - state.share_at(np.minimum(LONG_SERVICE / state.unit, self._limit[k, state.nodes]))
            rows = np.flatnonzero((state.points.trace[0] < 0) & (fall > 1e-4))
            nodes = state.nodes[rows]
            values, axes = principal_axes(floats(-fall[rows, None] * state.exposure.loop.first[nodes, state.instant]))
            pull = (np.maximum(values, 0)[..., None] * dyads(axes, axes)).sum(axis=1)
            greater = von_mises(pull) > von_mises(raised[nodes])
            raised[nodes[greater]] = pull[greater]
        return raised if raised.any() else None
