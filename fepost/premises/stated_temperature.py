"""A temperature that the job states is at least that of the part."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fepost.common.units import TO_CELSIUS
from fepost.common.wording import number
from fepost.evaluation.loads import hottest
from fepost.material.files import LIBRARY
from fepost.premises.evidence import Evidence
from fepost.preparation.materials import all_needs
from fepost.solution import Note

_SLACK, _WARM = 20.0, 100.0  # °C


def _could_be_another_unit(field: float, stated: float) -> bool:
    return any(abs(scale * field + offset - stated) < _SLACK for scale, offset in TO_CELSIUS.values())


def _tested_cold(evidence: Evidence) -> Iterator[Note]:
    """A user's constants with no temperature are for their own part. Built-in ones are for room temperature."""
    field, near = evidence.solution.temperature, evidence.suspects()
    for group in evidence.groups:
        material, heat = group.material, group.material.temperature
        if material.temperatures or material.path is None or material.path.parent != LIBRARY:
            continue
        if heat is None and field is not None and len(nodes := group.among(near)):
            heat = float(np.fmax.reduce(hottest(field, evidence.loads.states, nodes)))
        if heat is not None and heat > _WARM:
            message = f"{material.name} has data at room temperature only, and the part is at {number(heat)} °C."
            yield Note(f"{message} Give constants for that temperature.", code="temperature_outside", doubt=True)


def check(evidence: Evidence) -> Iterator[Note]:
    solution, loads = evidence.solution, evidence.loads
    yield from _tested_cold(evidence)
    for group in evidence.groups if solution.temperature is not None else ():
        if (stated := group.material.temperature) is None:
            continue
        heat = np.full(solution.mesh.node_count, np.nan)
        heat[group.nodes] = hottest(solution.temperature, loads.states, group.nodes)
        hotter = heat > stated + _SLACK
        if not hotter.any() or (solution.temperature_unit is None and _could_be_another_unit(np.nanmax(heat), stated)):
            continue
        nodes = np.union1d(evidence.suspects(hotter), evidence.least(-heat, hotter))
        following = replace(group, material=group.material.at(None))
        lives = evidence.lives(nodes, loads=replace(loads, temperature=solution.temperature), groups=[following])
        said = f"The job states {number(stated)} °C, but {evidence.source} has up to {number(np.nanmax(heat))} °C"
        cure = "Remove temperature from [material] to follow the field, or state the hottest."
        if found := list(evidence.doubt("temperature_mismatch", nodes, lives, f"{said}, at which {{lasts}}. {cure}")):
            yield from found
            continue
        # Beyond its table, or with none, the material can't say how much shorter the life is.
        limit = group.material.span(all_needs(group.material, evidence.plan))[1]
        unknown = (heat[nodes] > (stated if limit == np.inf else limit) + _SLACK) & (lives <= 10 * evidence.shortest)
        if unknown.any():
            message = f"{said}, where {group.material.name} has no data. Give constants for that temperature."
            yield Note(message, code="temperature_mismatch", doubt=True)
