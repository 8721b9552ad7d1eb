"""Each state is a whole stress, used as the solver meant it."""

from collections.abc import Iterator

import numpy as np

from fepost.evaluation.loads import read_field
from fepost.evaluation.plan import Plan
from fepost.mechanics.tensor_arrays import extreme_principal, von_mises
from fepost.premises.evidence import Evidence, unchecked
from fepost.solution import Note

_CAPPED = 0.8


def _superposes(plan: Plan) -> bool:
    weights = [block.loop.weights for block in plan.all_blocks]
    return any(((w != 0) & (w != 1)).any() or ((w != 0).sum(axis=1) > 1).any() for w in weights)


def _yields_in_compression(evidence: Evidence) -> bool:
    """Yielding caps the stress, so every node that yields is near the greatest."""
    stress = read_field(evidence.loads.stress, evidence.loads.states, evidence.suspects())
    size, (greatest, least) = np.nan_to_num(von_mises(stress)), extreme_principal(stress)
    return bool(((size > _CAPPED * size.max(initial=0.0)) & (-least > greatest)).any())


def _plastic(evidence: Evidence) -> Iterator[Note]:
    plan, rule = evidence.plan, evidence.plan.plasticity
    if not rule.reads_strain:
        message = (
            f"{evidence.source} holds plastic strain, which '{rule.name}' ignores, so lives are too long. Use 'solver'."
        )
        yield Note(message, code="plastic_strain_ignored", doubt=True)
    elif _superposes(plan):
        message = "Elastic-plastic states are scaled or added, which holds only for linear ones. Solve each state."
        yield Note(message, code="plastic_states_scaled", doubt=True)
    elif any("0" in block.loop.labels for block in plan.all_blocks):
        message = "State 0 has neither stress nor strain, but a part that yielded keeps both when unloaded."
        squeezed = _yields_in_compression(evidence)
        harm = "Compression leaves a tension there, so the life may be many times too long. " * squeezed
        yield Note(
            f"{message} {harm}Solve the unloading and use that state.", code="unloading_not_solved", doubt=squeezed
        )


def check(evidence: Evidence) -> Iterator[Note]:
    plan, used = evidence.plan, evidence.loads.states
    if plan.solved_plastically:
        yield from _plastic(evidence)
    elif _superposes(plan):
        yield unchecked("That states can be scaled and added: no contact opens or slides, and deflections are small.")
    states = [evidence.solution.states[state] for state in used] if evidence.solution.states else []
    loaded_states = np.concatenate([block.loop.which[block.loop.weights != 0] for block in plan.all_blocks])
    if modes := [str(used[k] + 1) for k, state in enumerate(states) if state.is_mode and k in loaded_states]:
        message = (
            f"State {', '.join(modes)} of {evidence.source} is a mode shape: its size is arbitrary until you scale it. "
            "Use it as a block's vibration, with a gauge."
        )
        yield Note(message, code="mode_shape", doubt=True)
    increments = np.array([state.is_perturbation and not state.is_mode for state in states], bool)
    for block in plan.all_blocks if increments.any() else ():
        partial, loaded = increments[block.loop.which], block.loop.weights != 0
        if len(alone := np.flatnonzero((loaded & partial).any(axis=1) & ~(loaded & ~partial).any(axis=1))):
            state = used[block.loop.which[alone[0]][loaded[alone[0]]][0]] + 1
            message = (
                f"'{block.name}' uses state {state} alone, but that is only the change from a preloaded state. "
                "Add the two in [states], and use their sum."
            )
            yield Note(message, code="perturbation_state", doubt=True)
