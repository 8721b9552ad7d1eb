"""A linear stress that no rule corrects stays under yield. Above it, strain grows and a residual stress is left."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fepost import registry
from fepost.common.status import Status
from fepost.common.wording import number
from fepost.evaluation.plan import Plan
from fepost.interfaces.plasticity import ELASTIC
from fepost.material import Constants, Material
from fepost.material.derivations import CYCLIC_CURVE
from fepost.material.entries import Entry
from fepost.premises import elastic_surroundings
from fepost.premises.evidence import Evidence, unchecked
from fepost.preparation.materials import Group
from fepost.solution import Array, Note

_USUAL_HARDENING = 0.15


def _with_a_curve(material: Material) -> Material:
    """A material with only an S-N curve and a yield strength is given a usual curve through that."""
    if material.has(*CYCLIC_CURVE) or not (strengths := material.column("yield_strength")):
        return material
    k = {heat: replace(entry, value=entry.value / 0.002**_USUAL_HARDENING) for heat, entry in strengths.items()}
    return material.with_columns(dict(zip(CYCLIC_CURVE, (k, {None: Entry(_USUAL_HARDENING)}), strict=True)))


def is_uncorrected(plan: Plan) -> bool:
    uses_local_stress = not all(model.linear_elastic for model in plan.models.values())
    return uses_local_stress and not plan.plasticity.corrects and not plan.solved_plastically


def by_neuber(evidence: Evidence) -> Evidence:
    """The same run's lives, to be set against those that Neuber's rule gives in the materials that can serve it."""
    plan, groups = replace(evidence.plan, plasticity=registry.load("plasticity", "neuber")()), []
    for group in evidence.groups:
        material, needs = _with_a_curve(group.material), (*ELASTIC, *CYCLIC_CURVE)
        unknown_heat = material.temperature is None and evidence.loads.temperature is None
        if material.has(*needs) and not (unknown_heat and material.varies_with_temperature(needs)):
            groups.append(replace(group, material=material))
    return replace(evidence, plan=plan, groups=groups, loads=replace(evidence.loads, strain=None))


def _cyclic_yield(evidence: Evidence, group: Group) -> Array:
    """At each of its nodes. An alloy that softens yields sooner than in a tensile test."""
    heat = evidence.fields["temperature"][group.nodes] if "temperature" in evidence.fields else None
    constants = Constants(group.material, None if heat is None else np.nan_to_num(heat), None)
    return np.asarray(constants.cyclic_strength_coefficient * 0.002**constants.cyclic_hardening_exponent)


def _at_notches(evidence: Evidence, corrected: Evidence) -> Iterator[Note]:
    yields = evidence.flagged(Status.ABOVE_YIELD)
    for group in corrected.groups:
        yields[group.nodes] |= evidence.fields["peak_stress"][group.nodes] > _cyclic_yield(evidence, group)
    nodes = evidence.suspects(yields)
    message = (
        f"A linear stress of up to {number(evidence.fields['peak_stress'][nodes].max(initial=0.0))} MPa exceeds yield, "
        f"and '{evidence.plan.plasticity.name}' takes it as it is. By Neuber's rule {{lasts}}. "
        'Use plasticity = "neuber", or solve it elastic-plastically.'
    )
    lives = corrected.lives(nodes)
    for note in evidence.doubt("above_yield", nodes, lives, message):
        # A requirement that both lives meet is not in doubt.
        yield replace(note, nodes=int(yields.sum()), doubt=not evidence.meets(lives.min()))


def check(evidence: Evidence) -> Iterator[Note]:
    if not is_uncorrected(evidence.plan):
        return
    corrected = by_neuber(evidence)
    if len(corrected.groups) < len(evidence.groups) and evidence.flagged(Status.ABOVE_YIELD).any():
        yield unchecked("That yielding does not shorten the life: the material lacks the constants to tell by.")
    if corrected.groups:
        yield from _at_notches(evidence, corrected)
        yield from elastic_surroundings.shorter_by_section(corrected, "a linear stress gives too little strain")
