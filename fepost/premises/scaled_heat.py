"""Weights scale stress and not heat. That is wrong for a unit case whose load is the heat itself."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fepost.common.wording import number
from fepost.evaluation.loads import read_field
from fepost.evaluation.plan import Plan
from fepost.mechanics.tensor_arrays import floats
from fepost.premises.evidence import Evidence
from fepost.preparation.materials import all_needs
from fepost.solution import Array, Note

_SCALED = 1.5  # a weight under this is a change of speed
_WIDELY = 10.0  # times the part's life, within which constants that are not known could govern
# In °C:
_AMBIENT, _ROOM = 20.0, (-1.0, 35.0)
_UNIT_RISE = (0.5, 350.0)  # between which a field looks like a unit case
_SLACK = 15.0
_MELTS = 1400.0  # a weight that would give more belongs to a unit force


def _unit_rises(heat: Array, lows: Array, tops: Array) -> tuple[float, Array]:
    """The temperature with no load; and each state's own datum if it may be a thermal unit case, or else NaN.

    `heat` is (states, some nodes), and `lows` and `tops` are each state's extremes over the whole part.
    """
    # A field of a few degrees, beside one at room temperature, is a rise from 0.
    from_zero = (tops < _SLACK) & (tops.max() >= _SLACK)
    coolest = float(lows[~from_zero].min())
    ambient = coolest if _ROOM[0] <= coolest <= _ROOM[1] else _AMBIENT
    datum = np.where(from_zero, 0.0, ambient)
    # Load cases that were all solved in one field share it, and none of them is the thermal one.
    sharers = np.array([(np.abs(heat - own).max(axis=1) < _UNIT_RISE[0]).sum() for own in heat])
    mild = (tops - datum < _UNIT_RISE[1]) & ((sharers < len(heat)) | (len(heat) == 1))
    alone_hot = (sharers == 1) & (tops > tops.min() + _SLACK)
    return ambient, np.where((tops - datum > _UNIT_RISE[0]) & (mild | alone_hot), datum, np.nan)


def _hottest_mixture(plan: Plan, rises: Array) -> Array:
    """The weight of each unit case at the instant when, scaled and added, they make the part hottest."""
    hottest: Array = np.zeros(len(rises))
    for loop in (block.loop for block in plan.blocks if block.count):
        each = loop.weights * rises[loop.which]
        heats = (each != 0) & (each < _MELTS)
        total = np.where((heats & (loop.weights >= _SCALED)).any(axis=1), (heats * each).sum(axis=1), 0.0)
        if total[instant := total.argmax()] > hottest @ rises:
            hottest = np.bincount(loop.which[instant], (heats * loop.weights)[instant], len(rises))
    return hottest


def check(evidence: Evidence) -> Iterator[Note]:
    plan, loads, field = evidence.plan, evidence.loads, evidence.solution.temperature
    scaled = any(block.count and block.loop.weights.max() >= _SCALED for block in plan.blocks)
    if field is None or not scaled or not len(nodes := evidence.suspects()):
        return
    wholes = (read_field(field, np.array([state]), loads.nodes)[0] for state in loads.states)
    lows, tops = np.nan_to_num([(np.fmin.reduce(whole), np.fmax.reduce(whole)) for whole in wholes], nan=_AMBIENT).T
    heat = np.nan_to_num(read_field(field, loads.states, nodes), nan=_AMBIENT)
    ambient, datum = _unit_rises(heat, lows, tops)
    weights = _hottest_mixture(plan, np.nan_to_num(tops - datum))
    if not len(cases := np.flatnonzero(weights)):
        return
    implied = heat.copy()
    implied[cases] = np.maximum(ambient + weights[cases] @ (heat[cases] - datum[cases, None]), heat[cases])
    hottest = float(implied[cases].max())
    groups = [group for group in evidence.groups if (group.material.temperature or ambient) < hottest - _SLACK]
    if not groups:
        return
    said = " and ".join(
        f"state {loads.states[case] + 1} is scaled by {weights[case]:g} but keeps its {number(tops[case])} °C"
        for case in cases[:3]
    )
    kind = "it is a thermal unit case" if len(cases) == 1 else "they are thermal unit cases"
    said = f"S{said[1:]}. If {kind} the part is at {number(hottest)} °C"
    own = [replace(g, material=g.material.at(None), nodes=np.flatnonzero(np.isin(nodes, g.nodes))) for g in groups]
    part = replace(loads.part(nodes).read(), temperature=floats(implied))
    lives = evidence.lives(np.arange(len(nodes)), loads=part, groups=own)
    message = f"{said}, and {{lasts}}. State that temperature in [material], or solve the real one."
    if found := list(evidence.doubt("temperature_mismatch", nodes, lives, message)):
        yield from found
        return
    for group in own:
        beyond = implied[cases[0], group.nodes] > group.material.span(all_needs(group.material, plan))[1] + _SLACK
        if (beyond & (lives[group.nodes] <= _WIDELY * evidence.shortest) & np.isfinite(lives[group.nodes])).any():
            message = f"{said}, where {group.material.name} has no data. Give constants for that temperature."
            yield Note(message, code="temperature_mismatch", doubt=True)
