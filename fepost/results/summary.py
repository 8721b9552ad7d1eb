"""The record of a run: what went in, what came out, and everything to be wary of."""

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from datetime import date
from typing import Any

import numpy as np

from fepost.common.codes import OF_PLUGINS, plain_code
from fepost.common.field_names import field_name
from fepost.common.status import Status
from fepost.common.version import __version__
from fepost.preparation.materials import record_of
from fepost.preparation.study import Study
from fepost.results.beyond_initiation import requirements
from fepost.results.hotspots import HotSpot
from fepost.solution import Array, Note

FORMAT = 1
_UNEVALUATED = {"invalid_input", "undefined", "not_converged"}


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
    others = [f"{kind}_{unit}" for kind in ("miner", "narrow_band", "remaining") for unit in ("life", "hours")]
    for quantity in (*others, "safety_factor"):
        values = fields.get(field_name(quantity, model))
        if values is not None and not np.isnan(values).all():
            record[f"least_{quantity}"] = float(np.nanmin(values))
    return record | {"hot_spots": [asdict(spot) for spot in spots if spot.model == model]}


def _requirement(study: Study, models: Mapping[str, Any]) -> dict[str, Any] | None:
    """Judged by the lives alone; `add_notes` then weighs the doubts."""
    required, hours = study.plan.required_passes, study.plan.hours
    if required is None:
        return None
    unknown = any(_UNEVALUATED & model["status_counts"].keys() for model in models.values())
    short = any(model["shortest_life"] < required for model in models.values())
    # The requirement is on the whole life, but no part meets it whose service has already used that up.
    spent = any(model.get("least_remaining_life") == 0 for model in models.values())
    outcome = (
        "missed" if short or spent else "met" if all(m["evaluated_nodes"] for m in models.values()) else "not_shown"
    )
    record = {"life": required, "hours": None if hours is None else required * hours}
    return record | {"met": outcome == "met", "outcome": outcome, "has_unevaluated_nodes": unknown, "used_up": spent}


def add_notes(summary: dict[str, Any], notes: Iterable[Note]) -> None:
    """Enter warnings and notes. A doubt that the job does not accept leaves a required life not shown."""
    accepted = {plain_code(code) for code in summary["job"]["analysis"].get("accept", ())}
    for note in notes:
        record: dict[str, Any] = {"message": note.message, "nodes": note.nodes}
        if note.warning:
            code = note.code or OF_PLUGINS
            record = {"code": code, **record, "doubt": bool(note.doubt), "accepted": code in accepted}
        elif note.code:
            record["code"] = note.code
        if (record := plain(record)) not in (entered := summary["warnings" if note.warning else "notes"]):
            entered.append(record)
    for requirement in requirements(summary):
        doubts = [warning["code"] for warning in summary["warnings"] if warning["doubt"] and not warning["accepted"]]
        if doubts and requirement["outcome"] == "met":
            requirement["outcome"] = "not_shown"
        requirement |= {"met": requirement["outcome"] == "met", "doubts": list(dict.fromkeys(doubts))}


def _service_notes(model: str, fields: Mapping[str, Array], required: float | None) -> list[Note]:
    left = fields.get(field_name("remaining_life", model))
    if left is not None and (spent := int((left == 0).sum())):
        return [
            Note(f"{model}: the service flown has used up the whole life. Retire the part.", spent, code="life_used_up")
        ]
    if left is not None and required and (short := int((left < required).sum())):
        return [
            Note(
                f"{model}: the required life is judged from new; less than that remains after service. "
                "Plan by the remaining life.",
                short,
                code="little_life_left",
            )
        ]
    return []


def summarise(study: Study, fields: Mapping[str, Array], spots: list[HotSpot], found: list[Note]) -> dict[str, Any]:
    """`found` is what the checks of premises had to say."""
    plan, job, notes, materials = study.plan, study.job, [*study.notes, *found], []
    for group in study.groups:
        record, cautions = record_of(group, plan, fields.get("temperature"))
        materials.append(record)
        notes += cautions
    counts = {model: _status_counts(fields[field_name("status", model)]) for model in plan.models}
    models = {}
    for model in plan.models:
        models[model] = _model_record(study, fields, model, spots)
        models[model]["status_counts"] = {str(flag.name).lower(): count for flag, count in counts[model].items()}
        notes += _service_notes(model, fields, plan.required_passes)
    if artefacts := list(dict.fromkeys(str(spot.node_id) for spot in spots if spot.mesh_artefact)):
        message = (
            f"The stress at node {', '.join(artefacts)} peaks far above all its neighbours, which looks like a mesh "
            "artefact. Refine the mesh there, or leave a constraint out with analysis.exclude."
        )
        notes.append(Note(message, len(artefacts), code="mesh_artefact"))
    summary = {
        "fepost_summary": FORMAT,
        "version": __version__,
        "date": date.today().isoformat(),
        "title": job.title or (job.path.stem if job.path else "job"),
        "job_file": job.path and job.path.resolve(),
        "job_folder": job.folder.resolve(),
        "job": job.model_dump(exclude_none=True),
        "inputs": [{"path": path, "sha256": digest} for path, digest in study.inputs.items()],
        **({"solution_in_memory": study.in_memory} if study.in_memory else {}),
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
        "warnings": [],
        "notes": [],
    }
    summary = plain(summary)
    add_notes(summary, notes)
    return summary
