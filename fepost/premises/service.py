"""The service flown as a duty of its own, so that each premise of a duty is checked for it too."""

from dataclasses import replace

import numpy as np

from fepost.common.field_names import field_name
from fepost.evaluation.node_fields import DROPPED
from fepost.premises.evidence import Evidence
from fepost.premises.other_loads import fields_at, narrowed


def as_duty(evidence: Evidence) -> Evidence | None:
    """At the nodes that could matter. The planned blocks keep their places, and never happen."""
    plan = evidence.plan
    if not any(block.count for block in plan.flown_blocks):
        return None
    left = np.fmin.reduce([evidence.of("remaining_life", model) for model in plan.models])
    if (left == 0).any():
        return None
    blocks = [*(replace(block, count=0.0) for block in plan.blocks), *plan.flown_blocks]
    plan = replace(plan, blocks=blocks, flown_blocks=[], required_passes=None)
    nodes = np.union1d(evidence.suspects(), evidence.least(left))
    groups = narrowed(evidence.groups, nodes)
    fields = fields_at(evidence, plan, groups)
    for model in plan.models if fields and not plan.runout.stated else ():
        # The run counted the small cycles wherever the planned duty does damage.
        fields[field_name(DROPPED, model)][np.isfinite(evidence.of("remaining_life", model))] = 0.0
    return replace(evidence, plan=plan, groups=groups, fields=fields, of_service=True) if fields else None
