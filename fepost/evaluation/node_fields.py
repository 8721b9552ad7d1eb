"""The output fields of a chunk of nodes."""

from typing import cast

import numpy as np

from fepost.common.field_names import Fields, field_name
from fepost.common.status import Status
from fepost.evaluation import fleet, shortcuts
from fepost.evaluation.assessment import Assessment, Chunk
from fepost.evaluation.averages import line_fields
from fepost.evaluation.creep_fields import creep_flags, model_creep_fields, shared_creep_fields
from fepost.evaluation.damage import NO_MODE
from fepost.evaluation.loading import known_constant
from fepost.evaluation.loads import Loads
from fepost.evaluation.plan import Plan
from fepost.evaluation.random_life import REACH, RandomLife
from fepost.evaluation.safety import safety_factor
from fepost.evaluation.vibration import BlockDamage, CombinedDamage
from fepost.interfaces.life import LifeModel
from fepost.material import Material
from fepost.mechanics.envelope import envelope
from fepost.mechanics.inner_cycles import step_norm
from fepost.mechanics.tensor_arrays import peak_mises, von_mises
from fepost.solution import Array

# What the checks of premises use, and no result keeps.
DROPPED, SWING, STEPS = "_dropped", "_swing", "_steps"

TEMPERATURE_SLACK = 5.0  # °C beyond a table that still counts as in it, as 22 °C does for data taken at 20


def outside_table(chunk: Chunk, model: LifeModel) -> Array:
    coolest, hottest = chunk.material.span(chunk.plan.needs(model, chunk.material))
    outside = np.zeros(len(chunk.valid), bool)
    for history in (load.history for load in chunk.loads):
        seen: Array | float | None = chunk.material.temperature
        if seen is None and history.temperature is not None:
            # A loop of two instants is one cycle, which takes only the hotter.
            seen = history.temperature if history.instants > 2 else history.temperature.max(axis=1, keepdims=True)
        if seen is not None:
            beyond = np.less(seen, coolest - TEMPERATURE_SLACK) | np.greater(seen, hottest + TEMPERATURE_SLACK)
            outside |= beyond.any(axis=1) if beyond.ndim else beyond
    return outside


def uses_estimates(plan: Plan, model: LifeModel, material: Material) -> bool:
    needs = plan.needs(model, material)
    span = (-np.inf, np.inf) if material.temperature is None else (material.temperature, material.temperature)
    return any(entry.estimated for name in needs for entry in material.rows_in_use(name, *span).values())


def node_status(assessment: Assessment, peak_stress: Array) -> Array:
    chunk, model, plan = assessment.chunk, assessment.model, assessment.chunk.plan
    status = np.zeros(len(chunk.valid), np.int64)
    acting: dict[BlockDamage, Array] = {}
    for course in filter(None, (assessment.new, assessment.used)):
        for share in (*course.service, *course.first, *course.later):
            acting[share.damage] = acting.get(share.damage, False) | (share.count > 0)
        if course.accumulated.guarded is not None:
            status[course.accumulated.guarded] |= int(Status.ACCUMULATION_GUARD)
    for damage, nodes in acting.items():
        for loop in damage.loops if nodes.any() else ():
            status |= nodes * loop.status()
        if isinstance(damage, CombinedDamage):
            status[nodes & damage.guarded] |= int(Status.COUPLING_GUARD)
            if isinstance(damage.high.model, RandomLife) and chunk.material.has("yield_strength"):
                strength = known_constant(damage.block.high, chunk.material, "yield_strength")
                status[nodes & (peak_mises(damage.block.high.stress) > strength)] |= int(Status.ABOVE_YIELD)
    if not model.linear_elastic:
        status |= chunk.loading.flags
        if not (plan.plasticity.corrects or plan.solved_plastically) and chunk.material.has("yield_strength"):
            strengths = [known_constant(load.history, chunk.material, "yield_strength") for load in chunk.loads]
            status[peak_stress > np.min(strengths, axis=0)] |= int(Status.ABOVE_YIELD)
    status[outside_table(chunk, model)] |= int(Status.TEMPERATURE_OUTSIDE)
    if uses_estimates(plan, model, chunk.material):
        status |= int(Status.ESTIMATED_CONSTANTS)
    status |= creep_flags(assessment)
    status[~assessment.evaluated] = int(Status.UNDEFINED)
    status[assessment.unsettled] = int(Status.NOT_CONVERGED)
    status[~chunk.valid] = int(Status.INVALID_INPUT)
    return status.astype(np.int32)


def _vibration_shares(assessment: Assessment, total: Array) -> Fields:
    """Of the damage in a pass; the coupled share is negative where vibration earns credit."""
    high, coupled = np.zeros(len(total)), np.zeros(len(total))
    for share in assessment.new.mean_pass:
        if isinstance(damage := share.damage, CombinedDamage):
            high += share.count * damage.cycles * np.where(assessment.new.damaged, damage.high.whole, 0.0)
            coupled += share.count * damage.coupled
    low = total - high - coupled - assessment.creep_by_block.sum(axis=1)
    parts = {"low_cycle_share": low, "high_cycle_share": high, "coupled_share": coupled}
    return {name: np.where(total > 0, part / np.maximum(total, 1e-300), 0.0) for name, part in parts.items()}


