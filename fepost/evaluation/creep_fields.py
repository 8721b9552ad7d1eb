"""The output fields of creep."""

import numpy as np

from fepost.common.field_names import Fields
from fepost.creep.envelope import usage
from fepost.creep.statuses import creep_status
from fepost.evaluation.assessment import Assessment, Chunk
from fepost.evaluation.plan import Plan
from fepost.solution import Array

CREEP_LIFE = "_creep_life"  # in passes, by creep alone
SHARED_CREEP_FIELDS = ("creep_damage", "rupture_hours", CREEP_LIFE)  # which no model has a part in
ENDLESS_HOURS = 1e12  # a creep life that is worth no warning, however it came about


def timed_hours(plan: Plan) -> float:
    """Of the holds and ramps in a pass."""
    return sum(block.count * block.timing.hours for block in plan.blocks if block.timing)


def shared_creep_fields(chunk: Chunk) -> Fields:
    if chunk.creep is None:
        return {}
    course = chunk.creep.new
    first = course.spent + course.mean_pass(np.ones(course.size))
    hours = chunk.plan.hours or timed_hours(chunk.plan)
    with np.errstate(over="ignore", invalid="ignore"):
        return {"creep_damage": first, "rupture_hours": course.life * hours, CREEP_LIFE: course.life}


def model_creep_fields(assessment: Assessment) -> Fields:
    """Those that creep adds or changes, without the model's name."""
    if (creep := assessment.chunk.creep) is None:
        return {}
    course, total = creep.new, assessment.block_damage.sum(axis=1)
    first = course.spent + course.mean_pass(np.ones(course.size))
    share = np.minimum(assessment.creep_by_block.sum(axis=1) / np.maximum(total, 1e-300), 1.0)
    return {"damage": usage(assessment.new.accumulated.damage, first, course.corner), "creep_share": share}


def creep_flags(assessment: Assessment) -> Array | int:
    if (creep := assessment.chunk.creep) is None:
        return 0
    status = creep_status(creep.new, np.nan_to_num(assessment.life, posinf=np.inf))
    if assessment.used is not None:
        status |= creep_status(creep.used, np.nan_to_num(np.asarray(assessment.remaining()), posinf=np.inf))
    return status
