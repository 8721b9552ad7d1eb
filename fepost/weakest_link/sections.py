"""The weakest link in the report and in `explain`, from the result alone."""

from collections.abc import Mapping
from typing import Any

from fepost.common.display import display_of
from fepost.common.sections import Section, Table
from fepost.common.units import Unit
from fepost.common.wording import number
from fepost.results.beyond_initiation import chance_text, duration_text, link_figures
from fepost.results.result import Result

_SPOTS = 5
_METHOD = (
    "Each piece of the {where} cracks by a Weibull law whose median, for a piece as large as the coupons, is its nodal "
    "life with no run-out. The part cracks with its first piece. A hot spot smaller than a coupon so outlasts its "
    "nodal life, but the verdict stays on that life."
)


def measure_of(summary: Mapping[str, Any]) -> tuple[str, Unit]:
    """Area or volume, and the unit to show it in."""
    by_area, length = "area" in next(iter(summary["weakest_link"].values())), display_of(summary).length
    if by_area:
        return "area", Unit(f"{length.name}²", length.scale**2)
    return "volume", Unit(f"{length.name}³", length.scale**3)


def link_section(summary: Mapping[str, Any]) -> Section:
    (measure, unit), records = measure_of(summary), summary["weakest_link"]
    first, length = next(iter(records.values())), display_of(summary).length
    covered = f"It covers {number(unit.of(first[measure]))} {unit.name}."
    if excluded := first[f"excluded_{measure}"]:
        covered += f" The job leaves out {number(unit.of(excluded))} {unit.name}."
    if first["cut_area"]:
        covered += f" Cut faces of {number(first['cut_area'] / length.scale**2)} {length.name}² are not surface."
    method = _METHOD.format(where="surface" if measure == "area" else "volume")
    rows = [
        [
            model,
            chance_text(record),
            number(unit.of(record[f"effective_{measure}"])),
            "at most " * record["is_lower_bound"] + duration_text(summary, record, "median_life", "no damage"),
            duration_text(summary, record, "shortest_life", "no damage"),
        ]
        for model, record in records.items()
    ]
    columns = ["model", "chance of a crack", f"effective {measure}, {unit.name}", "median life", "shortest nodal life"]
    shares = [
        [model, str(spot["node_id"]), f"{spot['share']:.1%}"]
        for model, record in records.items()
        for spot in record["hot_spots"][:_SPOTS]
    ]
    constants = [
        [each["material"], each["set"] or "", number(each["weibull_shape"]), number(unit.of(each[f"coupon_{measure}"]))]
        for each in first["constants"]
    ]
    tables = [
        Table("By each model", columns, rows),
        Table(
            "Each hot spot's share of the hazard: that of the places nearest to it", ["model", "node", "share"], shares
        ),
        Table("Constants", ["material", "set", "Weibull shape", f"coupon, {unit.name}"], constants),
    ]
    paragraphs = [*(f"{label}: {text}." for label, text in link_figures(summary).items()), f"{method} {covered}"]
    return Section("Weakest link", paragraphs, [table for table in tables if table.rows])


def hazard_explained(result: Result, index: int, model: str) -> list[str]:
    """A sentence for a node's explanation, if it has a hazard."""
    if "weakest_link" not in result.summary or not (density := result.field("hazard_density", model)[index]) >= 0:
        return []
    unit, passes = measure_of(result.summary)[1], result.summary["job"]["weakest_link"]["passes"]
    return [
        f"After {number(passes)} passes its hazard density, ln 2·(passes/N)^m over the coupon's size, is "
        f"{density * unit.scale:.4g} per {unit.name}. There N is the life with no run-out."
    ]
