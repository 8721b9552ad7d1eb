"""A safety factor scales loads. A residual stress or a preload that grows with them may flatter it."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fepost.evaluation.plan import Plan
from fepost.evaluation.safety import safety_factor
from fepost.premises.evidence import Evidence
from fepost.solution import Note

_LOWER, _MUCH_LOWER, _NEAR_YIELD = 0.97, 0.95, 0.8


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
        message = f"about {lowest:.3g} as the whole section at {node} yields, which the notch rule does not allow for"
        yield Note(f"The safety factor is {message}.", warning=False, code="safety_factor_limit")


def check(evidence: Evidence) -> Iterator[Note]:
    plan, loads = evidence.plan, evidence.loads
    if plan.required_passes is None or plan.solved_plastically:
        return
    least = min(float(np.fmin.reduce(evidence.of("safety_factor", m), initial=np.inf)) for m in plan.models)
    yield from _past_yield(evidence, least)
    if not (steady := tuple(s for s in _steady_states(plan, len(loads.states)) if s not in plan.fixed_states)):
        return
    fixed, lowest, nodes = replace(plan, fixed_states=plan.fixed_states + steady), np.inf, evidence.suspects()
    for group, model in itertools.product(evidence.groups, plan.models):
        if len(own := np.intersect1d(nodes, group.nodes)):
            factors = safety_factor(
                fixed, loads.part(own).read(), group.material, model, evidence.of("life", model)[own]
            )
            lowest = np.fmin.reduce(factors, initial=lowest)
    if lowest < _LOWER * least:
        states = ", ".join(str(loads.states[state] + 1) for state in steady)
        message = (
            f"State {states} never changes, yet the safety factor scales it with the loads. If it is a residual stress "
            f"or a preload, the factor is {lowest:.3g}: set fixed_states = [{states}] in [analysis]."
        )
        yield Note(message, code="steady_state_scaled")
