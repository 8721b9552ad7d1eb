"""Nothing that fepost leaves out ends the life first. No run can check that, so each says what it left out."""

from collections.abc import Iterator

import numpy as np

from fepost.common.field_names import field_name
from fepost.common.wording import number
from fepost.evaluation.loads import loop_temperature, read_field
from fepost.premises.evidence import Evidence, unchecked
from fepost.solution import Note

_CREEPS = 400.0  # °C, from which steels and titanium do
_THERMAL_CYCLE = 100.0  # °C


def _governing_span(evidence: Evidence) -> float:
    """Of the temperatures in the block that does most damage to the worst node."""
    field, loads = evidence.solution.temperature, evidence.loads
    if field is None or not len(nodes := evidence.governing()[:1]):
        return 0.0
    model = min(evidence.plan.models, key=lambda name: evidence.of("life", name)[nodes[0]])
    governs = evidence.fields.get(field_name("block", model))
    loop = evidence.plan.blocks[0 if governs is None else governs[nodes[0]] - 1].loop
    return float(np.ptp(loop_temperature(read_field(field, loads.states, nodes), loop)))


def check(evidence: Evidence) -> Iterator[Note]:
    plan = evidence.plan
    heats = [group.material.temperature for group in evidence.groups if group.material.temperature is not None]
    heats += [np.fmax.reduce(evidence.fields["temperature"])] if "temperature" in evidence.fields else []
    if heats and max(heats) > _CREEPS and not plan.creep:
        yield unchecked(f"That creep, hold times and oxidation do no harm, at up to {number(max(heats))} °C.")
    if plan.creep:
        yield unchecked("That oxidation and ageing do no harm, and that creep strain leaves the part's shape usable.")
    if plan.creep and plan.creep.relaxes:
        yield unchecked(
            "That primary_stress covers any mechanical bending, and that no node beside a notch gains much stress."
        )
    if (span := _governing_span(evidence)) > _THERMAL_CYCLE:
        yield unchecked(
            "That the phase of heat and strain, which is not modelled, does no harm: the governing cycle's "
            f"temperature changes by {number(span)} °C."
        )
    yield unchecked("That the mesh resolves the peak stress, and the material is isotropic, sound and as in its tests.")
    if not all(group.material.has("surface_factor") for group in evidence.groups):
        yield unchecked("That the surface is as smooth as the test specimens', with no fretting or corrosion.")
    if plan.plasticity.corrects or plan.fixed_states:
        yield unchecked("That residual stress lasts: no mean stress relaxes, and no strain ratchets.")
    if plan.plasticity.name == "glinka":
        yield unchecked(
            "That Glinka's rule gives enough strain. It is the lower bound, and Neuber's may halve the life."
        )
    if plan.solved_plastically:
        yield unchecked("That the solver ran enough cycles for the loops to settle.")
    if plan.accumulation.linear and len(plan.all_blocks) > 1:
        yield unchecked("That the order of large and small cycles matters only through residual stress (Miner's rule).")
    if any(block.vibration for block in plan.all_blocks):
        yield unchecked("That the vibration keeps its stated size, shape and phases.")
