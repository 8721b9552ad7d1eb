"""What a node's status says of its creep."""

import numpy as np

from fepost.common.status import Status
from fepost.creep.course import CreepCourse
from fepost.creep.exposure import AT_ONCE, from_log
from fepost.solution import Array

WIDELY = 10.0  # times a life, within which creep beyond the tests could govern it
_SOME = 0.1  # of the damage
_RAMP = 0.1  # of a ramp does about as much harm at its worse end as the whole ramp does


def creep_status(course: CreepCourse, life: Array) -> Array:
    """`life` is each node's, with fatigue."""
    size = course.size
    total, outside, squeezed, pressed, at_once = np.zeros((5, size))
    curve = None
    for exposure, each, before, _ in course.stages:
        timing, material, (points, rate) = exposure.timing, exposure.material, exposure.at_instants
        hours = (timing.holds + 2 * _RAMP * (timing.hours_near - timing.holds))[:, None] * (each + before)
        damage, compressed = hours * from_log(rate), points.trace < -1e-6 * points.von_mises
        total += damage.sum(axis=0)
        squeezed += (damage * compressed).sum(axis=0)
        pressed += (hours * compressed).sum(axis=0)
        at_once += (hours * (rate >= AT_ONCE)).sum(axis=0)
        if (curve := material.rupture_curve) and "rupture_curve" in exposure.plan.needs(material):
            heat = exposure.loop.temperature if material.temperature is None else material.temperature
            outside += (damage * curve.extrapolated(points.rupture_stress, heat)).sum(axis=0)
        else:
            curve = None
    beyond = outside > _SOME * total
    for state, share in zip(course.states, course.shares_after(life), strict=True) if curve else ():
        assert curve is not None
        own = np.sum([stage.each * stage.exposure.relaxing.get(state.clock, 0.0) for stage in course.stages], axis=0)
        matters = (own > _SOME * total)[state.nodes]
        beyond[state.nodes] |= matters & curve.extrapolated(share * state.points.rupture_stress[0], state.heat)
    status = np.where(beyond & (course.life <= WIDELY * life), int(Status.CREEP_EXTRAPOLATED), 0)
    status[np.where(total > 0, squeezed > total / 2, pressed > 0)] |= int(Status.COMPRESSIVE_HOLD)
    status[at_once > 0] |= int(Status.FAILS_AT_ONCE)
    return status
