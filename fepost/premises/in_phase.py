"""The principal axes stay put while the metal yields. When they turn, it lasts less long than models give."""

from collections.abc import Iterator

import numpy as np

from fepost.common.wording import number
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
_FAR = 150.0  # °C from the tests behind a β


def _factors(history: History, rule: Plasticity, material: Material) -> Array:
    """F where the loop yields, and its plastic strain turns too; else 0."""
    if history.strain is None or not material.has(*ELASTIC) or history.instants < 3:
        return np.zeros(history.node_count)
    plastic = history.strain - rule.elastic_strain(history, material)
    factor, plastic_factor = path_factor(history.strain, plastic), path_factor(plastic)
    plastic_range, whole_range = (envelope(floats(strain))[1] for strain in (plastic, history.strain))
    return np.where((plastic_range > _YIELDS * whole_range) & (plastic_factor > _TURNING / 2), factor, 0.0)


def _far_from_tests(history: History, material: Material) -> Array:
    """The nodes that are much hotter or colder than every row of β."""
    rows = [t for t in material.column(PATH_SENSITIVITY) if t is not None]
    heat = history.hottest if material.temperature is None else material.temperature
    if not rows or heat is None:
        return np.zeros(history.node_count, bool)
    return np.broadcast_to((heat < rows[0] - _FAR) | (heat > rows[-1] + _FAR), history.node_count)


def _cure(material: Material, of_strain: list[str]) -> str:
    entries = material.column(PATH_SENSITIVITY)
    suited = [name for name in of_strain if material.suits(PATH_SENSITIVITY, name)]
    fitted = " and ".join(sorted({entry.model for entry in entries.values()} - {""}))
    fit = f"`fepost fit --curve out-of-phase --model {(suited or of_strain or ['mecp'])[0]}`"
    if not entries:
        give = "Give" if of_strain else "Add a strain model, such as mecp, and give"
        return (
            f"{give} the material a {PATH_SENSITIVITY}. 1 suits most alloys tested; to find it from tests, use {fit}."
        )
    if not of_strain:
        return f"The material's {PATH_SENSITIVITY} acts on strain. Add a strain model, such as {fitted or 'mecp'}."
    state = f"state one in [material], or fit it with {fit}"
    if not suited:
        return f"The material's {PATH_SENSITIVITY} was fitted for {fitted}. Add that model, {state}."
    tested = ", ".join(number(t) for t in entries if t is not None)
    return f"The material's {PATH_SENSITIVITY} is for {tested} °C. For this node's temperature, {state}."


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
    materials: dict[int, Material] = {}  # of the nodes in doubt
    for rows, chunk in evidence.chunks(nodes):
        row = chunk.loading.solved_in_a_row(tuple(range(len(plan.blocks))))
        # One model that it suits is enough, as the verdict takes the shortest life.
        suited = any(chunk.material.suits(PATH_SENSITIVITY, name) for name in of_strain)
        uncured = _far_from_tests(row, chunk.material) | (not suited)
        if not np.any(stray(row.stress, np.flatnonzero(uncured)) > STRAYS):
            continue
        for course in (chunk.assess(name).new for name in models):
            total = course.miner(course.mean_pass)
            for share in course.mean_pass:
                governs = uncured & (course.miner([share]) > _SHARE * total)
                own = _factors(share.damage.low.history, plan.plasticity, chunk.material)
                factors[rows] = np.maximum(factors[rows], governs * own)
        materials |= dict.fromkeys(rows[factors[rows] > _TURNING].tolist(), chunk.material)
    if materials:
        worst = min(materials)
        message = (
            f"At {evidence.node(nodes[worst])} the metal yields out of phase (path factor {factors[worst]:.2f}). "
            "In such tests most models give over twice the life, mecp in half of them. "
            f"{_cure(materials[worst], of_strain)}"
        )
        yield Note(message, code="out_of_phase", doubt=True)
