"""What a reviewer reads first. The terminal, the report and a notebook all show this."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any, NamedTuple

from fepost.common.codes import OF_PLUGINS
from fepost.common.display import display_of
from fepost.common.status import MEANINGS, Status
from fepost.common.wording import number, with_count
from fepost.results.beyond_initiation import crack_figures, crack_requirement, link_figures, requirements
from fepost.results.hotspots import HotSpot
from fepost.results.result import Result


class Line(NamedTuple):
    text: str
    code: str = ""

    def __str__(self) -> str:
        return f"{self.text} [{self.code}]" if self.code else self.text


@dataclass(frozen=True)
class Verdict:
    headline: str
    place: str
    """Where and by what, to follow the headline in one sentence"""
    facts: dict[str, str]
    figures: dict[str, str]
    """Those of the facts that are other measures of life"""
    requirement: str | None
    outcome: str | None
    """met, missed or not_shown; None where no life is required"""
    doubts: list[Line]
    """Why the true life may be much shorter"""
    accepted: list[Line]
    """The doubts that the job takes responsibility for"""
    at_the_spot: list[Line]
    """Warnings about the node of the shortest life"""
    warnings: list[Line]
    unchecked: list[str]
    """What the run assumed and could not check"""
    survival: str | None = None
    """Of a reliability run: the life at its survival rate, which a report leads with"""


def life_unit(result: Result) -> tuple[str, str]:
    """The ending of the fields to show lives from, and their unit."""
    return ("life", "passes") if result.summary["hours_per_pass"] is None else ("hours", "h")


def _facts(result: Result, worst: HotSpot | None) -> dict[str, str]:
    summary, (kind, unit), facts = result.summary, life_unit(result), {}
    if worst is not None:
        place = "" if worst.position is None else f", at {display_of(summary).place(worst.position)}"
        facts["Where"] = f"node {worst.node_id}{place}"
        facts["Model"] = worst.model
        facts["Governing block"] = f"{worst.block} ({worst.shares[worst.block]:.0%} of the damage)"
        if "creep_damage" in result.fields:
            alone = number(result.fields["rupture_hours"][worst.index])
            share = result.field("creep_share", worst.model)[worst.index]
            facts["Creep"] = f"{share:.0%} of the damage there; alone it would take {alone} h"
        if worst.hours is not None:
            facts["In passes"] = f"{number(worst.life)} passes of {number(summary['hours_per_pass'])} h"
        if others := [spot for spot in result.hot_spots if spot.rank == 1 and spot is not worst]:
            facts["Other models"] = "; ".join(
                f"{spot.model} {number(getattr(spot, kind))} {unit} at node {spot.node_id}" for spot in others
            )
    evaluated = min(model["evaluated_nodes"] for model in summary["models"].values())
    return facts | _figures(result) | {"Evaluated": f"{evaluated:,} of {summary['nodes']:,} nodes"}


def survival_label(result: Result) -> str:
    return f"Life at {100 * result.summary.get('sampling', {}).get('survival', 0):.10g} % survival"


def _survival(result: Result) -> str | None:
    """The least by any model. It is not known if one model's is not."""
    if "sampling" not in result.summary:
        return None
    (kind, unit), models = life_unit(result), result.summary["models"]
    lives = {name: model[f"least_survival_{kind}"] for name, model in models.items()}
    if None in lives.values():
        return f"{survival_label(result)}: not known"
    model = min(lives, key=lambda name: float(lives[name]))
    if float(lives[model]) == math.inf:
        return f"{survival_label(result)}: no damage"
    source = result.summary["reliability"][model]["part"]["survival_life"]["source"]
    return f"{survival_label(result)}: {number(lives[model])} {unit}" + " (too few samples)" * (
        source == "too_few_samples"
    )


