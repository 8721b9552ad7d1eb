"""Weights scale stress and not heat. That is wrong for a unit case whose load is the heat itself."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fepost.common.wording import number
from fepost.evaluation.loads import read_field
from fepost.mechanics.tensor_arrays import floats
from fepost.premises.evidence import Evidence
from fepost.solution import Note

_AMBIENT = 20.0  # °C
_SCALED = 1.5  # a weight under this is a change of speed
_UNIT_RISE = (15.0, 350.0)  # °C above ambient, between which a field looks like a unit case
_MELTS = 1400.0  # °C; a weight that would give more belongs to a unit force


def check(evidence: Evidence) -> Iterator[Note]:
    loads, field = evidence.loads, evidence.solution.temperature
    weights = np.zeros(len(loads.states))
    for block in (block for block in evidence.plan.blocks if block.count):
        np.maximum.at(weights, block.loop.which.ravel(), block.loop.weights.ravel())
    if field is None or weights.max() < _SCALED or not len(nodes := evidence.suspects()):
        return
    rises = np.nan_to_num(read_field(field, loads.states, nodes) - _AMBIENT)
    tops = rises.max(axis=1)
    # Load cases that were all solved in one field share it, and none of them is the thermal one.
    shared = (np.abs(tops[:, None] - tops) < 1).sum(axis=1) > 1
    unit_case = (tops > _UNIT_RISE[0]) & ((tops < _UNIT_RISE[1]) | (tops > tops.min() + _UNIT_RISE[0])) & ~shared
    for place in np.flatnonzero(unit_case & (weights >= _SCALED) & (weights * tops < _MELTS)):
        implied = _AMBIENT + np.where(np.arange(len(weights)) == place, weights[place], 1.0)[:, None] * rises
        heat = _AMBIENT + weights[place] * tops[place]
        groups = [
            replace(group, material=group.material.at(None))
            for group in evidence.groups
            if (group.material.temperature or _AMBIENT) < heat - _UNIT_RISE[0]
        ]
        if not groups:
            continue
        part = replace(loads.part(nodes).read(), temperature=floats(implied))
        own = [replace(group, nodes=np.flatnonzero(np.isin(nodes, group.nodes))) for group in groups]
        message = (
            f"State {loads.states[place] + 1} is scaled by {weights[place]:g} but keeps its "
            f"{number(_AMBIENT + tops[place])} °C. If it is a thermal unit case the part is at {number(heat)} °C, and "
            "{lasts}. State that temperature in [material], or solve the real one."
        )
        lives = evidence.lives(np.arange(len(nodes)), loads=part, groups=own)
        yield from evidence.doubt("temperature_mismatch", nodes, lives, message)
