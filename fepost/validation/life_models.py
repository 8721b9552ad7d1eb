"""Life models on constant-amplitude coupon tests, each test being one node of `fepost.evaluate`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fepost import registry
from fepost.arrays import coupon_lives, single_loop_plan
from fepost.errors import InputError
from fepost.fitting.coupons import Coupons
from fepost.fitting.histories import coupon_loops, has_yielded, strains_only
from fepost.fitting.known import Known
from fepost.interfaces.life import LifeModel
from fepost.material import Material
from fepost.preparation.materials import Group, record_of
from fepost.solution import Array
from fepost.validation.comparison import Comparison, Prediction


def smooth_model(name: str) -> LifeModel:
    """A model as its paper has it, on its own plane. A smooth specimen has no gradient to average over."""
    plugin = registry.load("life", name)
    options = {"depth": 0.0, "plane": "max-range"}
    model: LifeModel = plugin(**{key: value for key, value in options.items() if key in plugin.Options.model_fields})
    return model


def _check_serves(model: LifeModel, tests: Coupons, known: Known) -> None:
    material = known.material
    needs = [*model.needs(material), *("youngs_modulus", "poisson_ratio") * model.uses_strain]
    if lacking := material.lacking(needs):
        raise InputError(f"the material lacks {', '.join(lacking)}")
    if not known.has(*needs):
        raise InputError(f"its constants do not reach {known.temperature:g} °C")
    strains = np.where(tests.has_axial_load, tests.strain_amplitude, 0.0) + tests.shear_strain_amplitude
    if model.uses_strain and np.isnan(strains).any():
        raise InputError("some tests have no strain amplitude")


def _at_one_temperature(model: LifeModel, tests: Coupons, material: Material) -> tuple[Array, bool, list[str]]:
    """The lives, whether a constant names these tests as its source, and what to warn of."""
    known = Known(material.with_rules(model.derivations), material.temperature)
    _check_serves(model, tests, known)
    stress, strain = coupon_loops(tests, known, model.uses_strain)
    if model.linear_elastic and has_yielded(tests, stress, known).any():
        raise InputError("it takes a linear-elastic stress, and some specimens yielded")
    rule = "none" if strain is None else "solver"
    life = coupon_lives(stress, strain, material, model)
    if np.isnan(life).any():
        raise InputError(f"it gives no number for test {tests.row[np.isnan(life)][0] + 1}")
    plan = single_loop_plan(model, rule, np.inf, stress.shape[1])
    record, notes = record_of(Group(known.material, tests.row), plan, None)
    used: list[dict[str, Any]] = record["constants"]
    doubts = [note.message for note in notes]
    if any(constant["estimated"] for constant in used):
        doubts.append(f"Some constants of {material.name} are estimates from a tensile test.")
    return life, any(f"fitted to {tests.path.name}" in constant["source"] for constant in used), doubts


def _loading(tests: Coupons) -> Array:
    both = np.where(tests.phase % 180 == 0, "in phase", "out of phase")
    axial = np.where((np.abs(tests.mean_stress) > 0) | (tests.strain_ratio > -1), "axial, with a mean", "axial")
    return np.where(tests.has_shear_load, np.where(tests.has_axial_load, both, "torsion"), axial)


def compare_life_models(
    key: str, title: str, tests: Coupons, material: Material, models: Sequence[str] = ()
) -> Comparison:
    """The named models, or all that are installed. Those that the tests or the material can't serve are skipped."""
    predictions, skipped, remarks = [], {}, []
    groups = tests.by_temperature()
    for name in models or sorted(registry.load_all("life")):
        life, fitted, doubts = np.empty(len(tests)), np.zeros(len(tests), bool), []
        try:
            model = smooth_model(name)
            for temperature, group in groups.items():
                rows = np.isin(tests.row, group.row)
                heated = material if temperature is None else material.at(temperature)
                life[rows], fitted[rows], said = _at_one_temperature(model, group, heated)
                doubts += said
        except InputError as refusal:
            skipped[name] = str(refusal).rstrip(".")
            continue
        predictions.append(Prediction(model.name, life, fitted))
        remarks += doubts
    if predictions and (count := int(strains_only(tests).sum())):
        remarks.append(f"{count} tests with torsion have no stresses, and take those of the cyclic curve.")
    remarks = list(dict.fromkeys(remarks))
    return Comparison(key, title, tests.row, _loading(tests), tests.cycles, tests.runout, predictions, remarks, skipped)
