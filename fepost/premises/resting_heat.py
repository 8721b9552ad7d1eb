"""A block with no steady stress has no state to take its temperature from, and may vibrate hotter than it is taken."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fepost.common.units import TO_CELSIUS
from fepost.common.wording import number
from fepost.evaluation.loads import hottest, read_field
from fepost.evaluation.plan import Vibration
from fepost.mechanics.tensor_arrays import floats
from fepost.premises.evidence import Evidence
from fepost.solution import Array, Note, Solution

_SLACK = 20.0  # °C


def _heat(solution: Solution, vibration: Vibration, nodes: Array) -> Array:
    """The hottest of the vibration's own states and the static ones: CalculiX gives a response the initial heat."""
    static = [k for k, state in enumerate(solution.states) if not (state.is_complex or state.is_mode)]
    states = sorted({*vibration.states, *static}) or [0]
    return hottest(solution.temperature, np.array(states), nodes)


def check(evidence: Evidence) -> Iterator[Note]:
    solution, loads = evidence.solution, evidence.loads
    for block in evidence.plan.all_blocks if solution.temperature is not None else ():
        if block.vibration is None or not block.count or block.loop.weights.any():
            continue
        for group in evidence.groups:
            stated, nodes = group.material.temperature, group.among(evidence.suspects())
            if not len(nodes) or (stated is None and loads.temperature is None):
                continue
            heat, field = _heat(solution, block.vibration, nodes), read_field(solution.temperature, loads.states, nodes)
            taken = field if stated is None else np.full_like(field, stated)
            if not (heat > taken.min(axis=0) + _SLACK).any():
                continue
            top = float(np.nanmax(heat))
            in_doubt = TO_CELSIUS.values() if stated is not None and solution.temperature_unit is None else ()
            if any(abs(scale * top + offset - taken.max()) < _SLACK for scale, offset in in_doubt):
                continue
            rows = np.arange(len(nodes))
            part = replace(loads.part(nodes).read(), temperature=floats(np.fmax(taken, heat)))
            following = replace(group, material=group.material.at(None), nodes=rows)
            message = (
                f"'{block.name}' has no steady state, and is taken at {number(taken.min(axis=0).max())} °C. But "
                f"{evidence.source} has up to {number(top)} °C, at which {{lasts}}. Give the block a solved state at "
                "its temperature, or state that in [material]."
            )
            lives = evidence.lives(rows, loads=part, groups=[following])
            if found := list(evidence.doubt("temperature_mismatch", nodes, lives, message)):
                yield from found
                return
