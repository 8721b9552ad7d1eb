"""A safety factor scales loads. A residual stress or a preload that grows with them may flatter it."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fepost.evaluation.plan import Plan
from fepost.evaluation.safety import safety_factor
from fepost.premises.evidence import Evidence, unchecked
from fepost.solution import Note

_LOWER = 0.97


def _steady_states(plan: Plan, count: int) -> tuple[int, ...]:
    """Those with one weight, other than 0, at every instant of the duty."""
    low, high = np.full(count, np.inf), np.full(count, -np.inf)
    for loop in (block.loop for block in plan.blocks if block.count):
        for state in range(count):
            weight = np.where(loop.which == state, loop.weights, 0.0).sum(axis=1)
            low[state], high[state] = min(low[state], weight.min()), max(high[state], weight.max())
    return tuple(np.flatnonzero((low == high) & (low != 0)).tolist())


def check(evidence: Evidence) -> Iterator[Note]:
    plan, loads = evidence.plan, evidence.loads
    if plan.required_passes is None or plan.solved_plastically:
        return
    least = min(float(np.fmin.reduce(evidence.of("safety_factor", m), initial=np.inf)) for m in plan.models)
    for section in evidence.sections or () if plan.plasticity.corrects else ():
        if 1 < (reach := section.yield_strength / max(section.stress, 1e-300)) < least:
            yield unchecked(
                f"The safety factor beyond {reach:.3g}: at that load the whole section at "
                f"{evidence.node(section.node)} "
                "yields, and the notch rule no longer holds."
            )
            break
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
