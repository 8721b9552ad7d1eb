"""The record of a run: what went in, what came out, and everything to be wary of."""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from fepost.common.field_names import field_name
from fepost.common.status import MEANINGS, Status
from fepost.common.version import __version__
from fepost.preparation.fitness import implausible_stress
from fepost.preparation.materials import record_of
from fepost.preparation.study import Study
from fepost.results.hotspots import HotSpot
from fepost.solution import Array, Note

FORMAT = 1

_ROUTINE = Status.NOT_SELECTED | Status.INTERPOLATED


def plain(value: Any) -> Any:
    """The same in types that strict JSON has: infinity becomes "inf", and NaN null."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value if isinstance(value, str | int | float | None) else str(value)


def to_json(summary: Mapping[str, Any]) -> str:
    # A file name that is not valid text must not cost the results.
    return json.dumps(plain(summary), indent=2, ensure_ascii=False).encode(errors="backslashreplace").decode() + "\n"


def _status_counts(status: Array) -> dict[Status, int]:
    totals = np.bincount(status)
    codes = np.flatnonzero(totals)
    counts = {flag: int(totals[codes[codes & int(flag) > 0]].sum()) for flag in Status}
    return {flag: count for flag, count in counts.items() if count}


def _status_notes(counts: Mapping[str, Mapping[Status, int]]) -> list[Note]:
    """One note for a flag that all models raise alike."""
    notes = []
    for flag in (flag for flag in Status if not flag & _ROUTINE):
        raised = {model: of_model[flag] for model, of_model in counts.items() if flag in of_model}
        if len(raised) == len(counts) and len(set(raised.values())) == 1:
            notes.append(Note(MEANINGS[flag], next(iter(raised.values()))))
        else:
            notes += [Note(f"{model}: {MEANINGS[flag]}", count) for model, count in raised.items()]
    return notes


def _model_record(study: Study, fields: Mapping[str, Array], model: str, spots: list[HotSpot]) -> dict[str, Any]:
    life, plugin = fields[field_name("life", model)], study.plan.models[model]
    evaluated = int((~np.isnan(life)).sum())
    shortest = float(np.nanmin(life)) if evaluated else math.nan
    record = {
        "citation": plugin.citation,
        "options": plugin.options.model_dump(),
        "shortest_life": shortest,
        "shortest_hours": None if study.plan.hours is None else shortest * study.plan.hours,
        "evaluated_nodes": evaluated,
        "damaged_nodes": int(np.isfinite(life).sum()),
    }
    for quantity in ("miner_life", "miner_hours", "remaining_life", "remaining_hours", "safety_factor"):
        values = fields.get(field_name(quantity, model))
        if values is not None and not np.isnan(values).all():
            record[f"least_{quantity}"] = float(np.nanmin(values))
    return record | {"hot_spots": [asdict(spot) for spot in spots if spot.model == model]}


def _requirement(study: Study, models: Mapping[str, Any]) -> dict[str, Any] | None:
    required, hours = study.plan.required_passes, study.plan.hours
    if required is None:
        return None
    # A node that could not be evaluated is not known to last.
    unknown = any({"invalid_input", "undefined"} & model["status_counts"].keys() for model in models.values())
    lasts = all(model["shortest_life"] >= required for model in models.values())
    # The requirement is on the whole life, but no part meets it whose service has already used that up.
    spent = any(model.get("least_remaining_life") == 0 for model in models.values())
    record = {"life": required, "hours": None if hours is None else required * hours}
    return record | {"met": lasts and not (unknown or spent), "has_unevaluated_nodes": unknown, "used_up": spent}


def _service_notes(model: str, fields: Mapping[str, Array], required: float | None) -> list[Note]:
    left = fields.get(field_name("remaining_life", model))
    if left is not None and (spent := int((left == 0).sum())):
        return [Note(f"{model}: the service flown has used up the whole life.", spent)]
    if left is not None and required and (short := int((left < required).sum())):
        return [Note(f"{model}: the required life is judged from new; less than that remains after service.", short)]
    return []


def summarise(study: Study, fields: Mapping[str, Array], spots: list[HotSpot]) -> dict[str, Any]:
    plan, job, notes, materials = study.plan, study.job, list(study.notes), []
    for group in study.groups:
        record, cautions = record_of(group, plan, fields.get("temperature"))
        materials.append(record)
        notes += [*cautions, *implausible_stress(group, fields["peak_stress"])]
    counts = {model: _status_counts(fields[field_name("status", model)]) for model in plan.models}
    notes += _status_notes(counts)
    models = {}
    for model in plan.models:
        models[model] = _model_record(study, fields, model, spots)
        models[model]["status_counts"] = {str(flag.name).lower(): count for flag, count in counts[model].items()}
        notes += _service_notes(model, fields, plan.required_passes)
        if models[model]["shortest_life"] == math.inf:
            notes.append(Note(f"{model}: no cycle does damage within the run-out of {plan.runout:g} cycles."))
    if artefacts := list(dict.fromkeys(str(spot.node_id) for spot in spots if spot.mesh_artefact)):
        message = (
            f"The stress at node {', '.join(artefacts)} peaks far above all its neighbours, which looks like a mesh "
            "artefact. Refine the mesh there, or leave a constraint out with analysis.exclude."
        )
        notes.append(Note(message, len(artefacts)))
    notes = list(dict.fromkeys(notes))
    summary = {
        "fepost_summary": FORMAT,
        "version": __version__,
        "title": job.title or (job.path.stem if job.path else "job"),
        "job_file": job.path and job.path.resolve(),
        "job_folder": job.folder.resolve(),
        "job": job.model_dump(exclude_none=True),
        "inputs": [{"path": path, "sha256": digest} for path, digest in study.inputs.items()],
        "nodes": study.solution.mesh.node_count,
        "elements": study.solution.mesh.element_count,
        "hours_per_pass": plan.hours,
        "blocks": [{"name": block.name, "count": block.count} for block in plan.blocks],
        "models": models,
        "requirement": _requirement(study, models),
        "materials": materials,
        "derived_constants": [
            {"material": record["name"], **constant}
            for record in materials
            for constant in record["constants"]
            if constant["derived"]
        ],
        "warnings": [{"message": note.message, "nodes": note.nodes} for note in notes if note.warning],
        "notes": [{"message": note.message, "nodes": note.nodes} for note in notes if not note.warning],
    }
    return dict(plain(summary))
