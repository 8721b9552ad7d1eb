"""A job's materials: which nodes each has, whether it serves the models, and the record of what was used."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from fepost.common.units import KINDS, in_own_unit
from fepost.errors import InputError
from fepost.evaluation.plan import Plan
from fepost.job import Job
from fepost.job.values import with_file_names
from fepost.material import Material, load_material
from fepost.material.files import quantity_of
from fepost.material.glossary import CURVES, GLOSSARY, Quantity
from fepost.material.tables import FINISHED
from fepost.preparation.regions import named_set
from fepost.reading.checksums import Checksums
from fepost.solution import Array, Mesh, Note


@dataclass(frozen=True)
class Group:
    """The nodes of one material."""

    material: Material
    nodes: Array
    set_name: str | None = None

    def among(self, nodes: Array) -> Array:
        """Those of `nodes` that are its own, in order. Unlike `intersect1d`, this sorts no whole mesh."""
        return np.unique(nodes[np.isin(nodes, self.nodes)])


def _converted(key: str, value: Any, own: Mapping[str, Quantity], where: str) -> Any:
    """A setting of [material], without the unit that it may be stated in."""

    def bare(stated: Any, unit: str) -> Any:
        try:
            return in_own_unit(stated, unit) if unit in KINDS else stated
        except InputError as failure:
            raise InputError(f"{where}: {key} {failure}.") from None

    if isinstance(value, Mapping):
        return {k: _converted(key, v, own, where) if str(k).lower() == "value" else v for k, v in value.items()}
    if key in CURVES and isinstance(value, list) and all(isinstance(p, list | tuple) and len(p) == 2 for p in value):
        if len({isinstance(stress, str) for _, stress in value}) > 1:
            raise InputError(f"{where}: only some stresses of {key} have a unit. Give each of them one.")
        return [[cycles, bare(stress, "MPa")] for cycles, stress in value]
    if not isinstance(value, str) or key in ("name", "file", *CURVES):
        return value
    return bare(value, "°C" if key == "temperature" else quantity_of(key, own, where).unit)


def _load(table: Mapping[str, Any], job: Job, heading: str, own: Mapping[str, Quantity]) -> Material:
    where = f"{job.label}: [{heading}]"
    return load_material({k: _converted(k, v, own, where) for k, v in table.items()}, job.folder, where, own)


def job_materials(job: Job, own: Mapping[str, Quantity]) -> dict[str | None, Material]:
    """By set; the one under None is for all other nodes. A set's material inherits only the temperature."""
    table = {key.lower(): value for key, value in job.material.items()}
    by_set = table.pop("sets", {})
    if not isinstance(by_set, Mapping) or not all(isinstance(value, Mapping) for value in by_set.values()):
        raise InputError(f"{job.label}: write each set's material as a table, such as [material.sets.DISC].")
    materials: dict[str | None, Material] = {}
    if table.keys() - {"temperature"} or not by_set:
        materials[None] = _load(table, job, "material", own)
    inherited = {"temperature": table["temperature"]} if "temperature" in table else {}
    for name, given in by_set.items():
        given = inherited | {key.lower(): value for key, value in given.items()}
        materials[name] = _load(given, job, f"material.sets.{name}", own)
    return materials


def checked_materials(job: Job, own: Mapping[str, Quantity]) -> tuple[dict[str | None, Material], dict[Path, str]]:
    """The job's materials, and the checksums of their files as they were read."""
    files = Checksums()

    def watch(_: str, name: str) -> str:
        files.watch([job.folder / name])
        return name

    with_file_names(job.material, watch)
    materials = job_materials(job, own)
    files.watch(material.path for material in materials.values() if material.path)  # the built-in ones
    return materials, files.finish()


def require_creep(material: Material, plan: Plan) -> None:
    if plan.creep:
        material.require(replace(plan.creep, relaxes=False).needs(material), f"[creep] by '{plan.creep.rule.name}'")
        material.require(plan.creep.needs(material), "Relaxation, which primary_stress asks for,")


def fit_for(material: Material, plan: Plan) -> Material:
    """The material with its models' derivations. Refuses one that can't serve them."""
    models = plan.every_model
    require_creep(material, plan)
    material = material.with_rules({name: rule for model in models for name, rule in model.derivations.items()})
    for name, model in plan.models.items():
        own = [constant for constant in plan.needs(model, material) if constant not in plan.plasticity.constants]
        material.require([*model.needs(material), *own], f"The model '{name}'")
        material.require(plan.needs(model, material), f"plasticity = '{plan.plasticity.name}'")
    rough = material.has("surface_factor") and np.any(material.column("surface_factor")[None].value != 1)
    for model in models if rough else ():
        if not {*FINISHED, "surface_factor"} & {*model.needs(material)}:
            raise InputError(
                f"The model '{model.name}' can't apply a surface_factor: its curve has no strength exponent. "
                "Remove the factor, or use a curve measured with that finish."
            )
    return material