def _figures(result: Result) -> dict[str, str]:
    summary, (kind, unit), facts = result.summary, life_unit(result), {}
    for quantity, label, suffix in (
        (f"least_survival_{kind}", survival_label(result), f" {unit}"),
        (f"least_miner_{kind}", "By Miner's rule", f" {unit}"),
        (f"least_narrow_band_{kind}", "By the narrow-band bound", f" {unit}"),
        (f"least_remaining_{kind}", "Remaining life", f" {unit}"),
        ("least_safety_factor", "Least safety factor on load", ""),
    ):
        models = {name: model[quantity] for name, model in summary["models"].items() if quantity in model}
        if models:
            facts[label] = "; ".join(f"{number(value)}{suffix} ({name})" for name, value in models.items())
    for note in (note for note in summary["notes"] if note.get("code") == "safety_factor_limit"):
        facts["Least safety factor on load"] += f"; but {note['message'].removeprefix('The safety factor is ')[:-1]}"
    return facts | crack_figures(summary) | link_figures(summary)


def _outcome(required: Mapping[str, Any] | None) -> str | None:
    """A summary of release 0.1.0 says only whether it is met."""
    return None if required is None else required.get("outcome", "met" if required["met"] else "missed")


def _requirement(result: Result) -> str | None:
    required, (kind, unit) = result.summary["requirement"], life_unit(result)
    if not required:
        return None
    words = {"met": "met", "missed": "NOT met", "not_shown": "NOT SHOWN to be met"}[str(_outcome(required))]
    text = f"The required life of {number(required[kind])} {unit} is {words}"
    text += f" at {100 * required['survival']:g} % survival" if "survival" in required else ""
    if required["used_up"]:
        return f"{text}: the service flown has used up the life."
    if _outcome(required) == "not_shown" and required["doubts"]:
        reason = "some nodes could not be evaluated" if required["has_unevaluated_nodes"] else "the life is in doubt"
        codes = ", ".join(f'"{code}"' for code in required["doubts"])
        return f"{text}: {reason}. Cure that, or take responsibility with accept = [{codes}] in [analysis]."
    return text + (
        ": some nodes could not be evaluated." if required["has_unevaluated_nodes"] and not required["met"] else "."
    )


def note_text(summary: Mapping[str, Any], note: Mapping[str, Any]) -> str:
    """A warning or note, with its count of nodes and its figures in the units that the job asks for."""
    if note.get("code") in (
        "material_caution",
        OF_PLUGINS,
    ):  # in other people's words, where a figure may mean anything
        return with_count(note)
    names = [each["name"] for each in [*summary["blocks"], *summary["materials"]]] + [*summary["job"].get("states", ())]
    names += [PureWindowsPath(str(file["path"])).name for file in summary["inputs"]]  # takes either kind of slash
    return display_of(summary).reworded(with_count(note), names)


def _listed(summary: Mapping[str, Any], warnings: Iterable[Mapping[str, Any]]) -> list[Line]:
    return [Line(note_text(summary, warning), warning.get("code", "")) for warning in warnings]


def verdict_of(result: Result) -> Verdict:
    summary, worst, (kind, unit) = result.summary, result.worst, life_unit(result)
    place, at_the_spot = "", []
    if worst is not None:
        headline = f"Shortest life: {number(getattr(worst, kind))} {unit}"
        place = f" at node {worst.node_id}, by {worst.model}, mostly from '{worst.block}'"
        if "creep_damage" in result.fields:
            place += f", and {result.field('creep_share', worst.model)[worst.index]:.0%} creep"
        at_the_spot = [MEANINGS[Status[flag.upper()]] for flag in worst.flags]
        at_the_spot += ["The stress peaks at this one node, which looks like a mesh artefact."] * worst.mesh_artefact
    elif any(model["evaluated_nodes"] for model in summary["models"].values()):
        headline = "No evaluated node takes damage"
    else:
        headline = "No node could be evaluated"
    doubts = [warning for warning in summary["warnings"] if warning.get("doubt")]
    return Verdict(
        headline,
        place,
        _facts(result, worst),
        _figures(result),
        " ".join(filter(None, [_requirement(result), crack_requirement(summary)])) or None,
        min(map(_outcome, requirements(summary)), key=("missed", "not_shown", "met").index, default=None),
        _listed(summary, (doubt for doubt in doubts if not doubt["accepted"])),
        _listed(summary, (doubt for doubt in doubts if doubt["accepted"])),
        [Line(text) for text in at_the_spot],
        _listed(summary, (warning for warning in summary["warnings"] if not warning.get("doubt"))),
        [note_text(summary, note) for note in summary["notes"] if note.get("code") == "unchecked"],
        _survival(result),
    )
