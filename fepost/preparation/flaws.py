"""What [crack] and [weakest_link] need of a job, checked before any long work."""

from collections.abc import Sequence

from fepost.errors import InputError
from fepost.evaluation.loads import Loads
from fepost.evaluation.plan import Plan
from fepost.job import Job
from fepost.preparation.gradients.boundary import body_of
from fepost.preparation.materials import Group
from fepost.preparation.surfaces.flat_meshes import Flat, flat_of
from fepost.preparation.surfaces.skin import Part, part_of
from fepost.solution import Array, Mesh

MOST_BYTES = 8 * 2**30


def coupon_size(job: Job, groups: Sequence[Group]) -> str:
    """The name of the constant that the weakest link measures the part by."""
    assert job.weakest_link
    if job.weakest_link.over:
        return "coupon_area" if job.weakest_link.over == "surface" else "coupon_volume"
    known = [name for name in ("coupon_area", "coupon_volume") if any(group.material.has(name) for group in groups)]
    if len(known) > 1:
        raise InputError(
            f"{job.label}: weakest_link: there is both a coupon_area and a coupon_volume. "
            'Add over = "surface", or over = "volume" for cracks that start at pores.'
        )
    return known[0] if known else "coupon_area"


def _in_set(group: Group) -> str:
    return f", in the set '{group.set_name}'," if group.set_name else ""


def _check_crack(job: Job, plan: Plan, loads: Loads, groups: Sequence[Group]) -> None:
    assert job.crack and plan.growth
    where = f"{job.label}: crack"
    if job.crack.required_hours and plan.hours is None:
        raise InputError(f"{where}.required_hours can't be turned into passes. Add the hours of one pass to [duty].")
    for group in groups:
        needed_by = f"{where}: the growth law '{plan.growth.name}'{_in_set(group)}"
        group.material.require(plan.growth.needs(group.material), needed_by)
    for block in plan.blocks:
        if block.count and block.vibration and block.vibration.spectrum is not None:
            raise InputError(
                f"{where}: cracks are not grown under a random vibration, which '{block.name}' has. "
                "Give it a harmonic vibration that bounds it, or remove [crack]."
            )
    if (size := 96 * len(loads.states) * len(loads.nodes)) > MOST_BYTES:
        raise InputError(
            f"{where}: following {len(loads.states):,} states into the material would take {size / 2**30:.0f} GB, and "
            f"the limit is {MOST_BYTES / 2**30:.0f} GB. Use fewer states, or a submodel."
        )


def _check_weakest_link(job: Job, plan: Plan, body: Mesh | None, flat: Flat | None, groups: Sequence[Group]) -> None:
    where = f"{job.label}: weakest_link"
    if body is None:
        raise InputError(
            f"{where} needs a solid, plane or axisymmetric mesh to integrate over, and the results have none. "
            "Name a mesh in [source], or remove [weakest_link]."
        )
    if flat and flat.axis is None and flat.thickness is None:
        raise InputError(
            f"{where}: the mesh is two-dimensional, and nothing shows how large the part is. "
            'Add axis = "y" to [source] if it turns about y, or else its thickness.'
        )
    for model in (model for model in plan.every_model if model.depth):
        raise InputError(
            f"{where}: '{model.name}' averages over a depth, so the benefit of a small hot spot would count twice. "
            f"Set depth = 0 in [models.{model.name}], or use another model."
        )
    names = ["weibull_shape", coupon_size(job, groups)]
    for group in groups:
        material = group.material
        material.require(names, where + _in_set(group))
        if material.temperature is None and material.varies_with_temperature(names):
            raise InputError(f"{where}: give '{material.name}' one {' and one '.join(names)} for all temperatures.")


def checked_part(
    job: Job, plan: Plan, mesh: Mesh, loads: Loads, groups: Sequence[Group], cuts: Sequence[Array]
) -> Part | None:
    """The part's surface, if the job needs it and the mesh has one."""
    if not (job.crack or job.weakest_link):
        return None
    body = body_of(mesh)
    flat = flat_of(job, mesh, body, loads) if body else None
    if job.crack:
        _check_crack(job, plan, loads, groups)
    if job.weakest_link:
        _check_weakest_link(job, plan, body, flat, groups)
    return part_of(body, flat, cuts) if body else None