def all_needs(material: Material, plan: Plan) -> list[str]:
    names = [name for model in plan.models.values() for name in plan.needs(model, material)]
    return list(dict.fromkeys(names + (plan.growth.needs(material) if plan.growth else [])))


def unit_of(constant: str, plan: Plan) -> str:
    """Empty for a pure number, and for a curve."""
    own = {name: quantity for model in plan.every_model for name, quantity in model.quantities.items()}
    quantity = (own | GLOSSARY).get(constant)
    return quantity.unit if quantity else ""


def follows_field(material: Material, plan: Plan, field_exists: bool) -> bool:
    """Whether the constants come from the solution's temperatures. Refuses where they must and there are none."""
    needs = all_needs(material, plan)
    if material.temperature is not None:
        return False
    if material.span(needs) == (-np.inf, np.inf):
        return field_exists and (bool(plan.creep) or plan.plasticity.follows_path)  # which tells thermal stress by it
    if not field_exists and material.varies_with_temperature(needs):
        known = ", ".join(f"{t:g}" for t in material.temperatures)
        raise InputError(
            f"The constants of '{material.name}' depend on temperature ({known} °C), and the results hold none. "
            'Give the material a temperature, in °C or with its unit, such as "1200 F".'
        )
    return field_exists


def group_nodes(
    job: Job, materials: Mapping[str | None, Material], mesh: Mesh, chosen: Array, optional: Array
) -> list[Group]:
    """Nodes that are `optional` may do without a material, and are then left out."""
    members = {name: named_set(mesh, name, f"{job.label}: material.sets") for name in materials if name is not None}
    rest = chosen & ~np.any([np.zeros_like(chosen), *members.values()], axis=0)
    if None not in materials and (rest := rest & ~optional).any():
        raise InputError(
            f"{job.label}: {rest.sum()} nodes, node {mesh.node_id[rest][0]} among them, are in none of the sets of "
            "[material.sets]. Give [material] a name for them, or leave them out with analysis.exclude."
        )
    nodes = {name: np.flatnonzero(rest if name is None else members[name] & chosen) for name in materials}
    return [Group(materials[name], nodes[name], name) for name in materials if len(nodes[name])]


def record_of(group: Group, plan: Plan, temperature: Array | None) -> tuple[dict[str, Any], list[Note]]:
    """Every constant used, with its source or derivation; and what to warn of."""
    material = group.material
    seen = np.array([] if temperature is None else temperature[group.nodes])
    seen = seen[np.isfinite(seen)] if material.temperature is None else np.array([material.temperature])
    span = (float(seen.min()), float(seen.max())) if len(seen) else (-np.inf, np.inf)
    names = all_needs(material, plan)
    for name in names:  # grows as it goes: what a derived constant came from was used too
        rule = material.rule(name)
        if rule and any(entry.derived for entry in material.column(name).values()):
            names += [needed for needed in rule.inputs if needed not in names]
    names += ["surface_factor"] * (material.has("surface_factor") and "surface_factor" not in names)
    used = [
        {"name": name, "temperature": t, "value": np.asarray(entry.value).tolist(), "source": entry.source}
        | {"unit": unit_of(name, plan), "derived": entry.derived, "estimated": entry.estimated}
        for name in names
        for t, entry in material.rows_in_use(name, *span).items()
    ]
    rows = {None, *(constant["temperature"] for constant in used)}
    notes = [
        Note(f"{material.name}: {text} Confirm by tests where the life is critical.", code="material_caution")
        for t, text in material.cautions.items()
        if t in rows
    ]
    doubts = [f"{material.name}: {text}" for t, text in material.doubts.items() if t in rows]
    notes += [Note(text, code="doubtful_constants", doubt=True) for text in doubts]
    if not len(seen) and len(rows) > 1:
        at = ", ".join(f"{t:g}" for t in sorted(rows - {None}))  # type: ignore[type-var]
        notes.append(
            Note(
                f"No temperature is given, so {material.name} is taken at {at} °C, where its data are. Give it one.",
                code="no_temperature",
            )
        )
    record: dict[str, Any] = {"name": material.name, "set": group.set_name, "nodes": len(group.nodes)}
    if plan.creep and material.rupture_curve and "rupture_curve" in plan.creep.needs(material):
        record["rupture_curve"] = material.rupture_curve.record()
    return record | {"temperature": list(span) if len(seen) else None, "constants": used}, notes
