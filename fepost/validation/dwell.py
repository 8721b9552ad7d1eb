"""Fatigue tests with a hold in each cycle: a life model's damage and a creep rule's, joined by the envelope."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fepost import registry
from fepost.creep.envelope import Corner, usage
from fepost.creep.single_hold import hold_damage
from fepost.errors import InputError
from fepost.fitting.coupons import Coupons
from fepost.fitting.histories import coupon_loops
from fepost.fitting.known import Known
from fepost.interfaces.creep import CreepDamage
from fepost.material import Constants, Material
from fepost.material.entries import Entry
from fepost.material.glossary import CORNER, NORTON
from fepost.solution import Array
from fepost.validation.comparison import Comparison, Prediction
from fepost.validation.life_models import compare_life_models

# A specimen held at one strain has no elastic follow-up, and one held at one load never relaxes.
_AT_FIXED_STRAIN, _AT_FIXED_LOAD = 1.0, 1e30
# Too slow to relax anything, for a material that has no law of its own.
_NO_RELAXATION = dict(zip(NORTON, (-200.0, 5.0, 0.0), strict=True))


def _held_stresses(tests: Coupons, material: Material) -> Array:
    """(2, tests): the top and the bottom of each loop."""
    ends = np.empty((2, len(tests)))
    for temperature, group in tests.by_temperature().items():
        axial = coupon_loops(group, Known(material, temperature), with_strain=False)[0][..., 0]
        ends[:, np.isin(tests.row, group.row)] = axial.max(axis=1), axial.min(axis=1)
    return ends


def _creep_damage(rule: CreepDamage, tests: Coupons, material: Material, held: Array) -> Array:
    if lacking := material.lacking([*rule.needs(material, False), "youngs_modulus"]):
        raise InputError(f"the material lacks {', '.join(lacking)}")
    if material.rupture_curve:
        material.rupture_curve.require_valid(float(tests.temperature.max()), material.name)
    if not material.has(*NORTON):
        material = material.with_columns({name: {None: Entry(value)} for name, value in _NO_RELAXATION.items()})
    damage, strained = np.zeros(len(tests)), tests.strain_amplitude > 0
    for stress, hours in zip(held, (tests.tensile_hold, tests.compressive_hold), strict=True):
        for kind, follow_up in ((strained, _AT_FIXED_STRAIN), (~strained, _AT_FIXED_LOAD)):
            if (rows := kind & (hours > 0) & (stress != 0)).any():
                damage[rows] += hold_damage(
                    rule, material, stress[rows], tests.temperature[rows], hours[rows], follow_up
                )
    return damage


def _remarks(tests: Coupons, material: Material, held: Array, model: str) -> Iterator[str]:
    if material.has(*NORTON):
        yield f"Fatigue is by {model}. A test with a strain amplitude relaxes in each hold, anew in every cycle."
    else:
        yield f"Fatigue is by {model}. The material has no Norton's law, so no hold relaxes, and lives are too short."
    if curve := material.rupture_curve:
        stress = np.abs(np.where(tests.tensile_hold > 0, held[0], held[1]))
        if outside := int(curve.extrapolated(stress, tests.temperature).sum()):
            yield f"{outside} of the {len(tests)} holds start beyond the tests of the rupture curve."
        yield from (note.message for note in curve.notes(material.name))
    yield from material.cautions_on(NORTON)


def compare_dwell(
    key: str, title: str, tests: Coupons, material: Material, model: str, corners: Sequence[Corner] = ()
) -> Comparison:
    """Without creep, and by each rule of creep damage. Time fractions are tried with the other `corners` too."""
    tests.refuse(tests.has_shear_load, "it has both a hold and a shear load, which can't be predicted. Delete the row.")
    tests.refuse(np.isnan(tests.temperature), "it has a hold, and creep needs its temperature. Give --temperature.")
    plain = compare_life_models(key, title, tests, material, [model])
    if not plain.predictions:
        return plain
    fatigue, held, constants = (
        plain.predictions[0],
        _held_stresses(tests, material),
        Constants(material, tests.temperature),
    )
    own = getattr(constants, CORNER[0]), getattr(constants, CORNER[1])
    predictions, skipped = [replace(fatigue, method="no creep")], {}
    for name, rule in registry.load_all("creep").items():
        try:
            damage = _creep_damage(rule(), tests, material, held)
        except InputError as refusal:
            skipped[name] = str(refusal).rstrip(".")
            continue
        others = {f"{name}, corner {f:g}, {c:g}": (f, c) for f, c in corners if name == "time-fraction"}
        for method, corner in ({name: own} | others).items():
            with np.errstate(divide="ignore"):
                predictions.append(Prediction(method, 1 / usage(1 / fatigue.life, damage, corner), fatigue.fitted))
    sides = np.where(tests.compressive_hold > 0, np.where(tests.tensile_hold > 0, "both", "compression"), "tension")
    remarks = [*_remarks(tests, material, held, model), *plain.remarks]
    return replace(
        plain, kind=np.char.add("held in ", sides), predictions=predictions, remarks=remarks, skipped=skipped
    )
