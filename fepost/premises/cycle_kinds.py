"""Where most of a node's damage comes from cycles of one kind."""

from collections.abc import Callable

import numpy as np

from fepost.evaluation.plan import Plan
from fepost.premises.evidence import Evidence
from fepost.preparation.materials import Group
from fepost.solution import Array


def mostly(evidence: Evidence, plan: Plan, group: Group, nodes: Array, kind: Callable[[Array], Array]) -> Array:
    """By the plan's one model, counting every cycle. `kind` judges (cycles, 2, 6) stresses at the turning points."""
    found = np.zeros(len(nodes), bool)
    for places, chunk in evidence.chunks(nodes, plan.without_runout(), groups=[group]):
        of_kind, total = np.zeros((2, len(places)))
        for share in chunk.assess(next(iter(plan.models))).new.mean_pass:
            for loop in share.damage.loops:
                runs = share.count * (1.0 if loop is share.damage.low else getattr(share.damage, "cycles", 1.0))
                for cycles, life in loop.tables:
                    damage = loop.cycle_damage(cycles, life) * kind(cycles.turning_stress)
                    of_kind += runs * np.bincount(cycles.node, damage, len(places))
                total += runs * loop.damage
        found[places] = of_kind > 0.5 * total
    return found