def _narrow_band_life(assessment: Assessment) -> Array:
    """With the further damage added by Miner's rule."""
    shares = [share for share in assessment.new.mean_pass if isinstance(share.damage, CombinedDamage)]
    more = sum(share.count * cast(CombinedDamage, share.damage).more_if_narrow for share in shares)
    with np.errstate(divide="ignore", over="ignore"):
        return 1 / (1 / assessment.life + more)


def _planes(assessment: Assessment, governing: Array) -> tuple[Array, Array]:
    """The plane and the mode of the loop that does most of the governing block's damage."""
    normal, mode = np.full((len(governing), 3), np.nan), np.full(len(governing), NO_MODE, np.int8)
    shares = assessment.new.mean_pass
    worst = np.argmax([np.isin(governing - 1, s.blocks) * assessment.new.miner([s]) for s in shares], axis=0)
    for number, damage in enumerate(share.damage for share in shares):
        governs = (worst == number) & (governing > 0)
        damage.low.planes_into(normal, mode, governs)
        if isinstance(damage, CombinedDamage):
            damage.high.planes_into(normal, mode, governs & (damage.cycles * damage.high.whole > damage.low.whole))
    return normal, mode


def model_fields(assessment: Assessment, peak_stress: Array) -> Fields:
    """By quantity, without the model's name."""
    plan, model, evaluated = assessment.chunk.plan, assessment.model, assessment.evaluated
    by_block = assessment.block_damage
    total = by_block.sum(axis=1)
    fields = {"life": assessment.life, "damage": assessment.new.accumulated.damage, "block_damage": by_block}
    fields |= model_creep_fields(assessment)
    if not plan.accumulation.linear:
        fields["miner_life"] = assessment.new.miner_life
    if (remaining := assessment.remaining()) is not None:
        fields["remaining_life"] = remaining
    if any(block.vibration for block in plan.blocks):
        fields |= _vibration_shares(assessment, total)
    if any(block.vibration and block.vibration.spectrum for block in plan.blocks):
        fields["narrow_band_life"] = _narrow_band_life(assessment)
    if model.depth:
        shares = assessment.new.mean_pass
        own_loops = [(loop, share.count > 0) for share in shares for loop in share.damage.loops if loop.model is model]
        fields |= line_fields(own_loops, len(total))
    if not evaluated.all():
        fields = {name: np.where(evaluated, values.T, np.nan).T for name, values in fields.items()}

    governing = np.where(evaluated & (total > 0), by_block.argmax(axis=1) + 1, 0).astype(np.int32)
    normal, mode = _planes(assessment, governing)
    fields |= {"status": node_status(assessment, peak_stress), "block": governing, DROPPED: assessment.dropped}
    if model.counted_signal() != "von-mises":
        fields["normal"] = normal
    if model.has_modes:
        fields["mode"] = mode
    return fields


def shared_fields(chunk: Chunk) -> Fields:
    """What does not depend on the model."""
    loops = [loop for own in chunk.loading.solved for loop in own]
    ellipses = [block.peak_stress for block in chunk.loading.vibrating.values() if block.is_complex]
    fields = {"peak_stress": np.max([*(peak_mises(loop.stress) for loop in loops), *ellipses], axis=0)}
    if len(chunk.plan.all_blocks) > 1:
        fields[SWING] = 2 * envelope(chunk.loading.solved_in_a_row(tuple(range(len(chunk.loads)))).stress)[0]
    if any(loop.instants > 3 for loop in loops):
        own = zip(chunk.plan.all_blocks, chunk.loading.solved, strict=True)
        fields[STEPS] = np.max([block.count**0.25 * step_norm(solved[0].stress) for block, solved in own], axis=0)
    hottest = [loop.hottest for loop in loops if loop.hottest is not None]
    if hottest:
        fields["temperature"] = np.max(hottest, axis=0)
    if vibrating := [block for b, block in chunk.loading.vibrating.items() if b < len(chunk.plan.blocks)]:
        amplitudes = np.array([block.high_amplitude for block in vibrating])
        strongest, nodes = amplitudes.argmax(axis=0), np.arange(len(chunk.valid))
        fields["vibration_amplitude"] = amplitudes[strongest, nodes]
        fields["vibration_mean"] = np.array([block.high_mean for block in vibrating])[strongest, nodes]
    if random := [load.vibration for load in chunk.loads if load.vibration is not None and load.bandwidth is not None]:
        fields["rms_stress"] = von_mises(np.array(random)[:, :, 0]).max(axis=0) / REACH
    fields |= shared_creep_fields(chunk)
    return {name: np.where(chunk.valid, values, np.nan) for name, values in fields.items()}


def _chunk_fields(chunk: Chunk) -> Fields:
    fields = shared_fields(chunk)
    for model in chunk.plan.models:
        own = model_fields(chunk.assess(model), fields["peak_stress"])
        fields |= {field_name(quantity, model): values for quantity, values in own.items()}
    return fields


def life_fields(plan: Plan, loads: Loads, material: Material) -> Fields:
    """The work of a run on one chunk."""
    loads = loads.read()
    fields, unseen = fleet.shortened(_chunk_fields, plan, loads, material)
    for model, damage in unseen.items():
        fields[field_name(DROPPED, model)] += damage
    if unseen:
        fields[STEPS] = np.where(np.isnan(fields["peak_stress"]), np.nan, shortcuts.step_norms(plan, loads))
    for model in plan.models if plan.required_passes else ():
        life = fields[field_name("life", model)]
        fields[field_name("safety_factor", model)] = safety_factor(plan, loads, material, model, life)
    return fields
