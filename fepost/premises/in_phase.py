"""The principal axes stay put while the metal yields. When they turn, it lasts less long than models give."""

from collections.abc import Iterator

import numpy as np

from fepost.counting.history import History
from fepost.interfaces.plasticity import with_elastic_strain
from fepost.material import Material
from fepost.mechanics.envelope import envelope
from fepost.mechanics.tensor_arrays import deviators, floats
from fepost.premises.evidence import Evidence
from fepost.solution import Array, Note

_TURNING = 0.3  # the path factor from which that matters
_YIELDS = 0.05  # the range of plastic strain over that of the whole
_SHARE = 0.25  # of a node's damage, for a loop to govern it


def path_factor(strain: Array) -> Array:
    """F of closed paths (nodes, instants, 6), from 0 on a line to near 1 on a circle."""
    points = deviators(strain) * np.sqrt([1, 1, 1, 2, 2, 2])
    steps = np.roll(points, -1, axis=1) - points
    lengths = np.linalg.norm(steps, axis=2, keepdims=True)
    shares = lengths / np.maximum(lengths.sum(axis=1, keepdims=True), 1e-300)
    middles = points + steps / 2
    middles -= (shares * middles).sum(axis=1, keepdims=True)
    moments = sum(np.einsum("nti,ntj->nij", shares * part, part) for part in (middles, steps / np.sqrt(12)))
    values = np.linalg.eigvalsh(moments).clip(min=1e-300)
    return np.sqrt(values[:, -2] / values[:, -1])


def _factors(history: History, material: Material) -> Array:
    """F where the loop yields, and its plastic strain turns too; else 0."""
    elastic = with_elastic_strain(history, material).strain
    if history.strain is None or elastic is None or history.instants < 3:
        return np.zeros(history.node_count)
    factor, plastic_factor = path_factor(history.strain), path_factor(history.strain - elastic)
    plastic, whole = (envelope(floats(strain))[1] for strain in (history.strain - elastic, history.strain))
    return np.where((plastic > _YIELDS * whole) & (plastic_factor > _TURNING / 2), factor, 0.0)


def check(evidence: Evidence) -> Iterator[Note]:
    if sum(len(block.loop.which) for block in evidence.plan.blocks) < 3:
        return
    nodes = evidence.governing()
    factors = np.zeros(len(nodes))
    for rows, chunk in evidence.chunks(nodes):
        for course in (
            chunk.assess(name).new for name, model in evidence.plan.models.items() if not model.linear_elastic
        ):
            total = course.miner(course.mean_pass)
            for share in course.mean_pass:
                governs = course.miner([share]) > _SHARE * total
                factors[rows] = np.maximum(factors[rows], governs * _factors(share.damage.low.history, chunk.material))
    if len(rows := np.flatnonzero(factors > _TURNING)):
        message = (
            f"At {evidence.node(nodes[rows[0]])} the metal yields out of phase (path factor {factors[rows[0]]:.2f}). "
            "In such tests most models give over twice the life, mecp in half of them. Compare with liu, which errs "
            "least, and accept this only with tests of your own or a margin for it."
        )
        yield Note(message, code="out_of_phase", doubt=True)
