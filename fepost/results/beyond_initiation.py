"""What the verdict and the hot-spot table say of crack growth and the weakest link. A bound is always called one."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from fepost.common.crack_codes import BOUNDS, ENDINGS, End
from fepost.common.display import display_of
from fepost.common.wording import number
from fepost.solution import Array

Summary = Mapping[str, Any]


def duration_text(summary: Summary, record: Summary, name: str, endless: str = "no end") -> str:
    """Of the passes that a record holds under `name`, or as a lower bound of that."""
    bound, hours = record.get(f"{name}_at_least"), summary["hours_per_pass"]
    if (value := record.get(name) if bound is None else bound) is None:
        return "not known"
    if float(value) == math.inf:
        return endless
    return "at least " * (bound is not None) + (f"{number(value * hours)} h" if hours else f"{number(value)} passes")


def length_text(summary: Summary, value: float | None) -> str:
    length = display_of(summary).length
    return "-" if value is None or not math.isfinite(value) else f"{number(length.of(value))} {length.name}"


def crack_figures(summary: Summary) -> dict[str, str]:
    if not (record := summary.get("crack")):
        return {}
    text, end = duration_text(summary, record, "life"), End[(record["end"] or "no_mesh").upper()]
    if end == End.ARRESTED:
        text = "no end, since every crack tried stops or never grows"
    elif record["critical_depth"] is not None:
        text += f" at node {record['node_id']}, to a critical depth of {length_text(summary, record['critical_depth'])}"
    elif end in BOUNDS:
        text += f" at node {record['node_id']}, where {ENDINGS[end]}"
        if first := record.get("shortest_to_fracture"):
            text += f"; the first fracture is after {duration_text(summary, first, 'life')}, at node {first['node_id']}"
    figures = {f"Crack life from {length_text(summary, summary['job']['crack']['depth'])}": text}
    if beside := record.get("beside_edge"):
        text = f"{duration_text(summary, beside, 'life')}, next to node {beside['node_id']}"
        figures["Crack life from the same flaw just beside an edge"] = text
    if sampled := record.get("reliability"):
        rate = f"{100 * summary['sampling']['survival']:.10g} %"
        few = " (too few samples)" * (sampled["source"] == "too_few_samples")
        figures[f"Crack life at {rate} survival"] = duration_text(summary, sampled, "survival_life") + few
    if "inspection_interval" in record:
        where = f", set by node {record['inspection_node_id']}" * (record["inspection_node_id"] is not None)
        figures["Inspection interval"] = duration_text(summary, record, "inspection_interval") + where
    return figures


def chance_text(record: Summary) -> str:
    return "at least " * record["is_lower_bound"] + f"{record['probability']:.3g}"


def _left_out(record: Summary) -> str:
    measure = "area" if "area" in record else "volume"
    if not (excluded := record[f"excluded_{measure}"]):
        return ""
    return f", without the {100 * excluded / (excluded + record[measure]):.3g} % of the {measure} that is left out"


def link_figures(summary: Summary) -> dict[str, str]:
    if not (records := summary.get("weakest_link")):
        return {}
    settings = summary["job"]["weakest_link"]
    label = f"Chance of a crack in {number(settings['passes'])} passes"
    label += f", in any of {settings['parts']:,} parts" * (settings["parts"] > 1)
    text = "; ".join(f"{chance_text(record)} ({model})" for model, record in records.items())
    return {label: text + _left_out(next(iter(records.values())))}


def requirements(summary: Summary) -> list[dict[str, Any]]:
    """Those that the job states: of the life to a crack, and of a crack's life."""
    return [each for each in (summary["requirement"], summary.get("crack", {}).get("requirement")) if each]


def crack_requirement(summary: Summary) -> str | None:
    if not (required := summary.get("crack", {}).get("requirement")):
        return None
    words = {"met": "met", "missed": "NOT met", "not_shown": "NOT SHOWN to be met"}[required["outcome"]]
    text = f"The required crack life of {duration_text(summary, required, 'life')} is {words}"
    text += f" at {100 * required['survival']:g} % survival" if "survival" in required else ""
    if required["outcome"] != "not_shown":
        return f"{text}."
    record = summary["crack"]
    bounds = record["life_at_least"], record.get("reliability", {}).get("survival_life_at_least")
    if any(bound is not None and float(bound) < required["life"] for bound in bounds):
        return f"{text}: only a lower bound is known, and that is shorter."
    if record["end"] is None or (record["life"] is None and bounds[0] is None) or not required["doubts"]:
        return f"{text}: no crack could be grown."
    codes = ", ".join(f'"{code}"' for code in required["doubts"])
    return f"{text}: the life is in doubt. Cure that, or take responsibility with accept = [{codes}] in [analysis]."


def crack_columns(rows: Sequence[int], fields: Mapping[str, Array]) -> dict[str, list[Any]]:
    """For a table of these nodes. Bounds have columns of their own."""
    if "crack_life" not in fields:
        return {}
    columns: dict[str, list[Any]] = {}
    for name, end in (("crack_life", "crack_end"), ("inspection_interval", "inspection_end")):
        if name in fields:
            pairs = [(float(fields[name][row]), fields[end][row] in BOUNDS) for row in rows]
            columns[name] = [math.nan if is_bound else value for value, is_bound in pairs]
            columns[f"{name}_at_least"] = [value if is_bound else math.nan for value, is_bound in pairs]
    columns["critical_depth"] = [float(fields["critical_depth"][row]) for row in rows]
    return columns | {"crack_end": [End(fields["crack_end"][row]).name.lower() for row in rows]}
