"""A safety factor scales loads. What holds under the job's own may not under those, and a preload should not grow."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from fepost.evaluation.loads import Loads
from fepost.evaluation.node_fields import DROPPED
from fepost.evaluation.plan import Plan
from fepost.evaluation.safety import by_row, safety_factor
from fepost.premises import elastic_stress
from fepost.premises.evidence import Evidence
from fepost.premises.other_loads import UnderOtherLoads, narrowed, under
from fepost.solution import Array, Note

_LOWER, _MUCH_LOWER, _NEAR_YIELD = 0.97, 0.95, 0.8
_MOST_NODES = 30  # by each measure


def _steady_states(plan: Plan, count: int) -> tuple[int, ...]:
    """Those with one weight, other than 0, at every instant of the duty."""
    low, high = np.full(count, np.inf), np.full(count, -np.inf)
    for loop in (block.loop for block in plan.blocks if block.count):
        for state in range(count):
            weight = np.where(loop.which == state, loop.weights, 0.0).sum(axis=1)
            low[state], high[state] = min(low[state], weight.min()), max(high[state], weight.max())
    return tuple(np.flatnonzero((low == high) & (low != 0)).tolist())


def _past_yield(evidence: Evidence, least: float) -> Iterator[Note]:
    """A section that is elastic under the job's loads may not be under the factor."""
    factors = {}
    for section in evidence.sections or ():
        found = section.plan_for(evidence.plan, evidence.groups)
        if found and least * section.stress > _NEAR_YIELD * section.yield_strength > _NEAR_YIELD * section.stress:
            (plan, group), nodes = found, np.array([section.node])
            loads = evidence.loads.part(nodes).read()
            lives = {m: evidence.lives(nodes, plan.of_model(m), groups=[group]) for m in plan.models}
            factors[section.node] = min(safety_factor(plan, loads, group.material, m, lives[m])[0] for m in lives)
    if factors and (lowest := min(factors.values())) < _MUCH_LOWER * least:
        node = evidence.node(min(factors, key=lambda node: factors[node]))
        message = f"about {lowest:.3g} as the whole section at {node} yields, which the job's method does not allow for"
        yield Note(f"The safety factor is {message}.", warning=False, code="safety_factor_limit")


def _least_factor(evidence: Evidence, plan: Plan, nodes: Array) -> float:
    """At these nodes, under another plan."""
    lowest = np.inf
    for group, model in itertools.product(narrowed(evidence.groups, nodes), plan.models):
        lives = evidence.lives(group.nodes, plan.of_model(model), groups=[group])
        factors = safety_factor(plan, evidence.loads.part(group.nodes).read(), group.material, model, lives)
        lowest = np.fmin.reduce(factors, initial=lowest)
    return float(lowest)


def _factors(evidence: Evidence) -> Array:
    return np.fmin.reduce([evidence.of("safety_factor", model) for model in evidence.plan.models])


def near_the_factor(evidence: Evidence) -> UnderOtherLoads | None:
    """Under loads a little below the least factor, where a life that misses the required one shows that too high."""
    plan = evidence.plan
    if plan.required_passes is None or plan.solved_plastically:
        return None
    factors = _factors(evidence)
    if not 0 < (scale := _MUCH_LOWER * np.fmin.reduce(factors, initial=np.inf)) < np.inf:
        return None
    by_state = np.where(np.isin(np.arange(len(evidence.loads.states)), plan.fixed_states), 1.0, scale)

    def scaled(loads: Loads) -> Loads:
        return loads.changed(lambda values: by_row(by_state, values), lambda _, values: scale * values)

    nodes = np.union1d(evidence.suspects(most=_MOST_NODES), evidence.least(factors, most=_MOST_NODES))
    for model in plan.models:
        nodes = np.union1d(nodes, evidence.least(-evidence.of(DROPPED, model), most=_MOST_NODES))
    found = under(evidence, scaled, nodes, plan=replace(plan, required_passes=None))
    found.limit = min(plan.required_passes, found.shortest)
    return found


def told_of_factor(evidence: Evidence, scaled: Evidence, doubts: Iterable[Note]) -> Iterator[Note]:
    """Doubts that arise only `near_the_factor`. They leave the life and the verdict as they are."""
    least = float(np.fmin.reduce(_factors(evidence)))
    for note in doubts:
        if note.code == "above_yield":
            corrected = elastic_stress.by_neuber(evidence)
            lowest = _least_factor(corrected, corrected.plan, scaled.suspects())
            message = f"The safety factor is about {lowest:.3g} by Neuber's rule, as the stress then exceeds yield."
            yield Note(message, warning=False, code="safety_factor_limit")
        elif note.code == "runout_hides_damage":
            lowest = _least_factor(evidence, evidence.plan.without_runout(), np.flatnonzero(~np.isnan(scaled.life)))
            message = (
                f"The safety factor of {least:.3g} leaves out the cycles beyond the run-out. With them it is "
                f"{lowest:.3g}. Set runout = inf to count them, unless tests show a fatigue limit above them."
            )
            yield Note(message, code=note.code)
        elif note.code != "section_yields":
            at = f"The safety factor of {least:.3g} may be too high. At {_MUCH_LOWER * least:.3g} times the loads"
            yield replace(note, message=f"{at}: {note.message}", doubt=False)


def check(evidence: Evidence) -> Iterator[Note]:
    plan, loads = evidence.plan, evidence.loads
    if plan.required_passes is None or plan.solved_plastically:
        return
    least = float(np.fmin.reduce(_factors(evidence), initial=np.inf))
    yield from _past_yield(
        elastic_stress.by_neuber(evidence) if elastic_stress.is_uncorrected(plan) else evidence, least
    )
    if not (steady := tuple(s for s in _steady_states(plan, len(loads.states)) if s not in plan.fixed_states)):
        return
    lowest = _least_factor(evidence, replace(plan, fixed_states=plan.fixed_states + steady), evidence.suspects())
    if lowest < _LOWER * least:
        states = ", ".join(str(loads.states[state] + 1) for state in steady)
        message = (
            f"State {states} never changes, yet the safety factor scales it with the loads. If it is a residual stress "
            f"or a preload, the factor is {lowest:.3g}: set fixed_states = [{states}] in [analysis]."
        )
        yield Note(message, code="steady_state_scaled")
