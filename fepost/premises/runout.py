"""Cycles beyond the run-out are harmless. Enough of them are not, least of all beside large ones."""

from collections.abc import Iterator

import numpy as np

from fepost.evaluation.node_fields import DROPPED
from fepost.evaluation.plan import Plan
from fepost.premises.evidence import MUCH, Evidence
from fepost.solution import Note

_ENDLESS_HOURS, _ENDLESS_PASSES = 1e6, 1e5


def endless_life(plan: Plan) -> float:
    """What must be left of a life that was found endless: the required one, or one that no one minds."""
    return plan.required_passes or (_ENDLESS_HOURS / plan.hours if plan.hours else _ENDLESS_PASSES) / MUCH


def _horizon(evidence: Evidence) -> float:
    """Under which a life is worth a doubt."""
    shares = [evidence.of("creep_share", model) for model in evidence.plan.models if evidence.plan.creep]
    if shares and not (np.array(shares) < 1).any():  # creep gives even a cold node a life
        return min(evidence.limit, endless_life(evidence.plan))
    return evidence.limit if evidence.limit < np.inf else endless_life(evidence.plan)


def check(evidence: Evidence) -> Iterator[Note]:
    plan = evidence.plan
    with np.errstate(divide="ignore", over="ignore"):
        least = np.fmin.reduce([1 / (1 / evidence.of("life", m) + evidence.of(DROPPED, m)) for m in plan.models])
    near = least < _horizon(evidence)
    # At a node that was skipped as harmless, `least` is only a bound. Those must not crowd out the damaged ones.
    nodes = np.union1d(evidence.least(least, near), evidence.least(least, near & np.isfinite(evidence.life)))
    if plan.runout.stated and np.isfinite(evidence.life[nodes]).any():
        cure = "Large cycles erase a fatigue limit: remove runout from the job, or set it to inf."
    else:
        cure = "Set runout = inf to count them, or accept this if tests show a fatigue limit above them."
    message = f"Cycles beyond the run-out are left out, but there are so many that with them {{lasts}}. {cure}"
    lives = evidence.lives(nodes, plan.without_runout())
    lives[lives >= _horizon(evidence)] = np.inf
    yield from evidence.doubt("runout_hides_damage", nodes, lives, message)
    for model in plan.models:
        life = evidence.of("life", model)
        if np.isposinf(life).any() and not np.isfinite(life).any():
            message = f"{model}: no cycle does damage within the run-out of {plan.runout.cycles:g} cycles."
            if (most := np.fmax.reduce(evidence.of(DROPPED, model))) > 0:
                message += f" With no run-out the life would be at least {evidence.duration(1 / most)}."
            yield Note(message, warning=False)
