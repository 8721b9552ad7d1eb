"""Cracks start in tension. A ductile metal in torsion cracks in shear, far sooner than its principal stress says."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fepost import registry
from fepost.interfaces.life import LifeModel
from fepost.mechanics.tensor_arrays import extreme_principal
from fepost.premises.cycle_kinds import mostly
from fepost.premises.evidence import Evidence, unchecked
from fepost.preparation.materials import Group
from fepost.solution import Array, Note

_OPPOSED = 0.6  # the lesser of two opposite principal ranges over the greater: 1 in torsion
_SHORTER = 2.0
_TORSION = "shear_fatigue_strength_coefficient"


def _in_shear(turns: Array) -> Array:
    greatest, least = extreme_principal(turns[:, 0] - turns[:, 1])
    return np.minimum(greatest, -least) > _OPPOSED * np.maximum(greatest, -least)


def _sees_only_tension(model: LifeModel) -> bool:
    return model.counted_signal().startswith("normal") and not model.has_modes


def _tested_in_torsion(evidence: Evidence, group: Group, node: int) -> bool:
    heat = group.material.temperature
    if heat is None and "temperature" in evidence.fields:
        heat = float(evidence.fields["temperature"][node])
    rows = group.material.rows_in_use(_TORSION, *((-np.inf, np.inf) if heat is None else (heat, heat)))
    return not all(entry.derived for entry in rows.values())


def check(evidence: Evidence) -> Iterator[Note]:
    plan = evidence.plan
    if not all(map(_sees_only_tension, plan.models.values())):
        return
    for group in (group for group in evidence.groups if group.material.has(_TORSION)):
        nodes = group.among(evidence.suspects(most=60))
        if (lives := evidence.lives_by("mecp", group, nodes)) is None:
            continue
        rows = np.flatnonzero((lives * _SHORTER < evidence.shortest) & (lives < evidence.limit))
        judge = replace(plan.with_own_models(), models={"mecp": registry.load("life", "mecp")()}, flown_blocks=[])
        if not len(rows := rows[mostly(evidence, judge, group, nodes[rows], _in_shear)]):
            continue
        node, life = nodes[rows[lives[rows].argmin()]], lives[rows].min()
        found = f"{evidence.node(node)} cycles in shear, and lasts {evidence.duration(life)} by mecp"
        if _tested_in_torsion(evidence, group, node) or evidence.turns_verdict(life):
            message = f"The job's models see only tension, but {found}. Add mecp to the models."
            yield Note(message, code="shear_ignored", doubt=True)
        else:
            yield unchecked(f"That cracks start in tension, with no torsion tests to tell by: {found}.")
