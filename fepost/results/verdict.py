"""What a reviewer reads first. The terminal, the report and a notebook all show this."""

from dataclasses import dataclass

from fepost.common.status import MEANINGS, Status
from fepost.common.wording import number, position_text, with_count
from fepost.results.hotspots import HotSpot
from fepost.results.result import Result


@dataclass(frozen=True)
class Verdict:
    headline: str
    place: str
    """Where and by what, to follow the headline in one sentence"""
    facts: dict[str, str]
    figures: dict[str, str]
    """Those of the facts that are other measures of life"""
    requirement: str | None
    met: bool
    at_the_spot: list[str]
    """Warnings about the node of the shortest life"""
    warnings: list[str]


def life_unit(result: Result) -> tuple[str, str]:
    """The ending of the fields to show lives from, and their unit."""
    return ("life", "passes") if result.summary["hours_per_pass"] is None else ("hours", "h")


def _facts(result: Result, worst: HotSpot | None) -> dict[str, str]:
    summary, (kind, unit), facts = result.summary, life_unit(result), {}
    if worst is not None:
        facts["Where"] = f"node {worst.node_id}" + f", at ({position_text(worst.position)}) mm" * (
            worst.position is not None
        )
        facts["Model"] = worst.model
        facts["Governing block"] = f"{worst.block} ({worst.shares[worst.block]:.0%} of the damage)"
        if worst.hours is not None:
            facts["In passes"] = f"{number(worst.life)} passes of {number(summary['hours_per_pass'])} h"
        if others := [spot for spot in result.hot_spots if spot.rank == 1 and spot is not worst]:
            facts["Other models"] = "; ".join(
                f"{spot.model} {number(getattr(spot, kind))} {unit} at node {spot.node_id}" for spot in others
            )
    evaluated = min(model["evaluated_nodes"] for model in summary["models"].values())
    return facts | _figures(result) | {"Evaluated": f"{evaluated:,} of {summary['nodes']:,} nodes"}


def _figures(result: Result) -> dict[str, str]:
    summary, (kind, unit), facts = result.summary, life_unit(result), {}
    rate = 100 * summary.get("sampling", {}).get("survival", 0)
    for quantity, label, suffix in (
        (f"least_survival_{kind}", f"Life at {rate:g} % survival", f" {unit}"),
        (f"least_miner_{kind}", "By Miner's rule", f" {unit}"),
        (f"least_remaining_{kind}", "Remaining life", f" {unit}"),
        ("least_safety_factor", "Least safety factor on load", ""),
    ):
        models = {name: model[quantity] for name, model in summary["models"].items() if quantity in model}
        if models:
            facts[label] = "; ".join(f"{number(value)}{suffix} ({name})" for name, value in models.items())
    return facts


def _requirement(result: Result) -> str | None:
    required, (kind, unit) = result.summary["requirement"], life_unit(result)
    if not required:
        return None
    text = f"The required life of {number(required[kind])} {unit} is {'met' if result.passed else 'NOT met'}"
    text += f" at {100 * required['survival']:g} % survival" if "survival" in required else ""
    if required["used_up"]:
        return f"{text}: the service flown has used up the life."
    return text + (": some nodes could not be evaluated." if required["has_unevaluated_nodes"] else ".")


def verdict_of(result: Result) -> Verdict:
    summary, worst, (kind, unit) = result.summary, result.worst, life_unit(result)
    place, at_the_spot = "", []
    if worst is not None:
        headline = f"Shortest life: {number(getattr(worst, kind))} {unit}"
        place = f" at node {worst.node_id}, by {worst.model}, mostly from '{worst.block}'"
        at_the_spot = [MEANINGS[Status[flag.upper()]] for flag in worst.flags]
        at_the_spot += ["The stress peaks at this one node, which looks like a mesh artefact."] * worst.mesh_artefact
    elif any(model["evaluated_nodes"] for model in summary["models"].values()):
        headline = "No evaluated node takes damage"
    else:
        headline = "No node could be evaluated"
    warnings = [with_count(warning) for warning in summary["warnings"]]
    return Verdict(
        headline,
        place,
        _facts(result, worst),
        _figures(result),
        _requirement(result),
        result.passed,
        at_the_spot,
        warnings,
    )
