"""Nothing that fepost leaves out ends the life first. No run can check that, so each says what it left out."""

from collections.abc import Iterator

import numpy as np

from fepost.common.wording import number
from fepost.premises.evidence import Evidence, unchecked
from fepost.solution import Note

_CREEPS = 400.0  # °C, from which steels and titanium do


def check(evidence: Evidence) -> Iterator[Note]:
    plan = evidence.plan
    heats = [group.material.temperature for group in evidence.groups if group.material.temperature is not None]
    heats += [np.fmax.reduce(evidence.fields["temperature"])] if "temperature" in evidence.fields else []
    if heats and max(heats) > _CREEPS:
        yield unchecked(f"That creep, hold times and oxidation do no harm, at up to {number(max(heats))} °C.")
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
