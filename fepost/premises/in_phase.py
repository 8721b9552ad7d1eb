"""The principal axes stay put while the metal yields. When they turn, it lasts less long than models give."""

from collections.abc import Iterator

import numpy as np

from fepost.counting.history import History
from fepost.interfaces.plasticity import ELASTIC, PATH_SENSITIVITY, Plasticity
from fepost.material import Material
from fepost.mechanics.envelope import envelope
from fepost.mechanics.inner_cycles import STRAYS, stray
from fepost.mechanics.path_factor import path_factor
from fepost.mechanics.tensor_arrays import floats
from fepost.premises.evidence import Evidence
from fepost.solution import Array, Note

_TURNING = 0.3  # the path factor from which that matters
_YIELDS = 0.05  # the range of plastic strain over that of the whole
_SHARE = 0.25  # of a node's damage, for a loop to govern it


def _factors(history: History, rule: Plasticity, material: Material) -> Array:
    """F where the loop yields, and its plastic strain turns too; else 0."""
    if history.strain is None or not material.has(*ELASTIC) or history.instants < 3:
        return np.zeros(history.node_count)
    plastic = history.strain - rule.elastic_strain(history, material)
    factor, plastic_factor = path_factor(history.strain, plastic), path_factor(plastic)
    plastic_range, whole_range = (envelope(floats(strain))[1] for strain in (plastic, history.strain))
    return np.where((plastic_range > _YIELDS * whole_range) & (plastic_factor > _TURNING / 2), factor, 0.0)


def check(evidence: Evidence) -> Iterator[Note]:
    plan = evidence.plan
    if sum(len(block.loop.which) for block in plan.blocks) < 3 or not plan.plasticity.gives_plastic_strain:
        return
    if len(plan.blocks) == 1 and not plan.blocks[0].loop.labels and plan.blocks[0].loop.path.is_line:
        return
    models = {name: model for name, model in plan.models.items() if not model.linear_elastic}
    of_strain = [name for name, model in models.items() if model.uses_strain]
    nodes = evidence.governing()
    factors = np.zeros(len(nodes))
    for rows, chunk in evidence.chunks(nodes):
        if any(chunk.material.suits(PATH_SENSITIVITY, name) for name in of_strain):
            continue  # the verdict takes the shortest life
        row = chunk.loading.solved_in_a_row(tuple(range(len(plan.blocks)))).stress
        if not np.any(stray(row, np.arange(len(row))) > STRAYS):
            continue
        for course in (chunk.assess(name).new for name in models):
            total = course.miner(course.mean_pass)
            for share in course.mean_pass:
                governs = course.miner([share]) > _SHARE * total
                own = _factors(share.damage.low.history, plan.plasticity, chunk.material)
                factors[rows] = np.maximum(factors[rows], governs * own)
    if len(rows := np.flatnonzero(factors > _TURNING)):
        message = (
            f"At {evidence.node(nodes[rows[0]])} the metal yields out of phase (path factor {factors[rows[0]]:.2f}). "
            "In such tests most models give over twice the life, mecp in half of them. "
            f"{'Give' if of_strain else 'Add a strain model, such as mecp, and give'} the material a "
            f"{PATH_SENSITIVITY}. 1 suits most alloys tested; to find it from tests, for this model, use "
            f"`fepost fit --curve out-of-phase --model {(of_strain or ['mecp'])[0]}`."
        )
        yield Note(message, code="out_of_phase", doubt=True)
