"""Each node was evaluated within the range of its methods. What the nodes' flags say to the contrary is told here."""

from collections.abc import Iterator

import numpy as np

from fepost.common.status import CURES, MEANINGS, Status
from fepost.common.wording import number
from fepost.evaluation.node_fields import TEMPERATURE_SLACK
from fepost.premises.evidence import MUCH, Evidence
from fepost.preparation.materials import all_needs
from fepost.solution import Array, Note

_TOLD_ELSEWHERE = Status.NOT_SELECTED | Status.INTERPOLATED | Status.OTHER_PLANE_WORSE
_TOLD_ELSEWHERE |= Status.CREEP_EXTRAPOLATED | Status.COMPRESSIVE_HOLD
# These act on much of any real mesh, and are worth a warning only near the nodes that set the life.
_COMMON = Status.NON_PROPORTIONAL | Status.COUPLING_GUARD | Status.LINE_LEAVES_PART | Status.MESH_TOO_COARSE
_COMMON |= Status.SEARCH_UNSURE
_UNKNOWN_LIFE = Status.INVALID_INPUT | Status.UNDEFINED | Status.NOT_CONVERGED
_WIDELY = 10.0  # times the part's life, within which constants that are not known could govern


def _heat_and_table(evidence: Evidence, nodes: Array) -> Iterator[tuple[Array, tuple[float, float]]]:
    """For each material: the temperatures at these nodes, and the range that it has constants for."""
    for group in evidence.groups:
        own, heat = group.among(nodes), group.material.temperature
        if len(own) and (heat is not None or "temperature" in evidence.fields):
            heats = evidence.fields["temperature"][own] if heat is None else np.array([heat])
            yield heats, group.material.span(all_needs(group.material, evidence.plan))


def _too_hot(evidence: Evidence, nodes: Array) -> bool:
    return any(heats.max() > span[1] + TEMPERATURE_SLACK for heats, span in _heat_and_table(evidence, nodes))


def _furthest_outside(evidence: Evidence, nodes: Array) -> str:
    found = [(0.0, "")]
    for heats, (low, high) in _heat_and_table(evidence, nodes):
        for beyond, heat, end in ((heats.max() - high, heats.max(), high), (low - heats.min(), heats.min(), low)):
            found.append((beyond, f" The part is at {number(heat)} °C, and the table ends at {number(end)} °C."))
    return max(found)[1]


def _note(evidence: Evidence, flag: Status, models: list[str], prefix: str) -> Note:
    flagged = evidence.flagged(flag, models[0])
    life = np.fmin.reduce([evidence.of("life", model) for model in models])
    near = flagged & (life <= MUCH * evidence.shortest) & np.isfinite(life)
    widely = np.flatnonzero(flagged & (life <= _WIDELY * evidence.shortest))
    doubt = bool(flag & _UNKNOWN_LIFE) or (flag == Status.ESTIMATED_CONSTANTS and len(widely) > 0)
    doubt |= flag == Status.TEMPERATURE_OUTSIDE and _too_hot(evidence, widely)
    warning = bool(near.any()) or not flag & _COMMON
    figures = _furthest_outside(evidence, np.flatnonzero(flagged)) if flag == Status.TEMPERATURE_OUTSIDE else ""
    message = (
        f"{prefix}{MEANINGS[flag]}{figures} {CURES[flag] if warning else 'No such node is near the shortest life.'}"
    )
    return Note(message, int(flagged.sum()), warning, str(flag.name).lower(), doubt)


def check(evidence: Evidence) -> Iterator[Note]:
    """One note for a flag that all models raise alike."""
    models = list(evidence.plan.models)
    raised = Status(int(np.bitwise_or.reduce([np.bitwise_or.reduce(evidence.of("status", m)) for m in models])))
    for flag in raised & ~_TOLD_ELSEWHERE:
        counts = {model: int(evidence.flagged(flag, model).sum()) for model in models}
        if len(set(counts.values())) == 1:
            yield _note(evidence, flag, models, "")
        else:
            yield from (_note(evidence, flag, [model], f"{model}: ") for model, count in counts.items() if count)
